"""Coot's one table of user-defined colours, which convrot borrows while a solution is on show.

Coot 1.1.15 takes the colours of every molecule from this table as soon as it has entries, each time that it rebuilds
the molecule's bonds. So the table also gets the usual colours of the elements, and is emptied again afterwards.
"""

from __future__ import annotations

from collections.abc import Sequence

import coot

from convrot.scene.shapes import Colour
from convrot_plugin.coot import internals
from convrot_plugin.coot.selections import numbers_of

_FIRST_FREE = 61  # lower numbers stand for elements and chains
_CARBON = [0.7, 0.7, 0.15]
_ELEMENTS = [  # in the order of Coot's bond_colours
    _CARBON,
    [0.6, 0.9, 0.3],  # S
    [0.9, 0.25, 0.3],  # O
    [0.3, 0.45, 0.95],  # N
    [0.2, 0.9, 0.2],  # Cl, F
    [0.9, 0.2, 0.9],
    [0.6, 0.6, 0.6],  # other elements
    [0.9, 0.55, 0.15],  # P
    [0.2, 0.8, 0.8],
    [0.7, 0.7, 0.7],  # H
]


class ColourTable:
    def __init__(self, colours: Sequence[Colour]) -> None:
        self._colours = list(colours)
        self._users: list[list[float]] | None = None  # the table as it was, while it is borrowed
        self._first = _FIRST_FREE
        self._molecules_before = 0

    def number_of(self, colour: Colour) -> int:
        """Return the number that Coot knows one of our colours by."""
        if self._users is None:
            self._borrow()
        return self._first + self._colours.index(colour)

    def _borrow(self) -> None:
        self._users, self._molecules_before = internals.user_defined_colours(), coot.graphics_n_molecules()
        table = self._users or _ELEMENTS
        table = table + [_CARBON] * (_FIRST_FREE - len(table))
        self._first = len(table)
        coot.set_user_defined_colours_py(list(enumerate([*table, *(list(each.rgb) for each in self._colours)])))

    def put_back(self) -> None:
        """Restore the table, and give models that were loaded meanwhile their own colours."""
        if self._users is None:
            return
        entries: list[object] = list(enumerate(self._users))
        coot.set_user_defined_colours_py(entries or [None])  # Coot ignores an empty list, and skips what is no entry
        self._users = None
        for imol in numbers_of(coot.is_valid_model_molecule):
            if imol >= self._molecules_before:
                coot.set_atom_radius_scale_factor(imol, 1.0)  # the usual value; setting it rebuilds the bonds
