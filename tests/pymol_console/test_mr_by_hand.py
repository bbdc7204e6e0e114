"""Looking at, adjusting and saving an MR solution, at PyMOL's prompt and on the dialog's page."""

import os

import gemmi
import numpy as np
import pytest

from convrot_plugin.form.display import Display
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State
from support.live import this_host
from support.mr_wandering import wander_among_solutions
from support.small_crystal import FIRST, PLACES, SECOND, SmallCrystal
from support.solutions import ASTRAY, as_a_set, gemmi_map, on_show, values_in

ONE_OF_TWO = [(FIRST, PLACES[FIRST])]


@pytest.fixture
def crystal(cmd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = SmallCrystal(tmp_path, os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"))
    cmd.load(str(made.search))
    return made


@pytest.fixture
def seen(cmd, crystal):
    cmd.convrot_mr(FIRST, "search", "ccp4", frac=PLACES[FIRST], data="measured.mtz")
    return on_show(this_host())


def mr_page():
    state = State(this_host().session)
    form = Form(state, Display(state))
    form.tabs.edit("Check MR")
    return form, form.pages["Check MR"]


def test_a_nudged_solution_is_judged_anew_and_saved_as_it_lies_and_bad_input_changes_nothing(
    cmd, console, crystal, seen
):
    assert "moved by hand, is misplaced" in console("convrot_nudge shift=0 4 0")
    atoms, data = seen.atoms(), crystal.data.read_bytes()
    np.testing.assert_allclose(as_a_set(atoms), as_a_set(crystal.atoms(FIRST) + np.array([0, 4, 0])), atol=0.02)
    for line, refusal in {
        "convrot_nudge": "needs a turn or a shift",
        "convrot_nudge 1 2": "turn takes 3 numbers",
        "convrot_nudge shift=nan 0 0": "shift takes 3 numbers",
        "convrot_nudge 0 0 5, copy=2": "copy",
        "convrot_solution density=fo": "density is omit, 2mFo-DFc or mFo-DFc",
        "convrot_solution style=balls, level=3": "style is",
        "convrot_solution go=Z/1-5": "no residues Z/1-5",
        "convrot_mr nothing.pdb, data=measured.mtz": "nothing.pdb",
        "convrot_save measured.pdb": "measured.mtz is an input",
        "convrot_save nowhere/placed.pdb": "cannot write",
        "convrot_mr 30 40 50, search, ccp4, search=1, data=measured.mtz": "either solutions or search",
        "convrot_mr search, search=1": "needs measured data",
        "convrot_mr search, copies=2, data=measured.mtz": "copies goes with a search",
    }.items():
        assert refusal in console(line), line
    assert (
        crystal.data.read_bytes() == data and not os.path.exists("measured.pdb") and seen.level() == pytest.approx(1.2)
    )
    assert "phased before the model was moved" in console("convrot_save placed")
    saved = gemmi.read_structure("placed.pdb")
    np.testing.assert_allclose(
        as_a_set([each.atom.pos.tolist() for each in saved[0].all()]), as_a_set(atoms), atol=0.01
    )
    assert {"FP", "FreeR_flag", "FWT", "DELFWT"} <= set(gemmi.read_mtz_file("placed.mtz").column_labels())


@pytest.mark.slow
def test_the_mesh_lies_on_gemmis_contour_wherever_the_user_looks(cmd, crystal, seen, tmp_path):
    cmd.convrot_solution(density="2mFo-DFc", go="helix")
    grid = gemmi_map(gemmi.read_mtz_file(cmd.convrot_save("placed.pdb")[1]), "FWT", "PHWT")
    for place in (crystal.atoms(FIRST)[100], crystal.atoms(SECOND)[100] + (3 * 78, -2 * 84, 90)):
        cmd.pseudoatom("here", pos=place.tolist(), state=1)
        cmd.zoom("here", 8)
        cmd.delete("here")
        this_host().session.review.picture.follow_host()
        cmd.dump(str(tmp_path / "mesh.txt"), "convrot.mr.mesh", quiet=1)
        points = np.loadtxt(tmp_path / "mesh.txt")
        assert np.linalg.norm(points.mean(axis=0) - place) < 6
        assert np.median(np.abs(values_in(grid, points) - 1.2)) < 0.25
    cmd.convrot_solution(go="missing")
    cell = gemmi.UnitCell(78, 84, 90, 90, 90, 90)
    structure = crystal.placed(SECOND)
    structure.setup_cell_images()
    centre, missing = gemmi.Position(*cmd.get_position()), gemmi.Position(*crystal.atoms(SECOND).mean(axis=0))
    assert (
        structure.cell.parameters == cell.parameters and structure.cell.find_nearest_image(centre, missing).dist() < 7
    )
    assert "missing from the model" in seen.words()


@pytest.mark.slow
def test_a_solution_in_other_screw_axes_gets_its_own_group_and_an_unaveraged_mesh(cmd, crystal, tmp_path):
    copy, groups = "SOLU 6DIM ENSE search EULER 30 40 50 FRAC 2.08 0.13 0.12\n", ("P 21 21 21", "P 21 21 2")
    (tmp_path / "two.sol").write_text("".join(f"SOLU SET\nSOLU SPAC {group}\n{copy}" for group in groups))
    cmd.convrot_mr("two.sol", "search", data="measured.mtz")
    for number, group in enumerate(groups, 1):
        cmd.convrot_solution(number, density="2mFo-DFc")
        grid = gemmi_map(gemmi.read_mtz_file(cmd.convrot_save("placed.pdb")[1]), "FWT", "PHWT")
        cmd.dump("mesh.txt", "convrot.mr.mesh", quiet=1)
        assert cmd.get_symmetry("convrot.mr.model")[6] == group == grid.spacegroup.hm
        assert np.std(values_in(grid, np.loadtxt("mesh.txt"))) < 0.25


@pytest.mark.slow
def test_beside_a_fixed_part_the_chains_have_the_names_that_keep_gives_them(cmd, crystal):
    cmd.load(str(crystal.placed_file(SECOND)), "known")
    cmd.alter("known", "chain = 'D'")
    cmd.convrot_mr(str(crystal.solutions(ASTRAY)), "search", data="measured.mtz", fixed="known")
    (chain,), kept = cmd.get_chains("convrot.mr.model"), cmd.convrot_keep()
    np.testing.assert_allclose(
        cmd.get_coords(f"{kept} and chain {chain}"), cmd.get_coords("convrot.mr.model"), atol=0.01
    )
    assert chain != "D" and {each.chain for each in this_host().session.review.checked.unsupported} == {chain}


@pytest.mark.slow
def test_after_keep_the_kept_model_stands_alone_and_is_what_save_and_the_next_search_take(cmd, crystal, seen):
    _, page = mr_page()
    page.panel.keep.edit()
    assert cmd.get_object_list("enabled") == ["solution_1"] and not page.panel.levels["density"][0].enabled
    cmd.remove("solution_1 and resi 1-5")
    kept = cmd.get_coords("solution_1")
    page.panel.save.take("placed.pdb")
    saved = gemmi.read_structure("placed.pdb")
    assert (saved[0].count_atom_sites(), saved.spacegroup_hm) == (len(kept), "P 21 21 21")
    page.panel.next_model.edit("search")
    page.panel.search_next.edit()
    assert page.panel.headline.value == "Solution 1 fits" and "next to solution_1" in page.panel.advice.value
    assert cmd.count_atoms("convrot.mr_fixed.model") == len(kept)
    assert this_host().session.review.checked.score > 0.8
    cmd.convrot_clear()
    assert {"search", "solution_1"} == set(cmd.get_object_list("enabled"))


def test_the_axis_is_drawn_but_starts_switched_off(cmd, seen):
    assert {"convrot.mr_axis", "convrot.mr_axis.l", "convrot.mr_axis.labels"} <= set(cmd.get_names())
    assert "convrot.mr_axis" not in cmd.get_names(enabled_only=1) and "axis" not in seen.words()
    cmd.enable("convrot.mr_axis")
    cmd.convrot_next()
    assert "convrot.mr_axis" in cmd.get_names(enabled_only=1) and "rotation axis" in seen.words()
    cmd.convrot_clear()
    assert cmd.get_names("all") == ["search"]


@pytest.mark.slow
def test_the_page_shows_a_typed_commands_input_and_both_nexts_go_in_one_order_while_it_is_open(cmd, crystal):
    cmd.convrot_mr(str(crystal.peaks(6)), "search", "ccp4", data="measured.mtz")
    form, page = mr_page()
    assert page.solutions.value.endswith("peaks.txt") and page.data.value == "measured.mtz"
    assert (page.models[0].value, page.input.convention.value) == ("search", "ccp4")
    order = [int(row[0]) for row in page.table.rows.rows]
    assert cmd.convrot_next()["solution"] == order[1] != 5
    form.listen()
    page.panel.next.edit()
    assert page.table.rows.value == 2
    form.close()
    assert cmd.convrot_next()["solution"] == order[2] % 6 + 1


@pytest.mark.slow
def test_the_page_saves_over_no_file_that_the_user_did_not_name(cmd, crystal, seen, tmp_path):
    form, page = mr_page()
    (tmp_path / "other.mtz").write_text("the user's")
    page.panel.save.take(str(tmp_path / "other.pdb"))
    assert "other.mtz is there already" in form.footer.message.value and not os.path.exists("other.pdb")
    for _ in range(2):
        page.panel.save.take(str(tmp_path / "new"))
        assert "Saved new.pdb and new.mtz" in form.footer.message.value


@pytest.mark.slow
def test_a_solution_that_a_map_cannot_judge_promises_no_support(cmd, crystal, seen, tmp_path):
    cmd.convrot_solution(density="2mFo-DFc")
    cmd.convrot_save("phased.pdb")
    copy = "SOLU 6DIM ENSE search EULER 30 40 50 FRAC 0.08 0.13 0.12\n"
    groups = ("P 21 21 21", "P 21 21 2")
    (tmp_path / "two.sol").write_text("".join(f"SOLU SET\nSOLU SPAC {group}\n{copy}" for group in groups))
    cmd.convrot_mr("two.sol", "search", map="phased.mtz")
    _, page = mr_page()
    assert page.table.rows.rows[0][3].endswith("%") and page.table.rows.rows[1][3] == ""
    assert "your map" in seen.words() and page.panel.density.value == "your map"


@pytest.mark.slow
def test_no_mix_of_stepping_nudging_and_pymols_moves_loses_an_edit(cmd, crystal):
    wander_among_solutions(this_host(), crystal, walks=4, steps=20)


@pytest.mark.slow
def test_a_reopened_session_goes_on_where_it_was_or_says_what_is_missing(cmd, console, crystal):
    cmd.load(str(crystal.placed_file(SECOND)), "known")
    records = cmd.convrot_mr(str(crystal.solutions(ASTRAY, ONE_OF_TWO)), "search", data="measured.mtz", fixed="known")
    seen = on_show(this_host())
    cmd.convrot_solution(density="2mFo-DFc", level=2, go="helix")
    seen.shift_residues(*cmd.get_chains("convrot.mr.model"), 20, 30, (1, 0, 0))
    cmd.save("work.pse")
    atoms, view, values = seen.atoms(), cmd.get_view(), seen.values("density", crystal.atoms(FIRST))
    cmd.convrot_clear()
    cmd.reinitialize()

    assert "Going on with the MR solutions. Solution 2, moved by hand" in console("load work.pse")
    np.testing.assert_allclose(as_a_set(seen.atoms()), as_a_set(atoms), atol=0.01)
    np.testing.assert_allclose(seen.values("density", crystal.atoms(FIRST)), values, atol=0.02)
    assert cmd.get_view() == pytest.approx(view, abs=1e-3) and "2mFo-DFc, 2.0σ" in seen.words()
    assert cmd.convrot_next() == records[0]
    cmd.convrot_next()
    assert cmd.convrot_nudge(back=1)["verdict"] == "fits"
    this_host().session.review.apply()
    np.testing.assert_allclose(as_a_set(cmd.get_coords("search")), as_a_set(crystal.atoms(FIRST)), atol=0.02)

    os.rename("measured.mtz", "elsewhere.mtz")
    assert "measured.mtz, which is missing" in console("load work.pse") and "which is missing" in seen.words().replace(
        "\n", " "
    )
    assert "no solutions are on show" in console("convrot_next")
    SmallCrystal(crystal.folder, os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"), copies=[FIRST])
    assert "has changed since this session was saved" in console("load work.pse")
    cmd.convrot_clear()
    assert cmd.get_names() == ["search", "known"]


# A review without data, as version 1 of the record has it. Every later convrot must go on with it.
FIRST_RECORD = r"""{"version": 1,
"density": {"file": null, "checksum": null, "loaded_as": null, "is_map": true, "labels": null, "is_there": false},
"cell": [50.0, 60.0, 70.0, 90.0, 90.0, 90.0], "convention": "ccp4",
"results": [{"solution": 3, "spacegroup": "P 21 21 21", "is_placed": true, "score": NaN, "peak": NaN, "clashes": 0,
  "verdict": "", "advice": "", "supported": NaN, "moved": NaN, "turned": NaN, "r_factor": NaN, "convrot_llg": NaN,
  "unsupported": [], "copies": [[0, [[0, -1, 0, 10], [1, 0, 0, 20], [0, 0, 1, 30], [0, 0, 0, 1]]]], "labels": ["third"],
  "scores": {"TFZ": 8.5}}],
"before_moving": [], "fixed": [], "shown": 3, "is_on_show": true,
"look": {"kind": "omit", "contours": {"density": [1.5, true], "difference": [2.5, false]}, "style": "sticks",
  "with_mates": false, "with_axis": false},
"in_the_way": [], "files": [], "typed": ["peaks.txt", "ccp4", ""], "search": false, "models_named": ["pair.cif"],
"models": [{"name": "pair", "part_of": null, "loaded": null, "mmcif": "%s"}]}"""
COLUMNS = "id type_symbol label_atom_id label_alt_id label_comp_id label_asym_id auth_seq_id Cartn_x Cartn_y Cartn_z"
PAIR = [
    "data_pair loop_",
    *(f"_atom_site.{name}" for name in (*COLUMNS.split(), "occupancy", "B_iso_or_equiv")),
    "1 C CA . ALA A 1 1 0 0 1 20",
    "2 C CA . ALA A 2 1 3.8 0 1 20",
]


def test_the_first_record_of_a_review_opens_and_a_later_or_damaged_one_is_refused(cmd, capfd):
    record, session = FIRST_RECORD % r"\n".join(PAIR), cmd.get_session()
    for text, refusal in (
        (record.replace('"version": 1', '"version": 2'), "a later convrot"),
        (record[:99], "damaged"),
    ):
        cmd.set_session({**session, "convrot_mr": text})
        assert refusal in capfd.readouterr().out and this_host().session.review is None
    cmd.set_session({**session, "convrot_mr": record})
    np.testing.assert_allclose(cmd.get_coords("convrot.mr.model"), [(10, 21, 30), (6.2, 21, 30)], atol=1e-3)
    found = cmd.convrot_solution()
    assert (found["solution"], found["label"], found["TFZ"], found["spacegroup"]) == (3, "third", 8.5, "P 21 21 21")
