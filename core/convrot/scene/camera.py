"""A picture as the screen shows it: the view that hides the least, its bounds, and labels that keep apart.

A view is a matrix whose rows are the screen's right, its up, and towards the user.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array, unit
from convrot.scene.shapes import Label, Line, Role, Scene

LINE_HEIGHT = 0.085  # of a label, in radii of the view, on a laptop's screen
_LETTER_WIDTH = 0.62  # in heights of a line
_CAMERA_DISTANCE = 5.7  # in radii of the view, as with PyMOL's usual field of view
_MOST_OBSTACLES = 3000  # atoms
_STRAIGHT = 3  # points of an arrow that is no arc


def clearest_view(scenes: Sequence[Scene], centre: Array) -> Array:
    """Return the view, with z up, in which no arrow points at the user and the arrows lie furthest apart."""
    azimuth, height = (np.radians(each).ravel() for each in np.meshgrid(np.arange(0, 360, 5), (12, 20, 28, 36)))
    towards = np.column_stack([np.cos(azimuth) * np.cos(height), np.sin(azimuth) * np.cos(height), np.sin(height)])
    right = np.column_stack([-np.sin(azimuth), np.cos(azimuth), 0 * azimuth])
    views = np.stack([right, np.cross(towards, right), towards], axis=1)
    cost = 0.3 * (1 - towards @ np.ones(3) / math.sqrt(3))  # between equals, the textbooks' view
    for scene in scenes:
        labels = [label for label in _labels(scene) if label.text]
        spokes = np.array([label.position - centre for label in labels])
        spokes /= np.linalg.norm(spokes, axis=1, keepdims=True)
        weights = np.array([label.role.value for label in labels])
        flat = spokes @ views[:, :2].swapaxes(1, 2)
        gaps = np.linalg.norm(flat[:, :, None] - flat[:, None], axis=-1)
        cost += (np.exp(-((gaps / 0.35) ** 2)) * np.outer(weights, weights)).sum(axis=(1, 2))
        cost += 3 * (towards @ spokes.T) ** 4 @ weights
    return views[np.argmin(cost)]


def bounds(scenes: Sequence[Scene], view: Array, line_height: float, model: float | Array) -> tuple[Array, Array]:
    """Return the least and the greatest (right, up) that the shapes, the labels' letters and the model reach.

    `model` is the model's atoms (n, 3), or the radius of one that lies at 0 0 0.
    """
    shapes = [shape for scene in scenes for part in scene.parts.values() for shape in part]
    points = [shape.points @ view[:2].T for shape in shapes if isinstance(shape, Line)]
    for label in (shape for shape in shapes if isinstance(shape, Label)):
        points.append(view[:2] @ label.position + np.outer((-1, 1), half_size(label, line_height)))
    points.append(model @ view[:2].T if isinstance(model, np.ndarray) else np.outer((-1, 1), (model, model)))
    every = np.vstack(points)
    return every.min(axis=0), every.max(axis=0)


def half_size(label: Label, line_height: float) -> tuple[float, float]:
    """Return half the width and half the height of a label, in the units of `line_height`."""
    lines = label.text.split("\n")
    return line_height * _LETTER_WIDTH * max(map(len, lines)) / 2, line_height * len(lines) / 2


def spread_labels(scene: Scene, view: Array, line_height: float) -> None:
    """Move each label off its own arrow's tip, and one that would cover a longer one to the nearest free place."""
    lines = (shape for part in scene.parts.values() for shape in part if isinstance(shape, Line))
    tips = {line.colour: line.points[-1] for line in lines if line.head and len(line.points) == _STRAIGHT}
    taken: list[tuple[float, float, float, float]] = []
    places = [
        (part, n, each) for part in scene.parts.values() for n, each in enumerate(part) if isinstance(each, Label)
    ]
    for part, n, label in sorted((place for place in places if place[2].text), key=lambda place: -len(place[2].text)):
        wide, high = half_size(label, line_height)
        if label.role is Role.ARROW and label.colour in tips:
            across, up = gap = view[:2] @ (label.position - tips[label.colour])
            if 0.05 < (clear := max(abs(across) / wide, abs(up) / high)) < 1:
                part[n] = label = label._replace(position=label.position + (1 / clear - 1) * gap @ view[:2])
        x, y = (view[:2] @ label.position).tolist()
        free = [(x, y)]
        if _covers(x, y, wide, high, taken):
            beside = [
                place
                for tx, ty, tw, th in taken
                for side in (-1.01, 1.01)
                for place in ((tx + side * (tw + wide), y), (x, ty + side * (th + high)))
            ]
            free = [place for place in beside if not _covers(place[0], place[1], wide, high, taken)]
            on_tips = [(float(view[0] @ tip), float(view[1] @ tip), 0.0, 0.0) for tip in tips.values()]
            free.sort(key=lambda at: (_covers(at[0], at[1], wide, high, on_tips), math.dist(at, (x, y))))
            part[n] = label._replace(position=label.position + np.subtract(free[0], (x, y)) @ view[:2])
        taken.append((*free[0], wide, high))


def move_labels_off(scene: Scene, view: Array, line_height: float, atoms: Array) -> None:
    """Move each label that would lie on the atoms (n, 3) or on a line outwards across the screen, until it is clear."""
    lines = [shape.points for part in scene.parts.values() for shape in part if isinstance(shape, Line)]
    on_lines = [np.linspace(points[:-1], points[1:], 1 + 24 // len(points)).reshape(-1, 3) for points in lines]
    obstacles = np.vstack([atoms[:: 1 + len(atoms) // _MOST_OBSTACLES], *on_lines, *lines])
    centre, distance = atoms.mean(axis=0), _CAMERA_DISTANCE * line_height / LINE_HEIGHT

    def in_perspective(points: Array) -> Array:
        seen = (points - centre) @ view.T
        return np.asarray(seen[..., :2] / np.maximum(1 - seen[..., 2:] / distance, 0.5))

    flat = in_perspective(obstacles)
    for part in scene.parts.values():
        for n, label in enumerate(part):
            if isinstance(label, Label) and label.role is not Role.AXIS_NAME:
                position, room = label.position, np.add(half_size(label, line_height), 0.3 * line_height)
                step = (
                    max(0.25 * line_height, 0.002 * float(np.ptp(flat)))
                    * unit(in_perspective(position) + 0.01 * line_height)
                    @ view[:2]
                )
                while (np.abs(flat - in_perspective(position)) < room).all(axis=1).any():
                    position = position + step
                part[n] = label._replace(position=position)


def _covers(x: float, y: float, wide: float, high: float, taken: list[tuple[float, float, float, float]]) -> bool:
    """Return whether a box overlaps any of those `taken`. Each is its centre, half its width and half its height."""
    return any(abs(x - tx) < wide + tw and abs(y - ty) < high + th for tx, ty, tw, th in taken)


def _labels(scene: Scene) -> list[Label]:
    return [shape for part in scene.parts.values() for shape in part if isinstance(shape, Label)]
