"""Shifts, points and axes as users give them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from convrot.argument_types import AxisChoice
from convrot.arrays import Array, shortened
from convrot.errors import ConvrotError
from convrot.rotation_list import RotationList
from convrot.text.typed import is_number, looks_numeric, parse_exactly, parse_numbers, words_in

_XYZ = {sign + name: (-1 if sign == "-" else 1) * row for name, row in zip("xyz", np.eye(3)) for sign in ("", "+", "-")}
_BETWEEN_ENDS = (r"\s+to\s+", ";", ",", '"\\s+"', r"\s+")


def is_point(given: object) -> bool:
    """Return whether this is coordinates, and no name. A lone number may be a molecule's, as 0:lysozyme is."""
    if not isinstance(given, (str, int)):
        return True
    words = words_in(str(given))
    return len(words) != 1 and not (len(words) == 2 and ":" in str(given)) and all(map(is_number, words[:1]))


def axis_ends(given: AxisChoice) -> list[Any]:
    """Return the two points or selections that an axis joins, or its direction: a name such as z or -x, or numbers."""
    if not isinstance(given, str):
        if isinstance(given, (list, tuple)) and len(given) == 2:
            return list(given)
    elif given.strip().lower() in _XYZ:
        return [_XYZ[given.strip().lower()]]
    elif not looks_numeric(given) or len(words_in(given)) == 2:
        return _two_ends(given.strip())
    numbers = parse_numbers(given, "axis takes two points")
    if len(numbers) not in (3, 6):
        raise ConvrotError(f"axis takes two points (6 numbers) or a direction (3), found {len(numbers)} numbers")
    return list(numbers.reshape(-1, 3))


def _two_ends(text: str) -> list[str]:
    """Split the text in two at the first kind of separator that does so in only one way."""
    depths = np.cumsum([(letter in "([") - (letter in ")]") for letter in text])
    for separator in _BETWEEN_ENDS:
        gaps = [gap for gap in re.finditer(separator, text) if not depths[gap.start()]]
        splits = [[text[: gap.start()].strip(' "'), text[gap.end() :].strip(' "')] for gap in gaps]
        if len(splits) > 1:  # then one end must be three numbers
            splits = [ends for ends in splits if any(looks_numeric(end) and len(words_in(end)) == 3 for end in ends)]
        if len(splits) == 1:
            return splits[0]
    raise ConvrotError(
        f"axis takes two atoms, selections or points, with 'to' between them, or x, y or z; found '{shortened(text)}'"
    )


def typed_shift(shift: object, frac: object, has_own_shift: bool) -> Array | None:
    """Return the three numbers (3,) of `shift` or of `frac`, or None if neither is given. A second shift is refused."""
    given = [name for name, value in (("shift", shift), ("frac", frac)) if value is not None]
    if len(given) + has_own_shift > 1:
        raise ConvrotError(f"{given[0]} and {[*given, 'the motion itself'][1]} each give a shift: keep one")
    return parse_exactly(frac if shift is None else shift, given[0]) if given else None


def take_shift(rotations: RotationList, shift: object, frac: object) -> None:
    """Give a list of one rotation the shift that the user typed: `shift` in Å, or `frac` in fractions of the cell."""
    if len(rotations) > 1 and (shift is not None or frac is not None):
        raise ConvrotError("shift and frac are only for a single rotation that has no shift, and these are several")
    if (numbers := typed_shift(shift, frac, rotations.shifts is not None)) is not None:
        rotations.shifts, rotations.fractional = numbers[None], shift is None
