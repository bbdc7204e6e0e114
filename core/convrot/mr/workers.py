"""Threads that work on several solutions at once."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from typing import Any

_WORKERS = min(os.cpu_count() or 1, 3)  # more would only wait for each other
_OPENBLAS = ("scipy_openblas_{}_num_threads64_", "openblas_{}_num_threads64_", "openblas_{}_num_threads")


@contextmanager
def workers() -> Iterator[ThreadPoolExecutor]:
    """Meanwhile OpenBLAS gets no threads of its own: they spin between its small products, and cost a quarter."""
    count, set_count = _openblas_threads()
    pool, before = ThreadPoolExecutor(_WORKERS), count()
    set_count(1)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        if before > 1:  # else whoever came first puts it back
            set_count(before)


@cache
def _openblas_threads() -> tuple[Any, Any]:
    """The functions that tell and set their number, where numpy is built on OpenBLAS."""
    for name in _OPENBLAS:
        with suppress(AttributeError, ImportError, OSError):
            library = ctypes.CDLL(import_module("numpy.linalg._umath_linalg").__file__)
            return getattr(library, name.format("get")), getattr(library, name.format("set"))
    return lambda: 1, lambda _: None
