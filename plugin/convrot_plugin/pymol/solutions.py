"""A solution in PyMOL: a molecule, and maps with meshes around the centre of view."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from chempy import Atom
from chempy.models import Indexed

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.files.models.reading import positions
from convrot.files.models.writing import structure_text
from convrot.scene.placements import NEGATIVE_MESH, POSITIVE_MESH, Caption
from convrot.scene.shapes import Colour
from convrot_plugin.pymol.caption import PinnedCaption
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.drawing import Canvas, colour_index
from convrot_plugin.pymol.models import AS_WRITTEN, mmcif_of, settings, unused_name
from convrot_plugin.pymol.selections import MARK, PREFIX
from convrot_plugin.solution_display import AXIS, CLOSE_UP, FIXED, GIVEN, SOLUTION, Contour, Layer, ShownMap
from convrot_plugin.viewer import CURRENT_STATE

if TYPE_CHECKING:
    from convrot.files.maps import Map
    from convrot.mr.nudging import ResidueId
    from convrot.needs_gemmi import gemmi

_OURS = f"{PREFIX}{SOLUTION}."
MODEL = f"{_OURS}model"
_MAPS: dict[Layer, str] = {"density": f"{_OURS}map", "difference": f"{_OURS}difference_map"}
_MESHES: dict[Layer, dict[str, int]] = {  # each with the sign of its level
    "density": {f"{_OURS}mesh": 1},
    "difference": {f"{_OURS}positive": 1, f"{_OURS}negative": -1},
}
_AXIS_GROUP = f"{PREFIX}{AXIS}"
_KEPT_ENDINGS = {"2mFo-DFc": "2fofc", "mFo-DFc": "fofc", GIVEN: "map"}  # as PyMOL's fetch names them
_KEPT_MESHES = {"omit": "grey"}  # named by colour, since PyMOL's list of objects cuts long names
_CARVE = 2.2  # Å around the model, to which the density is cut from afar
_LARGEST_BOX = 45.0  # Å from the centre of view
_MESH_WIDTH = 0.5

_CHAIN_COLOURS = ("0x35b58a", "0xb86bc7", "0x9bc53d", "0x8d7be0")  # none is a colour of support


def _load(cmd: Cmd, name: str, mmcif: str) -> None:
    cmd.delete(name)
    with settings(cmd, AS_WRITTEN):
        cmd.load_raw(mmcif, "cif", name, zoom=0)
    cmd.show_as("sticks", name)
    if cmd.count_atoms(f"{name} and guide") > 20:
        cmd.show_as("cartoon", f"byres ({name} and guide)")


def show_model(cmd: Cmd, name: str, mmcif: str) -> None:
    _load(cmd, name, mmcif)
    colours = {
        chain: 0x40000000 | int(_CHAIN_COLOURS[n % len(_CHAIN_COLOURS)], 16)
        for n, chain in enumerate(cmd.get_chains(name))
    }
    cmd.alter(name, "color = colours[chain]", space={"colours": colours})
    cmd.recolor(name)


def _load_map(cmd: Cmd, name: str, density: Map, around: Array) -> None:
    """Load one whole cell in P 1, so that nothing rests on PyMOL's knowing the space group."""
    if density.box_start is None:
        centre = np.linalg.solve(orthogonalization(density.cell), around)
        density = density._replace(spacegroup="P 1", box_start=np.round((centre - 0.5) * density.values.shape))
    with settings(cmd, {"normalize_ccp4_maps": 0}):
        cmd.load_raw(density.ccp4_bytes(), "ccp4", name, state=1, zoom=0)
    cmd.disable(name)


def _isomesh(cmd: Cmd, mesh: str, name: str, density: Map, level: float, points: Array, reach: float) -> None:
    """Contour the map `name` within `reach` Å of (n, 3) points.

    PyMOL averages a map over the symmetry of the molecule that it is cut around. So it gets bare points in P 1.
    """
    around, repeats, view = f"{MARK}around", density.box_start is None, cmd.get_view()
    atoms = Indexed()
    atoms.connect_mode = 1  # no bonds
    for point in points.tolist():
        atom = Atom()
        atom.coord, atom.name, atom.symbol = point, "C", "C"
        atoms.add_atom(atom)
    cmd.feedback("push")
    try:
        cmd.feedback("disable", "symmetry", "everything")  # or each new mesh would print a line
        cmd.load_model(atoms, around, state=1, zoom=0)
        cmd.set_symmetry(around, *density.cell.tolist(), "P 1")
        with settings(cmd, {"map_auto_expand_sym": int(repeats)}):
            cmd.isomesh(mesh, name, level, around, buffer=reach, state=1, carve=reach, source_state=1)
    finally:
        cmd.delete(around)
        cmd.feedback("pop")
    if cmd.get_view() != view:
        cmd.set_view(view)


def _pymol_colour(colour: Colour) -> str:
    return colour.hex.replace("#", "0x")


class Solutions:
    def __init__(self, cmd: Cmd, canvas: Canvas) -> None:
        self.cmd, self._canvas = cmd, canvas
        self._atom_names: dict[str, list[tuple[object, ...]]] = {}  # of each molecule, in the order of loading
        self._as_sticks: dict[str, bool] = {}
        self._last_seen: Array | None = None  # the solution's atoms
        self._maps: dict[Layer, ShownMap] = {}
        self._meshed_for: dict[Layer, tuple[Array, float]] = {}  # the centre and radius of the view
        self._caption = PinnedCaption(cmd, canvas, _OURS)
        self._with_negative = True
        self._own_slab: float | None = None
        self._users_slab: float | None = None
        self._kept_meshes: list[str] = []
        self._switched_off: set[str] = set()

    def _exists(self, name: str) -> bool:
        return name in self.cmd.get_names("objects")

    def _is_enabled(self, name: str) -> bool:
        return name in self.cmd.get_names("objects", enabled_only=1)

    def _enable(self, name: str, on: bool) -> None:
        (self.cmd.enable if on else self.cmd.disable)(name)

    # The molecules

    def draw_model(self, picture: str, structure: gemmi.Structure) -> None:
        """Only the coordinates change where the atoms are the same, so what the user has shown of them stays."""
        cmd, name = self.cmd, f"{PREFIX}{picture}.model"
        atoms = [
            (chain.name, residue.seqid.num, residue.name, len(residue)) for chain in structure[0] for residue in chain
        ]
        atoms.append((structure.spacegroup_hm, None, "", 0))  # `set_symmetry` would leave the old operators in use
        points = positions(structure[0])
        if self._exists(name) and self._atom_names.get(name) == atoms and cmd.count_atoms(name) == len(points):
            for mode in (1, 2):  # what dragging the object has left
                cmd.matrix_reset(name, 1, mode=mode)
            cmd.load_coordset(points, name, 1)
        else:
            _load(cmd, name, structure_text(structure, name, as_mmcif=True))
            self._atom_names[name] = list(atoms)
            self._as_sticks.pop(name, None)
            cmd.set("stick_radius", 0.17, name)
            cmd.set("valence", 0, name)
            if cmd.count_atoms(name) == cmd.count_atoms(f"{name} and name CA+P"):
                cmd.set("cartoon_trace_atoms", 1, name)
            self._canvas.adopt(name)
        if picture == SOLUTION:
            self._last_seen = cmd.get_coords(name, 1)
            self._switch_kept_meshes_off()

    def colour_model(self, picture: str, colours: Mapping[ResidueId, Colour], as_sticks: bool) -> None:
        cmd, name = self.cmd, f"{PREFIX}{picture}.model"
        if not self._exists(name):
            return
        indices = {colour: colour_index(colour) for colour in set(colours.values())}
        own = {(chain, f"{number}{insertion}"): indices[each] for (chain, number, insertion), each in colours.items()}
        cmd.alter(name, "color = own.get((chain, resi), color)", space={"own": own})
        cmd.recolor(name)
        if self._as_sticks.get(name) != as_sticks:
            self._as_sticks[name] = as_sticks
            is_bare_trace = cmd.get_setting_boolean("cartoon_trace_atoms", name)
            is_cartoon = is_bare_trace or (not as_sticks and cmd.count_atoms(f"{name} and guide") > 20)
            polymer = name if is_bare_trace else f"byres ({name} and guide)"
            cmd.hide("sticks" if is_cartoon else "cartoon", polymer)
            cmd.show("cartoon" if is_cartoon else "sticks", polymer)

    def has_model(self) -> bool:
        return self._exists(MODEL)

    def edited_model(self) -> str | None:
        now = self.cmd.get_coords(MODEL, 1) if self.has_model() else None
        if now is None or self._last_seen is None or np.array_equal(now, self._last_seen):
            return None
        self._last_seen = now
        self._atom_names.pop(MODEL, None)  # an edit may have changed the atoms' order too
        return mmcif_of(self.cmd, [MODEL], MODEL, CURRENT_STATE)

    # The maps

    def draw_map(self, layer: Layer, shown: ShownMap | None, contour: Contour) -> None:
        cmd, name, before = self.cmd, _MAPS[layer], self._maps.pop(layer, None)
        if shown is None:
            for each in filter(self._exists, (*_MESHES[layer], name)):
                cmd.delete(each)
            return
        self._maps[layer] = shown
        if before is None or before.density is not shown.density or not self._exists(name):
            _load_map(cmd, name, shown.density, np.mean(cmd.get_extent(MODEL), axis=0))
            self._canvas.adopt(name)
        new = [mesh for mesh in _MESHES[layer] if not (self._exists(mesh) and before and before.kind == shown.kind)]
        self._make_meshes(layer, contour)
        for mesh in new:
            cmd.color(_pymol_colour(shown.colour if _MESHES[layer][mesh] > 0 else NEGATIVE_MESH), mesh)
            cmd.set("mesh_width", _MESH_WIDTH, mesh)
            self._canvas.adopt(mesh)

    def contour(self, layer: Layer) -> Contour | None:
        mesh = next(iter(_MESHES[layer]))
        if layer not in self._maps or not (self._exists(mesh) and self._exists(_MAPS[layer])):
            return None
        return Contour(round(self.cmd.isolevel(mesh, 0, 1, query=1), 3), self._is_enabled(mesh))

    def set_contour(self, layer: Layer, contour: Contour) -> None:
        if (now := self.contour(layer)) is None:
            return
        if contour.is_shown and self._is_out_of_date(layer):
            self._make_meshes(layer, contour)
            return
        for mesh, sign in _MESHES[layer].items():
            if self._exists(mesh) and abs(self.cmd.isolevel(mesh, 0, 1, query=1) - sign * contour.level) > 0.002:
                self.cmd.isolevel(mesh, sign * contour.level, 1)
            if self._exists(mesh) and contour.is_shown != now.is_shown:
                self._enable(mesh, contour.is_shown and (sign > 0 or self._with_negative))

    def show_negative(self, on: bool) -> None:
        contour, negative = self.contour("difference"), list(_MESHES["difference"])[1]
        if on != self._with_negative and contour and self._exists(negative):
            self._enable(negative, on and contour.is_shown)
        self._with_negative = on

    def _view(self) -> tuple[Array, float]:
        """Return the centre of view, and the radius in Å that the window's height shows."""
        half_angle = np.radians(self.cmd.get_setting_float("field_of_view")) / 2
        return np.array(self.cmd.get_position()), float(-self.cmd.get_view()[11] * np.tan(half_angle))

    def _is_out_of_date(self, layer: Layer) -> bool:
        (centre, radius), (old_centre, old_radius) = self._view(), self._meshed_for[layer]
        has_crossed = (radius < CLOSE_UP) != (old_radius < CLOSE_UP)
        has_zoomed = not 0.7 < min(radius, _LARGEST_BOX) / min(old_radius, _LARGEST_BOX) < 1.2
        return bool(has_crossed or has_zoomed or np.linalg.norm(centre - old_centre) > 0.15 * old_radius)

    def _make_meshes(self, layer: Layer, contour: Contour) -> None:
        """A mesh covers what is in view, as Coot's does. From afar, that would bury the model, so it is cut to it."""
        centre, radius = self._meshed_for[layer] = self._view()
        points, reach = centre[None], min(1.4 * radius if radius < CLOSE_UP else 0.8 * radius, _LARGEST_BOX)
        if not contour.is_shown:
            reach, self._meshed_for[layer] = 1.0, (np.full(3, np.inf), radius)  # until it is wanted
        elif radius >= CLOSE_UP and layer == "density" and self._looks_at_model(centre):
            points, reach = self.cmd.get_coords(MODEL, 1), _CARVE
        for mesh, sign in _MESHES[layer].items():
            if sign < 0 and contour.is_shown and radius >= CLOSE_UP:  # far from any atom, it is only noise
                points, reach = self.cmd.get_coords(MODEL, 1), _CARVE
            _isomesh(self.cmd, mesh, _MAPS[layer], self._maps[layer].density, sign * contour.level, points, reach)
            self._enable(mesh, contour.is_shown and (sign > 0 or self._with_negative))

    def _looks_at_model(self, centre: Array) -> bool:
        boxes = (np.array(self.cmd.get_extent(each)) for each in (MODEL, f"{MODEL} or ?{PREFIX}{FIXED}.model"))
        return any(np.linalg.norm(centre - (low + high) / 2) < 0.2 * np.linalg.norm(high - low) for low, high in boxes)

    # The view

    def follow_view(self) -> None:
        for layer in list(self._maps):
            contour = self.contour(layer)
            if contour and contour.is_shown and self._is_out_of_date(layer):
                self._make_meshes(layer, contour)
            elif contour:
                self.set_contour(layer, contour)  # the negative mesh follows the level of the positive one
        self._caption.follow_window(near=MODEL)

    def write(self, caption: Caption) -> None:
        self._caption.write(caption, near=MODEL)

    def centre_on(self, point: Array, radius: float | None = None) -> None:
        view, (_, shown) = list(self.cmd.get_view()), self._view()
        width, height = self.cmd.get_viewport()
        old = -view[11]
        new = old if radius is None else old * radius / shown * max(1, height / max(width, 1))
        view[9:17] = [0, 0, -new, *point.tolist(), view[15] + new - old, view[16] + new - old]
        self.cmd.set_view(view)

    def set_slab(self, depth: float, unless_changed: bool = False) -> None:
        view = list(self.cmd.get_view())
        now = (view[16] - view[15]) / 2
        if unless_changed and not (self._own_slab and abs(now - self._own_slab) < 0.01):
            return
        self._users_slab, self._own_slab = self._users_slab or now, depth
        view[15:17] = -view[11] - 0.8 * depth, -view[11] + 1.2 * depth  # the back fades into the fog
        self.cmd.set_view(view)

    def switch_axis(self, on: bool) -> None:
        parts = [name for name in self.cmd.get_names("objects") if name.startswith(f"{_AXIS_GROUP}.")]
        if parts:
            self.cmd.group(_AXIS_GROUP, " ".join(parts), "add")
            self._canvas.adopt(_AXIS_GROUP)
            self.cmd.enable(_AXIS_GROUP)  # or else parts that were loaded anew would show in a group that is off
            self._enable(_AXIS_GROUP, on)

    def shows_axis(self) -> bool | None:
        return self._is_enabled(_AXIS_GROUP) if self._exists(_AXIS_GROUP) else None

    def put_slab_back(self) -> None:
        if self._users_slab and self._own_slab:
            self.set_slab(max(self._users_slab, self._own_slab), unless_changed=True)  # a thinner one would cut
        self._own_slab = self._users_slab = None

    def put_back(self) -> None:
        for mesh in filter(self._exists, self._switched_off):
            self.cmd.enable(mesh)
        if self._exists(_AXIS_GROUP):
            self.cmd.group(_AXIS_GROUP, action="excise")
        self.forget()

    def forget(self) -> None:
        self._switched_off, self._maps, self._atom_names = set(), {}, {}
        self._last_seen = None
        self._caption.forget()

    # What the user keeps

    def keep(self, model: str, maps: Sequence[tuple[ShownMap, Contour]]) -> None:
        """The model gets thin sticks with coloured atoms, a look that no candidate has."""
        cmd = self.cmd
        cmd.show_as("sticks", f"%{model} and rep cartoon")
        cmd.set("stick_radius", 0.14, model)
        cmd.set("valence", 0, model)
        cmd.color("atomic", f"%{model} and not elem C")
        self._switched_off = set()  # the meshes of an earlier solution would lie on top of the new ones
        for shown, contour in maps:
            if shown.loaded_as:
                continue
            name = unused_name(cmd, f"{model}_{_KEPT_ENDINGS.get(shown.kind, shown.kind)}")
            _load_map(cmd, name, shown.density, np.mean(cmd.get_extent(f"%{model}"), axis=0))
            meshes = [(_KEPT_MESHES.get(shown.kind, "blue"), 1, shown.colour, _CARVE)]
            if shown.colour == POSITIVE_MESH:
                meshes = [("green", 1, POSITIVE_MESH, 4 * _CARVE), ("red", -1, NEGATIVE_MESH, _CARVE)]
            for ending, sign, colour, reach in meshes:
                mesh = unused_name(cmd, f"{model}_{ending}")
                _isomesh(cmd, mesh, name, shown.density, sign * contour.level, cmd.get_coords(f"%{model}", 1), reach)
                cmd.color(_pymol_colour(colour), mesh)
                cmd.set("mesh_width", _MESH_WIDTH, mesh)
                self._enable(mesh, contour.is_shown)
                self._kept_meshes.append(mesh)
        if self.has_model():
            self._switch_kept_meshes_off()

    def _switch_kept_meshes_off(self) -> None:
        for mesh in set(filter(self._is_enabled, self._kept_meshes)) - self._switched_off:
            self.cmd.disable(mesh)
            self._switched_off.add(mesh)
