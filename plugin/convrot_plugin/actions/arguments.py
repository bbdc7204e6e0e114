"""Arguments that several actions share, from what users type to what the core takes."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from convrot.argument_types import CellChoice, ConventionChoice, Switch
from convrot.arrays import Array, shortened
from convrot.conventions import Convention
from convrot.conventions.names import convention
from convrot.crystal.cell import Crystal, choose_crystal
from convrot.errors import ConvrotError
from convrot.files.crystals import crystal_given
from convrot.files.motions import OPTION_HELP, MotionOptions, Surroundings, is_centre, is_convention, is_view
from convrot.files.source import is_file
from convrot.motion import Pivot
from convrot.scene.stage import REACH, extent
from convrot.text.shifts import is_point
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Viewer

PREVIEW = "preview"  # the activity, and the picture, of a model that is shown turned but has not moved
ROTATION = "rotation"  # the picture of the last rotation
SCREW, SYMMETRY = "screw", "symmetry"  # those of axes that were found from the atoms


def flag(given: Switch, name: str) -> bool:
    """Return an argument that is on or off as a bool. It may be given as 1, 0, on, off, yes or no."""
    text = str(given).strip().lower()
    if text not in ("1", "true", "on", "yes", "0", "false", "off", "no"):
        raise ConvrotError(f"{name} is 1 or 0, found '{shortened(text)}'")
    return text in ("1", "true", "on", "yes")


def motion_options(arguments: Mapping[str, Any]) -> MotionOptions:
    """Pick the options of a motion out of an action's arguments. One that is on or off may come as text."""
    switches = [name for name, option in OPTION_HELP.items() if name in arguments and not option.metavar]
    return MotionOptions.from_arguments({**arguments, **{name: flag(arguments[name], name) for name in switches}})


def target_or(name: ConventionChoice | None, default: str) -> Convention:
    """Return the convention of this name, or the default one if the name is None."""
    return convention(default if name is None else name)


def crystal_of(
    viewer: Viewer,
    selection: str | None,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    fallback: Crystal | None = None,
) -> Crystal:
    """Return the crystal that the user names: by `cell` and `spacegroup`, or by a `selection` that is there for it.

    `cell` is six numbers, a file or something loaded. `fallback` is the crystal of the rotations' own file.
    """
    is_loaded = cell is not None and not is_point(cell)
    if is_file(cell):
        is_loaded = str(cell) in (*viewer.molecules(), *viewer.maps())
    if is_loaded:
        named = viewer.crystal(str(cell))
        if named.cell is None:
            raise ConvrotError(f"'{shortened(str(cell))}' has no cell")
        named = named._replace(spacegroup=spacegroup or named.spacegroup)
    else:
        named = crystal_given(cell, spacegroup or None)
    if cell is not None and named.cell is None:
        return named  # a placeholder such as 1 1 1 90 90 90, which no other cell may replace unasked
    if selection is not None and (named.cell is None or named.spacegroup is None):
        named = choose_crystal(named, of_model=viewer.crystal(selection))
    return choose_crystal(named, fallback)


class WithoutModel(Surroundings):
    """A viewer, for actions that only print. Rotations turn about 0 0 0, and `selection` only lends its cell."""

    def __init__(
        self, viewer: Viewer, selection: str | None, cell: CellChoice | None = None, spacegroup: str | None = None
    ) -> None:
        super().__init__(cell, spacegroup)
        self.viewer, self.selection = viewer, selection

    def named_point(self, name: str, what: str) -> Pivot:
        """Return the centre of view for 'view', or else the centre of a selection."""
        if is_centre(name):
            raise ConvrotError(f"no model is named here, so {what} is x y z, view or a selection")
        viewer = self.viewer
        return Pivot(viewer.view_centre() if is_view(name) else viewer.coordinates(name, CURRENT_STATE).mean(axis=0))

    def view(self) -> Array:
        return self.viewer.view_axes()

    def read_named_crystal(self) -> Crystal:
        return crystal_of(self.viewer, None, self.cell, self.spacegroup)

    def read_model_crystal(self) -> Crystal:
        return Crystal() if self.selection is None else self.viewer.crystal(self.selection)


class InViewer(WithoutModel):
    """The atoms that are to move, with a `centre` and a `radius` for their pictures.

    If there is no selection, the centre and the size of the view are used.
    """

    def __init__(
        self, viewer: Viewer, selection: str | None, cell: CellChoice | None = None, state: int = ALL_STATES
    ) -> None:
        super().__init__(viewer, selection, cell)
        self.state = state
        if selection is None:
            self.centre, self.radius = viewer.view_centre(), viewer.view_radius() / REACH
        else:
            self.centre, self.radius = extent(viewer.coordinates(selection, state))
        self.default_origin = Pivot.moving_with_model(self.centre)

    def named_point(self, name: str, what: str) -> Pivot:
        """Return the point that a name stands for, with the share of its atoms that move with the model."""
        if is_centre(name):
            return self.default_origin
        viewer, moving, pivot = self.viewer, self.selection, super().named_point(name, what)
        if moving is None or is_view(name) or not set(viewer.molecules_in(name)) & set(viewer.molecules_in(moving)):
            return pivot
        points = viewer.coordinates(name, CURRENT_STATE)
        riders = points[np.isin(_keys(points), _keys(viewer.coordinates(moving, self.state)))]
        return Pivot(pivot.point, len(riders) / len(points), riders.mean(axis=0)) if len(riders) else pivot


def _keys(points: Array) -> Array:
    """Return one number (n,) for each position (n, 3), by which an atom is recognised in two selections."""
    return points[:, 0] + np.pi * points[:, 1] + np.e**3 * points[:, 2]


def convention_and_selection(
    viewer: Viewer, convention: str | None, selection: str | None
) -> tuple[str | None, str | None]:
    """Return these two arguments in their right places. A file needs no convention, so a model may stand there."""
    if selection is None and convention is not None and not is_convention(convention):
        with suppress(ConvrotError):
            viewer.molecules_in(str(convention))
            return None, str(convention)
    return convention, selection


def likeliest(viewer: Viewer, selection: str | None) -> str | None:
    """Return the selection or, if there is none, the model that the user most likely means."""
    return selection if selection is not None else next(iter(viewer.molecules()), None)
