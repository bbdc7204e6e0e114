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


def _listed(values: Array, separator: str = ", ") -> str:
    return numbers(values, 7).replace(" ", separator)


def _euler(motion: Motion, name: str) -> str:
    return " ".join(value_words(from_matrix(motion.rotation, name), convention(name), 4))


def _phaser(motion: Motion, frame: Array | None = None, ensemble: str = "NAME") -> str:
    """Write a line for Phaser. `frame` is the cell's matrix B, which turns the shift into fractions."""
    if motion.is_rotation_only:
        return f"SOLU TRIAL ENSEMBLE {ensemble} EULER {_euler(motion, 'phaser')}"
    if frame is None and motion.shift.any():
        raise ConvrotError("this line needs the cell, to turn the shift from Å into fractions: give one")
    fractions = motion.shift if frame is None else np.linalg.solve(frame, motion.shift)
    return f"SOLU 6DIM ENSE {ensemble} EULER {_euler(motion, 'phaser')} FRAC {numbers(fractions, 5)}"


class Snippet(NamedTuple):
    """How to write a motion for one program, and what the user must change in that line."""

    line: Callable[..., str]  # of a Motion; Phaser's also uses the cell's B and the ensemble's name, if they follow
    advice: str


SNIPPETS = {
    "coot": Snippet(
        lambda motion, *_: f"transform_molecule_by(imol, {_listed(motion.rotation)}, {_listed(motion.shift)})",
        "put the molecule's number for imol; in Coot 1 write coot. in front. Coot leaves ANISOU unrotated",
    ),
    "pymol": Snippet(
        lambda motion, *_: f'cmd.transform_selection("NAME", [{_listed(motion.homogeneous)}], state=0, homogenous=1)',
        "put the object or selection for NAME. This call leaves ANISOU unrotated",
    ),
    "chimerax": Snippet(
        lambda motion, *_: f"view matrix models #1,{_listed(motion.homogeneous[:3], ',')}",
        "put the model's number for #1. This sets its position, counted from the file's coordinates",
    ),
    "pdbset": Snippet(
        lambda motion, *_: f"ROTATE EULER {_euler(motion, 'ccp4')}\nSHIFT {numbers(motion.shift, 4)}",
        "give these two keywords to pdbset",
    ),
    "phaser": Snippet(_phaser, "the name after ENSE must be the search model's ensemble"),
}


def snippet(program: str) -> Snippet:
    """Return the way to write a motion for this program, or refuse an unknown one."""
    if program.lower() not in SNIPPETS:
        raise ConvrotError(f"no line to paste for '{shortened(program)}': choose one of {', '.join(SNIPPETS)}")
    return SNIPPETS[program.lower()]
