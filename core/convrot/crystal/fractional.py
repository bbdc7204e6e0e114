"""Motions in fractional coordinates, as Cartesian ones: R = B M B⁻¹ and t = B f."""

from __future__ import annotations

from collections.abc import Callable
from typing import Union

import numpy as np

from convrot.arrays import Array
from convrot.conventions.matrix import NOTED_ABOVE, REFUSED_ABOVE, deviation_of
from convrot.crystal.cell import Crystal, cell_text
from convrot.errors import ConvrotError, note

# A function is called only when the cell matters, since finding one may mean reading a file.
CrystalIfNeeded = Union[Crystal, Callable[[], Union[Crystal, None]], None]

_LARGEST_FRACTION = 2  # a shift in fractions of the cell is seldom larger, and one in Å seldom smaller
_SAMPLE = 200  # rows that decide for a list: more than any space group has


def crystal_now(crystal: CrystalIfNeeded) -> Crystal:
    """Return the crystal, and call for it now if it was given as a function."""
    return (crystal() if callable(crystal) else crystal) or Crystal()


def orthogonalized(matrices: Array, frame: Array) -> Array:
    """Return B M B⁻¹ for fractional matrices M, (..., 3, 3), and the orthogonalization matrix B, `frame`."""
    return frame @ matrices @ np.linalg.inv(frame)


def as_cartesian(matrices: Array, shifts: Array | None, crystal: CrystalIfNeeded) -> tuple[Array, Array | None]:
    """Return matrices, (n, 3, 3), and shifts, (n, 3), in Cartesian coordinates, when they do not say which they are in.

    They are taken to be Cartesian already, unless they are rotations only as fractional matrices.
    """
    sample = matrices[:_SAMPLE]
    off = deviation_of(sample).max()
    are_whole = bool(np.abs(sample - sample.round()).max() < 1e-6)
    small_shift = shifts is not None and 0 < np.abs(np.nan_to_num(shifts)).max() <= _LARGEST_FRACTION
    if not (off > NOTED_ABOVE or are_whole or small_shift):
        return matrices, shifts
    known = crystal_now(crystal)
    frame = known.orthogonalization
    if known.cell is None or frame is None:
        if off > REFUSED_ABOVE and are_whole and _could_be_symmetry(sample):
            raise ConvrotError("the matrix is a rotation only in fractional coordinates: give the cell, as a b c α β γ")
        return matrices, shifts
    turned = orthogonalized(sample, frame)
    off_if_fractional, cell = deviation_of(turned).max(), cell_text(known.cell)
    if off > REFUSED_ABOVE >= off_if_fractional:
        also = "" if shifts is None else ", and so is its shift"
        note(f"the matrix is a rotation only in fractional coordinates of the cell {cell}: it is read so{also}")
        return orthogonalized(matrices, frame), None if shifts is None else shifts @ frame.T
    apart = np.abs(turned - sample).max(axis=(1, 2))
    if off_if_fractional <= min(max(off, NOTED_ABOVE), REFUSED_ABOVE) and (small_shift or apart.max() > NOTED_ABOVE):
        row = int(np.argmax(apart))
        operator = operator_text(sample[row], np.zeros(3) if shifts is None else np.nan_to_num(shifts[row]))
        note(
            f"the matrix could be Cartesian, or fractional in the cell {cell}, and the two differ. It is read as "
            f"Cartesian; if it is fractional, give it as the operator {operator}"
        )
    return matrices, shifts


def _could_be_symmetry(matrices: Array) -> bool:
    """Return whether all could be symmetry operators of a lattice, whose rotations have the order 1, 2, 3, 4 or 6."""
    bounded = matrices.round().clip(-9, 9)
    return np.allclose(np.linalg.matrix_power(bounded, 12), np.eye(3)) and bool((np.linalg.det(bounded) > 0).all())


def operator_text(matrix: Array, shift: Array) -> str:
    """Write a fractional matrix, (3, 3), and its shift, (3,), as an operator such as -y,x-y,z+1/3."""
    rows = ("".join(map(_term, [*row, last], ("x", "y", "z", ""))) for row, last in zip(matrix, shift))
    return ",".join(row.removeprefix("+") or "0" for row in rows)


def _term(factor: float, letter: str) -> str:
    from fractions import Fraction  # which imports decimal, and would slow every start

    fraction = Fraction(abs(factor)).limit_denominator(12)
    size = str(fraction) if abs(fraction - abs(factor)) < 1e-4 else f"{abs(factor):.6f}".rstrip("0")
    return "" if size == "0" else ("-" if factor < 0 else "+") + ("" if size == "1" and letter else size) + letter
