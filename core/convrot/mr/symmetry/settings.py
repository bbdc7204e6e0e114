"""The settings in which a solution may belong: other screw axes, another indexing, other cell axes, the other hand."""

from __future__ import annotations

from enum import Enum, auto
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import Crystal, orthogonalization
from convrot.crystal.operators import operators_of, screw_variants
from convrot.motion import angle_between
from convrot.needs_gemmi import gemmi

# By so much a lattice may miss a symmetry, or two cells may differ, and still be taken for one another.
_SAME_ANGLE = 3.0  # degrees
_SAME_LENGTH = 0.04  # as a fraction
_SAME_ROTATION = 10.0  # degrees; distinct settings are 30° or more apart


class Change(Enum):
    """How the data's axes relate to those for which a solution was made."""

    NONE = auto()
    REINDEXED = auto()  # the lattice has more symmetry than the crystal, and the data are indexed the other way
    OTHER_AXES = auto()  # the solution's own cell is the data's lattice, on other axes
    OTHER_HAND = auto()  # a cryo-EM map is the mirror image of the molecule


class Setting(NamedTuple):
    spacegroup: str
    change: Change = Change.NONE
    rotation: Array = np.eye(3)  # takes the solution's orientations to this setting
    reindexing: str = ""  # as in -h,-k,l

    @property
    def is_other_hand(self) -> bool:
        return self.change is Change.OTHER_HAND


def crystal_settings(cell: Array, spacegroup: str, own: Crystal | None, tries_screws: bool) -> list[Setting]:
    """List the settings of a crystal, the given one first and the simpler changes before the others.

    `own` is the crystal that the solution names for itself, if it names any.
    """
    frame = orthogonalization(cell)
    point_group = frame @ operators_of(spacegroup).rotations @ np.linalg.inv(frame)
    axes = [Setting(spacegroup)]
    others = _reindexings(cell, spacegroup)
    if own is not None and own.cell is not None and not np.allclose(own.cell, cell, rtol=0.005):
        matches = lattice_matches(own.cell, own.spacegroup or spacegroup, cell, spacegroup)
        # Where the cell is nearly the same, only the indexing can differ. Otherwise the other axes are the cause.
        matched = [Setting(spacegroup, Change.OTHER_AXES, rotation) for rotation in matches]
        others = others + matched if np.allclose(own.cell, cell, rtol=0.02) else matched + others
    for other in others:
        if all(angle_between(point_group @ each.rotation, other.rotation).min() > _SAME_ROTATION for each in axes):
            axes.append(other)
    groups = [spacegroup, *screw_variants(spacegroup)[1:]] if tries_screws else [spacegroup]
    return [each._replace(spacegroup=group) for each in axes for group in groups]


def box_settings(spacegroup: str) -> list[Setting]:
    """List the settings of a cryo-EM map: as it is, and flipped in z.

    A map that was flipped in y, in x or in all three is the one flipped in z, and turned by half a turn.
    """
    half_turns = [np.diag(signs).astype(float) for signs in ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))]
    return [Setting(spacegroup), *(Setting(spacegroup, Change.OTHER_HAND, rotation) for rotation in half_turns)]


def lattice_matches(cell: Array, spacegroup: str, other_cell: Array, other_spacegroup: str) -> list[Array]:
    """Return the rotations, smallest first, that lay one crystal's lattice on another's; none if they differ."""
    own, wanted = _short_basis(cell, spacegroup), _short_basis(other_cell, other_spacegroup)
    if abs(np.linalg.det(own) / np.linalg.det(wanted) - 1) > 3 * _SAME_LENGTH:
        return []
    vectors = np.array(list(product(range(-2, 3), repeat=3))) @ own.T
    lengths = np.linalg.norm(vectors, axis=1)
    choices = [vectors[np.abs(lengths / length - 1) < _SAME_LENGTH] for length in np.linalg.norm(wanted, axis=0)]
    found = []
    for edges in product(*choices):
        basis = np.column_stack(edges)
        if np.linalg.det(basis) > 0 and np.abs(_angles(basis) - _angles(wanted)).max() < _SAME_ANGLE:
            found.append(_nearest_rotation(wanted @ np.linalg.inv(basis)))
    return sorted(found, key=lambda rotation: -np.trace(rotation))


def _reindexings(cell: Array, spacegroup: str) -> list[Setting]:
    frame = orthogonalization(cell)
    found = []
    for law in gemmi.find_twin_laws(gemmi.UnitCell(*cell), gemmi.SpaceGroup(spacegroup), _SAME_ANGLE, False):
        on_indices = gemmi.Op()
        on_indices.rot = np.array(law.rot).T.tolist()
        text = on_indices.triplet().translate(str.maketrans("xyz", "hkl"))
        rotation = _nearest_rotation(frame @ (np.array(law.rot) / law.DEN) @ np.linalg.inv(frame))
        found.append(Setting(spacegroup, Change.REINDEXED, rotation, text))
    return found


def _short_basis(cell: Array, spacegroup: str) -> Array:
    """Return three shortest vectors that span the primitive lattice, as the columns of a right-handed matrix, in Å."""
    group, frame = gemmi.find_spacegroup_by_name(spacegroup, cell[3], cell[5]), orthogonalization(cell)
    centring = operators_of(group.xhm() if group else "P 1").centring
    points = (np.array(list(product(range(-3, 4), repeat=3)))[:, None] + centring).reshape(-1, 3) @ frame.T
    points = points[np.argsort(np.linalg.norm(points, axis=1), kind="stable")[1:]]
    volume = np.linalg.det(frame) / len(centring)
    second = next(each for each in points if np.linalg.norm(np.cross(points[0], each)) > 1e-3)
    third = points[np.argmax(np.abs(points @ np.cross(points[0], second) / volume - 1) < 1e-3)]
    return np.column_stack([points[0], second, third])


def _angles(basis: Array) -> Array:
    """Return the three angles between the columns, in degrees."""
    directions = (basis / np.linalg.norm(basis, axis=0)).T
    return np.degrees(np.arccos(np.clip([first @ second for first, second in combinations(directions, 2)], -1, 1)))


def _nearest_rotation(matrix: Array) -> Array:
    u, _, vt = np.linalg.svd(matrix)
    return u @ vt
