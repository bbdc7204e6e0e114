"""Lines that are typed into the Python entry of Coot's window."""

import ctypes
import sys

import numpy as np
import pytest

from convrot_plugin.coot import messages

RUNS = "coot"


def widgets_in(widget):
    yield widget
    child = widget.get_first_child()
    while child:
        yield from widgets_in(child)
        child = child.get_next_sibling()


def widget_named(name):
    from gi.repository import Gtk

    every = (widget for window in Gtk.Window.list_toplevels() for widget in widgets_in(window))
    return next(widget for widget in every if widget.get_buildable_id() == name)


def labels_in(name):
    return [each.get_text() for each in widgets_in(widget_named(name)) if type(each).__name__ == "Label"]


def type_in_window(line):
    """Press Enter after the line, and return what the status bar then shows."""
    entry = widget_named("python_scripting_entry")
    entry.set_text(line)
    # Coot's handler expects Python's global lock to be held, which `entry.emit` would release. The hash is the pointer.
    ctypes.PyDLL(None).g_signal_emit_by_name(ctypes.c_void_p(hash(entry)), b"activate")
    return "".join(labels_in("main_window_statusbar"))


def messages_over_the_view():
    return [text.strip() for text in labels_in("main_window_graphics_overlay") if "convrot: " in text]


@pytest.fixture(autouse=True)
def _new_hook():
    messages._shorten_tracebacks.cache_clear()  # the `host` fixture replaces sys.excepthook for each test


@pytest.mark.parametrize(
    "line",
    [
        'convrot_rotate(99, "30 40 50", "ccp4")',
        'convrot_rotate({0}, "30 40 50", "ccp4", origin=99)',
        'convrot_rotate({0}, "30 40 50", "ccp4", frac="0 0 0", cell=99)',
        'convrot_show("30 40 50", "ccp4", 99)',
        "convrot_measure({0}, 99)",
        "convrot_axis(99)",
        "convrot_undo(99)",
        'convrot_mr("30 40 50", 99, "ccp4")',
    ],
)
def test_a_wrong_molecule_number_gets_one_line_in_the_window(host, protein, line, capsys):
    before = host.stored(protein)
    shown = type_in_window(line.format(protein))
    assert shown.startswith("convrot: ") and "99" in shown and "\n" not in shown
    assert messages_over_the_view() == [shown]
    assert capsys.readouterr().err == f"Error: {shown.removeprefix('convrot: ')}\n"
    np.testing.assert_array_equal(host.stored(protein), before)
    assert "convrot" not in type_in_window('convrot_convert("30 40 50", "ccp4")')
    assert messages_over_the_view() == []


def test_a_note_shows_in_the_window_and_other_errors_keep_their_traceback(host, protein, monkeypatch):
    host.coot.set_imol_refinement_map(host.load_tutorial_map())
    assert "stays where it is" in type_in_window(f'convrot_rotate({protein}, "30 40 50", "ccp4")')
    printed = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: printed.append(kind))
    type_in_window("convrot_undo(99)")
    type_in_window("1 / 0")
    assert printed == [ZeroDivisionError]
