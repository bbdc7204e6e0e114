"""Actions that only print."""

from __future__ import annotations

from typing import Any

from convrot.arrays import Array
from convrot.conventions import from_matrix, names
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError
from convrot.files.source import names_file
from convrot.text.lines import conversion_lines
from convrot.text.typed import parse_rotation
from convrot_plugin.actions.arguments import crystal_of, target_or
from convrot_plugin.actions.session import Session


def convert(
    session: Session, values: Any, convention: str | None = None, to: str | None = None, *, columns: Any = None
) -> Array:
    """Print a rotation, or those of a file, in another convention.

    Returns the values in `to`, or else the nine of the matrix; for a file, one row for each rotation.

    values      the rotation's numbers, or a program's file or a table
    convention  what they are in, such as ccp4, cns, relion or polar:zx; a program's file brings its own
    to          the convention to print {default: all the common ones, or a file's own}
    columns     a table's columns, by number from 1 or by name, as in 2-4
    """
    if not names_file(values):
        given = parse_rotation(values, names.convention(convention))
        session.say(conversion_lines(given, names.targets(to, given.convention)))
        return from_matrix(given.rotation, target_or(to, "matrix"))
    from convrot.files.readers import read_rotations
    from convrot.text.tables import converted_table, table_lines

    rotations = read_rotations(values, convention, columns=columns)
    session.say(table_lines(converted_table(rotations, target_or(to, rotations.convention.name))))
    return from_matrix(rotations.matrices, target_or(to, "matrix"))


def sym(
    session: Session,
    values: Any,
    convention: str | None = None,
    selection: str | None = None,
    to: str | None = None,
    *,
    cell: Any = None,
    spacegroup: str | None = None,
    mode: str = "crystal",
    orth_in: Any = None,
    orth_out: Any = None,
) -> Array:
    """Print the rotations that crystal symmetry relates to one. Returns their values, one row each.

    values      the rotation's numbers, or a file of rotations
    convention  what they are in
    selection   the model whose cell and space group to use
    to          the convention to print {default: the same}
    cell        a b c alpha beta gamma, a file, or something loaded that has a cell
    spacegroup  a name or number {default: the model's}
    mode        crystal, cross (a cross-rotation peak) or self (a self-rotation peak) {default: crystal}
    orth_in     orthogonalization code of the input, 1 to 7 {default: 1}
    orth_out    that of the results {default: 1}
    """
    from convrot.files.readers import rotations_given
    from convrot.text.tables import converted_table, table_lines

    given = rotations_given(values, convention)
    target = target_or(to, given.convention.name)
    crystal = crystal_of(session.viewer, selection, cell, spacegroup, fallback=given.crystal)
    if crystal.cell is None or crystal.spacegroup is None:
        missing = "cell" if crystal.cell is None else "spacegroup"
        raise ConvrotError(f"symmetry needs a cell and a space group: give {missing}, or a model that has one")
    symmetry = Symmetry(crystal, orth_in, orth_out, mode)
    session.say(table_lines(converted_table(given, target, symmetry)))
    return from_matrix(symmetry.mates(given.matrices).matrices, target)
