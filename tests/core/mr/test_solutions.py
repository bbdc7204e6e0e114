"""How a list, its models and the data agree on one crystal."""

import gemmi
import numpy as np
import pytest

from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, collected_notes
from convrot.files.models.reading import read_model
from convrot.files.readers import rotations_given
from convrot.files.reflections import read_observations
from convrot.mr.models.search_models import SearchModel
from convrot.mr.solutions import Solutions
from convrot.mr.symmetry.settings import lattice_matches
from support.data import shared
from support.mtz_files import faulty_crystal
from support.solved import solved


def model_of(path):
    return SearchModel(path.stem, read_model(path).structure)


@pytest.mark.parametrize(
    ("model", "data", "words"),
    [
        ("3dcy/3dcy.cif", "axes_bca.mtz", "one lattice on other axes"),
        ("gere/refine_gere.pdb", "gere_i2.mtz", "one lattice on other axes"),
        ("3dcy/3dcy.cif", "3dcy_p21.mtz", "it is checked in P 1 21 1"),
        ("3dcy/3dcy.cif", "gere_i2.mtz", "I 1 2 1, which is used"),
    ],
)
def test_a_model_from_another_crystal_is_noted(model, data, words):
    search_model = model_of(solved(model))
    with collected_notes() as notes:
        solutions = Solutions(None, [search_model], Crystal(), read_observations(faulty_crystal(data)))
    assert any(each.endswith(words) for each in notes) and solutions.own_crystal is search_model.crystal


def test_a_model_in_its_own_crystal_gets_no_note():
    with collected_notes() as notes:
        Solutions(None, [model_of(solved("1g1j/1g1j.pdb"))], Crystal(), read_observations(solved("1g1j/1g1j.mtz")))
    assert notes == []


def test_a_mirror_image_is_noted():
    structure = read_model(solved("1g1j/1g1j.pdb")).structure
    structure[0].transform_pos_and_adp(gemmi.Transform(gemmi.Mat33((-np.eye(3)).tolist()), gemmi.Vec3(0, 0, 0)))
    with collected_notes() as notes:
        Solutions(None, [SearchModel("m", structure)], Crystal(), read_observations(solved("1g1j/1g1j.mtz")))
    assert len(notes) == 1 and "mirror image" in notes[0]


def test_a_group_that_is_not_used_gets_one_note_with_the_files_own_group():
    with collected_notes() as notes:
        Solutions(
            None,
            [model_of(solved("3dcy/3dcy.cif"))],
            Crystal(None, "P1"),
            read_observations(faulty_crystal("3dcy_p21.mtz")),
        )
    (words,) = (each for each in notes if each.startswith("3dcy has"))
    assert words.endswith("(FP) has P 1 21 1; it is checked in P 1")


def test_a_list_on_other_axes_keeps_its_own_cell_for_fractional_shifts():
    rotations = rotations_given("SOLU 6DIM ENSE m EULER 0 0 0 FRAC 0.5 0.25 0.1", None, None)
    models, data = [model_of(solved("3dcy/3dcy.cif"))], read_observations(faulty_crystal("axes_bca.mtz"))
    with collected_notes() as notes:
        solutions = Solutions(rotations, models, Crystal(np.array([41, 76.4, 79.5, 90, 90, 90]), "P 21 21 2"), data)
    assert solutions.copies(1)[0].motion.shift == pytest.approx([20.5, 19.1, 7.95]) and "other axes" in notes[0]
    assert solutions.groups == {1: "P 21 21 21"} and solutions.own_crystal.spacegroup == "P 21 21 2"
    with pytest.raises(ConvrotError, match="does not match"):
        Solutions(rotations, models, Crystal(np.array([76.4, 79.5, 42.3, 90, 90, 90])), data)


@pytest.mark.parametrize("change", ["z,x,y", "x+z,y,z", "x-y,y,z+y", "-x,z,y"])
def test_a_lattice_is_known_on_any_axes(change):
    cell = np.array([41, 52, 67, 80, 101, 95.0])
    other = np.array(gemmi.UnitCell(*cell).changed_basis_forward(gemmi.Op(change), False).parameters)
    assert lattice_matches(cell, "P 1", other, "P 1")
    assert not lattice_matches(cell + np.array([0, 0, 0, 0, 6, 0]), "P 1", other, "P 1")


def test_a_subgroup_expands_the_data():
    data = read_observations(faulty_crystal("twin_merged_p622.mtz"))
    with collected_notes() as notes:
        solutions = Solutions(None, [model_of(shared("beta_blip/beta.pdb"))], Crystal(None, "P3221"), data)
    assert solutions.observations.spacegroup == solutions.default_group == "P 32 2 1"
    assert len(solutions.observations.hkl) > 1.8 * len(data.hkl) and "look twinned" in notes[0]


def test_a_trial_joins_only_what_its_own_set_has_placed():
    placed, trial = "SOLU 6DIM ENSE m EULER 1 2 3 FRAC 0 0 0.125\n", "SOLU TRIAL ENSE m EULER 4 5 6\n"
    text = f"SOLU SET\n{placed}{placed}{trial}{trial}SOLU SET\n{trial}SOLU SET\n{placed}{trial}"
    models, data = [model_of(solved("1g1j/1g1j.pdb"))], read_observations(solved("1g1j/1g1j.mtz"))
    rows = Solutions(rotations_given(text, None, None), models, Crystal(), data).rows
    assert list(rows.values()) == [[0, 1], [0, 1, 2], [0, 1, 3], [4], [5], [5, 6]]
