"""Dynamo .tbl: a tag, two flags of 0 or 1, three shifts, then tdrot, tilt and narot, then the correlation."""

from __future__ import annotations

import re

from convrot.files.readers.fields import Rows, floats, score
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "Dynamo table"

_FIRST_ROW = re.compile(r"\s*[0-9]+[ \t]+[01][ \t]+[01]([ \t]+[-+.0-9NI]\S*){23}")


def recognises(source: Source) -> bool:
    return bool(_FIRST_ROW.match(source.head))


def read(source: Source) -> RotationList:
    rows = Rows()
    width = len(source.head.strip().split("\n")[0].split())
    for number, line in source.numbered():
        if words := line.split():
            angles = floats(source, number, words[6:9] if len(words) == width else [], 3, f"{width} columns of numbers")
            rows.add(number, words[0], angles, scores={"cc": score(words[9])})
    return rows.finished("dynamo")
