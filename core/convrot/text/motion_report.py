"""A motion as lines and as columns: R and t, and the same as a screw axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix
from convrot.crystal.cell import lattice_direction
from convrot.motion import Motion, Request, Screw
from convrot.rotation_list import RotationList
from convrot.text.lines import conversion_lines, exact, motion_lines, number, numbers, result_lines
from convrot.text.tables import Field, Table, value_fields


def screw_line(screw: Screw, frame: Array | None = None) -> str:
    """Return a screw axis in words. With `frame`, a cell's matrix B, a simple lattice direction is named."""
    named = "" if frame is None else lattice_direction(screw.direction, frame)
    along = numbers(screw.direction, 4) + (f" (along {named})" if named else "")
    if screw.angle:
        return (
            f"screw axis: direction {along}, through {numbers(screw.point, 2)}, "
            f"angle {number(screw.angle, 2)}°, slide {number(screw.slide, 2)} Å"
        )
    if abs(screw.slide) < 0.005:
        return "no turn and no shift"
    return f"no turn, only a shift of {number(screw.slide, 2)} Å: a pure shift in the direction {along}"


def meaning_lines(rotations: RotationList | None, request: Request | None = None) -> list[str]:
    """Return lines that say what the file moves onto what, and how the options have changed that."""
    lines = [rotations.meaning] if rotations and rotations.meaning else []
    if request and (request.inverse or request.then):
        return [*(f"as given, {line}" for line in lines), f"in all: {in_words(request)}"]
    return lines


def in_words(request: Request) -> str:
    """Return the request's steps in a few words, as in 'the inverse of ccp4 30 40 50'."""
    steps = [
        f"{step.convention.name} {exact(step.values.round(4))}" if len(step.values) < 9 else "a matrix"
        for step in (request.given, *request.then)
    ]
    return ("the inverse of " if request.inverse else "") + ", then ".join(steps)


def request_lines(request: Request, targets: Sequence[Convention], near: Array, digits: int | None = None) -> list[str]:
    """Return the rotation in each of `targets`, with R and t if those do not say it all.

    The screw axis is given by its point nearest to `near`.
    """
    motion = request.motion
    if not targets or (motion.own_values is None and motion.convention.name in [each.name for each in targets]):
        lines = result_lines(motion.rotation, targets, digits)
    else:
        lines = conversion_lines(motion, targets, digits)
    if not (targets and motion.is_rotation_only):
        lines += motion_lines(motion, request.pivot)
    screw = motion.screw(near)
    if request.is_shifted or request.hinge:
        lines.append(screw_line(screw, request.orthogonalization))
    elif (
        request.orthogonalization is not None
        and screw.angle
        and (named := lattice_direction(screw.direction, request.orthogonalization))
    ):
        lines.append(f"the axis is along {named}")
    return lines


def vector_fields(name: str, vectors: Array, digits: int, in_plain: bool = False) -> list[Field]:
    """Return the three columns name_x, name_y and name_z of vectors, (n, 3)."""
    return [
        number_field(f"{name}_{axis}", column, digits, in_plain)
        for axis, column in zip("xyz", np.reshape(vectors, (-1, 3)).T)
    ]


def number_field(name: str, data: Array | float | Sequence[float | None], digits: int, in_plain: bool = False) -> Field:
    """Return a column of numbers, rounded to `digits` decimals."""
    return Field(name, np.round(np.atleast_1d(np.asarray(data, float)), digits) + 0.0, digits, in_plain=in_plain)


def screw_fields(screw: Screw) -> list[Field]:
    """Return the columns of one screw axis, or of a stack of them."""
    return [
        *vector_fields("direction", screw.direction, 6),
        *vector_fields("point", screw.point, 4),
        number_field("angle", screw.angle, 6),
        number_field("slide", screw.slide, 4),
    ]


def motion_table(
    motion: Motion, screw: Screw, target: Convention, more: Sequence[Field], digits: int | None = None
) -> Table:
    """Return one row for programs to read: the rotation's values, the shift, `more`, and the screw axis."""
    values = value_fields(from_matrix(motion.rotation[None], target), target, digits, "csv")
    return Table([*values, *vector_fields("shift", motion.shift, 6, True), *more, *screw_fields(screw)], target)


def with_screws(table: Table, rotations: RotationList) -> Table:
    """Return the table with each row's screw axis after its other columns, in place of any that it had."""
    screws = _screws(rotations)
    if screws is None:
        return table
    added = [field._replace(is_late=True) for field in screw_fields(screws)]
    names = {field.name for field in added}
    return table._replace(fields=[each for each in table.fields if each.is_value or each.name not in names] + added)


def screw_remarks(rotations: RotationList, frame: Array | None, most: int = 200) -> list[str]:
    """Return comment lines to follow a table, with each row's screw axis if there are at most `most` rows."""
    screws = _screws(rotations) if len(rotations) <= most else None
    rows = [] if screws is None else zip(rotations.labels, map(Screw._make, zip(*map(np.asarray, screws))))
    lines = [*meaning_lines(rotations), *(f"{label}: {screw_line(screw, frame)}" for label, screw in rows)]
    return [f"# {' '.join(line.split())}" for line in lines]


def _screws(rotations: RotationList) -> Screw | None:
    """Return the stacked screw axes of all rows, or None unless each has a trusted shift in Å."""
    shifts = rotations.shifts
    if shifts is None or rotations.fractional or not rotations.trusts_shifts or np.isnan(shifts).any():
        return None
    return Motion(rotations.matrices, shifts).screw(np.zeros(3))
