"""Real crystals on which a verdict once went wrong, through `convrot.place` and the shell."""

import json
import re

import gemmi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from convrot.errors import collected_notes
from support.data import rmsd, shared
from support.decoys import data_of, distance_from_truth, move, trace, truth, write
from support.mtz_files import columns_of, faulty_crystal, write_mtz
from support.solved import solved

pytestmark = pytest.mark.slow


@pytest.fixture
def place(shell, tmp_path):
    """Runs `convrot place` on a structure or a file, and returns its best record.

    That also holds `words`, which is the advice and every note, and `written`, the structure that -o wrote.
    """

    def run(model, data, *options):
        path = write(model, tmp_path / "given.pdb") if isinstance(model, gemmi.Structure) else model
        out = tmp_path / "written.pdb"
        status, text, notes = shell("place --format json --model", path, "--data", data, "-o", out, *options)
        assert status == 0, notes
        record = json.loads(text)[0]
        return record | {"words": f"{record['advice']}\n{notes}", "written": gemmi.read_structure(str(out))}

    return run


def shifted(crystal, chains, shift):
    structure = truth(crystal)
    for name in chains:
        move(structure[0][name], shift=shift)
    return structure


def is_refined_to_the_truth(record, crystal):
    true = truth(crystal)
    is_in_its_group = record["spacegroup"] == true.find_spacegroup().xhm()
    return record["verdict"] == "fits" and is_in_its_group and distance_from_truth(record["written"], true) < 0.7


def unsupported_residues(record, chain):
    ranges = re.findall(rf"\b{chain}/(-?\d+)(?:-(-?\d+))?", str(record["unsupported"]))
    return {number for first, last in ranges for number in range(int(first), int(last or first) + 1)}


@pytest.mark.parametrize("shift", [(0, 4, 0), (0, 0, 10)])
def test_a_shifted_dimer_is_misplaced(place, shift):
    decoy, data = shifted("1g1j", "AB", shift), data_of("1g1j")
    given, refined = place(decoy, data), place(decoy, data, "--refine")
    assert given["verdict"] == "misplaced" and given["r_factor"] > 0.4
    assert is_refined_to_the_truth(refined, "1g1j") and refined["r_factor"] < 0.33


def test_a_shifted_chain_does_not_change_the_space_group(place):
    decoy, data = shifted("rnase", "B", (4, 0, 0)), data_of("rnase")
    given, refined = place(decoy, data), place(decoy, data, "--refine")
    assert (given["verdict"], given["spacegroup"]) == ("misplaced", "P 21 21 21") and "P 2 21 21" not in given["advice"]
    assert is_refined_to_the_truth(refined, "rnase") and refined["r_factor"] < 0.23
    again = place(refined["written"], data, "--refine")
    assert again["verdict"] == "fits" and again["moved"] < 0.1


@pytest.mark.parametrize(("crystal", "wrong", "right"), [("rnase", "A", "B"), ("1g1j", "B", "A")])
def test_the_wrong_copy_is_named_and_the_right_one_stays(place, crystal, wrong, right):
    decoy, data = shifted(crystal, wrong, (0, 4, 0)), data_of(crystal)
    given, refined = place(decoy, data), place(decoy, data, "--refine")
    assert given["verdict"] == "misplaced"
    assert re.findall(r"[Cc]hain ([A-Z])\b", given["advice"])[0] == wrong
    for name in (wrong, right):
        assert rmsd(trace(refined["written"][0][name]), trace(truth(crystal)[0][name])) < 0.7


def test_the_advice_gives_the_nearest_equivalent_place(place):
    decoy, data = shifted("1g1j", "AB", (2, 2, 1)), data_of("1g1j")
    given, refined = place(decoy, data), place(decoy, data, "--refine")
    assert given["verdict"] == "misplaced"
    assert float(re.search(r"([0-9.]+) Å", given["advice"])[1]) == pytest.approx(3, abs=0.5)
    assert refined["moved"] == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("is_lengthwise", [True, False])
def test_one_turned_helix_of_four_does_not_pass(place, is_lengthwise):
    decoy = truth("1byz")
    chain = decoy[0]["B"]
    centre = trace(chain).mean(axis=0)
    axis = np.linalg.svd(trace(chain) - centre)[2][0 if is_lengthwise else 1]
    move(chain, Rotation.from_rotvec(np.pi / 2 * axis).as_matrix(), about=centre)
    record = place(decoy, data_of("1byz"))
    assert record["verdict"] != "fits" or len(unsupported_residues(record, "B")) >= len(chain) / 2


def test_a_helix_one_heptad_out_of_register_does_not_pass(place):
    decoy = truth("1g1j")
    points = trace(decoy[0]["A"])
    before, after = points[:-7].mean(axis=0), points[7:].mean(axis=0)
    turn = Rotation.align_vectors(points[7:] - after, points[:-7] - before)[0]
    move(decoy[0]["A"], turn.as_matrix(), after - before, before)
    record = place(decoy, data_of("1g1j"))
    assert record["verdict"] != "fits" or unsupported_residues(record, "A")


def test_a_swung_domain_fits_and_is_named(place):
    decoy = truth("1g8a")
    chain = decoy[0][0]
    domain = [residue for residue in chain if residue.seqid.num <= 55]
    move(domain, Rotation.from_rotvec([0, 0, np.radians(30)]).as_matrix(), about=trace(domain)[-1])
    record = place(decoy, data_of("1g8a"))
    named = unsupported_residues(record, chain.name)
    assert record["verdict"] == "fits" and len(named & set(range(1, 56))) >= 35 and len(named - set(range(1, 56))) <= 10
    assert not place(truth("1g8a"), data_of("1g8a"))["unsupported"]


@pytest.mark.parametrize(
    ("model", "data"), [("3dcy/3dcy.cif", "axes_bca.mtz"), ("gere/refine_gere.pdb", "gere_i2.mtz")]
)
def test_data_on_other_axes_make_a_model_misplaced(place, model, data):
    given, refined = (place(solved(model), faulty_crystal(data), *options) for options in ([], ["--refine"]))
    assert given["verdict"] == "misplaced" and "axes" in given["advice"] and "has the cell" in given["words"]
    assert refined["verdict"] == "fits" and refined["score"] > 0.7
    assert refined["written"].cell.approx(gemmi.read_mtz_file(str(faulty_crystal(data))).cell, 0.01)


def test_nearly_equal_axes_that_are_swapped_are_found(place, tmp_path):
    mtz = gemmi.read_mtz_file(str(data_of("1g1j")))
    columns, (a, b, c, *angles) = columns_of(mtz), mtz.cell.parameters
    hkl = mtz.make_miller_array()[:, [1, 0, 2]]
    measured = ("FP", "F", columns["FP"]), ("SIGFP", "Q", columns["SIGFP"])
    swapped = write_mtz(tmp_path / "swapped.mtz", (b, a, c, *angles), "P 21 21 2", hkl, *measured)
    given, refined = place(truth("1g1j"), swapped), place(truth("1g1j"), swapped, "--refine")
    assert given["verdict"] == "misplaced" and "axes" in given["advice"] and "has the cell" in given["words"]
    assert refined["verdict"] == "fits" and refined["score"] > 0.7 and refined["r_factor"] < 0.33


def test_a_twin_fits_with_a_note(place):
    record = place(truth("beta_blip"), faulty_crystal("twin_50.mtz"))
    assert record["verdict"] == "fits" and "look twinned" in record["words"]


def test_a_twin_that_was_merged_too_high_can_be_checked_in_its_true_group(place):
    model, data = truth("beta_blip"), faulty_crystal("twin_merged_p622.mtz")
    assert re.search("look twinned.*may be lower", place(model, data)["words"])
    record = place(model, data, "--spacegroup", "P3221")
    assert (record["verdict"], record["spacegroup"], record["clashes"]) == ("fits", "P 32 2 1", 0)


def test_data_in_too_low_a_group_are_said_to_have_more_symmetry(place):
    model, data = solved("3dcy/3dcy.cif"), faulty_crystal("3dcy_p21.mtz")
    assert "have 222 symmetry" in place(model, data, "--refine")["words"]
    record = place(model, data, "--spacegroup", "P212121")
    assert record["verdict"] == "fits" and record["r_factor"] < 0.25


@pytest.mark.parametrize(("model", "crystal"), [("solved/5e5z/5e5z.pdb", "5e5z"), ("models/5wkd.pdb", "5wkd")])
def test_a_deposited_peptide_fits(place, model, crystal):
    record = place(shared(model), data_of(crystal))
    assert record["verdict"] == "fits" and record["r_factor"] < 0.25


def test_a_misplaced_fixed_part_is_not_called_the_model(place, tmp_path):
    model, fixed = truth("rnase"), shifted("rnase", "B", (4, 0, 0))
    model[0].remove_chain("B")
    fixed[0].remove_chain("A")
    record = place(model, data_of("rnase"), "--fixed", write(fixed, tmp_path / "fixed.pdb"))
    assert record["verdict"] == "misplaced" and "the orientation of the fixed part is right" in record["advice"]


def test_a_loose_tail_is_named_for_trimming(place):
    record = place(faulty_crystal("af_ones.pdb"), data_of("3dcy"))
    named, tail = unsupported_residues(record, "A"), set(range(265, 385))
    assert len(named & tail) > 100 and len(named - tail) < 40
    assert "trim" in record["advice"].lower() and re.search(r"A/2[67]\d-38[34]", record["advice"])


def test_swapped_models_are_said_to_fit_the_other_way_round():
    beta, blip, log = (shared(f"beta_blip/{name}") for name in ("beta.pdb", "blip.pdb", "phaser_summary.log"))
    with collected_notes() as notes:
        (record,) = convrot.place(log, [blip, beta], data=data_of("beta_blip"))
    assert record["verdict"] != "fits" and "the other way round" in " ".join([record["advice"], *notes])


def test_trials_are_searched_beside_the_placed_part_and_both_are_written(shell, tmp_path):
    models = shared("beta_blip/beta.pdb"), shared("beta_blip/blip.pdb")
    status, text, _ = shell(
        "place --format json", faulty_crystal("second.rlist"), "--model", *models,
        "--data", data_of("beta_blip"), "-o", tmp_path / "both.pdb",
    )  # fmt: skip
    best, written = json.loads(text)[0], gemmi.read_structure(str(tmp_path / "both.pdb"))
    assert (status, best["verdict"], best["copies"], len(written[0])) == (0, "fits", 2, 2)
    assert distance_from_truth(written, truth("beta_blip")) < 1.2


def test_a_cryo_em_map_of_the_other_hand_is_blamed(tmp_path):
    ccp4 = gemmi.read_ccp4_map(str(solved("emd5168/emd_5168.map")))
    values = np.array(ccp4.grid, copy=False)
    values[:] = values[:, :, ::-1].copy()
    ccp4.write_ccp4_map(str(tmp_path / "flipped.map"))
    with collected_notes():
        (record,) = convrot.place(model=solved("emd5168/1J6Z.pdb"), map=tmp_path / "flipped.map")
    assert record["verdict"] == "misplaced" and "hand" in record["advice"]


@pytest.mark.parametrize(
    ("name", "used"), [("mergedForMakingCif.mtz", "F_SIGF_F"), ("anomdiff.mtz", "FW-F(+) FW-F(-)")]
)
def test_the_measured_columns_are_scored(place, name, used):
    record = place(shared("columns/gamma_model.pdb"), shared(f"columns/{name}"))
    assert f"{name} ({used})" in record["words"]
    if name.startswith("merged"):
        assert record["score"] == pytest.approx(0.69, abs=0.02)


@pytest.mark.parametrize("marker", ["zeros", "VALM", "status x", "unmerged", "own cell"])
def test_the_way_data_are_written_does_not_change_the_score(place, tmp_path, marker):
    given = gemmi.read_mtz_file(str(data_of("5e5z")))
    cell, hkl, columns = given.cell.parameters, given.make_miller_array(), columns_of(given)
    f, sigma, is_kept = columns["FP"], columns["SIGFP"], np.arange(len(hkl)) % 3 > 0

    def written(name, indices, amplitudes, sigmas, **options):
        measured = ("FP", "F", amplitudes), ("SIGFP", "Q", sigmas)
        return write_mtz(tmp_path / name, cell, "P 1 21 1", indices, *measured, **options)

    path = plain = written("plain.mtz", hkl[is_kept], f[is_kept], sigma[is_kept])
    if marker == "zeros":
        path = written("odd.mtz", hkl, f * is_kept, sigma * is_kept)
    elif marker == "VALM":
        path = written("odd.mtz", hkl, *(np.where(is_kept, each, 99999) for each in (f, sigma)), valm=99999)
    elif marker == "unmerged":
        twice = np.vstack([hkl[is_kept], -hkl[is_kept]])
        path = written("odd.mtz", twice, np.append(0.8 * f[is_kept], 1.2 * f[is_kept]), np.tile(sigma[is_kept], 2))
    elif marker == "own cell":
        path, mtz = tmp_path / "odd.mtz", gemmi.read_mtz_file(str(plain))
        mtz.cell = mtz.datasets[0].cell = gemmi.UnitCell(11, 10, 21, 90, 101, 90)
        mtz.write_to_file(str(path))
    else:
        path, document = tmp_path / "odd.cif", gemmi.cif.read_string(gemmi.MtzToCif().write_cif_to_string(given))
        for row, keep in zip(document[0].find("_refln.", ["status", "F_meas_au"]), is_kept):
            if not keep:
                row[0], row[1] = "x", "0"
        document.write_file(str(path))
    odd, usual = (place(truth("5e5z"), each) for each in (path, plain))
    assert (odd["score"], odd["r_factor"]) == pytest.approx((usual["score"], usual["r_factor"]), abs=0.002)


def test_two_rows_that_refine_to_one_structure_are_called_the_same(tmp_path):
    (tmp_path / "two.txt").write_text("alpha beta gamma shift_x shift_y shift_z\n0 0 0 0 0 0\n0 0 0 4 0 0\n")
    model = write(truth("3dcy"), tmp_path / "model.pdb")
    with collected_notes():
        first, second = convrot.place(tmp_path / "two.txt", model, "ccp4", data=data_of("3dcy"), refine=True)
    assert first["verdict"] == second["verdict"] == "fits"
    assert re.search(rf"same .*solution {first['solution']}\b", second["advice"])


def test_what_is_written_can_go_into_refinement(place, tmp_path):
    model, data = solved("rnase/1sar.pdb"), data_of("rnase")
    given, written = gemmi.read_structure(str(model)), place(model, data, "--refine", "--map-out", tmp_path / "out.mtz")
    written = written["written"]
    assert (len(written.connections), len(written.cispeps)) == (len(given.connections), len(given.cispeps)) == (2, 2)
    assert [each.full_sequence for each in written.entities] == [each.full_sequence for each in given.entities]
    mtz = gemmi.read_mtz_file(str(tmp_path / "out.mtz"))
    assert mtz.column_labels()[3:] == ["FreeR_flag", "FP", "SIGFP", "FWT", "PHWT", "DELFWT", "PHDELWT"]
    grid = mtz.transform_f_phi_to_map("FWT", "PHWT", sample_rate=3)
    grid.normalize()
    assert np.mean([grid.interpolate_value(each.atom.pos) for each in written[0].all()]) > 2.5
