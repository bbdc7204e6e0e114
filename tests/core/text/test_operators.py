"""Symmetry operators as text, fractional matrices, and twelve or sixteen bare numbers."""

import gemmi
import numpy as np
import pytest

import convrot
from convrot.conventions.names import NoConvention
from convrot.crystal.cell import Crystal
from convrot.errors import collected_notes
from convrot.files.readers import rotations_given
from support import printed
from support.printed import random_motion

CELLS = {
    "triclinic": (31, 47, 59, 71, 83, 104),
    "monoclinic": (31, 47, 59, 90, 104, 90),
    "orthorhombic": (31, 47, 59, 90, 90, 90),
    "tetragonal": (47, 47, 59, 90, 90, 90),
    "trigonal": (75.11, 75.11, 133.31, 90, 90, 120),
    "hexagonal": (47, 47, 59, 90, 90, 120),
    "cubic": (59, 59, 59, 90, 90, 90),
}
HEXAGONAL = Crystal(np.array(CELLS["trigonal"], float))
GROUPS = [group for group in map(gemmi.find_spacegroup_by_number, range(1, 231)) if group.is_sohncke()]
POINTS = np.random.default_rng(0).uniform(-40, 40, (4, 3))


def by_gemmi(operator, parameters):
    cell = gemmi.UnitCell(*parameters)
    moved = (operator.apply_to_xyz(cell.fractionalize(gemmi.Position(*point)).tolist()) for point in POINTS)
    return [cell.orthogonalize(gemmi.Fractional(*each)).tolist() for each in moved]


def read(*arguments, **options):
    with collected_notes() as notes:
        return rotations_given(*arguments, **options), " ".join(notes)


def test_every_operator_of_the_65_protein_groups_moves_as_gemmis_does():
    assert len(GROUPS) == 65
    for group in GROUPS:
        parameters, operators = CELLS[group.crystal_system_str()], list(group.operations())
        crystal = Crystal(np.array(parameters, float))
        together = rotations_given("\n".join(each.triplet() for each in operators), crystal=crystal)
        for row, operator in enumerate(operators):
            for motion in (rotations_given(operator.triplet(), crystal=crystal).motion(0), together.motion(row)):
                np.testing.assert_allclose(motion.apply(POINTS), by_gemmi(operator, parameters), atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "-y,x-y,z+1/3", "-Y, X-Y, 1/3+Z", "'-y, +x -y, z + 1/3'", '"-y,-y+x,z+0.3333"', "(−y, x−y, z+⅓)",
        "-1*y,1x-y,z+2/6", "SYMM -Y,X-Y,Z+1/3", "REMARK 290       2555   -Y,X-Y,Z+1/3", "2 '-y,x-y,z+1/3'",
        "-y,x-y,z+.333\n", ["-y", "x-y", "z+1/3"], "-y x-y z+1/3", "-y;x-y;z+1/3", "2 -y,x-y,1/3+z",
    ],
)  # fmt: skip
def test_an_operator_is_taken_in_any_spelling(text):
    found = rotations_given(text, crystal=lambda: HEXAGONAL)
    assert found.labels == ["-y,x-y,z+1/3"] and found.uses_cell and "-y,x-y,z+1/3" in found.meaning
    np.testing.assert_allclose(found.motion(0).apply(POINTS), by_gemmi(gemmi.Op("-y,x-y,z+1/3"), HEXAGONAL.cell))


@pytest.mark.parametrize("joint", ["\n", "; ", " ", ", ", " * "])
def test_several_operators_are_a_list(joint, tmp_path):
    operators = ["x,y,z", "-y,x-y,z+2/3", "-x+y,-x,z+1/3", "y,x,-z"]
    (tmp_path / "operators").write_text(joint.join(operators))
    for given in (joint.join(operators), tmp_path / "operators"):
        assert rotations_given(given, crystal=HEXAGONAL).labels == operators


@pytest.mark.parametrize(
    ("text", "crystal", "message"),
    [
        ("y,x,-z", None, "needs a cell"),
        ("-y,x,z", HEXAGONAL, "no rigid motion in the cell 75.11"),
        ("-x,-y,-z", HEXAGONAL, "mirror or an inversion"),
        ("x,y", HEXAGONAL, "three expressions"),
        ("x,y,z+1/0", HEXAGONAL, "three expressions"),
        ("x,y,z 1/2", HEXAGONAL, "three expressions"),
        ("x,yy,z", HEXAGONAL, "three expressions"),
    ],
)
def test_what_is_no_operator_of_the_cell_is_refused(text, crystal, message):
    with pytest.raises(convrot.ConvrotError, match=message):
        rotations_given(text, crystal=crystal)


def test_a_matrix_that_could_be_either_is_cartesian_and_the_note_gives_the_operator():
    found, notes = read("0 1 0 1 0 0 0 0 -1", "matrix", crystal=HEXAGONAL)
    np.testing.assert_allclose(found.motion(0).apply(np.array([20, 0, 5])), [0, 20, -5], atol=1e-9)
    assert "could be Cartesian, or fractional" in notes and notes.endswith("y,x,-z") and not found.uses_cell
    as_operator = rotations_given("y,x,-z", crystal=HEXAGONAL).motion(0)
    np.testing.assert_allclose(as_operator.apply(np.array([20, 0, 5])), [-10, 17.321, -5], atol=1e-3)
    assert read("-1 0 0 0  0 -1 0 0  0 0 1 0.5", "matrix", crystal=HEXAGONAL)[1].endswith("-x,-y,z+1/2")
    assert not read("-1 0 0 0 -1 0 0 0 1", "matrix", crystal=HEXAGONAL)[1]


@pytest.mark.parametrize("text", ["0 -1 0 0\n1 -1 0 0\n0 0 1 0.333333333", "0 -1 0 1 -1 0 0 0 1 0 0 0.333333333"])
def test_a_matrix_that_is_a_rotation_only_in_the_cell_is_fractional(text):
    found, notes = read(text, "matrix", crystal=HEXAGONAL)
    expected = by_gemmi(gemmi.Op("-y,x-y,z+1/3"), HEXAGONAL.cell)
    np.testing.assert_allclose(found.motion(0).apply(POINTS), expected, atol=1e-6)
    assert "only in fractional coordinates" in notes and found.uses_cell


def test_a_refusal_speaks_of_fractions_only_where_they_would_make_a_rotation():
    with pytest.raises(convrot.ConvrotError, match="only in fractional coordinates: give the cell"):
        rotations_given("0 -1 0 1 -1 0 0 0 1", "matrix")
    for text in ("1 1 0 0 1 0 0 0 1", "1 0 0 0 1 0 0 0 -1", "1 2 3 4 5 6 7 8 9 10 11 12"):
        with pytest.raises(convrot.ConvrotError) as refusal:
            rotations_given(text, "matrix")
        assert "fractional" not in str(refusal.value) and "transposed" not in str(refusal.value)


def test_the_cell_is_not_asked_for_where_it_cannot_matter():
    def fail():
        raise AssertionError

    assert not rotations_given(printed.wide(*random_motion(0)), "matrix", crystal=fail).uses_cell


@pytest.mark.parametrize("named", [None, "matrix"])
@pytest.mark.parametrize(
    ("arrange", "said"),
    [
        (printed.wide, ""),
        (lambda r, t: np.vstack([printed.wide(r, t), [0, 0, 0, 1]]), ""),
        (lambda r, t: np.vstack([r, t]), "the nine elements of R, and then t"),
        (lambda r, t: np.vstack([t, r]), "t, and then the nine"),
        (lambda r, t: np.column_stack([t, r]), "each starting with its t"),
        (lambda r, t: np.reshape(printed.ttt(r, t), (4, 4)), "PyMOL's TTT"),
    ],
)
def test_bare_numbers_are_read_in_the_one_arrangement_that_is_a_rotation(arrange, said, named, tmp_path):
    for seed in range(10):
        r, t = random_motion(seed)
        array = arrange(r, t)
        np.savetxt(tmp_path / "numbers", array)
        for given in (array, array.ravel().tolist(), repr(array), printed.row(array), tmp_path / "numbers"):
            found, notes = read(given, named)
            np.testing.assert_allclose(printed.wide(*found.motion(0)[:2]), printed.wide(r, t), atol=1e-4)
            assert said in notes and bool(notes) == bool(said or not named)


def test_r_is_by_column_only_where_o_is_named():
    r, t = random_motion(0)
    np.testing.assert_allclose(read([*r.T.ravel(), *t], "o-matrix")[0].matrices[0], r, atol=1e-12)


def test_3_by_4_keeps_its_priority_and_other_doubts_are_refused():
    assert rotations_given("1 0 0 0  0 1 0 0  0 0 1 0", "matrix").matrices[0].tolist() == np.eye(3).tolist()
    with pytest.raises(convrot.ConvrotError, match=r"could be the nine elements.*; or t, and then"):
        rotations_given("1 0 0  0 1 0  0 0 1  1 0 0", "matrix")
    with pytest.raises(convrot.ConvrotError, match="never guessed"):
        rotations_given("1 0 0  0 1 0  0 0 1")


def test_a_ttt_that_could_be_a_transposed_matrix_is_read_once_it_is_named():
    numbers = "0 1 0 0  -1 0 0 0  0 0 1 0  5 6 7 1"
    with pytest.raises(convrot.ConvrotError, match="write TTT before it"):
        rotations_given(numbers, "matrix")
    assert rotations_given(f"TTT {numbers}").shifts.tolist() == [[6, -5, 7]]


def test_an_array_or_pasted_lines_may_hold_several_rotations():
    angles = [[30, 40, 50], [1, 2, 3]]
    for given in (angles, "30 40 50\n1 2 3", "name alpha beta gamma\na 30 40 50\nb 1 2 3\n"):
        assert rotations_given(given, "ccp4").values.tolist() == angles
    motions = np.array([printed.wide(*random_motion(seed)) for seed in range(3)])
    np.testing.assert_array_equal(rotations_given(motions).shifts, motions[:, :, 3])


def test_a_lent_convention_serves_only_numbers_that_name_none():
    r, t = random_motion(0)
    for text in ("30 40 50", "gamma=50 alpha=30 beta=40", "30 40 50\n1 2 3\n4 5 6\n7 8 9"):
        found = rotations_given(text, default_convention="ccp4")
        assert found.uses_default_convention and found.values[0].tolist() == [30, 40, 50]
        with pytest.raises(NoConvention):
            rotations_given(text)
    for text in (printed.tm_align(r, t), printed.row(printed.wide(r, t))):
        found, _ = read(text, default_convention="ccp4")
        assert not found.uses_default_convention and np.allclose(found.matrices[0], r, atol=1e-5)
    assert np.allclose(read([*r.T.ravel(), *t], default_convention="o-matrix")[0].matrices[0], r)
