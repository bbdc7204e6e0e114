"""Phaser: .sol and .rlist files, the last solution list of a log, and the REMARK lines of its PDB files."""

from __future__ import annotations

import re

import numpy as np

from convrot.arrays import Array
from convrot.errors import note
from convrot.files.readers.fields import NO_SHIFT, Rows, floats, fortran_words, score
from convrot.files.source import Source
from convrot.rotation_list import RotationList
from convrot.text.typed import parse_cell

TITLE = "Phaser file"

_ROTATION = re.compile(
    r"\s*(?P<kind>SOLU\w*\s+6DIM|SOLU\w*\s+TRIA\w*|REMARK|Top\d+:)\s+ENSE\w*\s+(?P<name>\S+)\s+EULE\w*(?P<rest>.*)",
    re.I,
)
# Whatever looks this much like a rotation must be read, so that a damaged line is refused instead of dropped.
_SUSPECT = re.compile(r"^\s*(?i:SOLU\w*\s+(6D|TRI))|^\s*REMARK ENSEMBLE|^[^#]*\b(6DIM\b|EULER\s+-?[0-9])")
_NEW_LIST = re.compile(r"Phaser Module:|(Initial|Final) Parameters:|Solution (#1 )?(annotation|of [0-9])")
_NEW_SOLUTION = re.compile(r"^\s*(?i:SOLU\w*\s+SET)\b|Solution #[0-9]+ (annotation|of )")
_ATOM = re.compile(r"^(?:ATOM  |HETATM).{24}" + r" *(-?[0-9]+\.[0-9]{3})" * 3, re.M)
_SCORE = re.compile(r"\b(LLG|TFZ|RFZ|RF|BFAC)[= ]+(-?[0-9]+\.?[0-9]*)")


def recognises(source: Source) -> bool:
    marks = ("SOLU", "solu ", "REMARK ENSEMBLE", "Top1: ENSE", "Phaser Module:")
    return any(mark in source.text for mark in marks) and (
        "Phaser Module:" in source.text or any(map(_ROTATION.match, source.lines))
    )


def read(source: Source) -> RotationList:
    rows = Rows()
    solutions: list[int] = []
    groups: list[str | None] = []
    cell, group = _crystal(source)
    annotation, opens_solution = "", True
    placed_in_set: list[int] = []
    placed_before = {}
    for number, line in _last_list(source):
        if _SUSPECT.search(line):
            placed = _add_rotation(rows, source, number, annotation)
            if placed:
                placed_in_set = [len(solutions)] if opens_solution else [*placed_in_set, len(solutions)]
            elif placed_in_set:
                placed_before[len(solutions)] = placed_in_set
            solutions.append((solutions[-1] if solutions else 0) + (opens_solution or not placed))
            groups.append(group)
            opens_solution = not placed
        elif _NEW_SOLUTION.search(line):
            annotation, opens_solution, placed_in_set = line, True, []
        elif named := re.match(r"\s*(?:SOLU\w*\s+)?SPAC\w*\s+(?!HALL)([A-Z][ 0-9a-dmn/:HR-]+)(#|$)", line, re.I):
            group = named[1].strip()
        elif opens_solution and re.match(r"\s*(REMARK)?\s*[-+(&]*\s*(RFZ|TFZ|PAK|LLG)[=+]", line):
            annotation += line  # an annotation may wrap
    found = rows.finished(
        "phaser", fractional=True, solutions=solutions, ensembles=rows.labels, spacegroups=groups, cell=cell
    )
    found.placed_before = placed_before
    if atoms := _ATOM.findall(source.text):
        found.placed_atoms = np.array(atoms, float)
    return found


def _last_list(source: Source) -> list[tuple[int, str]]:
    """Return the numbered lines of the last list of solutions. A log repeats partial solutions on its way.

    Its `Top` lines count only if it has no SOLU lines.
    """
    lists: list[list[tuple[int, str]]] = [[]]
    for number, line in source.numbered():
        if _NEW_LIST.search(line):
            lists.append([])
        lists[-1].append((number, line))
    without_tops = [[(number, line) for number, line in lines if not re.match(r"\s*Top\d+:", line)] for lines in lists]
    for lines in [*reversed(without_tops), *reversed(lists)]:
        if any(_SUSPECT.search(line) for _, line in lines):
            return lines
    return []


def _add_rotation(rows: Rows, source: Source, number: int, annotation: str) -> bool:
    """Add the rotation on line `number`, and return whether the line places a copy and does not just turn it."""
    expected = "SOLU 6DIM ENSE name EULER α β γ FRAC x y z, or SOLU TRIAL ENSE name EULER α β γ"
    found = _ROTATION.match(source.lines[number - 1])
    if not found:
        raise source.unreadable(number, expected)
    words = fortran_words(found["rest"].split("#")[0])
    placed = found["kind"].upper().endswith(("6DIM", "REMARK"))
    end = 7 if placed else 3
    if (placed and "".join(words[3:4]).upper()[:4] != "FRAC") or not re.match(
        "[A-Za-z]|$", "".join(words[end : end + 1])
    ):
        raise source.unreadable(number, expected)
    angles = floats(source, number, words[:3], 3, expected)
    shift = floats(source, number, words[4:7], 3, expected) if placed else NO_SHIFT
    source.refuse_if_cut(number, words[end - 3 : end])
    if placed and any(shift) and all(len(word.partition(".")[2]) == 2 for word in words[4:7]):
        note("Phaser's log rounds FRAC to two decimals, up to 0.5 Å in a 100 Å cell; its .sol and PDB files are exact")
    overall = {
        key: word
        for key, word in _SCORE.findall(re.sub(r"\(.*?\)", "", annotation))
        if key in ("LLG", "TFZ") and placed
    }
    own = {key: word for key, word in _SCORE.findall(found["rest"]) if key not in overall}
    rows.add(number, found["name"], angles, shift, {key: score(word) for key, word in (overall | own).items()})
    return placed


def _crystal(source: Source) -> tuple[Array | None, str | None]:
    """Return the cell and the space group, of a PDB file's CRYST1 or of a log, as far as they are given."""
    if cryst1 := re.search(r"^CRYST1(.{9})(.{9})(.{9})(.{7})(.{7})(.{7}) ?(.{0,11})", source.text, re.M):
        return parse_cell(list(cryst1.groups()[:6])), cryst1[7].strip() or None
    cells = re.findall(r"^\s*Unit Cell:((?: +[0-9]+\.[0-9]+){6}) *\n", source.text, re.M)
    return parse_cell(cells[-1]) if cells else None, None
