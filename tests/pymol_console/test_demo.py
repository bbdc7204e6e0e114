import numpy as np
import pytest

from support.oracle import ALL_312, built, ccp4, turned

STAND_IN = "convrot.preview1_model.prot"


@pytest.mark.parametrize("name", ALL_312[::13])
def test_the_demo_ends_with_the_object_or_the_axes_turned(cmd, protein, name):
    cmd.convrot_demo("25 65 -110", name, "prot")
    expected = protein if "system" in name else turned(protein, rotation=built(name, (25, 65, -110)))
    np.testing.assert_allclose(cmd.get_coords(STAND_IN), expected, atol=1e-3)
    np.testing.assert_array_equal(cmd.get_coords("prot"), protein)
    cmd.convrot_clear()
    assert cmd.get_names("all") == ["prot"] and cmd.get_object_ttt("prot") is None


@pytest.mark.parametrize("matrix_mode", [0, 1])
@pytest.mark.parametrize("selection", ["prot", "prot and chain D"])
def test_the_faint_copy_stays_where_the_object_was_seen(cmd, protein, matrix_mode, selection):
    cmd.set("matrix_mode", matrix_mode)
    cmd.rotate("x", 25, object="prot", camera=0)
    cmd.transform_object("prot", [0, -1, 0, 3, 1, 0, 0, 2, 0, 0, 1, 1, 0, 0, 0, 1], homogenous=1)
    before, whole = cmd.get_coords(selection).astype(float), cmd.get_coords("prot")
    cmd.convrot_demo("30 40 50", "ccp4", selection)
    np.testing.assert_allclose(cmd.get_coords("convrot.preview1_start.prot"), before, atol=1e-3)
    np.testing.assert_allclose(cmd.get_coords(STAND_IN), turned(before), atol=1e-3)
    cmd.convrot_clear()
    np.testing.assert_allclose(cmd.get_coords("prot"), whole, atol=1e-4)


def test_compare_stands_two_side_by_side_in_one_orientation(cmd, console, protein):
    assert "Error" not in console("convrot_demo 30 40 50, ccp4, prot, compare=euler:xyz:fixed")
    left, right = cmd.get_coords(STAND_IN), cmd.get_coords("convrot.preview2_model.prot")
    assert np.ptp(right - left, axis=0).max() < 1e-3 < 50 < (right - left)[0, 0]
    np.testing.assert_allclose(
        right - right.mean(axis=0), (protein - protein.mean(axis=0)) @ ccp4(30, 40, 50).T, atol=1e-3
    )
    assert cmd.get("orthoscopic") == "on"
    cmd.convrot_clear()
    assert cmd.get("orthoscopic") == "off"


def test_with_nothing_loaded_the_picture_fills_the_view_that_there_is(cmd):
    view = cmd.get_view()
    cmd.convrot_demo("30 40 50", "ccp4")
    half_height = -view[11] * np.tan(np.radians(cmd.get_setting_float("field_of_view") / 2))
    assert 0.8 < np.linalg.norm(cmd.get_coords("convrot.preview1.labels"), axis=1).max() / half_height < 1.15
    assert cmd.get_view() == view


def test_without_a_window_the_dialog_says_so(console):
    assert "needs a window" in console("convrot")


def test_qt_stands_in_on_macos_and_where_tkinter_is_missing(cmd, monkeypatch):
    from convrot_plugin.pymol import dialog

    monkeypatch.delenv(dialog.SETTING, raising=False)
    monkeypatch.setattr("sys.platform", "darwin")
    assert dialog.toolkit_name() == "qt"
    monkeypatch.setattr("sys.platform", "win32")
    assert dialog.toolkit_name() == "tk"
    monkeypatch.setattr(dialog, "find_spec", lambda _: None)
    assert dialog.toolkit_name() == "qt"
