"""A space group's operators, and what amplitudes leave open about them: the screw axes and the origin."""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, IntArray
from convrot.needs_gemmi import gemmi


class Operators(NamedTuple):
    """The operators x' = S x + t of a space group, in fractions of the cell, with the lattice centring apart."""

    rotations: IntArray  # (m, 3, 3)
    shifts: Array  # (m, 3)
    centring: Array  # (c, 3), the zero vector first


@cache
def operators_of(spacegroup: str) -> Operators:
    """Return a group's operators, the identity first. Groups that differ only in screw axes have the same order."""
    group = gemmi.SpaceGroup(spacegroup).operations()
    ordered = sorted(group.sym_ops, key=lambda each: (each.triplet() != "x,y,z", each.rot))
    rotations, shifts = (np.array([getattr(each, part) for each in ordered]) for part in ("rot", "tran"))
    return Operators(rotations // gemmi.Op.DEN, shifts / gemmi.Op.DEN, np.array(group.cen_ops) / gemmi.Op.DEN)


def differ_only_in_screws(first: str, second: str) -> bool:
    """Return whether two space groups have the same rotations and the same lattice centring."""
    one, other = (gemmi.SpaceGroup(name).operations().derive_symmorphic() for name in (first, second))
    return bool(one == other)


@cache
def screw_variants(spacegroup: str) -> list[str]:
    """Return this group, and then the others that have the same reflections but for a few on the axes."""
    own = gemmi.SpaceGroup(spacegroup)
    if not own.is_sohncke():
        return [own.xhm()]
    axial = np.vstack([n * np.eye(3, dtype=np.int32) for n in range(1, 7)])
    variants: dict[tuple[int, bytes], str] = {}
    for group in (own, *gemmi.spacegroup_table()):
        if group.point_group_hm() == own.point_group_hm() and differ_only_in_screws(group.xhm(), spacegroup):
            variants.setdefault((group.number, group.operations().systematic_absences(axial).tobytes()), group.xhm())
    return list(variants.values())


@cache
def allowed_origins(spacegroup: str) -> tuple[Array, Array]:
    """Return the changes of origin that leave all amplitudes as they are.

    The first result is (n, 3), the zero first: the fractional shifts t with (S - 1) t on the lattice for every S.
    The second is (3, 3): the projector on the polar axes, along which any shift is allowed.
    """
    rotations, _, centring = operators_of(spacegroup)
    polar = rotations.mean(axis=0)
    trials = np.array(list(product(np.array([0, 6, 4, 8, 3, 9, 2, 10]) / 12, repeat=3)))
    images = trials @ (rotations - np.eye(3)).transpose(0, 2, 1)
    origins: list[Array] = []
    lattice = (centring[:, None] + list(product((-1, 0, 1), repeat=3))).reshape(-1, 3)
    for trial in trials[_is_whole(images[:, :, None] - centring).any(axis=2).all(axis=0)]:
        apart = np.reshape(origins, (-1, 1, 3)) - trial + lattice
        if not (np.abs(apart - apart @ polar.T).max(axis=2, initial=0) < 1e-6).any():
            origins.append(trial)
    return np.array(origins), polar


def _is_whole(vectors: Array) -> BoolArray:
    return np.abs(vectors - np.rint(vectors)).max(axis=-1) < 1e-6
