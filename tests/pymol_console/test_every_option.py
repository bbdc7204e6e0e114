"""With each option of a motion, the dialog's preview, Apply, the printed command, the shell and row=all all agree."""

import numpy as np
import pytest

import convrot
from convrot.cli import main
from convrot.files.motions import OPTION_HELP
from convrot_plugin.form.display import Display
from convrot_plugin.form.fields import FRACTIONS
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State
from support.data import pdb_coordinates
from support.live import this_host
from support.oracle import ccp4

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

ANGLES = "70 20 -35\n10 50 80"
WITH_SHIFTS = "alpha beta gamma shift_x shift_y shift_z\n70 20 -35 1 2 3\n10 50 80 -4 5 6"
# For each option, its value and the texts in ccp4 to try it on. Row 2 is used where a text has two.
EXAMPLES = {
    "columns": ("2-4", ["7 70 20 -35\n8 10 50 80"]),
    "row": ("2", [ANGLES, WITH_SHIFTS]),
    "shift": ("3 -2 1", [ANGLES]),
    "frac": ("0.1 0 0.2", [ANGLES]),
    "origin": ("4 5 6", [ANGLES, WITH_SHIFTS]),
    "axis": ("1 2 0 to 1 2 5", ["40"]),
    "inverse": (True, [ANGLES, WITH_SHIFTS]),
    "then": ("-y,x-y,z+1/3", [ANGLES, WITH_SHIFTS]),
}


def test_every_option_has_an_example():
    assert set(EXAMPLES) == set(OPTION_HELP)


@pytest.mark.parametrize(("name", "text"), [(name, text) for name, (_, texts) in EXAMPLES.items() for text in texts])
def test_every_way_in_gives_the_motion_that_was_previewed(cmd, protein, capfd, tmp_path, name, text):
    protein = protein - protein.mean(axis=0)  # so that a viewer's default origin is the shell's
    cmd.load_coords(protein, "prot")
    cmd.save(str(tmp_path / "in.pdb"), "prot")
    has_rows, value, host = "\n" in text, EXAMPLES[name][0], this_host()
    options, convention = {"row": "2" if has_rows else None, name: value}, "ccp4" if has_rows else None

    state = State(host.session)
    form = Form(state, Display(state))
    form.pages["Convert"].values.edit(text)
    if name == "frac":  # it shares the field of shift
        form.pages["Convert"].unit.edit(FRACTIONS)
    for option, typed in options.items():
        state.set_option("shift" if option == "frac" else option, typed or "")
    form.footer.preview.edit(True)
    previewed = host.shown("prot")
    assert np.abs(previewed - protein).max() > 1, form.footer.message.value
    form.footer.apply.edit()
    found = {"Apply": cmd.get_coords("prot")}

    cmd.convrot_undo()
    cmd.do(capfd.readouterr().out.split("as a command: ")[1].splitlines()[0])
    found["the printed command"] = cmd.get_coords("prot")
    cmd.convrot_undo()

    written = convrot.apply(tmp_path / "in.pdb", text, convention, tmp_path / "out.pdb", **options)
    found["convrot.apply"] = protein @ written.rotation.T + written.shift
    flags = [
        f"--{option.replace('_', '-')}" + ("" if typed is True else f"={typed}")
        for option, typed in options.items()
        if typed
    ]
    source = ["--from", convention] if convention else []
    assert main(["apply", str(tmp_path / "in.pdb"), text, *source, *flags, "-o", str(tmp_path / "shell.pdb")]) == 0
    by_shell, by_python = (pdb_coordinates((tmp_path / each).read_text()) for each in ("shell.pdb", "out.pdb"))
    np.testing.assert_allclose(by_shell, by_python, atol=2e-3)
    if has_rows:
        cmd.convrot_rotate("prot", text, convention, copy=1, **{**options, "row": "all"})
        found["row=all"] = cmd.get_coords(state.viewer.molecules()[-1])
    for way, atoms in found.items():
        np.testing.assert_allclose(atoms, previewed, atol=5e-3, err_msg=way)


@pytest.mark.parametrize(("name", "text"), [(name, text) for name, (_, texts) in EXAMPLES.items() for text in texts])
def test_an_option_is_not_applied_again_at_each_step_of_a_slider(protein, name, text):
    state = State(this_host().session)
    form = Form(state, Display(state))
    form.pages["Convert"].values.edit(text)
    for option, typed in {"row": "2" if "\n" in text else "", name: EXAMPLES[name][0]}.items():
        state.set_option("shift" if option == "frac" else option, typed)
    state.attempt(lambda: None)  # which lets the page show the options' effect
    motions, slider = [], 3 if name == "axis" else 0  # a turn about a line shows its direction first, then its angle
    for angle in (10, 80, 10):
        form.pages["Convert"].sliders.sliders[slider].edit(angle)
        motions.append(state.require_current().motion.homogeneous)
    np.testing.assert_allclose(motions[2], motions[0], atol=1e-9)
    assert np.abs(motions[1] - motions[0]).max() > 0.1


def test_a_turn_about_a_line_stays_on_that_line_when_a_slider_takes_it_over(protein):
    state = State(this_host().session)
    page = Form(state, Display(state)).pages["Convert"]
    page.values.edit("40")
    state.set_option("axis", "1 2 0 to 1 2 5")
    page.values.edit("41")
    page.sliders.sliders[3].edit(90)
    np.testing.assert_allclose(state.require_current().motion.apply(np.array([2.0, 2, 7])), (1, 3, 7), atol=1e-6)


def test_a_slider_changes_the_preview_as_it_would_change_apply(cmd, protein):
    host = this_host()
    state = State(host.session)
    form = Form(state, Display(state))
    page, origin = form.pages["Convert"], cmd.get_coords("prot and chain D").mean(axis=0)
    page.origin.edit("prot and chain D")
    page.then.edit("ccp4 0 0 0")
    for alpha in (10, 80):
        page.sliders.sliders[0].edit(alpha)
        np.testing.assert_allclose(host.shown("prot"), (protein - origin) @ ccp4(alpha, 40, 50).T + origin, atol=5e-3)
