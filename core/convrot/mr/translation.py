"""The translation function of Crowther and Blow: a sum over pairs of symmetry mates, at every shift in one FFT."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.mr.fourier import fast_length, highest_peaks

_SAMPLES = 3.2  # grid points in the finest spacing of the reflections


class TranslationFunction:
    """T(x) = 2 Re Σ w(h) P_i(h) P_j*(h) exp(2πi (h_i - h_j)·x), over reflections and pairs of rows i < j.

    A row is a symmetry mate of the moving model. With a fixed part, the last row is its pull, with h_j = 0 and w = 1.
    """

    def __init__(self, indices: Any, lengths: Array, d_min: float, with_fixed: bool) -> None:
        """`indices` is (operators, n, 3), and `lengths` are the cell's."""
        mates, count, _ = indices.shape
        rows = np.concatenate([indices, 0 * indices[:1]]) if with_fixed else indices
        upper, lower = np.triu_indices(len(rows), 1)
        differences = (rows[upper] - rows[lower]).reshape(-1, 3)
        # T repeats from one allowed origin to the next, and is constant along a polar axis: the grid leaves that out.
        self._repeats = np.gcd.reduce(differences, axis=0)
        self._shape = [
            fast_length(_SAMPLES * length / d_min / repeat) if repeat else 1
            for length, repeat in zip(lengths, self._repeats)
        ]
        self._repeats = np.maximum(self._repeats, 1)
        differences //= self._repeats
        first, second = ((row[:, None] * count + np.arange(count)).ravel() for row in (upper, lower))
        self._half_shape = (*self._shape[:2], self._shape[2] // 2 + 1)
        cells, opposites = (self._cells(sign * differences) for sign in (1, -1))
        flipped = opposites < cells  # of each term and its conjugate, the real transform takes one
        cells = np.minimum(cells, opposites)
        order = np.argsort(cells, kind="stable")
        order = order[differences[order].any(axis=1)]
        self._left, self._right = np.where(flipped, second, first)[order], np.where(flipped, first, second)[order]
        self._weight_of = np.where(second >= mates * count, count, first % count)[order]
        self._cells_used, self._starts = np.unique(cells[order], return_index=True)
        last = self._cells_used % self._half_shape[2]
        self._doubled = np.where((last == 0) | (2 * last == self._shape[2]), 2, 1).astype(np.float32)

    @property
    def is_flat(self) -> bool:
        """As for the first copy in P 1, which has no place to find."""
        return not len(self._left)

    @property
    def noise(self) -> float:
        """About the highest peak, in σ, that so many places give by chance."""
        return float(np.sqrt(2 * np.log(np.prod(self._shape))))

    def _cells(self, indices: Any) -> Any:
        """Where each lies in the half spectrum; beyond its end, for one in the other half."""
        x, y, z = (indices % self._shape).T
        rows, depth = self._half_shape[1:]
        return np.where(z < depth, (x.astype(np.intp) * rows + y) * depth + z, np.iinfo(np.intp).max)

    def weights(self, by_reflection: Any) -> Any:
        return np.append(by_reflection, 1).astype(np.float32).take(self._weight_of)

    def coefficients(self, rows: Any, weights: Any) -> Any:
        products = rows.take(self._left)
        products *= rows.conj().take(self._right)
        products *= weights
        return np.add.reduceat(products, self._starts)

    def height(self, rows: Any, weights: Any) -> float:
        """T(0), in σ."""
        coefficients = self.coefficients(rows, weights)
        return float(2 * coefficients.real.sum()) / _spread(coefficients)

    def peaks(self, rows: Any, weights: Any, count: int, at_least: float = -np.inf) -> tuple[Array, Array]:
        """Fractional shifts, and their heights in σ. None at all, unless the highest is `at_least`."""
        coefficients = self.coefficients(rows, weights)
        spectrum = np.zeros(self._half_shape, np.complex64)
        spectrum.ravel()[self._cells_used] = coefficients * self._doubled
        values = np.fft.irfftn(spectrum, self._shape, axes=(0, 1, 2))
        in_sigma = values.size / _spread(coefficients)
        if values.max() * in_sigma < at_least:
            return np.empty((0, 3)), np.empty(0)
        places, heights = highest_peaks(values, count)
        return places / self._repeats, heights * in_sigma


def _spread(coefficients: Any) -> float:
    return max(float(np.sqrt(2 * np.vdot(coefficients, coefficients).real)), 1e-30)
