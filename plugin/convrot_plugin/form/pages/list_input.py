"""A file of rotations, read once. A plain table does not say its convention, so for one that is asked."""

from __future__ import annotations

from contextlib import suppress

from convrot.conventions.names import NoConvention
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError
from convrot.rotation_list import RotationList
from convrot_plugin.form.controls import Choice, Column, Control, Entry, Text
from convrot_plugin.form.current_motion import read_list
from convrot_plugin.form.fields import filled
from convrot_plugin.form.pages.part import CONVENTIONS, Part, labelled
from convrot_plugin.form.state import State


class ListInput(Part):
    """The row for a file of rotations and, if that is a plain table, the row for its convention and columns."""

    def __init__(self, state: State, label: str, name: Control, record: object) -> None:
        """`name` holds the file's name. `record` has the fields `convention` and `columns`, for a plain table."""
        super().__init__(state)
        self.name = name
        tip = "A plain table does not say which program wrote it. Choose the convention that its numbers are in."
        self.convention = self.field(record, "convention", Choice(CONVENTIONS, tip, typed=True))
        tip = "Which columns hold the rotation, as in 2-4 or by name. If this is empty, convrot finds them."
        self.columns = self.field(record, "columns", Entry(tip, 8))
        self.open = self.opener(name, "Open a program's file or a table of rotations.")
        self.problem = Text(style="error", lines=1)
        self._table_row = labelled("Convention", self.convention, Text("Columns"), self.columns)
        self.layout = Column(labelled(label, name, self.open), self._table_row, self.problem)

    def rotations(self) -> RotationList:
        """Return the file's rotations, or refuse."""
        name, convention, columns = self.name.value.strip(), filled(self.convention.value), filled(self.columns.value)
        crystal = Crystal()
        with suppress(ConvrotError):  # a list can be read whatever is wrong with the model
            crystal = self.state.moving_model().crystal
        try:
            return self.cache.call(read_list, name, convention, columns, crystal)
        except NoConvention:
            raise NoConvention("This is a plain table: choose under Convention what its numbers are in.") from None

    def shown(self, is_wanted: bool = True) -> RotationList | None:
        """Return the rotations. If there are none, show the reason on the page and return None."""
        rotations, problem, is_table = None, "", False
        try:
            if is_wanted and self.name.value.strip():
                rotations = self.rotations()
                is_table = rotations.uses_default_convention or bool(self.columns.value)
        except ConvrotError as refusal:
            problem, is_table = str(refusal), True
        self._table_row.update(visible=is_table)
        self.problem.say(problem)
        return rotations
