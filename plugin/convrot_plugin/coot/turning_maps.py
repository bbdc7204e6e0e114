"""Coot cannot move a map. So a resampled one takes its place, and the first is kept, untouched, for undo."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import coot
import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.errors import note
from convrot.files.map_resampling import moved_map, moved_within_box
from convrot.files.maps import header_words
from convrot.files.source import is_file
from convrot.motion import Motion
from convrot_plugin.coot import files
from convrot_plugin.coot.selections import title_of
from convrot_plugin.viewer import Places

if TYPE_CHECKING:
    from convrot.files.maps import Map

_MARGIN = 8.0  # Å of a crystal's map that go with a model


class _Turned(NamedTuple):
    """A map that convrot made. It is always sampled from the user's own, so that turns do not add up to a blur."""

    source: int
    motion: Motion
    box: Array | None  # in the source's fractions, where it is not its whole cell
    corners: Array
    start: Array  # its own box's, in its own fractions


_turned: dict[int, _Turned] = {}


def source_of(imol: int) -> int:
    """Return the number of the user's own map: this one, or the one that it was resampled from."""
    return _turned[imol].source if imol in _turned and coot.is_valid_map_molecule(_turned[imol].source) else imol


def _latest(imol: int) -> int:
    """Return the map that now stands for this one, whichever of its numbers the user calls it by."""
    source = source_of(imol)
    return max([imol, *(n for n, each in _turned.items() if each.source == source and coot.is_valid_map_molecule(n))])


def map_points(imol: int) -> Array:
    """Return the corners of the map's box, (8, 3) in Å, which turn with the map."""
    imol = _latest(imol)
    return _turned[imol].corners if imol in _turned else _corners(imol, _own_box(imol))


def _corners(imol: int, box: Array) -> Array:
    return np.array(list(product(*box.T))) @ orthogonalization(np.array(coot.cell_py(imol))).T


def _own_box(imol: int) -> Array:
    """Return the box's two corners, (2, 3) in fractions. Coot forgets where a box began, but its file may tell."""
    words = _header(imol)
    start = np.zeros(3) if words is None else words[4:7][np.argsort(words[16:19])] / words[7:10]
    start = _turned[imol].start if imol in _turned else start
    return np.array([start, start + 1])


def _header(imol: int) -> Any:
    path = coot.molecule_name(imol)
    return header_words(path) if is_file(path) else None


def as_shown(imol: int) -> Map:
    """Return the map's values, with its box where Coot shows it."""
    density, words = files.density(imol), _header(imol)
    if density.box_start is None:
        return density
    if words is not None and words[49:52].any():
        note(
            f"Coot ignores the origin in the file of map {imol}, so other programs show that map elsewhere: "
            "to place a model for them, give the file instead"
        )
    return density._replace(box_start=np.round(_own_box(imol)[0] * density.values.shape))


def _cut(density: Map, box: Array) -> Map:
    """Return the part of a repeating map that lies in the box, as a map in P 1."""
    shape = np.array(density.values.shape)
    first, stop = np.round(box * shape).astype(int)
    values = density.values[np.ix_(*(np.arange(a, b) % n for a, b, n in zip(first, stop, shape)))]
    cell = np.array([*density.cell[:3] * (stop - first) / shape, *density.cell[3:]])
    return density._replace(
        values=np.roll(values, tuple(first), (0, 1, 2)), cell=cell, spacegroup="P 1", box_start=first
    )


class CootMap:
    """A map that can be moved and moved back."""

    is_map = True

    def __init__(self, imol: int, model: Array | None = None, keeps_box: bool = False) -> None:
        """`model` holds the places of the atoms that the map goes with, (n, 3) in Å."""
        self._before = self._now = _latest(imol)
        self._model, self.molecule, self._keeps_box = model, str(source_of(imol)), keeps_box

    def places(self) -> dict[int, Places]:
        if not coot.is_valid_map_molecule(self._now):
            return {}
        corners = _turned[self._now].corners
        is_undoable = coot.is_valid_map_molecule(self._before)  # or else the corners are not where they were left
        return {1: Places(corners + (0 if is_undoable else np.inf), np.ones(len(corners), bool))}

    def move(self, motion: Motion) -> None:
        source = source_of(self._before)
        earlier = _turned[self._before] if source != self._before else None
        density = files.density(source)
        box = earlier.box if earlier else self._box(source, density)
        total = motion @ earlier.motion if earlier else motion
        resample = moved_within_box if self._keeps_box else moved_map
        moved = resample(density if box is None else _cut(density, box), total)
        self._now = files.load_map(f"{title_of(source)}_turned", moved.ccp4_bytes(), coot.map_is_difference_map(source))
        corners = motion.apply(
            earlier.corners if earlier else _corners(source, _own_box(source) if box is None else box)
        )
        start = np.zeros(3) if moved.box_start is None else moved.box_start
        _turned[self._now] = _Turned(source, total, box, corners, np.divide(start, moved.values.shape))
        # From 1.1.16 on, Coot takes any such box for a cryo-EM map, and draws only what lies in the first cell.
        if start.any():
            coot.set_map_has_symmetry(self._now, 1)
        coot.set_map_colour(self._now, *coot.map_colour_components_py(self._before))
        _hand_over(self._before, self._now)
        note(f"Coot cannot move a map, so map {self._now} is the turned one, and {self._before} is kept undisplayed")

    def _box(self, source: int, density: Map) -> Array | None:
        """Return the part to turn, in fractions: the map's own box, or one around the model; None for all of it."""
        box = None if density.box_start is None else _own_box(source)
        if self._model is None:
            return box
        to_fractions = np.linalg.inv(orthogonalization(density.cell))
        fractions, margin = self._model @ to_fractions.T, _MARGIN * np.linalg.norm(to_fractions, axis=1)
        around = np.array([fractions.min(axis=0), fractions.max(axis=0)])
        if box is not None and (box[0] <= around[0]).all() and (around[1] <= box[1]).all():
            return box
        note(f"of map {source}, which repeats from cell to cell, the part around the model is turned")
        return around + np.array([-margin, margin])

    def move_back(self, motion: Motion) -> None:
        _hand_over(self._now, self._before)
        coot.close_molecule(self._now)

    def release(self) -> None:
        pass


def _hand_over(old: int, new: int) -> None:
    """Give the new map the old one's level and roles, and undisplay the old one."""
    coot.set_contour_level_absolute(new, coot.get_contour_level_absolute(old))
    coot.set_map_displayed(new, coot.map_is_displayed(old))
    coot.set_map_displayed(old, 0)
    if coot.imol_refinement_map() in (old, -1):
        coot.set_imol_refinement_map(new)
    if coot.scroll_wheel_map() == old:
        coot.set_scrollable_map(new)
