import numpy as np
import pytest

from convrot import ConvrotError
from support.data import shared
from support.oracle import turned

RUNS = "coot-no-graphics"


def test_converting_and_rotating_work(host, protein, capsys):
    before = host.stored(protein)
    np.testing.assert_allclose(host.api.convrot_convert("30 40 50", "ccp4", "cns"), [220, 40, 60])
    host.api.convrot_rotate(int(protein), "30 40 50", "ccp4")
    np.testing.assert_allclose(host.stored(protein), turned(before), atol=2e-3)
    assert "needs a window" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["show", "demo", "dialog"])
def test_drawing_says_that_it_needs_a_window(host, protein, name):
    with pytest.raises(ConvrotError, match="needs a window"):
        getattr(host.api, f"convrot_{name}")(*(() if name == "dialog" else ("30 40 50", "ccp4")))


@pytest.mark.parametrize("imol", [99, -1, 0.5, "x"])
def test_a_bad_molecule_number_is_a_clear_error_and_nothing_moves(host, protein, imol):
    before = host.stored(protein)
    with pytest.raises(ConvrotError, match="no molecule"):
        host.api.convrot_rotate(imol, "30 40 50", "ccp4")
    np.testing.assert_array_equal(host.stored(protein), before)


def test_solutions_are_scored_without_a_picture(host):
    folder = shared("beta_blip")
    models = [int(host.load(folder / name)) for name in ("beta.pdb", "blip.pdb")]
    (found,) = host.api.convrot_mr(folder / "phaser_summary.log", models, data=folder / "beta_blip_P3221.mtz")
    assert found["score"] == pytest.approx(0.52, abs=0.02)
