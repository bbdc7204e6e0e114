"""A cell's frames, and the rotations that its symmetry relates, for cells as Python callers write them."""

from __future__ import annotations

from typing import Any

from convrot.arrays import Array
from convrot.conventions import to_matrix
from convrot.crystal.cell import Crystal, checked_cell, frame_code, frame_matrix, metric
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError
from convrot.text.typed import cell_numbers, parse_cell


def orthogonalization(cell: Any, code: int = 1) -> Array:
    """Return the matrix B (3, 3), which takes fractional coordinates to Cartesian ones. Its columns are a, b and c.

    `cell` is a b c α β γ, in Å and degrees. `code` is 1 (the PDB's frame) to 7, as CCP4's NCODE.
    """
    return frame_matrix(metric(checked_cell(cell_numbers(cell))), frame_code(code))


def equivalents(
    matrix: Any, cell: Any, spacegroup: Any, *, orth_in: int = 1, orth_out: int = 1, mode: str = "crystal"
) -> Array:
    """Return the rotations (n, 3, 3) that symmetry relates to one 3×3 `matrix`, each once and its own first.

    `mode` is "crystal" (a model that lies in the crystal's frame at both ends), "cross" (a cross-rotation peak) or
    "self" (a self-rotation peak). `orth_in` and `orth_out` are the orthogonalization codes of input and result.
    """
    rotation = to_matrix(matrix, "matrix")
    if rotation.ndim != 2:
        raise ConvrotError(f"equivalents takes one 3×3 matrix, found an array of shape {rotation.shape}")
    return Symmetry(Crystal(parse_cell(cell), spacegroup), orth_in, orth_out, mode).mates(rotation[None]).matrices
