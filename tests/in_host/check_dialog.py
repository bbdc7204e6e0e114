"""The dialog, through its real widgets: the same in Tk, Qt and GTK."""

import numpy as np
import pytest

from convrot.conventions.programs import PROGRAMS
from support.data import rmsd, shared
from support.hands import hands_on
from support.oracle import built, ccp4, turned

RUNS = "pymol-tk pymol-qt6 debian-pymol-tk debian-pymol-qt coot"


@pytest.fixture
def hands(host, protein):
    host.open_from_menu()
    host.spin(0.2)
    return hands_on(host)


def assert_near(found, expected):
    np.testing.assert_allclose(found, expected, atol=5e-3)


def test_build_a_convention_convert_drag_apply_and_undo(host, protein, hands):
    conversion, model, before = hands.form.conversion, hands.form.model, host.stored(protein)
    picker = conversion.input.picker
    hands.choose(picker.kind, "polar")
    hands.choose(picker.kind, "Euler")
    hands.choose(picker.axes, "zxz")
    hands.choose(picker.frame, "system turns")
    assert hands.read(picker.name) == "euler:zxz:system"
    assert hands.read(picker.formula) == "Rz(-κ3) Rx(-κ2) Rz(-κ1)" and "cns" in hands.read(picker.users)
    hands.choose(conversion.output.picker.name, "ccp4")
    hands.type(conversion.values, "220 40 60")
    assert hands.read(conversion.result) == "30.00 40.00 50.00"
    assert hands.read(conversion.equivalent) == "-150.00 -40.00 -130.00"
    assert_near(host.shown(protein), before)

    hands.slide(conversion.input.sliders[1], 75)
    expected = turned(before, rotation=built("euler:zxz:system", (220, 75, 60)))
    assert hands.read(conversion.values) == "220 75 60"
    assert_near(host.shown(protein), expected)
    np.testing.assert_array_equal(host.stored(protein), before)

    hands.press(model.apply)
    assert "convrot_rotate" in hands.read(hands.form.context.message) and not model.preview.value
    assert_near(host.stored(protein), expected)
    assert_near(host.shown(protein), expected)
    hands.press(model.undo)
    assert_near(host.stored(protein), before)


def test_a_second_opening_raises_the_same_window_and_closing_takes_the_preview_back(host, protein, hands):
    before, inventory = host.stored(protein), host.inventory()
    host.open_from_menu()
    assert host.face is hands.face
    hands.press(hands.form.model.preview)
    assert_near(host.shown(protein), turned(before))
    hands.close_window()
    host.spin(0.1)
    assert_near(host.shown(protein), before)
    assert host.inventory() == inventory


def test_bad_input_shows_its_message_and_leaves_no_stale_result(host, protein, hands):
    form, before = hands.form, host.stored(protein)
    hands.press(form.model.preview)
    hands.type(form.conversion.values, "30 40")
    assert "found 2" in hands.read(form.context.message)
    assert [
        hands.read(each) for each in (form.conversion.result, form.conversion.equivalent, form.conversion.matrix)
    ] == [""] * 3
    hands.press(form.model.apply)
    assert_near(host.shown(protein), before)
    hands.type(form.conversion.values, "20 0 30")
    assert "Gimbal lock" in hands.read(form.context.message)
    assert_near(host.shown(protein), turned(before, rotation=ccp4(50, 0, 0)))


def test_swap_copy_and_a_pasted_matrix(hands):
    conversion = hands.form.conversion
    hands.press(conversion.swap)
    assert (hands.read(conversion.input.picker.name), hands.read(conversion.result)) == (
        "polar:zx",
        "30.00 40.00 50.00",
    )
    hands.choose(conversion.input.picker.name, "matrix")
    assert hands.read(conversion.result) == "30.00 40.00 50.00"
    hands.type(conversion.values, "[[0, -1, 0],\n [1, 0, 0],\n [0, 0, 1]]")
    hands.press(conversion.copies["result"])
    assert hands.clipboard() == "90.00 0.00 0.00"
    hands.type(hands.form.model.shift, "1 2 3")
    hands.choose(hands.form.model.program, "pdbset")
    hands.press(hands.form.model.copy_line)
    assert hands.clipboard() == "ROTATE EULER 90.0000 0.0000 0.0000\nSHIFT 1.0000 2.0000 3.0000"


def test_the_outputs_sliders_turn_the_model_too(host, protein, hands):
    before = host.stored(protein)
    hands.choose(hands.form.conversion.output.picker.name, "cns")
    hands.slide(hands.form.conversion.output.sliders[0], 100)
    assert hands.read(hands.form.conversion.result) == "100.00 40.00 60.00"
    assert_near(host.shown(protein), turned(before, rotation=built("euler:zxz:system", (100, 40, 60))))


def test_choosing_a_symmetry_mate_previews_it_and_apply_applies_it(host, protein, hands):
    crystal, before = hands.form.crystal, host.stored(protein)
    hands.form.tabs.update(value="Crystal")
    hands.press(crystal.take)
    assert len(crystal.mates.rows) in (4, 6)
    hands.type(crystal.cell, "50 50 70 90 90 90")
    assert "does not fit" in hands.read(hands.form.context.message) or len(crystal.mates.rows) == 4
    hands.choose(crystal.spacegroup, "P 4")
    row = [cells[-1] for cells in crystal.mates.rows].index("(-y,x,z)")
    hands.pick(crystal.mates, row)
    assert_near(host.shown(protein), turned(before, rotation=ccp4(120, 40, 50)))
    hands.press(hands.form.model.apply)
    assert_near(host.stored(protein), turned(before, rotation=ccp4(120, 40, 50)))
    hands.type(hands.form.model.shift, "1 2 3")
    assert "does not follow the symmetry" in hands.read(hands.form.context.message)


def test_a_row_of_an_opened_file_is_previewed_with_its_shift(host, hands, monkeypatch):
    form, path = hands.form, shared("phaser/ample_1d7m_4copies.pdb")
    search, placed = host.load(shared("phaser/ample_1d7m_search_model.pdb")), host.load(path)
    hands.type(form.model.selection, search)
    monkeypatch.setattr(hands.face, "choose_file", lambda _, chosen: chosen(str(path)))
    form.tabs.update(value="List")
    hands.press(form.list.open)
    assert len(form.list.rows.rows) == 4
    hands.pick(form.list.rows, 1)
    assert rmsd(host.shown(search), host.stored(host.chain(placed, "B"))) < 0.06
    hands.type(form.conversion.values, "SOLU 6DIM ENSE x EULER 256.48 66.21 328.02 FRAC 0.398 0.197 -0.170 BFAC 0")
    assert hands.read(form.conversion.values) == "256.48 66.21 328.02"
    hands.press(form.model.apply)
    assert rmsd(host.stored(search), host.stored(host.chain(placed, "C"))) < 0.07


def test_the_demo_steps_plays_and_compares_and_leaves_the_coordinates(host, protein, hands):
    demo, before, inventory = hands.form.demo, host.stored(protein), host.inventory()
    hands.press(demo.step)
    host.wait_for(lambda: demo.progress.value == 1)
    assert_near(host.shown(protein), turned(before, rotation=ccp4(30, 0, 0)))
    hands.slide(demo.progress, 2)
    assert_near(host.shown(protein), turned(before, rotation=ccp4(30, 40, 0)))
    host.api.convrot_demo("30 40 50", "ccp4", protein, compare="euler:xyz:fixed")
    host.wait_for(lambda: demo.progress.value == 3)
    shown = host.shown(protein)
    assert_near(shown - shown.mean(axis=0), turned(before) - before.mean(axis=0))
    assert "right, euler:xyz:fixed" in demo.legend.value
    np.testing.assert_array_equal(host.stored(protein), before)
    hands.press(demo.active)
    assert host.inventory() == inventory


def test_with_nothing_loaded_the_sliders_turn_a_built_in_shape(host):
    host.open_from_menu()
    hands = hands_on(host)
    hands.slide(hands.form.conversion.input.sliders[0], 90)
    assert "preview1_model" in host.session.viewer.pictures()
    hands.press(hands.form.model.apply)
    assert "no model" in hands.read(hands.form.context.message)


def test_deleting_the_model_under_a_preview_ends_it(host, protein, hands):
    hands.press(hands.form.model.preview)
    host.delete(protein)
    host.wait_for(lambda: not hands.form.model.preview.value)
    assert host.inventory() == []


def test_the_mr_tab_fills_its_table_and_keeps_a_solution(host, hands):
    tab, folder = hands.form.mr, shared("beta_blip")
    models = [host.load(folder / name) for name in ("beta.pdb", "blip.pdb")]
    hands.type(tab.solutions, str(folder / "phaser_summary.log"))
    hands.type(tab.models, " ".join(models))
    hands.type(tab.density, str(folder / "beta_blip_P3221.mtz"))
    hands.press(tab.run)
    host.wait_for(lambda: tab.rows.rows and not tab.stop.enabled)
    assert float(tab.rows.rows[0][1]) == pytest.approx(0.52, abs=0.02)
    hands.press(tab.keep)
    assert any(name.endswith("solution_1") for name in host.session.viewer.molecules())


def test_the_mr_tab_checks_the_input_with_its_shift(host, hands):
    form, folder = hands.form, shared("beta_blip")
    model = host.load(folder / "beta.pdb")
    hands.type(form.conversion.values, "200.9 41.3 183.9")
    hands.type(form.model.shift, "-31.55 -10.41 -37.33")
    hands.type(form.mr.models, model)
    hands.type(form.mr.density, str(folder / "beta_blip_P3221.mtz"))
    hands.press(form.mr.run)
    host.wait_for(lambda: form.mr.rows.rows)
    assert float(form.mr.rows.rows[0][1]) == pytest.approx(0.38, abs=0.02)


def test_measure_and_help_answer_in_the_window(host, protein, hands, monkeypatch):
    form, other, opened = hands.form, host.load(host.protein), []
    host.api.convrot_rotate(other, "30 40 50", "ccp4")
    hands.type(form.questions.mobile, protein)
    hands.type(form.questions.target, other)
    hands.press(form.questions.measure)
    assert "29.52" in form.questions.answer.value
    hands.press(form.questions.identify)
    assert "ccp4 = coot" in form.questions.answer.value
    assert "Rz(α) Ry(β) Rz(γ)" in form.help.page.value
    monkeypatch.setattr("webbrowser.open", lambda address: opened.append(address) or True)
    hands.press(form.help.handbook)
    assert opened[0].endswith("handbook.pdf")


def test_it_fits_a_small_screen_and_no_label_is_cut_off(hands):
    form, cut = hands.form, set()
    longest = ["euler:xyz:system:+-+", "polar:zy:-:system", "quaternion:xyzw", "cosines", "lattman", "relion", "ccp4"]
    for name in [*longest, PROGRAMS[-1].name]:
        for side in (form.conversion.input, form.conversion.output):
            hands.type(side.picker.name, name)
        cut.update(hands.cut_off())
        width, height = hands.size()
        assert width <= 1366 and height <= 768 - 70  # with room for a title bar and a task bar
    for title in form.tabs.pages:
        form.tabs.update(value=title)
        cut.update(hands.cut_off())
    assert not cut
