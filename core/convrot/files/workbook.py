"""An .xlsx workbook as the tab-separated text of its sheet, so that line n is the sheet's row n."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

from convrot.arrays import shortened
from convrot.errors import ConvrotError, note
from convrot.files import LINE_END_IN_CELL

Cells = dict[int, dict[int, str]]  # the text of the cells that are filled, by row and then by column, both from 1

_FORMULA_WITHOUT_VALUE = re.compile(rb"(</f>|<f[^>]*/>)(<v ?/>|<v></v>)?</c>")
_WIDEST_GAP = 100  # empty columns; what lies beyond so many is no part of the table


def sheet_text(data: bytes, name: str, refuse_if_large: Callable[[int], None]) -> str:
    """Return the text of the sheet that the workbook opens on, or else of the first one with rows of numbers.

    `refuse_if_large` is told how many bytes are about to be made.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            if "xl/workbook.xml" not in archive.namelist():
                raise ConvrotError(f"{name} is not text but a zip file: unpack it, or save the sheet as .xlsx or CSV")
            refuse_if_large(sum(entry.file_size for entry in archive.infolist()))
            markup = [archive.read(entry) for entry in archive.namelist() if entry.startswith("xl/worksheets/sheet")]
            sheets = _visible_sheets(data, name, with_formulas=any(map(_FORMULA_WITHOUT_VALUE.search, markup)))
    except (ConvrotError, MemoryError):
        raise
    except Exception:  # noqa: BLE001 - openpyxl passes on whatever its parsers raise
        raise ConvrotError(f"{name} is a damaged or cut-off workbook or zip file") from None
    with_numbers = [title for title, cells in sheets.items() if any(map(_has_three_numbers, cells.values()))]
    chosen = next(iter(with_numbers or sheets), "")
    if len(with_numbers) > 1:
        others = shortened(", ".join(with_numbers[1:]))
        note(f"{name}: sheet '{shortened(chosen)}' is read, and not {others}; for another, save with that one on show")
    if any(re.search(rb'<(row|col) [^>]*hidden="(1|true)"', each) for each in markup):
        note(f"{name} has hidden rows or columns; they are read like the others")
    cells = _without_far_cells(sheets.get(chosen, {}), name)
    width = max((max(row) for row in cells.values()), default=0)
    refuse_if_large(width * len(cells))
    lines = [""] * max(cells, default=0)
    for number, row in cells.items():
        lines[number - 1] = "\t".join(row.get(column, "") for column in range(1, width + 1))
    return "\n".join(lines) + "\n"


def _visible_sheets(data: bytes, name: str, with_formulas: bool) -> dict[str, Cells]:
    """Return the cells of each sheet by its title, the one on show first.

    `with_formulas` puts the formula in a cell whose result no spreadsheet has yet computed.
    """
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ConvrotError(
            f"{name} is a workbook, and reading one needs openpyxl: 'pip install openpyxl', or save it as CSV"
        ) from None

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if with_formulas else None
    sheets = {}
    for sheet in sorted(book.worksheets, key=lambda each: each is not book.active):
        if sheet.sheet_state == "visible":
            cells = _filled_cells(formulas[sheet.title]) if formulas else {}
            for number, row in _filled_cells(sheet).items():
                cells.setdefault(number, {}).update(row)
            sheets[sheet.title] = cells
    return sheets


def _filled_cells(sheet: Any) -> Cells:
    """Return only the cells that hold something. One stray cell can make a sheet 17 billion cells large."""
    sheet.reset_dimensions()  # some programs state them wrongly
    cells = {}
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if values:
            texts = ((column, _cell_text(value)) for column, value in enumerate(values, 1) if value is not None)
            if row := {column: text for column, text in texts if text}:
                cells[number] = row
    return cells


def _without_far_cells(cells: Cells, name: str) -> Cells:
    """Leave out, with a note, stray cells far to the right of the table. A second table out there is refused."""
    columns = sorted({column for row in cells.values() for column in row})
    last = next((left for left, right in zip(columns, columns[1:]) if right - left > _WIDEST_GAP), None)
    if last is None:
        return cells
    far = {number: {n: text for n, text in row.items() if n > last} for number, row in cells.items() if max(row) > last}
    where = f"row {min(far)}, column {min(far[min(far)])}"
    if any(map(_has_three_numbers, far.values())):
        raise ConvrotError(f"{name} has more numbers far to the right, at {where}: keep one table on the sheet")
    note(f"{name}: what stands far to the right of the table, at {where}, is not read")
    near = ((number, {n: text for n, text in row.items() if n <= last}) for number, row in cells.items())
    return {number: row for number, row in near if row}


def _has_three_numbers(row: dict[int, str]) -> bool:
    return sum(text[-1].isdigit() for text in row.values()) >= 3


def _cell_text(value: object) -> str:
    """Return a cell as it would stand in a tab-separated file."""
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that a spreadsheet keeps
    text = LINE_END_IN_CELL.join(str(value).replace("\t", " ").strip().splitlines())
    return '"' + text.replace('"', '""') + '"' if '"' in text or re.match(r"[#!%]\S", text) else text
