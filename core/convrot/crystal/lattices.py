"""Whether two cells describe one lattice."""

from __future__ import annotations

from itertools import product

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import Crystal, orthogonalization
from convrot.needs_gemmi import gemmi


def is_same_lattice(one: Crystal, other: Crystal, tolerance: float) -> bool:
    """Whether the crystals have one lattice, on whatever axes, with lengths that agree to this fraction.

    A crystal without a known space group may have any centring. One without a cell has no lattice.
    """
    return any(
        np.abs(first / second - 1).max() <= tolerance for first, second in product(_signatures(one), _signatures(other))
    )


def _signatures(crystal: Crystal) -> list[Array]:
    """For each centring that the crystal may have, some lengths in Å that do not depend on the choice of axes."""
    if crystal.cell is None:
        return []
    group = (
        gemmi.find_spacegroup_by_name(crystal.spacegroup, crystal.cell[3], crystal.cell[5])
        if crystal.spacegroup
        else None
    )
    signatures = []
    for centring in "PCIFR" if group is None else group.centring_type():
        reduction = gemmi.GruberVector(gemmi.UnitCell(*crystal.cell), centring)
        reduction.niggli_reduce()
        reduced = np.array(reduction.cell_parameters())
        frame, steps = orthogonalization(reduced), np.array(list(product(range(-2, 3), repeat=3)))
        shortest = np.sort(np.linalg.norm(steps @ frame.T, axis=1))[1:27:2]
        signatures.append(np.array([*np.sort(reduced[:3]), np.linalg.det(frame) ** (1 / 3), *shortest]))
    return signatures
