"""Actions that only print."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix, names
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError
from convrot.files.motions import Options, changed_list, request_in, rotations_meant
from convrot.files.source import names_file
from convrot.text.motion_report import meaning_lines, request_lines, screw_remarks
from convrot.text.tables import converted_table, table_lines
from convrot_plugin.actions.arguments import WithoutModel, convention_and_selection, crystal_of, flag, target_or
from convrot_plugin.actions.session import Session


def convert(
    session: Session,
    values: Any,
    convention: str | None = None,
    to: str | None = None,
    *,
    columns: Any = None,
    row: Any = None,
    inverse: Any = 0,
    then: Any = None,
    shift: Any = None,
    frac: Any = None,
    origin: Any = None,
    cell: Any = None,
    axis: Any = None,
) -> Array:
    """Print a rotation, or those of a file, in another convention; and a motion with a shift as a screw axis.

    Returns the values in `to`, or else the nine of the matrix; for a file, one row for each rotation.

    values      the rotation's numbers, a program's file or pasted lines, a table, an operator, or view
    convention  what they are in, such as ccp4, cns, relion or polar:zx; a program's file brings its own
    to          the convention to print {default: all the common ones, or a file's own}
    columns     a table's columns, by number from 1 or by name, as in 2-4
    row, inverse, then, shift, frac, origin, cell, axis: as in convrot_rotate, but the origin is 0 0 0 unless given
    """
    around = WithoutModel(session.viewer, None, cell)
    options = Options(row, flag(inverse, "inverse"), then, shift, frac, origin, axis, columns)
    given, hinge = rotations_meant(values, convention, around, options)
    is_one = len(given) == 1 and (row is not None or not names_file(values))
    if is_one and around.can_place(given):
        request = request_in(given, around, options, hinge)
        targets = names.targets(to, given.convention)
        session.say([*meaning_lines(given, request), *request_lines(request, targets, np.zeros(3))])
        return from_matrix(request.motion.rotation, target_or(to, "matrix"))
    rotations = changed_list(given, around, options, hinge)
    table = converted_table(rotations, target_or(to, given.convention.name))
    session.say([*table_lines(table), *screw_remarks(rotations, around.crystal.orthogonalization)])
    return from_matrix(rotations.matrices[0] if is_one else rotations.matrices, target_or(to, "matrix"))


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
    row: Any = None,
    inverse: Any = 0,
    then: Any = None,
) -> Array:
    """Print the rotations that crystal symmetry relates to one. Returns their values, one row each.

    values      the rotation's numbers, or a file or pasted lines of rotations
    convention  what they are in
    selection   the model whose cell and space group to use
    to          the convention to print {default: the same}
    cell        a b c alpha beta gamma, a file, or something loaded that has a cell
    spacegroup  a name or number {default: the model's}
    mode        crystal, cross (a cross-rotation peak) or self (a self-rotation peak) {default: crystal}
    orth_in     orthogonalization code of the input, 1 to 7 {default: 1}
    orth_out    that of the results {default: 1}
    row, inverse, then: as in convrot_rotate
    """
    convention, selection = convention_and_selection(session.viewer, convention, selection)
    around, options = WithoutModel(session.viewer, selection, cell), Options(row, flag(inverse, "inverse"), then)
    given = changed_list(rotations_meant(values, convention, around, options)[0], around, options)
    target = target_or(to, given.convention.name)
    crystal = crystal_of(session.viewer, selection, cell, spacegroup, fallback=given.crystal)
    if crystal.cell is None or crystal.spacegroup is None:
        missing = "cell" if crystal.cell is None else "spacegroup"
        raise ConvrotError(f"symmetry needs a cell and a space group: give {missing}, or a model that has one")
    symmetry = Symmetry(crystal, orth_in, orth_out, mode)
    mates = given.mates(symmetry)
    session.say([*meaning_lines(given), *table_lines(converted_table(given, target, symmetry, mates=mates))])
    return from_matrix(mates.matrices, target)
