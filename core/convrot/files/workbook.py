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

_FORMULA_WITHOUT_VALUE = re.compile(rb"(</f>|<f[^>]*/>)(<v ?/>|<v></v>)?</c>")


def sheet_text(data: bytes, name: str, refuse_if_large: Callable[[int], None]) -> str:
    """The sheet that the workbook opens on, or else the first with rows of numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            if "xl/workbook.xml" not in archive.namelist():
                raise ConvrotError(f"{name} is not text but a zip file: unpack it, or save the sheet as .xlsx or CSV")
            refuse_if_large(sum(entry.file_size for entry in archive.infolist()))
            markup = [archive.read(entry) for entry in archive.namelist() if entry.startswith("xl/worksheets/sheet")]
            sheets = _sheets(data, name, with_formulas=any(map(_FORMULA_WITHOUT_VALUE.search, markup)))
    except (ConvrotError, MemoryError):
        raise
    except Exception:  # noqa: BLE001 - openpyxl passes on whatever its parsers raise
        raise ConvrotError(f"{name} is a damaged or cut-off workbook or zip file") from None
    with_numbers = [title for title, text in sheets.items() if re.search(r"[0-9]\t.*[0-9]\t.*[0-9]", text)]
    chosen = next(iter(with_numbers or sheets), "")
    if len(with_numbers) > 1:
        others = shortened(", ".join(with_numbers[1:]))
        note(f"{name}: sheet '{shortened(chosen)}' is read, and not {others}; for another, save with that one on show")
    if any(re.search(rb'<(row|col) [^>]*hidden="(1|true)"', each) for each in markup):
        note(f"{name} has hidden rows or columns; they are read like the others")
    return sheets.get(chosen, "")


def _sheets(data: bytes, name: str, with_formulas: bool) -> dict[str, str]:
    """`with_formulas` shows the formula in a cell whose result no spreadsheet has yet computed."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ConvrotError(
            f"{name} is a workbook, and reading one needs openpyxl: 'pip install openpyxl', or save it as CSV"
        ) from None

    def rows(sheet: Any) -> list[tuple[Any, ...]]:
        sheet.reset_dimensions()  # some programs state them wrongly
        return list(sheet.iter_rows(values_only=True))

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if with_formulas else None
    texts = {}
    for sheet in sorted(book.worksheets, key=lambda each: each is not book.active):
        if sheet.sheet_state == "visible":
            values = rows(sheet)
            cells = [
                [_cell(formula if value is None else value) for value, formula in zip(*pair)]
                for pair in zip(values, rows(formulas[sheet.title]) if formulas else values)
            ]
            width = max((n for row in cells for n, cell in enumerate(row, 1) if cell), default=0)
            texts[sheet.title] = "".join("\t".join((row + [""] * width)[:width]) + "\n" for row in cells)
    return texts


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that a spreadsheet keeps
    text = "" if value is None else LINE_END_IN_CELL.join(str(value).replace("\t", " ").strip().splitlines())
    return '"' + text.replace('"', '""') + '"' if '"' in text or re.match(r"[#!%]\S", text) else text
