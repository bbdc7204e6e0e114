"""Parts of a model as users write them: A, A,B, A/10-50, A/1-29,60-121 or A/25/CA."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from convrot.arrays import shortened
from convrot.errors import ConvrotError

_SPAN = r"(?P<first>-?[0-9]{1,9})(?:-(?P<last>-?[0-9]{1,9}))?"
_PIECE = re.compile(rf"(?P<chain>\w*)(?:[/:]{_SPAN}(?:[/:](?P<atom>[\w'*]+))?)?")
_RUN_TOGETHER = re.compile(r"([A-Za-z]*)([0-9]+-[0-9]+)")  # A10-50, or 10-50 for the chain before it


class Piece(NamedTuple):
    """One item of a part as it was typed. A whole chain runs from -inf to inf."""

    text: str
    chain: str  # '' for any
    first: float
    last: float
    atom: str | None


class ResidueRange(NamedTuple):
    chain: str
    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.chain}/{self.first}" if self.first == self.last else f"{self.chain}/{self.first}-{self.last}"


def parse_pieces(text: str, chains: Collection[str]) -> list[Piece]:
    """Split a part at its commas, or at the + that PyMOL users write.

    A number by itself is a residue of the chain before it, unless one of the model's `chains` has that name.
    """
    pieces: list[Piece] = []
    for typed in map(str.strip, re.split("[,+]", text)):
        word = re.sub(r"(?<=[0-9])\s*[-–]\s*(?=[0-9])", "-", typed)
        before = pieces[-1] if pieces else None
        if joined := _RUN_TOGETHER.fullmatch(word):
            word = f"{joined[1] or (before.chain if before else '')}/{joined[2]}"
        elif word.isdigit() and word not in chains and before:
            word = f"{before.chain}/{word}"
        found = _PIECE.fullmatch(word)
        if not found or not word:
            raise ConvrotError(f"'{shortened(text)}' is no part of a model: write A, A,B, A/10-50 or A/25/CA")
        ends = [float(found["first"] or "-inf"), float(found["last"] or found["first"] or "inf")]
        pieces.append(Piece(typed, found["chain"], min(ends), max(ends), found["atom"] and found["atom"].upper()))
    return pieces


def names_residues(text: str, chains: Collection[str]) -> bool:
    """Return whether the text lists chains and residues of this model, and is no selection in a viewer's own terms."""
    try:
        pieces = parse_pieces(text, chains)
    except ConvrotError:
        return False
    return all(each.chain in chains or (each.first > float("-inf") and not each.atom) for each in pieces)


def residue_ranges(
    text: str, numbers: Mapping[str, Sequence[int]], name: str, default_chains: Iterable[str]
) -> list[ResidueRange]:
    """Return the ranges that the text names in the model `name`, whose residues are `numbers`, by chain.

    A range without a chain is taken in each of `default_chains`. One that holds no residue is refused.
    """
    ranges = []
    for piece in parse_pieces(text, numbers):
        if piece.chain and piece.chain not in numbers:
            raise ConvrotError(f"{name} has no chain {piece.chain}, only {shortened(' '.join(numbers))}")
        found = []
        for chain in [piece.chain] if piece.chain else default_chains:
            if inside := [number for number in numbers.get(chain, ()) if piece.first <= number <= piece.last]:
                found.append(ResidueRange(chain, min(inside), max(inside)))
        if not found:
            raise ConvrotError(f"{name} has no atoms in {piece.text}")
        ranges += found
    return ranges


def ranges_text(ranges: Iterable[ResidueRange]) -> str:
    return ",".join(map(str, ranges))
