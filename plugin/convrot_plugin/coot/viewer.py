"""The Viewer protocol in Coot's terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import coot
import numpy as np

from convrot.arrays import Array, shortened
from convrot.crystal.cell import Crystal, own_frame, real_cell
from convrot.errors import ConvrotError, note
from convrot.files.pictures import Pixels
from convrot.motion import Motion
from convrot.scene.shapes import Colour, Scene
from convrot.text.residues import ResidueRange, ranges_text
from convrot.text.spelling import say
from convrot_plugin.coot import files, hiding, internals, timers
from convrot_plugin.coot.atoms import CootAtoms
from convrot_plugin.coot.drawing import ZOOM_PER_ANGSTROM, Canvas, check_drawing, has_window
from convrot_plugin.coot.figures import Sketch, coloured_trace
from convrot_plugin.coot.movies import Movie
from convrot_plugin.coot.selections import Zone, named, number_in, numbers_of, title_of, zone_of
from convrot_plugin.coot.slab import Slab
from convrot_plugin.coot.solutions import Solutions
from convrot_plugin.coot.turning_maps import CootMap, as_shown, map_points, source_of
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, MOVIE, Actor, Atoms, Figure, Look

_FRONT, _BACK = 4.0, 6.0  # Coot's slab is 1 at the start, which cuts arrows off; a near back would dim them


class CootViewer:
    def __init__(self) -> None:
        self._canvas = Canvas()
        self._movie: Movie | None = None
        self._slab = Slab()
        self.solutions = Solutions(self._canvas, self._slab)

    def molecules(self) -> list[str]:
        numbers = self._users(coot.is_valid_model_molecule)
        active = coot.active_residue_py() if len(numbers) > 1 else None
        first = active[0] if active else -1
        return [named(imol) for imol in sorted(numbers, key=lambda imol: imol != first)]

    def maps(self) -> list[str]:
        return [named(imol) for imol in self._users(coot.is_valid_map_molecule)]

    def _users(self, is_valid: Callable[[int], int]) -> list[int]:
        """Return the numbers of the models or maps, without those that show an MR solution."""
        return [imol for imol in numbers_of(is_valid) if imol not in self.solutions.own_numbers()]

    def molecules_in(self, selection: str) -> list[str]:
        return [str(source_of(number_in(selection)) if _is_map(selection) else zone_of(selection).imol)]

    def parts(self, selection: str) -> list[str]:
        return [selection]

    def residues_of(self, selection: str, ranges: Sequence[ResidueRange] | None = None) -> str:
        imol = zone_of(selection).imol
        return named(imol) if ranges is None else f"{imol}/{ranges_text(ranges)}"

    def main_chain(self, selection: str) -> str:
        return selection

    def states(self, selection: str) -> tuple[int, int]:
        """The models of an ensemble are all on show in Coot, and the first stands for them."""
        return 1, coot.n_models(zone_of(selection).imol)

    def moved_on_loading(self, selection: str) -> list[str]:
        return []

    def title(self, selection: str) -> str:
        return (
            title_of(number_in(selection)) if number_in(selection) in range(coot.graphics_n_molecules()) else selection
        )

    def coordinates(self, selection: str, state: int = ALL_STATES) -> Array:
        if state not in (ALL_STATES, CURRENT_STATE):
            raise ConvrotError("Coot has no states: leave state out")
        found = map_points(number_in(selection)) if _is_map(selection) else CootAtoms(zone_of(selection)).coordinates()
        if not len(found):
            raise ConvrotError(f"the selection '{shortened(selection)}' has no atoms")
        return found

    def hold(self, selection: str, state: int = ALL_STATES, maps: bool = False, keeps_box: bool = False) -> list[Atoms]:
        """Return the atoms to move, and with `maps` the refinement map too, since Coot has no groups."""
        points = self.coordinates(selection, state)
        if _is_map(selection):
            return [CootMap(number_in(selection), keeps_box=keeps_box)]
        zone, imap = zone_of(selection), coot.imol_refinement_map()
        if zone.atom:
            raise ConvrotError(f"Coot moves whole residues: leave the atom's name out of '{shortened(selection)}'")
        has_map = imap in self._users(coot.is_valid_map_molecule)
        if maps and not has_map:
            raise ConvrotError("maps=1 turns the refinement map too, and none is set: choose it, or name the map alone")
        if has_map and not maps and zone == Zone(zone.imol):
            note(f"map {imap} stays where it is: to turn it too, undo and repeat with maps=1")
        return [CootAtoms(zone), *([CootMap(imap, points, keeps_box)] if maps else [])]

    def crystal(self, name: str) -> Crystal:
        """Return the cell and space group. A model without a cell takes those of the refinement map, or first map."""
        imol = number_in(name)
        if _is_map(name):
            return _crystal(imol)
        own = _crystal(zone_of(name).imol)
        if own.cell is not None:
            scale = files.scale_matrix(imol)
            return own._replace(
                own_frame=None
                if scale is None
                else own_frame(own.cell, np.linalg.pinv(scale).astype(float), f"molecule {imol}")
            )
        maps = numbers_of(coot.is_valid_map_molecule)
        for imap in sorted(maps, key=lambda imap: imap != coot.imol_refinement_map())[:1]:
            note(f"molecule {imol} has no cell, so that of map {imap} is used")
            return _crystal(imap)
        return own

    def model_text(self, selection: str, state: int = CURRENT_STATE) -> str:
        zone = zone_of(selection)
        self.coordinates(selection)
        return next(files.model_texts(zone, [Motion.identity()]))

    def map_bytes(self, name: str) -> bytes:
        if not _is_map(name):
            raise ConvrotError(f"'{shortened(name)}' is no loaded map and no file")
        return as_shown(number_in(name)).ccp4_bytes()

    def add_model(self, name: str, mmcif: str) -> str:
        return self._add(name, mmcif)

    def add_copies(self, selection: str, wanted: Sequence[tuple[str, Motion]]) -> list[str]:
        if _is_map(selection):
            raise ConvrotError(
                f"molecule {number_in(selection)} is a map, which is kept when it is turned: leave copy out"
            )
        texts = list(files.model_texts(zone_of(selection), [motion for _, motion in wanted]))
        return [self._add(name, text) for (name, _), text in zip(wanted, texts)]

    def _add(self, name: str, text: str) -> str:
        """Load the text as a model, with a number after its name if that is taken, and return its selection."""
        taken = set(map(coot.molecule_name, numbers_of(coot.is_valid_model_molecule)))
        names = (f"{name}{n:02}" if n else name for n in range(len(taken) + 1))
        return named(files.load_model(next(each for each in names if each not in taken), text))

    def check_drawing(self) -> None:
        check_drawing()

    def draw(self, picture: str, scene: Scene) -> None:
        self._canvas.draw(picture, scene)

    def figure(self, picture: str, selection: str, look: Look) -> Figure:
        check_drawing()
        sketch = Sketch(self._canvas, picture, zone_of(selection), look)
        if look == "copy":  # of two side by side, and the molecule itself would lie between them
            self.hide(picture, selection)
        return sketch

    def colour_residues(
        self, picture: str, selection: str, state: int, parts: Sequence[tuple[Sequence[ResidueRange], Colour]]
    ) -> None:
        trace = f"{picture}_model"
        self._canvas.draw(trace, Scene({"model": coloured_trace(zone_of(selection).imol, state, parts)}, []))
        self._canvas.on_erase(picture, lambda: self._canvas.erase(trace))

    def hide(self, picture: str, selection: str) -> None:
        hiding.hide(zone_of(selection).imol)
        self._canvas.on_erase(picture, hiding.show_hidden)

    def flatten(self, picture: str) -> None:
        if coot.use_perspective_projection_state():
            coot.set_use_perspective_projection(0)
            self._canvas.on_erase(picture, lambda: coot.set_use_perspective_projection(1))

    def show_movie(self, actors: Sequence[Actor], scenes: Sequence[Scene]) -> None:
        self._movie = Movie(self._canvas, actors, scenes)
        for actor in actors:
            self.hide(MOVIE, actor.selection)

    def movie_length(self) -> int:
        return self._movie.length if self._movie and MOVIE in self.pictures() else 0

    def is_movie_playing(self) -> bool:
        return self._movie is not None and self.movie_length() > 0 and not self._movie.is_paused

    def play_movie(self, plays: bool) -> None:
        if self._movie:
            self._movie.is_paused = not plays

    def movie_pictures(self, frames: Iterable[int]) -> Iterator[Pixels]:
        assert self._movie is not None
        return self._movie.pictures(frames)

    def mend_saved_preview(self) -> None:
        """Do nothing, since Coot's saved state holds nothing of a preview."""

    def pictures(self) -> list[str]:
        return self._canvas.pictures()

    def erase(self, picture: str) -> None:
        self._canvas.erase(picture)

    def view_centre(self) -> Array:
        return np.array([coot.rotation_centre_position(axis) for axis in range(3)])

    def view_radius(self) -> float:
        return float(coot.zoom_factor()) / ZOOM_PER_ANGSTROM

    def view_axes(self) -> Array:
        return internals.view_axes()

    def turn_view(self, axes: Array) -> None:
        internals.turn_view(axes)

    def look_at(self, centre: Array, radius: float) -> None:
        if np.linalg.norm(centre - self.view_centre()) > 0.31:  # for less, Coot stays and flashes green rings
            coot.set_rotation_centre(*centre.tolist())
        coot.set_zoom(ZOOM_PER_ANGSTROM * radius)
        self._slab.widen(_FRONT, _BACK)

    def repeat(self, seconds: float, tick: Callable[[], bool]) -> bool:
        if not has_window():
            return False
        timers.repeat(seconds, tick)
        return True

    def say(self, text: str) -> None:
        say(text)

    def command_line(self, name: str, selection: str, arguments: Sequence[str], keywords: Mapping[str, str]) -> str:
        zone = Zone(number_in(selection)) if _is_map(selection) else zone_of(selection)
        molecule = repr(selection) if zone.more else str(zone.imol)
        zone = Zone(zone.imol) if zone.more else zone
        part = {"chain": zone.chain, "residues": zone.span and "-".join(map(str, zone.span))}
        named_ones = (f"{key}={value!r}" for key, value in {**part, **keywords}.items() if value is not None)
        return f"{name}({', '.join([molecule, *map(repr, arguments), *named_ones])})"


def _is_map(name: str) -> bool:
    return "/" not in name and number_in(name) >= 0 and bool(coot.is_valid_map_molecule(number_in(name)))


def _crystal(imol: int) -> Crystal:
    cell = real_cell(np.round(coot.cell_py(imol) or [0] * 6, 4))
    group = coot.space_group_py(imol)
    return Crystal(cell, group if cell is not None and group and group != "No spacegroup" else None)
