"""The smallest angle between every two of many rotations, under symmetry.

A cubic self-rotation peak has 1,152 mates. But once all rotations are folded into one small region and grouped into
tight blocks, only a few dozen operators can matter between two blocks.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from convrot.arrays import Array, IntArray
from convrot.conventions import to_matrix
from convrot.crystal.symmetry import Symmetry

_BLOCK = 100
_ANY_ROTATION = (11.0, 23.0, 7.0)  # on no symmetry element


def smallest_angles(matrices: Array, symmetry: Symmetry) -> Array:
    """Return the smallest angle (n, n), in degrees, between any mates of each two of the matrices (n, 3, 3)."""
    reference = to_matrix(_ANY_ROTATION, "ccp4").ravel()
    folded = np.empty((len(matrices), 9))
    for start in range(0, len(matrices), _BLOCK):
        mates = _mates(matrices[start : start + _BLOCK], symmetry)
        folded[start : start + _BLOCK] = mates[np.arange(len(mates)), (mates @ reference).argmax(axis=1)]
    blocks = list(_blocks(folded, np.arange(len(folded))))
    middles = [int((folded[rows] @ folded[rows].mean(axis=0)).argmax()) for rows in blocks]
    centres = np.array([folded[rows[middle]] for rows, middle in zip(blocks, middles)])
    radii = np.array([_angles(folded[rows] @ centre).max() for rows, centre in zip(blocks, centres)])
    angles = np.empty((len(folded), len(folded)))
    for n, rows in enumerate(blocks):
        mates = _mates(folded[rows], symmetry)
        apart = _angles(centres @ mates[middles[n]].T)
        for m, columns in enumerate(blocks[: n + 1]):
            near = apart[m] <= apart[m].min() + 2 * (radii[n] + radii[m]) + 1e-3
            traces = mates[:, near].reshape(-1, 9) @ folded[columns].T
            block = _angles(traces.reshape(len(rows), -1, len(columns)).max(axis=1)).round(5)
            block = np.minimum(block, block.T) if m == n else block
            angles[np.ix_(rows, columns)], angles[np.ix_(columns, rows)] = block, block.T
    np.fill_diagonal(angles, 0)
    return angles


def _mates(matrices: Array, symmetry: Symmetry) -> Array:
    return symmetry.related(matrices.reshape(-1, 3, 3)).reshape(len(matrices), -1, 9)


def _angles(traces: Array) -> Array:
    """Return the angles κ between rotations A and B, in degrees, from the trace of AᵀB, which is 3 - 4 sin²(κ/2)."""
    return 2 * np.degrees(np.arcsin(np.sqrt(np.clip((3 - traces) / 4, 0, 1))))


def _blocks(points: Array, rows: IntArray) -> Iterator[IntArray]:
    """Yield the rows in small, tight blocks, by halving them again and again across their widest spread."""
    if len(rows) <= _BLOCK:
        yield rows
    else:
        order = rows[np.argsort(points[rows, points[rows].var(axis=0).argmax()])]
        for half in np.array_split(order, 2):
            yield from _blocks(points, half)
