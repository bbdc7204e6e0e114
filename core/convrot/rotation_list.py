"""The rotations of a file, with what the file says about each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import Union

import numpy as np

from convrot.arrays import Array, ArrayLike
from convrot.conventions import Convention, to_matrix
from convrot.crystal.cell import Crystal
from convrot.crystal.symmetry import Mates, Symmetry
from convrot.errors import ConvrotError, note
from convrot.motion import Motion

# A file's other columns hold numbers, (n,), with NaN where one is missing; or they hold text.
ScoreColumn = Union[Array, list[str]]


class InputKind(Enum):
    """What sort of input a list of rotations was read from."""

    NUMBERS = auto()  # the values of one rotation, or an array
    TABLE = auto()  # rows of numbers, a user's own or convrot's
    PROGRAM = auto()  # the output of a program that convrot recognises
    OPERATORS = auto()  # symmetry operators, such as -y,x-y,z+1/3


class RotationList:
    """What `convrot.read_rotations` returns. Row n of every attribute belongs to rotation n.

    convention  the Convention of `values`
    values      (n, k), as the file gives them
    matrices    (n, 3, 3)
    labels      the file's name for each row, or else its number
    scores      the file's other columns, by name: numbers (NaN where missing) or text
    shifts      (n, 3), NaN in a row that has none; None if no row has one
    fractional  whether `shifts` are in fractions of the cell, not in Å
    solutions   the number of each row's solution, from 1; copies that are placed together share one
    spacegroup  the first solution's, or None
    cell        a b c α β γ, or None
    meaning     one line on what a row moves onto what; empty where the file does not say

    Other attributes are private.
    """

    def __init__(
        self,
        convention: Convention,
        values: ArrayLike,
        *,
        labels: Sequence[str] | None = None,
        scores: Mapping[str, ScoreColumn] | None = None,
        shifts: Array | None = None,
        fractional: bool = False,
        solutions: ArrayLike | None = None,
        ensembles: Sequence[str] | None = None,
        spacegroups: Sequence[str | None] | None = None,
        cell: Array | None = None,
        own_frame: Array | None = None,
        line_of: Callable[[int], int | None] = lambda _: None,
    ) -> None:
        self.convention = convention
        self.values = np.asarray(values, float).reshape(-1, len(convention.parameters))
        self.own_labels = labels
        self.scores = dict(scores or {})
        self.shifts = None if shifts is None or np.isnan(shifts).all() else np.asarray(shifts, float)
        self.fractional = fractional
        self.solutions = np.arange(1, len(self) + 1) if solutions is None else np.asarray(solutions, int)
        self.ensembles = ensembles  # the search model that each row turns
        self.cell = cell
        self.crystal = Crystal(cell, None, own_frame)
        self.set_spacegroups(spacegroups)
        self.line_of = line_of  # where a row stands in the file, for refusals
        self.input_kind = InputKind.NUMBERS
        self.description = "rotation"  # what the input is, for messages only: "Phaser file", "table"
        self.meaning = ""
        self.uses_default_convention = False  # the text names no convention, so the caller's was taken
        self.uses_cell = False  # whether they were given in fractional coordinates, and a cell made them Cartesian
        self.placed_atoms: Array | None = None  # the file's own atoms, which its rows have already moved
        self.placed_before: dict[int, list[int]] = {}  # for a trial rotation's row, the rows that it is to join
        self.trusts_shifts = convention.trusts_shifts
        self.also_in: list[Convention] = []  # where the file gives each rotation in a second convention

    @classmethod
    def of(cls, given: Motion) -> RotationList:
        """Make a list that holds this one motion."""
        return cls(given.convention, given.values, shifts=None if given.is_rotation_only else given.shift[None])

    def set_spacegroups(self, by_row: Sequence[str | None] | None) -> None:
        """Give each row its space group, since Phaser may try several. The first is that of the whole list."""
        self.spacegroups = by_row
        self.spacegroup = by_row[0] if by_row else None
        self.crystal = self.crystal._replace(spacegroup=self.spacegroup)

    def described_as(self, input_kind: InputKind, description: str) -> RotationList:
        """Record what the input was, and return the list itself."""
        self.input_kind, self.description = input_kind, description
        return self

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<{len(self)} rotations in {self.convention.name}>"

    @cached_property
    def matrices(self) -> Array:
        return to_matrix(self.values, self.convention)

    @cached_property
    def labels(self) -> list[str]:
        return list(map(str, range(1, len(self) + 1) if self.own_labels is None else self.own_labels))

    def mates(self, symmetry: Symmetry) -> Mates:
        """Return the rotations that symmetry relates to these. Shifts are left out, with a note."""
        if self.shifts is not None:
            note("the shifts are left out: they hold only for the rotations as the file gives them")
        return symmetry.mates(self.matrices)

    def trusted_shift(self, row: int) -> Array | None:
        """Return the row's shift, (3,), if it has one that is known to place the user's own model file."""
        return self._own_shift(row) if self.trusts_shifts else None

    def motion(self, row: int, frame: Array | None = None) -> Motion:
        """Return the motion of row `row`, counted from 0, with its shift in Å.

        `frame` is the orthogonalization matrix B, (3, 3), for a fractional shift. By default it is the file's own.
        """
        shift = self.trusted_shift(row)
        if shift is None and self._own_shift(row) is not None:
            note(f"the shift is left out: what {self.convention.name}'s translations refer to is unverified")
        if shift is not None and self.fractional and shift.any():
            frame = self.crystal.orthogonalization if frame is None else frame
            if frame is None:
                raise ConvrotError(
                    f"the shift in this {self.description} is fractional, and needs a cell: give a b c α β γ"
                )
            shift = frame @ shift
        return Motion.written(self.convention, self.values[row], self.matrices[row], shift)

    def _own_shift(self, row: int) -> Array | None:
        return None if self.shifts is None or np.isnan(self.shifts[row]).any() else self.shifts[row]
