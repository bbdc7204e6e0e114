"""A model's Fourier transform, made once. Its structure factors in any orientation are then looked up."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.files.models.reading import as_transform, positions
from convrot.motion import Motion
from convrot.mr.calculated import ATOM_REACH, calculator
from convrot.mr.fourier import interpolated, summed, waves
from convrot.needs_gemmi import gemmi

_OVERSAMPLING = 3.5  # table points between the features that the model's size allows
_MOST_POINTS = 30e6  # a very large model gets a coarser table


class Transform:
    """T(k) = ∫ ρ(x) exp(2πi k·(x - pivot)), on a grid along the model's principal axes."""

    def __init__(self, atoms: gemmi.Model, d_min: float) -> None:
        points = positions(atoms)
        axes = np.linalg.eigh(np.cov(points.T, bias=True))[1].T
        self._axes = axes * np.sign(np.linalg.det(axes))
        along = points @ self._axes.T
        self.pivot: Array = (along.max(axis=0) + along.min(axis=0)) / 2 @ self._axes
        size = np.ptp(along, axis=0) + 2 * (ATOM_REACH + d_min / 2)
        # How far a turn of one radian about each axis moves the atoms, in Å.
        self.levers = np.sqrt(along.var(axis=0).sum() - along.var(axis=0) + 1)[:, None] * self._axes

        boxed = atoms.clone()
        boxed.transform_pos_and_adp(as_transform(Motion(self._axes, size / 2 - self._axes @ self.pivot)))
        density = calculator(np.array([*size, 90, 90, 90]), "P 1", d_min, boxed)
        values = np.array(density.grid, copy=False)
        periods = size * np.clip((_MOST_POINTS / np.prod(2 * size / d_min)) ** (1 / 3), 1.5, _OVERSAMPLING)
        self._middle = (np.ceil(periods / d_min) + 1).astype(np.float32)
        self._to_steps = periods[:, None] * self._axes
        matrices = []
        for count, length, period, middle in zip(values.shape, size, periods, self._middle):
            x, k = (np.arange(count) / count - 0.5) * length, np.arange(-middle, middle + 1) / period
            # This takes out the grid's blur, and in advance what linear interpolation will do.
            correction = np.outer(np.exp(density.blur * k**2 / 4), np.sinc(x / period) ** -2.0) * length / count
            matrices.append(waves(k, x) * correction.astype(np.float32))
        self._table = np.ascontiguousarray(summed(values, matrices))

    def at(self, vectors: Any, rotation: Array) -> Any:
        """For the model turned by `rotation`, at (3, n) scattering vectors."""
        return interpolated(self._table, self._steps(vectors, rotation))[0]

    def with_slopes(self, vectors: Any, rotation: Array) -> tuple[Any, Any]:
        """Also (3, n): the gradient with respect to each vector."""
        values, *slopes = interpolated(self._table, self._steps(vectors, rotation), with_slopes=True)
        pairs = (rotation @ self._to_steps.T).astype(np.float32) @ np.array(slopes).view(np.float32)
        return values, pairs.view(np.complex64)

    def _steps(self, vectors: Any, rotation: Array) -> Any:
        return (self._to_steps @ rotation.T).astype(np.float32) @ vectors + self._middle[:, None]
