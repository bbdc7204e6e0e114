"""What every host must do alike."""

import gzip
import sys

import numpy as np
import pytest

from convrot import ConvrotError
from convrot.motion import Motion
from support.data import ANISOTROPIC_PDB, PHASER_B, pdb_anisou, rmsd, shared
from support.oracle import ccp4, turned

RUNS = "pymol-tk debian-pymol-tk coot"

R = ccp4(30, 40, 50)


def test_coordinates_are_the_hosts_own(host, protein):
    viewer = host.session.viewer
    assert [viewer.molecules_in(each) for each in viewer.molecules()] == [[protein]]
    np.testing.assert_allclose(
        viewer.coordinates(host.chain(protein, "A")), host.stored(host.chain(protein, "A")), atol=1e-3
    )


def test_phasers_placement_is_reproduced_and_undone(host):
    search, placed = (host.load(shared(f"phaser/ample_1d7m_{name}.pdb")) for name in ("search_model", "4copies"))
    before = host.stored(search)
    host.api.convrot_rotate(search, PHASER_B["values"], "phaser", frac=PHASER_B["frac"], cell=PHASER_B["cell"])
    assert rmsd(host.stored(search), host.stored(host.chain(placed, "B"))) < 0.06
    host.api.convrot_undo()
    np.testing.assert_allclose(host.stored(search), before, atol=2e-3)


def test_a_chain_turns_alone_and_reset_takes_every_turn_back(host, protein):
    chain, before = host.chain(protein, "A"), host.stored(protein)
    part = host.stored(chain)
    host.api.convrot_rotate(chain, [30, 40, 50], "ccp4")
    np.testing.assert_allclose(host.stored(chain), turned(part), atol=2e-3)
    assert (np.abs(host.stored(protein) - before).max(axis=1) > 0.01).sum() == len(part)
    host.api.convrot_rotate(protein, "10 20 30", "cns", shift=[1, 2, 3], origin="view")
    host.api.convrot_reset(protein)
    np.testing.assert_allclose(host.stored(protein), before, atol=2e-3)


def test_the_origin_may_be_the_centre_of_view(host, protein):
    before = host.stored(protein)
    host.session.viewer.look_at(np.array([5.0, 6.0, 7.0]), 20)
    host.api.convrot_rotate(protein, "30 40 50", "ccp4", origin="view")
    np.testing.assert_allclose(host.stored(protein), turned(before, (5, 6, 7)), atol=2e-3)


def test_the_view_has_the_size_that_was_asked_for(host):
    host.session.viewer.look_at(np.zeros(3), 20)
    assert host.session.viewer.view_radius() == pytest.approx(20, abs=0.01)


def test_the_view_can_be_turned_about_its_centre(host):
    viewer = host.session.viewer
    viewer.look_at(np.array([5.0, 6.0, 7.0]), 20)
    for axes in (R, np.eye(3)):
        viewer.turn_view(axes)
        np.testing.assert_allclose(viewer.view_axes(), axes, atol=1e-5)
        np.testing.assert_allclose(viewer.view_centre(), (5, 6, 7), atol=1e-3)


def test_perspective_comes_back_with_the_picture_that_took_it_away(host):
    host.has_perspective(True)
    host.session.viewer.flatten("flat")
    assert not host.has_perspective()
    host.api.convrot_clear()
    assert host.has_perspective()
    host.has_perspective("coot" not in sys.modules)  # as each host starts


def test_many_copies_have_names_of_their_own(host, protein):
    from convrot_plugin.actions.structures import turned_copies

    viewer, before = host.session.viewer, host.stored(protein)
    motions = [Motion(ccp4(30 * n, 40, 50), np.zeros(3)) for n in range(3)]
    copies = turned_copies(viewer, protein, motions, 0, ["1", "2", "2"])
    assert len(set(map(viewer.title, copies))) == 3
    for copy, motion in zip(copies, motions):
        np.testing.assert_allclose(host.stored(copy), before @ motion.rotation.T, atol=2e-3)


def test_the_echoed_command_turns_a_chain(host, protein):
    chain = host.chain(protein, "A")
    before = host.stored(chain)
    host.type(host.session.viewer.command_line("convrot_rotate", chain, ["30 40 50", "ccp4"], {"origin": "1, 2, 3"}))
    np.testing.assert_allclose(host.stored(chain), turned(before, (1, 2, 3)), atol=2e-3)


def test_a_fractional_shift_follows_the_frame_of_the_scale_records(host, tmp_path):
    """4hhb's SCALE is not code 1. Coot keeps that frame, and PyMOL moves the atoms to code 1 as it loads them."""
    import gemmi

    path = tmp_path / "4hhb.pdb"
    path.write_bytes(gzip.decompress(shared("models/4hhb_nonstandard_scale.pdb.gz").read_bytes()))
    structure, molecule = gemmi.read_structure(str(path)), host.load(path)
    in_file = np.array([each.atom.pos.tolist() for each in structure[0].all()])
    wanted = np.array(structure.cell.orth.mat.tolist())[:, 0]
    # How far the shift leads towards the atom that lies furthest out is the same in every frame.
    before = host.stored(molecule)
    shift = host.api.convrot_rotate(molecule, "0 0 0", "ccp4", frac="1 0 0").shift

    def reach(points, direction):
        return ((points - points.mean(axis=0)) @ direction).max() / 63.15

    assert reach(before, shift) == pytest.approx(reach(in_file, wanted), abs=0.05)


def test_the_crystal_is_the_models_own(host):
    molecule = host.load(shared("models/5e5z.pdb"))
    crystal = host.session.viewer.crystal(molecule)
    np.testing.assert_allclose(crystal.cell, (9.643, 9.609, 19.029, 90, 101.22, 90), atol=1e-3)
    np.testing.assert_allclose(
        host.api.convrot_sym("30 40 50", "ccp4", molecule, "matrix")[1], (np.diag([-1, 1, -1]) @ R).ravel(), atol=1e-9
    )


def test_a_copy_has_its_anisou_turned(host, tmp_path):
    (tmp_path / "aniso.pdb").write_text(ANISOTROPIC_PDB)
    original = host.load(tmp_path / "aniso.pdb")
    host.api.convrot_rotate(original, "0 0 1 90", "cosines", origin=[0, 0, 0], copy=1)
    (copy,) = [each for each in host.session.viewer.molecules() if each.endswith("aniso_turned")]
    np.testing.assert_allclose(pdb_anisou(host.saved(copy))[0], np.diag([0.2, 0.1, 0.3]), atol=1e-4)
    np.testing.assert_allclose([host.stored(copy)[0], host.stored(original)[0]], [[-2, 1, 3], [1, 2, 3]])


@pytest.mark.parametrize("selection", ["999", "no such thing", "{}/Q"])
def test_a_bad_selection_is_refused_and_nothing_moves(host, protein, selection):
    before = host.stored(protein)
    with pytest.raises(ConvrotError):
        host.api.convrot_rotate(selection.format(protein), "30 40 50", "ccp4")
    np.testing.assert_array_equal(host.stored(protein), before)


@pytest.mark.parametrize("name", ["ccp4", "cns", "polar:yx:-"])
def test_drawing_leaves_the_camera_and_clear_leaves_nothing(host, protein, name):
    camera, inventory = host.camera(), host.inventory()
    host.api.convrot_show("30 40 50", name, protein)
    host.spin(0.1)
    assert host.camera() == camera and host.inventory() != inventory
    assert host.api.convrot_clear() == ["rotation"]
    assert host.inventory() == inventory


def test_a_figure_is_shown_turned_and_no_coordinate_changes(host, protein):
    before, inventory = host.stored(protein), host.inventory()
    figure = host.session.viewer.figure("preview1_model", protein, "itself")
    figure.pose(Motion(ccp4(1, 2, 3), np.ones(3)))
    figure.pose(Motion(R, np.zeros(3)))
    np.testing.assert_allclose(host.shown(protein), before @ R.T, atol=2e-3)
    np.testing.assert_array_equal(host.stored(protein), before)
    figure.remove()
    np.testing.assert_allclose(host.shown(protein), before, atol=1e-4)
    assert host.inventory() == inventory


def test_measure_and_identify_recover_phasers_rotation(host):
    search, placed = (host.load(shared(f"phaser/ample_1d7m_{name}.pdb")) for name in ("search_model", "4copies"))
    found = host.api.convrot_measure(search, host.chain(placed, "B"), to="phaser")
    np.testing.assert_allclose(found.rotation, ccp4(271.03, 103.72, 42.76), atol=5e-4)
    assert "screw" in host.session.viewer.pictures()
    assert "phaser" in host.api.convrot_identify(PHASER_B["values"], search, host.chain(placed, "B"))[0].names
    assert host.api.convrot_identify("220 40 60", same_as="30 40 50", convention="ccp4")[0].names[0] == "cns"


def test_a_file_is_converted_and_its_self_rotation_axes_are_drawn(host):
    path = str(shared("molrep/thaumatin_selfrot_molrep.doc"))
    np.testing.assert_allclose(host.api.convrot_convert(path, to="molrep-polar")[8], [21.61, 112.5, 48.03], atol=0.02)
    found = host.api.convrot_compare(path, mode="self")
    assert found.clusters[8] == found.clusters[9] != found.clusters[0]
    assert host.session.viewer.pictures() == ["peaks"]
