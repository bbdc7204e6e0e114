"""The formulas are read off the help's own text and evaluated."""

import csv
import io
import json
import math
import re

import numpy as np
import pytest

import convrot
from convrot.conventions.names import PLAIN
from convrot.conventions.programs import PROGRAMS
from convrot.help import HANDBOOK
from convrot.help.explaining import explanation
from support.oracle import ALL_312, built, elemental, random_rotations

FUNCTIONS = {
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
    "hypot": math.hypot,
    "pi": math.pi,
    **{f"R{axis}": lambda degrees, axis=axis: np.asmatrix(elemental(axis, degrees)) for axis in "xyz"},
}


def identifier(text):
    return text.replace("θ+", "θp").replace("θ-", "θm")


def evaluate(expression, known):
    python = re.sub(r"(?<=[\w)]) +(?=[\w(])", "*", identifier(expression))
    return eval(python, {**FUNCTIONS, **known})  # noqa: S307 - our own help text


def solve(equations, known):
    known = {identifier(name): value for name, value in known.items()}
    for equation in equations:
        name, expression = equation.split(" = ")
        known[identifier(name.strip())] = evaluate(expression, known)
    return known


def sections(name):
    parts = [part.splitlines() for part in explanation(convrot.convention(name)).split("\n\n")]
    return {lines[0]: [line.strip() for line in lines[1:]] for lines in parts}


def elements(matrix):
    return {f"r{i + 1}{j + 1}": matrix[i, j] for i in range(3) for j in range(3)}


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("name", [*ALL_312, *PLAIN, *(program.name for program in PROGRAMS)])
def test_the_formulas_evaluate_to_the_matrix_and_back(name):
    text, names = sections(name), convrot.convention(name).parameters
    matrix = built(name, (25, 65, -110)) if name in ALL_312 else random_rotations(1)[0]
    values = (25, 65, -110) if name in ALL_312 else convrot.from_matrix(matrix, name)
    rows, symbols = text["The matrix R"][:3], text["The matrix R"][4:]
    known = solve([each for line in symbols for each in line.split(";")], dict(zip(names, values)))
    np.testing.assert_allclose(
        [[evaluate(cell, known) for cell in re.split(" {4,}", row)] for row in rows], matrix, atol=1e-12
    )
    if re.match("R[xyz]", text["The rotation"][0]):
        np.testing.assert_allclose(evaluate(text["The rotation"][0].split(",")[0], known), matrix, atol=1e-12)
    if len(names) < 9:
        back = solve(text["The values, back from R"], elements(matrix))
        np.testing.assert_allclose(
            convrot.to_matrix([back[identifier(each)] for each in names], name), matrix, atol=1e-12
        )
        (second,) = text["The equivalent solution"]
        if not second.startswith("the"):
            np.testing.assert_allclose(convrot.to_matrix(evaluate(second, known), name), matrix, atol=1e-12)


@pytest.mark.parametrize("name", [name for name in ALL_312 if name.startswith("euler")])
def test_the_formula_for_gimbal_lock_holds_at_both_poles(name):
    lines = sections(name)["Singular cases"]
    for pole in (float(re.search(r"= (-?\d+)°", line)[1]) for line in lines[:2]):
        matrix = built(name, (25, pole, -110))
        first = solve([lines[2].split(" and ")[-1]], elements(matrix))["κ1"]
        np.testing.assert_allclose(built(name, (first, pole, 0)), matrix, atol=1e-12)


def test_a_preset_shows_its_evidence_and_the_handbook_is_a_pdf(shell):
    out = shell("explain cryosparc")[1]
    assert "taken from other programs" in out and str(HANDBOOK) in out
    assert HANDBOOK.read_bytes().startswith(b"%PDF")


def test_the_conventions_and_a_help_page_come_as_data(shell):
    listed = {row["name"]: row for row in json.loads(shell("conventions --format json")[1])}
    assert (listed["dynamo"]["equals"], listed["dynamo"]["evidence"]) == ("euler:zxz:moving:---", "output")
    assert shell("conventions --format plain")[1].split() == list(listed)
    page = {row["section"]: row["text"] for row in csv.DictReader(io.StringIO(shell("explain ccp4 --format csv")[1]))}
    assert page["The rotation"] == "Rz(α) Ry(β) Rz(γ)"
