"""What amplitudes leave open about a crystal: its screw axes, its indexing and its origin."""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.needs_gemmi import gemmi

_OBLIQUITY = 1.5  # degrees by which a lattice may miss a symmetry, and data still be indexed either way


class Operators(NamedTuple):
    """x' = S x + t in fractions of the cell, without the centring."""

    rotations: Any  # (n, 3, 3) integers
    shifts: Array
    centring: Array


class Indexing(NamedTuple):
    law: str  # as in -h,-k,l
    rotation: Array  # takes a model from this indexing to the data's


@cache
def operators_of(spacegroup: str) -> Operators:
    """In one order for all groups that differ only in their screw axes, the identity first."""
    group = gemmi.SpaceGroup(spacegroup).operations()
    ordered = sorted(group.sym_ops, key=lambda each: (each.triplet() != "x,y,z", each.rot))
    rotations, shifts = (np.array([getattr(each, part) for each in ordered]) for part in ("rot", "tran"))
    return Operators(rotations // gemmi.Op.DEN, shifts / gemmi.Op.DEN, np.array(group.cen_ops) / gemmi.Op.DEN)


def differ_only_in_screws(first: str, second: str) -> bool:
    one, other = (gemmi.SpaceGroup(name).operations().derive_symmorphic() for name in (first, second))
    return bool(one == other)


@cache
def screw_variants(spacegroup: str) -> list[str]:
    """This group first, then the others that give the same amplitudes but for a few on the axes."""
    own = gemmi.SpaceGroup(spacegroup)
    axial = np.vstack([n * np.eye(3, dtype=np.int32) for n in range(1, 7)])
    variants: dict[Any, str] = {}
    for group in (own, *gemmi.spacegroup_table()):
        if group.point_group_hm() == own.point_group_hm() and differ_only_in_screws(group.xhm(), spacegroup):
            variants.setdefault((group.number, group.operations().systematic_absences(axial).tobytes()), group.xhm())
    return list(variants.values()) if own.is_sohncke() else [own.xhm()]


def other_indexings(cell: Array, spacegroup: str) -> list[Indexing]:
    frame = orthogonalization(cell)
    found = []
    for law in gemmi.find_twin_laws(gemmi.UnitCell(*cell), gemmi.SpaceGroup(spacegroup), _OBLIQUITY, False):
        matrix = np.array(law.rot) / law.DEN
        u, _, vt = np.linalg.svd(frame @ matrix @ np.linalg.inv(frame))
        rows = gemmi.Op()
        rows.rot = np.array(law.rot).T.tolist()
        found.append(Indexing(rows.triplet().translate(str.maketrans("xyz", "hkl")), u @ vt))
    return found


@cache
def allowed_origins(spacegroup: str) -> tuple[Array, Array]:
    """The shifts t, the zero first, with (S - 1) t on the lattice for every S; and the projector on the polar axes,
    along which any shift is allowed."""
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


def _is_whole(vectors: Array) -> Any:
    return np.abs(vectors - np.rint(vectors)).max(axis=-1) < 1e-6
