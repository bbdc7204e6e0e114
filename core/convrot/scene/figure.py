"""The built-in shape, for when nothing is loaded: a letter F with a foot, which no turn or mirror leaves alike."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.scene.shapes import Colour, Line, Shape

_STROKES = (
    [(0.45, -0.25, -0.6), (0, -0.25, -0.6), (0, -0.25, 0.62), (0, 0.5, 0.62)],
    [(0, -0.25, 0.08), (0, 0.25, 0.08)],
)


def built_in_shape(centre: Array, radius: float, colour: Colour, thickness: float) -> list[Shape]:
    """Return the letter's strokes. It reads correctly from the tip of x, with z up."""
    return [Line(centre + radius * np.array(stroke), colour, thickness * radius) for stroke in _STROKES]
