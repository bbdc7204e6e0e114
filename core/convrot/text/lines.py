"""Results as lines that name their convention, so that they can be pasted into a lab book."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix
from convrot.motion import Motion

ANGLE_DIGITS = 2
RATIO_DIGITS = 6


def digits_of(convention: Convention, digits: int | None = None, angle_digits: int = ANGLE_DIGITS) -> list[int]:
    """Decimals for each parameter."""
    defaults = [angle_digits if parameter.is_angle else RATIO_DIGITS for parameter in convention.form.parameters]
    return defaults if digits is None else [digits] * len(defaults)


def rounded(values: Array, convention: Convention, digits: Sequence[int]) -> Array:
    """Results (..., k) as they are printed: never -0.00, -180.00, or 360.00 for 0."""
    columns = [np.round(column, places) for column, places in zip(np.moveaxis(values, -1, 0), digits)]
    return np.stack(convention.form.wrapped(columns), axis=-1) + 0.0


def value_words(values: Array, convention: Convention, digits: int | None = None) -> list[str]:
    places = digits_of(convention, digits)
    return [number(value, n) for value, n in zip(rounded(values, convention, places), places)]


def both_solutions(values: Array, convention: Convention, digits: int | None = None) -> tuple[list[str], list[str]]:
    """A result's words, and those of its equivalent solution; none for that, if it prints the same."""
    words, second = (value_words(each, convention, digits) for each in (values, convention.second_solution(values)))
    return words, [] if second == words else second


def number(value: float, digits: int, width: int = 0) -> str:
    return f"{round(float(value), digits) + 0.0:{width}.{digits}f}"


def numbers(values: Any, digits: int, width: int = 0) -> str:
    return " ".join(number(value, digits, width) for value in np.ravel(values))


def exact(values: Any) -> str:
    """Numbers as someone would type them, with nothing lost that matters."""
    return " ".join(f"{round(float(value), 10) + 0.0:.12g}" for value in np.ravel(values))


def conversion_lines(given: Motion, targets: Sequence[Convention], digits: int | None = None) -> list[str]:
    """The rotation as it was given, with its formula; then in each target, with the equivalent solution."""
    width = max(len(convention.name) for convention in (given.convention, *targets))
    as_given = [number(value, n) for value, n in zip(given.values, digits_of(given.convention, digits))]
    lines = _named(given.convention, as_given, given.convention.formula, width)
    return lines + result_lines(given.rotation, targets, digits, width)


def result_lines(matrix: Array, targets: Sequence[Convention], digits: int | None = None, width: int = 0) -> list[str]:
    lines = []
    singularities = []
    for target in targets:
        values = from_matrix(matrix, target)
        words, second = both_solutions(values, target, digits)
        lines += _named(target, words, f"or {' '.join(second)}" if second else "", width)
        singularities.append(target.form.singularity(values.tolist()))
    return lines + [f"{target.name}: {line}" for target, line in zip(targets, singularities) if line][:1]


def _named(convention: Convention, words: list[str], aside: str, width: int) -> list[str]:
    head = convention.name.ljust(width)
    if len(words) == 9:
        rows = [" ".join(word.rjust(10) for word in words[n : n + 3]) for n in (0, 3, 6)]
        return [f"{head}  {rows[0]}     {convention.formula}", *(f"{' ' * len(head)}  {row}" for row in rows[1:])]
    pairs = "  ".join(f"{name} {word:>7}" for name, word in zip(convention.parameters, words))
    return [f"{head}  {pairs}     {aside}".rstrip()]


def motion_lines(motion: Motion, origin: Array) -> list[str]:
    """The origin, and R and t as they were applied."""
    rows = [f"{numbers(row, 6, 10)}  {number(shift, 4, 11)}" for row, shift in zip(motion.rotation, motion.shift)]
    return [f"origin  {numbers(origin, 3, 10)}", f"x' = R x + t, with  {'R':<23}t", *(f"        {row}" for row in rows)]


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,), gap: int = 2) -> list[str]:
    """A small table. The columns in `left` are text; the others are numbers."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [
        (" " * gap)
        .join(cell.ljust(w) if n in left else cell.rjust(w) for n, (cell, w) in enumerate(zip(row, widths)))
        .rstrip()
        for row in rows
    ]
