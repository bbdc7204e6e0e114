"""The picture of a hinge motion: each domain's axis, an arc with its angle, and where the domain ends up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, unit
from convrot.motion import Screw
from convrot.scene.axes import shift_arrow
from convrot.scene.shapes import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    Colour,
    Label,
    Line,
    Scene,
    Shape,
    arc,
    arrow,
    perpendicular,
    segment,
    swept,
)
from convrot.scene.stage import MEDIUM, THIN, extent

HELD_COLOUR = Colour("pale blue", (0.52, 0.68, 0.90))
_MOVING_COLOURS = (ORANGE, GREEN, PURPLE, RED, BLUE)
_MOST_DRAWN = 10  # moving domains that get an axis and an arc
_LONGEST_STEP = 8.0  # Å between neighbouring Cα or C4' atoms; a longer one is a gap in the chain
_GHOST_RADIUS = 0.13  # Å
_MOST_GHOST_ATOMS = 3000
_ARC_GAP = 0.14  # from the domain's outer edge, in radii of the molecule
_CENTRED = 0.25  # of a domain's width: with its centre so near the axis, it spins and does not swing
_STACKED = 0.9  # the cosine between a domain's axis and its direction from the held part
_NOTABLE_SLIDE = 2.0  # Å


class DomainMotion(NamedTuple):
    name: str  # for the legend
    screw: Screw
    start: Array  # (n, 3): its Cα atoms, in the order of the chain
    end: Array  # (n, 3): the same in the other conformation


def domain_colour(index: int) -> Colour:
    """Return the colour of a moving domain, counted from 0."""
    return _MOVING_COLOURS[index % len(_MOVING_COLOURS)]


def domains_scene(held: Array, held_name: str, moving: Sequence[DomainMotion], view: Array) -> Scene:
    """Draw the motion of each moving domain for this `view`. `held` (n, 3) has the Cα atoms of the part that stays."""
    radius = extent(np.vstack([held, *(each.start for each in moving)]))[1]
    scene = Scene({"axes": [], "arcs": [], "other_conformation": []}, [(HELD_COLOUR, held_name)])
    for index, domain in enumerate(moving[:_MOST_DRAWN]):
        colour, screw = domain_colour(index), domain.screw
        if screw.angle:
            axis, dial = _axis_and_arc(domain, held, colour, radius, view)
            scene.parts["axes"] += axis
            scene.parts["arcs"] += dial
            scene.legend.append((colour, f"{domain.name}, which turns by {screw.angle:.1f}° about the arrow"))
        else:
            scene.parts["arcs"] += shift_arrow(screw, domain.start.mean(axis=0), radius, colour)
            scene.legend.append((colour, f"{domain.name}, which shifts by {screw.slide:.1f} Å and does not turn"))
        if len(domain.end) <= _MOST_GHOST_ATOMS:
            scene.parts["other_conformation"] += smooth_trace(domain.end, _paler(colour), _GHOST_RADIUS)
    return scene


def _axis_and_arc(
    domain: DomainMotion, held: Array, colour: Colour, radius: float, view: Array
) -> tuple[list[Shape], list[Shape]]:
    """The arc follows the domain's centre, but outside its atoms, where nothing hides it."""
    direction, point, angle, slide = domain.screw
    heights = (domain.start - point) @ direction
    across = domain.start - point - np.outer(heights, direction)
    middle, width = across.mean(axis=0), float(np.linalg.norm(across, axis=1).max())
    height, reach = heights.mean(), max(np.ptp(heights) / 2 + 0.4 * radius, 0.9 * radius)
    ends = [height - reach, height + reach]
    if np.linalg.norm(middle) > _CENTRED * width:
        spoke = unit(middle) * (width + _ARC_GAP * radius)
    else:  # it spins about a line through itself, so the arc goes beyond its free end
        held_heights = (held - point) @ direction
        is_above = height > held_heights.mean()
        height = heights.max() + _ARC_GAP * radius if is_above else heights.min() - _ARC_GAP * radius
        every = np.concatenate([heights, held_heights, [height]])
        ends = [every.min() - 0.25 * radius, every.max() + 0.25 * radius]
        upwards = view[1] - direction * (direction @ view[1])
        upwards = unit(upwards) if np.linalg.norm(upwards) > 0.1 else perpendicular(direction)
        (spoke,) = swept(direction, upwards * width, np.array([-angle / 2]))
    hub = point + height * direction
    first, halfway, last = swept(direction, spoke, np.array([0, angle / 2, angle]))
    text = f"{angle:.1f}°" if abs(slide) < _NOTABLE_SLIDE else f"{angle:.1f}°\nslide {slide:.1f} Å"
    axis = arrow(point + ends[0] * direction, point + ends[1] * direction, colour, MEDIUM * radius)
    return [axis], [
        arc(hub, direction, spoke, angle, colour, 1.3 * MEDIUM * radius),
        *(segment(hub, hub + 1.04 * end, colour, 0.8 * THIN * radius) for end in (first, last)),
        Label(hub + halfway + unit(halfway) * 0.15 * radius, text, colour),
    ]


def _paler(colour: Colour) -> Colour:
    red, green, blue = (0.5 + 0.5 * part for part in colour.rgb)
    return Colour(f"pale {colour.name}", (red, green, blue))


def smooth_trace(points: Array, colour: Colour, thickness: float) -> list[Shape]:
    """Return a tube along Cα atoms (n, 3), with its corners rounded, and broken where the chain has a gap."""
    gaps = np.flatnonzero(np.linalg.norm(np.diff(points, axis=0), axis=1) > _LONGEST_STEP) + 1
    tubes: list[Shape] = []
    for run in np.split(points, gaps):
        if len(run) > 1:
            for _ in range(2):  # the four-point scheme: a curve that passes through the atoms
                padded = np.vstack([2 * run[0] - run[1], run, 2 * run[-1] - run[-2]])
                between = (9 * (padded[1:-2] + padded[2:-1]) - padded[:-3] - padded[3:]) / 16
                run = np.insert(run, np.arange(1, len(run)), between, axis=0)
            tubes.append(Line(run, colour, thickness))
    return tubes


def view_of_hinges(held: Array, moving: Sequence[DomainMotion]) -> Array:
    """Return the view (rows: right, up, towards the user) that shows the arcs open and the domains side by side."""
    count = 400
    height = 1 - (2 * np.arange(count) + 1) / count
    azimuth = np.pi * (3 - 5**0.5) * np.arange(count)  # the golden angle spreads them evenly over the sphere
    towards = np.column_stack([np.cos(azimuth), np.sin(azimuth), height])
    towards[:, :2] *= np.sqrt(1 - height**2)[:, None]
    cost, centre = np.zeros(count), held.mean(axis=0)
    offsets = [each.start.mean(axis=0) - centre + 1e-6 for each in moving[:_MOST_DRAWN]]
    for rank, (domain, offset) in enumerate(zip(moving, offsets)):
        # At 40° from the line of sight, both the axis and the arc around it can be seen.
        obliqueness = np.abs(towards @ domain.screw.direction) - np.cos(np.radians(40))
        own_cost = 2 * obliqueness**2 + (towards @ unit(offset)) ** 2
        if abs(unit(offset) @ domain.screw.direction) > _STACKED:  # it spins on top of the held part: look down on it
            own_cost = 2 * (towards @ unit(offset) - 0.55) ** 2
        cost += own_cost / (1 + rank / 2)
    best = towards[cost.argmin()]
    up = sum(map(unit, offsets), start=0.01 * perpendicular(best))
    up = unit(up - best * (up @ best))
    return np.array([np.cross(up, best), up, best])
