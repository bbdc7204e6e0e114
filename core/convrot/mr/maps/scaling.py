"""A model's structure factors with bulk solvent, put on the scale of the measured amplitudes.

    F_model = k exp(-sᵀ U s) (F_atoms + k_sol exp(-B_sol s²/4) F_mask)

This is the flat-solvent model of Jiang and Brünger (1994), J. Mol. Biol. 243, 100. The scattering vector s is in 1/Å.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, ComplexArray
from convrot.crystal.cell import orthogonalization
from convrot.crystal.groups import proper_rotations
from convrot.files.maps import refuse_if_huge
from convrot.files.reflections import Reflections
from convrot.mr.numerics.model_density import structure_factors
from convrot.needs_gemmi import gemmi

_MASK_RESOLUTION = 3.0  # Å; the solvent adds next to nothing beyond it
_SOLVENT_START, _SOLVENT_LEAST, _SOLVENT_MOST = (0.35, 46.0), (0.0, 10.0), (0.6, 300.0)  # k_sol in e/Å³, B_sol in Å²
_MOST_FITTED = 10_000  # reflections, which are plenty for nine parameters
_CYCLES = 12


class ScaledModel(NamedTuple):
    """Each array is (n,), in the order of the data's reflections."""

    factors: ComplexArray  # F_model
    anisotropy: Array  # the part of the scale that depends on direction; its geometric mean on a sphere is 1


def scaled_model(data: Reflections, model: gemmi.Model, is_fitted: BoolArray | None = None) -> ScaledModel:
    """F_model in the data's space group, scaled by least squares to all reflections or to those of `is_fitted`."""
    d = data.resolutions()
    refuse_if_huge(data.title, np.ceil(3 * data.cell[:3] / d.min()).astype(int))
    atoms = structure_factors(data.cell, data.spacegroup, float(d.min()), model, data.hkl).astype(complex)
    mask, s2, directional = _mask_factors(data, model, d), d**-2.0, _anisotropy_terms(data)
    terms = np.column_stack([np.ones(len(d)), s2, directional])
    rows = np.arange(len(d)) if is_fitted is None else np.flatnonzero(is_fitted)
    rows = rows[:: 1 + len(rows) // _MOST_FITTED]
    weights, (k_sol, b_sol) = _fitted_scale(data.amplitudes[rows], atoms[rows], mask[rows], s2[rows], terms[rows])
    factors = np.exp(terms @ weights) * (atoms + k_sol * np.exp(-b_sol * s2 / 4) * mask)
    return ScaledModel(factors, np.exp(directional @ weights[2:]))


def _anisotropy_terms(data: Reflections) -> Array:
    """The traceless quadratic forms in s that have the crystal's symmetry: (n, 0 to 5), in 1/Å²."""
    frame = orthogonalization(data.cell)
    to_fractional = np.linalg.inv(frame)
    rotations = frame @ proper_rotations(gemmi.SpaceGroup(data.spacegroup))[0] @ to_fractional
    tensors = np.eye(9).reshape(9, 3, 3)
    tensors = (tensors + tensors.transpose(0, 2, 1)) / 2 - np.trace(tensors, 0, 1, 2)[:, None, None] * np.eye(3) / 3
    averaged = np.einsum("rij,tjk,rlk->til", rotations, tensors, rotations).reshape(9, 9) / len(rotations)
    _, sizes, basis = np.linalg.svd(averaged)
    s = data.hkl @ to_fractional
    return (s[:, :, None] * s[:, None, :]).reshape(-1, 9) @ basis[sizes > 0.5].T


def _mask_factors(data: Reflections, model: gemmi.Model, d: Array) -> ComplexArray:
    """The transform of a mask that is 1 in the solvent, (n,). `d` is each reflection's resolution in Å."""
    grid = gemmi.FloatGrid()
    grid.spacegroup = gemmi.SpaceGroup(data.spacegroup)
    grid.set_unit_cell(gemmi.UnitCell(*data.cell))
    grid.set_size_from_spacing(_MASK_RESOLUTION / 3, gemmi.GridSizeRounding.Up)
    masker = gemmi.SolventMasker(gemmi.AtomicRadiiSet.Refmac)
    # The usual mask grows by 1 Å and shrinks by 0.8 Å. This grid is too coarse for that, which would add 0.02 to R.
    masker.rprobe, masker.rshrink, masker.island_min_volume = 0.5, 0, 0
    masker.put_mask_on_float_grid(grid, model)
    factors, coarse = np.zeros(len(d), complex), d >= _MASK_RESOLUTION
    if coarse.any():
        factors[coarse] = gemmi.transform_map_to_f_phi(grid, half_l=True).get_value_by_hkl(data.hkl[coarse])
    return factors


def _fitted_scale(
    observed: Array, atoms: ComplexArray, mask: ComplexArray, s2: Array, terms: Array
) -> tuple[Array, Array]:
    """The weights of `terms` (n, m) in the logarithm of the scale, and (k_sol, B_sol), by Levenberg and Marquardt."""

    def amplitudes_and_slopes(parameters: Array) -> tuple[Array, Array]:
        k_sol, b_sol = parameters[-2:]
        scale, solvent = np.exp(np.minimum(terms @ parameters[:-2], 80)), np.exp(-b_sol * s2 / 4) * mask
        total = atoms + k_sol * solvent
        size = np.maximum(np.abs(total), 1e-9)
        by_k_sol = scale * (total.conj() * solvent).real / size
        return scale * size, np.column_stack([terms * (scale * size)[:, None], by_k_sol, -by_k_sol * k_sol * s2 / 4])

    parameters = np.concatenate([np.zeros(terms.shape[1]), _SOLVENT_START])
    unscaled = amplitudes_and_slopes(parameters)[0]
    ratios = np.log((observed + 0.1 * observed.mean() + 1e-30) / (unscaled + 0.1 * unscaled.mean()))
    parameters[:2] = np.linalg.lstsq(terms[:, :2], ratios, rcond=None)[0]
    calculated, slopes = amplitudes_and_slopes(parameters)
    misfit, damping = np.sum((observed - calculated) ** 2), 1e-3
    for _ in range(_CYCLES):
        normal, gradient = slopes.T @ slopes, slopes.T @ (observed - calculated)
        solvent, push = parameters[-2:], gradient[-2:]
        at_bound = ((solvent <= _SOLVENT_LEAST) & (push < 0)) | ((solvent >= _SOLVENT_MOST) & (push > 0))
        diagonal = damping * np.diag(normal) + 1e-20
        diagonal[-2:][at_bound] *= 1e12
        trial = parameters + np.linalg.solve(normal + np.diag(diagonal), gradient)
        trial[-2:] = np.clip(trial[-2:], _SOLVENT_LEAST, _SOLVENT_MOST)
        trial_amplitudes, trial_slopes = amplitudes_and_slopes(trial)
        gain = misfit - np.sum((observed - trial_amplitudes) ** 2)
        if gain > 0:
            parameters, calculated, slopes = trial, trial_amplitudes, trial_slopes
            misfit, damping = misfit - gain, damping / 10
        else:
            damping *= 30
        if abs(gain) < 1e-4 * misfit:
            break
    return parameters[:-2], parameters[-2:]
