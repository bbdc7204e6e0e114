"""`make demo SHOW=mr`: a list of right, misplaced and wrong solutions, checked against simulated amplitudes."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import gemmi

import convrot

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.measured import write_amplitudes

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
    search, solutions, data = (Path(folder, name) for name in ("search.pdb", "solutions.csv", "simulated.mtz"))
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


def show_solutions(cmd):
    print(" The amplitudes are SIMULATED from 1hpv, with noise. One solution is right, one misplaced, three wrong.")
    cmd.set("ray_shadows", 0)
    cmd.set("opaque_background", 1)
    folder = tempfile.mkdtemp(prefix="convrot_demo_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)  # until then, Check can be pressed again
    search, solutions, data = write_case(folder)
    cmd.load(str(search), "search", quiet=1)
    records = cmd.convrot_mr(str(solutions), "search", "ccp4", data=str(data), wait=1)
    cmd.convrot_solution(level=2, quiet=1)  # such good data would wrap the model in mesh
    cmd.turn("y", 70)
    print(" Step through them with convrot_next.")
    return records
