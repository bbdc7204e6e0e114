"""The model to turn, with origin and shift: Preview, Apply, Undo, Reset, and the line to paste elsewhere."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.text.lines import exact
from convrot.text.snippets import SNIPPETS, Move
from convrot_plugin.actions import rotating
from convrot_plugin.actions.arguments import PREVIEW, Placement, crystal_of, place_for_picture, placement_of
from convrot_plugin.actions.commands import command_name
from convrot_plugin.actions.previews import Showing
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Check, Choice, Column, Entry, Row, Text

_UNITS = {"Å": "shift", "of cell": "frac"}


class ModelPart:
    def __init__(self, context: Context, cell: Callable[[], str | None]) -> None:
        """`cell` gives the one in the crystal part, which a fractional shift prefers to the model's own."""
        self._context, self._cell = context, cell
        self._showing: Showing | None = None
        self._placed_for: Any = None
        changed = context.handler(lambda: context.recalculate())
        self.selection = Choice([], "", changed, 16, typed=True, grows=True)
        self.origin = Choice(["", "centre", "0 0 0", "view"], "", changed, 10, typed=True)
        self.shift, self.unit = Entry("", changed, 17), Choice(list(_UNITS), "Å", changed)
        self.preview = Check("Preview", changed)
        self.apply = context.button("Apply", self._apply)
        self.apply_to_copy = context.button("Apply to a copy", lambda: self._apply(copy=True))
        self.undo = context.button("Undo", lambda: self._take_back(rotating.undo))
        self.reset = context.button("Reset", lambda: self._take_back(rotating.reset))
        self.program = Choice(list(SNIPPETS), "coot", lambda: None)
        self.copy_line = context.button("Copy line for", self._copy_line)
        self.layout = Column(
            Row(Text("Model"), self.selection, Text("Origin"), self.origin, Text("Shift"), self.shift, self.unit),
            Row(
                self.preview,
                self.apply,
                self.undo,
                self.reset,
                self.apply_to_copy,
                Text(lines=1),
                self.copy_line,
                self.program,
            ),
        )
        self.list_molecules()

    @property
    def chosen(self) -> str | None:
        return str(self.selection.value).strip() or None

    def list_molecules(self) -> None:
        molecules, before = self._context.viewer.molecules(), self.selection.options
        if sorted(molecules) != sorted(before):
            gone = self.selection.value in before and self.selection.value not in molecules
            if gone:
                self._context.session.end(PREVIEW)
            if gone or not (before or self.chosen):
                self.selection.update(value=next(iter(molecules), ""))
            self.selection.update(options=molecules)

    @property
    def legend(self) -> list[str]:
        return self._showing.legend if self._showing else []

    def set_shift(self, shift: Any, fractional: bool) -> None:
        self.shift.update(value="" if shift is None else exact(shift))
        self.unit.update(value=list(_UNITS)[fractional])
        self.origin.update(value="")

    def follow(self, rotation: Motion | None) -> None:
        """Keep the preview in step; None takes it back. Only a change of model, origin or shift asks the host anew."""
        wanted, session = self.preview.value, self._context.session
        key = rotation and (
            self.chosen,
            self._keywords(),
            rotation.convention,
            rotation.own_shift is None or exact(rotation.own_shift),
        )
        if self._showing and (not wanted or key != self._placed_for):
            session.end(PREVIEW)
            self.preview.update(value=wanted)
        if wanted and rotation:
            if not self._showing:
                session.end(PREVIEW)
                self._showing = Showing(session, self.chosen, self._placement(rotation), on_end=self._ended)
                self._placed_for = key
            self._showing.preview(rotation)

    def _ended(self) -> None:
        self._showing = None
        self.preview.update(value=False)

    def keywords_for(self, rotation: Motion) -> dict[str, str]:
        """Origin and shift as a command takes them. The shift may also come with the rotation."""
        keywords = self._keywords()
        if rotation.own_shift is not None:
            if _UNITS[self.unit.value] in keywords:
                raise ConvrotError("the matrix's last column and Shift each give a shift: keep one")
            keywords["shift"] = exact(rotation.own_shift)
        return keywords

    def _keywords(self) -> dict[str, str]:
        unit = _UNITS[self.unit.value]
        keywords = {unit: self.shift.value.strip(), "origin": self.origin.value.strip()}
        keywords["cell"] = (self._cell() or "") if unit == "frac" and keywords[unit] else ""
        return {name: " ".join(text.split()) for name, text in keywords.items() if text}

    def _placement(self, rotation: Motion) -> Placement:
        if self.chosen is None:
            return place_for_picture(self._context.viewer, None)
        keywords: dict[str, Any] = self._keywords()
        return placement_of(self._context.viewer, self.chosen, rotation, **keywords)

    def _apply(self, copy: bool = False) -> None:
        context, rotation = self._context, self._context.in_hand()
        if self.chosen is None:
            raise ConvrotError("there is no model to turn: load one, and choose it under Model")
        keywords = self.keywords_for(rotation) | ({"copy": "1"} if copy else {})
        arguments = [exact(rotation.values), rotation.convention.name]
        line = context.viewer.command_line(command_name(rotating.rotate), self.chosen, arguments, keywords)
        context.viewer.say(line)
        to = context.result.convention.name if context.result else None
        rotating.rotate(context.session, self.chosen, arguments[0], arguments[1], to, **keywords)
        note(f"Applied: {line}")

    def _take_back(self, action: Callable[..., list[str]]) -> None:
        note(f"Took {', '.join(action(self._context.session, self.chosen))} back.")

    def _copy_line(self) -> None:
        """The same motion as Apply's. Without a model, the turn is about 0 0 0."""
        viewer, rotation, snippet = self._context.viewer, self._context.in_hand(), SNIPPETS[self.program.value]
        keywords: dict[str, Any] = self._keywords()
        placement = self._showing.placement if self._showing and self.chosen else None
        if placement is None:
            self._context.session.end(PREVIEW)
            placement = placement_of(viewer, self.chosen, rotation, **keywords)
        bare = placement.shift is None and (self.program.value == "phaser" or not placement.origin.any())
        frame = (
            crystal_of(viewer, self.chosen, self._cell(), "P 1").orthogonalization
            if self.program.value == "phaser"
            else None
        )
        self._context.face.copy(
            snippet.line(
                Move(rotation.rotation, None if bare else placement.motion(rotation.rotation).shift, False, frame)
            )
        )
        note(f"Copied: {snippet.advice}.")
