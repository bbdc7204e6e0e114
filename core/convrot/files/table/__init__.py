"""Plain tables, as people really save them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import Convention, names
from convrot.errors import ConvrotError, note
from convrot.files.source import Source
from convrot.files.table.cells import bare, is_numeric
from convrot.files.table.columns import aligned_header, value_columns
from convrot.files.table.layout import Layout, find_layout, header_key, spellings
from convrot.files.table.rows import Body, read_body
from convrot.files.table.units import in_degrees
from convrot.rotation_list import RotationList

_LABEL_NAMES = ("label", "name", "id", "peak", "no", "index", "number", "n")


def read_table(source: Source, claimed: Convention | None, columns: Any) -> RotationList:
    if re.match(r'\s*\[\s*\{\s*"', source.head):
        raise source.refusal("JSON is not read: save the rotations as CSV or as a plain table")
    convention = _own_convention(source) or claimed
    layout = find_layout(source, convention)
    if layout is None:
        raise source.refusal(
            "found no rotation: it is no program's file that convrot knows, and has no rows of numbers"
        )
    if convention is None:
        raise source.refusal(
            "a plain table does not say its convention, and none is guessed: name it, as in --from ccp4"
        )
    picked = value_columns(source, layout, convention, columns)
    header = aligned_header(layout) or [""] * layout.width
    label = _label_column(layout, header, picked)
    body = read_body(source, layout, convention, picked, label)
    if len(picked) != len(convention.parameters):
        return _matrices(source, convention, body, label)

    others = [name for n, name in enumerate(header) if n not in picked]
    values = in_degrees(source, layout, convention, others, body.values)
    scores: dict[str, Any] = {}
    for n, column in body.others.items():
        filled = any(map(bare, column)) if isinstance(column, list) else not np.isnan(column).all()
        if n != label and filled:
            scores[header[n] if header[n] and header[n] not in scores else f"column{n + 1}"] = column
    labels = None if label is None else body.others[label]
    _check_rows_are_rotations(source, layout, convention, body, labels or [])
    placed = placements(scores, labels)
    return RotationList(convention, values, labels=labels, scores=scores, line_of=body.lines.item, **placed)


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


def placements(scores: dict[str, Any], labels: list[str] | None) -> dict[str, Any]:
    """Takes out of `scores` the columns in which convrot itself writes shifts and solutions."""
    found: dict[str, Any] = {}
    for prefix in ("frac_", "shift_"):
        if not found and all(isinstance(scores.get(prefix + axis), np.ndarray) for axis in "xyz"):
            found = {
                "shifts": np.column_stack([scores.pop(prefix + axis) for axis in "xyz"]),
                "fractional": prefix == "frac_",
            }
    numbers = scores.get("solution")
    if labels and found and isinstance(numbers, np.ndarray) and ((numbers >= 1) & (numbers < 1e9)).all():
        found |= {"solutions": scores.pop("solution"), "ensembles": labels}
        if isinstance(scores.get("spacegroup"), list):
            found["spacegroups"] = [name or None for name in scores.pop("spacegroup")]
    return found


def _matrices(source: Source, convention: Convention, body: Body, label: int | None) -> RotationList:
    """Matrices over three or four lines, or with t."""
    width = body.values.shape[1]
    ends_with_0001 = width == 4 and len(body.values) > 3 and body.values[3].tolist() == [0, 0, 0, 1]
    height = 1 if width > 4 else 4 if ends_with_0001 else 3
    if left_over := len(body.values) % height:
        raise source.refusal(f"a matrix takes {height} lines, and the last has {left_over}", body.lines[-left_over])
    lines = body.lines[::height]
    matrices: Array = body.values.reshape(len(lines), -1, 3 if width == 3 else 4)
    bad = np.abs(matrices[:, 3:] - (0, 0, 0, 1)).sum(axis=(1, 2)) > 1e-6 if matrices.shape[1] == 4 else [False]
    if np.any(bad):
        raise source.refusal("a 4×4 matrix ends with 0 0 0 1; is it transposed?", lines[np.argmax(bad)])
    return RotationList(
        convention,
        matrices[:, :3, :3],
        labels=None if label is None else body.others[label][::height],
        shifts=None if width == 3 else matrices[:, :3, 3],
        line_of=lines.item,
    )
