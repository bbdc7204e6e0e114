"""A judgement in plain words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from convrot.mr.judge.judging import Judgement
from convrot.mr.judge.near_symmetry import register_shifts
from convrot.mr.judge.verdict import FITS, LIMITS, MISPLACED, UNCLEAR, Finding
from convrot.mr.models.search_models import Copy, chain_names
from convrot.mr.symmetry.settings import Change
from convrot.text.lines import numbers

# What to say of one copy. {it} is the copy, and {m} its measurements.
_FINDINGS = {
    Finding.RIGHT: "the data support {it} here{tfz}, and no other place does better",
    Finding.ELSEWHERE: "the orientation of {it} is right{tfz}, but in another place, {m.shift:.1f} Å away ({shift})",
    Finding.TURNED: "{it} is near the right place{tfz}, but turned {m.turn:.0f}° from it",
    Finding.NEARLY_RIGHT: "{it} is nearly right{tfz}, but {m.rmsd:.1f} Å r.m.s. from its place",
    Finding.OTHER_ORIGIN: "{it} is right, but on another origin than the map's ({m.other_origin})",
    Finding.OUTSIDE: "{it} lies outside the map; its orientation fits inside it, {m.shift:.0f} Å away",
    Finding.NO_EVIDENCE: "no evidence for {it}, here or in another place; a poor model can be right and still unclear",
    Finding.NO_EVIDENCE_OUTSIDE: "{it} lies outside the map, and there is no evidence for it inside",
    Finding.PARTLY_SUPPORTED: (
        "only {m.supported:.0%} of {it} lies in density at best: that may be chance, or the model is poor"
    ),
    Finding.AMBIGUOUS: (
        "{it} explains some of the data, but about as much when it is slid or turned, as helices do when they are wrong"
    ),
    Finding.OVERLAPS: "{m.overlap:.0%} of {it} lies on top of other molecules",
}
_TURNED_AND_ELSEWHERE = "the data prefer {it} turned by {m.turn:.0f}° and {m.shift:.1f} Å away{tfz}"
_OUT_OF_REGISTER = ", so it is probably out of register"
_WELL_TURNED = 10.0  # degrees, from which an orientation is no longer called right
_ROUGH_BELOW_LLG_SHARE = 0.7  # of the LLG that refinement gives
_MOSTLY_SUPPORTED = 2 / 3
_MOST_NAMED = 3  # misplaced copies


def copy_names(copies: Sequence[Copy], lone_name: str = "the model") -> list[str]:
    """Return what to call each copy in a sentence."""
    if len(copies) == 1:
        return [lone_name]
    counts = Counter(copy.model.name for copy in copies)
    return [
        model.name if counts[model.name] == 1 else f"copy {n} ({model.name})" for n, (model, _) in enumerate(copies, 1)
    ]


def advice(
    judgement: Judgement,
    may_be_biased: bool = False,
    is_refined: bool = False,
    fixed: Sequence[Copy] = (),
    has_peak: bool = False,
) -> str:
    """Say what was found and what to do.

    `may_be_biased` is for a crystal's map, which the solution may have phased. `is_refined` says that refinement
    has been run since the judgement. Chains are named as they are after those of `fixed`. `has_peak` says that the
    table gives the height of a search's peak.
    """
    if judgement.verdict == FITS:
        clauses = _why_it_fits(judgement, fixed, has_peak or bool(judgement.peaks))
        measured = judgement.measurements
        farthest = max(copy.rmsd for copy in measured.copies)
        has_lost_llg = measured.unrefined_llg < _ROUGH_BELOW_LLG_SHARE * measured.best_llg
        if not is_refined and (has_lost_llg or (farthest > LIMITS.close_rmsd and not measured.is_rough)):
            clauses.append(f"refining would improve it, by moving it {farthest:.1f} Å")
        if may_be_biased:
            clauses.append("this means nothing if the solution phased the map")
    else:
        clauses = []
        if misplacement := what_is_misplaced(judgement):
            is_other_hand = judgement.best.setting.is_other_hand
            remedy = "flip the map in z" if is_other_hand else "refine it to correct that"
            clauses.append(f"{misplacement}: {remedy}")
        if judgement.verdict == UNCLEAR:
            clauses += _what_is_unclear(judgement)
    return sentence("; ".join(clauses), judgement.given)


def sentence(text: str, copies: Sequence[Copy]) -> str:
    """Give a text its capital and its full stop. A file's name keeps its own case."""
    file_names = tuple(model.name for model, _ in copies if model.whole is model)
    starts_with_name = text.startswith(tuple(name + after for name in file_names for after in " ,"))
    return (text if starts_with_name else text[0].upper() + text[1:]) + "."


def what_is_misplaced(judgement: Judgement, lone_name: str = "the model") -> str:
    """Name the setting that is wrong, or the copies that are, with their nearest right places. It may be empty."""
    findings, names = judgement.decision.findings, copy_names(judgement.given, lone_name)
    if Finding.OTHER_SETTING in findings:
        return _other_setting(judgement)
    misplaced = [n for n, finding in enumerate(findings) if finding.verdict == MISPLACED]
    clauses = [_describe(judgement, n, names[n]) for n in misplaced[:_MOST_NAMED]]
    if rest := misplaced[_MOST_NAMED:]:
        clauses.append(f"{', '.join(names[n] for n in rest)} must move too")
    return "; ".join(clauses)


def _why_it_fits(judgement: Judgement, fixed: Sequence[Copy], has_peak: bool) -> list[str]:
    names, measured = copy_names(judgement.given), judgement.measurements.copies
    proven = sorted(judgement.proven)
    unproven = [name for n, name in enumerate(names) if n not in proven]
    subject = names[0] if len(names) == 1 else "every copy"
    if unproven:
        subject = ", ".join(names[n] for n in proven)
    # A search's own peak is in the table, and a second height, after refinement, would confuse.
    weakest = min(proven, key=lambda n: measured[n].llg)
    clauses = [_describe(judgement, weakest, subject, with_tfz=not has_peak)]
    least_supported = min(proven, key=lambda n: measured[n].supported)
    if measured[least_supported].supported < _MOSTLY_SUPPORTED:
        clauses.append(f"but a third or more of {names[least_supported]} is not in density, so look at that part")
    renamed = chain_names(judgement.given, fixed)
    if loose := [
        f"{renamed[n][chain]}/{first}-{last}" for n in proven for chain, first, last in measured[n].loose_ranges
    ]:
        them = "it" if len(loose) == 1 else "them"
        clauses.append(f"there is no density at {', '.join(loose)}, so trim {them} or move {them} before refinement")
    if unproven:
        clauses.append(f"the data do not prove the short {', '.join(unproven)}, so look at the density there")
    return clauses


def _what_is_unclear(judgement: Judgement) -> list[str]:
    findings, names = judgement.decision.findings, copy_names(judgement.given)
    clauses = []
    if right := [name for name, finding in zip(names, findings) if finding is Finding.RIGHT]:
        clauses.append(f"{', '.join(right)} {'fits' if len(right) == 1 else 'fit'}")
    unclear = [n for n, finding in enumerate(findings) if finding.verdict == UNCLEAR]
    without_evidence = [n for n in unclear if findings[n] is Finding.NO_EVIDENCE]
    clauses += [_describe(judgement, n, names[n]) for n in unclear if n not in without_evidence][:_MOST_NAMED]
    if without_evidence:
        clauses.append(_describe(judgement, without_evidence[0], " or ".join(names[n] for n in without_evidence)))
    return clauses


def _describe(judgement: Judgement, number: int, name: str, with_tfz: bool = True) -> str:
    finding, measured = judgement.decision.findings[number], judgement.measurements.copies[number]
    template, shift = _FINDINGS[finding], ""
    if finding.verdict == MISPLACED:
        shift = (
            f"shift it by x y z = {numbers(judgement.best.copies[number].centre - judgement.given[number].centre, 1)}"
        )
        if measured.turn > _WELL_TURNED and finding is Finding.ELSEWHERE:
            template = _TURNED_AND_ELSEWHERE
            if register_shifts(judgement.given[number].trace):
                template += _OUT_OF_REGISTER
    tfz = f" ({measured.tfz:.0f}σ above the noise)" if with_tfz and measured.tfz > 0 else ""
    return template.format(it=name, m=measured, tfz=tfz, shift=shift)


def _other_setting(judgement: Judgement) -> str:
    setting = judgement.best.setting
    if setting.is_other_hand:
        return "the model fits the mirror image of this map, so the map has the other hand"
    changes = []
    if setting.spacegroup != judgement.given_spacegroup:
        changes.append(f"in the space group {setting.spacegroup}")
    if setting.change is Change.REINDEXED:
        changes.append(f"in another indexing of the data ({setting.reindexing})")
    if setting.change is Change.OTHER_AXES:
        cause = "the model is right for its own cell, but the data have other axes"
        return f"{cause}, and it belongs {changes[0]}" if changes else cause
    return f"the orientation is right, but it belongs {' and '.join(changes)}"
