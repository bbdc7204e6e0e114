"""Actions that find a motion, or an axis, from the atoms."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from convrot.argument_types import AxisChoice, Switch
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.scene.axes import AxisShown, screw_scene, symmetry_scene
from convrot.scene.domains import HELD_COLOUR, DomainMotion, domain_colour, domains_scene, view_of_hinges
from convrot.scene.stage import extent
from convrot.text.lines import motion_lines
from convrot.text.residues import names_residues, residue_ranges
from convrot.text.tables import table_lines
from convrot_plugin.actions.arguments import PREVIEW, SCREW, SYMMETRY, WithoutModel, flag, likeliest, target_or
from convrot_plugin.actions.framing import bring_into_view
from convrot_plugin.actions.history import Landmarks
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.actions.session import Measured, Session
from convrot_plugin.actions.structures import structure_of
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Viewer

if TYPE_CHECKING:
    import gemmi

    from convrot.questions.measuring import Conformations, Measurement, MeasureOptions
    from convrot.questions.symmetry_axes import Axis

_CHAINS_NAMED = re.compile(r"(?:\bchain\s+|\bc\.\s*|//)([\w+]+)|(?:^[^/,]+/|,)(\w+)(?=[/,]|$)", re.IGNORECASE)


def measure(
    session: Session,
    mobile: str,
    target: str,
    to: str | None = None,
    *,
    hold: str | None = None,
    domains: Switch = 0,
    states: Switch = 0,
    axis: AxisChoice | None = None,
    show: Switch = 1,
) -> Any:
    """Find the rotation that takes one model onto another, or by which a part turns, and draw its axis. Nothing moves.

    Returns the rotation, the shift, the r.m.s.d. and the screw axis; with domains or states, a list of those.

    mobile      the model, or the part of it, before the motion
    target      the model after it; the sequences may differ, and chains pair in the order typed
    to          the convention to print {default: ccp4}
    hold        the part of mobile's molecule to superpose first: ranges such as A/1-29,A/60-121, or a selection
    domains     1 finds the rigid parts, holds the largest, and measures the others {default: 0}
    states      1 measures every state of the model that has several {default: 0}
    axis        x, y or z, or FIRST to SECOND, each atoms or x y z: adds the signed twist about it, and the tilt
    show        0 leaves the picture out {default: 1}
    """
    from convrot.questions.measurement_report import measurement_lines, measurement_table, summary_table
    from convrot.questions.measuring import MeasureOptions

    convention, is_drawn = target_or(to, "ccp4"), flag(show, "show")
    options = MeasureOptions(hold, flag(domains, "domains"), flag(states, "states"), axis)
    rows = measure_selections(session, mobile, target, options)
    if not options.gives_rows:
        in_frame_of = target if hold is None else mobile
        frame = WithoutModel(session.viewer, in_frame_of).crystal.orthogonalization
        session.say(measurement_lines(rows[0], convention, frame=frame))
    else:
        session.say(table_lines(summary_table(rows) if to is None else measurement_table(rows, convention), len(rows)))
    furthest = max(rows, key=lambda row: row.angle)
    turning = mobile if furthest.held is None else session.viewer.residues_of(mobile, furthest.ranges)
    session.measured = Measured(furthest.motion, turning, Landmarks.of(session.viewer, turning), target)
    if is_drawn:
        draw_measurement(session, mobile, target, [row for row in rows if row.state == furthest.state])
    return rows if options.gives_rows else rows[0]


def measured(session: Session, mobile: str, target: str) -> Measurement:
    """Return the motion that takes one selection onto another, without printing or drawing it."""
    from convrot.questions.measuring import MeasureOptions

    return measure_selections(session, mobile, target, MeasureOptions())[0]


def measure_selections(session: Session, mobile: str, target: str, options: MeasureOptions) -> list[Measurement]:
    from convrot.questions.measuring import measure_conformations, residue_numbers

    viewer = session.viewer
    session.end(PREVIEW)
    moving, fixed = (_conformations(viewer, each, options.states) for each in (mobile, target))
    held_atoms = None
    if options.held_text is not None and not names_residues(options.held_text, residue_numbers(moving.whole()[0])):
        held_atoms = _held_by_selection(viewer, mobile, options.held_text)
    return measure_conformations(moving, fixed, options, WithoutModel(viewer, mobile), held_atoms)


def part_selection(viewer: Viewer, model: str, residues: str) -> str:
    """Return the selection for ranges such as 122-159 in a model. Any other text is a selection already."""
    from convrot.questions.measuring import residue_numbers

    numbers = residue_numbers(structure_of(viewer, viewer.main_chain(model))[0])
    if not names_residues(residues, numbers):
        return _within(viewer, model, residues)
    return viewer.residues_of(model, residue_ranges(residues, numbers, viewer.title(model), numbers))


def _conformations(viewer: Viewer, selection: str, all_states: bool) -> Conformations:
    from convrot.questions.measuring import Conformations

    state, count = viewer.states(selection)

    def models(atoms: str) -> list[gemmi.Model]:
        structure = structure_of(viewer, viewer.main_chain(atoms), ALL_STATES if all_states else state)
        return list(structure) if all_states else [structure[0]]

    chosen, molecule = models(selection), viewer.residues_of(selection)
    typed = _typed_chains(selection, chosen[0])
    return Conformations(viewer.title(molecule), chosen, cache(lambda: models(molecule)), typed, state, count)


def _held_by_selection(viewer: Viewer, mobile: str, hold: str) -> gemmi.Model:
    return structure_of(viewer, viewer.main_chain(_within(viewer, mobile, hold)), viewer.states(mobile)[0])[0]


def _within(viewer: Viewer, model: str, selection: str) -> str:
    """Return the atoms of a selection that lie in the model's molecule, which `resi 1-29` alone does not say."""
    molecules = viewer.molecules_in(model)
    for molecule, part in zip(viewer.molecules_in(selection), viewer.parts(selection)):
        if molecule in molecules:
            return part
    raise ConvrotError(f"'{selection}' has no atoms in {viewer.title(molecules[0])}: name a part of the first model")


def _typed_chains(selection: str, model: gemmi.Model) -> list[str]:
    """Return the chains in the order of 'chain B+C+A' or '0/B,C,A', if those are the very ones that were selected."""
    typed = list(dict.fromkeys("+".join(map("".join, _CHAINS_NAMED.findall(selection))).split("+")))
    return typed if set(typed) == {chain.name for chain in model} else []


def draw_measurement(session: Session, mobile: str, target: str, rows: Sequence[Measurement]) -> None:
    """Draw the rows of one state: the domains in colour with their hinge axes, or else the screw axis alone."""
    viewer, held = session.viewer, rows[0].held
    erase_axes(session)
    if held is None:
        (found,) = rows
        atoms = np.vstack([found.start, found.end])
        scene = screw_scene(found.screw, found.start.mean(axis=0), extent(atoms if found.angle else found.start)[1])
        session.try_drawing(SCREW, scene, with_atoms=atoms)
        return
    turning = [row for row in rows if row.domain != 1]
    if not turning:
        return
    try:
        viewer.check_drawing()
    except ConvrotError as refusal:
        note(str(refusal))
        return
    names = [f"domain {row.domain}" if row.domain else "the measured part" for row in turning]
    motions = [DomainMotion(name, row.screw, row.start, row.end) for name, row in zip(names, turning)]
    view = view_of_hinges(held.start, motions)
    scene = domains_scene(held.start, "domain 1, which is held" if rows[0].domain else "the held part", motions, view)
    viewer.turn_view(view)
    bring_into_view(viewer, scene, np.vstack([held.start, *(row.start for row in turning)]), always=True)
    session.try_drawing(SCREW, scene)
    colours = [(held.ranges, HELD_COLOUR), *((row.ranges, domain_colour(n)) for n, row in enumerate(turning))]
    state, count = viewer.states(mobile)
    viewer.colour_residues(SCREW, mobile, (rows[0].state or state) if count > 1 else state, colours)
    for selection in (mobile, target):
        viewer.hide(SCREW, selection)
    which = "the second model" if rows[0].state is None else f"the second model, for state {rows[0].state}"
    session.say(
        [
            f"thin and pale: where the parts lie in {which}",
            "Your models are hidden until you clear the drawings (convrot_clear).",
        ]
    )


def axis(
    session: Session,
    selection: str | None = None,
    onto: str | None = None,
    *,
    show: Switch = 1,
    maps: Switch = 0,
    principal: Switch = 0,
) -> list[Axis]:
    """Find the symmetry axes of an oligomer or a helix from its like chains, or any model's principal axes; draw them.

    Returns one for each axis, the highest order first, with order, direction, point, and rmsd from perfect symmetry.
    The axis of a helix also has twist and rise.

    selection   the oligomer, filament or model {default: the likeliest model}
    onto        x, y or z: move the whole molecules so that the main axis lies there, centred on 0 0 0
    show        0 leaves the picture out {default: 1}
    maps        1 moves the maps of a group, or Coot's refinement map, too {default: 0}
    principal   1 gives the three principal axes instead, the longest first {default: 0}
    """
    from convrot.questions.symmetry_axes import axes_table, find_axes, main_axis, onto_motion

    viewer, is_drawn, with_maps = session.viewer, flag(show, "show"), flag(maps, "maps")
    session.end(PREVIEW)
    if (selection := likeliest(viewer, selection)) is None:
        raise ConvrotError("no model is loaded")
    molecules, state = viewer.molecules_in(selection), viewer.states(selection)[0]
    structures = (structure_of(viewer, each, viewer.states(each)[0]) for each in viewer.parts(selection))
    found = find_axes(structures, flag(principal, "principal"))
    lines = table_lines(axes_table(found, WithoutModel(viewer, selection).crystal.orthogonalization))
    points = viewer.coordinates(selection, state if len(molecules) == 1 and state > 1 else CURRENT_STATE)
    motion = Motion.identity()
    if onto is not None:
        motion = onto_motion(found.axes, onto)
        is_whole = len(points) == sum(len(viewer.coordinates(each, CURRENT_STATE)) for each in molecules)
        moving = [selection] if is_whole else molecules
        session.history.move([held for each in moving for held in viewer.hold(each, maps=with_maps)], motion)
        lines += [
            f"Moved {', '.join(molecules)}, with the {main_axis(found.axes).name} axis onto {onto}",
            *motion_lines(motion, np.zeros(3))[1:],
        ]
    session.say(lines)
    erase_axes(session)
    if is_drawn:
        shown = [
            AxisShown(each.order, motion.rotation @ each.direction, motion.apply(each.point), each.twist, each.rise)
            for each in found.axes
        ]
        points = motion.apply(points)
        session.try_drawing(SYMMETRY, symmetry_scene(shown, points), with_atoms=points)
    return found.axes
