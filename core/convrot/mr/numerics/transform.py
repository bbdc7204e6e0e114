"""A model's molecular transform, made once. Its structure factors in any orientation are then looked up."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, ComplexArray
from convrot.files.models.reading import as_transform, positions
from convrot.motion import Motion
from convrot.mr.numerics.fourier import fourier_matrix, interpolate, separable_sum
from convrot.mr.numerics.model_density import ATOM_REACH, density_calculator
from convrot.needs_gemmi import gemmi

_OVERSAMPLING = 3.5  # table points across the finest feature that a model of this size has in its transform
_MOST_POINTS = 30e6  # a very large model gets a coarser table, so that memory stays bounded


class MolecularTransform:
    """T(s) = ∫ ρ(x) exp(2πi s·(x - pivot)) dx, tabulated along the model's principal axes up to |s| = 1/d_min.

    pivot       (3,), in Å: the middle of the model
    lever_arms  (3, 3): each row is a principal axis, as long as a turn of one radian about it moves the atoms, in Å
    """

    def __init__(self, atoms: gemmi.Model, d_min: float) -> None:
        points = positions(atoms)
        axes = np.linalg.eigh(np.cov(points.T, bias=True))[1].T
        axes *= np.sign(np.linalg.det(axes))
        along = points @ axes.T
        self.pivot: Array = (along.max(axis=0) + along.min(axis=0)) / 2 @ axes
        self.lever_arms: Array = np.sqrt(along.var(axis=0).sum() - along.var(axis=0) + 1)[:, None] * axes
        box = np.ptp(along, axis=0) + 2 * (ATOM_REACH + d_min / 2)

        boxed = atoms.clone()
        boxed.transform_pos_and_adp(as_transform(Motion(axes, box / 2 - axes @ self.pivot)))
        density = density_calculator(np.array([*box, 90, 90, 90]), "P 1", d_min, boxed)
        values = np.array(density.grid, copy=False)
        periods = box * np.clip((_MOST_POINTS / np.prod(2 * box / d_min)) ** (1 / 3), 1.5, _OVERSAMPLING)
        self._middle = (np.ceil(periods / d_min) + 1).astype(np.float32)
        self._to_steps = periods[:, None] * axes
        matrices = []
        for count, length, period, middle in zip(values.shape, box, periods, self._middle):
            x, s = (np.arange(count) / count - 0.5) * length, np.arange(-middle, middle + 1) / period
            # This takes out the grid's blur, and in advance the damping that linear interpolation will add.
            correction = np.outer(np.exp(density.blur * s**2 / 4), np.sinc(x / period) ** -2.0) * length / count
            matrices.append(fourier_matrix(s, x) * correction.astype(np.float32))
        self._table = np.ascontiguousarray(separable_sum(values, matrices))

    def at(self, vectors: Array, rotation: Array) -> ComplexArray:
        """Return T, (n,), of the model turned by `rotation`, at (3, n) scattering vectors in 1/Å."""
        return interpolate(self._table, self._steps(vectors, rotation))[0]

    def with_slopes(self, vectors: Array, rotation: Array) -> tuple[ComplexArray, ComplexArray]:
        """Return T, (n,), as `at` does, and its gradient with respect to each scattering vector, (3, n)."""
        values, *slopes = interpolate(self._table, self._steps(vectors, rotation), with_slopes=True)
        pairs = (rotation @ self._to_steps.T).astype(np.float32) @ np.array(slopes).view(np.float32)
        return values, pairs.view(np.complex64)

    def _steps(self, vectors: Array, rotation: Array) -> Array:
        return (self._to_steps @ rotation.T).astype(np.float32) @ vectors + self._middle[:, None]
