import gzip
import re

import gemmi
import numpy as np
import pytest

import convrot
from support.data import ANISOTROPIC_PDB, PHASER_B, SCALE_OF_4HHB, pdb_anisou, pdb_coordinates, rmsd, shared
from support.models import SCALE, full_mmcif, full_pdb
from support.oracle import ccp4, turned

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

R, T = ccp4(30, 40, 50), np.array([4.0, -5.0, 6.0])
MADE = ["made.pdb", "made.cif"]
MODELS = [
    *MADE,
    "1lzh.pdb.gz",
    "1pfe.cif.gz",
    "3dg1_final.cif",
    "4hhb_nonstandard_scale.pdb.gz",
    "5cvz_final.pdb",
    "5e5z.pdb",
    "5i55.cif",
    "5wkd.pdb",
]


def original(name, folder):
    if not name.startswith("made"):
        return shared(f"models/{name}")
    path = folder / f"original_{name}"
    path.write_text(full_mmcif() if name.endswith("cif") else full_pdb())
    return path


def moved(name, folder, output=None):
    output = folder / (output or name)
    convrot.apply(original(name, folder), (30, 40, 50), "ccp4", output, shift=T)
    return output


def text_of(path):
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()


def atoms_of(model):
    atoms = [each.atom for each in model.all()]
    return np.array([atom.pos.tolist() for atom in atoms]), np.array([atom.aniso.as_mat33().tolist() for atom in atoms])


@pytest.mark.parametrize("output", ["out.pdb", "out.cif.gz"])
@pytest.mark.parametrize("name", MODELS)
def test_atoms_and_their_tensors_turn_in_either_format(name, output, tmp_path):
    before, after = (
        gemmi.read_structure(str(path)) for path in (original(name, tmp_path), moved(name, tmp_path, output))
    )
    (x, u), (new_x, new_u) = atoms_of(before[0]), atoms_of(after[0])
    np.testing.assert_allclose(new_x, x @ R.T + T, atol=6e-4)
    np.testing.assert_allclose(new_u, R @ u @ R.T, atol=6e-5)
    assert (
        after.cell.parameters == pytest.approx(before.cell.parameters) and after.spacegroup_hm == before.spacegroup_hm
    )
    assert text_of(tmp_path / output).count("Moved by convrot: ccp4 30 40 50") == 1


def tls_of(path):
    """Origin, T, L and S, read here from the text."""
    text = text_of(path)
    pattern = r"\.{0}\[{1}\]\[{2}\] +(\S+)" if path.suffix == ".cif" else r"\b{0}{1}{2}: *(\S+)"
    origin = re.findall(r"tls\.origin_[xyz] +(\S+)", text) or re.search(r"GROUP \(A\):(.*)", text)[1].split()
    tensors = [
        [
            [
                float(re.search(pattern.format(letter, *((i, j) if letter == "S" else sorted((i, j)))), text)[1])
                for j in "123"
            ]
            for i in "123"
        ]
        for letter in "TLS"
    ]
    return np.array(origin, float), *np.array(tensors)


def predicted_adps(path):
    """Schomaker and Trueblood: U = T + A L Aᵀ + A S + Sᵀ Aᵀ."""
    origin, t, libration, screw = tls_of(path)
    a = np.cross(np.eye(3), (origin - atoms_of(gemmi.read_structure(str(path))[0])[0])[:, None, :])
    a_s = a @ np.radians(screw)
    return t + a @ np.radians(np.radians(libration)) @ a.swapaxes(1, 2) + a_s + a_s.swapaxes(1, 2)


@pytest.mark.parametrize("name", [*MADE, "5e5z.pdb", "3dg1_final.cif", "5cvz_final.pdb"])
def test_the_written_tls_groups_predict_the_rotated_adps(name, tmp_path):
    np.testing.assert_allclose(
        predicted_adps(moved(name, tmp_path)), R @ predicted_adps(original(name, tmp_path)) @ R.T, atol=2.5e-4
    )


@pytest.mark.parametrize("output", ["out.pdb", "out.cif"])
@pytest.mark.parametrize("name", [*MADE, "5cvz_final.pdb"])
def test_expanding_ncs_commutes_with_rotating(name, tmp_path, output):
    before, after = (
        gemmi.read_structure(str(path)) for path in (original(name, tmp_path), moved(name, tmp_path, output))
    )
    count = after[0].count_atom_sites()
    for structure in (before, after):
        structure.expand_ncs(gemmi.HowToNameCopiedChain.AddNumber)
    assert after[0].count_atom_sites() >= 2 * count
    np.testing.assert_allclose(atoms_of(after[0])[0], atoms_of(before[0])[0] @ R.T + T, atol=2e-3)


@pytest.mark.parametrize("name", [*MADE, "5e5z.pdb", "1pfe.cif.gz"])
def test_building_the_assembly_commutes_with_rotating(name, tmp_path):
    structures = [gemmi.read_structure(str(path)) for path in (original(name, tmp_path), moved(name, tmp_path))]
    before, after = (
        atoms_of(gemmi.make_assembly(each.assemblies[0], each[0], gemmi.HowToNameCopiedChain.AddNumber))[0]
        for each in structures
    )
    assert len(before) > structures[0][0].count_atom_sites()
    np.testing.assert_allclose(after, before @ R.T + T, atol=2e-3)


@pytest.mark.parametrize("name", MODELS)
def test_every_record_that_the_motion_does_not_touch_survives(name, tmp_path):
    before, after = text_of(original(name, tmp_path)), text_of(moved(name, tmp_path))
    if "cif" in name:
        old, new = (gemmi.cif.read_string(text)[0] for text in (before, after))
        for category in old.get_mmcif_category_names():
            written = new.get_mmcif_category(category)
            changed = {tag for tag, values in old.get_mmcif_category(category).items() if written[tag] != values}
            assert not changed or re.match(
                r"_(atom_site|atom_site_anisotrop|pdbx_refine_tls|struct_ncs_oper|pdbx_struct_oper_list)\.", category
            )
            assert all(re.match(r"Cartn|[UTLS]\[|origin|matrix|vector|name|symmetry_op", tag) for tag in changed)
        return
    kept = [line for line in after.splitlines() if not line.startswith("REMARK  99")]
    assert len(kept) == len(before.splitlines())
    for old, new in zip(before.splitlines(), kept):
        assert old == new or re.match(
            r"ATOM|HETATM|ANISOU|MTRIX|REMARK 350 +BIOMT|REMARK   3 +(ORIGIN|[TLS]\d\d:)", old
        )
        assert old[:6] not in ("ATOM  ", "HETATM") or old[:30] + old[54:] == new[:30] + new[54:]


def test_phasers_placement_is_written_by_the_shell(shell, tmp_path):
    line = "apply {model} {values} --from phaser --frac {frac} --cell {cell} -o {out}"
    assert (
        shell(line.format(model=shared("phaser/ample_1d7m_search_model.pdb"), out=tmp_path / "b.pdb", **PHASER_B))[0]
        == 0
    )
    placed = pdb_coordinates(shared("phaser/ample_1d7m_4copies.pdb").read_text(), "B")
    assert rmsd(pdb_coordinates((tmp_path / "b.pdb").read_text()), placed) < 0.06


@pytest.mark.parametrize(
    ("options", "origin"), [("", (0, 0, 0)), ("--origin centre", None), ("--origin -1 2 3", (-1, 2, 3))]
)
def test_all_models_turn_about_the_origin(shell, tmp_path, options, origin):
    atoms = "".join(ANISOTROPIC_PDB.splitlines(keepends=True)[1:-1])
    (tmp_path / "in.pdb").write_text(text := f"MODEL        1\n{atoms}ENDMDL\nMODEL        2\n{atoms}ENDMDL\n")
    assert shell(f"apply {tmp_path / 'in.pdb'} {options} 90 0 0 --from ccp4 -o {tmp_path / 'out.pdb'}")[0] == 0
    written = (tmp_path / "out.pdb").read_text()
    np.testing.assert_allclose(
        pdb_coordinates(written), turned(pdb_coordinates(text), origin, rotation=ccp4(90, 0, 0)), atol=1e-3
    )
    np.testing.assert_allclose(pdb_anisou(written), [np.diag([0.2, 0.1, 0.3])] * 4)


@pytest.mark.parametrize(("name", "scale"), [("made.pdb", SCALE), ("4hhb_nonstandard_scale.pdb.gz", SCALE_OF_4HHB)])
def test_a_frame_defined_by_scale_is_honoured_for_shifts_and_symmetry(shell, tmp_path, name, scale):
    path = original(name, tmp_path)
    applied = convrot.apply(path, (0, 0, 0), "ccp4", tmp_path / "out.pdb", frac=(0.1, 0.2, 0.3))
    np.testing.assert_allclose(scale @ applied.shift, (0.1, 0.2, 0.3), atol=1e-4)
    mates = shell(f"convert 0 0 0 --from ccp4 --to matrix --cell {path} --format plain")[1].splitlines()
    twofold = (np.linalg.inv(scale) @ np.diag([-1, 1, -1]) @ scale).ravel()
    assert np.abs(np.array([line.split() for line in mates], float) - twofold).max(axis=1).min() < 1e-3


def test_a_fractional_shift_says_whose_cell_it_is_in(shell, tmp_path):
    (tmp_path / "in.pdb").write_text(ANISOTROPIC_PDB)
    line = f"apply {tmp_path / 'in.pdb'} 0 0 0 --from ccp4 --frac 0 0 0.5 -o {tmp_path / 'out.pdb'}"
    assert "model's own cell, 20 30 40 90 90 90" in shell(line)[2]
    assert "keeps its own cell" in shell(line, "--cell", "75.11 75.11 133.31 90 90 120")[2]
    assert pdb_coordinates((tmp_path / "out.pdb").read_text())[0] == pytest.approx([1, 2, 3 + 133.31 / 2], abs=1e-3)


def test_an_old_file_with_text_in_columns_73_to_80_is_read(tmp_path):
    lines = [line[:72].ljust(72) + f"1ABC{n:4}" for n, line in enumerate(ANISOTROPIC_PDB.splitlines(), 100)]
    (tmp_path / "old.pdb").write_text("\n".join(lines) + "\n")
    convrot.apply(tmp_path / "old.pdb", (90, 0, 0), "ccp4", tmp_path / "new.cif")
    assert gemmi.read_structure(str(tmp_path / "new.cif"))[0][0][0][0].pos.tolist() == pytest.approx([-2, 1, 3])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ANISOTROPIC_PDB, {"shift": (-1500, 0, 0)}, "write mmCIF"),
        (ANISOTROPIC_PDB, {"shift": (1, 2, 3), "frac": (0, 0, 0)}, "keep one"),
        (ANISOTROPIC_PDB.split("\n", 1)[1], {"frac": (0, 0, 1)}, "needs a cell"),
        (ANISOTROPIC_PDB.replace("   4.000   4.000", "   4.0O0   4.000"), {}, "line 4"),
        ("MTRIX1   1  1.000000  0.000000  0.000000        0.00000\n" + ANISOTROPIC_PDB, {}, "three lines"),
        ("no atoms here\n", {}, "no atoms"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, text, options, message):
    (tmp_path / "in.pdb").write_text(text)
    with pytest.raises(convrot.ConvrotError, match=message):
        convrot.apply(tmp_path / "in.pdb", (30, 40, 50), "ccp4", tmp_path / "out.pdb", **options)
    assert [path.name for path in tmp_path.iterdir()] == ["in.pdb"]


def test_coordinates_too_large_for_pdb_fit_in_mmcif(tmp_path):
    convrot.apply(original("made.pdb", tmp_path), (0, 0, 0), "ccp4", tmp_path / "far.cif", shift=(-15000, 0, 0))
    assert atoms_of(gemmi.read_structure(str(tmp_path / "far.cif"))[0])[0][:, 0].max() < -14900
    with pytest.raises(convrot.ConvrotError, match="write mmCIF"):
        convrot.apply(tmp_path / "far.cif", (0, 0, 0), "ccp4", tmp_path / "far.pdb")
