"""The quick tests again on the oldest versions that convrot declares, and on Debian 13's."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support import hosts
from support.data import PROJECT

pytestmark = pytest.mark.slow


def run_pytest(machine, *folders):
    path = os.pathsep.join(machine.inside(machine.project / name) for name in ("core", "plugin"))
    tests = [machine.project / "tests" / name for name in folders]
    options = ["-q", "--tb=short", "-m", "not slow", "-p", "no:cacheprovider"]
    status, log = machine.run(machine.python, "-m", "pytest", *options, *tests, env={"PYTHONPATH": path}, timeout=2400)
    assert status == 0, log[-6000:]
    return log


def python_39():
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for candidate in filter(None, [shutil.which("python3.9"), *pyenv.glob("versions/3.9*/bin/python")]):
        if subprocess.run([candidate, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return candidate
    pytest.skip("needs Python 3.9, on the PATH or in pyenv")


def test_the_core_passes_on_python_39_with_the_oldest_numpy_and_gemmi():
    oldest = [
        f"{name}=={version}"
        for name, version in re.findall(r'"(numpy|gemmi)>=([0-9.]+)"', (PROJECT / "pyproject.toml").read_text("utf-8"))
    ]
    assert len(oldest) == 2
    pytest.importorskip("pymol", reason="needs PyMOL's own models: install the `pymol` extra")  # sets PYMOL_DATA
    with hosts.this_machine() as machine:
        subprocess.run([python_39(), "-m", "venv", machine.home / "env"], check=True)
        machine.python = str(machine.home / "env" / "bin" / "python")
        subprocess.run(
            [machine.python, "-m", "pip", "install", "-q", *oldest, "pytest", "hypothesis", "scipy", "openpyxl"],
            check=True,
        )
        assert " passed" in run_pytest(machine, "core")


def test_the_core_and_the_console_pass_on_python_313_and_pymol_31():
    with hosts.debian_root() as machine:
        assert machine.run("python3", "-c", "import sys, pymol; print(sys.version[:4], pymol.get_version_message())")[
            1
        ].startswith("3.13 PyMOL 3.1")
        assert " passed" in run_pytest(machine, "core", "pymol_console")
