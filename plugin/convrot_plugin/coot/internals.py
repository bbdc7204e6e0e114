"""What Coot 1.1 keeps and has no call to tell: how the view is turned, its colour table, and where Undo acts."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import coot
import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix, to_matrix

_MOST_COLOURS = 10_000  # Coot's own limit


@cache
def _variable(name: str, kind: Any) -> Any:
    """Return a static member of Coot's graphics_info_t, or None where the system does not let it be looked up."""
    try:
        return kind.in_dll(ctypes.CDLL(None), f"_ZN15graphics_info_t{len(name)}{name}E")
    except (OSError, TypeError, ValueError):
        return None


def can_watch_view() -> bool:
    return _variable("view_quaternion", ctypes.c_float * 4) is not None


def view_axes() -> Array:
    """Return the screen's axes as rows, (3, 3). A saved state tells them too, but slowly and with a line of output."""
    if can_watch_view():
        x, y, z, w = _variable("view_quaternion", ctypes.c_float * 4)
    else:
        with TemporaryDirectory() as folder:
            coot.save_state_file_py(str(Path(folder, "state.py")))
            found = re.search(r"set_view_quaternion\s*\((.*)\)", Path(folder, "state.py").read_text("utf-8", "replace"))
        x, y, z, w = map(float, found[1].split(",")) if found else (0, 0, 0, 1)
    return to_matrix(np.array([w, x, y, z]) / np.linalg.norm([w, x, y, z]), "quaternion")


def turn_view(axes: Array) -> None:
    """Turn the view so that the screen's axes are these rows, (3, 3)."""
    w, x, y, z = from_matrix(axes, "quaternion").tolist()
    coot.set_view_quaternion(x, y, z, w)


def user_defined_colours() -> list[list[float]]:
    """Return Coot's table of user-defined colours as red, green and blue; empty where it cannot be looked up."""
    vector = _variable("user_defined_colours", ctypes.c_size_t * 2)  # a C++ vector begins with its start and its end
    size = ctypes.sizeof(ctypes.c_float * 4)
    if vector is None or not 0 < vector[1] - vector[0] <= _MOST_COLOURS * size or (vector[1] - vector[0]) % size:
        return []
    return [(ctypes.c_float * 4).from_address(address)[:3] for address in range(vector[0], vector[1], size)]


@contextmanager
def undoing_in(imol: int) -> Iterator[None]:
    """Have Coot's Undo act on this molecule inside the block, and afterwards on the one that the user chose."""
    chosen = _variable("undo_molecule", ctypes.c_int)
    before = -1 if chosen is None else chosen.value
    coot.set_undo_molecule(imol)
    try:
        yield
    finally:
        if chosen is not None:
            chosen.value = before
