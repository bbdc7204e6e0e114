"""A placed model inside a mesh that is carved around it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from convrot_plugin.pymol.drawing import Canvas
from convrot_plugin.pymol.selections import PREFIX
from convrot_plugin.solution_display import CONTOUR

if TYPE_CHECKING:
    from convrot.files.maps import Map

_CARVE = 2.2  # Å
_MESH_COLOUR = "0x4f8fe6"
_CHAIN_COLOURS = ("0xf2b134", "0xd970b8", "0x35b58a", "0xe8703a")


def show_model(cmd: Any, name: str, mmcif: str) -> None:
    cmd.delete(name)
    cmd.load_raw(mmcif, "cif", name, zoom=0)
    cmd.show_as("cartoon" if cmd.count_atoms(f"{name} and guide") > 20 else "sticks", name)
    for n, chain in enumerate(cmd.get_chains(name)):
        cmd.color(_CHAIN_COLOURS[n % len(_CHAIN_COLOURS)], f'{name} and chain "{chain}"')


def load_map(cmd: Any, name: str, density: Map) -> None:
    """In σ, whatever the user's normalize_ccp4_maps says."""
    cmd.delete(name)
    cmd.load_raw(density.in_sigma().ccp4_bytes(), "ccp4", name, zoom=0)
    cmd.disable(name)


def carve_mesh(cmd: Any, name: str, map_name: str, model: str) -> None:
    view = cmd.get_view()
    cmd.delete(name)
    cmd.isomesh(name, map_name, CONTOUR, model, buffer=_CARVE, carve=_CARVE)
    cmd.set_view(view)
    cmd.color(_MESH_COLOUR, name)
    cmd.set("mesh_width", 0.5, name)


class Solutions:
    def __init__(self, cmd: Any, canvas: Canvas) -> None:
        self.cmd, self._canvas = cmd, canvas
        self._loaded_map: Map | None = None

    def draw_in_density(self, picture: str, mmcif: str, density: Map | None) -> None:
        model, map_name, mesh = (f"{PREFIX}{picture}.{part}" for part in ("model", "map", "mesh"))
        show_model(self.cmd, model, mmcif)
        self._canvas.adopt(model)
        self.cmd.delete(mesh)
        if density is not None:
            if density is not self._loaded_map or map_name not in self.cmd.get_names("objects"):
                load_map(self.cmd, map_name, density)
                self._loaded_map = density
            carve_mesh(self.cmd, mesh, map_name, model)
            self._canvas.adopt(map_name)
            self._canvas.adopt(mesh)
