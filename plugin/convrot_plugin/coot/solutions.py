"""A placed model inside a mesh that is carved around it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import coot

from convrot.scene.stage import extent
from convrot_plugin.coot import files
from convrot_plugin.coot.atoms import CootAtoms
from convrot_plugin.coot.drawing import Canvas, check_drawing
from convrot_plugin.coot.selections import Zone
from convrot_plugin.solution_display import CONTOUR

if TYPE_CHECKING:
    from convrot.files.maps import Map


class Solutions:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas

    def draw_in_density(self, picture: str, mmcif: str, density: Map | None) -> None:
        check_drawing()
        self._canvas.erase(picture)
        model = self._canvas.own(picture, files.load_model("convrot solution", mmcif))
        if density is None:
            return
        density = density.in_sigma()
        whole = self._canvas.own(picture, files.load_map("convrot map", density.ccp4_bytes()))
        del self._canvas.own_molecules[whole]  # the user may search in it
        coot.set_map_displayed(whole, 0)
        before = coot.get_map_radius()
        self._canvas.on_erase(picture, lambda: coot.set_map_radius(before))
        coot.set_map_radius(1.15 * extent(CootAtoms(Zone(model)).coordinates())[1])
        # In P 1, or the mask would keep the density of every symmetry mate too.
        expanded = files.load_map("convrot map in P 1", density._replace(spacegroup="P 1").ccp4_bytes())
        carved = self._canvas.own(picture, coot.mask_map_by_molecule(expanded, model, 1))
        coot.close_molecule(expanded)
        coot.set_molecule_name(carved, "convrot map, carved")
        coot.set_map_colour(carved, 0.3, 0.55, 0.9)
        coot.set_contour_level_absolute(carved, CONTOUR)
