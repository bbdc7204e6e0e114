import numpy as np
import pytest

import convrot
from convrot.motion import Motion
from convrot.text.typed import parse_rotation
from support.oracle import ccp4, random_rotations

CCP4, MATRIX = convrot.convention("ccp4"), convrot.convention("matrix")


@pytest.mark.parametrize(
    "text",
    [
        "30.5 -40 50", "30.5,-40,50", "[30.5, -40, 50]", "(30.5°, −40°, 50º)", "30,5 -40 50", "30,5;-40;50",
        "\t3.05e1\u00a0–40\n+50. ", "α 30.50  β -40.00  γ 50.00", "gamma=50, Alpha=30.5, beta=-40",
        [30.5, -40, 50], ("30.5", "-40", "50"),
    ],
)  # fmt: skip
def test_numbers_are_taken_as_people_type_them(text):
    assert parse_rotation(text, CCP4).values.tolist() == [30.5, -40, 50]


@pytest.mark.parametrize(
    "text",
    [
        "30 40",
        "30,5 40",
        "30 40 50 60",
        "30 forty 50",
        "nan 1 2",
        "1e999 1 2",
        "1_0 2 3",
        "",
        "a 1 b 2 c 3",
        "__import__('os')",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(convrot.ConvrotError, match="ccp4 takes 3 values"):
        parse_rotation(text, CCP4)


@pytest.mark.parametrize(
    "text", ["[[0,-1,0,5],[1,0,0,6],[0,0,1,7]]", "0 -1 0 5\n1 0 0 6\n0 0 1 7\n0 0 0 1", "0,-1,0,5 1,0,0,6 0,0,1,7"]
)
def test_a_wide_matrix_brings_its_shift(text):
    typed = parse_rotation(text, MATRIX)
    np.testing.assert_allclose(typed.rotation, ccp4(90, 0, 0), atol=1e-15)
    assert typed.shift.tolist() == [5, 6, 7]


def test_a_transposed_4_by_4_matrix_is_refused():
    with pytest.raises(convrot.ConvrotError, match="transposed"):
        parse_rotation("0 1 0 0  -1 0 0 0  0 0 1 0  5 6 7 1", MATRIX)


def test_nine_elements_and_then_a_shift_are_told_from_a_3_by_4_matrix():
    with pytest.warns(convrot.ConvrotWarning, match="nine elements of R, and then t"):
        assert parse_rotation("0 -1 0  1 0 0  0 0 1  5 6 7", MATRIX).shift.tolist() == [5, 6, 7]


def test_an_angle_typed_before_its_axis_gets_a_note():
    with pytest.warns(convrot.ConvrotWarning, match="is 90, far outside"):
        parse_rotation("90 0 0 1", convrot.convention("cosines"))


def test_the_screw_axis_only_slides():
    for rotation in [*random_rotations(20), ccp4(180, 0, 0), np.eye(3)]:
        motion = Motion(rotation, np.array([3.0, -4.0, 12.0]))
        screw = motion.screw(np.array([1.0, 2.0, 3.0]))
        np.testing.assert_allclose(motion.apply(screw.point), screw.point + screw.slide * screw.direction, atol=1e-9)
