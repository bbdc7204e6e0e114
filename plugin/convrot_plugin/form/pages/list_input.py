"""A file of rotations, read once. A plain table does not say its convention, so for one that is asked."""

from __future__ import annotations

from convrot.conventions.names import NoConvention
from convrot.errors import ConvrotError
from convrot.files.readers import rotations_given
from convrot.rotation_list import RotationList
from convrot_plugin.form.controls import Choice, Column, Control, Entry, Text
from convrot_plugin.form.hand import filled, version_of
from convrot_plugin.form.pages.part import CONVENTIONS, Part, labelled
from convrot_plugin.form.remembered import Remembered
from convrot_plugin.form.state import State


class ListInput(Part):
    def __init__(self, state: State, label: str, name: Control, fields: str) -> None:
        """`name` holds the file's. The state has the table's `fields`_convention and `fields`_columns."""
        super().__init__(state)
        self.name, self._read = name, Remembered[RotationList]()
        tip = "A plain table does not say which program wrote it. Choose the convention that its numbers are in."
        self.convention = self.field(f"{fields}_convention", Choice(CONVENTIONS, tip, typed=True))
        tip = "Which columns hold the rotation, as in 2-4 or by name. If empty, they are found by themselves."
        self.columns = self.field(f"{fields}_columns", Entry(tip, 8))
        self.open = self.opener(name, "Open a program's file or a table of rotations.")
        self.problem = Text(style="error", lines=1)
        self._table_row = labelled("Convention", self.convention, Text("Columns"), self.columns)
        self.layout = Column(labelled(label, name, self.open), self._table_row, self.problem)

    def rotations(self) -> RotationList:
        name, lent, columns = self.name.value.strip(), filled(self.convention.value), filled(self.columns.value)

        def read() -> RotationList:
            try:
                return rotations_given(name, None, columns, lambda: self.state.resolver.model().crystal, lent=lent)
            except NoConvention:
                raise NoConvention("This is a plain table: choose under Convention what its numbers are in.") from None

        return self._read.get((version_of(name), lent, columns), read)

    def shown(self, is_wanted: bool = True) -> RotationList | None:
        """The rotations, or else None, with the reason in its place on the page."""
        rotations, problem, is_table = None, "", False
        try:
            if is_wanted and self.name.value.strip():
                rotations = self.rotations()
                is_table = rotations.is_lent or bool(self.columns.value)
        except ConvrotError as refusal:
            problem, is_table = str(refusal), True
        self._table_row.update(visible=is_table)
        self.problem.say(problem)
        return rotations
