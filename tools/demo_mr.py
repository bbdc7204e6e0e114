"""`make demo SHOW=mr`: a search against simulated amplitudes, and then its solution in its density."""

import os
import sys
from pathlib import Path

import gemmi

import convrot

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.measured import write_amplitudes

FILES = "search.pdb", "solutions.csv", "simulated.mtz"
# The search model is the protein, centred and turned back by 30 40 50. A row without a shift is a rotation peak.
SOLUTIONS = """\
label,alpha,beta,gamma,frac_x,frac_y,frac_z
transposed,-50,-40,-30,,,
wrong_place,30,40,50,{wrong}
random,115,75,-20,,,
right,30,40,50,{right}
random_placed,250,110,65,{wrong}
"""


def write_case(folder):
    """Returns the files of the search model, the solutions and the data."""
    search, solutions, data = (Path(folder, name) for name in FILES)
    protein = gemmi.read_pdb(os.path.expandvars("$PYMOL_DATA/tut/1hpv.pdb"), max_line_length=72)  # an old layout
    write_amplitudes(data, protein)
    protein.setup_entities()
    protein.remove_ligands_and_waters()
    centre = protein[0].calculate_center_of_mass()
    back = gemmi.Mat33(convrot.to_matrix([30, 40, 50], "ccp4").T.tolist())
    protein[0].transform_pos_and_adp(gemmi.Transform(back, back.multiply(centre) * -1))
    protein.write_minimal_pdb(str(search))
    x, y, z = protein.cell.fractionalize(centre).tolist()
    solutions.write_text(SOLUTIONS.format(right=f"{x:.3f},{y:.3f},{z:.3f}", wrong=f"{x + 0.15:.3f},{y:.3f},{z:.3f}"))
    return search, solutions, data


def press_search(data):
    """As a user would, so that the page shows the search's progress."""
    from convrot_plugin.form.fields import CHECK_MR
    from convrot_plugin.pymol.console import session_of
    from convrot_plugin.pymol.dialog import dialog_of

    dialog = dialog_of(session_of())
    dialog.state.page = CHECK_MR
    page = dialog.open().form.pages[CHECK_MR]
    page.models[0].edit("search")
    page.data.edit(str(data))
    page.check.edit()


def show_search(cmd, has_window, folder):
    print(" The amplitudes are SIMULATED from 1hpv, with noise. The search model is that protein, turned and moved.")
    cmd.set("ray_shadows", 0)
    cmd.set("opaque_background", 1)
    search, solutions, data = (folder / name for name in FILES)
    cmd.load(str(search), "search", quiet=1)
    cmd.turn("y", 70)
    print(f" To see a misplaced and three wrong solutions too, open {solutions.name} under Solutions, in ccp4.")
    if has_window:
        return cmd._call_in_gui_thread(lambda: press_search(data))
    return cmd.convrot_mr("search", data=str(data), search=1, wait=1)
