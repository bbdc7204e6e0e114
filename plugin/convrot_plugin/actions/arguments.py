"""Arguments that several actions share, from what users type to what the core takes."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import Convention
from convrot.conventions.names import convention
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError
from convrot.files.crystals import crystal_given
from convrot.files.motions import Surroundings, is_centre, is_convention, is_view
from convrot.files.source import is_file
from convrot.motion import Pivot
from convrot.scene.stage import REACH, extent
from convrot.text.shifts import is_point
from convrot.text.typed import parse_cell
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Viewer

PREVIEW = "preview"  # the activity, and the picture, of a model that is shown turned but has not moved
ROTATION = "rotation"  # the picture of the last rotation
SCREW, SYMMETRY = "screw", "symmetry"  # those of axes that were found from the atoms


def flag(given: Any, name: str) -> bool:
    text = str(given).strip().lower()
    if text not in ("1", "true", "on", "yes", "0", "false", "off", "no"):
        raise ConvrotError(f"{name} is 1 or 0, found '{shortened(text)}'")
    return text in ("1", "true", "on", "yes")


def target_or(name: Any, default: str) -> Convention:
    return convention(default if name is None else name)


def crystal_of(
    viewer: Viewer,
    selection: str | None,
    cell: Any = None,
    spacegroup: str | None = None,
    fallback: Crystal | None = None,
) -> Crystal:
    """`cell` is six numbers, a file or something loaded. The rest comes from there, `selection` or `fallback`."""
    if is_file(cell) and str(cell) not in (*viewer.molecules(), *viewer.maps()):
        own = crystal_given(cell)
    elif cell is not None and not is_point(cell):
        own = viewer.crystal(str(cell))
        if own.cell is None:
            raise ConvrotError(f"'{shortened(str(cell))}' has no cell")
    else:
        complete = cell is not None and spacegroup is not None
        own = Crystal() if selection is None or complete else viewer.crystal(selection)
        own = fallback if own.cell is None and fallback else own
        own = own if cell is None else Crystal(parse_cell(cell), own.spacegroup)
    return own._replace(spacegroup=spacegroup or own.spacegroup)


class WithoutModel(Surroundings):
    """A viewer, for actions that only print: a bare rotation turns about 0 0 0, and `selection` only lends its cell."""

    def __init__(self, viewer: Viewer, selection: str | None, cell: Any = None) -> None:
        super().__init__(cell)
        self.viewer, self.selection = viewer, selection

    def named_point(self, name: str, what: str) -> Pivot:
        """'view' (the centre of view), or the centre of a selection."""
        if is_centre(name):
            raise ConvrotError(f"no model is named here, so {what} is x y z, view or a selection")
        viewer = self.viewer
        return Pivot(viewer.view_centre() if is_view(name) else viewer.coordinates(name, CURRENT_STATE).mean(axis=0))

    def view(self) -> Array:
        return self.viewer.view_axes()

    def read_crystal(self) -> Crystal:
        return crystal_of(self.viewer, self.selection, self.cell, "P 1")


class InViewer(WithoutModel):
    """A selection that is to move, with the `centre` and `radius` of its pictures. For None, the view stands in."""

    def __init__(self, viewer: Viewer, selection: str | None, cell: Any = None, state: int = ALL_STATES) -> None:
        super().__init__(viewer, selection, cell)
        self.state = state
        if selection is None:
            self.centre, self.radius = viewer.view_centre(), viewer.view_radius() / REACH
        else:
            self.centre, self.radius = extent(viewer.coordinates(selection, state))
        self.home = Pivot.riding(self.centre)

    def named_point(self, name: str, what: str) -> Pivot:
        if is_centre(name):
            return self.home
        viewer, moving, pivot = self.viewer, self.selection, super().named_point(name, what)
        if moving is None or is_view(name) or not set(viewer.molecules_in(name)) & set(viewer.molecules_in(moving)):
            return pivot
        points = viewer.coordinates(name, CURRENT_STATE)
        riders = points[np.isin(_keys(points), _keys(viewer.coordinates(moving, self.state)))]
        return Pivot(pivot.point, len(riders) / len(points), riders.mean(axis=0)) if len(riders) else pivot


def _keys(points: Array) -> Array:
    """One number for each position, by which an atom is known in two selections."""
    return points[:, 0] + np.pi * points[:, 1] + np.e**3 * points[:, 2]


def convention_and_selection(viewer: Viewer, convention: Any, selection: str | None) -> tuple[Any, str | None]:
    """A file needs no convention, so the model may follow it at once."""
    if selection is None and convention is not None and not is_convention(convention):
        with suppress(ConvrotError):
            viewer.molecules_in(str(convention))
            return None, str(convention)
    return convention, selection


def likeliest(viewer: Viewer, selection: str | None) -> str | None:
    return selection if selection is not None else next(iter(viewer.molecules()), None)
