"""Numbers as people type them: 30 40 50, [30, 40, 50], 30°, 0.5 rad, a Unicode minus, or a matrix in rows."""

from __future__ import annotations

import re

import numpy as np

from convrot.arrays import Array, real_array, shortened
from convrot.conventions import Convention
from convrot.crystal.cell import real_cell
from convrot.crystal.fractional import CrystalIfNeeded
from convrot.errors import ConvrotError, LineError, note
from convrot.motion import Motion
from convrot.text.cleaning import DEGREE_SIGNS, MINUS_SIGNS, NUMBER, cleaned
from convrot.text.matrices import split_matrices
from convrot.text.named import ANGLE_NAMES, has_named_values, header_key, named_rows
from convrot.text.printouts import plain_rows
from convrot.text.units import Remark, Unit, in_own_units, unit_after

_FAR_OUTSIDE = 10  # times its range: more likely an angle in the wrong place than an axis that was not normalised
_NO_SHIFT_IN_ANGSTROMS = (
    r"(?i)^\W*(?:rotation )?(?:cent(?:re|er)|origin|pivot|frac)(?: of rotation)?\W*$"
    r"|\bfrac\w* (?:shift|transl)|\b(?:shift|transl\w*|t)(?:\W+|_| in )frac"
)
_PUNCTUATION = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys("[](){}|\"'=:;\ufeff", " "))
_NO_DEGREE_SIGNS = str.maketrans(dict.fromkeys(DEGREE_SIGNS, " "))


def is_number(word: str) -> bool:
    """Return whether the word is one decimal number. 'nan', 'inf' and '1_0' are not, although Python reads them."""
    return re.fullmatch(NUMBER, word) is not None


def words_in(text: str) -> list[str]:
    """Split typed text into words and numbers, without brackets, quotation marks and degree signs."""
    return words_with_units(text.translate(_NO_DEGREE_SIGNS))


def words_with_units(text: str) -> list[str]:
    """Split typed text, with each unit left on its number. Only in the likes of '30,5 40,25 50' are commas decimal."""
    words = text.translate(_PUNCTUATION).replace("°", "° ").replace("° ,", "°,").split()
    decimal_commas = len(words) > 1 and all(re.fullmatch(r"[^,.]*(?:[0-9],[0-9][^,.]*)?", word) for word in words)
    return " ".join(words).replace(",", "." if decimal_commas else " ").split()


def without_unit(word: str) -> str:
    """Return a cleaned number, such as 30° or 0.5rad, without its unit. Any other word stays as it is."""
    number = word.removesuffix("°").removesuffix("rad")
    return number if is_number(number) else word


def looks_numeric(text: str) -> bool:
    """Return whether the text holds numbers and no words."""
    words = words_in(text)
    return bool(words) and all(map(is_number, words))


def is_one_angle(text: str) -> bool:
    """Return whether the text is one number with a unit or with an angle's name, as '0.5 rad' and 'beta 40' are."""
    found = re.fullmatch(rf"\s*(?:(\w+)[\s:]+)?[{MINUS_SIGNS}]?{NUMBER} ?(?:°|deg\w*|rad\w*)?\s*", text)
    return found is not None and (found[1] is None or header_key(found[1]) in ANGLE_NAMES)


def parse_numbers(given: object, expected: str) -> Array:
    """Return finite numbers, (n,), from text or from a list, which may be nested. A refusal begins with `expected`."""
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


def parse_exactly(given: object, what: str, names: str = "x y z") -> Array:
    """Return one number for each word in `names`. `what` names the argument in a refusal."""
    count = len(names.split())
    expected = f"{what} takes {count} {'number' if count == 1 else 'numbers'} ({names})"
    numbers = parse_numbers(given, expected)
    if len(numbers) != count:
        raise ConvrotError(f"{expected}, found {len(numbers)}")
    return numbers


def cell_numbers(given: object) -> Array:
    """Return a b c α β γ, in Å and degrees, from numbers, text or a gemmi.UnitCell."""
    return parse_exactly(getattr(given, "parameters", given), "a cell", "a b c α β γ")


def parse_cell(given: object) -> Array | None:
    """Return the checked cell, or None if none is given or it is the placeholder that programs write for none."""
    return None if given is None else real_cell(cell_numbers(given))


def parse_integer(given: object, what: str, low: int, high: int) -> int:
    """Return a whole number from `low` to `high`. `what` names the argument in a refusal."""
    text = str(given).strip()
    if not (re.fullmatch(r"[-+]?[0-9]{1,12}", text) and low <= int(text) <= high):
        raise ConvrotError(f"{what} is a whole number from {low} to {high}, found '{shortened(text)}'")
    return int(text)


def parse_rotation(given: object, convention: Convention) -> Motion:
    """Return the one rotation, or the one matrix with its shift, that these numbers or this text give."""
    if isinstance(given, (list, tuple)) and given and all(isinstance(item, str) for item in given):
        given = " ".join(given)
    if isinstance(given, str):
        given = plain_rows(cleaned(given))
        if not looks_numeric(given) and has_named_values(given, convention):
            return _named_rotation(given, convention)
    values, shifts = parse_values(given, convention)
    return Motion.written(convention, values[0], shift=None if shifts is None else shifts[0])


def parse_values(
    given: object, convention: Convention, crystal: CrystalIfNeeded = None, remarks: tuple[Remark, ...] = ()
) -> tuple[Array, Array | None]:
    """Return one rotation's values, (1, k), and its shift in Å, (1, 3), if a matrix came with one.

    `given` is numbers, or cleaned text with no names in it. `remarks` are the comments that were taken out of that.
    """
    expected = f"{convention.name} takes {len(convention.parameters)} values ({' '.join(convention.parameters)})"
    words = []
    if isinstance(given, str):
        words = words_with_units(given)
        if len(brackets := re.findall(r"\( *[0-9.]+ *\)", given)) not in (0, len(words)):
            raise ConvrotError(f"{expected}, found '{brackets[0]}', which a spreadsheet writes for a negative number")
        if re.match(r"[^'\"]*[0-9]['\"]", given) and len(re.findall(r"[0-9]['\"]", given)) > 1:
            raise ConvrotError(f"{expected}, found the marks of minutes or seconds: write decimal degrees")
        given = " ".join(map(without_unit, words))
    values = parse_numbers(given, expected)
    has_shift = len(values) in {"matrix": (12, 16), "o-matrix": (12,)}.get(convention.name, ())
    units = [unit_after(word) for word in words if word != "°"] or [Unit.UNSTATED] * len(values)
    rows = (values if has_shift else convention.checked(values))[None]
    rows = in_own_units(rows, np.array([units]), convention, remarks, has_shift)
    if has_shift:
        for remark in remarks:
            if re.search(_NO_SHIFT_IN_ANGSTROMS, remark.words):
                raise LineError(
                    f"'{shortened(remark.words)}' is no shift in Å: give the matrix alone, and those numbers as the "
                    "option origin or frac",
                    remark.line,
                )
        return split_matrices(rows, convention, crystal)
    for parameter, value in zip(convention.form.parameters, rows[0].tolist()):
        if not parameter.is_angle and abs(value) > _FAR_OUTSIDE * parameter.high:
            note(f"{parameter.name} is {value:g}, far outside {parameter.range}: check the order and the convention")
    return rows, None


def _named_rotation(text: str, convention: Convention) -> Motion:
    rows, remarks = named_rows(text, convention)
    if len(rows) > 1:
        raise ConvrotError(f"one rotation is wanted here, found {len(rows)}")
    values = in_own_units(np.array([rows[0].values]), np.array([rows[0].units]), convention, remarks)
    return Motion.written(convention, values[0])
