"""Refusals and notes where a user of Coot's window sees them. Python's output goes only to Coot's terminal."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from types import TracebackType

import coot

from convrot.errors import ConvrotError
from convrot.text.spelling import say, spelt_out
from convrot_plugin.coot.drawing import has_window
from convrot_plugin.coot.solutions import graphics_overlay
from convrot_plugin.host_types import Widget

_TYPED_LINE = "<string>"  # the file name that Python gives to a line from Coot's console
_SECONDS_ON_SHOW = 15
_ABOVE_THE_CONSOLE = 130  # pixels; on a small screen the bottom of Coot's window, with its status bar, is out of sight
_labels: list[Widget] = []  # the refusal on show, if there is one


def show_notes(notes: Sequence[str]) -> None:
    """After a command has succeeded, put its notes in the status bar, and take an earlier refusal away."""
    if has_window() and (notes or _labels):
        coot.add_status_bar_text(spelt_out(f"convrot: {'; '.join(notes)}") if notes else "")
        for label in list(_labels):
            _remove(label)


def show_refusal(refusal: ConvrotError) -> None:
    """Show a refusal in the status bar and over the view, and have it printed as one line if nothing catches it."""
    _shorten_tracebacks()
    show_notes([str(refusal)])
    if has_window():
        with suppress(ImportError):  # a Coot without python3-gi has only its status bar
            _show_over_the_view(spelt_out(f"convrot: {refusal}"))


def _show_over_the_view(text: str) -> None:
    from gi.repository import GLib, Gtk

    if (overlay := graphics_overlay()) is None:
        return
    label = Gtk.Label(wrap=True, can_target=False, halign=Gtk.Align.CENTER, valign=Gtk.Align.END)
    label.set_margin_bottom(_ABOVE_THE_CONSOLE)
    label.set_markup(f'<span background="#fff3c4" foreground="#202020"> {GLib.markup_escape_text(text)} </span>')
    overlay.add_overlay(label)
    _labels.append(label)
    GLib.timeout_add_seconds(_SECONDS_ON_SHOW, _remove, label)


def _remove(label: Widget) -> None:
    if label in _labels:
        _labels.remove(label)
        label.get_parent().remove_overlay(label)


@cache
def _shorten_tracebacks() -> None:
    """Print an uncaught refusal of a typed line without a traceback. A script keeps its own, which names the line."""
    earlier_hook = sys.excepthook

    def hook(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        is_typed = traceback is not None and traceback.tb_frame.f_code.co_filename == _TYPED_LINE
        if is_typed and isinstance(error, ConvrotError):
            say(f"Error: {error}", sys.stderr)
        else:
            earlier_hook(kind, error, traceback)

    sys.excepthook = hook
