"""The types of arrays, the conversion of a caller's numbers into one, and two small helpers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from convrot.errors import ConvrotError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike as ArrayLike
    from numpy.typing import NDArray

    Array = NDArray[np.float64]
else:
    Array = np.ndarray  # importing numpy.typing would only slow the start
    ArrayLike = Any

# These say what an array holds. Their precision varies, so the type checker is not told.
IntArray = np.ndarray
BoolArray = np.ndarray
ComplexArray = np.ndarray


def real_array(values: object, what: str) -> Array:
    """Return `values` as an array of float64, without a copy if it is one. `what` names them in a refusal."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiuOUS" and values is not None:
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ConvrotError(f"{what} must be real numbers, in rows of equal length; found {shortened(repr(values))}")


def unit(vector: Array) -> Array:
    """Return the vector, (3,), scaled to the length 1."""
    return vector / np.linalg.norm(vector)


def shortened(text: str, length: int = 60) -> str:
    """Return a user's text as one printable line of at most `length` characters, for use in a message."""
    line = "".join(letter if letter.isprintable() else "?" for letter in " ".join(text[: 4 * length].split()))
    return line if len(line) <= length else line[: length - 3] + "..."
