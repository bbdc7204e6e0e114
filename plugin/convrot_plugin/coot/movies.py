"""A movie in Coot, which has no states: a timer draws its frames in turn, over and over."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from convrot.files.safe_writing import write_whole
from convrot.motion import Motion
from convrot.scene.domains import HELD_COLOUR, smooth_trace
from convrot.scene.shapes import ORANGE, Scene, Shape, moved
from convrot_plugin.coot import files
from convrot_plugin.coot.drawing import Canvas
from convrot_plugin.coot.figures import sketch_of
from convrot_plugin.coot.selections import Zone, zone_of
from convrot_plugin.viewer import MOVIE, Actor

_FRAME_MILLISECONDS = 40
_TUBE = 0.42  # Å


class Movie:
    def __init__(self, canvas: Canvas, actors: Sequence[Actor], scenes: Sequence[Scene]) -> None:
        from gi.repository import GLib

        self._canvas, self._scenes, self._is_on = canvas, scenes, True
        self._models: list[tuple[list[Shape], Sequence[Motion]]] = []
        for actor in actors:
            moving, still = _traces(zone_of(actor.selection), actor.with_rest)
            self._models.append((moving, actor.poses))
            canvas.draw(f"{MOVIE}_rest", Scene({"model": still}, []))
        self._frames = itertools.cycle(range(len(scenes)))
        self._draw(0)
        canvas.on_erase(MOVIE, self._stop)
        GLib.timeout_add(_FRAME_MILLISECONDS, self._next, priority=GLib.PRIORITY_DEFAULT_IDLE)

    def save(self, paths: Sequence[Path]) -> None:
        from convrot_plugin.coot.desktop import picture_of_graphics

        for frame, path in enumerate(paths):
            self._draw(frame)
            write_whole(path, [picture_of_graphics()])

    def _draw(self, frame: int) -> None:
        shapes = [shape for trace, poses in self._models for shape in moved(trace, poses[frame])]
        self._canvas.draw(f"{MOVIE}_model", Scene({"model": shapes}, []))
        self._canvas.draw(MOVIE, self._scenes[frame])

    def _next(self) -> bool:
        if self._is_on:
            self._draw(next(self._frames))
        return self._is_on

    def _stop(self) -> None:
        self._is_on = False


def _traces(zone: Zone, with_rest: bool) -> tuple[list[Shape], list[Shape]]:
    """Return tubes for the zone, which moves, and for the rest of its molecule, which stays."""
    moving = sketch_of(zone, "itself")
    if not with_rest or zone == Zone(zone.imol):
        return moving, []
    guides = [site for site in files.first_model(zone.imol) if site.name in ("CA", "C4'")]
    own, rest = (
        np.reshape([site.point for site in guides if zone.holds(site) == side], (-1, 3)) for side in (True, False)
    )
    return smooth_trace(own, ORANGE, _TUBE) or moving, smooth_trace(rest, HELD_COLOUR, _TUBE)
