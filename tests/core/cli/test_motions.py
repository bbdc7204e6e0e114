"""Any program's motion on a model file: as printed, inverted, chained, and about a line."""

import csv
import io
import json
import re
import sys

import gemmi
import numpy as np
import pytest

import convrot
from convrot import ConvrotError
from convrot.conventions.programs import PROGRAMS
from support.data import pdb_coordinates, rmsd, shared
from support.oligomers import blob_map, chain_shape, model_text, motion_text, tm_align_text
from support.oracle import ALL_312, built, ccp4, elemental, random_rotations, turned
from support.speed import slow_but_every

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

R, T = ccp4(30, 40, 50), np.array([11.0, -22.0, 33.0])
POINTS = chain_shape(30) + np.array([20, 5, -9])
HEXAGONAL = "60 60 90 90 90 120"


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.pdb").write_text(model_text([POINTS], cell=HEXAGONAL))
    (tmp_path / "tm.txt").write_text(tm_align_text(R, T))
    return "in.pdb"


def atoms(path):
    with open(path) as stream:
        return pdb_coordinates(stream.read())


def assert_at(path, expected, within=2e-3):
    np.testing.assert_allclose(atoms(path), expected, atol=within)


def test_a_file_a_paste_and_standard_input_stand_where_values_do(shell, model, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(tm_align_text(R, T).encode()))))
    for n, values in enumerate(["tm.txt", tm_align_text(R, T), "-"]):
        status, out, _ = shell(f"apply {model} -o {n}.pdb", values)
        assert status == 0 and "onto" in out and "screw axis" in out
        assert_at(f"{n}.pdb", POINTS @ R.T + T)


def test_python_needs_no_convention_for_a_file(model):
    convrot.apply(model, "tm.txt", "a.pdb")
    convrot.apply(model, "tm.txt", output="b.pdb")
    convrot.apply(model, np.column_stack([R, T]), "matrix", "c.pdb")
    for name in "abc":
        assert_at(f"{name}.pdb", POINTS @ R.T + T)
    with pytest.raises(ConvrotError, match="needs output"):
        convrot.apply(model, "30 40 50", "ccp4")


@pytest.mark.parametrize(("name", "lines"), [("tmalign_matrix.txt", slice(2, 5)), ("coot_console.txt", slice(6, 10))])
def test_tm_aligns_and_coots_motions_superpose_their_models(shell, tmp_path, name, lines):
    path, moving, fixed = (shared(f"superposition/{each}") for each in (name, "moving.pdb", "fixed.pdb"))
    best, out = convrot.measure(moving, fixed), tmp_path / "out.pdb"
    cut_out = path.read_text().splitlines()[lines]
    for values in ([path, "--row", 1], ["\n".join(cut_out)], " ".join(cut_out).split()):
        assert shell("apply", moving, *values, "-o", out)[0] == 0
        assert rmsd(atoms(out), atoms(moving) @ best.rotation.T + best.shift) < 0.4
    assert best.rmsd == pytest.approx(1.6, abs=0.15)


def test_theseus_motions_give_its_own_output(tmp_path):
    folder = shared("superposition/theseus")
    for row, (name, theirs) in enumerate(zip("ab", (folder / "sup.pdb").read_text().split("ENDMDL")), 1):
        convrot.apply(folder / f"{name}_ca.pdb", folder / "transf.txt", tmp_path / "out.pdb", row=row)
        assert rmsd(atoms(tmp_path / "out.pdb"), pdb_coordinates(theirs)) < 0.002


def test_phenix_operators_take_each_centre_onto_the_first(model):
    path = shared("superposition/D7.ncs_spec")
    centres = np.array([each.split() for each in re.findall(r"center_orth(.*)", path.read_text())], float)
    for row, centre in enumerate(centres, 1):
        applied = convrot.apply(model, path, "out.pdb", row=row)
        np.testing.assert_allclose(applied.rotation @ centre + applied.shift, centres[0], atol=0.05)
    assert len(centres) == 14


def test_every_operator_of_the_65_protein_space_groups_moves_a_model_as_gemmi_does(model):
    cells = {"triclinic": "50 60 70 80 85 100", "monoclinic": "50 60 70 90 105 90", "orthorhombic": "50 60 70 90 90 90",
             "tetragonal": "50 50 70 90 90 90", "cubic": "50 50 50 90 90 90"}  # fmt: skip
    groups = [group for number in range(1, 231) if (group := gemmi.SpaceGroup(number)).is_sohncke()]
    cases = {
        (cells.get(each.crystal_system_str(), HEXAGONAL), op.triplet()) for each in groups for op in each.operations()
    }
    assert len(groups) == 65
    for numbers, text in sorted(cases):
        cell, operator = gemmi.UnitCell(*map(float, numbers.split())), gemmi.Op(text)
        fractions = (operator.apply_to_xyz(cell.fractionalize(gemmi.Position(*each)).tolist()) for each in POINTS)
        convrot.apply(model, text, "out.pdb", cell=numbers)
        assert_at("out.pdb", [cell.orthogonalize(gemmi.Fractional(*each)).tolist() for each in fractions])


def test_an_operator_is_no_option_and_a_matrix_that_could_be_one_gets_a_note(shell, model, tmp_path):
    (tmp_path / model).write_text(model_text([np.array([[20.0, 0, 5]])], cell=HEXAGONAL))
    assert "fractional" in shell(f"apply {model} 0 1 0 1 0 0 0 0 -1 --from matrix --frac 0 0 0 -o out.pdb")[2]
    assert shell(f"apply {model} y,x,-z -o out.pdb")[0] == 0
    assert_at("out.pdb", [[-10, 17.321, -5]])
    assert shell(f"apply {model} -y,x-y,z+1/3 --then -y,x-y,z+1/3 -o out.pdb")[0] == 0
    assert_at("out.pdb", [[-10, -17.321, 65]])
    out = shell(f"convert -y,x-y,z+1/3 --cell {model}")[1]
    assert "along c [0 0 1]" in out and "angle 120.00°, slide 30.00 Å" in out


def test_one_of_several_is_picked_by_row_and_the_refusal_lists_them(shell, model, tmp_path):
    (tmp_path / "two.txt").write_text(motion_text([(np.eye(3), np.zeros(3)), (R, T)]))
    status, _, err = shell(f"apply {model} two.txt -o out.pdb")
    assert status == 2 and re.search(r"row: 1 \(.*0\.0°\), 2 \(.*87\.9°\)", err)
    assert "from 1 to 2" in shell(f"apply {model} two.txt --row 3 -o out.pdb")[2]
    assert shell(f"apply {model} two.txt --row 2 --then 'inverse row 2 two.txt' --then tm.txt -o out.pdb")[0] == 0
    assert_at("out.pdb", POINTS @ R.T + T)


def test_a_solution_is_applied_with_its_fractional_shift(model, tmp_path):
    (tmp_path / "a.sol").write_text("SOLU SET\nSOLU 6DIM ENSE m EULER 30 40 50 FRAC 0.1 0.2 0.3\n")
    convrot.apply(model, "a.sol", "out.pdb", cell="10 20 30 90 90 90")
    assert_at("out.pdb", POINTS @ R.T + np.array([1, 4, 9]))


CONVENTIONS = [*(each.name for each in PROGRAMS), "matrix", "quaternion", "cosines", "polar:yx:-", "euler:yxz:system"]
ORIGINS = [None, "centre", "3 -4 5", "A/3-9", "A/7/CA"]


@pytest.mark.parametrize("name", slow_but_every(8, CONVENTIONS))
def test_a_motion_and_then_its_inverse_is_nothing_and_a_chain_is_its_steps(model, name):
    rng = np.random.default_rng(CONVENTIONS.index(name))
    for origin in ORIGINS:
        for placed in ({}, {"shift": rng.normal(0, 20, 3)}, {"frac": rng.random(3)}):
            first, second = convrot.from_matrix(random_rotations(2, rng.integers(10**6)), name)
            convrot.apply(model, first, name, "a.pdb", origin=origin, **placed)
            convrot.apply("a.pdb", first, name, "b.pdb", origin=origin, inverse=True, **placed)
            assert_at("b.pdb", POINTS, 4e-3)
            convrot.apply("a.pdb", second, name, "b.pdb", origin=origin)
            convrot.apply("b.pdb", "tm.txt", "b.pdb")
            steps = [f"{name} {' '.join(map(str, second))}", "tm.txt"]
            convrot.apply(model, first, name, "c.pdb", origin=origin, then=steps, **placed)
            assert_at("c.pdb", atoms("b.pdb"), 4e-3)


@pytest.mark.slow
def test_inverse_and_chain_hold_in_each_of_the_312_built_conventions(model):
    rng = np.random.default_rng(0)
    for n, name in enumerate(ALL_312):
        first, second = rng.uniform(-180, 180, (2, 3))
        given = {"origin": ORIGINS[n % len(ORIGINS)], "shift": rng.normal(0, 20, 3)}
        moved = convrot.apply(model, first, name, "a.pdb", **given)
        np.testing.assert_allclose(moved.rotation, built(name, first), atol=1e-9)
        convrot.apply("a.pdb", first, name, "b.pdb", inverse=True, **given)
        assert_at("b.pdb", POINTS, 4e-3)
        convrot.apply("a.pdb", second, name, "b.pdb", origin=given["origin"])
        convrot.apply(model, first, name, "c.pdb", then=f"{name} {' '.join(map(str, second))}", **given)
        assert_at("c.pdb", atoms("b.pdb"), 4e-3)


def test_the_inverse_is_of_the_first_motion_wherever_it_is_typed(shell, model):
    for options in ("--inverse --then 'ccp4 90 0 0'", "--then 'ccp4 90 0 0' --inverse"):
        assert "first motion alone" in shell(f"apply {model} tm.txt {options} -o out.pdb")[2]
        assert_at("out.pdb", (POINTS - T) @ R @ elemental("z", 90).T)


def test_lists_are_inverted_and_chained_with_their_shifts_and_labels(shell, model, tmp_path):
    motions = [(each, T * n) for n, each in enumerate(random_rotations(3))]
    (tmp_path / "ops.txt").write_text(motion_text(motions))
    rows = json.loads(shell("convert ops.txt --inverse --then tm.txt --to quaternion --format json")[1])
    for row, (rotation, shift) in zip(rows, motions):
        found = convrot.to_matrix([row[name] for name in convrot.convention("quaternion").parameters], "quaternion")
        np.testing.assert_allclose(found, R @ rotation.T, atol=1e-5)
        np.testing.assert_allclose([row[f"shift_{axis}"] for axis in "xyz"], T - R @ rotation.T @ shift, atol=1e-3)
    (tmp_path / "peaks.txt").write_text("30 40 50\n10 20 30\n")
    out = shell("convert peaks.txt --from ccp4 --inverse --then 'ccp4 10 0 0' --format plain --digits 0")[1]
    assert out == "140 40 150\n160 20 170\n"


def test_any_motion_becomes_a_line_to_paste(shell):
    line = shell("convert 30 40 50 --from ccp4 --origin 1 2 3 --frac 0.1 0.2 0.3 --cell 10 20 30 90 90 90 --as coot")[1]
    numbers = np.array(re.findall(r"-?\d+\.\d+", line), float)
    np.testing.assert_allclose(numbers, [*R.ravel(), *turned(np.zeros(3), (1, 2, 3), (1, 4, 9))], atol=1e-5)
    line = shell("convert 90 0 0 --from ccp4 --shift 1 4 9 --inverse --cell 10 20 30 90 90 90 --as phaser")[1]
    assert line.endswith("FRAC -0.40000 0.05000 -0.30000\n")


def test_a_motion_with_a_shift_is_reported_as_a_screw_axis(shell):
    out = shell("convert 90 0 0 --from ccp4 --shift 2 0 3 --to ccp4")[1]
    assert "direction 0.0000 0.0000 1.0000, through 1.00 1.00 0.00, angle 90.00°, slide 3.00 Å" in out
    assert "a shift of 5.00 Å" in shell("convert 0 0 0 --from ccp4 --shift 3 0 4")[1]
    assert "rotation alone" in shell("convert 0 0 0 --from ccp4 --shift 3 0 4 --format plain")[2]


def test_phenix_second_operator_is_the_screw_that_it_is_known_to_be(shell):
    path = shared("../faults/phenix_ncs.txt")
    assert "slide 2.38 Å" in shell("convert", path)[1].replace("-2.38", "2.38")
    assert re.search(r"128\.69.*111\.86.*133\.38", shell("convert --row 2 --to cns-polar", path)[1])


@pytest.mark.parametrize(
    ("axis", "named"), [("1 1.732 0.04", "[1 1 0], 1.1° off"), ("0 0.01 -1", "c ["), ("1 2 3", None)]
)
def test_an_axis_near_a_simple_lattice_direction_is_named(shell, axis, named):
    out = shell(f"convert 60 --axis {axis} --cell {HEXAGONAL}")[1]
    assert f"along {named}" in out if named else "along" not in out


@pytest.mark.parametrize("ends", ["A/3/CA A/20/CA", "'A/3/CA to {1}'", "{0} {1}", "'{0}, A/20'"])
def test_an_axis_runs_through_two_atoms_or_points(shell, model, ends):
    from scipy.spatial.transform import Rotation

    start, end = POINTS[[2, 19]]
    rotation = Rotation.from_rotvec((end - start) / np.linalg.norm(end - start) * np.radians(-70)).as_matrix()
    ends = ends.format(*(" ".join(map(str, each)) for each in (start, end)))
    assert shell(f"apply {model} -70 --axis {ends} -o out.pdb")[0] == 0
    assert_at("out.pdb", turned(POINTS, start, 0, rotation))
    assert shell(f"apply out.pdb -70 --axis {ends} --inverse -o out.pdb")[0] == 0
    assert_at("out.pdb", POINTS)


def test_what_apply_prints_for_programs_reads_back_as_the_motion(shell, model, tmp_path):
    for style in ("plain", "csv", "json"):
        out = shell(f"apply {model} 30 40 50 --from ccp4 --origin centre -o out.pdb --format {style}")[1]
        (tmp_path / "motion.txt").write_text(out)
        convrot.apply(model, "motion.txt", "again.pdb")
        assert_at("again.pdb", turned(POINTS))
    assert json.loads(out)[0]["angle"] == pytest.approx(87.916414)


def test_a_converted_list_with_screw_axes_reads_back(shell, model):
    for source, name in (("tm.txt", "a.csv"), ("a.csv", "b.json"), ("b.json", "c.txt"), ("c.txt", "d.csv")):
        assert shell(f"convert {source} --to cosines --digits 7 -o {name}")[0] == 0
    convrot.apply(model, "d.csv", "out.pdb")
    assert_at("out.pdb", POINTS @ R.T + T)
    with open("d.csv") as stream:
        assert float(next(csv.DictReader(stream))["slide"]) == pytest.approx(T @ (0.0856, 0.4852, 0.8702), abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("tm.txt --shift 1 2 3", "keep one"),
        ("tm.txt --then '90 0 0'", "then takes"),
        ("tm.txt --then missing.txt", "missing.txt"),
        ("30 40 50", "--from"),
        ("view", "only a viewer"),
        ("30 40 --axis z", "1 number"),
        ("30 --axis A/3/CA A/3/CA", "one spot"),
        ("30 --axis A/3/CA A/99/CA", "no atoms in A/99/CA"),
        ("30 --axis 0 0 0 1 1 1 --origin centre", "no origin"),
        ("30 40 50 --from ccp4 --origin middle", "no chain middle"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(shell, model, tmp_path, arguments, cause):
    status, _, err = shell(f"apply {model} {arguments} -o out.pdb")
    assert status == 2 and cause in err and not (tmp_path / "out.pdb").exists()


def test_a_map_goes_where_its_model_goes(shell, model, tmp_path):
    (tmp_path / "in.mrc").write_bytes(blob_map(POINTS))
    assert "is a map" in shell("apply in.mrc tm.txt -o out.pdb")[2]
    assert shell("apply in.mrc tm.txt -o out.mrc")[0] == 0
    np.testing.assert_allclose(density_at("out.mrc", POINTS @ R.T + T), density_at("in.mrc", POINTS), atol=0.05)


def density_at(path, points):
    grid = gemmi.read_ccp4_map(str(path), setup=True).grid
    return [grid.tricubic_interpolation(gemmi.Position(*point)) for point in points]


@pytest.mark.slow
def test_actin_and_its_map_still_correlate_when_turned_together(shell, tmp_path):
    paths = [shared(f"solved/emd5168/{name}") for name in ("1J6Z.pdb", "emd_5168.map")]
    moved = [tmp_path / "out.pdb", tmp_path / "out.map"]
    for path, out in zip(paths, moved):
        assert (
            shell("apply", path, *["30", "40", "50", "--from", "ccp4", "--shift", "100", "-7", "20", "-o"], out)[0] == 0
        )
    before, after = (
        json.loads(shell("place 0 0 0 --from ccp4 --shift 0 0 0 --format json --model", each, "--map", density)[1])[0]
        for each, density in (paths, moved)
    )
    assert before["score"] > 0.5 and after["score"] == pytest.approx(before["score"], abs=0.03)
