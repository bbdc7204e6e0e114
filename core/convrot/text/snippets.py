"""A motion as a line to paste into another program. Each turns about 0 0 0: x' = R x + t."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import from_matrix
from convrot.conventions.names import convention
from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.text.lines import numbers, value_words


class Move(NamedTuple):
    rotation: Array
    shift: Array | None = None
    fractional: bool = False
    frame: Array | None = None  # the cell's B, to go between Å and fractions
    ensemble: str = "NAME"

    def shift_as(self, fractional: bool) -> Array:
        if self.shift is None or not self.shift.any():
            return np.zeros(3)
        if fractional == self.fractional:
            return self.shift
        if self.frame is None:
            raise ConvrotError("this line needs the cell, to turn the shift between fractions and Å: give one")
        return (np.linalg.inv(self.frame) if fractional else self.frame) @ self.shift

    @property
    def motion(self) -> Motion:
        return Motion(self.rotation, self.shift_as(fractional=False))

    def euler(self, name: str) -> str:
        return " ".join(value_words(from_matrix(self.rotation, name), convention(name), 4))


def _listed(values: object, separator: str = ", ") -> str:
    return numbers(values, 7).replace(" ", separator)


def _phaser(move: Move) -> str:
    if move.shift is None:
        return f"SOLU TRIAL ENSEMBLE {move.ensemble} EULER {move.euler('phaser')}"
    return f"SOLU 6DIM ENSE {move.ensemble} EULER {move.euler('phaser')} FRAC {numbers(move.shift_as(True), 5)}"


class Snippet(NamedTuple):
    line: Callable[[Move], str]
    advice: str


SNIPPETS = {
    "coot": Snippet(
        lambda move: f"transform_molecule_by(imol, {_listed(move.rotation)}, {_listed(move.motion.shift)})",
        "put the molecule's number for imol; in Coot 1 write coot. in front. Coot leaves ANISOU unrotated",
    ),
    "pymol": Snippet(
        lambda move: f'cmd.transform_selection("NAME", [{_listed(move.motion.homogeneous)}], state=0, homogenous=1)',
        "put the object or selection for NAME. This call leaves ANISOU unrotated",
    ),
    "chimerax": Snippet(
        lambda move: f"view matrix models #1,{_listed(move.motion.homogeneous[:3], ',')}",
        "put the model's number for #1. This sets its position, counted from the file's coordinates",
    ),
    "pdbset": Snippet(
        lambda move: f"ROTATE EULER {move.euler('ccp4')}\nSHIFT {numbers(move.motion.shift, 4)}",
        "give these two keywords to pdbset",
    ),
    "phaser": Snippet(_phaser, "the name after ENSE must be the search model's ensemble"),
}


def snippet(program: str) -> Snippet:
    if program.lower() not in SNIPPETS:
        raise ConvrotError(f"no line to paste for '{shortened(program)}': choose one of {', '.join(SNIPPETS)}")
    return SNIPPETS[program.lower()]
