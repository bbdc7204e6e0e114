"""A crystal as users give it: six numbers, or a file that has a cell."""

from __future__ import annotations

from typing import Any

from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError
from convrot.files.source import is_file, path_of
from convrot.text.typed import parse_cell


def crystal_given(cell: Any, spacegroup: Any = None) -> Crystal:
    """A model, an MTZ file or a map also brings its space group, unless one is named. A model brings its frame."""
    own = _of_file(cell) if is_file(cell) else Crystal(parse_cell(cell))
    return own if spacegroup is None else own._replace(spacegroup=spacegroup)


def _of_file(cell: Any) -> Crystal:
    from convrot.files.maps import first_bytes
    from convrot.files.models.reading import read_model
    from convrot.files.reflections import read_density

    if b"\0" in first_bytes(path_of(cell), 100):
        density = read_density(cell)
        return Crystal(density.cell, density.spacegroup)
    crystal = read_model(cell).crystal()
    if crystal.cell is None:
        raise ConvrotError(f"{cell} has no cell")
    return crystal
