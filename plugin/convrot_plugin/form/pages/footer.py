"""The bottom of the window, under every page: the message, the current motion, the model, and Apply."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

import numpy as np

from convrot.errors import ConvrotError
from convrot.files.motions import is_view, option_label
from convrot.scene.axes import motion_scene
from convrot.text.lines import exact, number
from convrot.text.motion_report import in_words
from convrot_plugin.actions import rotating
from convrot_plugin.actions.commands import Arguments, command_name
from convrot_plugin.actions.framing import make_room_for
from convrot_plugin.actions.history import History
from convrot_plugin.actions.previews import keep_in_sight
from convrot_plugin.form.cache import Snapshot
from convrot_plugin.form.controls import Check, Column, Row, Text
from convrot_plugin.form.current_motion import CurrentMotion
from convrot_plugin.form.fields import CHECK_MR, LEARN, MEASURE, filled
from convrot_plugin.form.pages.part import Part
from convrot_plugin.form.state import State

_ALREADY_IN_WORDS = ("row", "shift", "frac", "axis", "inverse", "then")  # any other option is named, with its value
_MESSAGE_LENGTH = 330  # what five lines hold; the console gets the rest


@dataclass
class FooterFields:
    with_maps: bool = False


class Footer(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields, self._printed = state.fields_of(FooterFields), ""
        self.message, self.summary = Text(lines=2), Text(style="strong", lines=1)
        tip = "What to move: a loaded model or map, or any selection that you type."
        self.model = self.model_choice(tip, lambda: state.molecules + state.maps)
        tip = "Move the model's map with it: in PyMOL the maps in the same group, in Coot the refinement map."
        self.with_maps = self.field(self.fields, "with_maps", Check("with its map", tip))
        tip = "Show where Apply would put the model, without changing its coordinates."
        self.preview = self.handled(Check("Preview", tip), lambda on: state.show("preview" if on else "nothing"))
        tip = "Change the model's coordinates by the current rotation. To apply it a second time, tick Preview first."
        self.apply = self.button("Apply", self._apply, tip, main=True)
        tip = "Leave the model where it is, and make a moved copy of it."
        self.apply_to_copy = self.button("Apply to a copy", lambda: self._apply(copy=True), tip)
        self.undo = self.button("Undo", lambda: self._undo(rotating.undo), "Undo the last move of this model.")
        tip = "Put the model back where it was before convrot first moved it."
        self.reset = self.button("Undo all", lambda: self._undo(rotating.reset), tip)
        tip = "Remove what convrot drew, and show your own models again. Their coordinates do not change."
        self.clear = self.button("Clear drawings", self._clear, tip)
        self._model_label = Text()
        self._moving = Row(self.preview, self.apply, self.apply_to_copy, self.undo, self.reset)
        self.layout = Column(
            self.message, self.summary, Row(self._model_label, self.model, self.with_maps, self.clear), self._moving
        )

    def show(self) -> None:
        state, current = self.state, self.state.current
        is_applied = state.applied is not None and state.applied == state.identity
        self.summary.update(value=f"Current rotation: {self._described(current) if current else 'none'}")
        self._model_label.update(value="Model to move" if state.page == MEASURE else "Model")  # that page has its own
        self.with_maps.update(visible=bool(state.maps) and state.page != LEARN)
        self._moving.update(visible=state.page != LEARN)
        self.preview.update(value=state.on_show in ("preview", "solution"), enabled=not state.is_every_row)
        has_model = not state.is_solution or bool(self._search_models())
        for control in (self.model, self.undo, self.reset):
            control.update(enabled=has_model or state.page != CHECK_MR)
        can_apply = has_model and not (is_applied or state.is_every_row)
        self.apply.update(value="Applied" if is_applied else "Apply", enabled=can_apply)
        self.apply_to_copy.update(enabled=has_model and not is_applied)
        self._show_message()

    def _show_message(self) -> None:
        messages = self.state.messages
        problem = messages.refusal or messages.motion_problem
        if problem:
            text = f"Error: {problem}"
        else:
            notes = dict.fromkeys([*messages.notes, *messages.motion_notes, *self._warnings()])
            text = " ".join([*messages.reports, *self._hints(), *(f"Note: {each.rstrip('.')}." for each in notes)])
        if len(text) > _MESSAGE_LENGTH:
            if text != self._printed:
                self.state.viewer.say(text)
            self._printed, text = text, text[: _MESSAGE_LENGTH - 30] + "... (the rest is in the console)"
        self.message.update(value=text, style="error" if problem else "plain")

    def _described(self, current: CurrentMotion) -> str:
        request, options = current.request, current.options
        if self.state.is_solution or current.is_every_row:
            return str(current.source)
        if self.state.chosen and self.state.chosen.measured_on and not options.changes_motion:
            return f"{number(current.motion.screw(current.model.centre).angle, 1)}° ({current.source})"
        request = request._replace(given=request.given._replace(own_values=request.given.values.round(2)))
        words = [f"{number(request.given.values[-1], 1)}°" if options.axis else in_words(request)]
        if request.is_shifted:
            words.append("with a shift")
        for name, value in options.as_arguments().items():
            if name not in _ALREADY_IN_WORDS:
                words.append(option_label(name).lower() if value is True else f"{option_label(name).lower()} {value}")
        return f"{', '.join(words)} ({current.source})"

    def _search_models(self) -> list[str]:
        """Return the loaded search models of the MR solution on show."""
        review = self.state.session.review
        return list(dict.fromkeys(selection for selection, _ in (review.copies if review else ()) if selection))

    def _name_of(self, selection: str) -> str:
        """Return the selection as it can stand in a sentence. In Coot it may be a bare number."""
        return f"molecule {selection}" if selection.isdigit() else selection

    def _hints(self) -> list[str]:
        """Return sentences that say what is on show, since a preview looks just like the finished job."""
        state, current = self.state, self.state.current
        if state.on_show == "preview" and current and current.model.selection and not current.is_every_row:
            return [f"This is only a preview. Press Apply to move {self._name_of(current.model.selection)} there."]
        if state.on_show == "peaks":
            return ["Each line is a peak's axis. Blue is a turn of about 180°, orange of 120°, and green of 90°."]
        if not state.is_solution or state.messages.reports or state.messages.notes:
            return []
        review = state.session.review
        if review and review.shown in review.kept and not review.is_on_show:
            return []
        where = "" if state.page == CHECK_MR else " on the Check MR page"
        hints = [f"Press Keep{where} to make this solution a new model."]
        if loaded := ", ".join(f"'{self._name_of(model)}'" for model in self._search_models()):
            hints.append(f"Or press Apply to move {loaded} here.")
        if state.on_show == "solution":
            hints.append("Untick Preview to see your own models again.")
        return hints

    def _warnings(self) -> list[str]:
        """Return a note if the model has been moved, since a program's motion is meant for it as it lay in its file."""
        state, history = self.state, self.state.session.history
        model = state.current.model.selection if state.current and state.on_show == "preview" else None
        if model is None:
            return []
        if state.chosen and state.chosen.measured_on:
            return ["the model has moved since this was measured"] if state.has_moved_since_measured() else []
        with suppress(ConvrotError):
            if self.cache.call(_has_moved, state.snapshot, history, model):
                name = self._name_of(model)
                return [f"{name} has been moved before, and this starts from where it is now; Undo all puts it back"]
        return []

    def _apply(self, copy: bool = False) -> None:
        state, session = self.state, self.state.session
        seen = state.require_current()
        if not state.is_solution:
            self._rotate(seen, copy)
        elif copy:
            state.report(f"Made the new model {session.review.keep()} of this solution.")
        else:
            state.report(f"Placed {', '.join(map(self._name_of, session.review.apply()))} as in {seen.source}.")
        state.show("nothing")
        state.require_current(afresh=True)
        state.applied = None if copy else state.identity
        state.copied_at = session.history.length if copy else None

    def _rotate(self, seen: CurrentMotion, copy: bool) -> None:
        """Call the action behind convrot_rotate, and print the command that does the same."""
        state, viewer = self.state, self.state.viewer
        if seen.model.selection is None:
            raise ConvrotError("there is no model to move: load one, and choose it under Model")
        current = state.require_current(afresh=True)
        has_changed = not np.allclose(current.motion.homogeneous, seen.motion.homogeneous, atol=1e-3)
        if state.on_show == "preview" and has_changed:
            raise ConvrotError("the model or the view has changed since the preview: look again, and then press Apply")
        if state.on_show != "preview" and state.has_moved_since_measured():
            raise ConvrotError("the model has moved since this was measured: measure again, or tick Preview and look")
        arguments = {
            **current.arguments(),
            "copy": copy,
            "maps": self.fields.with_maps and bool(state.maps) and not copy,
        }
        line = self._command_line(current, arguments)
        if not (current.is_every_row or is_view(current.text)):
            centre, radius = current.model.centre, current.model.radius
            make_room_for(viewer, motion_scene(current.request, centre, radius), centre, radius, current.motion)
        rotating.rotate(state.session, to=current.result.convention.name, **arguments)
        keep_in_sight(viewer, current.model, current.motion)
        name = self._name_of(seen.model.selection)
        if current.rows and current.is_every_row:
            state.report(f"Made {len(current.rows)} copies of {name}.")
        else:
            state.report(f"Made a moved copy of {name}." if copy else f"Moved {name}. Undo puts it back.")
        if line:
            viewer.say(f"The same as a command: {line}")

    def _command_line(self, current: CurrentMotion, arguments: Arguments) -> str:
        """Return the call as a line for the lab book, with numbers in place of a paste. Some calls fit no line."""
        given, options = current.request.given, current.options
        steps = cast("list[str]", options.then or [])  # the dialog gives them as a list of texts
        if current.is_every_row or len(steps) > 1:
            return ""
        named = {
            name: value for name, value in arguments.items() if name not in ("selection", "values", "row", "columns")
        }
        if not given.is_rotation_only:
            named["shift"] = exact(given.shift)
        if not options.frac:
            named["cell"] = None
        elif named["cell"] is None and current.crystal.cell is not None:
            named["cell"] = exact(current.crystal.cell)
        if steps:
            named["then"] = steps[0]
        values = [current.text] if options.axis else [exact(given.values), given.convention.name]
        words = {name: "1" if value is True else " ".join(value.split()) for name, value in named.items() if value}
        return self.state.viewer.command_line(command_name(rotating.rotate), arguments["selection"], values, words)

    def _undo(self, action: Callable[..., list[str]]) -> None:
        """Undo for the chosen model or, after an MR solution of several models, for all of them."""
        state, session = self.state, self.state.session
        was_previewed = state.on_show == "preview" and state.current is not None
        models: list[str | None] = [*self._search_models()] if state.is_solution else []
        models = models or [filled(state.model)]
        is_undo, after_copy, state.copied_at = action is rotating.undo, state.copied_at == session.history.length, None
        if is_undo and after_copy:
            raise ConvrotError(
                "the last step made a new model, which Undo does not remove: delete that in the viewer. "
                "Press Undo again to undo the move before it"
            )
        if len(models) > 1:
            models = [each for each in models if _has_moved(state.snapshot, session.history, str(each))] or models
        undone = ", ".join(state.viewer.title(molecule) for model in models for molecule in action(session, model))
        state.report(f"Undid {'the last' if is_undo else 'every'} move of {undone}.")
        state.applied = None
        state.show("preview" if was_previewed else "nothing")

    def _clear(self) -> None:
        self.state.show("nothing")
        rotating.clear_view(self.state.session)


def _has_moved(snapshot: Snapshot, history: History, selection: str) -> bool:
    return history.has_moved(snapshot.viewer.molecules_in(selection))
