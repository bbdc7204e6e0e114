"""The Demo: a rotation's steps, played or stepped through, for the input, the output, or both side by side."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from convrot.scene.rotation import STAGES
from convrot_plugin.actions.arguments import PREVIEW, place_for_picture
from convrot_plugin.actions.previews import Showing
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Check, Choice, Column, Page, Row, Slider, Text

INPUT, OUTPUT, BOTH = "the input", "the output", "both, side by side"
_SECONDS_PER_STEP = 1.6
_FRAME = 1 / 60
_INVITATION = """\
Play turns the model through the rotation's steps, one arrow at a time.
A faint copy stays at the start, and no coordinates change. Drag the sliders above at any time.
With no model chosen, a built-in shape stands in."""


class DemoTab:
    def __init__(self, context: Context, selection: Callable[[], str | None], on_start: Callable[[], None]) -> None:
        self._context, self._selection = context, selection
        self._showing: Showing | None = None
        self._staged_for: Any = None
        self._run = 0  # which animation may still move the slider
        self._on_start = on_start
        self.active = Check("Demo of", context.handler(self._switched))
        self.which = Choice((INPUT, OUTPUT, BOTH), INPUT, context.handler(self._start))
        self.progress = Slider(context.handler(self._scrubbed), 0, STAGES)
        self.progress.value = STAGES
        self.play = context.button("Play", self.play_from_start)
        self.back = context.button("Step back", lambda: self._glide(max(math.ceil(self.progress.value) - 1, 0)))
        self.step = context.button("Step", self._step)
        self.fit = context.button("Fit view", self._fit)
        self.legend = Page(_INVITATION, grows=True)
        self.layout = Column(
            Row(
                self.active,
                self.which,
                self.play,
                self.back,
                self.step,
                Text("start"),
                self.progress,
                Text("end"),
                self.fit,
            ),
            self.legend,
        )

    def play_from_start(self) -> None:
        self.progress.update(value=0)
        self._glide(STAGES)

    def follow(self) -> None:
        context, wanted = self._context, self.active.value
        key = context.effective and (self._selection(), self.which.value == BOTH)
        if self._showing and (not wanted or key != self._staged_for):
            context.session.end(PREVIEW)
            self.active.update(value=wanted)
        if wanted and context.given and context.effective and context.result:
            rotations = {INPUT: [context.given], OUTPUT: [context.result], BOTH: [context.given, context.result]}[
                self.which.value
            ]
            if not self._showing:
                context.session.end(PREVIEW)
                place = place_for_picture(context.viewer, self._selection())
                self._showing = Showing(context.session, self._selection(), place, len(rotations), self._ended)
                self._staged_for = key
                if self.which.value == BOTH:  # the second would stand outside the window
                    self._showing.fit_view(context.effective.rotation)
            self._showing.demonstrate(rotations, self.progress.value)
            self.legend.update(value="\n".join(self._showing.legend))

    def show_legend(self, lines: list[str]) -> None:
        """That of a preview, for a host that draws no labels."""
        if not self._showing:
            self.legend.update(value="\n".join(lines) or _INVITATION)

    def _ended(self) -> None:
        self._showing = None
        self._run += 1
        self.active.update(value=False)
        self.legend.update(value=_INVITATION)

    def _switched(self) -> None:
        if self.active.value:
            self._start()
        else:
            self.follow()

    def _start(self) -> None:
        self._context.in_hand()
        self._on_start()
        self.active.update(value=True)
        self.follow()

    def _scrubbed(self) -> None:
        self._run += 1
        self._start()

    def _step(self) -> None:
        if self.progress.value >= STAGES:
            self.progress.update(value=0)
        self._glide(math.floor(self.progress.value) + 1)

    def _fit(self) -> None:
        self._start()
        assert self._showing is not None
        self._showing.fit_view(self._context.in_hand().rotation)

    def _glide(self, goal: float) -> None:
        self._scrubbed()
        run, start, began = self._run, self.progress.value, time.monotonic()

        def tick() -> bool:
            if run != self._run:
                return False
            travelled = (time.monotonic() - began) / _SECONDS_PER_STEP
            self.progress.update(value=min(start + travelled, goal) if goal > start else max(start - travelled, goal))
            self._context.attempt(self.follow)
            return bool(self.progress.value != goal)

        self._context.viewer.repeat(_FRAME, tick)
