"""Molecular-replacement solutions, one by one: placed if they have no shift, scored, judged and, if wanted, refined."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future
from functools import cached_property
from itertools import islice

import numpy as np

from convrot.conventions import Convention
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.files.reflections import Reflections
from convrot.motion import Motion, angle_between
from convrot.mr.advice import advice
from convrot.mr.amplitude_fit import AmplitudeFit
from convrot.mr.amplitudes import Amplitudes
from convrot.mr.checked import Checked, Evidence, ResidueRange, ranked
from convrot.mr.equivalence import rms_apart
from convrot.mr.fit import Fit
from convrot.mr.judging import FITS, MISPLACED, UNCLEAR, VERDICTS, Judge, Judgement
from convrot.mr.map_fit import MapFit
from convrot.mr.maps import map_coefficients
from convrot.mr.packing import Packing
from convrot.mr.reporting import readable_lines, results_table
from convrot.mr.search_models import Copy, SearchModel, assembled, scatterers
from convrot.mr.solutions import Solutions
from convrot.mr.support import Support
from convrot.mr.workers import workers
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import RotationList
from convrot.text.tables import Table

__all__ = [
    "FITS",
    "MISPLACED",
    "UNCLEAR",
    "VERDICTS",
    "Check",
    "Checked",
    "Evidence",
    "ResidueRange",
    "fit_for",
    "ranked",
]

WITH_SUPPORT = 10  # the best solutions


def fit_for(density: Map | Reflections, is_box: bool) -> Fit:
    return MapFit(density, is_box) if isinstance(density, Map) else AmplitudeFit(Amplitudes(density))


class Check:
    def __init__(
        self,
        rotations: RotationList | None,
        models: Sequence[SearchModel],
        density: Map | Reflections | None,
        crystal: Crystal,
        fixed: Sequence[SearchModel] | None = None,
        refine: bool = False,
    ) -> None:
        """`crystal` is the list's own, or what the user says instead. With no list, the models are as they lie."""
        self._solutions = Solutions(rotations, models, crystal, density, fixed or ())
        self.rotations, self.models, self.cell = self._solutions.rotations, self._solutions.models, self._solutions.cell
        self.numbers = list(self._solutions.rows)
        self.fixed = [Copy(model, Motion.identity()) for model in fixed or ()]
        self._is_box = isinstance(density, Map) and density.is_box and crystal.cell is None
        self.density, self._refines = density, refine
        self._fit: Fit | None = None
        if density is not None:
            self._fit = fit_for(density, self._is_box)
            self._judge = Judge(self._fit, self.fixed)
        self._refuse_or_note()
        self._fixed_is_misplaced = self._judged_fixed()

    def summary(self) -> list[str]:
        as_they_lie = self._solutions.as_they_lie
        lines = [f"{name or 'search model'}: {model.name}" for name, model in self.models.items() if not as_they_lie]
        lines += [f"checked as it lies: {', '.join(self.models)}"] * as_they_lie
        lines += [f"fixed: {copy.model.name}" for copy in self.fixed]
        if self._fit and self.density:
            lines.append(f"score: {self._fit.method}, against {self.density.title}")
        return lines

    def evaluate(self, number: int) -> Checked:
        copies, group = self._solutions.copies(number), self._solutions.groups[number]
        checked = Checked(
            number, self._solutions.rows[number], copies, group, not any(c.motion.is_bare for c in copies)
        )
        return self.rechecked(checked, copies, self._refines)

    def score(self, copies: Sequence[Copy], spacegroup: str) -> float:
        """Return the score of copies as they lie, which is quick; NaN without data."""
        return self._fit.score(copies, self.fixed, spacegroup) if self._fit else np.nan

    def rechecked(self, checked: Checked, copies: Sequence[Copy], refine: bool = False) -> Checked:
        """Judge a solution afresh, with its copies where they lie now."""
        group = checked.spacegroup
        checked = Checked(checked.solution, checked.rows, list(copies), group, checked.is_placed)
        if self._fit and group and self._suits(group):
            checked = self._with_verdict(checked, self._judge.judged(copies, group), refine)
            checked = checked._replace(score=self._fit.score(checked.copies, self.fixed, checked.spacegroup or group))
        if checked.is_placed and self.cell is not None and group:
            checked = checked._replace(clashes=self._clashes(checked)[0])
        return checked

    def results(self, skip: Collection[int] = ()) -> Iterator[Checked]:
        """Every solution in order, worked out on several cores, and only a few ahead of whoever takes them."""
        numbers = (number for number in self.numbers if number not in skip)
        with workers() as pool:
            pending: deque[Future[Checked]] = deque()
            while True:
                pending.extend(pool.submit(self.evaluate, each) for each in islice(numbers, 32 - len(pending)))
                if not pending:
                    return
                yield pending.popleft().result()

    def finished(self, results: Iterable[Checked], also: Collection[int] = ()) -> list[Checked]:
        """Best first, with `supported` for the best and for the solutions in `also`."""

        def completed(rank: int, checked: Checked) -> Checked:
            wanted = (rank < WITH_SUPPORT or checked.solution in also) and np.isnan(checked.supported)
            support = self._support(checked) if wanted else None
            return checked._replace(supported=support.share) if support else checked

        best_first = ranked(results)
        with workers() as pool:
            return list(pool.map(completed, range(len(best_first)), best_first))

    def evidence(self, checked: Checked) -> Evidence:
        structure, support = assembled(checked.copies, self.cell, checked.spacegroup), self._support(checked)
        points = self._clashes(checked)[1] if checked.is_placed else np.empty((0, 3))
        if support is None:
            return Evidence(checked, structure, self._given_map, points)
        values = iter(np.concatenate(support.residues).tolist())
        for chain in structure[0]:
            own = list(islice(values, len(chain)))
            for n in reversed(range(len(chain))):
                for atom in chain[n]:
                    atom.b_iso, atom.aniso = own[n], gemmi.SMat33f(0, 0, 0, 0, 0, 0)
                if np.isnan(own[n]):
                    del chain[n]
        structure.remove_empty_chains()
        return Evidence(
            checked._replace(supported=support.share), structure, support.density or self._given_map, points
        )

    def structure(self, checked: Checked) -> gemmi.Structure:
        return assembled([*self.fixed, *checked.copies], self.cell, checked.spacegroup)

    def map_for(self, checked: Checked) -> Map | None:
        """The given map, or the 2Fo-Fc map that the solution phases."""
        if not isinstance(self.density, Reflections):
            return self.density
        model = scatterers([*self.fixed, *checked.copies])
        return map_coefficients(self.density, model, checked.spacegroup or "P 1").map()

    def table(self, results: Sequence[Checked], target: Convention | None = None, style: str = "table") -> Table:
        """One row a solution, in the order given."""
        return results_table(results, self.rotations, target or self.rotations.convention, style)

    def lines(self, results: Sequence[Checked], target: Convention | None = None) -> list[str]:
        """The readable table, and below it the advice."""
        return readable_lines(results, self.rotations, target or self.rotations.convention)

    @cached_property
    def _given_map(self) -> Map | None:
        if not isinstance(self.density, Map):
            return None
        return self.density.in_sigma()._replace(box_start=self.density.box_start if self._is_box else None)

    def _with_verdict(self, checked: Checked, judgement: Judgement, refine: bool) -> Checked:
        is_crystals_map = isinstance(self.density, Map) and not self._is_box
        verdict, words = judgement.verdict, advice(judgement, refine, is_crystals_map)
        checked = checked._replace(copies=judgement.given, is_placed=True, peak=min(judgement.peaks, default=np.nan))
        if refine:
            copies = self._judge.polished(judgement)
            pairs = [(copy.model, copy.motion, new.motion) for copy, new in zip(judgement.given, copies)]
            verdict = FITS if verdict == MISPLACED else verdict
            checked = checked._replace(
                copies=copies,
                spacegroup=judgement.spacegroup,
                moved=max(rms_apart(*pair) for pair in pairs),
                turned=max(float(angle_between(old.rotation, new.rotation)) for _, old, new in pairs),
            )
        elif not judgement.is_resettled:
            each = zip(judgement.given, judgement.mended, judgement.findings)
            checked = checked._replace(phasing=[new if found.verdict == FITS else old for old, new, found in each])
        if self._fixed_is_misplaced and verdict != UNCLEAR:
            verdict, words = MISPLACED, self._fixed_is_misplaced
        return checked._replace(verdict=verdict, advice=words)

    def _judged_fixed(self) -> str:
        """A misplaced part still explains some of the data, and would let the rest pass for right."""
        group = self._solutions.default_group
        if not (self.fixed and self._fit and group and self._suits(group)):
            return ""
        judgement = Judge(self._fit).judged(self.fixed, group)
        if judgement.verdict == UNCLEAR:
            note("the data give no clear support to the fixed part itself")
        if judgement.verdict != MISPLACED:
            return ""
        words = f"The fixed part is misplaced: check it alone first. {advice(judgement)}"
        note(words)
        return words

    def _support(self, checked: Checked) -> Support | None:
        if not (self._fit and checked.verdict and checked.spacegroup):
            return None
        return self._judge.beside_fixed(checked.spacegroup).support(checked.copies, checked.phasing)

    def _clashes(self, checked: Checked) -> tuple[int, np.ndarray]:
        packing = Packing(None if self._is_box else self.cell, checked.spacegroup)
        return packing.clashes(checked.traces, [copy.trace for copy in self.fixed])

    def _suits(self, group: str | None) -> bool:
        return not isinstance(self.density, Map) or self.density.spacegroup in (group, "P 1")

    def _refuse_or_note(self) -> None:
        if self.density is None:
            if self._refines:
                raise ConvrotError("refining takes data or a map")
            note("with no data and no map there is nothing to score")
        elif isinstance(self.density, Map):
            groups = set(self._solutions.groups.values())
            others = sorted(str(group) for group in groups if not self._suits(group))
            mismatch = (
                f"the space group {', '.join(others)} does not match {self.density.title}: {self.density.spacegroup}"
            )
            if len(others) == len(groups):
                raise ConvrotError(mismatch)
            if others:
                note(f"{mismatch}; those solutions get no score")
            if not self._is_box:
                note("a map that was phased by a solution flatters that solution; the amplitudes alone do not")
        elif self._fit and len(self._fit.parallel_shifts):
            note("the data show translational NCS; that is taken out, since any two parallel copies would explain it")
