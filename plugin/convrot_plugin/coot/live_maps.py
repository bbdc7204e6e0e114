"""A map of Coot's own that is replaced in place, since Coot never gives out a molecule number again."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

import coot

from convrot.errors import ConvrotError
from convrot_plugin.coot import files
from convrot_plugin.coot.drawing import has_window
from convrot_plugin.coot.selections import number_in
from convrot_plugin.solution_display import Contour, ShownMap

_BEFORE_ALL_ELSE = -1000  # a priority in GLib's main loop


def contour_of(imol: int) -> Contour:
    return Contour(round(coot.get_contour_level_in_sigma(imol), 2), bool(coot.map_is_displayed(imol)))


def set_contour(imol: int, contour: Contour) -> None:
    coot.set_map_displayed(imol, int(contour.is_shown))
    if contour_of(imol).level != contour.level:
        coot.set_contour_level_in_sigma(imol, contour.level)


def colour_of(imol: int) -> list[float]:
    return list(coot.get_map_colour_py(imol)[0])


def load_given_map(name: str, shown: ShownMap) -> int:
    """Load a map that the user gave as a file."""
    imol = files.load_map(name, shown.density.ccp4_bytes())
    coot.set_map_has_symmetry(imol, int(shown.density.box_start is None))
    coot.set_map_colour(imol, *shown.colour.rgb)
    return imol


class GivenMap:
    """The user's own map, which is the same for every solution. A loaded one is used itself, and put back later."""

    def __init__(self, shown: ShownMap) -> None:
        self._density = shown.density
        self.is_ours = not (shown.loaded_as and coot.is_valid_map_molecule(number_in(shown.loaded_as)))
        self.imol = load_given_map("convrot.mr.map", shown) if self.is_ours else number_in(str(shown.loaded_as))
        self._before = coot.get_contour_level_absolute(self.imol), coot.map_is_displayed(self.imol)
        self._colour = colour_of(self.imol)
        coot.set_map_colour(self.imol, *shown.colour.rgb)

    def replace(self, shown: ShownMap) -> bool:
        """Returns whether it now shows this map."""
        return shown.density is self._density

    def settle(self) -> None:
        """Nothing is loaded late."""

    def close(self) -> None:
        if not coot.is_valid_map_molecule(self.imol):
            return
        if self.is_ours:
            coot.close_molecule(self.imol)
        else:
            coot.set_contour_level_absolute(self.imol, self._before[0])
            coot.set_map_displayed(self.imol, self._before[1])
            coot.set_map_colour(self.imol, *self._colour)


class LiveMap:
    """Coot watches an MTZ file, and reads it again when it changes. Each map in it has σ = 1, so the level stays."""

    is_ours = True

    def __init__(self, shown: ShownMap, is_difference: bool) -> None:
        from gi.repository import GLib

        self._folder = TemporaryDirectory(prefix="convrot-")
        self._path = Path(self._folder.name, "convrot_difference.mtz" if is_difference else "convrot_density.mtz")
        self._is_difference, self._shown, self._colour = is_difference, shown, list(shown.colour.rgb)
        self._write(shown)
        self.imol = coot.graphics_n_molecules()  # the call below returns 1, whatever the map's number
        coot.make_updating_map(str(self._path), "FWT", "PHWT", "", 0, int(is_difference))
        if not coot.is_valid_map_molecule(self.imol):
            raise ConvrotError("Coot could not make the solution's map")
        # Coot's timer is the last source that was added to the main loop, and sources are numbered in turn.
        next_source = GLib.idle_add(lambda: False)
        self._timer = GLib.MainContext.default().find_source_by_id(next_source - 1) if has_window() else None
        self._read_again()  # as Coot would in half a second, whether the file has changed or not

    @property
    def _name(self) -> str:
        return f"convrot.mr.{'difference_map' if self._is_difference else 'map'} ({self._shown.kind})"

    def replace(self, shown: ShownMap) -> bool:
        """Returns whether it now shows this map."""
        if shown.coefficients is None:
            return False
        if shown.density is not self._shown.density:
            self.settle()
            self._colour = colour_of(self.imol) if shown.kind == self._shown.kind else list(shown.colour.rgb)
            self._shown = shown
            self._write(shown)
            self._read_again()
        return True

    def _write(self, shown: ShownMap) -> None:
        """Coot watches one pair of columns, so every kind of map is written as FWT and PHWT."""
        from convrot.mr.maps.coefficients import WEIGHTED

        assert shown.coefficients is not None
        alone = shown.coefficients._replace(coefficients={WEIGHTED: shown.coefficients.coefficients[shown.kind]})
        self._path.write_bytes(alone.viewer_mtz_bytes())

    def _read_again(self) -> None:
        """Run Coot's timer now, and nothing else, or the last solution's map would stand around the new model."""
        from gi.repository import GLib

        if self._timer is not None and not self._timer.is_destroyed():
            priority = self._timer.get_priority()
            self._timer.set_priority(_BEFORE_ALL_ELSE)
            self._timer.set_ready_time(0)
            GLib.MainContext.default().iteration(False)
            self._timer.set_priority(priority)
        self.settle()

    def settle(self) -> None:
        """Reading the file resets the map's name and colour, so they are set again."""
        if coot.is_valid_map_molecule(self.imol) and coot.molecule_name(self.imol) != self._name:
            coot.set_molecule_name(self.imol, self._name)
            if not self._is_difference:
                coot.set_map_colour(self.imol, *self._colour)

    def close(self) -> None:
        if coot.is_valid_map_molecule(self.imol):
            coot.stop_updating_molecule(self.imol)
            coot.close_molecule(self.imol)
        if self._timer is not None:
            self._timer.destroy()  # if the user has closed the map, Coot would go on watching its file
        self._folder.cleanup()
