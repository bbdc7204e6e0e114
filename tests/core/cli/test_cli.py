import csv
import json
import os
import subprocess
import sys

import pytest

from convrot.conventions.programs import PROGRAMS
from support.data import shared


def test_a_result_names_its_convention_and_its_second_solution(shell):
    status, out, _ = shell("convert 30 40 50 --from ccp4 --to polar:zx")
    assert status == 0
    assert [" ".join(line.split()) for line in out.splitlines()] == [
        "ccp4 α 30.00 β 40.00 γ 50.00 Rz(α) Ry(β) Rz(γ)",
        "polar:zx ζ 29.52 η 80.00 κ 87.92 or 150.48 -100.00 -87.92",
    ]


def test_without_a_target_all_the_common_forms_are_printed(shell):
    out = shell("convert 30 40 50 --from ccp4")[1]
    assert all(word in out for word in ("cns", "220.00", "quaternion", "0.719846", "matrix", "-0.829598"))


@pytest.mark.parametrize(
    "values", ["-30 40 -50", "-3e1 40 -.5e2", "-30,40,-50", "'[-30, 40, -50]'", "−30° 40° -50°", "'-30 40 -50'"]
)
def test_negative_numbers_work_as_arguments(shell, values):
    assert shell(f"convert {values} --from ccp4 --to ccp4 --format plain --digits 1")[1] == "-30.0 40.0 -50.0\n"


@pytest.mark.parametrize(
    ("values", "target", "printed"),
    [("-0.001 10 -179.999", "ccp4", "0.00 10.00 180.00"), ("-0.001 10 359.999", "phaser", "0.00 10.00 0.00")],
)
def test_rounding_never_prints_minus_zero_or_360(shell, values, target, printed):
    assert shell(f"convert {values} --from ccp4 --to {target} --format plain --digits 2")[1] == printed + "\n"


def test_crystal_options_list_the_mates_with_their_operators(shell):
    line = "convert --cell 50 50 70 90 90 90 30 40 50 --from ccp4 --spacegroup 'P 4' --format"
    rows = json.loads(shell(line, "json")[1])
    assert {row["operator"]: row["alpha"] for row in rows} == {
        "(x,y,z)": 30,
        "(-y,x,z)": 120,
        "(-x,-y,z)": -150,
        "(y,-x,z)": -60,
    }
    assert [float(row["alpha"]) for row in csv.DictReader(shell(line, "csv")[1].splitlines())] == [
        row["alpha"] for row in rows
    ]


def test_a_space_group_needs_no_quotes(shell):
    line = "convert --spacegroup P 1 21 1 30 40 50 --from ccp4 --cell 50 60 70 90 100 90 --format plain --digits 0"
    assert shell(line)[1] == "30 40 50\n150 140 -130\n"


def test_the_crystal_may_come_from_an_mtz_file(shell):
    out = shell("convert 30 40 50 --from ccp4 --format json --cell", shared("beta_blip/beta_blip_P3221.mtz"))[1]
    assert [row["alpha"] for row in json.loads(out)][:3] == [30, 150, -90]


def test_a_file_needs_no_flag_and_the_outputs_name_picks_its_format(shell, tmp_path):
    (tmp_path / "a.rlist").write_text("SOLU TRIAL ENSE m EULER 30 40 50\n")
    for name in ("out.json", "out.csv"):
        assert shell("convert --to cns", tmp_path / "a.rlist", "-o", tmp_path / name)[0] == 0
    assert json.loads((tmp_path / "out.json").read_text())[0]["theta1"] == 220
    assert float(next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))["theta1"]) == 220
    assert "does not write .star" in shell("convert --to relion", tmp_path / "a.rlist", "-o", tmp_path / "out.star")[2]


@pytest.mark.parametrize("command", ["convert", "compare"])
def test_a_programs_file_is_not_replaced_by_a_table(shell, tmp_path, command):
    path, text = tmp_path / "a.rlist", "SOLU TRIAL ENSE m EULER 30 40 50\n" * 2
    path.write_text(text)
    status, _, err = shell(command, path, "-o", path)
    assert (status, path.read_text()) == (2, text) and "is an input" in err


def test_a_change_of_frame_needs_no_space_group(shell):
    # In frame 2 of a right-angled cell, c lies along y.
    out = shell("convert 0 0 1 30 --from cosines --cell 50 60 70 90 90 90 --orth-out 2 --format plain --digits 0")[1]
    assert out == "0 1 0 30\n"


def test_a_note_goes_to_standard_error(shell):
    status, out, err = shell(
        "convert 0.04 -0.83 0.56 0.91 0.26 0.32 -0.41 0.49 0.77 --from matrix --to ccp4 --format plain --digits 0"
    )
    assert (status, out) == (0, "30 40 50\n")
    assert err.startswith("Note: ") and "nearest" in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("convert 30 40 50", "never guessed"),
        ("convert 30 40 --from ccp4", "found 2"),
        ("convert 30 40 -inf --from ccp4", "-inf"),
        ("convert 1 0 0 0 1 0 0 0 -1 --from matrix", "mirror"),
        ("convert 1 2 3 --from ccp4 --spacegroup P1", "--cell"),
        ("convert 1 2 3 --from ccp4 --cell 1 2 3 --spacegroup P1", "6 numbers"),
        ("convert 1 2 3 --from ccp4 --digits 99", "0 to 15"),
        ("convert 1 2 3 --from ccp4 --wrong", "--wrong"),
        ("convert 1 2 3 --from ccp4 --to pymol", "--as pymol"),
        ("converse", "unknown command"),
    ],
)
def test_a_refusal_is_one_line_and_status_2(shell, line, cause):
    status, out, err = shell(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_conventions_lists_every_program(shell):
    first_words = {line.split()[0] for line in shell("conventions")[1].splitlines() if line}
    assert {program.name for program in PROGRAMS} <= first_words


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_without_greek_gets_the_letters_spelt_out(encoding):
    command = [sys.executable, "-m", "convrot", "convert", "30", "40", "50", "--from", "ccp4"]
    out = subprocess.run(
        command, env={**os.environ, "PYTHONIOENCODING": encoding}, capture_output=True, check=True
    ).stdout
    assert b"alpha" in out and b"?" not in out


def test_converting_needs_no_gemmi_and_symmetry_says_how_to_get_it():
    code = "import sys; sys.modules['gemmi'] = None; from convrot.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "convert", "30", "40", "50", "--from", "ccp4"]
    assert b"220.00" in subprocess.run(command, capture_output=True, check=True).stdout
    refused = subprocess.run([*command, "--cell", "5 6 7 90 90 90", "--spacegroup", "P2"], capture_output=True)
    assert refused.returncode == 2 and b"pip install gemmi" in refused.stderr
