"""Verdicts on crystals whose truth is known because the tests make them."""

import csv
import io
import json
from fractions import Fraction

import gemmi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from support.data import pdb_coordinates, rmsd
from support.made_crystals import MadeCrystal, degrees_from_a_mate, made_chain, pdb_text, peak_list
from support.simulation import boxed_map
from support.speed import slow_but_every

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

CELLS = {
    "P 1": (32, 35, 37, 80, 95, 105),
    "P 1 21 1": (38, 42, 45, 90, 104, 90),
    "I 1 2 1": (55, 44, 66, 90, 98, 90),
    "P 2 21 21": (45, 55, 62, 90, 90, 90),
    "R 3:R": (52, 52, 52, 80, 80, 80),
    "P 43 21 2": (66, 66, 80, 90, 90, 90),
    "P 61": (64, 64, 70, 90, 90, 120),
}
TRIGONAL = (78, 78, 96, 90, 90, 120)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Two different chains in P 32 2 1."""
    return MadeCrystal(tmp_path_factory.mktemp("pair"), TRIGONAL, "P 32 2 1", (1, 2))


def right(crystal, n):
    return n, crystal.angles(n), crystal.frac(n)


def shift_of(record):
    return np.array([record[f"shift_{axis}"] for axis in "xyz"])


@pytest.mark.parametrize("group", slow_but_every(4, CELLS))
def test_the_true_rotation_is_the_one_that_fits_and_refines_to_the_truth(tmp_path, group):
    crystal = MadeCrystal(tmp_path, CELLS[group], group)
    peaks = peak_list(tmp_path / "peaks.txt", crystal.angles(off=3), wrong=6)
    best, *rest = convrot.place(peaks, crystal.models, "ccp4", data=crystal.data)
    assert (best["solution"], best["verdict"]) == (1, "fits") and best["supported"] > 0.8
    assert [best[name] for name in ("alpha", "beta", "gamma")] == pytest.approx(crystal.angles(off=3), abs=0.01)
    assert {each["verdict"] for each in rest} == {"unclear"} and np.median([each["supported"] for each in rest]) < 0.25
    (refined,) = convrot.place(crystal.angles(off=3), crystal.models, "ccp4", data=crystal.data, refine=True)
    assert degrees_from_a_mate(refined, crystal.rotations[0], CELLS[group], group) < 0.7
    assert refined["turned"] == pytest.approx(3, abs=0.7) and refined["score"] > best["score"]


def test_the_score_is_the_correlation_of_gemmis_amplitudes(pair):
    (record,) = convrot.place(pair.solution(right(pair, 0), right(pair, 1)), pair.models, data=pair.data)
    calculated, observed = pair.factors(), gemmi.read_mtz_file(str(pair.data)).column_with_label("FP").array
    d = calculated.make_d_array()
    order = np.argsort(-d)[np.count_nonzero(d > 15) : np.count_nonzero(d >= 4)]
    by_shell = [
        np.concatenate([part / np.sqrt(np.mean(part**2)) for part in np.array_split(each[order], 20)])
        for each in (observed, np.abs(calculated.value_array))
    ]
    assert record["score"] == pytest.approx(np.corrcoef(*by_shell)[0, 1], abs=0.01)
    assert (record["verdict"], record["LLG"], record["TFZ"]) == ("fits", 123, 9.5)
    np.testing.assert_allclose(shift_of(record), pair.shifts[1], atol=0.01)


def other_indexing(crystal, n):
    """A half turn about z."""
    return n, crystal.angles(n) + np.array([180, 0, 0]), crystal.frac(n) * (-1, -1, 1)


@pytest.mark.parametrize(
    ("copies", "group", "words"),
    slow_but_every(
        5,
        [
            (lambda c: [right(c, 0), (1, c.angles(1), c.frac(1) + 0.2)], None, "chain2 is right"),
            (lambda c: [right(c, 0), (1, c.angles(1), c.frac(1) + np.array([0, 0, 0.5]))], None, "another place"),
            (lambda c: [right(c, 0), right(c, 1)], "P 31 2 1", "space group P 32 2 1"),
            (lambda c: [other_indexing(c, 0), other_indexing(c, 1)], None, "another indexing"),
            (lambda c: [other_indexing(c, 0), other_indexing(c, 1)], "P 3 2 1", "P 32 2 1 and in another indexing"),
        ],
    ),
)
def test_a_misplaced_solution_is_told_why_and_refinement_mends_it(pair, copies, group, words):
    path = pair.solution(*copies(pair), group=group)
    (given,), (mended,) = (convrot.place(path, pair.models, data=pair.data, refine=each) for each in (False, True))
    assert given["verdict"] == "misplaced" and words in given["advice"] and given["moved"] is None
    np.testing.assert_allclose(shift_of(given), pair.frame @ copies(pair)[1][2], atol=0.01)
    assert (mended["verdict"], mended["spacegroup"]) == ("fits", "P 32 2 1") and mended["score"] > 0.75


def test_a_solution_has_its_weakest_copys_verdict(pair):
    (record,) = convrot.place(
        pair.solution(right(pair, 0), (1, pair.angles(1, off=70), pair.frac(1))), pair.models, data=pair.data
    )
    assert record["verdict"] == "unclear" and record["advice"].startswith("chain1 fits; no evidence for chain2")
    assert 0.3 < record["supported"] < 0.65


@pytest.mark.slow
def test_a_data_file_with_the_wrong_screw_axes_is_found_out_from_a_bare_rotation(pair):
    data = pair.write_data("p321.mtz", "P 3 2 1")
    (record,) = convrot.place(pair.angles(off=2), pair.models[0], "ccp4", data=data)
    assert record["verdict"] == "misplaced" and "P 32 2 1" in record["advice"]
    assert convrot.identify(pair.angles(), model=pair.models[0], data=data)[0].names[0] == "ccp4"


@pytest.mark.parametrize("source", ["data", "map"])
def test_a_fixed_part_ties_the_origin_and_is_written_too(shell, pair, tmp_path, source):
    (tmp_path / "fixed.pdb").write_text(pdb_text(pair.placed[0]))
    line = (
        f"place --from ccp4 --model {pair.models[1]} --{source} {pair.data} --fixed {tmp_path / 'fixed.pdb'} --refine"
    )
    status, out, _ = shell(f"{line} -o {tmp_path / 'both.pdb'} --format json", *pair.angles(1, off=3))
    assert status == 0 and json.loads(out)[0]["verdict"] == "fits"
    text = (tmp_path / "both.pdb").read_text()
    assert rmsd(pdb_coordinates(text, "A"), pair.placed[0].reshape(-1, 3)) < 0.01
    apart = (pdb_coordinates(text, "B") - pair.placed[1].reshape(-1, 3)) @ np.linalg.inv(pair.frame).T
    assert rmsd((apart - np.rint(apart)) @ pair.frame.T, 0) < 0.3


@pytest.mark.parametrize("source", ["data", "map"])
def test_a_copy_on_top_of_the_fixed_part_clashes_and_does_not_fit(pair, tmp_path, source):
    (tmp_path / "fixed.pdb").write_text(pdb_text(pair.placed[0]))
    options = {source: pair.data, "fixed": tmp_path / "fixed.pdb"}
    (given,) = convrot.place(pair.solution(right(pair, 0)), pair.models[0], **options)
    (searched,) = convrot.place(pair.angles(), pair.models[0], "ccp4", **options)
    assert given["clashes"] >= 90 and (given["verdict"], searched["verdict"]) == ("unclear", "unclear")


@pytest.mark.slow
def test_nothing_fits_beside_a_fixed_part_in_the_wrong_space_group(pair, tmp_path):
    (tmp_path / "fixed.pdb").write_text(pdb_text(pair.placed[0]))
    with pytest.warns(convrot.ConvrotWarning, match="fixed part is misplaced"):
        (record,) = convrot.place(
            pair.angles(1), pair.models[1], "ccp4", data=pair.data, fixed=tmp_path / "fixed.pdb", spacegroup="P 31 2 1"
        )
    assert record["verdict"] != "fits"


@pytest.mark.slow
def test_a_model_is_checked_as_it_lies_chain_by_chain(pair, tmp_path):
    turned = (pair.placed[1] - pair.placed[1].mean(axis=(0, 1)))[..., [1, 2, 0]] + pair.placed[1].mean(axis=(0, 1))
    for second, verdict in ((pair.placed[1], "fits"), (turned, "unclear")):
        (tmp_path / "m.pdb").write_text(pdb_text(pair.placed[0], second))
        (record,) = convrot.place(model=tmp_path / "m.pdb", data=pair.data)
        assert (record["verdict"], record["copies"]) == (verdict, 2)
    assert "no evidence for chain B" in record["advice"]


def test_on_another_origin_a_solution_fits_the_amplitudes_and_is_misplaced_in_the_map(pair):
    path = pair.solution((0, pair.angles(), pair.frac() + np.array([0, 0, 0.5])))
    assert convrot.place(path, pair.models[0], data=pair.data)[0]["verdict"] == "fits"
    (record,) = convrot.place(path, pair.models[0], map=pair.data)
    assert record["verdict"] == "misplaced" and "another origin than the map's (0 0 1/2)" in record["advice"]
    assert convrot.place(path, pair.models[0], map=pair.data, refine=True)[0]["score"] > 0.7


@pytest.mark.slow
def test_strong_anisotropy_neither_hides_the_truth_nor_lifts_the_rest(tmp_path):
    crystal = MadeCrystal(tmp_path, CELLS["P 2 21 21"], "P 2 21 21")
    data = crystal.write_data("flat.mtz", change=lambda hkl, f: f * np.exp(-150 * (hkl[:, 2] / 62) ** 2 / 4))
    peaks = peak_list(tmp_path / "peaks.txt", crystal.angles(off=3), wrong=10)
    even, uneven = (convrot.place(peaks, crystal.models, "ccp4", data=each) for each in (crystal.data, data))
    assert [each["verdict"] for each in uneven] == ["fits"] + ["unclear"] * 10
    assert uneven[0]["peak"] > 0.9 * even[0]["peak"]


@pytest.mark.slow
@pytest.mark.parametrize("beside", [(0.5, 0.5, 0.02), (0.43, 0.12, 0.5)])
def test_translational_ncs_does_not_make_any_two_parallel_copies_fit(tmp_path, beside):
    crystal = MadeCrystal(tmp_path, (58, 60, 54, 90, 104, 90), "P 1 21 1", (1, 1), beside=np.array(beside))
    with pytest.warns(convrot.ConvrotWarning, match="translational NCS"):
        (record,) = convrot.place(
            crystal.solution(right(crystal, 0), right(crystal, 1)), crystal.models[0], data=crystal.data
        )
    assert record["verdict"] == "fits"
    _, own_angles, own_frac = right(crystal, 0)
    wrong_side = crystal.solution(right(crystal, 0), (0, own_angles, np.subtract(own_frac, beside)))
    is_own_inverse = abs(2 * beside[0] - 1) < 0.01
    assert is_own_inverse or convrot.place(wrong_side, crystal.models[0], data=crystal.data)[0]["verdict"] != "fits"
    centre = crystal.chains[0].mean(axis=(0, 1))
    for angles in ((10, 20, 30), (200, 100, 50), (80, 140, 300)):
        frac = np.linalg.solve(
            crystal.frame, crystal.placed[0].mean(axis=(0, 1)) - convrot.to_matrix(angles, "ccp4") @ centre
        )
        path = crystal.solution((0, angles, frac), (0, angles, frac + beside))
        assert convrot.place(path, crystal.models[0], data=crystal.data)[0]["verdict"] == "unclear"


@pytest.mark.parametrize("scale", [1, 0.01])
def test_plddt_is_recognised_and_converted_and_real_b_values_are_not(shell, pair, tmp_path, scale):
    chain = pair.chains[0].copy()
    depth = np.linalg.norm(chain[:, 0] - chain.mean(axis=(0, 1)), axis=1)
    unsure = depth > np.quantile(depth, 0.85)
    chain[unsure] += np.random.default_rng(0).normal(0, 3, (unsure.sum(), 1, 3))
    for name, b_values in (("plddt", np.where(unsure, 40, 98 - depth / 2) * scale), ("b", 55 + 2.5 * depth)):
        (tmp_path / f"{name}.pdb").write_text(pdb_text(chain, b_values=b_values))
        _, out, notes = shell(
            f"place --from ccp4 --model {tmp_path / name}.pdb --data {pair.data} --format json", *pair.angles()
        )
        assert ("pLDDT" in notes) == (name == "plddt") and json.loads(out)[0]["verdict"] == "fits"


def test_an_ensemble_scores_better_than_any_of_its_models(pair, tmp_path):
    rng = np.random.default_rng(3)
    members = [pdb_text(pair.chains[0] + rng.normal(0, 1.0, (90, 1, 3))) for _ in range(4)]
    (tmp_path / "all.pdb").write_text("".join(f"MODEL {n:8d}\n{text}ENDMDL\n" for n, text in enumerate(members, 1)))
    (tmp_path / "one.pdb").write_text(members[0])
    one, together = (
        convrot.place(pair.angles(), tmp_path / name, "ccp4", frac=pair.frac(), data=pair.data)[0]["score"]
        for name in ("one.pdb", "all.pdb")
    )
    assert together > one + 0.08
    (tmp_path / "apart.pdb").write_text(
        f"MODEL {1:8}\n{members[0]}ENDMDL\nMODEL {2:8}\n{pdb_text(pair.chains[0] + 30)}ENDMDL\n"
    )
    with pytest.raises(convrot.ConvrotError, match="do not lie on each other"):
        convrot.place(pair.angles(), tmp_path / "apart.pdb", "ccp4", data=pair.data)


def test_structure_factor_mmcif_reads_as_its_mtz_does(pair, tmp_path):
    (tmp_path / "made-sf.cif").write_text(gemmi.MtzToCif().write_cif_to_string(gemmi.read_mtz_file(str(pair.data))))
    path = pair.solution(right(pair, 0))
    scores = [
        convrot.place(path, pair.models[0], data=each)[0]["score"] for each in (pair.data, tmp_path / "made-sf.cif")
    ]
    assert scores[0] == pytest.approx(scores[1], abs=0.002)
    (tmp_path / "model.cif").write_text("data_x\n_cell.length_a 10\n")
    with pytest.raises(convrot.ConvrotError, match="no merged reflections"):
        convrot.place(path, pair.models[0], data=tmp_path / "model.cif")


def test_a_cryo_em_box_does_not_repeat(tmp_path):
    (tmp_path / "m.pdb").write_text(pdb_text(made_chain(1)))
    path, atoms = boxed_map(tmp_path, tmp_path / "m.pdb", shape=(36, 36, 36))
    for shifts, verdict, words in (
        ([0], "fits", "support"),
        ([54], "misplaced", "outside the map"),
        ([0, 0], "unclear", "on top"),
    ):
        (tmp_path / "lying.pdb").write_text(
            pdb_text(*((atoms + np.array([x, 0, 0])).reshape(-1, 5, 3) for x in shifts))
        )
        (record,) = convrot.place(model=tmp_path / "lying.pdb", map=path)
        assert record["verdict"] == verdict and words in record["advice"]
        assert (record["score"] > 0.8) == (shifts != [54]) and (record["clashes"] >= 90) == (len(shifts) == 2)
    found = convrot.place(
        peak_list(tmp_path / "peaks.txt", (31, 42, 50), wrong=10), tmp_path / "m.pdb", "ccp4", map=path
    )
    assert [each["verdict"] for each in found] == ["fits"] + ["unclear"] * 10


@pytest.mark.slow
def test_the_table_fits_100_columns_and_new_fields_follow_the_old(shell, pair):
    line = f"place {pair.solution(right(pair, 0), right(pair, 1))} --data {pair.data} --refine --model"
    _, table, _ = shell(line, *pair.models)
    assert max(map(len, table.splitlines())) <= 100 and "chain1: " in table and "chain2: " in table
    assert table.splitlines()[1].split()[:7] == ["solution", "verdict", "score", "supported", "clashes", "LLG", "TFZ"]
    (row,) = csv.DictReader(io.StringIO(shell(line, *pair.models, "--format", "csv")[1]))
    assert list(row)[12:16] == ["spacegroup", "verdict", "advice", "supported"]


@pytest.mark.slow
def test_only_the_ten_best_and_the_chosen_get_their_support(shell, pair, tmp_path):
    line = f"place {peak_list(tmp_path / 'p.txt', None, 13)} --from ccp4 --model {pair.models[0]} --data {pair.data}"
    rows = json.loads(shell(f"{line} --format json")[1])
    assert [row["supported"] is not None for row in rows] == [True] * 10 + [False] * 3
    _, out, notes = shell(f"{line} --format json --solution {rows[-1]['solution']} -o {tmp_path / 'x.pdb'}")
    assert json.loads(out)[-1]["supported"] is not None and "although it is unclear" in notes


@pytest.mark.parametrize(
    ("group", "operator", "origin"),
    [
        ("P 1", "x+1,y,z", (0.31, 0.7, 0.12)),
        ("P 1 21 1", "-x,y+1/2,-z", (0.5, 0.237, 0)),
        ("I 1 2 1", "-x+1/2,y+1/2,-z+1/2", (0.5, 0.6, 0)),
        ("P 2 21 21", "x,-y,-z+2", (0.5, 0, 0.5)),
        ("R 3:R", "z,x,y", (0.48, 0.48, 0.48)),
        ("P 43 21 2", "y,x,-z", (0.5, 0.5, 0.5)),
        ("P 61", "-y,x-y,z+1/3", (0, 0, 0.77)),
    ],
)
def test_compare_knows_one_crystal_under_any_operator_and_origin(tmp_path, group, operator, origin):
    crystal = MadeCrystal(tmp_path, CELLS[group], group)
    op = gemmi.Op(operator)
    s, t = np.array(op.rot) / op.DEN, np.array(op.tran) / op.DEN
    mate = convrot.from_matrix(crystal.frame @ s @ np.linalg.inv(crystal.frame) @ crystal.rotations[0], "ccp4")
    same = crystal.solution((0, mate, s @ crystal.frac() + t + origin), name="same.sol")
    other = crystal.solution(
        (0, crystal.angles(off=40 * (group == "P 1")), crystal.frac() + np.array([0.2, 0.3, 0.1])), name="other.sol"
    )
    found = convrot.compare(crystal.solution(right(crystal, 0)), same, other, cell=CELLS[group], model=crystal.models)
    assert found.clusters.tolist() == [1, 1, 2] and found.distances[0] < 0.01 and found.distances[2] > 3
    named = gemmi.Op(found.operators[0])
    shift = [float(Fraction(word)) for word in found.origins[0].split()]
    arrives = np.array(named.apply_to_xyz(crystal.frac().tolist())) + shift - (s @ crystal.frac() + t + origin)
    np.testing.assert_allclose(arrives, np.rint(arrives), atol=2e-3)


def test_compare_needs_one_origin_for_all_copies_in_any_order(pair):
    up = np.array([0, 0, 0.5])
    files = [
        pair.solution(right(pair, 0), right(pair, 1), name="a.sol"),
        pair.solution((1, pair.angles(1), pair.frac(1) + up), (0, pair.angles(0), pair.frac(0) + up + 1), name="b.sol"),
        pair.solution(right(pair, 0), (1, pair.angles(1), pair.frac(1) + up), name="c.sol"),
    ]
    found = convrot.compare(*files, cell=TRIGONAL, model=pair.models)
    assert found.clusters.tolist() == [1, 1, 1, 1, 2, 2] and found.nearest[:2].tolist() == [3, 2]
    with pytest.warns(convrot.ConvrotWarning, match="shifts are ignored"):
        assert len(set(convrot.compare(*files, cell=TRIGONAL).clusters)) == 2


def test_a_half_right_model_is_said_to_be_so(pair, tmp_path):
    end, second = pair.placed[0][-1, 0], pair.placed[1] - pair.placed[1][0, 0]
    outward = end - pair.placed[0].mean(axis=(0, 1))
    away = Rotation.align_vectors([outward], [second.mean(axis=(0, 1))])[0].as_matrix()
    turned = second @ away.T + end + 3.8 * outward / np.linalg.norm(outward)  # bonded to the first: one molecule
    (tmp_path / "domains.pdb").write_text(pdb_text(np.vstack([pair.placed[0], turned[:70]])))
    (record,) = convrot.place(model=tmp_path / "domains.pdb", data=pair.data)
    assert 0.4 < record["supported"] < 0.65 and "a third or more" in record["advice"]


def test_a_perfect_twin_is_not_called_misindexed(tmp_path):
    crystal = MadeCrystal(tmp_path, CELLS["P 61"], "P 61")

    def twinned(hkl, amplitudes):
        asu, operations = gemmi.ReciprocalAsu(crystal.group), crystal.group.operations()
        rows = {tuple(each): n for n, each in enumerate(hkl.tolist())}
        mates = [rows.get(tuple(asu.to_asu([k, h, -n], operations)[0]), 0) for h, k, n in hkl.tolist()]
        return np.hypot(amplitudes, amplitudes[mates])

    data = crystal.write_data("twin.mtz", change=twinned)
    found = convrot.place(peak_list(tmp_path / "p.txt", crystal.angles(off=2), 6), crystal.models, "ccp4", data=data)
    assert [each["verdict"] for each in found] == ["fits"] + ["unclear"] * 6
