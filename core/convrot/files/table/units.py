"""Whether a table's angles are in radians. Only its own words say so, and its numbers must agree."""

from __future__ import annotations

import math
import re

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.errors import note
from convrot.files.source import Source
from convrot.files.table.layout import UNIT, Layout

# A bare 'rad' may be a radius or RAD51, so it counts only in brackets, after a name, or in a row of units.
_RADIANS = re.compile(r"\bradians?\b|[(\[_/](in )?rad(ians?)?\b|^\W*rad(\W+rad)+\W*$", re.I | re.M)
_DEGREES = re.compile(r"(\b|_)deg(rees?)?\b|°", re.I)
_LARGEST = 4 * math.pi + 0.01  # Lattman's sum reaches it


def in_degrees(source: Source, layout: Layout, convention: Convention, others: list[str], values: Array) -> Array:
    """`others` names the columns that hold no values of the rotation; their units do not count."""
    is_angle = [parameter.is_angle for parameter in convention.form.parameters]
    preamble = "\n".join(source.lines[: layout.first_line - 1])
    for name in filter(None, others):
        preamble = re.sub(rf"(?<!\w){re.escape(name)}{UNIT.pattern}", "", preamble, flags=re.I)
    said = _RADIANS.search(preamble)
    if not said or not any(is_angle):
        return values
    line, largest = preamble.count("\n", 0, said.start()) + 1, np.abs(values[:, is_angle]).max()
    if _DEGREES.search(preamble):
        if largest > _LARGEST:
            return values
        raise source.refusal("the table speaks of both radians and degrees: take out the word that does not hold", line)
    if largest > _LARGEST:
        raise source.refusal(f"this says radians, but an angle is {largest:g}: if they are degrees, say so there", line)
    note(f"{source.name}, line {line} says radians, so the angles are read as radians")
    return np.where(is_angle, np.degrees(values.clip(-1e99, 1e99)), values)
