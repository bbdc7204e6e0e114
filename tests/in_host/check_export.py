"""File > Export Molecule, through PyMOL's own dialog. Only the choosing of a file's name is stood in for."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

from support.data import pdb_coordinates
from support.exported import PICTURES, put_on_show, take_files

RUNS = "pymol-tk debian-pymol-tk"

EXTENSIONS = ("cif", "cif.gz", "pdb", "pdb.gz", "pqr", "mol2", "sdf", "mol", "mae", "mmd", "mmod", "pkl", "xyz", "mmtf")
TICKS = ("retain_order", "no_pdb_conect_nodup", "pdb_conect_all", "no_ignore_pdb_segi", "pdb_retain_ids", "multisave")
SPLITS = ("multi_off", "multi_object", "multi_state")


class ExportDialog:
    """PyMOL's dialog, opened from its window. It stays open, and is filled in again for each export."""

    def __init__(self, monkeypatch, folder):
        from pymol import gui
        from pymol.Qt import QtWidgets

        window, forms, self.errors, self.folder = gui.get_qtwindow(), [], [], folder
        load_form = window.load_form
        monkeypatch.setattr(window, "load_form", lambda *names: forms.append(load_form(*names)) or forms[-1])
        monkeypatch.setattr(window, "recent_filenames_add", lambda _: None)
        monkeypatch.setattr("pmg_qt.file_dialogs.getSaveFileNameWithExt", self._choose_name)
        monkeypatch.setattr(QtWidgets.QMessageBox, "exec_", lambda box: self.errors.append(box.text()), raising=False)
        monkeypatch.setattr(QtWidgets.QMessageBox, "exec", lambda box: self.errors.append(box.text()), raising=False)
        window.file_save()
        (self.form,) = forms
        self._ticks_at_first = {tick: getattr(self.form, f"input_{tick}").isChecked() for tick in TICKS}

    def _choose_name(self, _window, _title, suggested, **_):
        name = Path(suggested).name if self._split != "multi_off" else "model"
        return str(self.folder / f"{name}.{self._extension}")

    def export(self, extension="pdb", selection="", state=0, split="multi_off", prompt=False, tick=None):
        """Click on Save. Return the files that were written, and what PyMOL complained of."""
        form, self._extension, self._split = self.form, extension, split
        form.input_selection.setEditText(selection)
        form.input_state.setCurrentIndex(state)
        getattr(form, f"input_{split}").setChecked(True)
        form.input_multi_prompt.setChecked(prompt)
        for name, at_first in self._ticks_at_first.items():
            getattr(form, f"input_{name}").setChecked(at_first != (name == tick))
        self.errors.clear()
        form.button_ok.click()
        return take_files(self.folder), list(self.errors)

    def export_in_every_way(self):
        ways = [{"extension": each, "split": split, "state": 1} for each, split in product(EXTENSIONS, SPLITS)]
        ways += [{"extension": each, "tick": tick} for each, tick in product(("pdb", "cif"), TICKS)]
        ways += [
            {"selection": selection, "state": state, "split": split, "prompt": prompt}
            for selection, state, split, prompt in product(("", "all", "pep"), range(3), SPLITS, (False, True))
        ]
        return {str(way): self.export(**way) for way in ways}


@pytest.fixture
def models(host):
    host.cmd.fragment("trp", "ligand")
    host.cmd.fab("ACDEF", "pep", chain="A")


@pytest.mark.parametrize("picture", PICTURES)
def test_export_molecule_gives_the_same_files_with_and_without_a_picture(host, models, picture, monkeypatch, tmp_path):
    dialog = ExportDialog(monkeypatch, tmp_path)
    dialog.export("mol2"), dialog.export("mmod")  # these assign atom types, which later files then hold
    without = dialog.export_in_every_way()
    assert all(files and not errors for way, (files, errors) in without.items() if "mmtf" not in way)
    put_on_show(host.cmd, picture, "pep")
    host.spin(0.1)
    with_picture = ExportDialog(monkeypatch, tmp_path).export_in_every_way()
    assert [way for way in without if with_picture[way] != without[way]] == []


def test_after_keep_export_molecule_writes_the_kept_solution_once(host, monkeypatch, tmp_path):
    host.cmd.fab("ACDEF", "pep", chain="A")
    put_on_show(host.cmd, "solution", "pep")
    kept = host.api.convrot_keep()
    files, _ = ExportDialog(monkeypatch, tmp_path).export()
    np.testing.assert_allclose(pdb_coordinates(files["model.pdb"].decode()), host.cmd.get_coords(kept), atol=1e-3)
