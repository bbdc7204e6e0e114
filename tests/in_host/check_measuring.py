"""Hinges, states and point groups in each real host, by command and through the dialog's widgets."""

import numpy as np
import pytest

from support.data import shared
from support.hands import opened
from support.oracle import elemental

RUNS = "pymol-tk debian-pymol-qt coot"
CORE = "A/1-29,A/60-121,A/160-214"


def shape(host, name):
    return host.load(shared(f"../faults/shapes/{name}.pdb"))


@pytest.fixture
def kinase(host):
    return [host.load(shared(f"conformations/{name}.pdb")) for name in ("4ake", "1ake")]


def test_the_lid_is_measured_by_hand_and_by_itself_and_no_atom_moves(host, kinase):
    (opened_form, closed), inventory = kinase, host.inventory()
    before = host.stored(opened_form)
    rows = host.api.convrot_measure(opened_form, closed, domains=1)
    assert len(rows) == 3 and abs(rows[1].angle - 52.2) < 3 and host.inventory() != inventory
    lid = host.session.viewer.residues_of(opened_form, [rows[1].ranges[0]._replace(first=122, last=159)])
    assert host.api.convrot_measure(lid, closed, hold=CORE).angle == pytest.approx(52.2, abs=0.05)
    host.api.convrot_clear()
    assert host.inventory() == inventory
    np.testing.assert_array_equal(host.shown(opened_form), before)


def test_the_dialog_finds_the_domains_and_moves_one_of_several_ranges_when_asked(host, kinase):
    before, hands = host.stored(kinase[0]), opened(host)
    page = hands.page("Measure")
    for control, name in ((page.mobile, "4ake"), (page.onto, "1ake")):
        hands.choose(control, next(each for each in control.options if name in each))
    hands.press(page.find_domains)
    host.wait_for(lambda: page.rows.rows)
    assert page.headline.value.startswith("Domain 2") and not hands.sticking_out()
    hands.pick(page.rows, 2)
    host.wait_for(lambda: page.headline.value.startswith("Domain 3"))
    hands.press(page.moves_only_part)
    part, motion = hands.form.state.chosen.part, hands.form.state.chosen.motion
    start = host.session.viewer.coordinates(part)
    hands.press(hands.footer.apply)
    assert "," in page.rows.rows[2][-1] and "Error" not in hands.footer.message.value
    np.testing.assert_allclose(host.session.viewer.coordinates(part), motion.apply(start), atol=0.01)
    assert (np.abs(host.stored(kinase[0]) - before).max(axis=1) > 0.002).sum() == len(start)
    hands.press(hands.footer.undo)
    np.testing.assert_allclose(host.stored(kinase[0]), before, atol=0.003)


def test_states_and_a_signed_twist(host):
    rows = host.api.convrot_measure(shape(host, "traj_ref"), shape(host, "traj"), hold="1-150", states=1, axis="z")
    np.testing.assert_allclose([row.twist for row in rows], [0, 5, 10, 15, 20], atol=0.01)
    found = host.api.convrot_measure(shape(host, "tet_ref"), shape(host, "tet_minus15"), hold="A,B", axis="z")
    assert found.twist == pytest.approx(-15, abs=0.01)


def test_a_fibril_has_its_two_fold_and_its_helix(host):
    twofold, helix = host.api.convrot_axis(shape(host, "fibril_c2_6"))
    assert (twofold.order, helix.twist, helix.rise) == pytest.approx((2, -1.2, 4.8), abs=0.05)


@pytest.mark.parametrize("origin", [None, (78, 100, 100)])
def test_a_point_group_builds_its_copies_about_the_origin(host, origin):
    subunit, viewer = shape(host, "subunit"), host.session.viewer
    start, before, centre = host.stored(subunit), viewer.molecules(), np.array(origin or (0, 0, 0))
    host.api.convrot_rotate(subunit, "C4", row="all", copy=1, origin=origin)
    copies = sorted((each for each in viewer.molecules() if each not in before), key=viewer.title)
    expected = [(start - centre) @ elemental("z", 90 * n).T + centre for n in range(4)]
    np.testing.assert_allclose([viewer.coordinates(each) for each in copies], expected, atol=0.003)


def test_the_crystal_page_lists_a_particles_mates(host, protein):
    hands = opened(host)
    page = hands.page("Crystal")
    hands.choose(page.point_group, "D3")
    assert len(page.mates.rows) == 6 and "point group D3" in page.in_use.value and not hands.sticking_out()
