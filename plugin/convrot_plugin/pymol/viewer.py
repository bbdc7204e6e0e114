"""The Viewer protocol in PyMOL's terms."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from convrot.arrays import Array, shortened
from convrot.crystal.cell import Crystal, real_cell
from convrot.errors import ConvrotError, note
from convrot.files.pictures import Pixels
from convrot.motion import Motion
from convrot.scene.shapes import Colour, Scene
from convrot.text.residues import ResidueRange
from convrot.text.spelling import say
from convrot_plugin.pymol import hiding, models, movies, residues, window
from convrot_plugin.pymol.atoms import PymolAtoms, coordinates, display_motion, states_of
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.drawing import Canvas
from convrot_plugin.pymol.figures import StandIn
from convrot_plugin.pymol.maps import exported_map
from convrot_plugin.pymol.old_sessions import put_models_back
from convrot_plugin.pymol.selections import PREFIX, molecules_in, split_off_maps, users_atoms, whole
from convrot_plugin.pymol.sessions import guard_saving, watch_sessions
from convrot_plugin.pymol.solutions import Solutions, show_model
from convrot_plugin.pymol.turning_maps import PymolMap, map_points
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, MOVIE, PREVIEW, Actor, Atoms, Figure, Look


class PymolViewer:
    def __init__(self, cmd: Cmd) -> None:
        self.cmd = cmd
        watch_sessions(cmd)
        self._canvas = Canvas(cmd, guard_saving)
        self.solutions = Solutions(cmd, self._canvas)

    def molecules(self) -> list[str]:
        enabled = self.cmd.get_names("objects", enabled_only=1)
        names = [name for name in self.cmd.get_names_of_type("object:molecule") if not name.startswith((PREFIX, "_"))]
        return sorted(names, key=lambda name: name not in enabled)

    def maps(self) -> list[str]:
        return [name for name in self.cmd.get_names_of_type("object:map") if not name.startswith(PREFIX)]

    def title(self, selection: str) -> str:
        return selection

    def _split(self, selection: str) -> tuple[str, list[str], list[str], list[str]]:
        """Return the selection's atoms, their molecules, the maps that it names, and the maps in its groups."""
        atoms, named, grouped = split_off_maps(self.cmd, selection)
        if (named or grouped) and not (atoms and self.cmd.count_atoms(users_atoms(atoms))):
            return atoms, [], named + grouped, []
        return atoms, molecules_in(self.cmd, atoms), named, grouped

    def molecules_in(self, selection: str) -> list[str]:
        _, molecules, named, _ = self._split(selection)
        return molecules + named

    def parts(self, selection: str) -> list[str]:
        return [f"{whole(molecule)} and ({selection})" for molecule in molecules_in(self.cmd, selection)]

    def residues_of(self, selection: str, ranges: Sequence[ResidueRange] | None = None) -> str:
        molecules = " or ".join(molecules_in(self.cmd, selection))
        if ranges is None:
            return molecules
        return f"{f'({molecules})' if ' ' in molecules else molecules} and ({residues.ranges_selection(ranges)})"

    def main_chain(self, selection: str) -> str:
        molecules_in(self.cmd, selection)  # so that a refusal speaks of the user's own words
        guides = f"({selection}) and (name CA and elem C or name C4')"
        return guides if self.cmd.count_atoms(users_atoms(guides) + " and polymer") > 2 else selection

    def states(self, selection: str) -> tuple[int, int]:
        return residues.state_and_count(self.cmd, selection)

    def moved_on_loading(self, selection: str) -> list[str]:
        return [molecule for molecule in self._split(selection)[1] if models.moved_on_loading(self.cmd, molecule)]

    def coordinates(self, selection: str, state: int = ALL_STATES) -> Array:
        atoms, molecules, named, _ = self._split(selection)
        found = [self._coordinates(molecule, atoms, state) for molecule in molecules]
        points = np.vstack(found or [map_points(self.cmd, name) for name in named])
        if not len(points):
            which = "the state on show" if state == CURRENT_STATE else f"state {state}"
            raise ConvrotError(f"'{shortened(selection)}' has no atoms in {which}")
        return points

    def _coordinates(self, molecule: str, atoms: str, state: int) -> Array:
        return coordinates(self.cmd, f"{whole(molecule)} and ({atoms})", states_of(self.cmd, molecule, state))

    def hold(self, selection: str, state: int = ALL_STATES, maps: bool = False, keeps_box: bool = False) -> list[Atoms]:
        atoms, molecules, named, grouped = self._split(selection)
        molecules = [molecule for molecule in molecules if len(self._coordinates(molecule, atoms, state))]
        for molecule in molecules:
            if self.cmd.count_atoms(f"{whole(molecule)} and ({atoms}) and protected"):
                raise ConvrotError(
                    f"{molecule} has protected atoms, which PyMOL would leave behind: run deprotect first"
                )
        if grouped and not maps:
            note(f"the map {', '.join(grouped)} stays where it is: to turn it too, undo and repeat with maps=1")
        elif maps and not named + grouped:
            note(f"'{shortened(selection)}' holds no map: name the map beside the model, or put both in a group")
        if keeps_box:
            note("PyMOL turns a map together with its box: for a file on the old grid, use convrot apply --box same")
        held: list[Atoms] = [PymolAtoms(self.cmd, molecule, atoms, state) for molecule in molecules]
        return held + [PymolMap(self.cmd, name) for name in (named + grouped if maps else named)]

    def crystal(self, name: str) -> Crystal:
        objects = self.molecules_in(name)
        found = [
            symmetry
            for symmetry in map(self.cmd.get_symmetry, objects)
            if symmetry and real_cell(symmetry[:6]) is not None
        ]
        if not found:
            return Crystal()
        if not np.allclose([symmetry[:6] for symmetry in found], found[0][:6], atol=0.01):
            raise ConvrotError(f"the objects in '{shortened(name)}' have different cells: say which with cell")
        return Crystal(np.round(found[0][:6], 4), found[0][6].strip() or None)

    def model_text(self, selection: str, state: int = CURRENT_STATE) -> str:
        molecules = molecules_in(self.cmd, selection)
        self.coordinates(selection, state)
        return models.mmcif_of(self.cmd, molecules, selection, state)

    def map_bytes(self, name: str) -> bytes:
        if name not in self.maps():
            raise ConvrotError(f"'{shortened(name)}' is no loaded map and no file")
        if not np.allclose(display_motion(self.cmd, name).homogeneous, np.eye(4), atol=1e-4):
            raise ConvrotError(f"the map {name} is only shown moved: to put it back, type: reset {name}")
        return exported_map(self.cmd, name)

    def add_model(self, name: str, mmcif: str) -> str:
        name = models.unused_name(self.cmd, name)
        with models.settings(self.cmd, models.AS_WRITTEN):
            show_model(self.cmd, name, mmcif)
        models.as_from_a_file(self.cmd, name)
        hiding.mark_hidden_as_replaced(self.cmd)
        return name

    def add_copies(self, selection: str, wanted: Sequence[tuple[str, Motion]]) -> list[str]:
        """Add the moved copies and return their names. Several molecules go into a group, to keep chains apart."""
        cmd, (atoms, molecules, named, grouped) = self.cmd, self._split(selection)
        if named:
            raise ConvrotError(f"{named[0]} is a map, and only models are copied: leave copy out, to turn it in place")
        if grouped:
            note(f"the map {', '.join(grouped)} is not copied, and stays where it is")
        molecules = [molecule for molecule in molecules if len(self._coordinates(molecule, atoms, CURRENT_STATE))]
        made = []
        for name, motion in wanted:
            made.append(models.unused_name(cmd, name))
            for molecule in molecules:
                own = made[-1] if len(molecules) == 1 else models.unused_name(cmd, f"{made[-1]}_{molecule}")
                models.add_copy(cmd, own, molecule, atoms, motion)
                if own != made[-1]:
                    cmd.group(made[-1], own, "add")
        return made

    def check_drawing(self) -> None:
        self._canvas.check()

    def draw(self, picture: str, scene: Scene) -> None:
        self._canvas.draw(picture, scene)

    def figure(self, picture: str, selection: str, look: Look) -> Figure:
        return StandIn(self.cmd, self._canvas, picture, selection, look)

    def colour_residues(
        self, picture: str, selection: str, state: int, parts: Sequence[tuple[Sequence[ResidueRange], Colour]]
    ) -> None:
        residues.show_coloured_copy(self.cmd, self._canvas, picture, selection, state, parts)

    def hide(self, picture: str, selection: str) -> None:
        self._canvas.hide(picture, molecules_in(self.cmd, selection))

    def flatten(self, picture: str) -> None:
        self._canvas.flatten(picture)

    def show_movie(self, actors: Sequence[Actor], scenes: Sequence[Scene]) -> None:
        movies.show_movie(self.cmd, self._canvas, actors, scenes)

    def movie_length(self) -> int:
        labels = f"{PREFIX}{MOVIE}.labels"
        return int(self.cmd.count_states(whole(labels))) if labels in self.cmd.get_names("objects") else 0

    def is_movie_playing(self) -> bool:
        return bool(self.cmd.get_movie_playing())

    def play_movie(self, plays: bool) -> None:
        (self.cmd.mplay if plays else self.cmd.mstop)()

    def movie_pictures(self, frames: Iterable[int]) -> Iterator[Pixels]:
        return movies.pictures(self.cmd, frames)

    def mend_saved_preview(self) -> None:
        put_models_back(self.cmd, self.molecules())
        for picture in self.pictures():
            if picture.startswith(PREVIEW):
                self.erase(picture)

    def pictures(self) -> list[str]:
        return self._canvas.pictures()

    def erase(self, picture: str) -> None:
        self._canvas.erase(picture)
        if picture == MOVIE:
            movies.remove_timeline(self.cmd)

    def view_centre(self) -> Array:
        return np.array(self.cmd.get_position())

    def view_radius(self) -> float:
        return float(-self.cmd.get_view()[11]) * self._radius_per_distance()

    def _radius_per_distance(self) -> float:
        width, height = self.cmd.get_viewport()
        half_angle = np.radians(self.cmd.get_setting_float("field_of_view")) / 2
        return float(np.tan(half_angle) * min(1, max(width, 1) / max(height, 1)))

    def view_axes(self) -> Array:
        return np.reshape(self.cmd.get_view()[:9], (3, 3)).T

    def turn_view(self, axes: Array) -> None:
        view = list(self.cmd.get_view())
        from_centre = np.array(view[12:15]) - self.view_centre()  # to the origin of rotation
        offset = np.array(view[9:12]) + (axes - self.view_axes()) @ from_centre
        self.cmd.set_view([*axes.T.ravel().tolist(), *offset.tolist(), *view[12:]])

    def look_at(self, centre: Array, radius: float) -> None:
        view, distance = list(self.cmd.get_view()), radius / self._radius_per_distance()
        view[9:17] = [0, 0, -distance, *centre.tolist(), distance - 1.5 * radius, distance + 2.5 * radius]
        self.cmd.set_view(view)

    def repeat(self, seconds: float, tick: Callable[[], bool]) -> bool:
        if window.has_window():
            window.repeat(self.cmd, seconds, tick)
        return window.has_window()

    def command_line(self, name: str, selection: str, arguments: Sequence[str], keywords: Mapping[str, str]) -> str:
        named = (f"{key}={_as_typed(value)}" for key, value in keywords.items())
        return f"{name} " + ", ".join([*map(_as_typed, (selection, *arguments)), *named])

    def say(self, text: str) -> None:
        say("\n".join(f" {line}" for line in text.split("\n")))


def _as_typed(argument: str) -> str:
    """Return the argument as it must be typed: in quotes, if the console would cut it or read it otherwise."""
    if not re.search(r"""[,;=#'"\[\]]|^\(.*[^)]$""", argument):
        return argument
    return f"({argument})" if '"' in argument else f'"{argument}"'
