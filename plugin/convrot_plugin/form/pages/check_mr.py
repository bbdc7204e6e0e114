"""Check MR: solutions, search models and data in; a table of verdicts that fills as they come."""

from __future__ import annotations

import dataclasses
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from convrot.errors import ConvrotError
from convrot.motion import ZERO
from convrot.rotation_list import RotationList
from convrot.scene.placements import VERDICT_COLOURS
from convrot.text import tables
from convrot_plugin.actions import mr
from convrot_plugin.form.controls import Check, Choice, Column, Entry, Row, Table, Text
from convrot_plugin.form.fields import filled
from convrot_plugin.form.pages.list_input import ListInput
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.state import State

_WITHOUT_FILE = CURRENT, AS_THEY_LIE = "the current rotation", "the model as it lies"
_MOST_MENUS = 8  # further ensembles are matched by name
_VERDICTS = list(VERDICT_COLOURS)
_COLUMNS = (
    "Click a row to see it, and a heading to sort. score: its correlation with the data. supported: its residues in "
    "density. peak: how far its best place stands out in convrot's own search, in σ; chance gives 4 to 7."
)


@dataclasses.dataclass
class MrFields:
    solutions: str = ""
    convention: str = ""
    columns: str = ""
    search_models: dict[str, str] = dataclasses.field(default_factory=dict)  # by ensemble
    data: str = ""
    data_labels: str = ""
    data_as_map: bool = False
    fixed: str = ""
    refine: bool = False
    sorted_by: tuple[str, bool] | None = None  # a column, and whether it falls


class CheckMrPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = state.fields_of(MrFields)
        self._numbers: list[int] = []
        self._ensembles = [""]
        tip = "A file of solutions or rotation peaks, from Phaser, MOLREP or AMoRe, or a table. Or pick from the list."
        self.solutions = self.loaded(self.fields, "solutions", tip, lambda: list(_WITHOUT_FILE))
        self.input = self.add(ListInput(state, "Solutions", self.solutions, self.fields))
        tip = "The search model, as the MR program was given it: one that is loaded, or a file."
        self.models = [self.handled(Choice([], tip, typed=True), partial(self._pick, n)) for n in range(_MOST_MENUS)]
        self._names = [Text() for _ in self.models]
        self._model_rows = [
            labelled("" if n else "Search model", name, menu, self.opener(menu, "Open the search model."))
            for n, (name, menu) in enumerate(zip(self._names, self.models))
        ]
        tip = "Your measured data, as an MTZ or mmCIF file; or a map, loaded or in a file."
        self.data = self.loaded(self.fields, "data", tip, lambda: state.maps)
        self.check = self.slow_button("Check", self._check, "Place and score every solution, and show the best.")
        self.stop = self.button("Stop", lambda: state.session.review.stop(), "Stop checking. What is done stays.")
        self.status = Text(style="quiet", lines=1)
        self.rows = self.handled(Table(_COLUMNS), self._choose)
        self.rows.on_heading = lambda column: state.attempt(lambda: self._sort(column))
        self.headline, self.advice = Text(style="strong", lines=1), Text(lines=1)
        self.previous = self.button("Previous", lambda: self._step(-1), "Show the row above.")
        self.next = self.button("Next", lambda: self._step(1), "Show the row below.")
        self.keep = self.button("Keep", self._keep, "Make this solution a new model of your own, with its cell.", True)
        self.mesh = self.handled(Check("Mesh", "Show the omit map."), lambda on: state.session.review.switch(mesh=on))
        tip = "Show the neighbours in the crystal."
        self.mates = self.handled(Check("Symmetry mates", tip), lambda on: state.session.review.switch(mates=on))
        self._chosen = Column(
            self.headline,
            self.advice,
            Row(self.previous, self.next, self.keep, self.mesh, self.mates),
        )
        self.intro = intro(
            "Give the solutions, their search model and your data. Press Check, then Keep one that fits."
        )
        self.layout = Column(
            self.intro,
            self.input.layout,
            *self._model_rows,
            labelled("Data or map", self.data, self.opener(self.data, "Open your data or a map.")),
            self._options(),
            Row(self.check, self.stop, self.status),
            self.rows,
            self._chosen,
        )

    def _options(self) -> Column:
        state = self.state
        tip = "A part that is placed already, loaded or in a file. It helps the search, and clashes count against it."
        self.fixed = self.loaded(self.fields, "fixed", tip, lambda: ["", *state.molecules])
        tip = "Move a misplaced solution to where it belongs, and refine each copy as a rigid body."
        self.refine = self.field(self.fields, "refine", Check("Refine", tip))
        self.labels = self.field(
            self.fields, "data_labels", Entry("The MTZ columns, as in FP or FWT PHWT. If empty, found by type.")
        )
        tip = "Where the file has both, take its map coefficients instead of the measured data."
        self.as_map = self.field(self.fields, "data_as_map", Check("Map coefficients", tip))
        return self.fold(
            "Fixed part, refinement, MTZ columns",
            "Hold a part that is already placed, refine the solutions, or name the columns.",
            labelled("Fixed", self.fixed, self.opener(self.fixed, "Open the placed part."), self.refine),
            labelled("Labels", self.labels, self.as_map),
            in_use=lambda: (
                self.fields.fixed.strip()
                or self.fields.refine
                or self.fields.data_labels.strip()
                or self.fields.data_as_map
            ),
        )

    def show(self) -> None:
        state, review = self.state, self.state.session.review
        rotations = self.input.shown(self.fields.solutions not in _WITHOUT_FILE)
        self._show_models(self._current_rotation() if self.fields.solutions == CURRENT and state.current else rotations)
        self.intro.update(visible=review is None)
        self._chosen.update(visible=review is not None)
        self.stop.update(enabled=bool(review and review.is_scoring))
        self.status.update(value=_progress(review) if review else "")
        if review is None:
            self.rows.update(columns=[], rows=[], colours=[], value=-1)
            return
        self._show_table(review)
        checked = review.results[review.shown]
        self.headline.say(review.headline, VERDICT_COLOURS[checked.verdict])
        self.advice.say(review.advice)
        self.mesh.update(value=review.with_mesh)
        self.mates.update(value=review.with_mates)

    def _show_models(self, rotations: RotationList | None) -> None:
        self._ensembles = list(dict.fromkeys((rotations and rotations.ensembles) or [""]))[:_MOST_MENUS]
        for n, (row, name, menu) in enumerate(zip(self._model_rows, self._names, self.models)):
            row.update(visible=n < len(self._ensembles))
            if row.visible:
                name.say(self._ensembles[n][:16] * (len(self._ensembles) > 1))
                menu.update(options=self.state.molecules, value=self._model_for(self._ensembles[n]))

    def _model_for(self, ensemble: str) -> str:
        """Until the user picks one: the model of that name, or else the only one that can be meant."""
        state = self.state
        named = (each for each in state.molecules if state.viewer.title(each).lower() == ensemble.lower())
        is_clear = len(self._ensembles) == 1 and (len(state.molecules) == 1 or self.fields.solutions in _WITHOUT_FILE)
        return self.fields.search_models.get(ensemble, next(named, state.model * is_clear))

    def _show_table(self, review: Any) -> None:
        table = self.cache.call(_table_of, review, [str(each.supported) for each in review.results.values()])
        by_name, order = {field.name: field for field in table.fields}, list(range(table.length))
        column, falls = self.fields.sorted_by or ("", False)
        if column in by_name:
            order = _sorted_rows(by_name[column], falls)
        shown = [_with_shares(field) for field in table.fields if field.name != "advice"]
        cells = tables.Table(shown).cells(0, table.length)
        self._numbers = [int(by_name["solution"].data[n]) for n in order]
        is_chosen = self.state.on_show == "solution" and review.shown in self._numbers
        self.rows.update(
            columns=[field.name + (" ▾" if falls else " ▴") * (field.name == column) for field in shown],
            rows=[cells[n] for n in order],
            colours=[VERDICT_COLOURS[review.results[number].verdict] for number in self._numbers],
            value=self._numbers.index(review.shown) if is_chosen else -1,
        )

    def _pick(self, n: int, model: str) -> None:
        self.fields.search_models[self._ensembles[n]] = model

    def _current_rotation(self) -> RotationList:
        """A program's pasted lines as they stand; or else the one motion, where a bare rotation stays bare."""
        current = self.state.require_current()
        if current.rows and not (current.options.changes_motion or current.options.axis or current.options.row):
            return current.rows
        return RotationList.of(current.request._replace(home=ZERO).motion)

    def _check(self) -> None:
        state = self.state
        if not self.fields.solutions.strip():
            raise ConvrotError("give the Solutions: press Open... beside them, or pick from their list")
        ways: dict[str, Any] = {CURRENT: self._current_rotation, AS_THEY_LIE: lambda: None}
        rotations = ways.get(self.fields.solutions, self.input.rotations)()
        picked = {ensemble: self._model_for(ensemble).strip() for ensemble in self._ensembles}
        for ensemble, model in picked.items():
            if not model:
                raise ConvrotError("choose the search model" + f" for {ensemble}" * bool(ensemble))
        models = [f"{ensemble}={model}" if len(picked) > 1 else model for ensemble, model in picked.items()]
        models += sorted(set((rotations and rotations.ensembles) or ()) - set(picked))
        self.fields.sorted_by = None
        self.fields.search_models.update(picked)
        state.show("nothing")
        data = filled(self.fields.data)
        mr.start(
            state.session,
            rotations,
            models,
            data=None if self.fields.data_as_map else data,
            map=data if self.fields.data_as_map else None,
            labels=filled(self.fields.data_labels),
            fixed=[self.fields.fixed.strip()] if self.fields.fixed.strip() else None,
            refine=self.fields.refine,
            cell=None if data else filled(state.crystal.cell),
            spacegroup=None if data else filled(state.crystal.spacegroup),
            alone=True,
        )

    def _choose(self, row: int) -> None:
        self.state.solution = self._numbers[row]
        self.state.show("solution")

    def _step(self, by: int) -> None:
        """In the table's order."""
        with suppress(ValueError):
            self._choose((self._numbers.index(self.state.session.review.shown) + by) % len(self._numbers))

    def _sort(self, column: int) -> None:
        """The best first, and at a second click the other way."""
        name = self.rows.columns[column].rstrip(" ▾▴")
        first = name, name in ("score", "peak", "supported", "LLG", "TFZ", "RFZ")
        self.fields.sorted_by = (name, not first[1]) if self.fields.sorted_by == first else first

    def _keep(self) -> None:
        review = self.state.session.review
        self.state.copied_at = self.state.session.history.length
        self.state.report(f"Kept solution {review.shown} as the new model {review.keep()}. Save it from the File menu.")


def _table_of(review: Any, _supported: list[str]) -> tables.Table:
    """Return the table of results. It changes when a row is added, or gets its share of supported residues."""
    table: tables.Table = review.table()
    return table


def _progress(review: Any) -> str:
    done, total = review.progress
    return (
        "Still working: omit maps for the best..."
        if review.is_scoring and done == total
        else f"{done} of {total} checked"
    )


def _with_shares(field: tables.Field) -> tables.Field:
    """As the caption has them. One is worked out when its row is shown."""
    if field.name != "supported":
        return field
    return tables.Field(field.name, [f"{share:.0%}" if np.isfinite(share) else "(click)" for share in field.data])


def _sorted_rows(field: tables.Field, falls: bool) -> list[int]:
    """A row without a value comes last."""
    if not field.is_text:
        return list(np.argsort(-field.data if falls else field.data, kind="stable").tolist())
    keys = [_VERDICTS.index(word) for word in field.data] if field.name == "verdict" else list(field.data)
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=falls)
