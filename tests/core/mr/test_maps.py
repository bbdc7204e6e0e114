"""The R factor, the weighted maps and the omit map, against gemmi, scipy and Refmac's own coefficients."""

import gemmi
import numpy as np
import pytest
from scipy.special import i0e, i1e

from convrot.errors import collected_notes
from convrot.files.reflections import read_observations
from convrot.mr.data.free_set import is_free, new_free_flags
from convrot.mr.maps.coefficients import (
    DIFFERENCE,
    LABELS,
    OMIT,
    WEIGHTED,
    figure_of_merit,
    map_coefficients,
    omit_coefficients,
    r_factor,
)
from support.mtz_files import columns_of, write_mtz
from support.solved import protein, solved

GROUP = "P 21 21 2"
ELSEWHERE = gemmi.Transform(gemmi.Mat33([[0, 0.6, 0.8], [0, 0.8, -0.6], [-1, 0, 0]]), gemmi.Vec3(3, 4, 5))


@pytest.fixture
def data():
    return read_observations(solved("1g1j/1g1j.mtz"))


@pytest.fixture
def model():
    return protein("1g1j/1g1j.pdb")[0].clone()


def at_atoms(density, atoms):
    """The map's mean at the atoms of a model or chain, in σ."""
    values = np.ascontiguousarray(density.in_sigma().values, np.float32)
    grid = gemmi.FloatGrid(values, gemmi.UnitCell(*density.cell), gemmi.SpaceGroup("P 1"))
    residues = [residue for chain in atoms for residue in chain] if isinstance(atoms, gemmi.Model) else atoms
    return np.mean([grid.interpolate_value(atom.pos) for residue in residues for atom in residue])


def read_back(content, folder):
    (folder / "out.mtz").write_bytes(content)
    return gemmi.read_mtz_file(str(folder / "out.mtz"))


def gemmis_r_factor(data, model, folder):
    data = data.selected(data.resolutions() >= 3)
    cell, group = gemmi.UnitCell(*data.cell), gemmi.SpaceGroup(data.spacegroup)
    density = gemmi.DensityCalculatorX()
    density.d_min, density.rate = 3, 2.5
    density.set_refmac_compatible_blur(model)
    density.grid.unit_cell, density.grid.spacegroup = cell, group
    density.put_model_density_on_grid(model)
    atoms = gemmi.transform_map_to_f_phi(density.grid).prepare_asu_data(dmin=2.99, unblur=density.blur)
    gemmi.SolventMasker(gemmi.AtomicRadiiSet.Refmac).put_mask_on_float_grid(density.grid, model)
    mask = gemmi.transform_map_to_f_phi(density.grid).prepare_asu_data(dmin=2.99)
    path = write_mtz(folder / "r.mtz", data.cell, group.xhm(), data.hkl, ("F", "F", data.amplitudes), ("S", "Q", 1))
    scaling = gemmi.Scaling(cell, group)
    scaling.use_solvent = True
    scaling.prepare_points(atoms, gemmi.read_mtz_file(str(path)).get_value_sigma("F", "S"), mask)
    scaling.fit_isotropic_b_approximately()
    scaling.fit_parameters()
    scaling.scale_data(atoms, mask)
    calculated = dict(zip(map(tuple, atoms.miller_array), np.abs(atoms.value_array)))
    pairs = np.array([(f, calculated[tuple(h)]) for h, f in zip(data.hkl, data.amplitudes) if tuple(h) in calculated])
    return np.abs(pairs[:, 0] - pairs[:, 1]).sum() / pairs[:, 0].sum()


@pytest.mark.parametrize("files", [("1g1j/1g1j.pdb", "1g1j/1g1j.mtz"), ("1g8a/1G8A_refined.pdb", "1g8a/1G8A.mtz")])
def test_the_r_factor_is_gemmis(files, tmp_path):
    model, data = protein(files[0])[0], read_observations(solved(files[1]))
    assert r_factor(data, model, data.spacegroup) == pytest.approx(gemmis_r_factor(data, model, tmp_path), abs=0.015)


def test_the_r_factor_tells_a_wrong_place_or_screw_axis_whatever_the_scale(data, model):
    right = r_factor(data, model, GROUP)
    rescaled = data.amplitudes * 1e4 * np.exp(-30 * (data.hkl[:, 2] / data.cell[2]) ** 2 / 4)
    assert r_factor(data._replace(amplitudes=rescaled), model, GROUP) == pytest.approx(right, abs=0.02)
    assert r_factor(data, model, "P 21 21 21") > right + 0.1
    model.transform_pos_and_adp(ELSEWHERE)
    assert r_factor(data, model, GROUP) > 0.52


def test_the_figure_of_merit_is_the_ratio_of_scipys_bessel_functions():
    x = np.concatenate([[0], np.geomspace(1e-3, 1e4, 200)])
    assert figure_of_merit(x, np.zeros(len(x), bool)) == pytest.approx(i1e(x) / i0e(x), abs=1e-3)


def test_the_weighted_map_is_refmacs(tmp_path):
    path = solved("2apb/2apb_map.mtz")
    model = gemmi.read_structure(str(solved("2apb/2apb.pdb")))[0]
    ours = read_back(map_coefficients(read_observations(path), model, "I 21 21 21").mtz_bytes(), tmp_path)
    maps = [
        np.array(mtz.transform_f_phi_to_map("FWT", "PHWT", exact_size=(48, 96, 144))).ravel()
        for mtz in (ours, gemmi.read_mtz_file(str(path)))
    ]
    assert np.corrcoef(maps)[0, 1] > 0.95


def test_the_difference_map_shows_a_chain_that_is_left_out(data, model):
    missing = model["B"].clone()
    model.remove_chain("B")
    difference = map_coefficients(data, model, GROUP).map(DIFFERENCE)
    assert at_atoms(difference, missing) > 0.6 and abs(at_atoms(difference, model)) < 0.3


def test_the_omit_map_shows_right_atoms_and_no_wrong_ones(data, model):
    assert at_atoms(omit_coefficients(data, model, GROUP).map(OMIT), model) > 2
    wrong = model.clone()
    wrong.transform_pos_and_adp(ELSEWHERE)
    maps = omit_coefficients(data, wrong, GROUP)
    assert abs(at_atoms(maps.map(OMIT), wrong)) < 0.15 and at_atoms(maps.map(WEIGHTED), wrong) > 0.7
    wrong.remove_chain("A")
    model.remove_chain("B")
    omit = omit_coefficients(data, wrong, GROUP, fixed_model=model).map(OMIT)
    assert abs(at_atoms(omit, wrong)) < 0.2 and at_atoms(omit, model) > 0.7


def test_the_omit_map_is_what_leaving_residues_out_gives(data, model):
    """Where the model is wrong, so that all the density of an ordinary map there is bias."""
    data = data.selected(data.resolutions() > 2.5)
    stretch = [model["A"][index] for index in range(10, 14)]
    for atom in (atom for residue in stretch for atom in residue):
        atom.pos += gemmi.Position(2, 2, 1)
    stretch, maps = [residue.clone() for residue in stretch], map_coefficients(data, model, GROUP)
    del model["A"][10:14]
    left_out = at_atoms(map_coefficients(data, model, GROUP).map(WEIGHTED), stretch)
    assert at_atoms(maps.map(OMIT), stretch) == pytest.approx(left_out, abs=0.2)
    assert at_atoms(maps.map(WEIGHTED), stretch) > left_out + 0.25


def test_free_reflections_leave_no_trace_in_any_map(data, model):
    changed = data._replace(amplitudes=np.where(data.free_flags == 0, 3 * data.amplitudes + 50, data.amplitudes))
    assert 0.03 < np.mean(data.free_flags == 0) < 0.15
    first, second = (map_coefficients(each, model, GROUP).coefficients for each in (data, changed))
    assert all(np.array_equal(first[kind], second[kind]) for kind in LABELS)


def test_the_mtz_holds_the_data_in_the_final_group(data, model, tmp_path):
    mtz = read_back(map_coefficients(data, model, "P 21 21 21").mtz_bytes(), tmp_path)
    given = gemmi.read_mtz_file(str(solved("1g1j/1g1j.mtz")))
    assert mtz.spacegroup.hm == "P 21 21 21" and mtz.cell.approx(given.cell, 1e-3)
    labels = " ".join(f"{column.label}:{column.type}" for column in mtz.columns[3:])
    assert labels == "FreeR_flag:I FP:F SIGFP:Q FWT:F PHWT:P DELFWT:F PHDELWT:P"
    absent = mtz.spacegroup.operations().systematic_absences(given.make_miller_array())
    rows = np.array(given)
    assert absent.any() and np.array_equal(np.array(mtz)[:, :6], rows[~absent & (rows[:, 5] > 0)])


def test_indices_outside_the_usual_asymmetric_unit_give_the_same_file(data, model, tmp_path):
    usual, other = (
        columns_of(read_back(map_coefficients(each, model, GROUP).mtz_bytes(), tmp_path))
        for each in (data, data._replace(hkl=data.hkl * np.array([1, -1, 1], np.int32)))
    )
    factors = [each["FWT"] * np.exp(1j * np.radians(each["PHWT"])) for each in (usual, other)]
    assert np.abs(factors[0] - factors[1]).max() < 1e-3 * usual["FWT"].max()


def test_new_flags_free_5_percent_and_keep_twin_mates_together(data, model, tmp_path):
    with collected_notes() as notes:
        mtz = read_back(map_coefficients(data._replace(free_flags=None), model, GROUP).mtz_bytes(), tmp_path)
    assert "has no free set" in notes[0] and np.mean(columns_of(mtz)["FreeR_flag"] == 0) == pytest.approx(
        0.05, abs=0.01
    )
    square = data._replace(cell=np.array([35, 35, 61, 90, 90, 90.0]))
    assert np.array_equal(new_free_flags(square), new_free_flags(square._replace(hkl=data.hkl[:, [1, 0, 2]])))


@pytest.mark.parametrize(("flags", "free"), [([0, 1, 1, 1], 0), ([0, 0, 0, 1], 1), ([3, 0, 0, 2, 1], 0)])
def test_the_free_set_is_known_in_ccp4s_and_phenixs_numbering(flags, free):
    assert np.array_equal(is_free(np.array(flags, float)), np.equal(flags, free))


def test_a_viewers_maps_are_in_sigma(data, model, tmp_path):
    mtz = read_back(map_coefficients(data, model, GROUP).viewer_mtz_bytes(), tmp_path)
    for labels in LABELS.values():
        assert np.array(mtz.transform_f_phi_to_map(*labels, sample_rate=3)).std() == pytest.approx(1, abs=1e-3)
