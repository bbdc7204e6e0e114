"""Where the dialog stands by Coot's window. GTK 4 neither places windows nor says where they are, so X11 is asked."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import gi
import numpy as np
from gi.repository import Gdk, Gtk

from convrot.files.pictures import Pixels
from convrot_plugin import x11
from convrot_plugin.form.toolkit import HEIGHT, WIDTH, Edges, place_beside, uncovered
from convrot_plugin.host_types import Widget

_NOT_X11 = (AttributeError, ImportError, OSError, ValueError)


def _graphics_in(widget: Widget) -> Widget:
    """Return the 3D view inside the widget, or None if it holds none."""
    child = widget.get_first_child()
    while child and not isinstance(widget, Gtk.GLArea):
        if child.get_visible() and (found := _graphics_in(child)):
            return found
        child = child.get_next_sibling()
    return widget if isinstance(widget, Gtk.GLArea) else None


def main_window() -> Widget:
    """Return Coot's main window, which is the widest one with a 3D view."""
    shown = [window for window in Gtk.Window.list_toplevels() if window.get_visible() and _graphics_in(window)]
    return max(shown, key=lambda window: window.get_width(), default=None)


def picture_of_graphics() -> Pixels:
    """Draw Coot's graphics area now, and return its pixels. Coot's own screendump_image gives a black picture."""
    window = main_window()
    area, snapshot = _graphics_in(window), Gtk.Snapshot()
    area.queue_render()
    area.get_parent().snapshot_child(area, snapshot)
    image = Gdk.pixbuf_get_from_texture(window.get_renderer().render_texture(snapshot.to_node(), None))
    shape, strides = (image.get_height(), image.get_width(), 3), (image.get_rowstride(), image.get_n_channels(), 1)
    return np.ndarray(shape, np.uint8, image.get_pixels(), strides=strides)


def _id_of(window: Widget) -> int:
    gi.require_version("GdkX11", "4.0")
    from gi.repository import GdkX11

    if not isinstance(window.get_surface(), GdkX11.X11Surface):
        raise OSError("not on X11")
    return int(GdkX11.X11Surface.get_xid(window.get_surface()))


def edges(widget: Widget) -> Edges:
    """Return the widget's edges on the screen in GTK's units, which are several pixels on a fine screen."""
    window = widget.get_root()
    box = widget.compute_bounds(window)[1]
    x, y = (at // window.get_scale_factor() for at in x11.corner(_id_of(window)))
    left, top = x + round(box.get_x()), y + round(box.get_y())
    return left, top, left + round(box.get_width()), top + round(box.get_height())


def stand_beside_host(dialog: Widget) -> None:
    """Move the dialog beside Coot's window. A window manager would put it over the middle, where the molecule is."""

    def place(surface: Any, _: object) -> None:
        surface.disconnect(watching)
        with suppress(*_NOT_X11):
            main, scale = main_window(), dialog.get_scale_factor()
            area, host = main.get_display().get_monitor_at_surface(main.get_surface()).get_geometry(), edges(main)
            host = (host[0], host[1] - 30, *host[2:])  # with its title bar
            screen = (area.x, area.y, area.x + area.width, area.y + area.height)
            x, y, host_x = place_beside(screen, host, WIDTH, HEIGHT)
            x11.move(_id_of(dialog), x * scale, y * scale)
            if host_x < host[0] - 8 and not (main.is_maximized() or main.is_fullscreen()):
                x11.move(_id_of(main), host_x * scale, max(host[1], area.y) * scale)

    dialog.realize()
    watching = dialog.get_surface().connect("enter-monitor", place)


def room_beside(dialog: Widget) -> tuple[float, float]:
    with suppress(*_NOT_X11):
        return uncovered(edges(_graphics_in(main_window())), edges(dialog))
    return 1, 1
