"""Arguments that several actions share, from what users type to what the core takes."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import Convention
from convrot.conventions.names import convention
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError
from convrot.files.crystals import crystal_given
from convrot.files.source import is_file
from convrot.motion import Motion
from convrot.scene.stage import REACH, extent
from convrot.text.shifts import requested_shift
from convrot.text.typed import is_number, parse_cell, parse_exactly, words_in
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Viewer

PREVIEW = "preview"  # the activity, and the picture, of a model that is shown turned but has not moved
ROTATION = "rotation"  # the picture of the last rotation


def flag(given: Any, name: str) -> bool:
    text = str(given).strip().lower()
    if text not in ("1", "true", "on", "yes", "0", "false", "off", "no"):
        raise ConvrotError(f"{name} is 1 or 0, found '{shortened(text)}'")
    return text in ("1", "true", "on", "yes")


def target_or(name: Any, default: str) -> Convention:
    return convention(default if name is None else name)


def _is_name(given: Any) -> bool:
    """Whether this names something in the viewer, and is no list of numbers. A lone number may be a molecule's."""
    if not isinstance(given, (str, int)):
        return False
    words = words_in(str(given))
    numbered = len(words) == 2 and ":" in str(given)  # as in 0:lysozyme
    return len(words) == 1 or numbered or (bool(words) and not is_number(words[0]))


def point(viewer: Viewer, given: Any, own_centre: Array) -> Array:
    """Three numbers, 'centre' (the model's own), 'view' (the centre of view), or the centre of a selection."""
    if not _is_name(given):
        return parse_exactly(given, "origin")
    word = str(given).strip()
    if word.lower() in ("centre", "center"):
        return own_centre
    return viewer.view_centre() if word.lower() == "view" else viewer.coordinates(word, CURRENT_STATE).mean(axis=0)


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
    elif cell is not None and _is_name(cell):
        own = viewer.crystal(str(cell))
        if own.cell is None:
            raise ConvrotError(f"'{shortened(str(cell))}' has no cell")
    else:
        complete = cell is not None and spacegroup is not None
        own = Crystal() if selection is None or complete else viewer.crystal(selection)
        own = fallback if own.cell is None and fallback else own
        own = own if cell is None else Crystal(parse_cell(cell), own.spacegroup)
    return own._replace(spacegroup=spacegroup or own.spacegroup)


class Placement(NamedTuple):
    """All of a motion but its rotation, and the size of what moves."""

    origin: Array
    shift: Array | None
    centre: Array
    radius: float

    def motion(self, rotation: Array) -> Motion:
        return Motion.about(rotation, self.origin, 0.0 if self.shift is None else self.shift)

    def picture_centre(self, rotation: Array) -> Array:
        """On the axis; but a shifted model takes the picture with it."""
        return self.origin if self.shift is None else self.motion(rotation).apply(self.centre)


def placement_of(
    viewer: Viewer,
    selection: str | None,
    given: Motion,
    shift: Any = None,
    frac: Any = None,
    origin: Any = None,
    cell: Any = None,
    state: int = ALL_STATES,
) -> Placement:
    """A model turns about its own centre; with a shift, about 0 0 0, as a program's x' = R x + t does."""
    centre, radius = (
        (np.zeros(3), viewer.view_radius() / REACH)
        if selection is None
        else extent(viewer.coordinates(selection, state))
    )
    crystal = None if frac is None and cell is None else crystal_of(viewer, selection, cell, "P 1")
    total_shift = requested_shift(given, shift, frac, crystal, is_models_own=cell is None)
    default = centre if total_shift is None else np.zeros(3)
    return Placement(default if origin is None else point(viewer, origin, centre), total_shift, centre, radius)


def likeliest(viewer: Viewer, selection: str | None) -> str | None:
    return selection if selection is not None else next(iter(viewer.molecules()), None)


def place_for_picture(viewer: Viewer, selection: str | None) -> Placement:
    """Around the selection, or else filling the view."""
    centre, radius = (
        (viewer.view_centre(), viewer.view_radius() / REACH)
        if selection is None
        else extent(viewer.coordinates(selection))
    )
    return Placement(centre, None, centre, radius)
