"""Actions that find a motion from the atoms."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.scene.axes import screw_scene, symmetry_scene
from convrot.scene.stage import extent
from convrot.text.lines import motion_lines
from convrot.text.tables import table_lines
from convrot_plugin.actions.arguments import (
    PREVIEW,
    ROTATION,
    SCREW,
    SYMMETRY,
    WithoutModel,
    flag,
    likeliest,
    target_or,
)
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import CURRENT_STATE

if TYPE_CHECKING:
    import gemmi

    from convrot.questions.measuring import Measurement
    from convrot.questions.symmetry_axes import Axis

_CHAINS_NAMED = re.compile(r"(?:\bchain\s+|\bc\.\s*|//)([\w+]+)", re.IGNORECASE)


def measure(session: Session, mobile: str, target: str, to: str | None = None) -> Measurement:
    """Find the rotation that takes one model onto another, and draw its screw axis. Nothing moves.

    Returns the rotation, the shift, the r.m.s.d. and the screw axis.

    mobile      the model before the motion
    target      the model after it; the sequences may differ, and chains pair in the order typed
    to          the convention to print {default: ccp4}
    """
    from convrot.questions.measuring import measurement_lines

    viewer, convention = session.viewer, target_or(to, "ccp4")
    found = measured(session, mobile, target)
    session.say(measurement_lines(found, [convention], frame=WithoutModel(viewer, target).crystal.orthogonalization))
    start, end = (viewer.coordinates(each, CURRENT_STATE) for each in (mobile, target))
    radius = extent(np.vstack([start, end]) if found.screw.angle else start)[1]
    viewer.erase(ROTATION)  # it may well lie along the same line
    session.try_drawing(SCREW, screw_scene(found.screw, start.mean(axis=0), radius))
    return found


def axis(
    session: Session, selection: str | None = None, onto: str | None = None, *, show: Any = 1, maps: Any = 0
) -> list[Axis]:
    """Find the symmetry axes of an oligomer from its like chains, and draw them.

    Returns one for each axis, the highest order first, with order, direction, point, and rmsd from perfect symmetry.

    selection   the oligomer {default: the likeliest model}
    onto        x, y or z: move the whole molecules so that the first axis lies there, centred on 0 0 0
    show        0 leaves the picture out {default: 1}
    maps        1 moves the maps of a group, or Coot's refinement map, too {default: 0}
    """
    from convrot.questions.symmetry_axes import axes_table, oligomer_in, onto_motion
    from convrot_plugin.actions.structures import structure_of

    viewer, drawn, with_maps = session.viewer, flag(show, "show"), flag(maps, "maps")
    session.end(PREVIEW)
    if (selection := likeliest(viewer, selection)) is None:
        raise ConvrotError("no model is loaded")
    molecules = viewer.molecules_in(selection)
    found = oligomer_in(structure_of(viewer, each) for each in viewer.parts(selection))
    lines = table_lines(axes_table(found, WithoutModel(viewer, selection).crystal.orthogonalization))
    points, motion = viewer.coordinates(selection, CURRENT_STATE), Motion.identity()
    if onto is not None:
        motion = onto_motion(found.axes, onto)
        is_whole = len(points) == sum(len(viewer.coordinates(each, CURRENT_STATE)) for each in molecules)
        moving = [selection] if is_whole else molecules
        session.history.move([held for each in moving for held in viewer.hold(each, maps=with_maps)], motion)
        lines += [
            f"Moved {', '.join(molecules)}, with the first axis onto {onto}",
            *motion_lines(motion, np.zeros(3))[1:],
        ]
    session.say(lines)
    erase_axes(session)
    if drawn:
        axes = [(each.order, motion.rotation @ each.direction, motion.apply(each.point)) for each in found.axes]
        session.try_drawing(SYMMETRY, symmetry_scene(axes, motion.apply(points)))
    return found.axes


def measured(session: Session, mobile: str, target: str) -> Measurement:
    from convrot.questions.measuring import measure_models
    from convrot_plugin.actions.structures import structure_of

    session.end(PREVIEW)
    moving, fixed = (structure_of(session.viewer, each)[0] for each in (mobile, target))
    return measure_models(moving, fixed, (_typed_chains(mobile, moving), _typed_chains(target, fixed)))


def _typed_chains(selection: str, model: gemmi.Model) -> list[str]:
    """As in 'chain B+C+A', if those are the very chains that were selected."""
    typed = list(dict.fromkeys("+".join(_CHAINS_NAMED.findall(selection)).split("+")))
    return typed if set(typed) == {chain.name for chain in model} else []
