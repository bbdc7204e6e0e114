"""The foot of the window, under every page: the message, the motion in hand and its source, the model, and Apply."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from convrot.errors import ConvrotError, note
from convrot.files.motions import is_view
from convrot.text.lines import exact, number
from convrot.text.motion_report import in_words
from convrot_plugin.actions import rotating
from convrot_plugin.actions.arguments import PREVIEW
from convrot_plugin.actions.commands import command_name
from convrot_plugin.actions.previews import keep_in_sight
from convrot_plugin.form.controls import Check, Column, Row, Text
from convrot_plugin.form.fields import CHECK_MR, LEARN
from convrot_plugin.form.hand import Hand, filled, options_in
from convrot_plugin.form.pages.part import Part
from convrot_plugin.form.remembered import Remembered
from convrot_plugin.form.state import State

_MESSAGE_LENGTH = 330  # what five lines hold; the console gets the rest


class Foot(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._printed, self._has_moved = "", Remembered[bool]()
        self.message, self.in_hand = Text(lines=2), Text(style="strong", lines=1)
        tip = "What to move: a loaded model or map, or any selection that you type."
        self.model = self.loaded("model", tip, lambda: state.molecules + state.maps)
        tip = "Turn the model's map with it: in PyMOL those in the same group, in Coot the refinement map."
        self.with_maps = self.field("with_maps", Check("with its map", tip))
        tip = "Show where Apply would put the model. Its coordinates stay as they are."
        self.preview = self.handled(Check("Preview", tip), lambda on: state.show("preview" if on else "nothing"))
        tip = "Move the model by the motion in hand. To apply the same once more, tick Preview first."
        self.apply = self.button("Apply", self._apply, tip, main=True)
        tip = "Leave the model where it is, and make a moved copy of it."
        self.apply_to_copy = self.button("Apply to a copy", lambda: self._apply(copy=True), tip)
        self.undo = self.button("Undo", lambda: self._take_back(rotating.undo), "Take back the model's last motion.")
        self.reset = self.button(
            "Undo all", lambda: self._take_back(rotating.reset), "Take back all the model's motions."
        )
        tip = "Remove all that convrot drew. Your models, and all that is in this window, stay as they are."
        self.clear = self.button("Clear view", self._clear, tip)
        self._moving = Row(self.preview, self.apply, self.apply_to_copy, self.undo, self.reset)
        self.layout = Column(
            self.message, self.in_hand, Row(Text("Model"), self.model, self.with_maps, self.clear), self._moving
        )

    def show(self) -> None:
        state, hand = self.state, self.state.hand
        is_applied = state.applied is not None and state.applied[0] == state.identity
        self.in_hand.update(value=f"In hand: {self._described(hand) if hand else 'nothing'}")
        self.with_maps.update(visible=bool(state.maps) and state.page != LEARN)
        self._moving.update(visible=state.page != LEARN)
        self.preview.update(value=state.on_show in ("preview", "solution"), enabled=not state.is_every_row)
        has_model = not state.is_solution or bool(self._search_models())
        for control in (self.model, self.undo, self.reset):
            control.update(enabled=has_model or state.page != CHECK_MR)
        can_apply = has_model and not (is_applied or state.is_every_row)
        self.apply.update(value="Applied" if is_applied else "Apply", enabled=can_apply)
        self.apply_to_copy.update(enabled=has_model and not is_applied)
        notes = dict.fromkeys([*state.notes, *self._what_is_seen(hand), *state.hand_notes, *self._warning(hand)])
        problem = state.refusal or state.problem
        text = " ".join(each if each.endswith(".") else f"Note: {each}." for each in notes)
        self._say(f"Error: {problem}" if problem else text, bool(problem))

    def look_around(self) -> bool:
        """Returns whether the console has taken back or moved what was applied, so that Apply is free again."""
        state = self.state
        if state.applied is None or state.applied[1] == state.session.history.length:
            return False
        state.applied, state.notes = None, []
        state.resolver.forget()
        return True

    def _say(self, text: str, is_error: bool) -> None:
        text = text.replace("give cell", "give Cell on the page Crystal")
        if len(text) > _MESSAGE_LENGTH:
            if text != self._printed:
                self.state.viewer.say(text)
            self._printed, text = text, text[: _MESSAGE_LENGTH - 30] + "... (the rest is in the console)"
        self.message.update(value=text, style="error" if is_error else "plain")

    def _described(self, hand: Hand) -> str:
        request = hand.request
        if self.state.is_solution or self.state.is_every_row:
            return hand.source
        shifted = ", with a shift" * request.is_shifted
        about = f", about {self.state.origin.strip()}" * bool(self.state.origin.strip())
        words = f"{number(request.given.values[-1], 1)}°" if self.state.axis.strip() else in_words(request)
        return f"{words}{shifted}{about} ({hand.source})"

    def _search_models(self) -> list[str]:
        """Those of the solution in hand that are loaded."""
        review = self.state.session.review
        return list(dict.fromkeys(selection for selection, _ in (review.copies if review else ()) if selection))

    def _what_is_seen(self, hand: Hand | None) -> list[str]:
        """A preview looks just like the finished job."""
        state = self.state
        if state.on_show == "preview" and hand and hand.model.selection and not state.is_every_row:
            return [f"This is only a preview: Apply moves {hand.model.selection}."]
        if not state.is_solution or state.notes:
            return []
        loaded = ", ".join(self._search_models())
        hidden = " Your models are hidden while it shows." * (state.on_show == "solution")
        keep = "Keep" if state.page == CHECK_MR else "Keep, on the page Check MR,"
        return [f"{keep} makes a new model of this solution." + f" Apply moves {loaded} there." * bool(loaded) + hidden]

    def _warning(self, hand: Hand | None) -> list[str]:
        """A program's motion is meant for the model as it lay in its file."""
        state = self.state
        model = hand and hand.model.selection
        if not (hand and model and state.on_show == "preview"):
            return []
        history, has_moved = state.session.history, False
        if state.chosen and state.chosen.measured_at == history.length:
            return []
        with suppress(ConvrotError):
            has_moved = self._has_moved.get(hand.model, lambda: history.has_moved(state.viewer.molecules_in(model)))
        return [
            f"{model} has been moved before, and this starts from where it lies now; Undo all puts it back"
        ] * has_moved

    def _apply(self, copy: bool = False) -> None:
        state, session = self.state, self.state.session
        seen = state.in_hand()
        if state.is_solution:
            review = session.review
            note(f"Kept as {review.keep()}." if copy else f"Applied {seen.source} to {', '.join(review.apply())}.")
        else:
            self._move(seen, copy)
        state.show("nothing")
        state.in_hand(afresh=True)
        state.applied = None if copy else (state.identity, session.history.length)
        state.copied_at = session.history.length if copy else None

    def _move(self, seen: Hand, copy: bool) -> None:
        state, viewer = self.state, self.state.viewer
        if seen.model.selection is None:
            raise ConvrotError("there is no model to turn: load one, and choose it under Model")
        hand = state.in_hand(afresh=True)
        if state.on_show == "preview" and not np.allclose(hand.motion.homogeneous, seen.motion.homogeneous, atol=1e-3):
            raise ConvrotError("the model or the view has changed since the preview: look again, and then press Apply")
        requests, maps = state.resolver.requests(hand), state.with_maps and bool(state.maps) and not copy
        line = self._command(hand, copy, maps) if len(requests) == 1 else ""
        state.session.end(PREVIEW)
        rotating.move(state.session, hand.model, requests, hand.result.convention, hand.rows, copy=copy, maps=maps)
        keep_in_sight(viewer, hand.model, hand.motion)
        if is_view(state.text) and not (copy or state.inverse or state.then.strip()):
            viewer.turn_view(np.eye(3))
        made = f"Made {len(requests)} copies of" if len(requests) > 1 else "Made a moved copy of" if copy else "Moved"
        state.notes.insert(0, f"{made} {hand.model.selection}." + " Undo takes that back." * (not copy))
        if line:
            viewer.say(f"The same as a command: {line}")

    def _command(self, hand: Hand, copy: bool, maps: bool) -> str:
        """For the lab book."""
        state, given, options = self.state, hand.request.given, options_in(self.state)
        keywords = {
            "shift": options.shift if given.is_bare else exact(given.shift),
            "frac": options.frac,
            "cell": options.frac
            and (filled(state.cell) or (hand.crystal.cell is not None and exact(hand.crystal.cell))),
            "origin": options.origin,
            "axis": options.axis,
            "inverse": options.inverse and "1",
            "then": options.then and options.then[0],
            "copy": copy and "1",
            "maps": maps and "1",
        }
        if len(options.then or ()) > 1:
            return ""
        values = [state.text.strip()] if options.axis else [exact(given.values), given.convention.name]
        named = {name: " ".join(text.split()) for name, text in keywords.items() if text}
        return state.viewer.command_line(command_name(rotating.rotate), state.model.strip(), values, named)

    def _take_back(self, action: Callable[..., list[str]]) -> None:
        """After a solution of several models, all of them go back."""
        state, previewed = self.state, self.state.on_show == "preview" and self.state.hand
        session = state.session
        models: Sequence[str | None] = [*self._search_models()] if state.is_solution else []
        models = models or [filled(state.model)]
        is_undo, after_copy, state.copied_at = action is rotating.undo, state.copied_at == session.history.length, None
        if is_undo and after_copy:
            raise ConvrotError(
                "the last step made a new model, which Undo does not remove: delete that in the viewer. "
                "A second Undo takes back the motion before it"
            )
        if len(models) > 1:
            moved = (each for each in models if session.history.has_moved(state.viewer.molecules_in(str(each))))
            models = list(moved) or models
        undone = ", ".join(state.viewer.title(molecule) for model in models for molecule in action(session, model))
        note(f"Took back {'the last' if is_undo else 'every'} motion of {undone}.")
        state.applied = None
        state.resolver.forget()
        state.show("preview" if previewed else "nothing")

    def _clear(self) -> None:
        self.state.show("nothing")
        rotating.clear_view(self.state.session)
