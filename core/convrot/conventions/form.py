"""What every way of writing a rotation provides.

The reference is the active, right-handed matrix R that acts on column vectors. Between two forms it travels as its
quaternion (w, x, y, z), at any length but zero: that needs half the trigonometry, and no normalising on the way.

A form works on columns: `values[0]` is the first parameter of every rotation in a block, or one plain number when
there is one rotation. Angles are in degrees.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.errors import RowError

# The same formulas serve one rotation and a block of them, which no single type says.
Component = Any  # an array (n,) with one number for each rotation, or one plain number
Components = Any  # a sequence of k of them, or an array (k, n)
Quaternion = Any  # the four components w, x, y, z

RADIANS = math.pi / 180
DEGREES = 180 / math.pi
AXES = {"x": np.array([1.0, 0.0, 0.0]), "y": np.array([0.0, 1.0, 0.0]), "z": np.array([0.0, 0.0, 1.0])}

# A part of a quaternion this much smaller than the rest is rounding noise. Dropping it costs at most 4e-15 in R.
NOISE = 2e-15
# Likewise in degrees, at the open end of a range: -179.99999999999997 is 180.
_ANGLE_NOISE = 1.2e-13


class Parameter(NamedTuple):
    """One of a form's values, with its name and the range that results lie in."""

    name: str
    low: float
    high: float
    is_angle: bool = True
    periodic: bool = False

    @property
    def range(self) -> str:
        opening, closing = ("[)" if self.low == 0 else "(]") if self.periodic else "[]"
        return f"{opening}{self.low:g}, {self.high:g}{closing}"

    def wrap(self, angle: Component) -> Component:
        """Return the same angle within [0, 360) or (-180, 180], if this parameter is periodic."""
        if not self.periodic:
            return angle
        if self.low == 0:
            return np.maximum(angle - 360 * np.floor((angle + _ANGLE_NOISE) / 360), 0.0)
        return np.minimum(angle - 360 * np.ceil((angle - (180 + _ANGLE_NOISE)) / 360), 180.0)


def full_circle(name: str, positive: bool = False) -> Parameter:
    """Make an angle that runs from 0 to 360 degrees if `positive`, and else from -180 to 180."""
    return Parameter(name, 0, 360, periodic=True) if positive else Parameter(name, -180, 180, periodic=True)


class Step(NamedTuple):
    """One turn on the way to a rotation: by `angle` degrees, right-handed, about `axis` as it lies at that step."""

    name: str
    value: float  # as the user gave it; `angle` has the convention's sign
    axis: Array
    angle: float
    moves: Literal["object", "frame", "axis"]  # the object, the coordinate system, or only the axis l


class Form(ABC):
    """One way of writing a rotation as numbers."""

    parameters: tuple[Parameter, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @property
    @abstractmethod
    def formula(self) -> str:
        """The matrix R, written in terms of the parameters."""

    @abstractmethod
    def quaternion(self, values: Components) -> Quaternion:
        """Return a quaternion, of any length, of the rotation that these values describe."""

    @abstractmethod
    def values(self, q: Quaternion) -> Components:
        """Return the values of this quaternion's rotation that lie within the parameters' ranges."""

    @abstractmethod
    def equivalent(self, values: Components) -> Components:
        """Return the second set of values that gives the same rotation."""

    @abstractmethod
    def steps(self, values: Sequence[float]) -> list[Step]:
        """Return the turns that one rotation's values describe, in order."""

    def singularity(self, values: Sequence[float]) -> str | None:
        """Return a sentence on what is undetermined at these values, or None if nothing is."""
        return None

    def wrapped(self, values: Components) -> Components:
        """Return the values with each periodic angle brought into its range."""
        return [parameter.wrap(value) for parameter, value in zip(self.parameters, values)]


def anywhere(condition: Component) -> bool:
    """Return whether the condition holds for any rotation. For a plain number this is faster than np.any."""
    return bool(np.count_nonzero(condition))


def refuse_where(bad: Component, reason: str) -> None:
    """Raise a RowError for the first rotation that is `bad`."""
    if anywhere(bad):
        raise RowError(reason, int(np.argmax(bad)))


def is_multiple(angle: float, period: float) -> bool:
    """Return whether `angle` is a whole number of periods, to the precision with which it would be printed."""
    return abs(math.remainder(angle, period)) < 1e-6


def signed(sign: float, column: Component) -> Component:
    """Return the column, negated if `sign` is negative."""
    return column if sign > 0 else -column


class Basis:
    """The right-handed triple (first, second, first × second) of signed coordinate axes.

    Formulas are written once, for x, y, z; this renames a quaternion's parts for every other choice of axes.
    """

    def __init__(self, first: Array, second: Array, inverse: bool = False) -> None:
        self.vectors = np.array([first, second, np.cross(first, second)])
        self._indices = [1 + int(np.argmax(np.abs(vector))) for vector in self.vectors]
        self._signs = [float(vector.sum()) * (-1 if inverse else 1) for vector in self.vectors]

    def to_basis(self, q: Quaternion) -> Quaternion:
        """Return the quaternion with its vector part along the three vectors of this basis."""
        return [q[0], *(signed(sign, q[index]) for index, sign in zip(self._indices, self._signs))]

    def from_basis(self, q: Quaternion) -> Quaternion:
        """Return the quaternion with its vector part along x, y and z again."""
        result = [q[0]] * 4
        for index, sign, part in zip(self._indices, self._signs, q[1:]):
            result[index] = signed(sign, part)
        return result
