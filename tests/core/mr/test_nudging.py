"""Moving a solution by hand, and the quick estimate of its support."""

import gemmi
import numpy as np
import pytest

from convrot.files.maps import Map
from convrot.files.models.reading import positions
from convrot.motion import Motion
from convrot.mr.models.search_models import Copy, SearchModel, assembled
from convrot.mr.nudging import QuickSupport, as_edited, nudged, residues_in, share_supported, values_at
from convrot.scene.landmarks import helix_in, missing_density
from support.oracle import ccp4

CELL = (60.0, 64.0, 70.0, 90.0, 100.0, 90.0)


def chain_through(points):
    lines = (
        f"ATOM  {n:5}  CA  ALA A{n:4}    {x:8.3f}{y:8.3f}{z:8.3f}  1.00 20.00           C\n"
        for n, (x, y, z) in enumerate(points, 1)
    )
    return gemmi.read_pdb_string("".join(lines))


@pytest.fixture
def copies():
    model = SearchModel("ball", chain_through(np.random.default_rng(0).normal(0, 5, (60, 3))))
    return [
        Copy(model, Motion(ccp4(30, 40, 50), np.array([10.0, 12, 9]))),
        Copy(model, Motion(np.eye(3), np.full(3, 35.0))),
    ]


def density_of(structure, group="P 1 21 1"):
    structure.cell, structure.spacegroup_hm = gemmi.UnitCell(*CELL), group
    calculator = gemmi.DensityCalculatorX()
    calculator.d_min = 3
    calculator.set_grid_cell_and_spacegroup(structure)
    calculator.put_model_density_on_grid(structure[0])
    calculator.grid.normalize()
    return calculator.grid


def test_a_nudge_turns_about_the_solutions_own_centre_and_can_move_one_copy(copies):
    before, turn = positions(assembled(copies)[0]), ccp4(5, 10, 0)
    after, centre = positions(assembled(nudged(copies, turn, np.array([1.0, 0, 0])))[0]), before.mean(axis=0)
    np.testing.assert_allclose(after, (before - centre) @ turn.T + centre + (1, 0, 0), atol=1e-6)
    after = positions(assembled(nudged(copies, turn, np.zeros(3), only=1))[0])
    np.testing.assert_allclose(after[:60], before[:60], atol=1e-6)
    np.testing.assert_allclose(after[60:].mean(axis=0), before[60:].mean(axis=0), atol=1e-6)
    assert np.abs(after[60:] - before[60:]).max() > 1


def test_a_maps_values_are_gemmis_in_any_cell(copies):
    grid, points = density_of(assembled(copies)), np.random.default_rng(1).uniform(-200, 200, (300, 3))
    expected = [grid.interpolate_value(gemmi.Position(*point)) for point in points]
    np.testing.assert_allclose(values_at(Map.of(grid, "", 3), points), expected, atol=1e-3)


@pytest.mark.parametrize("plateau", [0, 3])
def test_a_model_pushed_out_of_density_is_not_flattered_even_where_all_density_is_high(copies, plateau):
    density = Map.of(density_of(assembled(copies)), "", 3)
    support = {where: 1.5 for where, _ in residues_in(assembled(copies))}
    quick = QuickSupport(density._replace(values=density.values + plateau), copies, support)
    assert np.mean(list(quick.at(copies).values())) == pytest.approx(1.5, abs=0.01)
    assert share_supported(quick.at(copies)) == 1
    assert share_supported(quick.at(nudged(copies, np.eye(3), np.array([2.0, 1.5, 1])))) < 0.1
    half = quick.at(nudged(copies, np.eye(3), np.array([2.0, 1.5, 1]), only=1))
    assert all(value > 0.5 for where, value in half.items() if where.chain == "A") and share_supported(half) < 0.55


def test_atoms_that_a_viewer_has_edited_come_back_as_they_lie(copies):
    edited = assembled(copies)
    assert all(new is old for new, old in zip(as_edited(copies, edited), copies))
    for residue in edited[0]["B"]:
        residue[0].pos += gemmi.Position(1, 2, 3)
    same, moved = as_edited(copies, edited)
    assert same is copies[0] and moved.model is copies[1].model
    np.testing.assert_allclose(moved.motion.shift, (36, 37, 38), atol=1e-4)
    edited[0]["A"][5][0].pos += gemmi.Position(0.5, 0, 0)
    del edited[0]["B"][7]
    again = assembled(as_edited(copies, edited))
    assert [where for where, _ in residues_in(again)] == [where for where, _ in residues_in(edited)]
    np.testing.assert_allclose(positions(again[0]), positions(edited[0]), atol=1e-4)
    del edited[0]["A"]
    assert as_edited(copies, edited)[0] is None


def test_the_longest_helix_is_found_between_strands():
    turns = np.radians(100) * np.arange(10)
    helix = np.column_stack([2.3 * np.cos(turns), 2.3 * np.sin(turns), 1.5 * np.arange(10)])
    strand = np.outer(np.arange(1, 16), (3.4, 0, 0))
    model = chain_through(np.vstack([helix[0] + strand[::-1] + 3, helix, helix[-1] + strand + 3]))[0]
    found = helix_in(model)
    assert found[:3] == ("A", 16, 25) and helix_in(chain_through(strand)[0]) is None
    np.testing.assert_allclose(found.points, helix, atol=1e-3)


def test_missing_density_is_found_at_the_mate_nearest_the_model(copies):
    difference = Map.of(density_of(assembled(copies[:1])), "", 3)
    cell = gemmi.UnitCell(*CELL)
    x, y, z = cell.fractionalize(gemmi.Position(*copies[0].centre)).tolist()
    mate = np.array(cell.orthogonalize(gemmi.Fractional(2 - x, y + 0.5, -1 - z)).tolist())
    assert np.linalg.norm(missing_density(difference, mate + 8) - mate) < 3
