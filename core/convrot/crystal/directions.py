"""The simple lattice direction that an axis lies along, if there is one."""

from __future__ import annotations

from itertools import product

import numpy as np

from convrot.arrays import Array

_WITHIN = 2.0  # degrees
_EDGES: dict[tuple[int, ...], str] = {(1, 0, 0): "a", (0, 1, 0): "b", (0, 0, 1): "c"}
# The simplest first, and of two opposite ones that whose first index is positive.
_SIMPLE = sorted((each for each in product(range(-2, 3), repeat=3) if each > (0, 0, 0)), key=lambda u: np.abs(u).sum())


def lattice_direction(direction: Array, frame: Array) -> str:
    """Such as 'c [0 0 1], 0.3° off'; or '' if none is near. `frame` is the cell's B."""
    vectors = np.vstack([_SIMPLE @ frame.T, np.linalg.inv(frame)])
    names = [f"{_EDGES.get(each, '')} [{' '.join(map(str, each))}]".lstrip() for each in _SIMPLE] + ["a*", "b*", "c*"]
    off = np.degrees(np.arctan2(np.linalg.norm(np.cross(vectors, direction), axis=1), np.abs(vectors @ direction)))
    nearest = int(np.argmin(off.round(3)))
    return f"{names[nearest]}, {off[nearest]:.1f}° off" if off[nearest] <= _WITHIN else ""
