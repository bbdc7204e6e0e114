"""Motions as programs print them: on text that is made here, and on the programs' own output."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import convrot
from convrot.crystal.cell import Crystal
from convrot.files.readers import rotations_given
from support import printed
from support.data import pdb_coordinates, rmsd, shared
from support.oracle import ccp4, degrees_apart
from support.printed import PRINTED, random_motion

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

PASTES = {
    "as it is": lambda text: text,
    "from Windows": lambda text: text.replace("\n", "\r\n"),
    "joined": lambda text: text.replace("\n", " "),
    "as a shell's words": lambda text: " ".join(text.split()),
    "joined by commas": lambda text: ", ".join(filter(None, map(str.strip, text.split("\n")))),
    "split at commas by a console": lambda text: ", ".join(part.strip() for part in text.replace("\n", " ").split(",")),
    "from a web page": lambda text: re.sub(r"(?<![Ee\w])-(?=[0-9])", "−", text).replace("  ", " \xa0"),
}


def assert_is(found, motions):
    assert len(found) == len(motions)
    for row, (r, t) in enumerate(motions):
        np.testing.assert_allclose(found.motion(row).rotation, r, atol=1e-3)
        np.testing.assert_allclose(found.motion(row).shift, t, atol=2e-3)


@pytest.mark.parametrize("name", PRINTED)
def test_a_programs_file_gives_its_motion_and_says_what_it_moves(name, tmp_path):
    write, meaning = PRINTED[name]
    for seed in range(10):
        (tmp_path / "out").write_text(write(*random_motion(seed)))
        found = convrot.read_rotations(tmp_path / "out")
        assert_is(found, [random_motion(seed)])
        assert found.meaning.startswith(meaning)


@pytest.mark.parametrize("how", PASTES)
@pytest.mark.parametrize("name", PRINTED)
def test_a_paste_gives_the_same_motion_however_its_lines_arrive(name, how):
    assert_is(rotations_given(PASTES[how](PRINTED[name][0](*random_motion(1)))), [random_motion(1)])


@pytest.mark.parametrize("how", ["as it is", "joined"])
@pytest.mark.parametrize("name", sorted(set(PRINTED) - {"theseus", "oper_list", "view_matrix"}))
def test_several_motions_are_all_read_in_order(name, how):
    motions = list(map(random_motion, (2, 3, 4)))
    text = "".join(PRINTED[name][0](*motion).rstrip("\n") + "\n" for motion in motions)
    assert_is(rotations_given(PASTES[how](text)), motions)


@pytest.mark.parametrize("name", sorted(set(PRINTED) - {"theseus", "oper_list", "view_matrix"}))
def test_a_motion_that_lost_a_number_is_never_passed_over_or_misread(name):
    first, second = (PRINTED[name][0](*random_motion(seed)).rstrip("\n") + "\n" for seed in (5, 6))
    for number in re.finditer(r"-?[0-9]+\.[0-9]{2,}", second):
        try:
            found = rotations_given(first + second[: number.start()] + second[number.end() :] + first)
        except convrot.ConvrotError:
            continue
        assert_is(found, list(map(random_motion, (5, 6, 5))))


def test_a_damaged_motion_is_refused_with_its_line():
    text = printed.tm_align(*random_motion(0)) + printed.tm_align(*random_motion(1)).replace(" 2 ", " ? ")
    with pytest.raises(convrot.ConvrotError, match="line 9: this TM-align motion is incomplete or damaged"):
        rotations_given(text)


def test_a_second_programs_motion_is_not_passed_over_in_silence():
    with pytest.warns(convrot.ConvrotWarning, match="also holds output of Coot"):
        rotations_given(printed.tm_align(*random_motion(0)) + printed.coot_lsq(*random_motion(1)))


@pytest.mark.parametrize("form", ["R = {} t = {}", "Rotation matrix:\n{}\nTranslation vector: {}\n"])
def test_words_that_only_say_r_and_t_are_passed_over(form):
    r, t = random_motion(0)
    assert_is(rotations_given(form.format(r, t.tolist())), [(r, t)])


def test_a_file_cut_off_in_its_last_number_is_refused(tmp_path):
    (tmp_path / "cut").write_text(printed.records("BIOMT", *random_motion(0))[:-4])
    with pytest.raises(convrot.ConvrotError, match="cut off"):
        convrot.read_rotations(tmp_path / "cut")


def test_a_table_that_only_looks_like_a_programs_rows_stays_a_table():
    half_turns = "1 0.0 1.0 0.0 0.0\n2 0.0 0.0 1.0 0.0\n3 0.0 0.0 0.0 1.0\n"
    assert len(rotations_given(half_turns, "quaternion", columns="2-5")) == 3
    assert len(rotations_given("Model 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n", "quaternion")) == 3


def test_picking_columns_of_a_programs_file_says_that_the_shift_is_lost():
    with pytest.warns(convrot.ConvrotWarning, match="any shift is left out"):
        rotations_given(printed.tm_rows(*random_motion(0)), "matrix", columns="3-5")


def test_coots_fractional_matrix_alone_needs_its_cell():
    text = "INFO:: fractional" + printed.coot_lsq(*random_motion(0)).split("fractional")[1]
    with pytest.raises(convrot.ConvrotError, match="is the fractional one"):
        rotations_given(text)
    assert_is(rotations_given(text, crystal=Crystal(np.array([40.0, 50, 90, 90, 90, 90]))), [random_motion(0)])


@pytest.mark.parametrize("named", [None, "coot", "ccp4", "ccp4-polar"])
def test_coots_polar_line_is_not_read_as_euler_angles(named, tmp_path):
    (tmp_path / "line").write_text(line := "Rotation - polar (omega,phi,kappa) 132.5501 -88.5884 156.1043")
    for given in (line, tmp_path / "line"):
        assert degrees_apart(rotations_given(given, named).matrices[0], ccp4(108.79, 92.23, 105.96)) < 0.02


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("Rotation - euler (alpha,beta,gamma) 108.7873 92.2290 105.9642", "ccp4-polar"),
        ("Rotation - polar (omega,phi,kappa) 132.5501 -88.5884 156.1043", "relion"),
        ("Polar angles (omega,phi,kappa) : 99.8 176.9 104.7", "ccp4"),
        ("SPHERICAL POLARS OMEGA PHI CHI 99.8 176.9 104.7", "ccp4"),
        ("CROWTHER (Euler) ALPHA BETA GAMMA 74.4 102.5 -99.4", "ccp4-polar"),
    ],
)
def test_a_line_that_names_one_kind_of_angles_is_refused_as_another(line, named, tmp_path):
    (tmp_path / "line").write_text(line + "\n")
    with pytest.raises(convrot.ConvrotError, match=r"is in .*, not|names \w+ angles"):
        convrot.read_rotations(tmp_path / "line", named)


@pytest.mark.parametrize("form", [printed.set_view, printed.view, lambda r: str(tuple(printed.view(r)))])
def test_pymols_view_is_a_bare_rotation_by_columns(form):
    r, _ = random_motion(0)
    with pytest.warns(convrot.ConvrotWarning, match="only the rotation is read"):
        motion = rotations_given(form(r)).motion(0)
    assert motion.is_rotation_only and np.allclose(motion.rotation, r)


def test_theseus_leaves_out_a_model_that_lacks_its_t():
    text = printed.theseus(*random_motion(0)) + "MODEL    2 R: 1 0 0  0 1 0  0 0 1\n"
    with pytest.warns(convrot.ConvrotWarning, match="only one of t and R for model 2"):
        assert_is(rotations_given(text), [random_motion(0)])


ATOMS = "".join(
    f"ATOM      1  CA  GLY {chain}   1       1.000   2.000   3.000  1.00 15.79           C\n" for chain in "AB"
)


def biomolecule(number, chains, *seeds):
    heading = f"REMARK 350 BIOMOLECULE: {number}\nREMARK 350 APPLY THE FOLLOWING TO CHAINS: {chains}\n"
    return heading + "".join(printed.records("BIOMT", *random_motion(seed), n) for n, seed in enumerate(seeds, 1))


def test_a_model_gives_its_ncs_and_its_assemblies_by_name(tmp_path):
    path = tmp_path / "model.pdb"
    remarks = biomolecule(1, "A, B", 1, 2) + biomolecule(2, "B", 3)
    path.write_text(remarks + printed.records("MTRIX", *random_motion(4), start="") + ATOMS)
    with pytest.warns(convrot.ConvrotWarning, match="end its name with :assembly"):
        assert_is(convrot.read_rotations(path), [random_motion(4)])
    assert_is(rotations_given(f"{path}:assembly"), [random_motion(1), random_motion(2)])
    with pytest.warns(convrot.ConvrotWarning, match=r"some chains only \(B\)"):
        assert_is(convrot.read_rotations(f"{path}:assembly2"), [random_motion(3)])
    with pytest.raises(convrot.ConvrotError, match="no assembly 3, only 1, 2"):
        convrot.read_rotations(f"{path}:assembly3")
    path.write_text(remarks + ATOMS)
    with pytest.warns(convrot.ConvrotWarning, match="has 2 assemblies"):
        found = convrot.read_rotations(path)
    assert len(found) == 2 and not found.scores


def test_a_model_that_is_its_own_assembly_is_no_list_of_operators(tmp_path):
    (tmp_path / "model.pdb").write_text(printed.records("BIOMT", np.eye(3), np.zeros(3)) + ATOMS)
    with pytest.raises(convrot.ConvrotError, match="no NCS operators, no assembly of copies"):
        convrot.read_rotations(tmp_path / "model.pdb")


def test_an_mmcif_assembly_multiplies_its_operators_and_leaves_out_the_others(tmp_path):
    (r1, t1), (r2, t2), (r0, t0), _ = motions = list(map(random_motion, range(4)))
    pairs = (("assembly_id", 1), ("oper_expression", "(1-2)(X0)"), ("asym_id_list", "A"))
    generator = "".join(f"_pdbx_struct_assembly_gen.{tag} {value}\n" for tag, value in pairs)
    (tmp_path / "a.cif").write_text("data_a\n" + generator + printed.oper_list(*motions, names=["1", "2", "X0", "P"]))
    assert_is(convrot.read_rotations(tmp_path / "a.cif"), [(r1 @ r0, r1 @ t0 + t1), (r2 @ r0, r2 @ t0 + t2)])


@pytest.mark.parametrize("name", ["1pfe.cif.gz", "5i55.cif", "5cvz_final.pdb", "5wkd.pdb"])
def test_a_real_assembly_has_the_operators_that_gemmi_finds(name):
    import gemmi

    path = shared(f"models/{name}")
    generators = gemmi.read_structure(str(path)).assemblies[0].generators
    transforms = [operator.transform for generator in generators for operator in generator.operators]
    assert_is(
        convrot.read_rotations(f"{path}:assembly"), [(each.mat.tolist(), each.vec.tolist()) for each in transforms]
    )


def alpha_carbons(path):
    lines = [line for line in path.read_text().splitlines() if line.startswith("ATOM") and line[12:16] == " CA "]
    return dict(zip((line[22:27] for line in lines), pdb_coordinates("\n".join(lines))))


@pytest.mark.parametrize("how", [None, "as it is", "joined"])
@pytest.mark.parametrize(("name", "count"), [("tmalign_matrix.txt", 1), ("tmscore.log", 1), ("coot_console.txt", 2)])
def test_real_superpositions_put_the_moving_model_on_the_fixed_one(name, count, how):
    path = shared(f"superposition/{name}")
    found = rotations_given(path if how is None else PASTES[how](path.read_text()))
    moving, fixed = (alpha_carbons(shared(f"superposition/{each}.pdb")) for each in ("moving", "fixed"))
    assert len(found) == count
    for row in range(count):
        moved = found.motion(row).apply(np.array([moving[residue] for residue in fixed]))
        assert rmsd(moved, np.array(list(fixed.values()))) == pytest.approx(1.62, abs=0.02)


def test_theseuss_motions_give_its_own_output():
    found = convrot.read_rotations(shared("superposition/theseus/transf.txt"))
    a, b, both = (
        pdb_coordinates(shared(f"superposition/theseus/{n}.pdb").read_text()) for n in ("a_ca", "b_ca", "sup")
    )
    assert np.abs(np.vstack([found.motion(0).apply(a), found.motion(1).apply(b)]) - both).max() < 0.002


@pytest.mark.parametrize(("name", "count"), [("superposition/D7.ncs_spec", 14), ("../faults/phenix_ncs.txt", 2)])
def test_phenixs_operators_take_each_centre_onto_the_first(name, count):
    centres = np.array(re.findall(r"(?:center_orth|CENTER:)" + r" +(\S+)" * 3, shared(name).read_text()), float)
    found = convrot.read_rotations(shared(name))
    assert len(found) == count
    np.testing.assert_allclose(
        [found.motion(n).apply(centres[n]) for n in range(count)], centres[[0] * count], atol=0.02
    )


def test_chimeras_fit_has_the_axis_that_it_prints():
    screw = convrot.read_rotations(shared("superposition/chimera_fitmap.txt")).motion(0).screw(np.zeros(3))
    np.testing.assert_allclose(screw.direction, [-0.69596127, 0.02289558, 0.71771422], atol=1e-6)
    assert (screw.angle, screw.slide) == pytest.approx((137.65984172, 11.08885675))
    assert np.linalg.norm(np.cross(screw.point - [133.17124957, 144.56295228, 0], screw.direction)) < 1e-4


def test_phenixs_operator_is_the_same_from_its_file_its_numbers_and_o():
    numbers = "-0.5444 -0.2202 0.8094 0.8330 -0.0278 0.5526 -0.0991 0.9751 0.1985 45.3456 -78.7231 53.0085"
    o_file = shared("../faults/o_rt.txt")
    for found in (
        rotations_given(shared("../faults/phenix_ncs.txt")),
        rotations_given(numbers, "matrix"),
        rotations_given(o_file),
        rotations_given(o_file.read_text().split(")")[1], "o-matrix"),
    ):
        motion = found.motion(len(found) - 1)
        assert convrot.from_matrix(motion.rotation, "cns-polar") == pytest.approx([128.69, 111.86, 133.38], abs=0.01)
        assert abs(motion.screw(np.zeros(3)).slide) == pytest.approx(2.38, abs=0.01)


@pytest.mark.parametrize(
    ("name", "first_row", "shift"),
    [
        ("../faults/biomt.txt", [-0.997443, 0.000760, -0.071468], [59.5212, 80.3282, 2.3868]),
        ("../faults/foldseek_ut.tsv", [-0.115, -0.396, 0.911], [42.318, -23.511, -26.576]),
        ("../faults/foldseek_t_first.txt", [-0.707, -0.706, 0.041], [59.289, 21.504, 63.313]),
    ],
)
def test_users_files_give_r_and_t(name, first_row, shift):
    found = convrot.read_rotations(shared(name))
    assert (found.values[-1, :3].tolist(), found.shifts[-1].tolist()) == (first_row, shift)


def test_pymols_printed_view_is_read_by_columns():
    found = convrot.read_rotations(shared("superposition/pymol_get_view.txt"))
    assert found.values[0, :3].tolist() == [0.866025388, 0, 0.5]


def write_chain(path, points):
    rows = (
        f"ATOM  {n:5d}  CA  ALA A{n:4d}    {printed.row(point, '8.3f', '')}  1.00 20.00           C\n"
        for n, point in enumerate(points, 1)
    )
    path.write_text("".join(rows) + "END\n")


@pytest.mark.parametrize("command", ["TMalign a.pdb b.pdb -m matrix", "TMscore a.pdb b.pdb", "theseus a.pdb b.pdb"])
def test_the_programs_themselves_print_motions_that_superpose(command, tmp_path):
    words = command.split()
    if not shutil.which(words[0]):
        pytest.skip(f"needs {words[0]}, from Debian's tm-align or theseus")
    rng, (r, t) = np.random.default_rng(0), random_motion(7)
    steps = rng.normal(size=(60, 3))
    a = np.cumsum(3.8 * steps / np.linalg.norm(steps, axis=1)[:, None], axis=0)
    b = a @ r.T + t + rng.normal(0, 0.1, a.shape)
    write_chain(tmp_path / "a.pdb", a)
    write_chain(tmp_path / "b.pdb", b)
    output = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True, timeout=60).stdout
    found = rotations_given(
        {"TMalign": tmp_path / "matrix", "theseus": tmp_path / "theseus_transf.txt"}.get(words[0], output)
    )
    assert rmsd(found.motion(0).apply(a), found.motion(1).apply(b) if len(found) > 1 else b) < 0.3
