"""Working the dialog's real widgets, in each toolkit: directly, or with the real mouse and keys through xdotool."""

import shutil
import subprocess

import pytest

from convrot_plugin.form import controls


class _Hands:
    def __init__(self, host):
        self.host, self.toolkit, self.form = host, host.toolkit, host.toolkit.form
        self.footer = self.form.footer

    def __getattr__(self, verb):
        """`hands.press(control)` does `_press` to its widget, and lets the toolkit catch up."""

        def act(control, *arguments):
            result = getattr(type(self), f"_{verb}")(self, self.toolkit.widgets[control], *arguments)
            self.host.spin(0.03)
            return result

        return act

    def page(self, title):
        self.turn_to(self.form.tabs, list(self.form.pages).index(title))
        self.host.wait_for(lambda: self.form.state.page == title)
        return self.form.pages[title]

    def xdotool(self, *words):
        if not shutil.which("xdotool"):
            pytest.skip("needs xdotool: run tools/system-packages test")
        process = subprocess.Popen(["xdotool", *map(str, words)])
        self.host.wait_for(lambda: process.poll() is not None)
        self.host.spin(0.1)

    def click(self, control, down=None):
        """At its middle, or so many pixels below its top."""
        left, top, width, height = self.box(control)
        self.xdotool("mousemove", left + width // 2, top + (down or height // 2), "sleep", 0.1, "click", 1)

    def sticking_out(self):
        """What is on show and does not lie within the window's width, or has less room than its label needs."""
        self.host.spin(0.2)
        left, _, width, _ = self._box(self.toolkit.window)
        found = []
        for control, widget in self.toolkit.widgets.items():
            if control.tip and self._is_on_show(widget):
                x, _, own, _ = self._box(widget)
                is_cut = isinstance(control, (controls.Button, controls.Check)) and self._needs(widget) > own
                found += [control.tip] * (is_cut or own < 16 or x + own > left + width)
        return found

    def size(self):
        return self._box(self.toolkit.window)[2:]


class _InPymol(_Hands):
    def clipboard(self):
        from pymol.Qt import QtWidgets

        return QtWidgets.QApplication.clipboard().text()


class TkHands(_InPymol):
    def _type(self, widget, text):
        widget, first = (widget, 0) if hasattr(widget, "insert") else (widget.winfo_children()[0], "1.0")
        widget.delete(first, "end")
        widget.insert(first, text)

    def _choose(self, widget, option):
        widget.current(list(widget.cget("values")).index(option))

    def _slide(self, widget, value):
        widget.set(value)

    def _press(self, widget):
        widget.invoke()

    def _pick(self, widget, row):
        widget.winfo_children()[0].selection_set(str(row))

    def _turn_to(self, widget, index):
        widget.select(index)

    def _read(self, widget):
        return widget.get() if hasattr(widget, "get") else widget.cget("text")

    def _box(self, widget):
        return widget.winfo_rootx(), widget.winfo_rooty(), widget.winfo_width(), widget.winfo_height()

    def _is_on_show(self, widget):
        return widget.winfo_viewable()

    def _needs(self, widget):
        return widget.winfo_reqwidth()

    def close_window(self):
        self.toolkit.window.tk.call(self.toolkit.window.protocol("WM_DELETE_WINDOW"))


class QtHands(_InPymol):
    def _type(self, widget, text):
        next(getattr(widget, way) for way in ("setText", "setEditText", "setPlainText") if hasattr(widget, way))(text)

    def _choose(self, widget, option):
        assert widget.findText(option) >= 0
        widget.setCurrentIndex(widget.findText(option))

    def _slide(self, widget, value):
        (control,) = [control for control, each in self.toolkit.widgets.items() if each is widget]
        widget.setValue(round(widget.maximum() * (value - control.low) / (control.high - control.low)))

    def _press(self, widget):
        widget.click()

    def _pick(self, widget, row):
        widget.setCurrentItem(widget.topLevelItem(row))

    def _turn_to(self, widget, index):
        widget.setCurrentIndex(index)

    def _read(self, widget):
        return widget.text() if hasattr(widget, "text") else widget.currentText()

    def _box(self, widget):
        corner = widget.mapToGlobal(widget.rect().topLeft())
        return corner.x(), corner.y(), widget.width(), widget.height()

    def _is_on_show(self, widget):
        return widget.isVisible()

    def _needs(self, widget):
        return widget.sizeHint().width()

    def close_window(self):
        self.toolkit.window.close()


class GtkHands(_Hands):
    def _type(self, widget, text):
        widget = widget if hasattr(widget, "set_text") else widget.get_child()
        if hasattr(widget, "set_text"):
            return widget.set_text(text)
        buffer = widget.get_buffer()
        buffer.delete(*buffer.get_bounds())
        buffer.insert_interactive_at_cursor(text, -1, True)

    def _choose(self, widget, option):
        widget.set_active([row[0] for row in widget.get_model()].index(option))

    def _slide(self, widget, value):
        widget.set_value(value)

    def _press(self, widget):
        widget.set_active(not widget.get_active()) if hasattr(widget, "set_active") else widget.emit("clicked")

    def _pick(self, widget, row):
        widget.get_child().get_selection().select_path(row)

    def _turn_to(self, widget, index):
        widget.set_current_page(index)

    def _read(self, widget):
        return widget.get_text() if hasattr(widget, "get_text") else widget.get_active_text()

    def _box(self, widget):
        from convrot_plugin.coot.desktop import edges

        left, top, right, bottom = edges(widget)
        return left, top, right - left, bottom - top

    def _is_on_show(self, widget):
        return widget.get_mapped()

    def _needs(self, widget):
        return widget.get_preferred_size()[0].width

    def clipboard(self):
        texts, clipboard = [], self.toolkit.window.get_clipboard()
        clipboard.read_text_async(None, lambda _, result: texts.append(clipboard.read_text_finish(result)))
        self.host.wait_for(lambda: texts)
        return texts[0]

    def close_window(self):
        self.toolkit.window.close()


def hands_on(host):
    return {"TkToolkit": TkHands, "QtToolkit": QtHands, "GtkToolkit": GtkHands}[type(host.toolkit).__name__](host)


def opened(host):
    """The dialog as at the start of a session, from the host's menu."""
    dialog = host._dialog_of(host.session)
    dialog.__init__(host.session, dialog._make_toolkit, dialog._has_window)
    host.open_from_menu()
    host.spin(0.3)
    return hands_on(host)
