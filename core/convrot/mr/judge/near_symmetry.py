"""The motions that lay a molecule nearly on itself. Each gives a wrong placement that explains much of the data."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.conventions.matrix import turn
from convrot.motion import Motion

_ROD = 3.0  # times as long as it is wide
_SPIN_STEP = 20  # degrees
_NEARLY = 2.5  # Å r.m.s.
_MOST_REGISTERS = 8
_LONGEST_REPEAT = 80  # residues


def rod_spins(trace: Array) -> list[Motion]:
    """Return the turns of a rod about its long axis, either way up; none unless the (n, 3) points make a rod."""
    variances, axes = np.linalg.eigh(np.cov(trace.T, bias=True))
    if not variances[2] > _ROD**2 * variances[1]:
        return []
    spins = [
        turn(axes[:, 2], angle) @ turn(axes[:, 1], flip) for flip in (0, 180) for angle in range(0, 360, _SPIN_STEP)
    ]
    return [Motion.about(spin, trace.mean(axis=0)) for spin in spins[1:]]


def register_shifts(trace: Array) -> list[Motion]:
    """Return the motions that slide a helix or a repeat protein along its own sequence, in both directions."""
    found = []
    for step in range(1, min(len(trace) // 2, _LONGEST_REPEAT) + 1):
        start, end = trace[:-step], trace[step:]
        u, _, vt = np.linalg.svd((end - end.mean(axis=0)).T @ (start - start.mean(axis=0)))
        rotation = u * (1, 1, np.linalg.det(u @ vt)) @ vt
        motion = Motion(rotation, end.mean(axis=0) - rotation @ start.mean(axis=0))
        if ((motion.apply(start) - end) ** 2).sum(axis=1).mean() < _NEARLY**2:
            found += [motion, motion.inverse()]
    return found[: 2 * _MOST_REGISTERS]
