"""What a Scene is made of, and the colours."""

from __future__ import annotations

import math
from enum import Enum
from typing import NamedTuple, Union

import numpy as np

from convrot.arrays import Array
from convrot.motion import Motion


class Colour(NamedTuple):
    name: str  # for a legend, where the host draws no text
    rgb: tuple[float, float, float]

    @property
    def hex(self) -> str:
        return "#" + "".join(f"{round(255 * part):02x}" for part in self.rgb)


# Mid-tones, which read on black and on white. The step colours differ in lightness and along blue-yellow, so that
# they stay apart under the common kinds of colour blindness.
GREY = Colour("grey", (0.55, 0.55, 0.55))
RED = Colour("red", (0.92, 0.12, 0.14))
BLUE = Colour("blue", (0.16, 0.50, 0.96))
ORANGE = Colour("orange", (0.92, 0.60, 0.00))
GREEN = Colour("green", (0.00, 0.64, 0.48))
PURPLE = Colour("purple", (0.72, 0.42, 0.78))
PALE = Colour("pale grey", (0.72, 0.72, 0.75))
STEP_COLOURS = (BLUE, ORANGE, GREEN)

_HEAD_LENGTH, _HEAD_RADIUS = 6.5, 2.6  # in line radii
_DEGREES_PER_SEGMENT = 9


class Line(NamedTuple):
    """A tube through `points` (n, 3), in Å. With `head` above 0, the last segment is a cone of that radius."""

    points: Array
    colour: Colour
    radius: float
    head: float = 0.0


class Role(Enum):
    """What a label belongs to. Its value is how much it matters that a view shows the label clearly."""

    ARROW = 1.0  # the name and angle at the tip of a rotation's arrow
    REMARK = 0.4
    AXIS_NAME = 0.15  # x, y or z


class Label(NamedTuple):
    """Text that is centred on `position` (3,) and faces the user."""

    position: Array
    text: str
    colour: Colour
    role: Role = Role.REMARK


Shape = Union[Line, Label]


class Scene(NamedTuple):
    """Shapes in named parts, which a user can switch off one by one, and what each colour means."""

    parts: dict[str, list[Shape]]
    legend: list[tuple[Colour, str]]
    model: tuple[Array, float] | None = None  # the centre and radius of the model, which labels should keep off

    def legend_lines(self) -> list[str]:
        return [f"{colour.name}: {meaning}" for colour, meaning in self.legend]


def moved(shapes: list[Shape], motion: Motion) -> list[Shape]:
    return [
        shape._replace(points=motion.apply(shape.points))
        if isinstance(shape, Line)
        else shape._replace(position=motion.apply(shape.position))
        for shape in shapes
    ]


def segment(start: Array, end: Array, colour: Colour, radius: float) -> Line:
    return Line(np.array([start, end]), colour, radius)


def arrow(start: Array, end: Array, colour: Colour, radius: float) -> Line:
    neck = end + (start - end) * min(0.5, _HEAD_LENGTH * radius / max(math.dist(start, end), 1e-9))
    return Line(np.array([start, neck, end]), colour, radius, _HEAD_RADIUS * radius)


def dashes(start: Array, end: Array, colour: Colour, radius: float, count: int = 8) -> list[Shape]:
    points = start + np.outer(np.arange(2 * count) / (2 * count - 1), end - start)
    return [Line(pair, colour, radius) for pair in points.reshape(count, 2, 3)]


def swept(axis: Array, spoke: Array, angles: Array) -> Array:
    """Return where `spoke`, at right angles to the unit vector `axis`, lies (n, 3) after each of n turns in degrees."""
    (ax, ay, az), (sx, sy, sz) = axis.tolist(), spoke.tolist()
    quarter_turned = (ay * sz - az * sy, az * sx - ax * sz, ax * sy - ay * sx)
    radians = np.radians(angles)[:, None]
    return np.cos(radians) * spoke + np.sin(radians) * quarter_turned


def arc(
    centre: Array, axis: Array, spoke: Array, angle: float, colour: Colour, radius: float, head: bool = True
) -> Line:
    """Return an arc that starts at centre + spoke, and runs right-handed by `angle` degrees about `axis`."""
    full_head = math.degrees(_HEAD_LENGTH * radius / math.hypot(*spoke))  # degrees
    head_angle = min(full_head, 0.6 * abs(angle)) if head else 0.0
    neck = angle - math.copysign(head_angle, angle)
    count = 1 + int(abs(neck) / _DEGREES_PER_SEGMENT)
    angles = [neck * n / count for n in range(count + 1)]
    if not head:
        return Line(centre + swept(axis, spoke, np.array(angles)), colour, radius)
    head_radius = radius * max(1, _HEAD_RADIUS * head_angle / full_head)  # a short head is slim too
    return Line(centre + swept(axis, spoke, np.array([*angles, angle])), colour, radius, head_radius)


def perpendicular(axis: Array) -> Array:
    """Return a unit vector at right angles to `axis`. For x, y or z, that is the next of them."""
    other = np.zeros(3)
    other[(int(np.argmax(np.abs(axis))) + 1) % 3] = 1
    across = other - (other @ axis) * axis
    return across / math.hypot(*across)
