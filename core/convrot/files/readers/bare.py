"""Numbers with no word about them: typed, in an array, or all that a file holds."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from convrot.arrays import Array, real_array, shortened
from convrot.conventions import Convention, convert, names
from convrot.conventions.matrix import are_rotations
from convrot.crystal.fractional import CrystalIfNeeded, as_cartesian
from convrot.errors import ConvrotError, RowError, note
from convrot.files.readers import printed
from convrot.files.source import Source
from convrot.rotation_list import RotationList
from convrot.text.matrices import is_view, split_matrices
from convrot.text.typed import looks_numeric, parse_values, words_in

SHORT = 20_000  # characters; a longer text is neither one motion's numbers nor a group's operators
ASSUMED = "no convention is named, so the numbers are read as a matrix, with R row by row"
_WRAPPING = re.compile(r"\\|\b((np\.)?(array|float64)|rotation|matrix|translation|vector|shift|and|[rtu])\b", re.I)
_MATRIX = names.convention("matrix")


def is_one_motion(text: str, claimed: Convention | None) -> bool:
    """Twelve or sixteen bare numbers, or PyMOL's eighteen."""
    if (claimed and len(claimed.parameters) != 9) or len(text) > SHORT or not looks_numeric(text := _unwrapped(text)):
        return False
    numbers = np.array(words_in(text), float)
    widths = [len(words) for words in map(words_in, text.split("\n")) if words]
    if widths == [3] * 4 and are_rotations(numbers[:9].reshape(3, 3)):
        return bool(abs(np.linalg.norm(numbers[9:].clip(-9, 9)) - 1) > 0.01)  # else as likely a second matrix, cut off
    return len(numbers) in (12, 16) or is_view(numbers)


def _unwrapped(text: str) -> str:
    """Without the marks of continued lines, numpy's words, and words that only say R or t."""
    return _WRAPPING.sub(" ", text)


def of_array(values: Any, claimed: Convention | None, crystal: CrystalIfNeeded) -> RotationList:
    array = real_array(values, "the values")
    own = claimed or _MATRIX
    count = len(own.parameters)
    if array.ndim == 3 and own is _MATRIX and array.shape[1:] in ((3, 4), (4, 4)):
        elements, shifts = split_matrices(array.reshape(len(array), -1), own, crystal)
        found = RotationList(own, elements, shifts=shifts)
    elif claimed and array.size > count and array.shape[1:] in ((count,), (3, 3) if count == 9 else None):
        found = RotationList(own, array)
    else:
        return of_numbers(array, claimed, crystal)
    _ = made_cartesian(found, crystal).matrices  # refuses what is no rotation
    return found


def of_numbers(
    given: Any, claimed: Convention | None, crystal: CrystalIfNeeded, source: Source | None = None
) -> RotationList:
    """One rotation. Only the numbers of a matrix with its shift need no convention: they can be tested."""
    text = _unwrapped(given) if isinstance(given, str) else " ".join(map(repr, np.ravel(given).tolist()))
    is_motion = is_one_motion(text, claimed)
    if source:
        source.refuse_if_cut(len(source.lines), words_in(text))
    if is_motion and len(words_in(text)) == 18:
        return printed.read(Source("the view", f"set_view {' '.join(words_in(text))}\n"))
    if isinstance(given, str) and not claimed and given.strip() and not looks_numeric(text):
        raise names.NoConvention(
            f"'{shortened(given)}' is no file, and no output of a program that convrot knows. "
            "If it is a rotation's values, name their convention: it is never guessed"
        )
    own = names.convention(claimed or (_MATRIX if is_motion else None))
    try:
        values, shifts = parse_values(
            text if isinstance(given, str) and len(own.parameters) == 9 else given, own, crystal
        )
        found = made_cartesian(RotationList(own, values, shifts=shifts), crystal)
        convert(found.values[0], own, "quaternion")
    except RowError as error:
        where = f"{source.name}: " if source else ""
        if claimed:
            raise ConvrotError(where + error.reason) from None
        raise names.NoConvention(
            f"{where}a convention is never guessed: name one. As a matrix, {error.reason}"
        ) from None
    if not claimed:
        note(ASSUMED)
    return found


def made_cartesian(found: RotationList, crystal: CrystalIfNeeded) -> RotationList:
    """Bare matrices may be fractional."""
    if found.convention is _MATRIX and len(found) and not found.fractional and np.isfinite(found.values).all():
        matrices: Array = found.values.reshape(-1, 3, 3)
        cartesian, found.shifts = as_cartesian(matrices, found.shifts, crystal)
        found.values, found.uses_cell = cartesian.reshape(-1, 9), cartesian is not matrices
    return found
