"""The picture of a placed model: the colours of support, the words beside it, its clashes and its neighbours."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.scene.shapes import BLUE, GREY, ORANGE, Colour, Line, Scene, Shape, segment

# Vermilion and blue lie at the ends of the blue-yellow axis, which the common kinds of colour blindness keep.
UNSUPPORTED = Colour("vermilion", (0.87, 0.35, 0.02))
DOUBTFUL = Colour("pale", (0.88, 0.82, 0.68))
SUPPORTED = Colour("blue", (0.07, 0.49, 0.84))
UNJUDGED = Colour("lilac", (0.70, 0.60, 0.88))
CLASH = Colour("pink", (1.00, 0.20, 0.70))
MESH = Colour("grey", (0.47, 0.5, 0.54))
_RAMP = {0.1: UNSUPPORTED, 0.5: DOUBTFUL, 1.0: SUPPORTED}  # by support in σ
SUPPORT_LEGEND = [(SUPPORTED, "in density"), (DOUBTFUL, "doubtful"), (UNSUPPORTED, "not in density")]
VERDICT_COLOURS = {"fits": BLUE, "misplaced": ORANGE, "unclear": GREY, "": GREY}

_LONGEST_LINK = 8.0  # Å between P atoms; a longer step is a gap in the chain
_LONGEST_PEPTIDE = 4.5
_LONGEST_BOND = 1.9
_PIECES = 6  # of a residue's stretch of tube
_SPIKES = 1.1 * np.array([(1, 1, 1), (1, 1, -1), (1, -1, 1), (-1, 1, 1)])


class Caption(NamedTuple):
    """The words that stand in the view."""

    colour: Colour  # of the headline
    headline: str
    details: list[str]
    legend: list[tuple[Colour, str, str]]  # a colour, the sign that it is shown on, and what it means


def support_colour(sigmas: float) -> Colour:
    rgb = np.array([colour.rgb for colour in _RAMP.values()])
    red, green, blue = (float(np.interp(sigmas, list(_RAMP), part)) for part in rgb.T)
    return Colour(f"{sigmas:.1f}σ", (red, green, blue))


def clash_scene(points: Array) -> Scene:
    """Stars, which differ from the model in shape as well as in colour."""
    stars: list[Shape] = [segment(point - spike, point + spike, CLASH, 0.2) for point in points for spike in _SPIKES]
    return Scene({"stars": stars}, [(CLASH, "clash")] * len(points[:1]))


def traces_scene(traces: Sequence[Array]) -> Scene:
    shapes: list[Shape] = []
    for points in traces:
        gaps = np.flatnonzero(np.linalg.norm(np.diff(points, axis=0), axis=1) > _LONGEST_LINK) + 1
        shapes += [Line(piece, GREY, 0.12) for piece in np.split(points, gaps) if len(piece) > 1]
    return Scene({"traces": shapes}, [(GREY, "symmetry mates")])


def tube_scene(model: Any, colour: Colour | None, radius: float) -> Scene:
    """A gemmi model as a smooth tube, and its ligands as bonds. With no `colour`, B holds each residue's support."""
    shapes: list[Shape] = []
    for chain in model:
        runs: list[list[Any]] = []
        for residue in chain:
            guide = residue.find_atom("CA", "*") or residue.find_atom("P", "*")
            if guide and guide.element.name in ("C", "P"):
                reach = _LONGEST_LINK if guide.name == "P" else _LONGEST_PEPTIDE
                if not runs or runs[-1][-1][1].pos.dist(guide.pos) > reach:
                    runs.append([])
                runs[-1].append((residue, guide))
            else:
                shapes += _bonds(residue, colour, radius / 2)
        for run in runs:
            if len(run) == 1:
                shapes += _bonds(run[0][0], colour, radius / 2)
            else:
                stretches = _smooth(np.array([guide.pos.tolist() for _, guide in run]))
                shapes += [
                    Line(points, colour or support_colour(guide.b_iso), radius)
                    for points, (_, guide) in zip(stretches, run)
                ]
    return Scene({"tube": shapes}, [])


def _bonds(residue: Any, colour: Colour | None, radius: float) -> Iterator[Line]:
    points = [atom.pos.tolist() for atom in residue]
    for n, start in enumerate(points):
        for end in points[:n]:
            if math.dist(start, end) < _LONGEST_BOND:
                yield segment(np.array(start), np.array(end), colour or support_colour(residue[n].b_iso), radius)


def _smooth(guides: Array) -> list[Array]:
    """A Catmull-Rom spline through the points, cut into the stretch around each."""
    padded = np.vstack([guides[:1], guides, guides[-1:]])
    a, b, c, d = (padded[n : n + len(guides) - 1, None] for n in range(4))
    t = np.arange(_PIECES)[:, None] / _PIECES
    curve = b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2
    points = np.vstack([curve.reshape(-1, 3), guides[-1:]])
    middles = range(0, len(points), _PIECES)
    return [points[max(middle - _PIECES // 2, 0) : middle + _PIECES // 2 + 1] for middle in middles]
