"""Actions that find a motion from the atoms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from convrot.scene.stage import extent
from convrot_plugin.actions.arguments import PREVIEW, target_or
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import CURRENT_STATE

if TYPE_CHECKING:
    from convrot.questions.measuring import Measurement


def measure(session: Session, mobile: str, target: str, to: str | None = None) -> Measurement:
    """Find the rotation that takes one model onto another, and draw its screw axis. Nothing moves.

    Returns the rotation, the shift, the r.m.s.d. and the screw axis.

    mobile      the model before the motion
    target      the model after it; the sequences may differ
    to          the convention to print {default: ccp4}
    """
    from convrot.questions.measuring import measurement_lines
    from convrot.scene.axes import screw_scene

    convention = target_or(to, "ccp4")
    found = measured(session, mobile, target)
    session.say(measurement_lines(found, [convention]))
    points = np.vstack([session.viewer.coordinates(each, CURRENT_STATE) for each in (mobile, target)])
    session.try_drawing("screw", screw_scene(found.screw, extent(points)[1]))
    return found


def measured(session: Session, mobile: str, target: str) -> Measurement:
    from convrot.questions.measuring import measure_models
    from convrot_plugin.actions.structures import structure_of

    session.end(PREVIEW)
    moving, fixed = (structure_of(session.viewer, each) for each in (mobile, target))
    return measure_models(moving[0], fixed[0])
