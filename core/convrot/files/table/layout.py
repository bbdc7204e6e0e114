"""How a plain table is laid out: what parts its cells, where its rows start, and what its header says."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from convrot.conventions import Convention
from convrot.files.source import Source
from convrot.files.table.cells import (
    SPLITTERS,
    SPREADSHEET_ERROR,
    Splitter,
    is_comment,
    is_empty,
    is_numeric,
    without_remark,
)
from convrot.text.named import header_key, spellings

_SAMPLE = 300  # lines that decide the layout
UNIT = re.compile(r"\s*(?:[(\[]\s*(?:in )?(?:deg\w*|°|rad\w*)\s*[)\]]|[_/](?:deg|rad)\b)", re.I)
_TWO_WORDS = re.compile(r"\b(peak|sol|solution|particle|model)\.? (no\b\.?|nr\b\.?|number\b|#)", re.I)
_HAS_VALUE = re.compile(rf"\b[0-9]|\b(nan|NaN|NA)\b|{SPREADSHEET_ERROR.pattern}")


class Layout(NamedTuple):
    """What the first lines of a table show about all of it. Lines are counted from 1."""

    split: Splitter
    first_line: int
    rows: list[list[str]]  # the first few, as wide as most are
    header: list[str]  # empty if there is none
    header_line: int

    @property
    def width(self) -> int:
        return len(self.rows[0])


def find_layout(source: Source, convention: Convention | None) -> Layout | None:
    """Return the layout that makes the most sense of the first lines, or None if none of them holds numbers."""
    filled = ((number, line) for number, line in enumerate(source.lines, 1) if not is_empty(line))
    last = max(
        (number for number, _ in islice((each for each in filled if not is_comment(each[1])), _SAMPLE)), default=0
    )
    sample = [(number, line) for number, line in enumerate(source.lines[:last], 1) if not is_empty(line)]
    wanted = [set(keys) for keys in spellings(convention)] if convention else []
    best = max((_layout_and_fit(sample, split, wanted) for split in SPLITTERS), key=lambda reading: reading[0])
    return best[1]


def _layout_and_fit(
    sample: list[tuple[int, str]], split: Splitter, wanted: list[set[str]]
) -> tuple[tuple[int, ...], Layout | None]:
    """Return how well the lines fit one way of splitting them, as a tuple to compare, and the layout that results."""
    cells = {number: split(without_remark(line)) for number, line in sample if not is_comment(line)}
    counts = {number: _numbers_in(row) for number, row in cells.items()}
    full = [number for number in cells if counts[number] >= 3]
    rows = full or [number for number in cells if _is_row(cells[number], counts[number])]
    if not rows:
        return (), None
    width = Counter(len(cells[number]) for number in rows).most_common(1)[0][0]
    regular = [number for number in rows if len(cells[number]) == width]

    above = {number: _header_cells(line, split, width) for number, line in sample if number < regular[0]}
    named = [number for number, row in above.items() if any(keys <= set(map(header_key, row)) for keys in wanted)]
    start = named[-1] if named else 0
    # Below a header, a line with any number in it is a row, however bad. Without one, a title may hold a number.
    with_digits = {number for number, line in sample if _HAS_VALUE.search(line)}
    first = min(
        n for n in cells if n > start and (n in rows or (n in with_digits if named else _is_row(cells[n], counts[n])))
    )
    lines = dict(sample)
    for number in list(above)[-2:]:  # pandas puts the name of the index on a line of its own
        if _lacks_only_the_index(lines[number], above[number], [lines[n] for n in regular], split):
            above[number] = ["", *above[number]]
    plain = [n for n, row in above.items() if n < first and len(row) == width and not all(map(is_numeric, row))]
    header_line = start or next((n for n in reversed(plain) if n in cells), plain[-1] if plain else 0)
    header = above.get(header_line, [])
    if split is SPLITTERS[-1] and re.fullmatch("[^,]*;[^,]*", lines.get(header_line, "")):
        return (), None  # under a header with semicolons alone, a comma is decimal
    fit = (bool(full), bool(named) and len(header) == width, len(regular), len(header) == width)
    return fit, Layout(split, first, [cells[number] for number in regular], header, header_line)


def _lacks_only_the_index(line: str, header: list[str], rows: list[str], split: Splitter) -> bool:
    """Return whether this is the header of a data frame, whose rows begin with a number that has no heading.

    The evidence is that the rows are numbered in turn, or that each name ends where the numbers below it do.
    """
    first = split(rows[0])
    if len(header) != len(first) - 1 or not first[0].isdigit() or any(map(is_numeric, header)):
        return False
    index = [split(row)[0] for row in rows]
    if len(rows) > 1 and any(index == [str(n + start) for n in range(len(rows))] for start in (0, 1)):
        return True
    names, cells = ([word.end() for word in re.finditer(r"\S+", text)] for text in (line, rows[0]))
    # A console or a box may have taken the spaces from the start of the header.
    is_aligned = len(names) == len(cells) - 1 and len({cell - name for name, cell in zip(names, cells[1:])}) == 1
    is_also_aligned_left = len({cell - name for name, cell in zip(names, cells)}) == 1
    return is_aligned and not is_also_aligned_left and all(map(str.isdigit, index))


def _numbers_in(cells: list[str]) -> int:
    is_pandas_header = cells == ["", *map(str, range(len(cells) - 1))]
    return 0 if is_pandas_header else sum(map(is_numeric, cells))


def _is_row(cells: list[str], numbers: int) -> bool:
    """Return whether these cells, of which so many are numbers, are a row rather than a title."""
    filled = sum(bool(cell.strip()) for cell in cells)
    numbers += sum(bool(SPREADSHEET_ERROR.match(cell.strip())) for cell in cells)
    return numbers == filled > 0 or (numbers >= 2 and 2 * numbers >= filled)


def _header_cells(line: str, split: Splitter, width: int) -> list[str]:
    """Return the names in a header, without units. It may be a comment, or its # may name the first column."""
    line = _TWO_WORDS.sub(r"\1", UNIT.sub("", line))
    readings = [split(text) for text in (line.lstrip("#!%/ ") if is_comment(line) else line, line)]
    return [cell.strip() for cell in next((cells for cells in readings if len(cells) == width), readings[0])]
