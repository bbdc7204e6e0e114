"""Miller indices under symmetry. A rotation S, in fractional coordinates, takes the row hkl to hkl S."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, IntArray
from convrot.crystal.operators import operators_of
from convrot.needs_gemmi import gemmi

_OBLIQUITY = 1.5  # degrees by which a lattice may miss a symmetry and still count as having it
_PLACES = np.array([2.0**32, 2.0**16, 1.0])


def twin_laws(cell: Array, spacegroup: str) -> Array:
    """Every rotation S of the lattice that the space group lacks, (m, 3, 3). In a centred cell S may hold halves."""
    laws = gemmi.find_twin_laws(gemmi.UnitCell(*cell), gemmi.SpaceGroup(spacegroup), _OBLIQUITY, True)
    return np.array([law.rot for law in laws]).reshape(-1, 3, 3) / gemmi.Op.DEN


def lattice_rotations(cell: Array, spacegroup: str) -> Array:
    """Return the rotations S of the lattice, (m, 3, 3), whether or not the crystal has them."""
    return np.concatenate([operators_of(spacegroup).rotations, twin_laws(cell, spacegroup)])


def unique_keys(hkl: IntArray, rotations: Array) -> IntArray:
    """Return a number for each of the reflections, (n, 3), that it shares with its symmetry and Friedel mates."""
    keys, indices = np.zeros(len(hkl)), hkl.astype(float)
    for rotation in rotations:
        np.maximum(keys, np.abs(np.rint(indices @ rotation) @ _PLACES), out=keys)
    return keys.astype(np.int64)
