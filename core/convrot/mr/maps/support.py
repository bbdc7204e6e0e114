"""Which residues lie in density that they did not help to phase.

Runs of five residues are dealt into ten sets. Each set is left out in turn, and is read in the σA-weighted difference
map that the other nine phase. Together, these readings are those of a composite omit map
(T. N. Bhat, J. Appl. Cryst. 21 (1988) 279).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, ComplexArray, IntArray
from convrot.files.models.reading import as_transform, empty_model
from convrot.motion import Motion
from convrot.mr.data.amplitudes import ResolutionRange
from convrot.mr.models.search_models import Copy
from convrot.mr.numerics.fourier import fast_fft_length, fourier_matrix, interpolate, separable_sum
from convrot.mr.numerics.likelihood import Likelihood, sigma_a_curve
from convrot.mr.numerics.model_density import ATOM_REACH, density_calculator
from convrot.mr.symmetry.packing import Packing, close_counts
from convrot.needs_gemmi import gemmi

SUPPORTED_ABOVE = 0.5  # σ: a residue with more density than this counts as supported
_LOOSE_FROM, _LOOSE_BELOW = 10, 0.25  # so many residues in a row, with a mean under so many σ, are a loose tail or loop
_SETS = 10
_RUN = 5  # residues that are left out together, that are averaged, and that make the shortest range worth naming
_LONGEST_GAP = 3  # supported residues, which do not end an unsupported range
_LEAST_SIGMA_A, _ITS_ERROR = 0.3, 0.5  # so that a wrong solution still has a map, and one of all resolutions
_SAME_ATOM = 0.3  # Å


class Residues:
    """A copy's residues where it lies, and the atoms at which density is read.

    all      every residue, in order
    points   (atoms, 3), in Å: the atoms, but for hydrogen, of the residues that should have density
    numbers  (atoms,): the place of each atom's residue in `all`
    """

    def __init__(self, copy: Copy) -> None:
        self.atoms = copy.model.atoms.clone()
        self.atoms.transform_pos_and_adp(as_transform(copy.motion))
        self.all = [residue for chain in self.atoms for residue in chain]
        self._chain_names = [chain.name for chain in self.atoms for _ in chain]
        self._chains = np.repeat(np.arange(len(self.atoms)), [len(chain) for chain in self.atoms])
        counted = [n for n, each in enumerate(self.all) if copy.model.is_reliable(each)] or range(len(self.all))
        heavy = [(n, atom.pos.tolist()) for n in counted for atom in self.all[n] if not atom.is_hydrogen()]
        self.numbers, self.points = np.array([n for n, _ in heavy]), np.array([point for _, point in heavy])

    def at(self, points: Array) -> IntArray:
        """Return the places of the residues that have an atom on one of (n, 3) points."""
        return np.unique(self.numbers[close_counts(self.points, points, _SAME_ATOM) > 0])

    def smoothed(self, at_atoms: Array) -> Array:
        """Return each residue's mean over its atoms, averaged with its two neighbours on either side in the chain."""
        counts = np.bincount(self.numbers, minlength=len(self.all))
        means = np.bincount(self.numbers, at_atoms, len(self.all)) / np.maximum(counts, 1)
        window = np.clip(np.arange(len(means))[:, None] + np.arange(_RUN) - _RUN // 2, 0, len(means) - 1)
        weights = (counts[window] > 0) & (self._chains[window] == self._chains[:, None])
        return np.where(counts > 0, (means[window] * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1), np.nan)

    def unsupported_runs(self, values: Array) -> list[range]:
        """Return the stretches of a chain, as places in `all`, whose values say that they lie in no density."""
        runs: list[range] = []
        for n in np.flatnonzero(values <= SUPPORTED_ABOVE).tolist():
            if runs and n - runs[-1].stop <= _LONGEST_GAP and self._chains[n] == self._chains[runs[-1].start]:
                runs[-1] = range(runs[-1].start, n + 1)
            else:
                runs.append(range(n, n + 1))
        shortest = min(_RUN, int(np.isfinite(values).sum()))
        return [run for run in runs if np.count_nonzero(values[run] <= SUPPORTED_ABOVE) >= shortest]

    def loose_runs(self, values: Array) -> list[range]:
        """Return those unsupported stretches that are long, and have next to no density."""
        runs = self.unsupported_runs(values)
        return [run for run in runs if len(run) >= _LOOSE_FROM and np.nanmean(values[run]) < _LOOSE_BELOW]

    def name_of(self, run: range) -> tuple[str, int, int]:
        """Return a stretch's chain, and its first and last residue numbers."""
        return self._chain_names[run[0]], self.all[run[0]].seqid.num or 0, self.all[run[-1]].seqid.num or 0


class Support(NamedTuple):
    """The density at each residue of each copy, in σ. It is NaN for a residue that is not expected to show."""

    residues: list[Residues]
    values: list[Array]  # at most 0 where a copy lies on its own symmetry mates, which have phased that place
    as_read: list[Array]  # before that correction

    @property
    def share(self) -> float:
        """The share of all the residues that are supported."""
        return supported_share(np.concatenate(self.values))

    def unsupported_ranges(self) -> list[list[tuple[str, int, int]]]:
        """Return for each copy the stretches that lie in no density, as its chain and its first and last numbers."""
        return [list(map(own.name_of, own.unsupported_runs(values))) for own, values in zip(self.residues, self.values)]

    def write_as_b_values(self, structure: gemmi.Structure) -> None:
        """Give each residue of the assembled copies its support as its B value, and remove those that have none."""
        by_position = {
            _position_key(residue): value
            for own, values in zip(self.residues, self.values)
            for residue, value in zip(own.all, values.tolist())
        }
        for chain in structure[0]:
            for n in reversed(range(len(chain))):
                value = by_position.get(_position_key(chain[n]), np.nan)
                for atom in chain[n]:
                    atom.b_iso, atom.aniso = value, gemmi.SMat33f(0, 0, 0, 0, 0, 0)
                if np.isnan(value):
                    del chain[n]
        structure.remove_empty_chains()


def _position_key(residue: gemmi.Residue) -> tuple[float, ...]:
    """Assembling may rename chains and reorder residues, but it leaves each where it is."""
    return tuple(round(x, 4) for x in residue[0].pos.tolist())


def supported_share(values: Array) -> float:
    """Return the share of residues that are supported, among those that are expected to show."""
    known = values[np.isfinite(values)]
    return float(np.mean(known > SUPPORTED_ABOVE)) if len(known) else np.nan


class _Box:
    """The points of the cell's grid that lie around one copy, and Fourier sums between them and the reflections."""

    def __init__(
        self, copy: Copy, phasing: Copy, first_set: int, data: ResolutionRange, cell: Array, grid: IntArray
    ) -> None:
        self.residues = Residues(copy)
        self._phasing = self.residues if phasing is copy else Residues(phasing)
        self._cell, self._grid, self._d_min, self._frame = cell, grid, data.d_min, data.reflections.frame
        run = min(_RUN, 1 + len(np.unique(self.residues.numbers)) // _SETS)
        self._sets = (np.arange(len(self.residues.all)) // run + first_set) % _SETS
        fractional = np.linalg.inv(self._frame)
        self._steps = self.residues.points @ fractional.T * grid
        margin = np.ceil((ATOM_REACH + 1.5) * np.linalg.norm(fractional, axis=1) * grid)
        both = np.vstack([self._steps, self._phasing.points @ fractional.T * grid])
        self.start = (np.floor(both.min(axis=0)) - margin).astype(int)
        self.shape = (np.ceil(both.max(axis=0)) + margin).astype(int) - self.start + 1
        top = np.abs(data.reflections.indices).max(axis=(0, 1))
        self._indices = [np.arange(-top[0], top[0] + 1), np.arange(-top[1], top[1] + 1), np.arange(top[2] + 1)]
        self._to_grid = [
            fourier_matrix(-(start + np.arange(count)) / points, indices)
            for start, count, points, indices in zip(self.start, self.shape, grid, self._indices)
        ]
        self.at_atoms = np.zeros(len(self._steps))

    def transform_of(self, chosen: int) -> ComplexArray:
        """Return one set's structure factors in P 1, on a grid of h, k and l, with l from 0."""
        part, chain = empty_model(), gemmi.Chain("A")
        for n in np.intersect1d(np.flatnonzero(self._sets == chosen), self.residues.numbers).tolist():
            chain.add_residue(self._phasing.all[n])
        part.add_chain(chain)
        corner, size = self.start / self._grid, self.shape / self._grid
        part.transform_pos_and_adp(as_transform(Motion(np.eye(3), -self._frame @ corner)))
        density = density_calculator(np.array([*(size * self._cell[:3]), *self._cell[3:]]), "P 1", self._d_min, part)
        values = np.array(density.grid, copy=False)
        steps = size / values.shape
        matrices = [
            fourier_matrix(indices, at + step * np.arange(count))
            for indices, at, step, count in zip(self._indices, corner, steps, values.shape)
        ]
        return separable_sum(values, matrices) * np.float32(steps.prod())

    def read_map(self, chosen: int, spectrum: ComplexArray) -> None:
        """Read one set's omit map at that set's atoms."""
        values = np.ascontiguousarray(separable_sum(spectrum, self._to_grid).real)
        own = self._sets[self.residues.numbers] == chosen
        self.at_atoms[own] = interpolate(values, (self._steps[own] - self.start).T)[0]


def omit_support(
    data: ResolutionRange,
    likelihood: Likelihood,
    copies: Sequence[Copy],
    phasing: Sequence[Copy],
    cell: Array,
    spacegroup: str,
) -> Support:
    """Read omit maps, which `phasing` phases, at `copies`. The likelihood holds what a fixed part explains."""
    grid = np.array([fast_fft_length(3 * length / data.d_min) for length in cell[:3]])
    boxes = [_Box(*pair, n, data, cell, grid) for n, pair in enumerate(zip(copies, phasing))]
    indices, phase_shifts = data.reflections.indices, data.reflections.phase_shifts(spacegroup)
    top = np.abs(indices).max(axis=(0, 1))
    is_friedel_mate = indices[..., 2] < 0
    slots = tuple(np.moveaxis(np.where(is_friedel_mate[..., None], -indices, indices) + top * (1, 1, 0), -1, 0))

    def f_calc_of(chosen: int) -> ComplexArray:
        mates = sum(box.transform_of(chosen)[slots] for box in boxes)
        return (np.where(is_friedel_mate, np.conj(mates), mates) * phase_shifts).sum(axis=0)

    sets = [f_calc_of(chosen) for chosen in range(_SETS)]
    whole = np.sum(sets, axis=0)
    least = _LEAST_SIGMA_A * sigma_a_curve(data.reflections.s2, _ITS_ERROR)
    sigma_a = np.maximum(likelihood.fit_sigma_a(data.normalise(whole)).sigma_a, least)
    for chosen, omitted in enumerate(sets):
        rest = likelihood.with_fixed(data.normalise(whole - omitted), np.float32(np.sqrt(1 - 1 / _SETS)) * sigma_a)
        terms = rest.difference_coefficients() * phase_shifts.conj()
        spectrum = np.zeros(top * (2, 2, 1) + 1, np.complex64)
        spectrum[slots] = np.where(is_friedel_mate, terms.conj(), terms)
        plane = spectrum[..., 0]  # which holds both halves of a Friedel pair, or one
        plane[...] = np.where(plane == 0, plane[::-1, ::-1].conj(), plane)
        variance = 2 * np.vdot(spectrum, spectrum).real - np.vdot(plane, plane).real
        plane /= 2
        spectrum *= 2 / max(float(variance), 1e-30) ** 0.5
        for box in boxes:
            box.read_map(chosen, spectrum)

    as_read = [box.residues.smoothed(box.at_atoms) for box in boxes]
    packing, values = Packing(cell, spacegroup), [each.copy() for each in as_read]
    for box, copy, own in zip(boxes, copies, values):
        on_mates = box.residues.at(packing.clashes([copy.trace])[1])
        own[on_mates] = np.minimum(own[on_mates], 0)
    return Support([box.residues for box in boxes], values, as_read)
