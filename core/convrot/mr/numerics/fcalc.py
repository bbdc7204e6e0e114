"""Fcalc: a placed model's structure factors at a set of reflections, and how they change as the model moves."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from convrot.arrays import Array, ComplexArray, IntArray
from convrot.crystal.operators import operators_of
from convrot.motion import Motion
from convrot.mr.numerics.fourier import phase_factors
from convrot.mr.numerics.transform import MolecularTransform

# Takes the gradient of a target with respect to Fcalc, (n,), and returns that for a turn and for a shift, (3,) each.
ChainRule = Callable[[ComplexArray], tuple[Array, Array]]


class ExpandedReflections:
    """A set of n reflections with their images under the m rotations S of a space group.

    With the scattering vector s = h S A for each operator (S, t), a model with the transform T, turned by R, has
    Fcalc(h) = Σ T(s R) exp(2πi (s·pivot + h·t)), but for a constant factor in a centred lattice.

    hkl       (n, 3)
    indices   (m, n, 3): h S
    vectors   (3, m n), in 1/Å: s
    s2        (n,), in 1/Å²: 1/d²
    frame     (3, 3): the orthogonalization matrix, whose inverse is A
    """

    def __init__(self, hkl: IntArray, frame: Array, spacegroup: str) -> None:
        self.hkl, self.frame = hkl, frame
        self.indices = hkl @ operators_of(spacegroup).rotations
        vectors = self.indices.reshape(-1, 3) @ np.linalg.inv(frame)
        self.vectors: np.ndarray = np.ascontiguousarray(vectors.T, np.float32)
        self.s2 = (self.vectors[:, : len(hkl)] ** 2).sum(axis=0)
        self._phase_shifts: dict[str, ComplexArray] = {}

    def phase_shifts(self, spacegroup: str) -> ComplexArray:
        """Return exp(2πi h·t), (m, n). Nothing else tells P 21 21 21 from P 2 2 2."""
        if spacegroup not in self._phase_shifts:
            self._phase_shifts[spacegroup] = phase_factors(operators_of(spacegroup).shifts @ self.hkl.T)
        return self._phase_shifts[spacegroup]

    def transform_values(self, transform: MolecularTransform, rotation: Array) -> ComplexArray:
        """Return T(s R), (m, n): each symmetry mate's part of Fcalc, before any shift."""
        return transform.at(self.vectors, rotation).reshape(-1, len(self.hkl))

    def shift_factors(self, shift: Array) -> ComplexArray:
        """Return exp(2πi s·shift), (m, n), for a shift in Å."""
        return phase_factors(shift.astype(np.float32) @ self.vectors).reshape(-1, len(self.hkl))

    def mate_factors(self, transform: MolecularTransform, motion: Motion) -> ComplexArray:
        """Return each symmetry mate's part of Fcalc, (m, n), before the space group's phase shifts."""
        return self.transform_values(transform, motion.rotation) * self.shift_factors(motion.apply(transform.pivot))

    def f_calc(self, transform: MolecularTransform, motion: Motion, spacegroup: str) -> ComplexArray:
        """Return Fcalc, (n,), of the model placed by `motion`."""
        return (self.mate_factors(transform, motion) * self.phase_shifts(spacegroup)).sum(axis=0)

    def f_calc_and_chain_rule(
        self, transform: MolecularTransform, motion: Motion, spacegroup: str
    ) -> tuple[ComplexArray, ChainRule]:
        """Return Fcalc, (n,), and a function that takes g and differentiates Re Σ g* Fcalc.

        That function returns the gradient for a turn about the pivot, per radian, and for a shift, per Å.
        """
        values, slopes = transform.with_slopes(self.vectors, motion.rotation)
        phases = self.shift_factors(motion.apply(transform.pivot)) * self.phase_shifts(spacegroup)

        def chain_rule(gradient: ComplexArray) -> tuple[Array, Array]:
            weights = (gradient.conj() * phases).ravel()
            moments = (slopes * weights).real @ self.vectors.T
            torque = (moments - moments.T)[[1, 2, 0], [2, 0, 1]]
            return torque.astype(float), -2 * np.pi * (self.vectors @ (values * weights).imag).astype(float)

        return (values.reshape(phases.shape) * phases).sum(axis=0), chain_rule
