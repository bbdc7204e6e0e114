"""Pictures of what was found: a screw axis, self-rotation axes, and the traces of a crystal's neighbours."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.motion import Screw
from convrot.scene.shapes import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Label, Line, Scene, Shape, segment
from convrot.scene.stage import MEDIUM, THICK, THIN, Stage

_KAPPA_CLASSES = (
    (150, BLUE, "κ over 150°"),
    (105, ORANGE, "κ 105 to 150°"),
    (75, GREEN, "κ 75 to 105°"),
    (0.5, PURPLE, "κ under 75°"),
)
_MOST_AXES = 200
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


def screw_scene(screw: Screw, radius: float) -> Scene:
    text = f"κ {screw.angle:.1f}°, slide {round(screw.slide, 1) + 0.0:.1f} Å"
    stage = Stage(screw.point, radius)
    shapes = stage.turn_arrow(screw.direction, screw.angle, text.replace(", ", "\n"), RED, THICK, through=True)
    return Scene({"l": shapes + stage.labels()}, [(RED, f"the screw axis, {text}")])


def self_rotation_scene(matrices: Array, labels: Sequence[str], centre: Array, radius: float) -> Scene:
    """Every axis through one point, with a part for each class of κ."""
    stage = Stage(centre, radius)
    scene = Scene({"axes": stage.triad(np.eye(3), ("x", "y", "z"), reach=1.75)}, [(GREY, "the fixed axes x, y, z")])
    cosines = from_matrix(matrices[:_MOST_AXES], "cosines")
    unused = np.ones(len(cosines), bool)
    for lowest, colour, meaning in _KAPPA_CLASSES:
        rows = np.flatnonzero(unused & (cosines[:, 3] > lowest))
        unused[rows] = False
        shapes = scene.parts.setdefault(f"kappa_over_{lowest:.0f}", [])
        for row in rows.tolist():
            axis = cosines[row, :3]
            shapes.append(segment(stage.at(axis, -1.3), stage.at(axis, 1.3), colour, 1.3 * THIN * radius))
            shapes.append(Label(stage.at(axis, 1.4), labels[row], colour))
        scene.legend.extend([(colour, meaning)] * bool(shapes))
    if len(matrices) > _MOST_AXES:
        scene.legend.append((GREY, f"only the first {_MOST_AXES} peaks are drawn"))
    return scene


def traces_scene(traces: Sequence[Array]) -> Scene:
    shapes: list[Shape] = []
    for points in traces:
        gaps = np.flatnonzero(np.linalg.norm(np.diff(points, axis=0), axis=1) > _LONGEST_LINK) + 1
        shapes += [Line(piece, GREY, 0.22) for piece in np.split(points, gaps) if len(piece) > 1]
    return Scene({"traces": shapes}, [(GREY, "symmetry mates")])
