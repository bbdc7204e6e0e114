"""`apply --frames`: a motion as many models along its screw axis."""

import gemmi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from convrot.cli import main
from support.data import ANISOTROPIC_PDB
from support.models import pdb_atom
from support.oracle import ccp4

POINTS = np.random.default_rng(3).uniform(-20, 20, (8, 3)).round(3)


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = (
        pdb_atom(number=n, x=x).replace("   2.000   3.000", f"{y:8.3f}{z:8.3f}")
        for n, (x, y, z) in enumerate(POINTS, 1)
    )
    (tmp_path / "in.pdb").write_text("".join(lines))


def frames_in(path):
    return np.array([[site.atom.pos.tolist() for site in each.all()] for each in gemmi.read_structure(path)])


@pytest.mark.parametrize("output", ["movie.pdb", "movie.cif"])
def test_frames_run_from_the_model_to_its_moved_place_in_equal_rigid_steps(output):
    convrot.apply("in.pdb", "70 20 -35", "ccp4", output, shift=(12, -40, 7.5), frames=7)
    frames = frames_in(output)
    np.testing.assert_allclose(frames[[0, -1]], [POINTS, POINTS @ ccp4(70, 20, -35).T + (12, -40, 7.5)], atol=2e-3)
    step = Rotation.from_rotvec(Rotation.from_matrix(ccp4(70, 20, -35)).as_rotvec() / 6)
    shifts = frames[1:] - step.apply(frames[:-1].reshape(-1, 3)).reshape(6, -1, 3)
    assert np.ptp(shifts.reshape(-1, 3), axis=0).max() < 5e-3


@pytest.mark.parametrize(("angle", "inverse", "turned"), [(360, False, 360), (-270, False, -270), (270, True, -270)])
def test_a_turn_about_a_named_axis_goes_the_whole_way_round(angle, inverse, turned):
    convrot.apply("in.pdb", angle, output="movie.pdb", axis="1 2 0 to 1 2 5", inverse=inverse, frames=5)
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, turned, 5), (0, 0, 1)), degrees=True)
    expected = [turn.apply(POINTS - (1, 2, 0)) + np.array([1, 2, 0]) for turn in turns]
    np.testing.assert_allclose(frames_in("movie.pdb"), expected, atol=2e-3)


def test_only_the_named_part_moves():
    assert main(["apply", "in.pdb:A/6-8", "90", "--axis", "z", "--frames", "3", "-o", "movie.pdb"]) == 0
    frames = frames_in("movie.pdb")
    np.testing.assert_allclose(frames[:, :5], [POINTS[:5]] * 3)
    np.testing.assert_allclose(frames[1, 5:], POINTS[5:] @ ccp4(45, 0, 0).T, atol=2e-3)


@pytest.mark.parametrize("part", ["", ":A"])
def test_anisou_turns_in_every_frame(tmp_path, part):
    (tmp_path / "in.pdb").write_text(ANISOTROPIC_PDB)
    convrot.apply(f"in.pdb{part}", 80, output="movie.pdb", axis="z", frames=3)
    first, middle, _ = (
        np.array(next(iter(each.all())).atom.aniso.as_mat33().tolist()) for each in gemmi.read_structure("movie.pdb")
    )
    assert first.any()
    np.testing.assert_allclose(middle, ccp4(40, 0, 0) @ first @ ccp4(40, 0, 0).T, atol=2e-4)


@pytest.mark.parametrize(
    ("model_name", "output", "frames", "words"),
    [
        ("in.pdb", "movie.pdb", 1, "frames"),
        ("in.pdb", "movie.pdb", "2.5", "frames"),
        ("in.pdb", "in.pdb", 5, "input"),
        ("in.pdb:A/1-2", "movie.pdb", None, "only a movie"),
        ("in.pdb:B", "movie.pdb", 5, "no chain B"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, model_name, output, frames, words):
    with pytest.raises(convrot.ConvrotError, match=words):
        convrot.apply(model_name, "30 40 50", "ccp4", output, frames=frames)
    assert len(list(tmp_path.iterdir())) == 1 and frames_in("in.pdb").shape == (1, 8, 3)
