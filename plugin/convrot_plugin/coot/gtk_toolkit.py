"""The form in GTK 4. It only lays out and binds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from gi.repository import Gdk, Gio, GLib, Gtk, Pango  # Coot has loaded GTK 4 already

from convrot_plugin.coot import desktop
from convrot_plugin.form import controls as c
from convrot_plugin.form.form import Form
from convrot_plugin.form.toolkit import HEIGHT, LEAST_HEIGHT, LEAST_WIDTH, TITLE, WIDTH, Built, Toolkit
from convrot_plugin.host_types import Widget

# GTK's own spacing would make the window taller than a laptop's screen.
_COMPACT = b"""
.convrot { font-size: 12px; }
.convrot entry, .convrot button { min-height: 20px; padding-top: 0; padding-bottom: 0; }
.convrot button { padding-left: 7px; padding-right: 7px; min-width: 8px; }
.convrot button.flat { padding: 0; }
.convrot button.main, .convrot .strong { font-weight: bold; }
.convrot checkbutton { padding: 0 2px; }
.convrot .pad { border: 2px solid #909090; border-radius: 4px; }
.convrot .pad:focus { border-color: #3584e4; }
.convrot scale { padding: 6px 10px; }
.convrot notebook > header tab { min-height: 18px; min-width: 0; padding: 2px 7px; margin: 0; }
.convrot notebook > stack { background: none; }
"""


class GtkToolkit(Toolkit):
    _folder: Any = None  # of the last file that was chosen

    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self.window = window = Gtk.Window(title=TITLE, default_width=WIDTH, default_height=HEIGHT)
        window.set_transient_for(desktop.main_window())
        window.set_size_request(LEAST_WIDTH, LEAST_HEIGHT)
        window.add_css_class("convrot")
        style = Gtk.CssProvider()
        style.load_from_data(_COMPACT)
        Gtk.StyleContext.add_provider_for_display(window.get_display(), style, Gtk.STYLE_PROVIDER_PRIORITY_APPLICATION)
        self.is_dark = window.get_style_context().get_color().green > 0.5
        window.connect("close-request", lambda _: self.closed())
        window.set_child(_with_margin(self.build(form.layout, None), 6))
        self.follow_all()
        desktop.stand_beside_host(window)

    def show_state(self, widget: Widget, control: c.Control) -> None:
        widget.set_sensitive(control.enabled)
        widget.set_visible(control.visible)

    def set_tip(self, widget: Widget, tip: str) -> None:
        widget.set_tooltip_text(tip)

    def room(self) -> tuple[float, float]:
        return desktop.room_beside(self.window)

    def present(self) -> None:
        self.window.present()

    def close(self) -> None:
        self.closed()
        self.window.destroy()

    def copy(self, text: str) -> None:
        self.window.get_clipboard().set(text)

    def choose_file(self, title: str, chosen: Callable[[str], None], save_as: str | None) -> None:
        def answered(chooser: Widget, response: int) -> None:
            if response == Gtk.ResponseType.ACCEPT:
                self._folder = chooser.get_file().get_parent()
                chosen(chooser.get_file().get_path())

        action = Gtk.FileChooserAction.OPEN if save_as is None else Gtk.FileChooserAction.SAVE
        self._chooser = Gtk.FileChooserNative.new(title, self.window, action)  # GTK keeps none
        self._chooser.set_current_folder(self._folder or Gio.File.new_for_path("."))
        if save_as:
            self._chooser.set_current_name(save_as)
        self._chooser.connect("response", answered)
        self._chooser.show()

    def row(self, node: c.Row, parent: Widget) -> Built:
        box = Gtk.Box(spacing=4)
        for child in node.children:
            widget = self.build(child, box)
            widget.set_hexpand(child.grows)
            widget.set_valign(Gtk.Align.CENTER)
            box.append(widget)
        return box, lambda: None

    def column(self, node: c.Column, parent: Widget) -> Built:
        box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=4)
        for child in node.children:
            widget = self.build(child, box)
            widget.set_vexpand(child.fills_height)
            box.append(widget)
        return box, lambda: None

    def tabs(self, node: c.Tabs, parent: Widget) -> Built:
        book, titles = Gtk.Notebook(), list(node.pages)
        for title, page in node.pages.items():
            sheet = Gtk.ScrolledWindow(child=_with_margin(self.build(page, book), 6), overlay_scrolling=False)
            book.append_page(sheet, Gtk.Label(label=title))
        book.connect("switch-page", lambda _, __, index: self.edited(node, titles[index]))

        def follow() -> None:
            GLib.idle_add(lambda: book.set_current_page(titles.index(node.value)))  # never inside GTK's own switch

        book.set_current_page(titles.index(node.value))
        return book, follow

    def text(self, node: c.Text, parent: Widget) -> Built:
        label = Gtk.Label(xalign=0, yalign=0, width_chars=node.width or -1)
        label.add_css_class("monospace" if node.style == "fixed" else "strong" if node.style == "strong" else "plain")
        if node.lines and node.style != "fixed":
            label.set_size_request(-1, 15 * node.lines)
            label.set_wrap(True)
            label.set_wrap_mode(Pango.WrapMode.WORD_CHAR)
            label.set_width_chars(12)

        def follow() -> None:
            text, ink = GLib.markup_escape_text(node.value), self.ink_of(node)
            label.set_markup(f'<span foreground="{ink}">{text}</span>' if ink else text)

        return label, follow

    def _bound(self, entry: Widget, node: c.Control) -> Callable[[], None]:
        entry.set_width_chars(node.width or 1)
        entry.set_max_width_chars(node.width or 1)
        entry.connect("changed", lambda _: self.edited(node, entry.get_text()))

        def follow() -> None:
            if entry.get_text() != node.value:
                entry.set_text(node.value)
                entry.set_position(-1 if "/" in node.value else 0)  # of a path, the name matters

        return follow

    def entry(self, node: c.Entry, parent: Widget) -> Built:
        entry = Gtk.Entry(editable=node.on_edit is not None)
        return entry, self._bound(entry, node)

    def choice(self, node: c.Choice, parent: Widget) -> Built:
        box = _deaf_to_wheel(Gtk.ComboBoxText.new_with_entry() if node.typed else Gtk.ComboBoxText())
        listed: list[str] = []
        if node.typed:
            refresh = self._bound(box.get_child(), node)
            # GTK selects the text of a chosen option, which then looks greyed out.
            box.connect("notify::popup-shown", lambda *_: GLib.idle_add(box.get_child().set_position, -1))
        else:
            box.connect("changed", lambda _: self.edited(node, box.get_active_text() or node.value))

        def follow() -> None:
            if listed != node.options:
                listed[:] = node.options
                box.remove_all()
                for option in listed:
                    box.append_text(option)
            refresh() if node.typed else box.set_active(listed.index(node.value) if node.value in listed else -1)

        return box, follow

    def slider(self, node: c.Slider, parent: Widget) -> Built:
        scale = _deaf_to_wheel(Gtk.Scale(draw_value=False, has_origin=False))
        scale.connect("value-changed", lambda _: self.edited(node, scale.get_value()))

        def follow() -> None:
            step = (node.high - node.low) / 360
            scale.get_adjustment().configure(node.value, node.low, node.high, step, 15 * step, 0)

        return scale, follow

    def pad(self, node: c.Pad, parent: Widget) -> Built:
        label = Gtk.Label(justify=Gtk.Justification.CENTER, hexpand=True)
        area = Gtk.Frame(child=label, focusable=True, height_request=node.HEIGHT)
        area.add_css_class("pad")
        area.set_cursor_from_name("move")
        drag, keys = Gtk.GestureDrag(), Gtk.EventControllerKey()

        def pressed(*_: object) -> None:
            area.get_root().set_focus(area)
            node.press(0, 0)  # GTK counts a drag from where it began

        drag.connect("drag-begin", pressed)
        drag.connect("drag-update", lambda _, x, y: node.drag_to(x, y))
        keys.connect("key-pressed", lambda _, key, *__: node.take_key((Gdk.keyval_name(key) or "").replace("_", "")))
        area.add_controller(drag)
        area.add_controller(keys)
        return area, lambda: label.set_label(node.value)

    def check(self, node: c.Check, parent: Widget) -> Built:
        box = Gtk.CheckButton(label=node.label)
        box.connect("toggled", lambda _: self.edited(node, box.get_active()))
        return box, lambda: box.set_active(node.value)

    def button(self, node: c.Button, parent: Widget) -> Built:
        button = Gtk.Button()
        button.add_css_class(node.style)
        button.connect("clicked", lambda _: self.edited(node))
        return button, lambda: button.set_label(node.value)

    def textbox(self, node: c.TextBox, parent: Widget) -> Built:
        view = Gtk.TextView(editable=bool(node.on_edit), monospace=True, accepts_tab=False, left_margin=4, top_margin=3)
        buffer = view.get_buffer()
        for signal in ("end-user-action", "undo", "redo"):
            buffer.connect_after(signal, lambda _: self.edited(node, buffer.props.text))
        frame = Gtk.ScrolledWindow(child=view, has_frame=True, min_content_height=15 * node.lines + 8)
        frame.set_overlay_scrolling(bool(node.on_edit))  # an answer's bars stay in sight, to show that there is more
        return frame, lambda: buffer.set_text(node.value) if buffer.props.text != node.value else None

    def table(self, node: c.Table, parent: Widget) -> Built:
        tree = Gtk.TreeView(enable_search=False, activate_on_single_click=True)
        selection = tree.get_selection()

        def picked(*_: object) -> None:
            for path in selection.get_selected_rows()[1]:
                self.edited(node, path.get_indices()[0])

        def head() -> None:
            for column in tree.get_columns():
                tree.remove_column(column)
            count = len(node.columns)
            for n, name in enumerate([*node.columns, ""]):  # the empty last column takes the spare room
                cell = Gtk.CellRendererText(xalign=1, ypad=0)
                column = Gtk.TreeViewColumn(name.replace("_", "__"), cell, text=n, foreground=count + 1)
                column.set_alignment(1)
                column.set_clickable(n < count)
                column.connect("clicked", lambda _, n=n: GLib.idle_add(node.on_heading, n))  # it may be replaced
                tree.append_column(column)
            tree.set_model(Gtk.ListStore(*[str] * (count + 2)))

        def put(n: int, cells: tuple[str, ...] | None, ink: str | None) -> None:
            store = tree.get_model()
            if cells is None:
                del store[n]
            elif n < len(store):
                store[n] = [*cells, "", ink]
            else:
                store.append([*cells, "", ink])

        def choose(row: int | None) -> None:
            if row is None:
                selection.unselect_all()
            elif not selection.path_is_selected(Gtk.TreePath(row)):
                tree.set_cursor(Gtk.TreePath(row))

        selection.connect("changed", picked)
        frame = Gtk.ScrolledWindow(child=tree, has_frame=True, min_content_height=110)
        return frame, self.table_follower(node, head, put, choose)


def _with_margin(widget: Widget, pixels: int) -> Widget:
    for side in ("start", "end", "top", "bottom"):
        widget.set_property(f"margin-{side}", pixels)
    return widget


def _deaf_to_wheel(widget: Widget) -> Widget:
    """Make the widget ignore the mouse wheel, so that scrolling a page changes no value, and return it."""
    for controller in list(widget.observe_controllers()):
        if isinstance(controller, Gtk.EventControllerScroll):
            controller.set_propagation_phase(Gtk.PropagationPhase.NONE)
    return widget
