"""What Tk lacks inside PyMOL: its host's colours, tooltips, scrolling pages, and a clipboard that does not block."""

from __future__ import annotations

import tkinter as tk
from contextlib import suppress
from tkinter import ttk
from typing import Any

from pymol.Qt import QtGui

from convrot_plugin.host_types import Event, Font, Widget
from convrot_plugin.pymol.desktop import clipboard, is_dark, theme_colour

_TIP_DELAY, _TIP_STAYS = 600, 8000  # ms
_SCROLLBARS = ("Vertical.TScrollbar", "Horizontal.TScrollbar")


def take_theme(style: ttk.Style, font: Font, bold: Font) -> None:
    """Define the styles named Convrot.* in the colours of PyMOL's window. Other plugins keep their own styles."""
    if style.theme_use() == "default":
        style.theme_use("clam")
    window, text, base, chosen, on_chosen = (
        theme_colour(role).name() for role in ("Window", "WindowText", "Base", "Highlight", "HighlightedText")
    )
    edge, hover = (theme_colour("Window").darker(by).name() for by in ((55, 75) if is_dark() else (140, 108)))
    common: dict[str, Any] = {"font": font, "background": window, "foreground": text, "fieldbackground": base}
    common |= {"bordercolor": edge, "lightcolor": window, "darkcolor": window, "troughcolor": hover}
    common |= {"arrowcolor": text, "insertcolor": text, "indicatorbackground": base, "indicatorforeground": text}
    own: dict[str, dict[str, Any]] = {
        "TButton": {"padding": (8, 2), "width": 0},
        "main.TButton": {"font": bold, "padding": (12, 2), "width": -5},
        "flat.TButton": {"relief": "flat", "padding": (0, 1), "width": 0},
        "TNotebook.Tab": {"padding": (7, 3), "background": hover},
        "Treeview": {"rowheight": 18, "background": base},
        "Treeview.Heading": {"padding": 1},
        "Horizontal.TScale": {"background": chosen, "gripcount": 0, "sliderlength": 14},
    }
    plain = ("TFrame", "TCheckbutton", "TEntry", "TCombobox", "TNotebook", *_SCROLLBARS)
    for kind in (*plain, *own):
        style.configure(f"Convrot.{kind}", **common | own.get(kind, {}))
        style.map(f"Convrot.{kind}", background=[("active", hover)], foreground=[("disabled", "#909090")])
        style.map(f"Convrot.{kind}", fieldbackground=[("disabled", window)], indicatorbackground=[])
    style.map("Convrot.TEntry", fieldbackground=[("readonly", window)])
    style.map("Convrot.Horizontal.TScale", background=[("disabled", window)])
    style.map("Convrot.TNotebook.Tab", background=[("selected", window)], lightcolor=[], padding=[])
    style.map("Convrot.Treeview", background=[("selected", chosen)], foreground=[("selected", on_chosen)])


def edit_through_qt(widget: Widget) -> None:
    """Make cut, copy and paste use Qt's clipboard, and make Ctrl+A select all.

    Tk's own clipboard and Qt's would wait for each other, since they run in one thread.
    """
    is_box = isinstance(widget, tk.Text)
    first, last = ("1.0", "end-1c") if is_box else (0, "end")
    primary = QtGui.QClipboard.Mode.Selection

    def selected() -> str:
        with suppress(tk.TclError):
            if is_box:
                return str(widget.get("sel.first", "sel.last"))
            return str(widget.get()[widget.index("sel.first") : widget.index("sel.last")])
        return ""

    def replace(text: str) -> None:
        if selected():
            widget.delete("sel.first", "sel.last")
        widget.insert("insert", text if is_box else " ".join(text.splitlines()))

    def copy(cut: bool = False) -> None:
        if selected():
            clipboard().setText(selected())
            if cut:
                replace("")

    def select_all() -> None:
        widget.tag_add("sel", first, last) if is_box else widget.selection_range(first, last)

    actions: dict[str, Any] = {
        "<<Copy>>": copy,
        "<<Cut>>": lambda: copy(cut=True),
        "<<Paste>>": lambda: replace(clipboard().text()),
        "<<PasteSelection>>": lambda: replace(clipboard().text(primary)),
        "<Control-a>": select_all,
        "<Control-A>": select_all,
    }
    if is_box:
        actions["<Tab>"] = lambda: widget.event_generate("<<NextWindow>>")
    widget.configure(exportselection=False)
    for event, action in actions.items():
        widget.bind(event, lambda _, action=action: (action(), "break")[1])
    widget.bind("<ButtonRelease-1>", lambda _: selected() and clipboard().setText(selected(), primary))


class Tooltip:
    """A window's one tooltip. It stands beside the window, where it covers no control and takes no click."""

    def __init__(self, window: tk.Toplevel, font: Font) -> None:
        self._window, self._waiting = window, ""
        self.popup = tk.Toplevel(window, background="#767676", padx=1, pady=1)
        self.popup.withdraw()
        self.popup.overrideredirect(True)
        self.label = tk.Label(self.popup, font=font, wraplength=320, justify="left", bg="#ffffe1", fg="black", padx=4)
        self.label.pack()
        self.popup.bind("<Enter>", self.hide)
        for event in ("<ButtonPress>", "<KeyPress>"):
            window.bind(event, self.hide, add="+")

    def attach(self, widget: Widget, tip: str) -> None:
        def wait(_: object) -> None:
            self.hide()
            self._waiting = self._window.after(_TIP_DELAY, self._show, widget, tip)

        widget.bind("<Enter>", wait, add="+")
        widget.bind("<ButtonRelease>", self.hide, add="+")
        widget.bind("<Leave>", self.hide, add="+")

    def hide(self, _: object = None) -> None:
        if self._waiting:
            self._window.after_cancel(self._waiting)
            self._waiting = ""
            self.popup.withdraw()

    def _show(self, widget: Widget, tip: str) -> None:
        self.label.configure(text=tip)
        width, height = self.label.winfo_reqwidth() + 4, self.label.winfo_reqheight() + 4
        left, right = self._window.winfo_rootx(), self._window.winfo_rootx() + self._window.winfo_width()
        x = left - width - 4 if left >= width + 4 else min(right + 4, widget.winfo_screenwidth() - width)
        y = min(widget.winfo_rooty(), widget.winfo_screenheight() - height)
        self.popup.geometry(f"+{x}+{y}")
        self.popup.deiconify()
        self.popup.lift()
        self._waiting = self._window.after(_TIP_STAYS, self.hide)


def with_scrollbars(frame: Widget, widget: Widget) -> None:
    """Give the widget scroll bars that show only while there is something to scroll to."""
    for axis, orient, row, column, sticky in (("y", "vertical", 0, 1, "ns"), ("x", "horizontal", 1, 0, "ew")):
        bar = ttk.Scrollbar(frame, command=getattr(widget, f"{axis}view"), style=f"Convrot.{orient.title()}.TScrollbar")
        bar.configure({"orient": orient})
        bar.grid(row=row, column=column, sticky=sticky)

        def scrolled(first: float, last: float, bar: ttk.Scrollbar = bar) -> None:
            bar.set(first, last)
            (bar.grid_remove if (float(first), float(last)) == (0, 1) else bar.grid)()

        widget.configure({f"{axis}scrollcommand": scrolled})
    widget.grid(row=0, column=0, sticky="nsew")
    frame.rowconfigure(0, weight=1)
    frame.columnconfigure(0, weight=1)


class Scrolled(ttk.Frame):
    """A page that the frame `inside` fills, and that scrolls if this needs more room."""

    def __init__(self, parent: Widget) -> None:
        super().__init__(parent, style="Convrot.TFrame")
        self.canvas = tk.Canvas(self, width=1, height=1, highlightthickness=0, yscrollincrement=20)
        self.inside = ttk.Frame(self.canvas, padding=6, style="Convrot.TFrame")
        self._item, self._size = self.canvas.create_window(0, 0, window=self.inside, anchor="nw"), (0, 0)
        with_scrollbars(self, self.canvas)

    def fit(self) -> None:
        """Fit the page to its contents. It has to be called regularly, since Tk does not announce their new size."""
        canvas, inside = self.canvas, self.inside
        size = max(canvas.winfo_width(), inside.winfo_reqwidth()), max(canvas.winfo_height(), inside.winfo_reqheight())
        if size != self._size:
            self._size = size
            canvas.itemconfigure(self._item, width=size[0], height=size[1])
            canvas.configure(scrollregion=(0, 0, *size))

    def wheel(self, event: Event) -> str:
        if not isinstance(event.widget, (tk.Text, ttk.Treeview)) and self.canvas.yview() != (0, 1):
            self.canvas.yview_scroll(-2 if event.num == 4 or event.delta > 0 else 2, "units")
        return "break"
