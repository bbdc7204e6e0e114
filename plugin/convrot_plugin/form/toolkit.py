"""What a toolkit adds to the form: a window, a widget for each kind of control, the clipboard and a file chooser."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import zip_longest
from typing import Any, Optional

from convrot.scene.shapes import RED, Colour
from convrot_plugin.form.controls import Control, ControlValue, CopyButton, FileButton, Table, Text
from convrot_plugin.form.form import Form
from convrot_plugin.host_types import Widget

TITLE = "convrot"
WIDTH, HEIGHT = 500, 660  # pixels; with its title bar and a task bar it fits a screen of 1366×768
LEAST_WIDTH, LEAST_HEIGHT = 440, 330  # the tabs and the footer stay whole, and a page scrolls
Built = tuple[Widget, Callable[[], object]]  # a widget, and what makes it show its control's state
Edges = tuple[int, int, int, int]  # left, top, right, bottom
PutRow = Callable[[int, Optional[tuple[str, ...]], Optional[str]], None]


def place_beside(screen: Edges, host: Edges, width: int, height: int) -> tuple[int, int, int]:
    """Return x and y for the dialog beside the host, and the x to which the host should move to make room."""
    x = max(screen[0], min(host[2] + 4, screen[2] - width))
    y = max(screen[1], min(host[1], screen[3] - height - 40))
    return x, y, max(screen[0], min(host[0], x - 4 - (host[2] - host[0])))


def uncovered(view: Edges, dialog: Edges) -> tuple[float, float]:
    """Return how far the host's picture can be seen from its centre, across and up.

    The unit is half of the picture's shorter side.
    """
    middle, across, up = (view[0] + view[2]) / 2, (view[2] - view[0]) / 2, (view[3] - view[1]) / 2
    shorter = max(min(across, up), 1)
    if dialog[1] < view[3] and dialog[3] > view[1]:  # a dialog over the very centre has to be moved anyway
        across = min(across, max(dialog[0] - middle, middle - dialog[2], 0.4 * shorter))
    return across / shorter, up / shorter


class Toolkit(ABC):
    """The window of a Form in one toolkit.

    A subclass has a method for each kind of control, named as that class in lower case. The method takes the control
    and its parent widget, and returns a Built.
    """

    is_dark = False

    def __init__(self, form: Form) -> None:
        self.form = form
        self.widgets: dict[Control, Widget] = {}
        self.is_open = True
        self._following = False

    def build(self, node: Control, parent: Widget) -> Widget:
        """Make and return the widget of a control, and have it follow the control from now on."""
        kind = next(each.__name__.lower() for each in type(node).__mro__ if hasattr(self, each.__name__.lower()))
        widget, refresh = getattr(self, kind)(node, parent)
        if node.tip:
            self.set_tip(widget, node.tip)

        def follow() -> None:
            was_following, self._following = self._following, True
            try:
                if self.is_open:
                    refresh()
                    self.show_state(widget, node)
            finally:
                self._following = was_following

        self.widgets[node], node.watcher = widget, follow
        return widget

    def follow_all(self) -> None:
        """Make every widget show its control's state. Call this once all widgets are in place."""
        for control in self.widgets:
            control.watcher()

    def edited(self, control: Control, value: ControlValue = None) -> None:
        """Pass on a change of a widget if the user made it. Toolkits also report the changes that the program makes."""
        if not self.is_open or self._following or (value is not None and value == control.value):
            return
        if isinstance(control, FileButton):
            self.choose_file(control.title, control.take, control.save_as)
        elif not isinstance(control, CopyButton):
            control.edit(value)
        elif (text := control.text()) is not None:
            self.copy(text)

    def ink(self, colour: Colour | None) -> str | None:
        """Return a picture's colour for use in text, made lighter on a dark theme and darker on a light one."""
        if colour is None:
            return None
        red, green, blue = (0.45 + 0.55 * part if self.is_dark else 0.66 * part for part in colour.rgb)
        return colour._replace(rgb=(red, green, blue)).hex

    def ink_of(self, text: Text) -> str | None:
        if text.style == "quiet":
            return "#b8b8b8" if self.is_dark else "#55585c"
        return self.ink(RED if text.style == "error" else text.colour)

    def table_follower(
        self, table: Table, head: Callable[[], None], put: PutRow, choose: Callable[[int | None], None]
    ) -> Callable[[], None]:
        """Return a function that brings a table's widget up to date, and touches only the rows that have changed.

        `head` empties the widget and sets its headings. `put` sets or adds a row, or with None removes it. `choose`
        marks a row.
        """
        heads: list[Any] = []
        shown: list[Any] = []

        def follow() -> None:
            if heads != [table.columns, table.column_widths()]:
                heads[:], shown[:] = [table.columns, table.column_widths()], []
                head()
            rows = list(zip_longest(table.rows, map(self.ink, table.colours)))
            for n in reversed(range(len(rows), len(shown))):
                put(n, None, None)
            for n, row in enumerate(rows):
                if n >= len(shown) or shown[n] != row:
                    put(n, *row)
            shown[:] = rows
            choose(table.value if 0 <= table.value < len(rows) else None)

        return follow

    def closed(self) -> None:
        if self.is_open:
            self.is_open = False
            self.form.close()

    @abstractmethod
    def show_state(self, widget: Widget, control: Control) -> None:
        """Make the widget follow the control's `enabled` and `visible`."""

    @abstractmethod
    def set_tip(self, widget: Widget, tip: str) -> None: ...

    @abstractmethod
    def room(self) -> tuple[float, float]:
        """Return how much of the host's picture this window leaves free, as `uncovered` does."""

    @abstractmethod
    def present(self) -> None:
        """Show the window, above the others."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def copy(self, text: str) -> None: ...

    @abstractmethod
    def choose_file(self, title: str, chosen: Callable[[str], None], save_as: str | None) -> None:
        """Ask for a file to open, or to write if a name is offered in `save_as`, and hand its path to `chosen`."""
