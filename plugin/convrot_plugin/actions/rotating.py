"""Actions that move a model, take that back, and draw what a rotation means."""

from __future__ import annotations

from typing import Any

from convrot.arrays import Array
from convrot.conventions import names
from convrot.errors import ConvrotError
from convrot.motion import Applied
from convrot.scene.rotation import rotation_scene
from convrot.text.lines import conversion_lines, motion_lines
from convrot.text.typed import looks_numeric, parse_integer, parse_rotation, words_in
from convrot_plugin.actions.arguments import (
    PREVIEW,
    ROTATION,
    flag,
    likeliest,
    place_for_picture,
    placement_of,
    point,
    target_or,
)
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE


def rotate(
    session: Session,
    selection: str,
    values: Any,
    convention: str | None = None,
    to: str | None = None,
    *,
    shift: Any = None,
    frac: Any = None,
    origin: Any = None,
    cell: Any = None,
    state: Any = ALL_STATES,
    show: Any = 1,
    copy: Any = 0,
) -> Applied:
    """Turn a model in place, draw what the numbers mean, and print them in another convention.

    It turns about its own centre. With shift or frac it turns about 0 0 0, as programs do: x' = R x + t.
    Returns the rotation R, the shift t and the origin.

    selection   what to turn
    values      the rotation's numbers; a 3x4 or 4x4 matrix brings its own shift
    convention  what they are in, such as ccp4, phaser, relion, polar:zx or matrix
    to          the convention to print as well {default: polar:zx}
    shift       x y z, in Angstrom
    frac        x y z, in fractions of the cell
    origin      x y z, centre, view (the centre of view), or a selection
    cell        for frac: a b c alpha beta gamma, a file, or something loaded {default: the model's own}
    state       the state to turn, 0 for all {default: 0}
    show        0 leaves the arrows out {default: 1}
    copy        1 leaves the model, and makes a turned copy through gemmi, with ANISOU right {default: 0}
    """
    viewer = session.viewer
    if convention is None and looks_numeric(str(selection)) and len(words_in(str(selection))) > 2:
        raise ConvrotError("name what to turn first, then the values and their convention")
    given = parse_rotation(values, names.convention(convention))
    target = target_or(to, "ccp4" if given.convention.name == "polar:zx" else "polar:zx")
    state, drawn = parse_integer(state, "state", CURRENT_STATE, 10**9), flag(show, "show")
    session.end(PREVIEW)
    placement = placement_of(viewer, selection, given, shift, frac, origin, cell, state)
    motion = placement.motion(given.rotation)
    if flag(copy, "copy"):
        from convrot_plugin.actions.structures import turned_copy

        selection = f"a copy, {turned_copy(viewer, selection, motion, state)}"
    else:
        session.history.move(viewer.hold(selection, state), motion)
    session.say([f"Turned {selection}", *conversion_lines(given, [target]), *motion_lines(motion, placement.origin)])
    viewer.erase(ROTATION)
    if drawn:
        session.try_drawing(ROTATION, rotation_scene(given, placement.picture_centre(given.rotation), placement.radius))
    return Applied(motion.rotation, motion.shift, placement.origin)


def show(
    session: Session, values: Any, convention: str | None = None, selection: str | None = None, *, origin: Any = None
) -> Array:
    """Draw the axis l and the steps of a rotation, and move nothing. Returns the matrix R.

    values      the rotation's numbers
    convention  what they are in
    selection   the model that sets the picture's place and size
    origin      x y z, view (the centre of view), or a selection {default: the model's centre}
    """
    given = parse_rotation(values, names.convention(convention))
    session.viewer.check_drawing()
    session.end(PREVIEW)
    place = place_for_picture(session.viewer, likeliest(session.viewer, selection))
    centre = place.centre if origin is None else point(session.viewer, origin, place.centre)
    session.try_drawing(ROTATION, rotation_scene(given, centre, place.radius))
    return given.rotation


def undo(session: Session, selection: str | None = None) -> list[str]:
    """Take back the last convrot_rotate. Returns the molecules that moved back.

    selection   only on these molecules {default: whichever moved last}
    """
    return _take_back(session, selection, everything=False)


def reset(session: Session, selection: str | None = None) -> list[str]:
    """Take back every convrot_rotate. Returns the molecules that moved back.

    selection   only on these molecules {default: all}
    """
    return _take_back(session, selection, everything=True)


def _take_back(session: Session, selection: str | None, everything: bool) -> list[str]:
    molecules = None if selection is None else session.viewer.molecules_in(selection)
    session.end(PREVIEW)
    undone = session.history.undo(molecules, everything)
    session.viewer.erase(ROTATION)
    session.say([f"Took back {'every' if everything else 'the last'} turn of {', '.join(undone)}"])
    return undone


def clear(session: Session) -> list[str]:
    """Remove everything that convrot drew, and end any preview. Models stay put. Returns what was removed."""
    drawn = session.viewer.pictures()
    session.end()
    for picture in drawn:
        session.viewer.erase(picture)
    return drawn
