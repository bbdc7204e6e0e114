"""A list of molecular-replacement solutions under review: their scores so far, and the one on show."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from convrot.errors import ConvrotError, note
from convrot.files.models.writing import structure_text
from convrot.mr.checking import Check, Checked, ranked
from convrot.mr.packing import neighbours
from convrot.scene.placements import axes_scene, traces_scene
from convrot.scene.stage import extent
from convrot.text.tables import table_lines, table_records
from convrot_plugin.actions.background import WORK, work_through
from convrot_plugin.actions.session import Session

REVIEW = "mr"  # the activity, and the picture of model and mesh
_AXES, _MATES = "mr_axis", "mr_mates"
_RANKS_PRINTED = 20


class Review:
    def __init__(self, session: Session, check: Check) -> None:
        self._session, self.check = session, check
        self.results: dict[int, Checked] = {}
        self.records: list[dict[str, Any]] = []  # what the command returns; it fills as scores arrive
        self.shown = check.numbers[0]
        self.with_mates = False
        self.is_scoring = True
        self.on_change: Callable[[], None] = lambda: None
        self._stepped = self._closed = False

    def start(self, wait: bool) -> None:
        first = self.check.evaluate(self.shown)  # whatever is wrong with the input shows here, before anything changes
        self._session.begin(REVIEW, self._close)
        self._session.review = self
        self._session.say(self.check.summary())
        self._take(first)
        self._draw()
        work_through(self._session, map(self.check.evaluate, self.check.numbers[1:]), self._take, self._finish, wait)

    def show(self, number: int) -> dict[str, Any]:
        if number not in self.results:
            self._take(self.check.evaluate(number))
        self.shown, self._stepped = number, True
        self._session.say([f"Showing {self._described(self.results[number])}"])
        self._draw()
        return table_records(self.check.table([self.results[number]], style="json"))[0]

    def step(self, by: int) -> dict[str, Any]:
        numbers = self.check.numbers
        return self.show(numbers[(numbers.index(self.shown) + by) % len(numbers)])

    def keep(self, name: str | None) -> str:
        kept = self._session.viewer.add_model(name or f"solution_{self.shown}", self._text())
        self._session.say([f"Kept solution {self.shown} as {kept}"])
        return kept

    def _text(self) -> str:
        return structure_text(self.check.structure(self.results[self.shown]), "the solution", as_mmcif=True)

    def _described(self, checked: Checked) -> str:
        figures = (("score", checked.score, ".3f"), ("peak", checked.peak, ".1f"), ("clashes", checked.clashes, ".0f"))
        known = ", ".join(
            f"{name} {value:{spec}}" + "σ" * (name == "peak") for name, value, spec in figures if np.isfinite(value)
        )
        return f"solution {checked.solution} of {len(self.check.numbers)}: {known or 'nothing to score'}"

    def _take(self, checked: Checked) -> None:
        if checked.solution not in self.results:
            self.results[checked.solution] = checked
            self.records += table_records(self.check.table([checked], style="json"))
            self._session.say([self._described(checked)])
            self.on_change()

    def _finish(self, complete: bool) -> None:
        self.is_scoring = False
        if self._closed:
            return
        best_first = ranked(list(self.results.values()))
        self._session.say(
            [
                *(["Stopped."] * (not complete)),
                *table_lines(self.check.table(best_first[:_RANKS_PRINTED])),
            ]
        )
        if not self._stepped and best_first[0].solution != self.shown:
            self.show(best_first[0].solution)
        self.on_change()

    def _draw(self) -> None:
        viewer, checked, cell = self._session.viewer, self.results[self.shown], self.check.cell
        try:
            viewer.check_drawing()
        except ConvrotError as refusal:  # the scores stand without a picture
            note(str(refusal))
            return
        traces = checked.traces
        viewer.solutions.draw_in_density(REVIEW, self._text(), self.check.map_for(checked))
        viewer.draw(
            _AXES, axes_scene([(motion.rotation, *extent(trace)) for (_, motion), trace in zip(checked.copies, traces)])
        )
        viewer.erase(_MATES)
        if self.with_mates and checked.is_placed and cell is not None and checked.spacegroup:
            mates = neighbours(traces, cell, checked.spacegroup)
            viewer.draw(_MATES, traces_scene([mate.apply(trace) for mate in mates for trace in traces]))
        elif self.with_mates:
            note("symmetry mates need a placed solution, a cell and a space group")
        centre, radius = extent(np.vstack(traces))
        viewer.look_at(centre, 1.6 * radius)  # a solution may lie many cells away
        self.on_change()

    def _close(self) -> None:
        self._closed = True
        self._session.end(WORK)
        self._session.review = None
        for picture in (REVIEW, _AXES, _MATES):
            self._session.viewer.erase(picture)
        self.on_change()
