"""The point group of a cryo-EM particle, with its axes where RELION puts them, and the orientations that it relates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from convrot.arrays import Array, ArrayLike, shortened, unit
from convrot.conventions import Convention, from_matrix
from convrot.conventions.matrix import turn
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError, note

_NAME = re.compile(r"([CD])([0-9]{1,9})|[TO]|I[1-4]?", re.IGNORECASE)
_WITH_MIRRORS = re.compile(r"C[SI]|S[0-9]+|[CD][0-9]+[VHD]|T[DH]|OH|I[1-5]?H", re.IGNORECASE)
_HIGHEST_ORDER = 360
_GOLDEN = (1 + 5**0.5) / 2
_X, _Z = (1, 0, 0), (0, 0, 1)
# The order and the direction of the axes that generate each group, from RELION's symmetries.cpp.
_GENERATORS: dict[str, list[tuple[int, tuple[float, float, float]]]] = {
    "T": [(3, _Z), (2, (0, 2**0.5, 1))],
    "O": [(4, _Z), (3, (1, 1, 1))],
    "I": [(2, _Z), (5, (1, 0, _GOLDEN))],
    "I1": [(2, _X), (5, (_GOLDEN, 0, -1))],
    "I2": [(2, _Z), (5, (1, 0, _GOLDEN))],
    "I3": [(5, _Z), (2, (-1, 0, _GOLDEN))],
    "I4": [(5, _Z), (2, (1, 0, _GOLDEN))],
}


def is_point_group(text: object) -> bool:
    """Return whether this is the name of a point group, such as C4, D7, T, O or I."""
    return isinstance(text, str) and bool(_NAME.fullmatch(text.strip()))


class ParticleSymmetry(Symmetry):
    """A point group. The mates of an orientation R are R S, for each rotation S of the group.

    S acts first because it leaves the reference as it is. So Cn steps RELION's rot, where a crystal's S R steps psi.
    """

    def __init__(self, name: object) -> None:
        self.name = str(name).strip().upper()
        self.mode, self.spacegroup = "particle", "P 1"
        self.operators = point_group_rotations(self.name)
        self.operator_names = [_operator_name(cosines) for cosines in from_matrix(self.operators, "cosines")]

    def related(self, matrices: Array) -> Array:
        return matrices[..., None, :, :] @ self.operators

    def __str__(self) -> str:
        return f"point group {self.name}, with RELION's axes"


def particle_symmetry(name: object, **crystal_options: Any) -> ParticleSymmetry:
    """Return the point group of this name, unless an option that describes a crystal is given too."""
    if given := [option for option, value in crystal_options.items() if value is not None]:
        raise ConvrotError(f"symmetry is a particle's point group, and {given[0]} belongs to a crystal: give only one")
    return ParticleSymmetry(name)


def note_if_particles(symmetry: Symmetry, *conventions: Convention) -> None:
    """Warn whoever applies a space group to the angles of a cryo-EM program."""
    if symmetry.spacegroup != "P 1" and (advice := advice_for_particles(*conventions)):
        note(advice)


@cache
def point_group_rotations(name: str) -> Array:
    """Return the group's rotations (n, 3, 3): first the turns about its first axis, from 0° upwards."""
    found = _NAME.fullmatch(name)
    if not found:
        cause = "has mirrors, which no protein has" if _WITH_MIRRORS.fullmatch(name) else "is no point group"
        raise ConvrotError(f"'{shortened(name)}' {cause}: choose Cn, Dn, T, O, I, or I1 to I4, as in C4")
    if found[1] and not 1 <= int(found[2]) <= _HIGHEST_ORDER:
        raise ConvrotError(f"the order of {found[1]}n runs from 1 to {_HIGHEST_ORDER}, found {name}")
    if found[1]:
        axes = [(int(found[2]), _Z), (2, _X)] if found[1].upper() == "D" else [(int(found[2]), _Z)]
        (order, direction), *others = axes
        return _generated(order, direction, others)
    return _generated(*_GENERATORS[name.upper()][0], _GENERATORS[name.upper()][1:])


def _generated(order: int, direction: ArrayLike, others: Sequence[tuple[int, ArrayLike]]) -> Array:
    """Return the turns about the first axis, and then their cosets, until the group is closed."""
    ring = np.array([turn(np.array(direction, float), 360 * n / order) for n in range(order)])
    generators = [ring[1 % order], *(turn(unit(np.array(axis, float)), 360 / n) for n, axis in others)]
    representatives, group = [np.eye(3)], ring
    for representative in representatives:  # the list grows
        for product in (representative @ generator for generator in generators):
            if np.abs(group - product).max(axis=(1, 2)).min() > 1e-6:
                representatives.append(product)
                group = np.concatenate([group, ring @ product])
    group = np.where(np.abs(group) < 1e-12, 0.0, group)
    group.flags.writeable = False  # it is cached
    return group


def _operator_name(cosines: Array) -> str:
    """Return a name without spaces: Rz(90), or R[0.58,0.58,0.58](120) for a slanting axis."""
    direction, angle = cosines[:3].round(2) + 0.0, round(float(cosines[3]), 2)
    if np.count_nonzero(direction) == 1:
        index = int(np.abs(direction).argmax())
        return f"R{'xyz'[index]}({(angle * np.sign(direction[index])) % 360:g})"
    return f"R[{','.join(f'{each:g}' for each in direction)}]({angle:g})"


def advice_for_particles(*conventions: Convention) -> str:
    """Return what to tell someone who gives a cryo-EM program's angles a space group; for other angles, nothing."""
    if not any(each.program and each.program.is_cryo_em for each in conventions):
        return ""
    return (
        "a space group relates orientations in a crystal, and steps psi, whereas a particle's mates step rot: "
        "for those, give its point group as the option symmetry, as in C4"
    )
