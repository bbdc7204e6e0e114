"""A simulated crystal with two copies of one small chain, for checking MR without ../shared."""

import gemmi
import numpy as np

from support.measured import write_amplitudes
from support.oracle import ccp4

FIRST, SECOND, WRONG = (30, 40, 50), (110, 70, 200), (115, 75, -20)
PLACES = {FIRST: (0.08, 0.13, 0.12), SECOND: (0.51, 0.07, 0.11)}


class SmallCrystal:
    """`search` is the file of the chain, centred; `data` that of the amplitudes."""

    def __init__(self, folder, protein, group="P 21 21 21", cell=(78, 84, 90, 90, 90, 90), copies=(FIRST, SECOND)):
        self.folder, self._chain = folder, gemmi.read_structure(str(protein))
        self._chain.setup_entities()
        self._chain.remove_ligands_and_waters()
        self._chain.remove_alternative_conformations()
        self._chain.remove_empty_chains()
        del self._chain[0][1:]
        self._chain.cell, self._chain.spacegroup_hm = gemmi.UnitCell(*cell), group
        self._chain[0].transform_pos_and_adp(_transform(np.eye(3), -_points(self._chain).mean(axis=0)))
        self.search = folder / "search.pdb"
        self._chain.write_minimal_pdb(str(self.search))
        self.data = write_amplitudes(folder / "measured.mtz", self.placed(*copies))

    def placed(self, *copies):
        structure = self._chain.clone()
        del structure[0][:]
        for name, angles in zip("AB", copies):
            model = self._chain[0].clone()
            shift = self._chain.cell.orthogonalize(gemmi.Fractional(*PLACES[angles]))
            model.transform_pos_and_adp(_transform(ccp4(*angles), shift.tolist()))
            model[0].name = name
            structure[0].add_chain(model[0])
        return structure

    def placed_file(self, *copies):
        path = self.folder / f"placed{len(copies)}.pdb"
        self.placed(*copies).write_minimal_pdb(str(path))
        return path

    def atoms(self, *copies):
        return _points(self.placed(*copies))

    def solutions(self, *solutions):
        """A Phaser file. A solution is a list of (angles, fractional shift)."""
        line = "SOLU 6DIM ENSE search EULER {} {} {} FRAC {} {} {}\n"
        text = "".join("SOLU SET\n" + "".join(line.format(*a, *t) for a, t in copies) for copies in solutions)
        (self.folder / "made.sol").write_text(text)
        return self.folder / "made.sol"

    def peaks(self, count):
        """Random rotations, and the first copy's as number 4."""
        rows = np.random.default_rng(0).uniform(0, 1, (count - 1, 3))
        angles = np.column_stack([360 * rows[:, 0], np.degrees(np.arccos(2 * rows[:, 1] - 1)), 360 * rows[:, 2]])
        np.savetxt(self.folder / "peaks.txt", np.insert(angles, 3, FIRST, axis=0), "%.1f")
        return self.folder / "peaks.txt"


def _transform(rotation, shift):
    return gemmi.Transform(gemmi.Mat33(rotation.tolist()), gemmi.Vec3(*shift))


def _points(structure):
    return np.array([each.atom.pos.tolist() for each in structure[0].all()])
