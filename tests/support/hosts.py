"""Starting the real hosts: from this machine, or from the Debian root that tools/debian-root builds."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

import pytest

from support.data import DATA, PROJECT

ROOT = Path(os.environ.get("CONVROT_DEBIAN_ROOT", "/var/tmp/convrot-debian13"))
SCREEN = "1366x768"
# Xvfb picks a free display itself, and prints its number when it is ready. `xvfb-run -a` picks first and starts later,
# so two that start together can take the same one.
ON_A_NEW_SCREEN = """
DISPLAY=:$( (Xvfb -displayfd 3 -screen 0 "$1"x24 -nolisten tcp -noreset 3>&1 >&2 &) | head -n 1)
export DISPLAY
shift
openbox &
exec "$@"
"""


class Machine:
    """Where commands run. `home` is a fresh folder as we see it; `inside` gives any path as they see it."""

    def __init__(self, home, project, root=None):
        self.home, self.project, self._root = home, project, root
        self.python = "python3" if root else sys.executable

    def inside(self, path):
        return str(Path("/", Path(path).relative_to(self._root)) if self._root else path)

    def run(self, *command, env=None, screen=None, timeout=1200):
        """Returns the status and all that was printed. With `screen`, under Xvfb with a window manager."""
        home = self.inside(self.home)
        own = {"HOME": home, "PYTHONDONTWRITEBYTECODE": "1", "COOT_BACKUP_DIR": home, **(env or {})}
        own |= {f"XDG_{kind}_HOME": f"{home}/{kind.lower()}" for kind in ("CONFIG", "CACHE", "STATE", "DATA")}
        command = [self.inside(word) if isinstance(word, Path) else word for word in command]
        if screen:
            if not self._root and not (shutil.which("Xvfb") and shutil.which("openbox")):
                pytest.skip("needs Xvfb and openbox: run tools/system-packages test")
            command = ["sh", "-c", ON_A_NEW_SCREEN, "-", screen, *command]
        if self._root:
            command = [shutil.which("chroot") or "/usr/sbin/chroot", str(self._root), "env", "-C", home, *command]
            passed_on = {key: value for key, value in os.environ.items() if key == "CI" or key.endswith("_NUM_THREADS")}
            own = {"PATH": "/usr/bin", "LANG": "C.UTF-8", **passed_on, **own}
        else:
            own = {**{key: value for key, value in os.environ.items() if key != "WAYLAND_DISPLAY"}, **own}
        with tempfile.TemporaryFile() as log:
            process = subprocess.Popen(
                command,
                cwd=self.home,
                env=own,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
            try:
                process.wait(timeout)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGTERM)
            log.seek(0)
            return process.returncode, log.read().decode(errors="replace")

    def pymol(self, script, *flags, **options):
        return self.run(self.python, "-m", "pymol", *flags, script, **options)

    def coot(self, script, *flags, **options):
        return self.run("coot", "--no-state-script", *flags, "--script", script, **options)


@contextmanager
def this_machine():
    with tempfile.TemporaryDirectory() as home:
        yield Machine(Path(home), PROJECT)


@contextmanager
def with_pymol():
    if not find_spec("pymol"):
        pytest.skip("needs PyMOL: install the `pymol` extra")
    with this_machine() as machine:
        yield machine


def _has_root():
    return (ROOT / "convrot-packages").exists() and os.geteuid() == 0


@contextmanager
def debian_root():
    """The root has no mounts, so the project and the data are copied in."""
    if not _has_root():
        pytest.skip("needs the Debian 13 root, and to run as root: see tools/debian-root")
    with tempfile.TemporaryDirectory(dir=ROOT / "tmp") as folder:
        project, home = Path(folder, "project"), Path(folder, "home")
        for name in ("core", "plugin", "tests", "tools", "docs", "screenshots"):
            shutil.copytree(PROJECT / name, project / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("pyproject.toml", "README.md", "CITATION.cff"):
            shutil.copy(PROJECT / name, project)
        for shared in filter(Path.exists, (DATA, DATA.with_name("faults"), DATA.with_name("released"))):
            shutil.copytree(shared, Path(folder, "shared", shared.name), copy_function=shutil.copyfile)
        home.mkdir()
        yield Machine(home, project, ROOT)


def with_coot():
    if _has_root():
        return debian_root()
    if not shutil.which("coot"):
        pytest.skip("needs Coot 1.1: install it, or as root run tools/debian-root")
    return this_machine()


def call_inside(machine, host, function, env=None, screen=SCREEN):
    """Calls 'module:function' inside PyMOL's window or inside Coot. Without a `screen`, Coot has no graphics."""
    env = {"CONVROT_PROJECT": machine.inside(machine.project), "CONVROT_RUN": function, **(env or {})}
    flags = ["-q"] if host == "pymol" else [] if screen else ["--no-graphics"]
    return getattr(machine, host)(machine.project / "tests" / "support" / "inside.py", *flags, env=env, screen=screen)
