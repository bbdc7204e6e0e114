"""Three rules that hold for any right judge, on seeded made crystals of two molecules, right and wrong."""

import json
from functools import cache

import gemmi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import convrot
from convrot.errors import collected_notes
from support.data import pdb_coordinates, rmsd
from support.made_crystals import MadeCrystal, made_chain, pdb_text

CRYSTALS = {  # the cell, the seeds of its two chains, and an allowed origin
    "P 1": ((42, 45, 47, 80, 95, 105), (1, 2), (0.13, 0.71, 0.4)),
    "P 1 21 1": ((50, 52, 56, 90, 104, 90), (1, 1), (0.5, 0.37, 0)),
    "C 1 2 1": ((84, 56, 62, 90, 110, 90), (1, 2), (0, 0.21, 0.5)),
    "P 21 21 21": ((58, 66, 74, 90, 90, 90), (2, 2), (0.5, 0, 0.5)),
    "P 31": ((64, 64, 66, 90, 90, 120), (1, 2), (1 / 3, 2 / 3, 0.29)),
}
FAULTS = ("none", "one shifted", "both shifted", "one turned")
CASES = [
    ("P 1", "one shifted"),
    pytest.param("P 1 21 1", "both shifted", marks=pytest.mark.slow),
    pytest.param("C 1 2 1", "one turned", marks=pytest.mark.slow),
    pytest.param("P 21 21 21", "one shifted", marks=pytest.mark.slow),
    pytest.param("P 31", "none", marks=pytest.mark.slow),
]


@pytest.fixture(scope="module")
def crystal_in(tmp_path_factory):
    @cache
    def made(group):
        cell, chains, _ = CRYSTALS[group]
        return MadeCrystal(tmp_path_factory.mktemp("crystal"), cell, group, chains)

    return made


def generator(group, fault):
    return np.random.default_rng([list(CRYSTALS).index(group), FAULTS.index(fault)])


def with_fault(crystal, fault, rng):
    """The two chains, each (residues, 5, 3). A shift lies across the polar axis, if there is one."""
    first, second = crystal.placed
    edge = crystal.frame[:, 0] / np.linalg.norm(crystal.frame[:, 0])
    shift = edge * rng.uniform(4, 9)
    if fault == "one turned":
        centre = second.mean(axis=(0, 1))
        return first, (second - centre) @ Rotation.random(random_state=rng).as_matrix().T + centre
    return first + (shift if fault == "both shifted" else 0), second + (0 if fault == "none" else shift)


def checked(crystal, text, **options):
    path = crystal.folder / "given.pdb"
    path.write_text(text)
    with collected_notes():
        return convrot.place(model=path, data=crystal.data, **options)[0]


def moved_by_symmetry(crystal, chain, rng):
    operators = list(crystal.group.operations())
    operator = operators[rng.integers(len(operators) > 1, len(operators))]
    rotation = crystal.frame @ operator.rot @ np.linalg.inv(crystal.frame) / gemmi.Op.DEN
    return chain @ rotation.T + crystal.frame @ (np.array(operator.tran) / gemmi.Op.DEN + rng.integers(-1, 2, 3))


@pytest.mark.parametrize(("group", "fault"), CASES)
def test_a_verdict_depends_only_on_the_crystal_that_the_atoms_make(crystal_in, group, fault):
    crystal, rng = crystal_in(group), generator(group, fault)
    first, second = with_fault(crystal, fault, rng)
    origin, cut = crystal.frame @ CRYSTALS[group][2], rng.integers(20, 70)
    usual = checked(crystal, pdb_text(first, second))
    assert (usual["verdict"] == "fits") == (fault == "none")
    same_crystal = {
        "as one chain": pdb_text(np.vstack([first, second])),
        "cut into other chains": pdb_text(first[:cut], np.vstack([first[cut:], second])),
        "in reverse order": "".join(reversed(pdb_text(first, second).splitlines(keepends=True))),
        "on a mate and another origin": pdb_text(first + origin, moved_by_symmetry(crystal, second, rng) + origin),
    }
    for how, text in same_crystal.items():
        record = checked(crystal, text)
        assert record["verdict"] == usual["verdict"], how
        assert record["r_factor"] == pytest.approx(usual["r_factor"], abs=0.01), how


@pytest.mark.parametrize(("group", "fault"), CASES)
def test_what_refinement_writes_as_a_fit_fits_again_and_stays(shell, crystal_in, tmp_path, group, fault):
    crystal = crystal_in(group)
    paths = [tmp_path / f"{name}.pdb" for name in ("given", "once", "twice")]
    paths[0].write_text(pdb_text(*with_fault(crystal, fault, generator(group, fault))))

    def refined(given, written):
        return json.loads(
            shell("place --refine --format json --data", crystal.data, "--model", given, "-o", written)[1]
        )[0]

    once = refined(*paths[:2])
    assert once["verdict"] == "fits" or fault == "one turned"
    if once["verdict"] == "fits":
        twice = refined(*paths[1:])
        assert checked(crystal, paths[1].read_text())["verdict"] == twice["verdict"] == "fits"
        assert twice["spacegroup"] == once["spacegroup"] == group
        assert rmsd(*(pdb_coordinates(path.read_text()) for path in paths[1:])) < 0.1


@pytest.mark.parametrize(("group", "fault"), CASES)
def test_nothing_fits_that_is_clearly_less_likely_than_the_truth(crystal_in, group, fault):
    crystal = crystal_in(group)
    best = checked(crystal, pdb_text(*crystal.placed), refine=True)["convrot_llg"]
    text = pdb_text(*with_fault(crystal, fault, generator(group, fault)))
    for refine in (False, True):
        record = checked(crystal, text, refine=refine)
        assert (record["verdict"] == "fits") == (record["convrot_llg"] > 0.9 * best)


@pytest.mark.slow
@pytest.mark.parametrize("beside", [(0.5, 0.03, 0.5), (0.41, 0.3, 0.22)])
def test_a_search_finds_both_copies_of_translational_ncs_and_no_stranger(tmp_path, beside):
    crystal = MadeCrystal(tmp_path, (58, 60, 54, 90, 104, 90), "P 1 21 1", (1, 1), beside=np.array(beside))
    true = checked(crystal, pdb_text(*crystal.placed), refine=True)
    (tmp_path / "stranger.pdb").write_text(pdb_text(made_chain(7)))
    with collected_notes() as notes:
        own, stranger = (
            convrot.place(model=model, data=crystal.data, search=True, copies=2)
            for model in (crystal.models[0], tmp_path / "stranger.pdb")
        )
    assert any("translational NCS" in each for each in notes)
    assert (own[0]["verdict"], own[0]["copies"]) == ("fits", 2)
    assert all(each["r_factor"] < true["r_factor"] + 0.03 for each in own if each["verdict"] == "fits")
    assert {each["verdict"] for each in stranger} == {"unclear"}
