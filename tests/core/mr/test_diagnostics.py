"""Twinning, hidden symmetry, other space groups, and how many copies fit."""

import re

import gemmi
import numpy as np
import pytest

from convrot.errors import ConvrotError, collected_notes
from convrot.files.reflections import Reflections, read_observations
from convrot.motion import Motion
from convrot.mr.data.diagnostics import data_notes, in_space_group, l_test
from convrot.mr.models.cell_contents import cell_contents
from convrot.mr.models.search_models import Copy, SearchModel
from support.data import shared
from support.mtz_files import all_indices, faulty_crystal, write_mtz
from support.solved import protein, solved

TETRAGONAL = np.array([70, 70, 90, 90, 90, 90.0])


def wilson_data(twin_fraction=0.0, change=lambda hkl: 1):
    """Random intensities in P 4, twinned by k,h,-l."""
    hkl = all_indices(TETRAGONAL, "P 4", 2.6)
    asu, operations = gemmi.ReciprocalAsu(gemmi.SpaceGroup("P 4")), gemmi.SpaceGroup("P 4").operations()
    rng = np.random.default_rng(0)
    intensities = np.where(hkl[:, 2] == 0, rng.normal(size=len(hkl)) ** 2, rng.exponential(size=len(hkl)))
    if twin_fraction:
        by_index = dict(zip(map(tuple, hkl.tolist()), intensities))
        mates = np.array([by_index[tuple(asu.to_asu([k, h, -n], operations)[0])] for h, k, n in hkl.tolist()])
        intensities = (1 - twin_fraction) * intensities + twin_fraction * mates
    return Reflections(hkl, np.sqrt(intensities * change(hkl)), TETRAGONAL, "P 4", "made")


def amplitudes_by_index(data):
    return dict(zip(map(tuple, data.hkl.tolist()), data.amplitudes))


@pytest.mark.parametrize(("fraction", "expected"), [(0, 0.5), (0.5, 0.375)])
def test_the_mean_l_is_what_theory_gives(fraction, expected):
    assert l_test(wilson_data(fraction)).mean == pytest.approx(expected, abs=0.012)


def test_a_partial_twin_is_noted():
    (words,) = data_notes(wilson_data(0.2))
    assert "look twinned" in words and "twin law" in words


@pytest.mark.parametrize(
    "change",
    [
        lambda hkl: np.exp(-150 * (hkl[:, 2] / 90) ** 2 / 2),
        lambda hkl: 1 + 0.9 * np.cos(np.pi * (hkl[:, 0] + hkl[:, 1])),
        lambda hkl: 1 + 0.9 * np.cos(2 * np.pi * 0.37 * hkl[:, 2]),
    ],
    ids=["anisotropy", "near centring", "translational NCS"],
)
def test_other_pathologies_raise_no_alarm(change):
    assert data_notes(wilson_data(change=change)) == []


@pytest.mark.parametrize("fraction", [0, 0.5])
@pytest.mark.parametrize("sigma", [0.003, 0.02])
def test_noise_in_a_weak_direction_neither_mimics_nor_hides_a_twin(fraction, sigma, tmp_path):
    data = wilson_data(fraction, lambda hkl: np.exp(-300 * (hkl[:, 2] / 90) ** 2 / 2))
    intensities = data.amplitudes**2 * np.exp(-20 / data.resolutions() ** 2)
    intensities += np.random.default_rng(1).normal(0, sigma, len(intensities))
    path = write_mtz(tmp_path / "weak.mtz", data.cell, "P 4", data.hkl, ("I", "J", intensities), ("SIGI", "Q", sigma))
    assert l_test(read_observations(path)).is_twinned == (fraction > 0)


@pytest.mark.parametrize(("power", "words"), [(2, "hold intensities under"), (0.5, "holds amplitudes under")])
def test_a_column_of_the_wrong_type_is_suspected(power, words):
    data = wilson_data()
    (found,) = data_notes(data._replace(amplitudes=data.amplitudes**power))
    assert words in found


def test_no_real_single_crystal_raises_an_alarm():
    for path in (
        *shared("solved").rglob("*.mtz"),
        *shared("columns").glob("*.mtz"),
        *shared("beta_blip").glob("*.mtz"),
    ):
        assert data_notes(read_observations(path)) == [], path.name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("twin_50.mtz", "look twinned.*explain their 622 symmetry"),
        ("twin_merged_p622.mtz", "look twinned.*may be lower than P 62 2 2"),
        ("3dcy_p21.mtz", "have 222 symmetry"),
    ],
)
def test_twins_and_hidden_symmetry_are_named(name, words):
    (found,) = data_notes(read_observations(faulty_crystal(name)))
    assert re.search(words, found)


@pytest.mark.parametrize("subgroup", ["P 1", "P 1 21 1", "P 1 1 2"])
def test_expanding_agrees_with_gemmi_and_merging_undoes_it(subgroup):
    path = solved("1g1j/1g1j.mtz")
    data, mtz = read_observations(path), gemmi.read_mtz_file(str(path))
    mtz.expand_to_p1()
    mtz.spacegroup = gemmi.SpaceGroup(subgroup)
    mtz.ensure_asu()
    expected = {tuple(map(int, row[:3])): (row[4], row[3]) for row in np.array(mtz, float) if row[5] > 0}
    with collected_notes() as notes:
        lower = in_space_group(data, subgroup)
        again = in_space_group(lower, "P 21 21 2")
    assert len(lower.hkl) == len(expected) and "expanded" in notes[0] and "merged" in notes[1]
    assert dict(zip(map(tuple, lower.hkl.tolist()), zip(lower.amplitudes, lower.free_flags))) == expected
    assert amplitudes_by_index(again) == pytest.approx(amplitudes_by_index(data))


@pytest.mark.parametrize(
    ("fraction", "group", "reason"),
    [(0, "P 4 2 2", "do not show that symmetry"), (0.5, "P 4 2 2", "look twinned"), (0, "I 4", "does not match"),
     (0, "P 2 2 2", "does not match")],
)  # fmt: skip
def test_a_group_that_the_data_do_not_have_is_refused(fraction, group, reason):
    with pytest.raises(ConvrotError, match=reason):
        in_space_group(wilson_data(fraction), group)


def in_place(structure):
    return Copy(SearchModel("model", structure), Motion.identity())


def test_the_solvent_content_is_matthews():
    structure = protein("rnase/1sar.pdb")
    contents = cell_contents(np.array(structure.cell.parameters), "P 21 21 21", [in_place(structure)])
    matthews = structure.cell.volume / (4 * 2 * 10_575)  # ribonuclease Sa has 10,575 Da
    assert (contents.placed, contents.likeliest) == (2, 2)
    assert contents.solvent == pytest.approx(1 - 1.23 / matthews, abs=0.01)


def test_a_fixed_copy_counts_and_another_molecule_only_takes_up_room():
    structure = protein("rnase/1sar.pdb")
    structure[0].remove_chain("B")
    cell, one = np.array(structure.cell.parameters), in_place(structure)
    alone, beside_itself = (cell_contents(cell, "P 21 21 21", [one], fixed) for fixed in ([], [one]))
    assert "room for up to 2 copies, and most likely holds 2 (47% solvent). Here 1 is placed" in alone.sentence()
    assert (beside_itself.placed, beside_itself.most) == (2, 2)
    beside_another = cell_contents(cell, "P 21 21 21", [one], [in_place(protein("4hg7/4hg7.pdb"))])
    assert (beside_another.placed, beside_another.most) == (1, 1)
    assert "3 are placed, which is too many" in cell_contents(cell, "P 21 21 21", [one] * 3).sentence()


def test_nucleic_acid_is_denser_than_protein():
    structure = gemmi.read_structure(str(shared("models/1pfe.cif.gz")))
    structure[0].remove_chain("B")
    contents = cell_contents(np.array([40, 40, 40, 90, 90, 90.0]), "P 1", [in_place(structure)])
    assert (1 - contents.solvent) * 40**3 == pytest.approx(8 * 309 * 0.83, rel=0.03)  # 309 Da is the mean nucleotide
