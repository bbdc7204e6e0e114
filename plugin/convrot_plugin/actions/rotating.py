"""Actions that move a model, undo that, and draw what a rotation means."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.argument_types import AxisChoice, CellChoice, ColumnChoice, Numbers, Steps, Switch, Values
from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.errors import ConvrotError, note
from convrot.files.motions import is_view, requests_given, wants_same_box
from convrot.motion import Applied, Request
from convrot.rotation_list import InputKind, RotationList
from convrot.scene.axes import motion_scene
from convrot.text.motion_report import meaning_lines, request_lines, screw_line
from convrot.text.typed import looks_numeric, parse_integer, words_in
from convrot_plugin.actions.arguments import (
    PREVIEW,
    ROTATION,
    SCREW,
    SYMMETRY,
    InViewer,
    convention_and_selection,
    flag,
    likeliest,
    motion_options,
    target_or,
)
from convrot_plugin.actions.history import note_if_moved_on_loading
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.structures import turned_copies
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, MOVIE


def rotate(
    session: Session,
    selection: str,
    values: Values,
    convention: str | None = None,
    to: str | None = None,
    *,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
    origin: Numbers | None = None,
    cell: CellChoice | None = None,
    state: int | str = ALL_STATES,
    show: Switch = 1,
    copy: Switch = 0,
    row: int | str | None = None,
    inverse: Switch = 0,
    then: Steps | None = None,
    axis: AxisChoice | None = None,
    maps: Switch = 0,
    columns: ColumnChoice | None = None,
    box: str | None = None,
) -> Applied:
    """Move a model or a map in place, draw what the numbers mean, and print them in another convention.

    The model turns about its own centre. With a shift it turns about 0 0 0, as in other programs: x' = R x + t.
    Returns the rotation R, the shift t and the origin; with row=all, those of the last row.

    selection   what to turn
    values      the rotation's numbers; a program's file or pasted lines; an operator such as -y,x-y,z+1/3; or view,
                so that the saved model opens as it is seen now
    convention  what the numbers are in, such as ccp4, phaser, relion, polar:zx or matrix
    to          the convention to print as well {default: polar:zx}
    origin      the point to turn about: x y z, centre, view (the centre of view), or a selection
    cell        for fractions: a b c alpha beta gamma, a file, or something loaded {default: the model's own}
    state       the state to turn, 0 for all {default: 0}
    show        0 leaves the arrows out {default: 1}
    copy        1 leaves the model where it is, and makes a turned copy, whose ANISOU turns too {default: 0}
    row         which of a file's motions, from 1; all, with copy=1, makes a copy for each
    maps        1 turns the maps of a group, or Coot's refinement map, with the model {default: 0}
    box         same keeps the grid of a map that Coot resamples {default: a larger box, which holds all of it}
    """
    if convention is None and looks_numeric(str(selection)) and len(words_in(str(selection))) > 2:
        raise ConvrotError("name what to turn first, then the values and their convention")
    state_number = parse_integer(state, "state", CURRENT_STATE, 10**9)
    drawn, copied, with_maps = flag(show, "show"), flag(copy, "copy"), flag(maps, "maps")
    if str(row).strip().lower() == "all" and not copied:
        raise ConvrotError("row=all makes a copy for each motion: add copy=1")
    keeps_box = wants_same_box(box)
    options = motion_options(locals())
    session.end(PREVIEW)
    model = InViewer(session.viewer, selection, cell, state_number)
    rotations, requests = requests_given(values, convention, model, options, many=True)
    target = target_or(to, "ccp4" if rotations.convention.name == "polar:zx" else "polar:zx")
    applied = _move(
        session, model, requests, target, rotations, copy=copied, maps=with_maps, show=drawn, keeps_box=keeps_box
    )
    if is_view(values) and not (copied or options.inverse or then):
        session.viewer.turn_view(np.eye(3))
        note("the camera now looks along z, as in a new window, so the model is seen as it was")
    return applied


def _move(
    session: Session,
    model: InViewer,
    requests: Sequence[Request],
    target: Convention,
    source: RotationList | None = None,
    *,
    copy: bool = False,
    maps: bool = False,
    show: bool = True,
    keeps_box: bool = False,
) -> Applied:
    """Move the selection by one request, or make a copy for each; then report and draw. `source` has their rows."""
    viewer, selection, request = session.viewer, model.selection, requests[-1]
    assert selection is not None and (copy or len(requests) == 1)
    if copy and maps:
        raise ConvrotError("a copy is made of atoms alone: leave out maps=1 or copy=1")
    _note_frame(model, request, source)
    if copy:
        labels = source.labels if source and len(requests) > 1 else None
        copies = turned_copies(viewer, selection, [each.motion for each in requests], model.state, labels)
        selection = f"a copy, {copies[0]}"
    else:
        session.history.move(viewer.hold(selection, model.state, maps, keeps_box), request.motion)
    erase_axes(session)
    meaning = meaning_lines(source, request if len(requests) == 1 else None)
    if len(requests) > 1:
        screws = (screw_line(each.motion.screw(model.centre), each.orthogonalization) for each in requests)
        session.say([f"Made {len(copies)} copies", *meaning, *map("{}  {}".format, copies, screws)])
    else:
        session.say([f"Turned {selection}", *meaning, *request_lines(request, [target], model.centre)])
        if show:
            session.try_drawing(ROTATION, motion_scene(request, model.centre, model.radius))
    return Applied(request.motion.rotation, request.motion.shift, request.pivot)


def erase_axes(session: Session) -> None:
    """Erase the pictures of axes, and any movie, since they hold only for the atoms as they lay."""
    _erase(session, [each for each in session.viewer.pictures() if each.startswith(MOVIE)])
    _erase(session, (ROTATION, SCREW, SYMMETRY))


def _note_frame(model: InViewer, request: Request, source: RotationList | None) -> None:
    """Warn if a program's motion is applied to a model that the host has moved out of its file's frame."""
    is_operator, is_from_file = (
        (source.uses_cell, source.input_kind is not InputKind.NUMBERS) if source else (False, False)
    )
    if model.selection is not None and (request.is_shifted or is_from_file) and not is_operator:
        note_if_moved_on_loading(model.viewer, model.selection)


def show(
    session: Session,
    values: Values,
    convention: str | None = None,
    selection: str | None = None,
    *,
    origin: Numbers | None = None,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
    cell: CellChoice | None = None,
    row: int | str | None = None,
    inverse: Switch = 0,
    then: Steps | None = None,
    axis: AxisChoice | None = None,
    columns: ColumnChoice | None = None,
) -> Array:
    """Draw the axis l and the steps of a rotation, and move nothing. Returns the matrix R.

    A motion with a shift is drawn as a screw axis, where it lies.

    values      the rotation's numbers, a program's file or pasted lines, an operator, or view
    convention  what the numbers are in
    selection   the model that sets the picture's place and size
    origin      the point to turn about: x y z, view (the centre of view), or a selection {default: the model's centre}
    cell        for fractions: a b c alpha beta gamma, a file, or something loaded {default: the model's own}
    """
    options = motion_options(locals())
    session.viewer.check_drawing()
    session.end(PREVIEW)
    convention, selection = convention_and_selection(session.viewer, convention, selection)
    model = InViewer(session.viewer, likeliest(session.viewer, selection), cell)
    rotations, (request,) = requests_given(values, convention, model, options)
    _note_frame(model, request, rotations)
    screws = [screw_line(request.motion.screw(model.centre), request.orthogonalization)] if request.is_shifted else []
    session.say([*meaning_lines(rotations, request), *screws])
    session.try_drawing(ROTATION, motion_scene(request, model.centre, model.radius))
    return request.motion.rotation


def undo(session: Session, selection: str | None = None) -> list[str]:
    """Undo the last convrot_rotate. Returns the molecules that moved back.

    selection   only on these molecules {default: whichever moved last}
    """
    return _take_back(session, selection, everything=False)


def reset(session: Session, selection: str | None = None) -> list[str]:
    """Undo every convrot_rotate. Returns the molecules that moved back.

    selection   only on these molecules {default: all}
    """
    return _take_back(session, selection, everything=True)


def _take_back(session: Session, selection: str | None, everything: bool) -> list[str]:
    molecules = None if selection is None else session.viewer.molecules_in(selection)
    session.end(PREVIEW)
    undone = session.history.undo(molecules, everything)
    erase_axes(session)
    session.say([f"Took back {'every' if everything else 'the last'} turn of {', '.join(undone)}"])
    return undone


def clear(session: Session) -> list[str]:
    """Remove everything that convrot drew, and end any preview. No model moves. Returns what was removed."""
    drawn = session.viewer.pictures()
    session.end()
    _erase_all(session)
    return drawn


def clear_view(session: Session) -> None:
    """Remove everything that convrot drew, but keep the MR results so that a solution can be shown again."""
    session.end(PREVIEW)
    if session.review:
        session.review.hide()
    _erase_all(session)


def _erase_all(session: Session) -> None:
    session.viewer.solutions.put_back()
    session.viewer.solutions.put_slab_back()
    _erase(session, session.viewer.pictures())


def _erase(session: Session, pictures: Sequence[str]) -> None:
    for picture in pictures:
        session.viewer.erase(picture)
