"""The kinds of argument that users give, in the shell, in Python and in the viewers.

A console gives everything as text, and Python may give numbers, so most kinds allow both.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Union

from convrot.arrays import Array, ArrayLike

if TYPE_CHECKING:
    from convrot.conventions import Convention
    from convrot.rotation_list import RotationList

PathName = Union[str, "os.PathLike[str]"]
Name = PathName  # of a file, or in a viewer also of a selection or something loaded
Names = Union[Name, Sequence[Name]]

Switch = Union[bool, int, str]  # on or off: True, 1, "on", "yes" and their opposites
Number = Union[float, str]
Numbers = Union[str, Sequence[float], Array]  # as text, such as "1 2 3", or as they come from Python

# Rotations or motions: numbers, pasted text, an operator, a point group, a file, or a list that has been read.
Values = Union[ArrayLike, PathName, "RotationList"]
ConventionChoice = Union[str, "Convention"]  # a convention, or its name
Steps = Union[Values, Sequence[Values]]  # the motions that follow the first, each as "[inverse] [row N] VALUES"
AxisChoice = Union[Numbers, Sequence[Numbers]]  # x, y or z, a direction, or two points, atoms or selections
CellChoice = Union[Numbers, Name]  # a b c alpha beta gamma, or something that has a unit cell

RowChoice = Union[int, str]  # a number counted from 1, a label, or "all"
ColumnChoice = Union[str, int, Sequence[Union[str, int]]]  # "2-4", "a,b,c", or a list of numbers from 1 or of names
Labels = Union[str, Sequence[str]]  # the names of columns in a file of reflections
