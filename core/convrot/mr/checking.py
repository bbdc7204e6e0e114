"""A list of molecular-replacement solutions: each placed if it has no shift, judged, measured and perhaps refined."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future
from itertools import islice

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.files.reflections import Reflections
from convrot.motion import Motion, angle_between
from convrot.mr.judge.verdict import FITS, LIMITS, MISPLACED, UNCLEAR, VERDICTS
from convrot.mr.judge.whole_crystal import CrystalJudge, Outcome
from convrot.mr.maps.coefficients import MapCoefficients, map_coefficients
from convrot.mr.maps.support import Support
from convrot.mr.models.cell_contents import cell_contents
from convrot.mr.models.search_models import Copy, SearchModel, assembled, chain_names, scatterers
from convrot.mr.reporting import readable_lines, results_table
from convrot.mr.results import Checked, Evidence, ranked
from convrot.mr.rivals import compare_solutions
from convrot.mr.solutions import Solutions
from convrot.mr.symmetry.equivalence import rms_apart
from convrot.mr.symmetry.packing import Packing
from convrot.mr.symmetry.settings import Setting
from convrot.mr.targets.amplitude_target import AmplitudeTarget
from convrot.mr.targets.map_target import MapTarget
from convrot.mr.targets.protocol import Target
from convrot.mr.workers import workers
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import RotationList
from convrot.text.residues import ResidueRange
from convrot.text.tables import Table

__all__ = ["FITS", "MISPLACED", "UNCLEAR", "VERDICTS", "WITH_SUPPORT", "Check", "Checked", "Evidence", "ranked",
           "target_for"]  # fmt: skip

WITH_SUPPORT = 10  # the best solutions get their support, R factor and LLG without being asked
_R_OF_A_WHOLE_STRUCTURE = 0.35  # with a lower R factor, spare room in the cell is taken to be solvent
_AHEAD = 32  # solutions that are worked on ahead of whoever takes the results


def target_for(observations: Map | Reflections, is_box: bool) -> Target:
    """Prepare amplitudes or a map for searching and refining against."""
    return MapTarget(observations, is_box) if isinstance(observations, Map) else AmplitudeTarget(observations)


class Check:
    """The solutions of one list, with their models and data.

    `crystal` is the list's own, or what the user says instead. With no list, the models are checked as they lie.
    """

    def __init__(
        self,
        rotations: RotationList | None,
        models: Sequence[SearchModel],
        observations: Map | Reflections | None,
        crystal: Crystal,
        fixed: Sequence[SearchModel] | None = None,
        refine: bool = False,
    ) -> None:
        self._take_solutions(Solutions(rotations, models, crystal, observations, fixed or ()))
        self.observations, self.cell = self._solutions.observations, self._solutions.cell
        self.fixed = [Copy(model, Motion.identity()) for model in fixed or ()]
        self.is_from_search, self._refines = False, refine
        self._is_box = isinstance(observations, Map) and observations.is_box and crystal.cell is None
        self.target = None if self.observations is None else target_for(self.observations, self._is_box)
        self._refuse_or_note()
        if self.target:
            self._judge = CrystalJudge(self.target, self.fixed, self._solutions.own_crystal)
            if self.fixed and self.default_group and self._suits(self.default_group):
                self._judge.check_fixed_part(self.default_group)

    def take_search_results(self, found: RotationList) -> None:
        """Check what a search has found, in place of the list. The models and the data stay."""
        self._take_solutions(Solutions(found, list(self.models.values()), found.crystal, self.observations))
        self.is_from_search = self._refines = True

    def summary(self) -> list[str]:
        """Return a line for each model, and one on the score."""
        if self._solutions.as_they_lie:
            lines = [f"checked as it lies: {', '.join(self.models)}"]
        elif self.is_from_search:
            lines = [f"searched with: {', '.join(self.models)}"]
        else:
            lines = [f"{name or 'search model'}: {model.name}" for name, model in self.models.items()]
        lines += [f"fixed: {copy.model.name}" for copy in self.fixed]
        if self.target and self.observations:
            lines.append(f"score: {self.target.score_method}, against {self.observations.title}")
        return lines

    def evaluate(self, number: int) -> Checked:
        """Judge one solution of the list."""
        copies, group = self._solutions.copies(number), self._solutions.groups[number]
        is_placed = not any(copy.motion.is_rotation_only for copy in copies)
        listed = Checked(number, self._solutions.rows[number], copies, group, is_placed)
        return self._judged(listed, self._refines, self.is_from_search)

    def rechecked(self, checked: Checked, copies: Sequence[Copy], refine: bool = False) -> Checked:
        """Judge a solution afresh, with its copies where they lie now."""
        moved = Checked(checked.solution, checked.rows, list(copies), checked.spacegroup, checked.is_placed)
        return self._judged(moved, refine, is_from_search=False)

    def score(self, copies: Sequence[Copy], spacegroup: str) -> float:
        """Return the score of copies as they lie, which is quick; NaN without data."""
        return self.target.score(copies, self.fixed, spacegroup) if self.target else np.nan

    def results(self, skip: Collection[int] = ()) -> Iterator[Checked]:
        """Judge every solution in order, on several cores."""
        numbers = (number for number in self.numbers if number not in skip)
        with workers() as pool:
            pending: deque[Future[Checked]] = deque()
            while True:
                pending.extend(pool.submit(self.evaluate, each) for each in islice(numbers, _AHEAD - len(pending)))
                if not pending:
                    return
                yield pending.popleft().result()

    def finished(self, results: Iterable[Checked], also: Collection[int] = ()) -> list[Checked]:
        """Compare the solutions with each other, and return them best first.

        The best, and those whose numbers are in `also`, get their support, R factor and LLG.
        """

        def completed(rank: int, checked: Checked) -> Checked:
            is_wanted = (rank < WITH_SUPPORT or checked.solution in also) and np.isnan(checked.supported)
            return self._measured(checked, self._support(checked)) if is_wanted else checked

        best_first = ranked(results)
        if best_first and all(each.verdict == UNCLEAR for each in best_first):
            best_first[0] = self._pointing_to_search(best_first[0])
        elif self.target:
            best_first = ranked(compare_solutions(best_first, self._judge.context))
        with workers() as pool:
            return list(pool.map(completed, range(len(best_first)), best_first))

    def evidence(self, checked: Checked) -> Evidence:
        """Work out what a picture of a solution shows."""
        structure, support = self.copies_alone(checked), self._support(checked)
        points = self._clashes(checked)[1] if checked.is_placed else np.empty((0, 3))
        if support is None:
            return Evidence(checked, structure, points)
        support.write_as_b_values(structure)
        if np.isnan(checked.supported):
            checked = self._measured(checked, support)
        return Evidence(checked, structure, points)

    def copies_alone(self, checked: Checked) -> gemmi.Structure:
        """Return the solution without the fixed part, but with the chain names that it has beside that."""
        return assembled(checked.copies, self.cell, checked.spacegroup, self.fixed)

    def structure(self, checked: Checked) -> gemmi.Structure:
        """Return the fixed part and the solution as one model, with its cell and space group."""
        return assembled([*self.fixed, *checked.copies], self.cell, checked.spacegroup)

    def map_for(self, checked: Checked) -> Map | None:
        """Return the given map, or the 2mFo-DFc map that the solution phases."""
        return self.map_coefficients(checked).map() if isinstance(self.observations, Reflections) else self.observations

    def map_coefficients(self, checked: Checked) -> MapCoefficients:
        """Return the maps that the fixed part and the solution phase. This takes amplitudes."""
        assert isinstance(self.observations, Reflections)
        return map_coefficients(
            self.observations, scatterers([*self.fixed, *checked.copies]), checked.spacegroup or "P 1"
        )

    def room(self, checked: Checked) -> str:
        """Say how many copies the cell has room for, and how many are placed. It is empty without a crystal."""
        if self.target is None or self.cell is None or self._is_box or not checked.spacegroup:
            return ""
        contents = cell_contents(self.cell, checked.spacegroup, checked.copies, self.fixed)
        return contents.sentence(checked.copies[0].model.whole.name, bool(self.fixed)) if contents else ""

    def table(self, results: Sequence[Checked], convention: Convention | None = None, style: str = "table") -> Table:
        """Return one row for each solution, in the order given."""
        return results_table(results, self.rotations, convention or self.rotations.convention, style)

    def lines(self, results: Sequence[Checked], convention: Convention | None = None) -> list[str]:
        """Return the readable table, and below it the advice."""
        room = self.room(results[0]) if results else ""
        return readable_lines(results, self.rotations, convention or self.rotations.convention, room)

    def _take_solutions(self, solutions: Solutions) -> None:
        self._solutions, self.rotations, self.models = solutions, solutions.rotations, solutions.models
        self.numbers, self.default_group = list(solutions.rows), solutions.default_group

    # One solution

    def _judged(self, checked: Checked, refine: bool, is_from_search: bool) -> Checked:
        group = checked.spacegroup
        if self.target and group and self._suits(group):
            outcome = self._judge.judge(checked.copies, group, refine, is_from_search)
            words = self._wrong_pairing(checked, outcome) or outcome.advice
            checked = checked._replace(
                copies=outcome.copies,
                spacegroup=outcome.spacegroup,
                is_placed=True,
                score=self.score(outcome.copies, outcome.spacegroup),
                peak=min(outcome.peaks, default=np.nan),
                verdict=outcome.verdict,
                advice=words,
                best=outcome.judgement.best,
            )
            if is_from_search:
                heights = [copy.tfz for copy in outcome.judgement.measurements.copies if np.isfinite(copy.tfz)]
                checked = checked._replace(peak=min(heights, default=np.nan))
            elif refine:
                checked = _with_moves(checked, outcome.given)
            else:
                checked = checked._replace(phasing=_phasing(outcome))
        if checked.is_placed and self.cell is not None and group:
            checked = checked._replace(clashes=self._clashes(checked)[0])
        return checked

    def _wrong_pairing(self, checked: Checked, outcome: Outcome) -> str:
        """Say so if a solution has no evidence because two search models were given in the wrong order."""
        if outcome.verdict != UNCLEAR or not checked.is_placed or self._solutions.as_they_lie or self.is_from_search:
            return ""
        ensembles = {model: name for name, model in self.models.items()}
        return self._judge.swapped_models(checked.copies, outcome.spacegroup, ensembles)

    def _support(self, checked: Checked) -> Support | None:
        if not (self.target and checked.verdict and checked.spacegroup):
            return None
        beside_fixed = self._judge.context.fixed_part(Setting(checked.spacegroup))
        return beside_fixed.support(checked.copies, checked.phasing)

    def _measured(self, checked: Checked, support: Support | None) -> Checked:
        """Add the figures that take too long to be worked out for every solution."""
        if support is None or checked.spacegroup is None:
            return checked
        ranges = tuple(
            ResidueRange(renamed[chain], first, last)
            for renamed, own in zip(chain_names(checked.copies, self.fixed), support.unsupported_ranges())
            for chain, first, last in own
        )
        checked = checked._replace(supported=support.share, unsupported=ranges)
        if not isinstance(self.observations, Reflections):
            return checked
        whole, group = [*self.fixed, *checked.copies], checked.spacegroup or "P 1"
        checked = checked._replace(
            r_factor=self._judge.context.target.r_factor(whole, group),
            convrot_llg=self._judge.whole_llg(checked.copies, group),
        )
        if checked.verdict == FITS and checked.r_factor > _R_OF_A_WHOLE_STRUCTURE:
            contents = cell_contents(self.observations.cell, group, checked.copies, self.fixed)
            if contents and contents.likeliest > contents.placed:
                words = "The cell has room for more, so a molecule may still be missing."
                return checked._replace(advice=f"{checked.advice} {words}")
        return checked

    def _clashes(self, checked: Checked) -> tuple[int, Array]:
        packing = Packing(None if self._is_box else self.cell, checked.spacegroup)
        return packing.clashes(checked.traces, [copy.trace for copy in self.fixed])

    def _pointing_to_search(self, checked: Checked) -> Checked:
        if not isinstance(self.observations, Reflections) or self.is_from_search:
            return checked
        if checked.best and checked.best.llg > LIMITS.least_llg and len(checked.copies) > 1:
            return checked  # a part of it has support, and the advice says which
        words = "If no orientation here is right, a search can find one: use --search, or search=1."
        return checked._replace(advice=f"{checked.advice} {words}")

    # The input

    def _suits(self, group: str | None) -> bool:
        return not isinstance(self.observations, Map) or self.observations.spacegroup in (group, "P 1")

    def _refuse_or_note(self) -> None:
        if self.observations is None:
            if self._refines:
                raise ConvrotError("refining takes data or a map")
            note("with no data and no map there is nothing to score")
        elif isinstance(self.observations, Map):
            groups = set(self._solutions.groups.values())
            others = sorted(str(group) for group in groups if not self._suits(group))
            title, own_group = self.observations.title, self.observations.spacegroup
            mismatch = f"the space group {', '.join(others)} does not match {title}: {own_group}"
            if len(others) == len(groups):
                raise ConvrotError(mismatch)
            if others:
                note(f"{mismatch}; those solutions get no score")
            if not self._is_box:
                note("a map that was phased by a solution flatters that solution; the amplitudes alone do not")
        elif self.target and len(self.target.ncs_translations):
            note("the data show translational NCS; that is taken out, since any two parallel copies would explain it")


def _with_moves(checked: Checked, before: Sequence[Copy]) -> Checked:
    pairs = [(old.model, old.motion, new.motion) for old, new in zip(before, checked.copies)]
    return checked._replace(
        moved=max(rms_apart(*pair) for pair in pairs),
        turned=max(float(angle_between(old.rotation, new.rotation)) for _, old, new in pairs),
    )


def _phasing(outcome: Outcome) -> list[Copy]:
    """Return the copies, with those that are right at their refined places."""
    findings, best = outcome.judgement.decision.findings, outcome.judgement.best
    return [best.copies[n] if findings[n].verdict == FITS else copy for n, copy in enumerate(outcome.copies)]
