"""Scoring against amplitudes alone, and the 2Fo-Fc map that a placement phases."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError
from convrot.files.maps import Map, refuse_if_huge
from convrot.mr.calculated import COARSEST, FINEST, correlation, shell_rms, structure_factors
from convrot.needs_gemmi import gemmi

_ENOUGH = 400  # reflections; a small cell goes beyond FINEST to have so many
_PER_SHELL = 150
_FINEST_MAP = 2.5  # Å


class Amplitudes:
    def __init__(self, hkl: Any, amplitudes: Array, cell: Array, spacegroup: str, title: str) -> None:
        self.cell, self.spacegroup, self.title = cell, spacegroup, title
        real = hkl.any(axis=1)
        d = gemmi.UnitCell(*cell).calculate_d_array(hkl[real])
        order = np.argsort(-d)
        self._hkl, self._observed, self._d = hkl[real][order], amplitudes[real][order], d[order]
        first = int(np.count_nonzero(d > COARSEST))
        self._scored = slice(first, max(int(np.count_nonzero(d >= FINEST)), first + _ENOUGH))
        scored = self._observed[self._scored]
        if len(scored) < 30 or scored.min() == scored.max():
            raise ConvrotError(f"{title} has too few measured reflections beyond {COARSEST:g} Å to score anything")
        self.d_min = float(self._d[self._scored][-1])
        refuse_if_huge(title, np.ceil(3 * cell[:3] / min(self.d_min, _FINEST_MAP)).astype(int))
        self._shells = np.arange(len(scored)) * max(2, min(20, len(scored) // _PER_SHELL)) // len(scored)
        self._normalised = scored / shell_rms(scored, self._shells)
        self.method = f"correlation of shell-normalised amplitudes, {COARSEST:g} to {self.d_min:.1f} Å"

    def score(self, model: gemmi.Model, spacegroup: str) -> float:
        calculated = np.abs(structure_factors(self.cell, spacegroup, self.d_min, model, self._hkl[self._scored]))
        return correlation(self._normalised, calculated / shell_rms(calculated, self._shells))

    def phased_by(self, model: gemmi.Model, spacegroup: str) -> Map:
        """2Fo-Fc with the model's phases, once gemmi has scaled Fc to Fo."""
        used = self._d >= min(_FINEST_MAP, self.d_min)
        hkl, observed, d_min = self._hkl[used], self._observed[used], float(self._d[used][-1])
        cell, group = gemmi.UnitCell(*self.cell), gemmi.SpaceGroup(spacegroup)
        calculated = structure_factors(self.cell, spacegroup, d_min, model, hkl).astype(np.complex64)
        scale = _scale(cell, group, hkl, calculated, observed)
        values = (2 * observed - scale * np.abs(calculated)) * np.exp(1j * np.angle(calculated))
        # With no model of the solvent, the coarsest terms would only tilt the map.
        values[self._d[used] > COARSEST] = 0
        coefficients = gemmi.ComplexAsuData(cell, group, hkl, values.astype(np.complex64))
        return Map.of(coefficients.transform_f_phi_to_map(sample_rate=3), "2Fo-Fc", d_min)


def _scale(cell: Any, group: Any, hkl: Any, calculated: Any, observed: Array) -> Any:
    fc = gemmi.ComplexAsuData(cell, group, hkl, calculated)
    mtz = gemmi.Mtz(with_base=True)  # the one way to amplitudes with sigmas that every gemmi has
    mtz.spacegroup = group
    mtz.set_cell_for_all(cell)
    mtz.add_column("F", "F")
    mtz.add_column("SIGF", "Q")
    mtz.set_data(np.column_stack([hkl, observed, np.ones(len(hkl))]).astype(np.float32))
    fc.ensure_sorted()
    scaling = gemmi.Scaling(cell, group)
    scaling.prepare_points(fc, mtz.get_value_sigma("F", "SIGF", as_is=False))
    scaling.fit_isotropic_b_approximately()
    scaling.fit_parameters()
    return scaling.get_overall_scale_factor(hkl)
