"""Models that are shown turned while their coordinates stay: a preview, and the Demo's steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.motion import Motion, Request
from convrot.scene.axes import motion_scene
from convrot.scene.camera import LINE_HEIGHT, bounds, clearest_view, spread_labels
from convrot.scene.demo import DemoLayout, have_same_numbers, names_below
from convrot.scene.figure import built_in_shape
from convrot.scene.rotation import STAGES, Moment, moment
from convrot.scene.shapes import GREY, PALE, Scene, Shape, moved
from convrot_plugin.actions.arguments import PREVIEW, InViewer
from convrot_plugin.actions.framing import make_room_for, separate_labels
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import Figure, Look, Viewer

_APART = 1.9  # radii from the middle to each of two conventions side by side, until the camera is aimed
_MODEL = 1.2  # radii that hold its outermost loops too
_MARGIN = 1.08  # for perspective


def built_in_model(viewer: Viewer, place: InViewer, look: Look) -> list[Shape]:
    """Return the shape that stands in when nothing is loaded, facing the user."""
    colour, thickness = (GREY, 0.02) if look == "faint" else (PALE, 0.075)
    right, up, towards = viewer.view_axes()
    facing_user = Motion.about(np.column_stack([towards, right, up]), place.centre)
    return moved(built_in_shape(place.centre, place.radius, colour, thickness), facing_user)


class _BuiltIn:
    """The Figure that stands in when nothing is loaded."""

    def __init__(self, viewer: Viewer, picture: str, place: InViewer, look: Look) -> None:
        self._viewer, self._picture = viewer, picture
        self._shapes = built_in_model(viewer, place, look)

    def pose(self, motion: Motion) -> None:
        self._viewer.draw(self._picture, Scene({"shape": moved(self._shapes, motion)}, []))

    def is_stale(self) -> bool:
        return self._picture not in self._viewer.pictures()

    def remove(self) -> None:
        self._viewer.erase(self._picture)


class _Stand(NamedTuple):
    picture: str
    figure: Figure


def aim_at_demo(viewer: Viewer, rotations: Sequence[Motion], place: InViewer, room: tuple[float, float]) -> float:
    """Turn and zoom the view so that every step will be seen, within `room` view radii across and up.

    Returns how many of the model's radii from the middle each of two must stand.
    """
    turns_object = have_same_numbers(rotations)
    films = [
        [moment(each, np.zeros(3), 1, n, turns_object=turns_object).scene for n in range(STAGES + 1)]
        for each in rotations
    ]
    view = clearest_view([film[-1] for film in films], np.zeros(3))
    reach, apart = 2.0, 0.0
    for _ in range(4):  # labels keep their size on the screen, so the room that they need depends on the zoom
        line_height = LINE_HEIGHT * reach
        labelled = [[_with_labels_spread(scene, view, line_height) for scene in film] for film in films]
        (low, high), *second = (bounds(film, view, line_height, _MODEL) for film in labelled)
        for other_low, other_high in second:
            apart = (high[0] - other_low[0]) / 2
            low = np.array([low[0] - apart, min(low[1], other_low[1], -names_below(rotations, view) - 0.15)])
            high = np.array([other_high[0] + apart, max(high[1], other_high[1])])
        reach = _MARGIN * float(((high - low) / 2 / room).max())
    viewer.turn_view(view)
    viewer.look_at(place.centre + place.radius * (low + high) / 2 @ view[:2], place.radius * reach)
    return apart


def _with_labels_spread(scene: Scene, view: Array, line_height: float) -> Scene:
    copy = scene._replace(parts={name: list(shapes) for name, shapes in scene.parts.items()})
    spread_labels(copy, view, line_height)
    return copy


def keep_in_sight(viewer: Viewer, place: InViewer, motion: Motion) -> None:
    """Zoom out to show the model before and after the motion, if it would otherwise leave the window."""
    there = motion.apply(place.centre)
    way = math.dist(there, place.centre)
    off = math.dist(there, viewer.view_centre())
    if off > 0.9 * viewer.view_radius() and (way > 0.2 * place.radius or off > place.radius):
        viewer.look_at((there + place.centre) / 2, way / 2 + 1.5 * place.radius)


class Showing:
    """The one thing that is being shown turned. Starting another, or moving atoms, ends it."""

    def __init__(
        self,
        session: Session,
        selection: str | None,
        place: InViewer,
        demos: int = 0,
        apart: float = _APART,
    ) -> None:
        """`demos` is 0 for a preview, or how many rotations the Demo shows, each with a faint copy at its start."""
        self._viewer = viewer = session.viewer
        viewer.check_drawing()
        self.place, self.demos = place, demos
        self.moments: list[Moment] = []  # of the Demo, from left to right
        self.legend: list[str] = []
        self.on_end: Callable[[], None] | None = None
        self._selection = selection
        self._figures: list[Figure] = []
        self._stands: list[_Stand] = []
        session.begin(PREVIEW, self._close)
        erase_axes(session)
        self._layout = DemoLayout(place.centre, place.radius, viewer.view_axes(), apart)
        for n, offset in enumerate(self._layout.offsets(demos)):
            name = f"{PREVIEW}{n + 1}"
            if demos:
                self._figure(f"{name}_start", "faint").pose(Motion(np.eye(3), offset))
            self._stands.append(_Stand(name, self._figure(f"{name}_model", "copy" if n else "itself")))
        if demos == 2:  # in perspective, two models that stand apart in one orientation would look differently turned
            viewer.flatten(self._stands[0].picture)

    def is_stale(self) -> bool:
        return any(figure.is_stale() for figure in self._figures)

    def preview(self, request: Request) -> None:
        """Show where Apply would put the atoms."""
        (stand,) = self._stands
        stand.figure.pose(request.motion)
        scene = motion_scene(request, self.place.centre, self.place.radius, with_own_axes=True)
        if not self.legend:  # only at first, so that the user can zoom in and then drag a slider
            make_room_for(self._viewer, scene, self.place.centre, self.place.radius, request.motion)
        self._draw(stand, scene)
        self.legend = scene.legend_lines()

    def demonstrate(self, rotations: Sequence[Motion], progress: float = STAGES) -> None:
        """Show each rotation after `progress` steps. Where a convention turns the axes, the model stays."""
        self.legend, self.moments = [], []
        for stand, rotation, (pose, now) in zip(self._stands, rotations, self._layout.moments(rotations, progress)):
            stand.figure.pose(pose)
            if self.demos == 2:
                self.legend.append(f"{'right' if self.legend else 'left'}, {rotation.convention.name}")
            self._draw(stand, now.scene)
            self.legend += now.scene.legend_lines()
            self.moments.append(now)

    def _draw(self, stand: _Stand, scene: Scene) -> None:
        separate_labels(self._viewer, scene)
        self._viewer.draw(stand.picture, scene)

    def _figure(self, picture: str, look: Look) -> Figure:
        if self._selection is None:
            self._figures.append(_BuiltIn(self._viewer, picture, self.place, look))
        else:
            self._figures.append(self._viewer.figure(picture, self._selection, look))
        return self._figures[-1]

    def _close(self) -> None:
        for figure in self._figures:
            figure.remove()
        for stand in self._stands:
            self._viewer.erase(stand.picture)
        if self.on_end:
            self.on_end()
