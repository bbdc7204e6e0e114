"""Splitting a long family of cases between `make test` and `make test-all`."""

import pytest


def slow_but_every(step, cases):
    """Return the cases for `parametrize`. The first and every `step`th after it stay quick, and the others are slow."""
    return [
        case if n % step == 0 else pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.slow)
        for n, case in enumerate(cases)
    ]
