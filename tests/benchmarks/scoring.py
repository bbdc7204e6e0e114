"""Solutions scored and searched on Phaser's beta-BLIP tutorial, in ../shared/data."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import convrot
from benchmarks import Figure
from convrot.errors import collected_notes
from convrot.files.models.reading import read_model
from convrot.files.reflections import read_density
from convrot.mr.checking import Check
from convrot.mr.search_models import SearchModel
from convrot.rotation_list import RotationList
from support.beta_blip import beta_phased_map
from support.data import DATA
from support.oracle import random_rotations

FOLDER = DATA / "beta_blip"


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def run():
    if not FOLDER.exists():
        print("skipped: needs ../shared/data/beta_blip")
        return
    beta, blip = (SearchModel(name, read_model(FOLDER / f"{name}.pdb").structure) for name in ("beta", "blip"))
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        partial_map = read_density(beta_phased_map(Path(folder)))
    matrix, rotations = convrot.convention("matrix"), random_rotations(400)
    placed = RotationList(
        matrix,
        rotations,
        shifts=rotations[:, 0] / 2,
        fractional=True,
        ensembles=["beta", "blip"] * 200,
        solutions=[1 + n // 2 for n in range(400)],
    )
    for what, solutions, models, density in (
        ("two proteins against amplitudes", placed, [beta, blip], read_density(FOLDER / "beta_blip_P3221.mtz")),
        ("BLIP searched and scored in a map", RotationList(matrix, rotations[:200]), [blip], partial_map),
    ):
        with collected_notes():
            check = Check(solutions, models, density, solutions.crystal)
        results = [check.evaluate(number) for number in check.numbers[:20]]
        start, memory = time.perf_counter(), resident_megabytes()
        results += map(check.evaluate, check.numbers[20:])
        yield Figure(f"{what}, each solution", 1000 * (time.perf_counter() - start) / 180, "ms", 200)
        yield Figure("  memory gained from 20 solutions to 200", max(resident_megabytes() - memory, 0), "MB", 10)
