"""Which placed solutions are the same crystal structure, under symmetry, lattice shifts and the allowed origins."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, IntArray
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, collected_notes, note
from convrot.mr.models.search_models import Copy, SearchModel
from convrot.mr.solutions import Solutions
from convrot.mr.symmetry.equivalence import Equivalence, Relation
from convrot.rotation_list import RotationList

SAME_CRYSTAL = 3.0  # Å r.m.s.
_ROUNDING = 1e-4  # Å
_FIRST_TRIED = 12  # solutions with the closest orientations; beyond them the nearest is far anyway


class _Solution(NamedTuple):
    rows: list[int]  # counted through all lists
    copies: list[Copy]
    spacegroup: str
    source: int  # which list it came from

    @property
    def contents(self) -> Hashable:
        """What two solutions must share to be the same: the space group, and so many copies of each model."""
        return self.spacegroup, frozenset(Counter(copy.model for copy in self.copies).items())


class Partner(NamedTuple):
    """A row of the nearest solution, and how our copy is laid on it. The distance is that of all copies."""

    row: int
    relation: Relation


def same_crystals(
    lists: Sequence[RotationList],
    models: Sequence[SearchModel],
    crystal: Crystal,
    progress: Callable[[float], None] | None = None,
) -> tuple[list[Partner | None], IntArray]:
    """Return each row's partner, in another list if there are several; and a number that one structure's rows share."""
    assert crystal.cell is not None
    solutions = _placed(lists, models, crystal)
    partners: list[Partner | None] = [None] * sum(map(len, lists))
    structures, done = np.arange(len(partners)), 0
    by_contents: dict[Hashable, list[_Solution]] = {}
    for solution in solutions:
        by_contents.setdefault(solution.contents, []).append(solution)
        structures[solution.rows] = solution.rows[0]
    if len(by_contents) > 1:
        note("only solutions with the same copies in the same space group are given a distance")
    for alike in by_contents.values():
        search = _Search(alike, Equivalence(crystal.cell, alike[0].spacegroup, free_origin=True))
        for n, own in enumerate(alike):
            eligible = search.sources != own.source if len(lists) > 1 else np.arange(len(alike)) != n
            bounds = search.lower_bounds(own, eligible)
            for row, partner in zip(own.rows, search.nearest(own, np.where(eligible, bounds, np.inf))):
                partners[row] = partner
            search.link(own, np.flatnonzero(bounds[:n] <= SAME_CRYSTAL), structures)
            done += 1
            if progress:
                progress(done / len(solutions))
    return partners, structures


class _Search:
    """Solutions with the same contents. One copy of each bounds their distances, so that few are compared in full."""

    def __init__(self, solutions: list[_Solution], equivalence: Equivalence) -> None:
        self._solutions, self._equivalence = solutions, equivalence
        self._model = model = solutions[0].copies[0].model
        self._share = len(model.trace) / sum(len(copy.model.trace) for copy in solutions[0].copies)
        motions = [copy.motion for each in solutions for copy in each.copies if copy.model is model]
        self._rotations, middle = np.array([motion.rotation for motion in motions]), model.trace.mean(axis=0)
        self._centres = np.array([motion.apply(middle) for motion in motions])
        self._owners = np.arange(len(solutions)).repeat(len(motions) // len(solutions))
        self._first_rows = np.array([each.rows[0] for each in solutions])
        self.sources = np.array([each.source for each in solutions])

    def lower_bounds(self, own: _Solution, eligible: BoolArray) -> Array:
        """Return a distance in Å that each solution is at least away; infinity where the orientations are far apart."""
        copy = next(copy for copy in own.copies if copy.model is self._model)
        turns = self._share * self._equivalence.turn_squares(copy, self._rotations)  # (operators, copies)
        least = turns.min(axis=0)
        of_eligible = least[eligible[self._owners]]
        rank = min(_FIRST_TRIED * len(self._owners) // len(self._solutions), len(of_eligible)) - 1
        reach = max(SAME_CRYSTAL**2, np.partition(of_eligible, rank)[rank] if rank >= 0 else 0)
        near = np.flatnonzero(least <= reach)
        turns, squares = turns[:, near], np.full(len(self._solutions), np.inf)

        def include(wanted: BoolArray) -> None:
            operators, columns = np.nonzero(wanted)
            shifts = self._equivalence.shift_squares(copy, operators, self._centres[near[columns]])
            np.minimum.at(squares, self._owners[near[columns]], turns[wanted] + self._share * shifts)

        # The best-turned mates come first. Of the others, only those can matter whose turn alone is not too far.
        is_best = turns == least[near]
        include(is_best)
        limit = max(SAME_CRYSTAL**2, squares[eligible].min(initial=np.inf)) if len(own.copies) == 1 else np.inf
        if (others := ~is_best & (turns <= limit)).any():
            include(others)
        return np.sqrt(squares)

    def nearest(self, own: _Solution, bounds: Array) -> list[Partner]:
        """Return the partner of each copy in the nearest solution that has a finite bound; nothing if none has."""
        best: list[Partner] = []
        candidates = np.flatnonzero(np.isfinite(bounds))
        for n in candidates[np.argsort(bounds[candidates], kind="stable")].tolist():
            if best and bounds[n] >= best[0].relation.distance - _ROUNDING:
                break
            partners = _match_copies(self._equivalence, own, self._solutions[n])
            if not best or partners[0].relation.distance < best[0].relation.distance:
                best = partners
        return best

    def link(self, own: _Solution, candidates: IntArray, structures: IntArray) -> None:
        """Give the number of this solution's structure to each candidate that is the same, and to all of its kind."""
        while len(candidates := candidates[structures[self._first_rows[candidates]] != structures[own.rows[0]]]):
            other, candidates = self._solutions[candidates[0]], candidates[1:]
            if _match_copies(self._equivalence, own, other)[0].relation.distance <= SAME_CRYSTAL:
                structures[structures == structures[other.rows[0]]] = structures[own.rows[0]]


def _placed(lists: Sequence[RotationList], models: Sequence[SearchModel], crystal: Crystal) -> list[_Solution]:
    found, first = [], 0
    for source, rotations in enumerate(lists):
        own = rotations.crystal._replace(spacegroup=rotations.spacegroup or crystal.spacegroup, cell=crystal.cell)
        with collected_notes():  # a list need not use every model
            solutions = Solutions(rotations, models, own)
        for number, rows in solutions.rows.items():
            copies = solutions.copies(number)
            if any(copy.motion.is_rotation_only for copy in copies):
                note("a rotation without a shift is no crystal structure, and gets no distance")
            else:
                found.append(
                    _Solution([first + row for row in rows], copies, solutions.groups[number] or "P 1", source)
                )
        first += len(rotations)
    if not found:
        raise ConvrotError("none of these rotations has a shift, so a model adds nothing: leave it out")
    return found


def _match_copies(same: Equivalence, own: _Solution, other: _Solution) -> list[Partner]:
    """Return the partner of each copy. All share one origin, but each may take its own operator and any like copy."""
    first, weights = own.copies[0], [len(copy.model.trace) for copy in own.copies]
    options = []
    for anchor in (copy for copy in other.copies if copy.model is first.model):
        origin = same.relation(first, anchor.motion).origin
        free, pairs = dict(zip(other.rows, other.copies)), []
        for copy in own.copies:
            like = {
                row: same.relation(copy, each.motion, origin) for row, each in free.items() if each.model is copy.model
            }
            row = min(like, key=lambda row: like[row].distance)
            pairs.append(Partner(row, like[row]))
            del free[row]
        distance = float(np.sqrt(np.average([pair.relation.distance**2 for pair in pairs], weights=weights)))
        options.append([pair._replace(relation=pair.relation._replace(distance=distance)) for pair in pairs])
    return min(options, key=lambda pairs: pairs[0].relation.distance)
