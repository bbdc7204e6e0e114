import json

import gemmi
import numpy as np
import pytest

import convrot
from support.data import SCALE_OF_4HHB, shared
from support.oracle import ALL_312, built, ccp4, degrees_apart, elemental, random_rotations

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

PHASER = {
    "A": (253.54, 75.35, 245.20),
    "B": (271.03, 103.72, 42.76),
    "C": (256.48, 66.21, 328.02),
    "D": (284.54, 124.81, 139.51),
}
THAUMATIN = {"cell": (57.887, 57.887, 150.307, 90, 90, 90), "spacegroup": "P 41 21 2"}


@pytest.mark.parametrize("chain", PHASER)
def test_measure_recovers_phasers_rotations(chain):
    found = convrot.measure(
        shared("phaser/ample_1d7m_search_model.pdb"), f"{shared('phaser/ample_1d7m_4copies.pdb')}:{chain}"
    )
    assert degrees_apart(found.rotation, ccp4(*PHASER[chain])) < 0.05 and found.rmsd < 0.01


def test_measure_finds_the_screw_axis_between_differing_sequences(tmp_path, shell):
    convrot.apply(
        shared("beta_blip/beta.pdb"),
        (0, 0, 1, 72),
        "cosines",
        tmp_path / "turned.pdb",
        origin=(10, 20, 0),
        shift=(0, 0, 4),
    )
    structure = gemmi.read_structure(str(tmp_path / "turned.pdb"))
    chain = structure[0][0]
    del chain[100:112]
    del chain[0:7]
    for residue in list(chain)[::4]:
        residue.name = "SER"
    structure.write_pdb(str(tmp_path / "homologue.pdb"))
    found = convrot.measure(shared("beta_blip/beta.pdb"), tmp_path / "homologue.pdb")
    np.testing.assert_allclose([*found.screw.direction, *found.screw.point[:2]], [0, 0, 1, 10, 20], atol=0.1)
    assert (found.screw.angle, found.screw.slide) == pytest.approx((72, 4), abs=0.2)
    out = shell(f"measure {shared('beta_blip/beta.pdb')} {tmp_path / 'turned.pdb'} --to cosines")[1]
    assert "angle 72.00°, slide 4.00 Å" in out and "through 10.00 20.00" in out


def test_measure_pairs_haemoglobins_alpha_and_beta_chains_and_refuses_a_missing_chain():
    path = shared("models/4hhb_nonstandard_scale.pdb.gz")
    twofold = convrot.measure(f"{path}:A", f"{path}:C")
    assert degrees_apart(twofold.rotation, np.diag([-1, 1, -1])) < 1  # the file's MTRIX
    assert convrot.measure(f"{path}:A", f"{path}:B").rmsd < 3
    dimers = convrot.measure(f"{path}:A,B", f"{path}:C,D")
    assert dimers.atoms == 141 + 146 and degrees_apart(dimers.rotation, np.diag([-1, 1, -1])) < 1
    with pytest.raises(convrot.ConvrotError, match="no chain Z"):
        convrot.measure(f"{path}:Z", path)


def test_identify_names_cns_and_groups_identical_conventions(shell):
    (match,) = convrot.identify("220 40 60", same_as="30 40 50", convention="ccp4")
    assert (
        match.names == ("cns", "xplor", "eman2", "euler:zxz:system", "euler:zxz:fixed:---") and match.how == "as given"
    )
    assert "cns = xplor" in shell("identify 220 40 60 --matrix", *ccp4(30, 40, 50).round(4).ravel())[1]


@pytest.mark.parametrize("name", ALL_312[::7])
def test_identify_finds_any_built_convention(name):
    matches = convrot.identify([25.3, 65.1, -110.7], built(name, (25.33, 65.07, -110.74)))
    assert [convrot.convention(name).name in match.names for match in matches if match.how == "as given"] == [True]


def test_identify_says_when_only_the_inverse_radians_or_a_mate_fits_or_nothing_does(shell):
    r = ccp4(30, 40, 50)
    assert [match[:2] for match in convrot.identify([0.719846, -0.059391, -0.336824, -0.604023], r)] == [
        (("quaternion",), "inverse")
    ]
    best = convrot.identify("0.524 0.698 0.873", r)[0]
    assert (best.names[0], best.how) == ("ccp4", "radians")
    best = convrot.identify("120.0 40.0 50.0", r, **THAUMATIN)[0]
    assert best.names[0] == "ccp4" and best.how.startswith("symmetry mate (-y")
    assert convrot.identify("120.0 40.0 50.0", r) == convrot.identify("30.00 40.00 50.10", r) == []
    assert shell("identify 11 22 77 --same-as '30 40 50' --from ccp4")[1].startswith("No convention fits")
    assert "cannot tell them apart" in shell("identify 30 0 0 --same-as 30 0 0 --from ccp4")[1]
    assert shell("identify 1 2 3")[0] == 2


def test_compare_puts_each_of_molreps_mates_with_its_own_peak():
    path = shared("molrep/thaumatin_selfrot_molrep.doc")
    rows = [line.split() for line in path.read_text().splitlines() if line.startswith("Sol_RF")]
    mates, own = np.array([ccp4(*map(float, row[5:8])) for row in rows]), np.array([int(row[1]) - 1 for row in rows])
    found = convrot.compare(path, mates, mode="self", within=0.5, **THAUMATIN)
    assert found.angles[35 + np.arange(len(own)), own].max() < 0.03
    np.testing.assert_array_equal(found.clusters[35:], found.clusters[own])
    np.testing.assert_array_equal(found.clusters[found.nearest[35:]], found.clusters[own])
    assert len(set(found.clusters)) > 20


def test_compare_gives_the_smallest_angle_between_lists_from_different_programs(shell, tmp_path):
    (tmp_path / "a.rlist").write_text("SOLU TRIAL ENSE m EULER 30 40 50\nSOLU TRIAL ENSE m EULER 10 100 200\n")
    mate = elemental("z", 90) @ ccp4(30, 40, 50) @ elemental("x", 2)
    np.savetxt(tmp_path / "b.txt", convrot.from_matrix([mate], "cns"))
    line = f"compare {tmp_path / 'a.rlist'} {tmp_path / 'b.txt'} --from cns --format json"
    rows = json.loads(shell(line, "--cell", "50 50 70 90 90 90", "--spacegroup", "P4")[1])
    assert [(row["cluster"], row["file"]) for row in rows] == [(1, "a.rlist"), (1, "b.txt"), (2, "a.rlist")]
    assert rows[0]["angle"] == 2
    _, out, notes = shell(line)
    assert len({row["cluster"] for row in json.loads(out)}) == 3 and "no cell" in notes


def test_compare_says_when_the_lists_may_not_belong_together(shell):
    logs = shared("beta_blip/phaser_summary.log"), shared("phaser/swamp_many_solutions.log")
    assert "name the space groups P3221, P212121" in shell("compare", *logs)[2]
    assert "need mode self" in shell("compare", shared("molrep/thaumatin_selfrot_molrep.doc"))[2]


def test_compare_and_identify_use_the_frame_of_a_models_scale(shell, tmp_path):
    path, frame = shared("models/4hhb_nonstandard_scale.pdb.gz"), np.linalg.inv(SCALE_OF_4HHB)
    mate = convrot.from_matrix(frame @ np.diag([-1, 1, -1]) @ SCALE_OF_4HHB @ ccp4(30, 40, 50), "ccp4")
    np.savetxt(tmp_path / "mates.txt", [(30, 40, 50), mate])
    rows = json.loads(shell(f"compare {tmp_path / 'mates.txt'} --from ccp4 --cell {path} --format json")[1])
    assert rows[0]["angle"] < 0.05
    out = shell(f"identify --same-as '30 40 50' --from ccp4 --cell {path}", *mate.round(1))[1]
    assert "symmetry mate (-x,y+1/2,-z)" in out and "ccp4 = coot" in out
    assert convrot.compare([ccp4(30, 40, 50), ccp4(*mate)], cell=path).angles[0, 1] < 0.05
    assert "orthogonalization of SCALE" in shell("compare", path)[1]
    assert "different frames" in shell("compare", path, shared("models/1lzh.pdb.gz"))[2]


@pytest.mark.parametrize("mode", ["cross", "crystal", "self"])
@pytest.mark.parametrize(("cell", "group"), [("90 90 90 90 90 90", "P 4 3 2"), ("50 50 70 90 90 120", "P 32 2 1")])
def test_compares_pruned_search_gives_the_smallest_angle_over_all_mates(mode, cell, group):
    rotations = random_rotations(450)
    found = convrot.compare(rotations, cell=cell, spacegroup=group, mode=mode).angles
    for row in range(0, 450, 41):
        traces = np.einsum("mij,nij->mn", convrot.equivalents(rotations[row], cell, group, mode=mode), rotations)
        np.testing.assert_allclose(
            found[row], np.degrees(np.arccos(((traces.max(axis=0) - 1) / 2).clip(-1, 1))), atol=1e-4
        )
