"""Refusals and notes where a user of Coot's window sees them. Python's output goes only to Coot's terminal."""

from __future__ import annotations

import sys
from functools import cache
from types import TracebackType

import coot

from convrot.errors import ConvrotError
from convrot.text.spelling import say, spelt_out
from convrot_plugin.coot.drawing import has_window

_TYPED_LINE = "<string>"  # the file name that Python gives to a line from Coot's console
_is_showing = False


def show_in_window(message: str) -> None:
    """Put one line in the status bar, if there is a window. An empty message takes our last one away."""
    global _is_showing
    if has_window() and (message or _is_showing):
        coot.add_status_bar_text(spelt_out(f"convrot: {message}") if message else "")
        _is_showing = bool(message)


def show_refusal(refusal: ConvrotError) -> None:
    """Show a refusal in the window, and have it printed as one line if nothing catches it."""
    show_in_window(str(refusal))
    _shorten_tracebacks()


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
