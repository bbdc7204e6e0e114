"""A table's rows, a chunk at a time, into columns. A bad row is refused with its line, never dropped."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, IntArray, shortened
from convrot.conventions import Convention
from convrot.errors import ConvrotError, note
from convrot.files import LINE_END_IN_CELL
from convrot.files.source import Source
from convrot.files.table.cells import (
    SPREADSHEET_ERROR,
    as_numbers,
    decimal_marks,
    has_empty_line,
    is_comment,
    is_empty,
    is_numeric,
    may_be_grouped,
    split_all,
    ungrouped,
    unwrapped,
    without_remark,
)
from convrot.files.table.layout import Layout
from convrot.files.table.shifts import note_if_shift_is_skipped
from convrot.rotation_list import ScoreColumn
from convrot.text.cleaning import NUMBER
from convrot.text.named import COMMENT_MARKS, header_key, spellings
from convrot.text.typed import is_number
from convrot.text.units import Reach, Remark, unit_after

_DATE_OR_TIME = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}|(?:[0-9]{1,2}[/.]){2}[0-9]{2,4}|[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?"
)
_MOST_COMMENTS = 5000  # different ones that are searched for a unit or a factor, besides the last hundred
_CHUNK = 2000  # lines; so few that the garbage collector has little to walk


class Body(NamedTuple):
    """A table's rows, as columns."""

    lines: IntArray  # (n,) the line that each row stands on, from 1
    values: Array  # (n, k) the columns that were picked
    units: IntArray  # (n, k) the Unit that stood after each of those values
    others: dict[int, ScoreColumn]  # the other columns, by index
    remarks: list[Remark]  # the comments beside, between and below the rows


def read_body(source: Source, layout: Layout, convention: Convention, picked: list[int], as_text: int | None) -> Body:
    """Read the rows. `picked` are the columns of the values, and the column `as_text` is text whatever it holds."""
    lines, values, units = [], [], []
    first_row = sum(len(line) + 1 for line in source.lines[: layout.first_line - 1])
    has_units = any(source.text.find(unit, first_row) >= 0 for unit in ("°", "rad"))
    comments: dict[str, int] = {}
    others: dict[int, list[ScoreColumn]] = {n: [] for n in range(layout.width) if n not in picked}
    marks: set[str] = set()
    separators = {n: _thousands_separator(source, layout, picked, n) for n in others if n != as_text}
    for numbers, rows in _chunks(source, layout, convention, picked, comments):
        columns = list(zip(*rows))
        lines.append(np.array(numbers))
        values.append(
            np.column_stack([_column_of_values(source, numbers, columns[n], convention, marks) for n in picked])
        )
        units.append(np.zeros(values[-1].shape, np.int8))
        if has_units:
            units[-1][:] = [[unit_after(row[n]) for n in picked] for row in rows]
        for n, parts in others.items():
            parts.append(_texts(columns[n]) if n == as_text else _numbers_or_texts(source, columns[n], separators[n]))
    if not lines:
        raise source.refusal("found no rotation below the header")
    _refuse_if_cut(source, layout, picked, numbers[-1], rows[-1])
    all_lines = np.concatenate(lines)
    remarks = [
        Remark(line, words, Reach.UNCLEAR if len(all_lines) > 1 and line <= all_lines[-1] else Reach.ALL)
        for words, line in comments.items()
    ]
    remarks[_MOST_COMMENTS:-100] = []
    return Body(
        all_lines, np.vstack(values), np.vstack(units), {n: _joined(each) for n, each in others.items()}, remarks
    )


def _refuse_if_cut(source: Source, layout: Layout, picked: list[int], line: int, last_row: list[str]) -> None:
    """Refuse a file that ends inside a number. The cells above and beside it show how many decimals are due."""
    last = max(n for n, cell in enumerate(last_row) if cell.strip())
    above = [row[last] for row in layout.rows if row != last_row]
    beside = [last_row[n] for n in sorted(picked)[:-1]] if last in picked else []
    cells = [cell.strip() for cell in (*above, *beside, last_row[last])]
    if len(cells) < 2 or not all(map(is_numeric, cells)):
        return
    try:
        source.refuse_if_cut(line, cells, may_be_typed=True)
    except ConvrotError:
        # People and spreadsheets leave out the zeros at a number's end. A table that keeps them has fixed decimals.
        is_printed = beside and len(above) > (0 if re.search("[.,][0-9]{2}", cells[0]) else 1)
        if is_printed or any(re.search(r"[.,][0-9]*0$", cell) for cell in cells[:-1]):
            raise
        note(f"{source.name}, line {line}: '{cells[-1]}' has fewer decimals than the others, and may be cut off")


def _chunks(
    source: Source, layout: Layout, convention: Convention, picked: list[int], comments: dict[str, int]
) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
    """Yield the line numbers and the cells of some rows at a time. `comments` gathers each one with its first line."""
    header = source.lines[layout.header_line - 1] if layout.header else None
    names_the_values = any(set(each) <= set(map(header_key, layout.header)) for each in spellings(convention))
    for number, line in enumerate(source.lines[: layout.first_line - 1], 1):
        if not is_comment(line) and (number > layout.header_line or not names_the_values):
            _refuse_if_a_damaged_row(source, number, line)
    for number, line in enumerate(source.lines[: layout.header_line], 1):
        note_if_shift_is_skipped(source, number, line)
    for number, line in enumerate(source.lines[layout.header_line : layout.first_line - 1], layout.header_line + 1):
        _note_if_like_a_row(source, layout, picked, number, line)
    for start in range(layout.first_line - 1, len(source.lines), _CHUNK):
        source.progress(start / len(source.lines))
        lines = source.lines[start : start + _CHUNK]
        numbers: Sequence[int] = range(start + 1, start + 1 + len(lines))
        text = "\n".join(lines)
        if any(mark in text for mark in COMMENT_MARKS) or header in lines or has_empty_line(text):
            kept = []
            for number, line in zip(numbers, lines):
                if is_comment(line):
                    _note_if_like_a_row(source, layout, picked, number, line)
                    comments.setdefault(line, number)
                elif line != header and not is_empty(line):
                    kept.append(number)
            numbers, lines = kept, [without_remark(source.lines[number - 1]) for number in kept]
            for number, line in zip(numbers, lines):
                if remark := source.lines[number - 1][len(line) :]:
                    comments.setdefault(remark, number)
        rows = split_all(layout.split, lines, text)
        if set(map(len, rows)) != {layout.width}:
            rows = [
                _to_full_width(source, layout, convention, picked, number, row) for number, row in zip(numbers, rows)
            ]
        if rows:
            yield numbers, rows


def _refuse_if_a_damaged_row(source: Source, number: int, line: str) -> None:
    """Refuse a line above the rows, which would pass for a title or a header, if it is mostly numbers."""
    words = re.findall(r"[^\s,;|=:]+", _DATE_OR_TIME.sub("date", without_remark(line)))
    count = sum(bool(re.fullmatch(r"\W*[0-9][\W0-9]*(?:[a-z][\W0-9]*|rad)?", word, re.I)) for word in words)
    is_numbering = [word.strip('"') for word in words] == [str(n) for n in range(len(words))]  # as pandas heads columns
    if count >= 2 and 2 * count > len(words) and not is_numbering:
        raise source.refusal(
            f"'{shortened(line)}' looks like a row, but is not like the others: mend it, or put # before it", number
        )


def _note_if_like_a_row(source: Source, layout: Layout, picked: list[int], number: int, line: str) -> None:
    """Point out a skipped line that looks like a row. A label such as #1 starts as a comment does."""
    if len(re.findall(NUMBER, line)) >= len(picked) and len(layout.split(line)) == layout.width:
        note(f"{source.name}, line {number}: skipped as a comment or a title, although it looks like a row")
    else:
        note_if_shift_is_skipped(source, number, line)


def _to_full_width(
    source: Source, layout: Layout, convention: Convention, picked: list[int], number: int, row: list[str]
) -> list[str]:
    """Return the row as wide as the others. It may differ from them only by empty cells at its end."""
    surplus = row[layout.width :] + [cell for other in layout.rows for cell in other[len(row) :]]
    if any(map(unwrapped, surplus)):
        found = sum(bool(unwrapped(cell)) for cell in row)
        only_values = layout.width == len(picked) == len(convention.parameters)
        reason = (
            convention.wrong_count(found)
            if only_values
            else f"the other rows have {layout.width} columns, found {len(row)}"
        )
        raise source.refusal(reason, number)
    return (row + [""] * layout.width)[: layout.width]


def _column_of_values(
    source: Source, numbers: Sequence[int], cells: Sequence[str], convention: Convention, marks: set[str]
) -> Array:
    """Return a column of values, (n,), or refuse a cell. `marks` gathers the decimal signs met so far."""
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
    texts = list(map(str.strip, cells))
    return [text.replace(LINE_END_IN_CELL, "\n") for text in texts] if LINE_END_IN_CELL in "".join(texts) else texts


def _thousands_separator(source: Source, layout: Layout, picked: list[int], n: int) -> str:
    """Return the sign that parts thousands in column n, if any. Its other cells show that, or else the values do."""
    cells = [row[n] for row in layout.rows]
    own = decimal_marks(cells, sure=True)
    marks = own or decimal_marks([row[column] for row in layout.rows for column in picked], sure=False)
    separator = ({".", ","} - marks).pop() if len(marks) == 1 else ""
    doubtful = next((cell for cell in cells if may_be_grouped(cell, separator or ",")), None)
    if doubtful and not own:
        read = ungrouped(unwrapped(doubtful), separator).replace(",", ".")
        note(f"{source.name}: '{doubtful.strip()}' in column {n + 1} is read as {read}")
    return separator


def _numbers_or_texts(source: Source, cells: Sequence[str], separator: str) -> ScoreColumn:
    """Return a column as numbers if all its cells are numbers or missing, and else as text."""
    if not (_is_missing(cells[0]) or is_numeric(cells[0])):
        return _texts(cells)
    text = "\n" + "\n".join(cells)
    numbers = as_numbers(cells)
    doubtful = np.isnan(numbers) | bool(separator and separator in text)
    for n in np.flatnonzero(doubtful).tolist():
        if SPREADSHEET_ERROR.match(cells[n].strip()):
            note(f"{source.name}: {shortened(cells[n])} beside a rotation is read as a missing value")
        elif not _is_missing(cells[n]):
            word = ungrouped(unwrapped(cells[n]), separator).replace(",", ".")
            if not is_number(word) or abs(float(word)) == np.inf:
                return _texts(cells)
            numbers[n] = float(word)
    # 007 and a long serial number would not come back as they were written.
    return _texts(cells) if re.search(r"\n *(0[0-9]|[0-9]{13})", text) else numbers


def _is_missing(cell: str) -> bool:
    return cell.strip() in ("", "-") or bool(SPREADSHEET_ERROR.match(cell.strip()))


def _joined(parts: list[ScoreColumn]) -> ScoreColumn:
    """Join the chunks of one column. If any chunk is text, the whole column becomes text."""
    if all(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts)
    return [
        cell if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.12g}" for part in parts for cell in part
    ]
