"""Small model files, written by hand."""

import gemmi
import numpy as np

from support.data import ANISOTROPIC_PDB
from support.oracle import ccp4

ATOM = {
    "group_PDB": "ATOM", "id": 1, "type_symbol": "C", "label_atom_id": "CA", "label_alt_id": ".",
    "label_comp_id": "ALA", "label_asym_id": "A", "label_entity_id": 1, "label_seq_id": 1,
    "Cartn_x": 1, "Cartn_y": 2, "Cartn_z": 3, "occupancy": 1, "B_iso_or_equiv": 20,
    "auth_seq_id": 1, "auth_asym_id": "A", "pdbx_PDB_model_num": 1,
}  # fmt: skip


def mmcif(*atoms, block="a", without=()):
    """Each atom is given by how it differs from ATOM."""
    rows = [{**ATOM, "id": n, **atom} for n, atom in enumerate(atoms, 1)]
    tags = [tag for tag in rows[0] if tag not in without]
    lines = [*(f"_atom_site.{tag}" for tag in tags), *(" ".join(str(row[tag]) for tag in tags) for row in rows)]
    return f"data_{block}\nloop_\n" + "\n".join(lines) + "\n"


def pdb_atom(name="CA", residue="ALA", chain="A", number=1, x=1, segment=""):
    return f"ATOM      1  {name:<3} {residue:<4}{chain}{number:>4}    {x:8.3f}   2.000   3.000  1.00 20.00      {segment:<4}\n"  # noqa: E501


def atoms_in(path):
    """Chain, residue, its number, name and position of the atoms of all models, as gemmi reads them."""
    return [
        (each.chain.name, each.residue.name, each.residue.seqid.num, each.atom.name, each.atom.pos.tolist())
        for model in gemmi.read_structure(str(path))
        for each in model.all()
    ]


# The numbers of a TLS group are arbitrary here, and so is the frame that SCALE defines.
TLS = {"T": (0.11, 0.22, 0.33, 0.04, -0.05, 0.06), "L": (3.1, 2.2, 1.3, -0.4, 0.5, 0.6), "S": np.arange(-4, 5) / 50}
TLS_NAMES = {"T": "11 22 33 12 13 23", "L": "11 22 33 12 13 23", "S": "11 12 13 21 22 23 31 32 33"}
SCALE = np.diag([1 / 20, 1 / 30, 1 / 40]) @ ccp4(10, 20, 30)
OPERATORS = [np.eye(4)[:3], np.column_stack([ccp4(70, 80, 90), (5, -6, 7)])]


def full_pdb():
    """With ANISOU, TLS, NCS, an assembly and a SCALE of its own."""

    def rows(name, serial, matrix):
        return [
            f"{name}{n}{serial:>4}" + "".join(f"{value:10.6f}" for value in row[:3]) + f"{row[3]:15.5f}"
            for n, row in enumerate(matrix, 1)
        ]

    cell, *atoms = ANISOTROPIC_PDB.splitlines()
    lines = ["HEADER    MADE", "REMARK   3   ORIGIN FOR THE GROUP (A):   1.5000  -2.5000   3.5000"]
    for letter, values in TLS.items():
        pairs = [f"{letter}{name}:{value:9.4f}" for name, value in zip(TLS_NAMES[letter].split(), values)]
        lines += [f"REMARK   3   {letter} TENSOR"]
        lines += ["REMARK   3     " + " ".join(pairs[n : n + 3]) for n in range(0, len(pairs), 3)]
    lines += ["REMARK 350 BIOMOLECULE: 1", "REMARK 350 APPLY THE FOLLOWING TO CHAINS: A"]
    lines += [line for n, matrix in enumerate(OPERATORS, 1) for line in rows("REMARK 350   BIOMT", n, matrix)]
    lines += [cell, *rows("SCALE", "", np.column_stack([SCALE, np.zeros(3)])), *rows("MTRIX", 1, OPERATORS[1])]
    return "\n".join([*lines, *atoms]) + "\n"


def full_mmcif():
    structure = gemmi.read_pdb_string(full_pdb())
    structure.setup_entities()
    items = {"id": 1, "origin_x": 1.5, "origin_y": -2.5, "origin_z": 3.5}
    for letter, values in TLS.items():
        items |= {f"{letter}[{name[0]}][{name[1]}]": value for name, value in zip(TLS_NAMES[letter].split(), values)}
    tls = "".join(f"_pdbx_refine_tls.{tag} {value}\n" for tag, value in items.items())
    return structure.make_mmcif_document().as_string() + tls
