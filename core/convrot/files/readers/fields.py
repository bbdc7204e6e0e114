"""What the readers of programs' files share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions.matrix import are_rotations
from convrot.conventions.names import convention
from convrot.files.source import Source
from convrot.rotation_list import RotationList
from convrot.text.cleaning import NUMBER, ends_of, line_number
from convrot.text.typed import is_number
from convrot.text.units import OTHER_UNITS

NO_SHIFT = (np.nan,) * 3
# A number as a program prints it. In fixed columns, its minus sign may be all that parts it from the one before.
FIELD = rf"(?:(?<![0-9.])|(?=-)){NUMBER}(?![0-9.a-z×])"
# What may stand between two numbers of one motion.
SEPARATOR = r"(?:[\s,;:=|()\[\]\"'\\>]|#\s){0,200}?"

# What no program prints beside a rotation's numbers, and would change them: a loose sign, a factor or a unit.
_MODIFIER = re.compile(
    r"(?<![^\s,;(\[|])[-+] +\.?[0-9]+\.|[0-9][)\]]? *(?:[×*·] ?|x ?(?=10))[-(]?[0-9]|\.[0-9]+ ?/ ?10+\b(?!\.)"
    rf"|\.[0-9]+ ?[(\[]?(?:rad|nm|pi|{OTHER_UNITS})\b|[0-9] ?[*×]? ?π"
)
_LONE_FACTOR = re.compile(rf"^ *(?:{NUMBER} *[*×]|[*×x] ?{NUMBER}) *$", re.M)
# A line that says nothing but a unit or a sense, which a user has added to a program's output.
_LONE_REMARK = re.compile(
    r"^[ #(]*(?:(?:all )?(?:angles|values|units?|t|translations?|shifts?)(?: are| is)?(?: in|:)? |in )?\(?"
    r"(?:radians|rad|nm|nanomet\w+|inverse|inverted|transposed|clockwise)[ ):.]*$",
    re.M | re.I,
)
_DECIMAL = re.compile(r"-?(?<![\w.])[0-9]+\.[0-9]{2,}(?:[eE][-+]?[0-9]+)?|-[0-9]+\.[0-9]{2,}")
_LONGEST_GAP = 65536  # characters between two motions that are searched for another
_LONGEST_EXCERPT = 5000  # characters; a longer text is a whole log, which may say anything
_MOST_ROWS_CHECKED = 2000  # longer lists have not been edited by hand


def refuse_if_modified(source: Source, text: str, first_line: int) -> None:
    """Refuse part of a program's output in which a sign, a factor or a unit has been put beside a number."""
    if found := _MODIFIER.search(text):
        around = shortened(text[max(found.start() - 12, 0) : found.end() + 12])
        raise source.refusal(
            f"a sign, factor or unit stands beside a number, in '{around}': write it as one plain number",
            first_line + text.count("\n", 0, found.start()),
        )


def refuse_decimal_comma(source: Source, text: str, first_line: int) -> None:
    """Refuse a number such as 12,5 in text whose reader would take the comma for a separator."""
    if found := re.search(r"(?<![^\s|])-?[0-9]+,[0-9]+(?![0-9.]|,-?[0-9])", text):
        raise source.refusal(
            f"'{found[0]}' has a decimal comma: write a point", first_line + text.count("\n", 0, found.start())
        )


def refuse_modified_rows(source: Source, found: RotationList) -> None:
    """Apply `refuse_if_modified` to the line of each row, and refuse a factor or a unit on a line of its own."""
    if _LONE_FACTOR.search(ends_of(source.text)) and (factor := _LONE_FACTOR.search(source.text)):
        raise source.refusal(
            "this factor would change the program's numbers: multiply them by it, and take it out",
            line_number(source.text, factor.start()),
        )
    if len(source.text) < _LONGEST_EXCERPT and (remark := _LONE_REMARK.search(source.text)):
        raise source.refusal(
            f"'{remark[0].strip()}' would change the program's numbers: work it into them, and take it out",
            line_number(source.text, remark.start()),
        )
    for line in dict.fromkeys(filter(None, map(found.line_of, range(min(len(found), _MOST_ROWS_CHECKED))))):
        refuse_if_modified(source, source.lines[line - 1].split("#")[0], line)


def unread_matrices(text: str, start: int, stop: int) -> Iterator[tuple[int, int, Array]]:
    """Yield each rotation matrix, (3, 3), between two positions in a text, after the start and the end of its lines.

    A reader calls this on what it has not read, so that a motion cannot vanish because it is laid out a little oddly.
    """
    found = list(_DECIMAL.finditer(text, start, min(stop, start + _LONGEST_GAP)))
    numbers = np.array([float(each[0]) for each in found])
    for places in (range(9), (0, 1, 2, 4, 5, 6, 8, 9, 10)):  # R by itself, or with a part of t after each row
        if len(numbers) > places[-1]:
            firsts = np.arange(len(numbers) - places[-1])
            matrices = numbers[firsts[:, None] + places].reshape(-1, 3, 3)
            for first in firsts[are_rotations(matrices)].tolist():
                line_start = max(text.rfind("\n", 0, found[first].start()) + 1, start)
                line_end = text.find("\n", found[first + places[-1]].end(), stop)
                yield line_start, stop if line_end < 0 else line_end, matrices[first]


def fortran_words(text: str) -> list[str]:
    """Split a line into words, also where a minus sign is all that parts two wide numbers."""
    return re.sub(r"(?<=[0-9.])-", " -", text).split()


def floats(source: Source, line: int, words: Sequence[str], count: int, expected: str) -> list[float]:
    """Return exactly `count` numbers, or refuse the line and say what was `expected` on it."""
    if len(words) != count or not all(map(is_number, words)) or not np.isfinite(np.array(words, float)).all():
        raise source.unreadable(line, expected)
    return list(map(float, words))


def score(word: str) -> float:
    """Return a score, or NaN for one that has overflowed its field and shows as stars."""
    return float(word) if is_number(word) and np.isfinite(float(word)) else np.nan


class Rows:
    """Gathers a RotationList row by row."""

    def __init__(self) -> None:
        self.values: list[Array] = []
        self.labels: list[str] = []
        self.lines: list[int] = []
        self._shifts: list[Array] = []
        self._scores: list[dict[str, float]] = []

    def add(
        self,
        line: int,
        label: str,
        values: Sequence[float] | Array,
        shift: Sequence[float] | Array = NO_SHIFT,
        scores: dict[str, float] | None = None,
    ) -> None:
        """Add the rotation that stands on this line of the file."""
        self.values.append(np.asarray(values, float))
        self.labels.append(label)
        self.lines.append(line)
        self._shifts.append(np.asarray(shift, float))
        self._scores.append(scores or {})

    def finished(self, name: str, **more: Any) -> RotationList:
        """Return the list, in the convention called `name`. Further keywords are passed on to RotationList."""
        own = convention(name)
        own.note_caveat(shifted=not np.isnan(self._shifts).all())
        keys = dict.fromkeys(key for scores in self._scores for key in scores)
        columns = {key: np.array([scores.get(key, np.nan) for scores in self._scores]) for key in keys}
        shifts = np.reshape(self._shifts, (-1, 3))
        return RotationList(
            own, self.values, labels=self.labels, scores=columns, shifts=shifts, line_of=self.lines.__getitem__, **more
        )
