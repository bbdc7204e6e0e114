"""The least-squares superposition of paired points by Kabsch's method, and what its rotation amounts to."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.motion import NO_TURN, Motion

_SURELY_A_TURN = 1.0  # degrees
_ROUNDING = 0.002  # Å, of a file's coordinates


def superposition(start: Array, end: Array) -> tuple[Motion, float]:
    """Return the motion that lays the points `start` (n, 3) best on `end`, and the r.m.s.d. in Å that is left."""
    motion = Motion.superposing(start, end)
    return motion, float(np.sqrt(((motion.apply(start) - end) ** 2).sum(axis=1).mean()))


def principal_spread(points: Array) -> Array:
    """Return the r.m.s. extent (3,) of the points along their principal axes, in Å, the largest first."""
    return np.asarray(np.linalg.svd(points - points.mean(axis=0), compute_uv=False) / len(points) ** 0.5)


def angular_uncertainty(points: Array, rmsd: float) -> float:
    """Return the turn, in degrees, that would move the points by `rmsd` Å about their longest axis."""
    return float(np.degrees((rmsd + _ROUNDING) / np.hypot(*principal_spread(points)[1:])))


def chance_turn(points: Array, rmsd: float) -> float:
    """Return three times the turn, in degrees, that scatter gives by chance. A smaller turn has no definite axis."""
    return float(np.clip(3 * angular_uncertainty(points, rmsd) / len(points) ** 0.5, NO_TURN, _SURELY_A_TURN))


def twist_and_tilt(rotation: Array, direction: Array) -> tuple[float, float]:
    """Split a rotation into a twist about the unit vector `direction` and a tilt of that vector, both in degrees.

    For a turn by κ about l, tan(twist / 2) = (l · direction) tan(κ / 2). The twist is right-handed, from -180 to 180.
    """
    cosines = from_matrix(rotation, "cosines")
    half = np.radians(cosines[3]) / 2
    twist = 2 * np.arctan2(cosines[:3] @ direction * np.sin(half), np.cos(half))
    turned = rotation @ direction
    tilt = np.arctan2(np.linalg.norm(np.cross(direction, turned)), direction @ turned)
    return float(np.degrees(twist)), float(np.degrees(tilt))
