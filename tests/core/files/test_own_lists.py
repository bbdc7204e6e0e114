"""What convrot writes, it reads back without being told the convention."""

import json

import numpy as np
import pytest

import convrot
from convrot.files.readers import rotations_given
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
