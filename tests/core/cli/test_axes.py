"""Motions and symmetry axes that are found from the atoms."""

import csv
import json
import os
from collections import Counter

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from convrot import ConvrotError, ConvrotWarning
from convrot.questions.symmetry_axes import axis
from support.data import pdb_coordinates, shared
from support.oligomers import chain_shape, dihedral, model_text, ring
from support.oracle import elemental, random_rotations

CHAIN, OTHER = chain_shape(40) + np.array([30, 12, 20]), chain_shape(25, 1) + np.array([45, -10, 8])
(R,), T = random_rotations(1, 5), np.array([40.0, -30.0, 70.0])
Z = R[:, 2] * np.sign(R[np.abs(R[:, 2]).argmax(), 2])


@pytest.fixture
def written(tmp_path):
    def write(chains, kinds=None, name="in.pdb"):
        (tmp_path / name).write_text(model_text([each @ R.T + T for each in chains], kinds))
        return str(tmp_path / name)

    return write


def copies(group, chain=CHAIN):
    return [chain @ each.T for each in group]


def test_measure_pairs_chains_in_the_order_typed(written):
    path = written(copies(ring(3)))
    for order, sense in (("B,C,A", 1), ("C,A,B", -1)):
        found = convrot.measure(f"{path}:A,B,C", f"{path}:{order}").screw
        np.testing.assert_allclose([found.angle, *found.direction], [120, *sense * R[:, 2]], atol=0.01)
    assert convrot.measure(path, path).screw.angle == 0


def test_a_real_ring_onto_itself_is_its_three_fold(shell):
    path = shared("../faults/c3.pdb")
    out = shell(f"measure {path}:A,B,C {path}:B,C,A")[1]
    assert "direction 0.3333 0.6667 0.6667" in out and "angle 120.00°" in out


def test_unrelated_chains_are_not_paired_whatever_the_order(written):
    path = written([CHAIN, OTHER], [0, 1])
    with pytest.warns(ConvrotWarning, match="not paired in the order typed"):
        assert convrot.measure(f"{path}:A,B", f"{path}:B,A").rmsd < 0.001


@pytest.mark.parametrize("part", ["A/21-40", "A:21-40", "A21-40", "A/21-30,31-40"])
def test_measure_takes_residue_ranges(shell, written, part):
    bent = np.vstack([CHAIN[:20], (CHAIN[20:] - CHAIN[20]) @ elemental("y", 35).T + CHAIN[20]])
    line = f"measure {written([CHAIN])}:{part} {written([bent], name='bent.pdb')}:{part} --to cosines --format"
    words = [float(word) for word in shell(line, "plain")[1].split()]
    np.testing.assert_allclose(words[:4], [*R[:, 1], 35], atol=0.01)
    (row,) = json.loads(shell(line, "json")[1])
    assert (row["atoms"], row["rmsd"] < 0.002, abs(row["slide"]) < 0.01) == (20, True, True)
    assert float(next(csv.DictReader(shell(line, "csv")[1].splitlines()))["angle"]) == row["angle"]


@pytest.mark.parametrize("noise", [0, 0.2])
def test_a_pure_shift_is_called_one(shell, written, noise):
    shifted = CHAIN + np.array([0, 59, 0]) + np.random.default_rng(0).normal(0, noise, CHAIN.shape)
    out = shell("measure", written([CHAIN]), written([shifted], name="shifted.pdb"))[1]
    assert "screw" not in out and float(out.split("a shift of ")[1].split()[0]) == pytest.approx(59, abs=0.1)


@pytest.mark.parametrize(
    ("group", "orders"),
    [
        (ring(2), {2: 1}),
        (ring(6), {6: 1}),
        (ring(17), {17: 1}),
        (dihedral(2), {2: 3}),
        (dihedral(3), {3: 1, 2: 3}),
        (dihedral(4), {4: 1, 2: 4}),
        (Rotation.create_group("T").as_matrix(), {3: 4, 2: 3}),
        (Rotation.create_group("O").as_matrix(), {4: 3, 3: 4, 2: 6}),
        (Rotation.create_group("I").as_matrix(), {5: 6, 3: 10, 2: 15}),
    ],
)
def test_every_axis_of_a_point_group_is_found_once_the_highest_order_first(written, group, orders):
    rng = np.random.default_rng(0)
    chains = [
        chain + rng.normal(0, 0.15, chain.shape)
        for chain in copies(rng.permutation(group), CHAIN + np.array([30, 5, 0]))
    ]
    axes = axis(written(chains))
    assert list(Counter(each.order for each in axes).items()) == list(orders.items())
    for each in axes:
        turn = Rotation.from_rotvec(R.T @ each.direction * 2 * np.pi / each.order).as_matrix()
        assert np.abs(group - turn).max(axis=(1, 2)).min() < 0.01
        assert np.linalg.norm(np.cross(each.point - T, each.direction)) < 0.1
        assert each.rmsd == pytest.approx(0.15 * (3 * (1 - 1 / each.order)) ** 0.5, rel=0.15)


def test_several_kinds_of_chain_and_missing_residues_keep_the_axis(shell, written):
    chains = copies(ring(4)) + copies(ring(4), OTHER) + [chain_shape(60, 2)]
    chains[0][:8] = chains[1][15:22] = chains[6][-5:] = np.nan
    _, out, err = shell("axis --format json", written(chains, [0] * 4 + [1] * 4 + [2]))
    (row,) = json.loads(out)
    np.testing.assert_allclose([row["order"], *row["direction"], row["rmsd"]], [4, *Z, 0], atol=0.002)
    assert err.endswith("left out: I\n")


def test_the_symmetry_is_that_which_all_repeated_chains_share(written):
    path = written(copies(ring(6)) + copies(ring(3), OTHER), [0] * 6 + [1] * 3)
    assert [each.order for each in axis(path)] == [3]
    assert [each.order for each in axis(f"{path}:A,B,C,D,E,F")] == [6]


@pytest.mark.parametrize(
    "chains",
    [
        [CHAIN],
        [CHAIN, CHAIN],
        [CHAIN, CHAIN + np.array([0, 0, 5])],
        copies([np.eye(3), elemental("z", 160)]),
        copies(ring(5))[:4],
        [CHAIN @ elemental("z", 180).T + np.array([0, 0, 4.8]), CHAIN],
    ],
)
def test_a_model_with_no_point_symmetry_is_told_so(written, chains):
    with pytest.raises(ConvrotError, match="no symmetry"):
        axis(written(chains))


@pytest.mark.parametrize(("twist", "rise", "count"), [(60, 1, 6), (-166.7, 27.5, 7)])
def test_a_lock_washer_and_a_filament_are_helices_and_no_rings(written, twist, rise, count):
    (found,) = axis(written([CHAIN @ elemental("z", twist * n).T + (0, 0, rise * n) for n in range(count)]))
    assert (found.order, found.twist, found.rise) == pytest.approx((1, twist, rise), abs=0.01)


@pytest.mark.parametrize("onto", "xyz")
def test_onto_lays_the_first_axis_there_and_a_two_fold_on_the_next(shell, written, tmp_path, onto):
    out = tmp_path / "out.pdb"
    assert shell(f"axis {written(copies(dihedral(3)))} --onto {onto} -o {out}")[0] == 0
    points = pdb_coordinates(out.read_text())
    for turn in (elemental(onto, 120), elemental("xyzx"["xyz".index(onto) + 1], 180)):
        assert np.linalg.norm((points @ turn.T)[:, None] - points, axis=-1).min(axis=1).max() < 0.005


def real_model(name):
    if name == "c3.pdb":
        return shared("../faults/c3.pdb")
    if "PYMOL_DATA" not in os.environ:
        pytest.importorskip("pymol", reason="needs PyMOL's own models: install the `pymol` extra")
    return os.path.expandvars(f"$PYMOL_DATA/{name}")


@pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")
@pytest.mark.parametrize(
    ("name", "order", "pair"), [("demo/1tii.pdb", 5, "DE"), ("tut/1hpv.pdb", 2, "AB"), ("c3.pdb", 3, "AB")]
)
def test_real_oligomers_have_their_axis_after_any_motion(tmp_path, name, order, pair):
    for n, rotation in enumerate(random_rotations(3)):
        convrot.apply(real_model(name), rotation, "matrix", tmp_path / "in.pdb", shift=n * T)
        (found,) = axis(tmp_path / "in.pdb", onto="z", output=tmp_path / "out.pdb")
        screw = convrot.measure(*(f"{tmp_path}/out.pdb:{chain}" for chain in pair)).screw
        assert found.order == order and found.rmsd < 0.6
        assert abs(screw.direction[2]) > 0.999 and np.abs(screw.point[:2]).max() < 0.5
