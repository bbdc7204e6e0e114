"""The 2Fo-Fc map that a placement phases."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.files.maps import Map, refuse_if_huge
from convrot.files.reflections import Reflections
from convrot.mr.calculated import COARSEST, structure_factors
from convrot.needs_gemmi import gemmi

_FINEST = 2.5  # Å
_ENOUGH = 400  # reflections; a small cell goes further to have so many


def phased_map(data: Reflections, model: gemmi.Model, spacegroup: str) -> Map:
    """With the model's phases, once gemmi has scaled Fc to Fo."""
    cell, group = gemmi.UnitCell(*data.cell), gemmi.SpaceGroup(spacegroup)
    real = np.flatnonzero(data.hkl.any(axis=1))
    d = cell.calculate_d_array(data.hkl[real])
    used = np.argsort(-d)[: max(np.count_nonzero(d >= _FINEST), _ENOUGH)]
    hkl, observed, d_min = data.hkl[real[used]], data.amplitudes[real[used]], float(d[used[-1]])
    refuse_if_huge(data.title, np.ceil(3 * data.cell[:3] / d_min).astype(int))
    calculated = structure_factors(data.cell, spacegroup, d_min, model, hkl).astype(np.complex64)
    scale = _scale(cell, group, hkl, calculated, observed)
    values = (2 * observed - scale * np.abs(calculated)) * np.exp(1j * np.angle(calculated))
    values[d[used] > COARSEST] = 0  # with no model of the solvent, the coarsest terms would only tilt the map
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
