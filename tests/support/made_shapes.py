"""Made-up molecules with hinges, and helices, whose answers are known by construction."""

import itertools
import string

import numpy as np
from scipy.spatial.transform import Rotation

from support.oligomers import RESIDUES


def globule(length, rng):
    """A Cα trace that stays within the sphere that a folded domain of this length fills, about 0 0 0."""
    radius, points = 3.2 * length ** (1 / 3), [np.zeros(3)]
    while len(points) < length:
        step = rng.normal(size=3)
        point = points[-1] + 3.8 * step / np.linalg.norm(step)
        if np.linalg.norm(point) < radius:
            points.append(point)
    return np.array(points)


def random_direction(rng):
    direction = rng.normal(size=3)
    return direction / np.linalg.norm(direction)


def turned(points, direction, angle, about):
    return Rotation.from_rotvec(np.radians(angle) * direction).apply(points - about) + about


def in_random_frame(points, rng, noise=0.0):
    """With `noise` Å on each coordinate."""
    moved = points.reshape(-1, 3) @ Rotation.random(random_state=rng).as_matrix().T + rng.uniform(-40, 40, 3)
    return moved.reshape(points.shape) + rng.normal(0, noise, points.shape)


def hinged(lengths, angles, rng):
    """Two conformations of a core, `lengths[0]` long, with domains that touch it and turn about the contact."""
    start, end = ([globule(lengths[0], rng)] for _ in range(2))
    end[0] = start[0]
    for length, angle in zip(lengths[1:], angles):
        towards = random_direction(rng)
        contact = towards * 3.2 * lengths[0] ** (1 / 3)
        start.append(globule(length, rng) + contact + towards * 3.2 * length ** (1 / 3))
        end.append(turned(start[-1], random_direction(rng), angle, contact))
    return np.vstack(start), np.vstack(end)


def helix(subunit, twist, rise, layers, order=1):
    """The chains (layers × order, residues, 3) of a helix along z, with an `order`-fold axis."""
    z = np.array([0.0, 0, 1])
    return np.array(
        [
            turned(subunit, z, layer * twist + 360 * strand / order, 0) + layer * rise * z
            for layer in range(layers)
            for strand in range(order)
        ]
    )


def write_mmcif(path, *states):
    """Each state is a list of chains, all of one sequence. Unlike PDB, the format holds any number of them."""
    tags = (
        "group_PDB id type_symbol label_atom_id label_alt_id label_comp_id label_asym_id label_seq_id Cartn_x Cartn_y"
    )
    tags += " Cartn_z occupancy B_iso_or_equiv auth_seq_id auth_asym_id pdbx_PDB_model_num"
    lines = ["data_made", "loop_", *(f"_atom_site.{tag}" for tag in tags.split())]
    sequence = np.random.default_rng(0).choice(RESIDUES, max(map(len, states[0])))
    for model, chains in enumerate(states, 1):
        names = ("".join(each) for n in (1, 2, 3) for each in itertools.product(string.ascii_uppercase, repeat=n))
        for name, points in zip(names, chains):
            for n, (residue, (x, y, z)) in enumerate(zip(sequence, np.asarray(points).tolist()), 1):
                if x == x:
                    place = f"{x:.3f} {y:.3f} {z:.3f}"
                    lines.append(f"ATOM {len(lines)} C CA . {residue} {name} {n} {place} 1 20 {n} {name} {model}")
    path.write_text("\n".join([*lines, ""]))
    return str(path)
