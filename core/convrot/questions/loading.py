"""Where `identify` and `compare` get their models and data. The shell and Python read files; a viewer has its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from convrot.argument_types import CellChoice, Name, Names
from convrot.crystal.cell import Crystal
from convrot.files.crystals import crystal_given

if TYPE_CHECKING:
    from convrot.files.maps import Map
    from convrot.files.reflections import Reflections
    from convrot.mr.models.search_models import SearchModel
    from convrot.questions.measuring import Measurement


class Loader:
    """Turns the names that a user gives into models and data. Here every name is a file's.

    The modules for molecular replacement are slow to import, so they are imported only when they are needed.
    """

    def crystal(self, cell: CellChoice | None, spacegroup: str | None) -> Crystal:
        """Return the crystal that the user has named."""
        return crystal_given(cell, spacegroup)

    def measurement(self, moving: Name, fixed: Name) -> Measurement:
        """Return the motion that lays one model on another."""
        from convrot.questions.measuring import measure

        return measure(moving, fixed)

    def search_models(self, given: Names) -> list[SearchModel]:
        from convrot.questions.placing import models_in

        return models_in(given)

    def observations(self, data: Name | None, map: Name | None) -> Map | Reflections | None:
        from convrot.questions.placing import observations_in

        return observations_in(data, map)
