"""The crystal part: cell, space group, the frames of input and output, and the symmetry-related rotations."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from convrot.crystal.cell import FRAMES, Crystal, cell_text, frame_name
from convrot.crystal.symmetry import MODES, Symmetry
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.rotation_list import RotationList
from convrot.text.tables import converted_table
from convrot.text.typed import parse_cell
from convrot_plugin.actions.arguments import crystal_of
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Check, Choice, Column, Entry, Row, Rows, Text

_FRAMES = {f"{code}: {frame_name(code)}": code for code in FRAMES}
_OF_SCALE = "as the model's SCALE"


class CrystalTab:
    def __init__(self, context: Context, selection: Callable[[], str | None], preview: Callable[[], None]) -> None:
        self._context, self._selection = context, selection
        self._symmetry: tuple[Any, Symmetry] | None = None
        self._offered = Crystal()
        self._offered_by: str | None = None
        changed = context.handler(self._changed)
        self.active = Check("Use", context.handler(lambda: context.recalculate()))
        self.cell = Entry("", changed, grows=True)
        self.spacegroup = Choice(_group_names(), "", changed, 11, typed=True)
        self.take = context.button("From model", self._take)
        first = next(iter(_FRAMES))
        self.orth_in, self.orth_out = (
            Choice(list(_FRAMES), first, changed, 22),
            Choice(list(_FRAMES), first, changed, 22),
        )
        self.mode = Choice(list(MODES), "crystal", changed)
        self.mates = Rows(context.handler(preview))
        self.layout = Column(
            Row(self.active, Text("Cell"), self.cell, Text("Space group"), self.spacegroup, self.take),
            Row(Text("Axes in"), self.orth_in, Text("out"), self.orth_out, Text("Mode"), self.mode),
            self.mates,
        )

    def cell_given(self) -> str | None:
        """As a command takes it. Six numbers cannot carry the frame of a SCALE, so there the model stands for them."""
        text, offered = str(self.cell.value).strip(), self._offered
        if offered.cell is not None and offered.own_frame is not None and text == cell_text(offered.cell):
            return self._offered_by
        return text or None

    def offer(self, crystal: Crystal, selection: str | None = None) -> None:
        """Fill the fields in, without switching symmetry on."""
        if crystal.cell is not None:
            self.cell.update(value=cell_text(crystal.cell))
            self.spacegroup.update(value=crystal.spacegroup or "")
            self._offered, self._offered_by = crystal, selection
            options = [_OF_SCALE] * (crystal.own_frame is not None) + list(_FRAMES)
            for choice in (self.orth_in, self.orth_out):
                choice.update(
                    options=options, value=options[0] if _OF_SCALE in (options[0], choice.value) else choice.value
                )

    def swap(self) -> None:
        before = self.orth_in.value
        self.orth_in.update(value=self.orth_out.value)
        self.orth_out.update(value=before)
        self.mates.update(value=-1)

    def related(self, given: Motion, target: Any) -> Motion:
        """The chosen row's rotation, in the output's frame; `given` itself if that is the same."""
        if not self.active.value:
            self.blank()
            return given
        symmetry = self._current_symmetry()
        table = converted_table(RotationList(given.convention, given.values), target, symmetry)
        table = table._replace(fields=table.fields[1:])
        row = self.mates.value if 0 <= self.mates.value < table.length else 0
        self.mates.update(columns=[field.name for field in table.fields], rows=table.cells(0, table.length), value=row)
        matrix = symmetry.mates(given.rotation[None]).matrices[row]
        if np.allclose(matrix, given.rotation, atol=1e-12):
            return given
        note(f"Result, Preview and Apply are for row {row + 1} of the Crystal tab.")
        return given._replace(rotation=matrix).written_in(target)

    def blank(self) -> None:
        self.mates.update(rows=[])

    def _current_symmetry(self) -> Symmetry:
        key = [control.value for control in (self.cell, self.spacegroup, self.orth_in, self.orth_out, self.mode)]
        if self._symmetry is None or self._symmetry[0] != key:
            crystal = self._offered._replace(
                cell=parse_cell(self.cell.value), spacegroup=self.spacegroup.value.strip() or None
            )
            self._symmetry = (
                key,
                Symmetry(crystal, _FRAMES.get(self.orth_in.value), _FRAMES.get(self.orth_out.value), self.mode.value),
            )
        return self._symmetry[1]

    def _changed(self) -> None:
        self.active.update(value=bool(self.cell.value.strip()))
        self.mates.update(value=-1)
        self._context.recalculate()

    def _take(self) -> None:
        selection = self._selection()
        crystal = crystal_of(self._context.viewer, selection)
        if crystal.cell is None:
            raise ConvrotError(f"{selection} has no cell" if selection else "choose a model first")
        self.offer(crystal, selection)
        self._changed()


def _group_names() -> list[str]:
    with suppress(ConvrotError):  # without gemmi the list is empty, and a typed name gets the advice
        from convrot.crystal.groups import protein_group_names

        return protein_group_names()
    return []
