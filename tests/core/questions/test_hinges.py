"""Parts, domains and states: `measure` with hold, domains, states and axis."""

import csv
import json

import gemmi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from convrot import ConvrotError, ConvrotWarning
from support.data import shared
from support.made_shapes import globule, hinged, in_random_frame, random_direction, turned, write_mmcif
from support.oligomers import RESIDUES

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")
CORE, Z = "A/1-29,A/60-121,A/160-214", np.array([0.0, 0, 1])


def shape(name):
    return shared(f"../faults/shapes/{name}.pdb")


def kinase():
    return shared("conformations/4ake.pdb"), shared("conformations/1ake.pdb")


def numbers_of(row):
    return {number for each in row.ranges for number in range(each.first, each.last + 1)}


def seeds(quick, all_of_them):
    return [pytest.param(seed, marks=[] if seed < quick else [pytest.mark.slow]) for seed in range(all_of_them)]


@pytest.fixture
def files(tmp_path):
    """Writes each model, given as its states, each a list of chains."""
    return lambda *models: [write_mmcif(tmp_path / f"{n}.cif", *states) for n, states in enumerate(models)]


@pytest.mark.parametrize(("part", "angle"), [("A/122-159", 52.2), ("A/30-59", 44.8)])
def test_adenylate_kinase_turns_its_lid_and_its_nmp_domain(shell, part, angle):
    opened, closed = kinase()
    assert convrot.measure(f"{opened}:{part}", f"{closed}:{part}", hold=CORE).angle == pytest.approx(angle, abs=0.05)
    assert f"{part} turns by {angle}°" in shell(f"measure {opened}:{part} {closed} --hold {CORE}")[1]


@pytest.mark.parametrize("hold", ["A/1-29,35,60-121", "1-29+35+60-121", "A1-29, A/35, A:60 - 121"])
def test_residues_are_listed_as_people_write_them(hold):
    assert convrot.measure(*kinase(), hold=hold).held.residues == "A/1-29,A/35,A/60-121"


def test_the_domains_of_adenylate_kinase_are_found_and_a_poor_fit_points_there(shell):
    core, lid, nmp = convrot.measure(*kinase(), domains=True)
    assert core.angle == 0 and {10, 90, 200} <= numbers_of(core)
    assert abs(lid.angle - 52.2) < 3 and set(range(122, 160)) <= numbers_of(lid)
    assert abs(nmp.angle - 44.8) < 6 and len(numbers_of(nmp) & set(range(30, 60))) > 20
    rows = list(csv.DictReader(shell("measure --domains --format csv", *kinase())[1].splitlines()))
    assert [row["residues"] for row in rows] == [core.residues, lid.residues, nmp.residues]
    assert "--domains" in shell("measure", *kinase())[2]


@pytest.mark.parametrize(
    "pair",
    [
        ("solved/rnase/1sar.pdb:A", "solved/rnase/1sar.pdb:B"),
        ("solved/rnase/1sar.pdb:A", "solved/rnase/1mgw.pdb:A"),
        ("solved/gere/refine_gere.pdb:A", "solved/gere/refine_gere.pdb:B"),
        ("superposition/moving.pdb:A", "superposition/fixed.pdb:A"),
    ],
)
def test_real_copies_and_homologues_of_one_domain_give_one_row(pair):
    assert len(convrot.measure(*(f"{shared(each[:-2])}{each[-2:]}" for each in pair), domains=True)) == 1


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_made_hinges_of_ten_degrees_or_more_are_found_within_one_and_a_half(files, seed):
    rng = np.random.default_rng(1000 + seed)
    count = 1 + seed % 3
    lengths = [int(rng.integers(150, 300)), *sorted(rng.choice(range(45, 130, 10), count, replace=False))[::-1]]
    angles = rng.permutation([10, *rng.uniform(10, 150, count - 1)])
    models = [[[in_random_frame(each, rng, rng.uniform(0.05, 0.25))]] for each in hinged(lengths, angles, rng)]
    rows = convrot.measure(*files(*models), domains=True)
    np.testing.assert_allclose([row.angle for row in rows], [0, *angles], atol=1.5)
    np.testing.assert_allclose([row.atoms for row in rows], lengths, atol=4)


@pytest.mark.parametrize("seed", seeds(3, 30))
def test_a_rigid_molecule_is_never_split_by_noise_or_a_loose_tail(files, seed):
    rng = np.random.default_rng(2000 + seed)
    start, _ = hinged([int(rng.integers(40, 300)), int(rng.integers(20, 200))], [0], rng)
    end, noise = start.copy(), rng.uniform(0, 0.8)
    if seed % 2:
        end[-15:] += np.cumsum(rng.normal(0, 1.5, (15, 3)), axis=0)
    (row,) = convrot.measure(*files(*([[in_random_frame(each, rng, noise)]] for each in (start, end))), domains=True)
    assert row.angle == 0 and row.atoms > 0.9 * len(start) - 15


def test_a_domain_that_is_inserted_in_another_and_one_that_only_shifts_are_found(files):
    rng = np.random.default_rng(5)
    start, end = hinged([200, 80, 50], [25, 0], rng)
    end[280:] += (0, 4, 3)
    order = np.r_[0:100, 200:280, 100:200, 280:330]
    rows = convrot.measure(*files([[start[order]]], [[in_random_frame(end[order], rng)]]), domains=True)
    assert [row.residues for row in rows] == ["A/1-100,A/181-280", "A/101-180", "A/281-330"]
    assert (rows[1].angle, rows[2].angle, rows[2].screw.slide) == pytest.approx((25, 0, 5), abs=0.01)


def test_the_hinge_is_a_motion_of_the_first_model_whatever_the_second_is_called_or_lacks(files):
    rng = np.random.default_rng(6)
    start, direction = globule(150, rng), random_direction(rng)
    end = np.vstack([start[:100], turned(start[100:], direction, 33, start[99])])
    other = in_random_frame(end, rng)
    other[[3, 4, 5, 60, 120]] = np.nan
    first, second = files([[start]], [[in_random_frame(start, rng), other]])
    found = convrot.measure(f"{first}:A", f"{second}:B", hold="1-100")
    np.testing.assert_allclose(start[100:] @ found.rotation.T + found.shift, end[100:], atol=0.01)
    assert np.linalg.norm(np.cross(found.screw.point - start[99], direction)) < 0.01
    assert (found.atoms, found.held.atoms) == (49, 96)


@pytest.mark.parametrize(("name", "twist"), [("tet_plus10", 10), ("tet_minus15", -15)])
def test_one_half_of_a_tetramer_twists_with_a_sign(shell, name, twist):
    line = f"measure {shape('tet_ref')}:C,D {shape(name)}:C,D --hold A,B --axis z"
    (row,) = json.loads(shell(line, "--format", "json")[1])
    assert (row["twist"], row["tilt"]) == pytest.approx((twist, 0), abs=0.01)
    assert f"twist {twist:+.2f}°" in shell(line)[1]
    assert f"twist {-twist:+.2f}°" in shell(line.replace("--axis z", "--axis -z"))[1]
    assert convrot.measure(shape("tet_ref"), shape(name), hold=["A", "B"], axis="0 0 -1").twist == pytest.approx(
        -twist, abs=0.01
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_twist_and_a_tilt_are_taken_apart_again(files, seed):
    rng = np.random.default_rng(seed)
    start, twist, tilt = globule(40, rng), rng.uniform(-179, 179), rng.uniform(0, 120)
    direction = (start[30] - start[2]) / np.linalg.norm(start[30] - start[2])
    across = np.cross(direction, random_direction(rng))
    end = turned(turned(start, direction, twist, 0), across / np.linalg.norm(across), tilt, 0)
    found = convrot.measure(*files([[start]], [[end]]), axis=("A/3/CA", "A/31/CA"))
    assert (found.twist, found.tilt) == pytest.approx((twist, tilt), abs=0.05)


def test_a_trajectory_gives_a_row_for_each_state_and_otherwise_says_which_was_used(shell):
    reference, trajectory = f"{shape('traj_ref')}:A/151-290", f"{shape('traj')}:A/151-290"
    for pair in ((reference, trajectory), (trajectory, reference)):
        rows = convrot.measure(*pair, states=True)
        np.testing.assert_allclose(
            [(row.state, row.angle) for row in rows], [(n + 1, 5 * n) for n in range(5)], atol=0.01
        )
    assert "traj.pdb has 5 states, and state 1 was used" in shell("measure", reference, trajectory)[2]
    plain = np.loadtxt(shell("measure --states --format plain", reference, trajectory)[1].splitlines())
    np.testing.assert_allclose(plain[:, -2:], [(5 * n, n + 1) for n in range(5)], atol=0.01)


def test_the_axis_follows_the_held_part_through_a_trajectory_that_tumbles(files):
    rng = np.random.default_rng(7)
    start, twists = globule(120, rng), [5, -12, 40]
    states = [np.vstack([start[:70], turned(start[70:], Z, -twist, 0)]) for twist in twists]
    states[1:] = [in_random_frame(each, rng) for each in states[1:]]
    states[2][[10, 100]] = np.nan
    with pytest.warns(ConvrotWarning, match="some states lack atoms"):
        rows = convrot.measure(*files([[each] for each in states], [[start]]), hold="A/1-70", states=True, axis="z")
    np.testing.assert_allclose([(row.twist, row.tilt) for row in rows], [(each, 0) for each in twists], atol=0.02)


def test_like_chains_that_are_named_the_other_way_round_are_pointed_out(shell, files):
    chain = globule(60, np.random.default_rng(8)) + np.array([15, 0, 0])
    dimer = np.array([chain, turned(chain, Z, 180, 0)])
    swung = [turned(each, Z, 10, 0) for each in dimer]
    first, same, swapped = files([dimer], [swung], [swung[::-1]])
    _, out, err = shell("measure", first, swapped)
    assert "angle 170.00°" in out and "other pairing of like chains, A on B, B on A, turns less: by 10.0°" in err
    assert "angle 10.00°" in shell(f"measure {first}:A,B {swapped}:B,A")[1]
    assert shell("measure", first, same)[2] == shell(f"measure {first}:A,B {first}:B,A")[2] == ""


def test_hundreds_of_like_chains_pair_by_name(files):
    rng = np.random.default_rng(9)
    chains = np.array([in_random_frame(globule(8, rng), rng) for _ in range(200)])
    turn = Rotation.random(random_state=rng).as_matrix()
    found = convrot.measure(*files([chains], [chains @ turn.T]))
    np.testing.assert_allclose(found.rotation, turn, atol=1e-4)
    assert found.atoms == 1600


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hold": "B"}, "has no chain B"),
        ({"hold": "A/300-400"}, "has no atoms in A/300-400"),
        ({"hold": "A/1-2"}, "a superposition needs 3"),
        ({"hold": "A"}, "leaves nothing to measure"),
        ({"hold": "the core"}, "is no part of a model"),
        ({"axis": "0 0 0"}, "has no direction"),
        ({"states": True}, "has 2 states and 1.cif has 3"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_its_cause(files, options, cause):
    chain = globule(30, np.random.default_rng(0))
    with pytest.raises(ConvrotError, match=cause):
        convrot.measure(*files([[chain]] * 2, [[chain]] * 3), **options)


def edited_copy(path, change):
    """The model as a PDB file, after `change` has been called with each chain and residue."""
    structure = gemmi.read_structure(path)
    for chain in structure[0]:
        for residue in chain:
            change(chain, residue)
    for chain in structure[0]:
        chain.name = chain.name if chain[0].segment == "" else ""
    structure.write_pdb(f"{path}.pdb")
    return f"{path}.pdb"


@pytest.mark.parametrize("missing", [range(70, 75), range(70, 90)])
@pytest.mark.parametrize("name", ["ALA", "UNK"])
def test_a_model_without_a_sequence_is_paired_by_its_numbers_across_gaps(files, missing, name):
    start = globule(100, np.random.default_rng(7))
    end = turned(start, Z, 40, 0)
    start[list(missing)], end[20:25] = np.nan, np.nan
    first, second = files([[start]], [[end]])
    found = convrot.measure(edited_copy(first, lambda _, residue: setattr(residue, "name", name)), second)
    assert (found.angle, found.rmsd) == pytest.approx((40, 0), abs=0.01)


def test_molecules_that_only_their_segments_tell_apart_are_all_measured(files):
    one = globule(60, np.random.default_rng(8))
    other = turned(one, Z, 180, np.array([20, 0, 0]))
    first, second = files([[one, other]], [[one, turned(other, Z, 12, other.mean(axis=0))]])
    as_simulated = edited_copy(first, lambda chain, residue: setattr(residue, "segment", f"PRO{chain.name}"))
    assert [row.angle for row in convrot.measure(as_simulated, second, domains=True)] == pytest.approx(
        [0, 12], abs=0.01
    )


def test_parts_with_the_same_numbers_in_models_that_are_numbered_differently_get_a_note(files):
    first, second = files(*([[each]] for each in hinged([120, 80], [25], np.random.default_rng(9))))
    renumbered = edited_copy(second, lambda _, residue: setattr(residue.seqid, "num", residue.seqid.num + 100))
    with pytest.warns(ConvrotWarning, match="from 221 to 300"):
        convrot.measure(f"{first}:A/121-200", f"{renumbered}:A/121-200", hold="A/1-120")
    assert convrot.measure(f"{first}:A/121-200", renumbered, hold="A/1-120").angle == pytest.approx(25, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_domain_gets_the_partners_in_a_homologue_that_its_whole_chain_does(files, seed):
    rng = np.random.default_rng(seed)
    start, end = hinged([180, 35], [25], rng)
    order = np.r_[0:100, 180:215, 100:180]
    first, second = files([[start[order]]], [[in_random_frame(end[order], rng)]])

    def mutate(_, residue):
        residue.seqid.num += 7
        residue.name = str(rng.choice(RESIDUES)) if rng.random() < 0.6 else residue.name

    homologue = gemmi.read_structure(edited_copy(second, mutate))
    del homologue[0][0][15:19]
    homologue.write_pdb(f"{second}.pdb")
    named, left_over = (
        convrot.measure(each, f"{second}.pdb", hold="A/1-100,A/136-215") for each in (f"{first}:A/101-135", first)
    )
    np.testing.assert_allclose(named.end, left_over.end)
