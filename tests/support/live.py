"""For code that runs inside a host: one way to load, wait and look, in PyMOL and in Coot."""

import os
import sys
import time
from pathlib import Path

import numpy as np

from support.data import pdb_coordinates

_tubes = {}


def run_pytest():
    sys.path.append(os.environ["CONVROT_PYTEST"])  # last, for a host whose Python has no pytest of its own
    import pytest

    options = ["-q", "-p", "no:cacheprovider", "-p", "no:hypothesispytest", "--tb=short", "--junitxml=report.xml"]
    return pytest.main([*options, *os.environ["CONVROT_TESTS"].splitlines()])


class _Host:
    def wait_for(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            self.spin(0.02)

    @property
    def toolkit(self):
        return self._dialog_of(self.session).toolkit

    def reset(self):
        if self.toolkit and self.toolkit.is_open:
            self.toolkit.close()
        self.api.convrot_clear()
        self.session.history.__init__()
        self._delete_all()


class Pymol(_Host):
    def __init__(self):
        from pymol import cmd

        from convrot_plugin import pymol
        from convrot_plugin.pymol import console, dialog

        self.cmd, self.api, self.session, self._dialog_of = cmd, pymol, console.session_of(), dialog.dialog_of
        self.protein = Path(os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"))

    def load(self, path):
        name = self.cmd.get_unused_name(Path(path).name.split(".")[0], 0)
        self.cmd.load(str(path), name, quiet=1)
        return name

    def chain(self, molecule, chain):
        return f"{molecule} and chain {chain}"

    def saved(self, molecule):
        return self.cmd.get_pdbstr(molecule)

    def stored(self, molecule):
        """The coordinates themselves, whatever is shown."""
        found = []
        self.cmd.iterate_state(1, molecule, "found.append((x, y, z))", space={"found": found})
        return np.array(found)

    def shown(self, molecule):
        """A preview hides the molecule and shows a stand-in."""
        stand_in = f"convrot.preview1_model.{molecule}"
        return self.cmd.get_coords(stand_in if stand_in in self.inventory() else molecule)

    def type(self, line):
        self.cmd._parser.parse(line)

    def has_perspective(self, on=None):
        if on is not None:
            self.cmd.set("orthoscopic", int(not on))
        return not self.cmd.get_setting_boolean("orthoscopic")

    def camera(self):
        return self.cmd.get_view()

    def inventory(self):
        return self.cmd.get_names("public_objects")

    def open_from_menu(self):
        from pymol import gui

        def entries():
            return [
                action for action in gui.get_qtwindow().menudict["PluginQt"].actions() if action.text() == "convrot"
            ]

        self.wait_for(entries)
        (entry,) = entries()
        entry.trigger()

    def spin(self, seconds):
        from pymol.Qt import QtCore

        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec()

    def delete(self, molecule):
        self.cmd.delete(molecule)

    def _delete_all(self):
        self.delete("all")


class Coot(_Host):
    def __init__(self):
        import coot

        from convrot_plugin import coot as api
        from convrot_plugin.coot import console, dialog

        self.coot, self.api, self.session, self._dialog_of = coot, api, console.session(), dialog.dialog_of
        data = (
            Path(folder, "share", "coot", "data") for folder in ("/usr", sys.prefix, os.environ.get("COOT_PREFIX", ""))
        )
        self.protein = next(folder for folder in data if folder.exists()) / "tutorial-modern.pdb"
        coot.set_smooth_scroll_flag(0)
        if not hasattr(coot, "_add_lines"):  # Coot cannot be asked what a generic object holds
            coot._add_lines = coot.to_generic_object_add_lines
            coot.to_generic_object_add_lines = lambda n, tubes: (_tubes.update({n: tubes}), coot._add_lines(n, tubes))
        coot.set_nomenclature_errors_on_read("ignore")

    def load(self, path):
        is_map = Path(path).suffix in (".ccp4", ".mrc", ".map")
        return str(self.coot.read_ccp4_map(str(path), 0) if is_map else self.coot.read_pdb(str(path)))

    def load_tutorial_map(self):
        return self.coot.make_and_draw_map(
            str(self.protein.with_name("rnasa-1.8-all_refmac1.mtz")), "FWT", "PHWT", "", 0, 0
        )

    def chain(self, molecule, chain):
        return f"{molecule}/{chain}"

    def saved(self, molecule):
        return self.coot.molecule_to_pdb_string_py(int(str(molecule).split(":")[0]))

    def stored(self, molecule):
        number, _, chain = str(molecule).partition("/")
        return pdb_coordinates(self.saved(number), chain or None)

    def shown(self, molecule):
        """A preview draws a sketch of the molecule. Its atoms are moved as the sketch has been."""
        from scipy.spatial.transform import Rotation

        from convrot_plugin.coot import figures, selections

        stored, tubes = self.stored(molecule), self.tubes("preview1_model")
        if not len(tubes):
            return stored
        lines = figures.sketch_of(selections.zone_of(molecule), "itself")
        before, after = np.vstack([line.points[:-1] for line in lines]), tubes[:, 0]
        turn, misfit = Rotation.align_vectors(after - after.mean(axis=0), before - before.mean(axis=0))
        assert misfit < 0.01
        return turn.apply(stored - before.mean(axis=0)) + after.mean(axis=0)

    def tubes(self, picture):
        """(n, 2, 3): the ends of those that Coot was last given for this picture, if it is on show."""
        number = self.coot.generic_object_index(f"convrot {picture}")
        shown = number >= 0 and self.coot.generic_object_is_displayed_p(number)
        return np.reshape([tube[2:] for tube in _tubes[number]] if shown else [], (-1, 2, 3))

    def type(self, line):
        exec(line, vars(sys.modules["__main__"]))  # noqa: S102 - our own line, as a user would type it

    def has_perspective(self, on=None):
        if on is not None:
            self.coot.set_use_perspective_projection(int(on))
        return bool(self.coot.use_perspective_projection_state())

    def camera(self):
        return [self.coot.zoom_factor(), *map(self.coot.rotation_centre_position, range(3))]

    def inventory(self):
        objects = range(self.coot.number_of_generic_objects())
        return [*self._open(), *(f"object {n}" for n in objects if self.coot.generic_object_is_displayed_p(n))]

    def open_from_menu(self):
        import coot_gui_api

        coot_gui_api.application().activate_action("convrot_dialog", None)

    def spin(self, seconds):
        from gi.repository import GLib

        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if not GLib.MainContext.default().iteration(False):
                time.sleep(0.002)

    def delete(self, molecule):
        self.coot.close_molecule(int(molecule))

    def _open(self):
        numbers = range(self.coot.graphics_n_molecules())
        return [n for n in numbers if self.coot.is_valid_model_molecule(n) or self.coot.is_valid_map_molecule(n)]

    def _delete_all(self):
        for imol in self._open():
            self.delete(imol)


def this_host():
    return Coot() if "coot" in sys.modules else Pymol()
