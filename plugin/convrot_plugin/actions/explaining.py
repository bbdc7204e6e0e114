"""Actions that explain: the Demo, and a convention's help."""

from __future__ import annotations

from typing import Any

from convrot.arrays import Array
from convrot.conventions import names
from convrot.errors import note
from convrot.files.motions import refuse_several, request_in, rotations_meant
from convrot.motion import Motion
from convrot.text.motion_report import meaning_lines
from convrot_plugin.actions.arguments import (
    PREVIEW,
    InViewer,
    convention_and_selection,
    likeliest,
    motion_options,
)
from convrot_plugin.actions.previews import Showing
from convrot_plugin.actions.session import Session


def demo(
    session: Session,
    values: Any,
    convention: str | None = None,
    selection: str | None = None,
    compare: str | None = None,
    *,
    row: Any = None,
    inverse: Any = 0,
    then: Any = None,
    columns: Any = None,
) -> Array:
    """Play a rotation step by step, with sliders in the dialog. Coordinates stay as they are. Returns the matrix R.

    values      the rotation's numbers, a program's file or pasted lines, an operator, or view
    convention  what the numbers are in
    selection   what to turn {default: the likeliest model, or else a built-in shape}
    compare     a second convention, which reaches the same orientation beside the first
    """
    session.viewer.check_drawing()
    session.end(PREVIEW)
    convention, selection = convention_and_selection(session.viewer, convention, selection)
    chosen = likeliest(session.viewer, selection)
    model, options = InViewer(session.viewer, chosen), motion_options(locals())
    source, _ = rotations_meant(values, convention, model, options)
    if source.shifts is not None:
        note("the Demo plays the rotation alone, without its shift; convrot_show draws the screw axis")
        source.shifts = None
    refuse_several(source)
    whole = request_in(source, model, options).motion
    given = Motion.written(whole.convention, whole.values, whole.rotation)
    rotations = [given, *([] if compare is None else [given.written_in(names.convention(compare))])]
    session.say(meaning_lines(source))
    if not session.play_in_dialog(rotations, chosen):
        showing = Showing(session, chosen, model, len(rotations))
        showing.demonstrate(rotations)
        session.say([*showing.legend, "With no window, the last step is shown. convrot_clear puts the model back."])
    return given.rotation


def explain(session: Session, convention: str) -> str:
    """Print what a convention means, with its formulas. Returns the text.

    convention  any convention or program
    """
    from convrot.help.explaining import explanation

    text = explanation(names.convention(convention))
    session.say([text])
    return text
