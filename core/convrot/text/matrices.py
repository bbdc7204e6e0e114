"""Where R and t stand among twelve or sixteen bare numbers."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.conventions.matrix import are_rotations
from convrot.crystal.fractional import CrystalIfNeeded, crystal_now, orthogonalized
from convrot.errors import RowError, note

# The places of the nine elements, and then of t.
_WIDE = "three rows of R, each ending with its t"
_ARRANGEMENTS = {
    _WIDE: (0, 1, 2, 4, 5, 6, 8, 9, 10, 3, 7, 11),
    "the nine elements of R, and then t": tuple(range(12)),
    "t, and then the nine elements of R": (*range(3, 12), 0, 1, 2),
    "three rows of R, each starting with its t": (1, 2, 3, 5, 6, 7, 9, 10, 11, 0, 4, 8),
}
TTT_FORMULA = "x' = R (x + last row) + last column"


def split_matrices(numbers: Array, convention: Convention, crystal: CrystalIfNeeded = None) -> tuple[Array, Array]:
    """Split rows of 12 or 16 numbers into the nine values in `convention`, (n, 9), and t, (n, 3).

    A RowError refuses a row.
    """
    if numbers.shape[1] == 16:
        return _split_four_by_four(numbers.reshape(-1, 4, 4))
    by_row = convention.name == "matrix"
    readings = {name: numbers[:, order] for name, order in _ARRANGEMENTS.items() if by_row or "nine" in name}
    usual = next(iter(readings))
    fitting = _arrangements_that_fit(readings, np.eye(3), by_row)
    if usual not in fitting and (frame := crystal_now(crystal).orthogonalization) is not None:
        fractional = _arrangements_that_fit(readings, frame, by_row)
        fitting = fractional if usual in fractional or not fitting else fitting
    if not fitting and len(numbers) == 1:
        raise RowError(f"no arrangement of these twelve numbers makes a rotation; tried: {'; '.join(readings)}", 0)
    chosen = usual if usual in fitting or not fitting else fitting[0]
    if chosen != usual and any(not np.allclose(readings[name], readings[chosen]) for name in fitting):
        raise RowError(f"these twelve numbers could be {'; or '.join(fitting)}: write them as {usual}", 0)
    if chosen != _WIDE:
        note(f"the twelve numbers are read as {chosen}; R is taken {convention.formula.removeprefix('R, ')}")
    return readings[chosen][:, :9], readings[chosen][:, 9:]


def is_view(numbers: Array) -> bool:
    """Return whether these are the 18 numbers of PyMOL's get_view (R, camera, origin, slab), and not two matrices."""
    return (
        len(numbers) == 18
        and bool(are_rotations(numbers[:9].reshape(3, 3)))
        and numbers[15] < numbers[16]
        and np.abs(numbers[9:]).max() > 2
    )


def _arrangements_that_fit(readings: dict[str, Array], frame: Array, by_row: bool) -> list[str]:
    """Return the arrangements that make most rows rotations, so that one bad row is later refused by its line."""
    squares = {name: values[:, :9].reshape(-1, 3, 3) for name, values in readings.items()}
    return [
        name
        for name, square in squares.items()
        if are_rotations(orthogonalized(square if by_row else square.swapaxes(1, 2), frame)).mean() > 0.5
    ]


def _split_four_by_four(squares: Array) -> tuple[Array, Array]:
    """Split matrices, (n, 4, 4). Their last row is 0 0 0 1, or in PyMOL's TTT a shift that comes before the turn."""
    rotations, after, before = squares[:, :3, :3], squares[:, :3, 3], squares[:, 3, :3]
    is_ttt = np.abs(before).max(axis=1) > 1e-6
    for bad, reason in (
        (np.abs(squares[:, 3, 3] - 1) > 1e-6, "a 4×4 matrix ends with the row 0 0 0 1, or as PyMOL's TTT with x y z 1"),
        (
            is_ttt & ~after.any(axis=1),
            "the last column is 0 0 0 1 and the last row is not, so this is a transposed 4×4 matrix or PyMOL's TTT: "
            "transpose it, or write TTT before it",
        ),
    ):
        if bad.any():
            raise RowError(reason, int(np.argmax(bad)))
    if is_ttt.any():
        note(f"the last row is not 0 0 0 1, so the matrix is read as PyMOL's TTT: {TTT_FORMULA}")
    return rotations.reshape(-1, 9), after + (rotations @ before[:, :, None])[:, :, 0]
