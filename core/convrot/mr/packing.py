"""How a placement packs: its neighbours in the crystal, and its clashes with them and with itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi

CLASH = 3.0  # Å between Cα or P atoms
_NEIGHBOUR = 7.0


def trace(model: gemmi.Model) -> Array:
    """The Cα and P atoms; every atom, of a molecule that has none."""
    atoms = [each.atom for each in model.all()]
    chosen = [atom for atom in atoms if (atom.name, atom.element.name) in (("CA", "C"), ("P", "P"))]
    return np.array([atom.pos.tolist() for atom in chosen or atoms])


def clashes(traces: list[Array], cell: Array, spacegroup: str) -> int:
    """Pairs of trace atoms of different copies that are closer than CLASH."""
    within = sum(_close_pairs(first, second, CLASH) for n, first in enumerate(traces) for second in traces[:n])
    between = sum(pairs for _, pairs in _contacts(np.vstack(traces), cell, spacegroup, CLASH))
    return within + (between + 1) // 2  # a mate and its inverse show the same pairs


def neighbours(traces: list[Array], cell: Array, spacegroup: str) -> list[Motion]:
    """The symmetry operators, with their lattice shifts, whose copies touch the placement."""
    return [mate for mate, _ in _contacts(np.vstack(traces), cell, spacegroup, _NEIGHBOUR)]


def _contacts(points: Array, cell: Array, spacegroup: str, limit: float) -> Iterator[tuple[Motion, int]]:
    b = orthogonalization(cell)
    a = np.linalg.inv(b)
    margin = limit * np.linalg.norm(a, axis=1)
    own = points @ a.T
    for operator in gemmi.SpaceGroup(spacegroup).operations():
        rotation, shift = np.array(operator.rot) / operator.DEN, np.array(operator.tran) / operator.DEN
        image = own @ rotation.T + shift
        lowest = np.ceil(own.min(axis=0) - image.max(axis=0) - margin)
        highest = np.floor(own.max(axis=0) - image.min(axis=0) + margin)
        for steps in np.ndindex(*np.clip(highest - lowest + 1, 0, 15).astype(int)):
            lattice = lowest + steps
            if operator.triplet() != "x,y,z" or lattice.any():
                mate = Motion(b @ rotation @ a, b @ (shift + lattice))
                if pairs := _close_pairs(points, mate.apply(points), limit):
                    yield mate, pairs


def _close_pairs(first: Array, second: Array, limit: float) -> int:
    for _ in range(2):  # only what lies in the other's bounding box can be close
        inside = ((first > second.min(axis=0) - limit) & (first < second.max(axis=0) + limit)).all(axis=1)
        if not inside.any():
            return 0
        first, second = second, first[inside]
    squares = (second**2).sum(axis=1)
    blocks = (first[start : start + 500] for start in range(0, len(first), 500))
    return sum(
        int(np.count_nonzero((block**2).sum(axis=1)[:, None] + squares - 2 * block @ second.T < limit**2))
        for block in blocks
    )
