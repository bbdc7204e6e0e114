"""What the releases offered and wrote. Scripts and stored files depend on all of it: add to it, and change nothing.

The first release, a4afa79, is written out here. The second, 94b6481, is read from its record, and what it printed and
drew is in test_released_outputs.py. Both called themselves 1.0.0.
"""

import csv
import inspect
import json
import re
import runpy
from importlib import import_module

import numpy as np
import pytest

import convrot
from convrot.cli.arguments import Parser
from support.data import ANISOTROPIC_PDB, PROJECT, shared
from support.models import pdb_atom
from support.oracle import ccp4

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

FUNCTIONS = """
apply(model, values, convention, output, *, shift=None, frac=None, origin=None, cell=None)
compare(*lists, cell=None, spacegroup=None, mode='cross', within=5.0)
convention(name)
convert(values, source, target, *, degrees=True)
equivalents(matrix, cell, spacegroup, *, orth_in=1, orth_out=1, mode='crystal')
from_matrix(matrix, convention, *, degrees=True)
identify(values, matrix=None, *, same_as=None, convention=None, moving=None, fixed=None, model=None, map=None,
    cell=None, spacegroup=None)
measure(moving, fixed)
orthogonalization(cell, code=1)
read_rotations(path, convention=None, *, columns=None)
to_matrix(values, convention, *, degrees=True)
"""
PYMOL_COMMANDS = """
convrot()
convrot_clear()
convrot_compare(files, selection=None, *, convention=None, mode='cross', within=5, to=None, cell=None,
    spacegroup=None)
convrot_convert(values, convention=None, to=None, *, columns=None)
convrot_demo(values, convention=None, selection=None, compare=None)
convrot_explain(convention)
convrot_identify(values, mobile=None, target=None, *, matrix=None, same_as=None, convention=None, map=None, cell=None,
    spacegroup=None, wait=0)
convrot_keep(name=None)
convrot_measure(mobile, target, to=None)
convrot_mr(solutions, models, convention=None, *, data=None, map=None, shift=None, frac=None, labels=None,
    columns=None, cell=None, spacegroup=None, wait=0)
convrot_next()
convrot_previous()
convrot_reset(selection=None)
convrot_rotate(selection, values, convention=None, to=None, *, shift=None, frac=None, origin=None, cell=None, state=0,
    show=1, copy=0)
convrot_show(values, convention=None, selection=None, *, origin=None)
convrot_solution(number=None, *, mates=None)
convrot_stop()
convrot_sym(values, convention=None, selection=None, to=None, *, cell=None, spacegroup=None, mode='crystal',
    orth_in=None, orth_out=None)
convrot_undo(selection=None)
"""
FLAGS = {
    "convert": "--as --cell --columns --digits --format --from --input --mode --orth-in --orth-out "
    "--spacegroup --to -o",
    "apply": "--cell --frac --from --origin --shift -o",
    "place": "--cell --columns --data --format --frac --from --labels --map --map-out --model --shift --solution "
    "--spacegroup --to -o",
    "measure": "--digits --to",
    "identify": "--cell --from --map --matrix --model --models --same-as --spacegroup",
    "compare": "--cell --format --from --mode --spacegroup --to --within -o",
    "conventions": "--all",
    "explain": "",
    "install": "--remove",
}
CONVENTIONS = """ccp4 ccp4-polar coot phaser molrep molrep-polar amore pdbcur cns xplor cns-polar lattman cctbx-xyz
    cctbx-zyz phenix-xyz phenix-zyz o-matrix relion warp xmipp spider frealign cistem eman2 dynamo cryosparc cosines
    quaternion quaternion:xyzw rotvec matrix euler:zyz:moving euler:xyz:fixed:++- euler:zxz:system polar:yx:system"""
PLACE_COLUMNS = "solution,score,peak,clashes,copies,label,alpha,beta,gamma,shift_x,shift_y,shift_z,spacegroup"

SOLUTIONS = """\
SOLU SET RFZ=5.0 TFZ=9.5 LLG=120
SOLU SPAC P 21 21 21
SOLU 6DIM ENSE m EULER 30 40 50 FRAC 0.1 0.2 0.3 BFAC 1.5
SOLU 6DIM ENSE m EULER 100 20 10 FRAC -0.25 0.5 0.75 BFAC 0
SOLU SET RFZ=4.0 TFZ=6.5 LLG=80
SOLU SPAC P 21 21 2
SOLU 6DIM ENSE m EULER 200 90 300 FRAC 0.4 0 0.6 BFAC 0
"""
# Those solutions, as the first release wrote them in `cns`.
STORED = {
    "table": """\
# cns: Rz(-θ3) Rx(-θ2) Rz(-θ1)
label  solution      θ1     θ2      θ3  frac_x  frac_y  frac_z  TFZ  LLG  BFAC  spacegroup
m             1  220.00  40.00   60.00    0.10     0.2    0.30  9.5  120   1.5  P 21 21 21
m             1  260.00  20.00  350.00   -0.25     0.5    0.75  9.5  120   0.0  P 21 21 21
m             2  330.00  90.00  250.00    0.40     0.0    0.60  6.5   80   0.0  P 21 21 2
""",
    "plain": """\
220.000000 40.000000 60.000000
260.000000 20.000000 350.000000
330.000000 90.000000 250.000000
""",
    "csv": """\
label,solution,theta1,theta2,theta3,frac_x,frac_y,frac_z,TFZ,LLG,BFAC,spacegroup
m,1,220.000000,40.000000,60.000000,0.10,0.2,0.30,9.5,120,1.5,P 21 21 21
m,1,260.000000,20.000000,350.000000,-0.25,0.5,0.75,9.5,120,0.0,P 21 21 21
m,2,330.000000,90.000000,250.000000,0.40,0.0,0.60,6.5,80,0.0,P 21 21 2
""",
    "json": """\
[
  {"label": "m", "convention": "cns", "solution": 1, \
"theta1": 220.000000, "theta2": 40.000000, "theta3": 60.000000, \
"frac_x": 0.10, "frac_y": 0.2, "frac_z": 0.30, "TFZ": 9.5, "LLG": 120, "BFAC": 1.5, "spacegroup": "P 21 21 21"},
  {"label": "m", "convention": "cns", "solution": 1, \
"theta1": 260.000000, "theta2": 20.000000, "theta3": 350.000000, \
"frac_x": -0.25, "frac_y": 0.5, "frac_z": 0.75, "TFZ": 9.5, "LLG": 120, "BFAC": 0.0, "spacegroup": "P 21 21 21"},
  {"label": "m", "convention": "cns", "solution": 2, \
"theta1": 330.000000, "theta2": 90.000000, "theta3": 250.000000, \
"frac_x": 0.40, "frac_y": 0.0, "frac_z": 0.60, "TFZ": 6.5, "LLG": 80, "BFAC": 0.0, "spacegroup": "P 21 21 2"}
]
""",
}


def signatures(text):
    """By name: each argument with its kind, and its default as Python writes it."""
    found = {}
    for name, words in re.findall(r"(\w+)\((.*?)\)", text, re.S):
        found[name], kind = [], "POSITIONAL_OR_KEYWORD"
        for star, argument, default in re.findall(r"(?=[*\w])(\*?)(\w*)=?([^,]*)", words):
            if argument:
                found[name].append([argument, "VAR_POSITIONAL" if star else kind, default or None])
            kind = "KEYWORD_ONLY" if star else kind
    return found


def assert_still_takes(function, released):
    now = inspect.signature(function).parameters
    for place, (name, kind, default) in enumerate(released):
        assert name in now, f"{name} is gone"
        assert now[name].kind.name == kind, f"{name} is of another kind"
        assert kind == "KEYWORD_ONLY" or list(now).index(name) == place, f"{name} has moved"
        assert default is None or repr(now[name].default) == default, f"{name} has another default"
    for name in now.keys() - {name for name, *_ in released}:
        assert now[name].default is not inspect.Parameter.empty or "VAR" in now[name].kind.name, f"{name} is required"


@pytest.mark.parametrize(("name", "released"), signatures(FUNCTIONS).items(), ids=signatures(FUNCTIONS))
def test_a_function_takes_what_it_took(name, released):
    assert name in convrot.__all__
    assert_still_takes(getattr(convrot, name), released)


@pytest.mark.parametrize(("name", "released"), signatures(PYMOL_COMMANDS).items(), ids=signatures(PYMOL_COMMANDS))
def test_a_pymol_command_takes_what_it_took(name, released):
    pymol = pytest.importorskip("pymol", reason="needs PyMOL: install the `pymol` extra")
    runpy.run_path(str(PROJECT / "plugin" / "convrot_plugin" / "startup.py"))["start"]("pymol")  # as a pymolrc does
    assert name in pymol.cmd.keyword
    assert_still_takes(getattr(import_module("convrot_plugin.pymol"), name), released)


def assert_has_flags(shell, command, flags):
    parser = Parser(command, "")
    import_module(f"convrot.cli.{command}").declare(parser)
    assert set(flags) <= set(parser._option_string_actions) and f"  {command} " in shell("--help")[1]


@pytest.mark.parametrize("command", FLAGS)
def test_a_shell_command_has_its_flags(shell, command):
    assert_has_flags(shell, command, FLAGS[command].split())


@pytest.fixture
def second_release():
    return json.loads(shared("../released/94b6481/surface.json").read_text())


def test_the_functions_of_the_second_release_take_what_they_took(second_release):
    for name, released in second_release["python"].items():
        assert name in convrot.__all__
        if name.islower():
            assert_still_takes(getattr(convrot, name), released)


def test_the_pymol_commands_of_the_second_release_take_what_they_took(second_release):
    for name, released in second_release["pymol"].items():
        test_a_pymol_command_takes_what_it_took(name, released)


def test_the_shell_commands_of_the_second_release_have_their_flags(shell, second_release):
    for command, flags in second_release["shell"].items():
        assert_has_flags(shell, command, flags)


def test_this_release_has_a_later_version_and_says_so(shell):
    assert [int(part) for part in re.findall("[0-9]+", convrot.__version__)] > [1, 0, 0]
    assert shell("--version")[1] == f"convrot {convrot.__version__}\n"


def test_classes_conventions_and_results_keep_their_names(tmp_path):
    assert issubclass(convrot.ConvrotError, ValueError) and issubclass(convrot.ConvrotWarning, UserWarning)
    assert all(isinstance(convrot.convention(name), convrot.Convention) for name in CONVENTIONS.split())
    model, turned, peaks = tmp_path / "m.pdb", tmp_path / "turned.pdb", tmp_path / "s.sol"
    lines = [pdb_atom(number=n, x=3.8 * n).replace("2.000   3.000", f"{n % 3:.3f}   {n % 2:.3f}") for n in range(1, 9)]
    model.write_text("".join(lines))
    peaks.write_text(SOLUTIONS)
    applied, measured = convrot.apply(model, (30, 40, 50), "ccp4", turned), convrot.measure(model, turned)
    for result, attributes in (
        (applied, "rotation shift origin"),
        (measured, "rotation shift rmsd atoms screw matched uncertainty"),
        (measured.screw, "direction point angle slide"),
        (convrot.compare([np.eye(3)], [ccp4(30, 40, 50)]), "angles clusters nearest lists"),
        (convrot.identify((30, 40, 50), ccp4(30, 40, 50))[0], "names how error peak"),
    ):
        assert result._fields[: len(attributes.split())] == tuple(attributes.split())
    for result, attributes in (
        (convrot.convention("ccp4"), "name parameters formula steps equivalent"),
        (convrot.read_rotations(peaks), "convention values matrices labels scores shifts fractional solutions"),
        (convrot.read_rotations(peaks), "spacegroup cell"),
    ):
        assert set(attributes.split()) <= set(dir(result))


@pytest.mark.parametrize("style", STORED)
def test_a_stored_list_opens_whole(tmp_path, style):
    (tmp_path / "list").write_text(STORED[style], "utf-8")
    found = convrot.read_rotations(tmp_path / "list", None if style in ("table", "json") else "cns")
    np.testing.assert_allclose(found.matrices, [ccp4(30, 40, 50), ccp4(100, 20, 10), ccp4(200, 90, 300)], atol=1e-9)
    if style != "plain":
        assert (found.labels, found.solutions.tolist(), found.spacegroup) == (["m"] * 3, [1, 1, 2], "P 21 21 21")
        assert found.fractional and found.shifts.tolist() == [[0.1, 0.2, 0.3], [-0.25, 0.5, 0.75], [0.4, 0, 0.6]]
        scores = {name: column.tolist() for name, column in found.scores.items()}
        assert scores == {"TFZ": [9.5, 9.5, 6.5], "LLG": [120, 120, 80], "BFAC": [1.5, 0, 0]}


def assert_old_columns_first(now, before, style):
    def rows(text):
        if style == "json":
            return [list(row.items()) for row in json.loads(text)]
        return list(csv.reader(text.splitlines())) if style == "csv" else [line.split() for line in text.splitlines()]

    assert len(rows(now)) == len(rows(before))
    assert [new[: len(old)] for new, old in zip(rows(now), rows(before))] == rows(before)


@pytest.mark.parametrize("style", STORED)
def test_a_list_is_written_with_the_old_columns_first(shell, tmp_path, style):
    (tmp_path / "s.sol").write_text(SOLUTIONS)
    assert_old_columns_first(shell("convert --to cns --format", style, tmp_path / "s.sol")[1], STORED[style], style)


def test_place_writes_the_old_columns_first(shell, tmp_path):
    (tmp_path / "s.sol").write_text(SOLUTIONS)
    (tmp_path / "m.pdb").write_text(ANISOTROPIC_PDB)
    line = f"place {tmp_path / 's.sol'} --model {tmp_path / 'm.pdb'} --cell 50 60 70 90 90 90 --format csv"
    assert (shell(line)[1].splitlines()[0] + ",").startswith(PLACE_COLUMNS + ",")


def test_this_file_agrees_with_the_record_of_the_release():
    surface = json.loads(shared("../released/surface.json").read_text())
    assert signatures(FUNCTIONS) == {name: each for name, each in surface["python"].items() if name.islower()}
    assert signatures(PYMOL_COMMANDS) == surface["pymol"]
    assert {name: {"-h", *flags.split()} for name, flags in FLAGS.items()} == {
        name: set(flags) for name, flags in surface["shell"].items()
    }
    assert shared("../released/place.csv").read_text().startswith(PLACE_COLUMNS + "\n")


@pytest.mark.parametrize("name", ["list_table.txt", "list_plain.txt", "list.csv", "list.json"])
def test_a_real_stored_list_opens_whole_and_is_written_alike(shell, name):
    stored, log = shared(f"../released/{name}"), shared("phaser/swamp_many_solutions.log")
    style = next(style for style in STORED if style in name)
    assert_old_columns_first(shell("convert --to cns --format", style, log)[1], stored.read_text("utf-8"), style)
    if style != "plain":
        again = shell("convert --from cns --format", style, stored)[1]
        assert_old_columns_first(again, stored.read_text("utf-8"), style)
    np.testing.assert_allclose(
        convrot.read_rotations(stored, "cns").matrices, convrot.read_rotations(log).matrices, atol=1e-9
    )
