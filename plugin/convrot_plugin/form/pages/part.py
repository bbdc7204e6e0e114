"""What every page, and every piece of one, is built with: controls that are tied to the state."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from convrot.conventions import names
from convrot.conventions.programs import PROGRAMS
from convrot.files.motions import OPTION_HELP
from convrot_plugin.form.cache import Cache
from convrot_plugin.form.controls import (
    Button,
    Check,
    Choice,
    Column,
    Control,
    ControlValue,
    Entry,
    FileButton,
    Fold,
    Row,
    Text,
)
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
    """A page, or a piece of one."""

    layout: Column

    def __init__(self, state: State) -> None:
        self.state, self.cache = state, Cache()
        self._followers: list[Callable[[], None]] = []

    def follow(self) -> None:
        """Make every control show what the state says."""
        for follower in self._followers:
            follower()
        self.show()

    def show(self) -> None:
        """Bring up to date what is not simply a field."""

    def add(self, part: SomePart) -> SomePart:
        """Make a smaller part follow the state whenever this one does."""
        self._followers.append(part.follow)
        return part

    def handled(self, control: SomeControl, take: Callable[[ControlValue], object]) -> SomeControl:
        """Hand the control's value to `take` whenever the user has changed it."""
        control.on_edit = lambda: self.state.attempt(lambda: take(control.value))
        return control

    def field(
        self, record: object, name: str, control: SomeControl, take: Callable[[ControlValue], object] | None = None
    ) -> SomeControl:
        """Make the control show and edit a record's field. If an edit has consequences, `take` makes it."""
        control.value = getattr(record, name)
        self._followers.append(lambda: control.update(value=getattr(record, name)))
        return self.handled(control, take or (lambda value: setattr(record, name, value)))

    def option(self, name: str, control: Control | None = None) -> Control:
        """Make the control show and edit one of the MotionOptions. Without one, a plain control is made."""
        state, about = self.state, OPTION_HELP[name]
        tip = f"{about.meaning[0].upper()}{about.meaning[1:]}."
        made = control or (Entry(tip) if about.metavar else Check("", tip))
        made.value = state.motion.option_texts[name]
        self._followers.append(lambda: made.update(value=state.motion.option_texts[name]))
        return self.handled(made, lambda value: state.set_option(name, value))

    def loaded(
        self,
        record: object,
        name: str,
        tip: str,
        options: Callable[[], list[str]] | None = None,
        take: Callable[[str], None] | None = None,
    ) -> Choice:
        """Return a field that offers the loaded models, or other `options`, and also takes what is typed.

        If what it names is renamed the field follows, and if that is deleted the field is emptied.
        """
        choice = self.field(record, name, Choice([], tip, typed=True), take)
        self._followers.insert(0, lambda: choice.update(options=options() if options else self.state.molecules))
        self.state.name_fields[type(record), name] = record
        return choice

    def model_choice(self, tip: str, options: Callable[[], list[str]] | None = None) -> Choice:
        """Return a field for the model that moves, which all pages share."""
        return self.loaded(self.state, "model", tip, options, self.state.set_model)

    def button(self, label: str, work: Callable[[], object], tip: str, main: bool = False) -> Button:
        return self.handled(Button(label, None, tip, "main" if main else "plain"), lambda _: work())

    def slow_button(self, label: str, work: Callable[[], object], tip: str, main: bool = True) -> Button:
        """Return a button for work that takes seconds, during which the window says that it is busy."""
        return self.button(label, lambda: self.state.attempt_soon("Working...", work), tip, main)

    def opener(self, control: Control, tip: str) -> FileButton:
        """Return a button that puts a file's name into `control`, as if it had been typed."""
        return FileButton("Open...", control.edit, tip)

    def toggle_fold(self, title: str) -> None:
        self.state.unfolded ^= {title}

    def fold(self, title: str, tip: str, *children: Control, in_use: Callable[[], object] = bool) -> Fold:
        """Return a section that unfolds. While `in_use` is true, its title says so."""
        fold = Fold(title, tip, *children)
        self.handled(fold.toggle, lambda _: self.toggle_fold(title))
        self._followers.append(lambda: fold.show(title in self.state.unfolded, bool(in_use())))
        return fold
