"""What every page, and every piece of one, is built with: controls that are tied to the state."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from convrot.conventions import names
from convrot.conventions.programs import PROGRAMS
from convrot_plugin.form.controls import Button, Choice, Column, Control, FileButton, Fold, Row, Text
from convrot_plugin.form.state import State

SomeControl = TypeVar("SomeControl", bound=Control)
SomePart = TypeVar("SomePart", bound="Part")
LABEL_WIDTH = 11
CONVENTIONS = [*(program.name for program in PROGRAMS), *names.PLAIN]


def labelled(label: str, *controls: Control) -> Row:
    return Row(Text(label, LABEL_WIDTH), *controls)


def intro(text: str) -> Text:
    return Text(text, lines=1)


class Part:
    layout: Column

    def __init__(self, state: State) -> None:
        self.state = state
        self._followers: list[Callable[[], None]] = []

    def follow(self) -> None:
        for follower in self._followers:
            follower()
        self.show()

    def show(self) -> None:
        """Bring up to date what is not simply a field."""

    def add(self, part: SomePart) -> SomePart:
        self._followers.append(part.follow)
        return part

    def handled(self, control: SomeControl, take: Callable[[Any], Any]) -> SomeControl:
        """`take` gets the control's value when the user has changed it."""
        control.on_edit = lambda: self.state.attempt(lambda: take(control.value))
        return control

    def field(self, name: str, control: SomeControl, take: Callable[[Any], Any] | None = None) -> SomeControl:
        """The control shows the state's field of this name, and edits it."""
        control.value = getattr(self.state, name)
        self._followers.append(lambda: control.update(value=getattr(self.state, name)))
        return self.handled(control, take or (lambda value: self.state.edit(**{name: value})))

    def loaded(self, name: str, tip: str, options: Callable[[], list[str]] | None = None) -> Choice:
        """A field that offers the loaded models, or other `options`, and takes what is typed too."""
        choice = self.field(name, Choice([], tip, typed=True))
        self._followers.insert(0, lambda: choice.update(options=options() if options else self.state.molecules))
        return choice

    def button(self, label: str, work: Callable[[], Any], tip: str, main: bool = False) -> Button:
        return self.handled(Button(label, None, tip, "main" if main else "plain"), lambda _: work())

    def slow_button(self, label: str, work: Callable[[], Any], tip: str) -> Button:
        return self.button(label, lambda: self.state.attempt_soon("Working...", work), tip, main=True)

    def opener(self, control: Control, tip: str) -> FileButton:
        """It puts a file's name into `control`, as if it had been typed."""
        return FileButton("Open...", control.edit, tip)

    def fold(self, title: str, tip: str, *children: Control, in_use: Callable[[], Any] = bool) -> Fold:
        fold, state = Fold(title, tip, *children), self.state
        self.handled(fold.toggle, lambda _: state.edit(unfolded=state.unfolded ^ {title}))
        self._followers.append(lambda: fold.show(title in state.unfolded, bool(in_use())))
        return fold
