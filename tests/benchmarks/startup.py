"""What it costs to start, with compiled files in place."""

import compileall
import subprocess
import sys
from pathlib import Path

from benchmarks import Figure, best_times
from support.data import PROJECT

LOAD = """
import time
start = time.perf_counter()
import numpy, pymol
pymol.cmd.get_names()
ready = time.perf_counter()
from convrot_plugin.pymol import __init_plugin__
__init_plugin__()
print(time.perf_counter() - ready, ready - start)
"""


def run():
    def call(*command):
        return subprocess.run(command, capture_output=True, check=True, text=True).stdout

    for folder in ("core", "plugin"):
        compileall.compile_dir(PROJECT / folder, quiet=1)
    runs = [map(float, call(sys.executable, "-c", LOAD).split()[-2:]) for _ in range(9)]
    loading, pymol = map(min, zip(*runs))
    yield Figure(
        "loading the plugin, times starting PyMOL without a window",
        loading / pymol,
        "x",
        0.25,
        detail=f"{1000 * loading:.0f} ms, {1000 * pymol:.0f} ms",
    )
    program = str(Path(sys.executable).with_name("convrot"))
    ours, numpy = best_times(
        lambda: call(program, "convert", "30", "40", "50", "--from", "ccp4", "--to", "cns"),
        lambda: call(sys.executable, "-c", "import numpy"),
        repeats=25,
    )
    yield Figure(
        "convrot convert, times importing numpy",
        ours / numpy,
        "x",
        1.5,
        detail=f"{1000 * ours:.0f} ms, {1000 * numpy:.0f} ms",
    )
