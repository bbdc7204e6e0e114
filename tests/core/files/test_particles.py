"""Cryo-EM particle files: layouts made here, and the directions of the conventions on real lattices."""

import io

import gemmi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from support.data import shared

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

ANGLES = np.array([[164.5, 31.25, 13.75], [-27.0, 96.5, -131.0]])  # rot, tilt, psi
EXPECTED = Rotation.from_euler("ZYZ", ANGLES, degrees=True).inv().as_matrix()


def loop(tags, template):
    return "loop_\n" + "".join(f"{tag}\n" for tag in tags.split()) + "".join(template.format(*row) for row in ANGLES)


def saved(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def poses(*more):
    rows = np.zeros(2, [("uid", "<u8"), ("blob/path", "S9"), ("alignments3D/pose", "<f8", (3,)), *more])
    rows["uid"], rows["alignments3D/pose"] = [2**63 + 1, 7], Rotation.from_matrix(EXPECTED).inv().as_rotvec()
    return saved(rows)


FILES = {
    "relion": "data_particles\n" + loop("_rlnAnglePsi _rlnAngleRot _rlnAngleTilt", "{2} {0} {1}\n"),
    "cistem": "data_\n" + loop("_cisTEMAnglePsi _cisTEMAngleTheta _cisTEMAnglePhi _cisTEMScore", "{2}\t{1}\t{0}\t9\n"),
    "warp": "data_\n"
    + loop("_wrpCoordinateX1 _wrpAngleRot1 _wrpAngleTilt1 _wrpAnglePsi1 _wrpSourceHash", " 7.5 {} {} {} _zw-J_9\n"),
    "xmipp": "# XMIPP_STAR_1 *\ndata_empty\nloop_\ndata_noname\n"
    + loop("_X _angleRot _angleTilt _anglePsi", "1 {} {} {}\n"),
    "frealign": "C  PSI THETA PHI SHX SHY MAG FILM DF1 DF2 ANGAST OCC\n"
    + "".join(f"{n} {psi} {tilt} {rot}" + " 1.0" * 8 + "\n" for n, (rot, tilt, psi) in enumerate(ANGLES, 1)),
    "dynamo": "".join(
        f"{n} 1 1 0 0 0 {-a} {-b} {-c}" + " 0" * 26 + "\n"
        for n, (a, b, c) in enumerate(Rotation.from_matrix(EXPECTED).as_euler("ZXZ", degrees=True), 1)
    ),
    "cryosparc": poses(),
}


def read(tmp_path, content, *arguments):
    (tmp_path / "particles").write_bytes(content if isinstance(content, bytes) else content.encode())
    return convrot.read_rotations(tmp_path / "particles", *arguments)


@pytest.mark.parametrize("name", FILES)
def test_each_program_writes_the_same_two_particles(name, tmp_path):
    found = read(tmp_path, FILES[name], name)
    assert found.convention.name == name
    np.testing.assert_allclose(found.matrices, EXPECTED, atol=1e-12)


def test_cryosparcs_labels_keep_every_digit_among_many_fields(tmp_path):
    fields = ((f"alignments_class_{n}/class_posterior", "<f4") for n in range(400))
    assert read(tmp_path, poses(*fields)).labels == [str(2**63 + 1), "7"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (poses(("note", "O")), "pickled objects, which are never loaded"),
        (poses()[:-5], "cut off"),
        (poses()[:40], "header"),
        (saved(np.zeros((2, 3))), "no alignments3D/pose"),
        ("data_stopgap_motivelist\n" + loop("_motl_idx _phi _psi _the", "1 {} {} {}\n"), "STOPGAP .* unproven$"),
    ],
    ids=range(5),
)
def test_what_cannot_be_read_soundly_is_refused(content, message, tmp_path):
    with pytest.raises(convrot.ConvrotError, match=message):
        read(tmp_path, content, "relion")


@pytest.mark.parametrize(
    ("name", "convention", "count", "first"),
    [
        ("lattice_m.star", "warp", 600, [164.89260, 1.34092, 13.68407]),
        ("cistem.star", "cistem", 3, [212.68, 94.66, 9.86]),
        ("xmipp_sampling.xmd", "xmipp", 111, [0, 180, 0]),
    ],
)
def test_real_star_like_files_are_read_by_their_tags(name, convention, count, first):
    found = convrot.read_rotations(shared(f"cryoem/{name}"), convention)
    assert (len(found), found.values[0].tolist()) == (count, first)


def test_the_real_stopgap_list_is_refused_by_name():
    with pytest.raises(convrot.ConvrotError, match="STOPGAP"):
        convrot.read_rotations(shared("cryoem/stopgap.star"), "relion")


def test_xmipps_printed_direction_is_row_3_of_r():
    path = shared("cryoem/xmipp_sampling.xmd")
    directions = [line.split()[4:] for line in path.read_text().splitlines() if len(line.split()) == 7]
    np.testing.assert_allclose(convrot.read_rotations(path).matrices[:, 2], np.array(directions, float), atol=1e-5)


def test_real_cryosparc_poses_are_those_that_numpy_loads():
    path = shared("cryoem/cryosparc.cs")
    expected = Rotation.from_rotvec(np.load(path)["alignments3D/pose"].astype(float)).inv().as_matrix()
    np.testing.assert_allclose(convrot.read_rotations(path).matrices, expected, atol=1e-12)


def positions(path):
    if path.suffix == ".tbl":
        table = np.loadtxt(path)
        return table[:, 23:26] + table[:, 3:6]
    if path.name == "lattice_m.star":
        return np.array([line.split()[:3] for line in path.read_text().splitlines() if "tomostar" in line], float)
    block = gemmi.cif.read(str(path)).find_block("particles")
    return np.array([list(block.find_values(f"_rlnCenteredCoordinate{axis}Angst")) for axis in "XYZ"], float).T


@pytest.mark.parametrize("name", ["lattice_relion5.star", "lattice_m.star", "lattice_dynamo.tbl"])
def test_in_a_real_lattice_the_transpose_of_r_lays_the_neighbours_flat(name):
    path = shared(f"cryoem/{name}")
    points, matrices = positions(path), convrot.read_rotations(path).matrices
    apart = points[None] - points[:, None]
    nearest = np.take_along_axis(apart, np.argsort(np.linalg.norm(apart, axis=2))[:, 1:5, None], axis=1)
    directions = nearest / np.linalg.norm(nearest, axis=2, keepdims=True)
    assert np.abs((directions @ matrices)[..., 2]).mean() < 0.1
    assert np.abs((directions @ matrices.swapaxes(1, 2))[..., 2]).mean() > 0.3
