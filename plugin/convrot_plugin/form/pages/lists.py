"""Lists: a file of rotations in another convention, to save, to compare, or to take a row from."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from convrot.conventions import Convention, names
from convrot.errors import ConvrotError, collected_notes, note
from convrot.files.inputs import protected_inputs
from convrot.files.motions import MotionOptions, Surroundings, chosen_rows, request_in
from convrot.files.safe_writing import write_whole
from convrot.files.source import is_file, path_of
from convrot.questions.converting import Conversion
from convrot.rotation_list import RotationList
from convrot.text import tables
from convrot_plugin.actions import questions
from convrot_plugin.actions.arguments import WithoutModel
from convrot_plugin.actions.commands import Arguments
from convrot_plugin.form.cache import Snapshot, comparable
from convrot_plugin.form.controls import Check, Choice, Column, Entry, FileButton, Row, Table, Text, TextBox
from convrot_plugin.form.current_motion import CELL_ADVICE, convention_named
from convrot_plugin.form.fields import Chosen, Source, filled, steps_in
from convrot_plugin.form.pages.list_input import ListInput
from convrot_plugin.form.pages.part import CONVENTIONS, Part, intro, labelled
from convrot_plugin.form.state import State

_PAGE = 500  # rows


@dataclass
class ListFields:
    file: str = ""
    convention: str = ""
    columns: str = ""
    inverse: bool = False
    then: str = ""
    first_row: int = 0  # of those on show, from 0


@dataclass
class CompareFields:
    other_file: str = ""
    mode: str = "cross"
    within: str = "5"
    with_positions: bool = False
    answer: str = ""
    answered: object = None  # the arguments that the answer holds for


class ListsPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = fields = state.fields_of(ListFields)
        self.comparing = state.fields_of(CompareFields)
        tip = "Give a program's log or output file, a STAR file, or a plain table."
        self.file = self.field(fields, "file", Entry(tip), self._open)
        self.input = self.add(ListInput(state, "File", self.file, fields))
        tip = "The convention to convert the list to."
        self.target = self.field(state.motion, "target", Choice(CONVENTIONS, tip, typed=True), state.set_target)
        tip = "Save the converted list. A name that ends in .csv or .json gives that format, and any other a table."
        self.save = FileButton("Save...", lambda path: state.attempt(lambda: self._save(path)), tip, save=True)
        self.title = Text(style="quiet", lines=1)
        self.earlier = self.button("<", lambda: self._turn_page(-1), f"Show the {_PAGE} rows before these.")
        self.later = self.button(">", lambda: self._turn_page(1), f"Show the next {_PAGE} rows.")
        self.rows = self.handled(Table("Click a row to preview it. Apply then applies that row."), self._choose)
        self.inverse = self.field(fields, "inverse", Check("Inverse", "Replace every row by the opposite motion."))
        tip = "A second motion to apply after every row: a file, or as in ccp4 90 0 0."
        self.then = self.field(fields, "then", Entry(tip))
        self.layout = Column(
            intro("Open a file of rotations to convert them all. Click a row to preview it."),
            self.input.layout,
            labelled("Convert to", self.target, self.save),
            Row(self.title, self.earlier, self.later),
            self.rows,
            self.fold(
                "Invert every row, or follow it by another motion",
                "Change all the motions of the list in the same way.",
                labelled("Followed by", self.then, self.inverse),
                in_use=lambda: fields.inverse or fields.then.strip(),
            ),
            self._comparison(),
        )

    def _comparison(self) -> Column:
        fields = self.comparing
        tip = "A second list. If this is empty, the rows of the first are compared with each other."
        self.other = self.field(fields, "other_file", Entry(tip))
        tip = "cross: the rows are orientations of a search model. self: they are peaks of a self-rotation function."
        self.mode = self.field(fields, "mode", Choice(["cross", "self"], tip))
        tip = "Rows that are less than this many degrees apart count as the same."
        self.within = self.field(fields, "within", Entry(tip, 4))
        tip = "Also compare where the rows put the Model, to tell whether they are the same crystal structure."
        self.places = self.field(fields, "with_positions", Check("Compare positions as well as orientations", tip))
        tip = "Group the rows that are the same. The symmetry is that on the Crystal page, or else the files' own."
        self.compare = self.slow_button("Compare", self._compare, tip)
        self.answer = TextBox("Rows with the same cluster number are the same under the crystal's symmetry.", lines=8)
        return self.fold(
            "Which rows are the same under symmetry?",
            "Compare the rows with each other, or with those of a second file.",
            labelled("Other file", self.other, self.opener(self.other, "Open the second list.")),
            labelled("Mode", self.mode, Text("within"), self.within, Text("°")),
            labelled("", self.places),
            labelled("", self.compare),
            self.answer,
        )

    def show(self) -> None:
        state, target = self.state, convention_named(self.state.motion.target)
        count, start, title = 0, 0, ""
        columns, cells = list[str](), list[tuple[str, ...]]()
        try:
            if self.input.shown() and target:
                rotations = self._conversion().rotations
                count, start = len(rotations), self._first_row()
                stop = min(start + _PAGE, count)
                columns, cells = self.cache.call(_page_of_table, rotations, target, start, stop)
                span = "1 row" if count == 1 else f"{count} rows"
                span = f"{start + 1} to {stop} of {span}" if count > _PAGE else span
                title = f"{span}, from {rotations.convention.name} to {target.name}. {rotations.meaning}"
        finally:
            is_chosen = state.chosen is not None and state.chosen.row == self._row_key(self.rows.value)
            self.rows.update(columns=columns, rows=cells, value=self.rows.value if is_chosen else -1)
            self.title.update(value=title)
            self.save.update(enabled=count > 0)
            self.earlier.update(visible=count > _PAGE, enabled=start > 0)
            self.later.update(visible=count > _PAGE, enabled=start + _PAGE < count)
            is_true = self.comparing.answered == comparable(self._compare_arguments())
            answer = self.comparing.answer if is_true else ""
            self.answer.update(value=answer, visible=bool(answer))

    def _open(self, name: str) -> None:
        self.fields.file, self.fields.first_row = name, 0
        if peaks := self._peaks():
            self.comparing.mode = "self"
            self.state.show_peaks(peaks)
        elif self.state.on_show == "peaks":
            self.comparing.mode = "cross"
            self.state.show("nothing")

    def _peaks(self) -> RotationList | None:
        """Return the list if it holds the peaks of a self-rotation function."""
        with suppress(ConvrotError), collected_notes():
            if self.fields.file.strip() and questions.is_self_rotation(self.input.rotations()):
                return self.input.rotations()
        return None

    def _first_row(self) -> int:
        return self.fields.first_row if self.fields.first_row < len(self.input.rotations()) else 0

    def _conversion(self) -> Conversion:
        state, options = self.state, MotionOptions(inverse=self.fields.inverse, then=steps_in(self.fields.then))
        if not options.changes_motion:
            return Conversion(self.input.rotations(), None, Surroundings(), options)
        model, cell = filled(state.model), filled(state.crystal.cell)
        return self.cache.call(_conversion, state.snapshot, self.input.rotations(), options, model, cell)

    def _row_key(self, row: int) -> tuple[object, ...]:
        return (*vars(self.fields).values(), row)

    def _turn_page(self, by: int) -> None:
        self.fields.first_row = max(self._first_row() + by * _PAGE, 0)

    def _choose(self, row: int) -> None:
        rotations, fields, number = self._conversion().rotations, self.fields, self._first_row() + row + 1
        one = chosen_rows(rotations, number)
        with collected_notes() as notes:
            motion = request_in(one, self.state.moving_model(), MotionOptions()).given
            if len(set(rotations.ensembles or ())) > 1 and one.ensembles:
                note(f"this row places the search model {one.ensembles[0]}")
        name = fields.file.strip()
        words = [f"row {number} of {path_of(name).name if is_file(name) else 'the list'}"]
        if fields.inverse:
            words.append("inverted")
        if fields.then.strip():
            words.append("followed by another motion")
        if peaks := self._peaks():
            motion = motion.written_in(names.convention("molrep-polar"))
        source = Source(", ".join(words))
        self.state.choose(Chosen(motion, source, one.crystal, row=self._row_key(row), notes=notes, peaks=peaks))

    def _save(self, path: str) -> None:
        state, conversion = self.state, self._conversion()
        chunks = conversion.text(state.motion.target, style=tables.style_for(path))
        inputs = (self.fields.file, state.crystal.cell, self.comparing.other_file, *(steps_in(self.fields.then) or ()))
        with protected_inputs(*filter(is_file, map(str.strip, inputs))):
            write_whole(path, (chunk.encode() for chunk in chunks))
        state.report(f"Saved {len(conversion.rotations)} rows in {path}.")

    def _compare_arguments(self) -> Arguments:
        state, fields, has_own_cell = self.state, self.comparing, False
        with suppress(ConvrotError), collected_notes():
            has_own_cell = bool(self.fields.file.strip()) and self.input.rotations().cell is not None
        arguments: Arguments = {
            "files": [name for name in (filled(self.fields.file), filled(fields.other_file)) if name],
            "convention": filled(self.fields.convention),
            "within": fields.within,
            "to": state.motion.target,
        }
        if filled(state.crystal.point_group):
            return {**arguments, "symmetry": state.crystal.point_group}
        return {
            **arguments,
            "selection": None if has_own_cell else filled(state.model),
            "mode": fields.mode,
            "cell": filled(state.crystal.cell),
            "spacegroup": filled(state.crystal.spacegroup),
            "model": filled(state.model) if fields.with_positions else None,
        }

    def _compare(self) -> None:
        arguments = self._compare_arguments()
        if not arguments["files"]:
            raise ConvrotError("open a list first")
        self.comparing.answered = comparable(arguments)
        with self.state.listening(self.comparing, "answer"):
            questions.compare(self.state.session, **arguments)


def _conversion(
    snapshot: Snapshot, rotations: RotationList, options: MotionOptions, model: str | None, cell: str | None
) -> Conversion:
    around = WithoutModel(snapshot.viewer, model, cell)
    around.cell_advice = CELL_ADVICE
    conversion = Conversion(rotations, None, around, options)
    _ = conversion.rotations  # now, so that its notes and its refusal are cached too
    return conversion


def _page_of_table(
    rotations: RotationList, target: Convention, start: int, stop: int
) -> tuple[list[str], list[tuple[str, ...]]]:
    """Return the headings of the converted list, and the cells of some of its rows."""
    table = tables.converted_table(rotations, target)
    return [field.name for field in table.fields], table.cells(start, stop)
