"""The one owner of what the viewer shows for the dialog: a preview, the Demo, an MR solution, or peaks."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

import numpy as np

from convrot.conventions import to_matrix
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.rotation_list import RotationList
from convrot.scene.demo import misread, misreading_sentence
from convrot.scene.rotation import STAGES, describe_step
from convrot.scene.shapes import RED, STEP_COLOURS
from convrot_plugin.actions.arguments import PREVIEW
from convrot_plugin.actions.framing import bring_into_view
from convrot_plugin.actions.previews import Showing, aim_at_demo, keep_in_sight
from convrot_plugin.actions.questions import PEAKS, peak_axes
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.form.cache import comparable
from convrot_plugin.form.current_motion import CurrentMotion
from convrot_plugin.form.fields import FIRST, SAME_NUMBERS, SAME_ROTATION, SECOND, Chosen, Source
from convrot_plugin.form.state import State

_SECONDS_PER_STEP = 3.6  # time to read its sentence
_FRAME = 1 / 60
_FROM_A_CORNER = to_matrix((25, 70, 90), "ccp4").T  # a view with z up, in which no edge of a cell hides another

if TYPE_CHECKING:
    from convrot_plugin.actions.review import Review

_SolutionSeen = tuple["Review", int, list[list[float]]]  # its review, its number, and its first copy's 4×4 matrix


class Display:
    def __init__(self, state: State) -> None:
        self._state, self._session = state, state.session
        self._showing: Showing | None = None
        self._staged_for: object = None  # the model and the view that `_showing` was set up for
        self._drawn: object = None  # what it was last asked to show
        self._aimed: tuple[object, float] = (None, 0.0)  # for which Demo, and how far apart two then stand
        self._solution_seen: _SolutionSeen | None = None
        self._is_playing = self._has_news = self._has_peaks = False

    def follow(self) -> None:
        """Make the viewer show what the state asks for. What cannot be shown is refused, and leaves nothing."""
        state = self._state
        try:
            self._follow_review()
            if state.on_show == "peaks" and state.peaks:
                self._show_peaks(state.peaks)
            elif state.on_show in ("preview", "demo") and state.current and not state.is_every_row:
                self._show(state.current)
            else:
                self._end()
        except ConvrotError:
            self._end()
            state.show("nothing")
            raise
        finally:
            self._has_news, state.is_movie_playing = False, state.viewer.is_movie_playing()
        if state.on_show not in ("demo", "peaks"):
            self._aimed = None, 0.0

    def look_around(self) -> bool:
        """End a preview whose model has changed. Returns whether there was one, or the host has paused a movie."""
        if not (self._showing and self._showing.is_stale()):
            return self._state.is_movie_playing != self._state.viewer.is_movie_playing()
        self._end()
        self._state.show("nothing")
        return True

    def has_news(self) -> bool:
        """Return whether a command has ended the preview, or the MR solutions have changed, since `follow`."""
        return self._has_news or self._solution_seen != self._solution_on_show()

    def _take_news(self) -> None:
        """Only note the news, since it may come from any thread and in the middle of a command."""
        self._has_news = True

    def _take_message(self, notes: list[str], refusal: str) -> None:
        """Show what work in a thread has to say, when it has ended."""
        messages, self._has_news = self._state.messages, True
        messages.notes += [each for each in notes if each not in messages.notes]
        messages.refusal = refusal or messages.refusal

    def close(self) -> None:
        """End the preview or the Demo. An MR solution stays, since the console has commands for it."""
        self._session.on_mr_change = self._session.on_late_message = None
        if self._state.on_show != "solution":
            self._end()
            self._state.show("nothing")

    def _solution_on_show(self) -> _SolutionSeen | None:
        review = self._session.review
        if not (review and review.is_on_show):
            return None
        return review, review.shown, review.checked.copies[0].motion.homogeneous.tolist()  # it can be moved by hand

    def _follow_review(self) -> None:
        state, review = self._state, self._session.review
        self._notice_solution()
        self._session.on_mr_change, self._session.on_late_message = self._take_news, self._take_message
        if state.on_show == "solution" and review:
            if not review.is_on_show:
                self._end()
                review.show(review.shown)
        elif review and review.is_on_show:
            review.hide()
        self._notice_solution()
        if review is None and state.chosen and state.is_solution:  # cleared: of several copies, one is no solution
            state.type(state.motion.text)
            state.show("nothing")
            state.resolve()

    def _notice_solution(self) -> None:
        """Make a solution that has come on show the current motion, whoever showed it."""
        state, seen, self._solution_seen = self._state, self._solution_seen, self._solution_on_show()
        if self._solution_seen == seen:
            return
        if self._solution_seen is None:
            state.on_show = "nothing" if state.on_show == "solution" else state.on_show
            return
        review, number, _ = self._solution_seen
        (selection, motion), *others = review.copies
        source = Source(f"MR solution {number}, of {len(others) + 1} copies" if others else f"MR solution {number}")
        state.choose(Chosen(motion, source, review.crystal, solution=number))
        state.model = selection or state.model
        state.show("preview")
        state.resolve()

    def _show(self, current: CurrentMotion) -> None:
        state = self._state
        is_demo = state.on_show == "demo"
        rotations = _demo_rotations(current, state.demo.mode) if is_demo else []
        demos = len(rotations)
        aim = is_demo and (current.model.selection, state.demo.mode, state.demo.view_requests)
        if self._showing is None or self._staged_for != (current.model, demos, aim):
            self._stage(current, rotations, demos, aim)
        assert self._showing is not None
        drawn = [
            state.identity,
            state.motion.convention,
            state.motion.target,
            state.motion.text,
            is_demo and state.demo.progress,
        ]
        if drawn != self._drawn:
            self._drawn = drawn
            self._demonstrate(self._showing, rotations) if is_demo else self._preview(self._showing, current)
        if state.demo.playing_to is not None and not self._is_playing:
            self._start_playing()

    def _show_peaks(self, peaks: RotationList) -> None:
        state, viewer = self._state, self._state.viewer
        chosen = state.current.result if state.current and state.current_peaks is peaks else None
        model = state.moving_model()
        drawn = comparable((peaks, model, chosen))
        if drawn == self._drawn:
            return
        self._end()
        if self._session.review:
            self._session.review.hide()  # after Keep, it still hides the search models
        viewer.check_drawing()
        scene = peak_axes(model, [peaks], chosen)
        if is_new := self._aimed[0] is not peaks:
            self._aimed = peaks, 0.0
            viewer.turn_view(_FROM_A_CORNER)
        bring_into_view(viewer, scene, model.centre[None], always=is_new)
        self._session.begin(PREVIEW, self._erase_peaks)
        erase_axes(self._session)
        viewer.draw(PEAKS, scene)
        self._has_peaks, self._drawn = True, drawn

    def _erase_peaks(self) -> None:
        self._state.viewer.erase(PEAKS)
        if self._has_peaks:
            self._ended_elsewhere()
        self._has_peaks, self._drawn = False, None

    def _stage(self, current: CurrentMotion, rotations: list[Motion], demos: int, aim: object) -> None:
        viewer = self._state.viewer
        self._end()
        if self._session.review:
            self._session.review.hide()  # after Keep, it still hides the search models
        viewer.check_drawing()
        if demos and aim != self._aimed[0]:
            self._aimed = aim, aim_at_demo(viewer, rotations, current.model, self._session.room_in_view())
        try:
            self._showing = Showing(self._session, current.model.selection, current.model, demos, self._aimed[1])
        except ConvrotError:
            self._session.end(PREVIEW)
            raise
        self._showing.on_end = self._ended_elsewhere
        self._staged_for, self._drawn = (current.model, demos, aim), None

    def _preview(self, showing: Showing, current: CurrentMotion) -> None:
        showing.preview(current.request)
        keep_in_sight(self._state.viewer, current.model, current.motion)

    def _demonstrate(self, showing: Showing, rotations: list[Motion]) -> None:
        state = self._state
        showing.demonstrate(rotations, state.demo.progress)
        state.demo.captions, state.demo.legend = [], []
        for side, rotation, now in zip(("Left", "Right"), rotations, showing.moments):
            colour, text = describe_step(rotation, now.steps)
            state.demo.captions.append(
                (colour, f"{side}, {rotation.convention.name}. {text}" if len(rotations) > 1 else text)
            )
            # Two conventions give one colour different steps, which the picture's own labels name.
            entries = [each for each in now.scene.legend if len(rotations) == 1 or each[0] not in (*STEP_COLOURS, RED)]
            state.demo.legend += [each for each in entries if each not in state.demo.legend]
        if state.demo.progress >= STAGES and len(rotations) == 1 and state.demo.captions[0][0] != RED:
            state.demo.captions.append((RED, "Together the three steps are one turn, by κ about the axis ℓ."))
        if state.demo.mode == SAME_NUMBERS:
            state.demo.captions.append((RED, misreading_sentence(*rotations)))
        if any(step.moves == "object" for now in showing.moments for step in now.steps):
            state.demo.legend.append((None, "One copy of the model stays at the start, and the other turns."))
        if not state.current or state.current.request.is_shifted:
            note("Play shows the rotation alone, without its shift; Make a movie shows the whole motion")

    def _start_playing(self) -> None:
        state, last = self._state, [time.monotonic()]

        def tick() -> bool:
            goal = state.demo.playing_to
            self._is_playing = goal is not None and self._showing is not None
            if goal is not None and self._is_playing:
                step, last[0] = min(time.monotonic() - last[0], 0.5) / _SECONDS_PER_STEP, time.monotonic()
                state.demo.progress = float(np.clip(goal, state.demo.progress - step, state.demo.progress + step))
                state.demo.playing_to = None if state.demo.progress == goal else goal
                state.refresh()
            return self._is_playing

        self._is_playing = state.viewer.repeat(_FRAME, tick)

    def _end(self) -> None:
        if self._has_peaks:
            self._has_peaks = False
            self._session.end(PREVIEW)
        if self._showing:
            self._showing.on_end = None
            self._showing = None
            self._session.end(PREVIEW)

    def _ended_elsewhere(self) -> None:
        """Note that a command has ended the preview. It may be about to move the model."""
        self._showing, self._has_news = None, True
        if self._state.on_show != "solution":
            self._state.show("nothing")


def _demo_rotations(current: CurrentMotion, mode: str) -> list[Motion]:
    """Return the one or two rotations that the Demo plays, from left to right."""
    if mode == SAME_NUMBERS:
        return [current.motion, misread(current.motion, current.result.convention)]
    return {FIRST: [current.motion], SECOND: [current.result], SAME_ROTATION: [current.motion, current.result]}[mode]
