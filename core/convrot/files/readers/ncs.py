"""A model's NCS operators: MTRIX in a PDB file, _struct_ncs_oper in mmCIF. Without any, those of its assembly."""

from __future__ import annotations

import re

import numpy as np

from convrot.errors import note
from convrot.files.models.reading import Model
from convrot.files.readers import assembly
from convrot.files.readers.fields import Rows
from convrot.files.readers.layouts import MTRIX
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "model's list of NCS operators"


def recognises(source: Source) -> bool:
    """Return whether this is a model. MTRIX lines with no atoms and no cell are read as a printed motion instead."""
    marks = ["ATOM  ", "HETATM", "_atom_site.", "_struct_ncs_oper."]
    if "MTRIX1" in source.text:
        marks.append("CRYST1")
    return any(mark in source.text and re.search("^" + re.escape(mark), source.text, re.M) for mark in marks)


def read(source: Source) -> RotationList:
    model, rows = Model(source), Rows()
    for line, name, operator in model.ncs_operators():
        rows.add(line, name, operator.rotation.ravel(), operator.shift)
    if not rows.lines:
        if assembly.recognises(source) and _moves_anything(found := assembly.read(source)):
            return found
        raise source.refusal(
            "this is a model, with no motion in it: no NCS operators, no assembly of copies, no solution from Phaser"
        )
    if assembly.recognises(source):
        note(f"{source.name}: these are its NCS operators; for those of its assembly, end its name with :assembly")
    found = rows.finished(
        "matrix", cell=model.cell, own_frame=model.crystal().own_frame, spacegroups=[model.spacegroup] * len(rows.lines)
    )
    found.meaning = f"NCS: each operator {MTRIX.meaning}"
    return found


def _moves_anything(found: RotationList) -> bool:
    """Return whether this is more than the identity, which most entries have for their assembly.

    A model that was given by mistake must be refused, and not read as no motion.
    """
    return len(found) > 1 or not np.allclose(found.values, np.eye(3).ravel()) or bool(np.any(found.shifts))
