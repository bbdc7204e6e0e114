"""Opening the handbook in the user's PDF viewer, and knowing whether there was one."""

from __future__ import annotations

import os
import subprocess
import sys

from convrot.errors import ConvrotError
from convrot.help import HANDBOOK

_FAILS_WITHIN = 1.0  # seconds; an opener that still runs by then has found a viewer


def open_handbook() -> str:
    """Open the handbook, and return a sentence that says so."""
    if not _opens():
        raise ConvrotError(f"found no program to open a PDF with; the handbook is {HANDBOOK}")
    return f"The handbook is opening in your PDF viewer. The file is {HANDBOOK}."


def _opens() -> bool:
    """Return whether a viewer was found. The module webbrowser would say yes as soon as any opener had started."""
    try:
        if sys.platform == "win32":
            os.startfile(HANDBOOK)
            return True
        opener, nothing = "open" if sys.platform == "darwin" else "xdg-open", subprocess.DEVNULL
        return not subprocess.Popen([opener, HANDBOOK], stdin=nothing, stdout=nothing, stderr=nothing).wait(
            _FAILS_WITHIN
        )
    except subprocess.TimeoutExpired:
        return True
    except OSError:
        return False
