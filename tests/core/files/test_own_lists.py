"""What convrot writes, it reads back without being told the convention."""

import json

import numpy as np
import pytest

import convrot
from convrot.crystal.cell import Crystal
from convrot.errors import collected_notes
from convrot.files.readers import rotations_given
from convrot.text.spelling import spelt_out
from convrot.text.tables import Field, Table, converted_table, render, value_fields
from support import printed
from support.data import shared
from support.oracle import ccp4
from support.printed import random_motion

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

CCP4 = convrot.convention("ccp4")
SOLUTIONS = "".join(
    f"SOLU SET LLG={n}\nSOLU SPAC P 41\nSOLU 6DIM ENSE a EULER 30 40 {n} FRAC 0.125 0.25 0.375\n" for n in (50, 60)
)


def text_of(table, style):
    return "".join(render([table], style))


def read_back(tmp_path, table, style):
    (tmp_path / "list").write_text(text_of(table, style), encoding="utf-8")
    return convrot.read_rotations(tmp_path / "list")


@pytest.mark.parametrize("style", ["json", "csv"])
@pytest.mark.parametrize("target", ["cns", "lattman", "polar:yx:-", "quaternion", "matrix", "o-matrix", "cryosparc"])
def test_a_list_comes_back_with_its_convention_shifts_and_solutions(style, target, tmp_path):
    for given in (SOLUTIONS, "".join(printed.tm_align(*random_motion(seed)) for seed in (1, 2))):
        first = rotations_given(given)
        back = read_back(tmp_path, converted_table(first, convrot.convention(target), style=style), style)
        assert (back.convention.name, back.labels, back.fractional) == (target, first.labels, first.fractional)
        assert (back.spacegroups, back.scores.keys()) == (first.spacegroups, first.scores.keys())
        np.testing.assert_allclose(back.matrices, first.matrices, atol=1e-5)
        np.testing.assert_allclose(back.shifts, first.shifts, atol=1e-6)


def test_one_rotation_written_in_every_form_counts_once(shell):
    found = rotations_given(shell("convert 30 40 50 --from ccp4 --format json")[1])
    np.testing.assert_allclose(found.matrices, [ccp4(30, 40, 50)], atol=1e-6)


def test_the_released_json_holds_what_the_released_csv_does():
    found = convrot.read_rotations(shared("../released/list.json"))
    as_csv = convrot.read_rotations(shared("../released/list.csv"), "cns")
    assert len(found) == 50
    for name in ("values", "shifts", "solutions", "labels", "spacegroups", "fractional"):
        np.testing.assert_array_equal(getattr(found, name), getattr(as_csv, name))
    np.testing.assert_equal(found.scores, as_csv.scores)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"convention": "ccp4", "alpha": 1, "beta": 2}]', "object 1 has no number for gamma"),
        ('[{"convention": "ccp4", "alpha": 1, "beta": 2, "gamma": true}]', "no number for gamma"),
        ('[{"convention": "ccp5"}]', "unknown convention"),
        ('[\n{"convention": "ccp4", "alpha": 1, "be', "line 2: broken JSON"),
        (
            '[{"convention": "ccp4", "alpha": 1, "beta": 2, "gamma": 3, "shift_x": 1, "shift_y": null, "shift_z": 3}]',
            "three",
        ),
    ],
)
def test_other_json_is_refused(text, message):
    with pytest.raises(convrot.ConvrotError, match=message):
        rotations_given(text)


@pytest.mark.parametrize("style", ["table", "csv", "json"])
def test_labels_that_look_like_comments_come_back(style, tmp_path):
    labels = ["#1", "!a", "//b", "two\nlines"]
    table = Table([Field("label", labels), *value_fields(np.arange(12.0).reshape(4, 3), CCP4)], CCP4)
    assert [" ".join(label.split()) for label in read_back(tmp_path, table, style).labels] == [*labels[:3], "two lines"]


def test_csv_keeps_old_columns_in_place_and_plain_starts_with_the_values():
    one = np.ones(1)
    fields = [Field("new", one, 0, is_late=True), Field("t", 2 * one, 0, in_plain=True), Field("label", ["a b"])]
    table = Table([*fields, *value_fields(np.array([[30.0, 40, 50]]), CCP4, 0)], CCP4)
    assert text_of(table, "csv") == "t,label,alpha,beta,gamma,convention,new\n2,a b,30,40,50,ccp4,1\n"
    assert text_of(table, "plain") == "30 40 50 2\n"
    assert text_of(Table([fields[0], fields[2]]), "plain") == "1 a_b\n"
    assert json.loads(text_of(table, "json"))[0]["convention"] == "ccp4"


def as_printed_anywhere(text):
    """A result as a file holds it, as the console of Coot spells it, and in a quoted mail."""
    return text, spelt_out(text), "".join(f"> {line}\n" for line in text.splitlines())


@pytest.mark.parametrize("target", [None, "ccp4", "lattman", "polar:yx:-", "cosines", "o-matrix", "cryosparc"])
@pytest.mark.parametrize("options", ["", "--shift 1 2 3", "--digits 0"])
def test_a_printed_conversion_comes_back_as_one_motion(shell, target, options):
    text = shell(f"convert 30 40 50 --from ccp4 {options}", *(["--to", target] if target else []))[1]
    if "digits" in options and target not in ("ccp4", "lattman", "polar:yx:-"):
        text = shell("convert 30 40 50 --from ccp4 --digits 2", *(["--to", target] if target else []))[1]
    for given in (*as_printed_anywhere(text), " ".join(text.split())):
        found = rotations_given(given)
        np.testing.assert_allclose(found.matrices, [ccp4(30, 40, 50)], atol=1e-5)
        assert (found.shifts is not None and found.shifts.tolist()) == ("shift" in options and [[1, 2, 3]])


def test_each_printed_line_can_be_read_by_itself_and_several_results_stay_several(shell):
    lines = shell("convert 30 40 50 --from ccp4")[1].splitlines()
    for line in [*lines[:-3], "\n".join(lines[-3:])]:
        np.testing.assert_allclose(
            rotations_given(line, default_convention="dynamo").matrices, [ccp4(30, 40, 50)], atol=1e-3
        )
    results = [shell(f"convert {angles} --from ccp4 --to cns")[1] for angles in ("30 40 50", "30 40 50.5", "1 2 3")]
    assert rotations_given("".join(results)).values.tolist() == [[30, 40, 50], [30, 40, 50.5], [1, 2, 3]]
    with pytest.raises(convrot.ConvrotError, match="line 3: '4 5 6' is not as convrot prints it"):
        rotations_given(results[0] + "4 5 6\n")
    with pytest.raises(convrot.ConvrotError, match="is in ccp4, not relion"):
        rotations_given(lines[0], "relion")


def test_a_screw_axis_alone_gives_its_motion(shell):
    found = rotations_given(shell("convert 30 40 50 --from ccp4 --to cns --shift 1 2 3")[1].splitlines()[-1])
    np.testing.assert_allclose(found.matrices, [ccp4(30, 40, 50)], atol=1e-3)
    np.testing.assert_allclose(found.shifts, [[1, 2, 3]], atol=0.02)


@pytest.mark.parametrize("program", ["coot", "pymol", "chimerax", "pdbset", "phaser"])
def test_a_line_to_paste_comes_back(shell, program):
    cell = Crystal(np.array([10.0, 20, 40, 90, 90, 90]))
    text = shell(f"convert 30 40 50 --from ccp4 --shift 1 2 3 --as {program} --cell 10 20 40 90 90 90")[1]
    motion = rotations_given(text).motion(0, cell.orthogonalization)
    np.testing.assert_allclose(motion.homogeneous[:3], printed.wide(ccp4(30, 40, 50), [1, 2, 3]), atol=1e-5)


@pytest.mark.parametrize("style", ["table", "csv", "json"])
def test_what_measure_prints_moves_the_model_onto_the_other(shell, tmp_path, style):
    moving, fixed = (shared(f"superposition/{name}.pdb") for name in ("moving", "fixed"))
    expected = convrot.measure(moving, fixed)
    for text in as_printed_anywhere(shell("measure --format", style, moving, fixed)[1]):
        (tmp_path / "motion").write_text(text, encoding="utf-8")
        applied = convrot.apply(moving, tmp_path / "motion", tmp_path / "moved.pdb")
        np.testing.assert_allclose(applied.rotation, expected.rotation, atol=1e-5)
        np.testing.assert_allclose(applied.shift, expected.shift, atol=1e-3)


def test_a_table_from_coots_console_or_a_mail_comes_back(shell):
    text = shell("convert --to cns", SOLUTIONS)[1]
    for given in as_printed_anywhere(text):
        assert rotations_given(given).values.tolist() == [[220, 40, 60], [210, 40, 60]]


@pytest.mark.parametrize("style", ["table", "csv", "json"])
@pytest.mark.parametrize("target", ["phaser", "matrix"])
def test_what_place_prints_comes_back_with_every_copy(shell, tmp_path, style, target):
    log, models = shared("beta_blip/phaser_summary.log"), [shared(f"beta_blip/{n}.pdb") for n in ("beta", "blip")]
    first = convrot.read_rotations(log)
    for text in as_printed_anywhere(shell("place", log, "--format", style, "--to", target, "--model", *models)[1]):
        back = rotations_given(text)
        assert (back.labels, back.solutions.tolist(), back.spacegroup) == (first.labels, [1, 1], "P 32 2 1")
        np.testing.assert_allclose(back.matrices, first.matrices, atol=1e-4)
        np.testing.assert_allclose(back.shifts, [first.motion(row).shift for row in (0, 1)], atol=0.006)


def test_a_solution_that_is_only_in_the_readable_table_says_what_it_lacks():
    text = (
        "# phaser: Rz(α) Ry(β) Rz(γ)\n"
        "solution  verdict  score       α      β       γ  copies\n"
        "       2  fits     0.573   44.00  81.00  117.00       2\n"
        "       3  unclear  0.276  100.00  20.00   10.00       2\n\n"
        "Solution 2 in P 32 2 1: fits. The data support every copy here.\n"
        "  beta: 201.00 41.00 183.00, shift -31.36 -10.26 -37.47\n"
        "  blip: 44.00 81.00 117.00, shift -20.30 19.09 -12.29\n\n"
        "Solution 3: R factor 0.519\n"
    )
    with collected_notes() as notes:
        found = rotations_given(text)
    assert (found.labels, found.solutions.tolist()) == (["beta", "blip", "blip"], [2, 2, 3])
    assert "only the last copy of solution 3" in notes[0] and "no shift of solution 3" in notes[1]
    with pytest.raises(convrot.ConvrotError, match="a copy of solution 2 are damaged"):
        rotations_given(text.replace("201.00 41.00", "201.00"))


def test_the_columns_of_place_are_known_in_any_letter_case():
    header = "Solution,Copies,Label,Alpha,Beta,Gamma,Shift_X,Shift_Y,Shift_Z,Placements,Convention\n"
    placements = "a: 1.00 2.00 3.00, shift 4.00 5.00 6.00; b: 7.00 8.00 9.00, shift 1.00 1.00 1.00"
    found = rotations_given(f'{header}3,2,b,7,8,9,1,1,1,"{placements}",ccp4\n')
    assert (found.labels, found.solutions.tolist(), found.shifts[0].tolist()) == (["a", "b"], [3, 3], [4, 5, 6])


@pytest.mark.slow
@pytest.mark.parametrize("style", ["table", "csv"])
def test_peaks_that_place_has_judged_keep_their_labels_and_can_be_placed_again(shell, tmp_path, style):
    (tmp_path / "peaks").write_text("wrong 10 20 30\nright 200.9 41.3 183.9\n")
    rest = ["--model", shared("beta_blip/beta.pdb"), "--data", shared("beta_blip/beta_blip_P3221.mtz"), "--format"]
    (tmp_path / "placed").write_text(shell("place --from ccp4", tmp_path / "peaks", *rest, style)[1], encoding="utf-8")
    back = convrot.read_rotations(tmp_path / "placed")
    assert back.solutions.tolist() == [2, 1] and (style == "table" or back.labels == ["right", "wrong"])
    np.testing.assert_allclose(back.matrices, [ccp4(200.9, 41.3, 183.9), ccp4(10, 20, 30)], atol=1e-3)
    again = json.loads(shell("place", tmp_path / "placed", *rest, "json")[1])
    assert [(row["solution"], row["verdict"]) for row in again] == [(2, "fits"), (1, "unclear")]


@pytest.mark.parametrize(
    ("command", "convention"),
    [
        ("measure {0}/tet_ref.pdb {0}/tet_plus10.pdb", "ccp4"),
        ("measure {0}/tet_ref.pdb {0}/tet_plus10.pdb --hold A,B --axis z --to matrix", "matrix"),
        ("measure {0}/traj_ref.pdb {0}/traj.pdb --domains --states --to quaternion", "quaternion"),
        ("axis {0}/tet_ref.pdb", None),
        ("axis {0}/fibril_c2_6.pdb", None),
    ],
)
def test_the_plain_output_of_measure_and_axis_gives_the_motions_that_their_csv_does(shell, command, convention):
    line = command.format(shared("../faults/shapes/tet_ref.pdb").parent)
    plain, whole = (rotations_given(shell(line, "--format", style)[1], convention) for style in ("plain", "csv"))
    np.testing.assert_allclose(plain.matrices, whole.matrices, atol=1e-6)
    np.testing.assert_allclose(plain.shifts, whole.shifts, atol=1e-6)


def test_a_list_of_copies_keeps_those_that_do_not_turn(shell, tmp_path):
    rows = "alpha,beta,gamma,shift_x,shift_y,shift_z\n0,0,0,0,0,0\n90,0,0,1,2,3\n0,0,0,3,0,-4\n"
    (tmp_path / "rows.csv").write_text(rows)
    model = shared("../faults/shapes/subunit.pdb")
    found = rotations_given(
        shell("apply --from ccp4 --row all", model, tmp_path / "rows.csv", "-o", tmp_path / "o.pdb")[1]
    )
    np.testing.assert_allclose(found.matrices, [np.eye(3), ccp4(90, 0, 0), np.eye(3)], atol=1e-4)
    np.testing.assert_allclose(found.shifts, [[0, 0, 0], [1, 2, 3], [3, 0, -4]], atol=0.02)
