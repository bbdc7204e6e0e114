"""Plain tables, as people really save them."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np

from convrot.arrays import shortened
from convrot.conventions import Convention, names
from convrot.crystal.fractional import CrystalIfNeeded
from convrot.errors import ConvrotError, note
from convrot.files.source import Source
from convrot.files.table import matrices, shifts
from convrot.files.table.cells import bare, is_numeric, with_whole_rows
from convrot.files.table.columns import aligned_header, value_columns
from convrot.files.table.layout import Layout, find_layout, header_key, spellings
from convrot.files.table.rows import Body, read_body
from convrot.files.table.shifts import placements
from convrot.files.table.units import in_degrees
from convrot.rotation_list import RotationList

_LABEL_NAMES = ("label", "name", "id", "peak", "no", "index", "number", "n")


def read_table(
    source: Source, claimed: Convention | None, columns: Any, crystal: CrystalIfNeeded = None
) -> RotationList:
    source = with_whole_rows(source)
    in_column, named = _convention_column(source)
    convention = named or _own_convention(source) or claimed
    layout = find_layout(source, convention)
    if layout is None:
        raise source.refusal(
            "found no rotation: it is no program's file that convrot knows, and has no rows of numbers"
        )
    if convention is None:
        raise names.NoConvention(
            f"{source.name}: a plain table does not say its convention, and none is guessed: name it, as in --from ccp4"
        )
    is_matrix = len(convention.parameters) == 9
    picked = value_columns(source, layout, convention, columns)
    header = aligned_header(layout) or [""] * layout.width
    label = _label_column(layout, header, [*picked, in_column])
    body = read_body(source, layout, convention, picked, label)
    _check_one_convention(source, convention, body.others.pop(in_column, []), body)
    is_stacked = is_matrix and body.values.shape[1] < 9
    if is_matrix:
        body = matrices.one_a_row(source, body)
        values, own_shifts = matrices.split(source, convention, body, crystal)
    else:
        others = [name for n, name in enumerate(header) if n not in picked]
        values, own_shifts = in_degrees(source, layout, convention, others, body.values), None

    scores: dict[str, Any] = {}
    for n, column in body.others.items():
        filled = any(map(bare, column)) if isinstance(column, list) else not np.isnan(column).all()
        if n != label and filled:
            scores[header[n] if header[n] and header[n] not in scores else f"column{n + 1}"] = column
    labels = None if label is None else body.others[label]
    _check_rows_are_rotations(source, layout, convention, body, labels or [])
    placed = {"shifts": own_shifts} if own_shifts is not None else {} if is_stacked else placements(scores, labels)
    if placed:
        shifts.check_whole(source, placed["shifts"], body.lines)
    else:
        shifts.note_unused(source, scores, is_stacked)
    scores = {} if is_stacked else scores  # they would be those of one line in three
    return RotationList(convention, values, labels=labels, scores=scores, line_of=body.lines.item, **placed)


def _convention_column(source: Source) -> tuple[int, Convention | None]:
    """Where convrot's CSV names its convention, and which; -1 if the table does not."""
    layout = find_layout(source, None) if "convention" in source.head.lower() else None
    keys = list(map(header_key, aligned_header(layout))) if layout else []
    if layout and "convention" in keys:
        with suppress(ConvrotError):  # a user's own column may say anything
            return keys.index("convention"), names.convention(layout.rows[0][keys.index("convention")].strip())
    return -1, None


def _check_one_convention(source: Source, convention: Convention, cells: Any, body: Body) -> None:
    for name in dict.fromkeys(cells):
        with suppress(ConvrotError):
            if names.meaning(names.convention(name)) == names.meaning(convention):
                continue
        raise source.refusal(
            f"the convention here is '{shortened(str(name))}', and a table holds only one, {convention.name}: split it",
            body.lines[list(cells).index(name)],
        )


def _own_convention(source: Source) -> Convention | None:
    """The one that convrot names on the first line of its own tables."""
    title = re.match(r"# (\S+): (.*)", source.head)
    try:
        named = names.convention(title[1]) if title else None
    except ConvrotError:
        return None
    return named if named and title and title[2][:3] == named.formula[:3] else None


def _label_column(layout: Layout, header: list[str], picked: list[int]) -> int | None:
    """The one that the header calls so, or else the first with text."""
    others = [n for n in range(layout.width) if n not in picked and any(bare(row[n]) for row in layout.rows)]
    called = [n for n in others if header_key(header[n]) in _LABEL_NAMES or header[n] == "#"]
    return next(iter(called + [n for n in others if not any(is_numeric(row[n]) for row in layout.rows)]), None)


def _check_rows_are_rotations(
    source: Source, layout: Layout, convention: Convention, body: Body, labels: list[str]
) -> None:
    own = set(spellings(convention)[0])
    if own == set(map(header_key, labels[: len(own)])) and not own <= set(map(header_key, layout.header)):
        raise source.refusal("each row holds one angle: transpose the table, to one rotation a row", body.lines[0])
    if not layout.header and len(body.lines) > 1 and layout.rows[0] == list(map(str, range(layout.width))):
        note(f"{source.name}, line {body.lines[0]} is read as a rotation, although it may only number the columns")
    if labels and re.match(r"(grand )?(total|sum|average|mean)\b", labels[-1], re.I):
        note(f"{source.name}, line {body.lines[-1]}: '{shortened(labels[-1])}' is read as a rotation")
