"""No argument that is typed at PyMOL's prompt is dropped, and the commands run in every way that PyMOL's own do."""

import numpy as np
import pytest

from support.oracle import ccp4, turned

PHASER_LINE = "SOLU 6DIM ENSE m EULER 30 40 50 FRAC 0 0 0 BFAC 0.00"


def assert_at(cmd, selection, expected):
    np.testing.assert_allclose(cmd.get_coords(selection), expected, atol=2e-3)


@pytest.mark.parametrize(
    "values",
    [
        f"{PHASER_LINE} #TFZ==5.9",
        f"{PHASER_LINE} #TFZ==5.9 #LLG=120",
        f"{PHASER_LINE} # TFZ==5.9",
        f"values={PHASER_LINE} # TFZ==5.9",
        f"{PHASER_LINE} #TFZ==5.9, phaser",
        f'{PHASER_LINE} #TFZ==5.9, cell="50, 60, 70, 90, 90, 90"',
        "30 40 50 # peak 1, the best, ccp4, shift=0,0,0",
        "30 40 50 #1, ccp4, shift=0 0 0",
    ],
)
def test_the_arguments_after_a_pasted_remark_are_used(cmd, console, protein, values):
    assert "Error" not in console(f"convrot_rotate prot, {values}, copy=1  # and a comment, of two parts")
    np.testing.assert_array_equal(cmd.get_coords("prot"), protein)
    assert_at(cmd, "prot_turned", protein @ ccp4(30, 40, 50).T)


def test_an_argument_inside_a_comment_is_said_to_be_unused(cmd, console, protein):
    assert "'shift=1 2 3' is not used" in console("convrot_rotate prot, 30 40 50, ccp4  # not now, shift=1 2 3")
    assert_at(cmd, "prot", turned(protein))


@pytest.mark.parametrize("more", ["copy=1, copy=0", "shift=1 2 3, shift=4,5,6", "convention=cns", "cns, relion"])
def test_an_argument_that_is_given_twice_or_has_no_place_is_refused(cmd, console, protein, more):
    said = console(f"convrot_rotate prot, 30 40 50, ccp4, {more}")
    assert "Error" in said and "Traceback" not in said
    np.testing.assert_array_equal(cmd.get_coords("prot"), protein)


@pytest.mark.parametrize("statement", ["x = 5", "x=5", "y, x = 4, 5", "[x] = [5]", "(x, z) = (5, 6)", "x += 5"])
def test_python_after_a_semicolon_is_run_as_after_any_command(cmd, console, protein, statement):
    console("x = 0")
    assert "Error" not in console(f"convrot_rotate prot, 30 40 50, ccp4; {statement}")
    assert console("print(x)").strip() == "5"
    assert_at(cmd, "prot", turned(protein))


def test_numbers_on_both_sides_of_a_semicolon_stay_apart(cmd, console, protein):
    assert "Error" not in console("convrot_rotate prot, 0 0 0, ccp4, shift=1; 2; 3")
    assert_at(cmd, "prot", np.add(protein, (1, 2, 3)))


@pytest.mark.filterwarnings("ignore:setDaemon")
@pytest.mark.parametrize("values", ["30 40 50", [30, 40, 50]])
def test_a_command_runs_in_the_background_with_its_own_arguments(cmd, console, protein, values):
    console("convrot_rotate prot, 1 2 3, ccp4, copy=1")  # the parser remembers this line
    cmd.async_("convrot_rotate", "prot", values, "ccp4", quiet=1)
    cmd.sync(timeout=60)
    assert_at(cmd, "prot", turned(protein))


@pytest.mark.parametrize("missing", ["pymol.cmd._parser", "pymol.parsing.split"])
def test_ordinary_arguments_work_where_the_private_parser_is_not_as_expected(cmd, protein, monkeypatch, missing):
    monkeypatch.delattr(missing)
    cmd.keyword["convrot_rotate"][0]("prot", "30", "40", "50", "ccp4", shift='"1, 2, 3"', copy="1 # c", _self=cmd)
    assert_at(cmd, "prot_turned", protein @ ccp4(30, 40, 50).T + (1, 2, 3))


def test_a_pymol2_instance_has_the_commands_and_they_leave_the_main_one_alone(cmd, protein):
    import pymol2

    with pymol2.PyMOL() as other:
        other.cmd.read_pdbstr(cmd.get_pdbstr("prot"), "prot")
        other.cmd.convrot_rotate("prot", "30 40 50", "ccp4")
        assert_at(other.cmd, "prot", turned(protein))
        other.cmd.do("convrot_undo; convrot_rotate prot, 0,0,0, ccp4, shift=1,2,3")
        assert_at(other.cmd, "prot", np.add(protein, (1, 2, 3)))
    np.testing.assert_array_equal(cmd.get_coords("prot"), protein)
    assert cmd.get_names("all") == ["prot"]
