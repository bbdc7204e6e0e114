"""A stand-in that is only drawn. It is no molecule, so no edit can go to it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import coot
import numpy as np

from convrot.motion import Motion
from convrot.scene.domains import smooth_trace
from convrot.scene.shapes import PALE, Colour, Line, Scene, Shape, moved
from convrot.text.residues import ResidueRange
from convrot_plugin.coot import files
from convrot_plugin.coot.drawing import Canvas
from convrot_plugin.coot.selections import Zone
from convrot_plugin.viewer import Look

_GUIDES = {"CA": 4.4, "P": 8.0}  # the atoms of a trace, and the longest step between two, in Å
_MOVING = Colour("pale cyan", (0.62, 0.95, 1.0))
_TUBE = 0.42  # Å
_BOND = 1.95  # Å
_FEW, _MANY = 400, 2500  # atoms that are drawn bond by bond; steps that can be redrawn while a slider moves


class Sketch:
    """A drawing of a model that can be shown in any pose, while the model itself stays as it is."""

    def __init__(self, canvas: Canvas, picture: str, zone: Zone, look: Look) -> None:
        self._canvas, self._picture, self._imol = canvas, picture, zone.imol
        self._shapes = sketch_of(zone, look)
        self._at_first = self._model_now()

    def pose(self, motion: Motion) -> None:
        self._canvas.draw(self._picture, Scene({"model": moved(self._shapes, motion)}, []))

    def is_stale(self) -> bool:
        return self._model_now() != self._at_first

    def _model_now(self) -> Any:
        """Return a few facts about the model that any edit is likely to change."""
        imol = self._imol
        return coot.is_valid_model_molecule(imol) and [
            coot.n_atoms(imol),
            *(coot.molecule_centre_internal(imol, axis) for axis in range(3)),
            coot.python_representation_kk(imol)[0][0][1][:1],
        ]

    def remove(self) -> None:
        self._canvas.erase(self._picture)


def coloured_trace(imol: int, state: int, parts: Sequence[tuple[Sequence[ResidueRange], Colour]]) -> list[Shape]:
    """Return a tube along the chains that hold these parts, in their colours. Other residues are pale grey."""
    colours = {
        (chain, number): colour
        for ranges, colour in parts
        for chain, first, last in ranges
        for number in range(first, last + 1)
    }
    chains = {chain for chain, _ in colours}
    residues = [
        (chain, number, points[0])
        for chain, own in coot.python_representation_kk(imol)[state - 1]
        for number, _, _, atoms in own
        if chain.strip() in chains and (points := [at for (name, _), _, at in atoms if name in (" CA ", " C4'")])
    ]
    shapes: list[Shape] = []
    start = 0
    for (chain, colour), run in groupby(
        residues, lambda each: (each[0], colours.get((each[0].strip(), each[1]), PALE))
    ):
        stop = start + len(list(run))
        joined = [point for own, _, point in residues[max(start - 1, 0) : stop] if own == chain]  # to the run before
        shapes += smooth_trace(np.array(joined), colour, _TUBE)
        start = stop
    return shapes


def sketch_of(zone: Zone, look: Look) -> list[Shape]:
    """Return a trace of the zone's main chain or, for a few atoms, their bonds."""
    """Return the lines of a sketch: the main chain's trace for a large zone, and the bonds for a small one."""
    sites = [site for site in files.first_model(zone.imol) if zone.holds(site)]
    guides = [site for site in sites if site.name in _GUIDES]
    colour, thickness = (PALE, 0.3) if look == "faint" else (_MOVING, 1.0)
    if len(sites) > _FEW and len(guides) > 10:
        points = np.array([site.point for site in guides])
        gaps = np.linalg.norm(np.diff(points, axis=0), axis=1) > [_GUIDES[site.name] for site in guides[1:]]
        step = 1 + len(points) // _MANY
        runs = (run[::step] for run in np.split(points, np.flatnonzero(gaps) + 1))
        return [Line(run, colour, 0.3 * thickness * step**0.5) for run in runs if len(run) > 1]
    points = np.array([site.point for site in sites[:_MANY]]).reshape(-1, 3)
    near = np.linalg.norm(points[:, None] - points, axis=2) < _BOND
    bonds = [points[pair] for pair in np.argwhere(np.triu(near, 1))]
    lone = [point + np.array([[-0.2, 0, 0], [0.2, 0, 0]]) for point in points[near.sum(axis=1) == 1]]
    return [Line(ends, colour, 0.13 * thickness) for ends in bonds + lone]
