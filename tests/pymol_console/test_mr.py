import gzip
import os
import re
import runpy
import shutil

import gemmi
import numpy as np
import pytest

from convrot.motion import Motion
from convrot.text.snippets import SNIPPETS
from support.beta_blip import BETA, BETA_FRAC, BLIP, BLIP_FRAC, beta_phased_map, blip_as_placed, solution_file
from support.data import PROJECT, pdb_coordinates, rmsd, shared
from support.oracle import ccp4, turned
from support.simulation import boxed_map
from support.small_crystal import FIRST, PLACES, SECOND, WRONG, SmallCrystal


@pytest.fixture
def beta_blip(cmd, tmp_path, monkeypatch):
    for path in shared("beta_blip").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    monkeypatch.chdir(tmp_path)
    cmd.load("beta.pdb")
    cmd.load("blip.pdb")


def small_crystal(cmd, folder, **options):
    made = SmallCrystal(folder, os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"), **options)
    cmd.load(str(made.search))
    return made


@pytest.fixture
def crystal(cmd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return small_crystal(cmd, tmp_path)


def blue_share(cmd, selection):
    colours = []
    cmd.iterate(f"convrot.mr.model and guide and {selection}", "colours.append(color)", space={"colours": colours})
    return np.mean([blue > red for red, _, blue in map(cmd.get_color_tuple, colours)])


def mesh_points(cmd, folder):
    cmd.dump(str(folder / "mesh.txt"), "convrot.mr.mesh", quiet=1)
    return np.loadtxt(folder / "mesh.txt")


@pytest.mark.parametrize("arguments", ["placed2", ", placed2", "models=placed2", "placed2.pdb"])
@pytest.mark.slow
def test_a_model_with_no_solutions_is_checked_as_it_lies(cmd, console, crystal, arguments):
    cmd.load(str(crystal.placed_file(FIRST, SECOND)))
    assert "Solution 1 fits" in console(f"convrot_mr {arguments}, data=measured.mtz")
    np.testing.assert_allclose(cmd.get_coords("convrot.mr.model"), cmd.get_coords("placed2"), atol=2e-3)


@pytest.mark.parametrize(
    ("line", "refusal"),
    [
        ("convrot_mr 30 40 50, data=measured.mtz", "needs models"),
        ("convrot_mr search, frac=0 0 0, data=measured.mtz", "describe solutions"),
        ("convrot_mr search, data=measured.mtz, fixed=nothing", "'nothing' is no loaded object"),
        ("convrot_mr search, map=convrot.mr.map", "there is none"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(cmd, console, crystal, line, refusal):
    assert refusal in console(line)
    assert cmd.get_names("objects", enabled_only=1) == ["search"]


def test_only_the_wrong_copy_is_in_the_bad_colour(cmd, crystal):
    solution = crystal.solutions([(FIRST, PLACES[FIRST]), (WRONG, PLACES[SECOND])])
    (record,) = cmd.convrot_mr(str(solution), "search", data="measured.mtz")
    first, second = sorted(cmd.get_chains("convrot.mr.model"), key=lambda chain: chain != "D")
    assert record["verdict"] != "fits"
    assert blue_share(cmd, f"chain {first}") > 0.7 and blue_share(cmd, f"chain {second}") < 0.2


@pytest.mark.slow
def test_refine_brings_a_misplaced_copy_beside_the_fixed_one_and_keep_holds_both_with_their_own_b(
    cmd, console, crystal
):
    cmd.load(str(crystal.placed_file(SECOND)), "known")
    line = "convrot_mr 32 41 48, search, ccp4, frac=0.3 0.3 0.3, data=measured.mtz, fixed=known"
    assert "Solution 1 is misplaced" in console(line)
    assert cmd.count_atoms("convrot.mr_fixed.model") == cmd.count_atoms("known")
    assert "Solution 1 fits" in console(f"{line}, refine=1")
    kept = cmd.convrot_keep()
    b_values = {name: sorted(atom.b for atom in cmd.get_model(name).atom) for name in (kept, "search or known")}
    assert b_values[kept] == pytest.approx(b_values["search or known"], abs=0.01)
    assert not cmd.count_atoms(f"{kept} and rep cartoon")
    assert cmd.convrot_mr(kept, data="measured.mtz")[0]["score"] > 0.7


@pytest.mark.slow
def test_every_state_of_a_loaded_object_counts_as_an_ensemble(cmd, crystal):
    random, exact = np.random.default_rng(0), cmd.get_coords("search")
    for state in range(1, 6):
        cmd.create("blurred", "search", 1, state)
        cmd.load_coords(exact + random.normal(0, 1.0, exact.shape), "blurred", state)
    cmd.create("single", "blurred", 1, 1)
    (all_five,), (one,) = (
        cmd.convrot_mr(FIRST, name, "ccp4", frac=PLACES[FIRST], data="measured.mtz") for name in ("blurred", "single")
    )
    assert all_five["score"] > one["score"] + 0.03


@pytest.mark.slow
def test_data_takes_the_amplitudes_and_map_the_coefficients_of_one_file(cmd, console, crystal):
    mtz = gemmi.read_mtz_file("measured.mtz")
    rows = np.array(mtz)
    mtz.add_column("FWT", "F"), mtz.add_column("PHWT", "P")
    mtz.set_data(np.column_stack([rows, rows[:, 3], 0 * rows[:, 3]]))
    mtz.write_to_file("both.mtz")
    assert "both.mtz (FP" in console("convrot_mr search, data=both.mtz")
    assert "both.mtz (FWT PHWT)" in console("convrot_mr search, map=both.mtz")


@pytest.mark.parametrize(
    ("group", "cell"),
    [
        ("I 1 2 1", (70, 64, 80, 90, 100, 90)),
        ("P 2 21 21", (70, 74, 80, 90, 90, 90)),
        ("R 3:R", (66, 66, 66, 80, 80, 80)),
    ],
)
@pytest.mark.slow
def test_the_mesh_follows_a_model_cells_away_in_groups_that_pymol_does_not_know(
    cmd, tmp_path, monkeypatch, group, cell
):
    if group.startswith("R"):
        monkeypatch.setitem(PLACES, FIRST, (0.4, 0.05, 0.7))  # clear of the three-fold
    crystal = small_crystal(cmd, tmp_path, group=group, cell=cell, copies=[FIRST])
    truth, calculator = crystal.placed(FIRST), gemmi.DensityCalculatorX()
    calculator.d_min = 3
    calculator.set_grid_cell_and_spacegroup(truth)
    calculator.put_model_density_on_grid(truth[0])
    ccp4_map = gemmi.Ccp4Map()
    ccp4_map.grid = calculator.grid
    ccp4_map.update_ccp4_header()
    ccp4_map.write_ccp4_map(str(tmp_path / "true.ccp4"))
    for density in ({"map": str(tmp_path / "true.ccp4")}, {"data": str(crystal.data)}):
        (record,) = cmd.convrot_mr(FIRST, "search", "ccp4", frac=np.add(PLACES[FIRST], (2, -3, 1)), **density)
        assert record["verdict"] == "fits" and record["spacegroup"] == group
        gaps = cmd.get_coords("convrot.mr.model and guide")[:, None] - mesh_points(cmd, tmp_path)
        assert np.mean(np.linalg.norm(gaps, axis=-1).min(axis=1) < 2) > 0.9


def test_the_mesh_has_a_switch_and_a_level_and_the_camera_stays(cmd, console, crystal, tmp_path):
    cmd.convrot_mr(str(crystal.placed_file(FIRST, SECOND)), data="measured.mtz")
    cmd.move("z", 30)
    view, usual = cmd.get_view(), len(mesh_points(cmd, tmp_path))
    console("convrot_solution mesh=0")
    assert "convrot.mr.mesh" not in cmd.get_names(enabled_only=1)
    console("convrot_solution level=3")
    assert 0 < len(mesh_points(cmd, tmp_path)) < usual and cmd.get_view() == pytest.approx(view)
    assert "level is a number" in console("convrot_solution level=high")


@pytest.mark.slow
def test_a_long_list_prints_its_ten_best_and_not_a_line_for_each(console, crystal):
    out = console(f"convrot_mr {crystal.peaks(30).name}, search, ccp4, data=measured.mtz")
    assert "Checked 30 of 30: 1 fits" in out and "Solution 4 fits" in out
    assert len(re.findall("unclear +-?[0-9]", out)) == 9


def test_saved_files_hold_the_users_atoms_alone_and_a_saved_session_can_be_tidied(cmd, crystal):
    atoms = cmd.count_atoms("search")
    cmd.convrot_mr(FIRST, "search", "ccp4", data="measured.mtz")
    cmd.set_name("search", "renamed")
    cmd.convrot_next()
    assert "renamed" not in cmd.get_names("objects", enabled_only=1)
    cmd.save("all.pdb")
    assert gemmi.read_structure("all.pdb")[0].count_atom_sites() == atoms
    cmd.save("session.pse")
    cmd.load("session.pse")
    cmd.convrot_clear()
    assert cmd.get_names("objects") == cmd.get_names("objects", enabled_only=1) == ["renamed"]


@pytest.mark.slow
def test_the_demo_finds_its_solution_and_offers_a_right_a_misplaced_and_three_wrong_rows(cmd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demo = runpy.run_path(str(PROJECT / "tools" / "demo_mr.py"))
    _, solutions, data = demo["write_case"](tmp_path)
    assert demo["show_search"](cmd, False, tmp_path)[0]["verdict"] == "fits" and "convrot.mr.mesh" in cmd.get_names()
    records = cmd.convrot_mr(str(solutions), "search", "ccp4", data=str(data))
    verdicts = {record["label"]: record["verdict"] for record in records}
    assert (verdicts.pop("right"), verdicts.pop("wrong_place")) == ("fits", "misplaced")
    assert list(verdicts.values()) == ["unclear"] * 3


@pytest.mark.slow
def test_with_blip_transposed_blip_alone_is_in_the_bad_colour(cmd, beta_blip, tmp_path):
    solution = solution_file(tmp_path, ("beta", BETA, BETA_FRAC), ("blip", [-each for each in BLIP[::-1]], BLIP_FRAC))
    (record,) = cmd.convrot_mr(str(solution), "beta blip", data="beta_blip_P3221.mtz")
    beta, blip = sorted(
        cmd.get_chains("convrot.mr.model"), key=lambda chain: -cmd.count_atoms(f"convrot.mr.model and chain {chain}")
    )
    assert record["verdict"] != "fits"
    assert blue_share(cmd, f"chain {beta}") > 0.6 and blue_share(cmd, f"chain {blip}") < 0.1


@pytest.mark.parametrize("models", ["beta blip", "Ensemble_2=blip Ensemble_1=beta", "(beta and polymer) blip.pdb"])
@pytest.mark.slow
def test_the_typed_command_prints_the_pairing_and_the_score(cmd, console, beta_blip, models):
    out = console(f"convrot_mr phaser_summary.log, {models}, data=beta_blip_P3221.mtz")
    assert "Ensemble_2: blip" in out and "score 0.5" in out and "Solution 1 fits" in out
    assert cmd.get_type("convrot.mr.mesh") == "object:mesh"
    assert cmd.count_atoms("convrot.mr.model") == 2026 + 1235
    console("convrot_keep placed")
    assert cmd.get_symmetry("placed")[6] == "P 32 2 1"


@pytest.mark.slow
def test_identify_ranks_the_conventions_in_a_loaded_map(cmd, console, beta_blip, tmp_path):
    cmd.load(str(beta_phased_map(tmp_path)), "partial")
    assert "ccp4 stands out" in console("convrot_identify 43.9,80.9,117.3, blip, map=partial")


@pytest.mark.parametrize("place", [{"origin": (-300.7, 120.2, 45.0)}, {"start": (-28, -30, 100)}])
@pytest.mark.slow
def test_a_loaded_cryo_em_map_is_used_where_pymol_shows_it(cmd, beta_blip, tmp_path, place):
    path, expected = boxed_map(tmp_path, shared("beta_blip/blip.pdb"), **place)
    cmd.load(str(path), "box")
    cmd.convrot_mr("30 40 50", "blip", "ccp4", map="box")
    assert rmsd(cmd.get_coords("convrot.mr.model").mean(axis=0)[None], expected.mean(axis=0)) < 0.5


@pytest.mark.slow
def test_a_typed_rotation_takes_a_shift_and_a_turned_search_model_gets_a_note(cmd, console, beta_blip):
    line = "convrot_mr 200.9 41.3 183.9, beta, ccp4, frac=-0.50 -0.16 -0.28, data=beta_blip_P3221.mtz"
    out = console(line)
    assert "score 0.38" in out and "has been turned" not in out
    cmd.convrot_rotate("beta", "30 40 50", "ccp4")
    assert "beta has been turned" in console(line)


@pytest.mark.slow
def test_a_map_that_is_only_shown_moved_is_refused_and_the_advice_works(cmd, console, beta_blip, tmp_path):
    cmd.load(str(beta_phased_map(tmp_path)), "partial")
    cmd.translate([5, 0, 0], object="partial", camera=0)
    line = "convrot_mr 43.9 80.9 117.3, blip, ccp4, map=partial"
    advice = console(line).partition("type: ")[2].strip()
    assert advice == "reset partial"
    console(advice)
    loaded, from_file = (
        float(re.search(r"fits: score ([0-9.]+)", console(each))[1]) for each in (line, f"{line}.ccp4")
    )
    assert loaded == pytest.approx(from_file, abs=0.011) and loaded >= 0.40


def test_the_cell_may_come_from_a_file(cmd, console, beta_blip):
    console("convrot_rotate blip, 43.9 80.9 117.3, phaser, frac=-0.12 0.29 -0.09, cell=beta_blip_P3221.mtz")
    assert rmsd(cmd.get_coords("blip").mean(axis=0)[None], blip_as_placed().mean(axis=0)) < 0.01


def test_the_line_to_paste_moves_the_object(cmd, console, protein):
    console(SNIPPETS["pymol"].line(Motion(ccp4(30, 40, 50), np.array([1.0, 2, 3]))).replace("NAME", "prot"))
    np.testing.assert_allclose(cmd.get_coords("prot"), turned(protein, (0, 0, 0), (1, 2, 3)), atol=1e-3)


def test_pymol_moves_a_file_with_another_scale_unless_set_as_the_manual_says(cmd):
    path = shared("models/4hhb_nonstandard_scale.pdb.gz")
    in_file = pdb_coordinates(gzip.decompress(path.read_bytes()).decode()).mean(axis=0)
    cmd.load(str(path), "moved")
    cmd.set("pdb_insure_orthogonal", 0)
    cmd.load(str(path), "kept")
    assert rmsd(cmd.get_coords("kept").mean(axis=0)[None], in_file) < 0.01
    assert rmsd(cmd.get_coords("moved").mean(axis=0)[None], in_file) > 1
