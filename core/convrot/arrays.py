"""The array types, and the one door through which a caller's numbers become an array."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from convrot.errors import ConvrotError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[np.float64]
else:
    Array = np.ndarray  # importing numpy.typing would only slow the start

# These say what an array holds. Their precision varies, so the type checker is not told.
IntArray = np.ndarray
BoolArray = np.ndarray
ComplexArray = np.ndarray


def real_array(values: Any, what: str) -> Array:
    """`values` as float64, not copied if it already is."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiuOUS" and values is not None:
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ConvrotError(f"{what} must be real numbers, in rows of equal length; found {shortened(repr(values))}")


def unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def shortened(text: str, length: int = 60) -> str:
    """Users' text, fit for a one-line message."""
    line = "".join(letter if letter.isprintable() else "?" for letter in " ".join(text[: 4 * length].split()))
    return line if len(line) <= length else line[: length - 3] + "..."
