"""`compare` with a model, on lists of many solutions, against distances from gemmi's symmetry operators."""

import itertools

import gemmi
import numpy as np
import pytest

import convrot
from convrot.questions.comparing import compare_with
from convrot.questions.loading import Loader
from support.oligomers import chain_shape, model_text
from support.oracle import ccp4

CELL, GROUP = (60, 70, 80, 90, 90, 90), "P 21 21 21"
MODEL = chain_shape(20) + 5


def distance(first, second):
    """The r.m.s. distance between two placed copies, in fractions, over every operator and origin of the group."""
    best = np.inf
    for operator in gemmi.SpaceGroup(GROUP).operations():
        mate = first @ np.array(operator.rot).T / operator.DEN + np.array(operator.tran) / operator.DEN
        offsets = mate - second + np.array(list(itertools.product((0, 0.5), repeat=3)))[:, None]
        offsets -= np.rint(offsets.mean(axis=1, keepdims=True))
        best = min(best, np.sqrt(((offsets * CELL[:3]) ** 2).sum(axis=2).mean(axis=1)).min())
    return best


@pytest.fixture
def solutions(tmp_path):
    """Thirty places of one orientation, and its mate under the 2-fold along z, in a list and as placed atoms."""
    rng = np.random.default_rng(0)
    angles = np.array([40, 60, 80]) + np.outer(rng.integers(0, 2, 30), (180, 0, 0)) + rng.normal(0, 1, (30, 3))
    rows = np.column_stack([angles, rng.integers(0, 2, (30, 3)) / 2 + rng.uniform(0, 0.12, (30, 3))]).round(3)
    lines = ("SOLU SET\nSOLU 6DIM ENSE m EULER {} {} {} FRAC {} {} {}\n".format(*row) for row in rows)
    (tmp_path / "many.sol").write_text("".join(lines))
    (tmp_path / "m.pdb").write_text(model_text([MODEL]))
    return tmp_path / "many.sol", tmp_path / "m.pdb", [MODEL @ ccp4(*row[:3]).T / CELL[:3] + row[3:] for row in rows]


def test_the_nearest_solution_and_the_clusters_are_those_of_comparing_all_with_all(solutions):
    path, model, placed = solutions
    found = convrot.compare(path, cell=CELL, spacegroup=GROUP, model=model)
    table = np.array([[distance(a, b) if a is not b else np.inf for b in placed] for a in placed])
    np.testing.assert_allclose(found.distances, table.min(axis=1), atol=1e-3)
    joined = np.linalg.matrix_power((table <= 3) + np.eye(30), 30) > 0
    np.testing.assert_array_equal(found.clusters[:, None] == found.clusters, joined)
    assert 2 < found.clusters.max() < 28


def test_progress_is_reported(solutions):
    path, model, _ = solutions
    fractions, options = [], {"cell": CELL, "spacegroup": GROUP, "mode": "cross", "within": 5}
    compare_with(Loader(), [convrot.read_rotations(path)], **options, model=model, progress=fractions.append)
    assert fractions == sorted(fractions) and fractions[0] < 0.1 and fractions[-1] == 1
