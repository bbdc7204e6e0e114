"""gesamt and superpose: each Cartesian matrix under the heading Rx Ry Rz T. Fractional ones have the same heading."""

from __future__ import annotations

import re

from convrot.files.readers.fields import Rows, floats, fortran_words
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "gesamt or superpose log"

_HEADING = re.compile(r"^ *Rx +Ry +Rz +T *$", re.M)


def recognises(source: Source) -> bool:
    return "Rx " in source.text and bool(_HEADING.search(source.text))


def read(source: Source) -> RotationList:
    rows = Rows()
    section = caption = ""
    for number, line in source.numbered():
        if _HEADING.match(line) and "fractional" not in section + caption:
            below = [
                (n, fortran_words(text))
                for n, text in enumerate(source.lines[number : number + 7], number + 1)
                if text.strip()
            ][:3]
            if len(below) < 3:
                raise source.refusal("the matrix is cut off", number)
            matrix = [floats(source, n, words, 4, "a row of R and its T") for n, words in below]
            source.refuse_if_cut(*below[-1])
            names = re.findall(r"For structure (\S+)|for (\w+) structure|to (\S+)\) is", caption)
            label = "".join(names[-1]) if names else str(len(rows.lines) + 1)
            rows.add(below[0][0], label, [value for row in matrix for value in row[:3]], [row[3] for row in matrix])
        elif line.strip():
            caption = line
            section = line if "=====" in line else section
    found = rows.finished("matrix")
    found.meaning = (
        "gesamt or superpose: moves the moving structure onto the fixed one, or each into their common frame"
    )
    return found
