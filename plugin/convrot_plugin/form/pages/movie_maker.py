"""The buttons that make a movie of the current motion, and save its frames."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from convrot.errors import ConvrotError
from convrot.files.models.frames import frame_count
from convrot_plugin.actions import explaining, movies
from convrot_plugin.form.controls import Column, Entry, FileButton, Row, Text
from convrot_plugin.form.fields import FIRST, LEARN, SAME_NUMBERS, SAME_ROTATION, SECOND
from convrot_plugin.form.pages.part import Part
from convrot_plugin.form.state import State


@dataclass
class MovieFields:
    frames: str = "60"
    has_been_used: bool = False  # until then, the one button is enough


class MovieMaker(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = state.fields_of(MovieFields)
        tip = "Make a movie of the current rotation, with its arrows. Your own model is not changed."
        self.make = self.slow_button("Make a movie", self._film, tip, main=False)
        self.frames = self.field(
            self.fields,
            "frames",
            Entry("More frames give a slower movie. After a change, press Make a movie again.", 4),
        )
        tip = "Make the movie and save each frame as a picture. The name lid gives lid0001.png, lid0002.png and so on."
        self.save = FileButton("Save frames...", lambda path: state.attempt(lambda: self._film(path)), tip, save=True)
        self._more = Row(Text("of"), self.frames, Text("frames"), self.save)
        self.layout = Column(Row(self.make, self._more))

    def show(self) -> None:
        self._more.update(visible=self.fields.has_been_used)

    def _film(self, output: str | None = None) -> None:
        state, self.fields.has_been_used = self.state, True
        current = state.require_current(afresh=True)
        if state.has_moved_since_measured():
            raise ConvrotError("the model has moved since this was measured: measure it again, and then make the movie")
        if state.is_solution or current.is_every_row:
            raise ConvrotError("a movie shows one motion of one model: choose a single row, or type a rotation")
        arguments: dict[str, Any] = current.arguments()
        if state.chosen and state.chosen.part:
            arguments["selection"] = state.chosen.part
        mode = state.demo.mode if state.page == LEARN else FIRST
        if mode == SECOND:
            arguments = {"selection": arguments["selection"], "values": current.result.values}
            arguments["convention"] = state.motion.target
        elif mode in (SAME_ROTATION, SAME_NUMBERS):
            arguments["compare" if mode == SAME_ROTATION else "misread"] = state.motion.target
        explaining.demo(state.session, frames=self.fields.frames, output=output, **arguments)
        state.show("nothing")
        if output is None:
            state.report(f"The movie is playing. {state.viewer.movie_advice} Clear drawings removes it.")
        else:
            first, *_, last = movies.frame_paths(output, frame_count(self.fields.frames))
            state.report(f"Saved the frames as {first.name} to {last.name}, in the folder {first.absolute().parent}.")
