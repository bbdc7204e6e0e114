"""The numerics of molecular replacement, each against an independent calculation."""

import gemmi
import numpy as np
import pytest
from scipy import ndimage, stats
from scipy.spatial.transform import Rotation

from convrot.motion import Motion
from convrot.mr.numerics.fcalc import ExpandedReflections
from convrot.mr.numerics.fourier import fast_fft_length
from convrot.mr.numerics.likelihood import Likelihood, sigma_a_curve
from convrot.mr.numerics.refinement import RigidBodies
from convrot.mr.numerics.rotation_function import SphericalShells, highest_rotations, patterson_map
from convrot.mr.numerics.transform import MolecularTransform
from convrot.mr.numerics.translation_function import TranslationFunction
from support.made_crystals import made_chain, pdb_text

D_MIN = 4.0
CELLS = {
    "P 1 21 1": (38, 42, 45, 90, 104, 90),
    "C 2 2 21": (48, 55, 42, 90, 90, 90),
    "P 32 2 1": (45, 45, 52, 90, 90, 120),
}
CHAIN = made_chain(1, residues=25)
PLACED = Motion(Rotation.from_euler("ZYZ", (30, 70, 140), degrees=True).as_matrix(), np.array([3.0, -8.0, 14.0]))


def model_of(chain):
    return gemmi.read_pdb_string(pdb_text(chain))[0]


def reflections_of(group):
    cell = gemmi.UnitCell(*CELLS[group])
    hkl = gemmi.make_miller_array(cell, gemmi.SpaceGroup(group), D_MIN, 20)
    return ExpandedReflections(np.array(hkl), np.array(cell.orth.mat.tolist()), group)


@pytest.fixture(scope="module")
def transform():
    return MolecularTransform(model_of(CHAIN), D_MIN)


def complex_noise(rng, count):
    return (rng.normal(size=count) + 1j * rng.normal(size=count)) / 2**0.5


@pytest.mark.parametrize("group", CELLS)
def test_the_transform_gives_gemmis_direct_sum_over_atoms(transform, group):
    structure = gemmi.read_pdb_string(pdb_text(PLACED.apply(CHAIN)))
    structure.cell, structure.spacegroup_hm = gemmi.UnitCell(*CELLS[group]), group
    structure.setup_cell_images()
    reflections, calculator = reflections_of(group), gemmi.StructureFactorCalculatorX(structure.cell)
    expected = np.array([calculator.calculate_sf_from_model(structure[0], each) for each in reflections.hkl.tolist()])
    found = reflections.f_calc(transform, PLACED, group) * (2 if group.startswith("C") else 1)
    assert np.linalg.norm(found - expected) < 0.03 * np.linalg.norm(expected)


def log_density(e_obs, expected, variance, is_centric):
    """Rice's distribution, or for a centric reflection the folded normal one."""
    spread = np.sqrt(np.where(is_centric, variance, variance / 2))
    rice, folded = (kind.logpdf(e_obs, expected / spread, scale=spread) for kind in (stats.rice, stats.foldnorm))
    return np.where(is_centric, folded, rice).sum()


@pytest.fixture
def made_data():
    """Eobs, which reflections are centric, s², and two parts whose σA are 0.6 and 0.5."""
    rng = np.random.default_rng(0)
    s2, is_centric = np.linspace(0.01, 0.11, 3000), np.arange(3000) % 5 == 0
    parts = [np.where(is_centric, rng.normal(size=3000), complex_noise(rng, 3000)) for _ in range(3)]
    sigmas = [scale * sigma_a_curve(s2, 0.7) for scale in (0.6, 0.5)]
    rest = np.sqrt(1 - sigmas[0] ** 2 - sigmas[1] ** 2)
    e_obs = np.abs(sigmas[0] * parts[0] + sigmas[1] * parts[1] + rest * parts[2])
    return e_obs, is_centric, s2, parts[:2], sigmas


def test_the_llg_is_that_of_scipys_rice_distribution(made_data):
    e_obs, is_centric, s2, (first, second), (one, two) = made_data
    likelihood = Likelihood(e_obs, is_centric, s2)
    wilson = log_density(e_obs, 0, np.ones(len(s2)), is_centric)
    with_first = log_density(e_obs, np.abs(one * first), 1 - one**2, is_centric)
    with_both = log_density(e_obs, np.abs(one * first + two * second), 1 - one**2 - two**2, is_centric)
    assert likelihood.llg(first, one) == pytest.approx(with_first - wilson, abs=0.05)
    assert likelihood.with_fixed(first, one).llg(second, two) == pytest.approx(with_both - with_first, abs=0.05)


def test_fitting_finds_the_sigma_a_that_made_the_data(made_data):
    e_obs, is_centric, s2, (first, second), (one, two) = made_data
    likelihood, true = Likelihood(e_obs, is_centric, s2), np.hypot(one, two)
    both = (one * first + two * second) / true
    fit = likelihood.fit_sigma_a(both)
    assert np.abs(fit.sigma_a - true).max() < 0.08 and fit.llg > likelihood.llg(both, true) - 0.5
    assert likelihood.fit_sigma_a(np.roll(both, 5)).llg < 5


def test_the_likelihoods_gradient_and_expansion_agree_with_finite_differences(made_data):
    e_obs, is_centric, s2, (first, second), (one, two) = made_data
    likelihood = Likelihood(e_obs, is_centric, s2).with_fixed(first, one)
    _, gradient = likelihood.llg_and_gradient(second, two)
    step = 0.01 * gradient / np.abs(gradient).mean()
    change = likelihood.llg(second + step, two) - likelihood.llg(second - step, two)
    assert change == pytest.approx(2 * np.vdot(gradient, step).real, rel=0.01)

    def log_likelihood(added):
        return log_density(e_obs, np.abs(one * first + added), 1 - one**2, is_centric)

    gradient, curvature = likelihood.expansion()
    step = 1e-3 * gradient
    assert log_likelihood(step) - log_likelihood(-step) == pytest.approx(4 * np.vdot(gradient, step).real, rel=0.01)
    step = 0.01 * ~is_centric  # averaged over its phase, only the curvature is left
    mean = np.mean([log_likelihood(step * phase) for phase in (1, 1j, -1, -1j)]) - log_likelihood(0)
    assert mean == pytest.approx(curvature @ step**2, rel=0.01)


def two_bodies(transform, group, starts):
    """Two copies, with the least-squares target that peaks at PLACED and its shifted twin."""
    reflections = reflections_of(group)
    truth = [PLACED, Motion(PLACED.rotation.T, np.array([20.0, 5.0, -9.0]))]
    observed = np.abs(sum(reflections.f_calc(transform, motion, group) for motion in truth)).astype(float) ** 2

    def target(f_calc):
        residual = (observed - np.abs(f_calc) ** 2) / observed.std()
        return -float(residual @ residual), 4 * residual * f_calc / observed.std()

    bodies = [
        (transform, Motion.about(Rotation.from_rotvec(turn).as_matrix(), motion.apply(transform.pivot), shift) @ motion)
        for motion, (turn, shift) in zip(truth, starts)
    ]
    return RigidBodies(reflections, bodies, group, target), truth


STARTS = [((0.04, -0.03, 0.05), np.array([0.5, 0, -0.4])), ((-0.05, 0.02, 0.03), np.array([-0.3, 0.2, 0.5]))]


@pytest.mark.parametrize("group", CELLS)
def test_rigid_body_gradients_agree_with_finite_differences(transform, group):
    bodies, _ = two_bodies(transform, group, STARTS)
    _, gradient = bodies.value_and_gradient(np.zeros(12))
    numerical = [
        (bodies.value_and_gradient(step)[0] - bodies.value_and_gradient(-step)[0]) / 0.01 for step in 0.005 * np.eye(12)
    ]
    np.testing.assert_allclose(gradient, numerical, atol=0.02 * np.abs(gradient).max())


def test_refinement_takes_two_bodies_back_to_the_truth(transform):
    bodies, truth = two_bodies(transform, "P 32 2 1", STARTS)
    for found, true in zip(bodies.refine(), truth):
        assert np.abs(found.apply(CHAIN) - true.apply(CHAIN)).max() < 0.1


@pytest.mark.parametrize("has_fixed_part", [False, True])
@pytest.mark.parametrize("group", CELLS)
def test_the_translation_function_is_the_direct_sum(transform, group, has_fixed_part):
    reflections, rng = reflections_of(group), np.random.default_rng(1)
    mates = reflections.transform_values(transform, PLACED.rotation) * reflections.phase_shifts(group)
    mates /= np.abs(mates).std()

    def f_calc(shift):
        return (mates * np.exp(2j * np.pi * reflections.indices @ shift)).sum(axis=0)

    true = f_calc(np.array([0.21, 0.37, 0.13]))
    weights, gradient = np.abs(true) ** 2 / np.mean(np.abs(true) ** 2) - 1, true * has_fixed_part

    def direct(shift):
        return weights @ np.abs(f_calc(shift)) ** 2 + 2 * np.vdot(gradient, f_calc(shift)).real

    samples = [direct(shift) for shift in rng.uniform(size=(1500, 3))]
    function = TranslationFunction(reflections.indices, np.array(CELLS[group][:3]), D_MIN, has_fixed_part)
    rows, terms = np.vstack([mates, gradient]) if has_fixed_part else mates, function.term_weights(weights)
    shifts, heights = function.peaks(rows, terms, 1)
    assert direct(shifts[0]) == pytest.approx(direct(np.array([0.21, 0.37, 0.13])), rel=0.02)
    assert heights[0] == pytest.approx((direct(shifts[0]) - np.mean(samples)) / np.std(samples), rel=0.2)
    # Between any two shifts, the heights differ exactly as the direct sums do, but for one scale.
    trials = rng.uniform(size=(6, 3))
    found = []
    for shift in trials:
        moved = mates * np.exp(2j * np.pi * reflections.indices @ shift)
        found.append(function.tfz_here(np.vstack([moved, gradient]) if has_fixed_part else moved, terms))
    assert stats.linregress([direct(shift) for shift in trials], found).rvalue > 0.99999


def patterson_of(points, box):
    """Of points that scatter as Gaussians, in a cubic box."""
    top = int(box / 4)
    indices = np.mgrid[-top : top + 1, -top : top + 1, : top + 1].reshape(3, -1).T
    s2 = (indices**2).sum(axis=1) / box**2
    indices, s2 = indices[s2 < 1 / 16], s2[s2 < 1 / 16]
    intensities = np.abs(np.exp(2j * np.pi * indices @ points.T / box).sum(axis=1)) ** 2 - len(points)
    return patterson_map(indices, intensities * np.exp(-50 * s2), samples=6)


@pytest.mark.parametrize("angles", [(30, 70, 140), (200, 3, 10), (100, 177, 300), (310, 120, 45)])
def test_the_rotation_function_peaks_at_the_turn_and_is_the_direct_overlap(angles):
    rotation, points = Rotation.from_euler("ZYZ", angles, degrees=True), CHAIN[:, 0]
    data, model = patterson_of(rotation.apply(points), 40), patterson_of(points, 40)
    shells = SphericalShells(np.arange(4, 14, 1.5), 24)
    overlap = shells.overlap(*(shells.harmonics(each, 40 * np.eye(3)) for each in (data, model)))
    peaks, heights = highest_rotations(overlap, 3)
    assert np.degrees((Rotation.from_matrix(peaks[0]) * rotation.inv()).magnitude()) < 3 and heights[0] > 4

    directions = Rotation.random(4000, random_state=0).apply((0, 0, 1))

    def sampled(values, turn):
        steps = turn.apply(directions)[None] * shells.radii[:, None, None] * np.array(values.shape) / 40
        on_shells = ndimage.map_coordinates(values, np.moveaxis(steps, -1, 0), order=1, mode="grid-wrap")
        return (on_shells - on_shells.mean(axis=1, keepdims=True)) * shells.radii[:, None]

    count = overlap.shape[1]
    tried = [np.unravel_index(overlap.argmax(), overlap.shape), (3, 5, 40), (20, 33, 7), (11, 0, 0), (27, 50, 21)]
    for beta, alpha, gamma in tried:
        turn = Rotation.from_euler("ZYZ", np.array([alpha, beta + 0.5, gamma]) * 360 / count, degrees=True)
        direct = 4 * np.pi * (sampled(data, Rotation.identity()) * sampled(model, turn.inv())).mean(axis=1).sum()
        assert overlap[beta, alpha, gamma] == pytest.approx(direct, abs=0.05 * float(overlap.max()))


def test_fast_lengths_have_no_prime_factor_over_five():
    assert [fast_fft_length(n) for n in (0, 7, 11, 13.2, 61, 97, 128)] == [1, 8, 12, 15, 64, 100, 128]
