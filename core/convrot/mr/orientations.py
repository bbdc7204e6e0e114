"""The likely orientations of a search model, from the amplitudes alone or beside a part that is placed."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, ComplexArray
from convrot.crystal.operators import operators_of
from convrot.files.models.reading import positions
from convrot.mr.data.amplitudes import ResolutionRange
from convrot.mr.models.search_models import SearchModel
from convrot.mr.numerics.likelihood import sigma_a_curve
from convrot.mr.numerics.model_density import COARSEST, shell_rms
from convrot.mr.numerics.rotation_function import SphericalShells, highest_rotations, patterson_map
from convrot.mr.targets.amplitude_target import Unexplained

_RADIUS = 2.2  # radii of gyration: longer Patterson vectors mostly lie between molecules
_HIGHEST_DEGREE = 64  # of the spherical harmonics; this bounds the time and the memory
_MOST_TRUNCATION = 1.5  # a large model is taken at a resolution that needs at most this many times that degree
_MODEL_ERROR = 0.9  # Å r.m.s., for weighting the resolution shells
_SHELLS = 16
_SAME_ORIENTATION = 4.0  # degrees
_PEAKS_PER_RESULT = 3  # this many peaks are rescored for each orientation that is wanted


class OrientationSearch:
    """One model's rotation function. The model's side is expanded once, and serves for every fixed part."""

    def __init__(self, model: SearchModel, data: ResolutionRange, spacegroup: str) -> None:
        self._model, self._data = model, data
        frame, points = data.reflections.frame, positions(model.atoms)
        self._point_group = frame @ operators_of(spacegroup).rotations @ np.linalg.inv(frame)
        radius = max(_RADIUS * float(np.sqrt(model.trace.var(axis=0).sum())), 3 * data.d_min)
        self._d_min = max(data.d_min, 2 * np.pi * radius / (_MOST_TRUNCATION * _HIGHEST_DEGREE))
        degree = min(2 * int(np.pi * radius / self._d_min), _HIGHEST_DEGREE)
        self._shells = SphericalShells(np.arange(self._d_min, radius, self._d_min / 2.2), degree)
        self._model_harmonics = self._expand_model(np.ptp(points, axis=0) + radius + self._d_min)

    def orientations(self, unexplained: Unexplained, count: int) -> Array:
        """Return up to `count` rotations, (n, 3, 3), the likeliest first. No two are symmetry mates."""
        reflections = self._data.reflections
        # This is how the likelihood rises with the variance that a molecule in an unknown place adds.
        gradient, curvature = unexplained.expansion
        weights = (curvature + np.abs(gradient) ** 2) * self._weights(reflections.s2)
        weights -= weights.mean()
        is_used = reflections.s2 <= self._d_min**-2
        indices = reflections.indices[:, is_used]
        patterson = patterson_map(indices.reshape(-1, 3), np.tile(weights[is_used], len(indices)))
        overlap = self._shells.overlap(self._shells.harmonics(patterson, reflections.frame), self._model_harmonics)
        peaks, _ = highest_rotations(overlap, _PEAKS_PER_RESULT * count * len(self._point_group))
        rotations = self._distinct(peaks, _PEAKS_PER_RESULT * count)
        # The harmonics hold only the shorter vectors and the lower degrees. The model's transform holds everything.
        scores = [self._rescore(rotation, weights) for rotation in rotations]
        return rotations[np.argsort(scores)[::-1][:count]]

    def _rescore(self, rotation: Array, weights: Array) -> float:
        mates = self._data.reflections.transform_values(self._data.transform(self._model), rotation)
        intensities = (mates.real**2 + mates.imag**2).sum(axis=0)
        return float(weights @ (intensities / self._data.bin_rms(intensities) ** 2))

    def _distinct(self, rotations: Array, count: int) -> Array:
        """Keep the first of each set of rotations that are alike under the crystal's symmetry."""
        least_trace = 1 + 2 * np.cos(np.radians(_SAME_ORIENTATION))
        kept = np.empty((0, 9))
        for rotation in rotations:
            if not (kept @ (self._point_group @ rotation).reshape(-1, 9).T > least_trace).any():
                kept = np.vstack([kept, rotation.ravel()])
                if len(kept) == count:
                    break
        return kept.reshape(-1, 3, 3)

    def _expand_model(self, box: Array) -> ComplexArray:
        """Expand the Patterson map of the model alone, in a box so wide that no vector reaches a neighbour."""
        top = (box / self._d_min).astype(int)
        indices = np.mgrid[-top[0] : top[0] + 1, -top[1] : top[1] + 1, : top[2] + 1].reshape(3, -1).T
        s2 = ((indices / box) ** 2).sum(axis=1)
        is_used = (s2 <= self._d_min**-2) & (s2 >= COARSEST**-2)
        indices, s2 = indices[is_used], s2[is_used]
        vectors: np.ndarray = np.ascontiguousarray((indices / box).T, np.float32)
        amplitudes = np.abs(self._data.transform(self._model).at(vectors, np.eye(3)))
        e_squared = (amplitudes / shell_rms(amplitudes, (np.sqrt(s2) * self._d_min * _SHELLS).astype(int))) ** 2
        return self._shells.harmonics(patterson_map(indices, e_squared - 1), np.diag(box))

    def _weights(self, s2: Array) -> Array:
        return sigma_a_curve(s2, _MODEL_ERROR * min(1, self._data.d_min / 3)) ** 2
