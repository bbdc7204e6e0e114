"""Small models with the awkward features, made through gemmi, and a map that a model fits."""

import gemmi
import numpy as np


def made_model(chains=("A", "B"), residue="GLY", models=1, anisou=True, seed=0):
    """Two atoms in three have ANISOU, the first of all not. Residue 2 has two conformers, and 3A follows 3."""
    random, structure = np.random.default_rng(seed), gemmi.Structure()
    structure.cell, structure.spacegroup_hm = gemmi.UnitCell(50, 60, 70, 90, 90, 90), "P 21 21 21"
    for number in range(1, models + 1):
        model = gemmi.Model(str(number))
        for name in chains:
            chain = gemmi.Chain(name)
            for seqid in ("1", "2", "3", "3A", "4"):
                made = gemmi.Residue()
                made.name, made.seqid, made.het_flag = residue if seqid == "4" else "ALA", gemmi.SeqId(seqid), "A"
                for n, word in enumerate(("N", "CA", "C", "O", "CBA", "CBB") if seqid == "2" else ("N", "CA", "C")):
                    atom = gemmi.Atom()
                    atom.name, atom.altloc, atom.element = word[:2], word[2:] or "\0", gemmi.Element(word[0])
                    atom.pos, atom.b_iso, atom.occ = gemmi.Position(*random.uniform(0, 40, 3).round(3)), 20, 1
                    if anisou and n % 3:
                        atom.aniso = gemmi.SMat33f(*random.uniform(0.2, 0.6, 3).round(4), 0.05, -0.02, 0.03)
                    made.add_atom(atom)
                chain.add_residue(made)
            model.add_chain(chain)
        structure.add_model(model)
    return structure


def written(structure, path):
    structure = structure.clone()
    structure.setup_entities()
    if path.suffix == ".cif":
        structure.assign_label_seq_id(True)
        structure.make_mmcif_document().write_file(str(path))
    else:
        structure.write_pdb(str(path))
    return path


def atoms_of(structure):
    """By model, chain, residue and atom: x y z, and U as 3×3."""
    return {
        (n, each.chain.name, str(each.residue.seqid), each.residue.name, each.atom.name, each.atom.altloc): (
            np.array(each.atom.pos.tolist()),
            np.array(each.atom.aniso.as_mat33().tolist()),
        )
        for n, model in enumerate(structure)
        for each in model.all()
    }


def assert_turned(after, before, rotation, chains=None, alone=False):
    """These chains have turned about 0 0 0, each atom with its own U, and the others have not."""
    found, wanted = atoms_of(after), {}
    for key, (point, u) in atoms_of(before).items():
        if chains is None or key[1] in chains:
            wanted[key] = rotation @ point, rotation @ u @ rotation.T
        elif not alone:
            wanted[key] = point, u
    assert sorted(found) == sorted(wanted)
    for n, tolerance in enumerate((2e-3, 2e-4)):
        np.testing.assert_allclose(
            [found[key][n] for key in wanted], [each[n] for each in wanted.values()], atol=tolerance
        )


def map_around(points, path, spacing=1.5):
    """A box, with a Gaussian on each point. It does not begin at the origin."""
    start = np.floor(points.min(axis=0) / spacing).astype(int) - 5
    shape = (np.ceil(points.max(axis=0) / spacing).astype(int) + 6 - start + 1) // 2 * 2
    along = [
        np.exp(-(((np.arange(n) + first) * spacing - at[:, None]) ** 2) / 6)
        for n, first, at in zip(shape, start, points.T)
    ]
    ccp4 = gemmi.Ccp4Map()
    values = np.einsum("ai,aj,ak->ijk", *along, optimize=True).astype(np.float32)
    ccp4.grid = gemmi.FloatGrid(values, gemmi.UnitCell(*shape * spacing, 90, 90, 90), gemmi.SpaceGroup("P 1"))
    ccp4.update_ccp4_header()
    for word, index in enumerate(start.tolist(), 5):
        ccp4.set_header_i32(word, index)
    ccp4.write_ccp4_map(str(path))
    return path
