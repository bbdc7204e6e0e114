"""A rigid motion, x' = R x + t, and how a user's shift and origin make one."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.crystal.cell import Crystal, cell_text
from convrot.errors import ConvrotError, note
from convrot.text.typed import Typed, parse_exactly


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
    """x' = rotation x + shift."""

    rotation: Array
    shift: Array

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


def requested_shift(
    rotation: Typed, shift: Any, frac: Any, crystal: Crystal | None, is_models_own: bool
) -> Array | None:
    """The Cartesian shift given in Å, in fractions of the crystal's cell, or in a 3×4 matrix; or None.

    Whoever asks is about to move a model, so this also passes on the program's caveat.
    """
    sources = {"shift": shift, "frac": frac, "the matrix's last column": rotation.shift}
    given = [name for name, value in sources.items() if value is not None]
    if len(given) > 1:
        raise ConvrotError(f"{given[0]} and {given[1]} each give a shift: keep one")
    rotation.convention.note_caveat(shifted=bool(given))
    if shift is not None:
        return parse_exactly(shift, "shift")
    if frac is None:
        return rotation.shift
    fractions = parse_exactly(frac, "frac")
    if crystal is None or crystal.cell is None or (frame := crystal.orthogonalization) is None:
        raise ConvrotError("a fractional shift needs a cell, and the model has none: give cell as a b c α β γ")
    if is_models_own:  # a search model mostly still carries the cell of the crystal that it came from
        note(f"frac is in the model's own cell, {cell_text(crystal.cell)}; if the solution's is another, give cell")
    return frame @ fractions


def angle_between(first: Array, second: Array) -> Array:
    """The angle, in degrees, of the rotation that takes each `first` to its `second`: |A - B| = 2√2 sin(κ/2)."""
    chord = np.sqrt(((first - second) ** 2).sum(axis=(-1, -2)) / 8)
    return 2 * np.degrees(np.arcsin(np.minimum(chord, 1)))
