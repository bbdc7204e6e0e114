"""From text to gemmi's structures, with the atoms and names that gemmi alone would drop or cut."""

from __future__ import annotations

import re

from convrot.files.source import Source
from convrot.needs_gemmi import gemmi

ATOM_RECORD = re.compile(r"^(?:ATOM|HETATM)", re.M | re.I)
_END = re.compile(r"\n(?=END\b)", re.I)
# Columns 18-21 and 22. Simulation programs write a residue's name there; others use 21-22 for a chain's.
_WIDE_NAME = re.compile(r"(\n(?:ATOM..|HETATM|ANISOU).{11})(\S{4})(.)")
_SIMULATED = re.compile(r"TIP[345P]|TP3M|SPCE|[PD][OPMLS]P[CESGAI]|CHL1|HIS[ABDEH]|CYS[2H]|LYS[HN]|ASP[HP]|GLU[HP]")
# What gemmi needs in _atom_site, and what stands in where it is left out: other columns, or else a value.
_NEEDED = {
    "id": ((), "?"),
    "label_atom_id": (("auth_atom_id",), "?"),
    "label_comp_id": (("auth_comp_id",), "UNK"),
    "label_alt_id": ((), "."),
    "label_asym_id": (("auth_asym_id",), "."),
    "label_seq_id": ((), "."),
    "auth_seq_id": (("label_seq_id",), "."),
    "occupancy": ((), "1"),
    "B_iso_or_equiv": ((), "0"),
    "type_symbol": ((), "X"),
}


def as_one(parts: list[gemmi.Structure]) -> gemmi.Structure:
    """Return the first structure, with the models of the others added after its own."""
    for part in parts[1:]:
        for model in part:
            parts[0].add_model(model)
    if len(parts) > 1:
        parts[0].renumber_models()
    return parts[0]


def pdb_structures(source: Source) -> list[gemmi.Structure]:
    """Return a structure for each part that has atoms. A trajectory's frames, or joined files, each end with END."""
    # Old files carry the entry's code and a line number in columns 73-80, where element and charge now are.
    old = re.search(r"\n(?:ATOM  |HETATM).{66}[0-9]\w{3}[ 0-9]{3}[0-9]$", "\n" + source.text, re.M)
    text, names = _with_short_names(source.text)
    parts = [part.partition("\n")[2] if part[:3].upper() == "END" else part for part in _END.split(text)]
    with_atoms = [n for n, part in enumerate(parts) if ATOM_RECORD.search(part)] or [0]
    parts[with_atoms[0]] = "\n".join(parts[: with_atoms[0] + 1])  # a header may have an END of its own
    structures = [gemmi.read_pdb_string(parts[n] + "\n", max_line_length=72 if old else 0) for n in with_atoms]
    for structure in structures if names else ():
        for residue in (residue for model in structure for chain in model for residue in chain):
            residue.name = names.get(residue.name, residue.name)
    return structures


def _with_short_names(text: str) -> tuple[str, dict[str, str]]:
    """Return the text with a code of three letters for each residue name of four, and what the codes stand for."""
    found = {(name, chain) for _, name, chain in _WIDE_NAME.findall("\n" + text)}
    chains = {name[3] + chain for name, chain in found if chain != " " and not _SIMULATED.fullmatch(name)}
    wide = sorted(pair for pair in found if pair[0][3] + pair[1] not in chains)
    if not wide:
        return text, {}
    short = {name: f"~{n:02X}" for n, name in enumerate(sorted({name for name, _ in wide})[:256])}
    instead = {name + chain: f"{short[name]} {chain}" for name, chain in wide if name in short}
    text = _WIDE_NAME.sub(lambda line: line[1] + instead.get(line[2] + line[3], line[2] + line[3]), "\n" + text)[1:]
    return text, {code: name for name, code in short.items()}


def blocks_with_atoms(document: gemmi.cif.Document) -> list[gemmi.cif.Block]:
    """Return the data blocks that have atoms, or else the first one. A ligand's restraints may come before them."""
    return [block for block in document if len(block.find_values("_atom_site.Cartn_x"))] or [document[0]]


def mmcif_structure(block: gemmi.cif.Block) -> gemmi.Structure:
    """Return the block's structure. Columns that gemmi needs and the file leaves out are filled in first."""
    missing = [tag for tag in _NEEDED if not len(block.find_values(f"_atom_site.{tag}"))]
    count = len(block.find_values("_atom_site.Cartn_x"))
    if not missing or not count:
        return gemmi.make_structure_from_block(block)
    copy = gemmi.cif.read_string(block.as_string())
    columns = {tag.lower(): values for tag, values in copy[0].get_mmcif_category("_atom_site.", raw=True).items()}
    for tag in missing:
        others, value = _NEEDED[tag]
        columns[tag] = next((columns[other] for other in others if other in columns), [value] * count)
    if "id" in missing:
        columns["id"] = list(map(str, range(1, count + 1)))
    if "auth_seq_id" in missing:  # waters and ligands have no label_seq_id
        columns["auth_seq_id"] = _residue_numbers(columns)
    if "type_symbol" in missing:  # an ion is named like its residue
        columns["type_symbol"] = [
            atom if atom == residue else atom.lstrip("'\"0123456789")[:1] or "X"
            for atom, residue in zip(columns["label_atom_id"], columns["label_comp_id"])
        ]
    copy[0].set_mmcif_category("_atom_site.", columns, raw=True)
    return gemmi.make_structure_from_block(copy[0])


def _residue_numbers(columns: dict[str, list[str]]) -> list[str]:
    """Return a residue number for each atom. A residue that has none takes the next one.

    A residue ends where its chain or its name changes, or where an atom's name comes again.
    """
    numbers: list[str] = []
    atoms: set[tuple[str, ...]] = set()
    last, current = None, 0
    models = columns.get("pdbx_pdb_model_num") or [""] * len(columns["id"])
    tags = ("label_seq_id", "label_asym_id", "label_comp_id", "label_atom_id", "label_alt_id")
    for model, number, chain, residue, *atom in zip(models, *(columns[tag] for tag in tags)):
        if last and last[0] != model:
            current = 0
        if (model, chain, residue) != last or tuple(atom) in atoms:
            last, atoms, current = (model, chain, residue), set(), current + 1
        atoms.add(tuple(atom))
        current = int(number) if number.isdecimal() else current
        numbers.append(str(current) if number in ".?" else number)
    return numbers
