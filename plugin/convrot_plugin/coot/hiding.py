"""Hiding the user's molecules for a while. Coot saves its state as it quits, unasked, so they are shown again first."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import coot

_SAVING_ACTIONS = ("exit_action", "save_state_action")
_hidden: set[int] = set()
_before_saving: set[Callable[[], None]] = set()


def hide(imol: int) -> None:
    if coot.mol_is_displayed(imol):
        _watch_for_saving()
        _hidden.add(imol)
        coot.set_mol_displayed(imol, 0)


def show_hidden() -> None:
    while _hidden:
        if coot.is_valid_model_molecule(imol := _hidden.pop()):
            coot.set_mol_displayed(imol, 1)


def before_saving_state(tidy: Callable[[], None]) -> None:
    """Have `tidy` called whenever Coot is about to save its state."""
    _watch_for_saving()
    _before_saving.add(tidy)


@cache
def _watch_for_saving() -> None:
    """Hook into quitting and saving the state. The hook runs before Coot's own handler, which never returns."""
    from gi.repository import Gio, GObject, Gtk

    def before(source: Any, *_: object) -> bool:
        if isinstance(source, Gtk.ApplicationWindow) or source.get_name() in _SAVING_ACTIONS:
            for tidy in _before_saving:
                tidy()
            show_hidden()
        return True

    GObject.add_emission_hook(Gio.SimpleAction, "activate", before)
    GObject.add_emission_hook(Gtk.Window, "close-request", before)
