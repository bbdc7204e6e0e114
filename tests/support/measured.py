"""Amplitudes as if measured from a crystal of a model, made by gemmi without convrot. The MR demo uses them too."""

import gemmi
import numpy as np


def write_amplitudes(path, structure, resolution=2.8, model_error=0.5, noise=0.1):
    """The crystal differs from the model by `model_error` Å r.m.s., holds solvent, and is measured with `noise`."""
    random, structure = np.random.default_rng(0), structure.clone()
    for each in structure[0].all():
        each.atom.pos += gemmi.Position(*random.normal(0, model_error / 3**0.5, 3))
    calculator = gemmi.DensityCalculatorX()
    calculator.d_min = resolution
    calculator.set_grid_cell_and_spacegroup(structure)
    calculator.put_model_density_on_grid(structure[0])
    found = gemmi.transform_map_to_f_phi(calculator.grid, half_l=True).prepare_asu_data(dmin=resolution)
    exact = np.abs(found.value_array) * (1 - 0.75 * np.exp(-50 * found.make_1_d2_array()))  # Babinet's solvent
    sigmas = noise * np.hypot(exact, np.median(exact))
    mtz = gemmi.Mtz(with_base=True)
    mtz.spacegroup = structure.find_spacegroup()
    mtz.set_cell_for_all(structure.cell)
    mtz.add_dataset("simulated")
    mtz.add_column("FP", "F")
    mtz.add_column("SIGFP", "Q")
    mtz.set_data(np.column_stack([found.miller_array, np.abs(random.normal(exact, sigmas)), sigmas]).astype("f"))
    mtz.write_to_file(str(path))
    return path
