"""Check MR: search models, data and perhaps solutions go in, and a table of verdicts fills as they come."""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import TYPE_CHECKING

from convrot.errors import ConvrotError
from convrot.motion import ZERO
from convrot.rotation_list import RotationList
from convrot_plugin.actions import background
from convrot_plugin.form.controls import Button, Check, Choice, Column, Entry, Row, Text
from convrot_plugin.form.fields import filled
from convrot_plugin.form.pages.list_input import ListInput
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.pages.solution_panel import SolutionPanel
from convrot_plugin.form.pages.solution_table import SolutionTable
from convrot_plugin.form.state import State
from convrot_plugin.solution_display import SOLUTIONS_MODEL

if TYPE_CHECKING:
    from convrot_plugin.actions.review import Review

SEARCH, CURRENT, AS_THEY_LIE = "none yet: search for them", "the current rotation", "the model where it is now"
_WITHOUT_FILE = SEARCH, CURRENT, AS_THEY_LIE
_MOST_MENUS = 8  # further ensembles are matched by name
_SEARCH_KEYS = ["", *map(str, range(2, _MOST_MENUS + 1))]


@dataclasses.dataclass
class MrFields:
    solutions: str = SEARCH
    convention: str = ""
    columns: str = ""
    search_models: dict[str, str] = dataclasses.field(default_factory=dict)  # by the key of their menu
    were_loaded: set[str] = dataclasses.field(default_factory=set)  # so that a deleted model is told from a file
    copies: str = "1"
    data: str = ""
    data_labels: str = ""
    data_as_map: bool = False
    fixed: str = ""
    refine: bool = False
    asked_for: object = None  # the options that this page last gave
    filled_from: Review | None = None
    unfolded_for: Review | None = None  # the input is folded away when a new review has begun


class CheckMrPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = fields = state.fields_of(MrFields)
        self._were_loaded = fields.were_loaded
        self._keys = [""]  # of the model menus on show: the ensembles of a file, or numbers for a search
        tip = (
            "To let convrot find the solutions, leave this as it is. To check another program's, open its file "
            "(Phaser, MOLREP, AMoRe) or a table."
        )
        self.solutions = self.loaded(fields, "solutions", tip, lambda: list(_WITHOUT_FILE))
        self.input = self.add(ListInput(state, "Solutions", self.solutions, fields))
        tip = "The known structure to place in the crystal: one that is loaded, or a file."
        self.models = [self.handled(Choice([], tip, typed=True), partial(self._pick, n)) for n in range(_MOST_MENUS)]
        self._names = [Text() for _ in self.models]
        self._model_rows = [
            labelled("" if n else "Search model", name, menu, self.opener(menu, "Open the search model."))
            for n, (name, menu) in enumerate(zip(self._names, self.models))
        ]
        self.copies = self.field(
            fields, "copies", Entry("How many copies to search for: one number, or one for each model.", 5)
        )
        self._copies_row = labelled("Copies", self.copies, Text("of each model", style="quiet"))
        tip = "Your measured data, as an MTZ or mmCIF file; or a map, loaded or in a file."
        self.data = self.loaded(fields, "data", tip, lambda: state.maps)
        self._input = Column(
            intro("Give a search model and your data, and press Search. Or open another program's solutions to check."),
            self.input.layout,
            *self._model_rows,
            self._copies_row,
            labelled("Data or map", self.data, self.opener(self.data, "Open your data or a map.")),
            self._options(),
        )
        tip = "Show or hide the models and the data that were given."
        self.unfold = self.handled(Button("", None, tip, "flat"), lambda _: self._toggle_input())
        self.check = self.button("Check", self._check, "Find or check the solutions, and show the best.", main=True)
        self.stop = self.button("Stop", lambda: background.stop(state.session), "Stop working. What is done stays.")
        self.status = Text(style="quiet", lines=1)
        self.table = self.add(SolutionTable(state))
        self.panel = self.add(SolutionPanel(state))
        self.layout = Column(
            self._input, Row(self.unfold, self.check, self.stop, self.status), self.table.rows, self.panel.layout
        )

    def _options(self) -> Column:
        state, fields = self.state, self.fields
        tip = (
            "Molecules that are already placed, loaded or in a file. They stay still and help the search. "
            "A solution that overlaps them is counted as clashing."
        )
        self.fixed = self.loaded(fields, "fixed", tip, lambda: ["", *state.molecules])
        tip = "Move every misplaced solution to where it belongs, and refine each molecule as a rigid body."
        self.refine = self.field(fields, "refine", Check("Refine all", tip))
        tip = (
            "Leave this empty, and convrot chooses. Or name the MTZ file's column of amplitudes, such as FP, "
            "or its two columns for a map, such as FWT PHWT."
        )
        self.labels = self.field(fields, "data_labels", Entry(tip))
        tip = "If the file holds a map as well as measured data, check against the map."
        self.as_map = self.field(fields, "data_as_map", Check("Use its map", tip))
        return self.fold(
            "Fixed part, refinement, MTZ columns",
            "Hold a part that is already placed, refine the solutions, or name the columns.",
            labelled("Fixed part", self.fixed, self.opener(self.fixed, "Open the placed part."), self.refine),
            labelled("MTZ columns", self.labels, self.as_map),
            in_use=lambda: fields.fixed.strip() or fields.refine or fields.data_labels.strip() or fields.data_as_map,
        )

    @property
    def _searches(self) -> bool:
        return self.fields.solutions.strip() in (SEARCH, "")

    def show(self) -> None:
        session, fields = self.state.session, self.fields
        review = session.review
        if review is not None and review is not fields.filled_from:
            self._fill_from(review)
        rotations = self.input.shown(fields.solutions not in _WITHOUT_FILE)
        self._show_models(self._current_rotation() if fields.solutions == CURRENT and self.state.current else rotations)
        self._copies_row.update(visible=self._searches)
        is_unfolded = fields.unfolded_for is review or review is None
        self._input.update(visible=is_unfolded)
        self.unfold.update(
            visible=review is not None, value="▾ Models and data" if is_unfolded else "▸ Models and data"
        )
        self.check.update(visible=is_unfolded, value="Search" if self._searches else "Check")
        self.stop.update(enabled=bool(session.mr_progress or (review and (review.is_scoring or review.side_work))))
        self.status.update(value=f"{session.mr_progress}..." if session.mr_progress else _progress(review))

    def _fill_from(self, review: Review) -> None:
        """Show the input of a review that began elsewhere: at the console, in a session, or beside another."""
        fields, options, typed = self.fields, review.inputs.options, review.inputs.typed
        fields.filled_from = review
        if options is fields.asked_for or SOLUTIONS_MODEL in options.fixed_names:
            return
        fields.solutions = SEARCH if options.search else typed.text or AS_THEY_LIE
        fields.convention, fields.columns, fields.copies = (
            typed.convention,
            typed.columns,
            _as_typed(options.copies) or "1",
        )
        fields.data, fields.data_as_map = str(options.data or options.map or ""), options.map is not None
        fields.data_labels = _as_typed(options.labels)
        fields.fixed, fields.refine = next(iter(options.fixed_names), ""), options.refine
        words = review.inputs.searched.words
        if options.search:
            fields.search_models = dict(zip(_SEARCH_KEYS, words.values()))
        else:
            fields.search_models = {key: words[model] for key, model in review.check.models.items() if model in words}
        for follower in self._followers:
            follower()

    def _toggle_input(self) -> None:
        review = self.state.session.review
        self.fields.unfolded_for = None if self.fields.unfolded_for is review else review

    def _show_models(self, rotations: RotationList | None) -> None:
        """Show a menu for each ensemble of the solutions; for a search, one more than are filled."""
        self._were_loaded.update(self.state.molecules)
        if self._searches:
            keys = _SEARCH_KEYS
            last = max((n for n, key in enumerate(keys) if self._model_for(key, 1).strip()), default=-1)
            self._keys = keys[: max(last + 2, 2)]
        else:
            self._keys = list(dict.fromkeys((rotations and rotations.ensembles) or [""]))[:_MOST_MENUS]
        for n, (row, name, menu) in enumerate(zip(self._model_rows, self._names, self.models)):
            row.update(visible=n < len(self._keys))
            if not row.visible:
                continue
            if self._searches:
                name.say("another, if any:" if n else "")
            else:
                name.say(self._keys[n][:16] if len(self._keys) > 1 else "")
            options = ["", *self.state.molecules] if self._searches and n else self.state.molecules
            menu.update(options=options, value=self._model_for(self._keys[n], len(self._keys)))

    def _model_for(self, key: str, menus: int) -> str:
        """Return the user's choice; until there is one, the model of that name, or the only one that can be meant."""
        state, chosen = self.state, self.fields.search_models
        if key in chosen and (
            not chosen[key] or chosen[key] not in self._were_loaded or chosen[key] in state.molecules
        ):
            return chosen[key]
        if self._searches:
            return "" if key else state.model
        for molecule in state.molecules:
            if state.viewer.title(molecule).lower() == key.lower():
                return molecule
        is_clear = menus == 1 and (len(state.molecules) == 1 or self.fields.solutions in _WITHOUT_FILE)
        return state.model if is_clear else ""

    def _pick(self, n: int, model: str) -> None:
        self.fields.search_models[self._keys[n]] = model

    def _current_rotation(self) -> RotationList:
        """Return a program's pasted lines as they stand; or else the one motion, with no shift if it was given none."""
        current = self.state.require_current()
        if current.rows and not (current.options.changes_motion or current.options.row):
            return current.rows
        return RotationList.of(current.request._replace(default_origin=ZERO).motion)

    def _chosen_models(self, rotations: RotationList | None) -> list[str]:
        """Return the models as convrot_mr takes them."""
        picked = {key: self._model_for(key, len(self._keys)).strip() for key in self._keys}
        if self._searches:
            picked = {key: model for key, model in picked.items() if model} or {"": ""}
        for key, model in picked.items():
            if not model:
                raise ConvrotError(f"choose the search model for {key}" if key else "choose the search model")
        self.fields.search_models.update(picked)
        if self._searches or len(picked) == 1:
            return list(picked.values())
        beyond_menus = sorted(set((rotations and rotations.ensembles) or ()) - set(picked))
        return [*(f"{ensemble}={model}" for ensemble, model in picked.items()), *beyond_menus]

    def _check(self) -> None:
        from convrot.questions.placing import MrOptions
        from convrot_plugin.actions.mr_start import Wait, start

        state, fields, data = self.state, self.fields, filled(self.fields.data)
        rotations = None
        if fields.solutions == CURRENT:
            rotations = self._current_rotation()
        elif not self._searches and fields.solutions != AS_THEY_LIE:
            rotations = self.input.rotations()
        options = MrOptions(
            models=self._chosen_models(rotations),
            data=None if fields.data_as_map else data,
            map=data if fields.data_as_map else None,
            labels=filled(fields.data_labels),
            fixed=[fields.fixed.strip()] if fields.fixed.strip() else [],
            refine=fields.refine,
            cell=None if data else filled(state.crystal.cell),
            spacegroup=None if data else filled(state.crystal.spacegroup),
            search=self._searches,
            copies=filled(fields.copies) if self._searches else None,
        )
        fields.asked_for = options
        if state.on_show != "solution":
            state.show("nothing")
        start(state.session, rotations, options, Wait.FOR_NOTHING, hides_all=True)


def _as_typed(given: object) -> str:
    return " ".join(map(str, given)) if isinstance(given, (list, tuple)) else str(given or "")


def _progress(review: Review | None) -> str:
    if review is None:
        return ""
    if review.side_work:
        return f"{review.side_work}..."
    done, total = len(review.results), len(review.check.numbers)
    return (
        "Judging the residues of the best..." if review.is_scoring and done == total else f"{done} of {total} checked"
    )
