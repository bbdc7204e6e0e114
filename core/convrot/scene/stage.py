"""Where a picture stands and how large it is, and the pieces that every picture shares."""

from __future__ import annotations

import math

import numpy as np

from convrot.arrays import Array
from convrot.scene.shapes import GREY, Colour, Label, Line, Role, Shape, arc, arrow, perpendicular, segment, swept

# All in radii of the model. Arcs and labels lie outside it, where nothing hides them.
THIN, MEDIUM, THICK = 0.005, 0.013, 0.02
_RING_AT, _RING_RADIUS, _TIP_AT, _LABEL_GAP = 1.1, 0.25, 1.4, 0.3
_TAIL_AT, _LABEL_ROW = 1.15, 0.36
_STAGGER = 0.5  # how much further an arrow reaches when it lies near an earlier one
_NEAR, _ALONG = 20, 4  # degrees
REACH = 1.95  # of a picture's labels


def extent(points: Array) -> tuple[Array, float]:
    """Return the centre (3,) of the atoms (n, 3), and a radius in Å that a few stray ones do not inflate."""
    centre = points.mean(axis=0)
    distances = np.linalg.norm(points[:: 1 + len(points) // 20_000] - centre, axis=1)
    return centre, max(float(np.percentile(distances, 97)), 2.0)


class Stage:
    """A sphere around the model. It remembers the directions in use, so that arrows and labels do not pile up."""

    def __init__(self, centre: Array, radius: float) -> None:
        self.centre, self.radius = centre, radius
        self._arrows: list[tuple[list[float], float]] = []  # direction, and how much further than usual it reaches
        self._captions: list[tuple[Array, int, str, Colour]] = []

    def at(self, direction: Array, radii: float) -> Array:
        """Return the point that lies so many radii of the model from its centre, in this direction."""
        return self.centre + direction * (radii * self.radius)

    def _extra_reaches(self, direction: Array, within: float) -> list[float]:
        """Return how much further than usual each arrow reaches that lies `within` so many degrees of `direction`."""
        chord, point = 2 * math.sin(math.radians(within) / 2), direction.tolist()
        return [further for other, further in self._arrows if math.dist(point, other) < chord]

    def turn_arrow(
        self, axis: Array, angle: float, text: str, colour: Colour, weight: float = MEDIUM, through: bool = False
    ) -> list[Shape]:
        """Return an arrow along `axis`, and around it a dial whose arc shows the angle and its sense.

        The arrow starts at the centre, or with `through` on the far side of the model.
        """
        covered = self._extra_reaches(axis, _ALONG)
        further = max(self._extra_reaches(axis, _NEAR), default=-_STAGGER) + _STAGGER
        tail = self.at(axis, -_TAIL_AT) if through else self.centre
        self._arrows.append((axis.tolist(), further))
        tube = weight * self.radius
        start = self.at(axis, _TIP_AT + max(covered)) if covered else tail
        shapes: list[Shape] = [arrow(start, self.at(axis, _TIP_AT + further), colour, tube)]
        if covered:  # the shared stretch stays the earlier arrow's
            shapes.append(segment(tail, start, colour, 0.6 * MEDIUM * self.radius))
        hub, spoke = self.at(axis, _RING_AT + further), perpendicular(axis) * (_RING_RADIUS * self.radius)
        shapes.append(arc(hub, axis, spoke, 360, colour, 0.6 * THIN * self.radius, head=False))
        shown = math.copysign(abs(angle) % 360 or min(abs(angle), 360), angle)
        if abs(shown) > 0.05:
            first, last = hub + swept(axis, spoke, np.array([0, shown]))
            shapes.append(Line(np.array([first, hub, last]), colour, THIN * self.radius))
            shapes.append(arc(hub, axis, spoke, shown, colour, 0.85 * tube))
        self._captions.append((axis, len(covered), text, colour))
        return shapes

    def labels(self) -> list[Shape]:
        """Return the arrows' labels, once all are drawn. Arrows along one line have theirs in a row beyond the tips."""
        labels: list[Shape] = []
        for axis, rank, text, colour in self._captions:
            reach = _TIP_AT + max(self._extra_reaches(axis, _ALONG)) + _LABEL_GAP + rank * _LABEL_ROW
            labels.append(Label(self.at(axis, reach), text, colour, Role.ARROW))
        return labels

    def triad(
        self, matrix: Array, names: tuple[str, ...], colour: Colour = GREY, reach: float = 1.3, weight: float = THIN
    ) -> list[Shape]:
        """Return three arrows, the columns of `matrix`. One that lies under a rotation's arrow gets no name."""
        shapes: list[Shape] = []
        for direction, name in zip(matrix.T, names):
            shapes.append(arrow(self.centre, self.at(direction, reach), colour, weight * self.radius))
            text = "" if self._extra_reaches(direction, 2 * _ALONG) else name
            shapes.append(Label(self.at(direction, reach + 0.11), text, colour, Role.AXIS_NAME))
        return shapes
