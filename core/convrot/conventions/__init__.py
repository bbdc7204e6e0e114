"""Every convention, to and from the active, right-handed matrix R that acts on column vectors: x' = R x."""

from __future__ import annotations

from convrot.arrays import Array, ArrayLike, real_array
from convrot.conventions import names
from convrot.conventions.convention import Convention, recast
from convrot.errors import ConvrotError


def convert(values: ArrayLike, source: str | Convention, target: str | Convention, *, degrees: bool = True) -> Array:
    """Return the same rotations in another convention: (..., k) -> (..., m). `matrix` has 9 values.

    With `degrees=False`, angles are in radians on both sides.
    """
    return recast(values, names.convention(source), names.convention(target), degrees)


def to_matrix(values: ArrayLike, convention: str | Convention, *, degrees: bool = True) -> Array:
    """Return the matrix R of each rotation: (..., k) -> (..., 3, 3)."""
    elements = convert(values, convention, "matrix", degrees=degrees)
    return elements.reshape(*elements.shape[:-1], 3, 3)


def from_matrix(matrix: ArrayLike, convention: str | Convention, *, degrees: bool = True) -> Array:
    """Return the values of each matrix R in a convention: (..., 3, 3) -> (..., k)."""
    array = real_array(matrix, "a matrix")
    if array.shape[-2:] != (3, 3) and array.shape[-1:] != (9,):
        raise ConvrotError(f"a rotation matrix is 3×3, found an array of shape {array.shape}")
    return convert(array, "matrix", convention, degrees=degrees)
