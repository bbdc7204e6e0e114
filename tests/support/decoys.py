"""Dangerous decoys: solved structures made wrong in the ways in which molecular replacement goes wrong.

Nothing here uses convrot. Each decoy is compared with the truth under every symmetry operator, allowed origin and
polar shift, and kept only if it is really another structure.
"""

import zlib
from itertools import cycle, islice, product
from pathlib import Path
from typing import NamedTuple

import gemmi
import numpy as np
from scipy.spatial.transform import Rotation

from support import beta_blip
from support.data import shared
from support.oracle import ccp4

OLDER = {  # the crystals that the judge's limits are set on: the model and its data
    "beta_blip": ("", "beta_blip/beta_blip_P3221.mtz"),
    "2apb": ("solved/2apb/2apb.pdb", "solved/2apb/2apb_map.mtz"),
    "3dcy": ("solved/3dcy/3dcy.cif", "solved/3dcy/3dcy-sf.mtz"),
    "4hg7": ("solved/4hg7/4hg7.pdb", "solved/4hg7/4hg7-sf.cif"),
    "2uui": ("solved/2uui/2UUI.pdb", "solved/2uui/2uui_sigmaa.mtz"),
    "1d7m": ("solved/1d7m/1D7M.pdb", "solved/1d7m/1D7M-cad.mtz"),
    "gere": ("solved/gere/refine_gere.pdb", "solved/gere/gere_nat.mtz"),
}
NEWER = {
    "1g1j": ("solved/1g1j/1g1j.pdb", "solved/1g1j/1g1j.mtz"),
    "rnase": ("solved/rnase/1sar.pdb", "solved/rnase/rnase18_Nat_Complexes.mtz"),
    "1byz": ("solved/1byz/1BYZ.pdb", "solved/1byz/1BYZ-cad.mtz"),
    "1g8a": ("solved/1g8a/1G8A_refined.pdb", "solved/1g8a/1G8A.mtz"),
    "2h6o": ("solved/2h6o/2h6o.pdb", "solved/2h6o/2h6o_phases.mtz"),
    "thaumatin": ("solved/thaumatin/thaumatin.pdb", "solved/thaumatin/thaumatin.mtz"),
    "5e5z": ("solved/5e5z/5e5z.pdb", "solved/5e5z/5e5z.mtz"),
    "5wkd": ("models/5wkd.pdb", "models/5wkd_phases.mtz.gz"),
}
CRYSTALS = OLDER | NEWER
SAME_WITHIN = 2.5  # Å r.m.s.; a chain that is nearer than this to a true one is not called wrong

# New cell edges as rows, in terms of a, b and c: the edges in another order, the other way round, and C 2 as I 2.
_OTHER_AXES = np.array(
    [
        [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
        [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
        [[0, 1, 0], [1, 0, 0], [0, 0, -1]],
        [[0, 0, 1], [0, -1, 0], [1, 0, 0]],
        [[-1, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[-1, 0, 0], [0, -1, 0], [0, 0, 1]],
        [[0, 0, 1], [0, 1, 0], [-1, 0, -1]],
    ]
)


class Decoy(NamedTuple):
    name: str  # as in rnase:7, which is always the same decoy
    kind: str
    how: str
    structure: gemmi.Structure


def data_of(crystal):
    return shared(CRYSTALS[crystal][1])


def truth(crystal):
    """The solved structure's polymer chains, in its cell and space group."""
    if crystal == "beta_blip":
        return _beta_with_blip()
    structure = gemmi.read_structure(str(shared(CRYSTALS[crystal][0])))
    structure.setup_entities()
    structure.remove_ligands_and_waters()
    structure.remove_empty_chains()
    return structure


def _beta_with_blip():
    structure = gemmi.Structure()
    structure.cell, structure.spacegroup_hm = gemmi.UnitCell(75.11, 75.11, 133.31, 90, 90, 120), "P 32 2 1"
    structure.add_model(gemmi.Model("1"))
    placements = ("beta", beta_blip.BETA, beta_blip.BETA_FRAC), ("blip", beta_blip.BLIP, beta_blip.BLIP_FRAC)
    for letter, (name, angles, frac) in zip("AB", placements):
        chain = gemmi.read_structure(str(shared(f"beta_blip/{name}.pdb")))[0][0].clone()
        chain.name = letter
        move(chain, ccp4(*angles), beta_blip.B @ frac)
        structure[0].add_chain(chain)
    return structure


def write(structure, path):
    structure.write_pdb(str(path))
    return Path(path)


def move(residues, rotation=None, shift=(0, 0, 0), about=(0, 0, 0)):
    """Turn a chain, or a list of residues, about a point, and then shift it."""
    rotation = np.eye(3) if rotation is None else rotation
    motion = gemmi.Transform(gemmi.Mat33(rotation.tolist()), gemmi.Vec3(*(np.add(shift, about) - rotation @ about)))
    for atom in (atom for residue in residues for atom in residue):
        atom.pos = gemmi.Position(motion.apply(atom.pos))
        atom.aniso = gemmi.SMat33f(0, 0, 0, 0, 0, 0)


def trace(residues):
    """The Cα atoms, (n, 3)."""
    return np.array([residue["CA"][0].pos.tolist() for residue in residues if residue.find_atom("CA", "*")])


def frame_of(cell):
    return np.array(cell.orth.mat.tolist())


def distance_from_truth(structure, true):
    """The r.m.s. distance in Å of the worst chain from a true one, on the origin where that is least.

    The atoms are taken as they lie in the true crystal. A chain with no true chain of its sequence is infinitely far.
    """
    frame, operators = frame_of(true.cell), list(true.find_spacegroup().operations())
    rotations, shifts = (np.array([getattr(op, part) for op in operators]) / 24 for part in ("rot", "tran"))
    polar = rotations.mean(axis=0)
    offsets, spreads = [], []  # for each chain, from every mate of every true chain: the mean offset, and the rest
    for chain in structure[0]:
        pairs = [pair for other in true[0] if (pair := _corresponding(chain, other))]
        if not pairs:
            return np.inf
        apart = [
            np.linalg.solve(frame, own.T).T - (np.linalg.solve(frame, other.T).T @ rotation.T + shift)
            for own, other in pairs
            for rotation, shift in zip(rotations, shifts)
        ]
        offsets.append(np.array([each.mean(axis=0) for each in apart]))
        spreads.append(np.array([(each @ frame.T).var(axis=0).sum() for each in apart]))
    polar_shifts = np.unique(np.round(np.vstack(offsets) @ polar.T, 4), axis=0)
    least = np.inf
    for origin, along in product(_allowed_origins(rotations, shifts, polar), polar_shifts):
        left = [each - origin - along for each in offsets]
        squares = [
            (((each - np.rint(each)) @ frame.T) ** 2).sum(axis=1) + spread for each, spread in zip(left, spreads)
        ]
        least = min(least, max(each.min() for each in squares) ** 0.5)
    return least


def _allowed_origins(rotations, shifts, polar):
    """The fractional shifts t, across the polar axes, for which (S - 1) t is a lattice vector for every S."""
    centrings = shifts[(rotations == np.eye(3)).all(axis=(1, 2))]
    trials = np.array(list(product(np.arange(12) / 12, repeat=3)))
    left = (trials @ (rotations - np.eye(3)).transpose(0, 2, 1))[:, :, None] - centrings
    allowed = trials[(np.abs(left - np.rint(left)).max(axis=3) < 1e-6).any(axis=2).all(axis=0)]
    return np.unique(np.round(allowed - allowed @ polar.T, 6), axis=0)


def _corresponding(one, other):
    """The Cα atoms that two chains share, matched by number or else in order. None if the molecules differ."""
    by_number = {residue.seqid.num: residue for residue in other}
    numbered = [(residue, by_number[residue.seqid.num]) for residue in one if residue.seqid.num in by_number]
    for candidates in (numbered, zip(one, other)):
        same = [(a, b) for a, b in candidates if a.name == b.name and a.find_atom("CA", "*") and b.find_atom("CA", "*")]
        if len(same) >= 0.7 * len(trace(one)):
            return tuple(map(trace, zip(*same)))
    return None


def _shifted(dimensions, is_one_chain):
    """The maker of decoys that are shifted along one cell edge, in a face of the cell, or in all three dimensions."""

    def shift(structure, rng):
        if is_one_chain and len(structure[0]) == 1:
            return None
        edges = rng.permutation(3)[:dimensions]
        vector = frame_of(structure.cell)[:, edges] @ (
            rng.normal(size=dimensions) / np.take(structure.cell.parameters, edges)
        )
        quarter = structure.cell.parameters[edges[0]] / 4
        vector *= rng.choice([3, 4, 4, 6, 10, quarter]) / np.linalg.norm(vector)
        chains = [structure[0][int(rng.integers(len(structure[0])))]] if is_one_chain else list(structure[0])
        for chain in chains:
            move(chain, shift=vector)
        return f"{' '.join(chain.name for chain in chains)} shifted by {' '.join(f'{x + 0:.1f}' for x in vector)} Å"

    return shift


def _turned(structure, rng):
    """Half the time about the chain's long axis, which changes a helix least."""
    chain, angle = structure[0][int(rng.integers(len(structure[0])))], rng.choice([20, 30, 60, 90, 180])
    points, is_lengthwise = trace(chain), rng.random() < 0.5
    axis = (
        np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0] if is_lengthwise else rng.normal(size=3)
    )
    turn = Rotation.from_rotvec(np.radians(angle) * axis / np.linalg.norm(axis))
    move(chain, turn.as_matrix(), about=points.mean(axis=0))
    return f"{chain.name} turned by {angle}° about {'its long' if is_lengthwise else 'a random'} axis"


def _other_screw_axes(structure, rng):
    """Also on the origins at which the two groups share the most operators, where a search in it would end."""
    own = structure.find_spacegroup()
    axial = np.vstack([n * np.eye(3, dtype=np.int32) for n in range(1, 7)])

    def identity(group):
        return group.number, group.operations().systematic_absences(axial).tobytes()

    others = [
        group
        for group in gemmi.spacegroup_table()
        if group.is_sohncke()
        and group.operations().derive_symmorphic() == own.operations().derive_symmorphic()
        and identity(group) != identity(own)
        and "(" not in group.hm
    ]
    if not others:
        return None
    group = others[rng.integers(len(others))]
    origins = _origins_by_shared_operators(own, group)
    origin = origins[rng.integers(len(origins))]
    for chain in structure[0]:
        move(chain, shift=frame_of(structure.cell) @ origin)
    structure.spacegroup_hm = group.hm
    return f"in {group.hm}, shifted by {' '.join(f'{x:.3g}' for x in origin)} of the cell"


def _origins_by_shared_operators(own, other):
    """The fractional shifts of the atoms after which most operators of `own` are also operators of `other`."""
    trials = np.array(list(product(range(0, 24, 6), range(0, 24, 6), range(24))))
    shared_operators = np.zeros(len(trials))
    for first, second in product(own.operations(), other.operations()):
        if first.rot == second.rot:
            moved = first.tran + trials - trials @ np.array(first.rot).T // 24
            shared_operators += ~((moved - second.tran) % 24).any(axis=1)
    return trials[shared_operators == shared_operators.max()] / 24


def _other_axes(structure, rng):
    """The right structure, as it would have been solved from data that were indexed on other axes."""
    edges, old_frame = _OTHER_AXES[rng.integers(len(_OTHER_AXES))], frame_of(structure.cell)
    vectors, to_new = edges @ old_frame.T, np.linalg.inv(edges.T)
    lengths = np.linalg.norm(vectors, axis=1)
    angles = [
        np.degrees(np.arccos(vectors[j] @ vectors[k] / lengths[j] / lengths[k])) for j, k in ((1, 2), (0, 2), (0, 1))
    ]
    cell = gemmi.UnitCell(*lengths, *angles)
    for origin in product((0, 6), repeat=3):
        change, operators = gemmi.Op(), structure.find_spacegroup().operations()
        change.rot, change.tran = np.rint(24 * to_new).astype(int).tolist(), origin
        operators.change_basis_forward(change)
        if (group := gemmi.find_spacegroup_by_ops(operators)) and "(" not in group.hm:
            for chain in structure[0]:
                move(chain, frame_of(cell) @ to_new @ np.linalg.inv(old_frame), frame_of(cell) @ origin / 24)
            structure.cell, structure.spacegroup_hm = cell, group.hm
            return f"in the cell {' '.join(f'{x:.1f}' for x in cell.parameters)}, {group.hm}"
    return None


def _stranger(structure, rng):
    """One chain gives way to one of about its size from another crystal."""
    index = int(rng.integers(len(structure[0])))
    own = structure[0][index]
    others = [(name, truth(name)[0][0].clone()) for name in CRYSTALS]
    others = [(name, chain) for name, chain in others if not any(_corresponding(chain, each) for each in structure[0])]
    others.sort(key=lambda other: abs(np.log(len(other[1]) / len(own))))
    name, chain = others[rng.integers(2)]
    centre, chain.name = trace(chain).mean(axis=0), own.name
    move(chain, Rotation.random(random_state=rng).as_matrix(), trace(own).mean(axis=0) - centre, centre)
    del structure[0][index]
    structure[0].add_chain(chain, index)
    return f"{name} in the place of {chain.name}"


KINDS = {  # each changes a structure and says how, or returns None where the crystal does not allow it
    "all along an axis": _shifted(1, False),
    "one along an axis": _shifted(1, True),
    "other screw axes": _other_screw_axes,
    "one turned": _turned,
    "other cell axes": _other_axes,
    "all in a face": _shifted(2, False),
    "one in a face": _shifted(2, True),
    "a stranger": _stranger,
    "all at random": _shifted(3, False),
    "one at random": _shifted(3, True),
}


def decoys(crystal, count):
    """The first `count` decoys of a crystal. The kinds take turns, and a larger count only adds to the end."""
    true, rng = truth(crystal), np.random.default_rng(zlib.crc32(crystal.encode()))
    made = {}
    for kind, change in islice(cycle(KINDS.items()), 20 * count):
        for _ in range(4):
            structure = true.clone()
            how = change(structure, rng)
            is_new = how is not None and how not in made
            if is_new and (kind == "other screw axes" or distance_from_truth(structure, true) > SAME_WITHIN):
                made[how] = Decoy(f"{crystal}:{len(made) + 1}", kind, how, structure)
                break
        if len(made) == count:
            break
    return list(made.values())
