"""Pictures around a placed model: the axis that it turned about, and its neighbours in the crystal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.scene.shapes import GREY, RED, Line, Scene, Shape
from convrot.scene.stage import MEDIUM, Stage

_LONGEST_LINK = 7.5  # Å between P atoms; a longer step is a gap in the chain


def axes_scene(placed: Sequence[tuple[Array, Array, float]]) -> Scene:
    """The axis l of each (rotation, centre, radius)."""
    shapes: list[Shape] = []
    for rotation, centre, radius in placed:
        *axis, kappa = from_matrix(rotation, "cosines").tolist()
        if kappa > 0.05:
            stage = Stage(centre, radius)
            shapes += (
                stage.turn_arrow(np.array(axis), kappa, f"l\nκ {kappa:.1f}°", RED, MEDIUM, through=True)
                + stage.labels()
            )
    return Scene({"l": shapes}, [(RED, "the axis l that the search model turned about")] * bool(shapes))


def traces_scene(traces: Sequence[Array]) -> Scene:
    shapes: list[Shape] = []
    for points in traces:
        gaps = np.flatnonzero(np.linalg.norm(np.diff(points, axis=0), axis=1) > _LONGEST_LINK) + 1
        shapes += [Line(piece, GREY, 0.22) for piece in np.split(points, gaps) if len(piece) > 1]
    return Scene({"traces": shapes}, [(GREY, "symmetry mates")])
