"""Which of a table's columns hold the rotation: those asked for, those the header names, or the only ones that can."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from convrot.arrays import shortened
from convrot.conventions import Convention
from convrot.conventions.names import convention as convention_named
from convrot.conventions.polar import Polar
from convrot.conventions.programs import PROGRAMS
from convrot.errors import note
from convrot.files.source import Source
from convrot.files.table.cells import SPREADSHEET_ERROR, is_numeric
from convrot.files.table.layout import Layout, header_key, spellings


def value_columns(source: Source, layout: Layout, convention: Convention, asked: Any) -> list[int]:
    """Indices from 0. For a matrix they may also be 3 or 4 (a row of it a line), or 12 or 16 (with t)."""
    count = len(convention.parameters)
    allowed = {"matrix": (9, 3, 4, 12, 16), "o-matrix": (9, 3, 12)}.get(convention.name, (count,))
    if asked is not None:
        picked = _asked(source, layout, asked)
        if len(picked) not in allowed or len(set(picked)) < len(picked):
            raise source.refusal(f"columns must name different columns: {convention.wrong_count(len(set(picked)))}")
        return picked

    numeric = [n for n, cells in enumerate(zip(*layout.rows)) if _holds_numbers(cells)]
    header = aligned_header(layout)
    keys = list(map(header_key, header or layout.header))
    how = f"pick the {count} with --columns, by number or by name"
    for spelling in spellings(convention):
        if set(spelling) <= set(keys):
            if not header:
                raise source.refusal(
                    f"the header has {len(keys)} columns and the rows have {layout.width}: {how}", layout.header_line
                )
            if any(keys.count(key) > 1 for key in spelling):
                raise source.refusal(f"the header names an angle twice: {how}", layout.header_line)
            return [keys.index(key) for key in spelling]

    names = " ".join(convention.parameters)
    if len(numeric) < min(allowed):
        raise source.refusal(convention.wrong_count(len(numeric)), layout.first_line)
    if len(numeric) not in allowed:
        raise source.refusal(
            f"{len(numeric)} columns hold numbers, and no header says which are {names}: add one, or {how}"
        )
    if header:
        found = shortened(" ".join(header[n] for n in numeric))
        named = {keys[n] for n in numeric}
        if len(numeric) == count and (named & set(spellings(convention)[0]) or _are_polar_for_euler(named, convention)):
            raise source.refusal(
                f"the header has {found}, and {convention.name} has {names}: check the convention, or {how}",
                layout.header_line,
            )
        note(f"{source.name}, line {layout.header_line}: '{found}' is not {names}; the columns are taken in order")
    return numeric


def _holds_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(is_numeric(cell) or bool(SPREADSHEET_ERROR.match(cell.strip())) for cell in cells) >= len(cells)


def _are_polar_for_euler(keys: set[str], claimed: Convention) -> bool:
    """MOLREP and CCP4 print both kinds side by side, so they are easily mixed up."""
    polar = (each for each in (convention_named(program.name) for program in PROGRAMS) if isinstance(each.form, Polar))
    return not isinstance(claimed.form, Polar) and any(keys == set(spellings(each)[0]) for each in polar)


def aligned_header(layout: Layout) -> list[str]:
    """One name for each column, or none. R and pandas leave the column of row names without one."""
    header = layout.header
    if len(header) == layout.width - 1 and header and not is_numeric(layout.rows[0][0]):
        return ["", *header]
    if header and not any(
        cell.strip() for row in (header[layout.width :], layout.rows[0][len(header) :]) for cell in row
    ):
        return [*header, *[""] * layout.width][: layout.width]
    return []


def _asked(source: Source, layout: Layout, asked: Any) -> list[int]:
    text = asked if isinstance(asked, str) else ",".join(map(str, asked if hasattr(asked, "__iter__") else [asked]))
    keys = list(map(header_key, aligned_header(layout)))
    picked: list[int] = []
    for word in map(str.strip, text.split("," if "," in text else None)):
        span = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)
        if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= layout.width:
            picked += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif not span and keys.count(header_key(word)) == 1:
            picked.append(keys.index(header_key(word)))
        else:
            known = f", or one of {shortened(' '.join(layout.header))}" if keys else ""
            raise source.refusal(
                f"there is no single column '{shortened(word)}': give a number from 1 to {layout.width}{known}"
            )
    return picked
