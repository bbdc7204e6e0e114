"""What amplitudes can hide: twinning, and more or less symmetry than their space group says."""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, IntArray
from convrot.crystal.cell import orthogonalization
from convrot.crystal.groups import proper_rotations
from convrot.crystal.indices import twin_laws, unique_keys
from convrot.crystal.operators import operators_of
from convrot.errors import ConvrotError, note
from convrot.files.reflections import Reflections
from convrot.mr.data.normalisation import expected_intensities
from convrot.needs_gemmi import gemmi

_COARSEST, _FINEST = 10.0, 2.5  # Å
_MOST_REFLECTIONS, _FEWEST_PAIRS = 12_000, 100
_LEAST_SIGNAL = 10.0  # <I> over a weak reflection's σ(I); noise evens intensities out, as twinning does
_LARGEST_E2 = 12.0  # one reflection from ice must not outweigh hundreds
_TWINNED_BELOW = 0.44  # the mean |L| of a twin whose smaller part is a tenth
# Intensities that are taken for amplitudes give a mean |L| of 0.69, and amplitudes that are taken for intensities 0.31.
_SQUARED_ABOVE, _ROOTED_BELOW = 0.64, 0.33
_L_SPREAD = 0.29  # the standard deviation of one |L|, which is uniform on 0 to 1 without twinning
_SAME_INTENSITIES = 0.85  # the correlation of E² between reflections that are symmetry mates but for their errors
_CHIRAL_POINT_GROUPS = {  # by the number of rotations, and the highest fold among them
    (1, 1): "1", (2, 2): "2", (3, 3): "3", (4, 2): "222", (4, 4): "4", (6, 3): "32", (6, 6): "6",
    (8, 4): "422", (12, 3): "23", (12, 6): "622", (24, 4): "432",
}  # fmt: skip
_FOLD_BY_TRACE = {3: 1, -1: 2, 0: 3, 1: 4, 2: 6}


class LTest(NamedTuple):
    """The mean of |L| = |I1 - I2| / (I1 + I2) over pairs of neighbouring acentric reflections.

    It is 0.5 for a single crystal and 0.375 for a perfect twin: Padilla and Yeates (2003), Acta Cryst. D59, 1124.
    """

    mean: float  # NaN where there are too few pairs
    reflections: int

    @property
    def is_twinned(self) -> bool:
        return self.mean < min(_TWINNED_BELOW, 0.5 - 4 * _L_SPREAD / max(self.reflections, 1) ** 0.5)


class _Intensities:
    """The well-measured reflections from 10 to 2.5 Å, as E²: free of their fall-off and anisotropy."""

    def __init__(self, data: Reflections) -> None:
        symmetry, d = gemmi.SpaceGroup(data.spacegroup).operations(), data.resolutions()
        rows = np.flatnonzero((d <= _COARSEST) & (d >= _FINEST))
        rows = rows[np.argsort(-d[rows], kind="stable")[:_MOST_REFLECTIONS]]
        is_general = symmetry.epsilon_factor_without_centering_array(data.hkl[rows]) == 1
        rows = rows[is_general & ~symmetry.systematic_absences(data.hkl[rows])]
        data = _well_measured(data.selected(rows))
        self.hkl, self.is_centric = data.hkl, symmetry.centric_flag_array(data.hkl).astype(bool)
        self.e2 = np.minimum(data.amplitudes**2 / _expected_intensities(data), _LARGEST_E2)
        self._rotations = operators_of(data.spacegroup).rotations
        self._keys = unique_keys(self.hkl, self._rotations)
        self._order = np.argsort(self._keys)

    def pairs(self, others: Array) -> tuple[IntArray, IntArray]:
        """The rows whose partner, given as (n, 3) indices, is another measured reflection; and the partners' rows."""
        keys = unique_keys(np.rint(others).astype(np.int32), self._rotations)
        found = self._order[np.searchsorted(self._keys, keys, sorter=self._order) % max(len(keys), 1)]
        rows = np.flatnonzero((self._keys[found] == keys) & (keys != self._keys))
        return rows, found[rows]

    def l_test(self) -> LTest:
        """The neighbours are two indices apart, so that a translation of half a cell affects both alike."""
        first, second = np.hstack([self.pairs(self.hkl.astype(float) + step) for step in 2 * np.eye(3)])
        usable = ~self.is_centric[first] & ~self.is_centric[second] & (self.e2[first] + self.e2[second] > 0)
        one, other = self.e2[first[usable]], self.e2[second[usable]]
        if len(one) < _FEWEST_PAIRS:
            return LTest(np.nan, 0)
        return LTest(float(np.mean(np.abs(one - other) / (one + other))), len(np.unique(first[usable])))

    def correlation(self, rotation: Array) -> float:
        """How alike E² is between the reflections that a rotation S relates; NaN where too few are measured."""
        one, other = (self.e2[rows] for rows in self.pairs(self.hkl @ rotation))
        if len(one) < _FEWEST_PAIRS or not (one.std() and other.std()):
            return np.nan
        return float(np.mean((one - one.mean()) * (other - other.mean())) / (one.std() * other.std()))


def l_test(data: Reflections) -> LTest:
    """Padilla and Yeates's test for twinning. It also finds a twin that was merged in too high a space group."""
    return _Intensities(data).l_test()


def data_notes(data: Reflections) -> list[str]:
    """What a crystallographer should know of the data as they were read: twinning, and symmetry beyond their group."""
    intensities = _Intensities(data)
    twinning, own = intensities.l_test(), proper_rotations(gemmi.SpaceGroup(data.spacegroup))[0]
    laws = twin_laws(data.cell, data.spacegroup)
    hidden = [law for law in laws if intensities.correlation(law) > _SAME_INTENSITIES]
    symmetry = _point_group_name([*own, *hidden])
    if twinning.mean > _SQUARED_ABOVE:
        return [
            f"the data vary far more than amplitudes should (their mean |L| is {twinning.mean:.2f}, not 0.50): "
            "check that the column does not hold intensities under the type of amplitudes"
        ]
    if not twinning.is_twinned:
        if not hidden:
            return []
        return [
            f"the data have {symmetry} symmetry, which is more than {data.spacegroup} has: the true space group is "
            "probably higher, with fewer copies to place. Process the data again in it, or name it as the space group"
        ]
    words = f"the data look twinned: their mean |L| is {twinning.mean:.2f}, where a single crystal has 0.50 "
    words += "and a perfect twin 0.375. "
    if hidden:
        words += f"That would explain their {symmetry} symmetry. Refine with a twin law"
    elif len(laws):
        words += f"Refine with a twin law; the true space group may also be lower than {data.spacegroup}"
    else:
        words += f"The true space group may be lower than {data.spacegroup}: name a subgroup to try it"
    if twinning.mean < _ROOTED_BELOW:
        words += ". So low a value can also mean that the column holds amplitudes under the type of intensities"
    return [words]


def in_space_group(data: Reflections, spacegroup: str) -> Reflections:
    """The data as this group needs them: expanded to a subgroup, or merged in a supergroup if they have its symmetry.

    A group that differs only in its screw axes leaves the data as they are. Any other is refused.
    """
    own, wanted = (gemmi.SpaceGroup(name).operations().derive_symmorphic() for name in (data.spacegroup, spacegroup))
    own_operators, wanted_operators = ({operator.triplet() for operator in group} for group in (own, wanted))
    if own_operators == wanted_operators:
        return data
    mismatch = f"the space group {spacegroup} does not match {data.title}: {data.spacegroup}"
    is_same_lattice = sorted(own.cen_ops) == sorted(wanted.cen_ops)
    if is_same_lattice and wanted_operators < own_operators:
        note(f"{data.title} is expanded from {data.spacegroup} to the lower space group {spacegroup}")
        return _expanded(data, spacegroup)
    if not (is_same_lattice and wanted_operators > own_operators):
        raise ConvrotError(mismatch)
    intensities = _Intensities(data)
    added = [operator for operator in wanted.sym_ops if operator.triplet() not in own_operators]
    if not all(intensities.correlation(np.array(each.rot) / each.DEN) > _SAME_INTENSITIES for each in added):
        raise ConvrotError(f"{mismatch}, and the data do not show that symmetry")
    if intensities.l_test().is_twinned:
        raise ConvrotError(f"{mismatch}, and the data look twinned, which only mimics that symmetry")
    note(f"{data.title} is merged from {data.spacegroup} into the higher space group {spacegroup}")
    return _in_asymmetric_unit(data._replace(spacegroup=spacegroup).merged())


def _expanded(data: Reflections, subgroup: str) -> Reflections:
    mates = np.rint(data.hkl @ operators_of(data.spacegroup).rotations).astype(np.int32).reshape(-1, 3)
    rows = np.unique(unique_keys(mates, operators_of(subgroup).rotations), return_index=True)[1]
    return _in_asymmetric_unit(data.selected(rows % len(data.hkl))._replace(hkl=mates[rows], spacegroup=subgroup))


def _in_asymmetric_unit(data: Reflections) -> Reflections:
    """The data with each reflection under the indices that CCP4's programs expect."""
    cell, group = gemmi.UnitCell(*data.cell), gemmi.SpaceGroup(data.spacegroup)
    indices = gemmi.IntAsuData(cell, group, data.hkl, np.zeros(len(data.hkl), np.int32))
    indices.ensure_asu()
    return data._replace(hkl=np.array(indices.miller_array, np.int32))


def _well_measured(data: Reflections) -> Reflections:
    """The data, which are in order of resolution, in the shells and directions where they stand clear of the noise.

    The choice goes by the expected intensity, since leaving out the weak reflections themselves would mimic a twin.
    """
    if data.sigmas is None or len(data.hkl) < _FEWEST_PAIRS:
        return data
    shells = np.array_split(np.nan_to_num(2 * data.amplitudes * data.sigmas), 10)  # σ(I)
    noise = np.concatenate([np.full(len(shell), np.quantile(shell, 0.25)) for shell in shells])
    return data.selected(_expected_intensities(data) > _LEAST_SIGNAL * noise)


def _expected_intensities(data: Reflections) -> Array:
    """<I>, (n,), or ones where there is too little to fit it to."""
    if len(data.hkl) < _FEWEST_PAIRS or not data.amplitudes.any():
        return np.ones(len(data.hkl))
    vectors = data.hkl @ operators_of(data.spacegroup).rotations @ np.linalg.inv(orthogonalization(data.cell))
    return expected_intensities(data.amplitudes, vectors)


def _point_group_name(generators: list[Array]) -> str:
    """The name of the group that these rotations generate."""
    group = {np.rint(24 * rotation).astype(int).tobytes(): rotation for rotation in generators}
    for _ in range(2):
        products = [one @ other for one, other in combinations_with_replacement(list(group.values()), 2)]
        group.update((np.rint(24 * rotation).astype(int).tobytes(), rotation) for rotation in products)
    highest_fold = max(_FOLD_BY_TRACE.get(round(np.trace(rotation)), 0) for rotation in group.values())
    return _CHIRAL_POINT_GROUPS.get((len(group), highest_fold), "higher")
