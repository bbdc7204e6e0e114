"""A movie in Coot, which has no states: a timer draws its frames in turn, over and over."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path

from convrot.files.safe_writing import write_whole
from convrot.motion import Motion
from convrot.scene.shapes import Scene
from convrot_plugin.coot.drawing import Canvas
from convrot_plugin.coot.figures import Sketch
from convrot_plugin.coot.selections import Zone, zone_of
from convrot_plugin.viewer import MOVIE, Actor

_FRAME_MILLISECONDS = 40


class Movie:
    def __init__(self, canvas: Canvas, actors: Sequence[Actor], scenes: Sequence[Scene]) -> None:
        from gi.repository import GLib

        self._canvas, self._scenes, self._is_on = canvas, scenes, True
        self._sketches = [
            (Sketch(canvas, f"{MOVIE}_model{side}", zone_of(actor.selection), "itself"), actor.poses)
            for side, actor in enumerate(actors, 1)
        ]
        for actor in actors:
            zone = zone_of(actor.selection)
            if actor.with_rest and zone != Zone(zone.imol):
                Sketch(canvas, f"{MOVIE}_rest", Zone(zone.imol), "faint").pose(Motion.identity())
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
        for sketch, poses in self._sketches:
            sketch.pose(poses[frame])
        self._canvas.draw(MOVIE, self._scenes[frame])

    def _next(self) -> bool:
        if self._is_on:
            self._draw(next(self._frames))
        return self._is_on

    def _stop(self) -> None:
        self._is_on = False
