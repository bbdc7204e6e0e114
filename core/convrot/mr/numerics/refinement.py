"""Rigid-body refinement of several bodies together: six parameters each, by BFGS on analytic gradients."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from convrot.arrays import Array, ComplexArray
from convrot.conventions.matrix import turn
from convrot.motion import Motion
from convrot.mr.numerics.fcalc import ExpandedReflections
from convrot.mr.numerics.transform import MolecularTransform

# Takes Fcalc, (n,), and returns the value to maximise and its gradient g: the value changes by Re Σ g* ΔF.
TargetFunction = Callable[[ComplexArray], tuple[float, ComplexArray]]

# How far the atoms of any one body move in a step, as fractions of the resolution.
_FIRST_STEP, _LONGEST_STEP, _CONVERGED = 0.1, 0.3, 0.004
_MOST_EVALUATIONS = 30


class RigidBodies:
    """A target as a function of (bodies, 6) parameters: a turn about each body's pivot, then its shift.

    All six are in Å. A turn is measured by how far it moves the atoms, so that one step length suits all of them.
    """

    def __init__(
        self,
        reflections: ExpandedReflections,
        bodies: Sequence[tuple[MolecularTransform, Motion]],
        spacegroup: str,
        target: TargetFunction,
    ) -> None:
        self._reflections, self._bodies, self._spacegroup, self._target = reflections, bodies, spacegroup, target
        self._to_radians = [start.rotation @ np.linalg.inv(transform.lever_arms) for transform, start in bodies]

    def motions(self, parameters: Array) -> list[Motion]:
        """Return where the parameters place each body."""
        motions = []
        for (transform, start), to_radians, own in zip(self._bodies, self._to_radians, parameters.reshape(-1, 6)):
            vector = to_radians @ own[:3]
            angle = float(np.linalg.norm(vector))
            rotation = turn(vector / angle, np.degrees(angle)) if angle else np.eye(3)
            motions.append(Motion.about(rotation, start.apply(transform.pivot), own[3:]) @ start)
        return motions

    def value_and_gradient(self, parameters: Array) -> tuple[float, Array]:
        """Return the target and its gradient, (6 bodies,). The gradient is exact for small turns."""
        parts = [
            self._reflections.f_calc_and_chain_rule(transform, motion, self._spacegroup)
            for (transform, _), motion in zip(self._bodies, self.motions(parameters))
        ]
        value, by_f_calc = self._target(np.sum([f_calc for f_calc, _ in parts], axis=0))
        gradient = []
        for (_, chain_rule), to_radians in zip(parts, self._to_radians):
            torque, force = chain_rule(by_f_calc)
            gradient += [torque @ to_radians, force]
        return value, np.concatenate(gradient)

    def refine(self) -> list[Motion]:
        """Return the nearby placements at which the target peaks."""
        d_min, size = float(self._reflections.s2.max()) ** -0.5, 6 * len(self._bodies)
        here = np.zeros(size)
        value, gradient = self.value_and_gradient(here)
        inverse_hessian = np.eye(size) * _FIRST_STEP * d_min / max(_longest(gradient), 1e-9)
        step = inverse_hessian @ gradient
        for evaluation in range(_MOST_EVALUATIONS):
            if _longest(step) < _CONVERGED * d_min:
                break
            step *= min(1, _LONGEST_STEP * d_min / _longest(step))
            new_value, new_gradient = self.value_and_gradient(here + step)
            change = gradient - new_gradient
            if (curvature := change @ step) > 0:
                if evaluation == 0:  # the first step's length was a guess, and has now shown the right scale
                    inverse_hessian = np.eye(size) * (step @ step) / curvature
                shear = np.eye(size) - np.outer(step, change) / curvature
                inverse_hessian = shear @ inverse_hessian @ shear.T + np.outer(step, step) / curvature
            if new_value > value:
                here, value, gradient = here + step, new_value, new_gradient
                step = inverse_hessian @ gradient
            else:
                step = step * 0.35
        return self.motions(here)


def _longest(step: Array) -> float:
    """Return the largest length that any one body's six parameters have."""
    return float(np.linalg.norm(step.reshape(-1, 6), axis=1).max())
