"""What Tk and GTK 4 cannot ask of an X11 window manager themselves. Windows are given by their X ids."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_Window = ctypes.c_ulong


@contextmanager
def _connection() -> Iterator[tuple[Any, Any]]:
    xlib = ctypes.CDLL("libX11.so.6")  # the toolkit has loaded it already
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    display = ctypes.c_void_p(xlib.XOpenDisplay(None))
    if not display:
        raise OSError("no X display")
    try:
        yield xlib, display
    finally:
        xlib.XCloseDisplay(display)


def keep_above(window: int, host: int) -> None:
    """Ask the window manager to keep the window above the host's."""
    with _connection() as (xlib, display):
        xlib.XSetTransientForHint(display, _Window(window), _Window(host))


def parent(window: int) -> int:
    root, found, children, count = _Window(), _Window(), ctypes.c_void_p(), ctypes.c_uint()
    with _connection() as (xlib, display):
        xlib.XQueryTree(display, _Window(window), *map(ctypes.byref, (root, found, children, count)))
        xlib.XFree(children)
    return found.value


def move(window: int, x: int, y: int) -> None:
    with _connection() as (xlib, display):
        xlib.XMoveWindow(display, _Window(window), x, y)


def corner(window: int) -> tuple[int, int]:
    """Return where the window's top left corner lies on the screen, in pixels."""
    x, y, child = ctypes.c_int(), ctypes.c_int(), _Window()
    with _connection() as (xlib, display):
        xlib.XDefaultRootWindow.restype = _Window
        root = _Window(xlib.XDefaultRootWindow(display))
        xlib.XTranslateCoordinates(display, _Window(window), root, 0, 0, *map(ctypes.byref, (x, y, child)))
    return x.value, y.value
