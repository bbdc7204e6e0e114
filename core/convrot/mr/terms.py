"""A placed model's structure factors at a set of reflections, and how they change as it moves."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.motion import Motion
from convrot.mr.fourier import phase_factors
from convrot.mr.settings import operators_of
from convrot.mr.transform import Transform


class Terms:
    """With q = h S A for each operator (S, t), F(h) = Σ T(q R) exp(2πi (q·pivot + h·t))."""

    def __init__(self, hkl: Any, frame: Array, spacegroup: str) -> None:
        self.hkl, self.frame = hkl, frame
        self.indices = hkl @ operators_of(spacegroup).rotations  # (operators, n, 3)
        self.vectors = np.ascontiguousarray((self.indices.reshape(-1, 3) @ np.linalg.inv(frame)).T, np.float32)
        self.s2 = (self.vectors[:, : len(hkl)] ** 2).sum(axis=0)
        self._screws: dict[str, Any] = {}

    def screws(self, spacegroup: str) -> Any:
        """exp(2πi h·t), (operators, n): all that tells P 21 21 21 from P 2 2 2."""
        if spacegroup not in self._screws:
            self._screws[spacegroup] = phase_factors(operators_of(spacegroup).shifts @ self.hkl.T)
        return self._screws[spacegroup]

    def turned(self, transform: Transform, rotation: Array) -> Any:
        """Each operator's T, (operators, n)."""
        return transform.at(self.vectors, rotation).reshape(-1, len(self.hkl))

    def shifts(self, pivot: Array) -> Any:
        return phase_factors(pivot.astype(np.float32) @ self.vectors).reshape(-1, len(self.hkl))

    def factors(self, transform: Transform, motion: Motion, spacegroup: str) -> Any:
        terms = self.turned(transform, motion.rotation) * self.shifts(motion.apply(transform.pivot))
        return (terms * self.screws(spacegroup)).sum(axis=0)

    def factors_and_gradient(
        self, transform: Transform, motion: Motion, spacegroup: str
    ) -> tuple[Any, Callable[[Any], tuple[Array, Array]]]:
        """F, and for any p the gradient of Re Σ p* F: for a turn about the pivot, in radians, and for a shift."""
        values, slopes = transform.with_slopes(self.vectors, motion.rotation)
        phases = self.shifts(motion.apply(transform.pivot)) * self.screws(spacegroup)

        def gradient(pull: Any) -> tuple[Array, Array]:
            weights = (pull.conj() * phases).ravel()
            moments = (slopes * weights).real @ self.vectors.T
            torque = (moments - moments.T)[[1, 2, 0], [2, 0, 1]]
            return torque.astype(float), -2 * np.pi * (self.vectors @ (values * weights).imag).astype(float)

        return (values.reshape(phases.shape) * phases).sum(axis=0), gradient
