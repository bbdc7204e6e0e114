"""Bare rotations of beta, from file to table, against cctbx's translation search on Phaser's tutorial data."""

import contextlib
import io
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import convrot
from benchmarks import Figure, best_times
from convrot.cli import main
from convrot.errors import collected_notes
from convrot.questions.placing import MrOptions, check_from_files, solutions_given
from support.beta_blip import BETA
from support.data import DATA
from support.made_crystals import peak_list
from support.oracle import ccp4, random_rotations

MODEL, MTZ = DATA / "beta_blip" / "beta.pdb", DATA / "beta_blip" / "beta_blip_P3221.mtz"


def cctbx_search():
    """A function that does one rotation: structure factors in P 1, fast_nv1995, and its top peak. 15 to 4 Å."""
    from cctbx import translation_search
    from cctbx.array_family import flex
    from iotbx import mtz, pdb

    observed = (
        mtz.object(str(MTZ)).as_miller_arrays()[0].resolution_filter(d_max=15, d_min=4).customized_copy(sigmas=None)
    )
    in_p1 = observed.expand_to_p1().map_to_asu()
    atoms = pdb.input(str(MODEL)).xray_structure_simple(crystal_symmetry=in_p1.crystal_symmetry())
    sites = atoms.sites_cart().as_numpy_array()
    flags = translation_search.symmetry_flags(is_isotropic_search_model=False, have_f_part=False)
    grid = observed.crystal_gridding(symmetry_flags=flags, resolution_factor=1 / 3, max_prime=5).n_real()

    def search(rotation):
        atoms.set_sites_cart(flex.vec3_double(np.ascontiguousarray(sites @ rotation.T)))
        factors = in_p1.structure_factors_from_scatterers(atoms).f_calc()
        found = translation_search.fast_nv1995(
            gridding=grid,
            space_group=observed.space_group(),
            anomalous_flag=False,
            miller_indices_f_obs=observed.indices(),
            f_obs=observed.data(),
            f_part=flex.complex_double(),
            miller_indices_p1_f_calc=factors.indices(),
            p1_f_calc=factors.data(),
        )
        return flex.max(found.target_map())

    return search


def place(peaks):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert main(["place", str(peaks), "--from", "ccp4", "--model", str(MODEL), "--data", str(MTZ)]) == 0


def solve():
    with collected_notes():
        best, *_ = convrot.place(model=[MODEL, MODEL.with_name("blip.pdb")], data=MTZ, search=True)
    assert (best["verdict"], best["copies"]) == ("fits", 2)


def most_memory(peaks):
    tracemalloc.start()
    place(peaks)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def run():
    if not MODEL.exists():
        print("skipped: needs ../shared/data/beta_blip")
        return
    search, rotations = cctbx_search(), random_rotations(200)
    assert search(ccp4(*BETA)) > 1.5 * search(rotations[0]), "cctbx does not find the solution"
    with tempfile.TemporaryDirectory() as folder:
        few, many = (peak_list(Path(folder, f"{count}.txt"), BETA, count - 1) for count in (200, 1000))
        ours, theirs = best_times(lambda: place(few), lambda: list(map(search, rotations)), repeats=2)
        detail = f"{5 * ours:.0f} and {5 * theirs:.0f} ms each"
        yield Figure("200 rotations to verdicts: times as fast as cctbx", theirs / ours, "x", at_least=2, detail=detail)
        yield Figure(
            "most memory for 1,000 rotations, over that for 200", most_memory(many) / most_memory(few), "x", 1.2
        )
    (solving,) = best_times(solve, repeats=2)
    yield Figure(
        "beta with BLIP from nothing, in cctbx searches", 200 * solving / theirs, "x", 75, detail=f"{solving:.1f} s"
    )
    check = check_from_files(solutions_given(BETA, "ccp4"), MrOptions(MODEL, MTZ))
    checked, start = check.evaluate(1), time.perf_counter()
    check.evidence(checked)
    spent = time.perf_counter() - start
    yield Figure(
        "support, R factor and LLG, in cctbx searches",
        200 * spent / theirs,
        "x",
        10,
        detail=f"{spent:.2f} s",
    )
