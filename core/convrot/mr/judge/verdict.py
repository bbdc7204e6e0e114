"""The verdict: a pure function of measurements and of one table of limits. Nothing here searches or calculates."""

from __future__ import annotations

import math
from enum import Enum
from typing import NamedTuple

FITS, MISPLACED, UNCLEAR = VERDICTS = ("fits", "misplaced", "unclear")  # from the strongest to the weakest


class Limits(NamedTuple):
    """The numbers that measurements are compared with. docs/performance.md says on which crystals they were set."""

    # Evidence from amplitudes. An orientation alone can gain much LLG, as a coiled coil's does, so the place must
    # stand out too.
    least_llg: float = 60.0  # of the whole structure
    least_llg_of_copy: float = 40.0  # added to that of the other copies
    least_tfz_over_chance: float = 3.0  # σ above the highest peak that noise would give
    least_lead: float = 60.0  # or, as few reflections allow no high TFZ: the LLG over that of the next best place

    # Evidence from a map.
    least_peak_over_chance: float = 1.7  # times the peak of a random orientation

    # A helix on a helix can gain much and leave the rest in nothing. A copy on another gains by its density.
    least_supported: float = 0.45  # as a share of the copy's residues
    most_overlap: float = 0.15  # the share of its Cα or P atoms that clash
    on_top: float = 0.8  # a copy without evidence is said to lie on another from this overlap

    # Helices fit in many registers. The right one stands well above the others, and a wrong one does not.
    most_rival_share: float = 0.7  # of the copy's LLG, for another placement that takes up the same room
    most_rival_share_at_high_r: float = 0.4  # the same, in a structure that leaves much unexplained
    high_r_factor: float = 0.45

    # How far refinement may move a copy that fits.
    most_shift: float = 1.5  # Å, of its centre
    most_turn: float = 6.0  # degrees
    most_rmsd: float = 2.5  # Å; the ends of a long molecule move far in a small turn. Not for a rotation peak
    # A placed solution must also have kept some of the LLG that refinement gives it, unless it is very close.
    least_llg_share: float = 0.4
    close_rmsd: float = 0.9  # Å

    # What counts as the same, and as another.
    other_place: float = 2.0  # Å r.m.s. between two placements of one copy
    same_structure: float = 1.5  # Å r.m.s., for every copy of two solutions
    shifted_part: float = 2.5  # Å by which a part beyond a break in the chain must move, to count as misplaced
    ruled_out_overlap: float = 0.3  # two placements that clash over this share of a trace exclude each other
    same_atom: float = 1.5  # Å. A symmetric molecule's two placements are one if so near to each other lies...
    same_shape: float = 0.97  # ...this share of their traces

    # One LLG is clearly higher than another when it passes this factor times the other, plus a constant.
    higher_llg_factor: float = 1.05
    higher_llg_factor_in_map: float = 1.3
    higher_llg_constant: float = 15.0

    # A short peptide beside much larger molecules may add too little to be proven, and is then only named.
    minor_below_residues: int = 25
    minor_below_share: float = 0.1


LIMITS = Limits()


class CopyMeasurements(NamedTuple):
    """One copy of the solution, at its place in the best structure that was found. It may have none there."""

    residues: int
    llg: float = 0.0  # what it adds to the other copies
    tfz: float = math.nan  # NaN where there is no place to find, as for a lone copy in P 1
    chance_tfz: float = math.nan
    llg_elsewhere: float = math.nan  # at its next best place; measured only where the TFZ is too low
    rival_llg: float = 0.0  # of the best other placement that takes up the same room
    supported: float = math.nan  # measured only for a copy that has evidence
    overlap: float = 0.0  # at that place, or where the solution has it if it has no such place
    shift: float = 0.0  # Å from where the solution has its centre
    turn: float = 0.0  # degrees
    rmsd: float = 0.0  # Å
    is_outside: bool = False  # whether the solution has it outside a cryo-EM map's box
    other_origin: str = ""  # the change of origin that would put it right in a crystal's map, as "0 0 1/2"
    loose_ranges: tuple[tuple[str, int, int], ...] = ()  # long stretches without density: chain, first, last


class Measurements(NamedTuple):
    copies: list[CopyMeasurements]
    given_llg: float  # of the solution, once refinement has taken it to the nearest optimum
    best_llg: float  # of the best whole structure that was found
    is_other_setting: bool = False  # whether that structure has other screw axes, indexing, cell axes or hand
    is_map: bool = False
    unrefined_llg: float = math.nan  # of the solution as it lies; NaN for a rotation peak, which is known to be rough
    best_r_factor: float = math.nan  # of the best structure; measured only where a copy has a strong rival
    is_rough: bool = False  # whether the solution's rotations are peaks of a rotation function


class Finding(Enum):
    """What is found of one copy. Each value holds the verdict that follows from it."""

    RIGHT = FITS, "right"
    OTHER_SETTING = MISPLACED, "in another setting"
    OTHER_ORIGIN = MISPLACED, "on another origin"
    OUTSIDE = MISPLACED, "outside the map"
    ELSEWHERE = MISPLACED, "in another place"
    TURNED = MISPLACED, "turned"
    NEARLY_RIGHT = MISPLACED, "nearly right"
    NO_EVIDENCE = UNCLEAR, "no evidence"
    NO_EVIDENCE_OUTSIDE = UNCLEAR, "outside the map, and no evidence inside"
    PARTLY_SUPPORTED = UNCLEAR, "partly supported"
    AMBIGUOUS = UNCLEAR, "another register does about as well"
    OVERLAPS = UNCLEAR, "on top of other molecules"

    @property
    def verdict(self) -> str:
        return str(self.value[0])


class Decision(NamedTuple):
    verdict: str
    findings: list[Finding]  # for each copy


def is_clearly_higher(llg: float, other: float, is_map: bool = False, limits: Limits = LIMITS) -> bool:
    """Return whether one LLG passes another by more than noise and refinement could account for."""
    factor = limits.higher_llg_factor_in_map if is_map else limits.higher_llg_factor
    return llg > factor * max(other, 0) + limits.higher_llg_constant


def has_evidence(copy: CopyMeasurements, whole_llg: float, is_map: bool = False, limits: Limits = LIMITS) -> bool:
    """Return whether the data support a copy's best place beyond chance."""
    if is_map:
        return copy.tfz > limits.least_peak_over_chance * copy.chance_tfz
    stands_out = math.isnan(copy.tfz) or copy.tfz >= copy.chance_tfz + limits.least_tfz_over_chance
    leads = copy.llg - copy.llg_elsewhere >= limits.least_lead
    return whole_llg >= limits.least_llg and copy.llg >= limits.least_llg_of_copy and (stands_out or leads)


def decide(measured: Measurements, limits: Limits = LIMITS) -> Decision:
    """Give each copy its finding, and the solution the verdict of its weakest copy."""
    findings = [_finding(copy, measured, limits) for copy in measured.copies]
    is_beaten = is_clearly_higher(measured.best_llg, measured.given_llg, measured.is_map, limits)
    all_residues = sum(copy.residues for copy in measured.copies)
    minor_below = min(limits.minor_below_residues, limits.minor_below_share * all_residues)
    # A minor copy that is merely unproven does not count, unless the data prefer the structure without it.
    counted = [
        finding.verdict
        for copy, finding in zip(measured.copies, findings)
        if finding.verdict != UNCLEAR or copy.residues >= minor_below
    ]
    verdict = max(counted, key=VERDICTS.index, default=UNCLEAR)
    if verdict == FITS and is_beaten:
        if any(finding.verdict == UNCLEAR for finding in findings):
            return Decision(UNCLEAR, findings)
        farthest = max(range(len(findings)), key=lambda n: measured.copies[n].rmsd)
        findings[farthest], verdict = Finding.ELSEWHERE, MISPLACED
    return Decision(verdict, findings)


def _finding(copy: CopyMeasurements, measured: Measurements, limits: Limits) -> Finding:
    if not has_evidence(copy, measured.best_llg, measured.is_map, limits):
        if copy.overlap > limits.on_top:
            return Finding.OVERLAPS
        return Finding.NO_EVIDENCE_OUTSIDE if copy.is_outside else Finding.NO_EVIDENCE
    if copy.overlap > limits.most_overlap:
        return Finding.OVERLAPS
    if not copy.supported >= limits.least_supported:
        return Finding.PARTLY_SUPPORTED
    has_high_r = measured.best_r_factor > limits.high_r_factor
    most_rival_share = limits.most_rival_share_at_high_r if has_high_r else limits.most_rival_share
    if not measured.is_map and copy.rival_llg > most_rival_share * copy.llg:
        return Finding.AMBIGUOUS
    if measured.is_other_setting:
        return Finding.OTHER_SETTING
    if copy.shift > limits.most_shift:
        if copy.other_origin:
            return Finding.OTHER_ORIGIN
        return Finding.OUTSIDE if copy.is_outside else Finding.ELSEWHERE
    if copy.turn > limits.most_turn or (copy.rmsd > limits.most_rmsd and not measured.is_rough):
        return Finding.TURNED
    if copy.rmsd > limits.close_rmsd and measured.unrefined_llg < limits.least_llg_share * measured.best_llg:
        return Finding.NEARLY_RIGHT
    return Finding.RIGHT
