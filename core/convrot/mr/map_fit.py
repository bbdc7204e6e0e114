"""Scoring, searching and refining a copy against a map."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.conventions import to_matrix
from convrot.crystal.cell import orthogonalization
from convrot.files.maps import Map
from convrot.files.models.reading import empty_model, positions
from convrot.motion import Motion
from convrot.mr.calculated import COARSEST, FINEST, calculator, correlation, shell_rms
from convrot.mr.fit import Effort, Place
from convrot.mr.fourier import highest_peaks, interpolated
from convrot.mr.refining import refined
from convrot.mr.search_models import Copy, SearchModel, scatterers
from convrot.mr.settings import operators_of
from convrot.mr.support import Residues, Support
from convrot.mr.terms import Terms
from convrot.needs_gemmi import gemmi

_ENOUGH_TERMS = 5000  # a small cell goes beyond FINEST to have so many
_WIDEST_GRID = 160  # a large box stops short of FINEST to stay within about this many points an edge
_SHELLS = 24
_MASK_RADIUS = 2.5  # Å
_DECOYS = 9
_WORTH_REFINING, _BEYOND_CHANCE = 1.2, 1.7  # times their median peak
_PEAKS = 6
_FULL_SUPPORT = 1.5  # for a residue with all its density, about what an omit map shows in σ


class MapFit:
    """The map's Fourier terms, cut down once to the grid on which each model is then calculated."""

    margin = 1.3
    has_origin = True

    def __init__(self, density: Map, is_box: bool) -> None:
        self.cell, self.is_box, self.parallel_shifts = density.cell, is_box, np.empty((0, 3))
        self.frame = orthogonalization(self.cell)
        self._map_shape = np.array(density.values.shape)
        self._corner = 0 if density.box_start is None else density.box_start / self._map_shape
        volume = float(np.linalg.det(self.frame))
        wanted = max(min(FINEST, (2.1 * volume / _ENOUGH_TERMS) ** (1 / 3)), 3 * volume ** (1 / 3) / _WIDEST_GRID)
        self.d_min = max(wanted, density.resolution, 2.05 * float((self.cell[:3] / self._map_shape).max()))
        self.method = f"real-space correlation around the model, to {self.d_min:.1f} Å"

        self._shape = tuple(calculator(self.cell, "P 1", self.d_min, empty_model()).grid.shape)
        h, k = (np.rint(np.fft.fftfreq(n) * n).astype(int) for n in self._shape[:2])
        hkl = np.meshgrid(h, k, np.arange(self._shape[2] // 2 + 1), indexing="ij", sparse=True)
        s = np.sqrt(sum(sum(index * part for index, part in zip(hkl, row)) ** 2 for row in np.linalg.inv(self.frame).T))
        self._band = (s > 0) & (s <= 1 / self.d_min)
        indices = [np.broadcast_to(index, s.shape)[self._band] for index in hkl]
        self.terms = Terms(np.column_stack(indices), self.frame, "P 1")
        observed = _terms(density, self.terms.hkl)
        self.shells = (s[self._band] * self.d_min * _SHELLS).astype(int)
        self._fall_off = shell_rms(observed, self.shells)
        # The coarsest terms only tell protein from solvent, which any orientation fits.
        self._weights = 1 - np.exp(-((s[self._band] * max(COARSEST, 3 * self.d_min) / 2) ** 2))
        self.values = self.transformed(observed * self._weights)
        self._whole = MapRemainder(self, observed * self._weights)
        self._chance: dict[SearchModel, float] = {}

    def score(self, copies: Sequence[Copy], fixed: Sequence[Copy], spacegroup: str) -> float:
        """A fixed part is left out, since it mostly phased the map. What lies outside a box counts as no fit."""
        model = scatterers(copies)
        inside = self.inside(positions(model))
        if not inside.any():
            return 0.0
        if not inside.all():
            for each, is_inside in zip(model.all(), inside.tolist()):
                each.atom.occ *= is_inside
        around = self._mask([model])
        return correlation(self.values[around], self._calculated(model)[around]) * float(inside.mean())

    def remainder(self, fixed: Sequence[Copy], spacegroup: str) -> MapRemainder:
        """The map, flat where the fixed copies and their symmetry mates lie."""
        if not fixed:
            return self._whole
        models = []
        rotations, shifts, lattice = operators_of("P 1" if self.is_box else spacegroup)
        for (rotation, shift), centring in product(zip(rotations, shifts), lattice):
            mate = Motion(self.frame @ rotation @ np.linalg.inv(self.frame), self.frame @ (shift + centring))
            models.append(scatterers([Copy(model, mate @ motion) for model, motion in fixed]))
        return MapRemainder(self, np.fft.rfftn(np.where(self._mask(models), 0, self.values))[self._band])

    def inside(self, points: Array) -> Any:
        if not self.is_box:
            return np.ones(len(points), bool)
        return (self.cells_outside(points) == 0).all(axis=1)

    def cells_outside(self, points: Array) -> Array:
        """By how many edges of the box each point lies beyond it."""
        return np.floor(points @ np.linalg.inv(self.frame).T - self._corner)

    def chance_peak(self, model: SearchModel) -> float:
        """What wrong orientations reach. It has no fixed scale: in a box, any fills the particle's outline."""
        if model not in self._chance:
            quaternions = np.random.default_rng(0).normal(size=(_DECOYS, 4))
            decoys = to_matrix(quaternions / np.linalg.norm(quaternions, axis=1)[:, None], "quaternion")
            self._chance[model] = float(np.median([self._whole.searched(model, each)[0].peak for each in decoys]))
        return self._chance[model]

    def support(self, copies: Sequence[Copy]) -> Support:
        """The map at each residue's atoms, against what the model itself gives there at this resolution.

        σ alone would not do: a box is mostly empty, and in a blurred map no atom stands out.
        """
        model = scatterers(copies)
        around = self._mask([model])
        observed, expected = (
            np.pad((each - each[around].mean()) / max(each[around].std(), 1e-30), [(0, 1)] * 3, "wrap")
            for each in (self.values, self._calculated(model))
        )
        found = []
        for residues in map(Residues, copies):
            steps = (residues.points @ np.linalg.inv(self.frame).T % 1 * self._shape % self._shape).T
            seen = residues.smoothed(interpolated(observed, steps)[0] * self.inside(residues.points))
            full = residues.smoothed(interpolated(expected, steps)[0])
            usual = max(float(np.nanmean(full)), 0.1)
            # A residue that would hardly show, as on the surface, leans on the copy's mean.
            found.append(
                _FULL_SUPPORT * (seen + np.fmax(usual - full, 0) * np.nanmean(seen) / usual) / np.fmax(full, usual)
            )
        return Support(found, None)

    def _calculated(self, model: gemmi.Model) -> Any:
        """The model's terms get the map's fall-off, so that neither its B values nor the resolution count."""
        terms = np.fft.rfftn(np.array(calculator(self.cell, "P 1", self.d_min, model).grid, copy=False))[self._band]
        return self.transformed(terms / shell_rms(terms, self.shells) * self._fall_off * self._weights)

    def _mask(self, models: Sequence[gemmi.Model]) -> Any:
        grid = gemmi.FloatGrid(np.zeros(self._shape, np.float32), gemmi.UnitCell(*self.cell), gemmi.SpaceGroup("P 1"))
        for model in models:
            grid.mask_points_in_constant_radius(model, max(_MASK_RADIUS, 0.6 * self.d_min), 1.0)
        return np.array(grid, copy=False) > 0

    def transformed(self, terms: Any) -> Any:
        spectrum = np.zeros(self._band.shape, np.complex64)
        spectrum[self._band] = terms
        return np.fft.irfftn(spectrum, self._shape, axes=(0, 1, 2))


class MapRemainder:
    """The overlap of map and model at every shift is one transform: T(t) = Σ F_map(h) F_model(-h) exp(2πi h·t)."""

    explained = 0.0  # only amplitudes ask, to compare space groups

    def __init__(self, fit: MapFit, observed: Any) -> None:
        self._fit, self._observed = fit, observed.astype(np.complex64)

    def support(self, copies: Sequence[Copy], phasing: Sequence[Copy] | None = None) -> Support:
        return self._fit.support(copies)

    def at(self, model: SearchModel, motion: Motion) -> Place:
        factors = self._fit.terms.factors(model.transform(self._fit.d_min), motion, "P 1")
        peak = (
            float((self._pull(factors).conj() * factors).real.sum())
            * self._fit.inside(motion.apply(model.trace)).mean()
        )
        return Place(motion, max(peak, 0) ** 2 / 2, peak)

    def searched(self, model: SearchModel, rotation: Array, effort: Effort = "usual") -> list[Place]:
        fit, transform = self._fit, model.transform(self._fit.d_min)
        factors = fit.terms.turned(transform, rotation)[0]
        overlap = fit.transformed(self._observed * factors / shell_rms(factors, fit.shells))
        places, heights = highest_peaks(overlap, _PEAKS)
        pivots = places @ fit.frame.T
        pivots -= fit.cells_outside(pivots) @ fit.frame.T
        return [
            Place(Motion(rotation, pivot - rotation @ transform.pivot), peak**2 / 2, peak)
            for pivot, peak in zip(pivots, (heights / max(overlap.std(), 1e-30)).tolist())
        ]

    def effort_for(self, place: Place) -> Effort:
        return "usual"

    def is_promising(self, model: SearchModel, place: Place) -> bool:
        return place.peak > _WORTH_REFINING * self._fit.chance_peak(model)

    def refined(self, model: SearchModel, place: Place) -> Place:
        terms, transform = self._fit.terms, model.transform(self._fit.d_min)
        pull = self._pull(terms.factors(transform, place.motion, "P 1"))
        motion = refined(terms, transform, place.motion, "P 1", lambda factors: (np.vdot(pull, factors).real, pull))
        found = self.at(model, motion)
        return found._replace(is_supported=found.peak > _BEYOND_CHANCE * self._fit.chance_peak(model))

    def _pull(self, factors: Any) -> Any:
        """p, such that Re Σ p* F is the overlap in σ."""
        weighted = self._observed.conj() / shell_rms(factors, self._fit.shells)
        return (weighted / max(np.linalg.norm(weighted * factors) / 2**0.5, 1e-30)).astype(np.complex64)


def _terms(density: Map, hkl: Any) -> Any:
    """One axis at a time, keeping only what is wanted, so that a large map is never held twice over."""
    h, k, top = np.unique(hkl[:, 0]), np.unique(hkl[:, 1]), hkl[:, 2].max() + 1
    planes = np.array([np.fft.fft(np.fft.rfft(plane)[:, :top], axis=0)[k] for plane in density.values])
    terms = np.fft.fft(planes, axis=0)[h][np.searchsorted(h, hkl[:, 0]), np.searchsorted(k, hkl[:, 1]), hkl[:, 2]]
    return terms / np.abs(terms).max()
