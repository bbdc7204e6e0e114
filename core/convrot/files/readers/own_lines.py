"""The lines that convrot prints for a motion: its values in named conventions, R and t, and its screw axis.

One result states the same motion several times over, and counts once. The patterns allow any white space, so the
lines may come joined, and Greek letters may be spelt out, as they are in Coot's console.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, shortened, unit
from convrot.conventions import Convention, convert, names, to_matrix
from convrot.conventions.matrix import turn
from convrot.errors import RowError
from convrot.files.source import Source
from convrot.motion import Motion, angle_between
from convrot.rotation_list import RotationList
from convrot.text.cleaning import line_number
from convrot.text.spelling import spelt_out

TITLE = "result of convrot"

_LONGEST = 2_000_000  # characters; longer results are tables
_NUMBER = r"\s+(-?[0-9]+(?:\.[0-9]+)?)(?![\w.])"
_R_AND_T = r"x' = R x \+ t, with\s+R\s+t\b"
_SCREW = (
    rf"screw axis: direction{_NUMBER * 3}(?: \(along [^)]*\))?,\s+through{_NUMBER * 3},"
    rf"\s+angle{_NUMBER}°,\s+slide{_NUMBER}"
)
# In a list of copies, this stands in place of a screw axis.
_COPY_WITHOUT_TURN = (
    r"(?m)(?:copy [0-9]+, |^\S+  )no turn"
    rf"(?: and no shift|, only a shift of{_NUMBER} [ÅA]: a pure shift in the direction{_NUMBER * 3})"
)
_SCREW_TOLERANCE = 0.05  # degrees; its direction is printed to four decimals
_DEGREES_PER_RATIO = 60  # about how far a rotation turns when a cosine or a matrix element changes by 1
_MATRIX = names.convention("matrix")


class _Statement(NamedTuple):
    """One way in which the text states a motion."""

    start: int
    end: int
    form: str  # a convention's name, "R and t" or "screw axis"
    motion: Motion
    tolerance: float  # in degrees: how far its rounding may have moved the rotation
    has_formula: bool = False  # as the first line of a conversion has, which may then be to the same convention


def recognises(source: Source) -> bool:
    if len(source.text) > _LONGEST:
        return False
    return bool(re.search(_R_AND_T, source.text)) or next(_statements(source, source.head), None) is not None


def read(source: Source) -> RotationList:
    statements = sorted(_statements(source, source.text), key=lambda each: each.start)
    _refuse_other_rows(source, statements)
    groups: list[list[_Statement]] = []
    for statement in statements:
        if groups and _repeats(groups[-1], statement):
            groups[-1].append(statement)
        else:
            groups.append([statement])
    motions = list(map(_most_exact, groups))
    own = motions[0].convention
    values = [each.values if each.convention is own else convert(each.values, each.convention, own) for each in motions]
    shifts = np.array([np.full(3, np.nan) if each.is_rotation_only else each.shift for each in motions])
    found = RotationList(own, values, shifts=shifts, line_of=lambda row: line_number(source.text, groups[row][0].start))
    found.also_in = [each.motion.convention for each in statements]
    found.trusts_shifts = True
    return found


def _statements(source: Source, text: str) -> Iterator[_Statement]:
    """Yield each block of R and t, each screw axis and each line of named values in the text."""
    for heading in re.finditer(_R_AND_T, text):
        block = re.compile(_NUMBER * 12).match(text, heading.end())
        if not block:
            raise source.refusal(
                "R and t are incomplete: they take three rows of four", line_number(text, heading.end())
            )
        wide = np.array(block.groups(), float).reshape(3, 4)
        motion = _motion(source, block.start(), _MATRIX, wide[:, :3].ravel(), wide[:, 3])
        yield _Statement(heading.start(), block.end(), "R and t", motion, 0.001)
    for screw in re.finditer(rf"(?<!: )(?<!# ){_SCREW}", text):  # after a colon, it is a remark on a table's row
        numbers = np.array(screw.groups(), float)
        if numbers[:3].any():
            direction = unit(numbers[:3])
            motion = Motion.about(turn(direction, numbers[6]), numbers[3:6], numbers[7] * direction)
            yield _Statement(screw.start(), screw.end(), "screw axis", motion, _SCREW_TOLERANCE)
    for copy in re.finditer(_COPY_WITHOUT_TURN, text) if "no turn" in text else ():
        length, *along = np.array(copy.groups("0"), float)
        motion = Motion.about(np.eye(3), np.zeros(3), length * np.array(along))
        yield _Statement(copy.start(), copy.end(), "screw axis", motion, _SCREW_TOLERANCE)
    for word in re.finditer(r"(?<!\S)[a-z][-+:a-z0-9]+(?=\s+(?:\S+\s+)?-?[0-9])", text):
        if names.is_name(word[0]) and (statement := _named_line(source, text, word)):
            yield statement


def _named_line(source: Source, text: str, word: re.Match[str]) -> _Statement | None:
    """Read 'ccp4  α 30.00  β 40.00  γ 50.00', with the formula or the second solution that may follow it."""
    convention = names.convention(word[0])
    formula = _as_printed(convention.formula)
    if len(convention.parameters) == 9:
        pattern = rf"{_NUMBER * 3}\s+{formula}{_NUMBER * 6}"
    else:
        pattern = "".join(rf"\s+{_as_printed(name)}{_NUMBER}" for name in convention.parameters)
        second = r"\s+-?[0-9.]+" * len(convention.parameters)
        pattern += rf"(?:\s+{formula}|\s+or{second}|(?=[ \t]*$|\s+[a-z][-+:a-z0-9]+\s+\S+\s+-?[0-9]|\s+(?:origin|x')))"
    line = re.compile(pattern, re.M).match(text, word.end())
    if not line:
        return None
    motion = _motion(source, word.start(), convention, np.array(line.groups(), float))
    tolerance = sum(
        10.0 ** -len(number.partition(".")[2]) * (1 if parameter.is_angle else _DEGREES_PER_RATIO)
        for number, parameter in zip(line.groups(), convention.form.parameters)
    )
    return _Statement(word.start(), line.end(), convention.name, motion, tolerance, bool(re.search(formula, line[0])))


def _as_printed(words: str) -> str:
    """Return a pattern for these words, with their Greek letters or spelt out."""
    return f"(?:{re.escape(words)}|{re.escape(spelt_out(words))})"


def _motion(source: Source, at: int, convention: Convention, values: Array, shift: Array | None = None) -> Motion:
    try:
        return Motion.written(convention, values, to_matrix(values, convention), shift)
    except RowError as error:
        raise source.refusal(error.reason, line_number(source.text, at)) from None


def _repeats(group: list[_Statement], statement: _Statement) -> bool:
    """Return whether the statement gives the group's motion once more, in a form that the group does not have yet."""
    forms = [each.form for each in group]
    is_own_target = forms == [statement.form] and group[0].has_formula and statement.form != "R and t"
    has_ended = "screw axis" in forms or ("R and t" in forms and statement.form != "screw axis")
    if has_ended or (statement.form in forms and not is_own_target):
        return False
    apart = angle_between(group[0].motion.rotation, statement.motion.rotation)
    return bool(apart <= group[0].tolerance + statement.tolerance)


def _most_exact(group: list[_Statement]) -> Motion:
    """Return R and t if they are given; or else the first values, with the shift of the screw axis if there is one."""
    by_form = {each.form: each.motion for each in group}
    if "R and t" in by_form:
        return by_form["R and t"]
    first = group[0].motion
    return (
        first._replace(shift=by_form["screw axis"].shift, is_rotation_only=False) if "screw axis" in by_form else first
    )


def _refuse_other_rows(source: Source, statements: list[_Statement]) -> None:
    """Refuse a line between the statements that looks like a rotation too."""
    starts, ends = [0, *(each.end for each in statements)], [*(each.start for each in statements), len(source.text)]
    for start, end in zip(starts, ends):
        for line in re.finditer(r".+", source.text[start:end]):
            words = line[0].replace(",", " ").split()
            count = sum(bool(re.fullmatch(r"[-+]?[0-9.]+(°|rad)?", word)) for word in words)
            is_remark = re.match(r"\s*(#|origin\s)|.*convrot", line[0])
            if count >= 3 and not is_remark and (2 * count >= len(words) or names.is_name(words[0])):
                raise source.refusal(
                    f"'{shortened(line[0])}' is not as convrot prints it, among lines that are: give it by itself",
                    line_number(source.text, start + line.start()),
                )
