"""A picture as the screen shows it: the view that hides the least, its bounds, and labels that keep apart.

A view is a matrix whose rows are the screen's right, its up, and towards the user.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.scene.shapes import Label, Line, Scene

_LETTER_WIDTH = 0.62  # in heights of a line
_STRAIGHT = 3  # points of an arrow that is no arc


def clearest_view(scenes: Sequence[Scene], centre: Array) -> Array:
    """With z up and a little from above: where no arrow points at the user, and the arrows lie furthest apart."""
    azimuth, height = (np.radians(each).ravel() for each in np.meshgrid(np.arange(0, 360, 5), (12, 20, 28, 36)))
    towards = np.column_stack([np.cos(azimuth) * np.cos(height), np.sin(azimuth) * np.cos(height), np.sin(height)])
    right = np.column_stack([-np.sin(azimuth), np.cos(azimuth), 0 * azimuth])
    views = np.stack([right, np.cross(towards, right), towards], axis=1)
    cost = 0.3 * (1 - towards @ np.ones(3) / math.sqrt(3))  # between equals, the textbooks' view
    for scene in scenes:
        labels = [label for label in _labels(scene) if label.text]
        spokes = np.array([label.position - centre for label in labels])
        spokes /= np.linalg.norm(spokes, axis=1, keepdims=True)
        # Arrows with their angles matter most, then arcs, then the names of axes.
        weights = np.array([1.0 if "\n" in label.text else 0.4 if len(label.text) > 1 else 0.15 for label in labels])
        flat = spokes @ views[:, :2].swapaxes(1, 2)
        gaps = np.linalg.norm(flat[:, :, None] - flat[:, None], axis=-1)
        cost += (np.exp(-((gaps / 0.35) ** 2)) * np.outer(weights, weights)).sum(axis=(1, 2))
        cost += 3 * (towards @ spokes.T) ** 4 @ weights
    return views[np.argmin(cost)]


def bounds(scenes: Sequence[Scene], view: Array, line_height: float, least: float) -> tuple[Array, Array]:
    """The least and greatest right and up that anything reaches, with the labels' letters; and `least` all round."""
    shapes = [shape for scene in scenes for part in scene.parts.values() for shape in part]
    points = [shape.points @ view[:2].T for shape in shapes if isinstance(shape, Line)]
    for label in (shape for shape in shapes if isinstance(shape, Label)):
        points.append(view[:2] @ label.position + np.outer((-1, 1), half_size(label, line_height)))
    every = np.vstack([*points, (-least, -least), (least, least)])
    return every.min(axis=0), every.max(axis=0)


def half_size(label: Label, line_height: float) -> tuple[float, float]:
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
        if "\n" in label.text and label.colour in tips:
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


def _covers(x: float, y: float, wide: float, high: float, taken: list[tuple[float, float, float, float]]) -> bool:
    return any(abs(x - tx) < wide + tw and abs(y - ty) < high + th for tx, ty, tw, th in taken)


def _labels(scene: Scene) -> list[Label]:
    return [shape for part in scene.parts.values() for shape in part if isinstance(shape, Label)]
