"""Actions that only print."""

from __future__ import annotations

from convrot.argument_types import AxisChoice, CellChoice, ColumnChoice, Numbers, Steps, Switch, Values
from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.crystal.particles import particle_symmetry
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError
from convrot.questions.converting import Conversion
from convrot.text.motion_report import meaning_lines
from convrot_plugin.actions.arguments import (
    WithoutModel,
    convention_and_selection,
    crystal_of,
    motion_options,
    target_or,
)
from convrot_plugin.actions.session import Session


def convert(
    session: Session,
    values: Values,
    convention: str | None = None,
    to: str | None = None,
    *,
    columns: ColumnChoice | None = None,
    row: int | str | None = None,
    inverse: Switch = 0,
    then: Steps | None = None,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
    origin: Numbers | None = None,
    cell: CellChoice | None = None,
    axis: AxisChoice | None = None,
    symmetry: str | None = None,
) -> Array:
    """Print a rotation, or those of a file, in another convention; and a motion with a shift as a screw axis.

    Returns the values in `to`, or else the nine of the matrix; for a file, one row for each rotation.

    values      the rotation's numbers, a program's file or pasted lines, a table, an operator, or view
    convention  what they are in, such as ccp4, cns, relion or polar:zx; a program's file brings its own
    to          the convention to print {default: all the common ones, or a file's own}
    origin      the point to turn about: x y z, view (the centre of view), or a selection {default: 0 0 0}
    cell        for fractions: a b c alpha beta gamma, a file, or something loaded
    symmetry    a particle's point group as RELION sets it, such as C4, D7 or I: lists the equivalent orientations
    """
    conversion = Conversion(values, convention, WithoutModel(session.viewer, None, cell), motion_options(locals()))
    group = None if symmetry is None else particle_symmetry(symmetry)
    session.say("".join(conversion.text(to, group)).splitlines())
    if group is not None:
        return from_matrix(conversion.rotations.mates(group).matrices, target_or(to, "matrix"))
    return conversion.values_in(target_or(to, "matrix"))


def sym(
    session: Session,
    values: Values,
    convention: str | None = None,
    selection: str | None = None,
    to: str | None = None,
    *,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    mode: str = "crystal",
    orth_in: int | str | None = None,
    orth_out: int | str | None = None,
    row: int | str | None = None,
    inverse: Switch = 0,
    then: Steps | None = None,
    columns: ColumnChoice | None = None,
    symmetry: str | None = None,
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
    symmetry    instead of a crystal, a particle's point group as RELION sets it, such as C4
    """
    convention, selection = convention_and_selection(session.viewer, convention, selection)
    conversion = Conversion(values, convention, WithoutModel(session.viewer, selection, cell), motion_options(locals()))
    given = conversion.rotations
    target = target_or(to, given.convention.name)
    if symmetry is not None:
        group: Symmetry = particle_symmetry(
            symmetry, cell=cell, spacegroup=spacegroup, orth_in=orth_in, orth_out=orth_out
        )
    else:
        crystal = crystal_of(session.viewer, selection, cell, spacegroup, fallback=given.crystal)
        if crystal.cell is None or crystal.spacegroup is None:
            missing = "cell" if crystal.cell is None else "spacegroup"
            raise ConvrotError(
                f"symmetry needs a cell and a space group: give {missing}, or a model that has one; "
                "or for a cryo-EM particle its point group, as in symmetry=C4"
            )
        group = Symmetry(crystal, orth_in, orth_out, mode)
    session.say([*meaning_lines(given), *"".join(conversion.text(to, group)).splitlines()])
    return from_matrix(given.mates(group).matrices, target)
