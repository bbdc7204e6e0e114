"""The point group of like chains: the rotations that lay each of them on another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convrot.motion import Motion, angle_between
from convrot.questions.like_chains import Kind
from convrot.questions.measuring import superposition

MISPLACED = 3.0  # Å that chains may lie from their symmetric places, beyond how much they differ in shape
_UNLIKE = 6.0  # Å in all
_MISTURNED = 15.0  # degrees
_RISE = 0.5  # Å from each chain to the next, at which a ring is a helix
_SLIDE = 2.0  # Å, at which a pair is two steps of one
_LANDMARKS = 6

Shuffle = tuple[int, ...]  # the chain that each chain lands on


class Operator(NamedTuple):
    motion: Motion
    shuffles: tuple[Shuffle, ...]  # one for each kind
    rmsd: float


def point_group(kinds: list[Kind]) -> tuple[list[Operator], list[Kind]]:
    """The operators, the identity first, and the kinds that follow them. A kind that would leave none is left out."""
    for n, first in enumerate(kinds):
        group, following = _closed(_own_operators(first)), [first]
        if len(group) > 1:
            for kind in kinds[n + 1 :]:
                both = _closed([found for each in group if (found := _extended(each, kind))])
                if len(both) > 1:
                    group, following = both, [*following, kind]
            return group, following
    return [], []


def _own_operators(kind: Kind) -> list[Operator]:
    """The motions of the first chain onto each other one are the only candidates."""
    found = [Operator(Motion.identity(), (tuple(range(len(kind.names))),), 0.0)]
    for n in range(1, len(kind.names)):
        guess, _ = _fit(kind, [0], [n])
        shuffle = _shuffle(kind, guess)
        if shuffle and shuffle[0] == n:
            motion, _ = _fit(kind, range(len(shuffle)), shuffle)
            operator = _extended(Operator(motion, (), 0.0), kind)
            is_true_turn = angle_between(motion.rotation, np.eye(3)) > 180 / len(cycle(shuffle))
            is_own_turn = angle_between(motion.rotation, guess.rotation) < _MISTURNED
            if operator and operator.shuffles == (shuffle,) and is_true_turn and is_own_turn:
                if _is_helix(kind, shuffle, motion):
                    return found[:1]
                found.append(operator)
    return found


def _extended(operator: Operator, kind: Kind) -> Operator | None:
    """With this kind too, if it follows."""
    shuffle = _shuffle(kind, operator.motion)
    if not shuffle or (operator.shuffles and len(cycle(shuffle)) != len(cycle(operator.shuffles[0]))):
        return None
    both = kind.present & kind.present[list(shuffle)]
    squares = ((operator.motion.apply(kind.points) - kind.points[list(shuffle)]) ** 2).sum(axis=-1)
    rmsd = float(np.sqrt(squares[both].mean())) if both.any() else np.inf
    if rmsd > MISPLACED:
        in_shape = np.mean([_fit(kind, [n], [onto])[1] ** 2 for n, onto in enumerate(shuffle)])
        if rmsd > _UNLIKE or rmsd**2 > MISPLACED**2 + in_shape:
            return None
    return Operator(operator.motion, (*operator.shuffles, shuffle), max(rmsd, operator.rmsd))


def _fit(kind: Kind, chains: range | list[int], onto: Shuffle | list[int]) -> tuple[Motion, float]:
    both = kind.present[list(chains)] & kind.present[list(onto)]
    both = both if both.sum() >= 3 else np.ones_like(both)
    return superposition(kind.points[list(chains)][both], kind.points[list(onto)][both])


def _shuffle(kind: Kind, motion: Motion) -> Shuffle | None:
    """By a few points along each chain, since intertwined chains may have one centre. None if two land on one."""
    marks = kind.points[:, np.linspace(0, kind.points.shape[1] - 1, _LANDMARKS + 2).astype(int)[1:-1]]
    here, there = motion.apply(marks).reshape(len(marks), -1), marks.reshape(len(marks), -1)
    nearest = ((there**2).sum(axis=1) - 2 * here @ there.T).argmin(axis=1).tolist()
    return tuple(nearest) if len(set(nearest)) == len(nearest) else None


def cycle(shuffle: Shuffle) -> list[int]:
    """The chains that the first one passes through. Their number is the operator's order."""
    chains = [0]
    while shuffle[chains[-1]]:
        chains.append(shuffle[chains[-1]])
    return chains


def _is_helix(kind: Kind, shuffle: Shuffle, motion: Motion) -> bool:
    """A lock washer: every step round the ring slides alike along its own axis, but for the one at the seam."""
    ring, centre = cycle(shuffle), kind.points.mean(axis=(0, 1))
    whole = motion.screw(centre)
    if len(shuffle) == 2:
        return bool(abs(_fit(kind, [0], [1])[0].screw(centre).slide) > _SLIDE)
    if len(ring) < 3 or whole.angle > 1.5 * 360 / len(ring):
        return False
    screws = [_fit(kind, [n], [shuffle[n]])[0].screw(centre) for n in ring]
    slides = np.array([screw.slide * (screw.direction @ whole.direction) for screw in screws])
    rises = np.delete(slides, np.abs(slides).argmax())
    return bool(abs(rises.mean()) > max(_RISE, 3 * rises.std()))


def _closed(operators: list[Operator]) -> list[Operator]:
    """The largest group that the best-fitting operators generate without needing one that is not there."""
    by_shuffle = {each.shuffles[0]: each for each in operators}
    group = {operators[0].shuffles[0]} if operators else set()
    generators: list[Shuffle] = []
    for candidate in sorted(by_shuffle, key=lambda shuffle: (-len(cycle(shuffle)), by_shuffle[shuffle].rmsd)):
        if candidate not in group:
            grown = edge = set(group)
            while edge and grown <= by_shuffle.keys():
                edge = {tuple(a[n] for n in b) for a in (*generators, candidate) for b in edge} - grown
                grown = grown | edge
            if grown <= by_shuffle.keys():
                group, generators = grown, [*generators, candidate]
    return [each for each in operators if each.shuffles[0] in group]
