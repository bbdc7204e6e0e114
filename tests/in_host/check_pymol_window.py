import os

import numpy as np

from support.hands import hands_on
from support.oracle import turned

RUNS = "pymol-tk pymol-qt6 debian-pymol-tk"


def test_tk_is_the_default_and_the_setting_forces_a_toolkit(host):
    host.cmd.do("convrot")
    host.wait_for(lambda: host.face and host.face.is_open)
    assert type(host.face).__name__.lower() == os.environ.get("CONVROT_TOOLKIT", "tk") + "face"


def test_the_command_that_apply_echoes_does_the_same_at_the_console(host, protein):
    before = host.stored(protein)
    host.api.convrot()
    hands = hands_on(host)
    hands.type(hands.form.model.shift, "0.1, 0, 0.5")
    hands.choose(hands.form.model.unit, "of cell")
    hands.press(hands.form.model.apply)
    applied = host.stored(protein)
    notes, line = hands.read(hands.form.context.message).split("Applied: ")
    assert "the model's own cell" in notes
    np.testing.assert_allclose(applied, turned(before, (0, 0, 0), (10.57, 0, 85.8)), atol=2e-3)
    hands.press(hands.form.model.reset)
    host.cmd.do(line)
    host.wait_for(lambda: np.allclose(host.stored(protein), applied, atol=2e-3), seconds=10)


def test_a_console_command_under_a_preview_starts_from_the_real_coordinates(host, protein):
    before = host.stored(protein)
    host.api.convrot()
    hands = hands_on(host)
    hands.slide(hands.form.conversion.input.sliders[0], -100)
    host.api.convrot_rotate(protein, "30 40 50", "ccp4")
    np.testing.assert_allclose(host.shown(protein), turned(before), atol=2e-3)
    assert not hands.form.model.preview.value
