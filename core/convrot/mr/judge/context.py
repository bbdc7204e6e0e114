"""What the steps of a judgement share: the data, the fixed part, and the geometry of the crystal in each setting."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from convrot.mr.models.search_models import Copy
from convrot.mr.symmetry.equivalence import Equivalence, rms_apart
from convrot.mr.symmetry.packing import Packing
from convrot.mr.symmetry.settings import Setting
from convrot.mr.targets.protocol import FixedPart, Target, shifted

_PARTNER_WITHIN = 4.0  # Å r.m.s.
_REMEMBERED = 24  # choices of copies held fixed; each takes a few arrays of the size of the data


class _Held:
    """Some copies held fixed in a setting, as a key: two are equal if they hold the very same copies."""

    def __init__(self, copies: Sequence[Copy], setting: Setting) -> None:
        self.copies, self.setting = copies, setting
        self._key = frozenset(map(id, copies)), setting.spacegroup, setting.is_other_hand

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Held) and self._key == other._key


class JudgingContext:
    """The data and the user's fixed part, with the questions of geometry that depend on them."""

    def __init__(self, target: Target, fixed: Sequence[Copy] = ()) -> None:
        self.target, self.fixed = target, list(fixed)
        self._cached_fixed_part = lru_cache(_REMEMBERED)(self._make_fixed_part)

    def fixed_part(self, setting: Setting, others: Iterable[Copy] = ()) -> FixedPart:
        """Return what weighs further copies, while the user's fixed part and these other copies are held still."""
        return self._cached_fixed_part(_Held(list(others), setting))

    def all_fixed_but(self, copies: Mapping[int, Copy], number: int, copy: Copy, setting: Setting) -> FixedPart:
        """Hold all copies fixed but one and its partners under translational NCS, which add nothing to each other."""
        partners = [shifted([copy], vector)[0] for vector in self.target.ncs_translations]
        others = [
            other
            for n, other in copies.items()
            if n != number and not any(self._is_partner(other, partner, setting) for partner in partners)
        ]
        return self.fixed_part(setting, others)

    def packing(self, setting: Setting) -> Packing:
        return Packing(None if self.target.is_box else self.target.cell, setting.spacegroup)

    def overlap(self, copy: Copy, others: Iterable[Copy], setting: Setting) -> float:
        """Return the share of a copy's trace that clashes with its own mates, the fixed part or these others."""
        return self.packing(setting).overlap(copy.trace, [each.trace for each in (*self.fixed, *others)])

    def equivalence(self, setting: Setting, has_neighbours: bool = False) -> Equivalence:
        """Return which placements count as one. A map, a fixed part or fixed neighbours leave no choice of origin."""
        is_free = not (self.target.is_map or self.fixed or has_neighbours)
        return Equivalence(self.target.cell, setting.spacegroup, free_origin=is_free)

    def distance(self, copy: Copy, other: Copy, setting: Setting, has_neighbours: bool) -> float:
        """Return the r.m.s. distance in Å between two placements of one model, with symmetry taken out."""
        if self.target.is_box:
            return rms_apart(copy.model, copy.motion, other.motion)
        return self.equivalence(setting, has_neighbours).relation(copy, other.motion).distance

    def laid_on(self, copies: Mapping[int, Copy], goals: Mapping[int, Copy], setting: Setting) -> dict[int, Copy]:
        """Return the same structure, with each copy as near to the goal of its number as symmetry allows."""
        if self.target.is_box or not copies:
            return dict(copies)
        laid = self.equivalence(setting).laid_on(list(copies.values()), [goals[n].motion for n in copies])
        return dict(zip(copies, laid))

    def matched_copies(
        self, copies: Sequence[Copy], others: Sequence[Copy], setting: Setting, within: float
    ) -> set[int]:
        """Return the numbers of the copies that another structure has too, within so many Å r.m.s."""
        same, free, goals = self.equivalence(setting), list(others), {}
        for number, copy in enumerate(copies):
            like = [each for each in free if each.model is copy.model]
            like = [each for each in like if same.turn_squares(copy, each.motion.rotation).min() < within**2]
            if like:
                goals[number] = min(like, key=lambda each: self.distance(copy, each, setting, has_neighbours=False))
                free = [each for each in free if each is not goals[number]]
        laid = self.laid_on({number: copies[number] for number in goals}, goals, setting)
        return {n for n, (model, motion) in laid.items() if rms_apart(model, motion, goals[n].motion) < within}

    def is_same_structure(
        self, copies: Sequence[Copy], others: Sequence[Copy], setting: Setting, within: float
    ) -> bool:
        return len(copies) == len(others) == len(self.matched_copies(copies, others, setting, within))

    def _is_partner(self, copy: Copy, partner: Copy, setting: Setting) -> bool:
        """Return whether a copy lies where a parallel partner would. It may be another model of the same shape."""
        same = self.equivalence(setting, has_neighbours=True)
        mate = same.nearest_mate(copy, partner.centre[None])
        if np.linalg.norm(mate.centre - partner.centre) > _PARTNER_WITHIN:
            return False
        nearest = np.linalg.norm(mate.trace[:: 1 + len(mate.trace) // 50, None] - partner.trace, axis=2).min(axis=1)
        return bool(np.median(nearest) < _PARTNER_WITHIN / 2)

    def _make_fixed_part(self, held: _Held) -> FixedPart:
        return self.target.fixed_part([*self.fixed, *held.copies], held.setting)
