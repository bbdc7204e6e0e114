"""Motions as they are typed at PyMOL's prompt."""

import numpy as np
import pytest

from convrot import ConvrotError, from_matrix
from support.oligomers import chain_shape, model_text, motion_text, ring, tm_align_text
from support.oracle import ccp4, elemental, random_rotations, turned
from support.printed import PRINTED

R, T = ccp4(30, 40, 50), np.array([11.0, -22.0, 33.0])
ROWS = [" ".join(f"{x:.7f}" for x in row) for row in np.column_stack([R, T])]
QUARTER = elemental("z", 90)
CHAIN = chain_shape(30) + np.array([20, 5, -9])


@pytest.fixture
def small(cmd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tm.txt").write_text(tm_align_text(R, T))
    cmd.read_pdbstr(model_text([CHAIN, CHAIN[::-1] * 0.9], [0, 1], cell="60 60 90 90 90 120"), "obj")
    return cmd.get_coords("obj").astype(float)


def assert_at(cmd, expected, selection="obj"):
    np.testing.assert_allclose(cmd.get_coords(selection), expected, atol=2e-3)


@pytest.mark.parametrize(
    "values",
    [
        "tm.txt",
        "tm.txt  # from TM-align, today",
        " ".join(ROWS),
        "; ".join(ROWS) + ", matrix",
        " ".join(ROWS).replace(" ", ", "),
        " \\\n".join(ROWS),
        " ".join(tm_align_text(R, T).splitlines()[2:]),
        f'"{tm_align_text(R, T)}", show=0',
        f'"\n# model #1\n{motion_text([(R, T)])}"',
        "0 0 0, ccp4, then=" + ";".join(ROWS),
    ],
)
def test_a_file_or_pasted_rows_move_the_model(cmd, console, small, values):
    assert "Error" not in console(f"convrot_rotate obj, {values}; color red, obj")
    assert_at(cmd, small @ R.T + T)
    assert cmd.count_atoms("obj and color red") == len(small)


@pytest.mark.parametrize("program", PRINTED)
def test_what_each_program_prints_can_be_pasted_between_quotes(cmd, console, small, program):
    text = PRINTED[program][0](R, T)
    quote = '"""' if '",' in text else '"'  # a quote before a comma would close the argument
    assert "Error" not in console(f"convrot_rotate obj, {quote}{text}{quote}, show=0")
    np.testing.assert_allclose(cmd.get_coords("obj"), small @ R.T + T, atol=0.02)


@pytest.mark.parametrize(
    "values",
    ["-y,x-y,z+1/3", "-Y, X-Y, Z+1/3, show=0", "(-y,x-y,z+1/3)", "'-y,x-y,z+1/3'", "x,y,z, then=-y,x-y,1/3+z, show=0"],
)
def test_an_operator_survives_the_commas(cmd, console, small, values):
    assert "along c [0 0 1]" in console(f"convrot_rotate obj, {values}")
    assert_at(cmd, turned(small, (0, 0, 0), (0, 0, 30), elemental("z", 120)))


def test_then_may_be_given_more_than_once(cmd, console, small):
    assert "Error" not in console(
        "convrot_rotate obj, 30 40 50, ccp4, then=tm.txt, then=ccp4 90,0,0, then=inverse tm.txt"
    )
    assert_at(cmd, (turned(turned(small) @ R.T + T, rotation=QUARTER) - T) @ R)


@pytest.mark.parametrize("selection", ["obj", "obj and chain A"])
@pytest.mark.parametrize("origin", [None, "centre", "3 -4 5", "view", "obj", "obj and chain A and resi 5", "twin"])
@pytest.mark.parametrize("placed", [{}, {"shift": "7 8 -9"}, {"frac": "0.1 0.2 0.3"}])
def test_the_inverse_takes_back_and_a_chain_is_its_steps_about_every_origin(cmd, small, selection, origin, placed):
    cmd.copy("twin", "obj", zoom=0)
    first, second = from_matrix(random_rotations(2, len(f"{selection}{origin}{placed}")), "cns")
    options = {"origin": origin, "show": 0, "quiet": 1}
    cmd.convrot_rotate(selection, first, "cns", **placed, **options)
    cmd.convrot_rotate(selection, first, "cns", inverse=1, **placed, **options)
    assert_at(cmd, small)
    cmd.convrot_rotate(selection, first, "cns", **placed, **options)
    cmd.convrot_rotate(selection, second, "cns", **options)
    one_by_one = cmd.get_coords("obj")
    cmd.convrot_reset()
    cmd.convrot_rotate(selection, first, "cns", then=("cns", second), **placed, **options)
    assert_at(cmd, one_by_one)


@pytest.mark.parametrize(
    "ends",
    ["one two", "one, two", "(chain A and resi 1) (chain A and resi 2)", "A/1/CA to chain A and resi 2",
     "1 2 3 1 2 9", "1,2,3, 1,2,9", "[1,2,3] [1,2,9]", "1 2 3, two", '"chain A and resi 1" "chain A and resi 2"'],
)  # fmt: skip
def test_an_axis_runs_through_two_atoms_selections_or_points(cmd, console, small, ends):
    small[:2] = (1, 2, 3), (1, 2, 9)
    cmd.load_coords(small, "obj")
    cmd.select("one", "chain A and resi 1")
    cmd.select("two", "chain A and resi 2")
    assert "Error" not in console(f"convrot_rotate obj, 90, axis={ends}, show=0")
    assert_at(cmd, turned(small, (1, 2, 3), 0, QUARTER))


def test_a_3x4_matrix_is_drawn_on_its_screw_axis(cmd, console, small):
    out = console("convrot_show 0 -1 0 200  1 0 0 0  0 0 1 7, matrix, obj")
    assert "through 100.00 100.00" in out and "slide 7.00 Å" in out
    low, high = np.array(cmd.get_extent("convrot.rotation.l"))
    np.testing.assert_allclose((low + high)[:2] / 2, (100, 100), atol=4)
    assert_at(cmd, small)
    assert "a shift of 5.00 Å" in console("convrot_show 0 0 0, ccp4, shift=3 4 0")


def test_show_demo_sym_and_convert_take_a_file_and_its_options(cmd, console, small):
    np.testing.assert_allclose(cmd.convrot_show("tm.txt", "obj", inverse=1), R.T, atol=1e-6)
    np.testing.assert_allclose(cmd.convrot_demo("tm.txt", then="ccp4 90 0 0"), QUARTER @ R, atol=1e-6)
    assert "without its shift" in console("convrot_demo tm.txt, obj")
    np.testing.assert_allclose(cmd.convrot_sym("tm.txt", "obj", to="ccp4", inverse=1), [[130, 40, 150]], atol=1e-4)
    np.testing.assert_allclose(cmd.convrot_convert("tm.txt", to="ccp4", row=1, inverse=1), [130, 40, 150], atol=1e-4)
    assert "slide" in console("convrot_convert tm.txt")


def test_measure_pairs_chains_in_the_order_typed(cmd):
    cmd.read_pdbstr(model_text([CHAIN @ each.T for each in ring(3)]), "ring")
    screw = cmd.convrot_measure("ring and chain A+B+C", "ring and chain B+C+A").screw
    np.testing.assert_allclose([screw.angle, *screw.direction], [120, 0, 0, 1], atol=0.01)


def test_the_copies_of_all_rows_are_one_oligomer_though_their_chains_share_names(cmd, small, tmp_path):
    (tmp_path / "ring.txt").write_text(motion_text([(each, np.zeros(3)) for each in ring(5)]))
    with pytest.raises(ConvrotError, match="add copy=1"):
        cmd.convrot_rotate("obj", "ring.txt", row="all")
    cmd.convrot_rotate("obj", "ring.txt", row="all", copy=1)
    (found,) = cmd.convrot_axis("not obj")
    np.testing.assert_allclose([found.order, *found.direction], [5, 0, 0, 1], atol=1e-3)
