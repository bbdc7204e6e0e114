"""The free set: the reflections that are kept out of maps and refinement, so that they can test the model."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, BoolArray
from convrot.crystal.indices import lattice_rotations, unique_keys
from convrot.files.reflections import Reflections

_SETS = 20  # each holds 5% of the reflections


def is_free(flags: Array) -> BoolArray:
    """Which reflections are free, (n,). CCP4 numbers many sets and frees set 0; of two sets, the smaller is free."""
    values, counts = np.unique(flags[flags >= 0], return_counts=True)
    if len(values) < 2:
        return np.zeros(len(flags), bool)
    return np.asarray(flags == (values[counts.argmin()] if len(values) == 2 else values[0]))


def new_free_flags(data: Reflections) -> Array:
    """Flags from 0 to 19, (n,), which depend on the indices alone.

    Reflections that the lattice's symmetry relates share a flag, so that the set stays free if the crystal is a twin
    or has a higher space group.
    """
    mixed = unique_keys(data.hkl, lattice_rotations(data.cell, data.spacegroup)).astype(np.uint64)
    for _ in range(3):  # a multiplicative hash, since a random generator would depend on which reflections there are
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return (mixed % np.uint64(_SETS)).astype(float)
