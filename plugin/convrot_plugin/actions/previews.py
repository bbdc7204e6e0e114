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
from convrot.scene.figure import built_in_shape
from convrot.scene.rotation import STAGES, Moment, moment
from convrot.scene.shapes import GREY, PALE, Label, Scene, moved
from convrot_plugin.actions.arguments import PREVIEW, InViewer
from convrot_plugin.actions.framing import make_room_for
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import Figure, Look, Viewer

_APART = 1.9  # radii from the middle to each of two conventions side by side, until the camera is aimed
_MODEL = 1.2  # radii that hold its outermost loops too
_MARGIN = 1.08  # for perspective


class _BuiltIn:
    """The Figure that stands in when nothing is loaded."""

    def __init__(self, viewer: Viewer, picture: str, place: InViewer, look: Look) -> None:
        self._viewer, self._picture = viewer, picture
        colour, thickness = (GREY, 0.02) if look == "faint" else (PALE, 0.075)
        right, up, towards = viewer.view_axes()
        facing_user = Motion.about(np.column_stack([towards, right, up]), place.centre)
        self._shapes = moved(built_in_shape(place.centre, place.radius, colour, thickness), facing_user)

    def pose(self, motion: Motion) -> None:
        self._viewer.draw(self._picture, Scene({"shape": moved(self._shapes, motion)}, []))

    def is_stale(self) -> bool:
        return self._picture not in self._viewer.pictures()

    def remove(self) -> None:
        self._viewer.erase(self._picture)


class _Stand(NamedTuple):
    picture: str
    figure: Figure
    offset: Array


def aim_at_demo(viewer: Viewer, rotations: Sequence[Motion], place: InViewer, room: tuple[float, float]) -> float:
    """Turn and zoom the view so that every step will be seen, within `room` view radii across and up.

    Returns how many of the model's radii from the middle each of two must stand.
    """
    films = [[moment(each, np.zeros(3), 1, n).scene for n in range(STAGES + 1)] for each in rotations]
    view = clearest_view([film[-1] for film in films], np.zeros(3))
    reach, apart = 2.0, 0.0
    for _ in range(4):  # labels keep their size on the screen, so the room that they need depends on the zoom
        (low, high), *second = (bounds(film, view, LINE_HEIGHT * reach, _MODEL) for film in films)
        for other_low, other_high in second:
            apart = (high[0] - other_low[0]) / 2
            low = np.array([low[0] - apart, min(low[1], other_low[1], -1.65)])
            high = np.array([other_high[0] + apart, max(high[1], other_high[1])])
        reach = _MARGIN * float(((high - low) / 2 / room).max())
    viewer.turn_view(view)
    viewer.look_at(place.centre + place.radius * (low + high) / 2 @ view[:2], place.radius * reach)
    return apart


def keep_in_sight(viewer: Viewer, place: InViewer, motion: Motion) -> None:
    """Where the moved model would lie out of the view, the view opens to both of its places."""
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
        """With `demos` of 1 or 2, so many stand side by side, each with a faint copy at the start."""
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
        right, self._up, _ = viewer.view_axes()
        for n, side in enumerate((-apart, apart) if demos == 2 else (0,)):
            name, offset = f"{PREVIEW}{n + 1}", right * side * place.radius
            if demos:
                self._figure(f"{name}_start", "faint").pose(Motion(np.eye(3), offset))
            self._stands.append(_Stand(name, self._figure(f"{name}_model", "copy" if n else "itself"), offset))
        if demos == 2:  # in perspective, two models that stand apart in one orientation would look differently turned
            viewer.flatten(self._stands[0].picture)

    def is_stale(self) -> bool:
        return any(figure.is_stale() for figure in self._figures)

    def preview(self, request: Request) -> None:
        """Where Apply would put the atoms."""
        (stand,) = self._stands
        stand.figure.pose(request.motion)
        scene = motion_scene(request, self.place.centre, self.place.radius, riding=True)
        if not self.legend:  # only at first, so that the user can zoom in and then drag a slider
            make_room_for(self._viewer, scene, self.place.centre, self.place.radius, request.motion)
        self._draw(stand, scene)
        self.legend = scene.legend_lines()

    def demonstrate(self, rotations: Sequence[Motion], progress: float = STAGES) -> None:
        """Each rotation part of the way through its steps. Where the system turns, the object stays."""
        centre, radius = self.place.centre, self.place.radius
        self.legend, self.moments = [], []
        for stand, rotation in zip(self._stands, rotations):
            now = moment(rotation, centre + stand.offset, radius, progress)
            stand.figure.pose(Motion.about(now.pose.object, centre, stand.offset))
            if self.demos == 2:
                below = centre + stand.offset - 1.5 * radius * self._up
                now.scene.parts["axes"].append(Label(below, rotation.convention.name, GREY))
                self.legend.append(f"{'right' if self.legend else 'left'}, {rotation.convention.name}")
            self._draw(stand, now.scene)
            self.legend += now.scene.legend_lines()
            self.moments.append(now)

    def _draw(self, stand: _Stand, scene: Scene) -> None:
        spread_labels(scene, self._viewer.view_axes(), LINE_HEIGHT * self._viewer.view_radius())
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
