"""Predicted models, whose B column holds pLDDT: a confidence, which is high where B would be low."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array

UNRELIABLE_B = 200.0  # pLDDT 55: such residues are mostly disordered, and neither clash nor lack support
_NEIGHBOURHOOD = 10.0  # Å


def holds_confidence(b_values: Array, trace: Array, trace_b: Array) -> bool:
    """B rises towards the surface and has a tail of high values. pLDDT falls there, and has a tail of low ones."""
    top = 1 if b_values.max() <= 1 else 100
    if b_values.max() > top or b_values.min() < 0 or np.median(b_values) < 0.55 * top:
        return False
    if len(trace) < 10 or np.ptp(trace_b) < 0.005 * top:
        return False
    every = 1 + len(trace) // 1000
    burial = [np.count_nonzero(((trace - point) ** 2).sum(axis=1) < _NEIGHBOURHOOD**2) for point in trace[::every]]
    buried_are_high = _correlation(trace_b[::every], np.array(burial, float))
    skew = float((((trace_b - trace_b.mean()) / trace_b.std()) ** 3).mean())
    is_confident = np.median(b_values) > 0.8 * top  # real B values that are so high pass 100 somewhere
    return buried_are_high > 0.2 or (buried_are_high > -0.2 and (skew < -0.5 or bool(is_confident)))


def as_b_values(confidence: Array) -> Array:
    """From the error that goes with it, 1.5 exp(4 (0.7 - LDDT)) Å (Baek et al., 2021; Oeffner et al., 2022)."""
    error = 1.5 * np.exp(4 * (0.7 - confidence / (1 if confidence.max() <= 1 else 100)))
    return np.minimum(8 * np.pi**2 / 3 * error**2, 999.0)


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.corrcoef(first, second)[0, 1]) if first.std() and second.std() else 0.0
