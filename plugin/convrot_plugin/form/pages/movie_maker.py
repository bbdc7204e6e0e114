"""The buttons that make a movie of the current motion, pause it and save it."""

from __future__ import annotations

from dataclasses import dataclass

from convrot.errors import ConvrotError
from convrot_plugin.actions import explaining, movies
from convrot_plugin.actions.commands import Arguments
from convrot_plugin.form.controls import Check, Column, Entry, FileButton, Row, Text
from convrot_plugin.form.current_motion import CurrentMotion
from convrot_plugin.form.fields import FIRST, LEARN, SAME_NUMBERS, SAME_ROTATION, SECOND
from convrot_plugin.form.pages.part import Part
from convrot_plugin.form.state import State


@dataclass
class MovieFields:
    frames: str = "60"
    goes_back: bool = True
    has_been_used: bool = False  # until then, the one button is enough


class MovieMaker(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = fields = state.fields_of(MovieFields)
        tip = "Make a movie of the current rotation, with its arrows. Your own model is not changed."
        self.make = self.slow_button("Make a movie", self._film, tip, main=False)
        tip = "More frames give a slower movie. After a change, press Make a movie again."
        self.frames = self.field(fields, "frames", Entry(tip, 4))
        tip = "Let the model move there and back, so that the movie loops without a jump."
        self.back = self.field(fields, "goes_back", Check("there and back", tip))
        self.pause = self.button("Pause", self._pause, "Stop the movie where it is, or let it go on.")
        tip = (
            "Save the movie in the view and at the size that you see. A name in .gif gives one file that plays in a "
            "slide. A name in .png gives a numbered picture for each frame."
        )
        self.save = FileButton("Save movie...", self._save_soon, tip, save=True, suggestion="movie.gif")
        self.save.title = "Save the movie as .gif, or as .png for a picture of each frame"
        self._settings, self._uses = Row(Text("of"), self.frames, Text("frames"), self.back), Row(self.pause, self.save)
        self.layout = Column(Row(self.make, self._settings), self._uses)

    def show(self) -> None:
        for row in (self._settings, self._uses):
            row.update(visible=self.fields.has_been_used)
        self.pause.update(value="Pause" if self.state.is_movie_playing else "Resume")
        self.back.update(visible=self.state.current is not None and _follows_screw(self.state.current))

    def _pause(self) -> None:
        """Pause or resume the movie on show or, if another picture has replaced it, make one of the current motion."""
        viewer = self.state.viewer
        if viewer.movie_length():
            viewer.play_movie(not viewer.is_movie_playing())
        else:
            self._film()

    def _save_soon(self, path: str) -> None:
        saying = "Saving the movie. That takes some seconds, and the picture may go black meanwhile."
        self.state.attempt(lambda: self.state.attempt_soon(saying, lambda: self._save(path)))

    def _save(self, path: str) -> None:
        """Save the movie on show or, if there is none, one of the current motion."""
        if not self.state.viewer.movie_length():
            self._film()
            self.state.messages.reports.clear()
        self.state.report(movies.save_movie(self.state.viewer, path))

    def _film(self) -> None:
        state, self.fields.has_been_used = self.state, True
        current = state.require_current(afresh=True)
        if state.has_moved_since_measured():
            raise ConvrotError("the model has moved since this was measured: measure it again, and then make the movie")
        if state.is_solution or current.is_every_row:
            raise ConvrotError("a movie shows one motion of one model: choose a single row, or type a rotation")
        arguments: Arguments = {**current.arguments(), "back": self.fields.goes_back and _follows_screw(current)}
        part = state.chosen and state.chosen.part
        if part:
            arguments["selection"] = part
        mode = state.demo.mode if state.page == LEARN else FIRST
        if mode == SECOND:
            arguments = {"selection": arguments["selection"], "values": current.result.values}
            arguments["convention"] = state.motion.target
        elif mode in (SAME_ROTATION, SAME_NUMBERS):
            arguments["compare" if mode == SAME_ROTATION else "misread"] = state.motion.target
        explaining.demo(state.session, frames=self.fields.frames, **arguments)
        state.show("nothing")
        if part:
            state.report("In the movie only this part moves, and the rest of the molecule stays.")
        state.report("Turn and zoom the view as you like, and then press Save movie. Clear drawings removes the movie.")


def _follows_screw(current: CurrentMotion) -> bool:
    return current.request.is_shifted or current.options.places_motion
