"""The rotations that a crystal's symmetry relates to a given one, in the same Cartesian frame or another."""

from __future__ import annotations

from typing import NamedTuple, Union

import numpy as np

from convrot.arrays import Array, IntArray, shortened
from convrot.crystal.cell import Crystal, frame_code, frame_matrix, metric, real_cell
from convrot.crystal.groups import proper_rotations, space_group
from convrot.errors import ConvrotError

FrameCode = Union[int, str, None]  # an orthogonalization code from 1 to 7, as a number or as typed

MODES = {
    "crystal": "the model lies in the crystal's frame before and after",
    "cross": "a cross-rotation peak, whose search model's file stays as it is",
    "self": "a self-rotation peak",
}
# Two rotations are one when the trace of AᵀB is this close to 3: within 0.0001°.
_SAME_TRACE = 3e-12
_PAIRS_AT_ONCE = 2_000_000


class Mates(NamedTuple):
    """The rotations that symmetry relates to those of a list. Each rotation of the list comes before its mates."""

    matrices: Array  # (n, 3, 3)
    sources: IntArray  # (n,) which rotation each came from
    operators: IntArray  # (n,) index into Symmetry.operator_names


class Symmetry:
    """A cell, a space group, the frames of input and output, and what the rotations are rotations of.

    With B a frame's orthogonalization matrix, A its inverse and S a proper rotation of the group, the mates of R are

        crystal   B_out S A_in R B_in A_out
        cross     B_out S A_in R
        self      B_out S1 A_in R^±1 B_in S2 A_out
    """

    def __init__(
        self, crystal: Crystal, orth_in: FrameCode = None, orth_out: FrameCode = None, mode: str = "crystal"
    ) -> None:
        """Take the crystal's own frame for one that is not named. That is code 1, unless SCALE says otherwise."""
        self.mode = str(mode).strip().lower()
        if self.mode not in MODES:
            raise ConvrotError(f"unknown mode '{shortened(str(mode))}': choose crystal, cross or self")
        checked, spacegroup = real_cell(crystal.cell), crystal.spacegroup
        if checked is None:
            raise ConvrotError("symmetry and orthogonalization need a real cell: a b c α β γ")
        self.spacegroup, rotations, names = "P 1", np.eye(3)[None], ["x,y,z"]
        if spacegroup is not None:
            group = space_group(spacegroup, checked)
            self.spacegroup, (rotations, names) = group.xhm(), proper_rotations(group)

        # Averaging the metric over the group takes the rounding out of a printed cell, so that mates are exact.
        g = (rotations.transpose(0, 2, 1) @ metric(checked) @ rotations).mean(axis=0)
        (b_in, name_in), (b_out, name_out) = (_frame_and_name(g, code, crystal) for code in (orth_in, orth_out))
        self._frames = name_in if name_in == name_out else f"{name_in} to {name_out}"
        self._left = b_out @ rotations @ np.linalg.inv(b_in)
        self._right = b_in @ rotations @ np.linalg.inv(b_out)
        self.operator_names = [f"({name})" for name in names]
        if self.mode == "self":
            self.operator_names = [f"({a}) {r} ({b})" for r in ("R", "R^-1") for a in names for b in names]

    def related(self, matrices: Array) -> Array:
        """Return every mate of each matrix: (..., 3, 3) -> (..., operators, 3, 3). In `self` mode some may be equal."""
        if self.mode != "self":
            turned = self._left @ matrices[..., None, :, :]
            return turned if self.mode == "cross" else turned @ self._right[0]
        both = np.stack([matrices, matrices.swapaxes(-1, -2)], axis=-3)
        products = self._left[:, None] @ both[..., None, None, :, :] @ self._right
        return products.reshape(*matrices.shape[:-2], len(self.operator_names), 3, 3)

    def mates(self, matrices: Array) -> Mates:
        """Return the distinct mates of each of the matrices, (n, 3, 3)."""
        related = self.related(matrices)
        distinct = np.ones(related.shape[:2], bool)
        if self.mode == "self":
            step = max(1, _PAIRS_AT_ONCE // related.shape[1] ** 2)
            for start in range(0, len(related), step):
                flat = related[start : start + step].reshape(-1, related.shape[1], 9)
                same = flat @ flat.transpose(0, 2, 1) > 3 - _SAME_TRACE
                distinct[start : start + step] = ~np.tril(same, -1).any(axis=2)
        return Mates(related[distinct], *np.nonzero(distinct))

    def __str__(self) -> str:
        return f"{self.spacegroup}, orthogonalization {self._frames}, mode {self.mode}"


def _frame_and_name(g: Array, code: FrameCode, crystal: Crystal) -> tuple[Array, str]:
    """Return the orthogonalization matrix B for the metric tensor `g`, and what that frame is called in a title."""
    if code is not None or crystal.own_frame is None:
        number = frame_code(1 if code is None else code)
        return frame_matrix(g, number), str(number)
    standard = frame_matrix(g, 1)
    u, _, vt = np.linalg.svd(crystal.own_frame @ np.linalg.inv(standard))  # SCALE is printed to few digits
    return u @ vt @ standard, "of SCALE"
