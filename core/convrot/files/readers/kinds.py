"""A line that names its own kind of angles is not read as another."""

from __future__ import annotations

import re

from convrot.conventions.euler import Euler
from convrot.conventions.polar import Polar
from convrot.files.source import Source
from convrot.rotation_list import RotationList
from convrot.text.spelling import spelt_out

_NAMED = {
    "polar": (Polar, r"\b(polar|spherical)s?(\W+angles|\s*[:=(])|\b(omega|theta|psi)\W.*\bphi\W.*\b(kappa|chi)\b"),
    "Euler": (Euler, r"\beuler(ian)?(\W+angles|\s*[:=()])|\balpha\W.*\bbeta\W.*\bgamma\b"),
}
_ROWS = 200  # such lines come from logs, a few at a time


def refuse_other_kind(source: Source, found: RotationList) -> None:
    """For the rows of a plain table, which may be lines cut from any log."""
    if len(found.convention.parameters) != 3:
        return
    for line in filter(None, map(found.line_of, range(min(len(found), _ROWS)))):
        text = spelt_out(source.lines[line - 1][:300]).lower()
        named = [kind for kind, (_, pattern) in _NAMED.items() if re.search(pattern, text)]
        if len(named) == 1 and not isinstance(found.convention.form, _NAMED[named[0]][0]):
            raise source.refusal(f"this line names {named[0]} angles, and {found.convention.name} has none", line)
