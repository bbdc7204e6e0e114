"""Lists: a file of rotations in another convention, to save, to compare, or to take a row from."""

from __future__ import annotations

from contextlib import suppress

from convrot.conventions import names
from convrot.errors import ConvrotError, collected_notes, note
from convrot.files.inputs import protected_inputs
from convrot.files.motions import MotionOptions, changed_list, chosen_rows, request_in
from convrot.files.safe_writing import write_whole
from convrot.files.source import is_file, path_of
from convrot.rotation_list import RotationList
from convrot.text import tables
from convrot_plugin.actions import questions
from convrot_plugin.actions.arguments import WithoutModel
from convrot_plugin.form.controls import Check, Choice, Column, Entry, FileButton, Row, Table, Text, TextBox
from convrot_plugin.form.fields import Chosen
from convrot_plugin.form.hand import convention_named, filled, steps_in
from convrot_plugin.form.pages.list_input import ListInput
from convrot_plugin.form.pages.part import CONVENTIONS, Part, intro, labelled
from convrot_plugin.form.remembered import Remembered
from convrot_plugin.form.state import State

_PAGE = 500  # rows


class ListsPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._changed, self._table = Remembered[RotationList](), Remembered[tables.Table]()
        self._cells = Remembered[list[tuple[str, ...]]]()
        tip = "A program's log or file, a STAR file, or a plain table."
        self.file = self.field("list_file", Entry(tip), lambda name: state.edit(list_file=name, list_start=0))
        self.input = self.add(ListInput(state, "File", self.file, "list"))
        self.target = self.field("target", Choice(CONVENTIONS, "The convention to convert the list to.", typed=True))
        tip = "Save the converted list. A name in .csv or .json gives that format, and any other a table."
        self.save = FileButton("Save...", lambda path: state.attempt(lambda: self._save(path)), tip, save=True)
        self.title = Text(style="quiet", lines=1)
        self.earlier = self.button("<", lambda: self._turn_page(-1), f"The {_PAGE} rows before these.")
        self.later = self.button(">", lambda: self._turn_page(1), f"The next {_PAGE} rows.")
        self.rows = self.handled(Table("Click a row to preview it. Apply then applies that row."), self._choose)
        self.inverse = self.field("list_inverse", Check("Inverse", "Take every row backwards."))
        self.then = self.field("list_then", Entry("A motion that follows every row: a file, or as in ccp4 90 0 0."))
        self.layout = Column(
            intro("Open a file of rotations to convert them all. Click a row to take it."),
            self.input.layout,
            labelled("Convert to", self.target, self.save),
            Row(self.title, self.earlier, self.later),
            self.rows,
            self.fold(
                "Inverse, or another motion after every row",
                "Change all the motions of the list alike.",
                labelled("Then", self.then, self.inverse),
                in_use=lambda: state.list_inverse or state.list_then.strip(),
            ),
            self._comparison(),
        )

    def _comparison(self) -> Column:
        self.other = self.field(
            "compare_file", Entry("A second list. If empty, the rows are compared with each other.")
        )
        tip = "cross: orientations of a search model. self: self-rotation peaks, whose axes are drawn."
        self.mode = self.field("compare_mode", Choice(["cross", "self"], tip))
        self.within = self.field("compare_within", Entry("Rows this many degrees apart count as the same.", 4))
        tip = "Compare where the rows put the model too: are they the same crystal structure?"
        self.places = self.field("compare_places", Check("Places too", tip))
        self.compare = self.slow_button(
            "Compare", self._compare, "The crystal is that on the page Crystal, or the files'."
        )
        self.answer = TextBox("Which rows are the same under the crystal's symmetry.", lines=8)
        return self.fold(
            "Which rows are the same under symmetry?",
            "Compare the rows with each other, or with those of a second file.",
            labelled("Other file", self.other, self.opener(self.other, "Open the second list.")),
            labelled("Mode", self.mode, Text("within"), self.within, Text("°")),
            labelled("", self.compare, self.places),
            self.answer,
        )

    def show(self) -> None:
        state, target = self.state, convention_named(self.state.target)
        self.answer.update(value=state.comparison, visible=bool(state.comparison))
        count, title, columns, cells = 0, "", [], []
        try:
            if self.input.shown() and target:
                rotations = self._rotations()
                table = self._table.get((rotations, target), lambda: tables.converted_table(rotations, target))
                count, start = len(rotations), self._start
                stop = min(start + _PAGE, count)
                columns = [field.name for field in table.fields]
                cells = self._cells.get((rotations, target, start), lambda: table.cells(start, stop))
                span = f"{start + 1} to {stop} of " * (count > _PAGE) + f"{count} row{'s' * (count > 1)}"
                title = f"{span}, from {rotations.convention.name} to {target.name}. {rotations.meaning}"
        finally:
            source = state.chosen and state.chosen.source
            chosen = self.rows.value if source == self._source(self.rows.value) else -1
            self.rows.update(columns=columns, rows=cells, value=chosen)
            self.title.update(value=title)
            self.save.update(enabled=count > 0)
            self.earlier.update(visible=count > _PAGE, enabled=state.list_start > 0)
            self.later.update(visible=count > _PAGE, enabled=state.list_start + _PAGE < count)

    @property
    def _start(self) -> int:
        return self.state.list_start if self.state.list_start < len(self.input.rotations()) else 0

    def _rotations(self) -> RotationList:
        state, read = self.state, self.input.rotations()
        options = MotionOptions(inverse=state.list_inverse, then=steps_in(state.list_then))
        around = WithoutModel(state.viewer, filled(state.model), filled(state.cell))
        key = read, options, options.changes_motion and (state.model, state.cell)
        return self._changed.get(key, lambda: changed_list(read, around, options))

    def _source(self, row: int) -> str:
        state, name = self.state, self.state.list_file.strip()
        changed = ", inverted" * state.list_inverse + ", chained" * bool(state.list_then.strip())
        return f"row {state.list_start + row + 1} of {path_of(name).name if is_file(name) else 'the list'}{changed}"

    def _turn_page(self, by: int) -> None:
        self.state.edit(list_start=max(self._start + by * _PAGE, 0))

    def _choose(self, row: int) -> None:
        rotations = self._rotations()
        one = chosen_rows(rotations, self._start + row + 1)
        with collected_notes() as notes:
            motion = request_in(one, self.state.resolver.model(), MotionOptions()).given
            if len(set(rotations.ensembles or ())) > 1 and one.ensembles:
                note(f"This row places the ensemble {one.ensembles[0]}.")
        self.state.choose(Chosen(motion, self._source(row), one.crystal, notes=notes))

    def _save(self, path: str) -> None:
        state, ending = self.state, path.lower().removesuffix(".gz").rpartition(".")[2]
        style = ending if ending in ("csv", "json") else "table"
        table = tables.converted_table(self._rotations(), names.convention(state.target), style=style)
        inputs = (state.list_file, state.cell, state.compare_file, *(steps_in(state.list_then) or ()))
        with protected_inputs(*filter(is_file, map(str.strip, inputs))):
            write_whole(path, (chunk.encode() for chunk in tables.render([table], style)))
        note(f"Saved {table.length} rows in {path}.")

    def _compare(self) -> None:
        state = self.state
        state.edit(comparison="")
        files = [name for name in (filled(state.list_file), filled(state.compare_file)) if name]
        if not files:
            raise ConvrotError("open a list first")
        has_own_cell = False
        with suppress(ConvrotError):
            has_own_cell = self.input.rotations().cell is not None
        with state.listening("comparison"):
            questions.compare(
                state.session,
                files,
                None if has_own_cell else filled(state.model),
                convention=filled(state.list_convention),
                mode=state.compare_mode,
                within=state.compare_within,
                to=state.target,
                cell=filled(state.cell),
                spacegroup=filled(state.spacegroup),
                model=filled(state.model) if state.compare_places else None,
            )
