"""Units, factors and signs that stand beside numbers. Radians are converted; whatever else would matter is refused."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, IntArray, shortened
from convrot.conventions import Convention, names
from convrot.conventions.axis_angle import RotationVector
from convrot.conventions.euler import TRIPLES, Euler
from convrot.conventions.programs import PROGRAMS
from convrot.errors import LineError, RowError, note
from convrot.text.cleaning import NUMBER

_LARGEST_RADIANS = 4 * math.pi + 0.01  # Lattman's sum of two angles reaches this

# A bare 'rad' may be a radius or RAD51, and '3°' a step. Each counts only where it is said of the angles.
RADIANS = (
    r"(?i)(?<![a-z])radian(?:s|es|os|t[ei]?)?\b|bogenma(?:ß|ss)|弧度|радиан"
    r"|\b(?:deg2rad|rotm2eul|quat2eul)\(|\bas_(?:euler|rotvec)\((?![^)]*true)"
    r"|(?:[(\[_/]|\b(?:in|are|angles?|values?|units?)[\s:=]+)rads?\b(?! ?[0-9])"
    r"|^\W*rads?(?:\W+rads?)*\W*$|[a-z](?-i:Rad)\b|\brads?_(?!gyr)[a-z]|\bdegrees ?[=:] ?false\b"
)
_DEGREES = r"(?i)(?<![a-z])deg(?:rees?|s)?\b(?! ?[=:] ?false\b)|(?<![0-9.])°"
OTHER_UNITS = (
    r"(?:m|milli|micro|µ|μ|c(?=deg)|centi)-?(?:rad(?:ian)?|deg(?:ree)?)s?|gons?|gradians?|arc-? ?(?:min|sec)\w*"
)
_TEN = r"(?:10+(?!\.?[0-9a-z])|10+\.0*\b|10 ?(?:\^|\*\*|[⁻²³])|1(?:\.0*)?e[-+]?0*[1-9]|0?\.0*1\b)"
_UNUSABLE = {
    "a unit that convrot does not read: give degrees or radians": (
        rf"(?<![a-z])(?:{OTHER_UNITS})\b"
        r"|(?:\bin |[(\[_]|\bunits?\W+)(?:grads?|turns?|rev(?:olution)?s?|cycles)(?=[)\]]|\W*$)"
    ),
    "a factor: multiply the numbers by it, and take it out": (
        rf"(?<![0-9*])(?<![0-9] )(?:× ?|\* ?|(?<![a-z])x|\btimes |(?:^\W*|\(|s )x ){_TEN}(?!\W+y\b)"
        rf"|(?:angles?|values?|deg\w*|rad\w*|°|\)|^\W*) ?/ ?{_TEN}"
        rf"|(?<![\w.]){_TEN}[-+0-9]* ?[×*x](?! ?[0-9*]|[a-z])|[(\[] ?{_TEN}[-+0-9]* ?(?:deg|rad|°)"
        rf"|[(\[] ?(?:10\^|1e)[-+0-9]+ ?[)\]]"
        rf"|(?<!\b[rb][- ])\b(?:scale|scaling|factor|multiplier)\b[\s:=]*(?:of |is )?{_TEN}|\bunits?[\s:=]+0?\.0*1"
        rf"|^[\s#%]*(?:{NUMBER} ?[*×]|[*×x/] ?{NUMBER})\s*$"
        r"|(?<![\w.])x 10(?:\^|[⁻²³])|\bin (?:0?\.0*1|1/10+) ?(?:°|deg|rad)\w*\W*$"
        r"|\b(?:multipl(?:y|ied)|divided?|scaled) by\b|\b(?:units|multiples) of (?!deg|rad|å|angs|sigma|σ)"
        r"|\b(?:tenths|hundredths|thousandths)\b|(?<![a-z])(?-i:pi|π)\b(?!-)"
        rf"|^\W*(?:scal(?:e|ing)(?: factor)?|factor|multiplier|times)[\s:=]+(?:of )?(?!1(?:\.0*)?\s*$){NUMBER}\s*$"
        r"|^[\s#%]*1?(?:\.0*)?e[-+][0-9]{1,3}\s*$"
        r"|\b(?:half|doubled?)[- ]angles?\b|\b(?:angles|values) (?:halved|doubled)"
    ),
    "a change of sign: put it into the numbers, and take it out": (
        r"\bnegated\b|\bsigns?(?: \w+){0,3} (?:reversed|flipped|inverted|changed)\b"
        r"|\b(?:opposite|reversed|flipped) signs?\b|(?<![0-9])[×*] ?\(?-1\b|\bsign ?[:=] ?(?:-|minus|neg)"
        r"|^\W*(?:all )?negative\W*$"
    ),
    "another order: put the values in the usual one, or give each its name": (
        r"\b(?:reversed?|opposite|inverse) order\b|\border(?: \w+)? reversed\b|^\W*reversed\W*$"
    ),
}
# Words that make the numbers stand for the opposite turn, unless they only describe the convention that is named.
_OPPOSITE = (
    r"(?i)(?<!anti[- ])(?<!counter[- ])(?<!not )(?<![a-z])(?:clockwise|inverse|inverted|transposed?|passive)(?![a-z])"
    r"(?! ?[=:] ?(?:false|no|0)\b)|(?<![a-z])inv(?:[_(]|\W*$)"
    r"|^\W*(?:cw|[a-z]+(?:'|\.T|\^\W?T|\^\W?-1\W?|ᵀ|⁻¹))[\s=:)]*$"
)
_PROGRAM = "|".join(sorted({program.name.split("-")[0] for program in PROGRAMS} - {"o"}))
_ONLY_A_PROGRAM = rf"(?i)\W*(?:{_PROGRAM})(?:\W+(?:euler|polar|angles?|convention))*\W*"
_OTHER_LENGTHS = r"(?i)(?:\bin |[(\[_]|\bunits?\W+|^\W*)(?:nm|nanomet\w+|pm|µm|pixels?|px|voxels?)\b(?! size)"
# By convention: words that put its values in another order, and the convention that has that order.
_OTHER_ORDERS = {
    "matrix": (r"\bcolumn[- ](?:major|by[- ]column)|\bby columns?\b|\bcolumn-?wise", "o-matrix"),
    "o-matrix": (r"\brow[- ](?:major|by[- ]row)|\bby rows?\b|\brow-?wise", "matrix"),
    "quaternion": (
        r"(?<![a-z])xyzw\b|\b(?:scalar|real|w)(?: part)?[- _]last|\bas_quat\((?![^)]*scalar_first ?= ?true)",
        "quaternion:xyzw",
    ),
    "quaternion:xyzw": (r"(?<![a-z])wxyz\b|\b(?:scalar|real|w)(?: part)?[- _]first(?! ?= ?False)", "quaternion"),
}


class Unit(IntEnum):
    """The unit that an angle is given in."""

    UNSTATED = 0
    DEGREES = 1
    RADIANS = 2


class Reach(Enum):
    """Which numbers a remark speaks of."""

    ALL = auto()  # a title, or a comment above or below the rows
    COLUMNS = auto()  # a header, or a row of units
    UNCLEAR = auto()  # a comment among several rows


class Remark(NamedTuple):
    """Words that stand near the numbers, and their line, counted from 1."""

    line: int
    words: str
    reach: Reach = Reach.ALL


def unit_after(number: str) -> Unit:
    """Return the unit at the end of a cleaned number, such as 30° or 0.5rad."""
    return Unit.RADIANS if "rad" in number else Unit.DEGREES if "°" in number else Unit.UNSTATED


def unit_called(word: str) -> Unit:
    """Return the unit that a word is the name of, with or without brackets."""
    name = word.strip(" ()[]\"'").lower()
    if re.fullmatch(r"rad(ian)?s?", name):
        return Unit.RADIANS
    return Unit.DEGREES if re.fullmatch(r"deg(ree)?s?|°", name) else Unit.UNSTATED


def refuse_if_it_changes_values(remark: Remark, convention: Convention, has_shift: bool = False) -> None:
    """Refuse words that state a factor, a sign, another order, or a unit that is not converted."""
    words = remark.words[:2000]
    for what, pattern in _UNUSABLE.items():
        if found := re.search(pattern, words, re.I):
            raise LineError(f"'{shortened(words[max(found.start() - 20, 0) :])}' states {what}", remark.line)
    _refuse_other_meaning(words, remark.line, convention)
    if has_shift and re.search(_OTHER_LENGTHS, words):
        raise LineError(f"'{shortened(words)}' states a unit of length: give shifts in Å, and take it out", remark.line)
    if convention.name in _OTHER_ORDERS:
        pattern, other = _OTHER_ORDERS[convention.name]
        if found := re.search(pattern, words, re.I):
            raise LineError(f"'{found[0]}' is the order of {other}, not of {convention.name}: name that", remark.line)


def _refuse_other_meaning(words: str, line: int, convention: Convention) -> None:
    """Refuse words that give the numbers another program's convention, other axes or the opposite sense."""
    programs = re.findall(rf"\b(?:{_PROGRAM})\b", words.lower())
    own = {name.split("-")[0] for name in names.programs_using(convention.name)} if programs else set()
    if own.intersection(programs) or words.lstrip("# ").startswith(f"{convention.name}: "):
        return
    # Above a matrix, say, a program's name only tells where the numbers are from.
    forms = {type(names.convention(each.name).form) for each in PROGRAMS if each.name.split("-")[0] in programs}
    if type(convention.form) in forms and re.fullmatch(_ONLY_A_PROGRAM, words):
        raise LineError(
            f"'{shortened(words)}' names {programs[0]}, whose values are not those of {convention.name}: "
            "name that convention, or take the line out",
            line,
        )
    if re.search(_OPPOSITE, words):
        raise LineError(
            f"'{shortened(words)}' speaks of the opposite turn: take it out to read the numbers as they stand, "
            "and add the option inverse if you want their opposite",
            line,
        )
    if call := re.search(r"_euler\( ?['\"]([xyz]{3}|[XYZ]{3})", words):  # scipy tells the frame by the letters' case
        name = f"euler:{call[1].lower()}:{'fixed' if call[1].islower() else 'moving'}"
        if names.is_name(name) and names.meaning(names.convention(name)) != names.meaning(convention):
            raise LineError(f"scipy's '{call[1]}' names the axes of {name}, not of {convention.name}: name that", line)
    if convention.name == "cosines" and re.fullmatch(r"(?i)\W*angle[,; ]+axis\W*", words):
        raise LineError(f"'{shortened(words)}' states another order: cosines has the axis first, then the angle", line)
    if isinstance(convention.form, Euler):
        # xyz is left out, since it mostly means coordinates.
        triples = set(re.findall(r"(?<![\w.])[xyz]{3}(?![\w.])", words.lower())).intersection(TRIPLES) - {"xyz"}
        if triples and not triples & {convention.form.axes, convention.form.axes[::-1]}:
            raise LineError(
                f"'{shortened(words)}' names the axes {min(triples)}, and {convention.name} turns about "
                f"{convention.form.axes}: name the right convention, or take the axes out",
                line,
            )


def in_own_units(
    values: Array, units: IntArray, convention: Convention, remarks: Sequence[Remark] = (), has_shift: bool = False
) -> Array:
    """Return `values`, (n, k), in the convention's own unit, which is degrees for all but cryoSPARC's.

    `units`, (n, k), holds the Unit that stood after each value. A RowError refuses a row, and a LineError a remark.
    """
    for remark in remarks:
        refuse_if_it_changes_values(remark, convention, has_shift)
    is_in_radians = isinstance(convention.form, RotationVector) and convention.form.always_radians
    is_angle = np.array([is_in_radians or parameter.is_angle for parameter in convention.form.parameters])
    if not is_angle.any():
        _refuse_rows(units, f"the values of {convention.name} are not angles, so they cannot have a unit")
        return values
    if not remarks and not units.any():
        return values
    order = " ".join(convention.parameters)
    _refuse_rows(units[:, ~is_angle], f"a unit of angle follows a value that is not an angle: the order is {order}")
    angles, stated = values[:, is_angle], units[:, is_angle]
    # A unit after the last angle alone is that of all the angles in its row.
    stated = np.where(stated[:, :-1].any(axis=1, keepdims=True), stated, stated[:, -1:])
    foreign_unit = Unit.DEGREES if is_in_radians else Unit.RADIANS
    if said := _remark_stating(foreign_unit, remarks, angles, stated):
        stated = np.full(stated.shape, foreign_unit)
    is_foreign = stated == foreign_unit
    if not is_foreign.any():
        return values
    _refuse_rows(stated == Unit.UNSTATED, "some angles have a unit, and one here has none: give each its own")
    _refuse_rows(
        (stated == Unit.RADIANS) & (np.abs(angles) > _LARGEST_RADIANS),
        "an angle here is too large to be in radians: give each angle its own unit",
    )
    name = foreign_unit.name.lower()
    note(f"line {said.line} says {name}, so the angles are read as {name}" if said else f"angles are read as {name}")
    converted = values.copy()
    converted[:, is_angle] = np.where(is_foreign, (np.radians if is_in_radians else np.degrees)(angles), angles)
    return converted


def _remark_stating(unit: Unit, remarks: Sequence[Remark], angles: Array, stated: IntArray) -> Remark | None:
    """Return the remark that puts all the angles in `unit`, if there is one. What contradicts it is refused."""
    radians, degrees = ([each for each in remarks if re.search(words, each.words)] for words in (RADIANS, _DEGREES))
    saying, against = (radians, degrees) if unit is Unit.RADIANS else (degrees, radians)
    both = "the text speaks of both radians and degrees: take out the word that does not hold"
    if (stated == unit).any() and any(each.reach is Reach.COLUMNS for each in against):
        raise LineError(both, against[0].line)
    if not saying:
        return None
    is_large = unit is Unit.RADIANS and np.abs(angles).max() > _LARGEST_RADIANS
    if against or ((stated != unit) & (stated != Unit.UNSTATED)).any():
        if is_large and all(each.reach is Reach.ALL for each in saying):
            return None  # as in 'converted from radians to degrees'
        raise LineError(both, saying[0].line)
    if is_large:
        largest = np.abs(angles).max()
        raise LineError(
            f"this says radians, but an angle is {largest:g}: if they are degrees, say so there", saying[0].line
        )
    if all(each.reach is Reach.UNCLEAR for each in saying):
        raise LineError(
            "it is not clear which angles this unit is for: put it above all the rows, or after each angle",
            saying[0].line,
        )
    return saying[0]


def _refuse_rows(is_bad: np.ndarray, reason: str) -> None:
    """Refuse the first row of `is_bad`, (n, k), that has any element set."""
    if is_bad.any():
        raise RowError(reason, int(is_bad.any(axis=1).argmax()))
