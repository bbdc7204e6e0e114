"""A solution in Coot: generic objects for model and mesh, and a GTK label over the view.

It makes no molecule: Coot never gives a number out again, and one could be edited, refined against or saved.
"""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import coot
import numpy as np

from convrot.scene.contours import Patch
from convrot.scene.placements import Caption, tube_scene
from convrot.scene.shapes import Colour
from convrot_plugin.coot.drawing import Canvas

if TYPE_CHECKING:
    from convrot.needs_gemmi import gemmi

_TUBE = 0.42  # radius, in Å
_WIRE = 0.001  # radius, in widths of the model: about half a pixel
_WIRES = Colour("grey", (0.66, 0.7, 0.75))  # lighter than the legend's: Coot shades each wire as a tube
_OVERLAY = "main_window_graphics_overlay"


class Solutions:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._mesh = -1  # its generic object, which serves again
        self._label: Any = None

    def draw_model(self, picture: str, structure: gemmi.Structure, colour: Colour | None) -> None:
        self._canvas.draw(picture, tube_scene(structure[0], colour, _TUBE))

    def draw_mesh(self, picture: str, patch: Patch | None, level: float) -> None:
        self._remove_mesh()
        if patch is None:
            return
        lines, radius = patch.contour(level), _WIRE * float(np.ptp(patch.atoms, axis=0).max())
        lines = lines[np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1) > radius].reshape(-1, 6).tolist()
        if not lines:
            return
        if self._mesh < 0 or coot.is_closed_generic_object_p(self._mesh):
            self._mesh = coot.new_generic_object_number("convrot mesh")
        colour = _WIRES.hex
        for ends in lines:  # three sides and no caps: a fifth of the triangles of Coot's own lines
            coot.to_generic_object_add_cylinder(self._mesh, colour, radius, 3, *ends, False, False)
        coot.to_generic_object_add_line(self._mesh, colour, 0, *lines[0])  # only this readies an object for drawing
        coot.set_display_generic_object(self._mesh, 1)
        self._canvas.on_erase(picture, self._remove_mesh)

    def _remove_mesh(self) -> None:
        if self._mesh >= 0:
            coot.set_display_generic_object(self._mesh, 0)
            coot.generic_object_clear(self._mesh)

    def write(self, picture: str, caption: Caption) -> None:
        from gi.repository import Gtk

        self._remove_label()
        overlay = graphics_overlay()
        if overlay is None:
            coot.add_status_bar_text(caption.headline)
            return
        ink = "white" if coot.background_is_black_p() else "black"
        lines = [
            f'<span color="{caption.colour.hex}" size="x-large" weight="bold">{escape(caption.headline)}</span>',
            *(f'<span color="{ink}">{escape(text)}</span>' for text in caption.details),
            # With the rest: on a small screen, the foot of Coot's window is out of sight.
            "    ".join(
                f'<span color="{ink}" allow_breaks="false"><span color="{colour.hex}">{sign}</span> {says}</span>'
                for colour, sign, says in caption.legend
            ),
        ]
        self._label = Gtk.Label(label="\n".join(lines), use_markup=True, wrap=True, xalign=0, can_target=False)
        self._label.set_properties(halign=Gtk.Align.START, valign=Gtk.Align.START, margin_start=12, margin_top=10)
        overlay.add_overlay(self._label)
        self._canvas.on_erase(picture, self._remove_label)

    def _remove_label(self) -> None:
        if self._label is not None:
            self._label.get_parent().remove_overlay(self._label)
            self._label = None

    def set_apart(self, kept: str) -> None:
        """It has Coot's own bonds and colours, which no candidate has."""


def graphics_overlay() -> Any:
    """The widget that holds Coot's view, or None if a later Coot has named it otherwise."""
    from gi.repository import Gtk

    widgets = list(Gtk.Window.list_toplevels())
    for widget in widgets:  # which grows by each one's children
        if widget.get_buildable_id() == _OVERLAY:
            return widget
        widgets += list(widget)
    return None
