"""Plain tables, as people really save them.

`layout` finds the rows and the header, `columns` the columns of the values, and `rows` reads them. `remarks` then
accounts for every word that could change their meaning, and `shifts` for columns that may hold a shift.
"""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from convrot.argument_types import ColumnChoice
from convrot.arrays import shortened
from convrot.conventions import Convention, names
from convrot.conventions.matrix import are_rotations
from convrot.crystal.fractional import CrystalIfNeeded
from convrot.errors import ConvrotError, note
from convrot.files.source import Source
from convrot.files.table.cells import is_numeric, unwrapped, with_whole_rows
from convrot.files.table.columns import Columns, aligned_header, value_columns
from convrot.files.table.layout import Layout, find_layout
from convrot.files.table.remarks import values_as_meant
from convrot.files.table.rows import Body, read_body
from convrot.files.table.shifts import note_unused_shifts, take_placements
from convrot.rotation_list import InputKind, RotationList, ScoreColumn
from convrot.text.matrices import split_matrices
from convrot.text.named import header_key, spellings
from convrot.text.spelling import spelt_out

_LABEL_NAMES = ("label", "name", "id", "peak", "no", "index", "number", "n")


def read_table(
    source: Source, claimed: Convention | None, asked: ColumnChoice | None, crystal: CrystalIfNeeded = None
) -> RotationList:
    """Read a table whose convention is `claimed`, unless it names its own. `asked` picks the columns of the values."""
    source = with_whole_rows(source)
    convention_column, in_column = _convention_column(source)
    in_title = convention_in_title(source)
    convention = in_column or in_title or claimed
    layout = find_layout(source, convention)
    if layout is None:
        raise source.refusal(
            "found no rotation: it is not the output of a program that convrot knows, and it has no rows of numbers"
        )
    if convention is None:
        raise names.NoConvention(
            f"{source.name}: a plain table does not say its convention, and none is guessed: name it, as in --from ccp4"
        )
    columns = value_columns(source, layout, convention, asked)
    label = _label_column(layout, columns.header, [*columns.picked, convention_column])
    body = read_body(source, layout, convention, columns.picked, label)
    _check_one_convention(source, convention, body.others.pop(convention_column, []), body)
    _check_rows_are_rotations(source, layout, convention, body, _labels(body, label) or [])
    if in_column:
        body = body._replace(others={n: _without_apostrophes(column) for n, column in body.others.items()})
    if in_title:
        body = body._replace(remarks=[])  # convrot's own, which describe each row
    is_stacked = len(convention.parameters) == 9 and len(columns.picked) < 9  # a matrix takes several lines
    has_shift = len(columns.picked) > (3 if is_stacked else 9) or "shiftx" in map(header_key, columns.header)
    with source.naming_lines(body.lines.item):
        body = body._replace(values=values_as_meant(source, layout, convention, columns, body, has_shift))
    if is_stacked:
        body = _one_matrix_a_row(source, body)
    scores, labels = _scores(columns, body, label), _labels(body, label)
    found = RotationList(convention, body.values[:, :9], labels=labels, scores=scores, line_of=body.lines.item)
    with source.naming_lines(found.line_of):
        if body.values.shape[1] > 9:
            found.values, found.shifts = split_matrices(body.values, convention, crystal)
        elif is_stacked or not take_placements(found):
            note_unused_shifts(source, scores, is_beside_matrix=is_stacked)
    if is_stacked:
        found.scores = {}  # they would be those of one line in three
    return found.described_as(InputKind.TABLE, "table")


def convention_in_title(source: Source) -> Convention | None:
    """Return the convention that convrot names on the first line of its own tables."""
    title = re.search(r"^ *# (\S+): (.*)", source.head[:4000], re.M)
    if not title or not names.is_name(title[1]):
        return None
    named = names.convention(title[1])
    return named if title[2][:3] == named.formula[:3] or title[2].startswith(spelt_out(named.formula)) else None


def _convention_column(source: Source) -> tuple[int, Convention | None]:
    """Return the column in which convrot's CSV names its convention, and that convention; -1 and None without one."""
    layout = find_layout(source, None) if "convention" in source.head.lower() else None
    keys = list(map(header_key, aligned_header(layout))) if layout else []
    if layout and "convention" in keys:
        with suppress(ConvrotError):  # a user's own column may say anything
            return keys.index("convention"), names.convention(layout.rows[0][keys.index("convention")].strip())
    return -1, None


def _check_one_convention(source: Source, convention: Convention, cells: ScoreColumn, body: Body) -> None:
    """Refuse a table whose column `convention` names more than one."""
    for name in dict.fromkeys(cells):
        with suppress(ConvrotError):
            if names.meaning(names.convention(name)) == names.meaning(convention):
                continue
        raise source.refusal(
            f"the convention here is '{shortened(str(name))}', and a table holds only one, {convention.name}: split it",
            body.lines[list(cells).index(name)],
        )


def _label_column(layout: Layout, header: list[str], taken: list[int]) -> int | None:
    """Return the column that the header calls a label or the like, or else the first one with text."""
    others = [n for n in range(layout.width) if n not in taken and any(unwrapped(row[n]) for row in layout.rows)]
    called_label = [n for n in others if header_key(header[n]) == "label"]
    called_alike = [n for n in others if header_key(header[n]) in _LABEL_NAMES or header[n] == "#"]
    with_text = [n for n in others if not any(is_numeric(row[n]) for row in layout.rows)]
    return next(iter(called_label + called_alike + with_text), None)


def _without_apostrophes(column: ScoreColumn) -> ScoreColumn:
    """Take off the apostrophe that convrot's CSV puts before text that a spreadsheet would take for a formula."""
    if not isinstance(column, list):
        return column
    return [cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell for cell in column]


def _labels(body: Body, label: int | None) -> list[str] | None:
    return list(body.others[label]) if label is not None and label in body.others else None


def _scores(columns: Columns, body: Body, label: int | None) -> dict[str, ScoreColumn]:
    """Return the other columns that hold anything, by name. One without a name of its own is called by its number."""
    scores: dict[str, ScoreColumn] = {}
    for n, column in body.others.items():
        is_filled = any(map(unwrapped, column)) if isinstance(column, list) else not np.isnan(column).all()
        if n != label and is_filled:
            name = columns.header[n]
            scores[name if name and name not in scores else f"column{n + 1}"] = column
    return scores


def _one_matrix_a_row(source: Source, body: Body) -> Body:
    """Join the three or four lines of each matrix. The other columns are those of each matrix's first line."""
    count, width = body.values.shape
    fourth = body.values[3] if width == 4 and count > 3 else np.zeros(4)
    is_four_by_four = fourth[3] == 1 and (not fourth[:3].any() or count == 4)
    height = 4 if is_four_by_four else 3
    if left_over := count % height:
        raise source.refusal(f"a matrix takes {height} lines, and the last has {left_over}", body.lines[-left_over])
    others = {n: column[::height] for n, column in body.others.items()}
    return body._replace(lines=body.lines[::height], values=body.values.reshape(count // height, -1), others=others)


def _check_rows_are_rotations(
    source: Source, layout: Layout, convention: Convention, body: Body, labels: list[str]
) -> None:
    """Refuse a table that lies on its side, and point out a first or last row that may be no rotation."""
    own = set(spellings(convention)[0])
    if own == set(map(header_key, labels[: len(own)])) and not own <= set(map(header_key, layout.header)):
        raise source.refusal("each row holds one angle: transpose the table, to one rotation a row", body.lines[0])
    if not layout.header and len(body.lines) > 1 and layout.rows[0] == list(map(str, range(layout.width))):
        note(f"{source.name}, line {body.lines[0]} is read as a rotation, although it may only number the columns")
    if body.values.shape == (3, 3) and len(convention.parameters) == 3 and are_rotations(body.values):
        note(f"{source.name} is read as three rotations in {convention.name}; if it is one matrix, name 'matrix'")
    if labels and re.match(r"(grand )?(total|sum|average|mean)\b", labels[-1], re.I):
        note(f"{source.name}, line {body.lines[-1]}: '{shortened(labels[-1])}' is read as a rotation")
