"""Numbers as people type or paste them: 30 40 50, [30, 40, 50], 30°, a Unicode minus, a matrix in rows."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from convrot.arrays import Array, real_array, shortened
from convrot.conventions import Convention
from convrot.crystal.cell import real_cell
from convrot.crystal.fractional import CrystalIfNeeded
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.text.matrices import split_matrices
from convrot.text.spelling import name_key

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
MINUS_SIGNS = "−–‒‑‐﹣－"
DEGREE_SIGNS = "°º˚"
_FAR_OUTSIDE = 10  # times its range: more likely an angle in the wrong place than an axis that was not normalised
_PLAIN = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys(DEGREE_SIGNS + "[](){}|\"'=:\ufeff", " "))


def is_number(word: str) -> bool:
    return re.fullmatch(NUMBER, word) is not None


def words_in(text: str) -> list[str]:
    """The words and numbers of typed text. In '30,5 40,25 50' the commas are decimal; elsewhere they separate."""
    words = text.translate(_PLAIN).replace(";", " ").split()
    decimal_commas = len(words) > 1 and all(re.fullmatch(r"[^,.]*(?:[0-9],[0-9][^,.]*)?", word) for word in words)
    return " ".join(words).replace(",", "." if decimal_commas else " ").split()


def looks_numeric(text: str) -> bool:
    words = words_in(text)
    return bool(words) and all(map(is_number, words))


def parse_numbers(given: Any, expected: str) -> Array:
    """Finite numbers, in one row, from text or from a (nested) list. `expected` opens the refusal."""
    if isinstance(given, (list, tuple)) and given and all(isinstance(item, str) for item in given):
        given = " ".join(given)
    if isinstance(given, str):
        given = words_in(given)
        for word in given:
            if not is_number(word):
                raise ConvrotError(f"{expected}, found '{shortened(word)}', which is not a number")
    numbers = real_array(given, f"{expected}: they").ravel()
    if not np.isfinite(numbers).all():
        raise ConvrotError(f"{expected}, found {numbers[~np.isfinite(numbers)][0]}, which is not a finite number")
    return numbers


def parse_exactly(given: Any, what: str, names: str = "x y z") -> Array:
    """One number for each of `names`."""
    expected = f"{what} takes {len(names.split())} numbers ({names})"
    numbers = parse_numbers(given, expected)
    if len(numbers) != len(names.split()):
        raise ConvrotError(f"{expected}, found {len(numbers)}")
    return numbers


def cell_numbers(given: Any) -> Array:
    """From numbers, text or a gemmi.UnitCell."""
    return parse_exactly(getattr(given, "parameters", given), "a cell", "a b c α β γ")


def parse_cell(given: Any) -> Array | None:
    return None if given is None else real_cell(cell_numbers(given))


def parse_integer(given: Any, what: str, low: int, high: int) -> int:
    text = str(given).strip()
    if not (re.fullmatch(r"[-+]?[0-9]{1,12}", text) and low <= int(text) <= high):
        raise ConvrotError(f"{what} is a whole number from {low} to {high}, found '{shortened(text)}'")
    return int(text)


def parse_rotation(given: Any, convention: Convention) -> Motion:
    """One rotation, or one matrix with its shift."""
    values, shifts = parse_values(given, convention)
    return Motion.written(convention, values[0], shift=None if shifts is None else shifts[0])


def parse_values(given: Any, convention: Convention, crystal: CrystalIfNeeded = None) -> tuple[Array, Array | None]:
    """One row of values, which may carry their names, and one of t if a matrix came with it."""
    if isinstance(given, str):
        given = _in_named_order(given, convention) or given
    names = convention.parameters
    values = parse_numbers(given, f"{convention.name} takes {len(names)} values ({' '.join(names)})")
    if len(values) in {"matrix": (12, 16), "o-matrix": (12,)}.get(convention.name, ()):
        return split_matrices(values[None], convention, crystal)
    for parameter, value in zip(convention.form.parameters, convention.checked(values).tolist()):
        if not parameter.is_angle and abs(value) > _FAR_OUTSIDE * parameter.high:
            note(f"{parameter.name} is {value:g}, far outside {parameter.range}: check the order and the convention")
    return values[None], None


def _in_named_order(text: str, convention: Convention) -> list[str] | None:
    """The values of 'gamma=50 α 30 Beta 40', if it names each parameter once."""
    words = words_in(text)
    named = dict(zip(map(name_key, words[0::2]), words[1::2]))
    keys = [name_key(name) for name in convention.parameters]
    return [named[key] for key in keys] if len(words) == 2 * len(keys) and set(named) == set(keys) else None
