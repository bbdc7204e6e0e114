"""What `measure` and `axis` print reads back as the motions that they found."""

import numpy as np
import pytest

import convrot
from convrot import ConvrotError
from support.data import pdb_coordinates, rmsd, shared
from support.oligomers import chain_shape, dihedral, model_text

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")
STYLES = ("table", "csv", "json")


@pytest.fixture
def saved(shell, tmp_path):
    def save(*words):
        status, out, err = shell(*words)
        assert status == 0, err
        (tmp_path / "result.txt").write_text(out, "utf-8")
        return tmp_path / "result.txt"

    return save


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--hold A/1-29,A/60-121 --axis z", {"hold": "A/1-29,A/60-121"}),
        ("--domains", {"domains": True}),
        ("--domains --states --axis x --to relion", {"domains": True}),
    ],
)
def test_every_form_of_a_measurement_reads_back(saved, flags, options, style):
    models = shared("conformations/4ake.pdb"), shared("conformations/1ake.pdb")
    found = convrot.measure(*models, **options)
    rows = found if "domains" in options else [found]
    read = convrot.read_rotations(saved(f"measure {flags} --format {style}", *models))
    np.testing.assert_allclose(read.matrices, [row.rotation for row in rows], atol=3e-4)
    np.testing.assert_allclose(read.shifts, [row.shift for row in rows], atol=0.02)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("name", "row"), [("c3", 1), ("shapes/actin_like", 1), ("shapes/fibril_c2_6", 2)])
def test_an_axis_reads_back_as_the_step_from_one_subunit_to_the_next(saved, tmp_path, name, row, style):
    model, out = shared(f"../faults/{name}.pdb"), tmp_path / "out.pdb"
    convrot.apply(model, saved(f"axis --format {style}", model), out, row=row)
    moved = pdb_coordinates(out.read_text(), "B" if row == 1 else "C")
    assert min(rmsd(moved, each) for c in "ABCDEF" if len(each := pdb_coordinates(model.read_text(), c))) < 0.4


def test_axes_that_are_named_by_their_lattice_direction_read_back(saved, tmp_path):
    chains = [(chain_shape(30) + 20) @ each.T for each in dihedral(4)]
    (tmp_path / "in.pdb").write_text(model_text(chains, cell="90 90 70 90 90 90"))
    path = saved("axis", tmp_path / "in.pdb")
    assert "along" in path.read_text("utf-8")
    assert convrot.read_rotations(path).values[:, 3].tolist() == [90, 180, 180, 180, 180]


@pytest.mark.parametrize("separator", [";", "\t", ", "])
def test_a_table_of_axes_survives_a_spreadsheet(saved, separator):
    path = saved("axis --format csv", shared("../faults/shapes/fibril_c2_6.pdb"))
    expected = convrot.read_rotations(path).values
    rows = [[*line.split(","), "remark"] for line in path.read_text().title().splitlines()]
    path.write_text("\n".join(separator.join(f'"{cell}"' for cell in row) for row in rows))
    np.testing.assert_array_equal(convrot.read_rotations(path).values, expected)


def test_after_onto_the_motion_that_was_made_reads_back(saved, tmp_path):
    model = shared("../faults/c3.pdb")
    convrot.apply(model, saved(f"axis --principal --onto z -o {tmp_path / 'a.pdb'}", model), tmp_path / "b.pdb")
    assert rmsd(*(pdb_coordinates((tmp_path / name).read_text()) for name in ("a.pdb", "b.pdb"))) < 0.002


@pytest.mark.parametrize(
    ("flags", "old", "new", "cause"),
    [
        ("--principal", "", "", "principal axes are no motion"),
        ("", "0.3333", "", "expected 8 columns"),
        ("", "0.3333", "0.9333", "has the length"),
        ("", "47.40", "nan", "must be a number"),
    ],
)
def test_a_table_that_is_no_motion_is_refused(saved, flags, old, new, cause):
    path = saved(f"axis {flags}", shared("../faults/c3.pdb"))
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ConvrotError, match=cause):
        convrot.read_rotations(path)
