"""`convrot install` adds to the file that the host reads, hides none, and can be undone."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.data import PROJECT
from support.speed import slow_but_every

pytest.importorskip("pymol", reason="needs PyMOL: install the `pymol` extra")

SCRIPT = ascii(str(PROJECT / "plugin" / "convrot_plugin" / "startup.py"))
RELEASED_LINE = f"/import os, runpy; runpy.run_path({SCRIPT})['start']('pymol')  # added by: convrot install\n"
OWN = "print('OWN' + 'RAN')\n"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("XDG_CONFIG_HOME", "HOMEDRIVE", "HOMEPATH", "PYMOL_PATH"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


def write(home, files):
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text, "utf-8")


def start_up_files(home):
    return {str(path.relative_to(home)): path.read_text("utf-8") for path in home.rglob("*pymolrc*")}


def what_pymol_runs():
    """How often the user's own line ran, and whether convrot is loaded."""
    command = [sys.executable, "-m", "pymol", "-cq", "-d", "print('HAS', 'convrot_rotate' in cmd.keyword)"]
    log = subprocess.run(command, capture_output=True, text=True, env=dict(os.environ)).stdout
    return log.count("OWNRAN"), "HAS True" in log


@pytest.mark.parametrize(
    ("files", "variables"),
    slow_but_every(
        4,
        [
            ({"pymolrc.pml": OWN}, {}),
            ({"pymolrc.py": "from __future__ import annotations\n" + OWN}, {}),
            ({".pymolrc.pml": OWN, "pymolrc": "print('hidden before')\n"}, {}),
            ({".pymolrc": "", ".pymolrc.py": OWN}, {}),
            ({".config/pymol/pymolrc": OWN}, {}),
            ({"xdg/pymol/.pymolrc": OWN}, {"XDG_CONFIG_HOME": "{}/xdg"}),
            ({"profile/pymolrc.pml": OWN}, {"HOMEDRIVE": "{}", "HOMEPATH": "/profile"}),
        ],
    ),
)
def test_the_users_own_file_still_runs_and_removing_restores_it(shell, home, monkeypatch, files, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value.format(home))
    write(home, files)
    assert shell("install pymol")[0] == shell("install pymol")[0] == 0
    assert "".join(start_up_files(home).values()).count("added by") == 1
    assert what_pymol_runs() == (1, True)
    assert shell("install pymol --remove")[0] == 0
    assert start_up_files(home) == files


@pytest.mark.parametrize("own", ["pymolrc.pml", ".config/pymol/pymolrc.py"])
def test_an_earlier_install_that_hid_the_users_file_is_mended(shell, home, own):
    write(home, {own: OWN, ".pymolrc": RELEASED_LINE})
    assert what_pymol_runs() == (0, True)
    assert "kept PyMOL from reading your own settings" in shell("install pymol")[1]
    assert what_pymol_runs() == (1, True)
    write(home, {".pymolrc": RELEASED_LINE})
    assert shell("install pymol --remove")[0] == 0
    assert start_up_files(home) == {own: OWN}


def test_a_file_that_the_users_own_lines_hide_is_named(shell, home):
    write(home, {".pymolrc": RELEASED_LINE + OWN, "pymolrc.pml": OWN, "work/pymolrc": OWN})
    notes = shell("install pymol")[2]
    assert f"does not read {home / 'pymolrc.pml'}" in notes and f"reads {home / 'work' / 'pymolrc'} instead" in notes


def test_a_linked_file_stays_a_link_and_a_read_only_one_is_refused(shell, home):
    write(home, {"pymolrc.pml": OWN})
    (home / ".pymolrc").symlink_to("pymolrc.pml")
    assert shell("install pymol")[::2] == shell("install pymol")[::2] == (0, "")
    assert (home / ".pymolrc").is_symlink() and (home / "pymolrc.pml").read_text().count("added by") == 1
    assert shell("install pymol --remove")[0] == 0
    (home / "pymolrc.pml").chmod(0o444)
    assert "read-only" in shell("install pymol")[2] and (home / "pymolrc.pml").read_text() == OWN


def test_wincoot_gets_its_script_in_local_app_data_and_loses_the_misplaced_one(shell, home, monkeypatch):
    misplaced = home / ".config" / "Coot" / "convrot_startup.py"
    write(home, {misplaced: RELEASED_LINE[1:]})
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv("LOCALAPPDATA", str(home / "Local"))
    assert shell("install coot")[0] == 0
    assert list(home.rglob("*.py")) == [Path(home, "Local", "COOT", "config", "convrot_startup.py")]
    assert shell("install coot --remove")[0] == 0 and not list(home.rglob("*.py"))
