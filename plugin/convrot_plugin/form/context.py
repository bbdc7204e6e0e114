"""What the form's parts share: the session, the rotation in hand, and the line where messages show."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from convrot.errors import ConvrotError, collected_notes
from convrot.motion import Motion
from convrot_plugin.actions.session import Session
from convrot_plugin.form.controls import Button, Text

if TYPE_CHECKING:
    from convrot_plugin.form.face import Face

_MESSAGE_LENGTH = 230  # what two lines hold; the console gets the rest


class Context:
    face: Face

    def __init__(self, session: Session) -> None:
        self.session, self.viewer = session, session.viewer
        self.message = Text(lines=2)
        # All None while the input is bad. `effective` is `given`, unless the crystal part makes another rotation of it.
        self.given: Motion | None = None
        self.effective: Motion | None = None
        self.result: Motion | None = None
        self.recalculate: Callable[[], None] = lambda: None

    def handler(self, work: Callable[[], Any]) -> Callable[[], None]:
        """For a control's edits: `work`, with its refusal or its notes shown in the window."""
        return partial(self.attempt, work)

    def attempt(self, work: Callable[[], Any]) -> None:
        try:
            with collected_notes() as notes:
                work()
        except ConvrotError as refusal:
            self._show(str(refusal), "error")
        else:
            self._show(
                "  ".join(
                    note if note.endswith(".") or note.startswith("Applied") else f"Note: {note}." for note in notes
                ),
                "plain",
            )

    def button(self, label: str, work: Callable[[], Any]) -> Button:
        return Button(label, self.handler(work))

    def file_button(self, label: str, title: str, take: Callable[[str], Any]) -> Button:
        return Button(label, lambda: self.face.choose_file(title, lambda path: self.attempt(partial(take, path))))

    def in_hand(self) -> Motion:
        """The rotation to act on. If there is none, the reason comes up again."""
        if self.effective is None:
            self.recalculate()
        assert self.effective is not None
        return self.effective

    def _show(self, text: str, style: str) -> None:
        if len(text) > _MESSAGE_LENGTH:
            self.viewer.say(text)
            text = text[: _MESSAGE_LENGTH - 30] + "... (the rest is in the console)"
        self.message.update(value=text, style=style)
