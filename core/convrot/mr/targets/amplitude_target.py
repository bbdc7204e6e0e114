"""Searching, refining and weighing copies against amplitudes alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from convrot.arrays import Array, BoolArray, ComplexArray
from convrot.crystal.cell import Crystal
from convrot.files.reflections import Reflections
from convrot.mr.data.amplitudes import Amplitudes, ResolutionRange
from convrot.mr.maps.coefficients import r_factor
from convrot.mr.maps.support import Support, omit_support
from convrot.mr.models.search_models import Copy, scatterers
from convrot.mr.numerics.refinement import RigidBodies
from convrot.mr.symmetry.settings import Setting, crystal_settings
from convrot.mr.targets.protocol import Effort, Placement, shifted

# These steer how much work is done, and decide no verdict. The limits that do are in judge/verdict.py.
_PEAKS_RESCORED = {Effort.HASTY: 3, Effort.USUAL: 6, Effort.THOROUGH: 20}
_RESCORED_FROM = {Effort.HASTY: 0.75, Effort.USUAL: 0.75, Effort.THOROUGH: 0.6}  # of the top peak's height
_STANDS_OUT = 0.5  # σ above the highest peak that chance gives, for a hasty search
_ENOUGH_TO_STAND_OUT = 1500  # reflections; with fewer, even a right peak may be no higher than that
_LLG_WORTH_REFINING, _LLG_WORTH_FINISHING = 18.0, 25.0  # LLG, before and after refinement at low resolution
_REFINED_AGAIN = 1.25  # if refinement multiplies the LLG by this much, its σA was too low

# As fractions of the usual σA:
_QUICK_SIGMA_A = np.array([0.2, 0.45], np.float32)[:, None, None]  # the rough LLG is the better of these two
_SEARCH_SIGMA_A = 0.4
_LEAST_REFINING_SIGMA_A = 0.15


class AmplitudeTarget:
    is_map = is_box = False

    def __init__(self, measured: Reflections) -> None:
        self._measured, self.data = measured, (data := Amplitudes(measured))
        self.score_method, self.cell = data.score_method, data.cell
        self.ncs_translations = data.ncs_translations @ data.fine.reflections.frame.T

    def score(self, copies: Sequence[Copy], fixed: Sequence[Copy], spacegroup: str) -> float:
        return self.data.score([*fixed, *copies], spacegroup)

    def r_factor(self, copies: Sequence[Copy], spacegroup: str) -> float:
        return r_factor(self._measured, scatterers(copies), spacegroup)

    def is_inside(self, points: Array) -> BoolArray:
        return np.ones(len(points), bool)

    def settings(self, spacegroup: str, own: Crystal | None) -> list[Setting]:
        return crystal_settings(self.cell, spacegroup, own, tries_screws=True)

    def fixed_part(self, fixed: Sequence[Copy], setting: Setting) -> AmplitudeFixedPart:
        return AmplitudeFixedPart(self.data, fixed, setting.spacegroup)


class Unexplained:
    """What a fixed part leaves unexplained in one range of resolution."""

    def __init__(self, data: ResolutionRange, fixed: Sequence[Copy], spacegroup: str) -> None:
        self.data, self.likelihood = data, data.likelihood
        self._spacegroup, self._has_fixed_part = spacegroup, bool(fixed)
        if fixed:
            e_calc = data.e_calc(fixed, spacegroup)
            self.likelihood = data.likelihood.with_fixed(e_calc, data.likelihood.fit_sigma_a(e_calc).sigma_a)
        self.expansion = self.likelihood.expansion()

    def llg(self, copies: Sequence[Copy]) -> float:
        return self.likelihood.fit_sigma_a(self.data.e_calc(copies, self._spacegroup)).llg

    def quick_llgs(self, f_calcs: Sequence[ComplexArray]) -> Array:
        """Return a rough LLG for each Fcalc, without fitting σA."""
        e_calcs = np.array([self.data.normalise(f_calc) for f_calc in f_calcs])
        return self.likelihood.llg(e_calcs, _QUICK_SIGMA_A * self.likelihood.usual_sigma_a).max(axis=0)

    def search_translations(self, copies: Sequence[Copy], effort: Effort) -> list[Placement]:
        function, reflections = self.data.translation_function(self._has_fixed_part), self.data.reflections
        if function.is_flat:
            llg = float(self.quick_llgs([self.data.f_calc(copies, self._spacegroup)])[0])
            return [Placement(shifted(copies, np.zeros(3)), llg, float(np.sqrt(2 * max(llg, 0))))]
        mates, pivot = self._mates(copies)
        is_hasty = effort is Effort.HASTY and len(reflections.hkl) >= _ENOUGH_TO_STAND_OUT
        at_least = function.chance_tfz + _STANDS_OUT if is_hasty else 0
        places, heights = function.peaks(self._rows(mates), self._term_weights, _PEAKS_RESCORED[effort], at_least)
        if not len(heights):
            return []
        places = places[heights >= _RESCORED_FROM[effort] * heights[0]] @ reflections.frame.T
        llgs = self.quick_llgs([(mates * reflections.shift_factors(place)).sum(axis=0) for place in places])
        found = [
            Placement(shifted(copies, place - pivot), llg, tfz)
            for place, llg, tfz in zip(places, llgs.tolist(), heights.tolist())
        ]
        return sorted(found, key=lambda placement: -placement.llg)

    def tfz(self, copy: Copy) -> tuple[float, float]:
        function = self.data.translation_function(self._has_fixed_part)
        if function.is_flat:
            return np.nan, np.nan
        mates, pivot = self._mates([copy])
        rows = self._rows(mates * self.data.reflections.shift_factors(pivot))
        return function.tfz_here(rows, self._term_weights), function.chance_tfz

    def refine(self, copies: Sequence[Copy]) -> tuple[Placement, float]:
        """Refine with σA held at its value for the start. Returns the result, and the LLG at the start."""
        data, likelihood = self.data, self.likelihood
        f_calc = data.f_calc(copies, self._spacegroup)
        rms = data.bin_rms(np.abs(f_calc) ** 2)
        start = likelihood.fit_sigma_a(f_calc / rms)
        sigma_a = np.maximum(start.sigma_a, _LEAST_REFINING_SIGMA_A * likelihood.usual_sigma_a)

        def target(f_calc: ComplexArray) -> tuple[float, ComplexArray]:
            llg, gradient = likelihood.llg_and_gradient(f_calc / rms, sigma_a)
            return llg, gradient / rms

        bodies = [(data.transform(model), motion) for model, motion in copies]
        motions = RigidBodies(data.reflections, bodies, self._spacegroup, target).refine()
        refined = [Copy(copy.model, motion) for copy, motion in zip(copies, motions)]
        return Placement(refined, self.llg(refined)), start.llg

    @cached_property
    def _term_weights(self) -> Array:
        return self.data.translation_function(self._has_fixed_part).term_weights(self.expansion.curvature)

    def _mates(self, copies: Sequence[Copy]) -> tuple[ComplexArray, Array]:
        """Return each symmetry mate's part of Fcalc with the first copy's pivot moved to the origin, and that pivot."""
        data = self.data
        pivots = [motion.apply(data.transform(model).pivot) for model, motion in copies]
        mates = data.transform_values(copies[0].model, copies[0].motion.rotation)
        for (model, motion), pivot in zip(copies[1:], pivots[1:]):
            mates = mates + data.transform_values(model, motion.rotation) * data.reflections.shift_factors(
                pivot - pivots[0]
            )
        return mates * data.reflections.phase_shifts(self._spacegroup), pivots[0]

    def _rows(self, mates: ComplexArray) -> ComplexArray:
        """Return the rows of the translation function: each mate's σA Ecalc, and the fixed part's gradient."""
        rms = self.data.bin_rms((mates.real**2 + mates.imag**2).sum(axis=0))
        rows = mates * (_SEARCH_SIGMA_A * self.likelihood.usual_sigma_a / rms)
        return np.vstack([rows, self.expansion.gradient]) if self._has_fixed_part else rows


class AmplitudeFixedPart:
    """Searches run at low resolution, and what they find is finished and weighed at high resolution."""

    def __init__(self, data: Amplitudes, fixed: Sequence[Copy], spacegroup: str) -> None:
        self._data, self._fixed, self._spacegroup = data, fixed, spacegroup

    @cached_property
    def coarse(self) -> Unexplained:
        return Unexplained(self._data.coarse, self._fixed, self._spacegroup)

    @cached_property
    def fine(self) -> Unexplained:
        return Unexplained(self._data.fine, self._fixed, self._spacegroup)

    def quick_llg(self, copies: Sequence[Copy]) -> float:
        return float(self.coarse.quick_llgs([self._data.coarse.f_calc(copies, self._spacegroup)])[0])

    def is_promising(self, copies: Sequence[Copy], llg: float) -> bool:
        return llg >= _LLG_WORTH_REFINING

    def llg(self, copies: Sequence[Copy]) -> float:
        return self.fine.llg(copies)

    def tfz(self, copy: Copy) -> tuple[float, float]:
        return self.fine.tfz(copy)

    def search_translations(self, copies: Sequence[Copy], effort: Effort = Effort.USUAL) -> list[Placement]:
        return (self.fine if effort is Effort.THOROUGH else self.coarse).search_translations(copies, effort)

    def refine(self, copies: Sequence[Copy]) -> Placement:
        refined, _ = self.coarse.refine(copies)
        if refined.llg < _LLG_WORTH_FINISHING:
            return refined
        refined, start_llg = self.fine.refine(refined.copies)
        if refined.llg > _REFINED_AGAIN * start_llg:
            refined, _ = self.fine.refine(refined.copies)
        return refined

    def support(self, copies: Sequence[Copy], phasing: Sequence[Copy] | None = None) -> Support:
        data = self._data
        return omit_support(data.fine, self.fine.likelihood, copies, phasing or copies, data.cell, self._spacegroup)
