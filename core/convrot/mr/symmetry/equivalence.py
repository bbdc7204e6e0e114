"""How far apart two placements are, once symmetry, lattice shifts and the choice of origin are taken out."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.crystal.operators import allowed_origins, operators_of
from convrot.motion import Motion
from convrot.mr.models.search_models import Copy, SearchModel
from convrot.needs_gemmi import gemmi

_STAYS = 1.5  # Å r.m.s.: when a structure is laid on another, a copy that is closer than this counts as in place
_MOST_ANCHORS = 6


class Relation(NamedTuple):
    """The operator, then the change of origin, lays one copy within `distance` Å r.m.s. of another."""

    distance: float
    operator: str
    origin: Array  # (3,), fractional

    @property
    def origin_text(self) -> str:
        def word(value: float) -> str:
            if abs(12 * value - round(12 * value)) < 1e-4:
                return str(Fraction(round(12 * value) % 12, 12))
            return f"{value % 1:.3f}"

        return " ".join(map(word, self.origin.tolist()))


def rms_apart(model: SearchModel, first: Motion, second: Motion) -> float:
    """Return the r.m.s. distance in Å between a model's Cα or P atoms in two placements, with no symmetry."""
    return float(np.sqrt(((first.apply(model.trace) - second.apply(model.trace)) ** 2).sum(axis=1).mean()))


class Equivalence:
    """The placements that make the same crystal. With `free_origin`, as for amplitudes, allowed origins count too."""

    def __init__(self, cell: Array, spacegroup: str, free_origin: bool) -> None:
        self._frame = orthogonalization(cell)
        self._fractional = np.linalg.inv(self._frame)
        self._operators = operators_of(spacegroup)
        self._rotations = self._frame @ self._operators.rotations @ self._fractional
        self.origins, self._polar = allowed_origins(spacegroup) if free_origin else (np.zeros((1, 3)), np.zeros((3, 3)))

    def nearest(self, copy: Copy, point: Array) -> Copy:
        """Return the equivalent copy in the same orientation whose centre is nearest to a point, in Å."""
        offsets = self._fractional @ (copy.centre - point) + self.origins[:, None] + self._operators.centring
        left = self._reduced(offsets.reshape(-1, 3)) @ self._frame.T
        best = left[np.argmin((left**2).sum(axis=1))]
        return Copy(copy.model, copy.motion._replace(shift=copy.motion.shift + point + best - copy.centre))

    def nearest_mate(self, copy: Copy, points: Array) -> Copy:
        """Return the symmetry mate of a copy, in any orientation, that lies closest against (n, 3) points in Å."""
        mates = [
            self.nearest(Copy(copy.model, Motion(rotation, self._frame @ shift) @ copy.motion), points.mean(axis=0))
            for rotation, shift in zip(self._rotations, self._operators.shifts)
        ]
        return min(mates, key=lambda mate: np.linalg.norm(points - mate.centre, axis=1).mean())

    def turn_squares(self, copy: Copy, rotations: Array) -> Array:
        """Return (operators, n) in Å²: the mean square distance from each mate to each of (n, 3, 3) orientations.

        The centres are laid together.
        """
        moments = np.cov(copy.model.trace.T, bias=True)
        mates = self._rotations @ copy.motion.rotation
        return np.maximum(2 * (np.trace(moments) - (mates @ moments).reshape(-1, 9) @ rotations.reshape(-1, 9).T), 0)

    def shift_squares(self, copy: Copy, operators: np.ndarray, centres: Array) -> Array:
        """Return (n,) in Å²: the square distance, on the best origin, from n mates' centres to n other centres (n, 3).

        `operators` (n,) says which mate of the copy each is. A centre is that of the model's Cα or P atoms.
        """
        rotations, shifts, centring = self._operators
        mates = rotations @ self._fractional @ copy.motion.apply(copy.model.trace.mean(axis=0)) + shifts
        choices = (self.origins[:, None] + centring).reshape(-1, 3)
        offsets = ((centres @ self._fractional.T - mates[operators])[:, None] - choices).reshape(-1, 3)
        left = self._reduced(offsets) @ self._frame.T
        return np.einsum("ij,ij->i", left, left).reshape(len(centres), len(choices)).min(axis=1)

    def relation(self, copy: Copy, other: Motion, origin: Array | None = None) -> Relation:
        """Find how a copy is best laid on another placement of its model; with an `origin`, on that one alone."""
        rotations, shifts, centring = self._operators
        origins = self.origins if origin is None else origin[None]
        offsets = self._offsets(copy, other)[:, None] - origins[:, None]
        left = self._reduced(offsets) if origin is None else offsets - np.rint(offsets)
        squares = ((left @ self._frame.T) ** 2).sum(axis=-1) + self.turn_squares(copy, other.rotation)[..., None]
        best = mate, choice, lattice = np.unravel_index(np.argmin(squares), squares.shape)
        taken_out = offsets[best] - left[best]
        along_polar = self._along_polar(taken_out)
        operator = gemmi.Op()
        operator.rot = (gemmi.Op.DEN * rotations[mate]).tolist()
        whole = shifts[mate] + centring[lattice] + np.rint(taken_out - along_polar)
        operator.tran = np.rint(gemmi.Op.DEN * whole).astype(int).tolist()
        return Relation(float(np.sqrt(squares[best])), operator.triplet(), origins[choice] + along_polar)

    def laid_on(self, copies: Sequence[Copy], goals: Sequence[Motion]) -> list[Copy]:
        """Return the same crystal structure, with each copy as near to its goal as symmetry allows.

        Each copy takes the operator that best gives it its goal's orientation. All share one origin: the one that
        leaves most of the structure in place.
        """
        offsets = np.array([self._offsets(copy, goal) for copy, goal in zip(copies, goals)])
        turns = np.array([self.turn_squares(copy, goal.rotation) for copy, goal in zip(copies, goals)])
        turns[turns > turns.min(axis=1, keepdims=True) + _STAYS**2] = np.inf  # only mates in the goal's orientation
        sizes = np.array([len(copy.model.trace) for copy in copies])
        origins = list(self.origins)
        if self._polar.any():  # any shift along a polar axis is allowed, so one copy or another can be laid in place
            anchors = [offsets[n, np.argmin(turns[n])] for n in np.argsort(-sizes, kind="stable")[:_MOST_ANCHORS]]
            origins = [
                origin + self._along_polar(offset - origin)
                for anchor, origin in product(anchors, self.origins)
                for offset in anchor
            ]

        def left_over(origin: Array) -> tuple[Array, Array]:
            """For each copy, operator and centring: the shift in Å that is left, and the mean square distance."""
            left = (offsets - origin - np.rint(offsets - origin)) @ self._frame.T
            return left, (left**2).sum(axis=-1) + turns

        def cost(origin: Array) -> tuple[int, float]:
            distances = np.sqrt(left_over(origin)[1].min(axis=(1, 2)))
            return int(sizes[distances > _STAYS].sum()), round(float(np.average(distances, weights=sizes)), 1)

        laid = []
        for copy, goal, left, squares in zip(copies, goals, *left_over(min(origins, key=cost))):
            best = mate, _ = np.unravel_index(np.argmin(squares), squares.shape)
            rotation, middle = self._rotations[mate] @ copy.motion.rotation, copy.model.trace.mean(axis=0)
            laid.append(Copy(copy.model, Motion(rotation, goal.apply(middle) - left[best] - rotation @ middle)))
        return laid

    def _offsets(self, copy: Copy, other: Motion) -> Array:
        """Return (operators, centring, 3): the fractional vector from each mate's centre to the other placement's."""
        rotations, shifts, centring = self._operators
        middle = copy.model.trace.mean(axis=0)
        start, end = (self._fractional @ motion.apply(middle) for motion in (copy.motion, other))
        return end - (rotations @ start + shifts)[:, None] - centring

    def _along_polar(self, offsets: Array) -> Array:
        """Return the part of each offset that a shift along the polar axes can take out, but for whole cells."""
        lead = int(np.argmax(np.diag(self._polar)))
        if round(np.trace(self._polar)) == 1:  # the axis may be a diagonal, as in R 3
            offsets = offsets[..., [lead]] * self._polar[:, lead] / self._polar[lead, lead]
        return (offsets - np.rint(offsets)) @ self._polar.T

    def _reduced(self, offsets: Array) -> Array:
        """Return what is left of each offset once lattice vectors and shifts along polar axes are taken out."""
        offsets = offsets - self._along_polar(offsets)
        offsets -= np.rint(offsets)
        return offsets - offsets @ self._polar.T
