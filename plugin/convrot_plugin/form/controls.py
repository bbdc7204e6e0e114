"""What a form is made of. A Toolkit turns each of these into a widget, and keeps the two in step."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal

from convrot.scene.shapes import Colour

ControlValue = Any  # text, a tick, a number, a row or a drag, depending on the kind of control
Handler = Callable[[], object]
TextStyle = Literal["plain", "strong", "fixed", "quiet", "error"]


class Control:
    """A part of the dialog that has a value, and that a Toolkit shows as a widget."""

    fills_height = False

    def __init__(
        self,
        value: ControlValue = "",
        on_edit: Handler | None = None,
        tip: str = "",
        width: int = 0,
        grows: bool = False,
    ) -> None:
        """Make a control that is `width` characters wide. One that `grows` takes the room that is left."""
        self.value, self.on_edit, self.tip, self.width, self.grows = value, on_edit, tip, width, grows
        self.enabled = self.visible = True
        self.watcher: Handler = lambda: None

    def update(self, **changes: Any) -> None:
        """Change the control on the program's behalf, and have the widget follow."""
        if any(getattr(self, name) != value for name, value in changes.items()):
            vars(self).update(changes)
            self.watcher()

    def edit(self, value: ControlValue = None) -> None:
        """Change the value, or press the button, on the user's behalf."""
        if value is not None:
            self.update(value=value)
        if self.on_edit:
            self.on_edit()


class Text(Control):
    """A label. With `lines` its text wraps, and it keeps room for at least that many lines."""

    def __init__(self, value: str = "", width: int = 0, style: TextStyle = "plain", lines: int = 0) -> None:
        super().__init__(value, width=width, grows=bool(lines))
        self.style, self.lines = style, lines
        self.colour: Colour | None = None

    def say(self, text: str, colour: Colour | None = None) -> None:
        """Show this text, or take no room if it is empty."""
        self.update(value=text, colour=colour, visible=bool(text))


class Entry(Control):
    """One line of text. Without `on_edit` it only shows, and can be selected."""

    def __init__(self, tip: str, width: int = 0) -> None:
        super().__init__("", None, tip, width, grows=not width)


class TextBox(Control):
    """Fixed-width text that scrolls. Without `on_edit` it only shows; without `lines` it fills the page."""

    def __init__(self, tip: str, lines: int = 0) -> None:
        super().__init__("", None, tip, grows=True)
        self.lines, self.fills_height = lines or 6, not lines


class Choice(Control):
    """A menu of options."""

    def __init__(self, options: Sequence[str], tip: str, width: int = 0, typed: bool = False) -> None:
        """Make a menu. If it is `typed`, the user may also type what is not on the list."""
        super().__init__("", None, tip, width or (8 if typed else max(map(len, options)) + 1), typed and not width)
        self.options, self.typed = list(options), typed


class Slider(Control):
    """A slider whose value runs from `low` to `high`."""

    def __init__(self, tip: str, low: float = 0, high: float = 1) -> None:
        super().__init__(low, None, tip, grows=True)
        self.low, self.high = low, high


class Pad(Control):
    """An area to drag in, or to click and then steer with the keys. Its value is its label.

    Each drag or key reaches `on_push` as a number of steps to the right, up, and towards the user.
    """

    HEIGHT = 40  # pixels
    PIXELS_PER_STEP = 8
    KEYS = (
        ("Left", (-1, 0, 0)),
        ("Right", (1, 0, 0)),
        ("Up", (0, 1, 0)),
        ("Down", (0, -1, 0)),
        ("PageUp", (0, 0, -1)),
        ("PageDown", (0, 0, 1)),
    )

    def __init__(self, label: str, tip: str, on_push: Callable[[float, float, float], None]) -> None:
        super().__init__(label, None, tip, grows=True)
        self.on_push = on_push
        self._pointer = (0.0, 0.0)

    def press(self, x: float, y: float) -> None:
        """Note that the mouse button went down at this point, in pixels from the top left."""
        self._pointer = x, y

    def drag_to(self, x: float, y: float) -> None:
        (old_x, old_y), self._pointer = self._pointer, (x, y)
        self.on_push((x - old_x) / self.PIXELS_PER_STEP, (old_y - y) / self.PIXELS_PER_STEP, 0)

    def take_key(self, name: str) -> bool:
        """Push for one of `KEYS`. Returns whether the key is one of them."""
        steps = dict(self.KEYS).get(name)
        if steps:
            self.on_push(*steps)
        return steps is not None


class Check(Control):
    """A box to tick, with a label."""

    def __init__(self, label: str, tip: str) -> None:
        super().__init__(False, None, tip)
        self.label = label


class Button(Control):
    """A button whose value is its label. A page's `main` one stands out, and a `flat` one unfolds something."""

    def __init__(
        self, label: str, on_edit: Handler | None, tip: str, style: Literal["plain", "main", "flat"] = "plain"
    ) -> None:
        super().__init__(label, on_edit, tip)
        self.style = style


class CopyButton(Button):
    """A button that puts what `text` returns on the clipboard, unless that is None."""

    def __init__(self, label: str, text: Callable[[], str | None], tip: str) -> None:
        super().__init__(label, None, tip)
        self.text = text


class FileButton(Button):
    """A button that asks for a file, to open or else to `save`, and hands its path to `take`."""

    def __init__(
        self, label: str, take: Callable[[str], None], tip: str, save: bool = False, suggestion: str = ""
    ) -> None:
        super().__init__(label, None, tip)
        self.take, self.title = take, "Save as" if save else "Open a file"
        self.save_as = suggestion if save else None  # the name to offer, for a file that is to be written


class Table(Control):
    """A table whose value is the index of the chosen row, or -1. A click on a heading goes to `on_heading`."""

    fills_height = True

    def __init__(self, tip: str) -> None:
        super().__init__(-1, None, tip, grows=True)
        self.columns: list[str] = []
        self.rows: list[tuple[str, ...]] = []
        self.colours: list[Colour] = []  # by row, or none
        self.on_heading: Callable[[int], None] = lambda _: None

    def column_widths(self) -> list[int]:
        return [min(40, max(map(len, cells))) + 2 for cells in zip(self.columns, *self.rows[:200])]


class Row(Control):
    """Controls side by side."""

    def __init__(self, *children: Control) -> None:
        super().__init__(grows=True)
        self.children = children


class Column(Control):
    """Controls one below the other."""

    def __init__(self, *children: Control) -> None:
        super().__init__(grows=True)
        self.children = children
        self.fills_height = any(child.fills_height for child in children)


class Fold(Column):
    """A section for what is seldom needed, which a click on its title unfolds."""

    def __init__(self, title: str, tip: str, *children: Control) -> None:
        self.title, self.toggle, self.body = title, Button("", None, tip, "flat"), Column(*children)
        super().__init__(Row(self.toggle), self.body)

    def show(self, unfolded: bool, in_use: bool = False) -> None:
        label = f"{'▾' if unfolded else '▸'} {self.title}"
        self.toggle.update(value=f"{label}  (in use)" if in_use else label)
        self.body.update(visible=unfolded)


class Tabs(Control):
    """The pages, with the title of the one on show as the value. A page scrolls if the window is too small."""

    fills_height = True

    def __init__(self, pages: dict[str, Column]) -> None:
        super().__init__(next(iter(pages)), grows=True)
        self.pages = pages
