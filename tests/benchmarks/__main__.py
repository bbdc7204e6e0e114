import importlib
import subprocess
import sys

if len(sys.argv) == 1:
    for name in (
        "conversion",
        "startup",
        "files",
        "scoring",
        "verdicts",
        "decoys",
        "searching",
        "comparing",
        "measuring",
        "dragging",
        "nudging",
    ):
        subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)  # so that none inherits another's memory
else:
    if sys.argv[1] == "scoring":  # cctbx crashes if another library has brought its own C++ runtime first
        importlib.import_module("cctbx.translation_search")
    print(f"\n{sys.argv[1]}")
    for figure in importlib.import_module(f"benchmarks.{sys.argv[1]}").run():
        print(figure, flush=True)
