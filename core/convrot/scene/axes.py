"""Pictures of what was found: a screw axis, and self-rotation axes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.motion import Screw
from convrot.scene.shapes import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Label, Scene, segment
from convrot.scene.stage import THICK, THIN, Stage

_KAPPA_CLASSES = (
    (150, BLUE, "κ over 150°"),
    (105, ORANGE, "κ 105 to 150°"),
    (75, GREEN, "κ 75 to 105°"),
    (0.5, PURPLE, "κ under 75°"),
)
_MOST_AXES = 200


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
