"""Measured amplitudes, made ready for scoring and searching: sorted, normalised, and cut into ranges of resolution."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from threading import Lock

import numpy as np

from convrot.arrays import Array, BoolArray, ComplexArray, IntArray
from convrot.crystal.cell import orthogonalization
from convrot.crystal.operators import operators_of
from convrot.errors import ConvrotError
from convrot.files.maps import refuse_if_huge
from convrot.files.reflections import Reflections
from convrot.motion import Motion
from convrot.mr.data.normalisation import ncs_translations, normalised_amplitudes
from convrot.mr.models.search_models import Copy, SearchModel
from convrot.mr.numerics.fcalc import ExpandedReflections
from convrot.mr.numerics.likelihood import Likelihood
from convrot.mr.numerics.model_density import COARSEST, FINEST, correlation, shell_rms
from convrot.mr.numerics.transform import MolecularTransform
from convrot.mr.numerics.translation_function import TranslationFunction
from convrot.needs_gemmi import gemmi

_FINE = 3.0  # Å, for refinement, the LLG and support
# A small cell goes to higher resolution, so as to have this many reflections.
_ENOUGH_TO_SCORE, _ENOUGH_TO_SEARCH, _ENOUGH_TO_REFINE = 400, 2000, 4000
_MOST_TERMS = 400_000  # reflections times symmetry operators; a huge cell stops at a lower resolution
_FEWEST_REFLECTIONS = 30
_REFLECTIONS_PER_SHELL = 150
_NCS_CLASSES = 5


def resolution_shells(count: int, per_shell: int = _REFLECTIONS_PER_SHELL) -> IntArray:
    """Return the number of each reflection's shell, (count,), for reflections in order of resolution."""
    return np.arange(count) * max(2, min(20, count // per_shell)) // count


class Amplitudes:
    """The data in two ranges of resolution: `coarse` for searching, and `fine` for refining and judging.

    ncs_translations  (k, 3), fractional: the vectors between parallel molecules, if the data show any
    """

    def __init__(self, data: Reflections) -> None:
        self.cell, self.spacegroup, self.title = data.cell, data.spacegroup, data.title
        frame = orthogonalization(self.cell)
        d = 1 / np.maximum(np.linalg.norm(data.hkl @ np.linalg.inv(frame), axis=1), 1e-9)
        order = np.argsort(-d)[np.count_nonzero(d > COARSEST) :]
        hkl, f_obs, d = np.ascontiguousarray(data.hkl[order], np.int32), data.amplitudes[order], d[order]

        # Reflections on a symmetry axis tell screw axes apart, and files leave them out for the group that they name.
        symmetry, operators = gemmi.SpaceGroup(self.spacegroup).operations(), operators_of(self.spacegroup)
        is_off_lattice = (np.rint(hkl @ operators.centring.T * 12) % 12).any(axis=1)
        general = np.flatnonzero((symmetry.epsilon_factor_without_centering_array(hkl) == 1) & ~is_off_lattice)
        scored = f_obs[: _count_to(d, FINEST, _ENOUGH_TO_SCORE)]
        if min(len(scored), len(general)) < _FEWEST_REFLECTIONS or scored.min() == scored.max():
            raise ConvrotError(f"{self.title} has too few measured reflections beyond {COARSEST:g} Å to score anything")
        most = _MOST_TERMS // len(operators.rotations)
        fine = general[: min(_count_to(d[general], _FINE, _ENOUGH_TO_REFINE), most)]
        coarse_count = min(_count_to(d[general], FINEST, _ENOUGH_TO_SEARCH), most // 3, len(fine))
        self.d_min = float(min(d[len(scored) - 1], d[fine[-1]]))
        refuse_if_huge(self.title, np.ceil(3 * self.cell[:3] / self.d_min).astype(int))

        self.score_method = f"correlation of shell-normalised amplitudes, {COARSEST:g} to {d[len(scored) - 1]:.1f} Å"
        self._scored = ExpandedReflections(hkl[: len(scored)], frame, self.spacegroup)
        self._scored_shells = resolution_shells(len(scored))
        self._scored_e_obs = scored / shell_rms(scored, self._scored_shells)

        hkl, indices = hkl[fine], hkl[fine] @ operators.rotations
        e_obs = normalised_amplitudes(f_obs[fine], indices @ np.linalg.inv(frame))
        self.ncs_translations = ncs_translations(
            e_obs[:coarse_count], indices[:, :coarse_count], frame, operators.centring
        )
        ncs_classes, used = np.zeros(len(hkl), int), np.arange(len(hkl))
        if len(self.ncs_translations):
            strength = np.cos(2 * np.pi * hkl @ self.ncs_translations.T).sum(axis=1)
            ncs_classes = np.digitize(strength, np.linspace(strength.min(), strength.max(), _NCS_CLASSES + 1)[1:-1])
            used = np.flatnonzero(ncs_classes > 0)  # where parallel copies nearly cancel, nothing is left of one copy
        is_centric = symmetry.centric_flag_array(hkl)
        self.coarse, self.fine = (
            ResolutionRange(
                self, ExpandedReflections(hkl[rows], frame, self.spacegroup), e_obs[rows], is_centric[rows],
                ncs_classes[rows],
            )
            for rows in (used[used < coarse_count], used)
        )  # fmt: skip

    def score(self, copies: Sequence[Copy], spacegroup: str) -> float:
        """Return the correlation between the observed and the calculated amplitudes, each normalised by shell."""
        f_calc = [self._scored.f_calc(model.transform(self.d_min), motion, spacegroup) for model, motion in copies]
        amplitudes = np.abs(np.sum(f_calc, axis=0))
        return correlation(self._scored_e_obs, amplitudes / shell_rms(amplitudes, self._scored_shells))


def _count_to(d: Array, resolution: float, at_least: int) -> int:
    return max(int(np.count_nonzero(d >= resolution)), at_least)


class ResolutionRange:
    """The n reflections up to one resolution, in bins within which Eobs and Ecalc are normalised alike.

    A bin is a shell of resolution. Under translational NCS, each shell is split again by how strong that makes it.
    """

    def __init__(
        self,
        data: Amplitudes,
        reflections: ExpandedReflections,
        e_obs: Array,
        is_centric: BoolArray,
        ncs_classes: IntArray,
    ) -> None:
        self.reflections, self._transform_d_min, self._cell_lengths = reflections, data.d_min, data.cell[:3]
        self.d_min = float(reflections.s2.max() ** -0.5)
        shells = resolution_shells(len(e_obs), _REFLECTIONS_PER_SHELL * (3 if ncs_classes.any() else 1))
        self._bins = np.unique(shells * _NCS_CLASSES + ncs_classes, return_inverse=True)[1]
        self._bin_sizes = np.bincount(self._bins)
        self.likelihood = Likelihood((e_obs / self.bin_rms(e_obs**2)).astype(np.float32), is_centric, reflections.s2)
        # One orientation is searched in every choice of screw axes, and one copy is held fixed for every other.
        self._transform_values = lru_cache(12)(self._look_up_transform)
        self._f_calc = lru_cache(96)(self._sum_mates)
        self._translation_function = cache(self._make_translation_function)
        self._lock = Lock()

    def bin_rms(self, intensities: Array) -> np.ndarray:
        """Return for each reflection the r.m.s. amplitude of its bin, (n,)."""
        means = np.maximum(np.bincount(self._bins, intensities) / self._bin_sizes, 1e-20)
        return np.sqrt(means).astype(np.float32).take(self._bins)

    def normalise(self, f_calc: ComplexArray) -> ComplexArray:
        """Return Ecalc for Fcalc, (n,)."""
        return f_calc / self.bin_rms(f_calc.real**2 + f_calc.imag**2)

    def transform(self, model: SearchModel) -> MolecularTransform:
        return model.transform(self._transform_d_min)

    def transform_values(self, model: SearchModel, rotation: Array) -> ComplexArray:
        """Return each symmetry mate's part of Fcalc, (operators, n), with the model's pivot at the origin."""
        return self._transform_values(model, rotation.astype(float).tobytes())

    def f_calc(self, copies: Sequence[Copy], spacegroup: str) -> ComplexArray:
        """Return Fcalc of all the copies together, (n,)."""
        parts = [self._f_calc(model, motion.homogeneous.tobytes(), spacegroup) for model, motion in copies]
        return np.sum(parts, axis=0)

    def e_calc(self, copies: Sequence[Copy], spacegroup: str) -> ComplexArray:
        """Return Ecalc of all the copies together, (n,)."""
        return self.normalise(self.f_calc(copies, spacegroup))

    def translation_function(self, has_fixed_part: bool) -> TranslationFunction:
        with self._lock:
            return self._translation_function(has_fixed_part)

    def _look_up_transform(self, model: SearchModel, rotation: bytes) -> ComplexArray:
        return self.reflections.transform_values(self.transform(model), np.frombuffer(rotation).reshape(3, 3))

    def _sum_mates(self, model: SearchModel, homogeneous: bytes, spacegroup: str) -> ComplexArray:
        motion = Motion.from_homogeneous(np.frombuffer(homogeneous))
        mates = self.transform_values(model, motion.rotation) * self.reflections.phase_shifts(spacegroup)
        return (mates * self.reflections.shift_factors(motion.apply(self.transform(model).pivot))).sum(axis=0)

    def _make_translation_function(self, has_fixed_part: bool) -> TranslationFunction:
        return TranslationFunction(self.reflections.indices, self._cell_lengths, self.d_min, has_fixed_part)
