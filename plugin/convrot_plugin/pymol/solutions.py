"""A solution in PyMOL: a cartoon, an isomesh, and labels that are pinned to the screen."""

from __future__ import annotations

import textwrap
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from chempy import Atom
from chempy.brick import Brick
from chempy.models import Indexed

from convrot.scene.contours import CARVE, Patch
from convrot.scene.placements import MESH, Caption, support_colour
from convrot.scene.shapes import Colour
from convrot_plugin.pymol.drawing import Canvas, colour_index
from convrot_plugin.pymol.models import AS_WRITTEN, settings
from convrot_plugin.pymol.selections import PREFIX

if TYPE_CHECKING:
    from convrot.needs_gemmi import gemmi

_CHAIN_COLOURS = ("0x35b58a", "0xb86bc7", "0x9bc53d", "0x8d7be0")  # none is a colour of support
_CONTRASTING = -6  # PyMOL's colour `front`: black or white, by the background
_PLAIN, _BOLD = 5, 7  # fonts
_HEADLINE_SIZE, _TEXT_SIZE = 24, 15  # pixels
_LETTER_WIDTH = 0.58  # of the size
_TOP, _BOTTOM = 1.0, -1.0
_ONLY_LABEL = 8  # as a mask of representations
_PINNED = {"label_relative_mode": 1, "label_multiline_justification": 1, "float_labels": 1}


def _load(cmd: Any, name: str, mmcif: str) -> None:
    cmd.delete(name)
    with settings(cmd, AS_WRITTEN):
        cmd.load_raw(mmcif, "cif", name, zoom=0)
    cmd.show_as("sticks", name)
    if cmd.count_atoms(f"{name} and guide") > 20:
        cmd.show_as("cartoon", f"byres ({name} and guide)")


def show_model(cmd: Any, name: str, mmcif: str) -> None:
    _load(cmd, name, mmcif)
    colours = {
        chain: 0x40000000 | int(_CHAIN_COLOURS[n % len(_CHAIN_COLOURS)], 16)
        for n, chain in enumerate(cmd.get_chains(name))
    }
    cmd.alter(name, "color = colours[chain]", space={"colours": colours})
    cmd.recolor(name)


class Solutions:
    def __init__(self, cmd: Any, canvas: Canvas) -> None:
        self.cmd, self._canvas = cmd, canvas

    def draw_model(self, picture: str, structure: gemmi.Structure, colour: Colour | None) -> None:
        from convrot.files.models.writing import structure_text

        cmd, name = self.cmd, f"{PREFIX}{picture}.model"
        _load(cmd, name, structure_text(structure, name, as_mmcif=True))
        shade = cache(lambda support: colour_index(colour or support_colour(support)))
        cmd.alter(name, "color = shade(round(b, 2))", space={"shade": shade})
        cmd.recolor(name)
        if cmd.count_atoms(name) == cmd.count_atoms(f"{name} and name CA+P"):
            cmd.set("cartoon_trace_atoms", 1, name)
            cmd.show_as("cartoon", name)
        self._canvas.adopt(name)

    def draw_mesh(self, picture: str, patch: Patch | None, level: float) -> None:
        """From a map with no cell, so that nothing rests on PyMOL's knowing the space group."""
        cmd = self.cmd
        model, density, mesh = (f"{PREFIX}{picture}.{part}" for part in ("model", "map", "mesh"))
        cmd.delete(f"{mesh} {density}")
        if patch is None:
            return
        view = cmd.get_view()
        cmd.load_brick(Brick.from_numpy(patch.values, [patch.spacing] * 3, patch.corner.tolist()), density)
        cmd.disable(density)
        cmd.isomesh(mesh, density, level, model, buffer=CARVE, state=1, carve=CARVE, source_state=1)
        cmd.set_view(view)
        cmd.color(MESH.hex.replace("#", "0x"), mesh)
        cmd.set("mesh_width", 0.4, mesh)
        self._canvas.adopt(density)
        self._canvas.adopt(mesh)

    def write(self, picture: str, caption: Caption) -> None:
        """A label has one colour, so each line is a label in the same corner, padded with blank lines to its place."""
        width = max(24, round(self.cmd.get_viewport()[0] / (_LETTER_WIDTH * _TEXT_SIZE)))
        details = [" ", " ", *(line for text in caption.details for line in textwrap.wrap(text, width))]
        legend = [([f"      {meaning}" for _, _, meaning in caption.legend], _CONTRASTING, _BOTTOM)]
        for below, (colour, sign, _) in enumerate(reversed(caption.legend)):
            legend.append(([sign] + [" "] * below, colour_index(colour), _BOTTOM))
        self._pin(picture, "verdict", [([caption.headline], colour_index(caption.colour), _TOP)], _BOLD, _HEADLINE_SIZE)
        self._pin(picture, "caption", [(details, _CONTRASTING, _TOP), *legend], _PLAIN, _TEXT_SIZE)

    def _pin(self, picture: str, part: str, labels: list[tuple[list[str], int, float]], font: int, size: int) -> None:
        cmd, name = self.cmd, f"{PREFIX}{picture}.{part}"
        centre = np.mean(cmd.get_extent(f"{PREFIX}{picture}.model"), axis=0).tolist()  # so that `zoom` is not misled
        model = Indexed()
        for n, (lines, _, _) in enumerate(labels):
            atom = Atom()
            atom.coord, atom.label, atom.resi, atom.visible = centre, "\n".join(lines), str(n), _ONLY_LABEL
            atom.resn, atom.name, atom.symbol, atom.hetatm = "PSD", "PS1", "PS", 1
            model.add_atom(atom)
        model.connect_mode = 1  # no bonds
        cmd.delete(name)
        cmd.load_model(model, name, state=1, zoom=0)
        for setting, value in {**_PINNED, "label_font_id": font, "label_size": size}.items():
            cmd.set(setting, value, name)
        cmd.alter(name, "s.label_color = labels[resv][1]", space={"labels": labels})
        places = [((-0.96, 0.96 * edge, 0.0), (1.0, -edge, 0.0)) for _, _, edge in labels]
        cmd.alter_state(1, name, "s.label_screen_point, s.label_position = places[resv]", space={"places": places})
        self._canvas.adopt(name)

    def set_apart(self, kept: str) -> None:
        """A bare trace, which also stays in sight where a candidate's cartoon lies on top of it."""
        self.cmd.show_as("ribbon", f"%{kept} and rep cartoon")
        self.cmd.set("ribbon_width", 3, kept)
