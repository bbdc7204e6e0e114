"""A change of format keeps every atom and name, and what depends on the frame follows or is named. On made files."""

import gemmi
import numpy as np
import pytest

import convrot
from convrot.files.models.reading import read_model
from convrot.files.models.writing import moved_text, structure_text
from convrot.motion import Motion
from support.data import ANISOTROPIC_PDB, pdb_coordinates
from support.models import ATOM, atoms_in, mmcif, pdb_atom
from support.oracle import ccp4

R, T = ccp4(30, 40, 50), np.array([4.0, -5.0, 6.0])
M = np.vstack([np.column_stack([R, T]), (0, 0, 0, 1)])
OPERATOR_TAGS = [f"{name}[{row}]{column}" for row in "123" for name, column in (*(("matrix", f"[{n}]") for n in "123"), ("vector", ""))]  # fmt: skip


@pytest.fixture
def apply(shell, tmp_path):
    """Returns the output's path, or None, and what was said."""

    def run(text, ending):
        (tmp_path / "in").write_text(text)
        output = tmp_path / f"out.{ending}"
        status, _, said = shell(
            "apply", tmp_path / "in", *["30", "40", "50", "--from", "ccp4", "--shift"], *T, "-o", output
        )
        assert (status == 0) == output.exists()
        return (output if status == 0 else None), said

    return run


def loop(category, tags, *rows):
    return "loop_\n" + "".join(f"_{category}.{tag}\n" for tag in tags) + "".join(f"{row}\n" for row in rows)


def assert_moved(path, points):
    np.testing.assert_allclose([atom[-1] for atom in atoms_in(path)], np.array(points) @ R.T + T, atol=6e-4)


@pytest.mark.parametrize("end", ["END\n", "END   \nHEADER    SECOND\n", "ENDMDL\nEND\nMODEL        1\n"])
def test_atoms_after_end_are_kept(apply, end):
    output, said = apply(
        "MODEL        1\n" * ("MDL" in end) + pdb_atom() + end + pdb_atom(x=11) + pdb_atom("N", x=12), "cif"
    )
    assert_moved(output, [(1, 2, 3), (11, 2, 3), (12, 2, 3)])
    assert "after END" in said


def test_atoms_of_every_data_block_are_kept(apply):
    output, said = apply(mmcif({}) + mmcif({"Cartn_x": 11}, {"Cartn_x": 12, "label_atom_id": "N"}, block="b"), "pdb")
    assert_moved(output, [(1, 2, 3), (11, 2, 3), (12, 2, 3)])
    assert "further data blocks" in said


@pytest.mark.parametrize(
    ("atom", "named"),
    [
        ({"auth_asym_id": "BA"}, "chain name 'BA'"),
        ({"label_atom_id": "C1000"}, "atom name 'C1000'"),
        ({"label_comp_id": "A1ABC", "auth_seq_id": 2}, "residue name 'A1ABC'"),
        ({"B_iso_or_equiv": 1234.5}, "B 1234.5"),
        ({"occupancy": -100}, "occupancy -100"),
        ({"auth_seq_id": 10000}, "residue number 10000"),
        ({"auth_seq_id": -1000}, "residue number -1000"),
        ({"auth_asym_id": "BA", "pdbx_PDB_model_num": 2}, "chain name 'BA'"),
        ({"label_asym_id": "B"}, "chains A and B differ only in label_asym_id"),
    ],
)
def test_what_a_pdb_file_has_no_room_for_is_refused_by_name_and_kept_in_mmcif(apply, atom, named):
    output, said = apply(mmcif({}, atom), "pdb")
    assert output is None and named in said and "write mmCIF" in said
    block = gemmi.cif.read(str(apply(mmcif({}, atom), "cif")[0]))[0]
    assert all(block.find_values(f"_atom_site.{tag}")[1] == str(value) for tag, value in atom.items())


def test_a_placed_structure_is_held_to_the_same(tmp_path):
    (tmp_path / "in.cif").write_text(mmcif({"label_atom_id": "C1000"}))
    with pytest.raises(convrot.ConvrotError, match="C1000"):
        structure_text(read_model(tmp_path / "in.cif").structure, "placed.pdb", False)


def test_segments_and_residue_names_of_four_letters_reach_mmcif(apply):
    rows = [("ALA", 1, "PROA"), ("ALA", 1, "PROB"), ("TIP3", 2, "WAT1"), ("ABCD", 3, "MEMB")]
    output, said = apply("".join(pdb_atom("CA", name, " ", n, segment=each) for name, n, each in rows), "cif")
    assert [atom[:3] for atom in atoms_in(output)] == [(segment, name, n) for name, n, segment in rows]
    assert "segments" in said


def test_segments_beside_chains_are_kept_or_refused_where_residues_would_merge(apply):
    assert "only their segments" in apply(pdb_atom(segment="PROA") + pdb_atom(segment="PROB"), "cif")[1]
    block = gemmi.cif.read(str(apply(pdb_atom(segment="PROA") + pdb_atom(number=2, segment="PROB"), "cif")[0]))[0]
    assert list(map(list, block.find("_atom_site.", ["auth_asym_id", "label_asym_id"]))) == [
        ["A", "PROA"],
        ["A", "PROB"],
    ]


def test_column_21_is_a_chains_first_letter_or_a_residues_last(apply):
    text = pdb_atom(residue="ALAH") + pdb_atom(residue="LYSH", number=2) + pdb_atom(residue="TIP3", chain="W")
    assert [atom[:2] for atom in atoms_in(apply(text, "cif")[0])] == [("HA", "ALA"), ("HA", "LYS"), ("W", "TIP3")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (pdb_atom().replace(" 20.00", "******"), "occupancy and B"),
        (pdb_atom(number="****"), "residue's number"),
        ("".join(np.array(ANISOTROPIC_PDB.splitlines(True))[[1, 4, 3, 2]]), "does not follow its own atom"),
    ],
)
def test_a_field_that_would_change_with_the_format_is_refused_only_then(apply, text, cause):
    assert cause in apply(text, "cif")[1] and apply(text, "pdb")[0]


@pytest.mark.parametrize("kind", ["transform to point frame", "transform to crystal frame", "point symmetry operation"])
def test_an_operator_into_another_frame_still_leads_there(apply, kind):
    given = np.vstack([np.column_stack([ccp4(10, 20, 30), (1, 2, 3)]), (0, 0, 0, 1)])
    row = f"P '{kind}' " + " ".join(f"{value:.10f}" for value in given[:3].ravel())
    output, _ = apply(mmcif({}) + loop("pdbx_struct_oper_list", ["id", "type", *OPERATOR_TAGS], row), "cif")
    block = gemmi.cif.read(str(output))[0]
    found = np.array(list(block.find("_pdbx_struct_oper_list.", OPERATOR_TAGS)[0]), float).reshape(3, 4)
    expected = (np.eye(4) if "frame" in kind else M) @ given @ np.linalg.inv(M)
    np.testing.assert_allclose(found, expected[:3], atol=1e-8)


def test_spheres_follow_or_are_named_as_left_out(apply):
    text = mmcif({}) + loop("ihm_sphere_obj_site", ["id", "Cartn_x", "Cartn_y", "Cartn_z"], "1 7 8 9")
    output, said = apply(text, "cif")
    block = gemmi.cif.read(str(output))[0]
    found = np.array(list(block.find("_ihm_sphere_obj_site.Cartn_", list("xyz"))[0]), float)
    assert found == pytest.approx(R @ (7, 8, 9) + T, abs=6e-4) and not said
    assert "_ihm_sphere_obj_site" in apply(text, "pdb")[1]


SIGMAS = pdb_atom() + "SIGATM" + pdb_atom()[6:] + "SIGUIJ" + ANISOTROPIC_PDB.splitlines(True)[2][6:]
ORIGX = "ORIGX1      0.963457  0.136613  0.230424       16.61000\n"


@pytest.mark.parametrize(
    ("text", "ending", "named"),
    [
        (SIGMAS, "pdb", "SIGATM, SIGUIJ cannot follow"),
        (SIGMAS, "cif", "among them SIGATM, SIGUIJ"),
        (
            mmcif({f"aniso_B[{i}][{j}]": int(i == j) for i, j in ("11", "22", "33", "12", "13", "23")}),
            "pdb",
            "anisotropic",
        ),
        (ORIGX + pdb_atom(), "pdb", "ORIGX cannot follow"),
        (mmcif({"Cartn_x_esd": 0.1}), "cif", "_atom_site.Cartn*_esd cannot follow"),
        (mmcif({}) + loop("new_thing", ["centre_Cartn_x"], "1"), "cif", "_new_thing.centre_Cartn* cannot follow"),
        (mmcif({"Cartn_x_esd": "?"}) + loop("chem_comp_atom", ["model_Cartn_x"], "1"), "cif", ""),
    ],
)
def test_records_that_cannot_follow_are_named(apply, text, ending, named):
    said = apply(text, ending)[1]
    assert named in said and bool(said) == bool(named)


@pytest.mark.parametrize("ending", ["pdb", "cif"])
@pytest.mark.parametrize(
    "text",
    [
        "data_comp_list\n_chem_comp.id LIG\n" + mmcif({}),
        mmcif({}).upper(),
        mmcif({}, without=["auth_seq_id", "auth_asym_id", "label_alt_id", "occupancy", "B_iso_or_equiv"]),
        *(mmcif({}, without=[tag]) for tag in ATOM if not tag.startswith(("Cartn", "label_atom", "label_comp"))),
    ],
)
def test_mmcif_is_read_with_restraints_first_in_capitals_or_with_few_columns(apply, text, ending):
    ((chain, residue, number, name, point),) = [
        (each.chain.name, each.residue.name, each.residue.seqid.num, each.atom.name, each.atom.pos.tolist())
        for each in read_model(apply(text, ending)[0]).structure[0].all()
    ]
    assert (chain, residue, number, name) == ("A", "ALA", 1, "CA") and point == pytest.approx(
        R @ (1, 2, 3) + T, abs=6e-4
    )


def test_waters_without_numbers_stay_apart(apply):
    water = {"label_comp_id": "HOH", "label_atom_id": "O", "label_seq_id": "."}
    output, _ = apply(mmcif({}, water, water, without=["auth_seq_id"]), "pdb")
    assert [atom[1:3] for atom in atoms_in(output)] == [("ALA", 1), ("HOH", 2), ("HOH", 3)]


def test_mmcif_is_parsed_once_and_a_second_motion_starts_from_the_file(tmp_path, monkeypatch):
    (tmp_path / "in.cif").write_text(mmcif({}))
    parsed, parse = [], gemmi.cif.read_string
    monkeypatch.setattr(gemmi.cif, "read_string", lambda text: parsed.append(text) or parse(text))
    model = read_model(tmp_path / "in.cif")
    first = moved_text(model, Motion(R, T), ["moved"], True)
    assert len(parsed) == 1 and moved_text(model, Motion(R, T), ["moved"], True) == first


def test_apply_may_replace_its_own_model_and_no_other_input(tmp_path):
    model, other = tmp_path / "m.pdb", tmp_path / "cell.pdb"
    for path in (model, other):
        path.write_text(ANISOTROPIC_PDB)
    with pytest.raises(convrot.ConvrotError, match="is an input"):
        convrot.apply(model, (90, 0, 0), "ccp4", other, frac=(0, 0, 0), cell=other)
    convrot.apply(model, (90, 0, 0), "ccp4", model, frac=(0, 0, 0), cell=model)
    assert pdb_coordinates(model.read_text())[0].tolist() == [-2, 1, 3] and other.read_text() == ANISOTROPIC_PDB
