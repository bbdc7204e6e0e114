"""Several moved copies of a model in one structure, as for an oligomer or an assembly."""

from __future__ import annotations

import string
from collections.abc import Iterator, Sequence
from itertools import count, product

from convrot.errors import ConvrotError
from convrot.files.models.reading import as_transform
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi

_MOST_ATOMS = 30_000_000
_LETTERS = string.ascii_uppercase + string.ascii_lowercase + string.digits


def copies_of(structure: gemmi.Structure, motions: Sequence[Motion]) -> tuple[gemmi.Structure, list[list[str]]]:
    """Return a structure with a copy of the atoms for each motion, and the names of each copy's chains.

    The first copy keeps its names. Only the atoms and the cell are carried over, for the rest describes one copy.
    """
    atoms = len(motions) * sum(model.count_atom_sites() for model in structure)
    if atoms > _MOST_ATOMS:
        raise ConvrotError(f"{len(motions)} copies would have {atoms:,} atoms, and the limit is {_MOST_ATOMS:,}")
    own = list(dict.fromkeys(chain.name for model in structure for chain in model))
    unused = (name for name in _chain_names() if name not in own)
    names = [own, *([next(unused) for _ in own] for _ in motions[1:])]
    built = gemmi.Structure()
    built.name, built.cell, built.spacegroup_hm = structure.name, structure.cell, structure.spacegroup_hm
    for model in structure:
        together = model.clone()
        del together[:]
        for motion, new_names in zip(motions, names):
            copy, renamed = model.clone(), dict(zip(own, new_names))
            copy.transform_pos_and_adp(as_transform(motion))
            for chain in copy:
                chain.name = renamed[chain.name]
                for residue in chain:
                    residue.subchain = ""  # gemmi names them anew, or else the copies would share their label_asym_id
                together.add_chain(chain)
        built.add_model(together)
    built.setup_entities()
    return built, names


def _chain_names() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(_LETTERS, repeat=length))
