"""Whatever convrot has on show, an export gives the files that it would give without it, and a session opens whole.

PyMOL's own Export Molecule dialog is driven in in_host/check_export.py.
"""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from support.data import pdb_coordinates
from support.exported import PICTURES, put_on_show, take_files

FORMATS = ("pdb", "cif", "pdb.gz", "pqr", "mol2", "sdf", "mol", "mae", "mmod", "mmd", "pkl", "xyz", "fasta")
EXPORTS = [
    *(f"save all.{extension}" for extension in FORMATS),
    *(f"save enabled.{extension}, enabled" for extension in ("pdb", "pkl", "mmod", "fasta")),
    "save visible.pdb, visible",
    "save states.pdb, all, state=0",
    "save rest.pdb, enabled and not ?convrot.rotation.labels and not ?convrot.mr.model",
    "multisave many.pdb",
    "multisave many.cif, enabled, state=0",
    "multifilesave t_{state}.pdb, pep, state=0",
    "multifilesave u_{state}.pdb, state=0",
    "multifilesave {name}.pdb",
    "multifilesave {num}_{name}_{state}.pkl, enabled, state=0",
]


def build_models(cmd):
    cmd.fragment("trp", "ligand")
    cmd.fab("ACDEF", "pep", chain="A")
    cmd.fragment("gly", "off")
    for state in (2, 3, 4):  # a movie steps through the states of every object
        cmd.create("ligand", "ligand", 1, state)
        cmd.translate([state, 0, 0], "ligand", state=state, camera=0)
    cmd.disable("off")


def exported(cmd, folder):
    for line in EXPORTS:
        cmd.do(line, echo=0)
    cmd.sync()
    (folder / "text.pdb").write_text(cmd.get_pdbstr() + cmd.get_cifstr("enabled") + cmd.get_fastastr())
    return take_files(folder)


@pytest.fixture
def models(cmd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    build_models(cmd)


def last_line_of(script):
    """Run the script in a new PyMOL, which has no convrot unless the script loads it."""
    done = subprocess.run([sys.executable, "-c", f"from pymol import cmd\n{script}"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


@pytest.mark.parametrize("picture", PICTURES)
def test_every_way_of_exporting_gives_the_same_files_with_and_without_a_picture(cmd, models, tmp_path, picture):
    exported(cmd, tmp_path)  # some formats assign atom types, which later files then hold
    without = exported(cmd, tmp_path)
    assert len(without) >= len(EXPORTS) and all(without.values())
    put_on_show(cmd, picture, "pep")
    shown = cmd.get_names("all", enabled_only=1), cmd.get_state()
    assert exported(cmd, tmp_path) == without
    assert (cmd.get_names("all", enabled_only=1), cmd.get_state()) == shown


@pytest.mark.parametrize("picture", PICTURES)
def test_a_pymol2_instance_exports_and_stores_no_picture(cmd, tmp_path, monkeypatch, picture):
    import pymol2

    monkeypatch.chdir(tmp_path)
    with pymol2.PyMOL() as other:
        build_models(other.cmd)
        exported(other.cmd, tmp_path)
        without = exported(other.cmd, tmp_path)
        put_on_show(other.cmd, picture, "pep")
        assert exported(other.cmd, tmp_path) == without
        other.cmd.save("x.pse")
    cmd.load("x.pse")
    assert not cmd.count_atoms("?convrot.preview*")
    if picture == "solution":  # its check goes on, and hides the search model again
        cmd.convrot_clear()
    assert {"ligand", "pep"} <= set(cmd.get_names(enabled_only=1))


def test_after_keep_the_enabled_atoms_are_the_kept_solution_once(cmd, models):
    cmd.delete("ligand")
    put_on_show(cmd, "solution", "pep")
    kept = cmd.convrot_keep()
    np.testing.assert_allclose(pdb_coordinates(cmd.get_pdbstr("enabled")), cmd.get_coords(kept), atol=1e-3)
    cmd.convrot_clear()
    assert not [name for name in cmd.get_names("selections") if "convrot" in name]


def test_a_model_of_a_picture_is_saved_only_when_it_is_singled_out_and_labels_never_are(cmd, console, models):
    put_on_show(cmd, "solution", "pep")
    cmd.convrot_show("30 40 50", "ccp4", "ligand")
    solution, ligand = cmd.count_atoms("convrot.mr.model"), cmd.count_atoms("ligand")
    cmd.select("picked", "convrot.mr.model and name CA")
    for selection, atoms in {
        "convrot.mr.model": solution,
        "ligand or convrot.mr.model": ligand + solution,
        "picked": 5,
        "convrot.rotation.labels": 0,
        "convrot": 0,
    }.items():
        assert len(pdb_coordinates(cmd.get_pdbstr(selection))) == atoms, selection
    assert "picture is not saved: convrot.mr.model" in console("save x.pdb")
    assert "Invalid selection name" in console("save x.pdb, no_such_thing")


def test_nothing_of_pymols_is_patched_until_something_is_drawn():
    script = """
import pymol
from pymol import exporting, viewing
def parts():
    commands = {name: entry[0] for name, entry in cmd.keyword.items()}
    tables = (vars(cmd), vars(exporting), vars(viewing), exporting.savefunctions, commands)
    functions = [[f for name, f in table.items() if callable(f) and "convrot" not in name] for table in tables]
    return functions, list(pymol._session_save_tasks)
cmd.fragment("gly")
before = parts()
from convrot_plugin.pymol import __init_plugin__
__init_plugin__()
cmd.do("convrot_convert 30 40 50, ccp4; convrot_rotate gly, 30 40 50, ccp4, show=0; convrot_undo; convrot_clear")
untouched = parts() == before
cmd.convrot_show("30 40 50", "ccp4")
print(untouched, parts() == before)
"""
    assert last_line_of(script) == "True False"


def labels_of(cmd, name):
    found = []
    cmd.iterate_state(1, name, "found.append((label, color, x, y, z))", space={"found": found})
    return found


@pytest.mark.parametrize(
    "setting",
    [
        "pse_export_version, 1.2",
        "pse_export_version, 1.74",
        "pse_export_version, 1.8",
        "session_compression, 1",
        "pse_binary_dump, 1",
        "session_cache_optimize, 1",
    ],
)
def test_a_session_with_a_scene_is_saved_and_opens_under_any_setting(cmd, console, models, setting):
    console(f"set {setting}; scene F1, store; convrot_rotate pep, 30 40 50, ccp4")
    before, labels = cmd.get_coords("pep"), labels_of(cmd, "convrot.rotation.labels")
    said = console("save x.pse")
    assert "wrote" in said and "Error" not in said and "failed" not in said
    cmd.reinitialize()
    assert "Error" not in console("load x.pse")
    np.testing.assert_array_equal(cmd.get_coords("pep"), before)
    assert labels_of(cmd, "convrot.rotation.labels") == labels and cmd.get_scene_list() == ["F1"]


def test_a_session_for_an_old_pymol_is_still_pickled_for_python_2(cmd, models, tmp_path):
    cmd.set("pse_export_version", 1.74)
    cmd.convrot_show("30 40 50", "ccp4", "pep")
    cmd.save("x.pse")
    assert pickle.loads((tmp_path / "x.pse").read_bytes(), encoding="bytes")[b"names"]


@pytest.mark.parametrize("version", [0, 1.74])
@pytest.mark.parametrize("line", ["scene F1, store", "scene F1, sto", "/cmd.scene('F1', 'append')"])
def test_a_scene_that_is_stored_during_a_demo_shows_the_users_model(cmd, console, models, line, version):
    cmd.set("pse_export_version", version)
    put_on_show(cmd, "side by side", "pep")
    console(line)
    cmd.save("x.pse")
    assert "pep" not in cmd.get_names(enabled_only=1) and cmd.get("orthoscopic") == "on"
    for afterwards in ("convrot_clear", "load x.pse"):
        assert "Error" not in console(f"{afterwards}; disable all; scene F1, animate=0")
        assert cmd.get_names(enabled_only=1) == ["ligand", "pep"] and cmd.get("orthoscopic") == "off"


def test_a_scene_that_is_stored_during_a_movie_shows_the_users_model_afterwards(cmd, console, models):
    put_on_show(cmd, "movie", "pep")
    assert "Error" not in console("scene F1, store; convrot_clear; disable all; scene F1, animate=0")
    assert cmd.get_names(enabled_only=1) == ["ligand", "pep"]


def test_a_session_holds_no_caption_or_label_as_atoms(cmd, models):
    put_on_show(cmd, "solution", "pep")
    cmd.convrot_show("30 40 50", "ccp4", "ligand")
    assert cmd.count_atoms("convrot.mr.* and resn PSD") > 0
    cmd.save("x.pse")
    script = """
cmd.load("x.pse")
low, high = cmd.get_extent("convrot.rotation.labels")
print(cmd.count_atoms("resn PSD"), cmd.count_atoms("convrot.mr.model") > 0, high[0] - low[0] > 2)
"""
    assert last_line_of(script) == "0 True True"


def test_a_session_that_brings_a_picture_is_guarded_in_a_pymol_that_has_drawn_nothing(cmd, models):
    atoms = cmd.count_atoms("all")
    put_on_show(cmd, "solution", "pep")
    cmd.save("x.pse")
    script = """
from convrot_plugin.pymol import __init_plugin__
__init_plugin__()
cmd.load("x.pse")
print(cmd.get_pdbstr().count("ATOM  ") + cmd.get_pdbstr().count("HETATM"))
"""
    assert last_line_of(script) == str(atoms)
