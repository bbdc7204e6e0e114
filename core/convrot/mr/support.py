"""Which residues lie in density that they did not help to phase.

Runs of five residues are dealt into ten sets. Each set is left out in turn, and is read in the σA-weighted difference
map that the other nine phase. The ten maps, each around its own residues, make a composite omit map.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.files.maps import Map
from convrot.files.models.reading import as_transform, empty_model
from convrot.motion import Motion
from convrot.mr.amplitudes import Band
from convrot.mr.calculated import ATOM_REACH, calculator
from convrot.mr.fourier import fast_length, interpolated, summed, waves
from convrot.mr.likelihood import Likelihood, fall_off
from convrot.mr.packing import Packing, close_counts
from convrot.mr.search_models import Copy
from convrot.needs_gemmi import gemmi

SUPPORTED_ABOVE = 0.5  # σ
_SETS, _RUN = 10, 5
_LEAST_SIGMA_A, _ITS_ERROR = 0.3, 0.5  # so that a wrong solution still has a map, and one of all resolutions
_MAP_REACH = 3.0  # Å from the atoms
_SAME_ATOM = 0.3  # Å


class Support(NamedTuple):
    residues: list[Array]  # for each copy, in σ; NaN for a residue that is not expected to show
    density: Map | None  # in σ

    @property
    def share(self) -> float:
        return _share(np.concatenate(self.residues))


def _share(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.mean(known > SUPPORTED_ABOVE)) if len(known) else np.nan


class Residues:
    """A copy's atoms, each with the number of its residue."""

    def __init__(self, copy: Copy) -> None:
        self.atoms = copy.model.atoms.clone()
        self.atoms.transform_pos_and_adp(as_transform(copy.motion))
        self.all = [residue for chain in self.atoms for residue in chain]
        self._chains = np.repeat(np.arange(len(self.atoms)), [len(chain) for chain in self.atoms])
        polymer = [n for n, each in enumerate(self.all) if copy.model.is_reliable(each)]
        self._counted = polymer or list(range(len(self.all)))
        heavy = [(n, atom.pos.tolist()) for n in self._counted for atom in self.all[n] if not atom.is_hydrogen()]
        self.numbers, self.points = np.array([n for n, _ in heavy]), np.array([point for _, point in heavy])

    def at(self, points: Array) -> Any:
        """The numbers of the residues that have an atom on one of these points."""
        return self.numbers[close_counts(self.points, points, _SAME_ATOM) > 0]

    def smoothed(self, at_atoms: Array) -> Array:
        """Each residue's mean, averaged with its two neighbours on either side in the chain."""
        counts = np.bincount(self.numbers, minlength=len(self.all))
        means = np.bincount(self.numbers, at_atoms, len(self.all)) / np.maximum(counts, 1)
        window = np.clip(np.arange(len(means))[:, None] + np.arange(_RUN) - _RUN // 2, 0, len(means) - 1)
        weights = (counts[window] > 0) & (self._chains[window] == self._chains[:, None])
        return np.where(counts > 0, (means[window] * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1), np.nan)


class _Box:
    """The points of the cell's grid that lie around one copy, and sums between them and the reflections."""

    def __init__(self, copy: Copy, phasing: Copy, first_set: int, band: Band, cell: Array, grid: Any) -> None:
        self._phasing = Residues(phasing)
        self.residues, self._cell, self._grid, self._d_min = Residues(copy), cell, grid, band.d_min
        run = min(_RUN, 1 + len(self.residues.all) // _SETS)
        self._sets = (np.arange(len(self.residues.all)) // run + first_set) % _SETS
        self._frame = band.terms.frame
        fractional = np.linalg.inv(self._frame)
        self._steps = self.residues.points @ fractional.T * grid
        self._margin = np.ceil((max(ATOM_REACH, _MAP_REACH) + 1) * np.linalg.norm(fractional, axis=1) * grid)
        both = np.vstack([self._steps, self._phasing.points @ fractional.T * grid])
        self.start = (np.floor(both.min(axis=0)) - self._margin).astype(int)
        self.shape = (np.ceil(both.max(axis=0)) + self._margin).astype(int) - self.start + 1
        top = np.abs(band.terms.indices).max(axis=(0, 1))
        self._ranges = [np.arange(-top[0], top[0] + 1), np.arange(-top[1], top[1] + 1), np.arange(top[2] + 1)]
        self.at_atoms = np.zeros(len(self._steps))
        self.composite = np.zeros(self.shape, np.float32)

    def transform_of(self, chosen: int) -> Any:
        """One set's structure factors in P 1, for l from 0."""
        part, chain = empty_model(), gemmi.Chain("A")
        for n in np.intersect1d(np.flatnonzero(self._sets == chosen), self.residues.numbers).tolist():
            chain.add_residue(self._phasing.all[n])
        part.add_chain(chain)
        corner, size = self.start / self._grid, self.shape / self._grid
        part.transform_pos_and_adp(as_transform(Motion(np.eye(3), -self._frame @ corner)))
        density = calculator(np.array([*(size * self._cell[:3]), *self._cell[3:]]), "P 1", self._d_min, part)
        values = np.array(density.grid, copy=False)
        steps = size / values.shape
        matrices = [
            waves(indices, at + step * np.arange(count))
            for indices, at, step, count in zip(self._ranges, corner, steps, values.shape)
        ]
        return summed(values, matrices) * np.float32(steps.prod())

    def read(self, chosen: int, spectrum: Any, owners: Any) -> None:
        """One set's map, at its own atoms and around them."""
        matrices = [
            waves(-(start + np.arange(count)) / points, indices)
            for start, count, points, indices in zip(self.start, self.shape, self._grid, self._ranges)
        ]
        values = np.ascontiguousarray(summed(spectrum, matrices).real)
        own = self._sets[self.residues.numbers] == chosen
        self.at_atoms[own] = interpolated(values, (self._steps[own] - self.start).T)[0]
        np.copyto(self.composite, values, where=owners == chosen)

    def owners(self) -> Any:
        """The set of the atom nearest to each point; -1 beyond their reach."""
        offsets = np.argwhere(np.ones(2 * self._margin.astype(int) - 1, bool)) - (self._margin.astype(int) - 1)
        lengths = np.linalg.norm(offsets / self._grid @ self._frame.T, axis=1)
        owners, nearest = np.full(self.shape, -1, np.int8), np.rint(self._steps).astype(int) - self.start
        for offset in offsets[np.argsort(-lengths)[np.count_nonzero(lengths > _MAP_REACH) :]]:
            owners[tuple((nearest + offset).T)] = self._sets[self.residues.numbers]
        return owners


def omit_support(
    band: Band, known: Likelihood, copies: Sequence[Copy], phasing: Sequence[Copy], cell: Array, spacegroup: str
) -> Support:
    """`known` holds what a fixed part explains. The maps are phased by `phasing`, and read at `copies`."""
    grid = np.array([fast_length(3 * length / band.d_min) for length in cell[:3]])
    boxes = [_Box(*pair, n, band, cell, grid) for n, pair in enumerate(zip(copies, phasing))]
    indices, screws = band.terms.indices, band.terms.screws(spacegroup)
    top = np.abs(indices).max(axis=(0, 1))
    flipped = indices[..., 2] < 0
    cells = tuple(np.moveaxis(np.where(flipped[..., None], -indices, indices) + top * (1, 1, 0), -1, 0))

    def factors_of(chosen: int) -> Any:
        terms = sum(box.transform_of(chosen)[cells] for box in boxes)
        return (np.where(flipped, np.conj(terms), terms) * screws).sum(axis=0)

    sets = [factors_of(chosen) for chosen in range(_SETS)]
    whole = sum(sets)
    sigma_a = np.maximum(known.fitted(band.normalised(whole))[1], _LEAST_SIGMA_A * fall_off(band.terms.s2, _ITS_ERROR))
    owners = [box.owners() for box in boxes]
    for chosen, omitted in enumerate(sets):
        rest = known.knowing(band.normalised(whole - omitted), np.float32(np.sqrt(1 - 1 / _SETS)) * sigma_a)
        terms = rest.difference_map() * screws.conj()
        spectrum = np.zeros(top * (2, 2, 1) + 1, np.complex64)
        spectrum[cells] = np.where(flipped, terms.conj(), terms)
        plane = spectrum[..., 0]  # which holds both halves of a Friedel pair, or one
        plane[...] = np.where(plane == 0, plane[::-1, ::-1].conj(), plane)
        variance = 2 * np.vdot(spectrum, spectrum).real - np.vdot(plane, plane).real
        plane /= 2
        spectrum *= 2 / max(float(variance), 1e-30) ** 0.5
        for box, own in zip(boxes, owners):
            box.read(chosen, spectrum, own)
    packing, found = Packing(cell, spacegroup), []
    for box, copy in zip(boxes, copies):
        values = box.residues.smoothed(box.at_atoms)
        # Where a copy lies on its own mates, its other residues have phased that place.
        piled = box.residues.at(packing.clashes([copy.trace])[1])
        values[piled] = np.minimum(values[piled], 0)
        found.append(values)
    return Support(found, _joined(boxes, cell, grid, band.d_min))


def _joined(boxes: list[_Box], cell: Array, grid: Any, d_min: float) -> Map:
    """Over the cell; or of a much larger one, over no more than leaves room around the model."""
    start = np.min([box.start for box in boxes], axis=0)
    extent = np.max([box.start + box.shape for box in boxes], axis=0) - start
    shape = np.minimum(grid, [fast_length(2 * each) for each in extent])
    values = np.zeros(shape, np.float32)
    for box in boxes:
        points = np.argwhere(box.composite)
        values[tuple(((points + box.start) % shape).T)] = box.composite[tuple(points.T)]
    return Map(values, np.array([*(cell[:3] * shape / grid), *cell[3:]]), "P 1", "composite omit map", None, d_min)
