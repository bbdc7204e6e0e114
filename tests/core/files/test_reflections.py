"""Which columns and rows of a reflection file count as measured."""

import gemmi
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from convrot.errors import ConvrotError, collected_notes
from convrot.files.reflections import read_observations
from support.data import shared
from support.mtz_files import all_indices, columns_of, write_mtz

CELL, GROUP = (30, 40, 50, 90, 90, 90), "P 21 21 21"


@pytest.fixture
def hkl():
    return all_indices(CELL, GROUP, 5)


@pytest.fixture
def amplitudes(hkl):
    return np.random.default_rng(0).integers(10, 500, len(hkl)).astype(float)


@pytest.fixture
def read(tmp_path, hkl):
    def written_and_read(*columns, indices=hkl, **options):
        return read_observations(write_mtz(tmp_path / "d.mtz", CELL, GROUP, indices, *columns, **options))

    return written_and_read


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("columns/mergedForMakingCif.mtz", "F_SIGF_F"),
        ("columns/anomdiff.mtz", "FW-F(+) FW-F(-)"),
        ("solved/2apb/2apb_map.mtz", "FP"),
        ("solved/rnase/rnase18_Nat_Complexes.mtz", "FNAT"),
        ("solved/thaumatin/thaumatin.mtz", "IMEAN"),
    ],
)
def test_the_measured_columns_of_real_files_are_found(name, labels):
    data = read_observations(shared(name))
    assert data.title.endswith(f"({labels})") and np.median(data.sigmas) > 0


def test_a_column_with_sigmas_is_taken_before_one_without(read, amplitudes):
    data = read(("FX", "F", amplitudes[::-1]), ("I", "J", amplitudes**2), ("SIGI", "Q", 1e-3))
    assert data.title == "d.mtz (I)" and data.amplitudes == pytest.approx(amplitudes)
    data = read(("A", "F", 1), ("B", "F", amplitudes), ("C", "F", 2), ("SIGB", "Q", 3))
    assert data.amplitudes == pytest.approx(amplitudes) and set(data.sigmas) == {3}


@pytest.mark.parametrize(
    ("value", "sigma", "valm"),
    [(0, 0, None), (np.nan, np.nan, None), (-999, -999, -999), (9999, 9999, 9999), (-1, 1, None)],
)
def test_missing_reflections_are_left_out(read, hkl, amplitudes, value, sigma, valm):
    sigmas = np.full(len(hkl), 5.0)
    amplitudes[::3], sigmas[::3] = value, sigma
    amplitudes[1] = 0  # a measured zero, which has a sigma
    data = read(("FP", "F", amplitudes), ("SIGFP", "Q", sigmas), valm=valm)
    kept = np.arange(len(hkl)) % 3 > 0
    assert np.array_equal(data.hkl, hkl[kept]) and np.array_equal(data.amplitudes, amplitudes[kept])


def test_a_missing_friedel_half_does_not_halve_the_amplitude(read, amplitudes):
    data = read(("F(+)", "G", amplitudes), ("SIGF(+)", "L", 4), ("F(-)", "G", 0), ("SIGF(-)", "L", 0))
    assert np.array_equal(data.amplitudes, amplitudes) and set(data.sigmas) == {4}


def test_status_x_in_mmcif_is_missing_and_f_is_free(tmp_path):
    tags = "".join(
        f"_refln.{tag}\n" for tag in ["index_h", "index_k", "index_l", "status", "F_meas_au", "F_meas_sigma_au"]
    )
    cell = zip(["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"], CELL)
    (tmp_path / "d.cif").write_text(
        f"data_d\n{''.join(f'_cell.{tag} {value} ' for tag, value in cell)}\n_symmetry.space_group_name_H-M '{GROUP}'\n"
        f"loop_\n{tags}1 1 1 o 10 1\n1 1 2 x 0 1\n1 1 3 f 30 1\n1 1 4 x 40 1\n1 1 5 o 50 1\n"
    )
    data = read_observations(tmp_path / "d.cif")
    assert data.amplitudes.tolist() == [10, 30, 50] and data.free_flags.tolist() == [1, 0, 1]


def test_unmerged_data_are_merged_or_refused(read, hkl, amplitudes):
    thrice = np.vstack([hkl, -hkl, hkl * [1, -1, -1]])
    columns = ("FP", "F", np.concatenate([amplitudes - 3, amplitudes + 1, amplitudes + 2])), ("SIGFP", "Q", 3)
    with collected_notes() as notes:
        data = read(*columns, indices=thrice)
    assert dict(zip(map(tuple, data.hkl), data.amplitudes)) == dict(zip(map(tuple, hkl), amplitudes))
    assert data.sigmas == pytest.approx(3 / 3**0.5) and "is not merged" in notes[0]
    with pytest.raises(ConvrotError, match="unmerged"):
        read(("BATCH", "B", 1), *columns, indices=thrice)


def test_a_column_has_the_cell_of_its_own_dataset(tmp_path, hkl, amplitudes):
    path = write_mtz(tmp_path / "d.mtz", CELL, GROUP, hkl, ("FP", "F", amplitudes), ("PHIB", "P", 30))
    mtz = gemmi.read_mtz_file(str(path))
    mtz.datasets[1].cell = gemmi.UnitCell(31, 42, 50, 90, 90, 90)
    mtz.write_to_file(str(path))
    for wants_map in (False, True):
        with collected_notes() as notes:
            assert read_observations(path, wants_map=wants_map).cell[:3].tolist() == [31, 42, 50]
        assert "a cell of its own" in notes[0]


def test_flags_sigmas_and_intensities_come_with_the_amplitudes():
    path = shared("solved/1g8a/1G8A.mtz")
    data, columns = read_observations(path), columns_of(gemmi.read_mtz_file(str(path)))
    measured = columns["SIGFOBS"] > 0
    for values, label in ((data.sigmas, "SIGFOBS"), (data.intensities, "IOBS"), (data.free_flags, "R-free-flags")):
        assert np.array_equal(values, columns[label][measured], equal_nan=True)


def test_another_crystals_intensities_are_not_taken(read, amplitudes):
    data = read(("FP", "F", amplitudes), ("SIGFP", "Q", 1), ("I", "J", amplitudes[::-1] ** 2), ("SIGI", "Q", 1))
    assert data.intensities is None


@pytest.mark.parametrize("intensity", [-20, 0, 15, 900])
def test_an_intensity_gives_its_likeliest_amplitude(read, intensity):
    def minus_log_posterior(amplitude):
        return (intensity - amplitude**2) ** 2 / (2 * 10**2) - np.log(amplitude)

    best, step = minimize_scalar(minus_log_posterior, bounds=(0.01, 100), method="bounded").x, 1e-3
    curvature = np.diff(minus_log_posterior(best + step * np.arange(-1, 2)), 2)[0] / step**2
    data = read(("I", "J", intensity), ("SIGI", "Q", 10))
    assert (data.amplitudes[0], data.sigmas[0]) == pytest.approx((best, curvature**-0.5), rel=1e-3)


@pytest.mark.parametrize("content", [b"", b" \n"])
def test_an_empty_file_is_called_empty(tmp_path, content):
    (tmp_path / "data.mtz").write_bytes(content)
    with pytest.raises(ConvrotError, match="is empty"):
        read_observations(tmp_path / "data.mtz")
