"""Scoring, searching and refining copies against a map.

A map has no likelihood of its own here. A copy whose overlap with the map stands z σ above the mean counts as having
the LLG z²/2, as it would in Gaussian noise, and the LLGs of several copies add up.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from convrot.arrays import Array, BoolArray, ComplexArray, IntArray
from convrot.conventions import to_matrix
from convrot.crystal.cell import Crystal, orthogonalization
from convrot.crystal.operators import operators_of
from convrot.files.maps import Map
from convrot.files.models.reading import empty_model, positions
from convrot.motion import Motion
from convrot.mr.maps.support import Residues, Support
from convrot.mr.models.search_models import Copy, SearchModel, scatterers
from convrot.mr.numerics.fcalc import ExpandedReflections
from convrot.mr.numerics.fourier import highest_peaks, interpolate
from convrot.mr.numerics.model_density import COARSEST, FINEST, correlation, density_calculator, shell_rms
from convrot.mr.numerics.refinement import RigidBodies
from convrot.mr.symmetry.settings import Setting, box_settings, crystal_settings
from convrot.mr.targets.protocol import Effort, Placement, shifted
from convrot.needs_gemmi import gemmi

_ENOUGH_TERMS = 5000  # a small cell goes beyond the usual resolution, so as to have this many Fourier terms
_WIDEST_GRID = 160  # a large box stops at a lower resolution, so as to stay within about this many points an edge
_SHELLS = 24
_MASK_RADIUS = 2.5  # Å
_RANDOM_ORIENTATIONS = 9  # which show what chance gives
_PEAK_WORTH_REFINING = 1.2  # times their median peak
_PEAKS = 6
_FULL_SUPPORT = 1.5  # for a residue with all its density, about what an omit map shows in σ


class MapTarget:
    """The map's Fourier terms, cut down once to the grid on which each model is then calculated."""

    is_map = True

    def __init__(self, density: Map, is_box: bool) -> None:
        self._density, self.cell, self.is_box, self.ncs_translations = density, density.cell, is_box, np.empty((0, 3))
        self.frame = orthogonalization(self.cell)
        map_shape = np.array(density.values.shape)
        self._corner = 0 if density.box_start is None else density.box_start / map_shape
        volume = float(np.linalg.det(self.frame))
        wanted = max(min(FINEST, (2.1 * volume / _ENOUGH_TERMS) ** (1 / 3)), 3 * volume ** (1 / 3) / _WIDEST_GRID)
        self.d_min = max(wanted, density.resolution, 2.05 * float((self.cell[:3] / map_shape).max()))
        self.score_method = f"real-space correlation around the model, to {self.d_min:.1f} Å"

        self._shape = tuple(density_calculator(self.cell, "P 1", self.d_min, empty_model()).grid.shape)
        h, k = (np.rint(np.fft.fftfreq(n) * n).astype(int) for n in self._shape[:2])
        hkl = np.meshgrid(h, k, np.arange(self._shape[2] // 2 + 1), indexing="ij", sparse=True)
        s = np.sqrt(sum(sum(index * part for index, part in zip(hkl, row)) ** 2 for row in np.linalg.inv(self.frame).T))
        self._is_used = (s > 0) & (s <= 1 / self.d_min)
        indices = np.column_stack([np.broadcast_to(index, s.shape)[self._is_used] for index in hkl])
        self.reflections = ExpandedReflections(indices, self.frame, "P 1")
        observed = _fourier_terms(density, indices)
        self.shells = (s[self._is_used] * self.d_min * _SHELLS).astype(int)
        self._fall_off = shell_rms(observed, self.shells)
        # The coarsest terms only tell protein from solvent, which any orientation fits.
        self._weights = 1 - np.exp(-((s[self._is_used] * max(COARSEST, 3 * self.d_min) / 2) ** 2))
        self._values = self.synthesis(observed * self._weights)
        self._whole_map = MapFixedPart(self, observed * self._weights)
        self._chance_peaks: dict[SearchModel, float] = {}

    def score(self, copies: Sequence[Copy], fixed: Sequence[Copy], spacegroup: str) -> float:
        """A fixed part is left out, since it mostly phased the map. What lies outside a box counts as no fit."""
        model = scatterers(copies)
        inside = self.is_inside(positions(model))
        if not inside.any():
            return 0.0
        if not inside.all():
            for each, is_inside in zip(model.all(), inside.tolist()):
                if not is_inside:
                    each.atom.occ = 0
        around = self._mask([model])
        return correlation(self._values[around], self._model_map(model)[around]) * float(inside.mean())

    def r_factor(self, copies: Sequence[Copy], spacegroup: str) -> float:
        return np.nan

    def settings(self, spacegroup: str, own: Crystal | None) -> list[Setting]:
        if self.is_box:
            return box_settings(spacegroup)
        return crystal_settings(self.cell, spacegroup, own, tries_screws=False)

    def fixed_part(self, fixed: Sequence[Copy], setting: Setting) -> MapFixedPart:
        """Flatten the map where the fixed copies and their symmetry mates lie."""
        if setting.is_other_hand:
            return self._flipped.fixed_part(fixed, Setting(setting.spacegroup))
        if not fixed:
            return self._whole_map
        models = []
        rotations, shifts, lattice = operators_of("P 1" if self.is_box else setting.spacegroup)
        for (rotation, shift), centring in product(zip(rotations, shifts), lattice):
            mate = Motion(self.frame @ rotation @ np.linalg.inv(self.frame), self.frame @ (shift + centring))
            models.append(scatterers([Copy(model, mate @ motion) for model, motion in fixed]))
        return MapFixedPart(self, np.fft.rfftn(np.where(self._mask(models), 0, self._values))[self._is_used])

    def is_inside(self, points: Array) -> BoolArray:
        if not self.is_box:
            return np.ones(len(points), bool)
        return (self.cells_outside(points) == 0).all(axis=1)

    def cells_outside(self, points: Array) -> Array:
        """Return by how many edges of the box each of (n, 3) points lies beyond it, (n, 3)."""
        return np.floor(points @ np.linalg.inv(self.frame).T - self._corner)

    def chance_peak(self, model: SearchModel) -> float:
        """Return what wrong orientations reach, in σ. It has no fixed scale: in a box, any fills the outline."""
        if model not in self._chance_peaks:
            quaternions = np.random.default_rng(0).normal(size=(_RANDOM_ORIENTATIONS, 4))
            rotations = to_matrix(quaternions / np.linalg.norm(quaternions, axis=1)[:, None], "quaternion")
            searches = [self._whole_map.search_translations([Copy(model, Motion(r, np.zeros(3)))]) for r in rotations]
            self._chance_peaks[model] = float(np.median([found[0].tfz for found in searches]))
        return self._chance_peaks[model]

    def support(self, copies: Sequence[Copy]) -> Support:
        """Read the map at each residue's atoms, against what the model itself gives there at this resolution.

        σ alone would not do: a box is mostly empty, and in a blurred map no atom stands out.
        """
        model = scatterers(copies)
        around = self._mask([model])
        observed, expected = (
            np.pad((each - each[around].mean()) / max(each[around].std(), 1e-30), [(0, 1)] * 3, "wrap")
            for each in (self._values, self._model_map(model))
        )
        residues, found = [Residues(copy) for copy in copies], []
        for own in residues:
            steps = (own.points @ np.linalg.inv(self.frame).T % 1 * self._shape % self._shape).T
            seen = own.smoothed(interpolate(observed, steps)[0] * self.is_inside(own.points))
            full = own.smoothed(interpolate(expected, steps)[0])
            usual = max(float(np.nanmean(full)), 0.1)
            # A residue that would hardly show, as on the surface, leans on the copy's mean.
            borrowed = np.fmax(usual - full, 0) * np.nanmean(seen) / usual
            found.append(_FULL_SUPPORT * (seen + borrowed) / np.fmax(full, usual))
        return Support(residues, found, found)

    def synthesis(self, terms: ComplexArray) -> Array:
        """Return the map that has these Fourier terms, in the order of `reflections`."""
        spectrum = np.zeros(self._is_used.shape, np.complex64)
        spectrum[self._is_used] = terms
        return np.fft.irfftn(spectrum, self._shape, axes=(0, 1, 2))

    @cached_property
    def _flipped(self) -> MapTarget:
        """The map's mirror image, flipped in z about the middle of its box."""
        density = self._density
        count, start = density.values.shape[2], 0 if density.box_start is None else int(density.box_start[2])
        sections = (2 * start - 1 - np.arange(count)) % count
        flipped = MapTarget(density._replace(values=density.values.take(sections, axis=2)), self.is_box)
        flipped._chance_peaks = self._chance_peaks
        return flipped

    def _model_map(self, model: gemmi.Model) -> Array:
        """Return the model's density with the map's fall-off, so that neither B values nor resolution count."""
        grid = density_calculator(self.cell, "P 1", self.d_min, model).grid
        terms = np.fft.rfftn(np.array(grid, copy=False))[self._is_used]
        return self.synthesis(terms / shell_rms(terms, self.shells) * self._fall_off * self._weights)

    def _mask(self, models: Sequence[gemmi.Model]) -> BoolArray:
        grid = gemmi.FloatGrid(np.zeros(self._shape, np.float32), gemmi.UnitCell(*self.cell), gemmi.SpaceGroup("P 1"))
        for model in models:
            grid.mask_points_in_constant_radius(model, max(_MASK_RADIUS, 0.6 * self.d_min), 1.0)
        return np.array(grid, copy=False) > 0


class MapFixedPart:
    """The overlap of map and model at every shift is one transform: T(t) = Σ F_map(h) F_model(-h) exp(2πi h·t)."""

    def __init__(self, target: MapTarget, observed: ComplexArray) -> None:
        self._target, self._observed = target, observed.astype(np.complex64)

    def llg(self, copies: Sequence[Copy]) -> float:
        return sum(max(self._overlap(copy), 0) ** 2 / 2 for copy in copies)

    def quick_llg(self, copies: Sequence[Copy]) -> float:
        return self.llg(copies)

    def is_promising(self, copies: Sequence[Copy], llg: float) -> bool:
        return llg > sum((_PEAK_WORTH_REFINING * self._target.chance_peak(copy.model)) ** 2 / 2 for copy in copies)

    def tfz(self, copy: Copy) -> tuple[float, float]:
        return self._overlap(copy), self._target.chance_peak(copy.model)

    def search_translations(self, copies: Sequence[Copy], effort: Effort = Effort.USUAL) -> list[Placement]:
        target = self._target
        centre = np.mean([copy.centre for copy in copies], axis=0)
        f_calc = np.sum([self._f_calc(copy) for copy in shifted(copies, -centre)], axis=0)
        overlap = target.synthesis(self._observed * f_calc / shell_rms(f_calc, target.shells))
        places, heights = highest_peaks(overlap, _PEAKS)
        places = places @ target.frame.T
        places -= target.cells_outside(places) @ target.frame.T
        return [
            Placement(shifted(copies, place - centre), tfz**2 / 2, tfz)
            for place, tfz in zip(places, (heights / max(overlap.std(), 1e-30)).tolist())
        ]

    def refine(self, copies: Sequence[Copy]) -> Placement:
        refined = [self._refine_one(copy) for copy in copies]
        return Placement(refined, self.llg(refined))

    def support(self, copies: Sequence[Copy], phasing: Sequence[Copy] | None = None) -> Support:
        return self._target.support(copies)

    def _refine_one(self, copy: Copy) -> Copy:
        gradient = self._overlap_gradient(self._f_calc(copy))
        body = copy.model.transform(self._target.d_min), copy.motion
        bodies = RigidBodies(
            self._target.reflections, [body], "P 1", lambda f_calc: (np.vdot(gradient, f_calc).real, gradient)
        )
        return Copy(copy.model, bodies.refine()[0])

    def _f_calc(self, copy: Copy) -> ComplexArray:
        return self._target.reflections.f_calc(copy.model.transform(self._target.d_min), copy.motion, "P 1")

    def _overlap(self, copy: Copy) -> float:
        """Return the overlap in σ. What lies outside a box adds nothing."""
        f_calc = self._f_calc(copy)
        return float(np.vdot(self._overlap_gradient(f_calc), f_calc).real * self._target.is_inside(copy.trace).mean())

    def _overlap_gradient(self, f_calc: ComplexArray) -> ComplexArray:
        """Return g, such that Re Σ g* Fcalc is the overlap in σ."""
        weighted = self._observed.conj() / shell_rms(f_calc, self._target.shells)
        return (weighted / max(np.linalg.norm(weighted * f_calc) / 2**0.5, 1e-30)).astype(np.complex64)


def _fourier_terms(density: Map, hkl: IntArray) -> ComplexArray:
    """Transform one axis at a time, keeping only what is wanted, so that a large map is never held twice over."""
    h, k, top = np.unique(hkl[:, 0]), np.unique(hkl[:, 1]), hkl[:, 2].max() + 1
    planes = np.array([np.fft.fft(np.fft.rfft(plane)[:, :top], axis=0)[k] for plane in density.values])
    terms = np.fft.fft(planes, axis=0)[h][np.searchsorted(h, hkl[:, 0]), np.searchsorted(k, hkl[:, 1]), hkl[:, 2]]
    return terms / np.abs(terms).max()
