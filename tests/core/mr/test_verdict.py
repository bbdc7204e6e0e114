"""The verdict on made-up measurements. It is a pure function, so no crystal is needed."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from convrot.mr.judge.verdict import LIMITS, CopyMeasurements, Finding, Measurements, decide

RIGHT = CopyMeasurements(residues=200, llg=300, tfz=20, chance_tfz=4.8, supported=0.95, shift=0.3, turn=1, rmsd=0.4)
ABSENT = CopyMeasurements(residues=200)


def decision(*copies, given=800, best=800, **options):
    return decide(Measurements(list(copies), given, best, **options))


@pytest.mark.parametrize(
    ("change", "verdict", "finding"),
    [
        ({}, "fits", Finding.RIGHT),
        ({"tfz": math.nan, "chance_tfz": math.nan}, "fits", Finding.RIGHT),
        ({"llg": 39}, "unclear", Finding.NO_EVIDENCE),
        ({"llg": 41}, "fits", Finding.RIGHT),
        ({"tfz": 7.7}, "unclear", Finding.NO_EVIDENCE),
        ({"tfz": 7.9}, "fits", Finding.RIGHT),
        ({"tfz": 4, "llg_elsewhere": 241}, "unclear", Finding.NO_EVIDENCE),
        ({"tfz": 4, "llg_elsewhere": 239}, "fits", Finding.RIGHT),
        ({"rival_llg": 211}, "unclear", Finding.AMBIGUOUS),
        ({"rival_llg": 209}, "fits", Finding.RIGHT),
        ({"supported": 0.44}, "unclear", Finding.PARTLY_SUPPORTED),
        ({"supported": math.nan}, "unclear", Finding.PARTLY_SUPPORTED),
        ({"overlap": 0.16}, "unclear", Finding.OVERLAPS),
        ({"llg": 0, "overlap": 0.9}, "unclear", Finding.OVERLAPS),
        ({"llg": 0, "is_outside": True}, "unclear", Finding.NO_EVIDENCE_OUTSIDE),
        ({"shift": 1.4}, "fits", Finding.RIGHT),
        ({"shift": 1.6}, "misplaced", Finding.ELSEWHERE),
        ({"shift": 40, "is_outside": True}, "misplaced", Finding.OUTSIDE),
        ({"shift": 40, "other_origin": "0 0 1/2"}, "misplaced", Finding.OTHER_ORIGIN),
        ({"turn": 6.1}, "misplaced", Finding.TURNED),
        ({"turn": 4, "rmsd": 2.6}, "misplaced", Finding.TURNED),
    ],
)
def test_each_limit_decides_on_either_side_of_it(change, verdict, finding):
    assert decision(RIGHT, RIGHT._replace(**change)) == (verdict, [Finding.RIGHT, finding])


def test_a_copy_needs_a_whole_structure_that_gains_enough():
    assert [decision(RIGHT._replace(llg=llg), given=llg, best=llg).verdict for llg in (59, 61)] == ["unclear", "fits"]


def test_a_solution_that_has_lost_most_of_its_llg_is_misplaced_unless_it_is_very_close():
    rough = RIGHT._replace(rmsd=1.2)
    assert [decision(rough, unrefined_llg=llg).verdict for llg in (310, 330)] == ["misplaced", "fits"]
    assert decision(RIGHT, unrefined_llg=100).verdict == "fits"


def test_a_rival_register_counts_sooner_where_much_is_unexplained():
    helix = RIGHT._replace(rival_llg=150)
    assert [decision(helix, best_r_factor=r).verdict for r in (0.44, 0.46)] == ["fits", "unclear"]


def test_a_rotation_peak_of_a_long_molecule_may_have_its_ends_further_off():
    assert decision(RIGHT._replace(turn=4, rmsd=2.6), is_rough=True).verdict == "fits"


def test_the_weakest_copy_gives_the_verdict():
    assert decision(RIGHT, RIGHT._replace(shift=4), ABSENT).verdict == "unclear"


def test_another_setting_counts_only_where_there_is_evidence():
    assert decision(RIGHT, given=0, is_other_setting=True) == ("misplaced", [Finding.OTHER_SETTING])
    assert decision(ABSENT, given=0, best=30, is_other_setting=True).verdict == "unclear"


def test_in_a_map_the_peak_must_stand_over_that_of_random_orientations():
    verdicts = [decision(RIGHT._replace(tfz=tfz, chance_tfz=10), is_map=True).verdict for tfz in (16, 18)]
    assert verdicts == ["unclear", "fits"]


def test_a_short_unproven_peptide_is_forgiven_unless_it_matters():
    peptide = ABSENT._replace(residues=12)
    assert decision(RIGHT, peptide).verdict == "fits"
    assert decision(RIGHT, peptide, best=900).verdict == "unclear"
    assert decision(*[RIGHT._replace(residues=12)] * 3, peptide).verdict == "unclear"
    assert decision(RIGHT, RIGHT._replace(residues=12, shift=5)).verdict == "misplaced"


def test_other_limits_give_other_verdicts():
    assert decide(Measurements([RIGHT], 800, 800), LIMITS._replace(least_llg=1000)).verdict == "unclear"


COPIES = st.lists(
    st.builds(
        RIGHT._replace,
        residues=st.integers(5, 300),
        llg=st.floats(0, 500),
        tfz=st.floats(5, 30),
        shift=st.floats(0, 2),
        rmsd=st.floats(0, 3),
    ),
    min_size=1,
    max_size=4,
)


@given(COPIES, st.floats(0, 1000), st.floats(0, 300))
def test_nothing_fits_beside_a_clearly_better_structure_and_order_plays_no_part(copies, llg, more):
    verdict = decision(*copies, given=llg, best=llg + more).verdict
    assert verdict != "fits" or more <= 0.05 * llg + 15 + 1e-9
    assert decision(*copies[::-1], given=llg, best=llg + more).verdict == verdict
