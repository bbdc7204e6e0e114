"""The files that the manual's examples use. Each `make demo` writes them, from two proteins that come with PyMOL."""

import os
import shutil

import gemmi
import numpy as np
from demo_hinge import write_files as write_hinge_files
from demo_mr import write_case

import convrot

# The second peak of each list is 2 to 3° from the right rotation, which is 30 40 50.
PHASER_PEAKS = """\
SOLU TRIAL ENSEMBLE search EULER 120.5 33.0 288.8 RF 41.2 RFZ 4.4
SOLU TRIAL ENSEMBLE search EULER 31.0 41.5 51.0 RF 39.8 RFZ 4.2
"""
TABLE_OF_PEAKS = """\
peak,alpha,beta,gamma,height
first,250.0,110.0,65.0,6.1
second,29.0,38.5,49.5,5.8
"""


def write_matrix(path, rotation, shift):
    """Write a motion in the layout of TM-align's matrix file."""
    lines = [
        "------ The rotation matrix to rotate Chain_1 to Chain_2 ------",
        "m               t[m]        u[m][0]        u[m][1]        u[m][2]",
    ]
    for row, numbers in enumerate(np.column_stack([shift, rotation])):
        lines.append(f"{row} " + " ".join(f"{number:15.10f}" for number in numbers))
    path.write_text("\n".join(lines) + "\n")


def write_files(folder):
    """Write every example file into the folder, and return its path. docs/recipes.md says what each one is."""
    folder = write_hinge_files(folder)
    search, _, _ = write_case(folder)
    shutil.copyfile(os.path.expandvars("$PYMOL_DATA/tut/1hpv.pdb"), folder / "1hpv.pdb")
    for name, other_chain in (("protein1", "B"), ("protein2", "A")):
        half = gemmi.read_pdb(str(search))
        half[0].remove_chain(other_chain)
        half.write_minimal_pdb(str(folder / f"{name}.pdb"))
    (folder / "peaks.rlist").write_text(PHASER_PEAKS)
    (folder / "peaks.csv").write_text(TABLE_OF_PEAKS)
    motion = convrot.measure(search, folder / "1hpv.pdb")
    write_matrix(folder / "matrix.txt", motion.rotation, motion.shift)
    return folder
