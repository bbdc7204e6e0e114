"""The Viewer protocol in PyMOL's terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from convrot.arrays import Array, shortened
from convrot.crystal.cell import Crystal, real_cell
from convrot.errors import ConvrotError
from convrot.scene.shapes import Scene
from convrot.text.spelling import say
from convrot_plugin.pymol import window
from convrot_plugin.pymol.atoms import PymolAtoms, coordinates, display_motion
from convrot_plugin.pymol.drawing import Canvas
from convrot_plugin.pymol.figures import PosedObjects, copy_as_seen
from convrot_plugin.pymol.maps import exported_map
from convrot_plugin.pymol.selections import PREFIX, covers, molecules_in, users_atoms, whole
from convrot_plugin.pymol.solutions import Solutions, show_model
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Atoms, Figure, Look


class PymolViewer:
    def __init__(self, cmd: Any) -> None:
        self.cmd = cmd
        self._canvas = Canvas(cmd)
        self.solutions = Solutions(cmd, self._canvas)

    def molecules(self) -> list[str]:
        enabled = self.cmd.get_names("objects", enabled_only=1)
        names = [name for name in self.cmd.get_names_of_type("object:molecule") if not name.startswith((PREFIX, "_"))]
        return sorted(names, key=lambda name: name not in enabled)

    def maps(self) -> list[str]:
        return list(self.cmd.get_names_of_type("object:map"))

    def title(self, selection: str) -> str:
        return selection

    def molecules_in(self, selection: str) -> list[str]:
        return molecules_in(self.cmd, selection)

    def coordinates(self, selection: str, state: int = ALL_STATES) -> Array:
        self.molecules_in(selection)
        found = coordinates(self.cmd, users_atoms(selection), state)
        if not len(found):
            raise ConvrotError(f"'{shortened(selection)}' has no atoms in state {state}")
        return found

    def hold(self, selection: str, state: int = ALL_STATES) -> list[Atoms]:
        held = [PymolAtoms(self.cmd, molecule, selection, state) for molecule in self.molecules_in(selection)]
        return [atoms for atoms in held if len(atoms.coordinates())]

    def crystal(self, name: str) -> Crystal:
        objects = [name] if name in self.maps() else self.molecules_in(name)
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

    def model_text(self, selection: str) -> str:
        self.coordinates(selection, CURRENT_STATE)
        pdb = str(self.cmd.get_pdbstr(users_atoms(selection), CURRENT_STATE))
        if "\nANISOU" in pdb:  # PyMOL's mmCIF leaves it out
            return pdb
        mmcif = str(self.cmd.get_str("cif", users_atoms(selection), CURRENT_STATE, multi=0))
        return mmcif.replace("_atom_site.label_seq_id", "_atom_site.auth_seq_id", 1)  # which gemmi 0.6 requires

    def map_bytes(self, name: str) -> bytes:
        if name not in self.maps():
            raise ConvrotError(f"'{shortened(name)}' is no loaded map and no file")
        if not np.allclose(display_motion(self.cmd, name).homogeneous, np.eye(4), atol=1e-4):
            raise ConvrotError(f"the map {name} is only shown moved: to put it back, type: reset {name}")
        return exported_map(self.cmd, name)

    def add_model(self, name: str, mmcif: str) -> str:
        name = self.cmd.get_unused_name(self.cmd.get_legal_name(name), 0)
        show_model(self.cmd, name, mmcif)
        return name

    def check_drawing(self) -> None:
        self._canvas.check()

    def draw(self, picture: str, scene: Scene) -> None:
        self._canvas.draw(picture, scene)

    def figure(self, picture: str, selection: str, look: Look) -> Figure:
        molecules = self.molecules_in(selection)
        if look == "itself" and all(covers(self.cmd, selection, molecule) for molecule in molecules):
            return PosedObjects(self.cmd, molecules, are_copies=False)
        names = [f"{PREFIX}{picture}.{molecule}" for molecule in molecules]  # a part has no matrix of its own
        for name, molecule in zip(names, molecules):
            copy_as_seen(self.cmd, name, f"{whole(molecule)} and ({selection})", molecule, look == "faint")
            self._canvas.adopt(name)
        return PosedObjects(self.cmd, names, are_copies=True)

    def pictures(self) -> list[str]:
        return self._canvas.pictures()

    def erase(self, picture: str) -> None:
        self._canvas.erase(picture)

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

    def look_at(self, centre: Array, radius: float) -> None:
        view, distance = list(self.cmd.get_view()), radius / self._radius_per_distance()
        view[9:17] = [0, 0, -distance, *centre.tolist(), distance - 1.5 * radius, distance + 2.5 * radius]
        self.cmd.set_view(view)

    def set_perspective(self, on: bool) -> bool:
        was_on = not self.cmd.get_setting_boolean("orthoscopic")
        self.cmd.set("orthoscopic", int(not on))
        return was_on

    def repeat(self, seconds: float, tick: Callable[[], bool]) -> bool:
        if window.has_window():
            window.repeat(self.cmd, seconds, tick)
        return window.has_window()

    def command_line(self, name: str, selection: str, arguments: Sequence[str], keywords: Mapping[str, str]) -> str:
        return f"{name} " + ", ".join([selection, *arguments, *(f"{key}={value}" for key, value in keywords.items())])

    def say(self, text: str) -> None:
        say("\n".join(f" {line}" for line in text.split("\n")))
