"""Every rotation in a file, a paste or an array.

Text takes the same three steps wherever it comes from, so that a file, standard input, an argument, a console and the
dialog's box give the same answer:

1. `cleaned_source` undoes what mail, web pages and terminals do to numbers.
2. `program_reader` looks for a program's own layout. Any other text is operators, values with their names, one
   rotation or a table, and `_read_plain_text` tells which.
3. That reader reads it, and `_checked` tests the result.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from convrot.argument_types import ColumnChoice, PathName, Values
from convrot.arrays import shortened
from convrot.conventions import Convention, convert, names
from convrot.crystal.fractional import CrystalIfNeeded, crystal_now, orthogonalized
from convrot.errors import RowError, collected_notes, note
from convrot.files.readers import (
    amore,
    assembly,
    cns,
    cryosparc,
    dynamo,
    frealign,
    gesamt,
    molrep,
    ncs,
    own_axes,
    own_json,
    own_lines,
    own_plain,
    own_solutions,
    phaser,
    plain_numbers,
    point_group,
    printed,
    star,
    theseus,
)
from convrot.files.readers.fields import refuse_modified_rows
from convrot.files.source import Progress, Source, is_file, names_file, read_source
from convrot.files.table import read_table
from convrot.rotation_list import InputKind, RotationList
from convrot.text.cleaning import cleaned
from convrot.text.named import has_named_values
from convrot.text.operators import looks_like_operators, operator_list
from convrot.text.printouts import plain_rows


class Reader(Protocol):
    """A module that reads one program's output. Its TITLE says in messages what such a file is."""

    TITLE: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source) -> RotationList: ...


# The first that recognises a text reads it.
READERS: tuple[Reader, ...] = (
    *(cryosparc, point_group, own_axes, own_json, own_solutions, own_lines),
    *(star, phaser, molrep, amore, cns, gesamt),
    *(ncs, assembly, theseus, frealign, dynamo, printed),
)
_WITHOUT_COLUMNS = (cryosparc, own_json)  # these cannot be read as a table instead


def read_rotations(
    path: PathName, convention: str | Convention | None = None, *, columns: ColumnChoice | None = None
) -> RotationList:
    """Read the rotations in a program's file or a plain table. `path` may be gzipped, or '-' for standard input.

    A program's file brings its own convention, and a `convention` that contradicts it is refused. A table needs one.
    `columns` picks a table's columns by number (from 1) or by name, as in "2-4" or ["a", "b", "c"].
    A model gives its NCS operators, or else its assembly's; "model.pdb:assembly" and ":assembly2" ask for those.
    """
    return _read_file(path, _convention(convention), columns)


def rotations_given(
    values: Values,
    convention: str | Convention | None = None,
    columns: ColumnChoice | None = None,
    crystal: CrystalIfNeeded = None,
    progress: Progress | None = None,
    default_convention: str | Convention | None = None,
) -> RotationList:
    """Read whatever stands for rotations: a file's name, pasted text, numbers, or symmetry operators.

    `convention` must agree with what the text says of itself. `default_convention` is used only where the text
    says nothing. `crystal` gives the cell for operators and fractional matrices.
    """
    claimed = _convention(convention)
    if isinstance(values, (list, tuple)) and values and all(isinstance(item, str) for item in values):
        values = " ".join(values)
    if not isinstance(values, (str, os.PathLike)):
        return _with_default_convention(
            lambda own: plain_numbers.read_array(values, own, crystal), claimed, default_convention
        )
    if isinstance(values, os.PathLike) or (names_file(values) and is_file(values)) or _assembly_asked(values):
        return _read_file(values, claimed, columns, crystal, progress, default_convention)
    source = cleaned_source(Source("the pasted text", values, is_pasted=True))
    if names_file(values) and _could_be_a_name(source):  # standard input, or a file that is missing
        return _read_file(values, claimed, columns, crystal, progress, default_convention)
    return _with_default_convention(
        lambda own: rotations_in(source, own, columns, crystal), claimed, default_convention
    )


def cleaned_source(source: Source) -> Source:
    """Return the source with its text cleaned, as all the readers here expect it."""
    with source.naming_lines():
        return source.with_text(cleaned(source.text))


def program_reader(source: Source, claimed: Convention | None = None) -> Reader | None:
    """Return the reader of the program whose output this cleaned source is, or None if it is plain text."""
    reader = next((reader for reader in READERS if reader.recognises(source)), None)
    if reader is printed and claimed and len(claimed.parameters) != 9:
        layout = printed.layout_of(source)
        if layout and not layout.is_sure and not layout.also_in:  # a table of quaternions can look like such a matrix
            return None
    return reader


def rotations_in(
    source: Source, claimed: Convention | None, columns: ColumnChoice | None = None, crystal: CrystalIfNeeded = None
) -> RotationList:
    """Read the rotations in a cleaned source."""
    reader = program_reader(source, claimed)
    if reader is not None and (columns is None or reader in _WITHOUT_COLUMNS):
        found = reader.read(source)
        if found.input_kind is InputKind.NUMBERS:
            found.described_as(InputKind.PROGRAM, reader.TITLE)
        if found.input_kind is InputKind.PROGRAM:
            refuse_modified_rows(source, found)
        if found.uses_cell:
            _make_cartesian(source, found, crystal)
    else:
        if reader is not None:
            note(
                f"{source.name} is a program's output, read here as a plain table: only the columns named are taken, "
                "and any shift is left out. Without columns it is read by its own layout"
            )
        found = _read_plain_text(source, claimed, columns, crystal)
    if found.input_kind is InputKind.NUMBERS and not source.is_pasted:
        found.described_as(InputKind.TABLE, "table")
    if found.input_kind is InputKind.TABLE:
        found = own_solutions.with_every_copy(source, found)
        found.trusts_shifts |= not found.fractional  # MOLREP's own are fractional; those in Å were found by `place`
    return _checked(source, found, claimed)


def _read_plain_text(
    source: Source, claimed: Convention | None, columns: ColumnChoice | None, crystal: CrystalIfNeeded
) -> RotationList:
    """Read text that is no program's output."""
    if columns is None and len(source.text) < plain_numbers.SHORT and looks_like_operators(source.text):
        return operator_list(source.text, crystal)
    if columns is None and (own := own_plain.read(source, claimed)) is not None:
        return own
    is_array = bool(re.search(r"\[ ?\[|\[1,\]", source.head))
    with source.naming_lines():
        source = source.with_text(plain_rows(source.text))
    if columns is None and claimed is None and is_array and plain_numbers.is_rotation_matrix(source.text):
        note(plain_numbers.READ_AS_MATRIX)
        claimed = names.convention("matrix")
    if columns is None and has_named_values(source.text, claimed):
        return plain_numbers.made_cartesian(plain_numbers.read_named_values(source, claimed), crystal)
    if (
        columns is None
        and plain_numbers.is_one_rotation(source.text, claimed)
        and (source.text.strip() or source.is_pasted)
    ):
        return plain_numbers.read_one_rotation(source, claimed, crystal)
    if source.is_pasted and claimed is None and "\n" not in source.text.strip():
        raise names.NoConvention(
            f"'{shortened(source.text)}' is neither a file nor the output of a program that convrot knows. "
            "If it is a rotation's values, name their convention: it is never guessed"
        )
    return plain_numbers.made_cartesian(read_table(source, claimed, columns, crystal), crystal)


def _read_file(
    path: PathName,
    claimed: Convention | None,
    columns: ColumnChoice | None,
    crystal: CrystalIfNeeded = None,
    progress: Progress | None = None,
    default: str | Convention | None = None,
) -> RotationList:
    """Read a file, standard input, or the assembly that follows a model's name."""
    asked = _assembly_asked(path)
    source = cleaned_source(read_source(asked[1] if asked else path, progress))
    if asked:
        return _checked(source, assembly.read(source, asked[2]), claimed)
    return _with_default_convention(lambda own: rotations_in(source, own, columns, crystal), claimed, default)


def _convention(name: str | Convention | None) -> Convention | None:
    return None if name is None else names.convention(name)


def _could_be_a_name(source: Source) -> bool:
    """Return whether pasted text that ends like a file's name is one, and not a line that mentions a file."""
    has_numbers = len(re.findall(r"(?<![\w./-])-?[0-9][0-9.]*(?![\w./-])", source.head)) >= 3
    return "\n" not in source.text.strip() and not has_numbers and program_reader(source) is None


def _assembly_asked(path: PathName) -> re.Match[str] | None:
    """Split 'model.pdb:assembly2' into the file's name and the assembly's."""
    return re.fullmatch(r"(.+):assembly ?(\w*)", path, re.I) if isinstance(path, str) and not is_file(path) else None


def _with_default_convention(
    read: Callable[[Convention | None], RotationList], claimed: Convention | None, default: str | Convention | None
) -> RotationList:
    """Read with no convention first, and with `default` if the input turns out to need one."""
    if claimed or default is None:
        return read(claimed)
    with suppress(names.NoConvention):
        with collected_notes() as notes:
            found = read(None)
        if not (plain_numbers.READ_AS_MATRIX in notes and len(names.convention(default).parameters) == 9):
            for each in notes:
                note(each)
            return found
    found = read(names.convention(default))
    found.uses_default_convention = True
    return found


def _checked(source: Source, found: RotationList, claimed: Convention | None) -> RotationList:
    """Refuse a list that is empty, is in another convention than the one claimed, or holds what is no rotation."""
    if not len(found):
        raise source.refusal(f"found no rotation in this {found.description}")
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


def _make_cartesian(source: Source, found: RotationList, crystal: CrystalIfNeeded) -> None:
    """Convert, in place, matrices that the program itself calls fractional."""
    frame = crystal_now(crystal).orthogonalization
    if frame is None or found.shifts is None:
        raise source.refusal("this matrix is the fractional one: give its cell, or the orthogonal matrix")
    found.values = orthogonalized(found.values.reshape(-1, 3, 3), frame).reshape(-1, 9)
    found.shifts = found.shifts @ frame.T
