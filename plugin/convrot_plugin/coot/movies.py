"""A movie in Coot, which has no states: a timer draws its frames in turn, over and over."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import coot
import numpy as np

from convrot.arrays import Array, BoolArray
from convrot.files.pictures import Pixels
from convrot.motion import Motion
from convrot.scene.domains import HELD_COLOUR, smooth_trace
from convrot.scene.shapes import ORANGE, Colour, Scene, Shape, moved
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
        self.length, self.is_paused = len(scenes), False
        self._models = [(_sketcher(canvas, zone_of(actor.selection), actor.with_rest), actor.poses) for actor in actors]
        self._on_show = 0
        self._draw(0)
        canvas.on_erase(MOVIE, self._stop)
        GLib.timeout_add(_FRAME_MILLISECONDS, self._next, priority=GLib.PRIORITY_DEFAULT_IDLE)

    def pictures(self, frames: Iterable[int]) -> Iterator[Pixels]:
        from convrot_plugin.coot.desktop import picture_of_graphics

        marks_origin = coot.show_origin_marker_state()
        coot.set_show_origin_marker(0)
        try:
            for frame in frames:
                self._draw(frame)
                yield picture_of_graphics()
        finally:
            coot.set_show_origin_marker(marks_origin)
            self._draw(self._on_show)

    def _draw(self, frame: int) -> None:
        shapes = [shape for sketch, poses in self._models for shape in sketch(poses[frame])]
        self._canvas.draw(f"{MOVIE}_model", Scene({"model": shapes}, []))
        self._canvas.draw(MOVIE, self._scenes[frame])

    def _next(self) -> bool:
        if self._is_on and not self.is_paused:
            self._on_show = (self._on_show + 1) % self.length
            self._draw(self._on_show)
        return self._is_on

    def _stop(self) -> None:
        self._is_on = False


def _sketcher(canvas: Canvas, zone: Zone, with_rest: bool) -> Callable[[Motion], list[Shape]]:
    """Draw what stays still of the zone's molecule, and return a function that sketches the zone in any pose."""
    rigid = partial(moved, sketch_of(zone, "itself"))
    if not with_rest or zone == Zone(zone.imol):
        return rigid
    guides = [site for site in files.first_model(zone.imol) if site.name in ("CA", "C4'")]
    points, moves = (
        np.reshape([site.point for site in guides], (-1, 3)),
        np.array([zone.holds(site) for site in guides], bool),
    )
    canvas.draw(f"{MOVIE}_rest", Scene({"model": _traces(points, ~moves, HELD_COLOUR)}, []))
    if moves.sum() < 2:  # a ligand
        return rigid
    with_neighbours = np.convolve(moves, [1, 1, 1])[1:-1] > 0  # so that the part stays joined to the rest
    return lambda pose: _traces(np.where(moves[:, None], pose.apply(points), points), with_neighbours, ORANGE)


def _traces(points: Array, chosen: BoolArray, colour: Colour) -> list[Shape]:
    """Return a tube along each unbroken run of the chosen main-chain atoms."""
    rows = np.flatnonzero(chosen)
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    return [tube for run in runs for tube in smooth_trace(points[run], colour, _TUBE)]
