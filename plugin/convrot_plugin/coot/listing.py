"""A molecule as the PDB or mmCIF text that Coot writes, which is the only way to ANISOU and to an ensemble's models.

The core moves the atoms. This module picks those of a zone, and allows for Coot's own way of writing and reading mmCIF.
PDB text needs no gemmi. mmCIF, which Coot is asked for only where a molecule does not fit PDB's columns, does.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from convrot.errors import ConvrotError
from convrot.files.models import mmcif, pdb
from convrot.files.models.reading import gemmi_refusals
from convrot.files.models.tensors import SYMMETRIC
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi
from convrot_plugin.coot.selections import Site, Zone

_NAME = "Coot's copy of the molecule"  # what a refusal calls the text
_ATOMS, _TENSORS = "_atom_site.", "_atom_site_anisotrop."
_U_TAGS = [f"u[{row}][{column}]" for row, column in map(tuple, SYMMETRIC)]
_ATOM_RECORDS = ("ATOM  ", "HETATM")
_KEPT_IN_A_COPY = ("CRYST1", "SCALE", "MODEL", "ENDMDL", "END")  # the others describe the frame before the motion

_Row = dict[str, str]  # of an mmCIF table: the values as they are written, by their tags in lower case


class _CifAtom(NamedTuple):
    row: _Row
    tensor: _Row  # empty where the atom has no ANISOU


def is_mmcif(text: str) -> bool:
    return bool(re.search("^data_", text, re.M))


def sites_in(text: str) -> Iterator[Site]:
    """Return the atoms of every model in the text."""
    if is_mmcif(text):
        return map(_cif_site, _cif_atoms(_document(text)[0]))
    records = re.findall(r"^((?:ATOM  |HETATM).*)\n(?:SIGATM.*\n)?(ANISOU)?", text, re.M)
    return (_pdb_site(line)._replace(has_anisou=bool(anisou)) for line, anisou in records)


def for_coot(text: str) -> str:
    """Return the text in a form that Coot reads rightly.

    From mmCIF, Coot gives the nth tensor to the nth atom. So every atom gets a row of ANISOU, if only an empty one.
    """
    if not is_mmcif(text) or _TENSORS not in text:
        return text
    document = _document(text)
    _set_atoms(document[0], _cif_atoms(document[0]), with_empty_tensors=True)
    return str(document.as_string())


def moved(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    """Return the text with the zone's atoms and their ANISOU moved. With `alone`, the other atoms are left out."""
    return (_moved_mmcif if is_mmcif(text) else _moved_pdb)(text, zone, motion, alone)


def _document(text: str) -> gemmi.cif.Document:
    with gemmi_refusals(_NAME):
        return gemmi.cif.read_string(text)


def _rows(block: gemmi.cif.Block, category: str) -> list[_Row]:
    columns = block.get_mmcif_category(category, raw=True)
    tags = [tag.lower() for tag in columns]
    return [dict(zip(tags, values)) for values in zip(*columns.values())]


def _set_rows(block: gemmi.cif.Block, category: str, rows: list[_Row]) -> None:
    if rows:
        block.set_mmcif_category(category, {tag: [row[tag] for row in rows] for tag in rows[0]}, raw=True)
    else:
        block.find_mmcif_category(category).erase()


def _cif_atoms(block: gemmi.cif.Block) -> list[_CifAtom]:
    """Pair each atom with its tensor. Coot numbers each model's atoms from 1, and writes TER as a nameless atom."""
    tensors = _rows(block, _TENSORS)[::-1]
    atoms = []
    for row in _rows(block, _ATOMS):
        tensor = tensors.pop() if tensors and tensors[-1]["id"] == row["id"] else {}
        if not gemmi.cif.is_null(row["label_atom_id"]):
            atoms.append(_CifAtom(row, {} if gemmi.cif.is_null(tensor.get(_U_TAGS[0], "?")) else tensor))
    return atoms


def _set_atoms(block: gemmi.cif.Block, atoms: list[_CifAtom], with_empty_tensors: bool = False) -> None:
    """Replace the block's atoms and tensors by these, numbered from 1."""
    numbered = [(str(number), atom) for number, atom in enumerate(atoms, 1)]
    tensors = [
        {"id": number, **{tag: atom.tensor.get(tag, "?") for tag in _U_TAGS}}
        for number, atom in numbered
        if atom.tensor or with_empty_tensors
    ]
    _set_rows(block, _ATOMS, [{**atom.row, "id": number} for number, atom in numbered])
    _set_rows(block, _TENSORS, tensors)


def _cif_site(atom: _CifAtom) -> Site:
    chain, number, name, residue = (
        gemmi.cif.as_string(atom.row[tag]).strip()
        for tag in ("auth_asym_id", "auth_seq_id", "label_atom_id", "label_comp_id")
    )
    point = [float(atom.row[f"cartn_{axis}"]) for axis in "xyz"]
    return Site(chain, int(number or 0), "", residue, name, point, bool(atom.tensor))


def _moved_mmcif(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    document = _document(text)
    atoms = _cif_atoms(document[0])
    held = [n for n, atom in enumerate(atoms) if zone.holds(_cif_site(atom))]
    scratch = gemmi.cif.Document()
    block = scratch.add_new_block("zone")
    _set_atoms(block, [atoms[n] for n in held])
    mmcif.move_block(Source(_NAME, ""), block, motion)
    for n, atom in zip(held, _cif_atoms(block)):
        atoms[n] = atom
    _set_atoms(document[0], [atoms[n] for n in held] if alone else atoms)
    return str(document.as_string())


def _pdb_site(line: str) -> Site:
    point = [float(line[at : at + 8]) for at in (30, 38, 46)]
    return Site(line[20:22].strip(), int(line[22:26]), line[26].strip(), line[17:20], line[12:16].strip(), point, False)


def _moved_pdb(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    lines = text.split("\n")
    held = _lines_of_zone(lines, zone)
    try:
        moved_lines = pdb.moved_lines(Source(_NAME, "\n".join(lines[n] for n in held)), motion)
    except ConvrotError:
        raise ConvrotError(f"molecule {zone.imol} would lie too far from the origin for Coot's PDB files") from None
    in_zone = dict(zip(held, moved_lines))
    kept = (
        in_zone.get(n, line)
        for n, line in enumerate(lines)
        if not alone or n in in_zone or line.startswith(_KEPT_IN_A_COPY) or _is_link_within(line, zone)
    )
    return "\n".join(kept) + "\n"


def _lines_of_zone(lines: list[str], zone: Zone) -> list[int]:
    """Return the indices of the zone's atom records, and of the ANISOU and TER records that follow them."""
    indices, is_held = [], False
    for n, line in enumerate(lines):
        if line.startswith(_ATOM_RECORDS):
            is_held = zone.holds(_pdb_site(line))
        if is_held and line.startswith((*_ATOM_RECORDS, "ANISOU", "TER")):
            indices.append(n)
    return indices


def _is_link_within(line: str, zone: Zone) -> bool:
    """Return whether the line is a LINK record with both ends in the zone, and neither in a symmetry mate."""
    if not line.startswith("LINK") or line[59:65].strip() != line[66:72].strip():
        return False
    ends = (line[at : at + 6] for at in (20, 50))
    return all(zone.holds(Site(end[:2].strip(), int(end[2:].strip() or 0), "", "", "", [], False)) for end in ends)
