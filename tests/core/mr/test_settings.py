"""The settings that amplitudes leave open, against International Tables and cells that gemmi transforms."""

import gemmi
import numpy as np
import pytest

from convrot.crystal.cell import Crystal
from convrot.mr.symmetry.settings import Change, box_settings, crystal_settings, lattice_matches

ORTHORHOMBIC, TETRAGONAL, HEXAGONAL = (40, 55, 70, 90, 90, 90), (50, 50, 80, 90, 90, 90), (60, 60, 90, 90, 90, 120)


def settings(cell, group, own=None, tries_screws=True):
    return crystal_settings(np.array(cell, float), group, own, tries_screws)


def frame(cell):
    return np.array(gemmi.UnitCell(*cell).orth.mat.tolist())


@pytest.mark.parametrize(
    ("cell", "group", "groups", "indexings"),
    [
        ((40, 55, 70, 80, 97, 105), "P 1", 1, 1),
        ((40, 55, 70, 90, 101, 90), "P 1 21 1", 2, 1),
        ((40, 55, 70, 90, 90.5, 90), "P 1 21 1", 2, 2),
        (ORTHORHOMBIC, "P 21 21 21", 8, 1),
        (ORTHORHOMBIC, "C 2 2 21", 2, 1),
        (ORTHORHOMBIC, "I 2 2 2", 2, 1),
        ((50, 51, 80, 90, 90, 90), "P 21 21 2", 8, 2),
        (TETRAGONAL, "P 43", 4, 2),
        (TETRAGONAL, "P 4 2 2", 8, 1),
        (HEXAGONAL, "P 31", 3, 4),
        (HEXAGONAL, "P 32 2 1", 3, 2),
        (HEXAGONAL, "R 3:H", 1, 2),
        (HEXAGONAL, "P 65 2 2", 6, 1),
        ((90, 90, 90, 90, 90, 90), "P 21 3", 2, 2),
    ],
)
def test_every_screw_axis_and_indexing_is_tried_once_and_the_given_one_first(cell, group, groups, indexings):
    found = settings(cell, group)
    assert len({each.spacegroup for each in found}) == groups and len(found) == groups * indexings
    assert (found[0].spacegroup, found[0].change) == (group, Change.NONE)
    assert len(settings(cell, group, tries_screws=False)) == indexings


@pytest.mark.parametrize("group", ["P 31", "P 32 2 1", "P 61"])
def test_a_reindexing_and_its_rotation_are_the_same_change(group):
    for setting in settings(HEXAGONAL, group, tries_screws=False)[1:]:
        on_fractions = np.linalg.inv(frame(HEXAGONAL)) @ setting.rotation @ frame(HEXAGONAL)
        law = gemmi.Op(setting.reindexing.translate(str.maketrans("hkl", "xyz")))
        assert law.apply_to_xyz([1, 3, 7]) == pytest.approx([1, 3, 7] @ on_fractions)


@pytest.mark.parametrize(
    ("cell", "group", "edges", "new_group"),
    [
        (ORTHORHOMBIC, "P 21 21 21", [[0, 1, 0], [0, 0, 1], [1, 0, 0]], "P 21 21 21"),
        (ORTHORHOMBIC, "P 21 21 2", [[0, 0, 1], [1, 0, 0], [0, 1, 0]], "P 2 21 21"),
        ((108, 62, 72, 90, 97, 90), "C 1 2 1", [[0, 0, 1], [0, 1, 0], [-1, 0, -1]], "I 1 2 1"),
        ((40, 55, 70, 90, 101, 90), "P 1 21 1", [[1, 0, 0], [0, 1, 0], [1, 0, 1]], "P 1 21 1"),
        ((40, 55, 70, 80, 97, 105), "P 1", [[0, 1, 0], [1, 1, 0], [0, 0, -1]], "P 1"),
        ((52, 52, 52, 80, 80, 80), "R 3:R", [[1, -1, 0], [0, 1, -1], [1, 1, 1]], "R 3:H"),
    ],
)
def test_a_cell_on_other_axes_gives_the_rotation_between_the_two(cell, group, edges, new_group):
    vectors = frame(cell) @ np.transpose(edges)
    lengths = np.linalg.norm(vectors, axis=0)
    cosines = vectors.T @ vectors / np.outer(lengths, lengths)
    new_cell = np.array([*lengths, *np.degrees(np.arccos(cosines[[1, 0, 0], [2, 2, 1]]))])
    expected = frame(new_cell) @ np.linalg.inv(vectors)
    mates = [
        frame(new_cell) @ op.rot @ np.linalg.inv(frame(new_cell)) / 24
        for op in gemmi.SpaceGroup(new_group).operations()
    ]
    found = settings(new_cell, new_group, Crystal(np.array(cell, float), group), tries_screws=False)
    assert sum(any(np.allclose(mate @ each.rotation, expected, atol=1e-6) for mate in mates) for each in found) == 1


@pytest.mark.parametrize(
    ("other", "group"),
    [((40, 55, 77, 90, 90, 90), "P 2 2 2"), (ORTHORHOMBIC, "I 2 2 2"), ((40, 55, 70, 90, 96, 90), "P 1 2 1")],
)
def test_another_lattice_has_no_match(other, group):
    assert lattice_matches(np.array(ORTHORHOMBIC, float), "P 2 2 2", np.array(other, float), group) == []


def test_a_box_is_tried_with_each_axis_flipped_and_with_all_three():
    given, *others = box_settings("P 1")
    flips = {tuple(np.diag(np.diag([1, 1, -1]) @ each.rotation)) for each in others}
    assert flips == {(1, 1, -1), (1, -1, 1), (-1, 1, 1), (-1, -1, -1)}
    assert not given.is_other_hand and all(each.is_other_hand for each in others)
