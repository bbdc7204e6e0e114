"""How much likelier normalised amplitudes become, given a part of the structure: the Rice distribution.

A part with normalised structure factors E explains σA E of each reflection. σA falls with resolution as the part's
r.m.s. error demands, and towards low resolution, where the solvent counts. Its scale and the error are fitted.
"""

from __future__ import annotations

from typing import Any

import numpy as np

_ERRORS = (0.3, 0.7, 1.1, 1.6, 2.3)  # r.m.s., in Å
_USUAL_ERROR = 1.1
_SOLVENT_B = 400.0
_LEAST_UNEXPLAINED = 0.05
_STEPS = 8192


def _bessel_estimates(x: Any) -> tuple[Any, Any]:
    """ln I0(x) and I1(x)/I0(x), to a few percent."""
    root = np.sqrt(x * x + 2.25)
    return root - 0.5 * np.log(0.5 + root), x / (0.5 + root)


def _corrections() -> Any:
    """What the estimates lack, in steps of x / (x + 4)."""
    share = (np.arange(_STEPS) + 0.5) / _STEPS
    x = np.minimum(4 * share / (1 - share), 600)
    log_i0 = np.log(np.i0(x))
    ratio = (np.log(np.i0(x + 1e-4)) - np.log(np.i0(x - 1e-4))) / 2e-4
    return (np.array([log_i0, ratio]) - _bessel_estimates(x)).astype(np.float32)


_CORRECTIONS = _corrections()


def fall_off(s2: Any, error: float = _USUAL_ERROR) -> Any:
    """The shape of σA over s² = 1/d²."""
    return (np.sqrt(1 - np.exp(-_SOLVENT_B * s2 / 4)) * np.exp(-2 * np.pi**2 / 3 * error**2 * s2)).astype(np.float32)


class Likelihood:
    """Of the observed E, when `known` (complex, already times its σA) is explained and a share `left` is not."""

    def __init__(self, observed: Any, centric: Any, s2: Any, known: Any = 0.0, left: Any = 1.0) -> None:
        self._observed, self._centric, self._s2 = observed, centric, s2
        self._half = np.where(centric, 0.5, 1).astype(np.float32)
        self._centrics = np.flatnonzero(centric)
        self._known = np.zeros(len(s2), np.complex64) + np.complex64(known)
        self._left = np.zeros(len(s2), np.float32) + np.float32(left)
        self._before = self._logs(np.abs(self._known), self._left)[0]
        self._shapes = [fall_off(s2, error) * np.sqrt(self._left) for error in _ERRORS]
        self.usual = self._shapes[_ERRORS.index(_USUAL_ERROR)]

    def gain(self, part: Any, sigma_a: Any) -> Any:
        """The log-likelihood gain of adding a part; of each, for several in rows."""
        logs, _ = self._logs(np.abs(self._known + sigma_a * part), self._left_after(sigma_a))
        return (logs - self._before).sum(axis=-1, dtype=float)

    def gain_and_pull(self, part: Any, sigma_a: Any) -> tuple[float, Any]:
        """Also p, such that a small change of the part changes the gain by Re Σ p* ΔE."""
        expected, left = self._known + sigma_a * part, self._left_after(sigma_a)
        logs, merit = self._logs(np.abs(expected), left)
        pull = 2 * self._half * sigma_a * self._difference(expected, merit) / left
        return float((logs - self._before).sum(dtype=float)), pull

    def fitted(self, part: Any) -> tuple[float, Any]:
        """The best gain of a part, and the σA that gives it."""

        def best_scale(shape: Any, scale: float, step: float) -> tuple[float, float]:
            scales = np.clip(scale + step * np.array([-1, 0, 1], np.float32), 0, None)
            low, middle, high = gains = self.gain(part, scales[:, None] * shape)
            bend = 2 * middle - low - high
            if bend > 0 and abs(high - low) < 2 * bend and scales[0] > 0:
                return middle + (high - low) ** 2 / (8 * bend), scale + step * (high - low) / (2 * bend)
            return gains.max(), float(scales[gains.argmax()])

        scale = 0.5
        for step in (0.3, 0.2, 0.1):
            scale = best_scale(self.usual, scale, step)[1]
        found = []
        for shape in self._shapes:
            own = scale * float(np.sqrt((self.usual**4).sum() / (self.usual**2 * shape**2).sum()))
            found.append(best_scale(shape, best_scale(shape, own, 0.2 * own)[1], 0.08 * own))
        best = int(np.argmax([gain for gain, _ in found]))
        sigma_a = np.float32(found[best][1]) * self._shapes[best]
        return float(self.gain(part, sigma_a)), sigma_a

    def knowing(self, part: Any, sigma_a: Any) -> Likelihood:
        known = self._known + sigma_a * part
        return Likelihood(self._observed, self._centric, self._s2, known, self._left_after(sigma_a))

    def difference_map(self) -> Any:
        return self._difference(self._known, self._logs(np.abs(self._known), self._left)[1])

    def expansion(self) -> tuple[Any, Any]:
        """(g, w), such that adding a small δ gains about 2 Re(g* δ) + w |δ|²."""
        merit = self._logs(np.abs(self._known), self._left)[1]
        curvature = self._observed**2 * (1 - merit**2) / self._left - 1
        return self._half * self._difference(self._known, merit) / self._left, self._half * curvature / self._left

    def _left_after(self, sigma_a: Any) -> Any:
        return np.maximum(self._left - sigma_a**2, np.float32(_LEAST_UNEXPLAINED))

    def _difference(self, expected: Any, merit: Any) -> Any:
        """(m Eo - σA Ec), with the calculated phase."""
        return expected * (merit * self._observed / np.maximum(np.abs(expected), np.float32(1e-12)) - 1)

    def _logs(self, expected: Any, left: Any) -> tuple[Any, Any]:
        """Each reflection's log-likelihood, but for a constant, and its figure of merit m."""
        x = 2 * self._half * self._observed * expected / left
        step = np.minimum((x / (x + 4) * _STEPS).astype(np.intp), _STEPS - 1)
        overlap, merit = (rough + fine.take(step) for rough, fine in zip(_bessel_estimates(x), _CORRECTIONS))
        own = x[..., self._centrics]
        overlap[..., self._centrics], merit[..., self._centrics] = own + np.log1p(np.exp(-2 * own)), np.tanh(own)
        return overlap - self._half * ((self._observed**2 + expected**2) / left + np.log(left)), merit
