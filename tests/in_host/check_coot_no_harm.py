"""Coot's molecules keep their records, their ANISOU and their edits, whatever convrot does."""

import re
import sys

import gemmi
import numpy as np
import pytest
from scipy.spatial import cKDTree

from convrot import ConvrotError
from convrot.motion import Motion
from support.data import shared
from support.made_models import assert_turned, atoms_of, made_model, map_around, written
from support.oracle import ccp4, turned

RUNS = "coot"

R = ccp4(30, 40, 50)
LINK = "LINK         N   ALA A   1                 CA  ALA B   3     1555   1555  1.50\n"
SEQRES = "SEQRES   1 A    5  ALA ALA ALA ALA GLY\n"


def as_coot_has_it(host, molecule, folder):
    """Coot's PDB files cut long names. Its mmCIF does not say which model a tensor belongs to."""
    imol = int(str(molecule).split(":")[0])
    if len(host.coot.chain_id_py(imol, 0)) == 1:
        return gemmi.read_pdb_string(host.saved(imol))
    copy = host.coot.copy_molecule(imol)
    host.coot.write_cif_file(copy, str(folder / "out.cif"))
    host.delete(copy)
    structure = gemmi.read_structure(str(folder / "out.cif"))
    tensors = gemmi.read_pdb_string(re.sub(r"(?m)^((?:ATOM  |HETATM|ANISOU).{11}).{5}", r"\1ALA A", host.saved(imol)))
    by_place = {
        (n, *np.round(each.atom.pos.tolist(), 1)): each.atom.aniso for n, m in enumerate(tensors) for each in m.all()
    }
    for n, model in enumerate(structure):
        for each in model.all():
            place = min(by_place, key=lambda key: np.abs(np.subtract(key, (n, *each.atom.pos.tolist()))).sum())
            each.atom.aniso = by_place[place]
    return structure


def loaded(host, made, folder):
    """With long names it must go in as mmCIF, whose ANISOU Coot itself would give to the wrong atoms."""
    if len(made[0][0].name) > 1:
        return int(host.session.viewer.add_model("made", written(made, folder / "in.cif").read_text()).split(":")[0])
    path = written(made, folder / "in.pdb")
    path.write_text(f"TITLE     KEPT\nREMARK   2 KEPT\n{SEQRES}{LINK}{path.read_text()}")
    return int(host.load(path))


SHAPES = {
    "plain": {},
    "ensemble": {"models": 2},
    "bare ensemble": {"models": 2, "anisou": False},
    "long names": {"chains": ["A1", "ABC"], "residue": "A1ABC"},
    "long ensemble": {"chains": ["A1", "ABC"], "residue": "A1ABC", "models": 2},
}


@pytest.mark.parametrize("part", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_turn_in_place_reaches_every_model_and_anisou_and_keeps_all_else(host, tmp_path, shape, part):
    made = made_model(**SHAPES[shape])
    imol, chain = loaded(host, made, tmp_path), made[0][1].name if part else None
    before, name, count = host.saved(imol), host.coot.molecule_name(imol), host.coot.graphics_n_molecules()
    host.api.convrot_rotate(imol, "30 40 50", "ccp4", origin=[0, 0, 0], chain=chain)
    assert_turned(as_coot_has_it(host, imol, tmp_path), made, R, chain and [chain])
    host.api.convrot_undo()
    assert_turned(as_coot_has_it(host, imol, tmp_path), made, np.eye(3))

    def but_for_numbers(text):
        return [
            line[11:28] + line[70:] if line.startswith(("ATOM", "ANISOU", "TER")) else line for line in text.split("\n")
        ]

    assert but_for_numbers(host.saved(imol)) == but_for_numbers(before)
    assert host.coot.molecule_name(imol) == name
    assert host.coot.graphics_n_molecules() == count or "long" in shape
    host.coot.write_cif_file(imol, str(tmp_path / "saved.cif"))
    assert len(re.findall(r"ATOM +\d+ +[CNO] ", (tmp_path / "saved.cif").read_text())) == len(atoms_of(made))


def test_coots_own_undo_and_redo_step_over_a_turn_of_anisou(host, tmp_path):
    made, coot = made_model(), host.coot
    imol = loaded(host, made, tmp_path)
    host.api.convrot_rotate(imol, "30 40 50", "ccp4", origin=[0, 0, 0])
    assert coot.have_unsaved_changes_p(imol)
    coot.set_undo_molecule(imol)
    for step, rotation in ((coot.apply_undo, np.eye(3)), (coot.apply_redo, R), (coot.apply_redo, R)):
        step()
        assert_turned(as_coot_has_it(host, imol, tmp_path), made, rotation)


def test_a_coot_whose_history_works_otherwise_is_not_led_through_its_undo(host, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(host.coot, "make_backup_checkpoint", None, raising=False)
    imol = loaded(host, made_model(), tmp_path)
    before = host.stored(imol)
    host.api.convrot_rotate(imol, "30 40 50", "ccp4")
    assert "could not turn the ANISOU" in capsys.readouterr().out
    np.testing.assert_allclose(host.stored(imol), turned(before), atol=2e-3)


def test_a_turn_leaves_coots_undo_on_the_molecule_that_the_user_chose(host, protein, tmp_path):
    before = host.stored(protein)
    host.coot.translate_molecule_by(int(protein), 1, 0, 0)
    host.coot.set_undo_molecule(int(protein))
    imol = loaded(host, made_model(), tmp_path)
    host.coot.set_mol_displayed(imol, 0)
    host.api.convrot_rotate(imol, "30 40 50", "ccp4")
    host.coot.apply_undo()
    np.testing.assert_allclose(host.stored(protein), before, atol=2e-3)
    assert not host.coot.mol_is_displayed(imol)


@pytest.mark.parametrize("part", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_copy_in_coot_keeps_every_name_model_and_anisou(host, tmp_path, shape, part):
    made = made_model(**SHAPES[shape])
    imol, chain = loaded(host, made, tmp_path), made[0][1].name if part else None
    host.api.convrot_rotate(imol, "30 40 50", "ccp4", origin=[0, 0, 0], chain=chain, copy=1)
    assert_turned(as_coot_has_it(host, host.inventory()[1], tmp_path), made, R, chain and [chain], alone=True)


def test_5e5z_keeps_its_own_anisou_in_a_copy_and_when_it_is_kept(host, tmp_path):
    path = shared("models/5e5z.pdb")
    imol, original = int(host.load(path)), gemmi.read_structure(str(path))
    host.api.convrot_rotate(imol, "30 40 50", "ccp4", origin=[0, 0, 0], copy=1)
    assert_turned(as_coot_has_it(host, imol + 1, tmp_path), original, R)
    host.api.convrot_mr("30 40 50", imol, "ccp4", shift="0 0 0", cell=imol, wait=1)
    kept = as_coot_has_it(host, host.api.convrot_keep(), tmp_path)
    for (_, found), (_, own) in zip(atoms_of(kept).values(), atoms_of(original).values()):
        np.testing.assert_allclose(found, R @ own @ R.T, atol=2e-4)


def test_an_edit_during_a_preview_goes_to_the_model_and_is_kept(host, protein, tmp_path):
    coot, viewer, count = host.coot, host.session.viewer, host.coot.graphics_n_molecules()
    viewer.look_at(host.stored(protein)[100], 20)
    host.api.convrot_demo("30 40 50", "ccp4", protein)
    figure, before = viewer.figure("preview1_model", protein, "itself"), len(host.stored(protein))
    figure.pose(Motion(R, np.zeros(3)))
    coot.save_state_file_py(str(tmp_path / "state.py"))
    assert "set_mol_displayed" not in (tmp_path / "state.py").read_text() and not figure.is_stale()
    coot.delete_residue(*coot.active_residue_py()[:4])
    edited = host.stored(protein)
    assert len(edited) < before and figure.is_stale()
    host.api.convrot_rotate(protein, "30 40 50", "ccp4")
    np.testing.assert_allclose(host.stored(protein), turned(edited), atol=2e-3)
    assert coot.graphics_n_molecules() == count


def test_labels_in_coot_keep_facing_the_user(host, protein):
    from convrot.scene.shapes import RED, Label, Scene

    viewer = host.session.viewer
    viewer.draw("words", Scene({"text": [Label(np.ones(3), "κ 87.9°", RED)]}, []))
    for axes in (ccp4(10, 120, 30), np.eye(3)):
        viewer.turn_view(axes)
        host.wait_for(lambda axes=axes: np.ptp(host.tubes("words labels") @ axes[2]) < 0.01)
        assert np.ptp(host.tubes("words labels") @ axes[0]) > 2 * np.ptp(host.tubes("words labels") @ axes[1])


def test_a_saved_state_tells_the_same_view(host, monkeypatch):
    from convrot_plugin.coot import internals

    host.session.viewer.turn_view(R)
    monkeypatch.setattr(internals, "can_watch_view", lambda: False)
    np.testing.assert_allclose(host.session.viewer.view_axes(), R, atol=1e-4)
    host.session.viewer.turn_view(np.eye(3))


def correlation(host, imol):
    """Of the refinement map, as Coot has it, with a Gaussian on each atom, at points that ride with the model."""
    atoms, random = host.stored(imol), np.random.default_rng(0)
    tree = cKDTree(atoms)
    near = tree.query(atoms, 30)[1][np.arange(len(atoms)), random.integers(0, 30, len(atoms))]
    points = atoms + (atoms - atoms[near]) * random.uniform(0, 0.8, (len(atoms), 1))
    calculated = np.exp(-(tree.query(points, 60)[0] ** 2) / 12).sum(axis=1)
    imap = host.coot.imol_refinement_map()
    return np.corrcoef([host.coot.density_at_point(imap, *xyz) for xyz in points.tolist()], calculated)[0, 1]


@pytest.fixture(params=["box", "crystal", "actin"])
def pair(request, host, tmp_path):
    if request.param == "actin":
        imol, imap = (host.load(shared(f"solved/emd5168/{name}")) for name in ("1J6Z.pdb", "emd_5168.map"))
    else:
        imol = host.load(host.protein)
        is_box = request.param == "box"
        imap = host.load(map_around(host.stored(imol), tmp_path / "map.ccp4")) if is_box else host.load_tutorial_map()
    host.coot.set_imol_refinement_map(int(imap))
    return int(imol), int(imap)


def test_the_refinement_map_turns_with_its_model_and_comes_back(host, pair):
    imol, imap = pair
    before, inventory = correlation(host, imol), host.inventory()
    assert before > 0.3
    for values, shift in (("30 40 50", None), ("10 70 -20", "140 2 3")):
        host.api.convrot_rotate(imol, values, "ccp4", shift=shift, maps=1)
        assert correlation(host, imol) == pytest.approx(before, abs=0.03)
    host.api.convrot_undo(imol)
    assert correlation(host, imol) == pytest.approx(before, abs=0.03)
    host.api.convrot_reset()
    assert correlation(host, imol) == pytest.approx(before, abs=0.002) and host.inventory() == inventory
    assert host.coot.imol_refinement_map() == imap and host.coot.map_is_displayed(imap)


@pytest.fixture
def small_contours(host):
    radius = host.coot.get_map_radius()
    host.coot.set_map_radius(6), host.coot.set_map_radius_em(6)
    yield
    host.coot.set_map_radius(radius)


def test_a_turned_map_is_drawn_whole_where_coot_takes_it_for_cryo_ems(host, protein, small_contours, monkeypatch):
    """Coot does so from 1.1.16 on. 1.1.15 shows the same fault when it is told that the map has no symmetry."""
    coot, read_map = host.coot, host.coot.read_ccp4_map

    def read_as_later_versions_do(*arguments):
        imap = read_map(*arguments)
        coot.set_map_has_symmetry(imap, 0)
        return imap

    monkeypatch.setattr(coot, "read_ccp4_map", read_as_later_versions_do)
    coot.set_imol_refinement_map(host.load_tutorial_map())
    host.api.convrot_rotate(protein, "30 40 50", "ccp4", shift="-40 5 -20", maps=1)
    imap, atoms = coot.imol_refinement_map(), host.stored(protein)
    for atom in atoms[[*atoms.argmin(axis=0), *atoms.argmax(axis=0)]]:
        coot.set_rotation_centre(*atom.tolist())
        coot.export_molecule_as_obj(imap, "map.obj")
        with open("map.obj") as mesh:
            assert any(line.startswith("f ") for line in mesh), "no triangle is drawn around this atom"


@pytest.mark.parametrize("chain", [None, "ABC"])
def test_without_gemmi_a_model_with_long_names_is_still_turned_and_copied(host, tmp_path, monkeypatch, chain):
    made = made_model(**SHAPES["long names"], anisou=False)
    imol = loaded(host, made, tmp_path)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "gemmi", None)
        patch.setattr("convrot_plugin.coot.listing.gemmi", None)
        for copy in (1, 0):
            host.api.convrot_rotate(imol, "30 40 50", "ccp4", origin=[0, 0, 0], chain=chain, copy=copy)
    assert_turned(as_coot_has_it(host, imol, tmp_path), made, R, chain and [chain])
    assert_turned(as_coot_has_it(host, host.inventory()[1], tmp_path), made, R, chain and [chain], alone=True)


def test_a_real_mmcif_model_with_long_names_turns_in_place_and_as_a_copy(host, tmp_path):
    original = gemmi.read_structure(str(shared("solved/3dcy/3dcy.cif")))
    for chain in original[0]:
        chain.name = "AAA"
    original[0][0][0][0].aniso = gemmi.SMat33f(0.2, 0.3, 0.4, 0, 0, 0)
    original.make_mmcif_document().write_file(str(tmp_path / "long.cif"))
    imol = int(host.load(tmp_path / "long.cif"))
    before = host.session.viewer.coordinates(str(imol))
    host.api.convrot_rotate(imol, "30 40 50", "ccp4", copy=1)
    host.api.convrot_rotate(imol, "30 40 50", "ccp4")
    for molecule in host.session.viewer.molecules():
        np.testing.assert_allclose(host.session.viewer.coordinates(molecule), turned(before), atol=2e-3)


def test_a_map_stays_with_a_note_until_it_is_named(host, protein, tmp_path, capsys):
    imap = int(host.load(map_around(host.stored(protein), tmp_path / "map.ccp4")))
    host.coot.set_imol_refinement_map(imap)
    before = correlation(host, int(protein))
    for _ in range(2):
        host.api.convrot_rotate(protein, "30 40 50", "ccp4", shift="1 2 3")
        assert "stays where it is" in capsys.readouterr().out and correlation(host, int(protein)) < 0.3
        host.api.convrot_rotate(imap, "30 40 50", "ccp4", shift="1 2 3")
        assert correlation(host, int(protein)) == pytest.approx(before, abs=0.03)


def test_a_crystals_map_alone_is_refused_and_nothing_changes(host):
    imap, inventory = host.load_tutorial_map(), host.inventory()
    with pytest.raises(ConvrotError, match="crystal's map"):
        host.api.convrot_rotate(imap, "30 40 50", "ccp4")
    assert host.inventory() == inventory and host.session.history.length == 0
