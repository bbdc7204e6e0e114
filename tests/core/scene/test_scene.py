"""What is drawn is what happens."""

from itertools import combinations

import numpy as np
import pytest

import convrot
from convrot.conventions.names import PLAIN
from convrot.conventions.programs import PROGRAMS
from convrot.scene.camera import clearest_view, half_size, spread_labels
from convrot.scene.rotation import describe_step, pose_after, rotation_scene, steps_so_far
from convrot.scene.shapes import RED, STEP_COLOURS, Label, Line
from convrot.text.typed import parse_rotation
from support.oracle import ALL_312, built, random_rotations

VALUES = (25, 65, -110)
CENTRE = np.array([5.0, -3.0, 8.0])


def about(axis, degrees):
    cross = np.cross(np.eye(3), axis)
    return np.eye(3) + np.sin(np.radians(degrees)) * cross + (1 - np.cos(np.radians(degrees))) * cross @ cross


def drawn_turn(scene, colour):
    """Read off the picture: the direction of the straight arrow, and the angle of the arc around it."""
    arrow, arc = [
        s.points for part in scene.parts.values() for s in part if isinstance(s, Line) and s.head and s.colour == colour
    ]
    axis = (arrow[-1] - CENTRE) / np.linalg.norm(arrow[-1] - CENTRE)
    spokes = arc - CENTRE - np.outer((arc - CENTRE) @ axis, axis)
    steps = np.arctan2(np.cross(spokes[:-1], spokes[1:]) @ axis, (spokes[:-1] * spokes[1:]).sum(axis=1))
    return about(axis, np.degrees(steps.sum()))


@pytest.mark.parametrize("name", ALL_312)
def test_each_step_turns_about_its_arrow_and_the_demo_ends_at_the_matrix(name):
    rotation = parse_rotation(VALUES, convrot.convention(name))
    poses = [pose_after(steps_so_far(rotation, n)) for n in range(4)]
    np.testing.assert_allclose(poses[3].frame.T @ poses[3].object, built(name, VALUES), atol=1e-12)
    moving, still = zip(*(pose[::-1] if "system" in name else pose for pose in poses))
    np.testing.assert_array_equal(still, [np.eye(3)] * 4)
    for n, colour in enumerate(STEP_COLOURS if name.startswith("euler") else (None, None, RED)):
        turn = np.eye(3) if colour is None else drawn_turn(rotation_scene(rotation, CENTRE, 10, n + 1), colour)
        np.testing.assert_allclose(turn @ moving[n], moving[n + 1], atol=1e-9)
    if name.startswith("euler"):
        np.testing.assert_allclose(
            drawn_turn(rotation_scene(rotation, CENTRE, 10), RED), built(name, VALUES), atol=1e-9
        )


@pytest.mark.parametrize("name", [name for name in ALL_312 if name.startswith("polar")])
def test_the_polar_arcs_run_from_their_axes_to_l_and_its_shadow(name):
    scene = rotation_scene(parse_rotation((25, -65, 110), convrot.convention(name)), CENTRE, 10)
    zeta, eta, l_arrow = [
        (s.points - CENTRE) / 10 for part in ("steps", "l") for s in scene.parts[part] if isinstance(s, Line) and s.head
    ][:3]
    p, h = (np.eye(3)["xyz".index(axis)] for axis in name.split(":")[1])
    shadow = about(p, -65) @ h
    axis = np.cos(np.radians(25)) * p + np.sin(np.radians(25)) * shadow
    np.testing.assert_allclose(
        [zeta[0], zeta[-1], eta[0], eta[-1], l_arrow[-1] / np.linalg.norm(l_arrow[-1])],
        [p, axis, h, shadow, axis],
        atol=1e-12,
    )


@pytest.mark.parametrize("name", [*PLAIN, *(program.name for program in PROGRAMS)])
def test_the_steps_of_every_other_convention_end_at_its_matrix(name):
    for matrix in (*random_rotations(3), np.eye(3), np.diag([1.0, -1, -1])):
        rotation = parse_rotation(convrot.from_matrix(matrix, name), convrot.convention(name))
        pose = pose_after(steps_so_far(rotation))
        np.testing.assert_allclose(pose.frame.T @ pose.object, matrix, atol=1e-12)
        shapes = [shape for part in rotation_scene(rotation, CENTRE, 10).parts.values() for shape in part]
        assert all(np.isfinite(shape[0]).all() for shape in shapes)


@pytest.mark.parametrize("name", [*ALL_312[::11], "matrix", "lattman"])
def test_from_the_demos_view_no_step_points_at_the_user_and_no_labels_overlap(name):
    for matrix in random_rotations(4):
        rotation = parse_rotation(convrot.from_matrix(matrix, name), convrot.convention(name))
        view = clearest_view([rotation_scene(rotation, CENTRE, 10, with_own_axes=True)], CENTRE)
        np.testing.assert_allclose([*(view @ view.T).ravel(), np.linalg.det(view)], [*np.eye(3).ravel(), 1], atol=1e-12)
        assert all(abs(step.axis @ view[2]) < 0.85 for step in steps_so_far(rotation) if step.moves != "axis")
        for progress in (0.3, 1, 2.5, 3):
            scene = rotation_scene(rotation, CENTRE, 10, progress, with_own_axes=True)
            spread_labels(scene, view, 2.0)
            labels = [s for part in scene.parts.values() for s in part if isinstance(s, Label) and s.text]
            for a, b in combinations(labels, 2):
                assert (abs(view[:2] @ (a.position - b.position)) >= np.add(half_size(a, 2), half_size(b, 2))).any()


@pytest.mark.parametrize(
    ("name", "progress", "expected"),
    [
        ("ccp4", 0.5, "Step 1 of 3: the model turns by α 25° about the fixed axis z."),
        ("ccp4", 3, "Step 3 of 3: the model turns by γ -110° about z″, which is the z axis after steps 1 and 2."),
        ("euler:xyz:fixed:+-+", 2, "Step 2 of 3: the model turns backwards by κ2 65° about the fixed axis y."),
        ("cns", 1, "Step 1 of 3: the coordinate system turns by θ1 25° about the fixed axis z. The model stays."),
        ("polar:yx", 1, "Step 1 of 3: the axis ℓ tilts by ζ 25° from y towards x. Nothing turns yet."),
    ],
)
def test_a_sentence_says_what_the_step_under_way_is_doing(name, progress, expected):
    rotation = parse_rotation(VALUES, convrot.convention(name))
    assert describe_step(rotation, steps_so_far(rotation, progress))[1] == expected
