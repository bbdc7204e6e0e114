"""`convrot.apply`: turn a model file."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.conventions import Convention, names
from convrot.errors import note
from convrot.files.crystals import crystal_given
from convrot.files.safe_writing import write_whole
from convrot.files.source import path_of
from convrot.motion import Applied, Motion
from convrot.text.lines import exact, numbers
from convrot.text.shifts import requested_shift
from convrot.text.spelling import spelt_out
from convrot.text.typed import parse_exactly, parse_rotation


def apply(
    model: Any,
    values: Any,
    convention: str | Convention,
    output: Any,
    *,
    shift: Any = None,
    frac: Any = None,
    origin: Any = None,
    cell: Any = None,
) -> Applied:
    """Write the PDB or mmCIF file `model`, turned, to `output`: x' = R (x - origin) + origin + shift.

    `origin` is three numbers or "centre"; without it the model turns about 0 0 0, as programs do. The shift is
    `shift` in Å, or `frac` in fractions of `cell`: six numbers or a file (by default the model's own, in the frame
    of its SCALE).
    ANISOU, TLS, and NCS and assembly operators turn with the atoms. Returns rotation, shift and origin, where
    x' = rotation x + shift.
    """
    from convrot.files.models.reading import positions, read_model
    from convrot.files.models.writing import moved_text, wants_mmcif

    given = parse_rotation(values, names.convention(convention))
    as_mmcif = wants_mmcif(path_of(output))
    read = read_model(model)
    crystal = None if frac is None else read.crystal() if cell is None else crystal_given(cell)
    total_shift = requested_shift(given, shift, frac, crystal, is_models_own=cell is None)
    if crystal and crystal.cell is not None and (read.cell is None or not np.allclose(crystal.cell, read.cell, 0.002)):
        note("the file keeps its own cell and space group, or none; 'convrot place -o' writes those of the solution")
    if isinstance(origin, str) and origin.strip().lower() in ("centre", "center"):
        point = np.vstack([positions(each) for each in read.structure]).mean(axis=0)
    else:
        point = np.zeros(3) if origin is None else parse_exactly(origin, "origin, if it is not 'centre',")
    motion = Motion.about(given.rotation, point, 0.0 if total_shift is None else total_shift)
    write_whole(output, [moved_text(read, motion, motion_remark(given, motion), as_mmcif).encode()])
    return Applied(motion.rotation, motion.shift, point)


def motion_remark(given: Motion, motion: Motion) -> list[str]:
    as_given = f" {exact(given.values.round(4))}" if len(given.values) < 9 else ""
    rows = [f"R {numbers(row, 8, 12)}   t {numbers(shift, 5, 12)}" for row, shift in zip(motion.rotation, motion.shift)]
    return [spelt_out(f"Moved by convrot: {given.convention.name}{as_given}"), "x' = R x + t, with", *rows]
