"""What refinement programs read beside the atoms: SEQRES, LINK, SSBOND and CISPEP, carried into a new structure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from convrot.needs_gemmi import gemmi

_USUAL_LINK, _STRETCH = 2.5, 1.0  # Å: the length of a link that the file gives none for, and how far one may stretch


class Records:
    """The sequences, links and cis peptides of one model file."""

    def __init__(self, structure: gemmi.Structure) -> None:
        own = structure.clone()
        own.setup_entities()
        self.sequences: dict[str, list[str]] = {}  # by chain
        for chain in own[0]:
            entity = own.get_entity_of(chain.get_polymer()) if len(chain.get_polymer()) else None
            if entity is not None and entity.full_sequence:
                self.sequences[chain.name] = list(entity.full_sequence)
        for link in own.connections:
            atoms = _linked_atoms(own[0], link)
            if atoms and link.asu == gemmi.Asu.Any:  # the file does not say whether the partner is a symmetry mate
                link.asu = gemmi.Asu.Same if _is_bonded(link, atoms[0].dist(atoms[1])) else gemmi.Asu.Different
        del own[:]
        self.without_atoms = own


class Renamed(NamedTuple):
    """One copy of a model file in a new structure."""

    records: Records
    chain_names: Mapping[str, str]  # the new name of each chain
    is_rigid: bool  # whether all its atoms have moved as one body


def add_records(structure: gemmi.Structure, copies: Sequence[Renamed]) -> None:
    """Give `structure`, which already has its atoms and its crystal, the records of each copy in it."""
    _add_sequences(structure, copies)
    structure.setup_cell_images()
    cis_peptides = {}
    for records, names, is_rigid in copies:
        own = records.without_atoms.clone()
        for link in own.connections:
            if _rename((link.partner1, link.partner2), names) and _settle_link(structure, link, is_rigid):
                link.name = f"{link.type.name.lower()}{len(structure.connections) + 1}"
                structure.connections.append(link)
        for peptide in own.cispeps:
            ends = peptide.partner_c, peptide.partner_n
            if _rename(ends, names) and all(structure[0].find_cra(end, True).residue is not None for end in ends):
                setattr(peptide, *(("model_num", 1) if hasattr(peptide, "model_num") else ("model_str", "1")))
                cis_peptides[str(peptide.partner_c), peptide.only_altloc] = peptide  # an ensemble repeats them
    structure.cispeps = list(cis_peptides.values())


def _add_sequences(structure: gemmi.Structure, copies: Sequence[Renamed]) -> None:
    sequences = {new: each.records.sequences.get(old) for each in copies for old, new in each.chain_names.items()}
    structure.add_entity_types()
    structure.assign_subchains()
    structure.ensure_entities()
    for chain in structure[0]:
        sequence, polymer = sequences[chain.name], chain.get_polymer()
        if sequence and len(polymer):
            structure.get_entity_of(polymer).full_sequence = sequence
    structure.deduplicate_entities()


def _rename(addresses: Sequence[gemmi.AtomAddress], names: Mapping[str, str]) -> bool:
    """Put the addresses under their chains' new names. Returns False if a chain is not there."""
    if any(address.chain_name not in names for address in addresses):
        return False
    for address in addresses:
        address.chain_name = names[address.chain_name]
    return True


def _settle_link(structure: gemmi.Structure, link: gemmi.Connection, is_rigid: bool) -> bool:
    """Return whether the link still holds, and record in it whether its partner is now a symmetry mate."""
    atoms = _linked_atoms(structure[0], link)
    if not atoms:
        return False
    if link.asu == gemmi.Asu.Same and (is_rigid or _is_bonded(link, atoms[0].dist(atoms[1]))):
        return True
    link.asu = gemmi.Asu.Different
    return structure.cell.is_crystal() and _is_bonded(link, structure.cell.find_nearest_image(*atoms, link.asu).dist())


def _linked_atoms(model: gemmi.Model, link: gemmi.Connection) -> tuple[gemmi.Position, gemmi.Position] | None:
    """Return where the link's two atoms are, or None if the model lacks one."""
    positions = []
    for address in (link.partner1, link.partner2):
        residue = model.find_cra(address, True).residue
        altloc = "*" if address.altloc == "\0" else address.altloc
        atom = None if residue is None else residue.find_atom(address.atom_name, altloc)
        if atom is None:
            return None
        positions.append(atom.pos)
    return positions[0], positions[1]


def _is_bonded(link: gemmi.Connection, distance: float) -> bool:
    return distance < (link.reported_distance or _USUAL_LINK) + _STRETCH
