"""A million rows from file to file, each run in a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import Figure

MILLION = 1_000_000
# As wide as the real particles of RELION 3.1 and 5: 24 columns, and about 400 characters.
TAGS = """CoordinateX CoordinateY AngleRot AngleTilt AnglePsi ImageName MicrographName DefocusU DefocusV DefocusAngle
    ClassNumber LogLikeliContribution MaxValueProbDistribution OriginXAngst OriginYAngst OpticsGroup CtfMaxResolution
    CtfFigureOfMerit CtfBfactor PhaseShift GroupNumber NormCorrection RandomSubset NrOfSignificantSamples"""
PARTICLE = (
    " 1480.000000   254.000000 %12.6f %12.6f %12.6f %06d@Extract/job012/Movies/FoilHole_0001_Data_0002_EER.mrcs "
    "MotionCorr/job003/Movies/FoilHole_0001_Data_0002_EER.mrc 11650.680211 11601.105367    81.974647            1 "
    "8.546714e+05     0.391266     0.171820    -0.250100            1     4.594675     0.175057     0.000000 "
    "    0.000000           12     0.612044            1            7"
)


# A child's peak memory starts at its parent's, so each run is started by a small process.
MEASURE = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ), 0)
assert status == 0
print(time.perf_counter() - start, usage.ru_maxrss / 1000)
"""


def cost(*arguments):
    """Seconds and peak megabytes of a Python run: the best of three."""
    command = [sys.executable, "-c", MEASURE, *map(str, arguments)]
    return min(tuple(map(float, subprocess.check_output(command).split()[-2:])) for _ in range(3))


def write_particles(path, angles, width):
    header = "data_particles\nloop_\n" + "\n".join(f"_rln{tag}" for tag in TAGS.split()[:width])
    row = PARTICLE if width == len(TAGS.split()) else " ".join(PARTICLE.split()[:width])
    np.savetxt(path, np.column_stack([angles, np.arange(len(angles))]), row, header=header, comments="")
    return path


def run():
    angles = np.random.default_rng(0).uniform(0, 180, (MILLION, 3))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def converting(source, *options):
            return cost(
                "-m", "convrot", "convert", "--input", folder / source, "--to", "cns", "-o", folder / "out", *options
            )

        for rows in (MILLION, MILLION // 10):
            np.savetxt(folder / f"{rows}.txt", angles[:rows], "%.6f")
        copy = "import numpy, sys; numpy.savetxt(sys.argv[2], numpy.loadtxt(sys.argv[1]), '%.6f')"
        numpy, numpys_memory = cost("-c", copy, folder / f"{MILLION}.txt", folder / "out")
        for style in ("table", "plain"):
            ours, memory = converting(f"{MILLION}.txt", "--from", "ccp4", "--format", style)
            yield Figure(
                f"a million rows as {style}, times loadtxt plus savetxt",
                ours / numpy,
                "x",
                2,
                detail=f"{ours:.2f} s, {numpy:.2f} s",
            )
        yield Figure(
            "a million rows, peak memory, times numpy's",
            memory / numpys_memory,
            "x",
            10,
            detail=f"{memory:.0f} MB, {numpys_memory:.0f} MB",
        )
        tenth, _ = converting(f"{MILLION // 10}.txt", "--from", "ccp4", "--format", "plain")
        idle, _ = cost("-c", "import convrot.files.readers")
        yield Figure("ten times the rows, times the time after start-up", (ours - idle) / (tenth - idle), "x", 12)

        for width in (24, 8):
            path = write_particles(folder / "particles.star", angles, width)
            gemmi, _ = cost("-c", "import gemmi, sys; gemmi.cif.read(sys.argv[1])", path)
            reading, _ = cost("-c", "import convrot, sys; convrot.read_rotations(sys.argv[1])", path)
            converted, _ = converting(path.name, "--format", "plain")
            # Converting also writes three numbers a particle, which gemmi is not asked to do. That alone takes about
            # as long as parsing eight short columns, so the narrow file is allowed one more.
            for what, ours, limit in (("read", reading, 2), ("converted", converted, 3 if width == 8 else 2)):
                yield Figure(
                    f"a million {width}-column particles {what}, added to gemmi",
                    ours / gemmi - 1,
                    "x",
                    limit,
                    detail=f"{ours:.2f} s, {gemmi:.2f} s",
                )
