"""The results of `measure` as lines for people and as tables for programs. Both read back as motions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import Convention, from_matrix
from convrot.motion import Screw, angle_between
from convrot.questions.measuring import Measurement
from convrot.text.lines import motion_lines, number, result_lines
from convrot.text.motion_report import number_field, screw_fields, screw_line, vector_fields
from convrot.text.tables import Field, Table, value_fields

_ROUNDING = 3e-5  # in an element of the matrix
_SHOWN_TURN = 0.05  # degrees: what is printed as 0.1


def measurement_lines(
    found: Measurement, target: Convention, digits: int | None = None, frame: Array | None = None
) -> list[str]:
    """Describe one measurement. With a cell's orthogonalization matrix `frame`, a lattice direction is named."""
    lines = []
    if found.held is not None:
        lines.append(f"# {shortened(found.residues, 200)} turns by {number(found.angle, 1)}° against the held part")
        lines.append(f"# held: {shortened(found.held.residues, 200)}, with an r.m.s.d. of {found.held.rmsd:.3f} Å")
    if found.twist is not None and found.tilt is not None:
        lines.append(f"# twist {signed(found.twist, 2)}° about the chosen axis, tilt {number(found.tilt, 2)}° from it")
    lines.append(f"r.m.s.d. {found.rmsd:.3f} Å over {found.matched}")
    turn = float(angle_between(found.rotation, np.eye(3)))
    if not found.angle and turn >= _SHOWN_TURN:
        lines.append(f"the turn is only {turn:.1f}°, which the atoms' scatter would give by chance")
    # A turn about z, but for the rounding of the coordinates, is to read as α alone, and not as two arbitrary angles.
    rotation = np.where(np.abs(found.rotation) < _ROUNDING, 0, found.rotation) if digits is None else found.rotation
    lines += result_lines(rotation, [target], digits, len(target.name))
    return [*lines, *motion_lines(found.motion, np.zeros(3))[1:], screw_line(found.screw, frame)]


def signed(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:+.{digits}f}"


def measurement_table(rows: Sequence[Measurement], target: Convention, digits: int | None = None) -> Table:
    """Return the table for programs. The columns that an option adds follow all the others."""
    fields = [
        *value_fields(from_matrix(np.array([row.rotation for row in rows]), target), target, digits, "csv"),
        *vector_fields("shift", np.array([row.shift for row in rows]), 6, True),
        number_field("rmsd", [row.rmsd for row in rows], 4, True),
        Field("atoms", np.array([row.atoms for row in rows]), in_plain=True),
        *screw_fields(_screws(rows)),
    ]
    if rows[0].held is not None or rows[0].state is not None:  # the angle is what these options are for
        fields = [field._replace(in_plain=True) if field.name == "angle" else field for field in fields]
    added = [*_numbering(rows), *_twist_and_tilt(rows, 4)]
    if "tilt" in target.parameters:  # as RELION calls its second angle
        added = [field._replace(name="axis_tilt") if field.name == "tilt" else field for field in added]
    if rows[0].held is not None:
        added.append(number_field("held_rmsd", [row.held and row.held.rmsd for row in rows], 4))
        added.append(Field("residues", [row.residues for row in rows]))
    return Table([*fields, *(field._replace(is_late=True) for field in added)], target)


def summary_table(rows: Sequence[Measurement], digits: int | None = None) -> Table:
    """Return the table for people: a row for each domain or state, with its turn and its screw axis."""
    screws, places, held = _screws(rows), 2 if digits is None else digits, rows[0].held
    fields = [
        *_numbering(rows),
        number_field("angle", screws.angle, places),
        *_twist_and_tilt(rows, places),
        number_field("slide", screws.slide, places),
        number_field("rmsd", [row.rmsd for row in rows], places),
        Field("atoms", np.array([row.atoms for row in rows])),
        *vector_fields("direction", screws.direction, places + 2),
        *vector_fields("point", screws.point, places),
    ]
    if rows[0].domain is not None:
        fields.append(Field("residues", [row.residues for row in rows]))
        subject = "domain 1 is held"
    else:
        subject = shortened(rows[0].residues, 100)
        if held is not None:
            subject += f", with {shortened(held.residues, 100)} held"
    return Table(fields, remark=f"{subject}; angles are in degrees and lengths in Å")


def _screws(rows: Sequence[Measurement]) -> Screw:
    """Return the rows' screw axes as one Screw of arrays."""
    return Screw._make(np.array(column) for column in zip(*(row.screw for row in rows)))


def _numbering(rows: Sequence[Measurement]) -> list[Field]:
    columns = {"state": [row.state for row in rows], "domain": [row.domain for row in rows]}
    return [Field(name, np.array(data), in_plain=True) for name, data in columns.items() if data[0] is not None]


def _twist_and_tilt(rows: Sequence[Measurement], digits: int) -> list[Field]:
    columns = {"twist": [row.twist for row in rows], "tilt": [row.tilt for row in rows]}
    return [number_field(name, data, digits, True) for name, data in columns.items() if data[0] is not None]
