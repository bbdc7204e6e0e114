"""Real crystals, whose refined models are the truth."""

import gemmi
import numpy as np
import pytest

import convrot
from convrot.files.reflections import read_observations
from convrot.mr.checking import Check
from convrot.questions.placing import models_in
from support import beta_blip as tutorial
from support.data import pdb_coordinates, rmsd, shared
from support.made_crystals import degrees_from_a_mate, peak_list
from support.oracle import ccp4
from support.solved import CRYSTALS, TURN, search_model, slightly_off, solved

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")]


@pytest.fixture
def beta():
    return {"model": shared("beta_blip/beta.pdb"), "data": shared("beta_blip/beta_blip_P3221.mtz")}


@pytest.mark.parametrize("name", ["2apb", "3dcy", "4hg7", "4qo4", "2uui"])
def test_the_true_rotation_is_found_among_random_ones(tmp_path, name):
    """`make bench ONLY=verdicts` does this with 200."""
    model, data = search_model(tmp_path, name), solved(CRYSTALS[name].data)
    best, *rest = convrot.place(peak_list(tmp_path / "p.txt", slightly_off(TURN), 5), model, "ccp4", data=data)
    assert (best["solution"], best["verdict"]) == (1, "fits") and best["supported"] > 0.8
    assert all(each["verdict"] == "unclear" and each["supported"] < 0.25 for each in rest)
    (refined,) = convrot.place(slightly_off(TURN), model, "ccp4", data=data, refine=True)
    crystal = read_observations(data)
    assert degrees_from_a_mate(refined, TURN, crystal.cell, crystal.spacegroup) < (1.2 if name == "4qo4" else 0.7)


@pytest.mark.parametrize(("name", "chains"), [("gere", "ABCDEF"), ("1d7m", "AB")])
def test_each_further_chain_is_found_beside_the_earlier_ones(tmp_path, name, chains):
    for n, chain in list(enumerate(chains))[1:]:
        fixed = search_model(tmp_path, name, chains[:n], moved=False)
        model = search_model(tmp_path, name, chain)
        (record,) = convrot.place(
            slightly_off(TURN), model, "ccp4", data=solved(CRYSTALS[name].data), fixed=fixed, refine=True
        )
        assert (
            (record["verdict"], record["clashes"]) == ("fits", 0) and record["supported"] > 0.8 and record["moved"] < 3
        )


def test_a_helix_out_of_register_does_not_fit(tmp_path):
    """Chain B of the coiled coil, one residue along itself: the main chain still lies in density."""
    structure = gemmi.read_structure(str(search_model(tmp_path, "1d7m", "B", moved=False)))
    trace = [residue["CA"][0].pos for residue in structure[0][0]]
    for step in (1, 7):
        moved = structure.clone()
        moved[0].transform_pos_and_adp(gemmi.superpose_positions(trace[step:], trace[:-step]).transform)
        moved.write_pdb(str(tmp_path / "slipped.pdb"))
        fixed = search_model(tmp_path, "1d7m", "A", moved=False)
        (record,) = convrot.place(model=tmp_path / "slipped.pdb", data=solved(CRYSTALS["1d7m"].data), fixed=fixed)
        assert record["verdict"] != "fits"


def test_blip_lands_where_phaser_put_it_beside_beta(shell, tmp_path, beta):
    solution, fixed = (
        tutorial.solution_file(tmp_path, ("beta", tutorial.BETA, tutorial.BETA_FRAC)),
        tmp_path / "beta.pdb",
    )
    shell(f"place {solution} --model {beta['model']} --data {beta['data']} -o {fixed}")
    blip = shared("beta_blip/blip.pdb")
    (record,) = convrot.place(tutorial.BLIP, blip, "ccp4", data=beta["data"], fixed=fixed)
    placed = pdb_coordinates(blip.read_text()) @ ccp4(*tutorial.BLIP).T + [record[f"shift_{x}"] for x in "xyz"]
    assert record["verdict"] == "fits" and rmsd(placed, tutorial.blip_as_placed()) < 1.5


@pytest.mark.parametrize(
    ("solution", "group", "words"),
    [
        ("origin_a", "P 31 2 1", "space group P 32 2 1"),
        ("other_indexing", None, "another indexing"),
        ("origin_c_wrong_place", None, "another place"),
    ],
)
def test_misplaced_beta_is_mended(beta, solution, group, words):
    path = shared(f"../faults/{solution}.sol")
    (given,), (mended,) = (convrot.place(path, **beta, spacegroup=group, refine=each) for each in (False, True))
    assert given["verdict"] == "misplaced" and words in given["advice"]
    assert (mended["verdict"], mended["spacegroup"]) == ("fits", "P 32 2 1") and mended["score"] > 0.38


def test_4hg7_in_p6222_is_misplaced_although_it_scores_well(tmp_path):
    files = {"model": search_model(tmp_path, "4hg7", moved=False), "data": solved("4hg7/4hg7-sf.cif")}
    assert convrot.place(**files)[0]["score"] == pytest.approx(0.64, abs=0.02)
    (given,), (mended,) = (convrot.place(**files, spacegroup="P 62 2 2", refine=each) for each in (False, True))
    assert given["verdict"] == "misplaced" and "P 65 2 2" in given["advice"]
    assert (mended["verdict"], mended["spacegroup"]) == ("fits", "P 65 2 2") and mended["score"] > 0.62


def test_with_blip_transposed_only_blip_lacks_support(tmp_path, beta):
    copies = ("beta", tutorial.BETA, tutorial.BETA_FRAC), ("blip", -np.array(tutorial.BLIP[::-1]), tutorial.BLIP_FRAC)
    rotations = convrot.read_rotations(tutorial.solution_file(tmp_path, *copies))
    models = models_in([beta["model"], shared("beta_blip/blip.pdb")])
    check = Check(rotations, models, read_observations(beta["data"]), rotations.crystal)
    evidence = check.evidence(check.evaluate(1))
    assert evidence.checked.verdict == "unclear" and "no evidence for blip" in evidence.checked.advice
    first, second = (np.mean([residue[0].b_iso > 0.5 for residue in chain]) for chain in evidence.structure[0])
    assert first > 0.7 and second < 0.15


def test_origins_a_and_b_are_one_crystal_and_c_is_not(beta):
    files = [shared(f"../faults/origin_{each}.sol") for each in ("a", "b_same_crystal", "c_wrong_place")]
    found = convrot.compare(*files, cell=beta["data"], model=beta["model"])
    assert found.clusters.tolist() == [1, 1, 2] and found.origins[0] == "0 0 1/2" and found.distances[0] < 0.01


def test_identify_names_ccp4_from_amplitudes_and_a_near_reading_is_no_rival(shell, beta):
    _, out, _ = shell(f"identify 200.9 41.3 183.9 --model {beta['model']} --data {beta['data']}")
    assert out.startswith("ccp4 stands out") and "from the best" in out


def test_measured_data_come_before_map_coefficients(tmp_path):
    files = {"model": search_model(tmp_path, "2apb", moved=False), "convention": "ccp4", "frac": (0.5, 0, 0)}
    assert convrot.place("0 0 0", **files, data=solved("2apb/2apb_map.mtz"))[0]["score"] == pytest.approx(
        0.79, abs=0.02
    )
    assert "another origin" in convrot.place("0 0 0", **files, map=solved("2apb/2apb_map.mtz"))[0]["advice"]


def test_in_a_map_phased_by_chain_a_chain_b_lands_beside_it(shell, tmp_path):
    fixed, path = search_model(tmp_path, "1d7m", "A", moved=False), tmp_path / "a.ccp4"
    shell(f"place --model {fixed} --data {solved(CRYSTALS['1d7m'].data)} --map-out {path}")
    model = search_model(tmp_path, "1d7m", "B", moved=False)
    (record,) = convrot.place("0 0 0", model, "ccp4", map=path, fixed=fixed)
    assert (record["verdict"], record["clashes"]) == ("fits", 0)
    assert np.linalg.norm([record[f"shift_{axis}"] for axis in "xyz"]) < 1


def test_phasers_pdb_file_as_solution_and_model_is_not_moved_twice():
    path = shared("phaser/ample_1d7m_4copies.pdb")
    with pytest.warns(convrot.ConvrotWarning, match="checked as it lies"):
        (record,) = convrot.place(path, path, data=solved("1d7m/1D7M-cad.mtz"))
    search = shared("phaser/ample_1d7m_search_model.pdb")
    assert record["score"] == pytest.approx(
        convrot.place(path, search, data=solved("1d7m/1D7M-cad.mtz"))[0]["score"], abs=0.01
    )


def test_no_real_model_is_taken_for_a_prediction(recwarn):
    models_in([*solved("").glob("*/*.pdb"), *shared("beta_blip").glob("*.pdb"), *shared("phaser").glob("*.pdb")])
    assert not [each for each in recwarn if "pLDDT" in str(each.message)]


def test_actin_fits_its_cryo_em_map_and_random_orientations_do_not(tmp_path):
    files = {"model": solved("emd5168/1J6Z.pdb"), "map": solved("emd5168/emd_5168.map"), "convention": "ccp4"}
    best, *rest = convrot.place(peak_list(tmp_path / "p.txt", (0, 0, 0), 10, seed=1), **files)
    assert (best["solution"], best["verdict"]) == (1, "fits") and {each["verdict"] for each in rest} == {"unclear"}
    edge = gemmi.read_ccp4_map(str(files["map"])).grid.unit_cell.a
    inside, outside = (convrot.place("0 0 0", **files, shift=(x, 0, 0))[0] for x in (0, edge))
    assert inside["score"] == pytest.approx(0.57, abs=0.02) and inside["verdict"] == "fits"
    assert outside["score"] < 0.1 and "outside the map" in outside["advice"]
