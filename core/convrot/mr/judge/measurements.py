"""The measurements from which a verdict is reached: of the best structure, and of how far the solution is from it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from convrot.arrays import Array
from convrot.motion import angle_between
from convrot.mr.judge.context import JudgingContext
from convrot.mr.judge.search import TrialStructure, in_setting
from convrot.mr.judge.verdict import LIMITS, CopyMeasurements, Measurements, has_evidence
from convrot.mr.maps.support import Residues, supported_share
from convrot.mr.models.search_models import Copy
from convrot.mr.symmetry.equivalence import Equivalence, rms_apart
from convrot.mr.symmetry.settings import Setting
from convrot.mr.targets.protocol import Effort


def measure(
    context: JudgingContext,
    given: Sequence[Copy],
    setting: Setting,
    given_llg: float,
    best: TrialStructure,
    is_rough: bool,
) -> Measurements:
    """Measure a solution, given in `setting`, and the best structure, which has been laid on it.

    `given_llg` is the solution's LLG after refinement. It `is_rough` if its rotations are peaks of a rotation function.
    """
    copies = _measure_copies(context, in_setting(given, best.setting), best)
    is_other_setting = best.setting is not setting
    measured = Measurements(copies, given_llg, best.llg, is_other_setting, context.target.is_map, is_rough=is_rough)
    if given_llg > 0 and not is_rough:
        measured = measured._replace(unrefined_llg=context.fixed_part(setting).llg(given))
    if any(copy.rival_llg > LIMITS.most_rival_share_at_high_r * copy.llg for copy in copies):
        whole = [*context.fixed, *best.copies.values()]
        measured = measured._replace(best_r_factor=context.target.r_factor(whole, best.setting.spacegroup))
    return measured


def _measure_copies(context: JudgingContext, given: Sequence[Copy], best: TrialStructure) -> list[CopyMeasurements]:
    """Measure each copy. `given` is in the best structure's setting."""
    measured = [_likelihood_and_distance(context, copy, number, best) for number, copy in enumerate(given)]
    proven = [n for n in best.copies if has_evidence(measured[n], best.llg, context.target.is_map)]
    support = context.fixed_part(best.setting).support(list(best.copies.values())) if proven else None
    for number, copy in enumerate(given):
        if support and number in proven:
            row = list(best.copies).index(number)
            residues = support.residues[row]
            # Of two copies that overlap, the weaker is to blame.
            stronger = [best.copies[n] for n in proven if (measured[n].llg, -n) > (measured[number].llg, -number)]
            overlap = _overlap_of_ordered_part(
                context, best.copies[number], stronger, best.setting, residues, support.as_read[row]
            )
            measured[number] = measured[number]._replace(
                supported=supported_share(support.values[row]),
                overlap=overlap,
                loose_ranges=tuple(map(residues.name_of, residues.loose_runs(support.as_read[row]))),
            )
        elif proven or context.fixed:
            overlap = context.overlap(copy, [best.copies[n] for n in proven], best.setting)
            measured[number] = measured[number]._replace(overlap=overlap)
    return measured


def _likelihood_and_distance(
    context: JudgingContext, given: Copy, number: int, best: TrialStructure
) -> CopyMeasurements:
    target = context.target
    measured = CopyMeasurements(len(given.model.trace), is_outside=bool(target.is_inside(given.trace).mean() < 0.5))
    if number not in best.copies:
        return measured
    copy = best.copies[number]
    part = context.all_fixed_but(best.copies, number, copy, best.setting)
    tfz, chance_tfz = part.tfz(copy)
    measured = measured._replace(
        llg=part.llg([copy]),
        rival_llg=best.rival_llgs.get(number, 0.0),
        tfz=tfz,
        chance_tfz=chance_tfz,
        shift=float(np.linalg.norm(copy.centre - given.centre)),
        turn=float(angle_between(copy.motion.rotation, given.motion.rotation)),
        rmsd=rms_apart(copy.model, copy.motion, given.motion),
    )
    if not target.is_map and measured.llg >= LIMITS.least_lead and not has_evidence(measured, best.llg):
        others = (place.copies for place in part.search_translations([copy], Effort.THOROUGH))
        elsewhere = (
            each
            for each in others
            if context.distance(copy, each[0], best.setting, len(best.copies) > 1) > LIMITS.other_place
        )
        measured = measured._replace(llg_elsewhere=max(map(part.llg, islice(elsewhere, 3)), default=0.0))
    if target.is_map and not target.is_box and measured.shift > LIMITS.most_shift:
        relation = Equivalence(target.cell, best.setting.spacegroup, free_origin=True).relation(given, copy.motion)
        if relation.distance < LIMITS.most_rmsd:
            return measured._replace(other_origin=relation.origin_text)
    return measured


def _overlap_of_ordered_part(
    context: JudgingContext, copy: Copy, others: Sequence[Copy], setting: Setting, residues: Residues, values: Array
) -> float:
    """Return the share of a copy's trace that clashes. The clashes of a loose tail say nothing of the rest.

    `values` is the density at each of the `residues`, in σ.
    """
    clash_points = context.packing(setting).clashes([copy.trace], [each.trace for each in (*context.fixed, *others)])[1]
    loose = [n for run in residues.loose_runs(values) for n in run]
    clashing = np.setdiff1d(residues.at(clash_points), loose)
    return len(clashing) / max(len(np.setdiff1d(residues.at(copy.trace), loose)), 1)
