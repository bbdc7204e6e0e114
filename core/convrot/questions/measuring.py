"""What rotation takes this model onto that one?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.errors import ConvrotError, note
from convrot.motion import NO_TURN, Motion, Screw, angle_between
from convrot.text.lines import motion_lines, result_lines
from convrot.text.motion_report import motion_table, number_field, screw_line
from convrot.text.tables import Field, Table

if TYPE_CHECKING:
    import gemmi

    from convrot.files.models.parts import Part

_POOR_FIT = 3.0  # Å
_SURELY_A_TURN = 1.0  # degrees


class Measurement(NamedTuple):
    """x' = rotation x + shift lays the moving model on the fixed one, within `rmsd` Å over `atoms` pairs."""

    rotation: Array
    shift: Array
    rmsd: float
    atoms: int
    screw: Screw  # direction, the point on the axis that is nearest the models, angle and slide
    matched: str  # which atoms were paired, in words
    uncertainty: float  # of the rotation, in degrees: the turn that would move the atoms by the r.m.s.d.

    @property
    def motion(self) -> Motion:
        return Motion(self.rotation, self.shift)


def measure(moving: Any, fixed: Any) -> Measurement:
    """The motion that takes `moving` onto `fixed`. Each is a model file, with ':A', ':A,B' or ':A/10-50' for a part.

    Chains are paired in the order typed, or else by sequence. Their Cα (or C4') atoms are paired by alignment, so the
    sequences may differ.
    """
    from convrot.files.models.parts import read_part

    return measure_parts(read_part(moving), read_part(fixed))


def measure_parts(moving: Part, fixed: Part) -> Measurement:
    return measure_models(moving.structure[0], fixed.structure[0], (moving.chains, fixed.chains))


def measure_models(
    moving: gemmi.Model, fixed: gemmi.Model, typed: tuple[Sequence[str], Sequence[str]] = ((), ())
) -> Measurement:
    from convrot.questions.matching import matched_atoms

    from_, onto, matched = matched_atoms(moving, fixed, typed)
    start, end = (np.array([position.tolist() for position in each]) for each in (from_, onto))
    spread = np.linalg.svd(start - start.mean(axis=0), compute_uv=False) / len(start) ** 0.5
    if spread[1] < 0.05:
        raise ConvrotError("the matching atoms lie on one line, which leaves the turn about it undetermined")
    motion, rmsd = superposition(start, end)
    if not rmsd < _POOR_FIT:
        note(f"an r.m.s.d. of {rmsd:.1f} Å means unrelated molecules, or parts to be measured one by one")
    uncertainty = float(np.degrees((rmsd + 0.002) / np.hypot(*spread[1:])))
    # Three times the turn that the atoms' scatter would give by chance: the axis of less than that could lie anywhere.
    no_turn = float(np.clip(3 * uncertainty / len(start) ** 0.5, NO_TURN, _SURELY_A_TURN))
    screw = motion.screw((start.mean(axis=0) + end.mean(axis=0)) / 2, no_turn)
    return Measurement(motion.rotation, motion.shift, rmsd, len(start), screw, matched, uncertainty)


def superposition(start: Array, end: Array) -> tuple[Motion, float]:
    """The motion that lays the points `start` best on `end`, and the r.m.s.d. that is left."""
    here, there = start.mean(axis=0), end.mean(axis=0)
    left, _, right = np.linalg.svd((end - there).T @ (start - here))
    motion = Motion.about(left * (1, 1, np.sign(np.linalg.det(left @ right))) @ right, here, there - here)
    return motion, float(np.sqrt(((motion.apply(start) - end) ** 2).sum(axis=1).mean()))


def measurement_lines(
    found: Measurement, targets: Sequence[Convention], digits: int | None = None, frame: Array | None = None
) -> list[str]:
    turn = float(angle_between(found.rotation, np.eye(3)))
    is_chance = not found.screw.angle and turn >= 0.05
    return [
        f"r.m.s.d. {found.rmsd:.3f} Å over {found.matched}",
        *[f"the turn is only {turn:.1f}°, which the atoms' scatter would give by chance"] * is_chance,
        *result_lines(found.rotation, targets, digits, max(len(target.name) for target in targets)),
        *motion_lines(found.motion, np.zeros(3))[1:],
        screw_line(found.screw, frame),
    ]


def measurement_table(found: Measurement, target: Convention, digits: int | None = None) -> Table:
    more = [number_field("rmsd", found.rmsd, 4, True), Field("atoms", np.array([found.atoms]), in_plain=True)]
    return motion_table(found.motion, found.screw, target, more, digits)
