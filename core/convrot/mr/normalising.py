"""Observed amplitudes as E values: free of their fall-off, their anisotropy and any translational NCS."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.mr.fourier import fast_length, highest_peaks

_LARGEST_E = 3.5  # beyond it one reflection, perhaps from ice, would outweigh hundreds
_PER_KNOT = 300  # reflections
_PSEUDO_PEAK = 0.15  # of the Patterson's origin
_PSEUDO_FROM = 12.0  # Å; shorter vectors are those inside a helix or a sheet


def normalised(amplitudes: Array, vectors: Array) -> Array:
    """`vectors` is (operators, n, 3): the scattering vectors of each reflection's symmetry mates.

    ln <F²> is fitted, by Wilson's likelihood, as a broken line over resolution plus a tensor with the crystal's
    symmetry.
    """
    s2 = (vectors[0] ** 2).sum(axis=1)
    knots = np.unique(np.quantile(s2, np.linspace(0, 1, int(np.clip(len(s2) // _PER_KNOT, 2, 20))) ** 1.5))
    tensor = (
        np.einsum("ani,anj->ijn", vectors, vectors).reshape(9, -1) / len(vectors) - np.eye(3).reshape(9, 1) * s2 / 3
    )
    terms = np.array([*(np.interp(s2, knots, row) for row in np.eye(len(knots))), *(tensor / s2.max())]).T
    solver = np.linalg.solve(terms.T @ terms + 1e-3 * np.eye(terms.shape[1]), terms.T)
    intensities = amplitudes**2 / np.mean(amplitudes**2)
    weights = solver @ np.log(intensities + 1e-3)
    for _ in range(25):
        weights += solver @ (np.minimum(intensities / np.exp(terms @ weights), _LARGEST_E**2) - 1) * 0.8
    return np.minimum(np.sqrt(intensities / np.exp(terms @ weights)), _LARGEST_E)


def pseudo_translations(e_values: Array, indices: Any, frame: Array, centring: Array) -> Array:
    """The fractional vectors of strong Patterson peaks: molecules that lie parallel without symmetry demanding it.

    They make some reflections strong and others weak, and any two parallel copies so far apart would explain that,
    whatever their orientation. `indices` is (operators, n, 3).
    """
    flat = indices.reshape(-1, 3)
    shape = [fast_length(3 * top + 1) for top in np.abs(flat).max(axis=0)]
    spectrum = np.zeros(shape, np.float32)
    for sign in (1, -1):
        spectrum[tuple((sign * flat % shape).T)] = np.tile(e_values**2 - 1, len(indices))
    terms = np.count_nonzero(spectrum)
    patterson = np.fft.irfftn(spectrum[..., : shape[2] // 2 + 1], shape, axes=(0, 1, 2)) * spectrum.size / terms
    places, heights = highest_peaks(patterson, 64)
    offsets = places[:, None] - centring
    lengths = np.linalg.norm((offsets - np.rint(offsets)) @ frame.T, axis=2).min(axis=1)
    return places[(heights > max(_PSEUDO_PEAK, 8 / np.sqrt(len(e_values)))) & (lengths > _PSEUDO_FROM)]
