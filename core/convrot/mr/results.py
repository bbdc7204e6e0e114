"""What checking a solution gives, and the order of merit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.mr.judge.search import TrialStructure
from convrot.mr.judge.verdict import VERDICTS
from convrot.mr.models.search_models import Copy
from convrot.needs_gemmi import gemmi
from convrot.text.residues import ResidueRange


class Checked(NamedTuple):
    """One solution, and what was found of it. What could not be measured is NaN or empty."""

    solution: int
    rows: list[int]  # of the list that it came from
    copies: list[Copy]
    spacegroup: str | None
    is_placed: bool  # False for a rotation without a shift, if there were no data to place it by
    score: float = np.nan  # a correlation
    peak: float = np.nan  # of the translation search, in σ
    clashes: float = np.nan  # a count of pairs of atoms
    verdict: str = ""  # one of VERDICTS, as scripts read it; empty where there are no data to judge by
    advice: str = ""
    supported: float = np.nan  # the share of residues that lie in density
    moved: float = np.nan  # by refinement: the r.m.s. in Å of the copy that moved most
    turned: float = np.nan  # and the largest turn, in degrees
    phasing: list[Copy] | None = None  # the copies refined, which give better phases for judging them as they are
    r_factor: float = np.nan  # with bulk solvent
    convrot_llg: float = np.nan  # the log-likelihood gain of the whole structure, as convrot works it out
    unsupported: tuple[ResidueRange, ...] = ()  # the stretches that lie in no density
    best: TrialStructure | None = None  # the best structure that the search found with these orientations

    @property
    def traces(self) -> list[Array]:
        return [copy.trace for copy in self.copies]


class Evidence(NamedTuple):
    """What a picture of a solution shows."""

    checked: Checked  # with `supported`
    structure: gemmi.Structure  # the copies, with each residue's support in σ as its B
    clash_points: Array  # (n, 3), in Å


def ranked(results: Iterable[Checked]) -> list[Checked]:
    """Sort solutions by verdict, since a score has no fixed scale, and then by score."""
    return sorted(results, key=lambda each: ((*VERDICTS, "").index(each.verdict), -np.nan_to_num(each.score, nan=-2)))
