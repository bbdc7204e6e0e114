"""Programs' files. Every expected number is copied from the file."""

import gzip
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convrot
from convrot.files.readers import rotations_given
from support.data import ANISOTROPIC_PDB, shared
from support.oracle import built, ccp4

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

IDENTITY = "1 0 0 0 1 0 0 0 1"
# file: convention, count, first row, last row
REAL = {
    "amore/simbad_solutionrcd.log": ("amore", 3, "0.46 88.40 116.18", "23.21 90.00 36.25"),
    "beta_blip/phaser_summary.log": ("phaser", 2, "200.9 41.3 183.9", "43.9 80.9 117.3"),
    "beta_blip/solution_lines.txt": ("phaser", 2, "200.9 41.3 183.9", "43.9 80.9 117.3"),
    "cryoem/dynamo.tbl": ("dynamo", 100, "-32.745 7.6126 -96.518", "143.16 66.061 -1.9879"),
    "cryoem/frealign9_constructed.par": ("frealign", 5, "98.23 86.35 16.09", "154.97 84.93 244.60"),
    "cryoem/relion30_particles.star": ("relion", 5, "16.093530 86.352776 98.225690", "-115.40303 84.934080 154.973890"),
    "cryoem/relion31_subtomo.star": ("relion", 57, "-16.91486 175.815434 47.775756", "7.384669 142.821993 -169.22909"),
    "cryoem/relion5_particles.star": (
        "relion",
        17,
        "111.508618 36.742536 141.158035",
        "38.079654 123.661745 22.407112",
    ),
    "cryoem/warp_relion30_subtomo.star": ("relion", 40, "-99.65710 20.10800 40.55400", "-8.31300 46.14800 -104.92000"),
    "models/1lzh.pdb.gz": (
        "matrix",
        1,
        "0.975710 -0.207600 0.069980 0.215600 0.966590 -0.138670 -0.038850 0.150390 0.987860",
        None,
    ),
    "models/4hhb_nonstandard_scale.pdb.gz": ("matrix", 1, "-1 0 0 0 1 0 0 0 -1", None),
    "models/5cvz_final.pdb": (
        "matrix",
        20,
        IDENTITY,
        "0.790140 0.356562 -0.498541 -0.289970 -0.499140 -0.816564 -0.539997 0.789762 -0.290998",
    ),
    "molrep/simbad_multicopy_solutions.log": ("molrep-polar", 5, "54.32 134.28 121.04", "124.85 134.13 119.00"),
    "molrep/simbad_single_solutions.log": ("molrep-polar", 2, "89.00 90.61 179.24", "0.00 0.00 59.84"),
    "molrep/thaumatin2_molrep_srf.tab": ("molrep", 35, "0 0 0", "26.95 54.98 153.05"),
    "molrep/thaumatin_molrep_srf.tab": ("molrep", 35, "0 0 0", "90.00 -115.55 90.00"),
    "molrep/thaumatin_selfrot_molrep.doc": ("molrep", 35, "0 0 0", "90.00 -115.55 90.00"),
    "phaser/ample_1byz_1copy.pdb": ("phaser", 1, "243.76 144.96 133.82", None),
    "phaser/ample_1byz_2copies.pdb": ("phaser", 2, "92.41 111.01 138.77", "96.56 140.60 323.29"),
    "phaser/ample_1byz_3copies.pdb": ("phaser", 3, "62.40 73.97 189.26", "240.65 70.83 193.09"),
    "phaser/ample_1d7m_4copies.pdb": ("phaser", 4, "253.54 75.35 245.20", "284.54 124.81 139.51"),
    "phaser/ccp4i2_2copies_beta180.log": ("phaser", 2, "318.3 179.6 137.8", "70.6 0.2 289.4"),
    "phaser/ccp4i2_identity_trial.log": ("phaser", 1, "360.0 0.0 0.0", None),
    "phaser/ccp4i2_tncs.log": ("phaser", 2, "308.0 179.9 128.0", "40.5 0.6 318.9"),
    "phaser/rapd_thaumatin_rf_tf.log": ("phaser", 1, "310.4 0.7 318.7", None),
    "phaser/simbad_rotation_top1.log": ("phaser", 1, "54.157 37.995 130.126", None),
    "phaser/swamp_many_solutions.log": ("phaser", 50, "0 0 0", "215.3 51.2 243.3"),
    "superposition/gesamt_multiple.log": (
        "matrix",
        3,
        IDENTITY,
        "0.810 -0.569 -0.144 0.510 0.803 -0.309 0.292 0.177 0.940",
    ),
    "superposition/gesamt_pair.log": (
        "matrix",
        1,
        "0.95978 0.09955 0.26253 -0.23123 -0.25016 0.94019 0.15927 -0.96307 -0.21708",
        None,
    ),
}


def read(tmp_path, text, *arguments, name="list.txt", **options):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return convrot.read_rotations(tmp_path / name, *arguments, **options)


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_is_read_with_the_right_count_and_values(name, tmp_path):
    convention, count, first, last = REAL[name]
    found = convrot.read_rotations(shared(name))
    assert (found.convention.name, len(found)) == (convention, count)
    assert found.values[[0, -1]].tolist() == [list(map(float, row.split())) for row in (first, last or first)]
    if not name.endswith(".gz"):
        as_windows_saves_it = gzip.compress(shared(name).read_text().replace("\n", "\r\n").encode("utf-16"))
        np.testing.assert_array_equal(read(tmp_path, as_windows_saves_it).values, found.values)
        as_a_web_page_shows_it = shared(name).read_text().replace("  ", " \xa0")
        np.testing.assert_array_equal(read(tmp_path, as_a_web_page_shows_it).values, found.values)


def test_phaser_brings_ensembles_shifts_scores_and_its_crystal():
    with pytest.warns(convrot.ConvrotWarning, match="rounds FRAC"):
        found = convrot.read_rotations(shared("beta_blip/phaser_summary.log"))
    assert (found.labels, found.solutions.tolist(), found.spacegroup) == (
        ["Ensemble_1", "Ensemble_2"],
        [1, 1],
        "P 32 2 1",
    )
    assert found.fractional and found.shifts.tolist() == [[-0.50, -0.16, -0.28], [-0.12, 0.29, -0.09]]
    assert (found.scores["LLG"][0], found.scores["TFZ"][0], found.cell.tolist()) == (
        1045,
        30.2,
        [75.11, 75.11, 133.31, 90, 90, 120],
    )
    many = convrot.read_rotations(shared("phaser/swamp_many_solutions.log"))
    assert many.solutions.tolist() == [n for n in range(1, 11) for _ in range(5)]
    assert many.scores["LLG"][[0, 5]].tolist() == [318, 314]


def test_other_programs_bring_their_labels_scores_and_shifts():
    gesamt = convrot.read_rotations(shared("superposition/gesamt_multiple.log"))
    assert (gesamt.labels[1], gesamt.shifts[1].tolist(), gesamt.fractional) == (
        "S002",
        [-24.547, 64.490, 86.418],
        False,
    )
    with pytest.warns(convrot.ConvrotWarning, match="polar and Euler angles disagree"):
        molrep = convrot.read_rotations(shared("molrep/thaumatin_selfrot_molrep.doc"))
    assert (molrep.scores["Rf"][1], molrep.spacegroup, molrep.cell[2]) == (2555, "P 41 21 2", 150.307)
    amore = convrot.read_rotations(shared("amore/simbad_solutionrcd.log"))
    assert amore.shifts is None and amore.scores["CC_P"].tolist() == [3.8, 5.3, 4.8]


def test_an_rlist_has_a_solution_for_each_trial_and_a_sol_one_for_each_set(tmp_path):
    rlist = read(
        tmp_path,
        "# title\nSOLU SET\nSOLU SPAC P 41\nSOLU TRIAL ENSEMBLE a EULER 1.5 2.5 3.5 RF 9.1 RFZ 4.20\nSOLU TRIAL ENSE a EULER 4 5 6\n",
    )
    assert (rlist.solutions.tolist(), rlist.shifts, rlist.scores["RFZ"][0]) == ([1, 2], None, 4.2)
    one = "SOLU SET RFZ=3 LLG={}\nSOLU SPAC {}\nSOLU 6DIM ENSE a EULER 1 2 3 FRAC 0.1 0.2 0.3 BFAC -1.91#TFZ==17.5\n#SOLU 6DIM ENSE a EULER 9 9 9 FRAC 0 0 0\n"
    sol = read(tmp_path, one.format(50, "P 41") + one.format(40, "P 43"))
    assert (sol.solutions.tolist(), sol.spacegroups, sol.scores["LLG"].tolist()) == ([1, 2], ["P 41", "P 43"], [50, 40])


@pytest.mark.parametrize(("header", "name"), [("theta1, theta2, theta3", "cns"), ("psi, phi, kappa", "cns-polar")])
def test_a_cns_list_is_in_the_angles_that_its_header_names(tmp_path, header, name):
    text = f" ! index, {header}, RF-function (EPSIlon= 0.25)\n      1   220.000  40.000  60.000    0.0712\n      7  -100.500-140.250-160.000    0.0301\n"
    found = read(tmp_path, text)
    assert (found.convention.name, found.labels, found.values[1].tolist()) == (
        name,
        ["1", "7"],
        [-100.5, -140.25, -160],
    )


def test_molreps_shifts_do_not_pass_for_sound_ones_after_a_conversion(shell, tmp_path):
    log, table = shared("molrep/simbad_single_solutions.log"), tmp_path / "table.csv"
    shell(f"convert --input {log} --to ccp4 --format csv -o {table}")
    back = convrot.read_rotations(table, "ccp4")
    assert back.shifts is None and "unverified_frac_x" in back.scores


def test_molreps_wide_numbers_may_run_together(tmp_path):
    text = "      theta    phi     chi    alpha    beta   gamma   Rf  Rf/sigma\nSol_RF   3 50.90 90.00180.00 90.00-101.79 90.00 ******** 1.97\n"
    assert read(tmp_path, text).values.tolist() == [[90, -101.79, 90]]


def test_superposes_matrix_is_read_and_its_fractional_one_is_not(tmp_path):
    block = "\n        Rx         Ry         Rz           T\n 0.0 -{0} 0.0 1.5\n 1.0 0.0 0.0 2.5\n 0.0 0.0 1.0 3.5\n\n"
    found = read(
        tmp_path, " to a.pdb) is\n" + block.format(1.0) + "  in fractional coordinates of a.pdb:\n" + block.format(1.01)
    )
    assert (found.labels, found.shifts.tolist()) == (["a.pdb"], [[1.5, 2.5, 3.5]])


STAR = "data_\nloop_\n_rlnAnglePsi #1\n_rlnAngleRot #2\n_rlnAngleTilt #3\n"


def test_a_subtomograms_matrix_multiplies_on_the_left(tmp_path):
    tomo = "".join(f"_rlnTomoSubtomogram{name}\n" for name in ("Rot", "Tilt", "Psi"))
    expected = built("euler:zyz:system", (15, 25, 35)) @ built("euler:zyz:system", (40, 50, 30))
    np.testing.assert_allclose(read(tmp_path, f"{STAR}{tomo}30 40 50 15 25 35\n").matrices, [expected], atol=1e-12)


def test_ncs_operators_are_read_from_mmcif(tmp_path):
    import gemmi

    structure = gemmi.read_structure(str(shared("models/1lzh.pdb.gz")))
    found = read(tmp_path, structure.make_mmcif_document().as_string())
    assert found.shifts[-1].tolist() == pytest.approx([-14.1959, 0.72997, -30.52292])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STAR + "1 2 3\n4 five 6\n", "line 7: rlnAngleRot is 'five'"),
        (STAR + "1 2 3\n4 5\n7 8 9\n", "line 7: .* 3 values"),
        ("data_\nloop_\n_rlnAnglePsi\n1\n", "lacks rlnAngleRot"),
        ("SOLU TRIAL ENSE a EULER 1 2 3\nSOLU TRIAL ENSE a EULER 1 2\n", "line 2: expected SOLU"),
        ("SOLU TRIAL ENSE a EULER 1 2 3\nS0LU 6DIM ENSE a EULER 1 2 3 FRAC 0 0 0\n", "line 2"),
        ("REMARK ENSEMBLE a EULER 1.00 2.00 3.00 FRAC 0.404 0.048 -0.0", "cut off"),
        ("*** Phaser Module: AUTOMATED MR ***\n** Sorry - No solution\n", "found no rotation in this Phaser file"),
        (b"\x1f\x8b\x08\0\0\0", "gzip"),
        (b"PK\3\4\0\0", "workbook"),
        ("", "found no rotation"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(convrot.ConvrotError, match=message):
        read(tmp_path, text)


def test_a_convention_that_contradicts_the_file_is_refused_and_an_equal_one_is_not():
    path = shared("beta_blip/solution_lines.txt")
    np.testing.assert_allclose(convrot.read_rotations(path, "euler:zyz:moving").matrices[1], ccp4(43.9, 80.9, 117.3))
    with pytest.raises(convrot.ConvrotError, match="is in phaser, not relion"):
        convrot.read_rotations(path, "relion")


def test_the_limits_are_refused_without_reading_on(tmp_path):
    with pytest.raises(convrot.ConvrotError, match="1 MB"):
        read(tmp_path, "1 2 3\n" + "1 " * 600_000 + "\n", "ccp4")
    with (tmp_path / "sparse.txt").open("wb") as stream:
        stream.truncate(2 * 1024**3 + 1)
    with pytest.raises(convrot.ConvrotError, match="2 GB"):
        convrot.read_rotations(tmp_path / "sparse.txt", "ccp4")


SMALL = [name for name in REAL if not name.endswith((".gz", ".doc", "5cvz_final.pdb", "4copies.pdb"))]


def outcome(folder, data):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", convrot.ConvrotWarning)
        try:
            return read(folder, data)
        except convrot.ConvrotError as refusal:
            assert "\n" not in str(refusal)
            return None


@given(st.sampled_from(SMALL), st.integers(0, 10**6))
def test_a_cut_off_file_gives_only_rotations_that_it_holds(tmp_path_factory, name, seed):
    data = shared(name).read_bytes()
    cut = data[: np.random.default_rng(seed).integers(len(data))]
    found = outcome(tmp_path_factory.getbasetemp(), cut)
    numbers = set(map(float, filter(convrot.text.typed.is_number, data.decode().split())))
    assert found is None or set(found.values.ravel().tolist()) <= numbers
    if found and not name.endswith(".log"):
        np.testing.assert_array_equal(found.values, convrot.read_rotations(shared(name)).values[: len(found)])


@given(st.sampled_from(SMALL), st.integers(0, 10**6), st.integers(1, 40))
def test_a_garbled_file_gives_rotations_or_a_refusal(tmp_path_factory, name, seed, count):
    data, rng = bytearray(shared(name).read_bytes()), np.random.default_rng(seed)
    for place in rng.integers(len(data), size=count):
        data[place] = rng.choice(list(b"0189.-e \n\t#,\"'x_\xff"))
    found = outcome(tmp_path_factory.getbasetemp(), bytes(data))
    assert found is None or np.allclose(np.linalg.det(found.matrices), 1)


MOLREP = " Nmon RF  TF   theta    phi     chi     tx     ty     tz   TF/sg wRfac Score\n"
MADE = {
    "phaser": "SOLU SET LLG=50\nSOLU 6DIM ENSE a EULER 30.0 40.0 50.0 FRAC 0.125 0.250 0.375 BFAC 0.0\n",
    "amore": " SOLUTIONF     1   30.00   40.00   50.00  0.1250  0.2500  0.3750 41.2 48.9\n",
    "molrep-polar": MOLREP + "   1   1   1   29.52   80.00   87.92  0.125  0.250  0.375  5.2  0.55  0.41\n",
}


@pytest.mark.parametrize("name", MADE)
def test_a_placement_is_a_motion_only_with_a_cell_and_a_shift_that_can_be_trusted(name, tmp_path):
    found, frame = read(tmp_path, MADE[name]), np.diag([80.0, 40, 8])
    assert found.convention.name == name
    np.testing.assert_allclose(found.matrices[0], ccp4(30, 40, 50), atol=1e-4)
    if name == "molrep-polar":
        with pytest.warns(convrot.ConvrotWarning, match="the shift is left out"):
            assert found.motion(0, frame).is_rotation_only
    else:
        assert found.motion(0, frame).shift.tolist() == [10, 10, 3]
        with pytest.raises(convrot.ConvrotError, match="needs a cell"):
            found.motion(0)


@pytest.mark.parametrize("joint", [" ", ", "])
@pytest.mark.parametrize("name", ["phaser", "amore"])
def test_solutions_that_a_console_joined_are_all_read(name, joint):
    assert len(rotations_given(joint.join((MADE[name] * 3).splitlines()))) == 3


def test_phasers_pdb_file_brings_the_atoms_that_it_has_already_placed(tmp_path):
    remark = "REMARK ENSEMBLE a EULER 30.00 40.00 50.00 FRAC 0.100 0.250 0.500\n"
    found = read(tmp_path, remark + ANISOTROPIC_PDB)
    assert found.placed_atoms.tolist() == [[1, 2, 3], [4, 4, 4]]
    assert found.motion(0).shift.tolist() == pytest.approx([2, 7.5, 20])
    assert read(tmp_path, remark).placed_atoms is None
