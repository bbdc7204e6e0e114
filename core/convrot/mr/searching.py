"""Molecular replacement from nothing: whole structures from search models and amplitudes, with no list of peaks.

Molecules are added one at a time. For each, the rotation function gives orientations, the translation function places
them, and the best places are refined. A few orientations are tried first, and more only if none stands out. Where none
does, several partial structures are kept, since a weak first copy is often proven by the next.

The search only proposes. What it finds gets its verdict from the same judge as any other list.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import Executor
from functools import cache
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix, names
from convrot.crystal.cell import Crystal
from convrot.crystal.operators import screw_variants
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.files.reflections import Reflections
from convrot.motion import Motion
from convrot.mr.checking import Check
from convrot.mr.judge.judging import Judge
from convrot.mr.judge.near_symmetry import is_rod
from convrot.mr.judge.verdict import LIMITS, CopyMeasurements, has_evidence
from convrot.mr.models.cell_contents import cell_contents
from convrot.mr.models.search_models import Copy, SearchModel
from convrot.mr.orientations import OrientationSearch
from convrot.mr.symmetry.settings import Setting
from convrot.mr.targets.amplitude_target import AmplitudeFixedPart, AmplitudeTarget
from convrot.mr.targets.protocol import Effort, Placement, shifted
from convrot.mr.workers import workers
from convrot.rotation_list import RotationList
from convrot.text.typed import parse_integer, words_in

MOST_COPIES = 60
_MOST_ROWS = 5
_KEPT_IF_UNCLEAR = 5  # partial structures
_MOST_REGISTERED = 2  # of those, whose helices are tried in other registers
_KEPT_FROM = 0.8  # of the best LLG, where the best has evidence
_ROWS_FROM = 0.5  # of the best LLG


class _Round(NamedTuple):
    """One round of trials. The next is run only if this one finds no place that has evidence."""

    orientations: slice  # of the rotation function's peaks
    effort: Effort
    refined: int  # how many of the places found
    needs_phases: bool = False  # whether it is run only beside molecules that have evidence


_ROUNDS = (
    _Round(slice(0, 6), Effort.USUAL, 2),
    _Round(slice(6, 30), Effort.USUAL, 4),
    _Round(slice(0, 60), Effort.THOROUGH, 10),
    # Placed molecules make the translation function far more sensitive than the rotation function.
    _Round(slice(60, 600), Effort.USUAL, 8, needs_phases=True),
)
_FEW_ORIENTATIONS = 60  # are worked out at first, since most searches need no more


class SearchProgress(NamedTuple):
    fraction: float
    text: str


class _Partial(NamedTuple):
    """A structure that is being built."""

    copies: list[Copy]
    setting: Setting
    llg: float = 0.0
    has_evidence: bool = True  # for the copy that was added last


class _Trial(NamedTuple):
    """A place for one more copy."""

    before: _Partial
    place: Placement


class Search:
    """A search for whole structures of these models. `run` does the work, and `check` then gives the results.

    `copies` is how many there are of each model: one number for all the models, or one for each.
    """

    def __init__(
        self,
        models: Sequence[SearchModel],
        data: Map | Reflections | None,
        crystal: Crystal,
        fixed: Sequence[SearchModel] | None = (),
        copies: int | str | Sequence[int] | None = 1,
    ) -> None:
        if not isinstance(data, Reflections):
            raise ConvrotError("a search takes measured amplitudes: give data, and not a map")
        self._wanted = Counter(dict(zip(models, _copies_of_each(copies, len(models)))))
        self._names = _distinct_names(models)
        unplaced = RotationList(names.convention("ccp4"), np.zeros((len(models), 3)), ensembles=[*self._names.values()])
        self._check = check = Check(unplaced, models, data, crystal, fixed)
        assert isinstance(check.target, AmplitudeTarget) and check.default_group
        self._target, self._judge = check.target, Judge(check.target, check.fixed)
        self._context = self._judge.context
        self._note_if_crowded(check.default_group)
        groups = [check.default_group] if fixed else screw_variants(check.default_group)
        self._partials = [_Partial([], Setting(group)) for group in groups]
        self._rotation_function = cache(lambda model: OrientationSearch(model, self._target.data.fine, groups[0]))

    def run(self) -> Generator[SearchProgress, None, None]:
        """Do the work, and report after each small piece of it. Closing this generator stops the search."""
        total = sum(self._wanted.values())
        with workers() as pool:
            for done in range(total):
                steps = self._add_one_copy(pool)
                for fraction, text in steps:
                    yield SearchProgress((done + fraction) / total, f"Molecule {done + 1} of {total}: {text}")
                if len(self._partials[0].copies) == done:
                    note(f"there was no room for molecule {done + 1} of {total}")
                    return

    def check(self) -> Check:
        """Return the structures that have been found, best first, ready to be judged."""
        best = self._partials[0]
        if not best.copies:
            raise ConvrotError("the search has placed nothing: it was stopped, or the model is too large for the cell")
        if len(best.copies) < sum(self._wanted.values()):
            note(f"only {len(best.copies)} of {sum(self._wanted.values())} molecules are placed")
        rows = [each for each in self._partials[:_MOST_ROWS] if each.llg >= _ROWS_FROM * best.llg or each is best]
        placed = [(number, row, copy) for number, row in enumerate(rows, 1) for copy in self._gathered(row)]
        convention, ensembles = names.convention("ccp4"), [self._names[copy.model] for _, _, copy in placed]
        found = RotationList(
            convention,
            from_matrix(np.array([copy.motion.rotation for _, _, copy in placed]), convention),
            labels=ensembles,
            shifts=np.array([copy.motion.shift for _, _, copy in placed]),
            solutions=[number for number, _, _ in placed],
            ensembles=ensembles,
            spacegroups=[row.setting.spacegroup for _, row, _ in placed],
        )
        self._check.take_search_results(found)
        return self._check

    def _add_one_copy(self, pool: Executor) -> Generator[tuple[float, str], None, None]:
        """Replace the partial structures by the best that have one copy more."""
        orientations: dict[tuple[SearchModel, int, int], Array] = {}
        longer: list[_Partial] = []
        for number, round_ in enumerate(_ROUNDS):
            for model in sorted(self._wanted, key=lambda each: -len(each.trace)):
                partials = [each for each in self._partials if self._lacks(each, model)]
                if round_.needs_phases:
                    partials = [
                        each for each in partials[:1] if each.has_evidence and (each.copies or self._context.fixed)
                    ]
                count = max(round_.orientations.stop, _FEW_ORIENTATIONS)
                trials: list[_Trial] = []
                for rank, partial in enumerate(partials):
                    fraction = (number + rank / len(partials)) / len(_ROUNDS)
                    key = model, count, rank if partial.copies else 0  # the rotation function does not see screw axes
                    if key not in orientations:
                        yield fraction, f"looking for the orientation of {model.name}"
                        orientations[key] = self._orientations(model, partial, count)
                    jobs = [
                        pool.submit(self._trials, partial, model, rotation, round_.effort)
                        for rotation in orientations[key][round_.orientations]
                    ]
                    for job in jobs:
                        trials += job.result()
                        yield fraction, f"trying {model.name} in the space group {partial.setting.spacegroup}"
                    if number == 0:
                        trials += self._parallel_trials(partial, model)
                trials.sort(key=lambda trial: -(trial.before.llg + trial.place.llg))
                for refined in pool.map(self._refine, trials[: round_.refined]):
                    longer.append(refined)
                    yield (number + 1) / len(_ROUNDS), f"refining {model.name}"
                if any(each.has_evidence for each in longer):
                    self._keep_best(longer)
                    return
        self._keep_best(longer)
        helical = [each for each in self._partials[:_MOST_REGISTERED] if each.copies and is_rod(each.copies[-1].trace)]
        for registered in pool.map(self._in_best_register, helical):
            longer.append(registered)
            yield 1.0, "trying the other registers of a helix"
        self._keep_best(longer)

    def _in_best_register(self, partial: _Partial) -> _Partial:
        """Return the structure with its helices slid, spun or reversed, if the judge's search finds that better."""
        best = self._judge.judge(partial.copies, partial.setting.spacegroup).best
        if len(best.copies) < len(partial.copies):
            return partial
        return _Partial(
            [best.copies[n] for n in sorted(best.copies)], Setting(best.setting.spacegroup), best.llg, False
        )

    def _lacks(self, partial: _Partial, model: SearchModel) -> bool:
        return sum(copy.model is model for copy in partial.copies) < self._wanted[model]

    def _fixed_part(self, partial: _Partial) -> AmplitudeFixedPart:
        part = self._context.fixed_part(partial.setting, partial.copies)
        assert isinstance(part, AmplitudeFixedPart)
        return part

    def _orientations(self, model: SearchModel, partial: _Partial, count: int) -> Array:
        """Return the rotations to try, (n, 3, 3): the rotation function's peaks, and those of like copies in place."""
        parallel = [copy.motion.rotation for copy in partial.copies if copy.model is model]
        found = self._rotation_function(model).orientations(self._fixed_part(partial).fine, count)
        first = _ROUNDS[0].orientations.stop
        return np.array([*found[:first], *parallel, *found[first:]])

    def _trials(self, partial: _Partial, model: SearchModel, rotation: Array, effort: Effort) -> list[_Trial]:
        """Return the best place for one orientation that does not lie on other molecules, if there is one."""
        places = self._fixed_part(partial).search_translations([Copy(model, Motion(rotation, np.zeros(3)))], effort)
        for place in places:
            if self._is_free(place.copies[0], partial):
                return [_Trial(partial, place)]
        return []

    def _parallel_trials(self, partial: _Partial, model: SearchModel) -> list[_Trial]:
        """Return the best place for a copy's partner under translational NCS, marked to be refined before all else."""
        partners = (
            shifted([copy], vector)
            for copy in (*self._context.fixed, *partial.copies)
            if copy.model is model
            for vector in self._target.ncs_translations
        )
        free = [partner for partner in partners if self._is_free(partner[0], partial)]
        whole = self._context.fixed_part(partial.setting)
        best = max(free, key=lambda partner: whole.quick_llg([*partial.copies, *partner]), default=None)
        return [_Trial(partial, Placement(best, np.inf))] if best else []

    def _is_free(self, copy: Copy, partial: _Partial) -> bool:
        return self._context.overlap(copy, partial.copies, partial.setting) < LIMITS.ruled_out_overlap

    def _refine(self, trial: _Trial) -> _Partial:
        """Refine the new copy beside the others. If it has evidence, refine them all together."""
        before, whole = trial.before, self._context.fixed_part(trial.before.setting)
        (copy,) = trial.place.copies
        part = self._context.all_fixed_but(dict(enumerate(before.copies)), len(before.copies), copy, before.setting)
        (copy,) = part.refine([copy]).copies
        copies = [*before.copies, copy]
        llg = whole.llg(copies)
        is_proven = has_evidence(CopyMeasurements(len(copy.model.trace), part.llg([copy]), *part.tfz(copy)), llg)
        if is_proven and before.copies:
            copies, llg, _ = whole.refine(copies)
        # A helix has evidence in many wrong places too, so none of them may end the search for it.
        return _Partial(copies, before.setting, llg, is_proven and not is_rod(copy.trace))

    def _keep_best(self, partials: list[_Partial]) -> None:
        partials = sorted(partials, key=lambda each: (not each.has_evidence, -each.llg))
        kept: list[_Partial] = []
        for partial in partials:
            if partials[0].has_evidence and not (partial.has_evidence and partial.llg > _KEPT_FROM * partials[0].llg):
                break
            if len(kept) < _KEPT_IF_UNCLEAR and not any(self._are_same(partial, other) for other in kept):
                kept.append(partial)
        self._partials = kept or self._partials

    def _are_same(self, one: _Partial, other: _Partial) -> bool:
        return one.setting.spacegroup == other.setting.spacegroup and self._context.is_same_structure(
            one.copies, other.copies, one.setting, LIMITS.other_place
        )

    def _gathered(self, partial: _Partial) -> list[Copy]:
        """Choose for each copy the symmetry mate that lies against the others, as a model for refinement should."""
        gathered: list[Copy] = []
        for copy in partial.copies:
            neighbours = [each.trace for each in (*self._context.fixed, *gathered)]
            same = self._context.equivalence(partial.setting, has_neighbours=True)
            if neighbours:
                gathered.append(same.nearest_mate(copy, np.vstack(neighbours)))
            else:
                gathered.append(same.nearest(copy, np.zeros(3)))
        return gathered

    def _note_if_crowded(self, spacegroup: str) -> None:
        copies = [Copy(model, Motion.identity()) for model in self._wanted.elements()]
        contents = cell_contents(self._target.cell, spacegroup, copies, self._context.fixed)
        if contents and contents.placed > contents.most:
            note(f"the asymmetric unit has room for only {contents.most} of these {contents.placed} copies")


def _copies_of_each(copies: int | str | Sequence[int] | None, models: int) -> list[int]:
    words = words_in(copies) if isinstance(copies, str) else np.ravel(1 if copies is None else copies).tolist()
    counts = [parse_integer(word, "copies", 1, MOST_COPIES) for word in words]
    if len(counts) not in (1, models):
        raise ConvrotError(f"copies is one number, or one for each of the {models} models; found {len(counts)} numbers")
    return counts * models if len(counts) == 1 else counts


def _distinct_names(models: Sequence[SearchModel]) -> dict[SearchModel, str]:
    named: dict[SearchModel, str] = {}
    for number, model in enumerate(models, 1):
        name = model.ensemble or model.name
        named[model] = f"{name}_{number}" if name in named.values() else name
    return named
