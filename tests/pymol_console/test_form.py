"""The dialog's state and pages on the real PyMOL, with no window: controls are edited as a toolkit would edit them."""

import os

import numpy as np
import pytest

import convrot
from convrot_plugin.form import controls, handbook
from convrot_plugin.form.display import Display
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State
from support.data import shared
from support.live import this_host
from support.oracle import built, ccp4, turned
from support.printed import PRINTED
from support.small_crystal import FIRST, PLACES, SECOND, WRONG, SmallCrystal

R, T = ccp4(70, 20, -35), np.array([12.0, -40.0, 7.5])


class Window:
    def __init__(self):
        self.host = this_host()
        self.state = State(self.host.session)
        self.display = Display(self.state)
        self.open()

    def open(self):
        self.form = Form(self.state, self.display)
        self.footer = self.form.footer

    def page(self, title):
        self.form.tabs.edit(title)
        return self.form.pages[title]

    @property
    def message(self):
        return self.footer.message.value

    def shows_then_applies(self, expected, molecule="prot", within=5e-3):
        """What is on show is what Apply applies, and then nothing invites a second Apply."""
        before = self.host.stored(molecule)
        np.testing.assert_allclose(self.host.shown(molecule), expected, atol=within, err_msg=self.message)
        np.testing.assert_array_equal(self.host.stored(molecule), before)
        self.footer.apply.edit()
        for found in (self.host.stored(molecule), self.host.shown(molecule)):
            np.testing.assert_allclose(found, expected, atol=within, err_msg=self.message)
        assert not (self.footer.preview.value or self.footer.apply.enabled)


@pytest.fixture
def window(cmd, protein):
    return Window()


def every(control):
    yield control
    for child in getattr(control, "children", None) or getattr(control, "pages", {}).values():
        yield from every(child)


def test_every_field_and_button_has_a_tooltip_and_a_page_shows_few(window):
    def on_show(control):
        inside = getattr(control, "children", ())
        return control.visible and (sum(map(on_show, inside)) if inside else bool(control.tip))

    silent = (controls.Text, controls.Row, controls.Column, controls.Tabs)
    assert all(each.tip for each in every(window.form.layout) if not isinstance(each, silent))
    assert max(on_show(window.page(title).layout) for title in window.form.pages) <= 15


def test_changing_the_convention_or_swapping_and_back_gives_the_numbers_that_were_typed(window):
    page = window.page("Convert")
    page.values.edit("220, 40.123456789 420")
    result = page.result.value
    for name in ("m", "mat", "matrix", "quaternion", "cosines"):
        page.input.name.edit(name)
    assert page.result.value == result and len(page.values.value.split()) == 4
    page.input.name.edit("ccp4")
    assert page.values.value == "220, 40.123456789 420"
    page.input.name.edit("cns")
    assert page.values.value == "220, 40.123456789 420" and page.result.value != result
    page.swap.edit()
    assert (page.input.name.value, page.output.name.value) == ("polar:zx", "cns")
    page.swap.edit()
    assert page.values.value == "220, 40.123456789 420"


def test_closing_takes_the_preview_back_and_keeps_values_and_file_names(cmd, window, tmp_path):
    (tmp_path / "peaks.txt").write_text("10 20 30\n40 50 60\n")
    window.page("Convert").values.edit("1 2 3")
    window.footer.preview.edit(True)
    lists = window.page("Lists")
    lists.file.edit(str(tmp_path / "peaks.txt"))
    assert "choose under Convention" in lists.input.problem.value
    lists.input.convention.edit("cns")
    window.form.close()
    assert cmd.get_names("all") == ["prot"]
    window.open()
    assert window.form.tabs.value == "Lists" and len(window.form.pages["Lists"].rows.rows) == 2
    assert window.page("Convert").values.value == "1 2 3"


def test_bad_input_leaves_no_stale_result_and_moves_nothing(window, protein):
    page = window.page("Convert")
    window.footer.preview.edit(True)
    page.values.edit("30 40")
    assert "found 2" in window.message and window.footer.message.style == "error"
    assert page.result.value == page.equivalent.value == page.matrix.value == ""
    window.footer.apply.edit()
    np.testing.assert_allclose(window.host.shown("prot"), protein, atol=1e-4)
    page.values.edit("20 0 30")
    assert "Gimbal lock" in window.message
    window.shows_then_applies(turned(protein, rotation=ccp4(50, 0, 0)))


def test_the_outputs_sliders_turn_the_model_too(window, protein):
    page = window.page("Convert")
    page.output.name.edit("cns")
    page.output_sliders.sliders[1].edit(-40)
    assert page.output_sliders.sliders[1].value == -40
    window.shows_then_applies(turned(protein, rotation=built("euler:zxz:system", (220, -40, 60))))


def test_a_paste_is_previewed_and_applied_and_its_inverse_takes_it_back(window, protein):
    page = window.page("Convert")
    for motion in ((np.eye(3), -T), (R, T)):  # each is pasted after what the box holds
        page.values.edit(page.values.value + PRINTED["tm_align"][0](*motion))
    assert "TM-align" in window.footer.summary.value and "onto" in page.meaning.value and not page.input.name.enabled
    window.shows_then_applies(protein @ R.T + T)
    page.inverse.edit(True)
    window.footer.preview.edit(True)
    assert "moved before" in window.message
    window.shows_then_applies(protein)
    page.values.edit("30 40 50")
    assert page.input.name.enabled and page.input.name.value == "ccp4"


def test_then_and_an_axis_change_the_motion(window, protein):
    page = window.page("Convert")
    page.then.edit("ccp4 90 0 0 | ccp4 0 10 0")
    window.footer.preview.edit(True)
    window.shows_then_applies(turned(protein, rotation=ccp4(0, 10, 0) @ ccp4(120, 40, 50)))
    window.footer.undo.edit()
    page.then.edit("")
    page.axis.edit("1 2 0 to 1 2 5")
    page.values.edit("90")
    window.footer.preview.edit(True)
    window.shows_then_applies(turned(protein, (1, 2, 0), rotation=ccp4(90, 0, 0)))


def test_the_view_becomes_the_models_own_orientation(cmd, window, protein):
    cmd.turn("y", 50)
    seen = np.reshape(cmd.get_view()[:9], (3, 3)).T
    window.page("Convert").view.edit()
    window.footer.apply.edit()
    np.testing.assert_allclose(window.host.stored("prot"), turned(protein, rotation=seen), atol=5e-3)
    np.testing.assert_allclose(cmd.get_view()[:9], np.eye(3).ravel(), atol=1e-6)


def test_several_rows_need_one_chosen_and_all_makes_copies(cmd, window, protein):
    page = window.page("Convert")
    page.values.edit("0 0 0\n90 0 0\n180 0 0")
    assert "choose one with Row" in window.message
    page.row.edit("all")
    assert not window.footer.apply.enabled
    window.footer.apply_to_copy.edit()
    copies = window.state.viewer.molecules()[1:]
    assert len(copies) == 3
    np.testing.assert_allclose(cmd.get_coords(copies[1]), turned(protein, rotation=ccp4(90, 0, 0)), atol=5e-3)


def test_a_lists_row_brings_its_fractional_shift_and_replaces_the_options(window, protein, tmp_path):
    line = "SOLU SET\nSOLU 6DIM ENSE x EULER {} FRAC {} BFAC 0\n"
    (tmp_path / "mr.sol").write_text(line.format("1 2 3", "0 0 0") + line.format("70 20 -35", "0.5 0 0.25"))
    window.page("Convert").shift.edit("9 9 9")
    window.page("Crystal").cell.edit("40 50 60 90 90 90")
    page = window.page("Lists")
    page.file.edit(str(tmp_path / "mr.sol"))
    page.rows.edit(1)
    assert "row 2 of mr.sol" in window.footer.summary.value and page.rows.value == 1
    window.shows_then_applies(protein @ R.T + (20, 0, 15))
    window.footer.undo.edit()
    convert = window.page("Convert")
    convert.sliders.sliders[0].edit(0)
    np.testing.assert_allclose(window.host.shown("prot"), protein @ ccp4(0, 20, -35).T + (20, 0, 15), atol=5e-3)
    convert.values.edit("0 0 0")
    assert "left behind" in window.message


def test_a_long_list_has_pages_and_is_saved_whole_but_never_over_itself(window, tmp_path):
    path, values = tmp_path / "long.txt", np.random.default_rng(1).uniform(5, 170, (1200, 3)).round(2)
    np.savetxt(path, values, "%.2f")
    page = window.page("Lists")
    page.file.edit(str(path))
    page.input.convention.edit("ccp4")
    page.later.edit()
    page.rows.edit(3)
    np.testing.assert_allclose(
        window.state.current.motion.rotation, ccp4(*values[503]), atol=1e-9, err_msg=window.message
    )
    page.inverse.edit(True)
    assert page.rows.value == -1
    page.save.take(str(tmp_path / "out.csv"))
    saved = convrot.read_rotations(tmp_path / "out.csv", "polar:zx").matrices
    np.testing.assert_allclose(saved, [ccp4(*row).T for row in values], atol=1e-6)
    page.save.take(str(path))
    assert window.footer.message.style == "error" and len(path.read_text().splitlines()) == 1200


def test_two_lists_are_compared_under_the_crystals_symmetry(window, tmp_path):
    (tmp_path / "a.txt").write_text("first 30 40 50\nsecond 150 40 50\nthird 10 100 10\n")
    page = window.page("Lists")
    page.file.edit(str(tmp_path / "a.txt"))
    page.input.convention.edit("ccp4")
    page.compare.edit()
    assert "P 31 2 1" in page.answer.value and "second" in page.answer.value


def test_a_symmetry_mate_is_applied_and_the_table_stays_as_it_is(window, protein):
    page = window.page("Crystal")
    assert len(page.mates.rows) == 6 and "of prot" in page.in_use.value
    page.cell.edit("50 50 70 90 90 90")
    assert "does not fit" in page.in_use.value and not page.mates.rows
    page.spacegroup.edit("P 4")
    rows = page.mates.rows
    for operator in ("(-x,-y,z)", "(-y,x,z)"):
        page.mates.edit([cells[-1] for cells in rows].index(operator))
    assert page.mates.rows == rows and rows[page.mates.value][-1] == "(-y,x,z)"
    assert window.footer.summary.value.endswith("(the symmetry mate (-y,x,z) of the typed values)")
    window.shows_then_applies(turned(protein, rotation=ccp4(120, 40, 50)))


def test_a_measured_motion_is_applied_and_unknown_angles_are_named(cmd, window, protein):
    cmd.create("other", "prot")
    cmd.load_coords(protein @ R.T + T, "other")
    page = window.page("Measure")
    page.onto.edit("other")
    page.unknown.edit("70 20 -35")
    page.identify.edit()
    assert "ccp4 = coot" in page.answer.value
    page.measure.edit()
    assert "screw axis" in page.answer.value and "measured from prot onto other" in window.footer.summary.value
    window.shows_then_applies(protein @ R.T + T)


def test_an_oligomers_axis_is_found_and_put_on_z(cmd):
    cmd.load(os.path.expandvars("$PYMOL_DATA/tut/1hpv.pdb"), "dimer")
    window = Window()
    page = window.page("Measure")
    page.find.edit()
    assert [row[0] for row in page.axes.rows] == ["2-fold"]
    page.put_on_z.edit()
    window.footer.apply.edit()
    a, b = (cmd.get_coords(f"dimer and chain {chain} and name CA") for chain in "AB")
    assert np.sqrt(((a * (-1, -1, 1) - b) ** 2).sum(axis=1).mean()) < 0.5
    page.axes.edit(0)
    assert "Find axes again" in window.message


@pytest.fixture
def crystal(cmd, tmp_path):
    made = SmallCrystal(tmp_path, os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"))
    cmd.load(str(made.search))
    return made


def test_the_right_peak_is_found_the_table_sorts_and_apply_applies_the_chosen_row(cmd, crystal):
    window, before = Window(), cmd.get_coords("search").astype(float)
    page = window.page("Check MR")
    page.solutions.edit(str(crystal.peaks(6)))
    page.input.convention.edit("ccp4")
    page.data.edit(str(crystal.data))
    page.check.edit()
    assert page.table.rows.rows[0][:2] == ("4", "fits") and page.table.rows.value == 0, window.message
    assert (
        page.table.rows.colours[0] != page.table.rows.colours[1]
        and window.footer.summary.value == "Current rotation: MR solution 4"
    )
    for numbers in ("123456", "654321"):
        page.table.rows.on_heading(0)
        assert "".join(row[0] for row in page.table.rows.rows) == numbers
    page.panel.next.edit()
    assert window.footer.summary.value == "Current rotation: MR solution 3" and page.panel.advice.value.endswith(
        "Solution 4 does fit."
    )
    for row in (0, 2):  # the second Apply starts from a model that the first has moved
        page.table.rows.edit(row)
        shown = cmd.get_coords("convrot.mr.model and name CA")
        window.footer.apply.edit()
        np.testing.assert_allclose(cmd.get_coords("search and name CA"), shown, atol=0.01)
        assert cmd.get_names("all", enabled_only=1) == ["search"]
    window.footer.reset.edit()
    np.testing.assert_allclose(cmd.get_coords("search"), before, atol=0.01)

    cmd.do("convrot_solution 2")
    window.form.listen()
    assert window.footer.summary.value == "Current rotation: MR solution 2" and window.footer.preview.value
    window.page("Convert").values.edit("30 40 50")
    assert "convrot.mr.model" not in cmd.get_names("all") and len(window.page("Check MR").table.rows.rows) == 6
    window.shows_then_applies(turned(before), "search")


def test_a_solution_of_two_copies_is_applied_whole_or_kept(cmd, crystal):
    window = Window()
    page = window.page("Check MR")
    page.solutions.edit(str(crystal.solutions([(WRONG, PLACES[FIRST])], list(PLACES.items()))))
    page.data.edit(str(crystal.data))
    page.check.edit()
    assert window.footer.summary.value == "Current rotation: MR solution 2, of 2 copies"
    page.panel.keep.edit()
    assert cmd.count_atoms("solution_2") == 2 * cmd.count_atoms("search")
    cmd.delete("solution_2")
    window.footer.apply.edit()
    for molecule, angles in (("search", FIRST), ("solution_2", SECOND)):
        np.testing.assert_allclose(cmd.get_coords(molecule).mean(axis=0), crystal.atoms(angles).mean(axis=0), atol=0.01)
    window.footer.clear.edit()
    assert len(page.table.rows.rows) == 2 and "convrot" not in cmd.get_names()
    page.table.rows.edit(0)
    assert "convrot.mr.model" in cmd.get_names()
    cmd.convrot_clear()
    window.form.listen()
    assert not page.table.rows.rows and "MR" not in window.footer.summary.value


def test_a_solution_whose_model_is_a_file_moves_and_undoes_no_other_model(cmd, crystal, protein):
    cmd.delete("search")
    window = Window()
    window.footer.apply.edit()
    page = window.page("Check MR")
    page.solutions.edit(str(crystal.solutions(list(PLACES.items()))))
    page.models[0].edit(str(crystal.search))
    page.data.edit(str(crystal.data))
    page.check.edit()
    assert "prot" not in cmd.get_names(enabled_only=1) and page.table.rows.rows[0][3].endswith("%")
    assert "rotation" not in window.state.viewer.pictures()
    assert not any(each.enabled for each in (window.footer.apply, window.footer.undo, window.footer.reset))
    for _ in range(2):
        page.panel.keep.edit()
    assert {"solution_1", "solution_1_again"} < set(cmd.get_names())
    assert window.page("Crystal").in_use.value.startswith("P 21 21 21")
    window.footer.clear.edit()
    assert "prot" in cmd.get_names(enabled_only=1)
    np.testing.assert_allclose(cmd.get_coords("prot"), turned(protein), atol=5e-3)


def test_undo_after_a_copy_does_not_take_back_an_earlier_motion_unasked(cmd, window, protein):
    window.footer.apply.edit()
    window.footer.preview.edit(True)
    assert "only a preview" in window.message
    window.footer.apply_to_copy.edit()
    for expected, words in ((turned(protein), "does not remove"), (protein, "Undid the last move of prot")):
        window.footer.undo.edit()
        np.testing.assert_allclose(cmd.get_coords("prot"), expected, atol=5e-3)
        assert words in window.message


def test_the_result_names_its_angles_and_a_typo_names_its_field(window):
    page = window.page("Convert")
    page.output.name.edit("relion")
    assert page.named.value == "rot: 130.00,   tilt: 40.00,   psi: 150.00"
    page.output.name.edit("reloin")
    window.page("Measure")
    assert "under To" in window.message


def test_the_current_rotation_is_checked_with_its_shift(crystal):
    window = Window()
    window.page("Convert").shift.edit(" ".join(map(str, np.multiply(PLACES[FIRST], (78, 84, 90)))))
    page = window.page("Check MR")
    page.solutions.edit("the current rotation")
    page.data.edit(str(crystal.data))
    page.check.edit()
    assert page.panel.headline.value.startswith("Solution 1 fits") and "peak" not in page.panel.figures.value


def test_lines_to_paste_make_the_same_motion(cmd, window, protein):
    page = window.page("Convert")
    page.program.edit("pymol")
    cmd.do(page.copy_line.text().replace("NAME", "prot"))
    np.testing.assert_allclose(cmd.get_coords("prot"), turned(protein), atol=5e-3)
    page.program.edit("phaser")
    assert page.copy_line.text() == "SOLU TRIAL ENSEMBLE NAME EULER 30.0000 40.0000 50.0000"
    page.shift.edit("1 2 3")
    page.program.edit("pdbset")
    assert page.copy_line.text() == "ROTATE EULER 30.0000 40.0000 50.0000\nSHIFT 1.0000 2.0000 3.0000"


def test_the_command_that_apply_prints_does_the_same_at_the_console(cmd, window, protein, capfd):
    page = window.page("Convert")
    page.shift.edit("0.1, 0, 0.5")
    page.unit.edit("cell fractions")
    window.footer.apply.edit()
    expected = turned(protein, (0, 0, 0), (10.57, 0, 85.8))
    np.testing.assert_allclose(cmd.get_coords("prot"), expected, atol=2e-3)
    window.footer.reset.edit()
    cmd.do(capfd.readouterr().out.split("as a command: ")[1].splitlines()[0])
    np.testing.assert_allclose(cmd.get_coords("prot"), expected, atol=2e-3)


@pytest.mark.parametrize("line", ["delete prot", "reinitialize", "convrot_clear", "convrot_rotate prot, 9 9 9, ccp4"])
def test_a_command_under_a_preview_ends_it(cmd, window, line):
    window.footer.preview.edit(True)
    cmd.do(line)
    window.form.look_around()
    assert not window.footer.preview.value and not any("preview" in name for name in cmd.get_names("all"))
    assert window.footer.model.value == "".join(window.state.viewer.molecules())


def test_a_renamed_model_stays_the_chosen_one_and_a_moved_one_is_not_applied_unseen(cmd, window, protein):
    cmd.fragment("ala", "first")
    cmd.order("first prot")
    window.form.look_around()
    cmd.set_name("prot", "renamed")
    window.form.look_around()
    assert window.footer.model.value == "renamed"
    window.footer.preview.edit(True)
    cmd.translate([30, 0, 0], "renamed", camera=0)
    window.footer.apply.edit()
    assert "look again" in window.message
    window.shows_then_applies(turned(protein + np.array([30, 0, 0])), "renamed")
    cmd.do("convrot_undo")
    window.form.look_around()
    assert window.footer.apply.enabled


def test_the_demo_says_what_each_step_does_and_ends_with_its_page(cmd, window, protein):
    page = window.page("Learn")
    page.progress.edit(2)
    np.testing.assert_allclose(window.host.shown("prot"), turned(protein, rotation=ccp4(30, 40, 0)), atol=5e-3)
    assert page.captions[0].value.startswith("Step 2 of 3: the model turns by β 40° about y′")
    assert [line.colour.name for line in page.legend[:3]] == ["grey", "blue", "orange"]
    page.which.edit("the same rotation in both")
    assert page.captions[1].value.startswith("Right, polar:zx. Step 2 of 3: the axis ℓ swings")
    window.page("Convert")
    assert cmd.get_names("all") == ["prot"]


def test_the_handbook_button_says_where_the_file_is_when_nothing_opens_it(window, tmp_path, monkeypatch):
    opener = tmp_path / "xdg-open"
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("sys.platform", "linux")
    for status, style in ((None, "error"), (3, "error"), (0, "plain")):
        if status is not None:
            opener.write_text(f"#!/bin/sh\nexit {status}\n")
            opener.chmod(0o755)
        window.page("Learn").handbook.edit()
        assert window.footer.message.style == style and str(handbook.HANDBOOK) in window.message


def test_an_operator_follows_a_cell_that_has_changed_since_it_was_typed(cmd, window, protein):
    window.page("Convert").values.edit("x,y,z+1/2")
    window.footer.preview.edit(False)
    cmd.set_symmetry("prot", 50, 50, 80, 90, 90, 90, "P 1")
    window.footer.apply.edit()
    np.testing.assert_allclose(cmd.get_coords("prot") - protein, [(0, 0, 40)] * len(protein), atol=5e-3)


def test_the_learn_page_makes_a_movie_of_its_demo_or_of_a_motion_with_a_shift(cmd, window, protein):
    page = window.page("Learn")
    page.progress.edit(1)
    page.movie.frames.edit("4")
    page.movie.make.edit()
    assert "Save movie" in window.message and cmd.count_frames() == 4
    np.testing.assert_allclose(cmd.get_coords("convrot.movie.prot", 4), turned(protein), atol=5e-3)
    window.page("Convert").values.edit(PRINTED["tm_align"][0](R, T))
    assert not cmd.get_movie_length()
    window.page("Learn").movie.make.edit()  # there and back
    np.testing.assert_allclose(cmd.get_coords("convrot.movie.prot", 4), cmd.get_coords("convrot.movie.prot", 2))
    np.testing.assert_allclose(cmd.get_coords("convrot.movie.prot", 3), protein @ R.T + T, atol=5e-3)
    window.footer.clear.edit()
    assert cmd.get_names("all", enabled_only=1) == ["prot"]


def test_the_learn_page_reads_the_same_numbers_in_a_second_convention(window):
    page = window.page("Learn")
    page.output.name.edit("cns")
    page.which.edit("the same numbers in both")
    page.progress.edit(3)
    between = ccp4(30, 40, 50) @ built("euler:zxz:system", (30, 40, 50)).T
    assert f"{np.degrees(np.arccos((np.trace(between) - 1) / 2)):.1f}° apart" in page.captions[2].value
    page.output.name.edit("matrix")
    assert "takes 9 numbers" in window.message


def test_a_typed_command_clears_the_message_and_a_deleted_model_leaves_every_field(cmd, window):
    cmd.create("other", "prot")
    window.form.look_around()
    cell = window.page("Crystal").cell
    cell.edit("other")
    window.footer.apply.edit()
    assert "Moved prot" in window.message
    cmd.do("convrot_undo")
    window.form.listen()
    assert not window.message and window.footer.apply.enabled
    cmd.set_name("other", "renamed")
    window.form.look_around()
    assert cell.value == "renamed"
    cmd.delete("renamed")
    window.form.look_around()
    assert cell.value == "" and window.footer.message.style == "plain"


def test_a_self_rotation_file_is_shown_as_axes_in_the_cell_in_molreps_own_angles(cmd):
    window, path = Window(), str(shared("molrep/thaumatin_selfrot_molrep.doc"))
    page = window.page("Lists")
    page.file.edit(path)
    assert page.mode.value == "self" and window.state.viewer.pictures() == ["peaks"]
    assert page.rows.columns[1:4] == ["θ", "φ", "χ"] and page.rows.rows[1][1:4] == ("0.00", "0.00", "30.51")
    page.rows.edit(2)
    labels = []
    cmd.iterate("convrot.peaks.labels", "labels.append(label)", space={"labels": labels})
    assert {"a", "b", "c"} < set(labels) and any("180.0°" in label for label in labels)
    assert "molrep-polar" in window.footer.summary.value and window.state.viewer.pictures() == ["peaks"]
    crystal = window.page("Crystal")
    assert crystal.mode.value == "self" and crystal.in_use.value.startswith("P 41 21 2")
    crystal.mates.edit(1)
    assert window.state.viewer.pictures() == ["peaks"]
    window.page("Convert").values.edit("30 40 50")
    assert not window.state.viewer.pictures() and window.page("Crystal").mode.value == "crystal"
    window.page("Convert").values.edit(path)
    assert window.state.viewer.pictures() == ["peaks"]
    cmd.do("convrot_clear")
    window.form.listen()
    assert not window.state.viewer.pictures()


def test_a_measured_motion_is_neither_filmed_nor_applied_once_pymol_has_moved_the_model(cmd, window, protein):
    cmd.create("other", "prot")
    cmd.load_coords(turned(cmd.get_coords("other and chain E"), rotation=ccp4(40, 0, 0)), "other and chain E")
    page = window.page("Measure")
    page.onto.edit("other")
    page.hold.edit("D")
    page.measure.edit()
    cmd.remove("solvent")
    page.movie.frames.edit("2")
    page.movie.make.edit()
    np.testing.assert_allclose(cmd.get_coords("convrot.movie.prot", 2), cmd.get_coords("other"), atol=0.01)
    cmd.translate([5, 0, 0], "prot", camera=0)
    for button in (page.movie.make, window.footer.apply):
        button.edit()
        assert "has moved since" in window.message and window.footer.message.style == "error"
    assert page.headline.value.startswith("Before you moved the model")
    with pytest.raises(convrot.ConvrotError, match="since it was measured"):
        cmd.convrot_demo("measured", frames=2)
    np.testing.assert_allclose(cmd.get_coords("prot"), protein + np.array([5, 0, 0]), atol=1e-3)


def test_a_missing_cell_is_asked_for_in_the_dialogs_own_words(cmd):
    cmd.fragment("ala")
    page = (window := Window()).page("Convert")
    page.unit.edit("cell fractions")
    page.shift.edit("0 0 0.5")
    assert "give the Cell on the Crystal page" in window.message


def test_an_option_without_a_control_of_its_own_gets_a_plain_one_that_works(window, protein):
    page = window.page("Convert")
    page.others["columns"].edit("3-5")
    page.values.edit("7 8 70 20 -35\n7 8 1 2 3")
    page.row.edit("1")
    window.shows_then_applies(turned(protein, rotation=R))


def test_a_part_with_nothing_held_is_not_called_a_hinge_and_the_second_of_two_models_is_offered(cmd, window, protein):
    cmd.create("other", "prot")
    cmd.load_coords(protein @ R.T, "other")
    window.form.look_around()
    page = window.page("Measure")
    assert page.onto.value == "other"
    page.part.edit("D/20-50")
    page.measure.edit()
    assert page.headline.value.startswith("Nothing was held") and "nothing is held" in window.message
    page.hold.edit("E")
    page.measure.edit()
    assert "does not move" in page.headline.value and "nothing is held" not in window.message
    page.mobile.edit("other")
    assert page.onto.value == "prot"
