"""The JSON that convrot writes: a list with one object a rotation, each naming its convention."""

from __future__ import annotations

import json
import re

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import Convention, convert, names, to_matrix
from convrot.errors import ConvrotError
from convrot.files.source import Source
from convrot.files.table.shifts import take_placements
from convrot.motion import angle_between
from convrot.rotation_list import InputKind, RotationList, ScoreColumn
from convrot.text.spelling import spelt_out
from convrot.text.tables import TableRecord

TITLE = "table"

_SAME = 1.0  # degrees; --digits 0 rounds one rotation so differently in two conventions


def recognises(source: Source) -> bool:
    return bool(re.match(r'\s*(\[\s*)?\{\s*"', source.head))


def read(source: Source) -> RotationList:
    try:
        rows = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise source.refusal(
            f"broken JSON: {getattr(error, 'msg', 'too deep')}", getattr(error, "lineno", None)
        ) from None
    rows = rows if isinstance(rows, list) else [rows]
    if not all(isinstance(row, dict) and isinstance(row.get("convention"), str) for row in rows):
        raise source.refusal('JSON is read as convrot writes it: a list of objects, each with its "convention"')
    try:
        own, rows, values = _in_one_convention(rows)
    except ConvrotError as error:
        raise source.refusal(str(error)) from None

    taken = {"convention", "label"} | {
        key for name in {row["convention"] for row in rows} for key in _keys(names.convention(name))
    }
    keys = dict.fromkeys(key for row in rows for key in row if key not in taken)
    scores = {key: _column([row.get(key) for row in rows]) for key in keys}
    labels = [str(row["label"]) for row in rows] if all("label" in row for row in rows) else None
    found = RotationList(own, values, labels=labels, scores=scores)
    with source.naming_lines(found.line_of):
        take_placements(found)
    found.trusts_shifts = True  # convrot writes doubtful ones under other names
    return found.described_as(InputKind.TABLE, TITLE)


def _in_one_convention(rows: list[TableRecord]) -> tuple[Convention, list[TableRecord], Array]:
    """Return the first row's convention, the rows, and their values in it, (n, k).

    Without --to, convert writes one rotation in each of several conventions, and that counts once.
    """
    used = [names.convention(row["convention"]) for row in rows]
    values = [_values(row, each, n) for n, (row, each) in enumerate(zip(rows, used), 1)]
    own = used[0]
    if all(each.name == own.name for each in used):
        return own, rows, np.array(values)
    matrices = np.array([to_matrix(*pair) for pair in zip(values, used)])
    if len({each.name for each in used}) == len(used) and angle_between(matrices, matrices[0]).max() < _SAME:
        return own, rows[:1], np.array(values[:1])
    return own, rows, convert(matrices, "matrix", own)


def _keys(convention: Convention) -> list[str]:
    return list(map(spelt_out, convention.parameters))


def _values(row: TableRecord, convention: Convention, number: int) -> list[float]:
    keys = _keys(convention)
    for key in keys:
        if not _is_number(row.get(key)):
            raise ConvrotError(f"object {number} has no number for {key}, found {shortened(json.dumps(row.get(key)))}")
    return [row[key] for key in keys]


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and abs(value) < 1e300


def _column(cells: list[object]) -> ScoreColumn:
    if all(cell is None or _is_number(cell) for cell in cells):
        return np.array([np.nan if cell is None else cell for cell in cells], float)
    return ["" if cell is None else str(cell) for cell in cells]
