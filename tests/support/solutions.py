"""One way to read and to move the MR solution on show, in PyMOL and in Coot."""

import tempfile
from pathlib import Path

import gemmi
import numpy as np

from support.data import pdb_coordinates
from support.small_crystal import FIRST, PLACES, SECOND, WRONG

RIGHT = [(FIRST, PLACES[FIRST]), (SECOND, PLACES[SECOND])]
ASTRAY = [(WRONG, PLACES[FIRST])]


def as_a_set(points):
    """The same for any order of the atoms."""
    return np.sort(points, axis=0)


def gemmi_map(mtz, amplitude, phase):
    """In σ."""
    grid = mtz.transform_f_phi_to_map(amplitude, phase, sample_rate=6)
    grid.normalize()
    return grid


def values_in(grid, points):
    return np.array([grid.interpolate_value(gemmi.Position(*point)) for point in np.asarray(points).tolist()])


class _InPymol:
    def __init__(self, host):
        self.cmd = host.cmd
        self.maps = {"density": "convrot.mr.map", "difference": "convrot.mr.difference_map"}

    def atoms(self):
        return self.cmd.get_coords("convrot.mr.model").astype(float)

    def shift_with_own_tool(self, shift):
        """As dragging the object does, which leaves its coordinates as they are."""
        self.cmd.translate(list(shift), object="convrot.mr.model", camera=0)

    def shift_residues(self, chain, first, last, shift):
        self.cmd.translate(list(shift), f"convrot.mr.model and chain {chain} and resi {first}-{last}", camera=0)

    def values(self, name, points):
        """Of a map as PyMOL holds it, in σ."""
        with tempfile.TemporaryDirectory() as folder:
            self.cmd.save(str(Path(folder, "held.ccp4")), self.maps.get(name, name))
            held = gemmi.read_ccp4_map(str(Path(folder, "held.ccp4")), setup=True)
        return values_in(held.grid, points)

    def set_level_with_own_tool(self, level):
        self.cmd.isolevel("convrot.mr.mesh", level)

    def level(self):
        return self.cmd.isolevel("convrot.mr.mesh", 0, query=1)

    def kept_maps(self, kept):
        return f"{kept}_2fofc", f"{kept}_fofc"

    def words(self):
        found = []
        self.cmd.iterate("?convrot.mr.* and rep labels", "found.append(label)", space={"found": found})
        return "\n".join(found)


class _InCoot:
    def __init__(self, host):
        self.coot, self._display = host.coot, host.session.viewer.solutions

    def number(self, name):
        coot, name = self.coot, {"density": "convrot.mr.map", "difference": "convrot.mr.difference_map"}.get(name, name)
        is_open = (
            n
            for n in range(coot.graphics_n_molecules())
            if coot.is_valid_map_molecule(n) or coot.is_valid_model_molecule(n)
        )
        (found,) = (n for n in is_open if coot.molecule_name(n).startswith(name))
        return found

    def atoms(self):
        return pdb_coordinates(self.coot.molecule_to_pdb_string_py(self.number("convrot.mr.model")))

    def shift_with_own_tool(self, shift):
        self.coot.translate_molecule_by(self.number("convrot.mr.model"), *map(float, shift))

    def shift_residues(self, chain, first, last, shift):
        numbers = map(float, (*np.eye(3).ravel(), *shift))
        self.coot.transform_zone(self.number("convrot.mr.model"), chain, first, last, "", *numbers)

    def values(self, name, points):
        imol = self.number(name)
        found = [self.coot.density_at_point(imol, *point) for point in np.asarray(points).tolist()]
        return np.array(found) / self.coot.map_sigma_py(imol)

    def set_level_with_own_tool(self, level):
        self.coot.set_contour_level_in_sigma(self.coot.scroll_wheel_map(), level)

    def level(self):
        return self.coot.get_contour_level_in_sigma(self.number("density"))

    def kept_maps(self, kept):
        title = kept.partition(":")[2]
        return f"{title} 2mFo-DFc", f"{title} mFo-DFc"

    def words(self):
        label = self._display._label
        return label.get_text() if label and label.get_mapped() else ""


def on_show(host):
    return _InCoot(host) if hasattr(host, "coot") else _InPymol(host)
