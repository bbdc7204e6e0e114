"""Searching, refining and weighing a copy against amplitudes alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.motion import Motion
from convrot.mr.amplitudes import Amplitudes, Band
from convrot.mr.fit import Effort, Place
from convrot.mr.refining import refined
from convrot.mr.search_models import Copy, SearchModel
from convrot.mr.support import Support, omit_support

_RESCORED = {"hasty": 3, "usual": 6, "thorough": 20}  # peaks of a search
_RESCORED_FROM = 0.75  # of the top peak's height
_TRIAL_SCALES = np.array([0.2, 0.45], np.float32)[:, None, None]  # of σA, for a first look
_SEARCH_SCALE = 0.4

# Log-likelihood gains, set on wrong orientations in real crystals: see docs/checking-mr.md.
_WORTH_REFINING, _WORTH_FINISHING, _BEYOND_CHANCE = 18.0, 25.0, 60.0
_STANDS_OUT, _PEAK_BEYOND_CHANCE = 0.5, 3.0  # in σ above the highest that noise gives


class AmplitudeFit:
    margin = 1.05
    has_origin = is_box = False

    def __init__(self, data: Amplitudes) -> None:
        self.data, self.method, self.cell = data, data.method, data.cell
        self.parallel_shifts = data.pseudo_translations @ data.fine.terms.frame.T

    def score(self, copies: Sequence[Copy], fixed: Sequence[Copy], spacegroup: str) -> float:
        return self.data.score([*fixed, *copies], spacegroup)

    def inside(self, points: Array) -> Any:
        return np.ones(len(points), bool)

    def remainder(self, fixed: Sequence[Copy], spacegroup: str) -> AmplitudeRemainder:
        return AmplitudeRemainder(self.data, fixed, spacegroup)


class _Level:
    """The remainder in one band of resolution."""

    def __init__(self, band: Band, fixed: Sequence[Copy], spacegroup: str) -> None:
        self.band, self.likelihood, self.explained = band, band.likelihood, 0.0
        if fixed:
            part = band.normalised(band.factors(fixed, spacegroup))
            self.explained, sigma_a = self.likelihood.fitted(part)
            self.likelihood = self.likelihood.knowing(part, sigma_a)
        pull, curvature = self.likelihood.expansion()
        self._pull = [pull[None]] * bool(fixed)
        self.function = band.translation_function(bool(fixed))
        self.weights = self.function.weights(curvature)

    def rows(self, mates: Any) -> Any:
        """For the translation function, from each symmetry mate's terms."""
        scale = _SEARCH_SCALE * self.likelihood.usual / self.band.rms((mates.real**2 + mates.imag**2).sum(axis=0))
        return np.concatenate([mates * scale, *self._pull])

    def first_look(self, factors: Any) -> Array:
        """A rough gain for each row of F."""
        parts = np.array([self.band.normalised(each) for each in factors])
        return self.likelihood.gain(parts, _TRIAL_SCALES * self.likelihood.usual).max(axis=0)


class AmplitudeRemainder:
    def __init__(self, data: Amplitudes, fixed: Sequence[Copy], spacegroup: str) -> None:
        self._data, self._fixed, self._group = data, fixed, spacegroup
        self._coarse = _Level(data.coarse, fixed, spacegroup)

    @cached_property
    def _fine(self) -> _Level:
        return _Level(self._data.fine, self._fixed, self._group)

    @property
    def explained(self) -> float:
        return self._fine.explained

    def at(self, model: SearchModel, motion: Motion) -> Place:
        factors = self._coarse.band.factors([Copy(model, motion)], self._group)
        return Place(motion, float(self._coarse.first_look([factors])[0]), np.nan)

    def searched(self, model: SearchModel, rotation: Array, effort: Effort = "usual") -> list[Place]:
        level = self._fine if effort == "thorough" else self._coarse
        terms, transform = level.band.terms, level.band.transform(model)
        if level.function.is_flat:
            place = self.at(model, Motion.about(rotation, model.centre))
            return [place._replace(peak=float(np.sqrt(2 * max(place.gain, 0))))]
        mates = level.band.turned(model, rotation) * terms.screws(self._group)
        at_least = level.function.noise + _STANDS_OUT if effort == "hasty" else -np.inf
        places, peaks = level.function.peaks(level.rows(mates), level.weights, _RESCORED[effort], at_least)
        if not len(peaks):
            return []
        pivots = places[peaks >= _RESCORED_FROM * peaks[0]] @ terms.frame.T
        gains = level.first_look([(mates * terms.shifts(pivot)).sum(axis=0) for pivot in pivots])
        found = [
            Place(Motion(rotation, pivot - rotation @ transform.pivot), gain, peak)
            for pivot, gain, peak in zip(pivots, gains.tolist(), peaks.tolist())
        ]
        return sorted(found, key=lambda place: -place.gain)

    def effort_for(self, place: Place) -> Effort:
        return "thorough" if place.gain > _WORTH_FINISHING and not place.is_supported else "usual"

    def is_promising(self, model: SearchModel, place: Place) -> bool:
        return place.gain >= _WORTH_REFINING

    def support(self, copies: Sequence[Copy], phasing: Sequence[Copy] | None = None) -> Support:
        return omit_support(
            self._fine.band, self._fine.likelihood, copies, phasing or copies, self._data.cell, self._group
        )

    def refined(self, model: SearchModel, place: Place) -> Place:
        motion, gain = self._refined(self._coarse, model, place.motion)
        if gain < _WORTH_FINISHING:
            return Place(motion, gain, place.peak)
        motion, gain = self._refined(self._fine, model, motion)
        peak = self._height(self._fine, model, motion)
        # An orientation alone can gain much, as that of a coiled coil does: the place must stand out too.
        stands_out = not peak < self._fine.function.noise + _PEAK_BEYOND_CHANCE
        return Place(motion, gain, peak, gain > _BEYOND_CHANCE and stands_out)

    def _refined(self, level: _Level, model: SearchModel, motion: Motion) -> tuple[Motion, float]:
        band, likelihood = level.band, level.likelihood
        factors = band.factors([Copy(model, motion)], self._group)
        rms = band.rms(np.abs(factors) ** 2)
        sigma_a = np.maximum(likelihood.fitted(factors / rms)[1], 0.15 * likelihood.usual)

        def target(factors: Any) -> tuple[float, Any]:
            gain, pull = likelihood.gain_and_pull(factors / rms, sigma_a)
            return gain, pull / rms

        motion = refined(band.terms, band.transform(model), motion, self._group, target)
        return motion, likelihood.fitted(band.normalised(band.factors([Copy(model, motion)], self._group)))[0]

    def _height(self, level: _Level, model: SearchModel, motion: Motion) -> float:
        """The peak that a search with the refined orientation would have there."""
        if level.function.is_flat:
            return np.nan
        terms, transform = level.band.terms, level.band.transform(model)
        mates = terms.turned(transform, motion.rotation) * terms.shifts(motion.apply(transform.pivot))
        return level.function.height(level.rows(mates * terms.screws(self._group)), level.weights)
