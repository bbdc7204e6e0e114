"""A model's density and structure factors as gemmi calculates them, and the comparison of values shell by shell."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, ComplexArray, IntArray
from convrot.needs_gemmi import gemmi

# The usual range of resolution, in Å. Finer detail belongs to the search model and not to the crystal, and coarser
# detail to the solvent.
FINEST, COARSEST = 4.0, 15.0
ATOM_REACH = 2.5  # Å: how far from its centre an atom's density counts


def density_calculator(cell: Array, spacegroup: str, d_min: float, model: gemmi.Model) -> gemmi.DensityCalculatorX:
    """Return gemmi's calculator with the model's density on its `grid`, blurred by the extra B value in its `blur`."""
    density = gemmi.DensityCalculatorX()
    density.d_min, density.cutoff = d_min, 1e-4
    density.blur = 8 * np.pi**2 / 1.1 * (d_min / 3) ** 2  # what a grid at d_min/3 needs, whatever the atoms' B
    density.grid.unit_cell, density.grid.spacegroup = gemmi.UnitCell(*cell), gemmi.SpaceGroup(spacegroup)
    density.put_model_density_on_grid(model)
    return density


def structure_factors(cell: Array, spacegroup: str, d_min: float, model: gemmi.Model, hkl: IntArray) -> ComplexArray:
    """Return Fcalc, (n,), of a model and its symmetry mates at (n, 3) Miller indices."""
    density = density_calculator(cell, spacegroup, d_min, model)
    return gemmi.transform_map_to_f_phi(density.grid, half_l=True).get_value_by_hkl(hkl, unblur=density.blur)


def shell_rms(values: np.ndarray, shells: IntArray) -> Array:
    """Return for each value the r.m.s. of all the values in its shell. It is never 0."""
    power = np.bincount(shells.ravel(), np.abs(values).ravel() ** 2) / np.maximum(np.bincount(shells.ravel()), 1)
    return np.sqrt(np.maximum(power, 1e-30))[shells]


def correlation(first: Array, second: Array) -> float:
    """Return Pearson's correlation coefficient, or 0 where either series is constant."""
    a, b = first - first.mean(), second - second.mean()
    return float(a @ b / max(np.sqrt((a @ a) * (b @ b)), 1e-30))
