"""The tables of axes that `convrot axis` and `convrot measure --domains` or `--states` print, as motions.

A rotation axis stands for one step about it, a helix for the step from one subunit to the next, and a screw axis for
its turn and slide.
"""

from __future__ import annotations

import csv
import json
import re
from typing import Any

import numpy as np

from convrot.arrays import shortened, unit
from convrot.conventions import names
from convrot.conventions.matrix import turn
from convrot.files.readers import own_lines
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.rotation_list import RotationList

TITLE = "table of axes"

_HEADING = re.compile(r'^[ \t"]*(?:order|state|domain)\b(?!.*shift_x).*\bdirection_x\b.*\bpoint_z\b.*', re.M | re.I)
_JSON = re.compile(r'\s*\[\s*\{\s*"order":\s*[0-9]+,\s*"direction":')
LINE_COLUMNS = [f"{name}_{axis}" for name in ("direction", "point") for axis in "xyz"]
_NUMBER_COLUMNS = (*LINE_COLUMNS, "order", "twist", "rise", "length", "angle", "slide")
_LEGEND = re.compile(r"\s*(#|Note: |[a-z ]+: [a-z]|Your models are hidden)")  # what a viewer prints under the table

Row = dict[str, Any]


def recognises(source: Source) -> bool:
    return bool(_JSON.match(source.head) or _HEADING.search(source.head))


def read(source: Source) -> RotationList:
    if (moved := source.text.find("x' = R x + t")) >= 0:  # after `onto`, the result is the motion that was made
        return own_lines.read(source.with_text("\n" * source.text.count("\n", 0, moved) + source.text[moved:]))
    return motions_of(source, _json_rows(source) if _JSON.match(source.head) else _text_rows(source))


def motions_of(source: Source, rows: list[tuple[int | None, Row]]) -> RotationList:
    """Return the motion of each row, which is given as its line's number and its cells by name."""
    steps = [_step(source, line, row) for line, row in rows]
    found = RotationList(
        names.convention("cosines"),
        [values for values, _ in steps],
        shifts=np.array([motion.shift for _, motion in steps]).reshape(-1, 3),
        line_of=lambda row: rows[row][0],
    )
    if rows and "order" in rows[0][1]:
        found.meaning = "each row is one step about a symmetry axis, which takes a subunit to the next"
    else:
        found.meaning = "each row moves the measured atoms from the first conformation to the second"
    return found


def _json_rows(source: Source) -> list[tuple[int | None, Row]]:
    try:
        rows = json.loads(source.text)
        return [(None, {**row, **dict(zip(LINE_COLUMNS, [*row["direction"], *row["point"]]))}) for row in rows]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise source.refusal("this JSON is not as 'convrot axis' writes it") from None


def _text_rows(source: Source) -> list[tuple[int | None, Row]]:
    """Return each row with its line number. Every line under the heading is a row, a remark, or refused."""
    rows: list[tuple[int | None, Row]] = []
    columns: list[str] = []
    separator = None
    for number, line in enumerate(source.text.split("\n"), 1):
        if _HEADING.match(line):
            separator = next((each for each in ",;\t" if each in line.strip()), None)
            columns = [name.lower() for name in _cells(line, separator, [])]
        elif (
            line.strip(",; \t") and not _LEGEND.match(line) and (columns or len(re.findall(r"[0-9]\.[0-9]", line)) > 2)
        ):
            cells = _cells(line, separator, columns)
            if len(cells) != len(columns):
                raise source.refusal(f"expected {len(columns)} columns, found '{shortened(line)}'", number)
            rows.append((number, dict(zip(columns, cells))))
    return rows


def _cells(line: str, separator: str | None, columns: list[str]) -> list[str]:
    """Split a row at its separators, or else at its spaces, though a lattice direction such as [1 1 0] has some."""
    if separator is not None:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    words = line.split()
    if "along" in columns and len(words) > len(columns):
        first = columns.index("along")
        last = first + len(words) - len(columns) + 1
        words[first:last] = [" ".join(words[first:last])]
    return words


def _step(source: Source, line: int | None, row: Row) -> tuple[list[float], Motion]:
    """Return a row's direction cosines with its angle, and its whole motion."""
    numbers: dict[str, float] = {}
    for name, cell in row.items():
        if name in _NUMBER_COLUMNS and cell not in (None, "", "-"):
            try:
                numbers[name] = float(cell)
            except (TypeError, ValueError):
                numbers[name] = np.nan
            if not np.isfinite(numbers[name]):
                raise source.refusal(f"{name} must be a number, found '{shortened(str(cell))}'", line)
    if "length" in numbers:
        raise source.refusal("principal axes are no motion: 'convrot axis --principal --onto z' prints one", line)
    if numbers.get("order", 0) > 1:
        numbers["angle"], numbers["slide"] = 360 / numbers["order"], 0.0
    angle, slide = ("twist", "rise") if numbers.get("order") == 1 else ("angle", "slide")
    if missing := [name for name in (*LINE_COLUMNS, angle, slide) if name not in numbers]:
        raise source.refusal(f"this row has no {missing[0]}", line)
    direction, point = np.reshape([numbers[name] for name in LINE_COLUMNS], (2, 3))
    if abs(np.linalg.norm(direction) - 1) > 0.02:
        raise source.refusal(f"the direction has the length {np.linalg.norm(direction):.3f}, and not 1", line)
    direction = unit(direction)
    motion = Motion.about(turn(direction, numbers[angle]), point, numbers[slide] * direction)
    return [*direction, numbers[angle]], motion
