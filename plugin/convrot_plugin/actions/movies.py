"""Movies of a motion: the Demo's steps with their arrows, or even steps along its screw axis."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from convrot.argument_types import PathName
from convrot.arrays import Array
from convrot.errors import ConvrotError, note
from convrot.files.models.frames import frame_count
from convrot.files.motions import note_caveat
from convrot.files.pictures import gif_file, png_file
from convrot.files.safe_writing import check_outputs, write_whole
from convrot.files.source import path_of
from convrot.motion import NO_TURN, Motion, Request
from convrot.scene.axes import screw_scene
from convrot.scene.demo import DemoLayout
from convrot.scene.domains import DomainMotion, domains_scene
from convrot.scene.rotation import STAGES
from convrot.scene.shapes import Label, Scene, Shape, moved
from convrot.scene.stage import extent
from convrot.text.motion_report import screw_line
from convrot_plugin.actions.arguments import PREVIEW, InViewer
from convrot_plugin.actions.framing import bring_into_view, separate_labels
from convrot_plugin.actions.previews import aim_at_demo, built_in_model
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import CURRENT_STATE, MOVIE, Actor, Viewer

_RESTING = 0.1  # the share of the Demo's frames that rest on its result, so that this can be read in a loop
_SECONDS_PER_FRAME = 0.05  # in a GIF
_VIDEO_ENDINGS = (".mp4", ".mpg", ".mpeg", ".mov", ".avi", ".webm")


def make_movie(
    session: Session,
    what: Request | Sequence[Motion],
    place: InViewer,
    frames: int | str,
    output: PathName | None,
    goes_back: bool,
    shown_before: str,
) -> None:
    """Film a request along its screw axis, or the steps of one or two rotations. With `output`, save the movie.

    `shown_before` is "movie", "preview" or "nothing". It tells whether the user may have chosen the view for a movie.
    """
    viewer = session.viewer
    molecules = [] if place.selection is None else viewer.molecules_in(place.selection)
    count = frame_count(frames, sum(len(viewer.coordinates(each, CURRENT_STATE)) for each in molecules))
    check_outputs(*([] if output is None else output_paths(output, count)))
    if isinstance(what, Request):
        note_caveat(what)
        _film_screw(session, what, place, count, goes_back, fits_view=shown_before == "preview")
    else:
        _film_steps(session, what, place, count, fits_view=shown_before == "nothing")
    session.say([f"Made a movie of {count} frames. convrot_clear removes it."])
    if output is None:
        session.say(["To save it, press Save movie in the dialog, or add output=movie.gif to the command"])
    else:
        session.say([save_movie(viewer, output)])


def _film_steps(session: Session, rotations: Sequence[Motion], place: InViewer, count: int, fits_view: bool) -> None:
    """Make a movie of one rotation's steps, or of two side by side.

    With `fits_view`, and always for two, the view is chosen for the movie. Otherwise it only widens, if it has to.
    """
    viewer = session.viewer
    apart = aim_at_demo(viewer, rotations, place, session.room_in_view()) if fits_view or len(rotations) > 1 else 0
    layout = DemoLayout(place.centre, place.radius, viewer.view_axes(), apart)
    resting = int(_RESTING * count)
    frames = [layout.moments(rotations, at) for at in [*np.linspace(0, STAGES, count - resting), *[STAGES] * resting]]
    if not fits_view and len(rotations) == 1:
        bring_into_view(viewer, layout.moments(rotations, STAGES)[0][1].scene, _outline(place))
    for frame in frames:
        for _, now in frame:
            separate_labels(viewer, now.scene)
    scenes = [_joined([now.scene for _, now in frame]) for frame in frames]
    films = [[frame[side][0] for frame in frames] for side in range(len(rotations))]
    _show(session, place, films, scenes)
    if place.selection is not None:
        for side, poses in enumerate(films, 1):
            viewer.figure(f"{MOVIE}_start{side}", place.selection, "faint").pose(poses[0])
    if len(rotations) > 1:  # in perspective, two models that stand apart would look differently turned
        viewer.flatten(MOVIE)
    session.say(scenes[-1].legend_lines())


def _film_screw(
    session: Session, request: Request, place: InViewer, count: int, goes_back: bool, fits_view: bool
) -> None:
    """Make a movie in which the selection follows the motion's screw axis, and the rest of its molecule stays.

    With `fits_view` the movie is made to fill the window. Otherwise the view only widens, if it has to.
    """
    one_way = count // 2 + 1 if goes_back else count
    viewer, poses, screw = session.viewer, request.along_screw(one_way), request.screw_as_given()
    if not screw.angle and abs(screw.slide) < 0.005:
        raise ConvrotError("this motion neither turns nor shifts the model, so there is nothing to film")
    atoms = moving = _outline(place)
    destination = np.empty((0, 3))
    if place.selection is not None:
        moving = viewer.coordinates(place.selection, CURRENT_STATE)
        atoms = np.vstack([viewer.coordinates(each, CURRENT_STATE) for each in viewer.molecules_in(place.selection)])
        if (main_chain := viewer.main_chain(place.selection)) != place.selection:
            destination = poses[-1].apply(viewer.coordinates(main_chain, CURRENT_STATE))
    beside_model = screw.point + screw.direction * ((place.centre - screw.point) @ screw.direction)
    radius = max(place.radius, 0.8 * extent(atoms)[1])
    scenes = []
    for share in np.linspace(0, 1, one_way):
        angle = max(share * screw.angle, NO_TURN) if screw.angle else 0
        so_far = screw._replace(point=beside_model, angle=angle, slide=share * screw.slide)
        if angle and len(moving) < len(atoms):
            part = DomainMotion("the moving part", so_far, moving, destination)
            scenes.append(domains_scene(atoms, "", [part], viewer.view_axes()))
            del scenes[-1].legend[0]  # the rest keeps the user's colours
        else:
            scenes.append(screw_scene(so_far, place.centre, radius))
    swept = [pose.apply(moving[:: 1 + len(moving) // 500]) for pose in (*poses[:: 1 + count // 12], poses[-1])]
    bring_into_view(viewer, scenes[-1], np.vstack([atoms, *swept]), always=fits_view)
    for scene in scenes[:-1]:
        _take_label_places(scene, scenes[-1])
    order = [min(frame, count - frame) if goes_back else frame for frame in range(count)]
    _show(session, place, [[poses[n] for n in order]], [scenes[n]._replace(parts=dict(scenes[n].parts)) for n in order])
    _hide_other_conformation(session, place.selection)
    session.say([screw_line(screw._replace(point=beside_model), request.orthogonalization), *scenes[-1].legend_lines()])


def output_paths(output: PathName, count: int) -> list[Path]:
    """Return the one GIF file that a movie goes to; or, for 'lid.png' or 'lid', lid0001.png and onwards."""
    path = path_of(output)
    if (ending := path.suffix.lower()) in _VIDEO_ENDINGS:
        raise ConvrotError(
            f"convrot writes no {ending} file: end the name with .gif, or with .png for numbered PNG pictures"
        )
    if ending == ".gif":
        return [path]
    stem = path.stem if ending == ".png" else path.name
    return [path.with_name(f"{stem}{frame:04}.png") for frame in range(1, count + 1)]


def save_movie(viewer: Viewer, output: PathName) -> str:
    """Save the movie on show as the window shows it, and return a sentence that says where."""
    count = viewer.movie_length()
    first, *others = paths = output_paths(output, count)
    if others:
        for pixels, path in zip(viewer.movie_pictures(range(count)), paths):
            write_whole(path, [png_file(pixels)])
        if (older := output_paths(output, count + 1)[-1]).exists():
            note(f"{older.name} and any later pictures are left from a longer movie: delete them before you join these")
    else:
        frames = viewer.movie_pictures([0, count // 2, count - 1, *range(count)])
        samples = list(islice(frames, 3))
        write_whole(first, gif_file(frames, samples, _SECONDS_PER_FRAME))
    names = f"{first.name} to {others[-1].name}" if others else first.name
    return f"Saved the movie as {names}, in the folder {first.absolute().parent}."


def _show(session: Session, place: InViewer, films: Sequence[Sequence[Motion]], scenes: list[Scene]) -> None:
    """Hand the viewer the movie, which lasts until something else is shown. Each film has one model's poses."""
    viewer = session.viewer
    session.begin(PREVIEW, lambda: erase_axes(session))
    erase_axes(session)
    if place.selection is None:
        shape = built_in_model(viewer, place, "itself")
        for frame, scene in enumerate(scenes):
            scene.parts["shape"] = [line for poses in films for line in moved(shape, poses[frame])]
        viewer.show_movie([], scenes)
    else:
        viewer.show_movie([Actor(place.selection, poses, with_rest=len(films) == 1) for poses in films], scenes)


def _hide_other_conformation(session: Session, selection: str | None) -> None:
    """Hide the model that this one was last measured onto, which would lie in the middle of the movie."""
    viewer, measured = session.viewer, session.measured
    if measured and selection is not None:
        with suppress(ConvrotError):  # it may have been deleted since
            if viewer.molecules_in(measured.selection) == viewer.molecules_in(selection):
                viewer.hide(MOVIE, measured.target)


def _outline(place: InViewer) -> Array:
    """Return six points (6, 3) on a sphere that holds the model."""
    return place.centre + place.radius * np.vstack([np.eye(3), -np.eye(3)])


def _joined(scenes: Sequence[Scene]) -> Scene:
    parts: dict[str, list[Shape]] = {}
    for scene in scenes:
        for name, shapes in scene.parts.items():
            parts.setdefault(name, []).extend(shapes)
    return Scene(parts, [entry for scene in scenes for entry in scene.legend])


def _take_label_places(scene: Scene, last: Scene) -> None:
    """Put each label where the last frame has the label of its colour, so that it stands still."""
    places = {
        shape.colour: shape.position for shapes in last.parts.values() for shape in shapes if isinstance(shape, Label)
    }
    for shapes in scene.parts.values():
        shapes[:] = [
            shape._replace(position=places.get(shape.colour, shape.position)) if isinstance(shape, Label) else shape
            for shape in shapes
        ]
