"""Which atom of one model is which of another: chains pair by name and sequence, and residues by alignment."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, IntArray, shortened
from convrot.errors import ConvrotError, note
from convrot.needs_gemmi import gemmi

_UNRELATED = 0.25  # sequence identity
_RELATED = 0.35  # of the identities with the most similar chain: haemoglobin's α and β pass, and chance does not
_ALIKE = 0.8  # of the same: such a chain is as good a partner as the most similar one
_FEWEST = 3  # atoms that fix a rotation
_SAME_SEQUENCE = 0.98  # identity
_MOST_PAIRED = 0.7  # of the smaller model's residues
_NO_SEQUENCE = {"ALA", "GLY", "UNK"}  # all that a trimmed search model has


class Site(NamedTuple):
    """The name of an atom that is paired. `atom` is empty for a residue's Cα or C4'."""

    chain: str
    number: int
    insertion: str
    atom: str = ""


@dataclass(frozen=True)
class Atoms:
    """The atoms of a model that can be paired, in the file's order."""

    sites: list[Site]
    residue_names: list[str]
    points: Array  # (n, 3), in Å

    @cached_property
    def rows_by_chain(self) -> dict[str, list[int]]:
        """Each chain's rows. Simulation programs give several molecules one name, and number each anew."""
        rows: dict[str, list[int]] = {}
        for row, site in enumerate(self.sites):
            rows.setdefault(site.chain, []).append(row)
        return {
            f"{chain}({n})" if n > 1 else chain: molecule
            for chain, own in rows.items()
            for n, molecule in enumerate(self._molecules(own), 1)
        }

    def _molecules(self, rows: list[int]) -> list[list[int]]:
        """Split a chain's rows wherever its first residue comes again."""
        first = self.sites[rows[0]], self.residue_names[rows[0]]
        starts = [n for n, row in enumerate(rows) if (self.sites[row], self.residue_names[row]) == first]
        molecules = [rows[start:stop] for start, stop in zip(starts, [*starts[1:], len(rows)])]
        return molecules if min(map(len, molecules)) >= _FEWEST else [rows]

    def points_in(self, other_state: gemmi.Model) -> Array:
        """Return where these atoms lie (n, 3) in another state of the molecule, with NaN for those that it lacks."""
        other = all_atoms(other_state) if self.sites[0].atom else main_chain_atoms(other_state)
        if other.sites == self.sites:
            return other.points
        rows = {site: row for row, site in enumerate(other.sites)}
        return np.vstack([other.points, np.full(3, np.nan)])[[rows.get(site, -1) for site in self.sites]]


class Pairing(NamedTuple):
    """Pairs of atoms of a moving and a fixed model."""

    moving: Atoms
    fixed: Atoms
    rows: IntArray  # (pairs, 2): the row of each pair in `moving` and in `fixed`
    chains: dict[str, str]  # the fixed chain of each moving one; empty if the atoms were paired by name

    @property
    def start(self) -> Array:
        return self.moving.points[self.rows[:, 0]]

    @property
    def end(self) -> Array:
        return self.fixed.points[self.rows[:, 1]]

    @property
    def sites(self) -> list[Site]:
        """The paired atoms, as the moving model names them."""
        return [self.moving.sites[row] for row in self.rows[:, 0].tolist()]

    def subset(self, chosen: BoolArray | IntArray) -> Pairing:
        """Return the pairs that a mask, or an array of indices, chooses."""
        fewer = self._replace(rows=self.rows[chosen])
        kept = set(fewer.rows[:, 0].tolist())
        left = {chain for chain, rows in self.moving.rows_by_chain.items() if not kept.isdisjoint(rows)}
        return fewer._replace(chains={chain: onto for chain, onto in self.chains.items() if chain in left})

    def description(self) -> str:
        if not self.chains:
            return f"{len(self.rows)} atoms of the same name"
        return f"{len(self.rows)} Cα or C4' pairs, chain {chain_pairs_text(self.chains)}"


def chain_pairs_text(chains: Mapping[str, str]) -> str:
    return shortened(", ".join(f"{chain or '-'} on {onto or '-'}" for chain, onto in chains.items()), 600)


def main_chain(chain: gemmi.Chain) -> Iterator[tuple[gemmi.Residue, gemmi.Position]]:
    """Yield each residue that has a Cα or a C4', with that atom's position."""
    carbon = gemmi.Element("C")
    for residue in chain.first_conformer():
        if (
            atom := residue.find_atom("CA", "*", carbon)
            or residue.find_atom("C4'", "*")
            or residue.find_atom("C4*", "*")
        ):
            yield residue, atom.pos


def main_chain_atoms(model: gemmi.Model) -> Atoms:
    return _as_atoms((chain.name, residue, "", at) for chain in model for residue, at in main_chain(chain))


def all_atoms(model: gemmi.Model) -> Atoms:
    return _as_atoms(
        (chain.name, residue, atom.name or "?", atom.pos) for chain in model for residue in chain for atom in residue
    )


def _as_atoms(found: Iterable[tuple[str, gemmi.Residue, str, gemmi.Position]]) -> Atoms:
    sites, names, points = [], [], []
    for chain, residue, atom, position in found:
        number = residue.seqid
        sites.append(Site(chain, number.num or 0, number.icode, atom))
        names.append(residue.name)
        points.append(position.tolist())
    return Atoms(sites, names, np.array(points).reshape(-1, 3))


def pair_atoms(
    moving: gemmi.Model, fixed: gemmi.Model, typed: tuple[Sequence[str], Sequence[str]] = ((), ())
) -> Pairing:
    """Pair the main chains, or else atoms of the same name. `typed` has each model's chains as the user named them."""
    ours, theirs = main_chain_atoms(moving), main_chain_atoms(fixed)
    present = ours.rows_by_chain, theirs.rows_by_chain
    first, second = ([name for name in names or own if name in own] for names, own in zip(typed, present))
    is_ordered = all(typed) or (any(typed) and len(first) == len(second))
    pairing = pair_main_chains(ours, theirs, dict(zip(first, second)) if is_ordered else {})
    if not len(pairing.rows):
        pairing = _pair_by_name(moving, fixed)
    if len(pairing.rows) < _FEWEST:
        raise ConvrotError(f"only {len(pairing.rows)} atoms match between the two models, and a rotation needs 3")
    fewer = min(len(ours.sites), len(theirs.sites))
    if pairing.chains and len(pairing.rows) < _MOST_PAIRED * fewer:
        note(
            f"only {len(pairing.rows)} residues are paired, of {len(ours.sites)} in the first model and "
            f"{len(theirs.sites)} in the second: the rest is not measured"
        )
    return pairing


def paired_as_in_wholes(pairing: Pairing, wholes: Callable[[], tuple[gemmi.Model, gemmi.Model]]) -> Pairing:
    """Pair the parts of two homologues as an alignment of their whole chains does, since a short piece aligns poorly.

    Parts that this leaves mostly unpaired, as two repeats within one chain are, keep the pairing that they have.
    """
    parts = pairing.moving, pairing.fixed
    ours, theirs = (np.array(atoms.residue_names)[rows] for atoms, rows in zip(parts, pairing.rows.T))
    sizes = [len(atoms.sites) for atoms in parts]
    if not pairing.chains or np.mean(ours == theirs) >= _SAME_SEQUENCE or len(ours) == max(sizes):
        return pairing
    moving, fixed = map(main_chain_atoms, wholes())
    our_rows, their_rows = ({site: row for row, site in enumerate(atoms.sites)} for atoms in parts)
    has_repeated_sites = [len(our_rows), len(their_rows)] != sizes
    if has_repeated_sites or [len(moving.sites), len(fixed.sites)] == sizes:
        return pairing
    alignments = ChainAlignments(moving, fixed)
    rows = [
        (our_rows[moving.sites[first]], their_rows[fixed.sites[second]])
        for chains in pairing.chains.items()
        for first, second in alignments.rows(*chains).tolist()
        if moving.sites[first] in our_rows and fixed.sites[second] in their_rows
    ]
    return pairing._replace(rows=np.array(rows)) if len(rows) >= _MOST_PAIRED * len(ours) else pairing


def pair_main_chains(moving: Atoms, fixed: Atoms, in_order: Mapping[str, str]) -> Pairing:
    """Pair chains as `in_order` asks, if they are related, and the others by name and sequence."""
    alignments = ChainAlignments(moving, fixed)
    chains = _pair_chains(alignments, in_order)
    rows = np.vstack([np.empty((0, 2), int), *(alignments.rows(*pair) for pair in chains.items())])
    identical = sum(alignments.identical(*pair) for pair in chains.items())
    if identical < _UNRELATED * len(rows):
        note(f"the sequences are only {identical / len(rows):.0%} identical, so the pairing of residues may be wrong")
    return Pairing(moving, fixed, rows, chains)


class ChainSequence(NamedTuple):
    names: tuple[str, ...]
    numbers: tuple[tuple[int, str], ...]  # with insertion codes


class Alignment(NamedTuple):
    pairs: IntArray  # (n, 2): indices into the two sequences
    identical: int  # how many of the pairs are the same kind of residue


class ChainAlignments:
    """The alignments of moving chains with fixed ones. Each is made when it is first needed, once for like chains."""

    def __init__(self, moving: Atoms, fixed: Atoms) -> None:
        self.moving_rows, self.fixed_rows = moving.rows_by_chain, fixed.rows_by_chain
        indices: dict[ChainSequence, int] = {}
        self.moving_sequence, self.fixed_sequence = (
            {chain: indices.setdefault(_sequence(atoms, rows), len(indices)) for chain, rows in by_chain.items()}
            for atoms, by_chain in ((moving, self.moving_rows), (fixed, self.fixed_rows))
        )
        self._sequences = list(indices)
        self._distinct_fixed = list({index: chain for chain, index in self.fixed_sequence.items()}.values())
        self._alignments: dict[tuple[int, int], Alignment] = {}
        self._most: dict[int, int] = {}

    def _alignment(self, chain: str, onto: str) -> Alignment:
        key = self.moving_sequence[chain], self.fixed_sequence[onto]
        if key not in self._alignments:
            self._alignments[key] = align(self._sequences[key[0]], self._sequences[key[1]])
        return self._alignments[key]

    def rows(self, chain: str, onto: str) -> IntArray:
        """Return the rows (n, 2) of the aligned residues in the moving and the fixed atoms."""
        ours, theirs = self._alignment(chain, onto).pairs.T
        return np.column_stack([np.array(self.moving_rows[chain])[ours], np.array(self.fixed_rows[onto])[theirs]])

    def identical(self, chain: str, onto: str) -> int:
        return self._alignment(chain, onto).identical

    def most_identical(self, chain: str) -> int:
        """Return the count of identical residues with the most similar fixed chain."""
        key = self.moving_sequence[chain]
        if key not in self._most:
            self._most[key] = max((self.identical(chain, onto) for onto in self._distinct_fixed), default=0)
        return self._most[key]

    def is_copy(self, chain: str, onto: str) -> bool:
        return self.identical(chain, onto) >= _ALIKE * len(self.moving_rows[chain])

    def is_near_best(self, chain: str, onto: str, share: float = _ALIKE) -> bool:
        """Return whether `onto` has this share of the best partner's identities. A copy needs no search for that."""
        return self.is_copy(chain, onto) or self.identical(chain, onto) >= share * self.most_identical(chain)

    def can_pair(self, chain: str, onto: str) -> bool:
        """Return whether the chains are related, or else the most similar two that there are."""
        pairs, identical = self._alignment(chain, onto)
        if len(pairs) < _FEWEST:
            return False
        return identical >= _UNRELATED * len(pairs) or identical == max(map(self.most_identical, self.moving_rows))


def _sequence(atoms: Atoms, rows: list[int]) -> ChainSequence:
    return ChainSequence(
        tuple(atoms.residue_names[row] for row in rows),
        tuple((atoms.sites[row].number, atoms.sites[row].insertion) for row in rows),
    )


def _pair_chains(alignments: ChainAlignments, in_order: Mapping[str, str]) -> dict[str, str]:
    """The order typed wins. Then comes a like chain of the same name, then the first like one, then any relative."""
    chains: dict[str, str] = {}
    free = dict.fromkeys(alignments.fixed_rows)

    def unpaired() -> list[str]:
        return [chain for chain in alignments.moving_rows if chain not in chains]

    def take(chain: str, candidates: Iterable[str], suits: Callable[[str, str], bool]) -> bool:
        for onto in candidates:
            if onto in free and suits(chain, onto) and alignments.can_pair(chain, onto):
                chains[chain] = onto
                del free[onto]
                return True
        return False

    def take_first_free(waiting: list[str], suits: Callable[[str, str], bool]) -> None:
        without_partner = set()  # sequences, so that a copy of such a chain does not search again
        for chain in waiting:
            sequence = alignments.moving_sequence[chain]
            if sequence not in without_partner and not take(chain, free, suits):
                without_partner.add(sequence)

    for chain, onto in in_order.items():
        is_taken = take(chain, [onto], partial(alignments.is_near_best, share=_RELATED))
        if is_taken and not alignments.is_near_best(chain, onto):
            note(f"chain {chain} is paired with {onto}, in the order typed, though another is more like it")
    for chain in unpaired():
        take(chain, [chain], alignments.is_near_best)
    take_first_free(unpaired(), alignments.is_copy)
    if free:
        take_first_free(sorted(unpaired(), key=alignments.most_identical, reverse=True), alignments.is_near_best)
        for chain in unpaired():
            take(chain, [chain], alignments.can_pair)
        take_first_free(unpaired(), alignments.can_pair)
    for chain, onto in in_order.items():
        if chains and chains.get(chain) != onto:
            note(f"chains {chain} and {onto} have unrelated sequences, so they are not paired in the order typed")
    return chains


def align(first: ChainSequence, second: ChainSequence) -> Alignment:
    """Pair the residues of two chains. Numbers that agree are trusted, since an alignment may slip beside a gap."""
    length = len(first.names)
    lacks_sequence = set(first.names) <= _NO_SEQUENCE or set(second.names) <= _NO_SEQUENCE
    # Where both chains have gaps, but in different places, equal lengths are chance.
    gaps = _gaps(first), _gaps(second)
    is_by_chance = all(gaps) and gaps[0] != gaps[1]
    if length == len(second.names) and (not is_by_chance if lacks_sequence else first.names == second.names):
        return Alignment(np.column_stack([np.arange(length)] * 2), length)
    places = {number: place for place, number in enumerate(second.numbers)}
    if len(places) == len(second.numbers) and len(set(first.numbers)) == length:
        pairs = [(place, places[number]) for place, number in enumerate(first.numbers) if number in places]
        identical = sum(first.names[ours] == second.names[theirs] for ours, theirs in pairs)
        enough = _MOST_PAIRED * min(length, len(second.names))
        if identical >= max(_SAME_SEQUENCE * len(pairs), enough):
            return Alignment(np.array(pairs), identical)
        if lacks_sequence and len(pairs) >= enough:  # an alignment would have nothing to go by
            return Alignment(np.array(pairs), len(pairs) if length == len(second.names) else identical)
    return _align_names(first.names, second.names)


def _gaps(chain: ChainSequence) -> list[int]:
    """Return the index of each residue after which the numbering jumps."""
    return [n for n, (this, after) in enumerate(zip(chain.numbers, chain.numbers[1:])) if after[0] - this[0] > 1]


@lru_cache(maxsize=64)  # an oligomer asks the same again and again
def _align_names(first: tuple[str, ...], second: tuple[str, ...]) -> Alignment:
    result = gemmi.align_string_sequences(list(first), list(second), [], gemmi.AlignmentScoring("b"))
    pairs: list[tuple[int, int]] = []
    ours = theirs = 0
    for digits, step in re.findall(r"([0-9]+)([MID])", result.cigar_str()):
        count = int(digits)
        if step == "M":
            pairs += zip(range(ours, ours + count), range(theirs, theirs + count))
        if step != "D":
            ours += count
        if step != "I":
            theirs += count
    return Alignment(np.array(pairs, int).reshape(-1, 2), result.match_count)


def _pair_by_name(moving: gemmi.Model, fixed: gemmi.Model) -> Pairing:
    """Pair ligands and other molecules without a main chain: residue by residue, in order."""
    ours, theirs = _atom_names_by_residue(moving), _atom_names_by_residue(fixed)
    rows: list[tuple[int, int]] = []
    our_row = their_row = 0
    for first, second in zip(ours, theirs) if len(ours) == len(theirs) else ():
        if first == second:
            rows += [(our_row + n, their_row + n) for n in range(len(first))]
        elif max(Counter(first).values(), default=0) == 1:
            rows += [(our_row + n, their_row + second.index(name)) for n, name in enumerate(first) if name in second]
        our_row, their_row = our_row + len(first), their_row + len(second)
    return Pairing(all_atoms(moving), all_atoms(fixed), np.array(rows, int).reshape(-1, 2), {})


def _atom_names_by_residue(model: gemmi.Model) -> list[list[str]]:
    return [[atom.name for atom in residue] for chain in model for residue in chain]
