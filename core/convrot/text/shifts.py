"""A shift as users give it: in Å, or in fractions of a cell."""

from __future__ import annotations

from typing import Any

from convrot.arrays import Array
from convrot.crystal.cell import Crystal, cell_text
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.rotation_list import RotationList
from convrot.text.typed import parse_exactly


def requested_shift(
    rotation: Motion, shift: Any, frac: Any, crystal: Crystal | None, is_models_own: bool
) -> Array | None:
    """The Cartesian shift given in Å, in fractions of the crystal's cell, or in a 3×4 matrix; or None.

    Whoever asks is about to move a model, so this also passes on the program's caveat.
    """
    sources = {"shift": shift, "frac": frac, "the matrix's last column": rotation.own_shift}
    given = [name for name, value in sources.items() if value is not None]
    if len(given) > 1:
        raise ConvrotError(f"{given[0]} and {given[1]} each give a shift: keep one")
    rotation.convention.note_caveat(shifted=bool(given))
    if shift is not None:
        return parse_exactly(shift, "shift")
    if frac is None:
        return rotation.own_shift
    fractions = parse_exactly(frac, "frac")
    if crystal is None or crystal.cell is None or (frame := crystal.orthogonalization) is None:
        raise ConvrotError("a fractional shift needs a cell, and the model has none: give cell as a b c α β γ")
    if is_models_own:  # a search model mostly still carries the cell of the crystal that it came from
        note(f"frac is in the model's own cell, {cell_text(crystal.cell)}; if the solution's is another, give cell")
    return frame @ fractions


def take_shift(rotations: RotationList, shift: Any, frac: Any) -> None:
    """One that the user gives for a single bare rotation, in Å or in fractions of the cell."""
    if shift is None and frac is None:
        return
    if len(rotations) > 1 or rotations.shifts is not None or (shift is not None and frac is not None):
        raise ConvrotError("give one of shift and frac, and only for a single rotation that has no shift")
    rotations.fractional = shift is None
    rotations.shifts = (parse_exactly(frac, "frac") if rotations.fractional else parse_exactly(shift, "shift"))[None]
