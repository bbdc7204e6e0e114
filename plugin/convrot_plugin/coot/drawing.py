"""Pictures in Coot: a Scene as generic objects."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import coot
import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError
from convrot.scene.lettering import lettering
from convrot.scene.shapes import Label, Line, Scene
from convrot_plugin.coot.internals import can_watch_view, view_axes

ZOOM_PER_ANGSTROM = 3.3  # of the radius that the window shows
_LETTERS = 0.042  # the height of a capital, in such radii
_WATCH = 60  # milliseconds between looks at the view
_CONE_STEPS = 12  # Coot's own arrow has one colour and one size of head, so ours is a stack of discs
_OVERLAP = 0.45  # in radii of the tube
_BOLDER = 1.4  # Coot shades objects darker than PyMOL does


def has_window() -> bool:
    return bool(coot.use_graphics_interface_state())


def check_drawing() -> None:
    if not has_window():
        raise ConvrotError("drawing needs a window, and this Coot runs with --no-graphics")


class Canvas:
    """The pictures that are on show. Each is one generic object for its lines, and one for its labels."""

    def __init__(self) -> None:
        self._objects: dict[str, int] = {}  # by picture; Coot never reuses a closed object, so these are kept
        self._tidy: dict[str, list[Callable[[], object]]] = {}  # what is on show, and how to take each away
        self._labels: dict[str, list[Label]] = {}
        self._written_for: tuple[Array, float] | None = None  # the view, while it is watched

    def pictures(self) -> list[str]:
        return list(self._tidy)

    def erase(self, picture: str) -> None:
        for tidy in reversed(self._tidy.pop(picture, [])):
            tidy()

    def draw(self, picture: str, scene: Scene) -> None:
        check_drawing()
        shapes = [shape for shapes in scene.parts.values() for shape in shapes]
        self._fill(picture, [shape for shape in shapes if isinstance(shape, Line)])
        self._labels[picture] = [shape for shape in shapes if isinstance(shape, Label) and shape.text]
        self._write(picture, *_view())
        if self._labels[picture] and self._written_for is None and can_watch_view():
            from gi.repository import GLib

            self._written_for = _view()
            GLib.timeout_add(_WATCH, self._face_the_user)
        tidy = self._tidy.setdefault(picture, [])
        if not any(getattr(each, "func", None) == self._wipe for each in tidy):
            tidy.append(partial(self._wipe, picture))

    def _wipe(self, picture: str) -> None:
        del self._labels[picture]
        self._fill(picture, [])
        self._fill(f"{picture} labels", [])

    def _write(self, picture: str, axes: Array, zoom: float) -> None:
        """Draw the picture's labels as strokes that face the user, since Coot 1.1.15 draws no text.

        They lie a little in front of their places, or the arrows would cut them.
        """
        height = _LETTERS * zoom / ZOOM_PER_ANGSTROM
        in_front = (label._replace(position=label.position + height * axes[2]) for label in self._labels[picture])
        self._fill(f"{picture} labels", [line for label in in_front for line in lettering(label, axes, height)])

    def _face_the_user(self) -> bool:
        """Draw the labels again if the view has changed, and return whether to go on watching it."""
        now, before = _view(), self._written_for
        if before and (np.abs(now[0] - before[0]).max() > 0.02 or abs(now[1] / before[1] - 1) > 0.03):
            self._written_for = now
            for picture in self._labels:
                if coot.generic_object_is_displayed_p(self._objects.get(f"{picture} labels", -1)):
                    self._write(picture, *now)
        if not any(self._labels.values()):
            self._written_for = None
        return self._written_for is not None

    def _fill(self, name: str, lines: list[Line]) -> None:
        """Replace what the generic object of this name holds by these lines."""
        tubes = [tube for line in lines for tube in _tubes(line)]
        if name not in self._objects or coot.is_closed_generic_object_p(self._objects[name]):
            if not tubes:
                return
            self._objects[name] = coot.new_generic_object_number(f"convrot {name}")
        number = self._objects[name]
        coot.generic_object_clear(number)
        if tubes:
            # Only add_line readies an object for drawing, and only add_lines takes a free radius.
            coot.to_generic_object_add_line(number, tubes[0][0], 0, *tubes[0][2:])
            coot.to_generic_object_add_lines(number, tubes)
        coot.set_display_generic_object(number, int(bool(tubes)))

    def on_erase(self, picture: str, tidy: Callable[[], object]) -> None:
        """Have `tidy` called once the picture is gone."""
        self._tidy.setdefault(picture, []).insert(0, tidy)


def _view() -> tuple[Array, float]:
    return view_axes(), coot.zoom_factor()


def _tubes(line: Line) -> Iterator[list[Any]]:
    """Yield the line as Coot's tubes, each a list of colour, radius, start and end."""
    colour = line.colour.hex
    shaft = (line.points[:-1] if line.head else line.points).tolist()
    pieces = [(line.radius, start, end) for start, end in zip(shaft, shaft[1:])]
    # Each tube reaches a little into the next, or else a dark wedge would open on the outside of every bend.
    pieces[:-1] = [(radius, start, _beyond(start, end, _OVERLAP * radius)) for radius, start, end in pieces[:-1]]
    if line.head:
        cone = np.linspace(line.points[-2], line.points[-1], _CONE_STEPS + 1).tolist()
        pieces += [(line.head * (1 - n / _CONE_STEPS), cone[n], cone[n + 1]) for n in range(_CONE_STEPS)]
    return ([colour, _BOLDER * radius, *start, *_off_z(start, end)] for radius, start, end in pieces if start != end)


def _beyond(start: list[float], end: list[float], distance: float) -> list[float]:
    """Return the point that lies this far past `end`, on the line from `start`."""
    share = distance / max(math.dist(start, end), distance)
    return [last + share * (last - first) for first, last in zip(start, end)]


def _off_z(start: list[float], end: list[float]) -> list[float]:
    """Return the tube's end, tilted a hair if it runs exactly along z. Coot 1.1.15 would draw it the wrong way."""
    tilt = 0.003 * abs(end[2] - start[2])
    return [start[0] + tilt, *end[1:]] if math.dist(start[:2], end[:2]) < tilt else end
