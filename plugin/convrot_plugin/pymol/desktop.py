"""What Tk and Qt both take from PyMOL's window: a place beside it, its colours, the clipboard and a file chooser."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pymol import gui
from pymol.Qt import QtCore, QtGui, QtWidgets

from convrot_plugin.form.toolkit import Edges, place_beside, uncovered
from convrot_plugin.host_types import Widget


def main_window() -> Widget:
    return gui.get_qtwindow()


def edges(rectangle: Any) -> Edges:
    """Return the rectangle's edges in pixels. Qt itself counts in points."""
    left, top, width, height = (round(each * main_window().devicePixelRatioF()) for each in rectangle.getRect())
    return left, top, left + width, top + height


def make_room(width: int, height: int) -> tuple[int, int]:
    """Return the top left corner for a window of so many pixels. PyMOL's window slides aside, where it can."""
    main = main_window()
    host = edges(main.frameGeometry())
    x, y, host_x = place_beside(edges(main.screen().availableGeometry()), host, width, height)
    if host_x < host[0] and not (main.isMaximized() or main.isFullScreen()):
        main.move(round(host_x / main.devicePixelRatioF()), main.y())
    return x, y


def room_beside(dialog: Edges) -> tuple[float, float]:
    view = main_window().pymolwidget
    left, top, _, _ = edges(QtCore.QRect(view.mapToGlobal(QtCore.QPoint()), view.size()))
    width, height = view.cmd.get_viewport()  # without the list of objects
    return uncovered((left, top, left + width, top + height), dialog)


def theme_colour(role: str) -> Any:
    return main_window().palette().color(getattr(QtGui.QPalette.ColorRole, role))


def is_dark() -> bool:
    return bool(theme_colour("Window").lightness() < 128)


def clipboard() -> Any:
    return QtWidgets.QApplication.clipboard()


def choose_file(title: str, chosen: Callable[[str], None], save_as: str | None, parent: Widget) -> None:
    def ask() -> None:
        chooser = QtWidgets.QFileDialog
        path = (chooser.getOpenFileName if save_as is None else chooser.getSaveFileName)(parent, title, save_as or "")[
            0
        ]
        if path:
            chosen(path)

    QtCore.QTimer.singleShot(0, ask)  # from inside one of Tk's events, it would keep Tk from painting
