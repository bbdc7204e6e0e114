"""The fast translation function: a sum over pairs of symmetry mates, at every shift in one FFT.

R. A. Crowther and D. M. Blow, Acta Cryst. 23 (1967) 544. The weights come from the likelihood, as in A. J. McCoy and
others, Acta Cryst. D61 (2005) 458.
"""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, ComplexArray, IntArray
from convrot.mr.numerics.fourier import fast_fft_length, highest_peaks

_SAMPLES = 3.2  # grid points across the finest spacing of the reflections


class TranslationFunction:
    """T(x) = 2 Re Σ w(h) P_i(h) P_j*(h) exp(2πi (h_i - h_j)·x), over reflections h and pairs of rows i < j.

    A row P_i is one symmetry mate's part of Ecalc, at the indices h_i = h S_i. With a fixed part there is one more row:
    the gradient of the likelihood, for which h_j = 0 and w = 1. Heights are given as TFZ, in σ of T above its mean.
    """

    def __init__(self, indices: IntArray, cell_lengths: Array, d_min: float, has_fixed_part: bool) -> None:
        """`indices` is (mates, reflections, 3). The lengths and the resolution are in Å."""
        mates, count, _ = indices.shape
        rows = np.concatenate([indices, 0 * indices[:1]]) if has_fixed_part else indices
        upper, lower = np.triu_indices(len(rows), 1)
        differences = (rows[upper] - rows[lower]).reshape(-1, 3)
        # T repeats from one allowed origin to the next, and is constant along a polar axis: the grid leaves that out.
        repeats = np.gcd.reduce(differences, axis=0)
        self._shape = [
            fast_fft_length(_SAMPLES * length / d_min / repeat) if repeat else 1
            for length, repeat in zip(cell_lengths, repeats)
        ]
        self._repeats = np.maximum(repeats, 1)
        differences //= self._repeats
        self._half_shape = (*self._shape[:2], self._shape[2] // 2 + 1)

        # Each term is a product of two entries of the rows. Terms are sorted by the coefficient that they add to.
        first, second = ((row[:, None] * count + np.arange(count)).ravel() for row in (upper, lower))
        slots, opposite_slots = (self._slots(sign * differences) for sign in (1, -1))
        is_conjugated = opposite_slots < slots  # a real FFT takes only one of each term and its conjugate
        slots = np.minimum(slots, opposite_slots)
        order = np.argsort(slots, kind="stable")
        order = order[differences[order].any(axis=1)]
        self._left = np.where(is_conjugated, second, first)[order]
        self._right = np.where(is_conjugated, first, second)[order]
        self._reflection_of_term = np.where(second >= mates * count, count, first % count)[order]
        self._slots_used, self._first_terms = np.unique(slots[order], return_index=True)
        last_index = self._slots_used % self._half_shape[2]
        self._multiplicity = np.where((last_index == 0) | (2 * last_index == self._shape[2]), 2, 1).astype(np.float32)

    @property
    def is_flat(self) -> bool:
        """Whether every shift is as good as any other, as for the first copy in P 1."""
        return not len(self._left)

    @property
    def chance_tfz(self) -> float:
        """About the highest peak, in σ, that so many places give by chance."""
        return float(np.sqrt(2 * np.log(np.prod(self._shape))))

    def term_weights(self, by_reflection: Array) -> Array:
        """Spread w(h), (reflections,), over the terms of the sum, as `tfz_here` and `peaks` take it."""
        return np.append(by_reflection, 1).astype(np.float32).take(self._reflection_of_term)

    def tfz_here(self, rows: ComplexArray, term_weights: Array) -> float:
        """Return the height of T for no shift at all. `rows` is (mates, reflections), with one more if need be."""
        coefficients = self._coefficients(rows, term_weights)
        return float(2 * coefficients.real.sum()) / _standard_deviation(coefficients)

    def peaks(self, rows: ComplexArray, term_weights: Array, count: int, at_least: float = 0) -> tuple[Array, Array]:
        """Return the best fractional shifts, (n, 3), and their heights, (n,); none unless one is `at_least` so high."""
        coefficients = self._coefficients(rows, term_weights)
        spectrum = np.zeros(self._half_shape, np.complex64)
        spectrum.ravel()[self._slots_used] = coefficients * self._multiplicity
        values = np.fft.irfftn(spectrum, self._shape, axes=(0, 1, 2))
        to_sigma = values.size / _standard_deviation(coefficients)
        if values.max() * to_sigma < at_least:
            return np.empty((0, 3)), np.empty(0)
        shifts, heights = highest_peaks(values, count)
        return shifts / self._repeats, heights * to_sigma

    def _coefficients(self, rows: ComplexArray, term_weights: Array) -> ComplexArray:
        products = rows.take(self._left)
        products *= rows.conj().take(self._right)
        products *= term_weights
        return np.add.reduceat(products, self._first_terms)

    def _slots(self, indices: IntArray) -> IntArray:
        """Return where each of (n, 3) indices lies in the flat half spectrum; beyond its end, for the other half."""
        x, y, z = (indices % self._shape).T
        rows, depth = self._half_shape[1:]
        return np.where(z < depth, (x.astype(np.intp) * rows + y) * depth + z, np.iinfo(np.intp).max)


def _standard_deviation(coefficients: ComplexArray) -> float:
    """Return the σ of T over all shifts, by Parseval's theorem."""
    return max(float(np.sqrt(2 * np.vdot(coefficients, coefficients).real)), 1e-30)
