import numpy as np
import pytest

from support.oracle import ccp4

COMMANDS = (
    "convert rotate show sym undo reset clear demo explain mr next previous solution keep stop measure identify compare"
)


def test_convert_prints_and_returns_the_result(cmd, console):
    assert "220.00" in console("convrot_convert 30, 40, 50, ccp4, cns")
    np.testing.assert_allclose(cmd.convrot_convert("30 40 50", "ccp4", "cns"), [220, 40, 60])
    np.testing.assert_allclose(cmd.convrot_convert([30, 40, 50], "ccp4"), ccp4(30, 40, 50).ravel())


def test_sym_uses_the_objects_own_crystal(cmd, console, protein):
    mates = cmd.convrot_sym("30 40 50", "ccp4", "prot")
    np.testing.assert_allclose(mates[:3], [[30, 40, 50], [150, 40, 50], [-90, 40, 50]])
    assert len(mates) == 6
    assert "P 31 2 1" in console("convrot_sym 30 40 50, ccp4, prot, to=polar:zx")
    cmd.fragment("ala")
    assert "needs a cell" in console("convrot_sym 30 40 50, ccp4, ala")


@pytest.mark.parametrize("name", COMMANDS.split())
def test_each_command_has_help(console, name):
    out = console(f"help convrot_{name}")
    assert "DESCRIPTION" in out and f"USAGE\n\n    convrot_{name}" in out


def test_tab_completes_commands_objects_and_conventions(cmd, protein):
    complete = cmd._parser.complete
    assert complete("convrot_rot").startswith("convrot_rotate")
    assert complete("convrot_rotate prot, 30 40 50, reli").endswith("relion")
    assert complete("convrot_convert 30 40 50, ccp4, dyn").endswith("dynamo")
    cmd.set_name("prot", "lysozyme")
    assert "lysozyme" in complete("convrot_rotate lyso")


def test_drawing_leaves_the_camera_and_the_model_and_clear_removes_only_ours(cmd, console, protein):
    view = cmd.get_view()
    console("convrot_show 30 40 50, ccp4, prot")
    console("convrot_show 30 40 50, ccp4, prot")
    assert cmd.get_view() == view
    np.testing.assert_array_equal(cmd.get_coords("prot"), protein)
    assert cmd.get_type("convrot") == "object:group"
    assert cmd.get_type("convrot.rotation.l") == "object:cgo"
    assert cmd.count_states("convrot.rotation.l") == 1
    labels = []
    cmd.iterate("convrot", "labels.append(label)", space={"labels": labels})
    assert {"z\nα 30°", "y′\nβ 40°", "z″\nγ 50°", "axis ℓ\nκ 87.9°"} <= set(labels)

    cmd.group("convrot", "prot")
    assert cmd.convrot_clear() == ["rotation"]
    assert cmd.get_names("all") == ["prot"]


def test_a_rotation_can_be_drawn_with_nothing_loaded(cmd, console):
    assert "Error" not in console("convrot_show 50 60 110, polar:zx")
    assert "convrot.rotation.steps" in cmd.get_names()


def test_an_object_may_be_named_like_a_number(cmd, console, protein):
    cmd.set_name("prot", "1e10")
    assert "Error" not in console("convrot_rotate 1e10, 30,40,50, ccp4, frac=0 0 0, cell=1e10")
    np.testing.assert_allclose(cmd.get_coords("1e10"), protein @ ccp4(30, 40, 50).T, atol=1e-3)
