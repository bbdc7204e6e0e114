"""Small model files, written by hand."""

import gemmi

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
