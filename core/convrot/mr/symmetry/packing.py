"""How a placement packs: its neighbours in the crystal, and its clashes with them and with itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.crystal.operators import operators_of
from convrot.motion import Motion

CLASH = 3.0  # Å between Cα or P atoms
_NEIGHBOUR = 7.0  # Å
_BLOCK = 256  # points that are compared at a time
_MOST_CELLS = 15  # along one axis, which a single molecule may span


class Packing:
    """The contacts of traces, each (n, 3) in Å. Without a cell, as in a cryo-EM box, copies meet only each other."""

    def __init__(self, cell: Array | None = None, spacegroup: str | None = None) -> None:
        self._frame = None if cell is None or spacegroup is None else orthogonalization(cell)
        self._group = spacegroup or "P 1"

    def clashes(self, traces: Sequence[Array], fixed: Sequence[Array] = (), within: float = CLASH) -> tuple[int, Array]:
        """Return how many pairs of trace atoms of different molecules are too close, and the atoms that are."""
        doubled, points = 0, [np.empty((0, 3))]
        for n, trace in enumerate(traces):
            mates = [self._mates(trace, each, is_itself=n == m) for m, each in enumerate(traces)]
            shared = close_counts(trace, np.vstack(mates), within)  # the other molecule counts these too
            with_fixed = close_counts(
                trace, np.vstack([trace[:0], *(self._mates(trace, each) for each in fixed)]), within
            )
            doubled += int(shared.sum() + 2 * with_fixed.sum())
            points.append(trace[shared + with_fixed > 0])
        return (doubled + 1) // 2, np.vstack(points)

    def overlap(self, trace: Array, others: Sequence[Array], within: float = CLASH) -> float:
        """Return the share of a trace that clashes with its own symmetry mates, or with other molecules and theirs."""
        return len(self.clashes([trace], others, within)[1]) / len(trace)

    def images(self, near: Array, points: Array, limit: float) -> Iterator[tuple[Motion, bool]]:
        """Yield each operator, with its lattice shift, that may bring `points` within `limit` Å of `near`.

        With each comes whether it is the identity.
        """
        if self._frame is None:
            yield Motion.identity(), True
            return
        frame, fractional = self._frame, np.linalg.inv(self._frame)
        rotations, shifts, centring = operators_of(self._group)
        margin, own = limit * np.linalg.norm(fractional, axis=1), near @ fractional.T
        low, high = own.min(axis=0) - margin, own.max(axis=0) + margin
        turned = points @ (rotations @ fractional).transpose(0, 2, 1)
        extents = zip(frame @ rotations @ fractional, turned.min(axis=1), turned.max(axis=1))
        for n, (rotation, least, most) in enumerate(extents):
            for shift in shifts[n] + centring:
                lowest = np.ceil(low - most - shift)
                counts = np.clip(np.floor(high - least - shift) - lowest + 1, 0, _MOST_CELLS).astype(int)
                for steps in np.ndindex(*counts):
                    total = shift + lowest + steps
                    yield Motion(rotation, frame @ total), n == 0 and not total.any()

    def _mates(self, near: Array, points: Array, is_itself: bool = False) -> Array:
        images = self.images(near, points, CLASH)
        found = (mate.apply(points) for mate, is_identity in images if not (is_identity and is_itself))
        return np.vstack([points[:0], *found])


def neighbours(traces: list[Array], cell: Array, spacegroup: str) -> list[Motion]:
    """Return the symmetry operators, with their lattice shifts, whose copies touch the placement."""
    points = np.vstack(traces)
    images = Packing(cell, spacegroup).images(points, points, _NEIGHBOUR)
    mates = (mate for mate, is_identity in images if not is_identity)
    return [mate for mate in mates if close_counts(points, mate.apply(points), _NEIGHBOUR).any()]


def close_counts(points: Array, others: Array, limit: float) -> Array:
    """Return for each of (n, 3) points how many of the others lie within the limit, in Å."""
    counts = np.zeros(len(points))
    for start in range(0, len(points), _BLOCK):
        block = points[start : start + _BLOCK]
        near = others[((others > block.min(axis=0) - limit) & (others < block.max(axis=0) + limit)).all(axis=1)]
        block, near = ((each - block[0]).astype(np.float32) for each in (block, near))
        # |a - b|² < limit², rearranged so that one matrix product does the work.
        products = block @ near.T - (near**2).sum(axis=1) / 2
        counts[start : start + _BLOCK] = (products > ((block**2).sum(axis=1)[:, None] - limit**2) / 2).sum(axis=1)
    return counts
