import ctypes
import gzip
import shutil
import threading

import numpy as np
import pytest

import convrot
from convrot.motion import Motion
from convrot.text.snippets import SNIPPETS
from convrot_plugin.actions.background import work_through
from support.data import PHASER_B, SCALE_OF_4HHB, rmsd, shared
from support.hands import opened
from support.manual import examples, with_example_files
from support.oracle import ccp4, turned

RUNS = "coot"


def test_the_console_has_the_functions_and_they_take_a_molecule_number(host):
    import __main__ as console

    search, placed = (int(host.load(shared(f"phaser/ample_1d7m_{name}.pdb"))) for name in ("search_model", "4copies"))
    console.convrot_rotate(search, PHASER_B["values"], "phaser", frac=PHASER_B["frac"], cell=PHASER_B["cell"])
    assert rmsd(host.stored(search), host.stored(f"{placed}/B")) < 0.06
    assert console.convrot_undo(search) == [str(search)]


def test_a_model_turned_out_of_its_map_and_back_regains_its_correlation(host, protein):
    import coot_utils

    imol, imap = int(protein), host.load_tutorial_map()

    def correlation():
        return host.coot.map_to_model_correlation_py(
            imol, [spec[1:] for spec in coot_utils.all_residues(imol)], [], 0, imap
        )

    at_first = correlation()
    host.api.convrot_rotate(imol, "30 40 50", "ccp4")
    assert at_first > 0.85 and correlation() < 0.2
    host.api.convrot_rotate(imol, "30 40 50", "relion")  # the inverse of ccp4's
    assert correlation() == pytest.approx(at_first, abs=0.002)


def test_the_active_molecule_is_the_default(host, protein):
    other = host.load(host.protein)
    host.api.convrot_rotate(int(other), "0 0 0", "ccp4", shift=[500, 0, 0])
    before, untouched = host.stored(other), host.stored(protein)
    host.coot.set_rotation_centre(*before[10].tolist())
    host.api.convrot_rotate([30, 40, 50], "ccp4")
    np.testing.assert_allclose(host.stored(other), turned(before), atol=2e-3)
    np.testing.assert_array_equal(host.stored(protein), untouched)


def test_a_residue_range_takes_its_insertion_codes_along(host, tmp_path):
    atom = "ATOM  {0:5}  CA  GLY A{1:4}{2:1}   {0:8.3f}   1.000   2.000  1.00 10.00           C\n"
    residues = [(1, ""), (2, ""), (2, "A"), (3, ""), (4, "")]
    (tmp_path / "inserted.pdb").write_text("".join(atom.format(n, *residue) for n, residue in enumerate(residues, 1)))
    imol = int(host.load(tmp_path / "inserted.pdb"))
    host.api.convrot_rotate(imol, "0 0 0", "ccp4", chain="A", residues=(2, 3), shift="0 10 0")
    assert host.stored(imol)[:, 1].tolist() == [1, 11, 11, 11, 1]


def test_a_model_without_a_cell_takes_the_maps(host, capsys):
    host.load_tutorial_map()
    imol = int(host.load(shared("beta_blip/blip.pdb")))
    np.testing.assert_allclose(
        host.api.convrot_rotate(imol, "0 0 0", "ccp4", frac="1 0 0").shift, [64.9, 0, 0], atol=0.01
    )
    assert "that of map" in capsys.readouterr().out


def test_the_dialog_keeps_the_frame_of_scale_when_it_takes_the_models_cell(host, tmp_path):
    path = tmp_path / "4hhb.pdb"
    path.write_bytes(gzip.decompress(shared("models/4hhb_nonstandard_scale.pdb.gz").read_bytes()))
    molecule = host.load(path)
    hands, before = opened(host), host.stored(molecule)
    page = hands.page("Convert")
    hands.type(page.values, "0 0 0")
    hands.type(page.shift, "1 0 0")
    hands.choose(page.unit, "cell fractions")
    hands.press(hands.footer.apply)
    np.testing.assert_allclose(SCALE_OF_4HHB @ (host.stored(molecule) - before)[0], (1, 0, 0), atol=1e-3)


def test_undo_refuses_after_coots_own_undo(host, protein):
    before = host.stored(protein)
    host.api.convrot_rotate(int(protein), "30 40 50", "ccp4")
    host.coot.set_undo_molecule(int(protein))
    host.coot.apply_undo()
    with pytest.raises(convrot.ConvrotError, match="other means"):
        host.api.convrot_undo()
    np.testing.assert_allclose(host.stored(protein), before, atol=2e-3)


def test_the_line_to_paste_moves_the_molecule(host, protein):
    before = host.stored(protein)
    line = SNIPPETS["coot"].line(Motion(ccp4(30, 40, 50), np.array([1.0, 2, 3])))
    exec(line, {**vars(host.coot), "imol": int(protein)})  # noqa: S102 - our own line, as a user would paste it
    np.testing.assert_allclose(host.stored(protein), turned(before, (0, 0, 0), (1, 2, 3)), atol=2e-3)


@pytest.mark.parametrize("block", examples("coot"))
def test_the_manuals_examples_run(host, block, tmp_path, monkeypatch):
    import __main__ as console

    monkeypatch.chdir(with_example_files(tmp_path))
    shutil.copy(host.protein, tmp_path)
    exec(block, dict(vars(console)))  # noqa: S102 - our own manual
    assert host.inventory()


def test_a_name_that_one_model_has_stands_for_its_number(host, protein):
    before = host.stored(protein)
    host.api.convrot_rotate("tutorial-modern", "30 40 50", "ccp4")
    np.testing.assert_allclose(host.stored(protein), turned(before), atol=2e-3)
    host.load(host.protein)
    with pytest.raises(convrot.ConvrotError, match="give its number"):
        host.api.convrot_rotate("tutorial-modern", "30 40 50", "ccp4")


def test_a_thread_computes_while_coot_waits_and_keeps_pythons_lock(host):
    """Coot's own loop waits inside C with the lock held, as this one does. Only a Python callback can let go of it."""
    glib = ctypes.PyDLL("libglib-2.0.so.0")
    may_end, finished, waits = threading.Event(), [], []
    work_through(host.session, (may_end.wait(60) for _ in range(1)), lambda _: None, finished.append)
    for _ in range(30):
        waits.append(not glib.g_main_context_iteration(None, False))
    may_end.set()
    while not finished:
        glib.g_main_context_iteration(None, True)
    assert finished == [True] and not any(waits)
