"""MOLREP: its placed solutions if the file has any, and else its last table of rotation peaks."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from convrot.conventions import to_matrix
from convrot.conventions.names import convention
from convrot.errors import note
from convrot.files.readers.fields import NO_SHIFT, Rows, floats, fortran_words, score
from convrot.files.source import Source
from convrot.motion import angle_between
from convrot.rotation_list import RotationList
from convrot.text.typed import parse_cell

TITLE = "MOLREP file"

_HEADER = re.compile(r"\btheta +phi +chi\b", re.I)
_DECORATION = re.compile(r"Sol_\w*|[|#]", re.I)
_KNOWN_NAMES = {
    name.lower(): name for name in ("theta", "phi", "chi", "alpha", "beta", "gamma", "tx", "ty", "tz", "Nmon", "Isym_i")
}
_DISAGREEMENT = 0.5  # degrees


class _Table(NamedTuple):
    names: list[str]
    lines: list[int]


def recognises(source: Source) -> bool:
    return any(mark in source.text for mark in ("Sol_R", "Nmon")) and bool(_HEADER.search(source.text))


def read(source: Source) -> RotationList:
    tables = [table for table in _tables(source) if table.lines]
    chosen = _most_useful(tables)
    has_euler = bool(chosen) and all("alpha" in table.names for table in chosen)
    if chosen and len(chosen) < len(tables):
        note(f"{source.name} has {len(tables)} tables; the one read starts on line {chosen[0].lines[0]}")

    rows, polar = Rows(), []
    for table in chosen:
        for line in (n for n in range(table.lines[0], table.lines[-1] + 1) if source.lines[n - 1].strip()):
            label, row = _row(source, line, table.names)
            polar.append(_pop_three(source, line, row, "theta phi chi"))
            values = _pop_three(source, line, row, "alpha beta gamma") if has_euler else polar[-1]
            shift = _pop_three(source, line, row, "tx ty tz") if "tx" in row else NO_SHIFT
            rows.add(line, label or str(len(polar)), values, shift, {name: score(word) for name, word in row.items()})
    cell = re.search(r"^ *Cell:((?: +[0-9]+\.[0-9]+){6}) *\n", source.text, re.M)
    group = re.search(r"^ *Space group *: *(\S.*?) *\n", source.text, re.M)
    found = rows.finished(
        "molrep" if has_euler else "molrep-polar",
        fractional=True,
        cell=cell and parse_cell(cell[1]),
        spacegroups=[group and group[1]] * len(polar),
    )
    if has_euler:
        found.also_in = [convention("molrep-polar")]
        apart = angle_between(
            to_matrix(np.fmod(rows.values, 360), "molrep"), to_matrix(np.fmod(polar, 360), "molrep-polar")
        )
        if lines := [str(line) for line, angle in zip(rows.lines, apart) if angle > _DISAGREEMENT]:
            where = ", ".join(lines[:5]) + (", ..." if len(lines) > 5 else "")
            note(f"{source.name}, line {where}: MOLREP's polar and Euler angles disagree; the Euler ones are used")
    return found


def _most_useful(tables: list[_Table]) -> list[_Table]:
    """Return the tables of placed solutions; or else the last table of peaks, with Euler angles if any has them."""
    without_mates = [table for table in tables if "Isym_i" not in table.names] or tables
    placed = [table for table in without_mates if "Nmon" in table.names]
    return placed or [table for table in without_mates if "alpha" in table.names][-1:] or without_mates[-1:]


def _tables(source: Source) -> list[_Table]:
    """Return every table whose header has theta, phi and chi, with the numbers of its rows' lines."""
    tables: list[_Table] = []
    inside = False
    for number, line in source.numbered():
        if _HEADER.search(line):
            names = [_KNOWN_NAMES.get(name.lower(), name) for name in _DECORATION.sub(" ", line).split()]
            tables.append(_Table(names, []))
            inside = True
        elif line.lower().split()[:2] == ["nmon", "rf"]:
            raise source.unreadable(number, "a header with theta phi chi")
        elif tables and (
            re.match(r"(?i)\s*Sol_RF *[0-9]", line) or (inside and len(re.findall(r"[0-9]\.[0-9]", line)) > 2)
        ):
            tables[-1].lines.append(number)
        elif inside and tables[-1].lines:
            inside = not line.strip() and _row_follows(source, number, tables[-1])
    return tables


def _row_follows(source: Source, empty_line: int, table: _Table) -> bool:
    """Return whether the table goes on after an empty line, as it does in mail that has doubled the line ends."""
    following = next((line for line in source.lines[empty_line : empty_line + 3] if line.strip()), "")
    counts = [len(re.findall(r"[0-9]\.[0-9]", line)) for line in (following, source.lines[table.lines[-1] - 1])]
    return counts[0] == counts[1]


def _row(source: Source, line: int, names: list[str]) -> tuple[str, dict[str, str]]:
    """Return the row's own number, if it begins with one, and its words by the name of their column."""
    text = _DECORATION.sub(" ", source.lines[line - 1])
    # Angles have two decimals, which tells where a wide one ends: 90.00180.00.
    words = fortran_words(re.sub(r"(\.[0-9]{2})(?=[0-9]{3}\.)", r"\1 ", text))
    numbered = bool(words) and words[0].isdigit() and names[0] == "theta"
    if len(words) != len(names) + numbered:
        raise source.unreadable(line, " ".join(names))
    return words[0] if words[0].isdigit() else "", dict(zip(names, words[numbered:]))


def _pop_three(source: Source, line: int, row: dict[str, str], names: str) -> list[float]:
    """Take three named numbers out of the row. What is left in it are the scores."""
    return floats(source, line, [row.pop(name, "") for name in names.split()], 3, f"numbers for {names}")
