"""What `measure` and `axis` print with `--format plain`. These rows have no header, and are known by their decimals."""

from __future__ import annotations

import re

import numpy as np

from convrot.conventions import Convention, names
from convrot.errors import note
from convrot.files.readers import own_axes
from convrot.files.source import Source
from convrot.rotation_list import InputKind, RotationList

_FOUR, _SIX = (rf" -?[0-9]+\.[0-9]{{{decimals}}}" for decimals in (4, 6))
# The order, the direction, the point and the r.m.s.d.; then a principal axis's length, or a helix's twist and rise.
_AXIS = re.compile(rf"[0-9]+(?:{_SIX}){{3}}(?:{_FOUR}){{4}}(?:(?:{_FOUR}){{1,2}}| nan nan)?")
# The values, the shift, the r.m.s.d. and the count of atoms; then the angle, state, domain, twist and tilt.
_MEASUREMENT = re.compile(
    rf"(?P<values>-?[0-9][.0-9]*(?: -?[0-9][.0-9]*){{2,8}})(?P<shift>(?:{_SIX}){{3}})(?P<rmsd>{_FOUR}) [0-9]+"
    rf"(?:{_SIX})?(?: [0-9]+){{0,2}}(?:{_FOUR}{_FOUR})?"
)


def read(source: Source, claimed: Convention | None) -> RotationList | None:
    """Return the motions in such rows, or None if the text holds anything else."""
    first = " ".join(source.head.lstrip().partition("\n")[0].split())
    pattern = next((each for each in (_AXIS, _MEASUREMENT) if each.fullmatch(first)), None)
    if pattern is None:
        return None
    rows: dict[int, re.Match[str]] = {}
    for number, line in source.numbered():
        if row := pattern.fullmatch(" ".join(line.split())):
            rows[number] = row
        elif line.strip() and not line.lstrip().startswith("Note: "):
            return None
    return _axes(source, rows, claimed) if pattern is _AXIS else _measurements(source, rows, claimed)


def _axes(source: Source, rows: dict[int, re.Match[str]], claimed: Convention | None) -> RotationList | None:
    if claimed is not None and claimed.name != "cosines":
        return None
    named: list[tuple[int | None, own_axes.Row]] = []
    for number, row in rows.items():
        words = row[0].removesuffix(" nan nan").split()
        columns = ["order", *own_axes.LINE_COLUMNS, "rmsd", *(["length"] if len(words) == 9 else ["twist", "rise"])]
        named.append((number, dict(zip(columns, words))))
    return own_axes.motions_of(source, named).described_as(InputKind.PROGRAM, own_axes.TITLE)


def _measurements(source: Source, rows: dict[int, re.Match[str]], claimed: Convention | None) -> RotationList | None:
    if claimed is None:
        raise names.NoConvention(
            f"{source.name}: plain numbers do not say their convention, and none is guessed: "
            "name the one that measure printed, as in --from ccp4"
        )
    if any(len(row["values"].split()) != len(claimed.parameters) for row in rows.values()):
        return None
    values, shifts, rmsds = (
        np.array([row[name].split() for row in rows.values()], float) for name in ("values", "shift", "rmsd")
    )
    note(f"{source.name} is laid out as measure's plain output, so the three numbers after the values are a shift in Å")
    found = RotationList(claimed, values, shifts=shifts, scores={"rmsd": rmsds[:, 0]}, line_of=list(rows).__getitem__)
    return found.described_as(InputKind.TABLE, "table")
