"""The words in and around a table. Those that change what its numbers mean are used, or the table is refused."""

from __future__ import annotations

import re

import numpy as np

from convrot.arrays import Array, IntArray, shortened
from convrot.conventions import Convention, names
from convrot.conventions.euler import Euler
from convrot.conventions.polar import Polar
from convrot.conventions.programs import PROGRAMS
from convrot.files.source import Source
from convrot.files.table.columns import Columns, is_usual_order
from convrot.files.table.layout import UNIT, Layout
from convrot.files.table.rows import Body
from convrot.text.named import ANGLE_NAMES, SHIFT_WORDS, header_key, keys_in, spellings
from convrot.text.spelling import spelt_out
from convrot.text.units import (
    OTHER_UNITS,
    RADIANS,
    Reach,
    Remark,
    Unit,
    in_own_units,
    refuse_if_it_changes_values,
    unit_called,
)

_KINDS_OF_ANGLES = {
    "polar": (Polar, r"\b(polar|spherical)s?(\W+angles|\s*[:=(])|\b(omega|theta|psi)\W.*\bphi\W.*\b(kappa|chi)\b"),
    "Euler": (Euler, r"\beuler(ian)?(\W+angles|\s*[:=()])|\balpha\W.*\bbeta\W.*\bgamma\b"),
}
_ROWS_FROM_LOGS = 200  # lines that name their angles are cut from logs, a few at a time
_MODIFYING_CELL = re.compile(
    r"^[(\[]?(?:times|minus|neg(?:ative)?|inv(?:erse|erted)?|transposed?|[×/%^]|[×*/]?(?:pi|π)\S*|[×*/^] ?[-0-9(]\S*"
    rf"|x ?10+(?:\^\S+)?|[-+.0-9e^]+ ?[×*]|[0-9.]+x|{OTHER_UNITS}|grads?|turns|revs?|nm|pm|px|pixels)[)\]]?$",
    re.I | re.M,
)
_MODIFYING_NAME = re.compile(
    r"^[-(]*-|[*×^]|/ ?[0-9π]|(?<![a-z])(?:cos|sin|tan|neg|half)|^minus"
    r"|^[0-9.]+ ?[-+] ?\w|[-+] ?(?:90|180|270|360)\b|^2(?:alpha|beta|gamma|phi|psi|theta|kappa|chi|[α-ω])|_cw$"
    r"|[(\[](?:r|c|g|cw)[)\]]"
    r"|[a-z]_?100+$|[(\[] ?(?:%|nm|tr|h|min|sec|['′″]) ?[)\]]",
    re.I,
)
_MODIFYING_COLUMNS = ("sign", "factor", "multiplier", "exponent", "inverse", "inverted", "transposed")


def values_as_meant(
    source: Source, layout: Layout, convention: Convention, columns: Columns, body: Body, has_shift: bool
) -> Array:
    """Return the table's values, (n, k), in the convention's own unit, once all its words have been accounted for."""
    remarks = [*_remarks_above(source, layout, columns), *body.remarks]
    _refuse_other_kind_of_angles(source, convention, body)
    for n in columns.picked:
        if _MODIFYING_NAME.search(columns.header[n]):
            raise source.refusal(
                f"the column '{shortened(columns.header[n])}' does not hold a value of {convention.name} as it is: "
                "work the sign, factor or function into its numbers",
                layout.header_line,
            )
    for remark in remarks:
        if re.fullmatch(rf"\W*(?:{SHIFT_WORDS})\W*", remark.words, re.I) and remark.line >= body.lines[0]:
            raise _shift_among_rows(source, remark.line)
        if not columns.are_settled and remark.line != layout.header_line:
            _refuse_other_order(source, remark.line, keys_in(remark.words), convention)
        elif remark.reach is Reach.UNCLEAR and remark.line > body.lines[0] and not columns.were_asked_for:
            _refuse_second_header(source, remark, columns)
    units = _units_with_columns(source, columns, body)
    for n, cells in body.others.items():
        if isinstance(cells, list) and not columns.header[n]:
            _check_unnamed_column(source, layout, convention, columns, body, n)
        elif header_key(columns.header[n]) in _MODIFYING_COLUMNS and not columns.were_asked_for:
            raise source.refusal(
                f"the column '{shortened(columns.header[n])}' would change the values: work it into them and take it "
                "out, or pick the values with --columns if it does not",
                layout.header_line,
            )
    texts = {n: cells for n, cells in body.others.items() if isinstance(cells, list) and not columns.header[n]}
    for row, line in enumerate(body.lines[:_ROWS_FROM_LOGS].tolist() if texts else ()):
        words = " ".join(cells[row] for cells in texts.values())
        refuse_if_it_changes_values(Remark(line, words), convention, has_shift)
        if re.search(RADIANS, words):  # as in 'Angles (rad): 0.5 0.6 0.7'
            units[row, -1] = Unit.RADIANS
        if not columns.are_settled:
            _check_names_in_row(source, convention, columns, texts, row, line)
    return in_own_units(body.values, units, convention, remarks, has_shift)


def _remarks_above(source: Source, layout: Layout, columns: Columns) -> list[Remark]:
    """Return the lines above the rows. Of a header or a row of units, only what is said of the values counts."""
    remarks = []
    for number, line in enumerate(source.lines[: layout.first_line - 1], 1):
        cells = layout.split(line)
        if number == layout.header_line:
            for n, name in enumerate(columns.header):
                if name and n not in columns.picked:
                    line = re.sub(rf"(?<!\w){re.escape(name)}(?:{UNIT.pattern})?(?!\w)", "", line, count=1, flags=re.I)
                elif re.search(r"(?i)[ .-]rads?$", name):  # by itself, 'rad' could be a radius
                    line = line.replace(name, f"{name} (rad)", 1)
            is_partly = _gives_only_some_a_unit(line, [columns.header[n] for n in sorted(columns.picked)])
            remarks.append(Remark(number, line, Reach.UNCLEAR if is_partly else Reach.COLUMNS))
        elif len(cells) == layout.width and all(unit_called(cells[n]) for n in columns.picked):
            remarks.append(Remark(number, " ".join(cells[n] for n in columns.picked), Reach.COLUMNS))
        elif line.strip():
            remarks.append(Remark(number, line))
    return remarks


def _gives_only_some_a_unit(header: str, names_in_order: list[str]) -> bool:
    """Return whether radians are stated for the first or a middle column of values, and not for the last."""
    places = [found.start() for found in re.finditer(RADIANS, header)]
    return bool(places) and header.find(names_in_order[0]) < places[-1] < header.rfind(names_in_order[-1])


def _units_with_columns(source: Source, columns: Columns, body: Body) -> IntArray:
    """Return the Unit of each value, (n, k). Columns that hold only units are taken out of `body`."""
    units = body.units
    for n, cells in list(body.others.items()):
        is_called_so = header_key(columns.header[n]) in ("unit", "units", "angleunit", "angleunits")
        if not isinstance(cells, list) or (columns.header[n] and not is_called_so):
            continue
        called = {cell: unit_called(cell) for cell in set(cells)}
        if not is_called_so and not any(called.values()):
            continue
        if unknown := next((cell for cell in cells if cell and not called[cell]), None):
            raise source.refusal(
                f"this column holds units, and '{shortened(unknown)}' is neither degrees nor radians",
                body.lines[cells.index(unknown)],
            )
        is_for_one = n - 1 in columns.picked and n < max(columns.picked)
        last_angle = columns.picked.index(n - 1) if is_for_one else -1  # a unit there holds for the whole row
        units[:, last_angle] = np.maximum(units[:, last_angle], [called[cell] for cell in cells])
        del body.others[n]
    return units


def _check_unnamed_column(
    source: Source, layout: Layout, convention: Convention, columns: Columns, body: Body, n: int
) -> None:
    """Refuse a column of text that has no header, if a cell in it is more than a label."""
    cells = list(map(str, body.others[n]))
    distinct = list(dict.fromkeys(cells))
    modifying = [found[0] for found in _MODIFYING_CELL.finditer("\n".join(distinct))]
    if n + 1 in columns.picked:
        modifying += [cell for cell in distinct if cell in ("-", "+")]
    if 0 < n < layout.width - 1 and layout.rows[0][n + 1].strip()[:1].isdigit() and not columns.were_asked_for:
        modifying += [cell for cell in distinct if cell in ("*", "x")]
    if cell := next((cell for cell in modifying if cell in cells), None):
        advice = "write a sign directly before its number" if cell in "-+" else "work it into them, and take it out"
        raise source.refusal(f"'{shortened(cell)}' would change the numbers: {advice}", body.lines[cells.index(cell)])
    programs = {program.name for program in PROGRAMS}
    for cell in distinct[:_ROWS_FROM_LOGS]:
        word = cell.lower().strip(" :=")
        if re.fullmatch(SHIFT_WORDS, word) and (len(word) > 1 or len(cells) < 10):  # 't' may be one of a, b, c, ...
            raise _shift_among_rows(source, body.lines[cells.index(cell)])
        if word in programs and names.meaning(names.convention(word)) != names.meaning(convention):
            raise source.refusal(
                f"this row names {word}, whose angles are not those of {convention.name}", body.lines[cells.index(cell)]
            )
    is_between = min(columns.picked) < n < max(columns.picked) and not columns.were_asked_for
    if is_between and (name := next((cell for cell in distinct if re.search(r"\w", cell)), None)):
        raise source.refusal(
            f"'{shortened(name)}' stands between the values, and is none of {convention.name}'s names "
            f"({' '.join(convention.parameters)}): take it out, or pick the columns with --columns",
            body.lines[cells.index(name)],
        )
    is_typed = len(cells) == 1 and not layout.header and not re.search(r"[\t;|]|,\S", source.lines[body.lines[0] - 1])
    if is_typed and n > min(columns.picked) and re.search(r"\w", cells[0]) and not columns.were_asked_for:
        raise source.refusal(
            f"{convention.name} takes {len(convention.parameters)} values ({' '.join(convention.parameters)}), found "
            f"'{shortened(cells[0])}', which is not a number: put # before it if it is a remark",
            body.lines[0],
        )


def _shift_among_rows(source: Source, line: int) -> Exception:
    return source.refusal("this is a shift or a cell, not a rotation: take it out, and give it as an option", line)


def _check_names_in_row(
    source: Source, convention: Convention, columns: Columns, texts: dict[int, list[str]], row: int, line: int
) -> None:
    """Refuse a row whose own words name the angles in another order. `texts` are the unnamed columns of text."""
    found = [(n, key) for n, cells in texts.items() for key in keys_in(cells[row]) if key in ANGLE_NAMES]
    keys = [key for _, key in found]
    if len(found) == 1:
        # One name is a label, such as 'beta' for β-lactamase, unless it stands before the numbers of every row.
        n, key = found[0]
        if n > min(columns.picked) or len(set(texts[n])) > 1 or key == spellings(convention)[0][0]:
            return
    if keys and not is_usual_order(keys, convention):
        raise _other_order(source, line, keys, convention)


def _refuse_other_order(source: Source, line: int, keys: list[str], convention: Convention) -> None:
    """Refuse a title or a comment that lists the angles in another order than the one in which they are read."""
    for spelling in spellings(convention):
        listed = [key for key in dict.fromkeys(keys) if key in spelling]
        if len(listed) == len(spelling):
            if listed != spelling:
                raise _other_order(source, line, listed, convention)
            return
    listed = [key for key in dict.fromkeys(keys) if key in ANGLE_NAMES]
    if len(listed) == len(convention.parameters) and not is_usual_order(listed, convention):
        raise _other_order(source, line, listed, convention)


def _refuse_second_header(source: Source, remark: Remark, columns: Columns) -> None:
    """Refuse a comment among the rows that lists the header's names in another order."""
    own = [header_key(columns.header[n]) for n in sorted(columns.picked)]
    listed = [key for key in dict.fromkeys(keys_in(remark.words)) if key in own]
    if len(listed) == len(own) and listed != own:
        raise source.refusal(
            "this line names the columns in another order than the header: split the table", remark.line
        )


def _other_order(source: Source, line: int, keys: list[str], convention: Convention) -> Exception:
    return source.refusal(
        f"this line names {shortened(' '.join(keys))}, and {convention.name} has {' '.join(convention.parameters)}: "
        "put each name above its column or before its number, or pick the columns with --columns",
        line,
    )


def _refuse_other_kind_of_angles(source: Source, convention: Convention, body: Body) -> None:
    """Refuse a row, cut from some log, that calls its angles polar where Euler angles are asked for, or the reverse."""
    if len(convention.parameters) != 3:
        return
    for line in body.lines[:_ROWS_FROM_LOGS].tolist():
        text = spelt_out(source.lines[line - 1][:300]).lower()
        named = [kind for kind, (_, pattern) in _KINDS_OF_ANGLES.items() if re.search(pattern, text)]
        if len(named) == 1 and not isinstance(convention.form, _KINDS_OF_ANGLES[named[0]][0]):
            raise source.refusal(f"this line names {named[0]} angles, and {convention.name} has none", line)
