"""How a placement packs: its neighbours in the crystal, and its clashes with them and with itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.crystal.operators import operators_of
from convrot.motion import Motion

CLASH = 3.0  # Å between Cα or P atoms
_NEIGHBOUR = 7.0
_BLOCK = 256


class Packing:
    """Without a cell or a space group, as in a cryo-EM box, copies meet only each other."""

    def __init__(self, cell: Array | None = None, spacegroup: str | None = None) -> None:
        self._frame = None if cell is None or spacegroup is None else orthogonalization(cell)
        self._group = spacegroup or "P 1"

    def clashes(self, traces: Sequence[Array], fixed: Sequence[Array] = ()) -> tuple[int, Array]:
        """How many pairs of trace atoms of different molecules are closer than CLASH, and the atoms that are."""
        doubled, points = 0, [np.empty((0, 3))]
        for n, trace in enumerate(traces):
            images = [self._mates(trace, each, n == m) for m, each in enumerate(traces)]
            shared = close_counts(trace, np.vstack(images), CLASH)  # the other molecule counts these too
            own = close_counts(trace, np.vstack([trace[:0], *(self._mates(trace, each) for each in fixed)]), CLASH)
            doubled += int(shared.sum() + 2 * own.sum())
            points.append(trace[shared + own > 0])
        return (doubled + 1) // 2, np.vstack(points)

    def overlap(self, trace: Array, others: Sequence[Array]) -> float:
        """Return the share of a trace that clashes with its own symmetry mates, or with other molecules and theirs."""
        return len(self.clashes([trace], others)[1]) / len(trace)

    def images(self, near: Array, points: Array, limit: float) -> Iterator[tuple[Motion, bool]]:
        """The operators, with lattice shifts, that may bring `points` close to `near`; and which is the identity."""
        if self._frame is None:
            yield Motion.identity(), True
            return
        b, a = self._frame, np.linalg.inv(self._frame)
        rotations, shifts, centring = operators_of(self._group)
        margin, own = limit * np.linalg.norm(a, axis=1), near @ a.T
        low, high = own.min(axis=0) - margin, own.max(axis=0) + margin
        turned = points @ (rotations @ a).transpose(0, 2, 1)
        for n, (rotation, least, most) in enumerate(zip(b @ rotations @ a, turned.min(axis=1), turned.max(axis=1))):
            for shift in shifts[n] + centring:
                lowest = np.ceil(low - most - shift)
                for steps in np.ndindex(*np.clip(np.floor(high - least - shift) - lowest + 1, 0, 15).astype(int)):
                    total = shift + lowest + steps
                    yield Motion(rotation, b @ total), n == 0 and not total.any()

    def _mates(self, near: Array, points: Array, is_itself: bool = False) -> Array:
        found = (mate.apply(points) for mate, same in self.images(near, points, CLASH) if not (same and is_itself))
        return np.vstack([points[:0], *found])


def neighbours(traces: list[Array], cell: Array, spacegroup: str) -> list[Motion]:
    """The symmetry operators, with their lattice shifts, whose copies touch the placement."""
    points = np.vstack(traces)
    images = Packing(cell, spacegroup).images(points, points, _NEIGHBOUR)
    return [mate for mate, same in images if not same and close_counts(points, mate.apply(points), _NEIGHBOUR).any()]


def close_counts(points: Array, others: Array, limit: float) -> Array:
    """For each point, how many others are within the limit."""
    counts = np.zeros(len(points))
    for start in range(0, len(points), _BLOCK):
        block = points[start : start + _BLOCK]
        near = others[((others > block.min(axis=0) - limit) & (others < block.max(axis=0) + limit)).all(axis=1)]
        block, near = ((each - block[0]).astype(np.float32) for each in (block, near))
        overlap = block @ near.T - (near**2).sum(axis=1) / 2
        counts[start : start + _BLOCK] = (overlap > ((block**2).sum(axis=1)[:, None] - limit**2) / 2).sum(axis=1)
    return counts
