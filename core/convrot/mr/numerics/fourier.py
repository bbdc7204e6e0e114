"""Fourier sums, interpolation and peak picking on grids, in single precision."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array, ComplexArray


def fourier_matrix(frequencies: Array, positions: Array) -> ComplexArray:
    """Return exp(2πi f x), with a row for each frequency f and a column for each position x."""
    return np.exp(2j * np.pi * np.outer(frequencies, positions)).astype(np.complex64)


def separable_sum(values: np.ndarray, matrices: Sequence[ComplexArray]) -> ComplexArray:
    """Return result[h, k, l] = Σ X[h, x] Y[k, y] Z[l, z] values[x, y, z], for the three matrices X, Y and Z.

    A molecule fills little of its cell, so three matrix products cost far less than an FFT of the whole cell.
    """
    x, y, z = matrices
    return np.tensordot(x, y @ np.tensordot(values.astype(np.complex64, copy=False), z.T, 1), 1)


def phase_factors(turns: Array) -> ComplexArray:
    """Return exp(2πi turns). Sine and cosine in single precision are several times as fast as numpy's exp."""
    angles = (turns - np.rint(turns)).astype(np.float32)
    angles *= np.float32(2 * np.pi)
    factors = np.empty(angles.shape, np.complex64)
    factors.real, factors.imag = np.cos(angles), np.sin(angles)
    return factors


def interpolate(table: np.ndarray, points: Array, with_slopes: bool = False) -> list[np.ndarray]:
    """Interpolate a 3-D table linearly at (3, n) points, which count grid steps and must lie inside it.

    Returns a list that holds the values, (n,), and if wanted the slope along each of the three axes.
    """
    corner = np.floor(points)
    x, y, z = (points - corner).astype(np.float32, copy=False)
    _, rows, columns = table.shape
    i, j, k = corner.astype(np.intp)
    index, flat = (i * rows + j) * columns + k, table.ravel()
    along_z, z_slopes = [], []
    for offset in (0, columns, rows * columns, (rows + 1) * columns):
        first = flat[offset:].take(index)
        z_slopes.append(flat[offset + 1 :].take(index) - first)
        along_z.append(first + z * z_slopes[-1])
    y_slopes = along_z[1] - along_z[0], along_z[3] - along_z[2]
    low, high = along_z[0] + y * y_slopes[0], along_z[2] + y * y_slopes[1]
    values = low + x * (high - low)
    if not with_slopes:
        return [values]
    below, above = z_slopes[0] + y * (z_slopes[1] - z_slopes[0]), z_slopes[2] + y * (z_slopes[3] - z_slopes[2])
    return [values, high - low, y_slopes[0] + x * (y_slopes[1] - y_slopes[0]), below + x * (above - below)]


def is_five_smooth(number: int) -> bool:
    """Return whether a number has no prime factor over 5, which makes an FFT of that length fast."""
    for factor in (2, 3, 5):
        while number % factor == 0:
            number //= factor
    return number == 1


def fast_fft_length(at_least: float) -> int:
    """Return the shortest length, of at least this many points, whose FFT is fast."""
    length = max(int(np.ceil(at_least)), 1)
    while not is_five_smooth(length):
        length += 1
    return length


def highest_peaks(values: Array, count: int, above: float = 0.6) -> tuple[Array, Array]:
    """Find the highest local maxima of a periodic 3-D grid, highest first. A parabola refines each position.

    Only points `above` that fraction of the way from the grid's mean to its top are looked at.
    Returns the positions as fractions of the grid, (n, 3), and the heights, (n,).
    """
    flat, shape = values.ravel(), np.array(values.shape)
    candidates = np.flatnonzero(flat >= above * flat.max() + (1 - above) * flat.mean())
    candidates = candidates[np.argsort(-flat[candidates], kind="stable")[: 40 * count]]
    points, heights = np.array(np.unravel_index(candidates, values.shape)), flat[candidates]
    before, after = (
        np.array([values[tuple((points + step[:, None]) % shape[:, None])] for step in sign * np.eye(3, dtype=int)])
        for sign in (-1, 1)
    )
    tops = np.flatnonzero((heights >= np.maximum(before, after)).all(axis=0))[:count]
    points, heights, before, after = points[:, tops], heights[tops], before[:, tops], after[:, tops]
    vertex = (after - before) / np.maximum(2 * (2 * heights - before - after), 1e-30)
    return (points + vertex).T / shape, heights
