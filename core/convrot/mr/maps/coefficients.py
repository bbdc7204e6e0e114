"""What a placed model gives with measured amplitudes: its R factor, σA-weighted maps, and an omit map.

σA, the figure of merit m and the coefficients 2mFo-DFc and mFo-DFc follow Read (1986), Acta Cryst. A42, 140.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, ComplexArray
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.files.mtz_writing import Column, mtz_bytes
from convrot.files.reflections import Reflections
from convrot.mr.data.free_set import is_free, new_free_flags
from convrot.mr.maps.scaling import scaled_model
from convrot.needs_gemmi import gemmi

WEIGHTED, DIFFERENCE, OMIT = "2mFo-DFc", "mFo-DFc", "omit"
LABELS = {WEIGHTED: ("FWT", "PHWT"), DIFFERENCE: ("DELFWT", "PHDELWT"), OMIT: ("FOMIT", "PHOMIT")}

_R_RESOLUTION = 3.0  # Å
_FEWEST_FOR_R = 400  # reflections; a tiny cell goes beyond 3 Å to have so many
_PER_SHELL, _MOST_SHELLS = 400, 30
_SIGMA_A_RANGE = 0.05, 0.99


class MapCoefficients(NamedTuple):
    """The three maps that a model phases, with the data that they were made from."""

    data: Reflections  # in the final space group, and always with free flags
    coefficients: dict[str, ComplexArray]  # by kind of map, (n,), in the order of data.hkl
    has_new_flags: bool

    def map(self, kind: str = WEIGHTED) -> Map:
        """One map over the whole cell, sampled at a third of the resolution. `kind` is a key of LABELS."""
        cell, group = gemmi.UnitCell(*self.data.cell), gemmi.SpaceGroup(self.data.spacegroup)
        terms = gemmi.ComplexAsuData(cell, group, self.data.hkl, self.coefficients[kind].astype(np.complex64))
        return Map.of(terms.transform_f_phi_to_map(sample_rate=3), kind, float(self.data.resolutions().min()))

    def mtz_bytes(self) -> bytes:
        """An MTZ file for refinement: the data, their free flags, and FWT, PHWT, DELFWT and PHDELWT."""
        data = self.data
        if self.has_new_flags:
            note(f"{data.title} has no free set, so 5% of the reflections are set aside, with FreeR_flag 0")
        if data.sigmas is None:
            note(f"{data.title} has no sigmas, so none are written; refinement programs need them")
        columns = [
            Column("FreeR_flag", "I", data.free_flags),
            Column("FP", "F", data.amplitudes),
            Column("SIGFP", "Q", data.sigmas),
            Column("I", "J", data.intensities),
            Column("SIGI", "Q", data.intensity_sigmas),
        ]
        return mtz_bytes(data, [*columns, *self._map_columns(WEIGHTED), *self._map_columns(DIFFERENCE)])

    def viewer_mtz_bytes(self) -> bytes:
        """An MTZ file with the three maps alone, each scaled to an r.m.s. of 1, so that a contour level is in σ."""
        symmetry, hkl = gemmi.SpaceGroup(self.data.spacegroup).operations(), self.data.hkl
        mates = len(symmetry.sym_ops) / symmetry.epsilon_factor_without_centering_array(hkl)
        mates *= np.where(symmetry.centric_flag_array(hkl), 1, 2)
        columns = []
        for kind, values in self.coefficients.items():
            rms = np.sqrt(mates @ np.abs(values) ** 2) / gemmi.UnitCell(*self.data.cell).volume  # Parseval's theorem
            columns += self._map_columns(kind, 1 / max(rms, 1e-30))
        return mtz_bytes(self.data, columns)

    def _map_columns(self, kind: str, scale: float = 1.0) -> list[Column]:
        (amplitude, phase), values = LABELS[kind], self.coefficients[kind]
        return [Column(amplitude, "F", scale * np.abs(values)), Column(phase, "P", np.angle(values, deg=True))]


def r_factor(data: Reflections, model: gemmi.Model, spacegroup: str) -> float:
    """Σ |Fo - |F_model|| / Σ Fo, with bulk solvent, over all reflections to 3 Å or to the data's limit."""
    data = _with_screw_axes(data, spacegroup)
    d = data.resolutions()
    d_min = min(_R_RESOLUTION, np.sort(d)[-min(_FEWEST_FOR_R, len(d))])
    data = data.selected(d >= d_min)
    return float(np.abs(data.amplitudes - np.abs(scaled_model(data, model).factors)).sum() / data.amplitudes.sum())


def map_coefficients(data: Reflections, model: gemmi.Model, spacegroup: str) -> MapCoefficients:
    """The 2mFo-DFc, mFo-DFc and omit maps at the data's resolution. No free reflection's amplitude enters them."""
    data = _with_screw_axes(data, spacegroup)
    has_new_flags = data.free_flags is None
    flags = new_free_flags(data) if data.free_flags is None else data.free_flags
    is_work = ~is_free(flags)
    flags = np.where(np.isnan(flags), np.nanmax(flags[is_work]), flags)  # a reflection without a flag is not free
    f_model, anisotropy = scaled_model(data, model, is_work)
    f_model, f_obs = f_model / anisotropy, data.amplitudes / anisotropy

    symmetry = gemmi.SpaceGroup(spacegroup).operations()
    is_centric = symmetry.centric_flag_array(data.hkl).astype(bool)
    epsilon = symmetry.epsilon_factor_without_centering_array(data.hkl)
    shells = _Shells(data.resolutions(), np.where(is_centric, 0.5, 1.0) * is_work)
    rms_obs = np.sqrt(epsilon * shells.mean(f_obs**2 / epsilon)) + 1e-30
    rms_model = np.sqrt(epsilon * shells.mean(np.abs(f_model) ** 2 / epsilon)) + 1e-30
    e_obs, e_model = f_obs / rms_obs, np.abs(f_model) / rms_model

    sigma_a = _sigma_a(e_obs * e_model, is_centric, shells)
    x_per_e_model = 2 * sigma_a * e_obs / (1 - sigma_a**2)
    x = x_per_e_model * e_model
    m = figure_of_merit(x, is_centric)
    m_fo, d_fc = m * f_obs * np.exp(1j * np.angle(f_model)), sigma_a * rms_obs / rms_model * f_model

    # How strongly m Fo exp(iφ) follows a small change of F_model: ½ (dm/dx + m/x) dx/dEc, or dm/dx dx/dEc if centric.
    echo = shells.mean((1 - m**2) / 2 * x_per_e_model * e_obs) * rms_obs / rms_model
    coefficients = {
        WEIGHTED: np.where(is_work, np.where(is_centric, m_fo, 2 * m_fo - d_fc), d_fc),
        DIFFERENCE: np.where(is_work, m_fo - d_fc, 0),
        OMIT: np.where(is_work, 2 * (m_fo - echo * f_model), 0),
    }
    return MapCoefficients(data._replace(free_flags=flags), coefficients, has_new_flags)


def omit_coefficients(
    data: Reflections, model: gemmi.Model, spacegroup: str, fixed_model: gemmi.Model | None = None
) -> MapCoefficients:
    """The maps that `model` and `fixed_model` phase together, of which OMIT is free of bias towards either.

    A composite omit map shows each small region as it looks when the atoms there are left out of the phases. As the
    regions shrink, leaving them out takes the same multiple of the model's own density from every one of them, so
    one subtraction does it for the whole crystal. That is the γ correction of Abrahams (1997), Acta Cryst. D53, 371.
    """
    together = model.clone()
    for chain in fixed_model or ():
        together.add_chain(chain)
    return map_coefficients(data, together, spacegroup)


def figure_of_merit(x: Array, is_centric: BoolArray) -> Array:
    """The expected cosine of the phase error, I1(x)/I0(x) or if centric tanh(x/2), for x = 2 σA Eo Ec / (1 - σA²)."""
    ratio = x / (6.5 + np.sqrt(x**2 + 7.5**2))  # close to I7/I6; the recurrence shrinks its error on the way down
    for order in range(6, 0, -1):
        ratio = x / (2 * order + x * ratio)
    return np.where(is_centric, np.tanh(x / 2), ratio)


class _Shells:
    """Resolution shells with equal numbers of reflections. `d` (Å) and `weights` are (n,)."""

    def __init__(self, d: Array, weights: Array) -> None:
        count = int(np.clip(len(d) // _PER_SHELL, 2, _MOST_SHELLS))
        # The amplitudes change fastest at low resolution, so the first shell is cut in three.
        edges = np.quantile(-d, np.concatenate([[0.2, 0.5] if count > 4 else [], np.arange(1, count)]) / count)
        self._shell, self._weights = np.searchsorted(edges, -d), weights
        self._totals = np.maximum(np.bincount(self._shell, weights), 1e-30)

    def mean(self, values: Array) -> Array:
        """For each reflection, the weighted mean of `values` in its shell."""
        return (np.bincount(self._shell, self._weights * values) / self._totals)[self._shell]


def _sigma_a(products: Array, is_centric: BoolArray, shells: _Shells) -> Array:
    """The likeliest σA of each reflection's shell, from Eo Ec, (n,). It solves σA = <m Eo Ec>, here by bisection."""
    low, high = (np.full(len(products), limit) for limit in _SIGMA_A_RANGE)
    for _ in range(9):
        middle = (low + high) / 2
        m = figure_of_merit(2 * middle * products / (1 - middle**2), is_centric)
        is_too_low = shells.mean(m * products) > middle
        low, high = np.where(is_too_low, middle, low), np.where(is_too_low, high, middle)
    return (low + high) / 2


def _with_screw_axes(data: Reflections, spacegroup: str) -> Reflections:
    """The data in a group of their own point group, without the reflections that its screw axes forbid."""
    is_absent = gemmi.SpaceGroup(spacegroup).operations().systematic_absences(data.hkl)
    data = data.selected(data.hkl.any(axis=1) & ~is_absent)._replace(spacegroup=spacegroup)
    if not data.amplitudes.any():
        raise ConvrotError(f"{data.title} holds no measured reflections")
    return data
