"""convrot_demo with frames, as a real PyMOL movie; and the same numbers read in two conventions."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from convrot_plugin.form.display import Display
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State
from support.live import this_host
from support.oracle import built, ccp4, turned

MOVIE, LABELS = "convrot.movie.prot", "convrot.movie.labels"


def labels_in(cmd, state):
    found = []
    cmd.iterate_state(state, LABELS, "found.append(label)", space={"found": found})
    return " ".join(found)


def test_the_demo_becomes_a_movie_of_its_steps_and_the_model_stays(cmd, console, protein):
    assert "Made a movie of 7 frames" in console("convrot_demo 30 40 50, ccp4, prot, frames=7")
    assert cmd.count_frames() == 7 and "prot" not in cmd.get_names(enabled_only=1)
    for state, angles in ((1, (0, 0, 0)), (3, (30, 0, 0)), (4, (30, 20, 0)), (7, (30, 40, 50))):
        np.testing.assert_allclose(cmd.get_coords(MOVIE, state), turned(protein, rotation=ccp4(*angles)), atol=1e-3)
    assert cmd.count_states("convrot.movie.steps") == 7
    assert "β 40°" in labels_in(cmd, 4) and "γ" not in labels_in(cmd, 4) and "γ 50°" in labels_in(cmd, 7)
    cmd.frame(5)
    assert cmd.get_pdbstr("all").count("\nATOM") == cmd.get_pdbstr("prot").count("\nATOM")
    cmd.convrot_clear()
    assert cmd.get_names("all", enabled_only=1) == ["prot"] and not cmd.get_movie_length() and cmd.get_state() == 1
    np.testing.assert_array_equal(cmd.get_coords("prot"), protein)


@pytest.mark.parametrize("how", ["mpng", "output"])
def test_each_frame_is_written_with_its_arrows(cmd, tmp_path, how):
    cmd.viewport(80, 60)
    cmd.convrot_demo("30 40 50", "ccp4", frames=3, output=tmp_path / "f" if how == "output" else None)
    if how == "mpng":
        cmd.mpng(str(tmp_path / "f"), mode=2)
    assert len({(tmp_path / f"f000{n}.png").read_bytes() for n in (1, 2, 3)}) == 3


@pytest.mark.parametrize("matrix_mode", [0, 1])
def test_a_hinge_moves_its_part_along_the_screw_and_the_rest_stays(cmd, protein, matrix_mode):
    cmd.set("matrix_mode", matrix_mode)
    cmd.rotate("x", 25, object="prot", camera=0)
    cmd.transform_object("prot", [0, -1, 0, 3, 1, 0, 0, 2, 0, 0, 1, 1, 0, 0, 0, 1], homogenous=1)
    lid, rest = "chain D and resi 20-60", "not (chain D and resi 20-60)"
    before = {part: cmd.get_coords(f"prot and {part}") for part in (lid, rest)}
    cmd.convrot_demo("60", selection=f"prot and {lid}", axis="1 2 0 to 1 2 5", frames=4)
    for state in range(4):
        expected = turned(before[lid], (1, 2, 0), rotation=ccp4(20 * state, 0, 0))
        np.testing.assert_allclose(cmd.get_coords(f"{MOVIE} and {lid}", state + 1), expected, atol=1e-3)
        np.testing.assert_allclose(cmd.get_coords(f"{MOVIE} and {rest}", state + 1), before[rest], atol=1e-3)
    assert "40.0°" in labels_in(cmd, 3)


def test_a_motion_with_a_shift_ends_where_rotate_puts_the_model(cmd, protein):
    cmd.convrot_demo("70 20 -35", "ccp4", "prot", shift="12 -40 7.5", frames=3)
    np.testing.assert_allclose(cmd.get_coords(MOVIE, 3), protein @ ccp4(70, 20, -35).T + (12, -40, 7.5), atol=1e-3)
    cmd.convrot_rotate("prot", "1 2 3", "ccp4", show=0)
    assert cmd.get_names("all", enabled_only=1) == ["prot"] and not cmd.get_movie_length()


def test_a_timeline_of_the_users_is_left_alone(cmd, console, protein):
    cmd.mset("1 x5")
    assert "mset 1 -3" in console("convrot_demo 30 40 50, ccp4, prot, frames=3")
    cmd.convrot_clear()
    assert cmd.get_movie_length() == 5


def test_a_movie_of_a_trajectorys_state_has_its_own_length_and_gives_that_state_back(cmd, protein):
    for state in range(2, 9):
        cmd.load_coordset(cmd.get_coordset("prot") + state, "prot", state)
    cmd.frame(6)
    cmd.convrot_demo("90", selection="prot", axis="z", frames=3)
    np.testing.assert_allclose(cmd.get_coords(MOVIE, 1), protein + 6, atol=1e-3)
    assert cmd.count_frames() == 3
    cmd.convrot_demo("90", selection="prot", axis="z", frames=4)  # while the first movie has PyMOL in state 1
    np.testing.assert_allclose(cmd.get_coords(MOVIE, 4), turned(protein + 6, rotation=ccp4(90, 0, 0)), atol=1e-3)
    cmd.convrot_clear()
    assert cmd.get_state() == 6


def test_a_saved_session_keeps_the_movie_and_its_labels(cmd, protein, tmp_path):
    cmd.convrot_demo("30 40 50", "ccp4", "prot", frames=7)
    cmd.save(str(tmp_path / "talk.pse"))
    cmd.reinitialize()
    cmd.load(str(tmp_path / "talk.pse"))
    assert cmd.count_frames() == 7 and "β 40°" in labels_in(cmd, 4)
    cmd.convrot_clear()
    assert cmd.get_names("all") == ["prot"] and not cmd.get_movie_length()


@pytest.mark.parametrize(("other", "meaning"), [("cns", "euler:zxz:system"), ("euler:xyz:fixed", "euler:xyz:fixed")])
def test_the_same_numbers_in_two_conventions_stand_side_by_side_with_the_angle(cmd, console, protein, other, meaning):
    readings = ccp4(30, 40, 50), built(meaning, (30, 40, 50))
    angle = np.degrees(Rotation.from_matrix(readings[0] @ readings[1].T).magnitude())
    assert f"{angle:.1f}° apart" in console(f"convrot_demo 30 40 50, ccp4, prot, misread={other}")
    for side, rotation in enumerate(readings, 1):
        shown = cmd.get_coords(f"convrot.preview{side}_model.prot")
        np.testing.assert_allclose(shown - shown.mean(axis=0), (protein - protein.mean(axis=0)) @ rotation.T, atol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("30 40 50, ccp4, frames=1", "frames"),
        ("30 40 50, ccp4, output=lid", "frames"),
        ("30 40 50, ccp4, frames=3, output=lid.mp4", "PNG"),
        ("30 40 50, ccp4, frames=3, output=no/such/folder/lid", "no/such"),
        ("30 40 50, ccp4, misread=quaternion", "takes 4 numbers"),
        ("30 40 50, ccp4, misread=cns, compare=cns", "one of them"),
        ("30 40 50, ccp4, frames=3, shift=1 2 3, compare=cns", "plain rotation"),
        ("0, axis=z, frames=3", "nothing to film"),
        ("measured, frames=3", "convrot_measure first"),
    ],
)
def test_a_refusal_leaves_nothing_behind(cmd, console, protein, arguments, words):
    assert words in console(f"convrot_demo {arguments}")
    assert cmd.get_names("all") == ["prot"] and not cmd.get_movie_length()


def test_the_last_measurement_is_filmed_without_the_other_conformation_in_the_way(cmd, protein):
    cmd.create("other", "prot")
    cmd.load_coords(turned(cmd.get_coords("other and chain E"), rotation=ccp4(40, 0, 0)), "other and chain E")
    cmd.convrot_measure("prot and chain E", "other and chain E", hold="D")
    cmd.convrot_demo("measured", frames=3)
    np.testing.assert_allclose(cmd.get_coords(MOVIE, 3), cmd.get_coords("other"), atol=0.01)
    assert not {"prot", "other"} & set(cmd.get_names(enabled_only=1))
    cmd.convrot_clear()
    assert cmd.get_names("all", enabled_only=1) == ["prot", "other"]


def test_frames_that_are_left_from_a_longer_movie_are_pointed_out(cmd, console, tmp_path):
    cmd.viewport(40, 30)
    (tmp_path / "f0003.png").write_bytes(b"old")
    assert "f0003.png and any later" in console(f"convrot_demo 30 40 50, ccp4, frames=2, output={tmp_path}/f")
    assert (tmp_path / "f0003.png").read_bytes() == b"old"


@pytest.mark.parametrize("angles", [(0, 30, 60, 30), (0, 30, 60, 60, 30)])
def test_a_movie_can_go_there_and_back(cmd, protein, angles):
    cmd.convrot_demo("60", selection="prot", axis="z", frames=len(angles), back=1)
    assert cmd.count_frames() == len(angles)
    for state, angle in enumerate(angles, 1):
        np.testing.assert_allclose(cmd.get_coords(MOVIE, state), turned(protein, rotation=ccp4(angle, 0, 0)), atol=1e-3)


def test_resume_makes_the_movie_again_once_it_has_been_cleared(cmd, protein):
    state = State(this_host().session)
    movie = Form(state, Display(state)).pages["Learn"].movie
    movie.frames.edit("4")
    movie.pause.edit()
    frames = state.viewer.movie_length()
    cmd.convrot_clear()
    assert frames >= 4 and not state.viewer.movie_length()
    movie.pause.edit()
    assert state.viewer.movie_length() == frames
