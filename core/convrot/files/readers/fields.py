"""What the readers of programs' files share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.conventions.names import convention
from convrot.files.source import Source
from convrot.rotation_list import RotationList
from convrot.text.typed import NUMBER, is_number

NO_SHIFT = (np.nan,) * 3
# A number as a program prints it, where a minus sign may be all that parts it from the last; and what else parts two.
FIELD = rf"(?:(?<![0-9.])|(?=-)){NUMBER}(?![0-9.a-z])"
SEPARATOR = r"(?:[\s,;:=|()\[\]\"'\\>]|#\s){0,200}?"


def fortran_words(text: str) -> list[str]:
    """Words, where a minus sign may be all that parts two wide numbers."""
    return re.sub(r"(?<=[0-9.])-", " -", text).split()


def floats(source: Source, line: int, words: Sequence[str], count: int, expected: str) -> list[float]:
    """Exactly `count` numbers, or a refusal that quotes the line."""
    if len(words) != count or not all(map(is_number, words)) or not np.isfinite(np.array(words, float)).all():
        raise source.unreadable(line, expected)
    return list(map(float, words))


def score(word: str) -> float:
    """A score that overflowed its field, and shows as stars, is missing."""
    return float(word) if is_number(word) and np.isfinite(float(word)) else np.nan


class Rows:
    """A RotationList, gathered row by row."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self.labels: list[str] = []
        self.lines: list[int] = []
        self._shifts: list[Any] = []
        self._scores: list[dict[str, float]] = []

    def add(
        self,
        line: int,
        label: str,
        values: Sequence[float] | Array,
        shift: Sequence[float] | Array = NO_SHIFT,
        scores: dict[str, float] | None = None,
    ) -> None:
        self.values.append(values)
        self.labels.append(label)
        self.lines.append(line)
        self._shifts.append(shift)
        self._scores.append(scores or {})

    def finished(self, name: str, **more: Any) -> RotationList:
        own = convention(name)
        own.note_caveat(shifted=not np.isnan(self._shifts).all())
        keys = dict.fromkeys(key for scores in self._scores for key in scores)
        columns = {key: np.array([scores.get(key, np.nan) for scores in self._scores]) for key in keys}
        shifts = np.reshape(self._shifts, (-1, 3))
        return RotationList(
            own, self.values, labels=self.labels, scores=columns, shifts=shifts, line_of=self.lines.__getitem__, **more
        )
