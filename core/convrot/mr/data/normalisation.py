"""Observed amplitudes as E values, free of their fall-off and their anisotropy; and translational NCS."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, IntArray
from convrot.mr.numerics.fourier import highest_peaks
from convrot.mr.numerics.rotation_function import patterson_map

_LARGEST_E = 3.5  # beyond it one reflection, perhaps from ice, would outweigh hundreds
_REFLECTIONS_PER_KNOT = 300
_LOWEST_NCS_PEAK = 0.15  # as a fraction of the Patterson map's origin
_SHORTEST_NCS_VECTOR = 12.0  # Å; shorter vectors are those inside a helix or a sheet


def normalised_amplitudes(amplitudes: Array, vectors: Array) -> Array:
    """Return E, (n,). `vectors` is (operators, n, 3), in 1/Å: the scattering vectors of each reflection's mates."""
    return np.minimum(amplitudes / np.sqrt(expected_intensities(amplitudes, vectors)), _LARGEST_E)


def expected_intensities(amplitudes: Array, vectors: Array) -> Array:
    """Return <F²>, (n,), for amplitudes and scattering vectors as `normalised_amplitudes` takes them.

    ln <F²> is fitted, by Wilson's likelihood, as a broken line over resolution plus a tensor with the crystal's
    symmetry.
    """
    s2 = (vectors[0] ** 2).sum(axis=1)
    knots = np.unique(np.quantile(s2, np.linspace(0, 1, int(np.clip(len(s2) // _REFLECTIONS_PER_KNOT, 2, 20))) ** 1.5))
    tensor = np.einsum("ani,anj->ijn", vectors, vectors).reshape(9, -1) / len(vectors)
    anisotropy = (tensor - np.eye(3).reshape(9, 1) * s2 / 3) / s2.max()
    design = np.array([*(np.interp(s2, knots, row) for row in np.eye(len(knots))), *anisotropy]).T
    solver = np.linalg.solve(design.T @ design + 1e-3 * np.eye(design.shape[1]), design.T)
    intensities = amplitudes**2 / np.mean(amplitudes**2)
    parameters = solver @ np.log(intensities + 1e-3)
    for _ in range(25):
        parameters += solver @ (np.minimum(intensities / np.exp(design @ parameters), _LARGEST_E**2) - 1) * 0.8
    return np.mean(amplitudes**2) * np.exp(design @ parameters)


def ncs_translations(e_obs: Array, indices: IntArray, frame: Array, centring: Array) -> Array:
    """Return the fractional vectors, (k, 3), between molecules that lie parallel without symmetry demanding it.

    Such translational NCS shows as strong peaks in the Patterson map. It makes some reflections strong and others weak,
    and any two parallel copies so far apart would explain that, whatever their orientation.
    `indices` is (operators, n, 3).
    """
    flat = indices.reshape(-1, 3)
    origin = patterson_map(flat, np.ones(len(flat)), samples=2)[0, 0, 0]
    places, heights = highest_peaks(patterson_map(flat, np.tile(e_obs**2 - 1, len(indices)), samples=3) / origin, 64)
    offsets = places[:, None] - centring
    lengths = np.linalg.norm((offsets - np.rint(offsets)) @ frame.T, axis=2).min(axis=1)
    return places[(heights > max(_LOWEST_NCS_PEAK, 8 / np.sqrt(len(e_obs)))) & (lengths > _SHORTEST_NCS_VECTOR)]
