import gzip
import shutil

import numpy as np
import pytest

from convrot.text.snippets import SNIPPETS, Move
from support.beta_blip import beta_phased_map, blip_as_placed
from support.data import pdb_coordinates, rmsd, shared
from support.oracle import ccp4, turned
from support.simulation import boxed_map


@pytest.fixture
def beta_blip(cmd, tmp_path, monkeypatch):
    for path in shared("beta_blip").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    monkeypatch.chdir(tmp_path)
    cmd.load("beta.pdb")
    cmd.load("blip.pdb")


@pytest.mark.parametrize("models", ["beta blip", "Ensemble_2=blip Ensemble_1=beta", "(beta and polymer) blip.pdb"])
def test_the_typed_command_prints_the_pairing_and_the_score(cmd, console, beta_blip, models):
    out = console(f"convrot_mr phaser_summary.log, {models}, data=beta_blip_P3221.mtz")
    assert "Ensemble_2: blip" in out and "score 0.52" in out and "flatters" in out
    assert cmd.get_type("convrot.mr.mesh") == "object:mesh"
    assert cmd.count_atoms("convrot.mr.model") == 2026 + 1235
    console("convrot_keep placed")
    assert cmd.get_symmetry("placed")[6] == "P 32 2 1"


def test_identify_ranks_the_conventions_in_a_loaded_map(cmd, console, beta_blip, tmp_path):
    cmd.load(str(beta_phased_map(tmp_path)), "partial")
    assert "ccp4 stands out" in console("convrot_identify 43.9,80.9,117.3, blip, map=partial")


@pytest.mark.parametrize("place", [{"origin": (-300.7, 120.2, 45.0)}, {"start": (-28, -30, 100)}])
def test_a_loaded_cryo_em_map_is_used_where_pymol_shows_it(cmd, beta_blip, tmp_path, place):
    path, expected = boxed_map(tmp_path, shared("beta_blip/blip.pdb"), **place)
    cmd.load(str(path), "box")
    cmd.convrot_mr("30 40 50", "blip", "ccp4", map="box")
    assert rmsd(cmd.get_coords("convrot.mr.model").mean(axis=0)[None], expected.mean(axis=0)) < 0.5


def test_a_typed_rotation_takes_a_shift_and_a_turned_search_model_gets_a_note(cmd, console, beta_blip):
    line = "convrot_mr 200.9 41.3 183.9, beta, ccp4, frac=-0.50 -0.16 -0.28, data=beta_blip_P3221.mtz"
    out = console(line)
    assert "score 0.38" in out and "has been turned" not in out
    cmd.convrot_rotate("beta", "30 40 50", "ccp4")
    assert "beta has been turned" in console(line)


def test_a_map_that_is_only_shown_moved_is_refused_and_the_advice_works(cmd, console, beta_blip, tmp_path):
    cmd.load(str(beta_phased_map(tmp_path)), "partial")
    cmd.translate([5, 0, 0], object="partial", camera=0)
    line = "convrot_mr 43.9 80.9 117.3, blip, ccp4, map=partial"
    advice = console(line).partition("type: ")[2].strip()
    assert advice == "reset partial"
    console(advice)
    assert "score 0.40" in console(line)


def test_the_cell_may_come_from_a_file(cmd, console, beta_blip):
    console("convrot_rotate blip, 43.9 80.9 117.3, phaser, frac=-0.12 0.29 -0.09, cell=beta_blip_P3221.mtz")
    assert rmsd(cmd.get_coords("blip").mean(axis=0)[None], blip_as_placed().mean(axis=0)) < 0.01


def test_the_line_to_paste_moves_the_object(cmd, console, protein):
    console(SNIPPETS["pymol"].line(Move(ccp4(30, 40, 50), np.array([1.0, 2, 3]))).replace("NAME", "prot"))
    np.testing.assert_allclose(cmd.get_coords("prot"), turned(protein, (0, 0, 0), (1, 2, 3)), atol=1e-3)


def test_pymol_moves_a_file_with_another_scale_unless_set_as_the_manual_says(cmd):
    path = shared("models/4hhb_nonstandard_scale.pdb.gz")
    in_file = pdb_coordinates(gzip.decompress(path.read_bytes()).decode()).mean(axis=0)
    cmd.load(str(path), "moved")
    cmd.set("pdb_insure_orthogonal", 0)
    cmd.load(str(path), "kept")
    assert rmsd(cmd.get_coords("kept").mean(axis=0)[None], in_file) < 0.01
    assert rmsd(cmd.get_coords("moved").mean(axis=0)[None], in_file) > 1
