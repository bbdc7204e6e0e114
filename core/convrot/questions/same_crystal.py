"""Which placed solutions are the same crystal structure, under symmetry, lattice shifts and the allowed origins."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, collected_notes, note
from convrot.mr.equivalence import Equivalence, Relation
from convrot.mr.search_models import Copy, SearchModel
from convrot.mr.solutions import Solutions
from convrot.rotation_list import RotationList

SAME_CRYSTAL = 3.0  # Å r.m.s.
_FIRST_TRIED = 12  # solutions with the closest orientations; beyond them the nearest is far anyway


class _Solution(NamedTuple):
    rows: list[int]  # counted through all lists
    copies: list[Copy]
    kind: Any  # only solutions with the same models in the same space group can be the same
    source: int


class Partner(NamedTuple):
    """A row of the nearest solution, and how our copy is laid on it. The distance is that of all copies."""

    row: int
    relation: Relation


def same_crystals(
    lists: Sequence[RotationList], models: Sequence[SearchModel], crystal: Crystal
) -> tuple[list[Partner | None], list[list[int]]]:
    """Each row's partner, in another list if there are several; and the rows that are linked as one structure."""
    solutions = _placed(lists, models, crystal)
    partners: list[Partner | None] = [None] * sum(map(len, lists))
    links = [solution.rows for solution in solutions]
    for kind in {solution.kind for solution in solutions}:
        alike = [solution for solution in solutions if solution.kind == kind]
        same = Equivalence(crystal.cell, kind[0], free_origin=True)  # type: ignore[arg-type]
        rotations = np.array([[copy.motion.rotation for copy in each.copies] for each in alike])
        sources = np.array([each.source for each in alike])
        for n, own in enumerate(alike):
            turns = same.turn_squares(own.copies[0], rotations).min(axis=0).reshape(len(alike), -1).min(axis=1)
            least = np.sqrt(turns * len(own.copies[0].model.trace) / sum(len(copy.model.trace) for copy in own.copies))
            eligible = sources != own.source if len(lists) > 1 else np.arange(len(alike)) != n
            order = np.argsort(least, kind="stable")
            best = np.inf
            for rank, m in enumerate(order[eligible[order]].tolist()):
                if least[m] >= min(best, SAME_CRYSTAL if rank >= _FIRST_TRIED else np.inf):
                    break
                pairs = _matched(same, own, alike[m])
                if pairs[0].relation.distance < best:
                    best = pairs[0].relation.distance
                    for row, partner in zip(own.rows, pairs):
                        partners[row] = partner
            links += [
                [own.rows[0], alike[m].rows[0]]
                for m in np.flatnonzero(least[:n] <= SAME_CRYSTAL).tolist()
                if _matched(same, own, alike[m])[0].relation.distance <= SAME_CRYSTAL
            ]
    return partners, links


def _placed(lists: Sequence[RotationList], models: Sequence[SearchModel], crystal: Crystal) -> list[_Solution]:
    found, first = [], 0
    for source, rotations in enumerate(lists):
        own = rotations.crystal._replace(spacegroup=rotations.spacegroup or crystal.spacegroup, cell=crystal.cell)
        with collected_notes():  # a list need not use every model
            solutions = Solutions(rotations, models, own)
        for number, rows in solutions.rows.items():
            copies = solutions.copies(number)
            if any(copy.motion.is_bare for copy in copies):
                note("a rotation without a shift is no crystal structure, and gets no distance")
            else:
                kind = (solutions.groups[number], frozenset(Counter(copy.model for copy in copies).items()))
                found.append(_Solution([first + row for row in rows], copies, kind, source))
        first += len(rotations)
    if not found:
        raise ConvrotError("none of these rotations has a shift, so a model adds nothing: leave it out")
    if len({solution.kind for solution in found}) > 1:
        note("only solutions with the same copies in the same space group are given a distance")
    return found


def _matched(same: Equivalence, own: _Solution, other: _Solution) -> list[Partner]:
    """All copies share one origin, and each may take its own operator and any like copy of the other."""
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
