"""A table's rows, a chunk at a time, into columns. A bad row is refused with its line, never dropped."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import Convention
from convrot.errors import note
from convrot.files.source import Source
from convrot.files.table.cells import (
    COMMENT_MARKS,
    as_numbers,
    bare,
    is_comment,
    is_empty,
    is_numeric,
    split_all,
    without_remark,
)
from convrot.files.table.layout import Layout
from convrot.text.typed import NUMBER

_CHUNK = 2000  # lines; so few that the garbage collector has little to walk


class Body(NamedTuple):
    lines: Any  # (n,) where each row stands
    values: Array  # (n, picked)
    others: dict[int, Any]  # the other columns by index: numbers, or a list of text


def read_body(source: Source, layout: Layout, convention: Convention, picked: list[int], as_text: int | None) -> Body:
    lines, values = [], []
    others: dict[int, list[Any]] = {n: [] for n in range(layout.width) if n not in picked}
    marks: set[str] = set()
    for numbers, rows in _chunks(source, layout, convention, picked):
        columns = list(zip(*rows))
        lines.append(np.array(numbers))
        values.append(np.column_stack([_values(source, numbers, columns[n], convention, marks) for n in picked]))
        for n, parts in others.items():
            parts.append(_texts(columns[n]) if n == as_text else _numbers_or_texts(columns[n]))
    if len(lines[0]) > 2:
        last = picked[int(np.argmax(picked))]
        source.refuse_if_cut(
            numbers[-1],
            [
                cell.strip()
                for cell in (*(row[last] for row in layout.rows[:-1]), *(rows[-1][n] for n in sorted(picked)))
            ],
        )
    return Body(np.concatenate(lines), np.vstack(values), {n: _joined(parts) for n, parts in others.items()})


def _chunks(
    source: Source, layout: Layout, convention: Convention, picked: list[int]
) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
    header = source.lines[layout.header_line - 1] if layout.header else None
    for number, line in enumerate(source.lines[layout.header_line : layout.first_line - 1], layout.header_line + 1):
        _note_if_like_a_row(source, layout, picked, number, line)
    for start in range(layout.first_line - 1, len(source.lines), _CHUNK):
        source.progress(start / len(source.lines))
        lines = source.lines[start : start + _CHUNK]
        numbers: Sequence[int] = range(start + 1, start + 1 + len(lines))
        text = "\n".join(lines)
        if any(mark in text for mark in COMMENT_MARKS) or header in lines or any(map(is_empty, lines)):
            kept = []
            for number, line in zip(numbers, lines):
                if is_comment(line):
                    _note_if_like_a_row(source, layout, picked, number, line)
                elif line != header and not is_empty(line):
                    kept.append(number)
            numbers, lines = kept, [without_remark(source.lines[number - 1]) for number in kept]
        rows = split_all(layout.split, lines, text)
        if set(map(len, rows)) != {layout.width}:
            rows = [_squared(source, layout, convention, picked, number, row) for number, row in zip(numbers, rows)]
        if rows:
            yield numbers, rows


def _note_if_like_a_row(source: Source, layout: Layout, picked: list[int], number: int, line: str) -> None:
    """A label such as #1 starts like a comment, and a badly broken first row looks like a title."""
    if len(re.findall(NUMBER, line)) >= len(picked) and len(layout.split(line)) == layout.width:
        note(f"{source.name}, line {number}: skipped as a comment or a title, although it looks like a row")


def _squared(
    source: Source, layout: Layout, convention: Convention, picked: list[int], number: int, row: list[str]
) -> list[str]:
    """A row may differ from the others only by empty cells at its end."""
    surplus = row[layout.width :] + [cell for other in layout.rows for cell in other[len(row) :]]
    if any(map(bare, surplus)):
        found = sum(bool(bare(cell)) for cell in row)
        only_values = layout.width == len(picked) == len(convention.parameters)
        reason = (
            convention.wrong_count(found)
            if only_values
            else f"the other rows have {layout.width} columns, found {len(row)}"
        )
        raise source.refusal(reason, number)
    return (row + [""] * layout.width)[: layout.width]


def _values(
    source: Source, numbers: Sequence[int], cells: Sequence[str], convention: Convention, marks: set[str]
) -> Array:
    """`marks` gathers the decimal signs met so far."""
    values = as_numbers(cells)
    if np.isnan(values).any():
        row = int(np.argmax(np.isnan(values)))
        found = f"'{shortened(cells[row])}'" if cells[row].strip() else "an empty cell"
        raise source.refusal(
            f"{convention.name} takes numbers ({' '.join(convention.parameters)}), found {found}", numbers[row]
        )
    text = "\n".join(cells)
    marks.update(mark for mark in ".," if mark in text and re.search(rf"\{mark}[0-9]", text))
    if len(marks) > 1:
        row = next((n for n, cell in enumerate(cells) if "," in cell), 0)
        raise source.refusal(
            f"'{shortened(cells[row])}' is ambiguous: the table has both decimal points and commas", numbers[row]
        )
    return values


def _texts(cells: Sequence[str]) -> list[str]:
    return list(map(str.strip, cells))


def _numbers_or_texts(cells: Sequence[str]) -> Any:
    if cells[0].strip() not in ("", "-") and not is_numeric(cells[0]):
        return _texts(cells)
    numbers = as_numbers(cells)
    worded = any(cells[n].strip() not in ("", "-") for n in np.flatnonzero(np.isnan(numbers)).tolist())
    # 007 and a long serial number would not come back as they were written.
    return _texts(cells) if worded or re.search(r"\s0[0-9]|\s[0-9]{13}", " " + " ".join(cells)) else numbers


def _joined(parts: list[Any]) -> Any:
    if all(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts)
    return [
        cell if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.12g}" for part in parts for cell in part
    ]
