"""Measure and axes: what the atoms say of a motion, of an oligomer's symmetry, or of unknown angles."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from convrot.conventions import names
from convrot.conventions.matrix import turn
from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.text.lines import number, numbers
from convrot_plugin.actions import background, measuring, questions
from convrot_plugin.form.controls import Choice, Column, Entry, Row, Table, TextBox
from convrot_plugin.form.fields import Chosen, Source, filled
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.state import State

RELATION, AXES = "the motion between two models", "the symmetry axes of an oligomer"
IDENTIFY = "the convention of unknown angles"


@dataclass
class MeasureFields:
    question: str = RELATION
    onto: str = ""
    unknown_values: str = ""
    unknown_data: str = ""
    answer: str = ""
    axes: list[Any] = field(default_factory=list)
    axes_of: tuple[str, int] = ("", 0)  # the selection, and the length of the history then


class MeasurePage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = state.fields_of(MeasureFields)
        self.question = self.field(
            self.fields, "question", Choice([RELATION, AXES, IDENTIFY], "What to find out from the atoms.")
        )
        self.mobile = self.model_choice("The model before the motion, or the oligomer; or any selection.")
        self.onto = self.loaded(
            self.fields, "onto", "The model after the motion; or any selection. The sequences may differ."
        )
        self.unknown = self.field(self.fields, "unknown_values", Entry("The angles whose convention you do not know."))
        tip = "Instead of a second model: your measured data or a map. Every convention is then tried against it."
        self.data = self.loaded(self.fields, "unknown_data", tip, lambda: ["", *state.maps])
        self.measure = self.slow_button("Measure", self._measure, "Find the motion, take it in hand and preview it.")
        self.find = self.slow_button("Find axes", self._find_axes, "Find the axes from the like chains, and draw them.")
        tip = "Take in hand the motion that puts the first axis on z, centred on 0 0 0."
        self.put_on_z = self.button("Put on z", self._put_on_z, tip)
        self.identify = self.slow_button("Identify", self._identify, "Try the angles in every convention.")
        self.stop = self.button("Stop", lambda: background.stop(state.session), "Stop trying. What is done stays.")
        self.axes = self.handled(Table("Click an axis to take one turn about it in hand."), self._choose_axis)
        self.answer = TextBox("The answer. Select it to copy it.")
        self._asked_by = {
            labelled("Angles", self.unknown): [IDENTIFY],
            labelled("Model", self.mobile): [RELATION, AXES, IDENTIFY],
            labelled("Onto", self.onto): [RELATION, IDENTIFY],
            labelled("Or data", self.data, self.opener(self.data, "Open your data or a map.")): [IDENTIFY],
            Row(self.measure): [RELATION],
            Row(self.find, self.put_on_z): [AXES],
            Row(self.identify, self.stop): [IDENTIFY],
        }
        self.layout = Column(
            intro("Ask the atoms. Nothing moves until you press Apply."),
            labelled("Find", self.question),
            *self._asked_by,
            self.axes,
            self.answer,
        )

    def show(self) -> None:
        state, is_axes = self.state, self.fields.question == AXES
        for row, asked_by in self._asked_by.items():
            row.update(visible=self.fields.question in asked_by)
        self.put_on_z.update(enabled=bool(self.fields.axes))
        self.stop.update(enabled=state.is_listening)
        self.answer.update(value=self.fields.answer, visible=not is_axes)
        rows = [
            (f"{each.order}-fold", numbers(each.direction, 3), numbers(each.point, 1), f"{number(each.rmsd, 2)} Å")
            for each in self.fields.axes
        ]
        is_chosen = state.chosen and state.chosen.row == (self.fields.axes_of, self.axes.value)
        self.axes.update(
            columns=["axis", "direction", "point", "r.m.s.d."] * bool(rows),
            rows=rows,
            value=self.axes.value if is_chosen else -1,
            visible=is_axes,
        )

    def _needed(self, typed: str, advice: str) -> str:
        if not (text := filled(typed)):
            raise ConvrotError(advice)
        return text

    def _measure(self) -> None:
        state = self.state
        mobile, onto = (
            self._needed(state.model, "choose a Model"),
            self._needed(self.fields.onto, "choose a model under Onto"),
        )
        with state.listening(self.fields, "answer"):
            found = measuring.measure(state.session, mobile, onto, state.motion.target)
        motion = found.motion.written_in(names.convention(state.motion.target))
        state.choose(
            Chosen(motion, Source(f"measured from {mobile} onto {onto}"), measured_at=state.session.history.length)
        )

    def _find_axes(self) -> None:
        state = self.state
        state.show("nothing")
        self.fields.axes = []
        axes = measuring.axis(state.session, self._needed(state.model, "choose a Model"))
        self.fields.axes, self.fields.axes_of = axes, (state.model, state.session.history.length)

    def _source(self, row: int) -> str:
        return f"one turn about axis {row + 1} of {self.fields.axes_of[0]}"

    def _choose_axis(self, row: int) -> None:
        axis = self.fields.axes[row]
        motion = Motion.about(turn(axis.direction, 360 / axis.order), axis.point)
        values = np.array([*axis.direction, 360 / axis.order])
        self._take(motion._replace(convention=names.convention("cosines"), own_values=values), self._source(row), row)

    def _put_on_z(self) -> None:
        from convrot.questions.symmetry_axes import onto_motion

        motion = onto_motion(self.fields.axes, "z").written_in(names.convention("ccp4"))
        self._take(motion, f"the first axis of {self.fields.axes_of[0]} onto z")

    def _take(self, motion: Motion, source: str, row: int | None = None) -> None:
        state = self.state
        if self.fields.axes_of[1] != state.session.history.length:
            raise ConvrotError("a model has moved since these axes were found: press Find axes again")
        state.choose(Chosen(motion, Source(source), row=(self.fields.axes_of, row), measured_at=self.fields.axes_of[1]))

    def _identify(self) -> None:
        state, data = self.state, filled(self.fields.unknown_data)
        values = self._needed(self.fields.unknown_values, "type the Angles whose convention you do not know")
        mobile = self._needed(state.model, "choose the Model that the angles turn")
        onto = None if data else self._needed(self.fields.onto, "choose the turned model under Onto, or give data")
        with state.listening(self.fields, "answer"):
            questions.identify(state.session, values, mobile, onto, data=data, cell=filled(state.crystal.cell))
