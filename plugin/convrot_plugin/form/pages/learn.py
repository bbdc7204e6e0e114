"""Learn: the Demo, which plays a rotation's steps and says what each does; formulas; and the handbook."""

from __future__ import annotations

import math
from itertools import zip_longest

from convrot.help.explaining import explanation
from convrot.scene.rotation import STAGES
from convrot_plugin.form.controls import Choice, Column, Entry, Row, Slider, Text, TextBox
from convrot_plugin.form.current_motion import convention_named
from convrot_plugin.form.fields import FIRST, SAME_ROTATION, SECOND
from convrot_plugin.form.handbook import open_handbook
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.pages.picker import input_picker, output_picker
from convrot_plugin.form.pages.sliders import Sliders
from convrot_plugin.form.state import State

_FORMULAS = "Formulas"
_MOST_COLOURS = 12


class LearnPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.input, self.output = self.add(input_picker(state, "Convention")), self.add(output_picker(state, "Other"))
        self.values = self.handled(Entry("The rotation's numbers, such as 30 40 50."), state.type)
        self.sliders = self.add(Sliders(state))
        self.play = self.button("Play", self._play_or_pause, "Play the steps one after the other, or pause.", main=True)
        self.back = self.button("Back", self._back, "Go one step back.")
        self.step = self.button("Step", self._step, "Go one step on.")
        tip = "Drag through the rotation, from its start to its end."
        self.progress = self.field(state.demo, "progress", Slider(tip, 0, STAGES), lambda at: state.play(at, None))
        self.fit = self.button("Fit view", self._fit, "Go back to a view from which every step can be seen.")
        self.captions = [Text(style="strong", lines=2), Text(style="strong", lines=1)]
        self.legend = [Text(lines=1) for _ in range(_MOST_COLOURS)]
        tip = "Two conventions reach the same orientation by different steps."
        self.which = self.field(state.demo, "mode", Choice((FIRST, SECOND, SAME_ROTATION), tip), self._switch)
        self.formulas = TextBox("What the convention means, its matrix, and the way back from that.", lines=14)
        self.handbook = self.button(
            "Handbook", lambda: state.report(open_handbook()), "Open the handbook, a PDF that begins with pictures."
        )
        self.layout = Column(
            Row(intro("Press Play to watch the rotation, one step at a time. No coordinates change."), self.handbook),
            self.input.layout,
            labelled("Values", self.values),
            self.sliders.layout,
            Row(self.play, self.back, self.step, self.progress, self.fit),
            *self.captions,
            *self.legend,
            self.fold(
                "Compare with another convention",
                "Play the same rotation in a second convention, alone or beside the first.",
                self.output.layout,
                labelled("Show", self.which),
                in_use=lambda: state.demo.mode != FIRST,
            ),
            self.fold(_FORMULAS, "The convention on show, explained in formulas.", self.formulas),
        )

    def show(self) -> None:
        state, is_on = self.state, self.state.on_show == "demo" and self.state.current is not None
        self.values.update(value=state.motion.text.replace("\n", " "))
        self.play.update(value="Play" if state.demo.playing_to is None else "Pause")
        for lines, shown in ((self.captions, state.demo.captions), (self.legend, state.demo.legend)):
            for line, (colour, text) in zip_longest(lines, shown[: len(lines)] * is_on, fillvalue=(None, "")):
                assert isinstance(line, Text)
                line.say("■ " * bool(text and colour and lines is self.legend) + text, colour)
        convention = convention_named(state.motion.target if state.demo.mode == SECOND else self.input.name.value)
        if _FORMULAS in state.unfolded:
            self.formulas.update(value=self.cache.call(explanation, convention) if convention else "")

    @property
    def _at(self) -> float:
        """Where to go on from: after the end, or with no Demo on show, the start."""
        state = self.state
        return state.demo.progress if state.on_show == "demo" and state.demo.progress < STAGES else 0

    def _play_or_pause(self) -> None:
        self.state.require_current()
        self.state.play(self._at, STAGES if self.state.demo.playing_to is None else None)

    def _step(self) -> None:
        self.state.play(self._at, math.floor(self._at) + 1)

    def _back(self) -> None:
        self.state.play(self.state.demo.progress, max(math.ceil(self.state.demo.progress) - 1, 0))

    def _fit(self) -> None:
        self.state.demo.view_requests += 1
        self.state.show("demo")

    def _switch(self, which: str) -> None:
        self.state.demo.mode = which
        self.state.show("demo")
