"""The Viewer protocol in Coot's terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import coot
import numpy as np

from convrot.arrays import Array, shortened
from convrot.crystal.cell import Crystal, own_frame, real_cell
from convrot.errors import ConvrotError, note
from convrot.scene.shapes import Scene
from convrot.text.spelling import say
from convrot_plugin.coot import files
from convrot_plugin.coot.atoms import CootAtoms
from convrot_plugin.coot.drawing import Canvas, check_drawing, has_window
from convrot_plugin.coot.selections import named, number_in, title_of, zone_of
from convrot_plugin.coot.solutions import Solutions
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Atoms, Figure, Look

_ZOOM_PER_ANGSTROM = 3.3  # of radius
_DEPTH = 2.4  # Coot's slab is 1 at the start, which cuts arrows off


class CootViewer:
    def __init__(self) -> None:
        self._canvas = Canvas()
        self.solutions = Solutions(self._canvas)

    def molecules(self) -> list[str]:
        numbers = self._users(coot.is_valid_model_molecule)
        active = coot.active_residue_py() if len(numbers) > 1 else None
        first = self._canvas.own_molecules.get(active[0], active[0]) if active else -1
        return [named(imol) for imol in sorted(numbers, key=lambda imol: imol != first)]

    def maps(self) -> list[str]:
        return [named(imol) for imol in self._users(coot.is_valid_map_molecule)]

    def _users(self, is_valid: Callable[[int], int]) -> list[int]:
        return [
            imol
            for imol in range(coot.graphics_n_molecules())
            if is_valid(imol) and imol not in self._canvas.own_molecules
        ]

    def molecules_in(self, selection: str) -> list[str]:
        return [str(zone_of(selection).imol)]

    def title(self, selection: str) -> str:
        return (
            title_of(number_in(selection)) if number_in(selection) in range(coot.graphics_n_molecules()) else selection
        )

    def coordinates(self, selection: str, state: int = ALL_STATES) -> Array:
        if state not in (ALL_STATES, CURRENT_STATE):
            raise ConvrotError("Coot has no states: leave state out")
        found = CootAtoms(zone_of(selection)).coordinates()
        if not len(found):
            raise ConvrotError(f"the selection '{shortened(selection)}' has no atoms")
        return found

    def hold(self, selection: str, state: int = ALL_STATES) -> list[Atoms]:
        self.coordinates(selection, state)
        atoms = CootAtoms(zone_of(selection))
        atoms.check_movable()
        return [atoms]

    def crystal(self, name: str) -> Crystal:
        """A model without a cell takes that of the refinement map, or of the first map."""
        imol = number_in(name)
        if imol >= 0 and coot.is_valid_map_molecule(imol):
            return _crystal(imol)
        own = _crystal(zone_of(name).imol)
        if own.cell is not None:
            scale = files.scale_matrix(imol)
            return own._replace(
                own_frame=None
                if scale is None
                else own_frame(own.cell, np.linalg.pinv(scale).astype(float), f"molecule {imol}")
            )
        maps = self._users(coot.is_valid_map_molecule)
        for imap in sorted(maps, key=lambda imap: imap != coot.imol_refinement_map())[:1]:
            note(f"molecule {imol} has no cell, so that of map {imap} is used")
            return _crystal(imap)
        return own

    def model_text(self, selection: str) -> str:
        self.coordinates(selection)
        return files.model_text(zone_of(selection))

    def map_bytes(self, name: str) -> bytes:
        if number_in(name) < 0 or not coot.is_valid_map_molecule(number_in(name)):
            raise ConvrotError(f"'{shortened(name)}' is no loaded map and no file")
        return files.map_bytes(number_in(name))

    def add_model(self, name: str, mmcif: str) -> str:
        return named(files.load_model(name, mmcif))

    def check_drawing(self) -> None:
        check_drawing()

    def draw(self, picture: str, scene: Scene) -> None:
        self._canvas.draw(picture, scene)

    def figure(self, picture: str, selection: str, look: Look) -> Figure:
        return self._canvas.figure(picture, zone_of(selection), look)

    def pictures(self) -> list[str]:
        return self._canvas.pictures()

    def erase(self, picture: str) -> None:
        self._canvas.erase(picture)

    def view_centre(self) -> Array:
        return np.array([coot.rotation_centre_position(axis) for axis in range(3)])

    def view_radius(self) -> float:
        return float(coot.zoom_factor()) / _ZOOM_PER_ANGSTROM

    def view_axes(self) -> Array:
        """Coot 1.1 does not tell how its view is turned; it starts with x to the right."""
        return np.eye(3)

    def look_at(self, centre: Array, radius: float) -> None:
        coot.set_rotation_centre(*centre.tolist())
        coot.set_zoom(_ZOOM_PER_ANGSTROM * radius)
        coot.set_clipping_front(max(coot.get_clipping_plane_front(), _DEPTH))
        coot.set_clipping_back(max(coot.get_clipping_plane_back(), _DEPTH))

    def set_perspective(self, on: bool) -> bool:
        was_on = bool(coot.use_perspective_projection_state())
        if on != was_on:
            coot.set_use_perspective_projection(int(on))
        return was_on

    def repeat(self, seconds: float, tick: Callable[[], bool]) -> bool:
        if not has_window():
            return False
        from gi.repository import GLib

        GLib.timeout_add(round(1000 * seconds), tick, priority=GLib.PRIORITY_DEFAULT_IDLE)  # after redrawing
        return True

    def say(self, text: str) -> None:
        say(text)

    def command_line(self, name: str, selection: str, arguments: Sequence[str], keywords: Mapping[str, str]) -> str:
        zone = zone_of(selection)
        part = {"chain": zone.chain, "residues": zone.span and "-".join(map(str, zone.span))}
        named_ones = (f"{key}={value!r}" for key, value in {**part, **keywords}.items() if value is not None)
        return f"{name}({', '.join([str(zone.imol), *map(repr, arguments), *named_ones])})"


def _crystal(imol: int) -> Crystal:
    cell = real_cell(np.round(coot.cell_py(imol) or [0] * 6, 4))
    group = coot.space_group_py(imol)
    return Crystal(cell, group if cell is not None and group and group != "No spacegroup" else None)
