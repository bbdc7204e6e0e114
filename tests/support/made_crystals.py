"""Crystals that are made without convrot: a protein-like chain, packed at random, and its amplitudes from gemmi."""

from itertools import product

import gemmi
import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation


def made_chain(seed, residues=90):
    """(residues, 5, 3): a compact self-avoiding walk of Cα atoms, each with four atoms around it."""
    rng = np.random.default_rng(seed)
    trace = [np.zeros(3)]
    while len(trace) < residues:
        steps = rng.normal(size=(60, 3))
        trials = trace[-1] + 3.8 * steps / np.linalg.norm(steps, axis=1)[:, None]
        free = trials[np.linalg.norm(trials[:, None] - np.array(trace)[:-1], axis=2).min(axis=1, initial=9) > 5]
        trace = [*trace, free[np.argmin(np.linalg.norm(free[:4], axis=1))]] if len(free) else trace[:-3]
    around = rng.normal(size=(residues, 5, 3))
    around *= np.array([0, 1.5, 1.5, 2.3, 1.5])[:, None] / np.linalg.norm(around, axis=2, keepdims=True)
    atoms = np.array(trace)[:, None] + around
    return atoms - atoms.mean(axis=(0, 1)) + (12, -7, 20)


def pdb_text(*chains, b_values=20.0):
    lines = []
    for name, chain in zip("ABCDEFGH", chains):
        for number, (residue, b_value) in enumerate(zip(chain, np.broadcast_to(b_values, len(chain))), 1):
            for atom, (x, y, z) in zip(("CA", "N", "C", "O", "CB"), residue):
                lines.append(
                    f"ATOM  {len(lines) + 1:5d}  {atom:<3} ALA {name}{number:4d}    {x:8.3f}{y:8.3f}{z:8.3f}"
                    f"  1.00{b_value:6.2f}           {atom[0]}\n"
                )
    return "".join(lines)


class MadeCrystal:
    """`rotations[n]` and `shifts[n]` place `chains[n]`, whose file is `models[n]`. With `beside`, a fractional vector,
    the second copy is the first one, shifted so far."""

    def __init__(self, folder, cell, group, chains=(1,), seed=0, beside=None):
        self.folder, self.cell, self.group = folder, gemmi.UnitCell(*cell), gemmi.SpaceGroup(group)
        self.frame = np.array(self.cell.orth.mat.tolist())
        self.chains, self.models = [made_chain(each) for each in chains], []
        for each, chain in zip(chains, self.chains):
            self.models.append(folder / f"chain{each}.pdb")
            self.models[-1].write_text(pdb_text(chain))
        rng = np.random.default_rng(seed)
        self.rotations, self.shifts = [], []
        for _ in range(5000):
            self.rotations.append(Rotation.random(random_state=rng).as_matrix())
            self.shifts.append(self.frame @ rng.uniform(size=3))
            if beside is not None:
                self.rotations, self.shifts = (
                    self.rotations[-1:] * 2,
                    [self.shifts[-1], self.shifts[-1] + self.frame @ beside],
                )
            if self._clashes():
                self.rotations, self.shifts = (self.rotations[:-1], self.shifts[:-1]) if beside is None else ([], [])
            elif len(self.shifts) == len(chains):
                self.data = self.write_data("data.mtz")
                return
        raise AssertionError("the cell is too small")

    @property
    def placed(self):
        return [chain @ r.T + t for chain, r, t in zip(self.chains, self.rotations, self.shifts)]

    def _clashes(self):
        traces = [each[:, 0] @ np.linalg.inv(self.frame).T for each in self.placed]
        images = [
            trace @ np.array(op.rot).T / op.DEN + np.array(op.tran) / op.DEN
            for op in self.group.operations()
            for trace in traces
        ]
        images = [image - np.rint(image.mean(axis=0) - traces[-1].mean(axis=0)) for image in images]
        points = np.vstack([image + step for image in images for step in product((-1, 0, 1), repeat=3)])
        own = cKDTree(traces[-1] @ self.frame.T)
        return own.count_neighbors(cKDTree(points @ self.frame.T), 3.5) > len(traces[-1])

    def factors(self, chains=None, d_min=2.8):
        density = gemmi.DensityCalculatorX()
        density.d_min = d_min
        density.grid.unit_cell, density.grid.spacegroup = self.cell, self.group
        density.put_model_density_on_grid(gemmi.read_pdb_string(pdb_text(*(chains or self.placed)))[0])
        return gemmi.transform_map_to_f_phi(density.grid, half_l=True).prepare_asu_data(dmin=d_min)

    def write_data(self, name, group=None, change=lambda hkl, amplitudes: amplitudes, error=0.6):
        """The crystal's atoms are `error` Å from the model's, and the amplitudes have 10% of noise."""
        rng = np.random.default_rng(1)
        factors = self.factors([each + rng.normal(0, error / 3**0.5, each.shape) for each in self.placed])
        hkl, values = factors.miller_array, factors.value_array
        amplitudes = change(hkl, np.abs(values) * np.abs(rng.normal(1, 0.1, len(hkl))))
        mtz = gemmi.Mtz(with_base=True)
        mtz.spacegroup = gemmi.SpaceGroup(group) if group else self.group
        mtz.set_cell_for_all(self.cell)
        for label, kind in (("FP", "F"), ("SIGFP", "Q"), ("FWT", "F"), ("PHWT", "P")):
            mtz.add_column(label, kind)
        columns = [hkl, amplitudes, amplitudes / 10, np.abs(values), np.angle(values, deg=True)]
        mtz.set_data(np.column_stack(columns).astype(np.float32))
        mtz.write_to_file(str(self.folder / name))
        return self.folder / name

    def angles(self, n=0, off=0):
        turn = Rotation.from_rotvec(np.radians(off) * np.array([2, -1, 2]) / 3)
        return (turn * Rotation.from_matrix(self.rotations[n])).as_euler("ZYZ", degrees=True)

    def frac(self, n=0):
        return np.linalg.solve(self.frame, self.shifts[n])

    def solution(self, *copies, group=None, name="made.sol"):
        """Each copy is (n, angles, frac)."""
        lines = [
            "SOLU 6DIM ENSE {} EULER {:.3f} {:.3f} {:.3f} FRAC {:.5f} {:.5f} {:.5f}\n".format(
                self.models[n].stem, *angles, *frac
            )
            for n, angles, frac in copies
        ]
        (self.folder / name).write_text(
            f"SOLU SET LLG=123 TFZ=9.5\nSOLU SPAC {group or self.group.hm}\n" + "".join(lines)
        )
        return self.folder / name


def peak_list(path, right, wrong=20, seed=0):
    """Angles in ccp4: `right` first, unless it is None, and then random ones."""
    rows = Rotation.random(wrong, random_state=seed).as_euler("ZYZ", degrees=True)
    np.savetxt(path, rows if right is None else np.vstack([right, rows]), "%.2f")
    return path


def degrees_from_a_mate(record, rotation, cell, group):
    """Between a result's angles and the nearest symmetry mate of `rotation`."""
    frame = np.array(gemmi.UnitCell(*cell).orth.mat.tolist())
    found = Rotation.from_euler("ZYZ", [record[name] for name in ("alpha", "beta", "gamma")], degrees=True)
    mates = [frame @ op.rot / op.DEN @ np.linalg.inv(frame) @ rotation for op in gemmi.SpaceGroup(group).operations()]
    return np.degrees((Rotation.from_matrix(mates) * found.inv()).magnitude()).min()
