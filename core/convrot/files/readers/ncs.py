"""A model's NCS operators: MTRIX in a PDB file, _struct_ncs_oper in mmCIF."""

from __future__ import annotations

import re

from convrot.files.readers.fields import Rows
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "model's list of NCS operators"


def recognises(source: Source) -> bool:
    marks = ("MTRIX1", "ATOM  ", "HETATM", "_atom_site.", "_struct_ncs_oper.")
    return any(mark in source.text and re.search("^" + re.escape(mark), source.text, re.M) for mark in marks)


def read(source: Source) -> RotationList:
    from convrot.files.models.reading import Model

    model, rows = Model(source), Rows()
    for line, name, operator in model.ncs_operators():
        rows.add(line, name, operator.rotation.ravel().tolist(), operator.shift.tolist())
    if not rows.lines:
        raise source.refusal("this model has no NCS operators, and no REMARK lines from Phaser")
    return rows.finished(
        "matrix", cell=model.cell, own_frame=model.crystal().own_frame, spacegroups=[model.spacegroup] * len(rows.lines)
    )
