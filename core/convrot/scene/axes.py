"""Pictures of axes where they lie: of a motion, of an oligomer's symmetry, and of self-rotation peaks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, unit
from convrot.conventions import from_matrix
from convrot.motion import NO_TURN, Motion, Request, Screw
from convrot.scene.rotation import rotation_scene
from convrot.scene.shapes import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    STEP_COLOURS,
    Colour,
    Label,
    Line,
    Scene,
    Shape,
    arrow,
    perpendicular,
    segment,
    swept,
)
from convrot.scene.stage import MEDIUM, THICK, THIN, Stage, extent

_KAPPA_CLASSES = (
    (150, BLUE, "κ over 150°"),
    (105, ORANGE, "κ 105 to 150°"),
    (75, GREEN, "κ 75 to 105°"),
    (0.5, PURPLE, "κ under 75°"),
)
_MOST_AXES, _MOST_NUMBERED = 200, 10  # more numbers would push each other away from their lines
_ORDER_COLOURS = {2: BLUE, 3: ORANGE, 4: GREEN}
_LEAST_SHIFT = 0.05  # Å
_LEAST_PITCH = 0.25  # in radii of the model; a tighter helical line would hide the atoms
_FEWEST_TURNS, _MOST_TURNS = 0.05, 30  # of that line
_DASH = 0.09  # in radii of the model


def picture_centre(request: Request, centre: Array) -> Array:
    """Return the point of the axis to draw around: the origin, or else that beside the path of the model's `centre`."""
    motion = request.motion
    return request.pivot if _is_about_origin(request) else motion.screw((centre + motion.apply(centre)) / 2).point


def motion_scene(request: Request, centre: Array, radius: float, with_own_axes: bool = False) -> Scene:
    """Draw what the numbers mean, where the axis lies. `centre` is the model's, before it moves."""
    motion, at = request.motion, picture_centre(request, centre)
    screw = motion.screw(at)
    if request.is_shifted and not screw.angle:
        return screw_scene(screw, centre, radius)
    scene = rotation_scene(motion, at, radius, with_own_axes=with_own_axes)
    if request.is_shifted:
        scene.parts["l"] = [
            shape._replace(text=f"{shape.text}\nslide {_slide(screw)}") if isinstance(shape, Label) else shape
            for shape in scene.parts["l"]
        ]
        scene.parts["path"] = _path(screw, centre, radius)
        scene.legend.append((RED, f"dashed, the path of the model's centre, which slides {_slide(screw)} along ℓ"))
    return scene._replace(model=(motion.apply(centre), radius))


def _is_about_origin(request: Request) -> bool:
    stays = np.allclose(request.motion.apply(request.pivot), request.pivot, atol=1e-3)
    return stays and not request.is_shifted and not request.hinge


def screw_scene(screw: Screw, centre: Array, radius: float) -> Scene:
    """Draw a screw axis and the path of the model's `centre`, which is given as it lies before the motion."""
    if not screw.angle:
        shapes = shift_arrow(screw, centre, radius, RED)
        return Scene({"l": shapes}, [(RED, f"a shift of {_slide(screw)}")] if shapes else [])
    text = f"κ {screw.angle:.1f}°, slide {_slide(screw)}"
    stage = Stage(screw.point, radius)
    shapes = stage.turn_arrow(screw.direction, screw.angle, text.replace(", ", "\n"), RED, THICK, through=True)
    return Scene(
        {"l": shapes + stage.labels(), "path": _path(screw, centre, radius)},
        [(RED, f"the screw axis, {text}"), (RED, "dashed, the path of the model's centre")],
    )


def shift_arrow(screw: Screw, centre: Array, radius: float, colour: Colour) -> list[Shape]:
    """Return a labelled arrow from `centre` for a motion that does not turn, or nothing if it does not shift either."""
    if screw.slide < _LEAST_SHIFT:
        return []
    end = centre + screw.slide * screw.direction
    beside = (centre + end) / 2 + perpendicular(screw.direction) * 0.3 * radius
    return [arrow(centre, end, colour, THICK * radius), Label(beside, f"a shift of {_slide(screw)}", colour)]


def _slide(screw: Screw) -> str:
    return f"{round(screw.slide, 1) + 0.0:.1f} Å"


def _path(screw: Screw, start: Array, radius: float) -> list[Shape]:
    """Return the dashed helix that a point follows, with a spoke to the axis from each end."""
    foot = screw.point + screw.direction * ((start - screw.point) @ screw.direction)
    length = np.hypot(np.radians(screw.angle) * np.linalg.norm(start - foot), screw.slide)
    if length < _DASH * radius:
        return []
    steps = np.linspace(0, 1, 2 * int(np.clip(length / (2 * _DASH * radius), 1, 40)))
    feet = foot + np.outer(steps * screw.slide, screw.direction)
    points = feet + swept(screw.direction, start - foot, steps * screw.angle)
    *pieces, last = points.reshape(-1, 2, 3)
    spokes = [segment(feet[n], points[n], GREY, 0.6 * THIN * radius) for n in (0, -1)]
    tube = 0.8 * MEDIUM * radius
    return [*spokes, *(Line(piece, RED, tube) for piece in pieces), Line(last, RED, tube, 2.8 * tube)]


class AxisShown(NamedTuple):
    """A rotation axis; or, with the order 1, the axis of a helix if it has a twist, and else a principal axis."""

    order: int
    direction: Array
    point: Array
    twist: float | None = None  # degrees
    rise: float | None = None  # Å


def symmetry_scene(axes: Sequence[AxisShown], points: Array) -> Scene:
    """Draw the axes through the atoms at `points` (n, 3). A rotation axis ends in the polygon of its order."""
    scene, radius = Scene({}, []), extent(points)[1]
    for index, axis in enumerate(axes):
        heights = (points - axis.point) @ axis.direction
        ends = axis.point + np.outer([heights.min() - 0.3 * radius, heights.max() + 0.3 * radius], axis.direction)
        if axis.twist is not None:
            _add_helix(scene, axis, ends, points, radius)
        elif axis.order == 1:
            colour, name = STEP_COLOURS[index], ("longest", "middle", "shortest")[index]
            label = Label(ends[1] + 0.2 * radius * axis.direction, name, colour)
            scene.parts[f"principal{index + 1}"] = [arrow(ends[0], ends[1], colour, MEDIUM * radius), label]
            scene.legend.append((colour, f"the {name} principal axis"))
        else:
            _add_rotation_axis(scene, axis, ends, radius, [each.order for each in axes])
    return scene


def _add_rotation_axis(scene: Scene, axis: AxisShown, ends: Array, radius: float, orders: list[int]) -> None:
    order, direction = axis.order, axis.direction
    colour, name, size = _ORDER_COLOURS.get(order, RED), f"{order}-fold", 0.11 * radius
    if order == 2:  # a lens
        across = np.array([perpendicular(direction), np.cross(direction, perpendicular(direction))])
        along = np.cos(np.linspace(0, 2 * np.pi, 17))
        outline = size * np.column_stack([along, 0.42 * (1 - along**2) * np.repeat([1, -1], [9, 8])]) @ across
    else:
        outline = swept(direction, size * perpendicular(direction), np.linspace(0, 360, order + 1))
    shapes: list[Shape] = [Line(ends, colour, (0.7 if len(orders) > 8 else 1) * MEDIUM * radius)]
    shapes += [Line(end + outline, colour, 0.8 * MEDIUM * radius) for end in ends]
    if f"fold{order}" not in scene.parts:
        shapes.append(Label(ends[1] + 0.32 * radius * direction, name, colour))
        count = orders.count(order)
        scene.legend.append((colour, f"the {name} axis" if count == 1 else f"the {name} axes, {count} in all"))
    scene.parts.setdefault(f"fold{order}", []).extend(shapes)


def _add_helix(scene: Scene, axis: AxisShown, ends: Array, points: Array, radius: float) -> None:
    """Add the axis, and outside the atoms the helical line that leads from each subunit to the next."""
    assert axis.twist is not None and axis.rise is not None
    direction, heights = axis.direction, (points - axis.point) @ axis.direction
    across = points - axis.point - np.outer(heights, direction)
    outermost = np.linalg.norm(across, axis=1).argmax()
    turn_per_angstrom = axis.twist / axis.rise
    turns = abs(turn_per_angstrom) * np.ptp(heights) / 360
    text = f"twist {axis.twist:.1f}°\nrise {axis.rise:.1f} Å"
    label = Label(ends[0] - 0.1 * radius * direction, text, RED)
    scene.parts["helix"] = [Line(ends, RED, 0.9 * MEDIUM * radius), label]
    scene.legend.append((RED, "the axis of the helix, " + text.replace("\n", ", ")))
    if _FEWEST_TURNS < turns < min(_MOST_TURNS, np.ptp(heights) / (_LEAST_PITCH * radius)):
        along = np.linspace(heights.min(), heights.max(), 8 + int(36 * turns))
        spokes = swept(direction, 1.05 * across[outermost], (along - heights[outermost]) * turn_per_angstrom)
        path = axis.point + np.outer(along, direction) + spokes
        scene.parts["helix_path"] = [Line(path, RED, THIN * radius)]
        scene.legend.append((RED, "thin, the helical line from each subunit to the next"))


def self_rotation_scene(
    matrices: Array,
    labels: Sequence[str],
    centre: Array,
    radius: float,
    frame: Array | None = None,
    chosen: Motion | None = None,
) -> Scene:
    """Draw the axes of the rotations (n, 3, 3) through one point, with a part for each class of κ.

    With `frame`, the cell's matrix B, they stand in an outline of the cell. `chosen` is drawn boldly, with its values.
    """
    stage = Stage(centre, radius)
    if frame is None:
        scene = Scene({"axes": stage.triad(np.eye(3), ("x", "y", "z"), reach=1.75)}, [(GREY, "the fixed axes x, y, z")])
    else:
        scene = Scene({"axes": _cell_outline(frame, centre, radius)}, [(GREY, "the shape of the cell, not to scale")])
    if chosen is not None:
        *axis, kappa = from_matrix(chosen.rotation, "cosines").tolist()
        text = "\n".join(f"{name} {value:.1f}°" for name, value in zip(chosen.convention.parameters, chosen.values))
        if kappa > NO_TURN:
            shapes = stage.turn_arrow(np.array(axis), kappa, text if len(chosen.values) == 3 else "", RED, through=True)
            scene.parts["l"] = shapes + stage.labels()
            scene.legend.append((RED, "the chosen peak"))
    cosines = from_matrix(matrices[:_MOST_AXES], "cosines")
    unused, weight = np.ones(len(cosines), bool), 1.3 * THIN if chosen is None else 0.6 * THIN
    for lowest, colour, meaning in _KAPPA_CLASSES:
        rows = np.flatnonzero(unused & (cosines[:, 3] > lowest))
        unused[rows] = False
        shapes = scene.parts.setdefault(f"kappa_over_{lowest:.0f}", [])
        for row in rows.tolist():
            axis = cosines[row, :3]
            shapes.append(segment(stage.at(axis, -1.3), stage.at(axis, 1.3), colour, weight * radius))
            if chosen is None and row < _MOST_NUMBERED:
                shapes.append(Label(stage.at(axis, 1.4), labels[row], colour))
        if shapes:
            scene.legend.append((colour, meaning))
    if len(matrices) > _MOST_AXES:
        scene.legend.append((GREY, f"only the first {_MOST_AXES} peaks are drawn"))
    return scene


def _cell_outline(frame: Array, centre: Array, radius: float) -> list[Shape]:
    """Return the twelve edges of a cell around `centre`, shrunk or enlarged to fit, with a, b and c as arrows."""
    corners = np.array(list(product((-0.5, 0.5), repeat=3)))
    edges = frame.T * (1.7 * radius / np.linalg.norm(corners @ frame.T, axis=1).max())  # a, b and c as rows
    shapes: list[Shape] = []
    for corner, (index, name) in product(corners, enumerate("abc")):
        start = centre + corner @ edges
        if (corner < 0).all():
            tip = start + edges[index] * (1 + 0.25 * radius / np.linalg.norm(edges[index]))
            shapes += [
                arrow(start, tip, GREY, MEDIUM * radius),
                Label(tip + 0.13 * radius * unit(edges[index]), name, GREY),
            ]
        elif corner[index] < 0:
            shapes.append(segment(start, start + edges[index], GREY, THIN * radius))
    return shapes
