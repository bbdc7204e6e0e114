"""A rigid motion, x' = R x + t, and its algebra."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array, ArrayLike, unit
from convrot.conventions import Convention, from_matrix, names, to_matrix
from convrot.conventions.matrix import turn
from convrot.errors import ConvrotError

NO_TURN = 0.005  # degrees: what is printed as 0.00


class Screw(NamedTuple):
    """A motion as a turn by `angle` degrees about a line, and a slide in Å along it. A pure shift has the angle 0."""

    direction: Array  # (3,), of length 1
    point: Array  # (3,), in Å: one point of the line
    angle: float
    slide: float


class Applied(NamedTuple):
    """The motion that was applied, x' = rotation x + shift, and the point that the atoms were turned about."""

    rotation: Array  # (3, 3)
    shift: Array  # (3,), in Å
    origin: Array  # (3,), in Å


class Motion(NamedTuple):
    """A rigid motion, x' = rotation x + shift, with the convention that it was given in.

    Products, `inverse` and `screw` also work on a stack of n motions, of the shapes (n, 3, 3) and (n, 3).
    """

    rotation: Array  # (3, 3)
    shift: Array  # (3,), in Å
    is_rotation_only: bool = False  # no shift came with it, so the point that it turns about is still to be chosen
    convention: Convention = names.convention("matrix")
    own_values: Array | None = None  # (k,), as they were given, which may be outside the convention's ranges

    @classmethod
    def written(
        cls, convention: Convention, values: Array, rotation: Array | None = None, shift: Array | None = None
    ) -> Motion:
        """Return the motion that `values` mean in this convention. If `rotation` is known, they are not converted."""
        rotation = to_matrix(values, convention) if rotation is None else rotation
        return cls(rotation, np.zeros(3) if shift is None else shift, shift is None, convention, values)

    @property
    def values(self) -> Array:
        """The rotation's values, (k,), in the motion's convention."""
        return from_matrix(self.rotation, self.convention) if self.own_values is None else self.own_values

    @property
    def own_shift(self) -> Array | None:
        """The shift in Å, (3,), or None if the motion is a rotation only."""
        return None if self.is_rotation_only else self.shift

    def written_in(self, other: Convention) -> Motion:
        """Return the same motion with its values in another convention."""
        return self._replace(convention=other, own_values=from_matrix(self.rotation, other))

    @classmethod
    def identity(cls) -> Motion:
        return cls(np.eye(3), np.zeros(3))

    @classmethod
    def about(cls, rotation: Array, origin: Array, shift: Array | float = 0.0) -> Motion:
        """Return the motion x' = R (x - origin) + origin + shift."""
        return cls(rotation, origin - rotation @ origin + shift)

    @classmethod
    def superposing(cls, start: Array, end: Array) -> Motion:
        """Return the motion that lays the points `start`, (n, 3), best on `end`, by Kabsch's method."""
        here, there = start.mean(axis=0), end.mean(axis=0)
        left, _, right = np.linalg.svd((end - there).T @ (start - here))
        return cls.about(left * (1, 1, np.sign(np.linalg.det(left @ right))) @ right, here, there - here)

    @classmethod
    def from_homogeneous(cls, numbers: ArrayLike) -> Motion:
        """Make a motion from the 12 or 16 numbers of a matrix whose rows each end with their t."""
        matrix = np.array(numbers, float).reshape(-1, 4)
        return cls(matrix[:3, :3], matrix[:3, 3])

    @property
    def homogeneous(self) -> Array:
        """The 4×4 matrix, with t in its last column."""
        return np.vstack([np.column_stack([self.rotation, self.shift]), (0, 0, 0, 1)])

    def __matmul__(self, first: Motion) -> Motion:
        """Return the motion that makes `first` and then this one: (A @ B) x = A (B x)."""
        return Motion(self.rotation @ first.rotation, _times(self.rotation, first.shift) + self.shift)

    def inverse(self) -> Motion:
        """Return the opposite motion: x = Rᵀ (x' - t)."""
        back = self.rotation.swapaxes(-1, -2)
        return Motion(back, -_times(back, self.shift), self.is_rotation_only, self.convention)

    def apply(self, points: Array) -> Array:
        """Return the points (..., 3) after this motion."""
        return points @ self.rotation.T + self.shift

    def screw(self, near: Array, no_turn: float = NO_TURN) -> Screw:
        """Return the screw axis, through its point nearest to `near`.

        A turn of under `no_turn` degrees counts as a pure shift, whose direction is that of the axis.
        """
        cosines = from_matrix(self.rotation, "cosines")
        travel = _times(self.rotation, near) + self.shift - near
        length = np.linalg.norm(travel, axis=-1, keepdims=True)
        turns = cosines[..., 3:] >= no_turn
        direction = np.where(turns | (length < 1e-9), cosines[..., :3], travel / np.maximum(length, 1e-9))
        slide = (direction * travel).sum(axis=-1, keepdims=True)
        across = travel - slide * direction
        # The axis passes through the apex of the isosceles triangle whose base is `across` and whose top angle is κ.
        height = np.cross(direction, across) / np.tan(np.radians(np.where(turns, cosines[..., 3:], 90)) / 2)
        angle: Any = (turns * cosines[..., 3:])[..., 0]  # one number, or one for each motion of a list
        return Screw(direction, near + turns * (across + height) / 2, angle[()], slide[..., 0][()])


def _times(matrices: Array, vectors: Array) -> Array:
    """Multiply matrices, (..., 3, 3), by vectors, (..., 3)."""
    return (matrices @ vectors[..., None])[..., 0]


class Pivot(NamedTuple):
    """A point to turn about. If it is the mean position of atoms, a `share` of those may move with the model."""

    point: Array  # (3,), in Å
    share: float = 0.0  # from 0 to 1
    moving_mean: Array = np.zeros(3)  # (3,), in Å: the mean position of the atoms that move

    @classmethod
    def moving_with_model(cls, point: Array) -> Pivot:
        """Make a pivot that moves with the model, as the model's own centre does."""
        return cls(point, 1.0, point)

    def after(self, motion: Motion) -> Pivot:
        """Return the point once the atoms that move with the model have made this motion."""
        if not self.share:
            return self
        moved_mean = motion.apply(self.moving_mean)
        return Pivot(self.point + self.share * (moved_mean - self.moving_mean), self.share, moved_mean)

    def before(self, rotation: Array, shift: Array) -> Array:
        """Return where the point lay before the atoms were turned about it by `rotation`, and moved by `shift`."""
        if not self.share:
            return self.point
        back = rotation.T
        mixing = np.eye(3) - self.share * (np.eye(3) - back)
        if np.linalg.svd(mixing, compute_uv=False)[-1] < 1e-3:
            raise ConvrotError(
                "half of the origin's atoms move, so this half turn has no inverse: give origin as x y z"
            )
        wanted = self.point + self.share * (back @ (self.moving_mean - shift) - self.moving_mean)
        return np.asarray(np.linalg.solve(mixing, wanted), float)


ZERO = Pivot(np.zeros(3))


class Request(NamedTuple):
    """A motion as users ask for it: `given` with its options, or the inverse of that, and then each of `then`.

    Each step does what a command of its own would do to the model as it lies by then. So the inverse takes back the
    same request without it, even where the origin is the model's centre and has moved since.
    """

    given: Motion
    shift: Array | None = None  # (3,), in Å: the shift of a `given` that has none of its own
    origin: Pivot | None = None  # what `given` turns about, and so does each step of `then` that has no shift
    inverse: bool = False
    then: tuple[Motion, ...] = ()
    hinge: Pivot | None = None  # a point of the line that `given` turns about, in place of `origin`
    default_origin: Pivot = ZERO  # what a step without a shift turns about, if there is no `origin`
    orthogonalization: Array | None = None  # (3, 3): the matrix B from fractions of the cell to Å, if there is a cell

    @property
    def first_shift(self) -> Array | None:
        """The shift of the first step in Å, (3,), or None if it has none."""
        return self.given.own_shift if self.shift is None else self.shift

    @property
    def is_shifted(self) -> bool:
        """Whether any step has a shift."""
        return self.first_shift is not None or not all(step.is_rotation_only for step in self.then)

    @property
    def pivot(self) -> Array:
        """The point (3,) that the first step turns about."""
        pivot = self.hinge or self.origin or (self.default_origin if self.first_shift is None else ZERO)
        shift = np.zeros(3) if self.first_shift is None else self.first_shift
        return pivot.before(self.given.rotation, shift) if self.inverse else pivot.point

    @property
    def motion(self) -> Motion:
        """The whole request as one motion, in the convention of `given`.

        It counts as a rotation only if neither a shift nor an origin was given.
        """
        whole = Motion.about(self.given.rotation, self.pivot, 0.0 if self.first_shift is None else self.first_shift)
        whole = whole.inverse() if self.inverse else whole
        for step in self.then:
            origin = (self.origin or self.default_origin).after(whole).point
            whole = (Motion.about(step.rotation, origin) if step.is_rotation_only else step) @ whole
        is_rotation_only = not (self.is_shifted or self.origin or self.hinge) and self.default_origin is ZERO
        values = None if self.inverse or self.then else self.given.own_values
        return Motion(whole.rotation, whole.shift, is_rotation_only, self.given.convention, values)

    def screw_as_given(self) -> Screw:
        """Return the motion's screw. A turn about a named axis keeps its own angle, even one of 270° or 360°."""
        screw, given = self.motion.screw(self.pivot), self.given
        if given.convention.name != "cosines" or given.own_values is None or self.then or not given.own_values[3]:
            return screw
        direction, angle = unit(given.own_values[:3]), float(given.own_values[3])
        direction = direction if (angle < 0) == self.inverse else -direction
        return Screw(
            direction, screw.point, abs(angle), float(direction @ (self.motion.apply(screw.point) - screw.point))
        )

    def along_screw(self, count: int) -> list[Motion]:
        """Return `count` evenly spaced motions along the screw, from no motion at all to the whole of it."""
        screw = self.screw_as_given()
        travel = self.motion.apply(screw.point) - screw.point
        return [
            Motion.about(turn(screw.direction, share * screw.angle), screw.point, share * travel)
            for share in np.linspace(0, 1, count)
        ]


def angle_between(first: Array, second: Array) -> Array:
    """Return the angle, in degrees, of the rotation that takes each `first` (..., 3, 3) to its `second`.

    It follows from |A - B| = 2√2 sin(κ/2).
    """
    chord = np.sqrt(((first - second) ** 2).sum(axis=(-1, -2)) / 8)
    return 2 * np.degrees(np.arcsin(np.minimum(chord, 1)))
