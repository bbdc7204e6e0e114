"""What release 94b6481 printed, drew and saved. Scripts read the outputs and name the objects, so both must stay.

A later release may add columns after the old ones, add lines below a readable table, and correct a result.
"""

import csv
import json
import re
import runpy

import numpy as np
import pytest

from support.data import DATA, PROJECT, pdb_coordinates, shared

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

RECORD = DATA.with_name("released") / "94b6481" / "outputs.json"
OUTPUTS = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {"shell": [""], "pymol": [""]}
# `place` estimates these from the data, so a better method changes them. They must keep their place and their kind.
ESTIMATES = {"score", "supported", "peak", "advice"}
NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


@pytest.fixture
def in_the_shared_folder(monkeypatch):
    monkeypatch.chdir(shared("../released/94b6481/outputs.json").parents[2])


def is_number(cell):
    return bool(NUMBER.fullmatch(str(cell)))


def cells_in(text, style):
    """Return the rows of an output, each as a list of (column, cell). The column is None where it has no name."""
    if style == "json":
        return [list(row.items()) for row in json.loads(text)]
    if style == "csv":
        header, *rows = csv.reader(text.splitlines())
        assert all(len(row) == len(header) for row in rows)
        return [list(zip(header, row)) for row in rows]
    rows, header = [], []
    for line in text.split("\n\n")[0].splitlines():  # what follows a blank line is advice, which is for people
        words = [word.rstrip(",;") for word in line.split()]
        rows.append(list(zip([*header, *[None] * len(words)], words)))
        header = words if ESTIMATES.intersection(words) else header
    return rows


def assert_keeps_the_promise(now, before, style):
    new_rows, old_rows = cells_in(now, style), cells_in(before, style)
    assert len(new_rows) >= len(old_rows) if style == "table" else len(new_rows) == len(old_rows), "the rows differ"
    for new, old in zip(new_rows, old_rows):
        assert [name for name, _ in new[: len(old)]] == [name for name, _ in old], "a column has moved or gone"
        for (name, cell), (_, old_cell) in zip(new, old):
            if name not in ESTIMATES:
                assert cell == old_cell, f"{name or 'a value'} has changed"
            elif old_cell not in ("", None):
                assert is_number(cell) == is_number(old_cell), f"{name} is of another kind"
        if style != "json" and all(is_number(cell) for _, cell in old):
            assert all(is_number(cell) or cell == "" for _, cell in new), "a row of numbers has gained text"


@pytest.mark.parametrize("line", OUTPUTS["shell"], ids=lambda line: f"{line[:30]}-{line.rpartition(' ')[2]}")
def test_a_command_prints_what_it_printed(shell, in_the_shared_folder, line):
    status, now, notes = shell(line)
    assert status == 0, notes
    assert_keeps_the_promise(now, OUTPUTS["shell"][line], style=line.split()[-1])


@pytest.mark.parametrize(
    ("style", "before", "now"),
    [
        ("csv", "a,b\n1,2\n", "b,a\n2,1\n"),
        ("csv", "a,b\n1,2\n", "a,b,convention\n1,2,ccp4\n"),
        ("csv", "a,score\n1,0.5\n", "a,score\n1,good\n"),
        ("plain", "1 2\n", "1 2\n3 4\n"),
        ("plain", "1 2\n", "1 2 A\n"),
        ("json", '[{"a": 1, "b": 2}]', '[{"a": 1}]'),
        ("table", "a b\n1 2\n", "# title\na b\n1 2\n"),
        ("table", "a score\n1 0.5\n", "a verdict score\n1 fits 0.5\n"),
        ("table", "a score\n1 0.5\n", "a score\n2 0.5\n"),
    ],
)
def test_the_comparison_notices_a_broken_promise(style, before, now):
    assert_keeps_the_promise(before, before, style)
    with pytest.raises(AssertionError):
        assert_keeps_the_promise(now, before, style)


def test_the_comparison_allows_later_columns_lower_lines_and_a_better_estimate():
    assert_keeps_the_promise("a score R\n1 0.6 0.3\nmore\n", "a score\n1 0.5\n", "table")


@pytest.fixture
def cmd(in_the_shared_folder):
    pymol = pytest.importorskip("pymol", reason="needs PyMOL: install the `pymol` extra")
    pymol.cmd.reinitialize()
    runpy.run_path(str(PROJECT / "plugin" / "convrot_plugin" / "startup.py"))["start"]("pymol")
    yield pymol.cmd
    pymol.cmd.convrot_clear()


@pytest.mark.parametrize("line", OUTPUTS["pymol"], ids=lambda line: line.partition(" ")[0])
def test_a_pymol_command_draws_objects_of_the_same_names(cmd, line):
    cmd.load("data/beta_blip/beta.pdb")
    cmd.load("data/beta_blip/blip.pdb")
    cmd.do(line, echo=0)
    cmd.sync()
    assert set(OUTPUTS["pymol"][line]) <= set(cmd.get_names("objects"))


def test_a_stored_session_opens_whole_exports_only_its_model_and_can_be_cleared(cmd, tmp_path):
    cmd.load("released/94b6481/session.pse")
    assert {f"convrot.rotation.{part}" for part in ("axes", "l", "labels", "steps")} <= set(cmd.get_names())
    labels = []
    cmd.iterate("convrot.rotation.labels", "labels.append(label)", space={"labels": labels})
    assert "z\nα 30°" in labels
    (model,) = [name for name in cmd.get_object_list() if not name.startswith("convrot.")]
    turned = cmd.get_coords(model)
    cmd.save(str(tmp_path / "all.pdb"))
    assert len(pdb_coordinates((tmp_path / "all.pdb").read_text())) == len(turned) == 152
    cmd.convrot_clear()
    assert cmd.get_names() == [model]
    np.testing.assert_array_equal(cmd.get_coords(model), turned)
