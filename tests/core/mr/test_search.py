"""`--search`: whole structures from models and amplitudes alone; and the nearly right ones that it must not pass."""

import json

import gemmi
import numpy as np
import pytest

import convrot
from convrot.crystal.cell import Crystal
from convrot.files.reflections import read_observations
from convrot.motion import Motion
from convrot.mr.searching import Search
from convrot.questions.placing import models_in
from support import decoys
from support.data import shared
from support.made_crystals import MadeCrystal, degrees_from_a_mate, made_chain, pdb_text, peak_list

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

CELL, GROUP = (50, 62, 66, 90, 90, 90), "P 21 21 21"


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return MadeCrystal(tmp_path_factory.mktemp("pair"), CELL, GROUP, (1, 2))


def true_structure(crystal):
    structure = gemmi.read_pdb_string(pdb_text(*crystal.placed))
    structure.cell, structure.spacegroup_hm = crystal.cell, crystal.group.hm
    return structure


def test_two_models_are_found_in_data_that_name_the_wrong_screw_axes_and_written_for_refinement(shell, pair, tmp_path):
    data, model, mtz = pair.write_data("p222.mtz", "P 2 2 2"), tmp_path / "found.pdb", tmp_path / "found.mtz"
    status, out, notes = shell(
        f"place --search --data {data} -o {model} --map-out {mtz} --format json --model", *pair.models
    )
    best = json.loads(out)[0]
    assert (status, best["verdict"], best["spacegroup"], best["copies"]) == (
        0,
        "fits",
        GROUP,
        2,
    ) and "room for" in notes
    assert decoys.distance_from_truth(gemmi.read_structure(str(model)), true_structure(pair)) < 0.3
    written = gemmi.read_mtz_file(str(mtz))
    assert written.spacegroup.hm == GROUP and {"FP", "FreeR_flag", "FWT", "PHDELWT"} <= set(written.column_labels())


@pytest.mark.slow
def test_a_search_beside_a_fixed_part_keeps_its_origin(pair, tmp_path):
    (tmp_path / "fixed.pdb").write_text(pdb_text(pair.placed[0]))
    best, *_ = convrot.place(model=pair.models[1], data=pair.data, fixed=tmp_path / "fixed.pdb", search=True)
    assert best["verdict"] == "fits" and degrees_from_a_mate(best, pair.rotations[1], CELL, GROUP) < 1
    rotation = convrot.to_matrix([best[name] for name in ("alpha", "beta", "gamma")], "ccp4")
    found = gemmi.read_pdb_string(
        pdb_text(pair.placed[0], pair.chains[1] @ rotation.T + [best[f"shift_{x}"] for x in "xyz"])
    )
    assert decoys.distance_from_truth(found, true_structure(pair)) < 0.3


@pytest.mark.slow
def test_a_stranger_does_not_fit_however_many_orientations_are_tried(tmp_path):
    crystal = MadeCrystal(tmp_path, (38, 42, 45, 90, 104, 90), "P 1 21 1")
    (tmp_path / "stranger.pdb").write_text(pdb_text(made_chain(7)))
    records = convrot.place(model=tmp_path / "stranger.pdb", data=crystal.data, search=True)
    assert {each["verdict"] for each in records} == {"unclear"}


def test_a_search_reports_progress_and_can_be_stopped_with_what_it_has(pair):
    search = Search(models_in(pair.models), read_observations(pair.data), Crystal())
    with pytest.raises(convrot.ConvrotError, match="placed nothing"):
        search.check()
    run, fractions = search.run(), []
    for step in run:
        fractions.append(step.fraction)
        if step.text.startswith("Molecule 2 of 2"):
            run.close()
    assert fractions == sorted(fractions) and fractions[0] == 0 and fractions[-1] == 0.5
    with pytest.warns(convrot.ConvrotWarning, match="only 1 of 2"):
        assert len(search.check().evaluate(1).copies) == 1


def test_when_every_row_is_unclear_the_advice_points_to_the_search(pair, tmp_path):
    records = convrot.place(peak_list(tmp_path / "p.txt", None, 2), pair.models[0], "ccp4", data=pair.data)
    assert {each["verdict"] for each in records} == {"unclear"} and "--search" in records[0]["advice"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--search --map {data}", "takes measured amplitudes"),
        ("--search", "takes measured amplitudes"),
        ("1 2 3 --from ccp4 --search --data {data}", "either solutions or search"),
        ("--copies 2 --data {data}", "copies goes with a search"),
        ("--search --copies 0 --data {data}", "copies"),
        ("--search --copies 1,2,3 --data {data}", "one for each of the 2 models"),
    ],
)
def test_what_a_search_cannot_take_is_refused(shell, pair, options, words):
    status, out, error = shell(f"place {options.format(data=pair.data)} --model", *pair.models)
    assert status != 0 and not out and words in error


@pytest.mark.slow
def test_beta_and_blip_are_found_where_phaser_put_them(shell, tmp_path):
    folder = shared("beta_blip")
    line = f"place --search --model {folder}/beta.pdb {folder}/blip.pdb --data {folder}/beta_blip_P3221.mtz"
    assert "fits" in shell(f"{line} -o {tmp_path / 'found.pdb'}")[1]
    assert decoys.distance_from_truth(gemmi.read_structure(str(tmp_path / "found.pdb")), decoys.truth("beta_blip")) < 1


@pytest.mark.slow
def test_both_copies_of_rnase_are_found_from_a_homologue():
    model = shared("solved/rnase/1mgw.pdb")
    best, *_ = convrot.place(model=model, data=decoys.data_of("rnase"), search=True, copies=2)
    assert (best["verdict"], best["copies"]) == ("fits", 2) and best["r_factor"] < 0.5


WRONG = [
    (-87.63, 179.64, -85.18, 26.43, -18.89, 30.6),
    (-77.56, 179.4, 99.22, -8.73, 16.73, 30.25),
]  # angles in ccp4, and shifts


def first_chain(crystal, *motions):
    """Copies of a crystal's chain A, placed by these motions."""
    structure = decoys.truth(crystal)
    chain = structure[0]["A"].clone()
    for name in {each.name for each in structure[0]}:
        structure[0].remove_chain(name)
    for name, motion in zip("AB", motions):
        copy = chain.clone()
        copy.name = name
        decoys.move(copy, motion.rotation, motion.shift)
        structure[0].add_chain(copy)
    return structure


@pytest.mark.slow
def test_a_coiled_coil_in_the_wrong_space_group_and_register_does_not_fit(tmp_path):
    """This structure gains 300 in LLG at 17σ, with nine residues of ten in density. The true one gains 710."""
    structure = first_chain(
        "1g1j", *(Motion(convrot.to_matrix(each[:3], "ccp4"), np.array(each[3:])) for each in WRONG)
    )
    structure.spacegroup_hm = "P 21 21 21"
    (record,) = convrot.place(model=decoys.write(structure, tmp_path / "wrong.pdb"), data=decoys.data_of("1g1j"))
    assert record["verdict"] != "fits" and record["convrot_llg"] > 250


@pytest.mark.slow
@pytest.mark.parametrize(("chain", "step", "is_reversed"), [("A", 7, False), ("B", 3, True)])
def test_a_slid_or_reversed_helix_is_refined_to_the_truth(tmp_path, chain, step, is_reversed):
    structure = decoys.truth("1g1j")
    points = [gemmi.Position(*each) for each in decoys.trace(structure[0][chain])]
    fit = gemmi.superpose_positions(points[step:], points[: step - 1 : -1] if is_reversed else points[:-step]).transform
    decoys.move(structure[0][chain], np.array(fit.mat.tolist()), fit.vec.tolist())
    path = decoys.write(structure, tmp_path / "slid.pdb")
    (record,) = convrot.place(model=path, data=decoys.data_of("1g1j"), refine=True)
    assert record["verdict"] == "fits" and record["r_factor"] < 0.3 and "Moved" in record["advice"]


@pytest.mark.slow
def test_half_a_molecule_that_is_shifted_along_a_polar_axis_does_not_fit(tmp_path):
    """Each half is then right on an origin of its own, so that an omit map shows both."""
    structure = decoys.truth("1g8a")
    decoys.move([residue for residue in structure[0][0] if residue.seqid.num <= 100], shift=(0, 5, 0))
    (record,) = convrot.place(model=decoys.write(structure, tmp_path / "halves.pdb"), data=decoys.data_of("1g8a"))
    assert record["verdict"] == "misplaced" and "A/1-100" in record["advice"] and "5.0 Å away" in record["advice"]


@pytest.mark.slow
def test_one_small_copy_of_six_that_is_a_little_off_fits_with_the_advice_to_refine(tmp_path):
    structure = decoys.truth("gere")
    decoys.move(structure[0]["F"], shift=(0, 0, 1.3))
    (record,) = convrot.place(model=decoys.write(structure, tmp_path / "near.pdb"), data=decoys.data_of("gere"))
    assert record["verdict"] == "fits" and "would improve it" in record["advice"]
