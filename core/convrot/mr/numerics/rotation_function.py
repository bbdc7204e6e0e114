"""The fast rotation function: the overlap of two Patterson maps in every orientation, through spherical harmonics.

Each map is sampled on spherical shells around its origin, and each shell is expanded in the harmonics Y_lm. A turn
R = Rz(α) Ry(β) Rz(γ) mixes only harmonics of one degree l, through Wigner's matrix, so that the overlap

    ∫ P_data(x) P_model(R⁻¹ x) dx = Σ C_l(m, n) d_l(m, n; β) exp(-i m α) exp(-i n γ)

takes one 2-D FFT for each β. A Patterson map is centrosymmetric, so only even degrees count.

R. A. Crowther, in The Molecular Replacement Method (1972) 173. Wigner's matrices come from their values at 90°, as in
S. Trapani and J. Navaza, Acta Cryst. A62 (2006) 262.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from convrot.arrays import Array, ComplexArray, IntArray
from convrot.conventions import to_matrix
from convrot.mr.numerics.fourier import fast_fft_length, highest_peaks, interpolate

_MAP_SAMPLES = 3.5  # grid points of a Patterson map across the finest spacing of its reflections
_ANGLE_SAMPLES = 2.4  # steps of each Euler angle across the period of the highest harmonic


def patterson_map(indices: IntArray, coefficients: Array, samples: float = _MAP_SAMPLES) -> Array:
    """Return Σ c(h) cos(2π h·x) over a whole cell, for (n, 3) indices and their Friedel mates, each counted once."""
    shape = [fast_fft_length(samples * top + 1) for top in np.abs(indices).max(axis=0)]
    spectrum = np.zeros((*shape[:2], shape[2] // 2 + 1), np.complex64)
    for sign in (1, -1):
        in_half = sign * indices[:, 2] >= 0
        spectrum[tuple((sign * indices[in_half] % shape).T)] = coefficients[in_half]
    return (np.fft.irfftn(spectrum, shape, axes=(0, 1, 2)) * np.prod(shape)).astype(np.float32)


class SphericalShells:
    """Shells of the given radii in Å, sampled so that harmonics up to `max_degree` can be told apart."""

    def __init__(self, radii: Array, max_degree: int) -> None:
        self.radii, self.max_degree = radii, max_degree
        # Even harmonics need only the upper half of the Gauss-Legendre grid.
        cosines, weights = np.polynomial.legendre.leggauss(2 * (max_degree // 2 + 2))
        cosines, weights = cosines[cosines > 0], 2 * weights[cosines > 0]
        longitudes = np.linspace(0, 2 * np.pi, fast_fft_length(2 * max_degree + 2), endpoint=False)
        sines = np.sqrt(1 - cosines**2)[:, None]
        self._directions = np.array(
            np.broadcast_arrays(sines * np.cos(longitudes), sines * np.sin(longitudes), cosines[:, None])
        )
        self._quadrature = _legendre_table(max_degree, cosines) * weights * (2 * np.pi / len(longitudes))

    def harmonics(self, patterson: Array, frame: Array) -> ComplexArray:
        """Expand a map, whose cell has this orthogonalization matrix. Returns (m from 0, even l / 2, shell)."""
        shape = np.array(patterson.shape)[:, None]
        padded = np.pad(patterson, [(0, 2)] * 3, "wrap")
        steps = np.linalg.solve(frame, self._directions.reshape(3, -1)) * shape
        samples = np.array([interpolate(padded, radius * steps % shape)[0] for radius in self.radii])
        by_order = np.fft.rfft(samples.reshape(len(self.radii), *self._directions.shape[1:]))
        return self._quadrature @ by_order[..., : self.max_degree + 1].transpose(2, 1, 0)

    def overlap(self, data: ComplexArray, model: ComplexArray) -> Array:
        """Return the rotation function of two sets of `harmonics`, on a grid (β, α, γ), less its mean.

        With N points along α and γ, these are 360° j / N. β is 360° (j + 1/2) / N, for j up to N / 2.
        """
        top = self.max_degree
        # terms[m, k, n] is the coefficient of exp(-i (m α + k β + n γ)), but for a power of i, with m and k from 0.
        terms = np.zeros((top + 1, top + 1, 2 * top + 1), np.complex64)
        for degree in range(2, top + 1, 2):
            own_data, own_model = data[: degree + 1, degree // 2], model[: degree + 1, degree // 2]
            signs = (-1.0) ** np.arange(degree, 0, -1)[:, None]
            all_orders = np.vstack([signs * own_model[:0:-1].conj(), own_model])
            products = ((own_data.conj() * self.radii**2) @ all_orders.T).astype(np.complex64)
            wigner = _wigner_at_right_angle(degree)
            terms[: degree + 1, : degree + 1, top - degree : top + degree + 1] += wigner[:, degree:].T[..., None] * (
                wigner * products[:, None]
            )

        count = 2 * fast_fft_length(_ANGLE_SAMPLES * top / 2 + 1)
        orders, betas = np.arange(-top, top + 1), 2 * np.pi * (np.arange(count // 2) + 0.5) / count
        angles = np.outer(betas, np.arange(top + 1))
        # The terms for -k equal those for k, with the sign of m + n: each pair makes a cosine or a sine.
        cosines, sines = np.where(angles == 0, 1, 2 * np.cos(angles)), 2 * np.sin(angles)
        spectrum = np.zeros((len(betas), count // 2 + 1, count), np.complex64)
        for m in range(top + 1):
            by_beta = np.where((m + orders) % 2, -1j * (sines @ terms[m]), cosines @ terms[m])
            spectrum[:, m, orders] = (by_beta * 1j ** (orders - m)).conj()
        return (np.fft.irfftn(spectrum, (count, count), axes=(2, 1)) * count**2).astype(np.float32)


def highest_rotations(overlap: Array, count: int) -> tuple[Array, Array]:
    """Return the peaks of a rotation function as (n, 3, 3) matrices, highest first, and their heights in σ."""
    steps = len(overlap)
    # Beyond β = 0 and 180°, the function goes on with α and γ half a turn further.
    beyond = np.roll(overlap[[0, -1]], (steps, steps), (1, 2))
    places, heights = highest_peaks(np.concatenate([beyond[:1], overlap, beyond[1:]]), count, above=0.25)
    betas = (places[:, 0] * (steps + 2) - 0.5) * 180 / steps
    is_real = (betas > -90 / steps + 1e-3) & (betas < 180 + 90 / steps - 1e-3)
    angles = np.column_stack([360 * places[:, 1], betas, 360 * places[:, 2]])[is_real]
    volumes = np.sin(np.pi * (np.arange(steps) + 0.5) / steps)
    sigma = np.sqrt(np.average((overlap**2).mean(axis=(1, 2)), weights=volumes))
    return to_matrix(angles, "ccp4"), heights[is_real] / max(sigma, 1e-30)


def _legendre_table(max_degree: int, cosines: Array) -> Array:
    """Return Y_lm at longitude 0, as (m from 0, even l / 2, latitude), by the usual stable recursion over l."""
    table = np.zeros((max_degree + 1, max_degree + 1, len(cosines)))
    table[0, 0] = (4 * np.pi) ** -0.5
    sines = np.sqrt(1 - cosines**2)
    for degree in range(1, max_degree + 1):
        m = np.arange(degree)[:, None]
        rise = np.sqrt((4 * degree**2 - 1) / (degree**2 - m**2))
        fall = np.sqrt(((degree - 1) ** 2 - m**2) / abs(4 * (degree - 1) ** 2 - 1))
        table[:degree, degree] = rise * (cosines * table[:degree, degree - 1] - fall * table[:degree, degree - 2])
        table[degree, degree] = -np.sqrt(1 + 0.5 / degree) * sines * table[degree - 1, degree - 1]
    return table[:, ::2]


@cache
def _wigner_at_right_angle(degree: int) -> Array:
    """Return Wigner's d_l(k, m; 90°) for k from 0 to l and m from -l to l, but for the sign of each row.

    Its rows are the eigenvectors of the angular momentum about x, and their signs cancel wherever they are used.
    """
    m = np.arange(-degree, degree)
    ladder = np.sqrt(degree * (degree + 1) - m * (m + 1)) / 2
    return np.linalg.eigh(np.diag(ladder, -1))[1].T[degree:].astype(np.float32)
