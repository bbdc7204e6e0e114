"""One solution's judgement: the search, the measurements and the verdict, in that order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from convrot.crystal.cell import Crystal
from convrot.motion import Motion
from convrot.mr.judge.context import JudgingContext
from convrot.mr.judge.measurements import measure
from convrot.mr.judge.search import StructureSearch, TrialStructure, in_setting
from convrot.mr.judge.verdict import LIMITS, UNCLEAR, Decision, Measurements, decide
from convrot.mr.models.search_models import Copy
from convrot.mr.symmetry.settings import Change, Setting
from convrot.mr.targets.protocol import Target, shifted


class Judgement(NamedTuple):
    """All that one run of search, measurement and decision has found of a solution."""

    given: list[Copy]  # as they came, but that a rotation without a shift has been given its best place
    given_spacegroup: str
    peaks: list[float]  # the heights of those translation searches, in σ
    best: TrialStructure  # laid on the solution, as closely as symmetry allows
    measurements: Measurements
    decision: Decision

    @property
    def verdict(self) -> str:
        return self.decision.verdict

    @property
    def proven(self) -> dict[int, Copy]:
        """The copies of the best structure for which there is evidence, by their number."""
        return {n: copy for n, copy in self.best.copies.items() if self.decision.findings[n].verdict != UNCLEAR}


class Judge:
    """Judges any number of solutions against one set of data, from several threads if need be.

    `own_crystal` is the cell and space group that the solutions name for themselves, if they name any.
    """

    def __init__(self, target: Target, fixed: Sequence[Copy] = (), own_crystal: Crystal | None = None) -> None:
        self.context = JudgingContext(target, fixed)
        # A fixed part has settled the screw axes and the indexing.
        self._settings = cache(lambda group: [Setting(group)] if fixed else target.settings(group, own_crystal))

    def judge(self, copies: Sequence[Copy], spacegroup: str) -> Judgement:
        """Search for the best structure with these copies' orientations, measure it, and decide the verdict."""
        settings = self._settings(spacegroup)
        if self.context.target.is_box and any(copy.motion.is_rotation_only for copy in copies):
            settings = settings[:2]  # a long list of rotations is tried only with the usual flip, in z
        search = StructureSearch(self.context, settings)
        given, peaks = self._place_bare_rotations(search, copies, settings[0])
        refined = search.refine_given(given)
        best = search.best_structure(given, refined)
        is_other_setting = best.setting is not settings[0]
        best = best._replace(
            copies=self.context.laid_on(best.copies, dict(enumerate(in_setting(given, best.setting))), best.setting)
        )
        given_llg = refined.llg
        if peaks and not is_other_setting:
            # Where a rotation came without a shift, the best place is its place.
            given_llg = best.llg
            for number, found in best.copies.items():
                if copies[number].motion.is_rotation_only:
                    (given[number],) = shifted([given[number]], found.centre - given[number].centre)
        measurements = measure(self.context, given, settings[0], given_llg, best, is_rough=bool(peaks))
        return Judgement(given, spacegroup, peaks, best, measurements, decide(measurements))

    def correct(self, judgement: Judgement) -> tuple[list[Copy], str]:
        """Return every copy refined, and moved to where it belongs if there is evidence; and their space group."""
        proven, setting = judgement.proven, judgement.best.setting
        if not proven or setting.change is Change.OTHER_HAND:
            proven, setting = {}, self._settings(judgement.given_spacegroup)[0]
        given = in_setting(judgement.given, setting)
        if not proven:
            return self.context.fixed_part(setting).refine(given).copies, setting.spacegroup
        # A copy without evidence of its own stays, or goes along with another if that suits the data better.
        moves = [Motion.identity(), *(copy.motion @ given[n].motion.inverse() for n, copy in proven.items())]
        part, corrected = self.context.fixed_part(setting, proven.values()), dict(proven)
        for number, (model, motion) in enumerate(given):
            if number not in proven:
                options = [Copy(model, move @ motion) for move in moves]
                corrected[number] = max(options, key=lambda option: part.quick_llg([option]))
                if part.is_promising([corrected[number]], part.llg([corrected[number]])):
                    (corrected[number],) = part.refine([corrected[number]]).copies
        return [corrected[number] for number in range(len(given))], setting.spacegroup

    def _place_bare_rotations(
        self, search: StructureSearch, copies: Sequence[Copy], setting: Setting
    ) -> tuple[list[Copy], list[float]]:
        """Search for each copy that has no shift, with those before it fixed. Also returns the peaks' heights."""
        context, given, peaks = self.context, list(copies), []
        for number, copy in enumerate(copies):
            if not copy.motion.is_rotation_only:
                continue
            others = [each for each in given if not each.motion.is_rotation_only]
            part, neighbours = context.fixed_part(setting, others), [*context.fixed, *others]
            places = search.places(part, copy)
            place = places[0]
            if neighbours or part.is_promising(place.copies, place.llg):
                free = (
                    each
                    for each in places
                    if context.overlap(each.copies[0], others, setting) < LIMITS.ruled_out_overlap
                )
                place = next(free, place)
            given[number] = place.copies[0]
            peaks.append(place.tfz)
            if not context.target.is_box:
                near = copy.motion.rotation @ copy.model.centre
                if neighbours:
                    near = np.vstack([each.trace for each in neighbours]).mean(axis=0)
                given[number] = context.equivalence(setting, bool(others)).nearest(given[number], near)
        return given, peaks
