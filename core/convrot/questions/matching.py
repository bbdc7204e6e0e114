"""Which atom of one model is which of another, by gemmi's sequence alignment."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from convrot.errors import ConvrotError, note
from convrot.needs_gemmi import gemmi

_Trace = list[tuple[str, Any]]  # residue name and position
_UNRELATED = 0.25  # sequence identity
_KIN = 0.35  # of the identities with the most like chain: the α and β of haemoglobin pass, and chance does not


def matched_atoms(
    moving: gemmi.Model, fixed: gemmi.Model, typed: tuple[Sequence[str], Sequence[str]] = ((), ())
) -> tuple[list[Any], list[Any], str]:
    """Positions in each, pair by pair, and how they were paired. `typed` has each one's chains as users named them."""
    ours, theirs = _traces(moving), _traces(fixed)
    first, second = ([name for name in names or own if name in own] for names, own in zip(typed, (ours, theirs)))
    in_order = dict(zip(first, second)) if all(typed) or (any(typed) and len(first) == len(second)) else {}
    options = [(*_aligned(ours[a], theirs[b]), a == b, a, b) for a in ours for b in theirs]
    best = {a: max(each[1] for each in options if each[3] == a) for a in ours if theirs}
    kept = {(a, b) for _, identical, _, a, b in options if in_order.get(a) == b and identical >= _KIN * best[a]}
    # The order typed wins. Then, among chains that align about as well as the best, one of the same name, or the first.
    options.sort(key=lambda each: (each[3:] not in kept, each[1] < 0.8 * best[each[3]], not each[2], -best[each[3]]))
    pairs: list[tuple[Any, Any]] = []
    chains: dict[str, str] = {}
    same = 0
    for found, identical, _, a, b in options:
        related = identical >= _UNRELATED * len(found) or identical == max(best.values())
        if a not in chains and b not in chains.values() and related and len(found) >= 3:
            chains[a] = b
            pairs += found
            same += identical
            if (a, b) in kept and identical < 0.8 * best[a]:
                note(f"chain {a} is paired with {b}, in the order typed, though another is more like it")
    for a, b in in_order.items():
        if chains and chains.get(a) != b:
            note(f"chains {a} and {b} have unrelated sequences, so they are not paired in the order typed")
    how = "Cα or C4' pairs, chain " + ", ".join(f"{a or '-'} on {b or '-'}" for a, b in chains.items())
    if pairs and same < _UNRELATED * len(pairs):
        note(f"the sequences are only {same / len(pairs):.0%} identical, so the pairing of residues may be wrong")
    if not pairs:
        pairs, how = _by_name(moving, fixed), "atoms of the same name"
    if len(pairs) < 3:
        raise ConvrotError(f"only {len(pairs)} atoms match between the two models, and a rotation needs 3")
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs], f"{len(pairs)} {how}"


def _traces(model: gemmi.Model) -> dict[str, _Trace]:
    traces: dict[str, _Trace] = {}
    for chain in model:
        for residue, position in main_chain(chain):
            traces.setdefault(chain.name, []).append((residue.name, position))
    return traces


def main_chain(chain: gemmi.Chain) -> Iterator[tuple[gemmi.Residue, gemmi.Position]]:
    """Each residue that has a Cα or a C4', with its position."""
    carbon = gemmi.Element("C")
    for residue in chain.first_conformer():
        if atom := residue.find_atom("CA", "*", carbon) or residue.find_atom("C4'", "*"):
            yield residue, atom.pos


def _aligned(first: _Trace, second: _Trace) -> tuple[list[tuple[Any, Any]], int]:
    """The pairs of positions, and how many of them are the same residue."""
    pairs, same = aligned_indices(tuple(name for name, _ in first), tuple(name for name, _ in second))
    return [(first[i][1], second[j][1]) for i, j in pairs], same


@lru_cache(maxsize=64)  # an oligomer asks the same again and again
def aligned_indices(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[list[tuple[int, int]], int]:
    """Which residue of one sequence is which of the other, and how many of these pairs have one name."""
    if len(first) == len(second) and any(set(each) <= {"ALA", "GLY", "UNK"} for each in (first, second)):
        return [(n, n) for n in range(len(first))], len(first)  # a trimmed search model has no sequence
    result = gemmi.align_string_sequences(list(first), list(second), [], gemmi.AlignmentScoring("b"))
    pairs: list[tuple[int, int]] = []
    i = j = 0
    for digits, step in re.findall(r"([0-9]+)([MID])", result.cigar_str()):
        count = int(digits)
        if step == "M":
            pairs += zip(range(i, i + count), range(j, j + count))
        i, j = i + count * (step != "D"), j + count * (step != "I")
    return pairs, result.match_count


def _by_name(moving: gemmi.Model, fixed: gemmi.Model) -> list[tuple[Any, Any]]:
    """For ligands and other molecules without a main chain: residue by residue, in order."""
    ours, theirs = ([residue for chain in model for residue in chain] for model in (moving, fixed))
    if len(ours) != len(theirs):
        return []
    pairs = []
    for first, second in zip(ours, theirs):
        if [atom.name for atom in first] == [atom.name for atom in second]:
            pairs += [(a.pos, b.pos) for a, b in zip(first, second)]
        elif len({atom.name for atom in first}) == len(first):
            pairs += [(atom.pos, other.pos) for atom in first if (other := second.find_atom(atom.name, "*"))]
    return pairs
