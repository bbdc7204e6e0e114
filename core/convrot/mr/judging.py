"""Whether the data support a solution where it lies, or somewhere else, or not at all."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions.matrix import turn
from convrot.motion import Motion, angle_between
from convrot.mr.equivalence import Equivalence, rms_apart
from convrot.mr.fit import Effort, Fit, Place, Remainder
from convrot.mr.packing import Packing
from convrot.mr.search_models import Copy, SearchModel
from convrot.mr.settings import Indexing, other_indexings, screw_variants

FITS, MISPLACED, UNCLEAR = VERDICTS = ("fits", "misplaced", "unclear")  # from the strongest to the weakest

_CLEAR_GAIN = 15.0  # with Fit.margin, what another place must add to do clearly better
_SAME_PLACE, _SAME_ORIENTATION = 2.0, 6.0  # Å and degrees by which refinement may move a solution that fits
_MOST_BURIED = 0.15  # of a trace
_LEAST_SUPPORTED = 0.45  # of a copy's residues; a helix on a helix can gain much, and leaves the rest in nothing
_ROD = 3.5  # times as long as wide
_SPIN_STEP = 20  # degrees


class Finding(NamedTuple):
    """On one copy."""

    verdict: str
    why: str  # a key of advice.REASONS
    place: Place  # where the data put it; for an unclear copy, where it was
    figure: float = np.nan  # what the reason quotes
    share: float = np.nan  # of its residues that are supported there


class Judgement(NamedTuple):
    given: list[Copy]  # as they came, with a bare rotation at its best place
    peaks: list[float]  # of those searches
    findings: list[Finding]
    given_spacegroup: str
    spacegroup: str  # of the findings' places
    indexing: Indexing | None = None  # which those have been through

    @property
    def is_resettled(self) -> bool:
        return self.spacegroup != self.given_spacegroup or self.indexing is not None

    @property
    def mended(self) -> list[Copy]:
        return [Copy(copy.model, finding.place.motion) for copy, finding in zip(self.given, self.findings)]

    @property
    def supported_copies(self) -> int:
        return sum(finding.verdict != UNCLEAR for finding in self.findings)

    @property
    def verdict(self) -> str:
        verdicts = [finding.verdict for finding in self.findings] + [MISPLACED] * self.is_resettled
        return max(verdicts, key=VERDICTS.index)


class Judge:
    def __init__(self, fit: Fit, fixed: Sequence[Copy] = ()) -> None:
        self._fit, self._fixed = fit, list(fixed)
        self.beside_fixed = cache(lambda group: fit.remainder(self._fixed, group))
        self._indexings = cache(lambda group: [] if fit.is_box else other_indexings(fit.cell, group))

    def judged(self, copies: Sequence[Copy], group: str) -> Judgement:
        """A copy whose motion is bare is searched for, with those before it fixed."""
        given, searches = list(copies), {}
        for n, (model, motion) in enumerate(copies):
            if motion.is_bare:
                others = [each for each in given if not each.motion.is_bare]
                searches[n] = self._searched(model, motion.rotation, others, group)
                given[n] = Copy(model, searches[n][0].motion)
        findings = self._findings(given, group, searches[0] if len(given) == 1 and searches else None)
        for n in searches:
            given[n] = self._centred(given[n], findings[n].place)
            if findings[n].verdict != UNCLEAR:
                findings[n] = self._nearby(given[n], findings[n].place, findings[n].share)
        own = Judgement(given, [places[0].peak for places in searches.values()], findings, group, group)
        return self._in_better_setting(own) or own

    def polished(self, judgement: Judgement) -> list[Copy]:
        """Every copy refined, also those that the data say nothing of."""
        copies = judgement.mended
        for n, finding in enumerate(judgement.findings):
            if len(copies) > 1 or finding.verdict == UNCLEAR:
                remainder = self._remainder(self._others(copies, n, judgement.spacegroup), judgement.spacegroup)
                copies[n] = Copy(copies[n].model, remainder.refined(copies[n].model, finding.place).motion)
        return copies

    def _packing(self, group: str) -> Packing:
        return Packing(None if self._fit.is_box else self._fit.cell, group)

    def _remainder(self, others: Sequence[Copy], group: str) -> Remainder:
        return self._fit.remainder([*self._fixed, *others], group) if others else self.beside_fixed(group)

    def _others(self, copies: Sequence[Copy], n: int, group: str) -> list[Copy]:
        """All but copy n and its partners under translational NCS, which add nothing to each other."""
        model, motion = copies[n]
        same = Equivalence(self._fit.cell, group, free_origin=False)
        partners = [motion._replace(shift=motion.shift + shift) for shift in self._fit.parallel_shifts]
        return [
            other
            for m, other in enumerate(copies)
            if m != n
            and not any(same.relation(Copy(model, each), other.motion).distance < 2 * _SAME_PLACE for each in partners)
        ]

    def _searched(
        self, model: SearchModel, rotation: Array, others: Sequence[Copy], group: str, effort: Effort = "usual"
    ) -> list[Place]:
        """Best first, but for places on top of another molecule. Each lies as near to the others as it can."""
        remainder, taken = self._remainder(others, group), [each.trace for each in (*self._fixed, *others)]
        places = remainder.searched(model, rotation, effort)
        if taken or remainder.is_promising(model, places[0]):
            free = (n for n, place in enumerate(places) if self._buried(model, place, taken, group) <= _MOST_BURIED)
            places = places[next(free, 0) :]
        point = np.vstack(taken).mean(axis=0) if taken else rotation @ model.centre
        return [self._near(model, place, point, bool(taken), group) for place in places]

    def _near(self, model: SearchModel, place: Place, point: Array, is_tied: bool, group: str) -> Place:
        if self._fit.is_box:
            return place
        same = Equivalence(self._fit.cell, group, not (is_tied or self._fit.has_origin))
        return place._replace(motion=same.nearest(Copy(model, place.motion), point))

    def _is_promising(self, remainder: Remainder, model: SearchModel, place: Place, group: str) -> bool:
        """Chance peaks crowd on symmetry axes, where a molecule lies on its own mates."""
        return remainder.is_promising(model, place) and self._buried(model, place, [], group) < 2 * _MOST_BURIED

    def _buried(self, model: SearchModel, place: Place, taken: Sequence[Array], group: str) -> float:
        return self._packing(group).buried(place.motion.apply(model.trace), taken)

    def _findings(self, given: Sequence[Copy], group: str, searched: list[Place] | None = None) -> list[Finding]:
        """Each copy with the others fixed, at the best places known for them so far."""
        copies = list(given)
        found: dict[int, Finding] = {}
        for again in (False, True):
            for n, copy in enumerate(given):
                if not again or (
                    found[n].verdict == UNCLEAR and any(each.why == "elsewhere" for each in found.values())
                ):
                    others = self._others(copies, n, group)
                    partners = [each.motion for each in copies if all(each is not o for o in (*others, copies[n]))]
                    found[n] = self._finding(copy, others, group, searched, partners)
                    copies[n] = Copy(copy.model, found[n].place.motion)
        for n, finding in found.items():
            trusted = [
                copies[m] for m in found if m != n and (found[m].verdict != UNCLEAR or finding.verdict == UNCLEAR)
            ]
            if trusted or self._fixed or finding.verdict != UNCLEAR:
                taken = [each.trace for each in (*self._fixed, *trusted)]
                buried = self._buried(copies[n].model, finding.place, taken, group)
                if buried > (_MOST_BURIED if finding.verdict != UNCLEAR else 0.8):
                    found[n] = Finding(UNCLEAR, "buried", finding.place._replace(motion=given[n].motion), buried)
        return list(found.values())

    def _finding(
        self, copy: Copy, others: Sequence[Copy], group: str, searched: list[Place] | None, partners: list[Motion]
    ) -> Finding:
        model, remainder = copy.model, self._remainder(others, group)
        start = searched[0] if searched else remainder.at(*copy)
        here = remainder.refined(model, start) if self._is_promising(remainder, model, start, group) else start
        best = here
        if here is not start or not searched:
            best = self._best_place(model, here, others, group, searched or [], partners)
        is_outside = self._fit.is_box and self._fit.inside(copy.trace).mean() < 0.5
        if best is not here:
            best = self._near(model, best, copy.centre, bool(others or self._fixed), group)
        if searched:
            start = best
        if not best.is_supported:
            if here is start and not searched and remainder.is_promising(model, start):  # but for its packing
                return Finding(UNCLEAR, "buried", start, self._buried(model, start, [], group))
            return Finding(UNCLEAR, "lost" if is_outside else "noise", start)
        if (spun := self._spun(model, best, remainder)) is not best:
            return Finding(UNCLEAR, "spun", start, float(angle_between(spun.motion.rotation, copy.motion.rotation)))
        if (share := remainder.support([Copy(model, best.motion)]).share) < _LEAST_SUPPORTED:
            return Finding(UNCLEAR, "partial", start, share)
        if best is here:
            return self._nearby(copy, here, share)
        if self._fit.has_origin and not self._fit.is_box:
            relation = Equivalence(self._fit.cell, group, free_origin=True).relation(copy, best.motion)
            if relation.distance < _SAME_PLACE:
                return Finding(MISPLACED, f"origin {relation.origin_text}", best, share=share)
        return Finding(MISPLACED, "outside" if is_outside else "elsewhere", best, _centre_distance(copy, best), share)

    def _best_place(
        self,
        model: SearchModel,
        here: Place,
        others: Sequence[Copy],
        group: str,
        known: list[Place],
        taken: list[Motion],
    ) -> Place:
        """`here`, unless another place that is not `taken` does clearly better.

        A rival's refined orientation is searched again.
        """
        remainder, best = self._remainder(others, group), here
        same = Equivalence(self._fit.cell, group, not (others or self._fixed or self._fit.has_origin))
        tried = [here.motion, *taken]

        def is_new(motion: Motion) -> bool:
            if self._fit.is_box:
                return all(rms_apart(model, each, motion) > _SAME_PLACE for each in tried)
            return all(same.relation(Copy(model, each), motion).distance > _SAME_PLACE for each in tried)

        for _ in range(2):
            before = best
            places = (
                self._searched(model, best.motion.rotation, others, group, remainder.effort_for(best))[:3] + known[1:3]
            )
            top = max(place.gain for place in places)
            for place in places:
                if (
                    place.gain > 0.7 * top
                    and self._is_promising(remainder, model, place, group)
                    and is_new(place.motion)
                ):
                    rival = remainder.refined(model, place)
                    if self._beats(rival.gain, best.gain) and is_new(rival.motion):
                        best = rival
                    tried += [place.motion, rival.motion]
            if best is before or best.is_supported:
                break
        return best

    def _beats(self, gain: float, other: float) -> bool:
        return gain > self._fit.margin * max(other, 0) + _CLEAR_GAIN

    def _spun(self, model: SearchModel, place: Place, remainder: Remainder) -> Place:
        """A long helix also fits out of register, or upside down: a rod is tried in those orientations too."""
        variances, axes = np.linalg.eigh(np.cov(model.trace.T, bias=True))
        if variances[2] < _ROD**2 * variances[1]:
            return place
        spins = [
            turn(axes[:, 2], angle) @ turn(axes[:, 1], flip) for flip in (0, 180) for angle in range(0, 360, _SPIN_STEP)
        ]
        rivals = [
            each for spin in spins[1:] for each in remainder.searched(model, place.motion.rotation @ spin, "hasty")[:1]
        ]
        for rival in sorted(rivals, key=lambda each: -each.gain)[:3]:
            if self._beats((found := remainder.refined(model, rival)).gain, 1.1 * place.gain):
                return found
        return place

    def _centred(self, copy: Copy, place: Place) -> Copy:
        """In its own orientation, with its centre where refinement put it."""
        shift = copy.motion.shift + place.motion.apply(copy.model.centre) - copy.centre
        return Copy(copy.model, copy.motion._replace(shift=shift))

    def _nearby(self, copy: Copy, place: Place, share: float) -> Finding:
        turned = float(angle_between(copy.motion.rotation, place.motion.rotation))
        shifted = _centre_distance(copy, place)
        if turned > _SAME_ORIENTATION:
            return Finding(MISPLACED, "turned", place, turned, share)
        if shifted > _SAME_PLACE:
            return Finding(MISPLACED, "beside", place, shifted, share)
        return Finding(FITS, "supported", place, share=share)

    def _in_better_setting(self, own: Judgement) -> Judgement | None:
        """Other screw axes and other indexings. A fixed part has settled both."""
        if self._fixed:
            return None
        groups = [own.spacegroup] if self._fit.has_origin else screw_variants(own.spacegroup)
        settings = [(group, indexing) for indexing in (None, *self._indexings(own.spacegroup)) for group in groups][1:]
        has_signal = any(finding.why != "noise" for finding in own.findings)
        rebuilt = [(*found, *each) for each in settings if (found := self._rebuilt(own.mended, *each, has_signal))]
        best, best_gain = None, None
        for _, copies, group, indexing in sorted(rebuilt, key=lambda each: -each[0])[:2]:
            best_gain = self._gain(own.mended, own.spacegroup) if best_gain is None else best_gain
            if self._gain(copies, group) > 0.4 * best_gain:
                findings = self._findings(copies, group)
                rival = own._replace(findings=findings, spacegroup=group, indexing=indexing)
                gain = self._gain(rival.mended, group)
                # Under translational NCS, other screw axes can gain by laying one copy on another.
                if self._beats(gain, best_gain) and rival.supported_copies >= max(own.supported_copies, 1):
                    best, best_gain = rival, gain
        return best

    def _gain(self, copies: Sequence[Copy], group: str) -> float:
        if self._fit.has_origin:
            return sum(self.beside_fixed(group).at(*copy).gain for copy in copies)
        return self._fit.remainder(copies, group).explained

    def _rebuilt(
        self, copies: Sequence[Copy], group: str, indexing: Indexing | None, has_signal: bool
    ) -> tuple[float, list[Copy]] | None:
        """The orientations placed anew, the largest first, and their gain; None if that is plainly noise."""
        placed: dict[int, Copy] = {}
        total, is_promising = 0.0, False
        for n in sorted(range(len(copies)), key=lambda n: -len(copies[n].model.trace)):
            model, motion = copies[n]
            motion = motion if indexing is None else Motion(indexing.rotation, np.zeros(3)) @ motion
            remainder = self._remainder(list(placed.values()), group)
            places = remainder.searched(model, motion.rotation, "usual" if has_signal or placed else "hasty")
            if not places:
                return None
            is_promising |= self._is_promising(remainder, model, places[0], group)
            placed[n] = Copy(
                model, self._near(model, places[0], motion.apply(model.centre), bool(placed), group).motion
            )
            total += places[0].gain
        return (total, [placed[n] for n in range(len(copies))]) if is_promising else None


def _centre_distance(copy: Copy, place: Place) -> float:
    return float(np.linalg.norm(place.motion.apply(copy.model.centre) - copy.centre))
