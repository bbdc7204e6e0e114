"""Measure and axes: what the atoms say of a motion, of an oligomer's symmetry, or of unknown angles."""

from __future__ import annotations

import numpy as np

from convrot.conventions import names
from convrot.conventions.matrix import turn
from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.text.lines import number, numbers
from convrot_plugin.actions import background, measuring, questions
from convrot_plugin.form.controls import Choice, Column, Entry, Row, Table, TextBox
from convrot_plugin.form.fields import AXES, IDENTIFY, RELATION, Chosen
from convrot_plugin.form.hand import filled
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.state import State


class MeasurePage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.question = self.field("question", Choice([RELATION, AXES, IDENTIFY], "What to find out from the atoms."))
        self.mobile = self.loaded("model", "The model before the motion, or the oligomer; or any selection.")
        self.onto = self.loaded("onto", "The model after the motion; or any selection. The sequences may differ.")
        self.unknown = self.field("unknown_values", Entry("The angles whose convention you do not know."))
        tip = "Instead of a second model: your measured data or a map. Every convention is then tried against it."
        self.data = self.loaded("unknown_data", tip, lambda: ["", *state.maps])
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
        state, is_axes = self.state, self.state.question == AXES
        for row, asked_by in self._asked_by.items():
            row.update(visible=state.question in asked_by)
        self.put_on_z.update(enabled=bool(state.axes))
        self.stop.update(enabled=state.is_listening)
        self.answer.update(value=state.answer, visible=not is_axes)
        rows = [
            (f"{each.order}-fold", numbers(each.direction, 3), numbers(each.point, 1), f"{number(each.rmsd, 2)} Å")
            for each in state.axes
        ]
        is_chosen = state.chosen and state.chosen.source == self._source(self.axes.value)
        self.axes.update(
            columns=["axis", "direction", "point", "r.m.s.d."] * bool(rows),
            rows=rows,
            value=self.axes.value if is_chosen else -1,
            visible=is_axes,
        )

    def _needed(self, field: str, advice: str) -> str:
        if not (text := filled(getattr(self.state, field))):
            raise ConvrotError(advice)
        return text

    def _measure(self) -> None:
        state = self.state
        mobile, onto = self._needed("model", "choose a Model"), self._needed("onto", "choose a model under Onto")
        with state.listening("answer"):
            found = measuring.measure(state.session, mobile, onto, state.target)
        motion = found.motion.written_in(names.convention(state.target))
        state.choose(Chosen(motion, f"measured from {mobile} onto {onto}", measured_at=state.session.history.length))

    def _find_axes(self) -> None:
        state = self.state
        state.show("nothing")
        state.edit(axes=[])
        axes = measuring.axis(state.session, self._needed("model", "choose a Model"))
        state.edit(axes=axes, axes_of=(state.model, state.session.history.length))

    def _source(self, row: int) -> str:
        return f"one turn about axis {row + 1} of {self.state.axes_of[0]}"

    def _choose_axis(self, row: int) -> None:
        axis = self.state.axes[row]
        motion = Motion.about(turn(axis.direction, 360 / axis.order), axis.point)
        values = np.array([*axis.direction, 360 / axis.order])
        self._take(motion._replace(convention=names.convention("cosines"), own_values=values), self._source(row))

    def _put_on_z(self) -> None:
        from convrot.questions.symmetry_axes import onto_motion

        motion = onto_motion(self.state.axes, "z").written_in(names.convention("ccp4"))
        self._take(motion, f"the first axis of {self.state.axes_of[0]} onto z")

    def _take(self, motion: Motion, source: str) -> None:
        state = self.state
        if state.axes_of[1] != state.session.history.length:
            raise ConvrotError("a model has moved since these axes were found: press Find axes again")
        state.choose(Chosen(motion, source, measured_at=state.axes_of[1]))

    def _identify(self) -> None:
        state, data = self.state, filled(self.state.unknown_data)
        values = self._needed("unknown_values", "type the Angles whose convention you do not know")
        mobile = self._needed("model", "choose the Model that the angles turn")
        onto = None if data else self._needed("onto", "choose the turned model under Onto, or give data")
        with state.listening("answer"):
            questions.identify(state.session, values, mobile, onto, data=data, cell=filled(state.cell))
