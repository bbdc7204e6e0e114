import gemmi
import numpy as np
import pytest
from scipy.ndimage import map_coordinates
from scipy.spatial import cKDTree

from convrot import ConvrotError
from support.data import shared
from support.made_models import map_around
from support.oracle import ccp4, turned
from support.speed import slow_but_every


@pytest.fixture
def pair(cmd, protein, tmp_path):
    cmd.load(str(map_around(protein, tmp_path / "map.ccp4")), "density")
    cmd.group("both", "prot density")
    return np.array(cmd.get_extent("density"))


def correlation(cmd, model, box):
    """Of the map with a Gaussian on each atom, near the atoms. `box` is where the map lay as it was loaded."""
    atoms, values = cmd.get_coords(model), cmd.get_volume_field("density")
    points = np.repeat(atoms, 4, axis=0) + np.random.default_rng(0).normal(0, 2.5, (4 * len(atoms), 3))
    calculated = np.exp(-(cKDTree(atoms).query(points, 60)[0] ** 2) / 12).sum(axis=1)
    matrix = np.reshape(cmd.get_object_matrix("density"), (4, 4))
    indices = ((points - matrix[:3, 3]) @ matrix[:3, :3] - box[0]) / (box[1] - box[0]) * (np.array(values.shape) - 1)
    return np.corrcoef(map_coordinates(values, indices.T, order=1), calculated)[0, 1]


def vertices(cmd, name, folder):
    cmd.refresh()
    cmd.get_vrml(2)  # which builds it
    cmd.dump(str(folder / "dump.txt"), name, quiet=1)
    return np.loadtxt(folder / "dump.txt")[:, :3]


def test_a_map_in_a_group_stays_with_a_note(cmd, console, pair):
    assert "density stays where it is" in console("convrot_rotate both, 30 40 50, ccp4")
    assert correlation(cmd, "prot", pair) < 0.4
    np.testing.assert_array_equal(cmd.get_extent("density"), pair)
    assert "density" not in console("convrot_rotate prot, 30 40 50, ccp4")


@pytest.mark.parametrize(
    "arguments", ["both, {}, maps=1", "all, {}, maps=1", "prot density, {}", "density or prot, {}"]
)
def test_a_map_turns_with_its_model_and_comes_back_with_it(cmd, console, protein, pair, arguments):
    before = correlation(cmd, "prot", pair)
    assert before > 0.9
    for values in ("30 40 50, ccp4", "10 70 -20, ccp4, shift=100 2 3"):
        assert "Error" not in console(f"convrot_rotate {arguments.format(values)}")
        assert correlation(cmd, "prot", pair) == pytest.approx(before, abs=0.03)
    assert cmd.convrot_undo("prot") == ["prot", "density"]
    np.testing.assert_allclose(cmd.get_coords("prot"), turned(protein), atol=2e-3)
    assert correlation(cmd, "prot", pair) == pytest.approx(before, abs=0.03)
    cmd.set_name("density", "renamed")
    cmd.convrot_reset()
    np.testing.assert_allclose(cmd.get_extent("renamed"), pair, atol=1e-3)


def test_actin_and_its_map_still_correlate(cmd):
    cmd.load(str(shared("solved/emd5168/1J6Z.pdb")), "actin")
    cmd.load(str(shared("solved/emd5168/emd_5168.map")), "density")
    cmd.group("both", "actin density")
    box = np.array(cmd.get_extent("density"))
    before = correlation(cmd, "actin", box)
    cmd.convrot_rotate("both", "30 40 50", "ccp4", shift="40 -20 10", maps=1)
    after = correlation(cmd, "actin", box)
    cmd.convrot_undo()
    assert before > 0.3 and [after, correlation(cmd, "actin", box)] == pytest.approx([before] * 2, abs=0.03)


def test_a_map_alone_turns_about_its_centre_and_is_not_copied(cmd, protein, pair):
    applied = cmd.convrot_rotate("density", "30 40 50", "ccp4")
    np.testing.assert_allclose(applied.origin, pair.mean(axis=0), atol=1e-3)
    np.testing.assert_allclose(
        np.reshape(cmd.get_object_matrix("density"), (4, 4))[:3, :3], ccp4(30, 40, 50), atol=1e-6
    )
    np.testing.assert_array_equal(cmd.get_coords("prot"), protein)
    with pytest.raises(ConvrotError, match="is a map"):
        cmd.convrot_rotate("density", "30 40 50", "ccp4", copy=1)


@pytest.mark.parametrize("kind", slow_but_every(3, ["isomesh", "isosurface", "isodot"]))
@pytest.mark.parametrize("around", ["", ", prot and chain D, carve=2.5"])
def test_a_mesh_follows_its_map_even_when_it_is_contoured_again(cmd, console, pair, tmp_path, kind, around):
    console(f"{kind} drawn, density, 1.5{around}; color red, drawn")
    before, names = vertices(cmd, "drawn", tmp_path), cmd.get_names("all", 1)
    cmd.convrot_rotate("both", "30 40 50", "ccp4", shift="100 0 0", maps=1, show=0)
    cmd.isolevel("drawn", 1.5)
    expected, after = turned(before, (0, 0, 0), (100, 0, 0)), vertices(cmd, "drawn", tmp_path)
    assert (
        np.percentile(cKDTree(after).query(expected)[0], 97)
        < 0.01
        > np.percentile(cKDTree(expected).query(after)[0], 97)
    )
    cmd.convrot_undo()
    assert len(vertices(cmd, "drawn", tmp_path)) == pytest.approx(len(before), rel=0.03)
    assert cmd.get_names("all", 1) == names and cmd.get_object_color_index("drawn") == cmd.get_color_index("red")


def test_a_volume_follows_its_map_and_keeps_its_colours(cmd, pair):
    cmd.volume("drawn", "density", [1, 1, 0, 0, 0, 2, 0, 0, 1, 0.5])
    ramp = cmd.volume_color("drawn")
    cmd.convrot_rotate("density", "0 0 0", "ccp4", shift="100 0 0")
    cmd.refresh()
    np.testing.assert_allclose(cmd.get_extent("drawn"), np.add(pair, (100, 0, 0)), atol=0.01)
    assert cmd.volume_color("drawn") == ramp


@pytest.mark.parametrize("part", [1, 0.5])
@pytest.mark.parametrize(
    ("group", "cell"),
    [
        ("I 2", (30, 40, 50, 90, 100, 90)),
        ("P 2 21 21", (30, 40, 50, 90, 90, 90)),
        ("R 3:R", (40, 40, 40, 80, 80, 80)),
        ("R 3 2:R", (40, 40, 40, 80, 80, 80)),
        ("R 3:H", (40, 40, 50, 90, 90, 120)),
        ("P 1 1 21", (30, 40, 50, 90, 90, 100)),
        ("C 2", (30, 40, 50, 90, 100, 90)),
    ],
)
def test_a_loaded_map_keeps_its_space_group(cmd, tmp_path, group, cell, part):
    assert exported_group(cmd, tmp_path, group, cell, (1, part, 1)) == gemmi.SpaceGroup(group).ccp4


def test_a_map_too_small_to_tell_takes_the_group_of_a_model_in_its_cell(cmd, protein, tmp_path):
    cell = (30, 40, 50, 90, 90, 90)
    with pytest.warns(UserWarning, match="counts as P 1"):
        assert exported_group(cmd, tmp_path, "P 2 21 21", cell, (0.4, 0.4, 0.4)) == 0
    cmd.set_symmetry("prot", *cell, "P 2 21 21")
    with pytest.warns(UserWarning, match="that of prot"):
        assert exported_group(cmd, tmp_path, "P 2 21 21", cell, (0.4, 0.4, 0.4)) == 3018


def test_a_particle_with_a_two_fold_is_no_crystal(cmd, tmp_path):
    assert exported_group(cmd, tmp_path, "P 1 1 2", (48, 48, 48, 90, 90, 90), (1, 1, 1)) == 0


def exported_group(cmd, folder, group, cell, extent):
    from convrot_plugin.pymol.maps import exported_map

    made, box = gemmi.Ccp4Map(), gemmi.FractionalBox()
    values = np.random.default_rng(0).random((24, 24, 24), np.float32)
    made.grid = gemmi.FloatGrid(values, gemmi.UnitCell(*cell), gemmi.SpaceGroup(group))
    made.grid.symmetrize_max()
    made.update_ccp4_header()
    for corner in ((0, 0, 0), extent):
        box.extend(gemmi.Fractional(*corner))
    made.set_extent(box)
    made.write_ccp4_map(str(folder / "map.ccp4"))
    cmd.delete("density")
    cmd.load(str(folder / "map.ccp4"), "density")
    return np.frombuffer(exported_map(cmd, "density"), np.int32, 23)[22]


@pytest.mark.parametrize("setting", ["session_compression, 1", "pse_export_version, 1.2", "pse_binary_dump, 1"])
def test_a_map_with_a_mesh_turns_and_comes_back_whatever_the_settings_for_sessions(cmd, console, pair, setting):
    console(f"set {setting}; isomesh mesh, density, 1, prot, carve=2; scene F1, store")
    box = np.array(cmd.get_extent("mesh"))
    assert "Error" not in console("convrot_rotate both, 0 0 0, ccp4, shift=100 0 0, maps=1")
    np.testing.assert_allclose(cmd.get_extent("mesh"), box + np.array([100, 0, 0]), atol=0.1)
    assert "Error" not in console("convrot_undo")
    np.testing.assert_allclose(cmd.get_extent("density"), pair, atol=1e-3)
    np.testing.assert_allclose(cmd.get_extent("mesh"), box, atol=0.1)
