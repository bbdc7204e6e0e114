"""The density around a model, on a square grid that knows no cell and no symmetry, and its contour lines."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization

if TYPE_CHECKING:
    from convrot.files.maps import Map

CARVE = 2.0  # Å from an atom, within which a mesh is drawn
_SPACING = 1.1  # Å between a mesh's lines: any closer, and they hide the model
_MOST_POINTS = 600_000


class Patch(NamedTuple):
    """`values[i, j, k]` lies at corner + spacing (i, j, k)."""

    values: Any
    corner: Array
    spacing: float
    atoms: Array  # that it was cut around

    @classmethod
    def around(cls, atoms: Array, density: Map) -> Patch:
        """A crystal's map repeats, so the atoms may lie in any cell. Outside a cryo-EM box there is nothing."""
        size = np.ptp(atoms, axis=0) + 4 * CARVE
        spacing = max(_SPACING, float(np.cbrt(size.prod() / _MOST_POINTS)))
        corner, shape = atoms.min(axis=0) - 2 * CARVE, np.ceil(size / spacing).astype(int) + 1
        points = corner + spacing * np.indices(shape).reshape(3, -1).T
        steps = points @ np.linalg.inv(orthogonalization(density.cell)).T * density.values.shape
        values = _interpolated(density.values, steps)
        if density.box_start is not None:
            inside = steps - density.box_start
            values[((inside < 0) | (inside > np.subtract(density.values.shape, 1))).any(axis=1)] = 0
        return cls(values.reshape(shape).astype(np.float32), corner, spacing, atoms)

    def contour(self, level: float) -> Array:
        """(n, 2, 3): where the surface at `level` cuts the three families of grid planes, close to the atoms."""
        pieces = []
        for turn in range(3):
            order = np.roll(np.arange(3), turn)
            pieces.append(_marching_squares(self.values.transpose(order) - level)[..., np.argsort(order)])
        lines = np.concatenate(pieces)
        nearest = np.round(lines.mean(axis=1)).astype(int)
        return self.corner + self.spacing * lines[self._near_atoms()[tuple(nearest.T)]]

    def _near_atoms(self) -> Any:
        near, steps = np.zeros(self.values.shape, bool), (self.atoms - self.corner) / self.spacing
        reach = max(CARVE / self.spacing, 1)
        for offset in product(range(-round(reach), round(reach) + 1), repeat=3):
            points = np.round(steps) + offset
            points = points[np.linalg.norm(points - steps, axis=1) < reach].astype(int)
            near[tuple(np.clip(points, 0, np.subtract(near.shape, 1)).T)] = True
        return near


def _interpolated(values: Any, steps: Array) -> Any:
    below = np.floor(steps).astype(int)
    sides = [
        [((below[:, axis] + side) % size, 1 - np.abs(steps[:, axis] - below[:, axis] - side)) for side in (0, 1)]
        for axis, size in enumerate(values.shape)
    ]
    return sum(values[i, j, k] * (u * v * w) for (i, u), (j, v), (k, w) in product(*sides))


def _marching_squares(values: Any) -> Array:
    """(n, 2, 3) in grid steps: the lines of value 0 in the planes of the last two axes."""
    corners = np.array([(0, 0, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1)])
    _, rows, columns = values.shape
    here = np.stack([values[:, j : rows - 1 + j, k : columns - 1 + k] for _, j, k in corners], axis=-1)
    ahead = np.roll(here, -1, axis=-1)
    # A square's edges are crossed an even number of times, so the crossings pair off in order.
    *square, edge = crossed = np.nonzero((here > 0) != (ahead > 0))
    part = here[crossed] / (here[crossed] - ahead[crossed])
    points = np.column_stack(square) + corners[edge] + part[:, None] * (corners[(edge + 1) % 4] - corners[edge])
    return np.reshape(points, (-1, 2, 3))
