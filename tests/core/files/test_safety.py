"""No input is overwritten, and no failure of the machine is a traceback."""

import gzip
import os
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import gemmi
import numpy as np
import pytest

import convrot
from convrot.files import source
from convrot.files.crystals import crystal_given
from convrot.files.inputs import protected_inputs
from convrot.files.maps import read_map
from convrot.files.safe_writing import check_outputs, write_whole
from support.data import ANISOTROPIC_PDB, DATA, shared
from support.oligomers import blob_map, chain_shape

CONVERT = "convert 30 40 50 --from ccp4 --to cns --format plain --digits 0"
CELL = (50, 50, 70, 90, 90, 120)


def write_mtz(path, group="P 31 2 1", cell=CELL):
    mtz = gemmi.Mtz(with_base=True)
    mtz.spacegroup = gemmi.SpaceGroup(group)
    mtz.set_cell_for_all(gemmi.UnitCell(*cell))
    mtz.add_dataset("made")
    mtz.add_column("I", "J")
    mtz.set_data(np.array([[1, 0, 0, 5], [1, 1, 2, 7]], np.float32))
    mtz.write_to_file(str(path))


def map_header(size, group=152, order="<"):
    words = struct.pack(order + "10i6f3i3fi", *[size] * 3, 2, 0, 0, 0, *[size] * 3, *CELL, 1, 2, 3, 0, 0, 0, group)
    return (words.ljust(208, b"\0") + b"MAP " + (b"DA" if order == "<" else b"\x11\x11")).ljust(1024, b"\0")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("t.txt").write_text("30 40 50\n")
    Path("m.pdb").write_text(ANISOTROPIC_PDB)
    Path("other.pdb").write_text(ANISOTROPIC_PDB)
    Path("phaser.pdb").write_text("REMARK ENSEMBLE m EULER 30 40 50 FRAC 0.1 0.2 0.3\n" + ANISOTROPIC_PDB)
    write_mtz("d.mtz")
    Path("soft.txt").symlink_to("t.txt")
    os.link("t.txt", "hard.txt")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def in_bash(line):
    done = subprocess.run(["bash", "-c", line.replace("convrot", f"{sys.executable} -m convrot")], capture_output=True)
    return done.returncode, done.stderr.decode()


def assert_one_line(status, errors, cause):
    assert (status, errors.count("\n")) == (2, 1) and errors.startswith("Error: ") and cause in errors, errors


@pytest.mark.parametrize(
    "line",
    [
        "convert 30 40 50 --from ccp4 --cell d.mtz -o d.mtz",
        "convert 30 40 50 --from ccp4 --cell m.pdb -o ./m.pdb",
        "convert t.txt --from ccp4 --row 1 -o t.txt",
        "convert --input soft.txt --from ccp4 --row 1 -o t.txt",
        "convert --input t.txt --from ccp4 --row 1 -o soft.txt",
        "convert --input t.txt --from ccp4 --row 1 -o hard.txt",
        "convert --input ~/t.txt --from ccp4 --row 1 -o t.txt",
        "convert --input t.txt --from ccp4 --row 1 -o ~/t.txt",
        "convert phaser.pdb -o phaser.pdb",
        "convert t.txt --from ccp4 --as coot -o t.txt",
        "compare t.txt t.txt --from ccp4 --cell d.mtz -o d.mtz",
        "place phaser.pdb --model m.pdb -o phaser.pdb",
        "place phaser.pdb --model m=other.pdb -o other.pdb",
        "apply m.pdb 30 40 50 --from ccp4 --frac 0 0 0 --cell other.pdb -o other.pdb",
        "apply m.pdb phaser.pdb -o phaser.pdb",
        "apply m.pdb 30 40 50 --from ccp4 --then phaser.pdb -o phaser.pdb",
        "convert 30 40 50 --from ccp4 --then phaser.pdb -o phaser.pdb",
    ],
)
def test_an_input_is_not_overwritten_however_it_is_named(shell, line):
    before = contents()
    status, _, errors = shell(line)
    assert_one_line(status, errors, "is an input")
    assert contents() == before


def test_nor_is_the_file_behind_standard_input():
    assert_one_line(*in_bash("convrot convert --input - --from ccp4 -o t.txt < t.txt"), "is an input")


def test_a_later_command_may_replace_what_an_earlier_one_read(shell):
    assert shell("convert t.txt --from ccp4")[0] == shell(CONVERT, "-o", "t.txt")[0] == 0
    assert Path("t.txt").read_text() == "220 40 60\n"


def test_apply_may_replace_its_own_model_in_the_shell(shell):
    assert shell("apply m.pdb 90 0 0 --from ccp4 -o ./m.pdb")[0] == 0
    assert "  -2.000   1.000   3.000" in Path("m.pdb").read_text()


@pytest.mark.parametrize("given", ["p.csv", "--input p.csv", "--input ~/p.csv"])
def test_convert_may_replace_its_own_plain_table(shell, given):
    Path("p.csv").write_text("name,alpha,beta,gamma,LLG\nfirst,30,40,50,12.5\n")
    assert shell(f"convert {given} --from ccp4 --to cns --digits 0 -o p.csv") == (0, "", "")
    assert Path("p.csv").read_text() == "label,theta1,theta2,theta3,LLG,convention\nfirst,220,40,60,12.5,cns\n"


def test_convert_does_not_replace_a_workbook(shell):
    book = pytest.importorskip("openpyxl", reason="needs the `xlsx` extra").Workbook()
    book.active.append([30, 40, 50])
    book.save("p.xlsx")
    status, _, errors = shell("convert p.xlsx --from ccp4 -o p.xlsx")
    assert_one_line(status, errors, "is an input")


def test_two_outputs_cannot_share_a_name():
    Path("link").symlink_to("new.pdb")
    with pytest.raises(convrot.ConvrotError, match="two outputs"):
        check_outputs("new.pdb", None, "link")
    with protected_inputs(), pytest.raises(convrot.ConvrotError, match="another output"):
        write_whole("new.pdb", [b"first"])
        write_whole("link", [b"second"])
    assert Path("new.pdb").read_text() == "first"


def test_a_read_only_file_is_refused(shell):
    Path("t.txt").chmod(0o444)
    status, _, errors = shell(CONVERT, "-o", "soft.txt")
    assert_one_line(status, errors, "read-only")
    assert Path("t.txt").read_text() == "30 40 50\n"


def test_standard_output_by_name_appends():
    Path("link").symlink_to("/dev/stdout")
    assert in_bash(f"convrot {CONVERT} -o /dev/stdout >> t.txt; convrot {CONVERT} -o link >> t.txt") == (0, "")
    assert Path("t.txt").read_text() == "30 40 50\n" + "220 40 60\n" * 2


@pytest.mark.parametrize("line", [f"{CONVERT} > /dev/full", "--help > /dev/full", f"{CONVERT} -o /dev/full"])
def test_a_full_disk_is_one_line(line):
    assert_one_line(*in_bash(f"convrot {line}"), "No space left")


def test_a_write_that_fails_half_way_leaves_the_old_file():
    Path("long.txt").write_text("30 40 50\n" * 2000)
    before = contents()
    assert_one_line(*in_bash("ulimit -f 4; convrot convert long.txt --from ccp4 -o t.txt"), "too large")
    assert contents() == before


@pytest.mark.parametrize("flag", ["-o", "--input", "--cell"])
@pytest.mark.parametrize("name", ["loop", "loop/x", "t.txt/x", "no/such\nfolder", "x" * 5000, ".", "new/", "~\0"])
def test_an_odd_path_is_one_line(shell, flag, name):
    Path("loop").symlink_to("loop")
    status, _, errors = shell("convert --from ccp4" if flag == "--input" else CONVERT, flag, name)
    assert_one_line(status, errors, "")


def test_a_name_that_is_not_utf8_is_read_or_refused_in_one_line():
    os.rename(b"d.mtz", b"\xfe.mtz")
    assert in_bash(f"convrot {CONVERT} --cell $'\\xfe.mtz' -o $'\\xfd'") == (0, "")
    assert_one_line(*in_bash("convrot place phaser.pdb --model m.pdb --data $'\\xfe.mtz'"), "not UTF-8")


def test_a_tilde_that_is_no_users_home_is_part_of_the_name(shell):
    assert shell(CONVERT, "-o", "~tmp.csv")[0] == 0
    assert Path("~tmp.csv").read_text() == "220 40 60\n"


@pytest.mark.slow
@pytest.mark.parametrize("line", ["convrot convert big.gz", "yes 30 40 50 | convrot convert --input -"])
def test_input_too_large_for_the_memory_is_refused_as_it_streams(line):
    Path("big.gz").write_bytes(gzip.compress(b"30 40 50\n" * 1_000_000) * 500)  # 4.5 GB
    assert_one_line(*in_bash(f"ulimit -v 1000000; OPENBLAS_NUM_THREADS=1 {line} --from ccp4"), "the limit")


def test_the_limit_holds_for_what_a_file_unpacks_to(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 10**6)
    Path("big.gz").write_bytes(gzip.compress(b"30 40 50\n" * 300_000)[:-4] + b"\0\0\0\0")
    with pytest.raises(convrot.ConvrotError, match="over the limit"):
        convrot.read_rotations("big.gz", "ccp4")


@pytest.mark.slow
def test_running_out_of_memory_later_is_one_line_too():
    Path("wide.gz").write_bytes(gzip.compress(b"30 40 50\n" * 1_000_000) * 12)
    assert_one_line(*in_bash("ulimit -v 600000; OPENBLAS_NUM_THREADS=1 convrot convert wide.gz --from ccp4"), "memory")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("packed", [False, True])
def test_a_maps_cell_needs_only_its_header(order, packed):
    data = map_header(1024, order=order)
    if packed:  # and cut off, so that reading it all would fail
        packer = zlib.compressobj(wbits=31)
        data = packer.compress(data + bytes(3_000_000)) + packer.flush(zlib.Z_SYNC_FLUSH)
    Path("huge").write_bytes(data)
    crystal = crystal_given("huge")
    assert (tuple(crystal.cell), crystal.spacegroup) == (CELL, "P 31 2 1")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("mark", [b"MAP \0\0\0\0", b"MAP\0    ", bytes(8)])
def test_a_map_without_its_machine_stamp_or_its_mark_is_read(order, mark):
    values = np.random.default_rng(0).normal(size=(4, 4, 4)).astype(order + "f4")
    header = map_header(4, 1, order)
    Path("map").write_bytes(header[:208] + mark + header[216:] + values.tobytes())
    np.testing.assert_array_equal(read_map("map").values, values.T)
    assert tuple(crystal_given("map").cell) == CELL


@pytest.mark.parametrize("line", ["axis {}", "measure m.pdb {}", "convert {} --from ccp4", "place --model {}"])
def test_a_map_or_reflections_in_place_of_text_are_called_what_they_are(shell, line):
    Path("map").write_bytes(map_header(4) + bytes(256))
    for name, what in (("map", "this is a map"), ("d.mtz", "this is an MTZ file")):
        status, _, errors = shell(line.format(name))
        assert_one_line(status, errors, what)


@pytest.mark.parametrize(
    ("group", "cell"),
    [("R 3:H", CELL), ("R 3:R", (50, 50, 50, 80, 80, 80)), ("I 1 2 1", (50, 60, 70, 90, 95, 90)), ("P 2 21 21", (5, 6, 7, 90, 90, 90))],
)  # fmt: skip
def test_an_mtz_file_gives_its_crystal_whatever_its_columns(group, cell):
    write_mtz("x.mtz", group, cell)
    Path("x.gz").write_bytes(gzip.compress(Path("x.mtz").read_bytes()))
    for crystal in map(crystal_given, ("x.mtz", "x.gz")):
        assert (tuple(crystal.cell), crystal.spacegroup) == (cell, group)
    Path("x.mtz").write_bytes(Path("x.mtz").read_bytes()[:300])
    with pytest.raises(convrot.ConvrotError, match="cut-off MTZ"):
        crystal_given("x.mtz")


def test_structure_factors_in_mmcif_give_their_crystal_from_before_or_after_the_rows():
    tags = [f"length_{axis}" for axis in "abc"] + [f"angle_{name}" for name in ("alpha", "beta", "gamma")]
    cell = "data_sf\n" + "".join(f"_cell.{tag} {value}\n" for tag, value in zip(tags, CELL))
    group = "_symmetry.space_group_name_H-M 'P 31 2 1'\n"
    rows = "loop_\n_refln.index_h\n_refln.index_k\n_refln.index_l\n1 0 0\n"
    for text in (cell + group + rows + "1 'broken", cell + rows + group):
        Path("sf.cif").write_text(text)
        crystal = crystal_given("sf.cif")
        assert (tuple(crystal.cell), crystal.spacegroup) == (CELL, "P 31 2 1")


def test_real_headers_say_what_gemmi_finds_in_the_whole_file():
    shared("solved")
    for path in (*DATA.rglob("*.mtz*"), *DATA.rglob("*.map")):
        whole = gemmi.read_ccp4_map(str(path)).grid if path.suffix == ".map" else gemmi.read_mtz_file(str(path))
        crystal = crystal_given(path)
        assert crystal.cell == pytest.approx((whole.unit_cell if path.suffix == ".map" else whole.cell).parameters)
        assert crystal.spacegroup == whole.spacegroup.xhm()
    assert crystal_given(shared("solved/4hg7/4hg7-sf.cif")).spacegroup == "P 65 2 2"


def test_a_packed_map_is_read_whatever_its_name(tmp_path):
    (tmp_path / "plain.mrc").write_bytes(content := blob_map(chain_shape(30)))
    (tmp_path / "packed.mrc").write_bytes(gzip.compress(content))
    np.testing.assert_array_equal(read_map(tmp_path / "packed.mrc").values, read_map(tmp_path / "plain.mrc").values)
