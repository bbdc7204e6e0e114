"""A named convention, and the conversion of any number of rotations from one form to another."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np

from convrot.arrays import Array, ArrayLike, real_array
from convrot.conventions.form import DEGREES, RADIANS, Components, Form, Step
from convrot.conventions.programs import Program
from convrot.errors import ConvrotError, RowError, note

# Rotations per block: a block's columns and temporaries stay in the processor's cache, and memory stays flat.
_BLOCK = 4096
# Beyond this a float no longer holds an angle to a millionth of a degree.
_LARGEST_VALUE = 1e9


class Convention:
    """A way of writing rotations. Get one from `convrot.convention(name)`.

    Public: `name`, `parameters`, `formula`, `steps` and `equivalent`.
    """

    def __init__(self, name: str, form: Form, program: Program | None = None) -> None:
        self.name = name
        self.form = form
        self.program = program
        self.parameters = form.names

    def __repr__(self) -> str:
        return f"convention({self.name!r})"

    @property
    def formula(self) -> str:
        """R in terms of the parameters, as in 'Rz(α) Ry(β) Rz(γ)'."""
        return self.form.formula

    def steps(self, values: ArrayLike) -> list[Step]:
        """Return the turns that one rotation's values describe, in order, with angles in degrees."""
        return self.form.steps(self.single(values).tolist())

    def equivalent(self, values: ArrayLike, *, degrees: bool = True) -> Array:
        """Return the second set of values that gives the same rotation: (..., k) -> (..., k)."""
        recast(values, self, self, degrees)  # refuses what is no rotation
        return _in_blocks(self.form.equivalent, self.checked(values), self, self, degrees)

    def second_solution(self, values: Array) -> Array:
        """Return what `equivalent` does, for one rotation, (k,), that is known to be valid."""
        return np.array(self.form.equivalent(values))

    @property
    def trusts_shifts(self) -> bool:
        """Whether the shifts that come with this convention are known to place the user's own model file."""
        return self.program is None or self.program.trusted_shift

    def note_caveat(self, shifted: bool) -> None:
        """Tell the user what they must know before they move a model by this program's numbers."""
        if self.program and self.program.caveat and (shifted or self.trusts_shifts):
            note(self.program.caveat)

    def wrong_count(self, found: int) -> str:
        """Return the reason for refusing `found` values."""
        return f"{self.name} takes {len(self.parameters)} values ({' '.join(self.parameters)}), found {found}"

    def checked(self, values: ArrayLike) -> Array:
        """Return `values` as an array (..., k), or refuse them. A matrix may also be given as (..., 3, 3)."""
        array = self.in_own_order(values, real_array(values, f"the values for {self.name}"))
        if len(self.parameters) == 9 and array.shape[-2:] == (3, 3):
            array = array.reshape(*array.shape[:-2], 9)
        if array.shape[-1:] != (len(self.parameters),):
            raise ConvrotError(self.wrong_count(array.shape[-1] if array.ndim else 1))
        return array

    def in_own_order(self, values: object, array: Array) -> Array:
        """Return `array`, (..., k), in this convention's order if `values` is a data frame that names its columns."""
        labels: Any = getattr(values, "columns", getattr(values, "index", None))
        if labels is None or callable(labels) or array.shape[-1:] != (len(self.parameters),):
            return array
        given, own = ([_spelt(str(name)) for name in each] for each in (labels, self.parameters))
        return array[..., [given.index(name) for name in own]] if sorted(given) == sorted(own) else array

    def single(self, values: ArrayLike) -> Array:
        """Return the values, (k,), of exactly one valid rotation, or refuse them."""
        array = self.checked(values)
        if array.ndim != 1:
            raise ConvrotError(f"one rotation is wanted here, found an array of shape {array.shape}")
        recast(array, self, self)
        return array


def _spelt(name: str) -> str:
    """Return a value's name in small Latin letters, so that θ1 is theta1 and RELION's rlnAngleRot is rot."""
    letters = (
        each if each.isascii() else unicodedata.name(each, each).split()[-1] for each in name if each not in " _"
    )
    return "".join(letters).lower().removeprefix("rlnangle")


def recast(values: ArrayLike, source: Convention, target: Convention, degrees: bool = True) -> Array:
    """Convert values (..., k) in `source` to values (..., m) in `target`."""
    into, out_of = source.form.quaternion, target.form.values
    return _in_blocks(lambda columns: out_of(into(columns)), source.checked(values), source, target, degrees)


def _in_blocks(
    work: Callable[[Components], Components], array: Array, source: Convention, target: Convention, degrees: bool
) -> Array:
    """Run `work` on the rows of `array`, a block at a time. It gets contiguous columns, with angles in degrees."""
    rows = array.reshape(-1, array.shape[-1])
    result = np.empty((len(rows), len(target.parameters)))
    for start in range(0, len(rows), _BLOCK):
        # A lone rotation goes through as plain numbers, which cost a tenth of what arrays of one do.
        block: Any = start if len(rows) == 1 else slice(start, start + _BLOCK)
        try:
            columns = _checked_finite(rows[block], source)
            if not degrees:
                columns = columns * _angle_scale(source, DEGREES)
            result[block].T[...] = work(np.ascontiguousarray(columns.T))
        except RowError as error:
            raise RowError(error.reason, start + error.row, among_many=array.ndim > 1) from None
    if not degrees:
        result *= _angle_scale(target, RADIANS)
    result += 0.0  # -0.0 becomes 0.0
    return result.reshape(*array.shape[:-1], len(target.parameters))


def _checked_finite(rows: Array, convention: Convention) -> Array:
    if np.abs(rows).max() <= _LARGEST_VALUE:  # false for NaN too
        return rows
    row, column = divmod(int(np.argmin(np.abs(rows) <= _LARGEST_VALUE)), rows.shape[-1])
    value = rows.reshape(-1, rows.shape[-1])[row, column]
    raise RowError(
        f"{convention.parameters[column]} is {value:g}; {convention.name} takes finite numbers, up to a billion", row
    )


def _angle_scale(convention: Convention, factor: float) -> Array:
    """Return, for each of the k values, `factor` if it is an angle and 1 if it is not."""
    return np.array([factor if parameter.is_angle else 1.0 for parameter in convention.form.parameters])
