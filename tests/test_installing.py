"""Each way of installing, outside the checkout, ends by running the main job in the real host."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from support import hosts
from support.data import PROJECT

pytestmark = pytest.mark.slow

# A glycine's N goes from (x, y, z) to (-y, x, z).
MAIN_JOB = """\
fragment gly
before = cmd.get_coords("gly")
convrot_rotate gly, 90 0 0, ccp4, origin=0 0 0
turned = abs(cmd.get_coords("gly") - before[:, [1, 0, 2]] * (-1, 1, 1)).max() < 1e-4
import convrot
print("RESULT", turned, "convrot.rotation.l" in cmd.get_names(), convrot.__file__)
"""
COOT_JOB = """\
import os, sys, coot, coot_gui_api
from gi.repository import GLib
def job():
    menu = coot_gui_api.application().has_action("convrot_dialog")
    imol = coot.read_pdb("/usr/share/coot/data/tutorial-modern.pdb")
    shift = convrot_rotate(imol, "90 0 0", "ccp4", shift="1 2 3").shift.tolist() if menu else None
    print("RESULT", menu, shift, flush=True)
    os._exit(0)
GLib.timeout_add(1500, job)
"""


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


builds_once = pytest.mark.xdist_group("sources")  # the tests that use `sources` go to one worker


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """The wheel, the sdist and a git URL, made from a copy of the project."""
    folder = tmp_path_factory.mktemp("sources")
    for name in ("core", "plugin"):
        shutil.copytree(PROJECT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(PROJECT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], ["commit", "-m", "copy"]):
        call(*git, *words, cwd=folder)
    call(sys.executable, "-m", "build", cwd=folder)
    return {
        "wheel": next(folder.glob("dist/*.whl")),
        "sdist": next(folder.glob("dist/*.tar.gz")),
        "git": f"git+{folder.as_uri()}",
    }


@pytest.fixture
def machine():
    """With an interpreter that has PyMOL, numpy and gemmi, and no convrot."""
    with hosts.with_pymol() as found:
        venv.create(found.home / "env", symlinks=True)
        found.python = str(found.home / "env" / "bin" / "python")
        found.site = Path(call(found.python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
        for entry in Path(sysconfig.get_path("purelib")).iterdir():
            if entry.suffix != ".pth" and "convrot" not in entry.name:
                (found.site / entry.name).symlink_to(entry)
        (found.home / "job.pml").write_text(MAIN_JOB)
        yield found


def result_in(log):
    return next((line.split()[1:] for line in log.splitlines() if line.startswith("RESULT")), log)


@builds_once
@pytest.mark.parametrize("way", ["wheel", "sdist", "git"])
def test_pip_then_convrot_install_pymol(machine, sources, way):
    call(machine.python, "-m", "pip", "install", "--no-deps", sources[way])
    program, rc, own_lines = (
        machine.home / "env" / "bin" / "convrot",
        machine.home / ".pymolrc",
        b"bg_color white\r\nset ray_shadows, 0",
    )
    assert "220.00" in machine.run(program, "convert", "30", "40", "50", "--from", "ccp4")[1]
    assert (machine.site / "convrot" / "help" / "handbook.pdf").exists()
    assert not {"core", "plugin", "tests"} & {entry.name for entry in machine.site.iterdir() if not entry.is_symlink()}
    rc.write_bytes(own_lines)
    for _ in range(2):
        assert machine.run(program, "install", "pymol")[0] == 0
    assert rc.read_bytes().endswith(own_lines) and len(rc.read_bytes().splitlines()) == 3
    assert result_in(machine.pymol("job.pml", "-cqy")[1]) == [
        "True",
        "True",
        str(machine.site / "convrot" / "__init__.py"),
    ]
    assert machine.run(program, "install", "pymol", "--remove")[0] == 0
    assert rc.read_bytes() == own_lines


MENU_JOB = """\
import os
from pymol import gui
from pymol.Qt import QtCore
def look():
    entries = [action.text() for action in gui.get_qtwindow().menudict["PluginQt"].actions()]
    print("RESULT", entries.count("convrot"), flush=True)
    os._exit(0)
QtCore.QTimer.singleShot(2500, look)
"""


def test_the_line_in_pymolrc_adds_the_menu_entry(machine):
    assert machine.run(sys.executable, "-m", "convrot", "install", "pymol")[0] == 0
    (machine.home / "menu.py").write_text(MENU_JOB)
    assert result_in(machine.pymol("menu.py", "-q", screen=hosts.SCREEN)[1]) == ["1"]


INSTALL_ZIP = """\
import os, sys
from pymol.Qt import QtCore, QtWidgets
def install():
    from pymol.plugins import installation
    for question in ("question", "information"):  # what a user would click
        setattr(QtWidgets.QMessageBox, question, lambda *_, **__: QtWidgets.QMessageBox.Yes)
    installation.get_plugdir = lambda parent=None: installation.get_default_user_plugin_path()
    installation.installPluginFromFile(os.environ["ZIP"])
    sys.stdout.flush()
    os._exit(0)
QtCore.QTimer.singleShot(1000, install)
"""
WITHOUT_GEMMI = """\
convrot_demo 30 40 50, ccp4, gly
print("DEMO", "convrot.preview1_start.gly" in cmd.get_names())
convrot_sym 30 40 50, ccp4, cell=5 6 7 90 90 90, spacegroup=P2
import os, sys; sys.stdout.flush(); os._exit(0)
"""


def test_the_zip_installs_through_the_plugin_manager_and_needs_no_gemmi(machine):
    call(sys.executable, PROJECT / "tools" / "plugin_zip.py", machine.home)
    for entry in machine.site.glob("gemmi*"):
        entry.unlink()
    (machine.home / "install.py").write_text(INSTALL_ZIP)
    (machine.home / "job.pml").write_text(MAIN_JOB + WITHOUT_GEMMI)
    machine.pymol(
        "install.py", "-q", env={"ZIP": str(next(machine.home.glob("*.zip")))}, screen=hosts.SCREEN, timeout=60
    )
    (machine.home / "later.py").write_text(
        "from pymol.Qt import QtCore\nQtCore.QTimer.singleShot(1500, lambda: cmd.do('@job.pml'))\n"
    )
    log = machine.pymol("later.py", "-q", screen=hosts.SCREEN, timeout=60)[1]
    assert result_in(log) == ["True", "True", str(machine.home / ".pymol/startup/convrot_pymol/convrot/__init__.py")]
    assert "DEMO True" in log and "pip install gemmi" in log


@builds_once
def test_after_convrot_install_coot_a_new_coot_has_the_menu_and_the_functions(sources):
    with hosts.debian_root() as machine:
        site = machine.home / "site"
        shutil.unpack_archive(sources["wheel"], site, "zip")
        convrot = ["env", f"PYTHONPATH={machine.inside(site)}", "python3", "-m", "convrot"]
        assert machine.run(*convrot, "install", "coot")[0] == 0
        (site / "numpy.py").write_text("raise SystemExit('the numpy of another interpreter')")
        (machine.home / "job.py").write_text(COOT_JOB)
        assert result_in(machine.coot(machine.home / "job.py", screen=hosts.SCREEN, timeout=90)[1]) == [
            "True",
            "[1.0,",
            "2.0,",
            "3.0]",
        ]

        script = machine.inside(machine.home / "config" / "convrot_startup.py")
        (machine.home / "bare.py").write_text(
            "print('RESULT', *convrot_convert('30 40 50', 'ccp4', 'cns', quiet=1).round(), flush=True)\n"
            "import os; os._exit(0)"
        )
        assert result_in(
            machine.coot(machine.home / "bare.py", "--no-graphics", "--script", script, timeout=90)[1]
        ) == ["220.0", "40.0", "60.0"]

        (site / "numpy.py").unlink()
        assert machine.run(*convrot, "install", "coot", "--remove")[0] == 0
        assert result_in(machine.coot(machine.home / "job.py", screen=hosts.SCREEN, timeout=90)[1]) == ["False", "None"]


def test_a_host_without_numpy_is_told_what_is_missing():
    script = f"import runpy; runpy.run_path({str(PROJECT / 'plugin/convrot_plugin/startup.py')!r})['start']('coot')"
    assert "lacks numpy" in call(sys.executable, "-S", "-c", script)


@pytest.mark.parametrize(
    ("argument", "picture", "printed"),
    [([], "convrot_demo.png", "220.00"), (["mr"], "convrot_demo_mr.png", "SIMULATED")],
)
def test_the_demo_without_a_display_prints_and_writes_its_picture(argument, picture, printed):
    with hosts.with_pymol() as machine:
        status, log = machine.run(sys.executable, PROJECT / "tools" / "demo.py", *argument, env={"DISPLAY": ""})
        assert status == 0 and printed in log
        assert (machine.home / picture).stat().st_size > 50_000
