"""The dialog's one state. An edit comes in, the motion in hand is worked out, and every watcher follows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, names
from convrot.errors import ConvrotError, collected_notes, note, system_refusals
from convrot.files.inputs import protected_inputs
from convrot.motion import Motion
from convrot.rotation_list import InputKind
from convrot.scene.rotation import STAGES
from convrot.scene.shapes import Colour
from convrot.text.lines import exact
from convrot.text.typed import parse_rotation
from convrot_plugin.actions.background import WORK
from convrot_plugin.actions.session import Session
from convrot_plugin.form.fields import ALL_ROWS, LEARN, Chosen, Fields, OnShow
from convrot_plugin.form.hand import Hand, Resolver, convention_named, options_in, without_leftovers

Result = TypeVar("Result")
_UNTIL_PAINTED = 0.15  # seconds
_NO_OPTIONS = {"shift": "", "origin": "", "inverse": False, "then": "", "axis": "", "row": ""}


class State(Fields):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.viewer = session, session.viewer
        self.resolver = Resolver(session.viewer, self)
        self.watchers: list[Callable[[], None]] = []
        self.molecules: list[str] = []
        self.maps: list[str] = []
        self.hand: Hand | None = None  # None while the input is bad, and `problem` says why
        self.problem = ""
        self.hand_notes: list[str] = []
        self.refusal = ""  # of the last edit or press; or else its notes
        self.notes: list[str] = []
        self.applied: Any = None  # what the last Apply was of, until another motion or model is in hand
        self.copied_at: int | None = None  # the length of the history, if the last step made a new model
        self.captions: list[tuple[Colour | None, str]] = []  # what the Demo is doing, and what its colours mean
        self.legend: list[tuple[Colour | None, str]] = []
        self.aims = 0  # how often the user has asked for the Demo's own view
        self._typed = self.text, self.convention  # the last numbers that were the user's own, and what they were in
        self._output_values: Array | None = None
        self._heard_work: Any = None
        self._busy = False

    # How a change runs through

    def attempt(self, work: Callable[[], Result]) -> Result | None:
        """Around whatever the user does. Its refusal or its notes are shown in the window."""
        if self._busy:
            return work()
        self.refusal, result = "", None
        with collected_notes() as self.notes:
            result = self._guarded(work)
        self.refresh()
        return result

    def attempt_soon(self, saying: str, work: Callable[[], Any]) -> None:
        """For what takes seconds: the window first says what is going on."""

        def now() -> bool:
            self.attempt(work)
            return False

        if self.viewer.repeat(_UNTIL_PAINTED, now):
            note(saying)
        else:
            work()

    def refresh(self) -> None:
        """After a change that was not the user's, the message stays."""
        if not self._busy:
            with collected_notes() as notes:
                self._guarded(self.resolve)
                for watcher in self.watchers:
                    self._guarded(watcher)
                    self.notes += [each for each in notes if each not in self.notes]

    def _guarded(self, work: Callable[[], Result]) -> Result | None:
        self._busy = True
        try:
            with protected_inputs(), system_refusals():
                return work()
        except ConvrotError as refusal:
            self.refusal = str(refusal)
            return None
        finally:
            self._busy = False

    def resolve(self) -> None:
        self.hand, self.problem = None, ""
        with collected_notes() as self.hand_notes:
            try:
                hand = self.resolver.hand()
            except ConvrotError as refusal:
                self.problem = str(refusal)
                return
            if self._output_values is not None:  # a slider must not jump to the other solution
                hand = hand._replace(result=hand.result._replace(own_values=self._output_values))
            lines = (each.convention.form.singularity(each.values.tolist()) for each in (hand.motion, hand.result))
            if singularity := next(filter(None, lines), None):
                note(singularity)
        self.hand = hand

    @contextmanager
    def listening(self, field: str) -> Iterator[None]:
        """What an action prints also becomes this field: inside the block, and while work that it began goes on."""

        def hear(text: str) -> None:
            setattr(self, field, f"{getattr(self, field)}{text}\n")

        setattr(self, field, "")
        was_working, self.session.listener = self.session.activity(WORK), hear
        try:
            yield
        finally:
            work = self.session.activity(WORK)
            self._heard_work = None if work is was_working else work
            self.session.listener = self._heard_work and hear

    @property
    def is_listening(self) -> bool:
        return self._heard_work is not None

    def in_hand(self, afresh: bool = False) -> Hand:
        """The motion to act on; `afresh`, for the atoms as they lie now. If there is none, the reason comes up."""
        if afresh:
            self.resolver.forget()
        self.resolve()
        if self.hand is None:
            raise ConvrotError(self.problem)
        return self.hand

    @property
    def identity(self) -> Any:
        """Equal for as long as the same motion is in hand for the same model."""
        given = self.hand and self.hand.request.given
        return given and (given.homogeneous.round(9).tolist(), options_in(self), self.model, self.row)

    @property
    def is_solution(self) -> bool:
        return self.chosen is not None and self.chosen.solution is not None

    @property
    def is_every_row(self) -> bool:
        return bool(self.hand and self.hand.rows and len(self.hand.rows) > 1 and self.row == ALL_ROWS)

    def look_around(self) -> bool:
        """Hosts do not tell when something is loaded, renamed or deleted. Returns whether anything was."""
        if self._heard_work and self.session.activity(WORK) is not self._heard_work:
            self._heard_work = self.session.listener = None
            return True
        before, molecules, maps = self.molecules + self.maps, self.viewer.molecules(), self.viewer.maps()
        if sorted(molecules + maps) == sorted(before):
            return False
        gone, new = [each for each in before if each not in molecules + maps], set(molecules + maps) - set(before)
        if self.model in gone and len(gone) == len(new) == 1:
            self.model = new.pop()
        elif self.model in gone or not (self.molecules or self.model.strip()):
            self.model = next(iter(molecules), "")
            self.on_show = "solution" if self.on_show == "solution" else "nothing"
        self.molecules, self.maps = molecules, maps
        self.resolver.forget()
        return True

    # Edits

    def edit(self, **changes: Any) -> None:
        """Of fields that need no more than to be set."""
        before = options_in(self), self.model
        if changes.keys() & {"target", *_NO_OPTIONS}:
            self._output_values = None
        for name, value in changes.items():
            setattr(self, name, value)
        if self.chosen and self.axis.strip():
            self.type(self.text)
        if self.chosen and self.is_solution and before != (options_in(self), self.model):
            self.chosen = self.chosen._replace(solution=None, source=_first_copy(self.chosen))
            self._preview_in_place_of_solution()
        if self.on_show == "demo" and self.page != LEARN:
            self.show("nothing")

    def show(self, what: OnShow) -> None:
        """A preview of a solution is the solution's own picture."""
        if what == "preview" and self.chosen and self.is_solution:
            what, self.solution = "solution", self.chosen.solution
        if what != self.on_show:
            self.resolver.forget()
        if what != "nothing":
            self.applied = None
        self.on_show, self.playing_to = what, self.playing_to if what == "demo" else None

    def show_at_once(self) -> None:
        """For dragging and choosing: in the Demo on its page, and else as a preview."""
        if self.playing_to is None and not self.progress:
            self.progress = STAGES  # at the start, no change could be seen
        self.show("demo" if self.page == LEARN else "preview")

    def play(self, start: float, goal: float | None = STAGES) -> None:
        self.progress, self.page = start, LEARN
        self.show("demo")
        self.playing_to = goal

    def type(self, text: str) -> None:
        """Into the one box. A program's output or a file is shown at once."""
        if self.chosen and not self.chosen.motion.is_bare:
            note(f"the shift that came with {self.chosen.source} is left behind")
        self._take_text(without_leftovers(self.text, text))
        self.row = ""
        self._preview_in_place_of_solution()
        with suppress(ConvrotError), collected_notes():
            if self.resolver.given()[0].input_kind is not InputKind.NUMBERS:
                self.show_at_once()

    def choose(self, chosen: Chosen) -> None:
        """It replaces all that was in hand, options too."""
        vars(self).update(_NO_OPTIONS)
        self._take_chosen(chosen)
        if chosen.solution is None:
            self.show_at_once()

    def set_convention(self, name: str) -> None:
        """Typed numbers stay, and get a new meaning. Where their count does not fit, the rotation stays instead."""
        new, (text, old) = convention_named(name), self._typed
        self.convention, self._output_values = name, None
        if new and self.chosen:
            self._take_chosen(self.chosen._replace(motion=self.chosen.motion.written_in(new)))
        elif new and (typed := self._typed_motion()):
            if len(new.parameters) == len(names.convention(old).parameters):
                self.text, self._typed = text, (text, name)
            else:
                self.text = _text_of(typed.written_in(new)) if typed.is_bare else text
        elif new:
            self._typed = self.text, name

    def swap(self) -> None:
        """The input is written in the output's convention, and the other way round."""
        hand = self.in_hand()
        given, typed = hand.request.given, self._typed_motion()
        self.target, new = given.convention.name, hand.result.convention
        if self.chosen or not given.is_bare:
            self._take_chosen((self.chosen or Chosen(given, hand.source))._replace(motion=given.written_in(new)))
        else:
            comes_back = typed and typed.convention is new and np.allclose(typed.rotation, given.rotation, atol=1e-6)
            self.text = self._typed[0] if comes_back else _text_of(given.written_in(new))
            self.convention, self._output_values = new.name, None

    def drag(self, convention: Convention, values: Array, is_output: bool = False) -> None:
        """A slider's new values. A shift that came with the motion stays."""
        hand = self.hand or self.in_hand()
        given = hand.request.given
        dragged = Motion.written(convention, values, shift=given.own_shift)
        dragged = dragged.written_in(given.convention) if is_output else dragged
        if given.is_bare:
            self.convention = given.convention.name
            self._take_text(_text_of(dragged))
        else:
            source = _first_copy(self.chosen) if self.chosen and self.is_solution else hand.source
            self._take_chosen(Chosen(dragged, source.removesuffix(", adjusted") + ", adjusted", hand.crystal))
        self._output_values = values if is_output else None
        self.show_at_once()

    def _take_text(self, text: str) -> None:
        self.chosen, self.text, self._typed, self._output_values = None, text, (text, self.convention), None

    def _take_chosen(self, chosen: Chosen) -> None:
        self.convention = chosen.motion.convention.name
        self._take_text(_text_of(chosen.motion))
        self.chosen = chosen

    def _typed_motion(self) -> Motion | None:
        with suppress(ConvrotError), collected_notes():
            return parse_rotation(self._typed[0], names.convention(self._typed[1]))
        return None

    def _preview_in_place_of_solution(self) -> None:
        if self.on_show == "solution":
            self.show("preview")


def _first_copy(chosen: Chosen) -> str:
    return f"the first copy in {chosen.source}"


def _text_of(motion: Motion) -> str:
    values = motion.values.round(6 if len(motion.values) == 3 else 8)
    return "\n".join(map(exact, values.reshape(3, 3))) if len(values) == 9 else exact(values)
