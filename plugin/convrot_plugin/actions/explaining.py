"""Actions that explain: the Demo, and a convention's help."""

from __future__ import annotations

from typing import Any

from convrot.arrays import Array
from convrot.conventions import names
from convrot.text.typed import parse_rotation
from convrot_plugin.actions.arguments import PREVIEW, likeliest, place_for_picture
from convrot_plugin.actions.previews import Showing
from convrot_plugin.actions.session import Session


def demo(
    session: Session,
    values: Any,
    convention: str | None = None,
    selection: str | None = None,
    compare: str | None = None,
) -> Array:
    """Play a rotation step by step, with sliders in the dialog. Coordinates stay as they are. Returns the matrix R.

    values      the rotation's numbers
    convention  what they are in
    selection   what to turn {default: the likeliest model, or else a built-in shape}
    compare     a second convention, which reaches the same orientation beside the first
    """
    given = parse_rotation(values, names.convention(convention))
    rotations = [given, *([] if compare is None else [given.written_in(names.convention(compare))])]
    session.viewer.check_drawing()
    session.end(PREVIEW)
    chosen = likeliest(session.viewer, selection)
    placement = place_for_picture(session.viewer, chosen)
    if not session.play_in_dialog(rotations, chosen):
        showing = Showing(session, chosen, placement, len(rotations))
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
