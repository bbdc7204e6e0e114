"""Learn: the Demo, which plays a rotation's steps and says what each does; formulas; and the handbook."""

from __future__ import annotations

import math

from convrot.help.explaining import explanation
from convrot.scene.rotation import STAGES
from convrot.scene.shapes import Colour
from convrot_plugin.form.controls import Choice, Column, Entry, Row, Slider, Text, TextBox
from convrot_plugin.form.current_motion import convention_named
from convrot_plugin.form.fields import FIRST, SAME_NUMBERS, SAME_ROTATION, SECOND
from convrot_plugin.form.handbook import open_handbook
from convrot_plugin.form.pages.movie_maker import MovieMaker
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.pages.picker import input_picker, output_picker
from convrot_plugin.form.pages.sliders import Sliders
from convrot_plugin.form.state import State

_FORMULAS = "Formulas"
_MOST_COLOURS = 12


class LearnPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.input, self.output = (
            self.add(input_picker(state, "Convention")),
            self.add(output_picker(state, "Compare to")),
        )
        self.values = self.handled(Entry("The rotation's numbers, such as 30 40 50."), state.type)
        self.sliders = self.add(Sliders(state))
        self.play = self.button("Play", self._play_or_pause, "Play the steps one after the other, or pause.", main=True)
        self.back = self.button("Back", self._back, "Go one step back.")
        self.step = self.button("Step", self._step, "Go one step forward.")
        tip = "Drag through the rotation, from its start to its end."
        self.progress = self.field(state.demo, "progress", Slider(tip, 0, STAGES), lambda at: state.play(at, None))
        self.fit = self.button("Fit view", self._fit, "Go back to a view from which every step can be seen.")
        self.captions = [Text(style="strong", lines=lines) for lines in (2, 1, 1)]
        self.legend = [Text(lines=1) for _ in range(_MOST_COLOURS)]
        tip = (
            "The same rotation: two conventions reach one orientation by different steps. "
            "The same numbers: see how wrong the result is if numbers are read in the wrong convention."
        )
        modes = Choice((FIRST, SAME_NUMBERS, SAME_ROTATION, SECOND), tip)
        self.which = self.field(state.demo, "mode", modes, self._switch)
        self.movie = self.add(MovieMaker(state))
        self.formulas = TextBox(
            "This says what the convention means, and how to get from its numbers to a matrix and back.", lines=14
        )
        self.handbook = self.button(
            "Handbook", lambda: state.report(open_handbook()), "Open the handbook, a PDF that begins with pictures."
        )
        self.layout = Column(
            Row(intro("Press Play to watch the rotation, one step at a time. No coordinates change."), self.handbook),
            self.input.layout,
            labelled("Values", self.values),
            self.sliders.layout,
            Row(self.play, self.back, self.step, self.progress, self.fit),
            self.movie.layout,
            self.fold(
                "Compare with another convention",
                "Play a second convention beside the first, with the same numbers or for the same rotation.",
                self.output.layout,
                labelled("Show", self.which),
                in_use=lambda: state.demo.mode != FIRST,
            ),
            *self.captions,
            *self.legend,
            self.fold(_FORMULAS, "Show the mathematics of this convention.", self.formulas),
        )

    def show(self) -> None:
        state, is_on = self.state, self.state.on_show == "demo" and self.state.current is not None
        self.values.update(value=state.motion.text.replace("\n", " "))
        self.play.update(value="Play" if state.demo.playing_to is None else "Pause")
        captions, legend = (state.demo.captions, state.demo.legend) if is_on else ([], [])
        _fill(self.captions, captions)
        _fill(self.legend, [(colour, f"■ {text}" if colour else text) for colour, text in legend])
        convention = convention_named(state.motion.target if state.demo.mode == SECOND else self.input.name.value)
        if _FORMULAS in state.unfolded:
            self.formulas.update(value=self.cache.call(explanation, convention) if convention else "")

    @property
    def _at(self) -> float:
        """The step to go on from. After the end, or with no Demo on show, that is the start."""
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


def _fill(lines: list[Text], texts: list[tuple[Colour | None, str]]) -> None:
    """Give each line its text and colour, and hide the lines that are left over."""
    for n, line in enumerate(lines):
        colour, text = texts[n] if n < len(texts) else (None, "")
        line.say(text, colour)
