"""Hinges, states and helices in the real PyMOL, by command and on the Measure page."""

import os

import numpy as np
import pytest

from convrot import ConvrotError
from convrot_plugin.form.display import Display
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State
from support.data import shared
from support.live import this_host
from support.made_shapes import turned
from support.oracle import ccp4

CORE = "A/1-29,A/60-121,A/160-214"


@pytest.fixture
def kinase(cmd):
    cmd.load(str(shared("conformations/4ake.pdb")), "open")
    cmd.load(str(shared("conformations/1ake.pdb")), "closed")


@pytest.fixture
def bent(cmd):
    """Two conformations in different frames, of which the second has residues 121 onwards turned by 18°."""
    cmd.load(os.path.expandvars("$PYMOL_DATA/demo/1tii.pdb"), "one")
    cmd.remove("not (chain A and polymer)")
    cmd.create("two", "one")
    (hinge,) = cmd.get_coords("one and resi 120 and name CA")
    swung = turned(cmd.get_coords("two and resi 121-"), np.array([0.6, 0, 0.8]), 18, hinge)
    cmd.load_coords(swung, "two and resi 121-")
    cmd.load_coords(cmd.get_coords("two") @ ccp4(70, 20, -35).T + (12, -40, 7), "two")


def measure_page():
    state = State(this_host().session)
    form = Form(state, Display(state))
    form.tabs.edit("Measure")
    return form, form.pages["Measure"]


def colours(cmd, selection):
    found = set()
    cmd.iterate(selection, "found.add(color)", space={"found": found})
    return found


@pytest.mark.parametrize(
    "hold", [CORE, "1-29,60-121,160-214", "resi 1-29+60-121+160-214", "open and not resi 30-59+122-159"]
)
def test_the_held_part_is_typed_as_ranges_or_as_a_selection(cmd, kinase, console, hold):
    before = cmd.get_coords("open or closed")
    assert "turns by 52.2°" in console(f"convrot_measure open and resi 122-159, closed, hold={hold}, show=0")
    np.testing.assert_array_equal(cmd.get_coords("open or closed"), before)


def test_a_held_part_that_lies_only_in_the_other_model_is_refused(cmd, kinase):
    with pytest.raises(ConvrotError, match="has no atoms in open"):
        cmd.convrot_measure("open", "closed", hold="closed and resi 1-29")


def test_the_picture_colours_a_copy_and_clear_brings_the_models_back(cmd, kinase, tmp_path):
    own, count = colours(cmd, "open"), cmd.count_atoms("open or closed")
    rows = cmd.convrot_measure("open", "closed", domains=1)
    by_domain = [colours(cmd, f"convrot.screw.model_open and resi {row.ranges[0].first + 2}") for row in rows]
    assert len(set.union(*by_domain)) == len(rows) == 3 and colours(cmd, "open") == own
    labels = []
    cmd.iterate("convrot.screw.labels", "labels.append(label)", space={"labels": labels})
    assert labels == [f"{row.angle:.1f}°" for row in rows[1:]]
    cmd.save(str(tmp_path / "all.pdb"), "enabled")
    assert sum(line.startswith(("ATOM", "HETATM")) for line in (tmp_path / "all.pdb").read_text().splitlines()) == count
    cmd.convrot_clear()
    assert cmd.get_names(enabled_only=1) == cmd.get_names() == ["open", "closed"]


def test_a_trajectory_is_measured_in_the_state_that_is_named_or_in_all(cmd, console):
    for name in ("traj", "traj_ref"):
        cmd.load(str(shared(f"../faults/shapes/{name}.pdb")))
    part = "traj_ref and resi 151-290"
    assert cmd.convrot_measure(part, "traj and state 5").angle == pytest.approx(20, abs=0.01)
    assert "state 1 was used" in console(f"convrot_measure {part}, traj")
    cmd.frame(3)
    assert "angle 10.00°" in (out := console(f"convrot_measure {part}, traj")) and "state 3 was used" in out
    for mobile, target, sign in ((part, "traj", 1), ("traj and resi 151-290", "traj_ref", -1)):
        rows = cmd.convrot_measure(mobile, target, states=1, axis="z", hold="1-150")
        np.testing.assert_allclose([sign * row.twist for row in rows], [0, 5, 10, 15, 20], atol=0.01)


@pytest.mark.parametrize("command", ["convrot_axis", "convrot_axis principal=1", "convrot_measure chain A, chain B"])
def test_a_picture_that_would_run_off_the_screen_is_brought_into_view(cmd, console, command):
    cmd.load(os.path.expandvars("$PYMOL_DATA/tut/1hpv.pdb"))
    cmd.zoom("resi 25")
    console(command)
    viewer = this_host().session.viewer
    on_screen = (cmd.get_coords("all") - viewer.view_centre()) @ viewer.view_axes()[:2].T
    assert cmd.count_atoms("convrot.*.labels") and np.abs(on_screen).max() < viewer.view_radius()


def test_a_filament_is_drawn_with_its_twist_and_rise_and_laid_on_z(cmd):
    cmd.load(str(shared("../faults/shapes/actin_like.pdb")), "actin")
    (helix,) = cmd.convrot_axis("actin", "z")
    assert (helix.twist, helix.rise) == pytest.approx((-166.7, 27.5), abs=0.05)
    heights = [cmd.get_coords(f"actin and chain {chain}")[:, 2].mean() for chain in "ABCDEF"]
    np.testing.assert_allclose(np.abs(np.diff(heights)), 27.5, atol=0.1)
    assert "convrot.symmetry.helix" in cmd.get_names()


def test_superposing_on_one_domain_moves_the_whole_molecule_so_that_the_other_gives_the_hinge(cmd, bent):
    form, page = measure_page()
    page.mobile.edit("one and resi 1-120")
    page.onto.edit("two")
    page.measure.edit()
    assert page.mobile.value == "one and resi 1-120" and form.footer.model.value == "one"
    form.footer.apply.edit()
    page.mobile.edit("one and resi 121-")
    page.measure.edit()
    assert "turns by 18.0°" in page.headline.value


def test_one_step_gives_the_hinge_and_apply_moves_only_the_part_when_asked(cmd, bent):
    form, page = measure_page()
    page.onto.edit("two")
    page.hold.edit("1-120")
    page.measure.edit()
    assert "turns by 18.0°" in page.headline.value
    assert cmd.count_atoms(form.state.chosen.part) == cmd.count_atoms("one and resi 121-")
    still = cmd.get_coords("one and resi 1-120")
    page.moves_only_part.edit(True)
    form.footer.apply.edit()
    np.testing.assert_array_equal(cmd.get_coords("one and resi 1-120"), still)
    assert cmd.convrot_measure("one", "two").rmsd < 0.01


def test_find_domains_chooses_the_lid_and_its_result_goes_with_the_models(cmd, kinase):
    form, page = measure_page()
    page.mobile.edit("open")
    page.onto.edit("closed")
    page.find_domains.edit()
    assert [row[0] for row in page.rows.rows] == ["1", "2", "3"] and page.rows.value == 1
    assert page.headline.value.startswith("Domain 2, A/1") and "convrot.screw.arcs" in cmd.get_names()
    page.rows.edit(0)
    form.footer.apply.edit()
    assert cmd.rms_cur("open and name CA and resi 1-29", "closed and name CA and resi 1-29", matchmaker=-1) < 1.5
    assert page.headline.value.startswith("Before you moved the model")
    page.rows.edit(1)
    assert "Find domains again" in form.footer.message.value
    cmd.delete("closed")
    form.look_around()
    assert not (page.rows.rows or page.headline.value or page.onto.value)


@pytest.mark.parametrize(
    ("part", "hold", "cause"),
    [("900-950", "", "no atoms in 900-950"), ("", "Z/1-20", "no chain Z"), ("1-50", "1-120", "nothing to measure")],
)
def test_a_part_that_is_not_there_is_refused_by_name(cmd, bent, part, hold, cause):
    form, page = measure_page()
    for control, text in ((page.onto, "two"), (page.part, part), (page.hold, hold)):
        control.edit(text)
    page.measure.edit()
    assert cause in form.footer.message.value


@pytest.mark.parametrize("change", ["chain = ''", "resv -= 150", "chain = 'a'; segi = 'X1'"])
def test_domains_are_coloured_and_moved_whatever_their_residues_are_called(cmd, bent, change):
    cmd.alter("all", change)
    cmd.sort()
    form, page = measure_page()
    page.onto.edit("two")
    page.find_domains.edit()
    assert "turns by 18.0°" in page.headline.value, form.footer.message.value
    assert cmd.count_atoms(f"({form.state.chosen.part}) and name CA") == page.fields.rows[1].atoms
    assert len(colours(cmd, "convrot.screw.model_one")) == 2


@pytest.mark.parametrize("matrix_mode", [0, 1, 2])
def test_the_coloured_copy_lies_where_the_model_is_seen(cmd, bent, matrix_mode):
    cmd.set("matrix_mode", matrix_mode)
    cmd.rotate("x", 50, object="one")
    cmd.convrot_rotate("one", "30 40 50", "ccp4")
    viewer = this_host().session.viewer
    seen = viewer.coordinates("one")
    _, lid = cmd.convrot_measure("one", "two", domains=1)
    np.testing.assert_allclose(cmd.get_coords("convrot.screw.model_one"), seen, atol=0.01)
    np.testing.assert_allclose(lid.start[-1], viewer.coordinates("one and name CA")[-1], atol=0.01)


def test_a_session_with_the_picture_opens_with_the_users_models_after_clear(cmd, bent, tmp_path):
    cmd.convrot_measure("one", "two", domains=1)
    cmd.set_name("one", "renamed")
    cmd.save(str(tmp_path / "domains.pse"))
    cmd.reinitialize()
    cmd.load(str(tmp_path / "domains.pse"))
    assert "convrot.screw.arcs" in cmd.get_names()
    cmd.convrot_clear()
    assert cmd.get_names(enabled_only=1) == cmd.get_names() == ["renamed", "two"]


@pytest.mark.parametrize("values", ["30 40 50", "10 5 15", "200 170 30"])
def test_after_apply_every_label_is_in_view_and_no_two_collide(cmd, protein, values):
    form, _ = measure_page()
    cmd.zoom("resi 20-30")
    form.state.attempt(lambda: form.state.type(values))
    form.footer.apply.edit()
    viewer, labels = this_host().session.viewer, []
    cmd.iterate_state(1, "convrot.rotation.labels", "labels.append((label, (x, y, z)))", space={"labels": labels})
    captions = [(text, point) for text, point in labels if "°" in text]
    places = (np.array([point for _, point in captions]) - viewer.view_centre()) @ viewer.view_axes()[:2].T
    places /= viewer.view_radius()
    apart = np.abs(places[:, None] - places)[np.triu_indices(len(places), 1)]
    assert len(captions) == 4 and np.abs(places).max() < 0.85 and (apart > (0.25, 0.16)).any(axis=1).all()
    assert any(text.startswith("axis ℓ") for text, _ in captions)


def test_the_domains_that_were_found_are_offered_to_hold_and_the_headline_has_the_chosen_ones_colour(cmd):
    for name in ("4ake", "1ake"):
        cmd.load(str(shared(f"conformations/{name}.pdb")), name)
    state = State(this_host().session)
    form = Form(state, Display(state))
    form.tabs.edit("Measure")
    page = form.pages["Measure"]
    page.find_domains.edit()
    assert page.headline.colour == page.rows.colours[page.rows.value] != page.rows.colours[0]
    core = page.rows.rows[0][-1]
    page.part.edit("122-159")
    page.measure.edit()
    assert page.hold.options[1] == core
    page.hold.edit(core)
    page.measure.edit()
    assert page.headline.value.startswith("A/122-159 turns by 5")
