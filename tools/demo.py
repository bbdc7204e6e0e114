"""`make demo`: a protein from PyMOL's own data, with the dialog at the start of the Demo.

With the argument `mr`, it searches for an MR solution against simulated amplitudes instead.
With `hinge`, it opens two conformations of a protein on the Measure page.
Each writes the files of the manual's examples into convrot_demo_files/.
With no display it prints the results and writes the picture to a PNG.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

VALUES = "30 40 50"
FOLDER = "convrot_demo_files"


def load_protein(cmd):
    cmd.load("$PYMOL_DATA/tut/1hpv.pdb", "1hpv", quiet=1)
    cmd.remove("solvent")
    cmd.show_as("cartoon")
    cmd.color("palecyan", "chain A")
    cmd.color("wheat", "chain B")
    for setting, value in {"ray_shadows": 0, "depth_cue": 0, "opaque_background": 1, "ambient": 0.3}.items():
        cmd.set(setting, value)


def make_room_for_dialog():
    from convrot_plugin.form.toolkit import HEIGHT, WIDTH
    from convrot_plugin.pymol.desktop import main_window

    window = main_window()
    screen = window.screen().availableGeometry()
    window.move(screen.topLeft())
    window.resize(min(max(screen.width() - WIDTH - 8, 520), 1200), min(HEIGHT + 250, screen.height() - 30))


def show_rotation(cmd, has_window):
    from convrot.conventions import names
    from convrot.text.typed import parse_rotation
    from convrot_plugin.actions.arguments import InViewer
    from convrot_plugin.actions.previews import aim_at_demo
    from convrot_plugin.pymol.console import session_of
    from convrot_plugin.pymol.dialog import dialog_of

    load_protein(cmd)
    session, rotations = session_of(), [parse_rotation(VALUES, names.convention("ccp4"))]
    if has_window:
        cmd._call_in_gui_thread(lambda: dialog_of(session).play(rotations, "1hpv", goal=None))
    else:
        cmd.do(f"convrot_convert {VALUES}, ccp4")
        cmd.do(f"convrot_demo {VALUES}, ccp4, 1hpv")
        aim_at_demo(session.viewer, rotations, InViewer(session.viewer, "1hpv"), (1.25, 1))


def inside_pymol():
    from demo_files import write_files
    from pymol import cmd

    from convrot_plugin.pymol import __init_plugin__
    from convrot_plugin.pymol.window import has_window

    __init_plugin__()
    subject = os.environ["CONVROT_DEMO"]
    folder = write_files(Path(FOLDER).resolve())
    print(f" The files for the manual's examples are in {folder}.")
    if has_window():
        cmd._call_in_gui_thread(make_room_for_dialog)
        time.sleep(0.5)  # until the window manager has done so
    if subject == "mr":
        from demo_mr import show_search

        show_search(cmd, has_window(), folder)
    elif subject == "hinge":
        from demo_hinge import show_hinge

        show_hinge(cmd, has_window(), folder)
    else:
        show_rotation(cmd, has_window())
    if has_window():
        cmd.convrot()
    else:
        picture = f"convrot_demo_{subject}.png" if subject in ("mr", "hinge") else "convrot_demo.png"
        cmd.bg_color("white")
        cmd.png(picture, 1000, 800, ray=1)
        print(f" There is no display, so the picture is in {picture}")


if __name__ == "pymol":  # the name under which PyMOL runs a script
    sys.path.append(os.environ["CONVROT_TOOLS"])
    inside_pymol()
elif __name__ == "__main__":
    has_display = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    command = [sys.executable, "-m", "pymol", "-q" if has_display else "-cqy", __file__]
    settings = {"CONVROT_DEMO": "".join(sys.argv[1:]), "CONVROT_TOOLS": str(Path(__file__).resolve().parent)}
    sys.exit(subprocess.call(command, env={**os.environ, **settings}))
