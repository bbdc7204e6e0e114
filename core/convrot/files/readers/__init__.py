"""Every rotation in a file. A program's file is known by its content; anything else is a plain table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from convrot.conventions import Convention, convert, names
from convrot.crystal.fractional import CrystalIfNeeded
from convrot.errors import RowError
from convrot.files.readers import amore, cns, dynamo, frealign, gesamt, molrep, ncs, phaser, star
from convrot.files.source import Source, names_file, read_source
from convrot.files.table import read_table
from convrot.rotation_list import RotationList
from convrot.text.operators import looks_like_operators, operator_list
from convrot.text.typed import looks_numeric, parse_rotation

# Each has TITLE, recognises(source) and read(source). The first that recognises a file reads it.
READERS: tuple[Any, ...] = (star, phaser, molrep, amore, cns, gesamt, ncs, frealign, dynamo)


def read_rotations(path: Any, convention: str | Convention | None = None, *, columns: Any = None) -> RotationList:
    """The rotations in a program's file or a plain table; `path` may be gzipped, or '-' for standard input.

    A program's file brings its own convention, and a `convention` that contradicts it is refused. A table needs one.
    `columns` picks a table's columns by number (from 1) or by name, as in "2-4" or ["a", "b", "c"].
    """
    return read_with_progress(path, convention, columns, None)


def read_with_progress(
    path: Any, convention: str | Convention | None, columns: Any, progress: Callable[[float], None] | None
) -> RotationList:
    claimed = None if convention is None else names.convention(convention)
    return rotations_in(read_source(path, progress), claimed, columns)


def reader_of(source: Source) -> Any:
    return next((reader for reader in READERS if reader.recognises(source)), None)


def pasted_rotations(text: str, convention: str | Convention | None = None) -> RotationList | None:
    """Those of a program's line, if the text is one."""
    source = Source("the pasted line", text + "\n")
    if looks_numeric(text) or reader_of(source) is None:
        return None
    return rotations_in(source, None if convention is None else names.convention(convention))


def rotations_given(
    values: Any,
    convention: str | Convention | None = None,
    columns: Any = None,
    crystal: CrystalIfNeeded = None,
    progress: Callable[[float], None] | None = None,
) -> RotationList:
    """Whatever stands for rotations: a file, pasted text, numbers, or operators, for which `crystal` has the cell."""
    if names_file(values):
        return read_with_progress(values, convention, columns, progress)
    if isinstance(values, str) and looks_like_operators(values):
        return operator_list(values, crystal)
    if isinstance(values, str) and (pasted := pasted_rotations(values, convention)):
        return pasted
    return RotationList.of(parse_rotation(values, names.convention(convention), crystal))


def rotations_in(source: Source, claimed: Convention | None, columns: Any = None) -> RotationList:
    reader = reader_of(source) if columns is None else None
    found = read_table(source, claimed, columns) if reader is None else reader.read(source)
    found.kind = "table" if reader is None else reader.TITLE
    if not len(found):
        raise source.refusal(f"found no rotation in this {found.kind}")
    if claimed and not any(names.meaning(claimed) == names.meaning(own) for own in (found.convention, *found.also_in)):
        raise source.refusal(f"this {found.kind} is in {found.convention.name}, not {claimed.name}: name no convention")
    try:
        convert(found.values, found.convention, "quaternion")
    except RowError as error:
        raise source.refusal(error.reason, found.line_of(error.row)) from None
    return found
