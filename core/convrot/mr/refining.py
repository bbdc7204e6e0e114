"""Rigid-body refinement: six parameters, by BFGS on analytic gradients."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.conventions.matrix import turn
from convrot.motion import Motion
from convrot.mr.terms import Terms
from convrot.mr.transform import Transform

_FIRST_STEP, _LONGEST_STEP, _DONE = 0.4, 1.0, 0.015  # Å that the atoms move
_MOST_EVALUATIONS = 25


def refined(
    terms: Terms, transform: Transform, start: Motion, spacegroup: str, target: Callable[[Any], tuple[float, Any]]
) -> Motion:
    """The nearby motion at which `target` peaks. That takes F, and gives its value and its pull on F."""
    pivot = start.apply(transform.pivot)
    to_turn = start.rotation @ np.linalg.inv(transform.levers)  # so that all six parameters are in Å

    def moved(parameters: Array) -> Motion:
        vector = to_turn @ parameters[:3]
        angle = float(np.linalg.norm(vector))
        rotation = turn(vector / angle, np.degrees(angle)) if angle else np.eye(3)
        return Motion.about(rotation, pivot, parameters[3:]) @ start

    def evaluated(parameters: Array) -> tuple[float, Array]:
        factors, gradient = terms.factors_and_gradient(transform, moved(parameters), spacegroup)
        value, pull = target(factors)
        torque, force = gradient(pull)
        return value, np.concatenate([torque @ to_turn, force])

    here = np.zeros(6)
    value, slope = evaluated(here)
    inverse_hessian = np.eye(6) * _FIRST_STEP / max(float(np.linalg.norm(slope)), 1e-9)
    step = inverse_hessian @ slope
    for _ in range(_MOST_EVALUATIONS):
        length = float(np.linalg.norm(step))
        if length < _DONE:
            break
        step *= min(1, _LONGEST_STEP / length)
        new_value, new_slope = evaluated(here + step)
        change = slope - new_slope
        if (curvature := change @ step) > 0:
            shear = np.eye(6) - np.outer(step, change) / curvature
            inverse_hessian = shear @ inverse_hessian @ shear.T + np.outer(step, step) / curvature
        if new_value > value:
            here, value, slope = here + step, new_value, new_slope
            step = inverse_hessian @ slope
        else:
            step = step * 0.35
    return moved(here)
