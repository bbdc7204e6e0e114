"""Made-up chains, oligomers, maps and programs' printouts, whose answers are known by construction."""

import string
import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from support.oracle import elemental

RESIDUES = textwrap.wrap("ALACYSASPGLUPHEGLYHISILELYSLEUMETASNPROGLNARGSERTHRVALTRPTYR", 3)
CHAINS = string.ascii_uppercase + string.ascii_lowercase + string.digits


def chain_shape(length, seed=0):
    """A random walk of Cα atoms about 0 0 0, on a PDB file's grid."""
    steps = np.random.default_rng(seed).normal(size=(length, 3))
    points = np.cumsum(3.8 * steps / np.linalg.norm(steps, axis=1)[:, None], axis=0)
    return (points - points.mean(axis=0)).round(3)


def model_text(chains, kinds=None, cell=None):
    """Chains of one kind have one sequence. A row of NaN is a missing residue."""
    lines = ["CRYST1%9.3f%9.3f%9.3f%7.2f%7.2f%7.2f P 1" % tuple(map(float, cell.split()))] if cell else []  # noqa: UP031
    for name, points, kind in zip(CHAINS, chains, kinds or [0] * len(chains)):
        for n, (residue, (x, y, z)) in enumerate(
            zip(np.random.default_rng(kind).choice(RESIDUES, len(points)), points), 1
        ):
            if x == x:
                atom = f"ATOM  {len(lines) + 1:5d}  CA  {residue} {name}{n:4d}    {x:8.3f}{y:8.3f}{z:8.3f}"
                lines.append(f"{atom}  1.00 20.00           C")
    return "\n".join([*lines, "END", ""])


def ring(order):
    return [elemental("z", 360 * n / order) for n in range(order)]


def dihedral(order):
    return ring(order) + [each @ elemental("x", 180) for each in ring(order)]


def tm_align_text(rotation, shift):
    rows = [f" {m}" + "".join(f"{x:15.10f}" for x in (t, *u)) for m, (t, u) in enumerate(zip(shift, rotation), 1)]
    heading = " -------- Rotation matrix to rotate Chain_1 to Chain_2 ------\n m   t(m)   u(m,1)   u(m,2)   u(m,3)\n"
    return heading + "\n".join(rows) + "\n"


def motion_text(motions):
    """As BIOMT records."""
    return "".join(
        f"REMARK 350   BIOMT{m} {n:3d}{a:10.6f}{b:10.6f}{c:10.6f}{t:15.5f}\n"
        for n, (rotation, shift) in enumerate(motions, 1)
        for m, ((a, b, c), t) in enumerate(zip(rotation, shift), 1)
    )


def blob_map(points, size=48):
    """An MRC file of 1 Å voxels, with a Gaussian at each point."""
    import gemmi

    start = np.round(points.mean(axis=0) - size / 2).astype(int)
    grid = np.moveaxis(np.indices((size,) * 3), 0, -1) + start
    values = sum(np.exp(-((grid - point) ** 2).sum(axis=-1) / 8) for point in points)
    ccp4 = gemmi.Ccp4Map()
    ccp4.grid = gemmi.FloatGrid(values.astype(np.float32), gemmi.UnitCell(*[size] * 3, 90, 90, 90), gemmi.SpaceGroup(1))
    ccp4.update_ccp4_header()
    for word, index in enumerate(start.tolist(), 5):
        ccp4.set_header_i32(word, index)
    with TemporaryDirectory() as folder:
        ccp4.write_ccp4_map(f"{folder}/map.mrc")
        return Path(folder, "map.mrc").read_bytes()
