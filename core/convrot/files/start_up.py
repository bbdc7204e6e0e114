"""Which start-up file PyMOL and Coot really read. The rules are those of their sources."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path

_FAMILIES = (".pymolrc", "pymolrc")  # in one folder, any file of the first hides all of the second
_COMMANDS = re.compile(r"pymolrc$|\.pml$|\.PML$")
_COOT_SCRIPT = "convrot_startup.py"


def pymol_folders() -> list[Path]:
    """Return the folders in which PyMOL looks for start-up files, in its order, after the working folder.

    PyMOL reads from the first folder that has any such file, and from no other.
    """
    env = os.environ
    spec = None if env.get("PYMOL_PATH") else find_spec("pymol")  # where it is not set, PyMOL sets it
    own = env.get("PYMOL_PATH") or (spec and spec.origin and Path(spec.origin).with_name("pymol_path"))
    on_windows = env.get("HOMEDRIVE", "") + env.get("HOMEPATH", "")
    config = env.get("XDG_CONFIG_HOME") or (env.get("HOME") and Path(env["HOME"], ".config"))
    homes = [folder for folder in (env.get("HOME"), on_windows) if folder] or [str(Path.home())]
    return [Path(folder) for folder in (*homes, own, config and Path(config, "pymol")) if folder]


def pymol_families(folders: list[Path]) -> list[list[Path]]:
    """Return the groups of start-up files in these folders. PyMOL reads only the first group."""
    return [found for folder in folders for family in _FAMILIES if (found := sorted(folder.glob(family + "*")))]


def pymol_file(leaving: Collection[Path]) -> Path:
    """Return a file of commands that PyMOL will read and that hides no other, once the files `leaving` are gone."""
    folders = pymol_folders()
    for family in pymol_families(folders):
        if staying := [path for path in family if path not in leaving]:
            usual = staying[0].with_name(".pymolrc" if staying[0].name.startswith(".") else "pymolrc.pml")
            beside = usual.with_name(usual.name.removesuffix(".pml") + "-convrot.pml")
            names = [*sorted(staying, key=lambda path: path != usual), usual, beside]
            return next(path for path in names if path in leaving or _takes_a_line(path) or path == beside)
    return folders[0] / ("pymolrc.pml" if sys.platform == "win32" else ".pymolrc")


def _takes_a_line(path: Path) -> bool:
    """Return whether our line can be put at the start of this file, and later taken out again.

    A byte-order mark must stay first, and an empty file could not be told from our own once the line is gone.
    """
    if not path.exists():
        return not path.is_symlink()
    return bool(_COMMANDS.search(path.name)) and path.is_file() and path.read_bytes()[:1] not in b"\xef\xfe\xff"


def coot_files() -> list[Path]:
    """Return the start-up script that Coot reads, and then any that convrot once wrote where Coot does not look.

    With XDG_CONFIG_HOME set, Coot looks in that folder itself. Without, it ignores $HOME and asks the system.
    """
    if os.environ.get("XDG_CONFIG_HOME"):
        return [Path(os.environ["XDG_CONFIG_HOME"], _COOT_SCRIPT)]
    if sys.platform == "win32":
        local = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
        return [local / "COOT" / "config" / _COOT_SCRIPT, Path.home() / ".config" / "Coot" / _COOT_SCRIPT]
    import pwd

    try:
        home = Path(pwd.getpwuid(os.getuid()).pw_dir)
    except KeyError:
        home = Path.home()
    return [home / ".config" / "Coot" / _COOT_SCRIPT]
