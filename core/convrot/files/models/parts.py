"""Part of a model file, as the shell names it: A, A,B, A/10-50 or A/25/CA."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from convrot.argument_types import PathName
from convrot.errors import ConvrotError
from convrot.files.models.reading import Model, read_model
from convrot.files.source import is_file
from convrot.needs_gemmi import gemmi
from convrot.text.residues import Piece, parse_pieces


class Part(NamedTuple):
    """The atoms that were chosen from a model file."""

    path: PathName
    model: Model  # the whole file
    structure: gemmi.Structure  # the chosen atoms
    chains: list[str]  # in the order typed, if any were


def split_part(given: PathName) -> tuple[PathName, str | None]:
    """Return a file's name, and the part that follows it after a colon, if there is one."""
    if isinstance(given, str) and not is_file(given):
        colons = [colon.start() for colon in re.finditer(":", given) if colon.start() > 1 or is_file(given[:1])]
        for at in sorted(colons, key=lambda at: not is_file(given[:at]))[:1]:
            return given[:at], given[at + 1 :]
    return given, None


def read_part(given: PathName) -> Part:
    """Read a model file, and choose the part that follows its name after a colon, if there is one."""
    path, part = split_part(given)
    model = read_model(path)
    return Part(path, model, model.structure, []) if part is None else Part(path, model, *part_of(model, part))


def part_of(model: Model, text: str) -> tuple[gemmi.Structure, list[str]]:
    """Return the atoms that `text` chooses, and their chains in the order typed."""
    name = Path(model.source.name).name
    structure = model.structure.clone()
    chains = list(dict.fromkeys(chain.name for chain in structure[0]))
    pieces = parse_pieces(text, chains)
    for piece in pieces:
        if piece.chain and piece.chain not in chains:
            raise ConvrotError(f"{name} has no chain {piece.chain}, only {' '.join(chains)}")
    used: set[Piece] = set()
    for chain in (chain for each in structure for chain in each):
        own = [piece for piece in pieces if piece.chain in ("", chain.name)]
        for n in reversed(range(len(chain))):
            residue = chain[n]
            holding = [piece for piece in own if piece.first <= (residue.seqid.num or 0) <= piece.last]
            if holding and all(piece.atom for piece in holding):
                for at in reversed(range(len(residue))):
                    if not any(piece.atom == residue[at].name for piece in holding):
                        del residue[at]
            used.update(piece for piece in holding if not piece.atom or residue.find_atom(piece.atom, "*"))
            if not holding or not len(residue):
                del chain[n]
    for piece in pieces:
        if piece not in used:
            raise ConvrotError(f"{name} has no atoms in {piece.text}")
    structure.remove_empty_chains()
    return structure, list(dict.fromkeys(piece.chain for piece in pieces if piece.chain))
