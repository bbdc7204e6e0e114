"""Scoring against a map: the real-space correlation, and the translation search."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.files.maps import Map
from convrot.files.models.reading import empty_model
from convrot.mr.calculated import COARSEST, FINEST, calculator, correlation, shell_rms
from convrot.needs_gemmi import gemmi

_ENOUGH_TERMS = 5000  # a small cell goes beyond FINEST to have so many
_WIDEST_GRID = 160  # a large box stops short of FINEST to stay within about this many points an edge
_SHELLS = 24
_MASK_RADIUS = 2.5  # Å


class MapFit:
    """The map's Fourier terms, cut down once to the grid on which each model is then calculated."""

    def __init__(self, density: Map) -> None:
        self.cell, self._box_start = density.cell, density.box_start
        self._frame = orthogonalization(self.cell)
        self._map_shape = np.array(density.values.shape)
        volume = float(np.linalg.det(self._frame))
        wanted = max(min(FINEST, (2.1 * volume / _ENOUGH_TERMS) ** (1 / 3)), 3 * volume ** (1 / 3) / _WIDEST_GRID)
        self.d_min = max(wanted, density.resolution, 2.05 * float((self.cell[:3] / self._map_shape).max()))
        self.method = f"real-space correlation around the model, to {self.d_min:.1f} Å"

        self._shape = tuple(calculator(self.cell, "P 1", self.d_min, empty_model()).grid.shape)
        h, k = (np.rint(np.fft.fftfreq(n) * n).astype(int) for n in self._shape[:2])
        hkl = np.meshgrid(h, k, np.arange(self._shape[2] // 2 + 1), indexing="ij", sparse=True)
        s = np.sqrt(
            sum(sum(index * part for index, part in zip(hkl, row)) ** 2 for row in np.linalg.inv(self._frame).T)
        )
        self._band = (s > 0) & (s <= 1 / self.d_min)
        indices = [np.broadcast_to(index, s.shape)[self._band] for index in hkl]
        self._terms = _terms(density, np.column_stack(indices))
        self._shells = (s[self._band] * self.d_min * _SHELLS).astype(int)
        self._fall_off = shell_rms(self._terms, self._shells)
        # The coarsest terms only tell protein from solvent, which any orientation fits.
        self._weights = 1 - np.exp(-((s[self._band] * max(COARSEST, 3 * self.d_min) / 2) ** 2))
        self._values = self._transformed(self._terms * self._weights)

    def score(self, model: gemmi.Model) -> float:
        """The model's terms get the map's fall-off, so that neither its B values nor the resolution count."""
        grid, terms = self._model_terms(model)
        calculated = self._transformed(terms * self._fall_off * self._weights)
        grid.fill(0)
        grid.mask_points_in_constant_radius(model, max(_MASK_RADIUS, 0.6 * self.d_min), 1.0)
        around = np.array(grid, copy=False) > 0
        return correlation(self._values[around], calculated[around])

    def best_shift(self, model: gemmi.Model) -> tuple[Array, float]:
        """The shift in Å that best overlays model and map, and that peak's height in σ.

        The overlap at every shift is one transform: T(t) = Σ F_map(h) F_model*(h) exp(2πi h·t).
        """
        overlap = self._transformed(self._terms * np.conj(self._model_terms(model)[1]) * self._weights)
        peak = np.array(np.unravel_index(np.argmax(overlap), self._shape))
        top = overlap[tuple(peak)]
        before, after = (overlap[tuple(((peak + step * np.eye(3, dtype=int)) % self._shape).T)] for step in (-1, 1))
        vertex = (after - before) / np.maximum(2 * (2 * top - before - after), 1e-30)  # of a parabola on each axis
        shift = (peak + vertex) / self._shape
        if self._box_start is None:
            shift -= np.round(shift)
        else:  # a box does not repeat, so the model must lie in it
            centre = np.linalg.solve(self._frame, model.calculate_center_of_mass().tolist())
            shift -= np.floor(centre + shift - self._box_start / self._map_shape)
        return self._frame @ shift, float(top / max(overlap.std(), 1e-30))

    def _model_terms(self, model: gemmi.Model) -> tuple[Any, Any]:
        """Its grid, and its terms normalised by shell."""
        grid = calculator(self.cell, "P 1", self.d_min, model).grid
        terms = np.fft.rfftn(np.array(grid, copy=False))[self._band]
        return grid, terms / shell_rms(terms, self._shells)

    def _transformed(self, terms: Any) -> Any:
        spectrum = np.zeros(self._band.shape, np.complex64)
        spectrum[self._band] = terms
        return np.fft.irfftn(spectrum, self._shape, axes=(0, 1, 2))


def _terms(density: Map, hkl: Any) -> Any:
    """One axis at a time, keeping only what is wanted, so that a large map is never held twice over."""
    h, k, top = np.unique(hkl[:, 0]), np.unique(hkl[:, 1]), hkl[:, 2].max() + 1
    planes = np.array([np.fft.fft(np.fft.rfft(plane)[:, :top], axis=0)[k] for plane in density.values])
    terms = np.fft.fft(planes, axis=0)[h][np.searchsorted(h, hkl[:, 0]), np.searchsorted(k, hkl[:, 1]), hkl[:, 2]]
    return terms / np.abs(terms).max()
