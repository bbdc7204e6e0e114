import gemmi
import numpy as np
import pytest

from convrot import ConvrotError
from convrot.files.map_resampling import moved_map
from convrot.files.maps import Map, read_map
from convrot.motion import Motion
from support.oracle import ccp4

START, SHAPE, SPACING = np.array([-7, 3, 40]), (30, 36, 24), np.array([1.0, 0.9, 1.2])
BLOBS = (np.array([[5, 6, 5], [24, 29, 18], [14, 8, 17]]) + START) * SPACING  # two lie in corners of the box


def blobs_at(points, centres):
    return sum(np.exp(-((points - centre) ** 2).sum(axis=-1) / 6) for centre in centres)


def box(spacegroup="P 1"):
    values = blobs_at((np.moveaxis(np.indices(SHAPE), 0, -1) + START) * SPACING, BLOBS)
    start = START.astype(float) if spacegroup == "P 1" else None
    return Map(np.roll(values, START, (0, 1, 2)), np.array([*SHAPE * SPACING, 90, 90, 90]), spacegroup, "box", start)


@pytest.mark.parametrize("angles", [(0, 0, 0), (90, 0, 0), (30, 40, 50)])
def test_every_voxel_of_the_file_has_the_moved_density_and_none_is_lost_or_repeated(tmp_path, angles):
    rotation, shift = ccp4(*angles), np.array([100.3, -55.0, 7.7])
    (tmp_path / "out.map").write_bytes(moved_map(box(), Motion(rotation, shift)).ccp4_bytes())
    written = gemmi.read_ccp4_map(str(tmp_path / "out.map"))
    values, start = np.array(written.grid), [written.header_i32(word) for word in (5, 6, 7)]
    np.testing.assert_allclose(np.array(written.grid.unit_cell.parameters[:3]) / values.shape, SPACING, atol=1e-4)
    points = (np.moveaxis(np.indices(values.shape), 0, -1) + start) * SPACING
    np.testing.assert_allclose(values, blobs_at(points, BLOBS @ rotation.T + shift), atol=0.03)
    assert values.sum() == pytest.approx(box().values.sum(), rel=0.01)


def test_a_crystals_map_is_refused_with_the_way_round():
    with pytest.raises(ConvrotError, match=r"crystal's map, in P 1 21 1.*inverse"):
        moved_map(box("P 1 21 1"), Motion.identity())


def test_a_map_that_was_copied_in_text_mode_is_refused(tmp_path):
    whole = box().ccp4_bytes()
    (tmp_path / "whole.map").write_bytes(whole)
    (tmp_path / "damaged.map").write_bytes(whole[:1104] + whole[1104:].replace(b"\n", b"\r\n"))
    assert read_map(tmp_path / "whole.map").values.shape == SHAPE
    with pytest.raises(ConvrotError, match="copied as text"):
        read_map(tmp_path / "damaged.map")
