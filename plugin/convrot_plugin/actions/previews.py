"""Models that are shown turned while their coordinates stay: a preview, and the Demo's steps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.motion import Motion
from convrot.scene.figure import built_in_shape
from convrot.scene.rotation import STAGES, pose_after, rotation_scene, steps_so_far
from convrot.scene.shapes import GREY, PALE, Label, Scene, moved
from convrot.scene.stage import REACH
from convrot_plugin.actions.arguments import PREVIEW, ROTATION, Placement
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import Figure, Look, Viewer

_APART = 1.9  # radii from the middle to each of two conventions side by side


class _BuiltIn:
    """The Figure that stands in when nothing is loaded."""

    def __init__(self, viewer: Viewer, picture: str, placement: Placement, look: Look) -> None:
        self._viewer, self._picture = viewer, picture
        colour, thickness = (GREY, 0.012) if look == "faint" else (PALE, 0.075)
        right, up, towards = viewer.view_axes()
        facing_user = Motion.about(np.column_stack([towards, right, up]), placement.centre)
        self._shapes = moved(built_in_shape(placement.centre, placement.radius, colour, thickness), facing_user)

    def pose(self, motion: Motion) -> None:
        self._viewer.draw(self._picture, Scene({"shape": moved(self._shapes, motion)}, []))

    def remove(self) -> None:
        self._viewer.erase(self._picture)


class _Stand(NamedTuple):
    picture: str
    figure: Figure
    offset: Array


class Showing:
    """The one thing that is being shown turned. Starting another, or moving atoms, ends it."""

    def __init__(
        self,
        session: Session,
        selection: str | None,
        placement: Placement,
        demos: int = 0,
        on_end: Callable[[], None] | None = None,
    ) -> None:
        """With `demos` of 1 or 2, so many stand side by side, each with a faint copy at the start."""
        self._viewer = viewer = session.viewer
        viewer.check_drawing()
        self.placement, self.demos = placement, demos
        self.legend: list[str] = []
        self._selection, self._on_end = selection, on_end
        self._figures: list[Figure] = []
        self._stands: list[_Stand] = []
        session.begin(PREVIEW, self._close)
        # In perspective, two models that stand apart in one orientation would look differently turned.
        self._took_perspective = demos == 2 and viewer.set_perspective(False)
        viewer.erase(ROTATION)
        right, self._up, _ = viewer.view_axes()
        for n, side in enumerate((-_APART, _APART) if demos == 2 else (0,)):
            name, offset = f"{PREVIEW}{n + 1}", right * side * placement.radius
            if demos:
                self._figure(f"{name}_start", "faint").pose(Motion(np.eye(3), offset))
            self._stands.append(_Stand(name, self._figure(f"{name}_model", "copy" if n else "itself"), offset))

    def preview(self, rotation: Motion) -> None:
        """Where Apply would put the atoms."""
        (stand,) = self._stands
        stand.figure.pose(self.placement.motion(rotation.rotation))
        scene = rotation_scene(
            rotation, self.placement.picture_centre(rotation.rotation), self.placement.radius, riding=True
        )
        self._viewer.draw(stand.picture, scene)
        self.legend = scene.legend_lines()

    def demonstrate(self, rotations: Sequence[Motion], progress: float = STAGES) -> None:
        """Each rotation part of the way through its steps. Where the system turns, the object stays."""
        centre, radius = self.placement.centre, self.placement.radius
        self.legend = []
        for stand, rotation in zip(self._stands, rotations):
            stand.figure.pose(Motion.about(pose_after(steps_so_far(rotation, progress)).object, centre, stand.offset))
            scene = rotation_scene(rotation, centre + stand.offset, radius, progress, riding=True)
            if self.demos == 2:
                scene.parts["axes"].append(
                    Label(centre + stand.offset - 1.45 * radius * self._up, rotation.convention.name, GREY)
                )
                self.legend.append(f"{'right' if self.legend else 'left'}, {rotation.convention.name}")
            self._viewer.draw(stand.picture, scene)
            self.legend += scene.legend_lines()

    def fit_view(self, rotation: Array) -> None:
        centre = self.placement.centre if self.demos else self.placement.picture_centre(rotation)
        self._viewer.look_at(centre, self.placement.radius * (REACH + 0.8 * _APART * (self.demos == 2)))

    def _figure(self, picture: str, look: Look) -> Figure:
        if self._selection is None:
            self._figures.append(_BuiltIn(self._viewer, picture, self.placement, look))
        else:
            self._figures.append(self._viewer.figure(picture, self._selection, look))
        return self._figures[-1]

    def _close(self) -> None:
        for figure in self._figures:
            figure.remove()
        for stand in self._stands:
            self._viewer.erase(stand.picture)
        if self._took_perspective:
            self._viewer.set_perspective(True)
        if self._on_end:
            self._on_end()
