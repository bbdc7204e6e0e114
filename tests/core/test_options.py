"""The options of a motion are declared once, and every front end offers all of them."""

import inspect

import numpy as np
import pytest

import convrot
from convrot.cli import apply, convert
from convrot.cli.arguments import Parser
from convrot.crystal.cell import Crystal, choose_crystal
from convrot.files.motions import OPTION_HELP
from convrot_plugin.actions import converting, explaining, rotating
from convrot_plugin.actions.commands import help_parts
from support.data import ANISOTROPIC_PDB
from support.oracle import ccp4

ACTIONS = [converting.convert, rotating.rotate, rotating.show, explaining.demo]


@pytest.mark.parametrize("function", [convrot.apply, *ACTIONS])
def test_a_signature_names_every_option_of_a_motion(function):
    assert set(OPTION_HELP) <= set(inspect.signature(function).parameters)


@pytest.mark.parametrize("action", ACTIONS)
def test_a_consoles_help_describes_each_option_once(action):
    first_words = [line.split(" ")[0] for line in help_parts(action)[1].splitlines()]
    assert [first_words.count(name) for name in OPTION_HELP] == [1] * len(OPTION_HELP)


@pytest.mark.parametrize("command", [apply, convert])
def test_the_shell_has_a_flag_for_every_option(command):
    parser = Parser("convrot", None)
    command.declare(parser)
    assert all(f"--{name.replace('_', '-')}" in parser.format_help() for name in OPTION_HELP)


@pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")
def test_apply_takes_a_tables_columns(tmp_path):
    (tmp_path / "model.pdb").write_text(ANISOTROPIC_PDB)
    (tmp_path / "table.txt").write_text("1 2 3 30 40 50\n4 5 6 70 80 90\n")
    moved = convrot.apply(
        tmp_path / "model.pdb", tmp_path / "table.txt", "ccp4", tmp_path / "out.pdb", columns="4-6", row=2
    )
    np.testing.assert_allclose(moved.rotation, ccp4(70, 80, 90), atol=1e-12)


def test_the_named_cell_wins_over_the_files_and_that_over_the_models():
    named, of_file, of_model = (np.array([edge, edge, edge, 90, 90, 90]) for edge in (10.0, 20.0, 30.0))
    file, model = Crystal(of_file, "P 2 3"), Crystal(of_model, "P 4")
    for given, cell, group in (
        ((Crystal(named), file, model), named, "P 2 3"),
        ((Crystal(None, "P 1"), file, model), of_file, "P 1"),
        ((Crystal(), Crystal(None, "P 2 3"), model), of_model, "P 4"),
    ):
        chosen = choose_crystal(*given)
        assert chosen.cell is cell and chosen.spacegroup == group
