"""Theseus's transformations: x' = Rᵀ (x + t), with each model's t and R on lines of their own. Proven on its output."""

from __future__ import annotations

import re

import numpy as np

from convrot.errors import note
from convrot.files.readers.fields import FIELD, NO_SHIFT, SEPARATOR, Rows, refuse_decimal_comma, refuse_if_modified
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "Theseus file"

_LINE = re.compile(r"MODEL[\s,]+([0-9]+)[\s,]+([tR]):")


def recognises(source: Source) -> bool:
    return "MODEL" in source.head and bool(_LINE.search(source.head))


def read(source: Source) -> RotationList:
    found: dict[str, dict[str, tuple[int, list[str]]]] = {"t": {}, "R": {}}
    for line, text in source.numbered():
        for opening in _LINE.finditer(text):
            model, kind = opening.groups()
            count = 3 if kind == "t" else 9
            numbers = re.compile(f"{SEPARATOR}({FIELD})" * count).match(text, opening.end())
            if not numbers or model in found[kind]:
                raise source.unreadable(line, f"one {kind} of {count} numbers for model {model}")
            refuse_if_modified(source, text, line)
            refuse_decimal_comma(source, text, line)
            source.refuse_if_cut(line, list(numbers.groups()))
            found[kind][model] = line, list(numbers.groups())
    shifts, rows = found["t"], Rows()
    for model, (line, elements) in found["R"].items():
        rotation = np.array(elements, float).clip(-1e99, 1e99).reshape(3, 3).T
        if model in shifts or not shifts:
            shift = rotation @ np.array(shifts[model][1], float).clip(-1e99, 1e99) if shifts else NO_SHIFT
            rows.add(line, model, rotation.ravel(), shift)
    if not shifts:
        note("Theseus's 'MODEL n t:' lines are missing, so there is no shift")
    elif halves := sorted(shifts.keys() ^ found["R"].keys(), key=int):
        note(f"{source.name} has only one of t and R for model {', '.join(halves[:9])}, which is left out")
    listed = rows.finished("matrix")
    listed.meaning = "Theseus: moves each input model onto the common superposition, which is centred on 0 0 0"
    return listed
