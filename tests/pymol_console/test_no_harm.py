"""What users do between convrot's commands must leave their models, sessions and files as they would be without it."""

import os
import subprocess
import sys

import gemmi
import numpy as np
import pytest

from convrot.motion import Motion
from support.data import pdb_coordinates, shared
from support.made_models import assert_turned, made_model, written
from support.oracle import ccp4, turned

R = ccp4(30, 40, 50)


@pytest.fixture
def viewer(cmd):
    from convrot_plugin.pymol import console

    return console.session_of().viewer


@pytest.fixture(params=["preview", "demo", "side by side"])
def showing(request, cmd, viewer, protein):
    if request.param == "preview":
        viewer.figure("preview1_model", "prot", "itself").pose(Motion(R, np.ones(3)))
    else:
        cmd.convrot_demo("30 40 50", "ccp4", "prot", compare="cns" if request.param == "side by side" else None)
    assert "prot" not in cmd.get_names(enabled_only=1)


def assert_at(cmd, selection, expected, state=1):
    np.testing.assert_allclose(cmd.get_coords(selection, state), expected, atol=2e-3)


def in_a_new_pymol(script, folder):
    """One without convrot."""
    done = subprocess.run([sys.executable, "-c", f"from pymol import cmd\n{script}"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode().splitlines()[-1]


def test_a_model_that_is_renamed_during_a_preview_stays_and_shows_again(cmd, protein, showing):
    cmd.set_name("prot", "other")
    np.testing.assert_array_equal(cmd.get_coords("other"), protein)
    cmd.convrot_clear()
    assert cmd.get_names("all") == cmd.get_names(enabled_only=1) == ["other"]
    assert cmd.get("orthoscopic") == "off"


def test_a_session_saved_during_a_preview_holds_nothing_of_it(cmd, protein, showing, tmp_path):
    cmd.save(str(tmp_path / "x.pse"))
    assert "prot" not in cmd.get_names(enabled_only=1)
    script = (
        "cmd.load('x.pse'); cmd.save('x.pdb'); print(cmd.get_names('all', 1), cmd.get_names('all'), cmd.get('ortho'))"
    )
    assert in_a_new_pymol(script, tmp_path) == "['prot'] ['prot'] off"
    np.testing.assert_allclose(pdb_coordinates((tmp_path / "x.pdb").read_text()), protein, atol=1e-3)


def test_a_preview_does_not_change_the_settings_of_a_session_that_is_opened_over_it(cmd, protein, tmp_path):
    cmd.set("orthoscopic", 1)
    cmd.save(str(tmp_path / "x.pse"))
    cmd.set("orthoscopic", 0)
    cmd.convrot_demo("30 40 50", "ccp4", "prot", compare="cns")
    cmd.load(str(tmp_path / "x.pse"))
    cmd.convrot_clear()
    assert cmd.get("orthoscopic") == "on" and cmd.get_names("all", 1) == ["prot"]


def test_a_model_that_the_user_had_switched_off_stays_off(cmd, protein):
    cmd.disable("prot")
    cmd.convrot_demo("30 40 50", "ccp4", "prot")
    cmd.convrot_clear()
    assert cmd.get_names(enabled_only=1) == []


def test_a_model_that_two_pictures_hide_shows_when_both_are_gone(cmd, viewer, protein):
    for picture in ("mr", "mr_too"):
        viewer.hide(picture, "prot")
    viewer.erase("mr")
    assert cmd.get_names(enabled_only=1) == []
    assert cmd.convrot_clear() == ["mr_too"]
    assert cmd.get_names(enabled_only=1) == ["prot"]


@pytest.mark.parametrize("selection", ["", ", prot", ", all", ", enabled", ", polymer or not polymer"])
def test_a_file_saved_during_a_preview_holds_the_users_coordinates(console, protein, showing, tmp_path, selection):
    console(f"save {tmp_path}/x.pdb{selection}")
    np.testing.assert_allclose(pdb_coordinates((tmp_path / "x.pdb").read_text()), protein, atol=1e-3)


@pytest.mark.parametrize("line", ["save {}.pdb", "save {}.cif", "save {}.mol2", "save {}.fasta", "multisave {}.pdb"])
def test_a_file_saved_after_a_turn_is_the_same_with_and_without_the_picture(cmd, console, protein, tmp_path, line):
    cmd.convrot_rotate("prot", "30 40 50", "ccp4")
    cmd.create("convrot.mr.model", "prot")
    assert cmd.count_atoms("convrot.rotation.labels") >= 7 and cmd.count_frames() == 1
    console(line.format(tmp_path / "with"))
    cmd.convrot_clear()
    console(line.format(tmp_path / "without"))
    first, second = (path.read_text() for path in tmp_path.iterdir())
    assert first == second


def test_a_picture_that_is_named_can_be_saved(cmd, protein, tmp_path):
    cmd.convrot_demo("30 40 50", "ccp4", "prot")
    cmd.save(str(tmp_path / "x.pdb"), "convrot.preview1_model.prot")
    np.testing.assert_allclose(pdb_coordinates((tmp_path / "x.pdb").read_text()), turned(protein), atol=2e-3)


def test_a_saved_session_keeps_its_labels_and_no_pymol_saves_them_as_atoms(cmd, protein, tmp_path):
    cmd.convrot_rotate("prot", "30 40 50", "ccp4")
    labels = [(getattr(atom, "label", ""), atom.coord) for atom in cmd.get_model("convrot.rotation.labels").atom]
    cmd.set("label_size", 30, "convrot.rotation.labels")
    cmd.save(str(tmp_path / "x.pse"))
    script = "cmd.load('x.pse'); cmd.save('x.pdb'); print(cmd.get_type('convrot.rotation.labels'))"
    assert in_a_new_pymol(script, tmp_path) == "object:cgo"
    assert len(pdb_coordinates((tmp_path / "x.pdb").read_text())) == len(protein)
    cmd.load(str(tmp_path / "x.pse"))
    assert [
        (getattr(atom, "label", ""), atom.coord) for atom in cmd.get_model("convrot.rotation.labels").atom
    ] == labels
    assert cmd.get_setting_float("label_size", "convrot.rotation.labels") == 30


def as_the_first_release_left_it(cmd, kind):
    """It posed the user's object by its TTT matrix. The labels end with those of the object's own axes."""
    centre = cmd.get_coords("prot").mean(axis=0)
    before = np.reshape(cmd.get_object_matrix("prot"), (4, 4))
    for n, point in enumerate((*(centre + 28 * np.eye(3)), centre + 5, *(centre + 25 * R.T))):
        cmd.pseudoatom("convrot.preview1.labels", pos=point.tolist(), resi=n)
    offsets = {"preview": [], "demo": [0], "side by side": [-49, 49]}[kind]
    for n, offset in enumerate(offsets, 1):
        cmd.create(f"convrot.preview{n}_start.prot", "prot")
        shifted = Motion(np.eye(3), np.array([offset, 0, 0])).homogeneous @ before
        cmd.set_object_ttt(f"convrot.preview{n}_start.prot", shifted.ravel().tolist())
    posed = Motion.about(R, centre, np.array([sum(offsets[:1]), 0, 0])).homogeneous @ before
    cmd.set_object_ttt("prot", posed.ravel().tolist())
    cmd.group("convrot", "convrot.*")


@pytest.mark.parametrize("kind", ["preview", "demo", "side by side"])
@pytest.mark.parametrize("name", ["prot", "renamed"])
def test_clear_mends_a_session_that_the_first_release_saved_during_a_preview(cmd, protein, kind, name):
    cmd.create("bystander", "prot and chain D")
    cmd.set_object_ttt("bystander", Motion(ccp4(1, 2, 3), np.ones(3)).homogeneous.ravel().tolist())
    if kind != "preview":  # only the Demo leaves a record of a matrix that the model had before
        cmd.set_object_ttt("prot", Motion(ccp4(9, 8, 7), np.ones(3)).homogeneous.ravel().tolist())
    before, bystander = cmd.get_coords("prot"), cmd.get_coords("bystander")
    as_the_first_release_left_it(cmd, kind)
    if name != "prot":
        cmd.set_name("prot", name)
    cmd.convrot_clear()
    assert_at(cmd, name, before)
    assert_at(cmd, "bystander", bystander)
    assert cmd.get_names("all") == [name, "bystander"]


def test_a_placement_in_such_a_session_is_right_without_a_clear(cmd, protein):
    as_the_first_release_left_it(cmd, "demo")
    cmd.convrot_rotate("prot", "10 20 30", "ccp4", shift="1 2 3")
    assert_at(cmd, "prot", protein @ ccp4(10, 20, 30).T + (1, 2, 3))


@pytest.mark.parametrize("matrix_mode", [0, 1, 2])
def test_undo_leaves_a_state_that_was_loaded_after_the_turn(cmd, protein, matrix_mode):
    cmd.set("matrix_mode", matrix_mode)
    text = cmd.get_pdbstr("prot")
    cmd.convrot_rotate("prot", "30 40 50", "ccp4")
    cmd.read_pdbstr(text, "prot", state=2)
    loaded = cmd.get_coords("prot", 2)
    cmd.convrot_undo()
    assert_at(cmd, "prot", protein)
    assert_at(cmd, "prot", loaded, state=2)


@pytest.mark.parametrize("selection", ["prot", "prot and chain D"])
@pytest.mark.parametrize("command", ["undo", "reset"])
@pytest.mark.parametrize(
    "line", ["update prot and chain D, fresh", "h_add prot", "translate [0.1, 0, 0], first (prot and chain D)"]
)
def test_undo_refuses_once_and_moves_nothing_after_other_changes(cmd, console, protein, line, command, selection):
    cmd.create("fresh", "prot")
    cmd.convrot_rotate("fresh and chain E", "1 2 3", "ccp4")
    cmd.convrot_rotate(selection, "30 40 50", "ccp4")
    console(line)
    before = cmd.get_coords("prot fresh")
    assert "nothing has moved" in console(f"convrot_{command}")
    np.testing.assert_array_equal(cmd.get_coords("prot fresh"), before)
    assert cmd.convrot_undo() == ["fresh"]
    assert_at(cmd, "fresh", protein)


def test_undo_follows_a_renamed_model_and_leaves_one_that_has_taken_its_name(cmd, protein):
    cmd.convrot_rotate("prot", "30 40 50", "ccp4")
    cmd.set_name("prot", "prot_placed")
    cmd.copy("prot", "prot_placed")
    assert cmd.convrot_undo() == ["prot_placed"]
    assert_at(cmd, "prot_placed", protein)
    assert_at(cmd, "prot", turned(protein))
    assert cmd.get_names("all") == ["prot_placed", "prot"]


def test_undo_takes_back_atoms_that_were_protected_since_and_leaves_them_protected(cmd, protein):
    cmd.convrot_rotate("prot", "30 40 50", "ccp4")
    cmd.protect("chain D")
    cmd.convrot_undo()
    assert_at(cmd, "prot", protein)
    assert cmd.index("protected") == cmd.index("chain D")


def test_a_turn_leaves_the_users_selection_on_show(cmd, protein):
    cmd.select("sele", "chain D", enable=1)
    cmd.convrot_rotate("sele", "30 40 50", "ccp4", show=0)
    assert cmd.get_names("selections", enabled_only=1) == ["sele"]


@pytest.fixture
def trajectory(cmd, protein):
    for state in (1, 2, 3):
        cmd.create("moving", "prot", 1, state)
        cmd.translate([10 * (state - 1), 0, 0], "moving", state=state, camera=0)


@pytest.mark.parametrize("line", ["set state, 3, moving", "frame 3"])
def test_the_state_that_is_used_is_the_one_on_show(cmd, console, protein, trajectory, line):
    console(line)
    third = np.add(protein, (20, 0, 0))
    np.testing.assert_allclose(cmd.convrot_rotate("prot", "0 0 0", "ccp4", origin="moving").origin, third.mean(0), 1e-4)
    np.testing.assert_allclose(cmd.convrot_measure("prot", "moving").shift, (20, 0, 0), atol=1e-2)
    for name, points in (("moving", third), ("prot", protein)):
        cmd.convrot_rotate(name, "30 40 50", "ccp4", origin="prot", copy=1)
        assert_at(cmd, f"{name}_turned", turned(points, protein.mean(axis=0)))
    cmd.convrot_demo("30 40 50", "ccp4", "moving")
    assert_at(cmd, "convrot.preview1_start.moving", third)
    cmd.convrot_clear()
    assert cmd.get_object_state("moving") == 3


def test_every_state_can_be_had_as_an_ensemble(viewer, protein, trajectory):
    from convrot_plugin.actions.structures import structure_of

    centres = [model.calculate_center_of_mass().x for model in structure_of(viewer, "moving", 0)]
    np.testing.assert_allclose(np.diff(centres), 10, atol=1e-3)


def names_in(cmd, selection):
    found = []
    cmd.iterate(selection, "found.append((segi, chain, resi, resn, name, alt))", space={"found": found})
    return sorted(found)


def as_pymol_has_it(cmd, name):
    """Through chempy, which convrot does not use for this."""
    structure, model = gemmi.Structure(), gemmi.Model("1")
    for each in cmd.get_model(name).atom:
        chain, residue, atom = gemmi.Chain(each.chain), gemmi.Residue(), gemmi.Atom()
        residue.name, residue.seqid = each.resn, gemmi.SeqId(each.resi)
        atom.name, atom.altloc, atom.pos = each.name, each.alt or "\0", gemmi.Position(*each.coord)
        atom.aniso = gemmi.SMat33f(*getattr(each, "u_aniso", [0] * 6))
        residue.add_atom(atom)
        chain.add_residue(residue)
        model.add_chain(chain)
    structure.add_model(model)
    return structure


@pytest.mark.parametrize("matrix_mode", [0, 1])
@pytest.mark.parametrize("line", ["", "alter odd, segi=''", "alter odd, segi='LONGER'", "set cif_use_auth, 0"])
@pytest.mark.parametrize("chains", [["AA", "AB"], ["AB"]])
def test_a_copy_keeps_every_name_and_each_atoms_anisou(cmd, console, tmp_path, line, chains, matrix_mode):
    made = made_model(["AA", "AB"], "A1ABC")
    cmd.load(str(written(made, tmp_path / "odd.cif")))
    console(f"set matrix_mode, {matrix_mode}; {line}")
    cmd.convrot_rotate("odd", "10 20 30", "ccp4", origin="0 0 0")
    selection = f"odd and chain {'+'.join(chains)}"
    cmd.convrot_rotate(selection, "30 40 50", "ccp4", origin="0 0 0", copy=1)
    assert names_in(cmd, "odd_turned") == names_in(cmd, selection)
    assert_turned(as_pymol_has_it(cmd, "odd_turned"), made, R @ ccp4(10, 20, 30), chains, alone=True)


@pytest.mark.parametrize("line", ["", "set cif_use_auth, 0"])
def test_a_model_that_goes_through_gemmi_and_back_is_the_same(cmd, console, viewer, tmp_path, line):
    from convrot.files.models.writing import structure_text
    from convrot_plugin.actions.structures import structure_of

    made = made_model(["AA", "AB"], "A1ABC")
    cmd.load(str(written(made, tmp_path / "odd.cif")))
    console(f"alter odd, segi=''\n{line}")
    cmd.convrot_rotate("odd", "30 40 50", "ccp4", origin="0 0 0")
    setting, kept = (
        cmd.get("cif_use_auth"),
        viewer.add_model("kept", structure_text(structure_of(viewer, "odd"), "", True)),
    )
    assert names_in(cmd, kept) == names_in(cmd, "odd") and cmd.get("cif_use_auth") == setting
    assert_turned(as_pymol_has_it(cmd, kept), made, R)
    assert viewer.moved_on_loading(kept) == []


def test_a_copy_of_several_objects_keeps_them_apart(cmd, protein):
    cmd.copy("twin", "prot")
    cmd.convrot_rotate("prot twin", "30 40 50", "ccp4", copy=1)
    assert len(cmd.get_object_list("prot_turned")) == 2
    assert_at(cmd, "prot_turned", turned(np.vstack([protein, protein])))


@pytest.fixture(params=["made", "4hhb"])
def odd_scale(request, tmp_path):
    if request.param == "4hhb":
        return str(shared("models/4hhb_nonstandard_scale.pdb.gz"))
    rows = np.diag([1 / 50, 1 / 60, 1 / 70]) @ ccp4(10, 20, 30)
    scale = "".join(f"SCALE{n}    {x:10.6f}{y:10.6f}{z:10.6f}        0.00000\n" for n, (x, y, z) in enumerate(rows, 1))
    cryst, atoms = written(made_model(), tmp_path / "a.pdb").read_text().split("ATOM  ", 1)
    (tmp_path / "a.pdb").write_text(f"{cryst}{scale}ATOM  {atoms}")
    return str(tmp_path / "a.pdb")


def test_a_model_that_pymol_moved_as_it_loaded_gets_a_note(cmd, console, odd_scale):
    cmd.load(odd_scale, "search")
    for _ in range(2):
        said = console("convrot_rotate search, 30 40 50, phaser, frac=0.1 0.2 0.3")
        assert "SCALE" in said and "set pdb_insure_orthogonal, 0" in said
    cmd.set("pdb_insure_orthogonal", 0)
    cmd.load(odd_scale, "again")
    assert "pdb_insure_orthogonal" not in console("convrot_rotate again, 30 40 50, phaser, shift=1 2 3")


@pytest.mark.parametrize("matrix_mode", [0, 1])
@pytest.mark.parametrize(
    "line",
    [
        "convrot_rotate prot, 30 40 50, ccp4",
        "convrot_rotate prot, 30 40 50, ccp4, copy=1",
        "convrot_rotate prot and chain D, 30 40 50, ccp4; convrot_rotate prot and chain E, 1 2 3, ccp4",
        "rotate x, 25, object=prot",
        "align prot and chain D, fixed and chain E",
    ],
)
def test_a_model_that_was_merely_turned_is_not_taken_for_one(cmd, console, viewer, protein, line, matrix_mode):
    cmd.load(os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"), "fixed")
    assert "Error" not in console(f"set matrix_mode, {matrix_mode}; {line}")
    assert viewer.moved_on_loading("all") == []


@pytest.mark.parametrize(
    "selection",
    [
        "name N,CA",
        "b=30 or b>31",
        "q = 1 and chain D",
        "(chain D) or (name N,CA)",
        "name C1' or chain D",
        "name C1',CA",
        'chain "D"',
        'name "C1\'" or name N,CA',
        "/prot//D/1,2,3/",
        "prot and resi \\-5-10",
    ],
)
def test_the_echoed_command_works_when_it_is_typed(cmd, console, viewer, protein, selection):
    cmd.select("chosen", selection)
    before = cmd.get_coords("chosen")
    keywords = {"shift": "1, 2, 3", "origin": selection}
    assert "Error" not in console(viewer.command_line("convrot_rotate", selection, ["30 40 50", "ccp4"], keywords))
    assert_at(cmd, "chosen", turned(before, shift=(1, 2, 3)))
