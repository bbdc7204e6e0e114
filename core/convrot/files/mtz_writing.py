"""Columns of reflections as the bytes of an MTZ file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.files.reflections import Reflections
from convrot.needs_gemmi import gemmi


class Column(NamedTuple):
    label: str
    type: str  # MTZ's letter for it
    values: Array | None  # (n,); None leaves the column out


def mtz_bytes(data: Reflections, columns: Sequence[Column]) -> bytes:
    """Return a sorted MTZ file with the indices, cell, space group and wavelength of `data`, and these columns."""
    mtz = gemmi.Mtz(with_base=True)
    mtz.title = "Written by convrot"
    mtz.spacegroup = gemmi.SpaceGroup(data.spacegroup)
    mtz.add_dataset("convrot").wavelength = data.wavelength
    mtz.set_cell_for_all(gemmi.UnitCell(*data.cell))
    table = [data.hkl.astype(float)]
    for label, column_type, values in columns:
        if values is not None:
            mtz.add_column(label, column_type)
            table.append(values)
    mtz.set_data(np.column_stack(table).astype(np.float32))
    mtz.ensure_asu()
    mtz.sort()
    with TemporaryDirectory() as folder:
        path = Path(folder, "data.mtz")
        mtz.write_to_file(str(path))
        return path.read_bytes()
