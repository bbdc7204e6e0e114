"""Opening the dialog in Coot, and its menu."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from convrot.errors import ConvrotError
from convrot.text.spelling import say
from convrot_plugin.actions.session import Session
from convrot_plugin.coot.drawing import has_window

if TYPE_CHECKING:
    from convrot_plugin.form.dialog import Dialog
    from convrot_plugin.form.form import Form
    from convrot_plugin.form.toolkit import Toolkit


def _make_toolkit(form: Form) -> Toolkit:
    from convrot_plugin.coot.gtk_toolkit import GtkToolkit

    return GtkToolkit(form)


@cache
def dialog_of(session: Session) -> Dialog:
    from convrot_plugin.form.dialog import Dialog

    return Dialog(session, _make_toolkit, has_window)


def dialog(session: Session) -> None:
    """Open convrot's window, or raise it: convert and apply motions, play the Demo, check MR and measure."""
    dialog_of(session).open()


def add_menu(entries: Mapping[str, Callable[[], object]]) -> None:
    """Add the menu to Coot's toolbar, once. Each entry's GTK action gets the name of its function."""
    try:
        import coot_gui
        import coot_gui_api
    except ImportError as error:
        say(f"convrot has no menu, because this Coot lacks {error.name} (on Debian: apt install python3-gi)")
        return
    if not coot_gui_api.application().has_action("convrot_dialog"):
        menu = coot_gui.attach_module_menu_button("convrot")
        for label, function in entries.items():
            coot_gui.add_simple_action_to_menu(menu, label, function.__name__, _from_menu(function))


def _from_menu(function: Callable[[], object]) -> Callable[..., None]:
    def activate(*_: object) -> None:
        with suppress(ConvrotError):  # the function has shown it in the window
            function()

    return activate
