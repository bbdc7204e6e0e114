"""Keeping a picture within the window, with labels that do not cover each other."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.motion import Motion
from convrot.scene.camera import LINE_HEIGHT, bounds, move_labels_off, spread_labels
from convrot.scene.shapes import Scene
from convrot_plugin.viewer import Viewer

_MARGIN = 1.16  # for perspective, which enlarges what is near


def separate_labels(viewer: Viewer, scene: Scene) -> None:
    """Move the labels off the model and off each other, for the view as it is."""
    view, line_height = viewer.view_axes(), LINE_HEIGHT * viewer.view_radius()
    if scene.model is not None:
        move_labels_off(scene, view, line_height, _disc(view, *scene.model))
    spread_labels(scene, view, line_height)


def _disc(view: Array, centre: Array, radius: float) -> Array:
    """Return points (n, 3) that cover what a model of this size hides on the screen."""
    grid = np.mgrid[-1:1:21j, -1:1:21j].reshape(2, -1).T
    return np.asarray(centre + radius * grid[(grid**2).sum(axis=1) <= 1] @ view[:2])


def make_room_for(viewer: Viewer, scene: Scene, centre: Array, radius: float, motion: Motion) -> None:
    """Zoom out if the picture of a motion, or the model before or after it, would lie outside the window."""
    view = viewer.view_axes()
    bring_into_view(viewer, scene, np.vstack([_disc(view, each, radius) for each in (centre, motion.apply(centre))]))


def bring_into_view(viewer: Viewer, scene: Scene, atoms: Array, always: bool = False) -> None:
    """Move the labels off the atoms (n, 3), and zoom out if anything lies outside the window.

    With `always`, the picture is made to fill the window even if that means zooming in.
    """
    view, radius = viewer.view_axes(), viewer.view_radius()

    def labelled_for(radius: float) -> Scene:
        copy = Scene({name: list(shapes) for name, shapes in scene.parts.items()}, scene.legend)
        move_labels_off(copy, view, LINE_HEIGHT * radius, atoms)
        spread_labels(copy, view, LINE_HEIGHT * radius)
        return copy

    low, high = bounds([scene], view, 0, atoms)
    least, centre = float((high - low).max()) / 2, view[:2] @ viewer.view_centre()
    if not always and radius > least:
        low, high = bounds([labelled_for(radius)], view, LINE_HEIGHT * radius, atoms)
    if always or _MARGIN * np.abs([low - centre, high - centre]).max() > radius:
        radius = _MARGIN * least
        for _ in range(4):  # labels keep their size on the screen, so the room that they need depends on the zoom
            low, high = bounds([labelled_for(radius)], view, LINE_HEIGHT * radius, atoms)
            radius = _MARGIN * float((high - low).max()) / 2
        viewer.look_at((low + high) / 2 @ view[:2] + (atoms.mean(axis=0) @ view[2]) * view[2], radius)
    scene.parts.update(labelled_for(radius).parts)
