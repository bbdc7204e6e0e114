"""The user's maps, out of PyMOL with their space group."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from pymol import exporting

from convrot.errors import note
from convrot.needs_gemmi import gemmi
from convrot_plugin.pymol.cmd_type import Cmd

_LAST_STANDARD = 230  # PyMOL forgets the group of a CCP4 file with a higher number, such as I 2's 4005
_SAMPLES, _ENOUGH = 20_000, 5


def exported_map(cmd: Cmd, name: str) -> bytes:
    """Return the map as a CCP4 file, with the space group's number, which PyMOL writes only for its own spellings."""
    data = bytearray(exporting.get_ccp4str(name, 1, format="map", _self=cmd))
    symmetry = cmd.get_symmetry(name)
    if symmetry and (group := _group(symmetry) or _forgotten_group(cmd, name, symmetry[:6], data)):
        data[88:92] = group.ccp4.to_bytes(4, sys.byteorder)
    return bytes(data)


def _group(symmetry: list[Any]) -> gemmi.SpaceGroup | None:
    """Return gemmi's space group for what `get_symmetry` gave, or None."""
    return gemmi.find_spacegroup_by_name(symmetry[6], symmetry[3], symmetry[5]) if symmetry[6].strip() else None


def _forgotten_group(cmd: Cmd, name: str, cell: list[float], data: bytearray) -> gemmi.SpaceGroup | None:
    """Return the space group of a map that PyMOL holds without one, or None if it cannot be told.

    That is the largest group that the values bear out, or else that of a model in the same cell, if the values allow
    it.
    """
    box, is_upright = _Box(data), np.allclose(cell[3:], 90)
    borne_out = [
        group
        for group in gemmi.spacegroup_table()
        if group.ccp4 > _LAST_STANDARD and gemmi.UnitCell(*cell).is_compatible_with_spacegroup(group)
        # A particle in the middle of its box may have a two-fold too, but no screw and no centring.
        if (not is_upright or any(any(op.tran) for op in group.operations())) and box.agreements(group) >= _ENOUGH
    ]
    if borne_out:
        return max(borne_out, key=lambda group: len(group.operations()))
    for model in cmd.get_names_of_type("object:molecule"):
        own = cmd.get_symmetry(model)
        group = _group(own) if own and np.allclose(own[:6], cell, atol=0.05) else None
        if group and group.ccp4 > _LAST_STANDARD and box.agreements(group) >= 0:
            note(f"PyMOL has not kept the space group of {name}, so that of {model} is used: {group.xhm()}")
            return group
    if (np.array(box.values.shape) < box.sampling).any():
        note(f"PyMOL knows no space group for {name}, so it counts as P 1: if it is a crystal's, give its file instead")
    return None


class _Box:
    """The grid points of a map as PyMOL exports it, with z running fastest."""

    def __init__(self, data: bytearray) -> None:
        words = np.frombuffer(data, np.int32, 10)
        self.values = np.frombuffer(data, np.float32, offset=1024).reshape(words[2::-1])
        self._start, self.sampling = words[6:3:-1], words[7:10]
        self._points = np.random.default_rng(0).integers(0, self.values.shape, (_SAMPLES, 3))

    def agreements(self, group: gemmi.SpaceGroup) -> int:
        """Return how many points have a mate in the box under the operator with fewest, or -1 if any mate differs."""
        counts, own = [], self.values[tuple(self._points.T)]
        for op in list(group.operations())[1:]:
            fractions = ((self._points + self._start) / self.sampling @ np.transpose(op.rot) + op.tran) / op.DEN
            mates = fractions * self.sampling - self._start
            if np.abs(mates - mates.round()).max() > 1e-6:
                return -1
            mates = mates.round().astype(int) % self.sampling
            pairs = (mates < self.values.shape).all(axis=1) & (mates != self._points % self.sampling).any(axis=1)
            if (np.abs(self.values[tuple(mates[pairs].T)] - own[pairs]) > 0.01 * own.std()).any():
                return -1
            counts.append(int(pairs.sum()))
        return min(counts, default=0)
