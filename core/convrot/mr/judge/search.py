"""The search for the best whole structure that a solution's orientations allow.

Three kinds of trial compete by their LLG:

1. the solution itself, refined to the nearest optimum;
2. that structure, with one copy after another searched for beside the rest;
3. structures that are built from scratch in every setting, the given one included.

The third kind is what frees a dimer that is shifted as a whole: in the second, each copy is held back by its equally
wrong partner. A copy that adds nothing anywhere is left out of a structure.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from convrot.motion import Motion, angle_between
from convrot.mr.judge.context import JudgingContext
from convrot.mr.judge.near_symmetry import is_rod, register_shifts, reversals, rod_spins
from convrot.mr.judge.verdict import LIMITS, CopyMeasurements, has_evidence, is_clearly_higher
from convrot.mr.models.search_models import Copy
from convrot.mr.symmetry.settings import Setting
from convrot.mr.targets.protocol import Effort, FixedPart, Placement, shifted

# These steer how much work is done. The limits that decide a verdict are in verdict.py.
_NEW_ORIENTATION = 3.0  # degrees
_RIVAL_FROM = 0.6  # of the best rough LLG: a lower trial is not refined
_MOST_RIVALS = 3  # that are refined at a time
_RIVAL_OF_ROD_FROM, _MOST_RIVALS_OF_ROD = 0.25, 6  # a spun rod is further from its optimum, and gains more on the way
_FIRST_COPIES = 3  # the largest, with each of which a structure is begun
_MOST_BUILDS = 4  # beginnings that are built up to whole structures
_MOST_ROUNDS = 4


class TrialStructure(NamedTuple):
    """Some or all of a solution's copies, by their number in it, placed in one setting."""

    copies: dict[int, Copy]
    setting: Setting
    llg: float
    rival_llgs: Mapping[int, float] = MappingProxyType({})  # for each copy, of its best rival for the same room


class StructureSearch:
    """One solution's search. The first of the `settings` is the solution's own."""

    def __init__(self, context: JudgingContext, settings: Sequence[Setting]) -> None:
        self._context, self._settings, self._is_map = context, settings, context.target.is_map
        self._searches: dict[tuple[object, ...], list[Placement]] = {}

    def free_places(
        self, part: FixedPart, copy: Copy, others: Sequence[Copy], setting: Setting, effort: Effort = Effort.USUAL
    ) -> Iterator[Placement]:
        """Yield the promising places for one orientation, best first, but for those on top of other molecules."""
        for place in self.places(part, copy, effort):
            if part.is_promising(place.copies, place.llg) and self._is_free(place.copies, others, setting):
                yield place

    def places(self, part: FixedPart, copy: Copy, effort: Effort = Effort.USUAL) -> list[Placement]:
        """Return the best places for one orientation. Each search is run only once."""
        key = part, copy.model, copy.motion.rotation.tobytes(), effort
        if key not in self._searches:
            self._searches[key] = part.search_translations([copy], effort)
        return self._searches[key]

    def refine_given(self, given: Sequence[Copy]) -> TrialStructure:
        """Refine the solution where it lies. One that is plainly noise gives a structure with no copies."""
        setting = self._settings[0]
        part = self._context.fixed_part(setting)
        if not part.is_promising(given, part.quick_llg(given)):
            return TrialStructure({}, setting, 0.0)
        return self._refine(dict(enumerate(given)), setting)

    def best_structure(self, given: Sequence[Copy], refined: TrialStructure) -> TrialStructure:
        """Return the best structure found. One replaces a simpler one only if its LLG is clearly higher."""
        best = self._improve(refined, given)
        rivals = [self._refine(trial.copies, trial.setting) for trial in self._trials_from_scratch(given, best)]
        highest = max((rival.llg for rival in rivals), default=0.0)
        for rival in sorted(rivals, key=lambda each: self._place_in_list(each.setting)):
            if self._beats(rival.llg, best.llg) and not self._beats(highest, rival.llg):
                improved = self._improve(rival, in_setting(given, rival.setting))
                if self._beats(improved.llg, best.llg):
                    best = improved
        return best

    # One copy after another, beside the rest

    def _improve(self, start: TrialStructure, given: Sequence[Copy]) -> TrialStructure:
        """Leave out, add and move single copies until no such change does clearly better."""
        structure = start
        for _ in range(_MOST_ROUNDS):
            copies = self._without_useless_copies(structure)
            has_changed = len(copies) != len(structure.copies)
            rival_llgs = {}
            for number in _largest_first(given):
                better, rival_llgs[number] = self._better_place(copies, number, given[number], start.setting)
                if better:
                    copies[number], has_changed = better, True
            if not has_changed and len(copies) > 1 and (spun := self._better_spin(structure)):
                copies, has_changed = spun, True
            if not has_changed:
                return structure._replace(rival_llgs=rival_llgs)
            structure = self._refine(copies, start.setting)
        return structure

    def _without_useless_copies(self, structure: TrialStructure) -> dict[int, Copy]:
        """Return the copies that add something to the others.

        They are taken away one by one, since of two copies in one place either is useless, but not both.
        """
        copies = dict(structure.copies)
        while len(copies) > 1:
            useless = []
            for number, copy in copies.items():
                part = self._context.all_fixed_but(copies, number, copy, structure.setting)
                if not part.is_promising([copy], llg := part.llg([copy])):
                    useless.append((llg, -number))
            if not useless:
                break
            del copies[-min(useless)[1]]
        return copies

    def _better_place(
        self, copies: Mapping[int, Copy], number: int, given: Copy, setting: Setting
    ) -> tuple[Copy | None, float]:
        """Return a place for one copy that does clearly better than its own, or than leaving it out, if there is one.

        Also returns the highest LLG of another placement that takes up the same room.
        """
        here = copies.get(number)
        others = [copy for n, copy in copies.items() if n != number]
        part = self._context.all_fixed_but(copies, number, here or given, setting)
        llg = part.llg([here]) if here else 0.0
        # Where a place gains much and still does not stand out, low resolution may have chosen the wrong one.
        is_doubtful = here is not None and llg > LIMITS.least_llg / 2 and not self._stands_out(part, here, llg)
        effort = Effort.THOROUGH if is_doubtful else Effort.USUAL
        trials = self._rescored(part, self.places(part, here or given, effort), effort)
        if here and angle_between(here.motion.rotation, given.motion.rotation) > _NEW_ORIENTATION:
            trials += self.places(part, given)
        if here or others:
            trials += self._out_of_register(part, here or given)

        def is_new(place: Placement) -> bool:
            return not here or self._context.distance(here, place.copies[0], setting, bool(others)) > LIMITS.other_place

        def is_eligible(place: Placement) -> bool:
            return is_new(place) and self._is_free(place.copies, others, setting)

        rivals = self._refine_rivals(part, trials, part.quick_llg([here]) if here else 0.0, is_eligible)
        best = max(rivals, key=lambda rival: rival.llg, default=None)
        if best and self._beats(best.llg, llg):
            return best.copies[0], 0.0
        competing = (each for each in rivals if here and is_new(each) and self._competes(each.copies[0], here, setting))
        return None, max((each.llg for each in competing), default=0.0)

    def _competes(self, rival: Copy, here: Copy, setting: Setting) -> bool:
        """Return whether two placements exclude each other, and are not one by the molecule's own symmetry."""
        # Under translational NCS, the place of a parallel partner does as well, on any origin, and is no rival.
        partners = [shifted([here], vector)[0] for vector in self._context.target.ncs_translations]
        if any(
            self._context.distance(each, rival, setting, has_neighbours=False) < LIMITS.other_place for each in partners
        ):
            return False
        packing = self._context.packing(setting)
        return (
            packing.overlap(rival.trace, [here.trace]) > LIMITS.ruled_out_overlap
            and packing.overlap(rival.trace, [here.trace], LIMITS.same_atom) < LIMITS.same_shape
        )

    def _out_of_register(self, part: FixedPart, copy: Copy) -> list[Placement]:
        """Return trial places for a helix or a repeat: slid along its sequence, spun about its axis, or reversed."""
        slid = [
            [Copy(copy.model, motion @ copy.motion)]
            for motion in (*register_shifts(copy.trace), *reversals(copy.trace))
        ]
        return [Placement(copies, part.quick_llg(copies)) for copies in slid] + self._spun(part, [copy])

    def _better_spin(self, structure: TrialStructure) -> dict[int, Copy] | None:
        """Return the whole structure spun about its long axis, if it is a rod and does clearly better that way.

        The chains of a coiled coil can be out of register together, and each then holds the other there.
        """
        part, copies = self._context.fixed_part(structure.setting), list(structure.copies.values())
        if not (trials := self._spun(part, copies)):
            return None
        rivals = self._refine_rivals(
            part, trials, part.quick_llg(copies), lambda place: self._is_free(place.copies, [], structure.setting)
        )
        best = max(rivals, key=lambda rival: rival.llg, default=None)
        return dict(zip(structure.copies, best.copies)) if best and self._beats(best.llg, structure.llg) else None

    def _spun(self, part: FixedPart, copies: Sequence[Copy]) -> list[Placement]:
        spins = rod_spins(np.vstack([copy.trace for copy in copies]))
        searches = (
            part.search_translations([Copy(model, spin @ motion) for model, motion in copies], Effort.HASTY)
            for spin in spins
        )
        return [places[0] for places in searches if places]

    def _refine_rivals(
        self, part: FixedPart, trials: Sequence[Placement], to_beat: float, is_eligible: Callable[[Placement], bool]
    ) -> list[Placement]:
        """Refine the few trials that might beat a rough LLG."""
        rivals: list[Placement] = []
        most, rival_from = _MOST_RIVALS, _RIVAL_FROM
        if trials and is_rod(np.vstack([copy.trace for copy in trials[0].copies])):
            most, rival_from = _MOST_RIVALS_OF_ROD, _RIVAL_OF_ROD_FROM
        for trial in sorted(trials, key=lambda each: -each.llg):
            if len(rivals) == most or trial.llg < rival_from * to_beat:
                break
            if part.is_promising(trial.copies, trial.llg) and is_eligible(trial):
                rivals.append(part.refine(trial.copies))
                to_beat = max(to_beat, trial.llg)
        return rivals

    def _rescored(self, part: FixedPart, places: Sequence[Placement], effort: Effort) -> list[Placement]:
        """Return the places with the usual rough LLG, which a thorough search at higher resolution does not give."""
        if effort is not Effort.THOROUGH:
            return list(places)
        return [place._replace(llg=part.quick_llg(place.copies)) for place in places[: _MOST_RIVALS + 1]]

    def _stands_out(self, part: FixedPart, copy: Copy, llg: float) -> bool:
        return has_evidence(CopyMeasurements(len(copy.model.trace), llg, *part.tfz(copy)), llg, self._is_map)

    # From scratch, in every setting

    def _trials_from_scratch(self, given: Sequence[Copy], best: TrialStructure) -> list[TrialStructure]:
        """Return the few unrefined structures, with rough LLGs, that might beat the best so far."""
        refined = [best.copies.get(number, copy) for number, copy in enumerate(given)]
        turns = [angle_between(new.motion.rotation, old.motion.rotation) for new, old in zip(refined, given)]
        # Refinement makes a nearly right orientation better, but in a wrong place it can lead a right one astray.
        starts = [refined, given] if max(turns) > _NEW_ORIENTATION else [refined]
        effort = Effort.USUAL if best.copies or len(given) > 1 else Effort.HASTY
        trials, beginnings = [], []
        for copies in starts:
            for setting in self._settings:
                oriented = in_setting(copies, setting)
                own_effort = Effort.USUAL if setting is self._settings[0] else effort
                if len(given) > 1:
                    trials += self._shifted_together(oriented, setting)
                beginnings += [(each, oriented) for each in self._beginnings(oriented, setting, own_effort)]
        beginnings.sort(key=lambda each: -each[0].llg)
        in_given_setting = [each for each in beginnings[_MOST_BUILDS:] if each[0].setting is self._settings[0]]
        trials += [self._build(*each) for each in beginnings[:_MOST_BUILDS] + in_given_setting[:1]]

        to_beat = self._context.fixed_part(best.setting).quick_llg(list(best.copies.values())) if best.copies else 0.0
        chosen: list[TrialStructure] = []
        for trial in sorted(trials, key=lambda each: -each.llg):
            if len(chosen) == _MOST_RIVALS or trial.llg < _RIVAL_FROM * to_beat:
                break
            if not any(self._is_part_of(trial, known) for known in (best, *chosen)):
                chosen.append(trial)
                to_beat = max(to_beat, trial.llg)
        return chosen

    def _shifted_together(self, copies: Sequence[Copy], setting: Setting) -> list[TrialStructure]:
        """Search with all the copies as one rigid body, which has the strongest signal if they are right together."""
        part = self._context.fixed_part(setting)
        return [
            TrialStructure(dict(enumerate(place.copies)), setting, place.llg)
            for place in part.search_translations(copies)[:2]
            if part.is_promising(place.copies, place.llg)
        ]

    def _beginnings(self, copies: Sequence[Copy], setting: Setting, effort: Effort) -> list[TrialStructure]:
        """Place each of the largest copies alone."""
        part = self._context.fixed_part(setting)
        return [
            TrialStructure({number: place.copies[0]}, setting, place.llg)
            for number in _largest_first(copies)[:_FIRST_COPIES]
            for place in islice(self.free_places(part, copies[number], [], setting, effort), 1)
        ]

    def _build(self, beginning: TrialStructure, oriented: Sequence[Copy]) -> TrialStructure:
        """Add the other copies to a first one, the largest first, each at its best place."""
        copies, setting = dict(beginning.copies), beginning.setting
        whole = self._context.fixed_part(setting)
        for number in _largest_first(oriented):
            if number not in copies:
                others = list(copies.values())
                part = self._context.fixed_part(setting, others)
                options = [
                    place.copies[0] for place in islice(self.free_places(part, oriented[number], others, setting), 1)
                ]
                options += self._at_ncs_translations(oriented[number], others, setting)
                if options:
                    copies[number] = max(options, key=lambda copy: whole.quick_llg([*others, copy]))
        return TrialStructure(copies, setting, whole.quick_llg(list(copies.values())))

    def _at_ncs_translations(self, copy: Copy, others: Sequence[Copy], setting: Setting) -> list[Copy]:
        """Return the free places for a copy that lies parallel to another, at the Patterson map's vectors from it."""
        vectors = self._context.target.ncs_translations
        places = (shifted([copy], other.centre + vector - copy.centre) for other in others for vector in vectors)
        return [place[0] for place in places if self._is_free(place, others, setting)]

    def _is_part_of(self, trial: TrialStructure, known: TrialStructure) -> bool:
        """Return whether a known structure already has every copy of a trial in the same place."""
        if trial.setting is not known.setting or not trial.copies.keys() <= known.copies.keys():
            return False
        laid = self._context.laid_on(trial.copies, known.copies, known.setting)
        return all(np.linalg.norm(copy.centre - known.copies[n].centre) < LIMITS.most_shift for n, copy in laid.items())

    # Shared

    def _refine(self, copies: Mapping[int, Copy], setting: Setting) -> TrialStructure:
        refined = self._context.fixed_part(setting).refine(list(copies.values()))
        return TrialStructure(dict(zip(copies, refined.copies)), setting, refined.llg)

    def _is_free(self, copies: Sequence[Copy], others: Sequence[Copy], setting: Setting) -> bool:
        """Return whether the copies have room. Chance peaks crowd where a molecule lies on its mates or on another."""
        return all(
            self._context.overlap(copy, [*others, *copies[:n]], setting) < LIMITS.ruled_out_overlap
            for n, copy in enumerate(copies)
        )

    def _beats(self, llg: float, other: float) -> bool:
        return is_clearly_higher(llg, other, self._is_map)

    def _place_in_list(self, setting: Setting) -> int:
        return next(n for n, each in enumerate(self._settings) if each is setting)


def in_setting(copies: Sequence[Copy], setting: Setting) -> list[Copy]:
    """Return a solution's copies, turned about the origin to the axes of another setting."""
    return [Copy(model, Motion(setting.rotation, np.zeros(3)) @ motion) for model, motion in copies]


def _largest_first(copies: Sequence[Copy]) -> list[int]:
    return sorted(range(len(copies)), key=lambda number: -len(copies[number].model.trace))
