import gemmi
import numpy as np
import pytest

from convrot.files.maps import Map
from convrot.scene.contours import CARVE, Patch

CELL = (40.0, 44.0, 48.0, 75.0, 100.0, 110.0)


def ball_at(fractional):
    """A map whose value falls by 1 for each Å from a point, where it is 5."""
    steps = (np.indices((60, 66, 72)).T / (60, 66, 72) - fractional + 0.5) % 1 - 0.5
    frame = np.array(gemmi.UnitCell(*CELL).orth.mat.tolist())
    return Map(5 - np.linalg.norm(steps @ frame.T, axis=-1).T, np.array(CELL), "P 1", "ball"), frame


def test_the_contour_of_a_ball_is_its_sphere_in_any_cell_of_an_oblique_lattice():
    density, frame = ball_at((0.02, 0.5, 0.97))
    centre = frame @ (3.02, -1.5, 0.97)
    atoms = centre + np.random.default_rng(0).uniform(-4, 4, (300, 3))
    lines = Patch.around(atoms, density).contour(1.5)
    assert np.linalg.norm(lines - centre, axis=-1) == pytest.approx(3.5, abs=0.15)
    # Planes d apart cut a sphere into circles whose lengths add up to (π r)² / d, along each axis.
    assert np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1).sum() == pytest.approx(
        3 * (np.pi * 3.5) ** 2 / Patch.around(atoms, density).spacing, rel=0.1
    )


def test_only_the_contour_near_an_atom_is_drawn():
    density, frame = ball_at((0.5, 0.5, 0.5))
    centre = frame @ (0.5, 0.5, 0.5)
    atoms = centre + np.array([(3.5, 0, 0), (-20, 20, 20), (-20, -20, -20)])
    lines = Patch.around(atoms, density).contour(1.5)
    assert len(lines) > 5 and np.linalg.norm(lines.mean(axis=1) - atoms[0], axis=1).max() < CARVE + 1


def test_a_cryo_em_box_does_not_repeat():
    density, frame = ball_at((0.5, 0.5, 0.5))
    box, offsets = density._replace(box_start=np.zeros(3)), np.array([(3.5, 0, 0), (0, 3.5, 0)])
    assert len(Patch.around(frame @ (0.5, 0.5, 0.5) + offsets, box).contour(1.5))
    assert not len(Patch.around(frame @ (1.5, 0.5, 0.5) + offsets, box).contour(1.5))
