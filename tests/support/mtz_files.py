"""MTZ files that gemmi alone makes and reads, and the other files of faulty or unusual crystals."""

import gemmi
import numpy as np
import pytest

from support.data import DATA


def write_mtz(path, cell, group, hkl, *columns, valm=None):
    """Each column is (label, type, values)."""
    mtz = gemmi.Mtz(with_base=True)
    mtz.spacegroup = gemmi.SpaceGroup(group)
    mtz.add_dataset("made")
    mtz.set_cell_for_all(gemmi.UnitCell(*cell))
    for label, kind, _ in columns:
        mtz.add_column(label, kind)
    table = [np.broadcast_to(values, len(hkl)) for _, _, values in columns]
    mtz.set_data(np.column_stack([hkl, *table]).astype(np.float32))
    if valm is not None:
        mtz.valm = valm
    mtz.write_to_file(str(path))
    return path


def columns_of(mtz):
    return {column.label: np.array(column, float) for column in mtz.columns}


def all_indices(cell, group, d_min):
    return gemmi.make_miller_array(gemmi.UnitCell(*cell), gemmi.SpaceGroup(group), d_min)


def faulty_crystal(name):
    path = DATA.parent / "faults" / "crystals" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/faults/crystals/{name}")
    return path
