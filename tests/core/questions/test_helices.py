"""Helices, fibrils and principal axes."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from convrot import ConvrotError
from support.data import pdb_coordinates, shared
from support.made_shapes import globule, helix, in_random_frame, write_mmcif

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")


def flat_subunit(rng):
    """A chain that lies in one plane, as in an amyloid fibril."""
    headings = np.cumsum(rng.normal(0, 0.5, 50))
    path = np.cumsum(3.4 * np.column_stack([np.cos(headings), np.sin(headings), 0 * headings]), axis=0)
    return path - path.mean(axis=0) + (25, 0, 0)


@pytest.mark.parametrize(
    ("name", "orders", "twist", "rise"),
    [
        ("actin_like", [1], -166.7, 27.5),
        ("fibril_c1_5", [1], -1.2, 4.8),
        ("fibril_21_10", [1], 179.4, 2.4),
        ("fibril_c2_6", [2, 1], -1.2, 4.8),
    ],
)
def test_filaments_and_fibrils_give_their_twist_and_rise(shell, name, orders, twist, rise):
    rows = json.loads(shell("axis --format json", shared(f"../faults/shapes/{name}.pdb"))[1])
    assert [row["order"] for row in rows] == orders
    assert (rows[-1]["twist"], rows[-1]["rise"]) == pytest.approx((twist, rise), abs=0.05)
    assert np.dot(rows[-1]["direction"], (0.3937, -0.0715, 0.9164)) > 0.999


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[] if n < 4 else [pytest.mark.slow]) for n in range(48)])
def test_made_helices_give_their_twist_and_rise_in_any_frame_and_order(tmp_path, seed):
    rng = np.random.default_rng(seed)
    order, layers = (1, 1, 2, 3)[seed % 4], int(rng.integers(4, 12))
    if seed % 3:
        subunit = globule(60, rng) + np.array([rng.uniform(25, 60), 0, 0])
        twist, rise = rng.choice([-1, 1]) * rng.uniform(20, 175 / order), rng.uniform(1.5, 30)
    else:
        subunit, twist, rise = flat_subunit(rng), rng.choice([-1, 1]) * rng.uniform(0.8, 5), 4.75
    chains = rng.permutation(in_random_frame(helix(subunit, twist, rise, layers, order), rng, 0.2))
    *others, found = convrot.axis(write_mmcif(tmp_path / "helix.cif", chains))
    assert [each.order for each in others] == ([order] if order > 1 else [])
    assert (found.twist, found.rise) == pytest.approx((twist, rise), abs=0.2)


def test_a_filament_that_lacks_a_subunit_is_still_a_helix():
    (found,) = convrot.axis(f"{shared('../faults/shapes/actin_like.pdb')}:A,B,C,E,F")
    assert (found.twist, found.rise) == pytest.approx((-166.7, 27.5), abs=0.05)


def test_the_mirror_image_of_a_helix_has_the_other_hand(tmp_path):
    chains = helix(globule(40, np.random.default_rng(0)) + np.array([30, 0, 0]), 22.03, 1.41, 49)
    for mirror, hand in ((1, 22.03), (-1, -22.03)):
        (found,) = convrot.axis(write_mmcif(tmp_path / "rod.cif", chains * (1, mirror, 1)))
        assert (found.twist, found.rise) == pytest.approx((hand, 1.41), abs=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_chains_that_lie_anyhow_or_step_unevenly_are_no_helix(tmp_path, seed):
    rng = np.random.default_rng(seed)
    subunit = globule(40, rng) + np.array([30, 0, 0])
    uneven = helix(subunit, 50, 9, 20)[[0, 1, 4, 9, 11]]
    chains = [in_random_frame(subunit, rng) for _ in range(2 + seed)] if seed else uneven
    with pytest.raises(ConvrotError, match="no symmetry"):
        convrot.axis(write_mmcif(tmp_path / "heap.cif", chains))


def test_principal_axes_are_those_of_the_box_and_onto_lays_the_longest_there(shell, tmp_path):
    rng = np.random.default_rng(1)
    box = np.mgrid[-30:30:7j, -12:12:5j, -4:4:3j].reshape(3, -1).T
    turn = Rotation.random(random_state=rng).as_matrix()
    path = write_mmcif(tmp_path / "box.cif", [box @ turn.T + (5, 6, 7)])
    axes = convrot.axis(path, principal=True)
    np.testing.assert_allclose(np.abs([each.direction for each in axes] @ turn), np.eye(3), atol=1e-4)
    np.testing.assert_allclose([each.length for each in axes], [60, 24, 8], atol=0.01)
    assert np.linalg.det([each.direction for each in axes]) == pytest.approx(1)
    assert shell(f"axis {path} --principal --onto z -o {tmp_path / 'out.pdb'}")[0] == 0
    np.testing.assert_allclose(pdb_coordinates((tmp_path / "out.pdb").read_text()).max(axis=0), [12, 4, 30], atol=0.01)


def test_principal_axes_that_cannot_be_told_apart_get_a_note(shell):
    assert "poorly defined" in shell("axis --principal", shared("../faults/c3.pdb"))[2]


@pytest.mark.parametrize(("twist", "rise", "count"), [(60, 0.3, 6), (-10, 0.2, 30)])
def test_a_flat_spiral_gives_the_step_to_the_next_subunit_and_no_multiple_of_it(tmp_path, twist, rise, count):
    rng = np.random.default_rng(3)
    chains = helix(globule(40, rng) + np.array([5.0 * count, 0, 0]), twist, rise, count)
    (found,) = convrot.axis(write_mmcif(tmp_path / "spiral.cif", rng.permutation(in_random_frame(chains, rng))))
    assert (found.twist, found.rise) == pytest.approx((twist, rise), abs=0.01)
