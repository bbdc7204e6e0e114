"""The same text gives the same rotation at PyMOL's prompt and in the dialog's box as it does in a file."""

import numpy as np
import pytest

from convrot_plugin.form.display import Display
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State
from support.live import this_host
from support.oracle import turned

SAME_ROTATION = [
    "γ = 50, β = 40, α = 30",
    "gamma 50 beta 40 alpha 30",
    "eul =\n\n   1.0e+02 *\n\n   0.3000   0.4000   0.5000",
    "0.52359878 rad, 0.69813170 rad, 0.87266463 rad",
    "− 330 40 50",
    "> 30 40 50",
    "array([30., 40., 50.])",
    "[1] 30 40 50",
    "   gamma  beta  alpha\n0   50.0  40.0   30.0",
    "cns  θ1  220.00  θ2   40.00  θ3   60.00     or 40.00 -40.00 240.00",
]


@pytest.mark.parametrize("text", SAME_ROTATION)
def test_a_quoted_paste_at_the_prompt_is_read_as_a_file_is(console, text):
    convention = "" if text.startswith("cns") else "ccp4"
    printed = console(f'convrot_convert "{text}", {convention}, relion')
    assert "rot  130.00  tilt   40.00  psi  150.00" in printed, printed


@pytest.mark.parametrize("text", ["0.52359878 rad, 0.69813170 rad, 0.87266463 rad", "gamma 50, beta 40, alpha 30"])
def test_commas_between_units_or_names_need_no_quotes(console, text):
    assert "rot  130.00  tilt   40.00  psi  150.00" in console(f"convrot_convert {text}, ccp4, relion")


def test_a_paste_in_the_dialog_is_read_as_a_file_is(cmd, protein):
    host = this_host()
    state = State(host.session)
    form = Form(state, Display(state))
    for text in SAME_ROTATION:
        form.pages["Convert"].values.edit("")
        form.pages["Convert"].values.edit(text)
        form.footer.preview.edit(True)
        np.testing.assert_allclose(host.shown("prot"), turned(protein), atol=5e-3, err_msg=text)


def test_what_the_console_prints_can_be_pasted_back(cmd, console, protein):
    printed = console("convrot_rotate prot, 30 40 50, ccp4, shift=1 2 3")
    cmd.convrot_rotate("prot", printed, inverse=1)
    np.testing.assert_allclose(cmd.get_coords("prot"), protein, atol=2e-3)
