"""How many copies the asymmetric unit has room for: Matthews (1968), J. Mol. Biol. 33, 491."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.mr.models.search_models import Copy, assembled
from convrot.needs_gemmi import gemmi

_PROTEIN, _NUCLEIC_ACID = 1.23, 0.83  # Å³ per dalton, from partial specific volumes of 0.74 and 0.50 cm³/g
_WATER, _MEAN_RESIDUE = 18.015, 110.0  # daltons
_USUAL_SOLVENT, _LEAST_SOLVENT = 0.5, 0.25  # fractions of the crystal's volume
_PEPTIDE = 4000.0  # Å³; smaller molecules can pack with no solvent at all
_SAME_MOLECULE = 0.6  # the share of their runs of three residues that two chains have in common


class CellContents(NamedTuple):
    """The counts are of copies in the asymmetric unit. Different molecules that are placed together are one copy."""

    placed: int
    likeliest: int
    most: int
    solvent: float  # the fraction of the crystal that is left with the copies that are placed
    likeliest_solvent: float
    chains_per_copy: int

    def sentence(self, name: str = "", is_beside_fixed: bool = False) -> str:
        """The counts in words. `name` is that of the model whose copies are counted."""
        of_what = f" of {name}" if name else ""
        if self.chains_per_copy > 1:
            of_what = f" of these {self.chains_per_copy} chains together"
        unit = "With the fixed part, the asymmetric unit" if is_beside_fixed else "The asymmetric unit"
        placed = f"{self.placed} {'is' if self.placed == 1 else 'are'} placed"
        if self.most == 0:
            return f"{unit} has no room for a whole copy{of_what}, and {placed}."
        copies = "1 copy" if self.most == 1 else f"up to {self.most} copies"
        room = f"{unit} has room for {copies}{of_what}"
        if self.most > 1 and self.placed <= self.likeliest:
            room += f", and most likely holds {self.likeliest}"
            if self.likeliest != self.placed:
                room += f" ({self.likeliest_solvent:.0%} solvent)"
        if self.placed > self.most:
            return f"{room}. Here {placed}, which is too many."
        rest = "for solvent or other molecules" if self.placed < self.likeliest else "solvent"
        return f"{room}. Here {placed}, which leaves {max(self.solvent, 0):.0%} {rest}."


class _Chain(NamedTuple):
    volume: float  # Å³
    triplets: Counter[tuple[str, ...]]  # every run of three residue names


def cell_contents(
    cell: Array, spacegroup: str, copies: Sequence[Copy], fixed: Sequence[Copy] = ()
) -> CellContents | None:
    """How many copies fit and are placed; None for a model with no protein or nucleic acid.

    Chains of one sequence count as copies of one molecule, also in the fixed part. Its other chains only take up room.
    """
    molecules: list[list[_Chain]] = []
    for chain in _chains(copies):
        if (same := _same_molecule(chain, molecules)) is not None:
            same.append(chain)
        else:
            molecules.append([chain])
    if not molecules:
        return None
    volume = gemmi.UnitCell(*cell).volume / len(gemmi.SpaceGroup(spacegroup).operations())
    taken = 0.0
    for chain in _chains(fixed):
        if (same := _same_molecule(chain, molecules)) is not None:
            same.append(chain)
        else:
            taken += chain.volume
    largest = max(molecule[0].volume for molecule in molecules)
    placed = gcd(*(len(molecule) for molecule in molecules if molecule[0].volume > 0.1 * largest))  # not its peptides
    one_copy = sum(chain.volume for molecule in molecules for chain in molecule) / placed
    least_solvent = _LEAST_SOLVENT if one_copy > _PEPTIDE else -0.05
    most = max(int(((1 - least_solvent) * volume - taken) / one_copy), 0)
    likeliest = min(max(round(((1 - _USUAL_SOLVENT) * volume - taken) / one_copy), 1), most)
    solvent, likeliest_solvent = (1 - (taken + number * one_copy) / volume for number in (placed, likeliest))
    return CellContents(placed, likeliest, most, solvent, likeliest_solvent, sum(map(len, molecules)) // placed)


def _chains(copies: Sequence[Copy]) -> list[_Chain]:
    chains = []
    for chain in assembled(copies)[0]:
        names = [residue.name for residue in chain.get_polymer().first_conformer()]
        if names:
            chains.append(_Chain(sum(map(_residue_volume, names)), Counter(zip(names, names[1:], names[2:]))))
    return chains


def _residue_volume(name: str) -> float:
    """The volume in Å³ of a whole residue in a chain, whichever of its atoms the model has."""
    known = gemmi.find_tabulated_residue(name)
    if known is None or name == "UNK" or not np.isfinite(known.weight) or known.weight <= _WATER:
        return _MEAN_RESIDUE * _PROTEIN
    return float(known.weight - _WATER) * (_NUCLEIC_ACID if known.is_nucleic_acid() else _PROTEIN)


def _same_molecule(chain: _Chain, molecules: Sequence[list[_Chain]]) -> list[_Chain] | None:
    for molecule in molecules:
        one, other = chain.triplets, molecule[0].triplets
        if sum((one & other).values()) >= _SAME_MOLECULE * max(sum(one.values()), sum(other.values())):
            return molecule
    return None
