import numpy as np
import pytest

from convrot.scene.placements import support_colour

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
DICHROMATS = {
    "protan": [(0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)],
    "deutan": [(0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)],
    "tritan": [(1.256, -0.077, -0.179), (-0.078, 0.931, 0.148), (0.005, 0.691, 0.304)],
}


@pytest.mark.parametrize("kind", DICHROMATS)
def test_wrong_doubtful_and_right_stay_apart_for_the_colour_blind(kind):
    linear = np.array([support_colour(sigmas).rgb for sigmas in (-0.2, 0.5, 1.5)]) ** 2.2
    seen = np.clip(linear @ np.transpose(DICHROMATS[kind]), 0, 1) ** (1 / 2.2)
    assert np.linalg.norm(seen - np.roll(seen, 1, axis=0), axis=1).min() > 0.5
