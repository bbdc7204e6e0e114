"""Moving a PDB file. Its numbers are replaced where they stand, because gemmi's writer drops records and leaves TLS."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError, note
from convrot.files.models.parsing import ATOM_RECORD
from convrot.files.models.tensors import TLS, turned
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.text.lines import number
from convrot.text.typed import is_number

_DECIMAL = r"-?[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?"
_OPERATOR = {
    "MTRIX": re.compile(r"(MTRIX([123]) *([0-9]+))"),
    "BIOMT": re.compile(r"(REMARK 350 +BIOMT([123]) *([0-9]+))"),
}
_BEFORE_OUR_REMARK = re.compile(r"HEADER|OBSLTE|TITLE|SPLIT|CAVEAT|COMPND|SOURCE|KEYWDS|EXPDTA|NUMMDL|MDLTYP|AUTHOR|"
                                r"REVDAT|SPRSDE|JRNL|REMARK(?! [1-9][0-9][0-9])")  # fmt: skip
_COORDINATE = "(?:" + "|".join(f" {{{n}}}[-0-9][0-9]{{{3 - n}}}" for n in range(3)) + r"| {3}[0-9])\.[0-9]{3}"
# These patterns begin with a line end, because that is found many times faster than the start of a line.
_UNUSUAL_ATOM = re.compile(rf"\n(?=ATOM|HETATM)(?![ -~]{{30}}(?:{_COORDINATE}){{3}})", re.I)
# Records that depend on the model's position, but hold too little to follow a turn, or any motion.
_CANNOT_TURN = re.compile(r"\n(SIGATM|SIGUIJ|TVECT)")
_CANNOT_MOVE = re.compile(r"\n(REMARK 285(?= +X0 )|ORIGX(?=[123].* -?[0-9]+\.0*[1-9]))")


class _Fields(NamedTuple):
    """A run of numbers in a record's fixed columns."""

    start: int  # from 0
    width: int
    number: int  # of fields
    digits: int

    @property
    def end(self) -> int:
        return self.start + self.width * self.number


_XYZ = _Fields(start=30, width=8, number=3, digits=3)  # in Å
_ANISOU = _Fields(start=28, width=7, number=6, digits=0)  # U, in 10⁻⁴ Å²


def _atom_lines(source: Source) -> list[int]:
    return [n for n, line in enumerate(source.lines) if line[:4].upper() == "ATOM" or line[:6].upper() == "HETATM"]


def check_coordinates(source: Source) -> None:
    """Refuse a damaged coordinate, which gemmi would read as 0, or only up to the damage."""
    if _UNUSUAL_ATOM.search("\n" + source.text):
        _check_fields(source, _atom_lines(source), _XYZ)


def check_other_fields(source: Source) -> None:
    """Refuse damage in the fields that moving a file leaves alone, but that a change of format has to read."""
    atom = ""
    for line, text in source.numbered():
        if ATOM_RECORD.match(text):
            atom = text[12:27]
            if not re.fullmatch(r" *-?[0-9]+ *|[A-Z][0-9A-Z]{3}", text[22:26]):
                raise source.unreadable(line, "a residue's number in columns 23 to 26")
            fields = [field for field in (text[54:60], text[60:66]) if field.strip()]
            if not all(is_number(field.strip()) for field in fields) or (
                fields and len(text) < 66 and len(text.rstrip()) != 60
            ):
                raise source.unreadable(line, "occupancy and B in columns 55 to 66")
        elif text[:6].upper() == "ANISOU":
            _check_fields(source, [line - 1], _ANISOU)
            if text[12:27] != atom:
                raise source.refusal("this ANISOU does not follow its own atom", line)
    for kind in _OPERATOR:
        list(operators(source, kind))


def left_behind(source: Source, turns: bool) -> list[str]:
    """Return the names of the records that cannot follow a motion. `turns` is false for a pure shift."""
    patterns = (_CANNOT_TURN, _CANNOT_MOVE) if turns else (_CANNOT_MOVE,)
    return list(dict.fromkeys(name for pattern in patterns for name in pattern.findall("\n" + source.text)))


def moved_lines(source: Source, motion: Motion) -> list[str]:
    """Return the file's lines with the atoms, ANISOU, operators and TLS groups moved."""
    check_coordinates(source)
    lines = list(source.lines)
    atoms = _atom_lines(source)
    _write_fields(source, lines, atoms, _XYZ, motion.apply(_read_fields(source, atoms, _XYZ)))
    anisou = [n for n, line in enumerate(lines) if line[:6].upper() == "ANISOU"]
    _check_fields(source, anisou, _ANISOU)
    _write_fields(source, lines, anisou, _ANISOU, turned(_read_fields(source, anisou, _ANISOU), motion.rotation))
    for kind in _OPERATOR:
        for numbers, _, operator in operators(source, kind):
            _write_operator(source, lines, numbers, kind, motion @ operator @ motion.inverse())
    origins = [n for n, line in enumerate(lines) if line.startswith("REMARK") and "ORIGIN FOR THE GROUP" in line]
    for start, stop in zip(origins, [*origins[1:], len(lines)]):
        _move_tls_group(source, lines, start, min(stop, start + 20), motion)
    return lines


def with_remark(lines: list[str], remark: Sequence[str]) -> str:
    """Return the text of the lines, with `remark` as REMARK 99 in its proper place."""
    place = next((n for n, line in enumerate(lines) if not _BEFORE_OUR_REMARK.match(line)), len(lines))
    return "\n".join([*lines[:place], *(f"REMARK  99 {line}" for line in remark), *lines[place:]])


def operators(source: Source, kind: str) -> Iterator[tuple[list[int], str, Motion]]:
    """Yield the three line numbers, the name and the motion of each operator. `kind` is MTRIX or BIOMT."""
    found = [(n, match) for n, line in source.numbered() if (match := _OPERATOR[kind].match(line))]
    for start in range(0, len(found), 3):
        group = found[start : start + 3]
        rows = [_operator_row(source, n, match.end()) for n, match in group]
        if [match[2] for _, match in group] != ["1", "2", "3"] or len({match[3] for _, match in group}) > 1:
            raise source.refusal(f"a {kind} operator takes three lines, {kind}1 to {kind}3", group[0][0])
        yield (
            [n for n, _ in group],
            group[0][1][3],
            Motion.from_homogeneous([[float(each[0]) for each in row] for row in rows]),
        )


def _operator_row(source: Source, line: int, start: int) -> list[re.Match[str]]:
    text = source.lines[line - 1]
    numbers = list(re.compile(_DECIMAL).finditer(text, start))[:4]
    if len(numbers) < 4 or re.sub(_DECIMAL, "", text[start : numbers[-1].end()]).strip():
        raise source.unreadable(line, "three numbers of a matrix and one of a shift")
    return numbers


def _write_operator(source: Source, lines: list[str], numbers: list[int], kind: str, operator: Motion) -> None:
    for line, row, shift in zip(numbers, operator.rotation, operator.shift):
        text = lines[line - 1]
        start = next(_OPERATOR[kind].finditer(text)).end()
        end = _operator_row(source, line, start)[-1].end()
        lines[line - 1] = (
            text[:start] + "".join(number(value, 6, 10) for value in row) + number(shift, 5, 15) + text[end:]
        )


def _check_fields(source: Source, rows: list[int], fields: _Fields) -> None:
    """Refuse any of these lines, counted from 0, that lacks a number in one of the fields."""
    start, width, count, end = fields.start, fields.width, fields.number, fields.end
    for n in rows:
        text = source.lines[n][:end]
        if len(text) < end or not all(is_number(text[at : at + width].strip()) for at in range(start, end, width)):
            raise source.unreadable(n + 1, f"{count} numbers in columns {start + 1} to {end}")
        if not text.isascii():  # other programs count its bytes, and find the numbers elsewhere
            raise source.unreadable(n + 1, "only ASCII letters before the numbers")


def _read_fields(source: Source, rows: list[int], fields: _Fields) -> Array:
    """Return the numbers in the fields of these lines, (rows, fields)."""
    text = "".join(source.lines[n][fields.start : fields.end] for n in rows)
    return np.frombuffer(text.encode(), f"S{fields.width}").astype(float).reshape(-1, fields.number)


def _write_fields(source: Source, lines: list[str], rows: list[int], fields: _Fields, values: Array) -> None:
    """Put `values`, (rows, fields), into the fields of these lines, or refuse one that is too wide."""
    start, end, template = fields.start, fields.end, f"%{fields.width}.{fields.digits}f" * fields.number
    for n, row in zip(rows, (values.round(fields.digits) + 0.0).tolist()):
        text = template % tuple(row)
        if len(text) > end - start:
            raise too_wide(source.name, f"{max(row, key=lambda value: len(f'{value:.0f}')):.3f}")
        lines[n] = lines[n][:start] + text + lines[n][end:]


def too_wide(name: str, what: str) -> Exception:
    """Return the refusal of something that a PDB file has no room for."""
    return ConvrotError(f"{name}: {what} would not fit a PDB file's columns: write mmCIF, with a name in .cif")


def _move_tls_group(source: Source, lines: list[str], start: int, stop: int, motion: Motion) -> None:
    """Move the origin and turn the tensors of the TLS group that stands in the lines from `start` to `stop`."""
    head, _, tail = lines[start].partition(":")
    origin = list(re.finditer(_DECIMAL, tail))
    block = "\n".join(lines[start + 1 : stop])
    elements = dict(re.findall(rf"\b([TLS][123][123]) *: *({_DECIMAL})", block))
    if len(origin) != 3 or any(letter + index not in elements for letter, indices in TLS.items() for index in indices):
        if origin or elements:
            note(f"{source.name}, line {start + 1}: this TLS group is incomplete and could not be moved; do not use it")
        return
    moved = motion.apply(np.array([float(each[0]) for each in origin]))
    lines[start] = f"{head}:" + "".join(" " + number(value, 4, 8) for value in moved) + tail[origin[-1].end() :]
    for letter, indices in TLS.items():
        names = [letter + index for index in indices]
        for name, value in zip(names, turned(np.array([float(elements[name]) for name in names]), motion.rotation)):
            block = re.sub(rf"\b{name} *: *{_DECIMAL}", f"{name}:{number(value, 4, 9)}", block, count=1)
    lines[start + 1 : stop] = block.split("\n")
