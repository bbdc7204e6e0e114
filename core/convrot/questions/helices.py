"""The helical symmetry of like chains: one screw motion that takes each chain to the next along a filament."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convrot.motion import Motion, Screw
from convrot.questions.like_chains import LikeChains
from convrot.questions.point_groups import LEAST_RISE, MISPLACED
from convrot.questions.superposing import chance_turn

_FEWEST_STEPS = 2  # any two chains are related by some screw motion, so it must repeat
_COVERED = 0.75  # of the chains, which must lie on the helix
_MOST_TRIED = 60  # motions of one chain onto others, those that rise least


class Helix(NamedTuple):
    step: Motion  # from each chain to the next
    screw: Screw  # of that step; its slide is positive if the helix is right-handed
    strands: list[list[int]]  # the chains that the step passes through, in order
    rmsd: float  # Å from perfect helical symmetry

    @property
    def steps(self) -> int:
        return sum(len(strand) - 1 for strand in self.strands)

    @property
    def chains(self) -> list[int]:
        return sorted(chain for strand in self.strands for chain in strand)


def find_helix(kind: LikeChains) -> Helix | None:
    """Return the helix of these chains, or None.

    Of the screw motions that fit, the one that relates the most chains has the smallest rise. Where a rotation axis
    leaves several of those, the one with the smallest twist is taken, as helical reconstruction programs do.
    """
    centres = kind.points.mean(axis=1)
    middle = int(np.linalg.norm(centres - centres.mean(axis=0), axis=1).argmin())
    guesses, flat = [], []
    for other in range(len(centres)):
        motion, rmsd = kind.superpose([middle], [other])
        # One pair of chains gives the axis of a small turn poorly, and with it the rise.
        screw, tolerance = motion.screw(centres[middle], no_turn=5.0), float(np.hypot(MISPLACED / 2, rmsd))
        if abs(screw.slide) > LEAST_RISE / 2:
            guesses.append((abs(screw.slide), other, motion, tolerance))
        elif other != middle:  # in a flat spiral, the next chain is the one that is turned least
            flat.append((screw.angle, other, motion, tolerance))
    tried = sorted(guesses)[:_MOST_TRIED] + (sorted(flat)[:2] if guesses else [])
    found = (_refine(kind, motion, tolerance) for _, _, motion, tolerance in tried)
    return min(filter(None, found), key=lambda helix: (-helix.steps, helix.screw.angle), default=None)


def _refine(kind: LikeChains, step: Motion, tolerance: float) -> Helix | None:
    """Fit the step to all the chains that it lays within `tolerance` Å of another. Return None if they are no helix."""
    following: dict[int, int] = {}
    for _ in range(4):
        nearest, distances = kind.nearest_after(step)
        before = following
        following = {n: int(nearest[n]) for n in np.flatnonzero(distances < tolerance).tolist() if nearest[n] != n}
        if not following or len(set(following.values())) < len(following):
            return None
        if following == before:
            break
        step, rmsd = kind.superpose(following, following.values())
    strands = _strands(following)
    on_strands = sum(map(len, strands))
    if on_strands < _COVERED * len(kind.names) or max(map(len, strands)) <= _FEWEST_STEPS:
        return None
    points = kind.points[[chain for strand in strands for chain in strand]].reshape(-1, 3)
    screw = step.screw(points.mean(axis=0), chance_turn(points, rmsd) / max(map(len, strands)) ** 0.5)
    climb = abs(screw.slide) * (max(map(len, strands)) - 1)  # from one end to the other
    if abs(screw.slide) < LEAST_RISE and climb < max(_FEWEST_STEPS * LEAST_RISE, 3 * rmsd):
        return None
    return Helix(step, screw, strands, _distance_from_helix(kind, strands, step))


def _strands(following: dict[int, int]) -> list[list[int]]:
    """Return the open paths through the chains. A closed ring has no first chain, and so gives none."""
    strands = [[first] for first in sorted(following.keys() - following.values())]
    for strand in strands:
        while strand[-1] in following:
            strand.append(following[strand[-1]])
    return strands


def _distance_from_helix(kind: LikeChains, strands: list[list[int]], step: Motion) -> float:
    """Return the r.m.s. distance, in Å, of the chains from their mean, once each is stepped back onto the first."""
    squares = []
    for strand in strands:
        back, copies = Motion.identity(), []
        for chain in strand:
            copies.append(back.apply(kind.points[chain]))
            back = step.inverse() @ back
        squares.append(((copies - np.mean(copies, axis=0)) ** 2).sum(axis=-1)[kind.present[strand]])
    return float(np.sqrt(np.concatenate(squares).mean()))
