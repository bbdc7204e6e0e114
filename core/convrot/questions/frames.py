"""The Python functions for a cell's frames, and for the rotations that symmetry relates."""

from __future__ import annotations

from convrot.argument_types import CellChoice
from convrot.arrays import Array, ArrayLike
from convrot.conventions import Convention, from_matrix, to_matrix
from convrot.conventions import convert as convert_values
from convrot.crystal.cell import Crystal, checked_cell, frame_code, frame_matrix, metric
from convrot.crystal.particles import particle_symmetry
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError
from convrot.text.typed import cell_numbers, parse_cell


def convert(
    values: ArrayLike,
    source: str | Convention,
    target: str | Convention,
    *,
    degrees: bool = True,
    symmetry: str | None = None,
) -> Array:
    """Return the same rotations in another convention: (..., k) -> (..., m). `matrix` has 9 values.

    With `degrees=False`, angles are in radians on both sides. With `symmetry`, a particle's point group such as "C4",
    each rotation gives all n of its mates, its own first: (..., n, m).
    """
    if symmetry is None:
        return convert_values(values, source, target, degrees=degrees)
    mates = particle_symmetry(symmetry).related(to_matrix(values, source, degrees=degrees))
    return from_matrix(mates, target, degrees=degrees)


def orthogonalization(cell: CellChoice | None, code: int = 1) -> Array:
    """Return the matrix B (3, 3), which takes fractional coordinates to Cartesian ones. Its columns are a, b and c.

    `cell` is a b c α β γ, in Å and degrees. `code` is 1 (the PDB's frame) to 7, as CCP4's NCODE.
    """
    return frame_matrix(metric(checked_cell(cell_numbers(cell))), frame_code(code))


def equivalents(
    matrix: ArrayLike,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    *,
    orth_in: int = 1,
    orth_out: int = 1,
    mode: str = "crystal",
    symmetry: str | None = None,
) -> Array:
    """Return the rotations (n, 3, 3) that symmetry relates to one 3×3 `matrix`, each once and its own first.

    `mode` is "crystal" (a model that lies in the crystal's frame at both ends), "cross" (a cross-rotation peak) or
    "self" (a self-rotation peak). `orth_in` and `orth_out` are the orthogonalization codes of input and result.
    For a cryo-EM particle, give `symmetry`, its point group such as "C4", in place of the cell and the space group.
    """
    rotation = to_matrix(matrix, "matrix")
    if rotation.ndim != 2:
        raise ConvrotError(f"equivalents takes one 3×3 matrix, found an array of shape {rotation.shape}")
    if symmetry is not None:
        other_mode = None if mode == "crystal" else mode
        return particle_symmetry(symmetry, cell=cell, spacegroup=spacegroup, mode=other_mode).related(rotation)
    if cell is None:
        raise ConvrotError("equivalents needs a cell and a space group, or a particle's symmetry")
    return Symmetry(Crystal(parse_cell(cell), spacegroup), orth_in, orth_out, mode).mates(rotation[None]).matrices
