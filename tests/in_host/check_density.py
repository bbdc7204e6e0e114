"""Molecular-replacement solutions over density, in every host. What is drawn is judged from the screen itself."""

import subprocess
from typing import NamedTuple

import numpy as np
import pytest

from convrot import ConvrotError
from support.beta_blip import BETA, BETA_FRAC, BLIP, blip_as_placed, solution_file
from support.data import rmsd, shared
from support.simulation import boxed_map
from support.small_crystal import FIRST, PLACES, SECOND, SmallCrystal
from support.solutions import ASTRAY, RIGHT, on_show

RUNS = "debian-pymol-tk coot"


class Pixels(NamedTuple):
    blue: int
    vermilion: int
    pink: int
    grey: int


def screen(host):
    host.spin(0.3)
    raw = subprocess.run(["import", "-window", "root", "-depth", "8", "rgb:-"], capture_output=True, check=True).stdout
    red, green, blue = np.frombuffer(raw, np.uint8).reshape(-1, 3).T.astype(int)
    kinds = (
        (blue > red + 60) & (green > red + 25) & (blue > green + 25),
        (red > green + 45) & (green > blue + 25),
        (red > green + 70) & (blue > green + 40),
        (np.abs(red - blue) < 30) & (np.abs(red - green) < 15) & (green > 32) & (green < 200),
    )
    return np.array([np.count_nonzero(kind) for kind in kinds])


@pytest.fixture
def added(host):
    """How many more pixels of each colour there are than in the empty window."""
    empty = screen(host)
    return lambda: Pixels(*(screen(host) - empty))


@pytest.fixture
def crystal(host, tmp_path):
    return SmallCrystal(tmp_path, host.protein)


@pytest.fixture
def search(host, crystal):
    return host.load(crystal.search)


def words_in_view(host):
    return on_show(host).words()


def kept_centre(host):
    return host.stored(host.api.convrot_keep()).mean(axis=0)[None]


def test_a_right_solution_is_blue_a_wrong_one_vermilion_and_the_verdict_stands_beside(host, added, crystal, search):
    solutions = crystal.solutions(ASTRAY, RIGHT, [*ASTRAY, (FIRST, PLACES[FIRST])])
    records = host.api.convrot_mr(str(solutions), search, data=str(crystal.data), wait=1)
    assert [record["verdict"] for record in records[:2]] == ["unclear", "fits"]
    assert "Solution 2 fits\n" in words_in_view(host) and f"score {records[1]['score']:.2f}" in words_in_view(host)
    host.wait_for(lambda: added().blue > 2000)
    right = added()
    assert right.blue > 10 * right.vermilion and right.pink < 100  # the host's own buttons have a few
    host.api.convrot_solution(mesh=0)
    host.wait_for(lambda: added().grey < right.grey - 1000)
    assert host.api.convrot_previous()["supported"] < 0.3
    host.wait_for(lambda: added().vermilion > max(2000, 4 * added().blue))
    assert "Solution 1 is unclear" in words_in_view(host) and "omit map" not in words_in_view(host)
    assert host.api.convrot_solution(3)["clashes"] > 5
    host.wait_for(lambda: added().pink > 200)


def test_the_search_model_is_hidden_while_a_solution_shows_and_all_is_as_before_afterwards(host, added, crystal):
    search = host.load(crystal.placed_file(FIRST, SECOND))  # so that it lies in view
    if hasattr(host, "cmd"):
        host.cmd.color("hotpink", search)  # as Coot's oxygen atoms are
    before, inventory = host.stored(search), host.inventory()
    host.api.convrot_mr(search, data=str(crystal.data))
    host.wait_for(lambda: added().blue > 2000 and added().pink < 200)
    host.api.convrot_clear()
    host.wait_for(lambda: added().pink > 800)
    np.testing.assert_array_equal(host.stored(search), before)
    assert host.inventory() == inventory and not words_in_view(host)


@pytest.mark.parametrize("edge", [45, 200])
def test_symmetry_mates_are_drawn_or_said_not_to_touch(host, search, capsys, edge):
    host.api.convrot_mr(FIRST, search, "ccp4", frac=PLACES[FIRST], cell=[edge] * 3 + [90] * 3, spacegroup="P 21 21 21")
    host.api.convrot_solution(mates=1)
    assert (
        ("symmetry mates" in words_in_view(host)) == (edge == 45) == ("no symmetry mate" not in capsys.readouterr().out)
    )
    assert edge > 45 or "mr_mates" in host.session.viewer.pictures()


def test_stepping_adds_nothing_to_the_host(host, crystal, search):
    def counts():
        coot = getattr(host, "coot", None)
        return (coot.graphics_n_molecules(), coot.number_of_generic_objects()) if coot else len(host.inventory())

    host.api.convrot_mr(str(crystal.solutions(RIGHT, RIGHT)), search, data=str(crystal.data), wait=1)
    before = counts()
    assert [step()["solution"] for step in (host.api.convrot_next, host.api.convrot_next)] == [2, 1]
    assert counts() == before


def test_rows_fill_in_while_the_viewer_lives_and_the_best_ends_up_on_show(host, crystal, search):
    fixed = host.load(crystal.placed_file(SECOND))
    records = host.api.convrot_mr(str(crystal.peaks(6)), search, "ccp4", data=str(crystal.data), fixed=fixed)
    assert len(records) == 1
    host.wait_for(lambda: not (host.session.review.is_scoring or host.session.review.side_work))
    assert [record["solution"] for record in records if record["verdict"] == "fits"] == [4]
    assert len(records) == 6 and all(record["supported"] is not None for record in records)
    assert "Solution 4 fits" in words_in_view(host) and "fixed part" in words_in_view(host)


def test_scoring_can_be_stopped(host, crystal, search):
    records = host.api.convrot_mr(str(crystal.peaks(500)), search, "ccp4", data=str(crystal.data))
    host.wait_for(lambda: len(records) > 2)
    assert host.api.convrot_stop()
    done = len(records)
    host.spin(0.5)
    assert len(records) == done < 500 and not host.session.review.is_scoring


def test_apply_puts_the_search_model_where_the_solution_has_it_even_if_it_was_turned_since(host, crystal, search):
    host.api.convrot_mr(str(crystal.solutions(RIGHT)), search, data=str(crystal.data))
    host.api.convrot_rotate(search, "10 20 30", "ccp4", shift="5 6 7", show=0)
    moved, further = host.session.review.apply()
    assert moved == search and not host.session.review.is_on_show
    for molecule, angles in ((search, FIRST), (further, SECOND)):
        np.testing.assert_allclose(np.sort(host.stored(molecule), 0), np.sort(crystal.atoms(angles), 0), atol=0.02)


@pytest.mark.parametrize("corner", [{"origin": (-300.0, 120.0, 45.0)}, {"start": (-30, -40, 25)}])
def test_a_loaded_cryo_em_map_gets_the_model_in_its_box(host, crystal, search, tmp_path, capsys, corner):
    path, expected = boxed_map(tmp_path, crystal.search, **corner)
    (found,) = host.api.convrot_mr("30 40 50", search, "ccp4", map=host.load(path))
    assert found["score"] > 0.8 and "map, " in words_in_view(host)
    if hasattr(host, "coot") and "origin" in corner:
        assert "Coot ignores the origin" in capsys.readouterr().out
        shown = [host.coot.density_at_point(int(search) + 1, *xyz) for xyz in (expected - corner["origin"]).tolist()]
        assert min(shown) > 0.5
        host.api.convrot_mr("30 40 50", search, "ccp4", map=str(path))
    assert rmsd(kept_centre(host), expected.mean(axis=0)) < 0.5


def test_a_missing_ensemble_is_named_and_nothing_is_drawn(host, search, tmp_path):
    solutions = solution_file(tmp_path, ("search", FIRST, (0, 0, 0)), ("other", SECOND, (0, 0, 0)))
    with pytest.raises(ConvrotError, match="other"):
        host.api.convrot_mr(str(solutions), search)
    assert host.session.viewer.pictures() == []


def test_the_map_of_one_solution_serves_to_search_for_the_next_model(host, tmp_path):
    beta, blip = (host.load(shared(f"beta_blip/{name}.pdb")) for name in ("beta", "blip"))
    solution = solution_file(tmp_path, ("beta", BETA, BETA_FRAC))
    host.api.convrot_mr(str(solution), beta, data=str(shared("beta_blip/beta_blip_P3221.mtz")))
    (found,) = host.api.convrot_mr(BLIP, blip, "ccp4", map="convrot.mr.map")
    assert found["peak"] > 10
    assert rmsd(kept_centre(host), blip_as_placed().mean(axis=0)) < 1.5
