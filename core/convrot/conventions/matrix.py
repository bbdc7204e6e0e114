"""The matrix R as nine numbers: to and from its quaternion, with the checks that it is a rotation."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.conventions.axis_angle import single_turn
from convrot.conventions.form import (
    RADIANS,
    Component,
    Components,
    Form,
    Parameter,
    Quaternion,
    Step,
    anywhere,
    refuse_where,
)
from convrot.errors import RowError, note

# Limits on the largest element of |RᵀR - I|. A matrix printed to two decimals stays under the first.
REFUSED_ABOVE = 0.03
NOTED_ABOVE = 0.001
_EXACT_BELOW = 4e-15


class Matrix(Form):
    """The nine elements of R, row by row or column by column."""

    def __init__(self, by_columns: bool = False) -> None:
        self.by_columns = by_columns
        self._order = (0, 3, 6, 1, 4, 7, 2, 5, 8) if by_columns else tuple(range(9))
        self.parameters = tuple(Parameter(f"r{n // 3 + 1}{n % 3 + 1}", -1, 1, is_angle=False) for n in self._order)

    @property
    def formula(self) -> str:
        return "R, column by column" if self.by_columns else "R, row by row"

    def quaternion(self, values: Components) -> Quaternion:
        elements = [values[n] for n in self._order]
        return _nearest_quaternion(elements, _checked_deviation(elements))

    def values(self, q: Quaternion) -> Components:
        elements = matrix_elements(q)
        return [elements[n] for n in self._order]

    def equivalent(self, values: Components) -> Components:
        return values

    def steps(self, values: Sequence[float]) -> list[Step]:
        return [single_turn(self.quaternion(np.asarray(values, float)))]


def matrix_elements(q: Quaternion) -> Components:
    """Return the nine elements of R = I + 2 (w [v]× + [v]×²) / |q|², row by row, for q = (w, v)."""
    w, x, y, z = q
    scale = 2 / (w * w + x * x + y * y + z * z)
    sx, sy, sz = scale * x, scale * y, scale * z
    xx, yy, zz, xy, xz, yz, wx, wy, wz = sx * x, sy * y, sz * z, sx * y, sx * z, sy * z, sx * w, sy * w, sz * w
    return (
        1 - (yy + zz), xy - wz, xz + wy,
        xy + wz, 1 - (xx + zz), yz - wx,
        xz - wy, yz + wx, 1 - (xx + yy),
    )  # fmt: skip


def turn(axis: Array, angle: float) -> Array:
    """Return the matrix, (3, 3), of a right-handed turn by `angle` degrees about the unit vector `axis`."""
    half = angle * RADIANS / 2
    return np.array(matrix_elements([math.cos(half), *(math.sin(half) * axis)])).reshape(3, 3)


def deviation_of(matrices: Array) -> Array:
    """Return how far matrices, (..., 3, 3), are from orthogonal: the largest element of each |RᵀR - I|, (...)."""
    bounded = matrices.clip(-1e9, 1e9)
    return np.abs(bounded.swapaxes(-1, -2) @ bounded - np.eye(3)).max(axis=(-1, -2))


def are_rotations(matrices: Array) -> Component:
    """Return whether each of the matrices, (..., 3, 3), would be accepted as a rotation."""
    return (deviation_of(matrices) <= REFUSED_ABOVE) & (np.linalg.det(matrices.clip(-2, 2)) > 0)


def _checked_deviation(elements: Components) -> float:
    """Refuse shears and mirrors, and return the largest element of |RᵀR - I| in the block."""
    x, y, z = elements[0::3], elements[1::3], elements[2::3]
    gram = [_dot(x, x) - 1, _dot(y, y) - 1, _dot(z, z) - 1, _dot(x, y), _dot(x, z), _dot(y, z)]
    deviation = np.abs(gram).max(axis=0)
    if anywhere(deviation > REFUSED_ABOVE):
        row = int(np.argmax(deviation > REFUSED_ABOVE))
        raise RowError(
            f"the matrix is not a rotation: RᵀR is off the identity by {np.ravel(deviation)[row]:.3g}, and "
            f"{REFUSED_ABOVE} is the limit",
            row,
        )
    x_cross_y = (x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0])
    refuse_where(_dot(x_cross_y, z) < 0, "the matrix is a mirror (determinant -1), not a rotation")
    worst = float(deviation.max())
    if worst > NOTED_ABOVE:
        note(f"a matrix is not exactly a rotation (RᵀR is off by more than {NOTED_ABOVE}); the nearest one is used")
    return worst


def _dot(a: Components, b: Components) -> Component:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _nearest_quaternion(elements: Components, deviation: float) -> Quaternion:
    """Return the quaternion of the rotation that is nearest to each matrix.

    For a rotation, K below is 4 q qᵀ. For any other matrix, the main eigenvector of K is the nearest rotation's q.
    """
    r11, r12, r13, r21, r22, r23, r31, r32, r33 = elements
    wx, wy, wz, xy, xz, yz = r32 - r23, r13 - r31, r21 - r12, r12 + r21, r13 + r31, r23 + r32
    k = (
        (1 + r11 + r22 + r33, wx, wy, wz),
        (wx, 1 + r11 - r22 - r33, xy, xz),
        (wy, xy, 1 - r11 + r22 - r33, yz),
        (wz, xz, yz, 1 - r11 - r22 + r33),
    )
    # Each row is a multiple of q, and any of them may vanish. Added with matching signs, they never do.
    q: Quaternion = k[0]
    for n in (1, 2, 3):
        sign = np.copysign(1.0, q[n])
        q = [part + sign * addend for part, addend in zip(q, k[n])]
    # Each product with K shrinks what is left of the error by at least the deviation.
    error = deviation
    while error > _EXACT_BELOW:
        q = [row[0] * q[0] + _dot(row[1:], q[1:]) for row in k]
        error *= deviation
    return q
