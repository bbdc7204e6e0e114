"""Results as lines that name their convention, so that they can be pasted into a lab book."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array, ArrayLike
from convrot.conventions import Convention, from_matrix
from convrot.motion import Motion

ANGLE_DIGITS = 2
RATIO_DIGITS = 6


def digits_of(convention: Convention, digits: int | None = None, angle_digits: int = ANGLE_DIGITS) -> list[int]:
    """Return the number of decimals to print for each of the convention's values."""
    defaults = [angle_digits if parameter.is_angle else RATIO_DIGITS for parameter in convention.form.parameters]
    return defaults if digits is None else [digits] * len(defaults)


def rounded(values: Array, convention: Convention, digits: Sequence[int]) -> Array:
    """Round results, (..., k), as they are printed, so that none shows as -0.00, -180.00, or 360.00 for 0."""
    columns = [np.round(column, places) for column, places in zip(np.moveaxis(values, -1, 0), digits)]
    return np.stack(convention.form.wrapped(columns), axis=-1) + 0.0


def value_words(values: Array, convention: Convention, digits: int | None = None) -> list[str]:
    """Return one rotation's values, (k,), as they are printed."""
    places = digits_of(convention, digits)
    return [number(value, n) for value, n in zip(rounded(values, convention, places), places)]


def both_solutions(values: Array, convention: Convention, digits: int | None = None) -> tuple[list[str], list[str]]:
    """Return a result as it is printed, and its equivalent solution. The second is empty if it prints the same."""
    words, second = (value_words(each, convention, digits) for each in (values, convention.second_solution(values)))
    return words, [] if second == words else second


def number(value: float, digits: int, width: int = 0) -> str:
    """Write a number with `digits` decimals, and never as -0.00."""
    return f"{round(float(value), digits) + 0.0:{width}.{digits}f}"


def numbers(values: ArrayLike, digits: int, width: int = 0) -> str:
    """Write numbers with `digits` decimals, and spaces between them."""
    return " ".join(number(value, digits, width) for value in np.ravel(values))


def exact(values: ArrayLike) -> str:
    """Write numbers as someone would type them, losing nothing that matters."""
    return " ".join(f"{round(float(value), 10) + 0.0:.12g}" for value in np.ravel(values))


def conversion_lines(given: Motion, targets: Sequence[Convention], digits: int | None = None) -> list[str]:
    """Return a line for the rotation as it was given, with its formula, and then its lines in each target."""
    width = max(len(convention.name) for convention in (given.convention, *targets))
    as_given = [number(value, n) for value, n in zip(given.values, digits_of(given.convention, digits))]
    lines = _lines_naming(given.convention, as_given, given.convention.formula, width)
    return lines + result_lines(given.rotation, targets, digits, width)


def result_lines(matrix: Array, targets: Sequence[Convention], digits: int | None = None, width: int = 0) -> list[str]:
    """Return a line for the rotation, (3, 3), in each target, and one on a singularity if there is any."""
    lines = []
    singularities = []
    for target in targets:
        values = from_matrix(matrix, target)
        words, second = both_solutions(values, target, digits)
        lines += _lines_naming(target, words, f"or {' '.join(second)}" if second else "", width)
        singularities.append(target.form.singularity(values.tolist()))
    return lines + [f"{target.name}: {line}" for target, line in zip(targets, singularities) if line][:1]


def _lines_naming(convention: Convention, words: list[str], aside: str, width: int) -> list[str]:
    """Return the convention's name and its named values, followed by `aside`. A matrix takes three lines."""
    head = convention.name.ljust(width)
    if len(words) == 9:
        rows = [" ".join(word.rjust(10) for word in words[n : n + 3]) for n in (0, 3, 6)]
        return [f"{head}  {rows[0]}     {convention.formula}", *(f"{' ' * len(head)}  {row}" for row in rows[1:])]
    pairs = "  ".join(f"{name} {word:>7}" for name, word in zip(convention.parameters, words))
    return [f"{head}  {pairs}     {aside}".rstrip()]


def motion_lines(motion: Motion, origin: Array) -> list[str]:
    """Return the lines that give the origin, and R and t as they were applied."""
    rows = [f"{numbers(row, 6, 10)}  {number(shift, 4, 11)}" for row, shift in zip(motion.rotation, motion.shift)]
    return [f"origin  {numbers(origin, 3, 10)}", f"x' = R x + t, with  {'R':<23}t", *(f"        {row}" for row in rows)]


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,), gap: int = 2) -> list[str]:
    """Return the lines of a small table. The columns in `left` are aligned as text, and the others as numbers."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = []
    for row in rows:
        cells = (
            cell.ljust(width) if n in left else cell.rjust(width) for n, (cell, width) in enumerate(zip(row, widths))
        )
        lines.append((" " * gap).join(cells).rstrip())
    return lines
