"""The dialog, through its real widgets: the same in Tk, Qt and GTK. Its logic is in pymol_console/test_form.py."""

import numpy as np
import pytest

from convrot_plugin.form.toolkit import LEAST_HEIGHT, LEAST_WIDTH
from support.hands import hands_on, opened
from support.oracle import built, ccp4, turned

RUNS = "pymol-tk pymol-qt6 debian-pymol-tk debian-pymol-qt coot"


@pytest.fixture
def hands(host, protein):
    return opened(host)


def assert_shown(host, molecule, expected):
    np.testing.assert_allclose(host.shown(molecule), expected, atol=0.01)


def test_build_a_convention_convert_drag_apply_and_undo(host, protein, hands):
    page, before = hands.page("Convert"), host.stored(protein)
    picker = page.input
    hands.press(picker.custom)
    for menu, option in ((picker.kind, "polar"), (picker.kind, "Euler"), (picker.axes, "zxz")):
        hands.choose(menu, option)
    hands.choose(picker.frame, "axes turn")
    assert hands.read(picker.name) == "euler:zxz:system"
    assert hands.read(picker.formula) == "Rz(-κ3) Rx(-κ2) Rz(-κ1)" and "cns" in hands.read(picker.users)
    hands.choose(page.output.name, "ccp4")
    hands.type(page.values, "220 40 60")
    assert (hands.read(page.result), hands.read(page.equivalent)) == ("30.00 40.00 50.00", "-150.00 -40.00 -130.00")
    hands.press(page.copy_result)
    assert hands.clipboard() == "30.00 40.00 50.00"

    hands.slide(page.sliders.sliders[1], 75)
    expected = turned(before, rotation=built("euler:zxz:system", (220, 75, 60)))
    assert page.values.value == "220 75 60"
    assert_shown(host, protein, expected)
    np.testing.assert_array_equal(host.stored(protein), before)
    hands.press(hands.footer.apply)
    np.testing.assert_allclose(host.stored(protein), expected, atol=5e-3)
    hands.press(hands.footer.undo)
    np.testing.assert_allclose(host.stored(protein), before, atol=5e-3)


def test_a_second_opening_raises_the_same_window_and_closing_keeps_only_the_values(host, protein, hands):
    inventory = host.inventory()
    host.open_from_menu()
    assert host.toolkit is hands.toolkit
    hands.type(hands.page("Learn").values, "1 2 3")
    hands.slide(hands.page("Learn").progress, 2)
    hands.close_window()
    host.spin(0.1)
    assert host.inventory() == inventory
    host.open_from_menu()
    assert hands_on(host).read(host.toolkit.form.pages["Learn"].values) == "1 2 3"


def test_a_file_is_opened_and_its_row_applied(host, protein, hands, monkeypatch, tmp_path):
    page, before = hands.page("Lists"), host.stored(protein)
    (tmp_path / "peaks.sol").write_text("".join(f"SOLU TRIAL ENSEMBLE x EULER {n} 20 30 RF 1\n" for n in (5, 70)))
    monkeypatch.setattr(hands.toolkit, "choose_file", lambda _, chosen, __: chosen(str(tmp_path / "peaks.sol")))
    hands.press(page.input.open)
    hands.pick(page.rows, 1)
    assert "row 2 of peaks.sol" in hands.read(hands.footer.summary)
    hands.press(hands.footer.apply)
    np.testing.assert_allclose(host.stored(protein), turned(before, rotation=ccp4(70, 20, 30)), atol=5e-3)


def test_the_demo_plays_pauses_steps_and_is_cleared(host, protein, hands, monkeypatch):
    monkeypatch.setattr("convrot_plugin.form.display._SECONDS_PER_STEP", 1.0)
    before, inventory, page = host.stored(protein), host.inventory(), hands.form.pages["Learn"]
    host.api.convrot_demo("30 40 50", "ccp4", protein)
    host.wait_for(lambda: page.play.value == "Pause")
    page.play.edit()
    paused = page.progress.value
    host.spin(0.2)
    assert page.progress.value == paused < 3 and hands.read(page.captions[0])
    hands.slide(page.progress, 1.5)
    hands.press(page.step)
    host.wait_for(lambda: page.progress.value == 2)
    assert_shown(host, protein, turned(before, rotation=ccp4(30, 40, 0)))
    np.testing.assert_array_equal(host.stored(protein), before)
    hands.press(hands.footer.clear)
    assert host.inventory() == inventory


def test_with_nothing_loaded_the_sliders_turn_a_built_in_shape(host):
    hands = opened(host)
    hands.slide(hands.page("Convert").sliders.sliders[0], 90)
    assert "preview1_model" in host.session.viewer.pictures()
    hands.press(hands.footer.apply)
    assert "no model" in hands.read(hands.footer.message)


def test_deleting_the_model_under_a_preview_ends_it(host, protein, hands):
    hands.press(hands.footer.preview)
    host.delete(protein)
    host.wait_for(lambda: not hands.footer.preview.value)
    assert host.inventory() == []


def test_ctrl_a_selects_all_under_real_keys(host):
    hands = opened(host)
    for title in ("Convert", "Learn"):
        field = hands.page(title).values
        hands.click(field)
        hands.xdotool("key", "ctrl+a", "7", "space", "8", "space", len(title))
        host.wait_for(lambda: field.value == f"7 8 {len(title)}", seconds=10)  # noqa: B023


def test_it_stands_beside_the_view_on_a_small_screen_and_loses_no_control_when_shrunk(host):
    hands = opened(host)
    width, height = hands.size()
    assert width <= 560 and height <= 768 - 70  # with room for a title bar and a task bar
    host.wait_for(lambda: min(hands.toolkit.room()) >= 1, seconds=10)
    hands.xdotool("search", "--onlyvisible", "--name", "^convrot$", "windowsize", 200, 200)
    host.wait_for(lambda: hands.size() == (LEAST_WIDTH, LEAST_HEIGHT), seconds=10)
    for title, page in hands.form.pages.items():
        hands.page(title)
        for control in hands.toolkit.widgets:
            if getattr(control, "style", "") == "flat" and control.value.startswith("▸"):
                control.edit()
        assert not hands.sticking_out(), page
    _, top, _, height = hands._box(hands.toolkit.window)
    assert sum(hands.box(hands.footer.apply)[1::2]) <= top + height
