"""Pictures in Coot: a Scene as generic objects, and molecules and maps of convrot's own."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import coot
import numpy as np

from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.scene.shapes import Line, Scene
from convrot_plugin.coot.atoms import as_arguments
from convrot_plugin.coot.selections import Zone
from convrot_plugin.viewer import Look

_CONE_STEPS = 12  # Coot's own arrow has one colour and one size of head, so ours is a stack of discs
_BOLDER = 1.4  # Coot shades objects darker than PyMOL does


def has_window() -> bool:
    return bool(coot.use_graphics_interface_state())


def check_drawing() -> None:
    if not has_window():
        raise ConvrotError("drawing needs a window, and this Coot runs with --no-graphics")


class Canvas:
    def __init__(self) -> None:
        self._objects: dict[str, int] = {}  # by picture; Coot never reuses a closed object, so these are kept
        self._tidy: dict[str, list[Callable[[], Any]]] = {}  # what is on show, and how to take each away
        self.own_molecules: dict[int, int] = {}  # convrot's, each with the user's that it stands in for, or -1

    def pictures(self) -> list[str]:
        return list(self._tidy)

    def erase(self, picture: str) -> None:
        for tidy in reversed(self._tidy.pop(picture, [])):
            tidy()

    def draw(self, picture: str, scene: Scene) -> None:
        """Coot 1.1.15 draws no text, so the legend stands for the labels."""
        check_drawing()
        if picture not in self._objects or coot.is_closed_generic_object_p(self._objects[picture]):
            self._objects[picture] = coot.new_generic_object_number(f"convrot {picture}")
        number = self._objects[picture]
        tubes = [
            tube
            for shapes in scene.parts.values()
            for shape in shapes
            if isinstance(shape, Line)
            for tube in _tubes(shape)
        ]
        coot.generic_object_clear(number)
        if tubes:
            # Only add_line readies an object for drawing, and only add_lines takes a free radius.
            coot.to_generic_object_add_line(number, tubes[0][0], 0, *tubes[0][2:])
            coot.to_generic_object_add_lines(number, tubes)
        coot.set_display_generic_object(number, int(bool(tubes)))
        self._tidy[picture] = [
            lambda: coot.set_display_generic_object(number, 0),
            lambda: coot.generic_object_clear(number),
        ]

    def figure(self, picture: str, zone: Zone, look: Look) -> PosedCopy:
        """Coot has no matrix for showing a molecule turned, so a copy is moved and the original hidden."""
        check_drawing()
        is_whole = zone == Zone(zone.imol)
        span = "-".join(map(str, zone.span or ())) or "*"
        copy = (
            coot.copy_molecule(zone.imol)
            if is_whole
            else coot.new_molecule_by_atom_selection(zone.imol, f"//{zone.chain or '*'}/{span}")
        )
        self.own(picture, copy, zone.imol)
        coot.set_molecule_name(copy, f"convrot {picture}")
        coot.turn_off_backup(copy)
        if look == "faint":
            coot.graphics_to_ca_representation(copy)
            coot.set_bond_thickness(copy, 1)
        elif look == "itself" and is_whole and coot.mol_is_displayed(zone.imol):
            coot.set_mol_displayed(zone.imol, 0)
            self._tidy[picture].append(lambda: coot.set_mol_displayed(zone.imol, 1))
        return PosedCopy(copy, lambda: self.erase(picture))

    def on_erase(self, picture: str, tidy: Callable[[], Any]) -> None:
        """`tidy` runs once the picture's molecules are gone."""
        self._tidy.setdefault(picture, []).insert(0, tidy)

    def own(self, picture: str, imol: int, stands_for: int = -1) -> int:
        def close() -> None:
            self.own_molecules.pop(imol, None)
            if coot.is_valid_model_molecule(imol) or coot.is_valid_map_molecule(imol):
                coot.close_molecule(imol)

        self.own_molecules[imol] = stands_for
        self._tidy.setdefault(picture, []).append(close)
        return imol


class PosedCopy:
    def __init__(self, imol: int, remove: Callable[[], None]) -> None:
        self._imol, self._remove, self._now = imol, remove, Motion.identity()

    def pose(self, motion: Motion) -> None:
        if not np.array_equal(motion.homogeneous, self._now.homogeneous):
            coot.transform_molecule_by(self._imol, *as_arguments(motion @ self._now.inverse()))
            self._now = motion

    def remove(self) -> None:
        self._remove()


def _tubes(line: Line) -> Iterator[list[Any]]:
    colour = "#" + "".join(f"{round(255 * part):02x}" for part in line.colour.rgb)
    shaft = (line.points[:-1] if line.head else line.points).tolist()
    pieces = [(line.radius, start, end) for start, end in zip(shaft, shaft[1:])]
    if line.head:
        cone = np.linspace(line.points[-2], line.points[-1], _CONE_STEPS + 1).tolist()
        pieces += [(line.head * (1 - n / _CONE_STEPS), cone[n], cone[n + 1]) for n in range(_CONE_STEPS)]
    return ([colour, _BOLDER * radius, *start, *_off_z(start, end)] for radius, start, end in pieces if start != end)


def _off_z(start: list[float], end: list[float]) -> list[float]:
    """Coot 1.1.15 draws a tube that runs exactly along z the wrong way from its start, so it is tilted a hair."""
    tilt = 0.003 * abs(end[2] - start[2])
    return [start[0] + tilt, *end[1:]] if math.dist(start[:2], end[:2]) < tilt else end
