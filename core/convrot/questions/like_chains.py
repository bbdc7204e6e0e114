"""The chains of a model, sorted into kinds of like chains, with the same residues side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, IntArray
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi
from convrot.questions.matching import ChainSequence, align, main_chain
from convrot.questions.superposing import superposition

_SHORTEST = 4  # residues
_ALIKE = 0.8  # sequence identity
_OVERLAP = 0.5  # of the longer chain
_APART = 3.0  # Å between the centres of two models that are parts of an assembly, and no ensemble
_LANDMARKS = 6


class Trace(NamedTuple):
    """The Cα or C4' atoms of one chain."""

    name: str
    sequence: ChainSequence
    points: Array  # (residues, 3)


class LikeChains(NamedTuple):
    """Chains of one kind. Where one lacks a residue, `points` has that of the longest chain, superposed on it."""

    names: list[str]
    points: Array  # (chains, residues, 3)
    present: BoolArray  # (chains, residues)

    def superpose(self, chains: Iterable[int], onto: Iterable[int]) -> tuple[Motion, float]:
        """Return the one motion that lays each of `chains` best on its partner in `onto`, and the r.m.s.d. in Å."""
        chains, onto = list(chains), list(onto)
        both = self.present[chains] & self.present[onto]
        if both.sum() < 3:
            both = np.ones_like(both)
        return superposition(self.points[chains][both], self.points[onto][both])

    def nearest_after(self, motion: Motion) -> tuple[IntArray, Array]:
        """Return the chain that the motion lays each chain nearest to, and the r.m.s. distance from it in Å.

        A few points along each chain are compared, since intertwined chains may share one centre.
        """
        marks = self.points[:, np.linspace(0, self.points.shape[1] - 1, _LANDMARKS + 2).astype(int)[1:-1]]
        here, there = motion.apply(marks).reshape(len(marks), -1), marks.reshape(len(marks), -1)
        nearest = ((there**2).sum(axis=1) - 2 * here @ there.T).argmin(axis=1)
        return nearest, np.sqrt(((here - there[nearest]) ** 2).sum(axis=1) / _LANDMARKS)


def traces_of(structures: Iterable[gemmi.Structure]) -> list[Trace]:
    """Return every chain. An assembly's file may hold its copies as models; of an ensemble only the first counts."""
    traces: list[Trace] = []
    for structure in structures:
        first = _traces(structure[0], "")
        traces += first
        for n, model in list(enumerate(structure, 1))[1:]:
            more = _traces(model, f"#{n}")
            if not (first and more and np.linalg.norm(more[0].points.mean(0) - first[0].points.mean(0)) > _APART):
                break
            traces += more
    return traces


def _traces(model: gemmi.Model, suffix: str) -> list[Trace]:
    chains: dict[tuple[str, str], list[tuple[str, tuple[int, str], list[float]]]] = {}
    for chain in model:
        for residue, position in main_chain(chain):
            number = residue.seqid.num or 0, residue.seqid.icode
            chains.setdefault((chain.name, residue.segment), []).append((residue.name, number, position.tolist()))
    traces = []
    for (name, segment), residues in chains.items():
        names, numbers, points = zip(*residues)
        traces.append(Trace((name or segment or "-") + suffix, ChainSequence(names, numbers), np.array(points)))
    return [trace for trace in traces if len(trace.points) >= _SHORTEST]


def kinds_of(traces: list[Trace]) -> list[LikeChains]:
    """Sort the chains into kinds, and return the kind with the most residues first."""
    groups: list[dict[int, IntArray]] = []  # each chain, with its residues' places in the longest and in itself
    for n in sorted(range(len(traces)), key=lambda n: -len(traces[n].points)):
        for group in groups:
            if (pairs := _same_residues(traces[next(iter(group))], traces[n])) is not None:
                group[n] = pairs
                break
        else:
            groups.append({n: np.column_stack([np.arange(len(traces[n].points))] * 2)})
    return sorted((_side_by_side(traces, group) for group in groups), key=lambda kind: -kind.present.sum())


def _same_residues(longer: Trace, other: Trace) -> IntArray | None:
    """Return the indices (n, 2) of the residues that two like chains share, or None for unlike chains."""
    enough = max(_OVERLAP * len(longer.points), _SHORTEST)
    if len(other.points) < enough:
        return None
    pairs, identical = align(longer.sequence, other.sequence)
    return pairs if len(pairs) >= enough and identical >= _ALIKE * len(pairs) else None


def _side_by_side(traces: list[Trace], group: dict[int, IntArray]) -> LikeChains:
    longest = traces[next(iter(group))].points
    points, present = np.empty((len(group), len(longest), 3)), np.zeros((len(group), len(longest)), bool)
    for row, n in enumerate(sorted(group)):
        places, own = group[n].T
        points[row] = superposition(longest[places], traces[n].points[own])[0].apply(longest)
        points[row, places], present[row, places] = traces[n].points[own], True
    return LikeChains([traces[n].name for n in sorted(group)], points, present)
