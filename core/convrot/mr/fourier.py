"""Fourier sums between a small box of density and just those indices that are wanted, one axis at a time.

A molecule fills little of its cell, so three matrix products cost far less than a transform of the whole cell.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from convrot.arrays import Array


def waves(frequencies: Array, positions: Array) -> Any:
    """exp(2πi f x), with a row for each frequency."""
    return np.exp(2j * np.pi * np.outer(frequencies, positions)).astype(np.complex64)


def summed(values: Any, matrices: Sequence[Any]) -> Any:
    """result[h, k, l] = Σ X[h, x] Y[k, y] Z[l, z] values[x, y, z]."""
    x, y, z = matrices
    return np.tensordot(x, y @ np.tensordot(values.astype(np.complex64, copy=False), z.T, 1), 1)


def phase_factors(turns: Any) -> Any:
    """exp(2πi turns), in single precision, which is several times as fast."""
    angles = (turns - np.rint(turns)).astype(np.float32)
    angles *= np.float32(2 * np.pi)
    factors = np.empty(angles.shape, np.complex64)
    factors.real, factors.imag = np.cos(angles), np.sin(angles)
    return factors


def interpolated(table: Any, points: Any, with_slopes: bool = False) -> list[Any]:
    """The values at (3, n) points, which count grid steps and lie inside; and if wanted, the slope along each axis."""
    corner = np.floor(points)
    x, y, z = (points - corner).astype(np.float32, copy=False)
    _, rows, columns = table.shape
    i, j, k = corner.astype(np.intp)
    index, flat = (i * rows + j) * columns + k, table.ravel()
    near, steps = [], []
    for offset in (0, columns, rows * columns, (rows + 1) * columns):
        first = flat[offset:].take(index)
        steps.append(flat[offset + 1 :].take(index) - first)
        near.append(first + z * steps[-1])
    rises = near[1] - near[0], near[3] - near[2]
    low, high = near[0] + y * rises[0], near[2] + y * rises[1]
    values = low + x * (high - low)
    if not with_slopes:
        return [values]
    below, above = steps[0] + y * (steps[1] - steps[0]), steps[2] + y * (steps[3] - steps[2])
    return [values, high - low, rises[0] + x * (rises[1] - rises[0]), below + x * (above - below)]


def fast_length(at_least: float) -> int:
    """The next length with no prime factor over 5."""
    length = max(int(np.ceil(at_least)), 1)
    while 30**12 % length:
        length += 1
    return length


def highest_peaks(values: Any, count: int) -> tuple[Array, Array]:
    """The top local maxima of a periodic grid, as fractions of it, and their heights. A parabola refines each."""
    flat, shape = values.ravel(), np.array(values.shape)
    candidates = np.flatnonzero(flat >= 0.6 * flat.max() + 0.4 * flat.mean())
    candidates = candidates[np.argsort(-flat[candidates], kind="stable")[: 40 * count]]
    points, heights = np.array(np.unravel_index(candidates, values.shape)), flat[candidates]
    before, after = (
        np.array([values[tuple((points + step[:, None]) % shape[:, None])] for step in sign * np.eye(3, dtype=int)])
        for sign in (-1, 1)
    )
    tops = np.flatnonzero((heights >= np.maximum(before, after)).all(axis=0))[:count]
    vertex = (after - before) / np.maximum(2 * (2 * heights - before - after), 1e-30)
    return ((points + vertex).T / shape)[tops], heights[tops]
