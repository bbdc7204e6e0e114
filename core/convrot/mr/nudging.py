"""Moving a solution by hand: where its copies then lie, and a quick estimate of each residue's support.

Where a function takes the `fixed` part, that only decides what the copies' chains are called.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.files.maps import Map
from convrot.files.models.reading import as_transform, empty_model
from convrot.motion import Motion
from convrot.mr.maps.support import SUPPORTED_ABOVE
from convrot.mr.models.search_models import Copy, assembled, chain_names
from convrot.needs_gemmi import gemmi

_WINDOW = 5  # residues that are averaged
_OUT_OF_DENSITY = 3.5  # Å; so far from its place, an atom has left its own density
_CAUTION = 0.15  # of the density at the atoms, which counts as background too: a real omit map fades sooner
_MOST_GAIN = 1.5  # more would make the noise of a wrong solution look like support
_SAME_ATOM = 0.006  # in Å, and in B and occupancy: what a file's rounding may change


class ResidueId(NamedTuple):
    chain: str
    number: int
    insertion: str  # empty if there is none


def residues_in(structure: gemmi.Structure) -> list[tuple[ResidueId, gemmi.Residue]]:
    """List the residues of a structure's first model, in order."""
    return [
        (ResidueId(chain.name, residue.seqid.num or 0, residue.seqid.icode.strip()), residue)
        for chain in structure[0]
        for residue in chain
    ]


def copy_of_residues(copies: Sequence[Copy], fixed: Sequence[Copy]) -> dict[ResidueId, int]:
    """Return the index of the copy that each residue of the assembled copies belongs to."""
    return {
        ResidueId(names[chain.name], residue.seqid.num or 0, residue.seqid.icode.strip()): index
        for index, (copy, names) in enumerate(zip(copies, chain_names(copies, fixed)))
        for chain in copy.model.atoms
        for residue in chain
    }


def nudged(copies: Sequence[Copy], rotation: Array, shift: Array, only: int | None = None) -> list[Copy]:
    """Turn the copies together about their own centre, and shift them in Å. `only` is the index of one that moves."""
    moving = copies if only is None else [copies[only]]
    sizes = [len(copy.model.trace) for copy in moving]
    motion = Motion.about(rotation, np.average([copy.centre for copy in moving], axis=0, weights=sizes), shift)
    return [Copy(model, motion @ old if only in (None, n) else old) for n, (model, old) in enumerate(copies)]


def as_edited(copies: Sequence[Copy], edited: gemmi.Structure, fixed: Sequence[Copy] = ()) -> list[Copy | None]:
    """Work out each copy from its atoms as a viewer's tools have left them; None for one that has been deleted.

    A copy that moved as a rigid body keeps its search model. Any other change gives it a model of its own.
    """
    copy_of = copy_of_residues(copies, fixed)
    before, after = (_split(each, copy_of, len(copies)) for each in (assembled(copies, beside=fixed), edited))
    return [_copy_as_edited(*each) for each in zip(copies, before, after, chain_names(copies, fixed))]


def _split(structure: gemmi.Structure, copy_of: Mapping[ResidueId, int], count: int) -> list[gemmi.Model]:
    """Deal a structure's residues out to the copies. A new residue goes with the one before it."""
    models, index = [empty_model() for _ in range(count)], 0
    for where, residue in residues_in(structure):
        index = copy_of.get(where, index)
        model = models[index]
        if not len(model) or model[len(model) - 1].name != where.chain:
            model.add_chain(gemmi.Chain(where.chain))
        model[len(model) - 1].add_residue(residue)
    return models


def _copy_as_edited(copy: Copy, before: gemmi.Model, after: gemmi.Model, names: Mapping[str, str]) -> Copy | None:
    """`names` gives the name that each of the search model's chains has in `before` and `after`."""
    old, new = _atoms_by_name(before), _atoms_by_name(after)
    if not new:
        return None
    shared = [name for name in old if name in new]
    motion = copy.motion
    if len(shared) >= 3:
        expected, found = (np.array([atoms[name] for name in shared]) for atoms in (old, new))
        change = Motion.superposing(expected[:, :3], found[:, :3])
        motion = change @ motion
        if len(shared) == len(old) == len(new):
            if np.abs(found - expected).max() < _SAME_ATOM:
                return copy
            expected[:, :3] = change.apply(expected[:, :3])
            if np.abs(found - expected).max() < _SAME_ATOM:
                return Copy(copy.model, motion)
    own_names = {shown: own for own, shown in names.items()}
    for chain in after:
        chain.name = own_names.get(chain.name, chain.name)
    after.transform_pos_and_adp(as_transform(motion.inverse()))
    return Copy(copy.model.part(copy.model.name, after), motion)


def _atoms_by_name(model: gemmi.Model) -> dict[tuple[str, ...], list[float]]:
    """Return x, y, z, B and occupancy for each atom."""
    return {
        (chain.name, str(residue.seqid), residue.name, atom.name, atom.altloc): [
            *atom.pos.tolist(),
            atom.b_iso,
            atom.occ,
        ]
        for chain in model
        for residue in chain
        for atom in residue
    }


class QuickSupport:
    """Each residue's support, read from a map that stays while the copies move.

    The map must be one that the copies have not biased. It is scaled so that the copies keep their true mean support
    where they lay, and have none a few Å away, since inside a molecule's outline all density is high.
    """

    def __init__(
        self, density: Map, copies: Sequence[Copy], support: Mapping[ResidueId, float], fixed: Sequence[Copy] = ()
    ) -> None:
        """`density` is in σ, and `support` is that of the copies as given. Residues without one are left out."""
        self._density, self._models = density, [copy.model for copy in copies]
        structure = assembled(copies, beside=fixed)
        judged = [(where, residue) for where, residue in residues_in(structure) if where in support]
        self._residues = [where for where, _ in judged]
        heavy = [(n, atom) for n, (_, residue) in enumerate(judged) for atom in residue if not atom.is_hydrogen()]
        self._residue_of = np.array([n for n, _ in heavy], int)
        points = np.reshape([atom.pos.tolist() for _, atom in heavy], (-1, 3))

        copy_of = copy_of_residues(copies, fixed)
        self._copy_of = np.array([copy_of[self._residues[n]] for n in self._residue_of], int)
        self._own_points = self._moved(points, [copy.motion.inverse() for copy in copies])  # (n, 3), in Å

        chains = np.array([where.chain for where in self._residues])
        self._window = np.arange(len(chains))[:, None] + np.arange(_WINDOW) - _WINDOW // 2
        self._window = np.clip(self._window, 0, len(chains) - 1)
        self._in_chain = chains[self._window] == chains[:, None]

        self._background, self._gain = 0.0, 1.0
        if len(points):
            aside = _OUT_OF_DENSITY * np.vstack([np.eye(3), -np.eye(3)])
            self._background = max(0.0, float(np.mean([values_at(density, points + step) for step in aside])))
            at_atoms = float(values_at(density, points).mean())
            self._background += _CAUTION * max(at_atoms - self._background, 0)
            contrast = at_atoms - self._background
            true_mean = max(float(np.mean([support[where] for where in self._residues])), SUPPORTED_ABOVE)
            self._gain = min(_MOST_GAIN, true_mean / max(contrast, 1e-6))

    def suits(self, copies: Sequence[Copy]) -> bool:
        """Whether these copies are of the same models."""
        return [copy.model for copy in copies] == self._models

    def at(self, copies: Sequence[Copy]) -> dict[ResidueId, float]:
        """Estimate each residue's support, in σ, for the same copies in other places."""
        values = values_at(self._density, self._moved(self._own_points, [copy.motion for copy in copies]))
        count = len(self._residues)
        sums, atoms = (np.bincount(self._residue_of, weights, count) for weights in (values, None))
        means = (sums / np.maximum(atoms, 1))[self._window]
        smoothed = (means * self._in_chain).sum(axis=1) / self._in_chain.sum(axis=1)
        return dict(zip(self._residues, (self._gain * (smoothed - self._background)).tolist()))

    def _moved(self, points: Array, motions: Sequence[Motion]) -> Array:
        moved = np.empty_like(points)
        for n, motion in enumerate(motions):
            moved[self._copy_of == n] = motion.apply(points[self._copy_of == n])
        return moved


def share_supported(support: Mapping[ResidueId, float]) -> float:
    """Return the share of residues that lie in density; NaN if none is judged."""
    return float(np.mean(np.array(list(support.values())) > SUPPORTED_ABOVE)) if support else np.nan


def values_at(density: Map, points: Array) -> Array:
    """Interpolate a map at (n, 3) points in Å. A crystal's map repeats; outside a cryo-EM box it is 0."""
    shape = np.array(density.values.shape)
    steps = points @ np.linalg.inv(orthogonalization(density.cell)).T * shape
    below = np.floor(steps).astype(int)
    values = np.zeros(len(points))
    for corner in product((0, 1), repeat=3):
        weights = np.prod(1 - np.abs(steps - below - corner), axis=1)
        values += weights * density.values[tuple(((below + corner) % shape).T)]
    if density.box_start is not None:
        inside = steps - density.box_start
        values[((inside < 0) | (inside > shape - 1)).any(axis=1)] = 0
    return values
