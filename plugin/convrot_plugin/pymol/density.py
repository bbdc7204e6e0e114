"""A placed model inside a mesh that is carved around it."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from pymol import exporting

from convrot_plugin.viewer import CONTOUR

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


def exported_map(cmd: Any, name: str) -> bytes:
    """PyMOL writes a space group's number only for the spellings in its own table, so that is put in here."""
    from convrot.needs_gemmi import gemmi

    data = bytearray(exporting.get_ccp4str(name, 1, format="map", _self=cmd))
    symmetry = cmd.get_symmetry(name)
    if (
        symmetry
        and symmetry[6].strip()
        and (group := gemmi.find_spacegroup_by_name(symmetry[6], symmetry[3], symmetry[5]))
    ):
        data[88:92] = group.ccp4.to_bytes(4, sys.byteorder)
    return bytes(data)


def carve_mesh(cmd: Any, name: str, map_name: str, model: str) -> None:
    view = cmd.get_view()
    cmd.delete(name)
    cmd.isomesh(name, map_name, CONTOUR, model, buffer=_CARVE, carve=_CARVE)
    cmd.set_view(view)
    cmd.color(_MESH_COLOUR, name)
    cmd.set("mesh_width", 0.5, name)
