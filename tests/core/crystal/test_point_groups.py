"""Point groups as RELION sets them: as a particle's symmetry, and as values."""

import json

import gemmi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from convrot import ConvrotError
from support.data import ANISOTROPIC_PDB, pdb_anisou, pdb_coordinates, shared
from support.oligomers import blob_map
from support.oracle import elemental, random_rotations

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")
X, Z = (1, 0, 0), (0, 0, 1)
# The size of each group, and the axes that RELION's source gives it.
GROUPS = {
    "C1": (1, [(1, Z)]),
    "C4": (4, [(4, Z)]),
    "c17": (17, [(17, Z)]),
    "D2": (4, [(2, Z), (2, X)]),
    "D7": (14, [(7, Z), (2, X)]),
    "T": (12, [(3, Z), (2, (0, 0.816496, 0.577350))]),
    "O": (24, [(4, Z), (3, (1, 1, 1))]),
    "I": (60, [(2, Z), (5, (0.525731, 0, 0.850651))]),
    "I1": (60, [(2, X), (5, (0.850651, 0, -0.525731))]),
    "I2": (60, [(2, Z), (5, (0.525731, 0, 0.850651))]),
    "I3": (60, [(5, Z), (2, (-0.525731, 0, 0.850651))]),
    "I4": (60, [(5, Z), (2, (0.525731, 0, 0.850651))]),
}


def symmetric_object(name, rng):
    """Three random points, and all the others that the group's axes make of them."""
    turns = [Rotation.from_rotvec(np.array(axis) / np.linalg.norm(axis) * 2 * np.pi / n) for n, axis in GROUPS[name][1]]
    points = list(rng.normal(0, 8, (3, 3)))
    for point in points:
        points += [new for new in (each.apply(point) for each in turns) if np.abs(points - new).max(1).min() > 0.01]
    return np.array(points)


def projection(points, rot, tilt, psi):
    """The image along z of Gaussian atoms, with RELION's matrix."""
    seen = Rotation.from_euler("ZYZ", [rot, tilt, psi], degrees=True).inv().apply(points)
    across, up = (np.exp(-((np.arange(-24, 25)[:, None] - seen[:, n]) ** 2) / 4) for n in (0, 1))
    return across @ up.T


@pytest.mark.parametrize("name", GROUPS)
def test_a_point_group_is_closed_and_has_its_size(name):
    group = convrot.equivalents(np.eye(3), symmetry=name)
    same = (group[:, None] @ group).reshape(-1, 9) @ group.reshape(-1, 9).T > 3 - 1e-9
    assert len(group) == GROUPS[name][0] and (same.sum(axis=1) == 1).all()
    np.testing.assert_allclose(group[0], np.eye(3), atol=1e-12)


@pytest.mark.parametrize("name", GROUPS)
def test_the_mates_of_an_orientation_project_a_symmetric_object_alike(name):
    rng = np.random.default_rng(len(name) + GROUPS[name][0])
    points, angles = symmetric_object(name, rng), rng.uniform(10, 170, 3)
    image = projection(points, *angles)
    for mate in convrot.convert(angles, "relion", "relion", symmetry=name):
        np.testing.assert_allclose(projection(points, *mate), image, atol=1e-3)
    assert np.abs(projection(points, *angles + np.array([0, 0, 90])) - image).max() > 0.3


def test_c4_steps_rot_and_a_space_group_is_said_not_to(shell):
    rows = np.loadtxt(shell("convert 30 40 50 --from relion --symmetry C4 --format plain")[1].splitlines())
    assert sorted(rows[:, 0] % 360) == [30, 120, 210, 300] and (rows[:, 1:] == (40, 50)).all()
    for cell, status in (("--cell 90 90 90 90 90 90", 0), ("", 2)):
        result = shell(f"convert 30 40 50 --from relion --spacegroup P4 {cell}")
        assert result[0] == status and "a particle's mates step rot" in result[2]
    assert shell("convert 30 40 50 --from ccp4 --spacegroup P4 --cell 90 90 90 90 90 90")[2] == ""


def test_listed_mates_read_back(shell, tmp_path):
    (tmp_path / "mates.txt").write_text(shell("convert 30 40 50 --from relion --symmetry O")[1])
    expected = convrot.equivalents(convrot.to_matrix([30, 40, 50], "relion"), symmetry="O")
    np.testing.assert_allclose(convrot.read_rotations(tmp_path / "mates.txt").matrices, expected, atol=1e-3)


@pytest.mark.parametrize("name", ["C4", "D7", "I"])
def test_compare_allows_for_the_mates(name):
    rng, first = np.random.default_rng(0), random_rotations(150, 3)
    group = convrot.equivalents(np.eye(3), symmetry=name)
    second = elemental("x", 0.5) @ first @ group[rng.integers(len(group), size=len(first))]
    found = convrot.compare(first, second, symmetry=name)
    np.testing.assert_allclose(found.angles[np.arange(150), np.arange(150, 300)], 0.5, atol=1e-3)


def test_compare_takes_a_point_group_in_the_shell(shell, tmp_path):
    (tmp_path / "a.txt").write_text("30 40 50\n120 40 50\n30 40 140\n")
    rows = json.loads(shell(f"compare {tmp_path / 'a.txt'} --from relion --symmetry C4 --format json")[1])
    assert [row["cluster"] for row in rows] == [1, 1, 2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--symmetry C0", "runs from 1"),
        ("--symmetry C4v", "has mirrors"),
        ("--symmetry P4", "is no point group"),
        ("--symmetry C4 --spacegroup P4", "belongs to a crystal"),
    ],
)
def test_a_wrong_point_group_is_refused(shell, options, cause):
    status, _, err = shell(f"convert 30 40 50 --from relion {options}")
    assert status == 2 and cause in err


@pytest.mark.parametrize("ending", ["pdb", "cif"])
def test_a_point_group_with_row_all_builds_the_oligomer(shell, tmp_path, ending):
    subunit, out = shared("../faults/shapes/subunit.pdb"), tmp_path / f"ring.{ending}"
    assert shell(f"apply {subunit} C4 --origin 78 100 100 --row all -o {out}")[0] == 0
    start, origin = pdb_coordinates(subunit.read_text()), np.array([78, 100, 100])
    (model,) = gemmi.read_structure(str(out))
    assert [chain.name for chain in model] == list("ABCD") and len({chain[0].subchain for chain in model}) == 4
    for n, chain in enumerate(model):
        points = [atom.pos.tolist() for residue in chain for atom in residue]
        np.testing.assert_allclose(points, (start - origin) @ elemental("z", 90 * n).T + origin, atol=2e-3)


def test_copies_turn_their_anisou_and_too_many_chains_need_mmcif(shell, tmp_path):
    model = tmp_path / "in.pdb"
    model.write_text(ANISOTROPIC_PDB)
    convrot.apply(model, "C4", tmp_path / "out.pdb", row="all")
    np.testing.assert_allclose(np.diag(pdb_anisou((tmp_path / "out.pdb").read_text())[2]), [0.2, 0.1, 0.3], atol=1e-4)
    assert "mmCIF" in shell(f"apply {model} C70 --row all -o {tmp_path / 'many.pdb'}")[2]
    rows = json.loads(shell(f"apply {model} C70 --row all -o {tmp_path / 'many.cif'} --format json")[1])
    assert len(rows) == len({chain.name for chain in gemmi.read_structure(str(tmp_path / "many.cif"))[0]}) == 70
    assert "choose one with row" in shell(f"apply {model} C4 -o {tmp_path / 'one.pdb'}")[2]


def test_a_map_can_keep_its_box(tmp_path):
    points = np.array([[40.0, 3, -20], [52, 9, -14], [44, -6, -9]])
    path, out = tmp_path / "in.mrc", tmp_path / "out.mrc"
    path.write_bytes(blob_map(points))
    applied = convrot.apply(path, "30 40 50", "ccp4", out, origin=points.mean(axis=0), box="same")
    before, after = (gemmi.read_ccp4_map(str(each)) for each in (path, out))
    assert [after.header_i32(word) for word in range(1, 11)] == [before.header_i32(word) for word in range(1, 11)]
    grid = np.moveaxis(np.indices((48,) * 3), 0, -1) + [before.header_i32(word) for word in (5, 6, 7)]
    moved = points @ applied.rotation.T + applied.shift
    expected = sum(np.exp(-((grid - point) ** 2).sum(axis=-1) / 8) for point in moved)
    np.testing.assert_allclose(np.array(after.grid), expected, atol=0.02)
    with pytest.raises(ConvrotError, match="100% of the density out of the box"):
        convrot.apply(path, "180 0 0", "ccp4", out, box="same")
