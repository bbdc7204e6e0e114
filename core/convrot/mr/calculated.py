"""A model's own density, from gemmi, and the resolution shells in which it is compared."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.needs_gemmi import gemmi

# In Å. Finer detail belongs to the search model and not to the crystal; coarser detail to the solvent.
FINEST, COARSEST = 4.0, 15.0
ATOM_REACH = 2.5  # Å: how far an atom's density counts


def calculator(cell: Array, spacegroup: str, d_min: float, model: gemmi.Model) -> Any:
    """With the model's density on its grid, blurred by its `blur`."""
    density = gemmi.DensityCalculatorX()
    density.d_min, density.cutoff = d_min, 1e-4
    density.blur = 8 * np.pi**2 / 1.1 * (d_min / 3) ** 2  # what a grid at d_min/3 needs, whatever the atoms' B
    density.grid.unit_cell, density.grid.spacegroup = gemmi.UnitCell(*cell), gemmi.SpaceGroup(spacegroup)
    density.put_model_density_on_grid(model)
    return density


def structure_factors(cell: Array, spacegroup: str, d_min: float, model: gemmi.Model, hkl: Any) -> Any:
    density = calculator(cell, spacegroup, d_min, model)
    return gemmi.transform_map_to_f_phi(density.grid, half_l=True).get_value_by_hkl(hkl, unblur=density.blur)


def shell_rms(values: Any, shells: Any) -> Array:
    """For each value, the r.m.s. of its shell; never 0."""
    power = np.bincount(shells.ravel(), np.abs(values).ravel() ** 2) / np.maximum(np.bincount(shells.ravel()), 1)
    return np.sqrt(np.maximum(power, 1e-30))[shells]


def correlation(first: Any, second: Any) -> float:
    a, b = first - first.mean(), second - second.mean()
    return float(a @ b / max(np.sqrt((a @ a) * (b @ b)), 1e-30))
