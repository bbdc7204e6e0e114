"""`make demo SHOW=hinge`: a made-up hinge motion of a real protein, and the files that docs/measuring.md uses."""

import os
from pathlib import Path

import gemmi
import numpy as np

import convrot

SWING = 30  # degrees
TWIST, RISE = -166.7, 27.5  # degrees and Å, as in F-actin


def toxin(chains):
    """Return these chains of the heat-labile enterotoxin 1TII: A and C are its A subunit, and D to H its ring."""
    structure = gemmi.read_pdb(os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"), max_line_length=72)
    structure.setup_entities()
    structure.remove_ligands_and_waters()
    for name in {chain.name for chain in structure[0]} - set(chains):
        structure[0].remove_chain(name)
    return structure


def points_of(*chains):
    return np.array([atom.pos.tolist() for chain in chains for residue in chain for atom in residue])


def move(chain, direction, angle, about, shift=0.0):
    rotation = convrot.to_matrix([*direction / np.linalg.norm(direction), angle], "cosines")
    atoms = (atom for residue in chain for atom in residue)
    for atom, point in zip(atoms, (points_of(chain) - about) @ rotation.T + about + shift):
        atom.pos = gemmi.Position(*point)


def write(structure, path):
    structure.write_minimal_pdb(str(path))


def write_files(folder):
    """Write before.pdb and after.pdb, ring.pdb, subunit.pdb and filament.pdb."""
    folder = Path(folder)
    folder.mkdir(exist_ok=True)
    whole = toxin("ADEFGH")
    write(whole, folder / "before.pdb")
    ring, top = points_of(*(whole[0][name] for name in "DEFGH")).mean(axis=0), points_of(whole[0]["A"]).mean(axis=0)
    move(whole[0]["A"], np.cross(top - ring, (0, 1, 0)), SWING, (ring + top) / 2)
    for chain in whole[0]:  # into another frame, as a second crystal would have it
        move(chain, np.array([1.0, 2, 2]), 70, ring, (15, -10, 5))
    write(whole, folder / "after.pdb")

    write(toxin("DEFGH"), folder / "ring.pdb")
    convrot.axis(folder / "ring.pdb", onto="z", output=folder / "subunit.pdb")
    filament = gemmi.read_pdb(str(folder / "subunit.pdb"))
    for name in "EFGH":
        filament[0].remove_chain(name)
    write(filament, folder / "subunit.pdb")
    for step, name in enumerate("EFGHI", 1):
        chain = filament[0]["D"].clone()
        chain.name = name
        move(chain, np.array([0.0, 0, 1]), step * TWIST, np.zeros(3), (0, 0, step * RISE))
        filament[0].add_chain(chain)
    write(filament, folder / "filament.pdb")
    return folder


def show_hinge(cmd, has_window, folder):
    from convrot_plugin.form.fields import MEASURE
    from convrot_plugin.form.pages.measure import MeasureFields
    from convrot_plugin.pymol.console import session_of
    from convrot_plugin.pymol.dialog import dialog_of

    print(f" The hinge is MADE UP: chain A of 1TII was swung by {SWING} degrees.")
    cmd.set("ray_shadows", 0)
    cmd.set("opaque_background", 1)
    for name in ("before", "after"):
        cmd.load(str(folder / f"{name}.pdb"), name, quiet=1)
    if has_window:
        state = cmd._call_in_gui_thread(lambda: dialog_of(session_of()).state)
        state.page, state.model, state.fields_of(MeasureFields).onto = MEASURE, "before", "after"
        cmd.zoom()
        print(" Press Find domains, and then Make a movie.")
    else:
        cmd.do("convrot_measure before, after, domains=1")
