"""The form in Tk. It only lays out and binds."""

from __future__ import annotations

import tkinter as tk
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from tkinter import font, ttk
from typing import Any

from pymol import plugins
from pymol.Qt import QtCore, QtWidgets

from convrot_plugin import x11
from convrot_plugin.form import controls as c
from convrot_plugin.form.form import Form
from convrot_plugin.form.toolkit import HEIGHT, LEAST_HEIGHT, LEAST_WIDTH, TITLE, WIDTH, Built, Toolkit
from convrot_plugin.host_types import Event, Widget
from convrot_plugin.pymol import desktop
from convrot_plugin.pymol.tk_extras import Scrolled, Tooltip, edit_through_qt, take_theme, with_scrollbars

_PUMP_MS = 8  # PyMOL itself looks after Tk every 50 ms, too seldom for a slider
_FONT_SIZE = -12  # negative: in pixels, as the window's size is
_WHEEL = ("<MouseWheel>", "<Button-4>", "<Button-5>")


def _root() -> Widget:
    with suppress(ModuleNotFoundError):  # without Pmw the first call makes the root and then raises
        plugins.get_tk_root()
    return plugins.get_tk_root()


def _frame(parent: Widget, **options: Any) -> ttk.Frame:
    return ttk.Frame(parent, style="Convrot.TFrame", **options)


class TkToolkit(Toolkit):
    def __init__(self, form: Form) -> None:
        root = _root()
        super().__init__(form)
        self.is_dark = desktop.is_dark()
        self._colours = {role: desktop.theme_colour(role).name() for role in ("Window", "WindowText", "Base")}
        self._dragged: dict[c.Control, float] = {}
        self._rows: dict[c.Control, int] = {}  # in their columns
        self.window = window = tk.Toplevel(root)
        window.withdraw()
        window.title(TITLE)
        window.protocol("WM_DELETE_WINDOW", self.close)
        window.minsize(LEAST_WIDTH, LEAST_HEIGHT)
        window.geometry("{}x{}+{}+{}".format(WIDTH, HEIGHT, *desktop.make_room(WIDTH, HEIGHT)))
        self._font, self._bold, self._fixed = (
            font.Font(window, font=name) for name in ("TkDefaultFont", "TkDefaultFont", "TkFixedFont")
        )
        for each in (self._font, self._bold, self._fixed):
            each.configure(size=_FONT_SIZE, weight="bold" if each is self._bold else "normal")
        take_theme(ttk.Style(window), self._font, self._bold)
        self.tooltip = Tooltip(window, self._font)
        frame = _frame(window, padding=6)
        frame.pack(fill="both", expand=True)
        self.build(form.layout, frame).pack(fill="both", expand=True)
        self._scroll_page_from(window)
        self.follow_all()
        self._stay_above_host()
        self._pump = QtCore.QTimer()
        self._pump.timeout.connect(root.update)
        self._pump.timeout.connect(self.catch_up)
        self._pump.start(_PUMP_MS)

    def _stay_above_host(self) -> None:
        """Keep the window above PyMOL's. Only X11 can be asked for that; elsewhere it stays above all windows."""
        self.window.update_idletasks()
        if QtWidgets.QApplication.platformName() == "xcb":
            self.window.winfo_pointerxy()  # a round trip, so that the server knows the window
            with suppress(OSError):  # the window manager sees only the wrapper that Tk puts around it
                return x11.keep_above(x11.parent(self.window.winfo_id()), int(desktop.main_window().winId()))
        self.window.attributes("-topmost", True)

    def _scroll_page_from(self, widget: Widget) -> None:
        for event in _WHEEL:
            widget.bind(event, lambda turned: self.scrolled.wheel(turned))

    def catch_up(self) -> None:
        """Act on where a slider has got to. Acting on each event would keep Tk busy, and PyMOL from painting."""
        while self._dragged:
            super().edited(*self._dragged.popitem())
        if self.is_open:
            self.scrolled.fit()

    def edited(self, control: c.Control, value: c.ControlValue = None) -> None:
        if not self._following:
            self.catch_up()
        super().edited(control, value)

    def show_state(self, widget: Widget, control: c.Control) -> None:
        if isinstance(widget, ttk.Widget) and widget.instate(["disabled"]) == control.enabled:
            widget.state(["!disabled" if control.enabled else "disabled"])
        if not control.visible:
            widget.grid_remove()
        elif not widget.winfo_manager():
            widget.grid()
        if control.fills_height and control in self._rows:
            widget.master.rowconfigure(self._rows[control], weight=int(control.visible))

    def set_tip(self, widget: Widget, tip: str) -> None:
        self.tooltip.attach(widget, tip)

    def room(self) -> tuple[float, float]:
        x, y = self.window.winfo_x(), self.window.winfo_y()
        return desktop.room_beside((x, y, x + self.window.winfo_width(), y + self.window.winfo_height()))

    def present(self) -> None:
        self.window.deiconify()
        self.window.lift()

    def close(self) -> None:
        self.closed()
        self._pump.stop()
        self.tooltip.hide()
        self.window.destroy()

    def copy(self, text: str) -> None:
        desktop.clipboard().setText(text)

    def choose_file(self, title: str, chosen: Callable[[str], None], save_as: str | None) -> None:
        def back_here(path: str) -> None:
            if self.is_open:
                self.window.focus_force()  # the chooser is PyMOL's, and would leave the keys at its prompt
            chosen(path)

        self.tooltip.hide()
        desktop.choose_file(title, back_here, save_as, desktop.main_window())

    def _bound(self, entry: ttk.Entry, control: c.Control) -> Callable[[], None]:
        variable = tk.StringVar(self.window)
        variable.trace_add("write", lambda *_: self.edited(control, variable.get()))
        entry.configure(textvariable=variable, width=control.width or 1, font=self._font)
        edit_through_qt(entry)

        def follow() -> None:
            if variable.get() != control.value:
                variable.set(control.value)
                entry.xview_moveto(float("/" in control.value))  # of a path, the name matters

        return follow

    def row(self, node: c.Row, parent: Widget) -> Built:
        frame = _frame(parent)
        for n, child in enumerate(node.children):
            self.build(child, frame).grid(row=0, column=n, sticky="ew", padx=(4 if n else 0, 0))
            frame.columnconfigure(n, weight=int(child.grows))
        return frame, lambda: None

    def column(self, node: c.Column, parent: Widget) -> Built:
        frame = _frame(parent)
        frame.columnconfigure(0, weight=1)
        for n, child in enumerate(node.children):
            self.build(child, frame).grid(row=n, column=0, sticky="nsew", pady=0 if isinstance(child, c.Column) else 2)
            self._rows[child] = n
        return frame, lambda: None

    def tabs(self, node: c.Tabs, parent: Widget) -> Built:
        book, titles = ttk.Notebook(parent, style="Convrot.TNotebook"), list(node.pages)
        sheets = {title: Scrolled(book) for title in titles}
        for title, sheet in sheets.items():
            self.build(node.pages[title], sheet.inside).pack(fill="both", expand=True)
            book.add(sheet, text=title)
        book.bind("<<NotebookTabChanged>>", lambda _: self.edited(node, titles[book.index("current")]))

        def follow() -> None:
            self.scrolled = sheets[node.value]
            book.select(self.scrolled)

        return book, follow

    def text(self, node: c.Text, parent: Widget) -> Built:
        typeface = {"fixed": self._fixed, "strong": self._bold}.get(node.style, self._font)
        label = tk.Label(parent, anchor="w", justify="left", width=node.width or node.lines, font=typeface)
        label.configure(background=self._colours["Window"], padx=0, pady=0, borderwidth=0)
        if node.lines and node.style != "fixed":
            label.configure(wraplength=WIDTH - 30, anchor="nw" if node.lines > 1 else "w")
            label.bind("<Configure>", lambda event: label.configure(wraplength=event.width))

        def follow() -> None:
            label.configure(text=node.value, foreground=self.ink_of(node) or self._colours["WindowText"])
            if node.lines > 1 and node in self._rows:
                height = node.lines * typeface.metrics("linespace") + 4
                parent.rowconfigure(self._rows[node], minsize=height if node.visible else 0)

        return label, follow

    def entry(self, node: c.Entry, parent: Widget) -> Built:
        entry = ttk.Entry(parent, state="normal" if node.on_edit else "readonly", style="Convrot.TEntry")
        return entry, self._bound(entry, node)

    def choice(self, node: c.Choice, parent: Widget) -> Built:
        box = ttk.Combobox(parent, height=20, state="normal" if node.typed else "readonly", style="Convrot.TCombobox")
        box.bind("<<ComboboxSelected>>", lambda _: box.selection_clear())
        self._scroll_page_from(box)  # or else the wheel would change the choice in passing
        refresh = self._bound(box, node)

        def follow() -> None:
            box.configure(values=node.options)
            refresh()

        return box, follow

    def slider(self, node: c.Slider, parent: Widget) -> Built:
        scale = ttk.Scale(parent, length=60, style="Convrot.Horizontal.TScale")
        scale.configure(command=lambda value: self._dragged.update({node: float(value)}))
        return scale, lambda: scale.configure(from_=node.low, to=node.high, value=node.value)

    def pad(self, node: c.Pad, parent: Widget) -> Built:
        area = tk.Label(parent, font=self._font, width=1, height=2, pady=3, takefocus=True, cursor="fleur")
        area.configure(background=self._colours["Base"], foreground=self._colours["WindowText"])
        area.configure(highlightthickness=2, highlightbackground="#909090", highlightcolor="#3584e4")
        key_names = {"Prior": "PageUp", "Next": "PageDown"}

        def pressed(event: Event) -> None:
            area.focus_force()
            node.press(event.x, event.y)

        area.bind("<Button-1>", pressed, add=True)
        area.bind("<B1-Motion>", lambda event: node.drag_to(event.x, event.y))
        area.bind("<Key>", lambda event: node.take_key(key_names.get(event.keysym, event.keysym)))
        return area, lambda: area.configure(text=node.value)

    def check(self, node: c.Check, parent: Widget) -> Built:
        variable = tk.BooleanVar(self.window)
        box = ttk.Checkbutton(parent, text=node.label, variable=variable, style="Convrot.TCheckbutton")
        box.configure(command=lambda: self.edited(node, variable.get()))
        return box, lambda: variable.set(node.value)

    def button(self, node: c.Button, parent: Widget) -> Built:
        style = "Convrot.TButton" if node.style == "plain" else f"Convrot.{node.style}.TButton"
        button = ttk.Button(parent, command=lambda: self.edited(node), style=style)
        return button, lambda: button.configure(text=node.value)

    def textbox(self, node: c.TextBox, parent: Widget) -> Built:
        frame, ink = _frame(parent), self._colours["WindowText"]
        text = tk.Text(frame, wrap="none", width=1, height=node.lines, font=self._fixed, relief="flat", padx=4, pady=3)
        text.configure(background=self._colours["Base"], foreground=ink, insertbackground=ink, undo=bool(node.on_edit))
        text.configure(highlightthickness=1, highlightbackground="#909090")
        with_scrollbars(frame, text)
        edit_through_qt(text)

        def modified(_: object) -> None:
            if text.edit_modified():
                text.edit_modified(False)
                self.edited(node, text.get("1.0", "end-1c"))

        def follow() -> None:
            if text.get("1.0", "end-1c") != node.value:
                text.configure(state="normal")
                text.replace("1.0", "end", node.value)
                text.edit_modified(False)
            text.configure(state="normal" if node.on_edit else "disabled")

        text.bind("<<Modified>>", modified)
        return frame, follow

    def table(self, node: c.Table, parent: Widget) -> Built:
        frame = _frame(parent)
        frame.configure(height=110)
        frame.grid_propagate(False)  # a wide table scrolls by itself
        tree = ttk.Treeview(frame, show="headings", selectmode="browse", style="Convrot.Treeview")
        tree.bind(
            "<<TreeviewSelect>>", lambda _: self.edited(node, int(tree.selection()[0])) if tree.selection() else None
        )
        with_scrollbars(frame, tree)

        def head() -> None:
            tree.delete(*tree.get_children())
            tree.configure(columns=[f"c{n}" for n in range(len(node.columns))])
            for n, (name, width) in enumerate(zip(node.columns, node.column_widths())):
                tree.heading(f"c{n}", text=name, anchor="e", command=partial(node.on_heading, n))
                tree.column(f"c{n}", width=7 * width, anchor="e", stretch=False)

        def put(n: int, cells: tuple[str, ...] | None, ink: str | None) -> None:
            if cells is None:
                return tree.delete(str(n))
            if not tree.exists(str(n)):
                tree.insert("", "end", str(n))
            tree.item(str(n), values=cells, tags=[ink] if ink else [])
            if ink:
                tree.tag_configure(ink, foreground=ink)

        def choose(row: int | None) -> None:
            wanted = () if row is None else (str(row),)
            if tree.selection() != wanted:
                tree.selection_set(wanted)
                for item in wanted:
                    tree.focus(item)
                    tree.see(item)

        return frame, self.table_follower(node, head, put, choose)
