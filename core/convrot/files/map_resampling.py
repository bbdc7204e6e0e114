"""A map that is a box and no crystal, as in cryo-EM, moved and sampled anew on an upright grid."""

from __future__ import annotations

from itertools import product

import numpy as np

from convrot.arrays import Array, IntArray
from convrot.crystal.cell import orthogonalization
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map, refuse_if_huge
from convrot.files.models.reading import as_transform
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi

_TRICUBIC = 3  # the one order that means the same in gemmi 0.6 and 0.7
_SOLID = 3.0  # standard deviations above the mean, at which density is the molecule's
_NOTABLE_LOSS, _MOST_LOST = 0.01, 0.9  # of that density
_MARGIN = 2  # voxels that it reads to each side


def box_corners(density: Map) -> Array:
    """Return the positions of the eight outermost voxels, (8, 3), in Å."""
    ends = np.array(list(product(*((0, n - 1) for n in density.values.shape))))
    return (ends + _corner_index(density)) @ _voxel_edges(density).T


def box_centre(density: Map) -> Array:
    """Return the position of voxel N/2, (3,), in Å, which cryo-EM programs take for the centre."""
    return _voxel_edges(density) @ (_corner_index(density) + np.array(density.values.shape) // 2)


def moved_map(density: Map, motion: Motion) -> Map:
    """Return the moved map with the same voxels, in a box about the moved centre that holds all of the old box."""
    spacing = np.linalg.norm(_voxel_edges(density), axis=0)
    centre = np.round(motion.apply(box_centre(density)) / spacing)
    corners = motion.apply(box_corners(density)) / spacing - centre
    below, above = np.ceil(-corners.min(axis=0) - 1e-3), np.ceil(corners.max(axis=0) - 1e-3)
    half = np.maximum(below, above)
    start, shape = centre - half, (2 * half + (above == half)).astype(int)
    refuse_if_huge(f"{density.title}, once moved", shape)
    values = _moved_values(density, motion, np.diag(spacing), start, shape)
    return density._replace(values=values, cell=np.array([*shape * spacing, 90, 90, 90]), box_start=start)


def moved_within_box(density: Map, motion: Motion) -> Map:
    """Return the moved map on the very grid that it had. A note says if density has left the box."""
    start, shape = _corner_index(density), np.array(density.values.shape)
    level = density.values.mean() + _SOLID * density.values.std()
    solid = (np.argwhere(density.values > level) - start) % shape  # indices from the box's corner
    landed = motion.apply((solid + start) @ _voxel_edges(density).T) @ np.linalg.inv(_voxel_edges(density)).T - start
    lost = float(((landed < -0.5) | (landed > shape - 0.5)).any(axis=1).mean()) if len(solid) else 0.0
    if lost > _MOST_LOST:
        raise ConvrotError(
            f"this motion takes {lost:.0%} of the density out of the box of {density.title}. "
            "To turn it where it is, give origin as centre; to follow it, leave box out"
        )
    if lost > _NOTABLE_LOSS:
        note(f"{lost:.0%} of the strong density has left the box, and is cut off")
    return density._replace(values=_moved_values(density, motion, _voxel_edges(density), start, shape))


def _moved_values(density: Map, motion: Motion, voxel: Array, start: Array, shape: IntArray) -> np.ndarray:
    """Return the moved map's values on a grid that has these voxel edges (as columns), first index and shape."""
    old_start = _corner_index(density)
    if not np.allclose(density.cell[3:], 90, atol=0.01):
        note(f"{density.title} has an oblique cell, as a crystal's map does: that one cell is moved, as a box")
    to_index = Motion(
        np.linalg.inv(_voxel_edges(density)).astype(float), -old_start
    )  # these are affine, and not all rigid
    back = to_index @ motion.inverse() @ Motion(voxel, voxel @ start)
    values = _sampled(np.roll(density.values, tuple(-old_start.astype(int)), (0, 1, 2)), back, shape)
    return np.roll(values, tuple(start.astype(int)), (0, 1, 2))


def _corner_index(density: Map) -> Array:
    """Return the indices, (3,), of the voxel at the box's corner. A crystal's map has no box, and is refused."""
    if density.box_start is None:
        raise ConvrotError(
            f"{density.title} is a crystal's map, in {density.spacegroup}, and would not fit its lattice once moved: "
            "move the model into the map instead, by the inverse motion, or cut out a box in P 1 first"
        )
    return density.box_start


def _voxel_edges(density: Map) -> Array:
    """Return the edges of one voxel, in Å, as the columns of a matrix, (3, 3)."""
    return orthogonalization(density.cell) / density.values.shape


def _sampled(box: np.ndarray, back: Motion, shape: IntArray) -> np.ndarray:
    """Return an array of `shape`, whose element i is `box` interpolated at the indices `back` gives for i.

    gemmi treats every grid as periodic. So the box is padded, and what lies outside it gets the background.
    """
    faces = np.concatenate([box.take((0, -1), axis).ravel() for axis in range(3)])
    padded = np.pad(box.astype(np.float32, copy=False), _MARGIN, "edge")
    grid = gemmi.FloatGrid(padded, gemmi.UnitCell(*[*padded.shape, 90, 90, 90]), gemmi.SpaceGroup("P 1"))
    values = np.empty(shape, np.float32)
    grid.interpolate_values(values, as_transform(back._replace(shift=back.shift + _MARGIN)), order=_TRICUBIC)
    middle, background = (np.array(box.shape) - 1) / 2, np.median(faces)
    first = back.apply(np.moveaxis(np.indices((1, *shape[1:])), 0, -1)[0]) - middle
    for n, section in enumerate(values):
        section[(np.abs(first + n * back.rotation[:, 0]) > middle + 0.5).any(axis=-1)] = background
    return values
