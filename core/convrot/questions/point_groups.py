"""The point group of like chains: the rotations that lay each of them on another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convrot.motion import Motion, angle_between
from convrot.questions.like_chains import LikeChains

MISPLACED = 3.0  # Å that chains may lie from their symmetric places, beyond how much they differ in shape
LEAST_RISE = 0.5  # Å from each chain to the next, at which a ring is a helix
_UNLIKE = 6.0  # Å in all
_MISTURNED = 15.0  # degrees
_SLIDE = 2.0  # Å, at which a pair of chains is two steps of a helix

Permutation = tuple[int, ...]  # the chain that each chain lands on


class Operator(NamedTuple):
    motion: Motion
    permutations: tuple[Permutation, ...]  # one for each kind of chain
    rmsd: float

    @property
    def order(self) -> int:
        return len(cycle(self.permutations[0]))


def point_group(kinds: list[LikeChains]) -> tuple[list[Operator], list[LikeChains]]:
    """Return the operators, the identity first, and the kinds of chain that follow them.

    A kind that shares no operator with the larger ones is left out.
    """
    for n, first in enumerate(kinds):
        group, following = _largest_group(_operators_of(first)), [first]
        if len(group) > 1:
            for kind in kinds[n + 1 :]:
                shared = _largest_group([found for each in group if (found := _extended_to(each, kind))])
                if len(shared) > 1:
                    group, following = shared, [*following, kind]
            return group, following
    return [], []


def _operators_of(kind: LikeChains) -> list[Operator]:
    """Return the symmetry operators of one kind. The only candidates are the motions of its first chain onto others."""
    found = [Operator(Motion.identity(), (tuple(range(len(kind.names))),), 0.0)]
    for n in range(1, len(kind.names)):
        guess, _ = kind.superpose([0], [n])
        permutation = _permutation(kind, guess)
        if permutation and permutation[0] == n:
            motion, _ = kind.superpose(range(len(permutation)), permutation)
            operator = _extended_to(Operator(motion, (), 0.0), kind)
            is_true_turn = angle_between(motion.rotation, np.eye(3)) > 180 / len(cycle(permutation))
            is_own_turn = angle_between(motion.rotation, guess.rotation) < _MISTURNED
            if operator and operator.permutations == (permutation,) and is_true_turn and is_own_turn:
                if _is_lock_washer(kind, permutation, motion):
                    return found[:1]
                found.append(operator)
    return found


def _extended_to(operator: Operator, kind: LikeChains) -> Operator | None:
    """Return the operator with its permutation of this kind too, or None if these chains do not follow it."""
    permutation = _permutation(kind, operator.motion)
    if not permutation or (operator.permutations and len(cycle(permutation)) != operator.order):
        return None
    both = kind.present & kind.present[list(permutation)]
    squares = ((operator.motion.apply(kind.points) - kind.points[list(permutation)]) ** 2).sum(axis=-1)
    rmsd = float(np.sqrt(squares[both].mean())) if both.any() else np.inf
    if rmsd > MISPLACED:
        in_shape = np.mean([kind.superpose([n], [onto])[1] ** 2 for n, onto in enumerate(permutation)])
        if rmsd > _UNLIKE or rmsd**2 > MISPLACED**2 + in_shape:
            return None
    return Operator(operator.motion, (*operator.permutations, permutation), max(rmsd, operator.rmsd))


def _permutation(kind: LikeChains, motion: Motion) -> Permutation | None:
    """Return the chain that each one lands nearest to, or None if two land on the same."""
    nearest = kind.nearest_after(motion)[0].tolist()
    return tuple(nearest) if len(set(nearest)) == len(nearest) else None


def cycle(permutation: Permutation) -> list[int]:
    """Return the chains that the first one passes through. Their number is the operator's order."""
    chains = [0]
    while permutation[chains[-1]]:
        chains.append(permutation[chains[-1]])
    return chains


def _is_lock_washer(kind: LikeChains, permutation: Permutation, motion: Motion) -> bool:
    """Return whether a ring is one turn of a helix: every step round it rises alike, but for the one at the seam."""
    ring, centre = cycle(permutation), kind.points.mean(axis=(0, 1))
    whole = motion.screw(centre)
    if len(permutation) == 2:
        return bool(abs(kind.superpose([0], [1])[0].screw(centre).slide) > _SLIDE)
    if len(ring) < 3 or whole.angle > 1.5 * 360 / len(ring):
        return False
    screws = [kind.superpose([n], [permutation[n]])[0].screw(centre) for n in ring]
    slides = np.array([screw.slide * (screw.direction @ whole.direction) for screw in screws])
    rises = np.delete(slides, np.abs(slides).argmax())
    return bool(abs(rises.mean()) > max(LEAST_RISE, 3 * rises.std()))


def _largest_group(operators: list[Operator]) -> list[Operator]:
    """Return the largest group that the best-fitting operators generate without needing one that is not there."""
    known = {each.permutations[0]: each for each in operators}
    group = {operators[0].permutations[0]} if operators else set()
    generators: list[Permutation] = []
    for candidate in sorted(known, key=lambda each: (-known[each].order, known[each].rmsd)):
        if candidate not in group:
            grown = newest = set(group)
            while newest and grown <= known.keys():
                newest = {tuple(a[n] for n in b) for a in (*generators, candidate) for b in newest} - grown
                grown = grown | newest
            if grown <= known.keys():
                group, generators = grown, [*generators, candidate]
    return [each for each in operators if each.permutations[0] in group]
