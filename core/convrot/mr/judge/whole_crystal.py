"""A verdict that holds for the whole crystal, and for the file that is written.

What `refine` has moved is judged again where it now lies. A solution that fits is judged once more together with the
fixed part, and molecule by molecule, as its file would be if it were checked as it lies.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from convrot.crystal.cell import Crystal
from convrot.errors import note
from convrot.mr.judge.advice import advice, sentence, what_is_misplaced
from convrot.mr.judge.judging import Judge, Judgement
from convrot.mr.judge.verdict import FITS, LIMITS, MISPLACED, UNCLEAR, Finding, is_clearly_higher
from convrot.mr.models.rigid_bodies import rigid_bodies, unbonded_parts
from convrot.mr.models.search_models import Copy, SearchModel
from convrot.mr.symmetry.settings import Setting
from convrot.mr.targets.protocol import Target

_MOST_CORRECTIONS = 3


class Outcome(NamedTuple):
    """A solution's final verdict, with the copies that it holds for."""

    given: list[Copy]  # as they came, but that a rotation without a shift has its best place
    copies: list[Copy]  # the same, or refined
    spacegroup: str
    verdict: str
    advice: str
    peaks: list[float]  # of the translation searches for rotations without a shift, in σ
    judgement: Judgement  # the last one, of `copies` or of where they lay just before refinement


class CrystalJudge:
    """Gives a solution its final verdict and advice, from one or more judgements."""

    def __init__(self, target: Target, fixed: Sequence[Copy], own_crystal: Crystal | None) -> None:
        self._target, self._fixed = target, list(fixed)
        self._beside_fixed = Judge(target, fixed, own_crystal)
        self._whole = Judge(target, (), own_crystal) if fixed else self._beside_fixed
        self.context = self._beside_fixed.context
        self._molecules = cache(self._split)
        self._parts = cache(unbonded_parts)
        self._misplaced_fixed_part = ""

    def check_fixed_part(self, spacegroup: str) -> None:
        """Judge the fixed part alone. A misplaced one still explains some data, and would let the rest pass."""
        judgement = self._whole.judge(self._as_molecules(self._fixed), spacegroup)
        if judgement.verdict == UNCLEAR:
            note("the data give no clear support to the fixed part itself")
        elif judgement.verdict == MISPLACED:
            how = what_is_misplaced(judgement, "the fixed part")
            self._misplaced_fixed_part = f"The fixed part is misplaced, so refine it alone first: {how}."
            note(self._misplaced_fixed_part)

    def judge(self, copies: Sequence[Copy], spacegroup: str, refine: bool, is_from_search: bool = False) -> Outcome:
        """Judge a solution. With `refine`, the verdict is on the solution as refinement has left it.

        The advice on one that `is_from_search` does not tell how it was moved, since the user never saw it before.
        """
        first = last = self._beside_fixed.judge(copies, spacegroup)
        placed, moves = first.given, ""
        if refine:
            for _ in range(_MOST_CORRECTIONS):
                if last.best.setting.is_other_hand or not what_is_misplaced(last):
                    placed, spacegroup = self._beside_fixed.correct(last)
                    break
                moves = moves or what_is_misplaced(last)
                placed, spacegroup = self._beside_fixed.correct(last)
                last = self._beside_fixed.judge(placed, spacegroup)
        may_be_biased = self._target.is_map and not self._target.is_box
        verdict = last.verdict
        words = advice(last, may_be_biased, is_refined=refine, fixed=self._fixed, has_peak=is_from_search)
        if verdict == FITS and (objection := self._objection(placed, spacegroup)):
            verdict, words = objection
        if self._misplaced_fixed_part and verdict != UNCLEAR:
            verdict, words = MISPLACED, self._misplaced_fixed_part
        if moves and not is_from_search:
            words = f"Moved by refinement, because {moves}. {words}"
        return Outcome(first.given, placed, spacegroup, verdict, words, first.peaks, last)

    def whole_llg(self, copies: Sequence[Copy], spacegroup: str) -> float:
        """Return the LLG of the fixed part and these copies together, as they lie."""
        return max(0.0, self._whole.context.fixed_part(Setting(spacegroup)).llg([*self._fixed, *copies]))

    def swapped_models(self, copies: Sequence[Copy], spacegroup: str, ensembles: Mapping[SearchModel, str]) -> str:
        """Say so if a solution fits once two of its search models have changed places. Otherwise return nothing."""
        part = self.context.fixed_part(Setting(spacegroup))
        for one, other in combinations(dict.fromkeys(model for model, _ in copies), 2):
            swap = {one: other, other: one}
            swapped = [Copy(swap.get(model, model), motion) for model, motion in copies]
            llg = part.quick_llg(swapped)
            is_better = part.is_promising(swapped, llg) and is_clearly_higher(llg, part.quick_llg(copies))
            if is_better and self._beside_fixed.judge(swapped, spacegroup).proven:
                return sentence(
                    f"{one.name} and {other.name} fit the other way round: give the models as "
                    f"{ensembles[one]}={other.name} and {ensembles[other]}={one.name}",
                    copies,
                )
        return ""

    def _objection(self, copies: Sequence[Copy], spacegroup: str) -> tuple[str, str] | None:
        """Return the verdict and the advice, if the whole crystal does not fit when taken molecule by molecule."""
        molecules = self._as_molecules([*self._fixed, *copies])
        if self._target.is_map:
            return None
        if len(molecules) == len(copies) or (judgement := self._whole.judge(molecules, spacegroup)).verdict == FITS:
            return self._shifted_part(molecules, spacegroup)
        words = f"It has support, but not every molecule of the crystal fits. {advice(judgement)}"
        if judgement.verdict == MISPLACED:
            words += " For that, write the solution out and check the file as it lies."
        return judgement.verdict, words

    def _shifted_part(self, molecules: Sequence[Copy], spacegroup: str) -> tuple[str, str] | None:
        """Return the verdict and the advice, if a part beyond a break in the chain belongs in another place.

        What looks like one molecule with a missing loop may be two. A part that is only weak, or that has swung
        about a hinge, is no objection: `unsupported` names it.
        """
        parts = [Copy(part, motion) for model, motion in molecules for part in self._parts(model)]
        if len(parts) == len(molecules):
            return None
        judgement = self._whole.judge(parts, spacegroup)
        if not any(
            finding is Finding.ELSEWHERE and copy.shift > LIMITS.shifted_part and copy.turn <= LIMITS.most_turn
            for finding, copy in zip(judgement.decision.findings, judgement.measurements.copies)
        ):
            return None
        words = f"Its parts do not belong together as they are: {what_is_misplaced(judgement)}."
        return MISPLACED, f"{words} Give each part as a model of its own, and refine them."

    def _as_molecules(self, copies: Sequence[Copy]) -> list[Copy]:
        return [Copy(molecule, motion) for model, motion in copies for molecule in self._molecules(model)]

    def _split(self, model: SearchModel) -> list[SearchModel]:
        molecules = rigid_bodies(model) if model.whole is model else [model]
        for molecule in molecules:
            if molecule is not model:
                molecule.name = f"{model.name} {molecule.name}"
        return molecules
