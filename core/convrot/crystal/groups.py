"""Space groups, from gemmi: found by name, and checked against the cell."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array, shortened
from convrot.crystal.cell import cell_text, metric
from convrot.errors import ConvrotError
from convrot.needs_gemmi import gemmi

# How far a symmetry operator may change the cell's metric: about 0.15% in a length, or 0.1° in an angle.
_METRIC_TOLERANCE = 0.0035


def space_group(name: str | int | gemmi.SpaceGroup, cell: Array) -> gemmi.SpaceGroup:
    """Return the space group with this name or number. The cell tells H 3 from R 3, and must fit the group."""
    text = name.xhm() if isinstance(name, gemmi.SpaceGroup) else str(name).strip()
    group = gemmi.find_spacegroup_by_name(text) if text.isascii() and text.strip("0") else None
    if group is None:
        raise ConvrotError(f"unknown space group '{shortened(text)}': give a name such as P 21 21 21, or its number")
    if group.ext in "HR" and ":" not in text:
        hexagonal_axes = abs(cell[5] - 120) < 1 and abs(cell[3] - 90) < 1
        group = gemmi.find_spacegroup_by_name(f"{group.hm}:{'H' if hexagonal_axes else 'R'}")
    g = metric(cell)
    rotations = _rotation_parts(list(group.operations().sym_ops))
    misfit = (rotations.transpose(0, 2, 1) @ g @ rotations - g) / np.outer(cell[:3], cell[:3])
    if np.abs(misfit).max() > _METRIC_TOLERANCE:
        raise ConvrotError(
            f"the cell {cell_text(cell)} does not fit the {group.crystal_system_str()} space group {group.xhm()}"
        )
    return group


def proper_rotations(group: gemmi.SpaceGroup) -> tuple[Array, list[str]]:
    """Return the group's proper rotations S in fractional coordinates, (n, 3, 3), identity first, and their names."""
    operators = [operator for operator in group.operations().sym_ops if operator.det_rot() > 0]
    return _rotation_parts(operators), [operator.triplet() for operator in operators]


def protein_group_names() -> list[str]:
    """Return the names of the 65 space groups that chiral molecules can crystallise in."""
    groups = (gemmi.find_spacegroup_by_number(number) for number in range(1, 231))
    return [group.hm for group in groups if group.is_sohncke()]


def _rotation_parts(operators: list[gemmi.Op]) -> Array:
    return np.array([operator.rot for operator in operators]) / gemmi.Op.DEN
