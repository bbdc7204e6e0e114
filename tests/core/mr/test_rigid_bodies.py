"""A model's molecules are found from its atoms, whatever its chains are called."""

import gemmi
import numpy as np
import pytest

from convrot.files.models.reading import read_model
from convrot.mr.models.rigid_bodies import rigid_bodies
from convrot.mr.models.search_models import SearchModel
from support.data import shared
from support.decoys import move, truth


def bodies_of(structure):
    return rigid_bodies(SearchModel("model", structure))


def sizes(structure):
    return sorted(len(body.trace) for body in bodies_of(structure))


def dealt(structure, chain_and_number):
    """The same residues in new chains. `chain_and_number` takes a residue's place in the file, and the residue."""
    residues = [residue.clone() for chain in structure[0] for residue in chain]
    new = structure.clone()
    del new[0][:]
    for index, residue in enumerate(residues):
        if (place := chain_and_number(index, residue)) is not None:
            if new[0].find_chain(place[0]) is None:
                new[0].add_chain(gemmi.Chain(place[0]))
            residue.seqid = gemmi.SeqId(place[1], " ")
            new[0][place[0]].add_residue(residue)
    return new


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("solved/3dcy/3dcy.cif", 1),
        ("solved/2h6o/2h6o.pdb", 1),
        ("solved/3dcy/3c7tA.pdb", 1),
        ("beta_blip/beta.pdb", 1),
        ("beta_blip/blip.pdb", 1),
        ("solved/1g1j/1g1j.pdb", 2),
        ("solved/cdk1/1buh.pdb", 2),
        ("solved/cdk1/2b9r.pdb", 2),
        ("solved/1byz/1BYZ.pdb", 4),
        ("solved/gere/refine_gere.pdb", 6),
    ],
)
def test_deposited_models_have_their_molecules_and_lose_no_atom(name, count):
    structure = read_model(shared(name)).structure
    bodies = bodies_of(structure)
    assert len(bodies) == count
    assert sum(body.atoms.count_atom_sites() for body in bodies) == structure[0].count_atom_sites()


@pytest.mark.parametrize(
    "chain_and_number",
    [
        lambda index, residue: ("A", index + 1),
        lambda index, residue: ("ABC"[index // 70], residue.seqid.num + 200 * (index >= 96)),
        lambda index, residue: ("ABCD"[index // 48], index % 48 + 1),
        lambda index, residue: ("AB"[index % 2], index + 1),
    ],
    ids=["one chain", "three chains", "four chains, each from 1", "dealt in turn"],
)
def test_chain_names_do_not_change_the_molecules(chain_and_number):
    dimer = truth("rnase")
    centres = [[body.centre for body in bodies_of(each)] for each in (dimer, dealt(dimer, chain_and_number))]
    assert np.array(centres[1]) == pytest.approx(np.array(centres[0]))


@pytest.mark.parametrize("is_renumbered", [False, True])
def test_a_missing_loop_does_not_split_a_molecule(is_renumbered):
    def without_loops(index, residue):
        if not 38 <= index % 96 < 46:
            return "AB"[index // 96], residue.seqid.num - (8 if is_renumbered and index % 96 > 45 else 0)

    assert sizes(dealt(truth("rnase"), without_loops)) == [88, 88]


@pytest.mark.parametrize("shift", [(0, 0, 0), (0, 4, 0), (0, -4, 0), (-8, -20, -20)])
def test_a_second_protein_whose_numbering_goes_on_is_a_molecule_of_its_own(shift):
    structure = truth("beta_blip")
    for number, residue in enumerate(structure[0]["B"], 321):
        residue.seqid = gemmi.SeqId(number, " ")
    move(structure[0]["B"], shift=shift)
    assert [body.name for body in bodies_of(structure)] == ["chain A", "chain B"]


def test_two_proteins_in_one_chain_are_told_apart_by_their_small_interface():
    one_chain = dealt(truth("beta_blip"), lambda index, _: ("A", index + 1 + 30 * (index >= 263)))
    assert sizes(one_chain) == [165, 263]


def test_two_molecules_on_top_of_each_other_stay_apart():
    structure = truth("rnase")
    structure[0].remove_chain("B")
    second = structure[0]["A"].clone()
    second.name = "B"
    move(second, shift=(1.2, 0.5, 0))
    structure[0].add_chain(second)
    assert [[chain.name for chain in body.atoms] for body in bodies_of(structure)] == [["A"], ["B"]]


def test_a_molecule_is_named_by_its_residues_where_a_chain_holds_two():
    one_chain = dealt(truth("rnase"), lambda index, _: ("A", index + 1))
    assert [body.name for body in bodies_of(one_chain)] == ["chain A/1-96", "chain A/97-192"]
    assert [body.name for body in bodies_of(truth("rnase"))] == ["chain A", "chain B"]


def test_each_haem_goes_with_its_own_globin():
    for body in bodies_of(read_model(shared("models/4hhb_nonstandard_scale.pdb.gz")).structure):
        haems = [chain.name for chain in body.atoms for residue in chain if residue.name == "HEM"]
        assert haems == [body.name[-1]]


def test_a_nucleic_acid_strand_is_a_molecule():
    structure = read_model(shared("models/1pfe.cif.gz")).structure
    structure.remove_ligands_and_waters()
    structure[0].remove_chain("B")
    second = structure[0]["A"].clone()
    move(second, shift=(30, 0, 0))
    for residue in second:
        residue.seqid = gemmi.SeqId(residue.seqid.num + 8, " ")
        structure[0]["A"].add_residue(residue)
    assert [body.name for body in bodies_of(structure)] == ["chain A/1-8", "chain A/9-16"]
