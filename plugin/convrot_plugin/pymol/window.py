"""PyMOL's Qt window: whether there is one, and its timers."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from convrot_plugin.pymol.cmd_type import Cmd

_timers: set[Any] = set()


def has_window() -> bool:
    """Return whether PyMOL runs with its Qt window."""
    qt = sys.modules.get("pymol.Qt")
    return bool(qt and "pmg_qt.pymol_qt_gui" in sys.modules and qt.QtWidgets.QApplication.instance())


def repeat(cmd: Cmd, seconds: float, tick: Callable[[], bool]) -> None:
    """Call `tick` in the window's thread after so many seconds, and again for as long as it returns True."""
    from pymol.Qt import QtCore

    def start() -> None:
        timer = QtCore.QTimer()

        def fire() -> None:
            again = False
            try:
                again = tick()
            finally:
                if again:
                    timer.start()
                else:
                    _timers.discard(timer)

        timer.setSingleShot(True)
        timer.timeout.connect(fire)
        timer.start(round(1000 * seconds))
        _timers.add(timer)

    cmd._call_in_gui_thread(start)
