"""The log-likelihood gain (LLG) of normalised amplitudes, given a part of the structure.

A part with the normalised structure factors Ecalc explains σA Ecalc of each reflection and leaves the variance
1 - σA². The observed amplitude then follows the Rice distribution, or for a centric reflection Woolfson's. σA falls
with resolution as the part's r.m.s. error demands, and towards low resolution, where the solvent counts.

R. J. Read, Acta Cryst. A42 (1986) 140, and Acta Cryst. D57 (2001) 1373.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, ComplexArray

# The r.m.s. coordinate errors that are tried, in Å, for data to 3 Å or less. Finer data try smaller ones.
_ERRORS = (0.3, 0.7, 1.1, 1.6, 2.3)
_USUAL_ERROR = 1.1
_ERRORS_HOLD_TO = 3.0
_SOLVENT_B = 400.0  # Å²
_LEAST_VARIANCE = 0.05
_TABLE_STEPS = 8192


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

    `explained` is that part's σA Ecalc, and `variance` what it leaves. All arrays are (n,).
    """

    def __init__(
        self,
        e_obs: Array,
        is_centric: BoolArray,
        s2: Array,
        explained: ComplexArray | None = None,
        variance: Array | None = None,
    ) -> None:
        self._e_obs, self._is_centric, self._s2 = e_obs, is_centric, s2
        self._weight = np.where(is_centric, 0.5, 1).astype(np.float32)  # a centric reflection has half the freedom
        self._centric_rows = np.flatnonzero(is_centric)
        self._explained = np.zeros(len(s2), np.complex64) if explained is None else explained.astype(np.complex64)
        self._variance: np.ndarray = (np.ones(len(s2)) if variance is None else variance).astype(np.float32)
        self._baseline, self._figure_of_merit = self._log_likelihoods(np.abs(self._explained), self._variance)
        finer = min(1.0, float(s2.max()) ** -0.5 / _ERRORS_HOLD_TO)
        self._curves = [sigma_a_curve(s2, finer * error) * np.sqrt(self._variance) for error in _ERRORS]
        # The σA of a typical search model that accounts for all that is still unexplained.
        self.usual_sigma_a = self._curves[_ERRORS.index(_USUAL_ERROR)]

    def llg(self, e_calc: ComplexArray, sigma_a: Array) -> Array:
        """Return the LLG of adding a part. Leading axes of `e_calc` and `sigma_a` give one LLG for each row."""
        logs, _ = self._log_likelihoods(np.abs(self._explained + sigma_a * e_calc), self._variance_after(sigma_a))
        return (logs - self._baseline).sum(axis=-1, dtype=float)

    def llg_and_gradient(self, e_calc: ComplexArray, sigma_a: Array) -> tuple[float, ComplexArray]:
        """Return the LLG and its gradient g: a small change of Ecalc changes the LLG by Re Σ g* ΔE."""
        expected, variance = self._explained + sigma_a * e_calc, self._variance_after(sigma_a)
        logs, figure_of_merit = self._log_likelihoods(np.abs(expected), variance)
        gradient = 2 * self._weight * sigma_a * self._difference(expected, figure_of_merit) / variance
        return float((logs - self._baseline).sum(dtype=float)), gradient

    def fit_sigma_a(self, e_calc: ComplexArray) -> SigmaAFit:
        """Find the size of σA, and the r.m.s. error, that give a part its highest LLG."""
        usual = self.usual_sigma_a
        scale = 0.5
        for step in (0.3, 0.2, 0.1):
            scale = self._better_scale(e_calc, usual, scale, step)[1]
        trials = []
        for curve in self._curves:
            own = scale * float(np.sqrt((usual**4).sum() / (usual**2 * curve**2).sum()))
            trials.append((*self._better_scale(e_calc, curve, own, 0.15 * own), curve))
        _, scale, curve = max(trials, key=lambda trial: trial[0])
        sigma_a = np.float32(self._better_scale(e_calc, curve, scale, 0.06 * scale)[1]) * curve
        return SigmaAFit(float(self.llg(e_calc, sigma_a)), sigma_a)

    def with_fixed(self, e_calc: ComplexArray, sigma_a: Array) -> Likelihood:
        """Return the likelihood of what is left once this part is held fixed too."""
        explained = self._explained + sigma_a * e_calc
        return Likelihood(self._e_obs, self._is_centric, self._s2, explained, self._variance_after(sigma_a))

    def difference_coefficients(self) -> ComplexArray:
        """Return m Eobs - σA Ecalc with the fixed part's phases: a map of them shows what that part lacks."""
        return self._difference(self._explained, self._figure_of_merit)

    def expansion(self) -> Expansion:
        """Expand the LLG to second order, as the fast rotation and translation functions need it."""
        curvature = self._e_obs**2 * (1 - self._figure_of_merit**2) / self._variance - 1
        scale = self._weight / self._variance
        return Expansion(scale * self.difference_coefficients(), scale * curvature)

    def _better_scale(self, e_calc: ComplexArray, curve: Array, scale: float, step: float) -> tuple[float, float]:
        """Try a scale of σA and one step to either side. Returns the best LLG and its scale, by a parabola."""
        scales = np.clip(scale + step * np.array([-1, 0, 1], np.float32), 0, None)
        low, middle, high = llgs = self.llg(e_calc, scales[:, None] * curve)
        bend = 2 * middle - low - high
        if bend > 0 and abs(high - low) < 2 * bend and scales[0] > 0:
            return middle + (high - low) ** 2 / (8 * bend), scale + step * (high - low) / (2 * bend)
        return llgs.max(), float(scales[llgs.argmax()])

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
