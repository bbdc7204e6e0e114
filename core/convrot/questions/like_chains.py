"""The chains of a model, sorted into kinds, with the same residues side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.needs_gemmi import gemmi
from convrot.questions.matching import aligned_indices, main_chain
from convrot.questions.measuring import superposition

_SHORTEST = 4  # residues
_ALIKE = 0.8  # sequence identity
_OVERLAP = 0.5  # of the longer chain
_APART = 3.0  # Å between the centres of two models that are parts of an assembly, and no ensemble


class Trace(NamedTuple):
    name: str
    numbers: list[str]
    sequence: tuple[str, ...]
    points: Array


class Kind(NamedTuple):
    """Like chains. Where one lacks a residue, `points` has that of the longest, laid on it."""

    names: list[str]
    points: Array  # (chains, residues, 3)
    present: Any  # (chains, residues), of bool


def traces_of(structures: Iterable[gemmi.Structure]) -> list[Trace]:
    """An assembly's file may hold its copies as models. Of an ensemble, only the first counts."""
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
    chains: dict[tuple[str, str], list[tuple[str, str, list[float]]]] = {}
    for chain in model:
        for residue, at in main_chain(chain):
            chains.setdefault((chain.name, residue.segment), []).append((str(residue.seqid), residue.name, at.tolist()))
    traces = []
    for (name, segment), residues in chains.items():
        numbers, sequence, points = zip(*residues)
        traces.append(Trace((name or segment or "-") + suffix, list(numbers), sequence, np.array(points)))
    return [trace for trace in traces if len(trace.points) >= _SHORTEST]


def kinds_of(traces: list[Trace]) -> list[Kind]:
    """The kind with the most residues first."""
    groups: list[dict[int, list[tuple[int, int]]]] = []  # each chain, with its residues' places in the longest
    for n in sorted(range(len(traces)), key=lambda n: -len(traces[n].points)):
        for group in groups:
            if pairs := _same_residues(traces[next(iter(group))], traces[n]):
                group[n] = pairs
                break
        else:
            groups.append({n: [(at, at) for at in range(len(traces[n].points))]})
    return sorted((_kind(traces, group) for group in groups), key=lambda kind: -kind.present.sum())


def _same_residues(longer: Trace, other: Trace) -> list[tuple[int, int]]:
    """By their numbers if those agree, since an alignment may slip beside a gap. None for unlike chains."""
    enough = max(_OVERLAP * len(longer.points), _SHORTEST)
    if len(other.points) < enough:
        return []
    place = {number: at for at, number in enumerate(longer.numbers)}
    pairs = [(place[number], at) for at, number in enumerate(other.numbers) if number in place]
    same = sum(longer.sequence[i] == other.sequence[j] for i, j in pairs)
    if len(place) < len(longer.numbers) or len(pairs) < enough or same < 0.98 * len(pairs):
        pairs, same = aligned_indices(longer.sequence, other.sequence)
    return pairs if len(pairs) >= enough and same >= _ALIKE * len(pairs) else []


def _kind(traces: list[Trace], group: dict[int, list[tuple[int, int]]]) -> Kind:
    longest = traces[next(iter(group))].points
    points, present = np.empty((len(group), len(longest), 3)), np.zeros((len(group), len(longest)), bool)
    for row, n in enumerate(sorted(group)):
        places, own = np.array(group[n]).T
        points[row] = superposition(longest[places], traces[n].points[own])[0].apply(longest)
        points[row, places], present[row, places] = traces[n].points[own], True
    return Kind([traces[n].name for n in sorted(group)], points, present)
