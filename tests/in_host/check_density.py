"""Molecular-replacement solutions over density, in every host."""

import numpy as np
import pytest

from convrot import ConvrotError
from support.beta_blip import BLIP, beta_phased_map, blip_as_placed, random_peaks, transposed_solution
from support.data import rmsd, shared
from support.simulation import boxed_map

RUNS = "pymol-tk debian-pymol-tk coot"


@pytest.fixture
def models(host):
    return [host.load(shared(f"beta_blip/{name}.pdb")) for name in ("beta", "blip")]


def kept_coordinates(host):
    return host.stored(host.api.convrot_keep())


def test_phasers_solution_scores_near_a_half_and_its_transpose_near_zero(host, models, tmp_path):
    data, before, inventory = str(shared("beta_blip/beta_blip_P3221.mtz")), host.stored(models[0]), host.inventory()
    (right,) = host.api.convrot_mr(str(shared("beta_blip/phaser_summary.log")), " ".join(models), data=data, wait=1)
    assert (right["score"], right["clashes"]) == (pytest.approx(0.52, abs=0.02), 0)
    assert set(host.session.viewer.pictures()) == {"mr", "mr_axis"}
    host.api.convrot_solution(mates=1)
    assert "mr_mates" in host.session.viewer.pictures()
    (wrong,) = host.api.convrot_mr(str(transposed_solution(tmp_path)), models, data=data, wait=1)
    assert abs(wrong["score"]) < 0.06
    np.testing.assert_array_equal(host.stored(models[0]), before)
    host.api.convrot_clear()
    assert host.inventory() == inventory


def test_rows_fill_in_while_the_viewer_lives_and_the_best_ends_up_on_show(host, models, tmp_path):
    loaded_map = host.load(beta_phased_map(tmp_path))
    records = host.api.convrot_mr(str(random_peaks(tmp_path)), models[1], "ccp4", map=loaded_map)
    assert len(records) == 1
    host.wait_for(lambda: not host.session.review.is_scoring)
    assert len(records) == 21 and max(records, key=lambda record: record["score"])["solution"] == 8
    assert rmsd(kept_coordinates(host).mean(axis=0)[None], blip_as_placed().mean(axis=0)) < 1.5
    assert [step()["solution"] for step in (host.api.convrot_next, host.api.convrot_previous)] == [9, 8]


def test_scoring_can_be_stopped(host, models, tmp_path):
    records = host.api.convrot_mr(str(random_peaks(tmp_path)), models[1], "ccp4", map=str(beta_phased_map(tmp_path)))
    assert host.api.convrot_stop()
    host.spin(0.5)
    assert len(records) == 1 and not host.session.review.is_scoring


def test_the_map_of_one_solution_serves_to_search_for_the_next_model(host, models):
    line = "SOLU 6DIM ENSE beta EULER 200.9 41.3 183.9 FRAC -0.50 -0.16 -0.28"
    host.api.convrot_mr(line, models[0], data=str(shared("beta_blip/beta_blip_P3221.mtz")))
    (partial_map,) = host.session.viewer.maps()
    (found,) = host.api.convrot_mr(BLIP, models[1], "ccp4", map=partial_map)
    assert found["peak"] > 10


def test_a_cryo_em_map_with_an_origin_puts_the_model_in_its_box(host, models, tmp_path):
    path, expected = boxed_map(tmp_path, shared("beta_blip/blip.pdb"), origin=(-300.0, 120.0, 45.0))
    (found,) = host.api.convrot_mr("30 40 50", models[1], "ccp4", map=str(path))
    assert found["score"] > 0.8
    assert rmsd(kept_coordinates(host).mean(axis=0)[None], expected.mean(axis=0)) < 0.5
    assert host.meshes_surround(expected.mean(axis=0))


def test_a_bare_rotation_without_phases_is_shown_with_nothing_to_score(host, models):
    (found,) = host.api.convrot_mr(BLIP, models[1], "ccp4", data=str(shared("beta_blip/beta_blip_P3221.mtz")))
    assert found["score"] is None and "mr" in host.session.viewer.pictures()


def test_a_missing_ensemble_is_named_and_nothing_is_drawn(host, models):
    with pytest.raises(ConvrotError, match="Ensemble_2"):
        host.api.convrot_mr(str(shared("beta_blip/phaser_summary.log")), models[0])
    assert host.session.viewer.pictures() == []
