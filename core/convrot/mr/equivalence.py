"""How far apart two placements are, once symmetry, lattice shifts and the choice of origin are taken out."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.motion import Motion
from convrot.mr.search_models import Copy, SearchModel
from convrot.mr.settings import allowed_origins, operators_of
from convrot.needs_gemmi import gemmi


class Relation(NamedTuple):
    """The operator, then the change of origin, lays one copy within `distance` Å r.m.s. of another."""

    distance: float
    operator: str
    origin: Array  # fractional

    @property
    def origin_text(self) -> str:
        def word(value: float) -> str:
            return (
                str(Fraction(round(12 * value) % 12, 12))
                if abs(12 * value - round(12 * value)) < 1e-4
                else f"{value % 1:.3f}"
            )

        return " ".join(map(word, self.origin.tolist()))


def rms_apart(model: SearchModel, first: Motion, second: Motion) -> float:
    return float(np.sqrt(((first.apply(model.trace) - second.apply(model.trace)) ** 2).sum(axis=1).mean()))


class Equivalence:
    """With `free_origin`, as for amplitudes, the group's allowed origins count as the same."""

    def __init__(self, cell: Array, spacegroup: str, free_origin: bool) -> None:
        self._frame = orthogonalization(cell)
        self._fractional = np.linalg.inv(self._frame)
        self._operators = operators_of(spacegroup)
        self.origins, self._polar = allowed_origins(spacegroup) if free_origin else (np.zeros((1, 3)), np.zeros((3, 3)))

    def nearest(self, copy: Copy, point: Array) -> Motion:
        """The same placement in the same orientation, with its centre as near to `point` as can be."""
        offsets = self._fractional @ (copy.centre - point) + self.origins[:, None] + self._operators.centring
        left = self._reduced(offsets.reshape(-1, 3)) @ self._frame.T
        best = left[np.argmin((left**2).sum(axis=1))]
        return copy.motion._replace(shift=copy.motion.shift + point + best - copy.centre)

    def turn_squares(self, copy: Copy, rotations: Array) -> Array:
        """(operators, n): the mean square distance from each mate to each of (n, 3, 3), with their centres together."""
        moments = np.cov(copy.model.trace.T, bias=True)
        mates = self._frame @ self._operators.rotations @ self._fractional @ copy.motion.rotation
        return np.maximum(2 * (np.trace(moments) - (mates @ moments).reshape(-1, 9) @ rotations.reshape(-1, 9).T), 0)

    def relation(self, copy: Copy, other: Motion, origin: Array | None = None) -> Relation:
        """With an `origin`, on that one alone: the copies of a solution share theirs."""
        rotations, shifts, centring = self._operators
        middle = copy.model.trace.mean(axis=0)
        start, end = (self._fractional @ motion.apply(middle) for motion in (copy.motion, other))
        origins = self.origins if origin is None else origin[None]
        offsets = end - (rotations @ start + shifts)[:, None, None] - origins[:, None] - centring
        left = self._reduced(offsets) if origin is None else offsets - np.rint(offsets)
        squares = ((left @ self._frame.T) ** 2).sum(axis=-1) + self.turn_squares(copy, other.rotation)[..., None]
        best: Any = np.unravel_index(np.argmin(squares), squares.shape)
        taken_out = offsets[best] - left[best]
        along_polar = self._along_polar(taken_out)
        operator = gemmi.Op()
        operator.rot = (gemmi.Op.DEN * rotations[best[0]]).tolist()
        whole = shifts[best[0]] + centring[best[2]] + np.rint(taken_out - along_polar)
        operator.tran = np.rint(gemmi.Op.DEN * whole).astype(int).tolist()
        return Relation(float(np.sqrt(squares[best])), operator.triplet(), origins[best[1]] + along_polar)

    def _along_polar(self, offsets: Array) -> Array:
        """The part of each that a shift along the polar axes can take out, but for whole cells."""
        lead = int(np.argmax(np.diag(self._polar)))
        if round(np.trace(self._polar)) == 1:  # the axis may be a diagonal, as in R 3
            offsets = offsets[..., [lead]] * self._polar[:, lead] / self._polar[lead, lead]
        return (offsets - np.rint(offsets)) @ self._polar.T

    def _reduced(self, offsets: Array) -> Array:
        offsets = offsets - self._along_polar(offsets)
        offsets -= np.rint(offsets)
        return offsets - offsets @ self._polar.T
