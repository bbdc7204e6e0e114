"""The name of a point group, such as C4, which stands for the list of its rotations."""

from __future__ import annotations

import numpy as np

from convrot.conventions import from_matrix, names
from convrot.crystal.particles import ParticleSymmetry, is_point_group
from convrot.files.source import Source
from convrot.rotation_list import InputKind, RotationList

TITLE = "point group"


def recognises(source: Source) -> bool:
    return len(source.text) < 20 and is_point_group(source.text)


def read(source: Source) -> RotationList:
    """List the group's rotations. Each has a shift of zero, so that a viewer turns about 0 0 0, not the model."""
    group = ParticleSymmetry(source.text)
    values = from_matrix(group.operators, "cosines")
    found = RotationList(names.convention("cosines"), values, shifts=np.zeros((len(values), 3)))
    found.meaning = f"{group}: each row is one of its rotations, about 0 0 0 or the origin that you give"
    return found.described_as(InputKind.OPERATORS, TITLE)
