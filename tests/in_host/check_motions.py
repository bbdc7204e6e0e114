"""Programs' motions, the view and symmetry axes, alike in every host."""

import numpy as np
import pytest

from convrot import ConvrotError, measure
from support.data import rmsd, shared
from support.oligomers import blob_map, chain_shape, dihedral, model_text, motion_text, ring, tm_align_text
from support.oracle import ccp4, elemental, turned

RUNS = "debian-pymol-tk coot"

R, T = ccp4(30, 40, 50), np.array([11.0, -22.0, 33.0])
CHAIN = chain_shape(30) + np.array([20, 5, -9])


@pytest.fixture
def loaded(host, tmp_path):
    def load(chains):
        (tmp_path / "made.pdb").write_text(model_text(chains, cell="60 60 90 90 90 120"))
        return host.load(tmp_path / "made.pdb")

    return load


@pytest.mark.parametrize(("name", "lines"), [("tmalign_matrix.txt", slice(2, 5)), ("coot_console.txt", slice(6, 10))])
def test_a_printed_motion_superposes_from_its_file_and_from_a_paste(host, name, lines):
    path, moving, fixed = (shared(f"superposition/{each}") for each in (name, "moving.pdb", "fixed.pdb"))
    molecule, best = host.load(moving), measure(moving, fixed)
    before = host.stored(molecule)
    for values in (str(path), "\n".join(path.read_text().splitlines()[lines])):
        host.api.convrot_rotate(molecule, values, row=1)
        assert rmsd(host.stored(molecule), before @ best.rotation.T + best.shift) < 0.4
        host.api.convrot_rotate(molecule, values, row=1, inverse=1)
        np.testing.assert_allclose(host.stored(molecule), before, atol=3e-3)


@pytest.mark.parametrize("values", ["γ = 50, β = 40, α = 30", "> eul =\n>\n>  1.0e+02 *\n>\n>  0.3  0.4  0.5"])
def test_names_and_factors_in_a_paste_are_used(host, loaded, values):
    molecule = loaded([CHAIN])
    before = host.stored(molecule)
    host.api.convrot_rotate(molecule, values, "ccp4", origin="0 0 0")
    np.testing.assert_allclose(host.stored(molecule), before @ R.T, atol=3e-3)


def test_a_paste_an_operator_and_angles_are_chained_and_undone_as_one(host, loaded):
    molecule = loaded([CHAIN])
    host.api.convrot_rotate(molecule, tm_align_text(R, T), then=["-y,x-y,z+1/3", "ccp4 30 40 50"])
    expected = turned(turned(CHAIN @ R.T + T, (0, 0, 0), (0, 0, 30), elemental("z", 120)))
    np.testing.assert_allclose(host.stored(molecule), expected, atol=2e-3)
    host.api.convrot_undo()
    np.testing.assert_allclose(host.stored(molecule), CHAIN, atol=2e-3)


def test_a_model_turns_about_the_line_through_two_atoms(host, loaded):
    points = np.vstack([(1, 2, 3), (1, 2, 9), CHAIN])
    molecule = loaded([points])
    ends = [f"{molecule}/A/{n}/CA" if hasattr(host, "coot") else f"{molecule} and resi {n}" for n in (1, 2)]
    host.api.convrot_rotate(molecule, 90, axis=ends)
    host.api.convrot_rotate(molecule, "-30", axis=" to ".join(ends))
    np.testing.assert_allclose(host.stored(molecule), turned(points, (1, 2, 3), 0, elemental("z", 60)), atol=2e-3)


def test_the_view_becomes_the_models_own_orientation(host, loaded):
    molecule, viewer = loaded([CHAIN]), host.session.viewer
    viewer.turn_view(R)
    host.api.convrot_rotate(molecule, "view")
    np.testing.assert_allclose(host.stored(molecule), turned(CHAIN), atol=5e-3)
    np.testing.assert_allclose(viewer.view_axes(), np.eye(3), atol=1e-4)


def test_all_rows_build_the_assembly_and_without_a_row_they_are_listed(host, loaded):
    molecule, viewer, text = loaded([CHAIN]), host.session.viewer, motion_text([(each, T) for each in ring(3)])
    with pytest.raises(ConvrotError, match=r"row: 1 .* 3 \(.*120"):
        host.api.convrot_rotate(molecule, text)
    before = viewer.molecules()
    host.api.convrot_rotate(molecule, text, row="all", copy=1)
    copies = sorted(set(viewer.molecules()) - set(before), key=viewer.title)
    np.testing.assert_allclose(
        [viewer.coordinates(each) for each in copies], [CHAIN @ each.T + T for each in ring(3)], atol=2e-3
    )
    np.testing.assert_allclose(host.stored(molecule), CHAIN, atol=2e-3)


@pytest.mark.parametrize("maps", [0, 1])
def test_a_map_goes_with_its_model_only_when_asked(host, loaded, tmp_path, capsys, maps):
    (tmp_path / "blobs.mrc").write_bytes(blob_map(CHAIN))
    together, density = loaded([CHAIN]), host.load(tmp_path / "blobs.mrc")
    if hasattr(host, "coot"):
        host.coot.set_imol_refinement_map(int(density))
    else:
        host.cmd.group("both", f"{together} {density}")
        together = "both"
    before = host.session.viewer.coordinates(density).mean(axis=0)
    host.api.convrot_rotate(together, tm_align_text(R, T), maps=maps)
    after = host.session.viewer.coordinates(density).mean(axis=0)
    assert np.linalg.norm(after - (R @ before + T if maps else before)) < 2
    assert ("maps=1" in capsys.readouterr().out) != maps


def test_a_resampled_map_can_keep_its_box(host, tmp_path, capsys):
    (tmp_path / "blobs.mrc").write_bytes(blob_map(CHAIN))
    density = host.load(tmp_path / "blobs.mrc")
    host.api.convrot_rotate(density, "30 40 50", "ccp4", box="same")
    if not hasattr(host, "coot"):
        assert "together with its box" in capsys.readouterr().out
        return
    first = int(density)
    second = max(n for n in range(host.coot.graphics_n_molecules()) if host.coot.is_valid_map_molecule(n))
    assert second > first and host.coot.cell_py(second) == pytest.approx(host.coot.cell_py(first))
    centre = host.session.viewer.coordinates(density).mean(axis=0)
    before, after = (
        np.mean([host.coot.density_at_point(imol, *point) for point in points.tolist()])
        for imol, points in ((first, CHAIN), (second, (CHAIN - centre) @ R.T + centre))
    )
    assert after == pytest.approx(before, rel=0.2)
    with pytest.raises(ConvrotError, match="out of the box"):
        host.api.convrot_rotate(density, "0 0 0", "ccp4", shift="500 0 0", box="same")


def test_symmetry_axes_are_found_drawn_and_laid_on_z(host, loaded):
    chains = [CHAIN @ (R @ each).T + T for each in dihedral(3)]
    molecule = loaded(chains)
    axes = host.api.convrot_axis(molecule, onto="z")
    assert [each.order for each in axes] == [3, 2, 2, 2] and "symmetry" in host.session.viewer.pictures()
    np.testing.assert_allclose([*axes[0].direction, *axes[0].point], [*R[:, 2], *T], atol=2e-3)
    first, second = host.stored(molecule).reshape(6, -1, 3)[:2]
    np.testing.assert_allclose(first @ elemental("z", 120).T, second, atol=5e-3)
    host.api.convrot_undo()
    np.testing.assert_allclose(host.stored(molecule), np.vstack(chains), atol=2e-3)
    with pytest.raises(ConvrotError, match="no symmetry"):
        host.api.convrot_axis(host.chain(molecule, "A"))
