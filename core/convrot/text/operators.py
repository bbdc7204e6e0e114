"""Symmetry operators as people write them: -y,x-y,z+1/3, '1/2+X, 1/2-Y, -Z', or several of them."""

from __future__ import annotations

import re

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import names
from convrot.conventions.matrix import REFUSED_ABOVE, deviation_of
from convrot.crystal.cell import cell_text
from convrot.crystal.fractional import CrystalIfNeeded, crystal_now, operator_text, orthogonalized
from convrot.errors import ConvrotError
from convrot.rotation_list import InputKind, RotationList
from convrot.text.cleaning import MINUS_SIGNS

_PLAIN = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys("\"'`‘’“”()[]{}", " ")
    | {"½": "1/2", "⅓": "1/3", "⅔": "2/3", "¼": "1/4", "¾": "3/4", "⅙": "1/6", "⅚": "5/6", "⁄": "/"}
)
# What files put before an operator: a keyword, or its number.
_OPENING = re.compile(
    r"(?:^|\b(?=[rs]))\s*(?:remark 290\s+[0-9]+|symm\w*|symop|[0-9]+[.:]?(?=\s+[-+]?(?:[xyz]|[0-9]/)))[\s:=]+"
)
_TERM = re.compile(r"([-+]|^)(?:([0-9]{1,9}\.?[0-9]*|\.[0-9]+)(?:/([1-9][0-9]{0,8}))?\*?)?([xyz]?)")
_LOOKS_LIKE = re.compile(r"(?=[^x]*x)(?=[^y]*y)[-+*/.,;:\s0-9xyz]+")


def _operator_lines(text: str) -> list[str]:
    """Return the lines that hold operators, in lower case and without keywords, numbering and brackets."""
    text = text if "," in text or text.count(";") != 2 else text.replace(";", ",")
    lines = re.split(r"[\n;]|\s\*\s", text.lower().translate(_PLAIN))
    return [line for line in (_OPENING.sub(" ", line).strip(" \t,") for line in lines) if line]


def looks_like_operators(text: str) -> bool:
    """Return whether the text is symmetry operators. A table whose header is x y z is not."""
    lines = _operator_lines(text)
    if any(re.fullmatch(r"[xyz](\s+[-+.0-9]+){3,}", line) for line in lines):  # a matrix whose rows have names
        return False
    return bool(_LOOKS_LIKE.fullmatch("\n".join(lines))) and all(re.search("[xyz]", line) for line in lines)


def operator_list(text: str, crystal: CrystalIfNeeded) -> RotationList:
    """Read symmetry operators as Cartesian motions in the crystal's frame."""
    wide = np.array([row for line in _operator_lines(text) for row in _coefficient_rows(line)]).reshape(-1, 3, 4)
    labels = [operator_text(each[:, :3], each[:, 3]) for each in wide]
    known = crystal_now(crystal)
    frame = known.orthogonalization
    if known.cell is None or frame is None:
        raise ConvrotError(f"the operator {labels[0]} is in fractional coordinates, and needs a cell: give a b c α β γ")
    rotations = orthogonalized(wide[:, :, :3], frame)
    for label, rotation in zip(labels, rotations):
        if deviation_of(rotation) > REFUSED_ABOVE:
            raise ConvrotError(f"the operator {label} gives no rigid motion in the cell {cell_text(known.cell)}")
        if np.linalg.det(rotation) < 0:
            raise ConvrotError(f"the operator {label} is a mirror or an inversion, not a rotation")
    found = RotationList(
        names.convention("matrix"),
        rotations,
        labels=labels,
        shifts=wide[:, :, 3] @ frame.T,
        cell=known.cell,
        own_frame=known.own_frame,
    )
    found.described_as(InputKind.OPERATORS, "symmetry operator")
    found.uses_cell = True
    which = labels[0] if len(labels) == 1 else "each operator"
    found.meaning = f"symmetry: {which} moves a model onto its mate in the cell {cell_text(known.cell)}"
    return found


def _coefficient_rows(line: str) -> list[Array]:
    """Return a row, (4,), for each expression. Spaces part them where commas do not, as in a shell's words."""
    at_commas, at_spaces = line.split(","), re.split(r"[\s,]+", line)
    for parts in (at_commas, at_spaces) if line.count(",") == 2 else (at_spaces, at_commas):
        rows = [row for row in map(_coefficients, parts) if row is not None]
        if len(rows) == len(parts) and len(rows) % 3 == 0:
            return rows
    raise ConvrotError(f"an operator is three expressions in x, y and z, as in -y,x-y,z+1/3; found '{shortened(line)}'")


def _coefficients(expression: str) -> Array | None:
    """Return the factors of x, y and z and the constant, (4,), or None if this is no such expression."""
    if re.search(r"[0-9.xyz]\s+[0-9.]", expression):
        return None
    text, row, at = "".join(expression.split()), np.zeros(4), 0
    while at < len(text):
        term = _TERM.match(text, at)
        if not term or not (term[2] or term[4]):
            return None
        size = float(term[2] or 1) / int(term[3] or 1)
        if re.search(r"\.[0-9]{3}", term[2] or "") and not term[4] and abs(size * 12 - round(size * 12)) < 0.009:
            size = round(size * 12) / 12  # 0.333 is a third
        row["xyz".index(term[4]) if term[4] else 3] += -size if term[1] == "-" else size
        at = term.end()
    return row if row[:3].any() else None
