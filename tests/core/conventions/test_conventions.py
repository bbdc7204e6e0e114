import itertools
import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import convrot
from convrot.conventions.names import PLAIN, built_names
from convrot.conventions.programs import PROGRAMS
from support.data import shared
from support.oracle import ALL_312, EULER, built, ccp4, degrees_apart, random_rotations

OTHERS = [*PLAIN, *(program.name for program in PROGRAMS)]
RANDOM = np.random.default_rng(1).uniform(-360, 360, (300, 3))
GRID = np.array(list(itertools.product(range(-180, 181, 15), range(-180, 181, 15), range(-180, 181, 15))), float)
OFFSETS = np.concatenate([[0], np.logspace(-16, -3, 40), -np.logspace(-16, -3, 40)])


def beside_singularities():
    """Each of the second Euler angle, ζ and κ at and beside each multiple of 90°; then ζ and κ together."""
    near = (np.arange(-180, 181, 90)[:, None] + OFFSETS).ravel()
    blocks = np.random.default_rng(2).uniform(-180, 180, (4, len(near), 3))
    for column in range(3):
        blocks[column, :, column] = near
    blocks[3, :, 0], blocks[3, :, 2] = near, np.random.default_rng(3).permutation(near)
    return blocks.reshape(-1, 3)


SINGULAR = beside_singularities()


def round_trip_error(matrices, name):
    return np.abs(convrot.to_matrix(convrot.from_matrix(matrices, name), name) - matrices).max()


def test_there_are_312_built_conventions():
    assert {convrot.convention(name).name for name in ALL_312} == set(built_names())
    assert len(set(built_names())) == 312


@pytest.mark.parametrize("name", ALL_312)
def test_convention_follows_the_equations_both_ways(name):
    values = np.vstack([RANDOM, GRID, SINGULAR])
    expected = built(name, values)
    assert np.abs(convrot.to_matrix(values, name) - expected).max() < 1e-14
    found = convrot.from_matrix(expected, name)
    assert np.abs(convrot.to_matrix(found, name) - expected).max() < 1e-14
    assert np.abs(built(name, found) - expected).max() < 1e-14
    assert np.abs(built(name, convrot.convention(name).equivalent(found[:600])) - expected[:600]).max() < 1e-14

    axes = name.split(":")[1]
    wrapped = found[:, [1]] if name.startswith("polar") else found[:, [0, 2]]
    bounded = found[:, [0, 2]] if name.startswith("polar") else found[:, 1] + (0 if axes[0] == axes[2] else 90)
    assert np.all((wrapped > -180) & (wrapped <= 180))
    assert np.all((bounded >= 0) & (bounded <= 180))
    assert not np.signbit(found[found == 0]).any()


@pytest.mark.parametrize("name", [name for name in EULER if name.endswith("+++")])
def test_euler_angles_agree_with_scipy(name):
    _, axes, frame, _ = name.split(":")
    rotation = Rotation.from_euler(axes if frame == "fixed" else axes.upper(), RANDOM, degrees=True)
    expected = (rotation.inv() if frame == "system" else rotation).as_matrix()
    np.testing.assert_allclose(convrot.to_matrix(RANDOM, name), expected, atol=1e-14)


def test_single_turn_forms_agree_with_scipy():
    matrices = random_rotations(500)
    rotation = Rotation.from_matrix(matrices)
    quaternions = rotation.as_quat() * np.sign(rotation.as_quat()[:, 3:])
    vectors = np.degrees(rotation.as_rotvec())
    kappa = np.linalg.norm(vectors, axis=1, keepdims=True)
    for name, expected in {
        "quaternion:xyzw": quaternions,
        "quaternion": quaternions[:, [3, 0, 1, 2]],
        "rotvec": vectors,
        "cosines": np.hstack([vectors / kappa, kappa]),
        "cryosparc": -rotation.as_rotvec(),
        "o-matrix": matrices.swapaxes(1, 2).reshape(-1, 9),
    }.items():
        np.testing.assert_allclose(convrot.from_matrix(matrices, name), expected, atol=1e-11, err_msg=name)


@pytest.mark.parametrize("name", OTHERS)
def test_round_trip_and_second_solution_of_every_other_form(name):
    matrices = np.vstack(
        [built(family, np.vstack([RANDOM, GRID, SINGULAR])) for family in ("euler:zxz:fixed", "polar:zx")]
    )
    assert round_trip_error(matrices, name) < 1e-14
    second = convrot.convention(name).equivalent(convrot.from_matrix(matrices, name))
    assert np.abs(convrot.to_matrix(second, name) - matrices).max() < 1e-14


ANGLE = st.one_of(
    st.floats(-720, 720),
    st.builds(lambda quarter, offset: 90 * quarter + offset, st.integers(-4, 4), st.floats(-1e-3, 1e-3)),
)


@given(st.sampled_from(ALL_312), st.sampled_from(ALL_312 + OTHERS), st.tuples(ANGLE, ANGLE, ANGLE))
def test_any_single_rotation_survives_any_convention(source, target, values):
    matrix = built(source, values)
    assert round_trip_error(matrix, target) < 1e-14
    alone, in_a_block = convrot.from_matrix(matrix, target), convrot.from_matrix([matrix, matrix], target)[1]
    np.testing.assert_allclose(alone, in_a_block, atol=1e-12)


def test_every_recorded_rotation_agrees_in_all_its_forms():
    vectors = json.loads(shared("vectors.json").read_text())
    assert len(vectors) == 81
    for vector in vectors:
        matrices = [convrot.to_matrix(values, name) for name, values in vector["forms"].items()]
        for first, second in itertools.combinations(matrices, 2):
            assert degrees_apart(first, second) <= vector["tolerance_deg"], vector["id"]


@pytest.mark.parametrize(
    ("values", "source", "target", "expected"),
    [
        ([30, 40, 50], "ccp4", "polar:zx", [29.520152, 80, 87.916414]),
        ([30, 40, 50], "CCP4", "cns", [220, 40, 60]),
        ([30, 40, 50], "ccp4", "lattman", [280, 40, 160]),
        ([30, 40, 50], "ccp4", "quaternion", [0.719846, 0.059391, 0.336824, 0.604023]),
        ([300, 40, 200], "cns", "lattman", [500, 40, 100]),
        ([-30, 40, -50], "ccp4", "phaser", [330, 40, 310]),
        ([90, 60, 30], "relion", "dynamo", [-60, 60, 180]),
        ([20, 0, 30], "ccp4", "ccp4", [50, 0, 0]),
        ([20, 180, 30], "ccp4", "ccp4", [-10, 180, 0]),
        ([20, 90, 30], "euler:xyz:fixed", "euler:xyz:fixed", [-10, 90, 0]),
        ([0, 0, 0], "ccp4", "cosines", [0, 0, 1, 0]),
        ([0, 0, 0], "ccp4", "polar:yx:-", [0, 0, 0]),
        ([0, 0, -90], "ccp4", "polar:zx", [180, 0, 90]),
        ([360, 0, 0], "ccp4", "phaser", [0, 0, 0]),
        ([0, 0, 0, 0], "cosines", "rotvec", [0, 0, 0]),
        ([0, 0, 5, 90], "cosines", "ccp4", [90, 0, 0]),
        ([-2, 0, 0, -2], "quaternion", "cosines", [0, 0, 1, 90]),
    ],
)
def test_known_answer(values, source, target, expected):
    np.testing.assert_allclose(convrot.convert(values, source, target), expected, atol=1e-6)


def test_half_turn_keeps_the_relative_signs_of_its_axis_and_always_has_one_sign():
    half = 0.5**0.5
    for values, name in [
        ([[0, 1, 0], [1, 0, 0], [0, 0, -1]], "matrix"),
        ([-1, -1, 0, 180], "cosines"),
        ([1, 1, 0, -180], "cosines"),
        ([0, 180, 90], "ccp4"),
        ([90, -135, 180], "polar:zx"),
    ]:
        np.testing.assert_allclose(convrot.convert(values, name, "cosines"), [half, half, 0, 180], atol=1e-13)
    np.testing.assert_allclose(
        convrot.convert([-1, 1, 0, 180], "cosines", "cosines"), [half, -half, 0, 180], atol=1e-13
    )


@pytest.mark.parametrize("name", EULER)
def test_gimbal_lock_zeroes_the_third_angle_and_says_what_is_determined(name):
    axes = name.split(":")[1]
    for second in (0, 180) if axes[0] == axes[2] else (90, -90):
        first, _, third = convrot.convert([20, second, 30], name, name)
        sign = "+" if first == pytest.approx(50) else "-"
        assert (first, third) == (pytest.approx(50 if sign == "+" else -10), 0)
        assert f"κ1 {sign} κ3" in convrot.convention(name).form.singularity([20, second, 30])


def test_radians_apply_to_angles_only_and_cryosparc_is_always_in_radians():
    np.testing.assert_allclose(
        convrot.convert([np.pi / 2, 0, 0], "ccp4", "cosines", degrees=False), [0, 0, 1, np.pi / 2]
    )
    np.testing.assert_allclose(convrot.convert([0, 0, 1], "rotvec", "cryosparc", degrees=False), [0, 0, -1])
    np.testing.assert_allclose(convrot.convert([0, 0, 1], "cryosparc", "rotvec"), [0, 0, -np.degrees(1)])


def test_shapes_are_kept_and_arguments_are_untouched():
    values = RANDOM.reshape(10, 30, 3).astype(np.float32)
    values.flags.writeable = False
    assert convrot.convert(values, "ccp4", "matrix").shape == (10, 30, 9)
    assert convrot.to_matrix(values, "ccp4", degrees=False).dtype == np.float64
    assert convrot.from_matrix(np.empty((0, 3, 3)), "cosines").shape == (0, 4)
    assert convrot.convert([[1, 2, 3]], "ccp4", "quaternion").shape == (1, 4)


@pytest.mark.parametrize("digits", [2, 3, 5])
def test_a_printed_matrix_gives_the_nearest_rotation(digits):
    printed = random_rotations(200).round(digits)
    u, _, vt = np.linalg.svd(printed)
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        np.testing.assert_allclose(convrot.to_matrix(printed, "matrix"), u @ vt, atol=1e-14)
    assert bool(notes) == (digits < 5)


@pytest.mark.parametrize(
    ("values", "name", "message"),
    [
        (np.diag([1, 1, -1]), "matrix", "mirror"),
        ([[0, -1, 0], [1, -1, 0], [0, 0, 1]], "matrix", "not a rotation.*off the identity"),
        (ccp4(1, 2, 3) * 1.02, "matrix", "not a rotation"),
        ([1, 2], "ccp4", r"ccp4 takes 3 values \(α β γ\), found 2"),
        ([1, np.nan, 3], "ccp4", "β is nan"),
        ([[1, 2, 3]] * 9000 + [[1, 2, np.inf]], "ccp4", "rotation 9001: γ is inf"),
        ([1e300, 0, 0], "ccp4", "finite numbers"),
        (["a", 2, 3], "ccp4", "real numbers"),
        ([1j, 2, 3], "ccp4", "real numbers"),
        ([[1, 2, 3], [1, 2]], "ccp4", "equal length"),
        (None, "ccp4", "real numbers"),
        ([0, 0, 0, 0], "quaternion", "zero length"),
        ([0, 0, 0, 10], "cosines", "zero length"),
        ([1, 2, 3], "euler:zyz", "needs a frame: euler:zyz:moving"),
        ([1, 2, 3], "euler:zzy:fixed", "needs axes"),
        ([1, 2, 3], "euler:zyz:fixed:+-", "one . or - per angle"),
        ([1, 2, 3], "polar", "zenith"),
        ([1, 2, 3], "polar:zx:moving", "polar:zx:system"),
        ([1, 2, 3], "relon", "did you mean relion"),
        ([1, 2, 3], None, "never guessed"),
    ],
)
def test_bad_input_is_refused_in_one_line(values, name, message):
    with pytest.raises(convrot.ConvrotError, match=message) as refusal:
        convrot.to_matrix(values, name)
    assert "\n" not in str(refusal.value)
