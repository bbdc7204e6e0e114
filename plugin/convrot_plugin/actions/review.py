"""A list of molecular-replacement solutions under review: their results so far, and the one on show."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, note
from convrot.files.models.writing import structure_text
from convrot.motion import Motion
from convrot.mr.checking import WITH_SUPPORT, Check, Checked, Evidence, ranked
from convrot.mr.judging import FITS, UNCLEAR, VERDICTS
from convrot.mr.search_models import Copy, assembled
from convrot.text.tables import Table, table_records
from convrot_plugin.actions.background import WORK, work_through
from convrot_plugin.actions.mr_inputs import Models
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.solution_picture import SolutionPicture, figures_line, verdict_line

REVIEW = "mr"  # the activity
_PROGRESS_EVERY = 3.0  # seconds


class Review:
    def __init__(self, session: Session, check: Check, searched: Models, in_the_way: list[str]) -> None:
        self._session, self.check, self._searched = session, check, searched
        self.picture = SolutionPicture(session.viewer, check, in_the_way)
        self.results: dict[int, Checked] = {}
        self.records: list[dict[str, Any]] = []  # what the command returns; it fills as results arrive
        self.shown = check.numbers[0]
        self.is_scoring = True
        self.on_change: Callable[[], None] = lambda: None
        self._record_of: dict[int, dict[str, Any]] = {}
        self._ends_on_best = True  # until the user chooses what to see
        self._last: Evidence | None = None
        self._closed = False
        self._reported = time.monotonic()

    def start(self, wait: bool) -> None:
        first = self.check.evaluate(self.shown)  # whatever is wrong with the input shows here, before anything changes
        self._session.begin(REVIEW, self._close)
        self._session.review = self
        erase_axes(self._session)
        self._session.say(filter(None, [self.check.rotations.meaning, *self.check.summary()]))
        self._take(first)
        if len(self.check.numbers) == 1:
            self._evidence(self.shown)  # for the table's `supported`
            self._finish(True)
            return
        work_through(self._session, self._others(first), self._take, self._finish, wait)
        if self.is_scoring:
            self._session.say([f"Checking {len(self.check.numbers)} solutions; convrot_stop ends that"])
            self._draw()

    # What there is to know

    @property
    def progress(self) -> tuple[int, int]:
        return len(self.results), len(self.check.numbers)

    @property
    def is_on_show(self) -> bool:
        return self.picture.is_on_show

    @property
    def with_mesh(self) -> bool:
        return self.picture.with_mesh

    @property
    def with_mates(self) -> bool:
        return self.picture.with_mates

    @property
    def headline(self) -> str:
        checked = self.results[self.shown]
        return f"{verdict_line(checked)}: {figures_line(checked)}"

    @property
    def advice(self) -> str:
        """On the solution on show. Beside one that fits, "unclear" alone would sound too hopeful."""
        shown = self.results[self.shown]
        fitting = [each for each in self.results.values() if each.verdict == FITS] if shown.verdict == UNCLEAR else []
        return f"{shown.advice} Solution {ranked(fitting)[0].solution} does fit." if fitting else shown.advice

    @property
    def copies(self) -> list[tuple[str | None, Motion]]:
        """Each copy's motion from where its search model lay, with that model's selection if it is loaded."""
        checked, convention = self.results[self.shown], self.check.rotations.convention
        return [
            (self._searched.selection_of(model), motion.written_in(convention)._replace(is_bare=not checked.is_placed))
            for model, motion in checked.copies
        ]

    @property
    def crystal(self) -> Crystal:
        return Crystal(self.check.cell, self.results[self.shown].spacegroup)

    def table(self) -> Table:
        return self.check.table(ranked(list(self.results.values())))

    def record(self, number: int) -> dict[str, Any]:
        return dict(self._record_of[number])

    # What the user can do

    def show(
        self, number: int, mesh: bool | None = None, mates: bool | None = None, level: float | None = None
    ) -> dict[str, Any]:
        self._evidence(number)
        self.shown, self._ends_on_best = number, False
        self._set(mesh, mates, level)
        self._session.say(filter(None, [self.headline, self.advice]))
        self._draw()
        return self.record(number)

    def step(self, by: int) -> dict[str, Any]:
        numbers = self.check.numbers
        return self.show(numbers[(numbers.index(self.shown) + by) % len(numbers)])

    def switch(self, mesh: bool | None = None, mates: bool | None = None, level: float | None = None) -> None:
        """The camera stays."""
        self._set(mesh, mates, level)
        if self.is_on_show:
            self.picture.draw_switched()
        self.on_change()

    def keep(self, name: str | None = None) -> str:
        kept = self._add(name or self._free_name(), self.check.structure(self.results[self.shown]))
        self._session.viewer.solutions.set_apart(kept)
        self._session.say([f"Kept solution {self.shown} as {kept}"])
        return kept

    def apply(self) -> list[str]:
        """Move each loaded search model to its first copy's place. Other copies become a new model. Returns all."""
        session, checked = self._session, self.results[self.shown]
        moves, others = {}, []
        for model, motion in checked.copies:
            selection = self._searched.selection_of(model)
            if selection is None or selection in moves:
                others.append(Copy(model, motion))
            else:
                moves[selection] = session.viewer.hold(selection), motion @ self._searched.way_back(model)
        self.hide()
        for held, motion in moves.values():
            session.history.move(held, motion)
        placed = list(moves)
        if others:
            placed.append(self._add(self._free_name(), assembled(others, self.check.cell, checked.spacegroup)))
        session.say([f"Placed as in solution {self.shown}: {', '.join(placed)}"])
        return placed

    def hide(self) -> None:
        """Take the picture away, and keep the results."""
        self._ends_on_best = False
        self.picture.erase()
        self.on_change()

    def stop(self) -> None:
        if self.is_scoring:
            self._session.end(WORK)

    def close(self) -> None:
        self._session.end(REVIEW)

    def _evidence(self, number: int) -> Evidence:
        if self._last is None or self._last.checked.solution != number:
            self._last = self.check.evidence(self.results.get(number) or self.check.evaluate(number))
            self._store(self._last.checked)
        return self._last

    def _draw(self) -> None:
        evidence = self._evidence(self.shown)
        try:
            self._session.viewer.check_drawing()
        except ConvrotError as refusal:  # the results stand without a picture
            note(str(refusal))
        else:
            self.picture.draw(evidence._replace(checked=evidence.checked._replace(advice=self.advice)))
        self.on_change()

    def _set(self, mesh: bool | None, mates: bool | None, level: float | None) -> None:
        picture = self.picture
        picture.with_mesh = (picture.with_mesh or level is not None) if mesh is None else mesh
        picture.with_mates = picture.with_mates if mates is None else mates
        picture.level = level or picture.level

    def _free_name(self) -> str:
        """A host would make a second solution_7 into solution_701."""
        viewer, name = self._session.viewer, f"solution_{self.shown}"
        return f"{name}_again" if name in map(viewer.title, viewer.molecules()) else name

    def _add(self, name: str, structure: Any) -> str:
        return self._session.viewer.add_model(name, structure_text(structure, name, as_mmcif=True))

    def _others(self, first: Checked) -> Iterator[Checked]:
        """The other solutions, and then the best once more, with their support. It runs in a thread."""
        found = [first]
        for checked in self.check.results(skip=[first.solution]):
            found.append(checked)
            yield checked
        yield from self.check.finished(found)[:WITH_SUPPORT]

    def _store(self, checked: Checked) -> None:
        number = checked.solution
        if number in self.results and np.isnan(checked.supported):
            return
        if number not in self.results:
            self.records.append(self._record_of.setdefault(number, {}))
        self.results[number] = checked
        self._record_of[number].update(table_records(self.check.table([checked], style="json"))[0])

    def _take(self, checked: Checked) -> None:
        self._store(checked)
        if self._ends_on_best and self.is_on_show and checked.verdict == FITS != self.results[self.shown].verdict:
            self.shown = checked.solution
            self._draw()
        done, total = self.progress
        if done < total and time.monotonic() > self._reported + _PROGRESS_EVERY:
            self._reported = time.monotonic()
            self._session.say([self._tally()])
        self.on_change()

    def _tally(self) -> str:
        counts = Counter(checked.verdict for checked in self.results.values())
        verdicts = ", ".join(f"{counts[each]} {each}" for each in VERDICTS if counts[each])
        return "Checked {} of {}".format(*self.progress) + f": {verdicts}" * bool(verdicts)

    def _finish(self, complete: bool) -> None:
        self.is_scoring = False
        if self._closed:
            return
        best_first = ranked(list(self.results.values()))
        if len(self.check.numbers) > 1:
            self._session.say([("" if complete else "Stopped. ") + self._tally()])
        self._session.say(self.check.lines(best_first[:WITH_SUPPORT]))
        if self._ends_on_best:
            self.shown = best_first[0].solution
            self._draw()
            self._session.say([f"On show: {self.headline}"])
        self.on_change()

    def _close(self) -> None:
        self._closed = True
        self.stop()
        self._session.review = None
        self.hide()
