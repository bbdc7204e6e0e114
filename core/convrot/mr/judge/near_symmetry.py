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
_MOST_REVERSED_STEPS = 4
_LONGEST_REPEAT = 80  # residues


def is_rod(trace: Array) -> bool:
    """Return whether (n, 3) points make a rod, as a long helix or a coiled coil does."""
    variances = np.linalg.eigvalsh(np.cov(trace.T, bias=True))
    return bool(variances[2] > _ROD**2 * variances[1])


def rod_spins(trace: Array) -> list[Motion]:
    """Return the turns of a rod about its long axis, either way up; none unless the (n, 3) points make a rod."""
    if not is_rod(trace):
        return []
    axes = np.linalg.eigh(np.cov(trace.T, bias=True))[1]
    spins = [
        turn(axes[:, 2], angle) @ turn(axes[:, 1], flip) for flip in (0, 180) for angle in range(0, 360, _SPIN_STEP)
    ]
    return [Motion.about(spin, trace.mean(axis=0)) for spin in spins[1:]]


def register_shifts(trace: Array) -> list[Motion]:
    """Return the motions that slide a helix or a repeat protein along its own sequence, in both directions."""
    steps = range(1, min(len(trace) // 2, _LONGEST_REPEAT) + 1)
    slides = [motion for step in steps if (motion := _superposition(trace[:-step], trace[step:]))]
    return [each for motion in slides[:_MOST_REGISTERS] for each in (motion, motion.inverse())]


def reversals(trace: Array) -> list[Motion]:
    """Return the motions that lay a helix on itself the other way round, in a few registers."""
    if len(trace) < 4 * _MOST_REVERSED_STEPS:
        return []
    parts = [trace[step:] for step in range(_MOST_REVERSED_STEPS + 1)]
    parts += [trace[:-step] for step in range(1, _MOST_REVERSED_STEPS + 1)]
    return [motion for part in parts if (motion := _superposition(part, part[::-1]))]


def _superposition(start: Array, end: Array) -> Motion | None:
    """Return the motion that best lays (n, 3) points on as many others, unless it leaves them far apart."""
    motion = Motion.superposing(start, end)
    return motion if ((motion.apply(start) - end) ** 2).sum(axis=1).mean() < _NEARLY**2 else None
