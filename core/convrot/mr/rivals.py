"""The solutions of one list, compared with each other: which are one structure, and which rule others out."""

from __future__ import annotations

from convrot.mr.judge.context import JudgingContext
from convrot.mr.judge.judging import Judge
from convrot.mr.judge.search import TrialStructure
from convrot.mr.judge.verdict import FITS, LIMITS, UNCLEAR, is_clearly_higher
from convrot.mr.models.search_models import Copy
from convrot.mr.results import Checked

_MOST_COMPARED = 30  # distinct structures, with which each further solution is compared


def compare_solutions(best_first: list[Checked], context: JudgingContext) -> list[Checked]:
    """Name the solutions that are one structure, and withdraw `fits` from any that a better one rules out."""
    structures = {each.solution: each.best for each in best_first if each.best and each.verdict != UNCLEAR}
    strongest = max(structures, key=lambda number: structures[number].llg, default=0)
    distinct: list[int] = []
    compared = []
    for checked in best_first:
        if own := structures.get(checked.solution):
            same = next((number for number in distinct if _are_same(own, structures[number], context)), None)
            if checked.verdict == FITS and _is_ruled_out(own, structures[strongest], context):
                words = (
                    f"It explains some of the data, but solution {strongest} explains clearly more, "
                    "and the two cannot both be right."
                )
                checked = checked._replace(verdict=UNCLEAR, advice=words)
            elif same is not None:
                verb = "is" if checked.verdict == FITS else "would then be"
                checked = checked._replace(advice=f"{checked.advice} It {verb} the same structure as solution {same}.")
            elif len(distinct) < _MOST_COMPARED:
                distinct.append(checked.solution)
        compared.append(checked)
    return compared


def _are_same(one: TrialStructure, other: TrialStructure, context: JudgingContext) -> bool:
    return one.setting.spacegroup == other.setting.spacegroup and context.is_same_structure(
        list(one.copies.values()), list(other.copies.values()), one.setting, LIMITS.same_structure
    )


def _is_ruled_out(own: TrialStructure, strongest: TrialStructure, context: JudgingContext) -> bool:
    """Return whether a structure is clearly weaker than the strongest, and neither a part of it nor beside it."""
    setting = strongest.setting
    if not is_clearly_higher(strongest.llg, own.llg, context.target.is_map):
        return False
    if (own.setting.spacegroup, own.setting.is_other_hand) != (setting.spacegroup, setting.is_other_hand):
        return True
    copies, others = list(own.copies.values()), list(strongest.copies.values())
    shared = context.matched_copies(copies, others, setting, LIMITS.other_place)
    further = [
        Copy(model, motion._replace(is_rotation_only=True))
        for n, (model, motion) in enumerate(copies)
        if n not in shared
    ]
    beside_strongest = Judge(context.target, [*context.fixed, *others])
    return bool(further) and beside_strongest.judge(further, setting.spacegroup).verdict == UNCLEAR
