import gemmi
import numpy as np
import pytest

import convrot
from support.data import shared
from support.oracle import built, ccp4, degrees_apart, elemental

TRICLINIC = (31, 47, 59, 71, 83, 104)
HEXAGONAL = (60, 60, 90, 90, 90, 120)
CELLS = {
    "triclinic": TRICLINIC,
    "monoclinic": (31, 47, 59, 90, 103, 90),
    "orthorhombic": (31, 47, 59, 90, 90, 90),
    "tetragonal": (31, 31, 59, 90, 90, 90),
    "trigonal": HEXAGONAL,
    "hexagonal": HEXAGONAL,
    "cubic": (50, 50, 50, 90, 90, 90),
}
R = ccp4(30, 40, 50)


def test_code_1_is_gemmis_frame_and_code_4_has_the_corrected_values():
    np.testing.assert_allclose(
        convrot.orthogonalization(TRICLINIC), gemmi.UnitCell(*TRICLINIC).orth.mat.tolist(), atol=1e-12
    )
    expected = [[12.25640, 37.39277, 22.67308], [-28.47421, 28.47421, 1.93126], [0, 0, 54.43530]]
    np.testing.assert_allclose(convrot.orthogonalization(TRICLINIC, 4), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("code", "x", "axis", "other"),
    [
        (1, "a", 2, "c*"),
        (2, "b", 2, "a*"),
        (3, "c", 2, "b*"),
        (4, "a+b", 2, "c*"),
        (5, "a*", 2, "c"),
        (6, "a", 1, "b*"),
        (7, "a*", 1, "b"),
    ],
)
def test_each_frame_keeps_the_cell_and_has_its_axes(code, x, axis, other):
    b = convrot.orthogonalization(TRICLINIC, code)
    reference = np.array(gemmi.UnitCell(*TRICLINIC).orth.mat.tolist())
    np.testing.assert_allclose(b.T @ b, reference.T @ reference, atol=1e-9)
    assert np.linalg.det(b) > 0
    vectors = dict(zip(["a", "b", "c", "a*", "b*", "c*"], [*b.T, *np.linalg.inv(b)]), **{"a+b": b[:, 0] + b[:, 1]})
    for index, name in ((0, x), (axis, other)):
        np.testing.assert_allclose(vectors[name] / np.linalg.norm(vectors[name]), np.eye(3)[index], atol=1e-12)


@pytest.mark.parametrize("number", range(1, 231))
def test_every_space_group_gives_each_proper_rotation_once(number):
    group = gemmi.find_spacegroup_by_number(number)
    cell = gemmi.UnitCell(*CELLS[group.crystal_system_str()])
    b = np.array(cell.orth.mat.tolist())
    proper = {tuple(np.ravel(op.rot)) for op in group.operations() if op.det_rot() > 0}
    mates = convrot.equivalents(R, cell.parameters, group.hm)
    assert len(mates) == len(proper)
    np.testing.assert_allclose(mates[0], R, atol=1e-14)
    for s in proper:
        assert degrees_apart(mates, b @ np.reshape(s, (3, 3)) / 24 @ np.linalg.inv(b) @ R).min() < 1e-9


@pytest.mark.parametrize("mode", ["crystal", "cross"])
def test_a_change_of_frame_puts_the_atoms_at_the_same_fractional_place(mode):
    b_in, b_out = (convrot.orthogonalization(TRICLINIC, code) for code in (3, 5))
    (changed,) = convrot.equivalents(R, TRICLINIC, "P 1", orth_in=3, orth_out=5, mode=mode)
    atom = np.array([1.0, 2.0, 3.0])
    atom_for_output = atom if mode == "cross" else b_out @ np.linalg.solve(b_in, atom)
    np.testing.assert_allclose(np.linalg.solve(b_out, changed @ atom_for_output), np.linalg.solve(b_in, R @ atom))


def test_the_cell_tells_hexagonal_from_rhombohedral_axes():
    for name in ("H 3", "R 3", "146"):
        assert degrees_apart(convrot.equivalents(np.eye(3), HEXAGONAL, name), elemental("z", 120)).min() < 1e-9
        cell = (50, 50, 50, 80, 80, 80)
        diagonal = convrot.orthogonalization(cell).sum(axis=1)
        np.testing.assert_allclose(convrot.equivalents(np.eye(3), cell, name) @ diagonal, [diagonal] * 3)


def test_a_rounded_cell_still_gives_exact_rotations():
    mates = convrot.equivalents(R, (57.89, 57.887, 150.3, 90, 90.01, 90), "P 41 21 2")
    np.testing.assert_allclose(mates @ mates.swapaxes(1, 2), [np.eye(3)] * 8, atol=1e-14)


def test_self_mode_lists_each_rotation_once():
    assert len(convrot.equivalents(R, CELLS["tetragonal"], "P 4 2 2", mode="self")) == 128
    assert len(convrot.equivalents(np.eye(3), CELLS["tetragonal"], "P 4 2 2", mode="self")) == 8
    assert len(convrot.equivalents(built("polar:zx", (50, 20, 180)), CELLS["tetragonal"], "P 4 2 2", mode="self")) == 64


def test_self_mode_gives_every_mate_that_molrep_lists():
    rows = [line.split() for line in shared("molrep/thaumatin_selfrot_molrep.doc").read_text().splitlines()]
    cell = (57.887, 57.887, 150.307, 90, 90, 90)
    peaks = {row[1]: ccp4(*map(float, row[5:8])) for row in rows if row[:1] == ["Sol_Rf"]}
    ours = {number: convrot.equivalents(peak, cell, "P 41 21 2", mode="self") for number, peak in peaks.items()}
    listed = [(row[1], ccp4(*map(float, row[5:8]))) for row in rows if row[:1] == ["Sol_RF"]]
    assert (len(peaks), len(listed)) == (35, 35 * 64)
    assert max(degrees_apart(ours[number], mate).min() for number, mate in listed) < 0.03


@pytest.mark.parametrize(
    ("cell", "group", "options", "message"),
    [
        ((10, 10, 10, 60, 60, 150), "P 1", {}, "impossible cell 10 10 10 60 60 150"),
        ((10, -1, 10, 90, 90, 90), "P 1", {}, "impossible cell"),
        ((10, 10, 10), "P 1", {}, "6 numbers"),
        ((1, 1, 1, 90, 90, 90), "P 1", {}, "real cell"),
        (TRICLINIC, "P 99", {}, "unknown space group 'P 99'"),
        (TRICLINIC, "0", {}, "unknown space group"),
        (TRICLINIC, "P 21 21 21", {}, "does not fit the orthorhombic space group P 21 21 21"),
        ((60, 61, 90, 90, 90, 120), "P 61", {}, "does not fit"),
        (TRICLINIC, "P 1", {"orth_in": 8}, "1 .* to 7"),
        (TRICLINIC, "P 1", {"mode": "both"}, "unknown mode"),
    ],
)
def test_a_bad_crystal_is_refused_by_name(cell, group, options, message):
    with pytest.raises(convrot.ConvrotError, match=message):
        convrot.equivalents(R, cell, group, **options)
