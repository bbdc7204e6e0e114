"""`make demo`: a protein from PyMOL's own data, turned, with its arrows and the dialog.

With the argument `mr`, it checks orientations of that protein over simulated density instead.
With no display it prints the results and writes the picture to a PNG.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

VALUES = "30 40 50"
VIEW = (0.62, 0.78, 0.27)  # from here none of their arrows hides another


def look_from(cmd, direction):
    """With z up."""
    depth = np.array(direction) / np.linalg.norm(direction)
    right = np.cross((0, 0, 1), depth) / np.hypot(*depth[:2])
    cmd.set_view([*np.column_stack([right, np.cross(depth, right), depth]).ravel(), *cmd.get_view()[9:]])


def load_protein(cmd):
    cmd.load("$PYMOL_DATA/tut/1hpv.pdb", "1hpv", quiet=1)
    cmd.remove("solvent")
    cmd.show_as("cartoon")
    cmd.color("grey80", "chain A")
    cmd.color("wheat", "chain B")
    for setting, value in {"ray_shadows": 0, "depth_cue": 0, "opaque_background": 1, "ambient": 0.3}.items():
        cmd.set(setting, value)


def frame(cmd, radii, up=0.35):
    """The protein and its arrows, which mostly point upwards."""
    from convrot.scene.stage import extent
    from convrot_plugin.pymol.console import session_of

    centre, radius = extent(cmd.get_coords("1hpv"))
    session_of().viewer.look_at(centre + np.array([0, 0, up * radius]), radii * radius)


def show_rotation(cmd):
    cmd.do(f"convrot_convert {VALUES}, ccp4")
    cmd.do(f"convrot_rotate 1hpv, {VALUES}, ccp4")
    look_from(cmd, VIEW)
    width, height = cmd.get_viewport()
    frame(cmd, 1.65 if width > 1.2 * height else 2.05)


def show_solutions(cmd):
    """A map is calculated from the protein as it lies. The search model is a copy, turned by the inverse of VALUES."""
    import gemmi

    from convrot.files.maps import Map
    from convrot.mr.calculated import calculator
    from convrot.scene.shapes import GREY, Label, Scene
    from convrot_plugin.pymol.console import session_of

    atoms = gemmi.read_pdb_string(cmd.get_pdbstr("1hpv"))
    grid = calculator(np.array(atoms.cell.parameters), atoms.spacegroup_hm, 3.0, atoms[0]).grid
    cmd.load_raw(Map.of(grid, "", 3.0).ccp4_bytes(), "ccp4", "simulated_density")
    cmd.set_name("1hpv", "search")
    cmd.convrot_rotate("search", VALUES, "relion", show=0, quiet=1)
    cmd.disable("search")
    print(" The density is SIMULATED from 1hpv. Of these orientations one is right, and one is its transpose.")
    with tempfile.TemporaryDirectory() as folder:
        peaks = Path(folder, "peaks.txt")
        peaks.write_text(f"transposed -50 -40 -30\nright {VALUES}\nrandom 115 75 -20\n")
        cmd.convrot_mr(str(peaks), "search", "ccp4", map="simulated_density", wait=1)
    low, high = cmd.get_extent("convrot.mr.model")
    look_from(cmd, VIEW)
    below = np.array([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, low[2] - 8])
    session_of().viewer.draw("caption", Scene({"text": [Label(below, "simulated density", GREY)]}, []))


def make_room_for_dialog(cmd):
    from pymol import gui

    from convrot_plugin.form.face import HEIGHT, WIDTH

    window = gui.get_qtwindow()
    screen = window.screen().availableGeometry()
    window.move(screen.topLeft())
    window.resize(min(max(screen.width() - WIDTH - 6, 520), 1100), min(HEIGHT + 150, screen.height() - 40))
    cmd.set("internal_gui", int(window.width() > 700))


def inside_pymol():
    from pymol import cmd

    from convrot_plugin.pymol import __init_plugin__
    from convrot_plugin.pymol.window import has_window

    __init_plugin__()
    is_mr = os.environ["CONVROT_DEMO"] == "mr"
    if has_window():
        cmd._call_in_gui_thread(lambda: make_room_for_dialog(cmd))
        time.sleep(0.5)  # until the window manager has done so
    load_protein(cmd)
    (show_solutions if is_mr else show_rotation)(cmd)
    if has_window():
        cmd.convrot()
    else:
        picture = "convrot_demo_mr.png" if is_mr else "convrot_demo.png"
        cmd.bg_color("white")
        cmd.png(picture, 1000, 800, ray=1)
        print(f" There is no display, so the picture is in {picture}")


if __name__ == "pymol":  # the name under which PyMOL runs a script
    inside_pymol()
elif __name__ == "__main__":
    has_display = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    command = [sys.executable, "-m", "pymol", "-q" if has_display else "-cqy", __file__]
    sys.exit(subprocess.call(command, env={**os.environ, "CONVROT_DEMO": "".join(sys.argv[1:])}))
