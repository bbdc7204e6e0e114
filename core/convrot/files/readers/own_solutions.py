"""The solutions that `convrot place` prints.

A row of its tables holds only the last copy of a solution. All the copies stand below the readable table, and in the
column `placements` of CSV and JSON.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from convrot.arrays import shortened
from convrot.conventions import Convention
from convrot.errors import note
from convrot.files.readers.fields import NO_SHIFT, floats, score
from convrot.files.source import Source
from convrot.files.table import convention_in_title
from convrot.rotation_list import InputKind, RotationList, ScoreColumn
from convrot.text.spelling import spelt_out
from convrot.text.typed import is_number

TITLE = "table"

_HEADER = re.compile(r"^ *solution  +(?:verdict|score)\b.*", re.M)
_NUMBER = r"-?[0-9]+\.[0-9]+"


class _Copy(NamedTuple):
    """One placed copy of a search model."""

    ensemble: str  # empty if the solutions name no search models
    values: list[float]
    shift: list[float]  # in Å; NaN if it is only turned


def recognises(source: Source) -> bool:
    return "solution  " in source.head and bool(_HEADER.search(source.head) and convention_in_title(source))


def read(source: Source) -> RotationList:
    """Read the readable table, and the fuller numbers that are printed below it for the best solutions."""
    convention = convention_in_title(source)
    assert convention is not None
    rows, below = _table_rows(source)
    sections = re.split(r"(?m)^\W*Solution\s+([0-9]+)(?:\s+in\s+([^:\n]+(?::[HR12])?))?:\s", below)
    details = {number: (group, text) for number, group, text in zip(sections[1::3], sections[2::3], sections[3::3])}
    described = {number: _described_copies(source, number, text, convention) for number, (_, text) in details.items()}
    copies = [
        described.get(row["solution"]) or [_copy_in_row(source, line, row, convention, list(described.values()))]
        for line, row in rows.items()
    ]
    groups = [details.get(row["solution"], (None, ""))[0] or row.get("spacegroup") for row in rows.values()]
    only_in_table = [row for row in rows.values() if not described.get(row["solution"])]
    _note_what_the_table_lacks(source, only_in_table, has_several_copies=any(len(each) > 1 for each in copies))
    taken = {"solution", "label", "copies", "spacegroup", "x", "y", "z", *map(spelt_out, convention.parameters)}
    first = next(iter(rows.values()))
    scores = {name: _column([row[name] for row in rows.values()]) for name in first if name not in taken}
    found = RotationList(
        convention,
        [each[-1].values for each in copies],
        labels=[row.get("label", row["solution"]) for row in rows.values()],
        scores=scores,
        solutions=[int(row["solution"]) for row in rows.values()],
        spacegroups=[group if group != "-" else None for group in groups],
        line_of=list(rows).__getitem__,
    )
    return _one_row_a_copy(found, copies)


def with_every_copy(source: Source, found: RotationList) -> RotationList:
    """Return a table from `place --format csv` or `json` with a row for each copy. Any other table stays as it is."""
    called = {name.lower(): name for name in found.scores}
    placements, counts = (found.scores.get(called.get(key, "")) for key in ("placements", "copies"))
    if counts is None or (placements is None and "score" not in called):
        return found
    copies = [_copies_in(f"; {text}", found.convention) for text in placements] if isinstance(placements, list) else []
    if [len(each) for each in copies] != list(counts):
        if any(count != 1 for count in counts):
            note(f"{source.name} holds only the last copy of each solution")
        return found
    for row, each in enumerate(copies):  # the row's own numbers have more decimals, and may have been converted
        each[-1] = each[-1]._replace(
            values=found.values[row].tolist(), shift=list(NO_SHIFT if found.shifts is None else found.shifts[row])
        )
    if any(len(each) > 1 for each in copies):
        del found.scores[called["placements"]], found.scores[called["copies"]]
    return _one_row_a_copy(found, copies)


def _table_rows(source: Source) -> tuple[dict[int, dict[str, str]], str]:
    """Return the cells of each row by its line and their column's name, and the text below the table."""
    start = next(number for number, line in source.numbered() if _HEADER.match(line))
    header = spelt_out(source.lines[start - 1]).split()
    rows = {}
    for number, line in source.numbered(start + 1):
        if not re.match(r"\s*[0-9]", line):
            break
        cells = re.split(r"\s{2,}", line.strip())
        if len(cells) != len(header) or not cells[0].isdigit():
            raise source.unreadable(number, f"{len(header)} columns, two spaces apart")
        rows[number] = dict(zip(header, cells))
    if not rows:
        raise source.refusal("found no solution below the header", start)
    for number, line in source.numbered(max(rows) + 1):
        if re.match(r"\s*[0-9]+  +(fits|misplaced|unclear)  ", line) or _HEADER.match(line):
            raise source.refusal("this row stands apart from the table: give one whole table", number)
    return rows, "\n".join(source.lines[max(rows) :])


def _described_copies(source: Source, solution: str, text: str, convention: Convention) -> list[_Copy]:
    """Return the copies that are listed in the text on one solution, below the table."""
    copies = _copies_in(text, convention)
    if len(re.findall(r"(?i),\s+shift(?:\s+[-+]?[0-9]\S*){3}", text)) > len(copies):
        raise source.refusal(f"the numbers of a copy of solution {solution} are damaged, below the table")
    return copies


def _copy_in_row(
    source: Source, line: int, row: dict[str, str], convention: Convention, described: list[list[_Copy]]
) -> _Copy:
    """Return the one copy that a row of the readable table holds.

    If the row names no search model, it gets that of the `described` solutions with as many copies, if they agree.
    """
    keys = list(map(spelt_out, convention.parameters))
    if not all(key in row for key in keys):
        raise source.refusal(
            f"there was no room for the rotation of solution {row['solution']}: 'place --format csv' writes them all",
            line,
        )
    values = floats(source, line, [row[key] for key in keys], len(keys), "the rotation's values")
    words = [row.get(axis, "-") for axis in "xyz"]
    shift = list(NO_SHIFT) if words == ["-"] * 3 else floats(source, line, words, 3, "a shift")
    alike = {each[-1].ensemble for each in described if each and row.get("copies", str(len(each))) == str(len(each))}
    return _Copy(alike.pop() if len(alike) == 1 and "label" not in row else "", values, shift)


def _note_what_the_table_lacks(source: Source, rows: list[dict[str, str]], has_several_copies: bool) -> None:
    """Say which copies and shifts are missing from these solutions, which are not described below the table."""
    lacking = {
        "only the last copy": [row for row in rows if row.get("copies", "2" if has_several_copies else "1") != "1"],
        "no shift": [row for row in rows if "x" not in row and "verdict" in row],
    }
    for what, affected in lacking.items():
        if affected:
            numbers = shortened(", ".join(row["solution"] for row in affected), 40)
            note(f"{source.name} holds {what} of solution {numbers}: 'place --format csv' writes everything")


def _copies_in(text: str, convention: Convention) -> list[_Copy]:
    """Find each 'beta: 200.90 41.30 183.90, shift -31.55 -10.41 -37.33'. Without ensembles, no name comes first."""
    pattern = (
        rf"(?:^|;)[ \t]*(?:(?P<ensemble>[^\s:;][^:;\n]*):[ \t]+|{re.escape(convention.name)}[ \t]+)?"
        rf"(?P<values>{_NUMBER}(?:\s+{_NUMBER}){{{len(convention.parameters) - 1}}})"
        rf"(?: *,\s+shift(?P<shift>(?:\s+{_NUMBER}){{3}}))?(?=[ \t]*(?:$|;))"
    )
    return [
        _Copy(
            found["ensemble"] or "",
            list(map(float, found["values"].split())),
            list(map(float, found["shift"].split())) if found["shift"] else list(NO_SHIFT),
        )
        for found in re.finditer(pattern, text, re.M)
    ]


def _column(cells: list[str]) -> ScoreColumn:
    return np.array(list(map(score, cells))) if all(cell == "-" or is_number(cell) for cell in cells) else cells


def _one_row_a_copy(solutions: RotationList, copies: list[list[_Copy]]) -> RotationList:
    """Return a list with a row for each copy. `solutions` has a row for each solution, whose scores are repeated."""
    rows = [row for row, each in enumerate(copies) for _ in each]
    flat = [copy for each in copies for copy in each]
    labels = [copy.ensemble or solutions.labels[row] for row, copy in zip(rows, flat)]
    found = RotationList(
        solutions.convention,
        [copy.values for copy in flat],
        labels=labels,
        scores={
            name: [column[row] for row in rows] if isinstance(column, list) else column[rows]
            for name, column in solutions.scores.items()
        },
        shifts=np.array([copy.shift for copy in flat]),
        solutions=solutions.solutions[rows],
        ensembles=labels if any(copy.ensemble for copy in flat) else None,
        spacegroups=solutions.spacegroups and [solutions.spacegroups[row] for row in rows],
        line_of=lambda row: solutions.line_of(rows[row]),
    )
    return found.described_as(InputKind.TABLE, TITLE)
