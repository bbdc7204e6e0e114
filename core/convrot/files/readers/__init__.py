"""Every rotation in a file or a paste. A program's output is known by its content; anything else is a plain table."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from convrot.conventions import Convention, convert, names
from convrot.crystal.fractional import CrystalIfNeeded, crystal_now, orthogonalized
from convrot.errors import RowError, collected_notes, note
from convrot.files.readers import (
    amore,
    assembly,
    bare,
    cns,
    cryosparc,
    dynamo,
    frealign,
    gesamt,
    molrep,
    ncs,
    own_json,
    phaser,
    printed,
    star,
    theseus,
)
from convrot.files.readers.kinds import refuse_other_kind
from convrot.files.readers.pastes import pasted_source
from convrot.files.source import Source, is_file, names_file, read_source
from convrot.files.table import read_table
from convrot.rotation_list import InputKind, RotationList
from convrot.text.operators import looks_like_operators, operator_list
from convrot.text.typed import looks_numeric, words_in

# Each has TITLE, recognises(source) and read(source). The first that recognises a text reads it.
READERS: tuple[Any, ...] = (
    *(cryosparc, own_json, star, phaser, molrep, amore, cns, gesamt),
    *(ncs, assembly, theseus, frealign, dynamo, printed),
)


def read_rotations(path: Any, convention: str | Convention | None = None, *, columns: Any = None) -> RotationList:
    """The rotations in a program's file or a plain table; `path` may be gzipped, or '-' for standard input.

    A program's file brings its own convention, and a `convention` that contradicts it is refused. A table needs one.
    `columns` picks a table's columns by number (from 1) or by name, as in "2-4" or ["a", "b", "c"].
    A model gives its NCS operators, or else its assembly's; "model.pdb:assembly" and ":assembly2" ask for those.
    """
    return read_with_progress(path, convention, columns, None)


def read_with_progress(
    path: Any,
    convention: str | Convention | None,
    columns: Any,
    progress: Callable[[float], None] | None,
    crystal: CrystalIfNeeded = None,
) -> RotationList:
    claimed = None if convention is None else names.convention(convention)
    return _of_file(path, claimed, columns, crystal, progress, None)


def rotations_given(
    values: Any,
    convention: str | Convention | None = None,
    columns: Any = None,
    crystal: CrystalIfNeeded = None,
    progress: Callable[[float], None] | None = None,
    lent: str | Convention | None = None,
) -> RotationList:
    """Whatever stands for rotations: a file, pasted text, numbers, or operators, for which `crystal` has the cell.

    `convention` must fit what the text says of itself. `lent` is used only where it says nothing.
    """
    claimed = None if convention is None else names.convention(convention)
    if isinstance(values, (list, tuple)) and values and all(isinstance(item, str) for item in values):
        values = " ".join(values)
    if not isinstance(values, (str, os.PathLike)):
        return _lending(lambda own: bare.of_array(values, own, crystal), claimed, lent)
    if isinstance(values, os.PathLike) or (names_file(values) and is_file(values)) or _assembly_asked(values):
        return _of_file(values, claimed, columns, crystal, progress, lent)
    source = pasted_source(values)

    def read(own: Convention | None) -> RotationList:
        if reader_of(source, own) or looks_like_operators(source.text) or _is_table(source, own):
            return rotations_in(source, own, columns, crystal)
        return bare.of_numbers(values, own, crystal)

    if names_file(values) and len(source.text.strip().splitlines()) == 1 and not reader_of(source):
        return _of_file(values, claimed, columns, crystal, progress, lent)  # standard input, or one that is missing
    return _lending(read, claimed, lent)


def reader_of(source: Source, claimed: Convention | None = None) -> Any:
    reader = next((reader for reader in READERS if reader.recognises(source)), None)
    if reader is printed and claimed and len(claimed.parameters) != 9:
        layout = printed.layout_of(source)
        if layout and not layout.is_sure and not layout.also_in:  # a table of quaternions can look like such a matrix
            return None
    return reader


def rotations_in(
    source: Source, claimed: Convention | None, columns: Any = None, crystal: CrystalIfNeeded = None
) -> RotationList:
    reader = reader_of(source, claimed)
    if reader is not None and (columns is None or reader in (cryosparc, own_json)):
        found = reader.read(source)
        if found.input_kind is InputKind.NUMBERS:
            found.described_as(InputKind.PROGRAM, reader.TITLE)
        return _checked(source, _in_its_cell(source, found, crystal) if found.uses_cell else found, claimed)
    if reader is not None:
        note(
            f"{source.name} is a program's output, read here as a plain table: only the columns named are taken, "
            "and any shift is left out. Without columns it is read by its own layout"
        )
    elif columns is None and len(source.text) < bare.SHORT:
        if looks_like_operators(source.text):
            return _checked(source, operator_list(source.text, crystal), claimed)
        if bare.is_one_motion(source.text, claimed):
            found = bare.of_numbers(source.text, claimed, crystal, source)
            return found.described_as(InputKind.TABLE, "table") if found.input_kind is InputKind.NUMBERS else found
    found = read_table(source, claimed, columns, crystal)
    found.described_as(InputKind.TABLE, "table")
    if columns is None:
        refuse_other_kind(source, found)
    return _checked(source, bare.made_cartesian(found, crystal), claimed)


def _of_file(
    path: Any,
    claimed: Convention | None,
    columns: Any,
    crystal: CrystalIfNeeded,
    progress: Callable[[float], None] | None,
    lent: str | Convention | None,
) -> RotationList:
    asked = _assembly_asked(path)
    source = read_source(asked[1] if asked else path, progress)
    if asked:
        return _checked(source, assembly.read(source, asked[2]), claimed)
    return _lending(lambda own: rotations_in(source, own, columns, crystal), claimed, lent)


def _lending(
    read: Callable[[Convention | None], RotationList], claimed: Convention | None, lent: str | Convention | None
) -> RotationList:
    if claimed or lent is None:
        return read(claimed)
    with suppress(names.NoConvention):
        with collected_notes() as notes:
            found = read(None)
        if not (bare.ASSUMED in notes and len(names.convention(lent).parameters) == 9):
            for each in notes:
                note(each)
            return found
    found = read(names.convention(lent))
    found.is_lent = True
    return found


def _assembly_asked(path: Any) -> re.Match[str] | None:
    return re.fullmatch(r"(.+):assembly ?(\w*)", path, re.I) if isinstance(path, str) and not is_file(path) else None


def _checked(source: Source, found: RotationList, claimed: Convention | None) -> RotationList:
    if not len(found):
        raise source.refusal(f"found no rotation in this {found.description}")
    if found.input_kind is InputKind.TABLE:
        found.trusts_shifts |= not found.fractional  # MOLREP's own are fractional; these were found by `place`
        if {"copies", "score"} <= found.scores.keys() and any(copies != 1 for copies in found.scores["copies"]):
            note(f"{source.name} holds only the last copy of each solution")
    if claimed and names.meaning(claimed) != names.meaning(found.convention):
        if names.meaning(claimed) not in map(names.meaning, found.also_in):
            raise source.refusal(
                f"this {found.description} is in {found.convention.name}, not {claimed.name}: name no convention"
            )
        if found.convention.name == "ccp4-polar":
            note(f"the line names its angles as polar ones, so it is read as ccp4-polar, not as {claimed.name}")
    try:
        convert(found.values, found.convention, "quaternion")
    except RowError as error:
        line = found.line_of(error.row)
        raise source.refusal(str(error) if not line and len(found) > 1 else error.reason, line) from None
    return found


def _is_table(source: Source, claimed: Convention | None) -> bool:
    """Whether pasted lines hold more than the values of one rotation."""
    if sum(bool(line.strip()) for line in source.lines) < 2:
        return False
    count = sum(map(looks_numeric, words_in(source.text[: bare.SHORT])))
    return count > (len(claimed.parameters) if claimed else 9) and not bare.is_one_motion(source.text, claimed)


def _in_its_cell(source: Source, found: RotationList, crystal: CrystalIfNeeded) -> RotationList:
    """For matrices that the program itself calls fractional."""
    frame = crystal_now(crystal).orthogonalization
    if frame is None or found.shifts is None:
        raise source.refusal("this matrix is the fractional one: give its cell, or the orthogonal matrix")
    found.values = orthogonalized(found.values.reshape(-1, 3, 3), frame).reshape(-1, 9)
    found.shifts = found.shifts @ frame.T
    return found
