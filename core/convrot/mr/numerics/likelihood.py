"""The log-likelihood gain (LLG) of normalised amplitudes, given a part of the structure.

A part with the normalised structure factors Ecalc explains σA Ecalc of each reflection and leaves the variance
1 - σA². The observed amplitude then follows the Rice distribution, or for a centric reflection Woolfson's. σA falls
with resolution as the part's r.m.s. error demands, and towards low resolution, where the solvent counts.

R. J. Read, Acta Cryst. A42 (1986) 140, and Acta Cryst. D57 (2001) 1373.
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, ComplexArray

# The r.m.s. coordinate errors that are tried, in Å, for data to 3 Å or less. Finer data try smaller ones.
_ERRORS = (0.2, 0.45, 0.65, 0.85, 1.1, 1.35, 1.6, 1.9, 2.3)
_USUAL_ERROR = 1.1
_ERRORS_HOLD_TO = 3.0
_SOLVENT_B = 400.0  # Å²
_LEAST_VARIANCE = 0.05
_TABLE_STEPS = 8192

# For fitting σA: the LLG is calculated at the nodes, and interpolated to the values of the table.
_NODES = np.array([0.12, 0.3, 0.5, 0.7, 0.86, 0.96])
_TABLE_SIGMA_A = np.linspace(0, 0.96, 193)
_SCALES = np.linspace(0, 1.2, 121)
_SHELLS = 16


def _interpolation_matrix() -> Array:
    """Return (table values, nodes). The LLG times 1 - σA² is smooth and 0 at σA = 0, so a polynomial serves."""
    powers = np.arange(1, len(_NODES) + 1)
    polynomial = _TABLE_SIGMA_A[:, None] ** powers @ np.linalg.inv(_NODES[:, None] ** powers)
    return polynomial * (1 - _NODES**2) / (1 - _TABLE_SIGMA_A[:, None] ** 2)


_FROM_NODES = _interpolation_matrix()


def _rough_bessel_terms(x: Array) -> tuple[Array, Array]:
    """Return ln I0(x) and I1(x)/I0(x), to a few percent."""
    root = np.sqrt(x * x + 2.25)
    return root - 0.5 * np.log(0.5 + root), x / (0.5 + root)


def _bessel_corrections() -> Array:
    """Return what the two rough terms lack, (2, _TABLE_STEPS), in even steps of x / (x + 4)."""
    share = (np.arange(_TABLE_STEPS) + 0.5) / _TABLE_STEPS
    x = np.minimum(4 * share / (1 - share), 600)
    ratio = (np.log(np.i0(x + 1e-4)) - np.log(np.i0(x - 1e-4))) / 2e-4
    return (np.array([np.log(np.i0(x)), ratio]) - _rough_bessel_terms(x)).astype(np.float32)


_BESSEL_CORRECTIONS = _bessel_corrections()


def sigma_a_curve(s2: Array, error: float) -> Array:
    """Return σA, (n,), at each s² = 1/d², for a complete model with this r.m.s. error in Å."""
    solvent = np.sqrt(1 - np.exp(-_SOLVENT_B * s2 / 4))
    return (solvent * np.exp(-2 * np.pi**2 / 3 * error**2 * s2)).astype(np.float32)


class SigmaAFit(NamedTuple):
    llg: float
    sigma_a: Array  # (n,)


class Expansion(NamedTuple):
    """Adding a small δ to the expected structure factor gains about 2 Re(gradient* δ) + curvature |δ|². Both (n,)."""

    gradient: ComplexArray
    curvature: Array


class Likelihood:
    """The likelihood of n observed normalised amplitudes, of which a fixed part may already explain something.

    All arrays are (n,), in order of resolution.
    """

    def __init__(self, e_obs: Array, is_centric: BoolArray, s2: Array) -> None:
        self._e_obs = e_obs
        self._weight = np.where(is_centric, 0.5, 1).astype(np.float32)  # a centric reflection has half the freedom
        self._centric_rows = np.flatnonzero(is_centric)
        self._shell_starts = np.unique(np.arange(_SHELLS) * len(s2) // _SHELLS)
        finer = min(1.0, float(s2.max()) ** -0.5 / _ERRORS_HOLD_TO)
        self._curves = np.array([sigma_a_curve(s2, finer * error) for error in _ERRORS])
        shell_sizes = np.diff(self._shell_starts, append=len(s2))
        by_shell = _SCALES[:, None, None] * np.add.reduceat(self._curves, self._shell_starts, axis=1) / shell_sizes
        # (scales, errors, shells): where each trial's σA stands in the table.
        self._table_rows = np.rint(np.minimum(by_shell, _TABLE_SIGMA_A[-1]) / _TABLE_SIGMA_A[1]).astype(np.intp)
        self._hold_fixed(np.zeros(len(s2), np.complex64), np.ones(len(s2), np.float32))

    def llg(self, e_calc: ComplexArray, sigma_a: Array) -> Array:
        """Return the LLG of adding a part. Leading axes of `e_calc` and `sigma_a` give one LLG for each row."""
        return self._gains(e_calc, sigma_a).sum(axis=-1, dtype=float)

    def llg_and_gradient(self, e_calc: ComplexArray, sigma_a: Array) -> tuple[float, ComplexArray]:
        """Return the LLG and its gradient g: a small change of Ecalc changes the LLG by Re Σ g* ΔE."""
        expected, variance = self._explained + sigma_a * e_calc, self._variance_after(sigma_a)
        logs, figure_of_merit = self._log_likelihoods(np.abs(expected), variance)
        gradient = 2 * self._weight * sigma_a * self._difference(expected, figure_of_merit) / variance
        return float((logs - self._baseline).sum(dtype=float)), gradient

    def fit_sigma_a(self, e_calc: ComplexArray) -> SigmaAFit:
        """Find the size of σA, and the r.m.s. error, that give a part its highest LLG.

        The LLG of each shell is tabulated against σA, and every curve is then tried by looking it up. That is quicker
        than an iteration, and cannot fall over the cliff that the LLG has beyond its peak.
        """
        unexplained = np.sqrt(self._variance)
        at_nodes = self._gains(e_calc, _NODES.astype(np.float32)[:, None] * unexplained)
        table = _FROM_NODES @ np.add.reduceat(at_nodes, self._shell_starts, axis=1, dtype=float)
        llgs = table[self._table_rows, np.arange(table.shape[1])].sum(axis=-1)
        scale, error = np.unravel_index(np.argmax(llgs), llgs.shape)
        curve = self._curves[error] * np.float32(_SCALES[scale])
        sigma_a = np.minimum(curve, np.float32(_TABLE_SIGMA_A[-1])) * unexplained
        return SigmaAFit(float(self.llg(e_calc, sigma_a)), sigma_a)

    def with_fixed(self, e_calc: ComplexArray, sigma_a: Array) -> Likelihood:
        """Return the likelihood of what is left once this part is held fixed too."""
        rest = copy(self)
        rest._hold_fixed(self._explained + sigma_a * e_calc, self._variance_after(sigma_a))
        return rest

    def difference_coefficients(self) -> ComplexArray:
        """Return m Eobs - σA Ecalc with the fixed part's phases: a map of them shows what that part lacks."""
        return self._difference(self._explained, self._figure_of_merit)

    def expansion(self) -> Expansion:
        """Expand the LLG to second order, as the fast rotation and translation functions need it."""
        curvature = self._e_obs**2 * (1 - self._figure_of_merit**2) / self._variance - 1
        scale = self._weight / self._variance
        return Expansion(scale * self.difference_coefficients(), scale * curvature)

    def _hold_fixed(self, explained: ComplexArray, variance: np.ndarray) -> None:
        """`explained` is the fixed part's σA Ecalc, and `variance` what it leaves."""
        self._explained, self._variance = explained, variance
        self._baseline, self._figure_of_merit = self._log_likelihoods(np.abs(explained), variance)
        # The σA of a typical search model that accounts for all that is still unexplained.
        self.usual_sigma_a = self._curves[_ERRORS.index(_USUAL_ERROR)] * np.sqrt(variance)

    def _gains(self, e_calc: ComplexArray, sigma_a: Array) -> Array:
        """Return each reflection's part of the LLG."""
        logs, _ = self._log_likelihoods(np.abs(self._explained + sigma_a * e_calc), self._variance_after(sigma_a))
        return logs - self._baseline

    def _variance_after(self, sigma_a: Array) -> Array:
        return np.maximum(self._variance - sigma_a**2, np.float32(_LEAST_VARIANCE))

    def _difference(self, expected: ComplexArray, figure_of_merit: Array) -> ComplexArray:
        return expected * (figure_of_merit * self._e_obs / np.maximum(np.abs(expected), np.float32(1e-12)) - 1)

    def _log_likelihoods(self, expected: Array, variance: Array) -> tuple[Array, Array]:
        """Return each reflection's log-likelihood, but for a constant, and its figure of merit m."""
        x = 2 * self._weight * self._e_obs * expected / variance
        step = np.minimum((x / (x + 4) * _TABLE_STEPS).astype(np.intp), _TABLE_STEPS - 1)
        log_i0, figure_of_merit = (
            rough + correction.take(step) for rough, correction in zip(_rough_bessel_terms(x), _BESSEL_CORRECTIONS)
        )
        # A centric reflection has two phases to choose from, so cosh stands for I0.
        centric_x = x[..., self._centric_rows]
        log_i0[..., self._centric_rows] = centric_x + np.log1p(np.exp(-2 * centric_x))
        figure_of_merit[..., self._centric_rows] = np.tanh(centric_x)
        return log_i0 - self._weight * ((self._e_obs**2 + expected**2) / variance + np.log(variance)), figure_of_merit
