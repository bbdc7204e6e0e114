"""The molecules that a model is made of, found from its atoms. Chain names only settle doubtful cases.

A file may hold a dimer as one chain, or one molecule as two, and must get the same verdict either way. So residues
are linked where they are bonded, and the pieces are joined across gaps where the numbering says that a loop is missing.
"""

from __future__ import annotations

from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, IntArray
from convrot.files.models.reading import empty_model
from convrot.mr.models.search_models import SearchModel
from convrot.needs_gemmi import gemmi


class _Backbone(NamedTuple):
    """How one kind of polymer is linked."""

    trace_atom: str
    element: str
    step: float  # Å between the trace atoms of neighbours
    longest_step: float
    bond: tuple[str, str]  # the atom of one residue, and the atom of the next that it is bonded to


_BACKBONES = (_Backbone("CA", "C", 3.8, 4.4, ("C", "N")), _Backbone("C4'", "C", 6.0, 8.0, ("O3'", "P")))
_LONGEST_BOND = 2.0  # Å
_EXACT_STEP = 0.1  # Å by which two free ends may miss the usual step, and be linked without a bond or numbering
_LONGEST_GAP = 60  # residues that may be missing within one molecule
_SHORT_GAP = 20.0  # Å: a trimmed model that was numbered anew has gaps up to this wide, with no numbers missing
_SHORTEST_BODY = 5  # residues
_WIDE_GAP = 10.0  # Å; a narrower one may be no more than a poor model's distorted bond
_SMALLEST_DOMAIN = 35  # residues
_CONTACT, _CLASH = 8.0, 3.0  # Å between trace atoms
_LEAST_CONTACT, _MOST_CLASH = 0.2, 0.1  # shares of the smaller side's residues, if two sides are to be one molecule
_WORD = 5  # residues of sequence that are compared, to tell a second copy from a further piece of the first
_LIGAND_REACH = 10.0  # Å from the trace of the chain whose name it has


class _Residue(NamedTuple):
    chain: str
    residue: gemmi.Residue
    backbone: _Backbone | None  # None for a ligand or a water
    point: Array  # (3,): its trace atom, or else its first

    @property
    def number(self) -> int:
        return self.residue.seqid.num or 0


def rigid_bodies(model: SearchModel) -> list[SearchModel]:
    """Return each molecule of a model as a body of its own, or the model itself if it is one molecule.

    Ligands, waters and pieces of under five residues go with the nearest molecule.
    """
    residues = [_residue(chain.name, residue) for chain in model.atoms for residue in chain if len(residue)]
    joined = _join_across_gaps(_bonded_pieces(residues), residues)
    return _as_bodies(model, [part for each in joined for part in _split_where_apart(each, residues)], residues)


def unbonded_parts(molecule: SearchModel) -> list[SearchModel]:
    """Return the large parts of one molecule that no bond holds together, or the molecule itself if it has none."""
    residues = [_residue(chain.name, residue) for chain in molecule.atoms for residue in chain if len(residue)]
    return _as_bodies(molecule, [each for each in _bonded_pieces(residues) if len(each) >= _SMALLEST_DOMAIN], residues)


def _as_bodies(model: SearchModel, molecules: list[list[int]], residues: list[_Residue]) -> list[SearchModel]:
    molecules = sorted((each for each in molecules if len(each) >= _SHORTEST_BODY), key=min)
    if len(molecules) < 2:
        return [model]
    owners = _owners(molecules, residues)
    bodies = []
    for number, name in enumerate(_names(molecules, residues)):
        atoms = empty_model()
        own = (residues[n] for n in np.flatnonzero(owners == number))
        for chain_name, run in groupby(own, key=lambda each: each.chain):
            chain = gemmi.Chain(chain_name)
            for each in run:
                chain.add_residue(each.residue)
            atoms.add_chain(chain)
        bodies.append(model.part(name, atoms))
    return bodies


def _residue(chain: str, residue: gemmi.Residue) -> _Residue:
    for backbone in _BACKBONES:
        atom = residue.find_atom(backbone.trace_atom, "*")
        if atom and atom.element.name == backbone.element:
            return _Residue(chain, residue, backbone, np.array(atom.pos.tolist()))
    return _Residue(chain, residue, None, np.array(residue[0].pos.tolist()))


def _bonded_pieces(residues: list[_Residue]) -> list[list[int]]:
    """Return the unbroken stretches of polymer, each as the places of its residues from start to end."""
    polymer = [n for n, each in enumerate(residues) if each.backbone]
    links = []
    for first, second, distance in _close_pairs(np.reshape([residues[n].point for n in polymer], (-1, 3))):
        one, other = residues[polymer[first]], residues[polymer[second]]
        if one.backbone and one.backbone is other.backbone and distance < one.backbone.longest_step:
            step_in_numbers = other.number - one.number  # -1 where a file lists its residues backwards
            follows_in_file = second - first == 1 and one.chain == other.chain and step_in_numbers != -1
            in_order = step_in_numbers == 1 or follows_in_file
            miss, is_bonded = abs(distance - one.backbone.step), _is_bonded(one, other, one.backbone)
            if is_bonded or in_order or miss < _EXACT_STEP:
                # The surest links come first, since atoms of two molecules that clash can look bonded too.
                links.append(
                    (not in_order, not is_bonded, abs(second - first) != 1, miss, polymer[first], polymer[second])
                )
    return _chained([[n] for n in polymer], [link[-2:] for link in sorted(links)])


def _close_pairs(points: Array) -> list[tuple[int, int, float]]:
    """Return each ordered pair of (n, 3) points that could be neighbours in a chain, with its distance."""
    reach = max(each.longest_step for each in _BACKBONES)
    pairs: list[tuple[int, int, float]] = []
    for start in range(0, len(points), 200):
        block = points[start : start + 200]
        near = np.flatnonzero(((points > block.min(axis=0) - reach) & (points < block.max(axis=0) + reach)).all(axis=1))
        distances = np.linalg.norm(block[:, None] - points[near], axis=2)
        rows, columns = np.nonzero((distances < reach) & (distances > 0))
        pairs += zip((rows + start).tolist(), near[columns].tolist(), distances[rows, columns].tolist())
    return pairs


def _is_bonded(one: _Residue, other: _Residue, backbone: _Backbone) -> bool:
    end, start = one.residue.find_atom(backbone.bond[0], "*"), other.residue.find_atom(backbone.bond[1], "*")
    return bool(end and start and end.pos.dist(start.pos) < _LONGEST_BOND)


def _chained(pieces: list[list[int]], links: list[tuple[int, int]]) -> list[list[int]]:
    """Join pieces by (last residue, first residue) links, in order. Each end is used once, and no ring is closed."""
    by_start, by_end = {piece[0]: piece for piece in pieces}, {piece[-1]: piece for piece in pieces}
    for end, start in links:
        if end in by_end and start in by_start and by_end[end] is not by_start[start]:
            joined = by_end.pop(end)
            joined += by_start.pop(start)
            by_end[joined[-1]] = joined
    return list(by_start.values())


def _join_across_gaps(pieces: list[list[int]], residues: list[_Residue]) -> list[list[int]]:
    """Join a piece to one whose numbering goes on from it and whose start is within reach, unless that is a copy."""
    words = [_sequence_words(piece, residues) for piece in pieces]
    links = []
    for piece, own_words in zip(pieces, words):
        end = residues[piece[-1]]
        for other, other_words in zip(pieces, words):
            start = residues[other[0]]
            gap = start.number - end.number
            if 0 < gap <= _LONGEST_GAP and end.backbone and end.backbone is start.backbone:
                distance = float(np.linalg.norm(start.point - end.point))
                is_copy = 2 * len(own_words & other_words) > min(len(own_words), len(other_words))
                is_one_kind = len(own_words | other_words) == 1  # as in polyalanine, whose sequence tells nothing
                reach = gap * end.backbone.step
                if distance < max(reach, _SHORT_GAP) and (not is_copy or (is_one_kind and distance < reach)):
                    links.append((gap, distance, piece[-1], other[0]))
    return _chained(pieces, [link[-2:] for link in sorted(links)])


def _split_where_apart(molecule: list[int], residues: list[_Residue]) -> list[list[int]]:
    """Cut a molecule at a wide gap whose two sides only touch, or clash, or are two chains.

    The numbering of a second protein often goes on from the first's, as if a loop were missing between them. But
    the two sides of a missing loop are folded together, so that many residues of one lie next to the other. A
    misplaced protein can press as close, and then only a new chain name at the very gap tells the two apart.
    """
    points = np.array([residues[n].point for n in molecule])
    breaks = np.flatnonzero(np.linalg.norm(np.diff(points, axis=0), axis=1) > _WIDE_GAP) + 1
    gaps = [int(n) for n in breaks if _SMALLEST_DOMAIN <= n <= len(molecule) - _SMALLEST_DOMAIN]
    chains = [residues[n].chain for n in molecule]
    contacts = [_contact(points[:gap], points[gap:]) if chains[gap - 1] == chains[gap] else 0.0 for gap in gaps]
    if min(contacts, default=1.0) >= _LEAST_CONTACT:
        return [molecule]
    cut = gaps[int(np.argmin(contacts))]
    return [part for side in (molecule[:cut], molecule[cut:]) for part in _split_where_apart(side, residues)]


def _contact(one: Array, other: Array) -> float:
    """Return the share of the smaller (n, 3) trace that lies next to the larger; 0 if they run through each other."""
    smaller, larger = sorted((one, other), key=len)
    sample = smaller[:: 1 + len(smaller) // 300]
    nearest = np.linalg.norm(sample[:, None] - larger, axis=2).min(axis=1)
    return 0.0 if np.mean(nearest < _CLASH) > _MOST_CLASH else float(np.mean(nearest < _CONTACT))


def _sequence_words(piece: list[int], residues: list[_Residue]) -> set[tuple[str, ...]]:
    names = [residues[n].residue.name for n in piece]
    return {tuple(names[n : n + _WORD]) for n in range(len(names) - _WORD + 1)}


def _owners(molecules: list[list[int]], residues: list[_Residue]) -> IntArray:
    """Return the number of each residue's molecule. One that is in none goes with the nearest.

    A chain's name helps here: a water that has moved with its chain may now lie nearer to another.
    """
    owners = np.full(len(residues), -1)
    for number, molecule in enumerate(molecules):
        owners[molecule] = number
    polymer = np.flatnonzero(owners >= 0)
    points, chains = np.array([residues[n].point for n in polymer]), np.array([residues[n].chain for n in polymer])
    for n in np.flatnonzero(owners < 0):
        distances = np.linalg.norm(points - residues[n].point, axis=1)
        in_own_chain = np.where(chains == residues[n].chain, distances, np.inf)
        owners[n] = owners[polymer[np.argmin(in_own_chain if in_own_chain.min() < _LIGAND_REACH else distances)]]
    return owners


def _names(molecules: list[list[int]], residues: list[_Residue]) -> list[str]:
    """Name each molecule by its chains, and by its residues too where a chain holds several."""
    chains = ["+".join(dict.fromkeys(residues[n].chain for n in molecule)) for molecule in molecules]
    counts = Counter(chains)
    return [
        f"chain {name}" if counts[name] == 1 else f"chain {name}/{residues[own[0]].number}-{residues[own[-1]].number}"
        for name, own in zip(chains, molecules)
    ]
