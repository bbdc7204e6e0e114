"""Opening the dialog in PyMOL, in Tk or in Qt."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from pymol import cmd

from convrot.arrays import shortened
from convrot.errors import ConvrotError
from convrot_plugin.actions.session import Session
from convrot_plugin.pymol.window import has_window, repeat

if TYPE_CHECKING:
    from convrot_plugin.form.dialog import Dialog
    from convrot_plugin.form.form import Form
    from convrot_plugin.form.toolkit import Toolkit

SETTING = "CONVROT_TOOLKIT"
_dialogs: WeakKeyDictionary[Session, Dialog] = WeakKeyDictionary()


def toolkit_name() -> str:
    """Return "tk", or "qt" where Tk cannot run. Inside Qt on macOS, Tk crashes PyMOL."""
    forced = os.environ.get(SETTING, "").strip().lower()
    if forced not in ("", "tk", "qt"):
        raise ConvrotError(f"{SETTING} is tk or qt, found '{shortened(forced)}'")
    return forced or ("tk" if sys.platform != "darwin" and find_spec("tkinter") and find_spec("_tkinter") else "qt")


def _make_toolkit(form: Form) -> Toolkit:
    if toolkit_name() == "tk":
        try:
            from convrot_plugin.pymol.tk_toolkit import TkToolkit

            return TkToolkit(form)
        except ImportError as error:  # tkinter without its library
            if os.environ.get(SETTING):
                raise ConvrotError(f"Tk cannot run here ({error}): set {SETTING} to qt") from None
    from convrot_plugin.pymol.qt_toolkit import QtToolkit

    return QtToolkit(form)


def dialog_of(session: Session) -> Dialog:
    from convrot_plugin.form.dialog import Dialog

    if session not in _dialogs:
        _dialogs[session] = Dialog(session, _make_toolkit, has_window)
    return _dialogs[session]


def dialog(session: Session) -> None:
    """Open convrot's window, or raise it: convert and apply motions, play the Demo, check MR and measure.

    It is in Tk, or in Qt on macOS and where tkinter is missing. CONVROT_TOOLKIT=tk or qt in the environment forces one.
    """
    viewer: Any = session.viewer
    viewer.cmd._call_in_gui_thread(dialog_of(session).open)


def add_menu_entry(command: Callable[[], object]) -> None:
    """Add convrot to the Plugin menu, a little later: PyMOL empties that menu when it loads its plugins."""
    tries = iter(range(50))

    def add() -> bool:
        from pymol import plugins

        if plugins.HAVE_QT:
            plugins.addmenuitemqt("convrot", command)
        return not plugins.HAVE_QT and next(tries, None) is not None

    if has_window():
        repeat(cmd, 0.1, add)
