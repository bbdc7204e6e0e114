"""Actions that explain: the Demo, and a convention's help."""

from __future__ import annotations

from convrot.argument_types import AxisChoice, CellChoice, ColumnChoice, Numbers, PathName, Steps, Switch, Values
from convrot.arrays import Array
from convrot.conventions import names
from convrot.errors import ConvrotError, note
from convrot.files.motions import refuse_several, request_in, rotations_meant
from convrot.motion import Motion
from convrot.rotation_list import RotationList
from convrot.scene import demo as demo_scene
from convrot.text.motion_report import meaning_lines
from convrot_plugin.actions.arguments import (
    PREVIEW,
    InViewer,
    convention_and_selection,
    flag,
    likeliest,
    motion_options,
)
from convrot_plugin.actions.previews import Showing
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, MOVIE


def demo(
    session: Session,
    values: Values,
    convention: str | None = None,
    selection: str | None = None,
    compare: str | None = None,
    *,
    row: int | str | None = None,
    inverse: Switch = 0,
    then: Steps | None = None,
    columns: ColumnChoice | None = None,
    frames: int | str | None = None,
    output: PathName | None = None,
    misread: str | None = None,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
    origin: Numbers | None = None,
    axis: AxisChoice | None = None,
    cell: CellChoice | None = None,
    back: Switch = 0,
) -> Array:
    """Play a rotation step by step, or make a movie of any motion. Coordinates stay as they are. Returns the matrix R.

    A movie shows the steps of a plain rotation. Any other motion follows its screw axis, and the part of the molecule
    that is not selected stays still. convrot_clear removes the movie.

    values      the rotation's numbers, a program's file or pasted lines, an operator, or view; or measured, for the
                motion that convrot_measure found last
    convention  what the numbers are in
    selection   what to turn {default: the first model on show or Coot's active one, or else a letter F}
    compare     a second convention, which reaches the same orientation beside the first
    misread     a second convention, in which the same numbers are read beside the first, to show the difference
    frames      make a movie of so many frames, in place of playing it in the dialog
    output      with frames, also save the movie: as lid.gif, or with lid.png as lid0001.png and onwards
    back        1 makes a movie along a screw axis go there and back, so that it loops smoothly {default: 0}
    cell        for fractions: a b c alpha beta gamma, a file, or something loaded {default: the model's own}
    """
    viewer, options = session.viewer, motion_options(locals())
    viewer.check_drawing()
    if compare is not None and misread is not None:
        raise ConvrotError("compare and misread each fill the second place: give one of them")
    if output is not None and frames is None:
        raise ConvrotError("output saves a movie: say how many frames it has with frames")
    goes_back, before = flag(back, "back"), "movie" if MOVIE in viewer.pictures() else "nothing"
    if session.end(PREVIEW) and before != "movie":
        before = "preview"
    convention, selection = convention_and_selection(viewer, convention, selection)
    if isinstance(values, str) and values.strip().lower() == "measured":
        values, selection = _last_measured(session, selection)
    chosen = likeliest(viewer, selection)
    model = InViewer(viewer, chosen, cell, ALL_STATES if frames is None else CURRENT_STATE)
    source, hinge = rotations_meant(values, convention, model, options)
    if frames is None and (source.shifts is not None or options.places_motion):
        note("the Demo turns the model about its centre, without its shift; add frames=60 for a movie of it all")
        source.shifts = None
    refuse_several(source)
    request = request_in(source, model, options, hinge)
    given = Motion.written(request.motion.convention, request.motion.values, request.motion.rotation)
    rotations = [given]
    if compare is not None:
        rotations.append(given.written_in(names.convention(compare)))
    elif misread is not None:
        rotations.append(demo_scene.misread(given, names.convention(misread)))
    lines = meaning_lines(source)
    if misread is not None:
        lines.append(demo_scene.misreading_sentence(*rotations))
    if frames is None:
        _play(session, rotations, model, lines)
        return given.rotation
    follows_screw = request.is_shifted or options.places_motion
    if follows_screw and len(rotations) > 1:
        raise ConvrotError("two conventions are compared for a plain rotation: leave out its shift, origin and axis")
    if goes_back and not follows_screw:
        note("back is left out: it is for a motion along a screw axis, and the steps of a rotation are played one way")
    from convrot_plugin.actions.movies import make_movie  # here, so that the plugin loads quickly

    make_movie(session, request if follows_screw else rotations, model, frames, output, goes_back, before)
    session.say(lines)
    return given.rotation


def _last_measured(session: Session, selection: str | None) -> tuple[RotationList, str]:
    """Return the motion that was measured last, and the atoms that it moves."""
    measured = session.measured
    if measured is None:
        raise ConvrotError("nothing has been measured yet: run convrot_measure first")
    if not measured.landmarks.are_in_place(session.viewer):
        raise ConvrotError(
            "the model has been moved, changed or renamed since it was measured: run convrot_measure again"
        )
    return RotationList.of(measured.motion), selection or measured.selection


def _play(session: Session, rotations: list[Motion], model: InViewer, lines: list[str]) -> None:
    session.say(lines)
    if not session.play_in_dialog(rotations, model.selection):
        showing = Showing(session, model.selection, model, len(rotations))
        showing.demonstrate(rotations)
        session.say([*showing.legend, "With no window, the last step is shown. convrot_clear puts the model back."])


def explain(session: Session, convention: str) -> str:
    """Print what a convention means, with its formulas. Returns the text.

    convention  any convention or program
    """
    from convrot.help.explaining import explanation

    text = explanation(names.convention(convention))
    session.say([text])
    return text
