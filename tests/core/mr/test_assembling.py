"""What is written for a solution: chain names, the order of residues, and the records that refinement reads."""

import gemmi
import numpy as np
import pytest

from convrot.files.models.reading import read_model
from convrot.files.models.writing import structure_text
from convrot.motion import Motion
from convrot.mr.models.search_models import Copy, SearchModel, assembled, chain_names
from support.oracle import ccp4
from support.solved import solved

STILL, MOVED = Motion.identity(), Motion(ccp4(30, 40, 50), np.array([7.0, 8, 9]))


def model_of(name):
    return SearchModel("model", read_model(solved(name)).structure)


def part_of(model, is_kept):
    atoms = model.atoms.clone()
    for chain in atoms:
        for index in reversed(range(len(chain))):
            if not is_kept(chain.name, chain[index].seqid.num):
                del chain[index]
    return model.part("part", atoms)


def written(copies, folder, suffix=".pdb", crystal=None):
    cell, group, _ = crystal or copies[0].model.crystal
    path = folder / f"out{suffix}"
    path.write_text(structure_text(assembled(copies, cell, group), path.name, suffix == ".cif"))
    structure = gemmi.read_structure(str(path), merge_chain_parts=False)
    structure.setup_entities()
    return structure


def links(structure):
    return sorted(
        (str(each.partner1), str(each.partner2), each.asu == gemmi.Asu.Different) for each in structure.connections
    )


def cis_peptides(structure):
    return sorted((each.partner_c.chain_name, each.partner_c.res_id.seqid.num) for each in structure.cispeps)


def sequences(structure):
    polymers = {chain.name: chain.get_polymer() for chain in structure[0] if len(chain.get_polymer())}
    return {name: structure.get_entity_of(polymer).full_sequence for name, polymer in polymers.items()}


def residues(model):
    return [(chain.name, residue.seqid.num, residue.name) for chain in model for residue in chain]


@pytest.mark.parametrize("suffix", [".pdb", ".cif"])
@pytest.mark.parametrize("name", ["2uui/2UUI.pdb", "1g1j/1g1j.pdb", "rnase/1sar.pdb", "3dcy/3dcy.cif"])
def test_a_model_as_it_lies_keeps_its_records(name, suffix, tmp_path):
    given, found = gemmi.read_structure(str(solved(name))), written([Copy(model_of(name), STILL)], tmp_path, suffix)
    given.setup_entities()
    assert links(given) and all(sequences(given).values())
    for records in (links, cis_peptides, sequences):
        assert records(found) == records(given)


@pytest.mark.parametrize("suffix", [".pdb", ".cif"])
def test_every_copy_has_its_records_under_its_new_name(suffix, tmp_path):
    model = model_of("rnase/1sar.pdb")
    copies = [Copy(model, STILL), Copy(model, MOVED)]
    found = written(copies, tmp_path, suffix)
    assert chain_names(copies) == [{"A": "A", "B": "B"}, {"A": "C", "B": "D"}]
    assert links(found) == [(f"{name}/CYS 7/SG", f"{name}/CYS 96/SG", False) for name in "ABCD"]
    assert cis_peptides(found) == [(name, 26) for name in "ABCD"]
    assert {name: len(sequence) for name, sequence in sequences(found).items()} == dict.fromkeys("ABCD", 96)


def test_parts_go_back_together_in_the_files_order(tmp_path):
    model = model_of("rnase/1sar.pdb")
    head = part_of(model, lambda chain, number: chain == "A" and number < 50)
    rest = part_of(model, lambda chain, number: chain != "A" or number >= 50)
    whole = written([Copy(model, MOVED)], tmp_path)
    found = written([Copy(rest, MOVED), Copy(head, MOVED)], tmp_path)
    assert found.make_pdb_string() == whole.make_pdb_string() and residues(found[0]) == residues(model.atoms)
    assert [link[0] for link in links(written([Copy(rest, MOVED), Copy(head, STILL)], tmp_path))] == ["B/CYS 7/SG"]
    twice = [Copy(head, STILL), Copy(head, MOVED), Copy(rest, STILL), Copy(rest, MOVED)]
    assert [names["A"] for names in chain_names(twice)] == ["A", "C", "A", "C"]


def test_links_to_symmetry_mates_do_not_follow_a_model_to_another_place(tmp_path):
    given = links(gemmi.read_structure(str(solved("2uui/2UUI.pdb"))))
    found = links(written([Copy(model_of("2uui/2UUI.pdb"), MOVED)], tmp_path))
    assert found == [link for link in given if not link[2]] != given
