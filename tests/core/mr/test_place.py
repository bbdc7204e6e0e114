import json

import gemmi
import numpy as np
import pytest

import convrot
from support import beta_blip as case
from support.data import pdb_coordinates, rmsd, shared
from support.simulation import boxed_map

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

BETA, BLIP = ("beta", case.BETA, case.BETA_FRAC), ("blip", case.BLIP, case.BLIP_FRAC)


@pytest.fixture
def place(shell):
    """Runs `convrot place`; {beta}, {blip} and {mtz} stand for the tutorial's files."""

    def run(line, *more):
        names = {"beta": "beta.pdb", "blip": "blip.pdb", "mtz": "beta_blip_P3221.mtz", "log": "phaser_summary.log"}
        status, out, run.notes = shell(
            f"place {line.format(**{key: shared('beta_blip') / name for key, name in names.items()})} --format json",
            *more,
        )
        return json.loads(out) if status == 0 else run.notes

    return run


@pytest.fixture(scope="module")
def partial_map(tmp_path_factory):
    return case.beta_phased_map(tmp_path_factory.mktemp("map"))


@pytest.mark.slow
def test_amplitudes_give_the_known_correlations(place, tmp_path):
    def score(path, models="{beta} {blip}"):
        return place(f"{path} --model {models} --data {{mtz}}")[0]["score"]

    assert score("{log}") == pytest.approx(0.52, abs=0.01)
    assert "Ensemble_1: beta\nEnsemble_2: blip" in place.notes
    assert score(case.solution_file(tmp_path, BETA), "{beta}") == pytest.approx(0.38, abs=0.01)
    assert score(case.solution_file(tmp_path, BLIP, BETA, group="P 31 2 1")) == pytest.approx(0.17, abs=0.02)
    assert score(case.transposed_solution(tmp_path)) == pytest.approx(0.01, abs=0.03)
    assert score("{log}", "Ensemble_2={blip} Ensemble_1={beta}") == pytest.approx(0.52, abs=0.01)


def test_one_typed_rotation_takes_a_shift(place):
    line = "200.9 41.3 183.9 --from ccp4 --model {beta} --data {mtz}"
    for shift in (["--frac", *case.BETA_FRAC], ["--shift", *case.B @ case.BETA_FRAC]):
        assert place(line, *shift)[0]["score"] == pytest.approx(0.38, abs=0.01)
    assert "single rotation that has no shift" in place("{log} --model {beta} {blip} --frac 0 0 0")


def test_solutions_stay_in_frame_1_whatever_the_scale_of_the_cells_file(place):
    path = shared("models/4hhb_nonstandard_scale.pdb.gz")
    (row,) = place(f"0 0 0 --from ccp4 --frac 1 0 0 --model {{beta}} --cell {path}")
    assert [row[f"shift_{axis}"] for axis in "xyz"] == [63.15, 0, 0] and "placed in frame 1" in place.notes


def test_a_map_is_not_written_over_an_input_or_under_an_mtz_name(place, tmp_path, partial_map):
    line = f"43.9 80.9 117.3 --from ccp4 --model {{blip}} --map {partial_map}"
    assert "is an input" in place(line, "--map-out", partial_map)
    assert "no MTZ file" in place(line, "--map-out", tmp_path / "out.mtz") and not list(tmp_path.iterdir())


def test_a_bare_rotation_ranks_first_and_lands_where_phaser_put_it(place, tmp_path, partial_map):
    rows = place(
        f"{case.random_peaks(tmp_path)} --from ccp4 --model {{blip}} --map {partial_map} -o {tmp_path / 'best.pdb'}"
    )
    assert rows[0]["solution"] == 8 and len(rows) == 21
    assert rows[0]["peak"] > 2 * max(row["peak"] for row in rows[1:]) and rows[0]["score"] > 2 * rows[1]["score"]
    assert rmsd(pdb_coordinates((tmp_path / "best.pdb").read_text()), case.blip_as_placed()) < 1.5
    written = gemmi.read_structure(str(tmp_path / "best.pdb"))
    assert (written.spacegroup_hm, written.cell.c) == ("P 32 2 1", 133.31)


def test_identify_finds_ccp4_from_the_map(partial_map):
    best, second, *_ = convrot.identify(case.BLIP, model=shared("beta_blip/blip.pdb"), map=partial_map)
    assert best.names[0] == "ccp4" and best.peak > 1.5 * second.peak


def test_molreps_shift_is_not_trusted_but_searched(place, tmp_path, partial_map):
    (tmp_path / "molrep.log").write_text(
        " Nmon RF TF theta phi chi tx ty tz TF/sg wRfac Score\n 1 1 1 40.83 53.30 165.72 0.280 -0.282 0.041 14.44 0.543 0.601\n"
    )
    (row,) = place(f"{tmp_path / 'molrep.log'} --model {{blip}} --map {partial_map}")
    np.testing.assert_allclose([row[f"shift_{axis}"] for axis in "xyz"], case.B @ case.BLIP_FRAC, atol=1)


def test_clashes_agree_with_gemmis_contact_search(place, tmp_path):
    (row,) = place(
        f"{case.transposed_solution(tmp_path)} --model {{beta}} {{blip}} --data {{mtz}} --solution 1 -o {tmp_path / 'wrong.cif'}"
    )
    structure = gemmi.Selection("//*/*/CA").copy_structure_selection(gemmi.read_structure(str(tmp_path / "wrong.cif")))
    structure.setup_cell_images()
    search = gemmi.ContactSearch(3.0)
    search.ignore = gemmi.ContactSearch.Ignore.Nothing
    contacts = search.find_contacts(gemmi.NeighborSearch(structure[0], structure.cell, 5).populate())
    between_copies = [
        c
        for c in contacts
        if c.partner1.chain.name != c.partner2.chain.name
        or abs(c.partner1.atom.pos.dist(c.partner2.atom.pos) - c.dist) > 0.01
    ]
    assert row["clashes"] == len(between_copies) > 0


@pytest.mark.parametrize(
    ("model", "data", "labels", "used"),
    [
        ("5e5z.pdb", "5e5z.mtz", [], "(FP)"),
        ("5e5z.pdb", "5e5z.mtz", ["--labels", "I,SIGI"], "(I)"),
        ("5wkd.pdb", "5wkd_phases.mtz.gz", ["--labels", "FWT,PHWT"], "(FWT PHWT)"),
        ("5wkd.pdb", "5wkd_phases.mtz.gz", [], "(FP)"),
    ],
)
def test_columns_are_found_by_type_or_named(place, tmp_path, model, data, labels, used):
    (tmp_path / "two.txt").write_text("alpha beta gamma shift_x shift_y shift_z\n30 40 50 0 0 0\n0 0 0 0 0 0\n")
    right, wrong = place(
        f"{tmp_path / 'two.txt'} --from ccp4 --model {shared('models') / model} --data {shared('models') / data}",
        *labels,
    )
    assert used in place.notes and right["solution"] == 2 and right["score"] > 0.75 and wrong["score"] < 0.3


@pytest.mark.parametrize("box", [{}, {"origin": (-300.7, 120.2, 45.0)}, {"start": (-28, 5, 100), "axes": (2, 3, 1)}])
def test_a_cryo_em_map_is_searched_where_its_header_puts_it(place, tmp_path, box):
    path, expected = boxed_map(tmp_path, shared("beta_blip/blip.pdb"), **box)
    (row,) = place(f"30 40 50 --from ccp4 --model {{blip}} --map {path} -o {tmp_path / 'fitted.pdb'}")
    assert row["score"] > 0.85 and rmsd(pdb_coordinates((tmp_path / "fitted.pdb").read_text()), expected) < 0.2


def test_a_map_of_one_asymmetric_unit_is_expanded(place, tmp_path, partial_map):
    ccp4 = gemmi.read_ccp4_map(str(partial_map), setup=True)
    box = gemmi.FractionalBox()
    box.extend(gemmi.Fractional(-0.5, -0.5, 0.3))
    box.extend(gemmi.Fractional(0.5, 0.5, 0.7))
    ccp4.set_extent(box)
    ccp4.write_ccp4_map(str(tmp_path / "part.ccp4"))
    whole, part = (
        place(f"43.9 80.9 117.3 --from ccp4 --model {{blip}} --map {path}")
        for path in (partial_map, tmp_path / "part.ccp4")
    )
    for name, within in {"score": 0.005, "peak": 0.1, "shift_x": 0.1, "shift_y": 0.1, "shift_z": 0.1}.items():
        assert whole[0][name] == pytest.approx(part[0][name], abs=within)


def test_without_data_there_is_nothing_to_score(place):
    assert place("43.9 80.9 117.3 --from ccp4 --model {blip}")[0]["score"] is None
    assert "nothing to score" in place.notes


def test_what_does_not_match_is_named(place, tmp_path, partial_map):
    both = "--model {beta} {blip}"
    assert "no search model for the ensemble Ensemble_2" in place("{log} --model {beta} --data {mtz}")
    assert "no ensemble 'other'" in place("{log} --model other={beta} {blip} --data {mtz}")
    assert "cell 75.11 75.11 133.31 90 90 120 does not match 5e5z.mtz" in place(
        f"{{log}} {both} --data {shared('models/5e5z.mtz')}"
    )
    assert "space group P 61 does not match" in place(
        f"{case.solution_file(tmp_path, BETA, BLIP, group='P 61')} {both} --data {{mtz}}"
    )
    assert "space group P 31 2 1 does not match" in place(
        f"{case.solution_file(tmp_path, BETA, BLIP, group='P 31 2 1')} {both} --map {partial_map}"
    )
    assert "no column 'FP'; its columns are" in place(f"{{log}} {both} --data {{mtz}} --labels FP")
    assert "no solution 2" in place(f"{{log}} {both} --data {{mtz}} --solution 2")
    assert "not a CCP4 or MRC map" in place(f"{{log}} {both} --map {{beta}}")
    mtz = gemmi.read_mtz_file(str(shared("beta_blip/beta_blip_P3221.mtz")))
    mtz.remove_column(3)
    mtz.write_to_file(str(tmp_path / "empty.mtz"))
    assert "empty.mtz has no amplitudes" in place(f"{{log}} {both} --data {tmp_path / 'empty.mtz'}")


def test_a_grid_over_the_limit_is_refused_from_its_header(place, tmp_path, partial_map):
    (tmp_path / "huge.mrc").write_bytes(np.array([1100] * 3, "<i4").tobytes() + partial_map.read_bytes()[12:1024])
    assert "1024³" in place(f"1 2 3 --from ccp4 --model {{blip}} --map {tmp_path / 'huge.mrc'}")


@pytest.mark.slow
def test_beside_a_fixed_part_a_loose_tail_is_named_by_its_chain_in_the_written_file(place, tmp_path):
    fixed, model, written = (tmp_path / name for name in ("fixed.pdb", "tailed.pdb", "both.pdb"))
    place(f"{case.solution_file(tmp_path, BETA)} --model {{beta}} --data {{mtz}} -o {fixed}")
    blip = gemmi.read_structure(str(shared("beta_blip/blip.pdb")))
    blip[0][0].name = gemmi.read_structure(str(fixed))[0][0].name
    for atom in (atom for residue in blip[0][0] if residue.seqid.num <= 24 for atom in residue):
        atom.pos += gemmi.Position(2, 2, 2)
    blip.write_minimal_pdb(str(model))
    (record,) = place(
        f"{case.solution_file(tmp_path, BLIP)} --model {model} --fixed {fixed} --data {{mtz}} -o {written}"
    )
    (chain,) = (each.name for each in gemmi.read_structure(str(written))[0] if len(each) == len(blip[0][0]))
    assert chain != blip[0][0].name and str(record["unsupported"]).startswith(f"{chain}/1-")
    assert f"no density at {chain}/1-" in record["advice"]
