"""A rigid motion, x' = R x + t, and its algebra."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix, names, to_matrix


class Screw(NamedTuple):
    """A motion as a turn by `angle` degrees about a line, and a slide in Å along it."""

    direction: Array
    point: Array
    angle: float
    slide: float


class Applied(NamedTuple):
    """x' = rotation x + shift, which turned the atoms about `origin`."""

    rotation: Array
    shift: Array
    origin: Array


class Motion(NamedTuple):
    """x' = rotation x + shift, with the convention that it came in."""

    rotation: Array
    shift: Array
    is_bare: bool = False  # no shift came with it, so what it turns about is still open
    convention: Convention = names.convention("matrix")
    own_values: Array | None = None  # as they were given, which may be outside the convention's ranges

    @classmethod
    def written(
        cls, convention: Convention, values: Array, rotation: Array | None = None, shift: Array | None = None
    ) -> Motion:
        """`rotation` spares converting `values` again."""
        rotation = to_matrix(values, convention) if rotation is None else rotation
        return cls(rotation, np.zeros(3) if shift is None else shift, shift is None, convention, values)

    @property
    def values(self) -> Array:
        return from_matrix(self.rotation, self.convention) if self.own_values is None else self.own_values

    @property
    def own_shift(self) -> Array | None:
        return None if self.is_bare else self.shift

    def written_in(self, other: Convention) -> Motion:
        return self._replace(convention=other, own_values=from_matrix(self.rotation, other))

    @classmethod
    def identity(cls) -> Motion:
        return cls(np.eye(3), np.zeros(3))

    @classmethod
    def about(cls, rotation: Array, origin: Array, shift: Array | float = 0.0) -> Motion:
        """x' = R (x - origin) + origin + shift."""
        return cls(rotation, origin - rotation @ origin + shift)

    @classmethod
    def from_homogeneous(cls, numbers: Any) -> Motion:
        matrix = np.array(numbers, float).reshape(-1, 4)
        return cls(matrix[:3, :3], matrix[:3, 3])

    @property
    def homogeneous(self) -> Array:
        """The 4×4 matrix, with t in its last column."""
        return np.vstack([np.column_stack([self.rotation, self.shift]), (0, 0, 0, 1)])

    def __matmul__(self, first: Motion) -> Motion:
        """(A @ B) x = A (B x)."""
        return Motion(self.rotation @ first.rotation, self.rotation @ first.shift + self.shift)

    def inverse(self) -> Motion:
        return Motion(self.rotation.T, -self.rotation.T @ self.shift)

    def apply(self, points: Array) -> Array:
        """(..., 3) -> (..., 3)."""
        return points @ self.rotation.T + self.shift

    def screw(self, near: Array) -> Screw:
        """The screw axis, with its point nearest to `near`. A pure shift slides along itself."""
        *axis, angle = from_matrix(self.rotation, "cosines").tolist()
        travel = self.apply(near) - near
        if angle < 1e-4:
            length = float(np.linalg.norm(travel))
            return Screw(travel / length if length > 1e-9 else np.array(axis), near, angle, length)
        direction = np.array(axis)
        slide = float(direction @ travel)
        across = travel - slide * direction
        # The axis passes through the apex of the isosceles triangle whose base is `across` and whose top angle is κ.
        point = near + (across + np.cross(direction, across) / math.tan(math.radians(angle) / 2)) / 2
        return Screw(direction, point, angle, slide)


def angle_between(first: Array, second: Array) -> Array:
    """The angle, in degrees, of the rotation that takes each `first` to its `second`: |A - B| = 2√2 sin(κ/2)."""
    chord = np.sqrt(((first - second) ** 2).sum(axis=(-1, -2)) / 8)
    return 2 * np.degrees(np.arcsin(np.minimum(chord, 1)))
