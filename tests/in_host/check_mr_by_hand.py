"""The solution as the host's own molecule in the host's own maps: their values, moving it, keeping and saving it."""

import gemmi
import numpy as np
import pytest

from convrot import ConvrotError
from support.data import pdb_coordinates, rmsd
from support.hands import opened
from support.mr_wandering import wander_among_solutions
from support.oracle import ccp4
from support.small_crystal import FIRST, PLACES, SECOND, SmallCrystal
from support.solutions import ASTRAY, as_a_set, gemmi_map, on_show, values_in

RUNS = "pymol-tk coot"
ONE_OF_TWO = [(FIRST, PLACES[FIRST])]


@pytest.fixture
def crystal(host, tmp_path):
    return SmallCrystal(tmp_path, host.protein)


@pytest.fixture
def seen(host, crystal):
    """Solution 1 is one of the crystal's two copies, and solution 2 is wrong."""
    solutions = crystal.solutions(ONE_OF_TWO, ASTRAY)
    host.api.convrot_mr(str(solutions), host.load(crystal.search), data=str(crystal.data), wait=1)
    return on_show(host)


def assert_same_map(found, expected):
    """The hosts sample a map more coarsely than gemmi does here, which lowers its peaks a little."""
    assert np.corrcoef(found, expected)[0, 1] > 0.97 and 0.8 < found.std() / expected.std() < 1.1


def at_rest(host):
    session = host.session
    host.wait_for(lambda: session.review and not (session.review.is_scoring or session.review.side_work), 300)
    host.wait_for(lambda: session.review.checked.verdict, 300)
    host.spin(0.3)
    return session.review


def test_each_map_holds_gemmis_values_and_keep_and_save_give_what_was_seen(host, crystal, seen, tmp_path):
    own, missing = crystal.atoms(FIRST), crystal.atoms(SECOND)
    points = np.vstack([own[::3], missing[::3], own[::3] + np.array([1.5 - 2 * 78, 84, 1])])  # the last lie cells away
    for number in (2, 1):  # the maps are replaced in place
        host.api.convrot_solution(number, density="omit")
        (tmp_path / "viewer.mtz").write_bytes(host.session.review.evidence.maps["omit"].coefficients.viewer_mtz_bytes())
        omit = gemmi_map(gemmi.read_mtz_file(str(tmp_path / "viewer.mtz")), "FOMIT", "PHOMIT")
        assert_same_map(seen.values("density", points), values_in(omit, points))
        # The wrong solution lies within the right one's outline, where all density is high.
        at_atoms, aside = (seen.values("density", seen.atoms() + step).mean() for step in (0, 1.7))
        assert at_atoms - aside > 1 if number == 1 else at_atoms - aside < 0.35, (at_atoms, aside)
    assert seen.values("difference", missing).mean() > 0.8 > seen.values("difference", own).mean()
    assert "not biased" in seen.words()

    host.api.convrot_solution(density="2mFo-DFc")
    host.api.convrot_nudge("0 0 3", "0.5 0 0")
    assert "2mFo-DFc, 1.2σ (biased" in seen.words()
    atoms, values = seen.atoms(), [seen.values(layer, points) for layer in ("density", "difference")]
    model, reflections = host.api.convrot_save(str(tmp_path / "placed.pdb"))
    kept, mtz = host.api.convrot_keep(), gemmi.read_mtz_file(reflections)
    host.api.convrot_clear()
    for found in (pdb_coordinates((tmp_path / model).read_text()), host.stored(kept)):
        np.testing.assert_allclose(as_a_set(found), as_a_set(atoms), atol=0.01)
    for was_seen, name, labels in zip(values, seen.kept_maps(kept), (("FWT", "PHWT"), ("DELFWT", "PHDELWT"))):
        assert_same_map(was_seen, values_in(gemmi_map(mtz, *labels), points))
        np.testing.assert_allclose(seen.values(name, points), was_seen, atol=0.02)
    if hasattr(host, "coot"):
        imol = int(kept.partition(":")[0])
        assert host.coot.imol_refinement_map() == seen.number(seen.kept_maps(kept)[0])
        host.coot.set_refinement_immediate_replacement(1)
        host.coot.rigid_body_refine_by_atom_selection(imol, "//")
        host.coot.accept_moving_atoms_py()
        assert rmsd(host.stored(kept), own) < 0.3 < rmsd(atoms, own)


def test_the_hosts_own_tools_set_the_level_and_move_the_model_and_the_old_verdict_goes(host, crystal, seen):
    host.api.convrot_solution(go="helix")
    seen.set_level_with_own_tool(2.2)
    host.wait_for(lambda: "omit map, 2.2σ" in seen.words())
    seen.shift_with_own_tool((0, 4, 0))
    host.wait_for(lambda: "moved by hand" in seen.words())
    assert "fits" not in seen.words() and host.session.review.record()["supported"] < 0.3
    assert at_rest(host).record()["verdict"] == "misplaced"
    radius, axes = host.session.viewer.view_radius(), host.session.viewer.view_axes()
    assert [host.api.convrot_next()["solution"] for _ in range(2)] == [2, 1]
    np.testing.assert_allclose(as_a_set(seen.atoms()), as_a_set(crystal.atoms(FIRST) + np.array([0, 4, 0])), atol=0.02)
    assert (seen.level(), host.session.viewer.view_radius()) == pytest.approx((2.2, radius), abs=0.02)
    np.testing.assert_allclose(host.session.viewer.view_axes(), axes, atol=1e-4)
    assert host.api.convrot_refine()["verdict"] == "fits" and "moved by hand" not in seen.words()
    assert rmsd(as_a_set(seen.atoms()), as_a_set(crystal.atoms(FIRST))) < 0.3


def test_with_real_mouse_and_keys_the_score_follows_out_of_density_and_back(host, crystal):
    hands, seen = opened(host), on_show(host)
    page = hands.page("Check MR")
    hands.type(page.solutions, str(crystal.solutions(ONE_OF_TWO)))
    hands.type(page.models[0], str(crystal.search))
    hands.type(page.data, str(crystal.data))
    page.check.edit()
    assert host.session.review is None and page.stop.enabled  # the press has returned before the data are read
    review = at_rest(host)
    host.wait_for(lambda: page.panel.layout.visible and hands.box(page.panel.shift)[2] > 100)  # until it is laid out
    host.session.viewer.turn_view(ccp4(20, 45, 30))  # a shift along a screw axis would keep half of the score
    start, score, (right, up, _) = seen.atoms(), review.checked.score, host.session.viewer.view_axes()
    assert not hands.sticking_out() and sum(page.table.rows.column_widths()) < 64

    hands.click(page.panel.shift)
    hands.xdotool("key", *["Right"] * 12)
    host.wait_for(lambda: np.abs(seen.atoms() - start - 3 * right).max() < 0.02)
    assert review.checked.score < score / 2 and review.checked.supported < 0.3
    hands.xdotool("key", *["Left"] * 12)
    host.wait_for(lambda: np.abs(seen.atoms() - start).max() < 0.02)
    assert review.checked.score == pytest.approx(score, abs=0.01) and review.checked.supported > 0.8

    hands.click(page.panel.turn)
    hands.xdotool("mousedown", 1, "sleep", 0.2, "mousemove_relative", 40, 0, "sleep", 0.2, "mouseup", 1)
    host.wait_for(lambda: rmsd(seen.atoms(), start) > 0.3)
    np.testing.assert_allclose(seen.atoms().mean(axis=0), start.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(seen.atoms() @ up, start @ up, atol=0.02)
    page.panel.put_back.edit()  # at once, even while the moved solution is being judged
    assert np.abs(seen.atoms() - start).max() < 0.02 and review.checked.verdict == "fits"

    page.panel.refine.edit()
    assert not (page.panel.keep.enabled or page.panel.save.enabled)
    with pytest.raises(ConvrotError, match="still refining"):
        host.api.convrot_keep()
    host.wait_for(lambda: page.panel.keep.enabled, 300)
    assert np.isfinite(review.checked.moved)


def test_stop_works_before_there_is_a_solution_and_a_late_refusal_reaches_the_dialog(host, crystal):
    hands = opened(host)
    page = hands.page("Check MR")
    hands.type(page.models[0], str(crystal.search))
    hands.type(page.data, str(crystal.data))
    page.check.edit()
    page.stop.edit()
    host.spin(1)
    assert host.session.review is None and not page.stop.enabled and not host.session.viewer.pictures()
    hands.type(page.labels, "NOTHING")
    page.check.edit()
    host.wait_for(lambda: "no column 'NOTHING'" in hands.footer.message.value)


def test_clear_puts_back_what_the_picture_changed_in_coot(host, crystal):
    if not hasattr(host, "coot"):
        assert host.session.viewer.solutions.contour("density") is None  # PyMOL has none of these settings
        return
    from convrot_plugin.coot.internals import user_defined_colours

    coot, own_map = host.coot, host.load_tutorial_map()

    def settings():
        slab = coot.get_clipping_plane_front(), coot.get_clipping_plane_back()
        maps = coot.imol_refinement_map(), coot.scroll_wheel_map(), coot.map_is_displayed(own_map)
        return slab, maps, user_defined_colours(), host.inventory()

    before = settings()
    host.api.convrot_mr(str(crystal.placed_file(FIRST)), data=str(crystal.data))
    host.api.convrot_solution(go="helix")
    assert all(now != then for now, then in zip(settings(), before))
    assert host.session.viewer.maps() == [host.session.viewer.maps()[0]] and not host.session.viewer.molecules()
    host.api.convrot_clear()
    assert settings() == before


def test_no_mix_of_stepping_nudging_and_the_hosts_moves_loses_an_edit(host, crystal):
    wander_among_solutions(host, crystal, walks=3, steps=12)
