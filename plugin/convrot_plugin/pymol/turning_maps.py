"""Moving a map in PyMOL, by its states' matrices, and the meshes, surfaces and volumes that are drawn from it."""

from __future__ import annotations

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from chempy import Atom
from chempy.models import Indexed

from convrot.arrays import Array
from convrot.motion import Motion
from convrot_plugin.pymol.atoms import as_matrix, display_motion, state_motion
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.selections import MARK
from convrot_plugin.viewer import Places

_STAR = np.vstack([np.eye(3), -np.eye(3)])
_GUIDE = f"{MARK}guide"
_GRADIENT = 3  # a mesh's mode, after lines, dots and one that is unused


def map_points(cmd: Cmd, name: str) -> Array:
    """Return six points around the map's centre, (6, 3) in Å, which turn with the map."""
    symmetry, turned = cmd.get_symmetry(name), display_motion(cmd, name) @ state_motion(cmd, name, 1)
    reach = max(np.mean(symmetry[:3]) / 2 if symmetry else 0, 10)
    return np.mean(cmd.get_extent(name), axis=0) + reach * _STAR @ turned.rotation.T


class _Contour(NamedTuple):
    """How one state of a mesh, surface or volume was made from its map."""

    kind: str
    map_name: str
    map_state: int
    box: Array  # (2, 3): the lowest and the highest corner, in Å
    level: float
    carve: float  # the distance from the atoms within which it is drawn, in Å; 0 where it fills its box
    atoms: Array  # (n, 3): the places of those atoms, in Å
    options: list[Any]  # of a mesh, its mode and its second level; of a surface, one unused, its mode and its side
    expands: bool  # whether it goes beyond the map's own box, by symmetry


def _contours_of(cmd: Cmd, kind: str, name: str) -> dict[int, _Contour]:
    """Return the object's contours by state. Only a session tells them, and it must be in the current, plain form."""
    session = cmd.get_session(name, partial=1, cache=0, compress=0, version=0)
    states = next(record[5][2] for record in session["names"] if record and record[0] == name)
    return {
        state: _Contour(
            kind,
            map_name=fields[1],
            map_state=fields[2] + 1,
            box=np.array(fields[5:7]),
            level=fields[8],
            carve=fields[11] if fields[10] and fields[12] else 0,
            atoms=np.reshape(fields[12] or [], (-1, 3)),
            options=fields[13:16],
            expands=kind != "surface" and bool(fields[16]),
        )
        for state, fields in enumerate(states, 1)
        if fields
    }


class PymolMap:
    """A map that can be moved and moved back, with everything that is contoured from it."""

    is_map = True

    def __init__(self, cmd: Cmd, name: str) -> None:
        self._cmd, self._name = cmd, name
        self._others = set(cmd.get_names_of_type("object:map")) - {name}
        self._left = map_points(cmd, name)
        self._boxes: dict[tuple[str, int], tuple[Array, Array]] = {}  # of each mesh, after the motion and before

    @property
    def molecule(self) -> str:
        """Return the map's present name. No selection can mark a map, so a renamed one is known by where it lies."""
        maps = self._cmd.get_names_of_type("object:map")
        if self._name not in maps:
            new = (name for name in maps if name not in self._others)
            there = (name for name in new if np.allclose(map_points(self._cmd, name), self._left, atol=0.01))
            self._name = next(there, self._name)
        return self._name

    def places(self) -> dict[int, Places]:
        if self.molecule not in self._cmd.get_names_of_type("object:map"):
            return {}
        return {1: Places(map_points(self._cmd, self._name), np.ones(len(_STAR), bool))}

    def move(self, motion: Motion) -> None:
        cmd, name = self._cmd, self.molecule
        shown = display_motion(cmd, name)
        motion = shown.inverse() @ motion @ shown
        for state in range(1, cmd.count_states(name) + 1):
            total = motion @ state_motion(cmd, name, state)
            cmd.matrix_reset(name, state)  # or transform_object would compose in the wrong order
            if not np.allclose(total.homogeneous, np.eye(4), atol=1e-4):
                cmd.transform_object(name, as_matrix(total), state, homogenous=1)
        self._left = map_points(cmd, name)
        for kind in ("mesh", "surface", "volume"):
            for drawn in cmd.get_names_of_type(f"object:{kind}"):
                for state, contour in _contours_of(cmd, kind, drawn).items():
                    if contour.map_name == name:
                        self._redraw(drawn, state, contour, motion)

    def move_back(self, motion: Motion) -> None:
        self.move(motion.inverse())

    def release(self) -> None:
        pass

    def _redraw(self, name: str, state: int, contour: _Contour, motion: Motion) -> None:
        """Contour the map again in its new place. The box, and the atoms to carve around, would stay behind."""
        cmd, kind, box, level, carve = self._cmd, contour.kind, contour.box, contour.level, contour.carve
        points = motion.apply(contour.atoms if carve else np.array(list(product(*box.T))))
        if carve and kind == "surface":  # which keeps them in the map's own frame
            points = state_motion(cmd, self._name, contour.map_state).apply(contour.atoms)
        after, before = self._boxes.get((name, state), (np.inf, box))
        if not carve and np.allclose(after, box, atol=0.01):  # an upright box would grow with each turn, and back
            points = before
        self._boxes[name, state] = np.array([points.min(axis=0), points.max(axis=0)]), box
        _load_points(cmd, _GUIDE, points, state)
        where = {"selection": _GUIDE, "state": state, "source_state": contour.map_state, "carve": carve or None}
        before_expanding = cmd.get_setting_int("map_auto_expand_sym", self._name)
        was_enabled = name in cmd.get_names("objects", enabled_only=1)
        cmd.set("map_auto_expand_sym", int(contour.expands), self._name)
        try:
            if kind == "surface":
                cmd.isosurface(name, self._name, level, mode=contour.options[1], side=contour.options[2], **where)
            elif kind == "volume":
                cmd.volume(name, self._name, cmd.volume_color(name), **where)
            elif contour.options[0] == _GRADIENT:
                cmd.gradient(name, self._name, level, contour.options[1], **where)
            else:
                (cmd.isodot if contour.options[0] else cmd.isomesh)(name, self._name, level, **where)
        finally:
            cmd.unset("map_auto_expand_sym", self._name)
            if cmd.get_setting_int("map_auto_expand_sym", self._name) != before_expanding:
                cmd.set("map_auto_expand_sym", before_expanding, self._name)
            cmd.delete(_GUIDE)
        (cmd.enable if was_enabled else cmd.disable)(name)


def _load_points(cmd: Cmd, name: str, points: Array, state: int) -> None:
    """Load points, (n, 3) in Å, as an object of unbonded atoms."""
    model = Indexed()
    for point in points.tolist():
        model.add_atom(Atom())
        model.atom[-1].coord = point
    model.connect_mode = 1  # no bonds
    cmd.load_model(model, name, state=state, zoom=0)
