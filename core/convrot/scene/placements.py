"""The picture of a placed model: the colours of support and of maps, its caption, clashes, neighbours and axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.scene.shapes import BLUE, GREY, ORANGE, RED, Colour, Line, Scene, Shape, segment
from convrot.scene.stage import MEDIUM, Stage, extent

# Vermilion and blue lie at the ends of the blue-yellow axis, which the common kinds of colour blindness keep.
UNSUPPORTED = Colour("vermilion", (0.93, 0.38, 0.03))
DOUBTFUL = Colour("pale", (0.88, 0.82, 0.68))
SUPPORTED = Colour("blue", (0.08, 0.58, 0.95))  # lighter than a map's blue
UNJUDGED = Colour("lilac", (0.70, 0.60, 0.88))
CLASH = Colour("pink", (1.00, 0.20, 0.70))
OMIT_MESH = Colour("grey", (0.52, 0.54, 0.58))
MAP_MESH = Colour("dark blue", (0.30, 0.36, 0.86))
POSITIVE_MESH = Colour("green", (0.15, 0.75, 0.2))
NEGATIVE_MESH = Colour("red", (0.85, 0.15, 0.15))
SUPPORT_LEGEND = [(SUPPORTED, "in density"), (DOUBTFUL, "doubtful"), (UNSUPPORTED, "not in density")]
MODEL_COLOURS = [SUPPORTED, DOUBTFUL, UNSUPPORTED, UNJUDGED, GREY]  # all that a residue can have
VERDICT_COLOURS = {"fits": BLUE, "misplaced": ORANGE, "unclear": GREY, "": GREY}

_DOUBTFUL_FROM, _DOUBTFUL_TO = 0.4, 0.6  # σ, around the limit for `supported`
_LONGEST_LINK = 8.0  # Å between P atoms; a longer step is a gap in the chain
_SPIKES = 0.75 * np.array([(1, 1, 1), (1, 1, -1), (1, -1, 1), (-1, 1, 1)])


class Caption(NamedTuple):
    """The words that stand in the view."""

    colour: Colour  # of the headline
    headline: str
    details: list[str]
    legend: list[tuple[Colour, str, str]]  # a colour, the sign that it is shown on, and what it means


def support_colour(sigmas: float) -> Colour:
    """Return the colour of a residue that has this much support."""
    return UNSUPPORTED if sigmas < _DOUBTFUL_FROM else DOUBTFUL if sigmas < _DOUBTFUL_TO else SUPPORTED


def clash_scene(points: Array) -> Scene:
    """Draw stars at (n, 3) points. They differ from the model in shape as well as in colour."""
    stars: list[Shape] = [segment(point - spike, point + spike, CLASH, 0.13) for point in points for spike in _SPIKES]
    return Scene({"stars": stars}, [(CLASH, "clash")] if stars else [])


def traces_scene(traces: Sequence[Array]) -> Scene:
    """Draw the symmetry mates, each from its (n, 3) Cα or P atoms."""
    shapes: list[Shape] = []
    for points in traces:
        gaps = np.flatnonzero(np.linalg.norm(np.diff(points, axis=0), axis=1) > _LONGEST_LINK) + 1
        shapes += [Line(piece, GREY, 0.12) for piece in np.split(points, gaps) if len(piece) > 1]
    return Scene({"traces": shapes}, [(GREY, "symmetry mates")])


def axis_scene(copies: Sequence[tuple[Array, Array]]) -> Scene:
    """Draw the axis l that each search model turned about. A copy is its (3, 3) rotation and its (n, 3) trace."""
    shapes: list[Shape] = []
    for rotation, trace in copies:
        *axis, kappa = from_matrix(rotation, "cosines").tolist()
        if kappa > 0.05:
            stage = Stage(*extent(trace))
            shapes += stage.turn_arrow(np.array(axis), kappa, f"axis l\nκ {kappa:.1f}°", RED, MEDIUM, through=True)
            shapes += stage.labels()
    return Scene({"l": shapes}, [(RED, "axis l")] if shapes else [])
