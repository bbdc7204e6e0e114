"""Moving atoms in Coot."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import coot
import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot_plugin.coot import files
from convrot_plugin.coot.selections import Site, Zone
from convrot_plugin.viewer import Places


def _runs(sites: list[Site], zone: Zone) -> Iterator[tuple[str, int, int, str]]:
    """Yield the zone as ranges that do not overlap, each with one chain and one insertion code, as Coot takes them."""
    residues = sorted({(site.chain, site.insertion, site.number, zone.holds(site)) for site in sites})
    for (chain, insertion, is_held), run in groupby(residues, lambda each: (each[0], each[1], each[3])):
        if is_held:
            numbers = [each[2] for each in run]
            yield chain, numbers[0], numbers[-1], insertion


class CootAtoms:
    """The atoms of a zone, which can be moved and moved back."""

    is_map = False

    def __init__(self, zone: Zone) -> None:
        self._zone, self.molecule = zone, str(zone.imol)

    def coordinates(self) -> Array:
        return np.vstack([np.empty((0, 3)), *(points[held] for points, held in self.places().values())])

    def places(self) -> dict[int, Places]:
        sites = files.sites(self._zone.imol)
        held = np.array([self._zone.holds(site) for site in sites], bool)
        return {1: Places(np.array([site.point for site in sites], float), held)} if held.any() else {}

    def move(self, motion: Motion) -> None:
        """Move the atoms. Coot's own calls leave ANISOU, and a part in later models, so those go through a backup."""
        zone, imol = self._zone, self._zone.imol
        all_sites = files.sites(imol)
        sites = [site for site in all_sites if zone.holds(site)]
        misses_models = zone != Zone(imol) and coot.n_models(imol) > 1
        has_anisou = any(site.has_anisou for site in sites)
        if (misses_models or has_anisou) and files.move_through_backup(zone, motion):
            return
        if misses_models:
            raise ConvrotError(f"molecule {imol} has several models, and Coot would move a part only in the first")
        if zone == Zone(imol):
            coot.transform_molecule_by(imol, *files.as_arguments(motion))
        else:
            for chain, first, last, insertion in _runs(all_sites, zone):
                coot.transform_zone(imol, chain, first, last, insertion, *files.as_arguments(motion))
        coot.graphics_draw()
        if has_anisou:
            advice = "For a correct copy, undo and repeat with copy=1"
            if not files.can_rewrite(imol):
                advice = "With gemmi installed in Coot's Python, it can be turned"
            note(f"Coot could not turn the ANISOU of molecule {imol}, so it stays as it was. {advice}")

    def move_back(self, motion: Motion) -> None:
        self.move(motion.inverse())

    def release(self) -> None:
        pass
