"""The measurements from which a verdict is reached: of the best structure, and of how far the solution is from it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.motion import angle_between
from convrot.mr.equivalence import Equivalence, rms_apart
from convrot.mr.judge.search import Structure
from convrot.mr.judge.surroundings import Surroundings
from convrot.mr.judge.verdict import LIMITS, CopyMeasurements, has_evidence
from convrot.mr.search_models import Copy
from convrot.mr.settings import Setting
from convrot.mr.support import LOOSE_FROM, Residues, supported_share


def measure_copies(around: Surroundings, given: Sequence[Copy], best: Structure) -> list[CopyMeasurements]:
    """Measure each copy. `given` is in the best structure's setting, and that structure has been laid on it."""
    measured = [_likelihood_and_distance(around, copy, number, best) for number, copy in enumerate(given)]
    proven = [n for n in best.copies if has_evidence(measured[n], best.llg, around.target.is_map)]
    support = around.beside([], best.setting).support(list(best.copies.values())) if proven else None
    for number, copy in enumerate(given):
        if support and number in proven:
            row = list(best.copies).index(number)
            # Of two copies that overlap, the weaker is to blame.
            stronger = [best.copies[n] for n in proven if (measured[n].llg, -n) > (measured[number].llg, -number)]
            overlap = _overlap_of_ordered_part(
                around, best.copies[number], stronger, best.setting, support.residues[row], support.as_read[row]
            )
            measured[number] = measured[number]._replace(
                supported=supported_share(support.values[row]), overlap=overlap
            )
        elif proven or around.fixed:
            overlap = around.overlap(copy, [best.copies[n] for n in proven], best.setting)
            measured[number] = measured[number]._replace(overlap=overlap)
    return measured


def _likelihood_and_distance(around: Surroundings, given: Copy, number: int, best: Structure) -> CopyMeasurements:
    target = around.target
    measured = CopyMeasurements(len(given.model.trace), is_outside=bool(target.is_inside(given.trace).mean() < 0.5))
    if number not in best.copies:
        return measured
    copy = best.copies[number]
    part = around.beside_the_others(best.copies, number, copy, best.setting)
    tfz, chance_tfz = part.tfz(copy)
    measured = measured._replace(
        llg=part.llg([copy]),
        tfz=tfz,
        chance_tfz=chance_tfz,
        shift=float(np.linalg.norm(copy.centre - given.centre)),
        turn=float(angle_between(copy.motion.rotation, given.motion.rotation)),
        rmsd=rms_apart(copy.model, copy.motion, given.motion),
    )
    if target.is_map and not target.is_box and measured.shift > LIMITS.most_shift:
        relation = Equivalence(target.cell, best.setting.spacegroup, free_origin=True).relation(given, copy.motion)
        if relation.distance < LIMITS.most_rmsd:
            return measured._replace(other_origin=relation.origin_text)
    return measured


def _overlap_of_ordered_part(
    around: Surroundings, copy: Copy, others: Sequence[Copy], setting: Setting, residues: Residues, values: Array
) -> float:
    """Return the share of a copy's trace that clashes. The clashes of a loose tail say nothing of the rest."""
    clash_points = around.packing(setting).clashes([copy.trace], [each.trace for each in (*around.fixed, *others)])[1]
    loose = [n for run in residues.unsupported_runs(values) if len(run) >= LOOSE_FROM for n in run]
    clashing = np.setdiff1d(residues.at(clash_points), loose)
    return len(clashing) / max(len(np.setdiff1d(residues.at(copy.trace), loose)), 1)
