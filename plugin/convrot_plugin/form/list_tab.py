"""A file of rotations as a table. Choosing a row enters it, with its shift, and previews it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from convrot.conventions import Convention, names
from convrot.errors import ConvrotError, note
from convrot.files.readers import pasted_rotations, reader_of, rotations_in
from convrot.files.source import Source, read_source
from convrot.rotation_list import RotationList
from convrot.text.tables import converted_table
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Column, Entry, Row, Rows, Text
from convrot_plugin.form.conversion import Conversion

_PAGE = 500  # rows


class ListTab:
    def __init__(self, context: Context, conversion: Conversion, enter: Callable[[RotationList, int], None]) -> None:
        self._context, self._conversion, self._enter = context, conversion, enter
        self._source: Source | None = None
        self._rotations: RotationList | None = None
        self._shown_for: Any = None
        self._start = 0
        self.open = context.file_button("Open...", "Open a program's file or a table of rotations", self.load)
        self.title = Text(
            "A log, a table or a STAR file. A plain table is read in the input's convention.", style="quiet", lines=1
        )
        self.columns = Entry("", context.handler(self.follow), 8)
        self.earlier, self.later = (
            context.button("<", lambda: self._turn_page(-1)),
            context.button(">", lambda: self._turn_page(1)),
        )
        self.rows = Rows(context.handler(self._chosen))
        self.layout = Column(
            Row(self.open, self.title, Text("Columns"), self.columns, self.earlier, self.later), self.rows
        )

    def load(self, path: str) -> None:
        source = read_source(path)
        self._source, self._shown_for, self._start = source, None, 0
        self.columns.update(value="")
        self.follow()

    def take_pasted(self, text: str) -> bool:
        """A program's whole line, pasted where the values go."""
        try:
            pasted = pasted_rotations(text)
        except ConvrotError:
            return False
        if pasted:
            self._enter(pasted, 0)
        return bool(pasted)

    def follow(self) -> None:
        """Read again only what has changed: a plain table when the input's convention has."""
        if self._source is None:
            return
        columns, target = self.columns.value.strip() or None, self._conversion.output.picker.convention
        is_table = columns is not None or (
            self._rotations.kind == "table" if self._shown_for and self._rotations else not reader_of(self._source)
        )
        key = (self._conversion.input.picker.convention if is_table else None, columns, target, self._start)
        if key != self._shown_for:
            before, self._shown_for = self._shown_for, key
            self.rows.update(rows=[], value=-1)
            self.title.update(value=self._source.name)
            if before is None or before[:2] != key[:2]:
                self._rotations = None
                self._rotations = rotations_in(self._source, key[0], columns)
            if self._rotations:
                self._show(self._rotations, self._source.name, target)

    def _show(self, rotations: RotationList, name: str, target: Convention) -> None:
        table = converted_table(rotations, target)
        stop = min(self._start + _PAGE, len(rotations))
        self.rows.update(columns=[field.name for field in table.fields], rows=table.cells(self._start, stop))
        span = f"{len(rotations)}" if len(rotations) <= _PAGE else f"{self._start + 1} to {stop} of {len(rotations)}"
        self.title.update(value=f"{name[-40:]}: {span}, from {rotations.convention.name} to {target.name}")
        if names.meaning(rotations.convention) != names.meaning(self._conversion.input.picker.convention):
            note(f"This {rotations.kind} is in {rotations.convention.name}; choosing a row sets the input to that.")

    def _turn_page(self, by: int) -> None:
        if self._rotations and 0 <= self._start + by * _PAGE < len(self._rotations):
            self._start += by * _PAGE
            self.follow()

    def _chosen(self) -> None:
        if self._rotations and self.rows.value >= 0:
            self._enter(self._rotations, self._start + self.rows.value)
