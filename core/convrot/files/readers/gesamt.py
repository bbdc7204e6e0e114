"""gesamt and superpose: each Cartesian matrix under the heading Rx Ry Rz T. Fractional ones have the same heading."""

from __future__ import annotations

import re

from convrot.files.readers.fields import Rows, floats, fortran_words, unread_matrices
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "gesamt or superpose log"

_HEADING = re.compile(r"^ *Rx +Ry +Rz +T *$", re.M)


def recognises(source: Source) -> bool:
    return "Rx " in source.text and bool(_HEADING.search(source.text))


def read(source: Source) -> RotationList:
    rows = Rows()
    section = caption = ""
    last_row = 0  # the line on which the last matrix with a heading ends
    for number, line in source.numbered():
        if _HEADING.match(line):
            _refuse_matrix_between(source, last_row + 1, number)
            below = _three_rows(source, number + 1)
            last_row = below[-1][0] if below else number
            if "fractional" not in section + caption:
                _add_matrix(rows, source, number, below, caption)
        elif line.strip():
            caption = line
            section = line if "=====" in line else section
    _refuse_matrix_between(source, last_row + 1, len(source.lines))
    found = rows.finished("matrix")
    found.meaning = (
        "gesamt or superpose: moves the moving structure onto the fixed one, or each into their common frame"
    )
    return found


def _three_rows(source: Source, first: int) -> list[tuple[int, list[str]]]:
    """Return the number and the words of the next three lines that are not empty, from line `first` on."""
    lines = enumerate(source.lines[first - 1 : first + 6], first)
    return [(number, fortran_words(text)) for number, text in lines if text.strip()][:3]


def _refuse_matrix_between(source: Source, first: int, last: int) -> None:
    """Refuse a matrix in these lines, which lie between those that have a heading."""
    text = "\n".join(source.lines[first - 1 : last])
    for start, _, _ in unread_matrices(text, 0, len(text)):
        raise source.refusal("this matrix lacks its heading, Rx Ry Rz T", first + text.count("\n", 0, start))


def _add_matrix(rows: Rows, source: Source, heading: int, below: list[tuple[int, list[str]]], caption: str) -> None:
    """Add the matrix under the heading on line `heading`. `caption`, the line above that, may name its structure."""
    if len(below) < 3:
        raise source.refusal("the matrix is cut off", heading)
    matrix = [floats(source, number, words, 4, "a row of R and its T") for number, words in below]
    source.refuse_if_cut(*below[-1])
    names = re.findall(r"For structure (\S+)|for (\w+) structure|to (\S+)\) is", caption)
    label = "".join(names[-1]) if names else str(len(rows.lines) + 1)
    rows.add(below[0][0], label, [value for row in matrix for value in row[:3]], [row[3] for row in matrix])
