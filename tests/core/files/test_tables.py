import csv
import gzip
import io
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convrot
from support.data import shared
from support.oracle import ccp4

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

CLEAN = [[30.5, 40.25, -50], [10, 20, 30], [-170.75, 90, 5]]
ROWS = "30.5 40.25 -50\n10 20 30\n-170.75 90 5\n"
GREEK = "γ;β;α\n-50;40,25;30,5\n30;20;10\n5;90;-170,75\n"
SAVED = {
    "spaces": ROWS,
    "no last line end": ROWS.strip(),
    "tabs": ROWS.replace(" ", "\t"),
    "commas": ROWS.replace(" ", ","),
    "commas and spaces": ROWS.replace(" ", ", "),
    "semicolons": ROWS.replace(" ", ";"),
    "decimal commas and semicolons": ROWS.replace(" ", ";").replace(".", ","),
    "decimal commas and spaces": ROWS.replace(".", ","),
    "decimal commas in quotes": '"30,5","40,25","-50"\n10,20,30\n"-170,75",90,5\n',
    "excel's sep line": "sep=;\n" + ROWS.replace(" ", ";"),
    "trailing empty cells": ROWS.replace(" ", ",").replace("\n", ",,\n") + ",,,,\n",
    "leading empty column": ",,,\n,alpha,beta,gamma\n"
    + "".join(f",{row.replace(' ', ',')}\n" for row in ROWS.splitlines()),
    "windows line ends": ROWS.replace("\n", "\r\n"),
    "old mac line ends": ROWS.replace("\n", "\r"),
    "utf-8 with a mark": GREEK.encode("utf-8-sig"),
    "utf-16": GREEK.encode("utf-16"),
    "utf-16 without a mark": GREEK.encode("utf-16-be"),
    "greek code page": GREEK.encode("cp1253"),
    "western code page": ("Résumé\n" + ROWS.replace(" ", "° ")).encode("cp1252"),
    "pasted from a chat": "```text\n" + ROWS.replace(" ", "\xa0") + "```\n",
    "gzip": gzip.compress(ROWS.encode()),
    "title, comments, empty rows": "Peaks of run 3, 2024\n\n# first\n30.5 40.25 -50  # best\n\n! more\n10 20 30\n-170.75 90 5\n\n",
    "numbers in the title": "Cell 50 60 70 90 90 90\nalpha beta gamma\n-----\n" + ROWS,
    "python lists": "[[30.5, 40.25, -50],\n [10, 20, 30],\n [-170.75, 90, 5]]\n",
    "numpy's print": "[[  30.5   40.25 -50.  ]\n [  10.    20.    30.  ]\n [-170.75  90.     5.  ]]\n",
    "degree signs and true minus": ROWS.replace(" ", "° ").replace("-", "−"),
    "markdown": "| α | β | γ |\n|---|---|---|\n"
    + "".join(f"| {row.replace(' ', ' | ')} |\n" for row in ROWS.splitlines()),
    "header in a comment": "# GAMMA Alpha beta\n-50 30.5 40.25\n30 10 20\n5 -170.75 90\n",
    "header with units": "beta (deg) alpha (deg) gamma (deg)\n40.25 30.5 -50\n20 10 30\n90 -170.75 5\n",
    "a row of units": "alpha,beta,gamma\ndeg,deg,deg\n" + ROWS.replace(" ", ","),
    "header repeated": "alpha beta gamma\n30.5 40.25 -50\nalpha beta gamma\n10 20 30\n-170.75 90 5\n",
    "extra columns": '#,score,Gamma,note,Beta,Alpha\n1,9.5,-50,a b,40.25,30.5\n2,,30,,20,10\n3,7,5,"x,y",90,-170.75\n',
    "labels without a header": "top 30.5 40.25 -50\np2 10 20 30\np3 -170.75 90 5\n",
    "pandas without column names": ",0,1,2\n"
    + "".join(f"{n},{row.replace(' ', ',')}\n" for n, row in zip("abc", ROWS.splitlines())),
    "a header name of two words": "Peak no. alpha beta gamma\n1 30.5 40.25 -50\n2 10 20 30\n3 -170.75 90 5\n",
    "a radius in the title": "Peaks for RAD 51, rad 25 A\nalpha beta gamma\n" + ROWS,
    "another column in radians": "alpha,beta,gamma,error (rad)\n" + ROWS.replace(" ", ",").replace("\n", ",0.1\n"),
    "labels a b c": "a 30.5 40.25 -50\nb 10 20 30\nc -170.75 90 5\n",
    "row names as r writes them": '"alpha" "beta" "gamma"\n"a" 30.5 40.25 -50\n"b" 10 20 30\n"c" -170.75 90 5\n',
}


def read(folder, text, name="ccp4", **options):
    (folder / "peaks.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
    return convrot.read_rotations(folder / "peaks.txt", name, **options)


@pytest.mark.parametrize("way", SAVED)
def test_a_table_saved_in_any_way_gives_the_clean_result(tmp_path, way):
    assert read(tmp_path, SAVED[way]).values.tolist() == CLEAN


@pytest.mark.parametrize(
    ("text", "shift"),
    [
        ("0 -1 0 1 0 0 0 0 1\n" * 2, None),
        ("0 -1 0\n1 0 0\n0 0 1\n\n" * 2, None),
        ("[[0, -1, 0], [1, 0, 0], [0, 0, 1]]\n" * 2, None),
        ("0 -1 0 5\n1 0 0 6\n0 0 1 7\n" * 2, [5, 6, 7]),
        ("0 -1 0 5\n1 0 0 6\n0 0 1 7\n0 0 0 1\n" * 2, [5, 6, 7]),
    ],
)
def test_matrices_stand_on_one_line_or_several(tmp_path, text, shift):
    found = read(tmp_path, text, "matrix")
    np.testing.assert_allclose(found.matrices, [ccp4(90, 0, 0)] * 2, atol=1e-15)
    assert (found.shifts if shift is None else found.shifts[1].tolist()) == shift


def test_a_header_may_use_a_programs_names_or_common_ones(tmp_path):
    assert read(tmp_path, "psi rot tilt\n3 1 2\n", "euler:zyz:system").values.tolist() == [[1, 2, 3]]
    assert read(tmp_path, "x y z w\n0 0 0.6 0.8\n", "quaternion").values.tolist() == [[0.8, 0, 0, 0.6]]
    assert read(tmp_path, "theta-,Theta2,θ+\n3,2,1\n", "lattman").values.tolist() == [[1, 2, 3]]
    assert read(tmp_path, "angle x y z\n30 0 0 1\n", "cosines").values.tolist() == [[0, 0, 1, 30]]


@pytest.mark.parametrize(
    "above",
    [
        "alpha (rad),beta (rad),gamma (rad)",
        "alpha_rad,beta_rad,gamma_rad",
        "alpha,beta,gamma\nrad,rad,rad",
        "# Angles in radians",
    ],
)
def test_a_table_that_says_radians_is_read_so_with_a_note(tmp_path, above):
    with pytest.warns(convrot.ConvrotWarning, match="read as radians"):
        np.testing.assert_allclose(read(tmp_path, above + "\n1,0,0\n").values, [[57.29578, 0, 0]])


@pytest.mark.parametrize("header", ["alpha beta gamma rad", "alpha beta gamma error_rad"])
def test_another_columns_name_does_not_make_small_angles_radians(tmp_path, header):
    assert read(tmp_path, header + "\n1 2 3 25\n").values.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize("columns", ["4,3,2", "4 3 2", [4, 3, 2], "c,B,a"])
def test_columns_are_picked_by_hand(tmp_path, columns):
    assert read(tmp_path, "n a b c\n1 10 20 30\n", columns=columns).values.tolist() == [[30, 20, 10]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 10 20 30\n2 40 50 60\n", "4 columns hold numbers.*--columns, by number or by name$"),
        ("30,5,40,25,-50,0\n", "6 columns hold numbers"),
        (ROWS + "1 2\n", r"peaks.txt, line 4: ccp4 takes 3 values \(α β γ\), found 2"),
        ("1 2\n" + ROWS, "line 1: .*found 2"),
        ("10 2O 30\n" + ROWS, "line 1: .*'2O'"),
        ("alpha beta gamma\nx y 3\n" + ROWS, "line 2"),
        (ROWS + "1 2 3 4\n", "line 4"),
        ("alpha,beta,gamma\n1,2,(3.5)\n4,5,6\n7,8,9\n", r"line 2: .*'\(3.5\)'"),
        ("alpha,beta,gamma\n#DIV/0!,2,3\n4,5,6\n7,8,9\n", "line 2: .*#DIV/0!"),
        (ROWS + "1 nan 3\n", "line 4: .*'nan'"),
        (ROWS + "1 1_0 3\n", "line 4"),
        (ROWS + "1 1e30 3\n", "line 4: β is"),
        (ROWS * 1000 + "Total 1 2\n", "line 3001"),
        ("1,2,3\n4,,6\n7,8,9\n", "line 2: .*empty cell"),
        ("1.5;2;3\n1,234;5;6\n", "line 2: .*ambiguous"),
        ("alpha,beta,gamma,alpha\n1,2,3,4\n", "twice"),
        ("alpha beta gamma\n1 10 20 30\n", "header has 3 columns"),
        ("beta alpha tilt\n1 2 3\n", "the header has beta alpha tilt"),
        ("theta phi chi\n1 2 3\n", "the header has theta phi chi"),
        ("alpha 1 2 3\nbeta 4 5 6\ngamma 7 8 9\n", "transpose the table"),
        ("#N/A,#N/A,3\n4,5,6\n7,8,9\n", "line 1: .*#N/A"),
        ("alpha (rad),beta (rad),gamma (rad)\n30,40,50\n", "line 1: this says radians, but an angle is 50"),
        ("alpha (rad),beta (deg),gamma (deg)\n1,2,3\n", "both radians and degrees"),
        ('[{"alpha": 1, "beta": 2, "gamma": 3}]', "JSON"),
        ("1.25 2.25 3.25\n4.25 5.25 6.25\n7.25 8.25 9.", "cut off"),
    ],
)
def test_what_is_bad_or_ambiguous_is_refused(tmp_path, text, message):
    with pytest.raises(convrot.ConvrotError, match=message):
        read(tmp_path, text)


def test_nothing_is_skipped_or_assumed_in_silence(tmp_path):
    with pytest.warns(convrot.ConvrotWarning, match="line 3: skipped as a comment"):
        read(tmp_path, "name,alpha,beta,gamma\na,1,2,3\n#2,4,5,6\n")
    with pytest.warns(convrot.ConvrotWarning, match="line 3: 'Total' is read as a rotation"):
        read(tmp_path, "name,alpha,beta,gamma\na,1,2,3\nTotal,1,2,3\n")
    with pytest.warns(convrot.ConvrotWarning, match="may only number the columns"):
        read(tmp_path, "0,1,2\n4,5,6\n")
    with pytest.warns(convrot.ConvrotWarning, match="taken in order"):
        read(tmp_path, "rot tilt psi\n1 2 3\n")
    with pytest.raises(convrot.ConvrotError, match="none is guessed"):
        read(tmp_path, ROWS, None)
    with pytest.raises(convrot.ConvrotError, match=r"line 4: .*mirror"):
        read(tmp_path, "1 0 0\n0 1 0\n0 0 1\n1 0 0\n0 1 0\n0 0 -1\n", "matrix")


@given(st.sampled_from(list(SAVED)), st.integers(0, 10**6), st.booleans())
def test_a_cut_or_garbled_table_gives_rotations_or_a_refusal(tmp_path_factory, way, seed, cut):
    rng, data = (
        np.random.default_rng(seed),
        bytearray(SAVED[way] if isinstance(SAVED[way], bytes) else SAVED[way].encode()),
    )
    for place in rng.integers(len(data), size=0 if cut else 3):
        data[place] = rng.choice(list(b'09.-e \n\t#,;"[x\0\xff'))
    try:
        found = read(tmp_path_factory.getbasetemp(), bytes(data[: rng.integers(len(data)) if cut else None]))
    except convrot.ConvrotError as refusal:
        assert "\n" not in str(refusal)
    else:
        assert not cut or found.values[:-1].tolist() == CLEAN[: len(found) - 1]
        assert np.isfinite(found.matrices).all()


LABELLED = 'name,alpha,beta,gamma,LLG,theta1\n=1+1,30,40,50,12.5,7\n"a ""b"", c",20,0,30,,8\n007,0,0,0,-3,9\n'


def test_every_output_keeps_labels_and_scores_and_no_label_is_a_formula(shell, tmp_path):
    (tmp_path / "in.csv").write_text(LABELLED)
    line = f"convert --input {tmp_path / 'in.csv'} --from ccp4 --to cns --format"
    rows = json.loads(shell(line, "json")[1])
    assert rows[0] == {
        "label": "=1+1",
        "convention": "cns",
        "theta1": 220,
        "theta2": 40,
        "theta3": 60,
        "LLG": 12.5,
        "input_theta1": 7,
    }
    assert [(row["label"], row["LLG"]) for row in rows[1:]] == [('a "b", c', None), ("007", -3)]
    rows = list(csv.DictReader(io.StringIO(shell(line, "csv")[1])))
    assert [(row["label"], row["LLG"]) for row in rows] == [("'=1+1", "12.5"), ('a "b", c', ""), ("007", "-3.0")]
    assert shell(line, "table")[1].splitlines()[2].split() == ["=1+1", "220.00", "40.00", "60.00", "12.5", "7"]
    assert shell(line, "plain", "--digits", 0)[1] == "220 40 60\n310 0 0\n0 0 0\n"


@pytest.mark.parametrize("style", ["table", "csv"])
def test_our_own_output_is_read_back_with_its_solutions(shell, tmp_path, style):
    source = shared("phaser/swamp_many_solutions.log")
    assert shell(f"convert --input {source} --to relion --format {style} -o {tmp_path / 'out.gz'}")[0] == 0
    first, second = convrot.read_rotations(source), convrot.read_rotations(tmp_path / "out.gz", "relion")
    np.testing.assert_allclose(second.matrices, first.matrices, atol=1e-3)
    assert (second.shifts.tolist(), second.solutions.tolist(), second.spacegroup) == (
        first.shifts.tolist(),
        first.solutions.tolist(),
        "P 21 21 21",
    )


def test_a_whole_list_is_expanded_by_its_own_symmetry_or_moved_to_another_frame(shell):
    path = shared("beta_blip/phaser_summary.log")
    _, out, notes = shell(f"convert --input {path} --mode cross --format json")
    assert [(row["label"], row["alpha"]) for row in json.loads(out)][6:9] == [
        ("Ensemble_2", alpha) for alpha in (43.9, 163.9, 283.9)
    ]
    assert "shifts are left out" in notes
    # Frame 5 has x along a*, which is 30° from a in a hexagonal cell.
    assert (
        shell(f"convert --input {path} --mode cross --orth-out 5 --format plain --digits 1")[1]
        == "170.9 41.3 183.9\n13.9 80.9 117.3\n"
    )


def test_standard_input_is_read():
    command = [
        sys.executable,
        "-m",
        "convrot",
        "convert",
        "--input",
        "-",
        "--from",
        "ccp4",
        "--to",
        "cns",
        "--format",
        "plain",
        "--digits",
        "0",
    ]
    assert subprocess.run(command, input=gzip.compress(b"30 40 50\n"), capture_output=True).stdout.split() == [
        b"220",
        b"40",
        b"60",
    ]


def test_a_refusal_leaves_the_output_file_as_it_was(shell, tmp_path):
    (tmp_path / "in.txt").write_text(ROWS + "bad row 1\n")
    (tmp_path / "out.txt").write_text("precious")
    assert shell(f"convert --input {tmp_path / 'in.txt'} --from ccp4 -o {tmp_path / 'out.txt'}")[0] == 2
    assert {path.name: path.read_text()[:8] for path in tmp_path.iterdir()}["out.txt"] == "precious" and len(
        list(tmp_path.iterdir())
    ) == 2


def test_lines_to_paste(shell):
    wide = "convert 0 -1 0 5 1 0 0 6 0 0 1 7 --from matrix --as"
    assert shell(wide, "chimerax")[1].replace(".0000000", "") == "view matrix models #1,0,-1,0,5,1,0,0,6,0,0,1,7\n"
    assert (
        shell(wide, "coot")[1].replace(".0000000", "")
        == "transform_molecule_by(imol, 0, -1, 0, 1, 0, 0, 0, 0, 1, 5, 6, 7)\n"
    )
    assert "needs the cell" in shell(wide, "phaser")[2]
    assert (
        shell(wide, "phaser", "--cell", "10 20 70 90 90 90")[1]
        == "SOLU 6DIM ENSE NAME EULER 90.0000 0.0000 0.0000 FRAC 0.50000 0.30000 0.10000\n"
    )
    assert (
        shell("convert 220 40 60 --from cns --as phaser")[1]
        == "SOLU TRIAL ENSEMBLE NAME EULER 30.0000 40.0000 50.0000\n"
    )
    placed = shell(f"convert --input {shared('phaser/ample_1d7m_4copies.pdb')} --as pdbset")[1].splitlines()
    assert placed[2] == "ROTATE EULER -88.9700 103.7200 42.7600"
    assert list(map(float, placed[3].split()[1:])) == pytest.approx(
        [0.430 * 70.42, 0.065 * 128.65, -0.21 * 91.57], abs=1e-4
    )
