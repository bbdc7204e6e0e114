"""The dialog's one state. An edit comes in, the current motion is worked out, and every watcher follows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, names
from convrot.errors import ConvrotError, collected_notes, note, system_refusals
from convrot.files.inputs import protected_inputs
from convrot.motion import Motion, Pivot
from convrot.rotation_list import InputKind, RotationList
from convrot.scene.rotation import STAGES
from convrot.text.lines import exact
from convrot.text.typed import parse_rotation
from convrot_plugin.actions.arguments import InViewer
from convrot_plugin.actions.background import WORK
from convrot_plugin.actions.history import Landmarks
from convrot_plugin.actions.questions import is_self_rotation
from convrot_plugin.actions.session import Session
from convrot_plugin.form.cache import Cache, Snapshot
from convrot_plugin.form.current_motion import (
    CurrentMotion,
    convention_named,
    find_current_motion,
    model_in,
    read_values,
    without_leftovers,
)
from convrot_plugin.form.fields import (
    CONVERT,
    CRYSTAL,
    LEARN,
    LISTS,
    Chosen,
    CrystalFields,
    DemoFields,
    Messages,
    MotionFields,
    OnShow,
    Source,
    filled,
)

Result = TypeVar("Result")
Record = TypeVar("Record")
_UNTIL_PAINTED = 0.15  # seconds
_PAGES_WITH_PEAKS = (CONVERT, CRYSTAL, LISTS)


class State:
    """All that the dialog knows. It outlives the window, and pages change it only inside `attempt`."""

    def __init__(self, session: Session) -> None:
        self.session, self.viewer = session, session.viewer
        self.watchers: list[Callable[[], None]] = []

        # What the user has typed or chosen
        self.page = CONVERT
        self.unfolded: frozenset[str] = frozenset()
        self.model = ""
        self.on_show: OnShow = "nothing"
        self.peaks: RotationList | None = None  # the self-rotation function to show
        self.motion, self.demo, self.crystal = MotionFields(), DemoFields(), CrystalFields()
        self._page_records: dict[type, Any] = {}

        # What follows from that, and from the viewer
        self.snapshot = Snapshot(self.viewer, [], [])
        self.current: CurrentMotion | None = None  # None while the input is bad
        self.messages = Messages()
        self.is_movie_playing = False  # as Display last saw it
        self.applied: object = None  # the `identity` that was last applied, while Apply would only repeat that
        self.copied_at: int | None = None  # the length of the history, if the last step made a new model
        self.name_fields: dict[tuple[type, str], Any] = {}  # the record of each field that may name something loaded
        self._cache = Cache()
        self._seen = session.commands_run, session.history.revision
        self._heard_work: object = None
        self._busy = False

    def fields_of(self, kind: type[Record]) -> Record:
        """Return the one record of this kind, in which a page keeps its own fields."""
        record: Record = self._page_records.setdefault(kind, kind())
        return record

    @property
    def molecules(self) -> list[str]:
        return self.snapshot.molecules

    @property
    def maps(self) -> list[str]:
        return self.snapshot.maps

    # How a change runs through

    def attempt(self, work: Callable[[], Result]) -> Result | None:
        """Do what the user has asked for, and show its refusal or its notes in the window."""
        if self._busy:
            return work()
        self.notice_commands()
        self.messages.clear()
        with collected_notes() as self.messages.notes:
            result = self._guarded(work)
        if self._seen[1] != self.session.history.revision:
            self.look_again()
        self._seen = self.session.commands_run, self.session.history.revision
        self.refresh()
        return result

    def attempt_soon(self, saying: str, work: Callable[[], object]) -> None:
        """Attempt work that takes seconds, once the window has had time to say what is going on."""

        def now() -> bool:
            self.attempt(work)
            return False

        if self.viewer.repeat(_UNTIL_PAINTED, now):
            self.report(saying)
        else:
            work()

    def report(self, sentence: str) -> None:
        """Say at the bottom of the window what has just been done."""
        self.messages.reports.append(sentence)

    def refresh(self) -> None:
        """Work out the current motion, and bring every watcher up to date. The last message stays."""
        if not self._busy:
            with collected_notes() as notes:
                self._guarded(self.resolve)
                for watcher in self.watchers:
                    self._guarded(watcher)
                    self.messages.notes += [each for each in notes if each not in self.messages.notes]

    def _guarded(self, work: Callable[[], Result]) -> Result | None:
        self._busy = True
        try:
            with protected_inputs(), system_refusals():
                return work()
        except ConvrotError as refusal:
            self.messages.refusal = str(refusal)
            return None
        finally:
            self._busy = False

    @contextmanager
    def listening(self, record: object, name: str) -> Iterator[None]:
        """Copy what actions print into a record's field: inside the block, and while work that it began goes on."""

        def hear(text: str) -> None:
            setattr(record, name, f"{getattr(record, name)}{text}\n")

        setattr(record, name, "")
        was_working, self.session.listener = self.session.activity(WORK), hear
        try:
            yield
        finally:
            work = self.session.activity(WORK)
            self._heard_work = None if work is was_working else work
            self.session.listener = hear if self._heard_work else None

    @property
    def is_listening(self) -> bool:
        return self._heard_work is not None

    # The current motion

    def resolve(self) -> None:
        """Work out `current` from the fields, or else the reason why there is no current motion."""
        self.current, self.messages.motion_problem = None, ""
        with collected_notes() as self.messages.motion_notes:
            try:
                self.current = find_current_motion(self._cache, self.motion, self.moving_model())
            except ConvrotError as refusal:
                self.messages.motion_problem = str(refusal)

    def require_current(self, afresh: bool = False) -> CurrentMotion:
        """Return the current motion, or refuse with the reason. With `afresh`, the atoms are looked at again."""
        if afresh:
            self.look_again()
        self.resolve()
        if self.current is None:
            raise ConvrotError(self.messages.motion_problem)
        return self.current

    def moving_model(self) -> InViewer:
        """Return the model that is chosen at the bottom of the window."""
        return self._cache.call(model_in, self.snapshot, filled(self.model), filled(self.crystal.cell))

    def typed_rows(self) -> tuple[RotationList, Pivot | None]:
        """Return every row that the Values box holds."""
        return read_values(self._cache, self.motion, self.moving_model())

    @property
    def chosen(self) -> Chosen | None:
        return self.motion.chosen

    @property
    def identity(self) -> object:
        """A value that stays equal for as long as the current motion and its model stay the same."""
        current = self.current
        return current and (current.request.given.homogeneous.round(9).tolist(), current.options, self.model)

    @property
    def is_solution(self) -> bool:
        """Whether the current motion stands for a whole MR solution."""
        return self.chosen is not None and self.chosen.solution is not None

    @property
    def current_peaks(self) -> RotationList | None:
        """The self-rotation function that the current motion is a peak of, if it is one."""
        rows = self.chosen.peaks if self.chosen else self.current and self.current.rows
        return rows if rows and is_self_rotation(rows) else None

    def has_moved_since_measured(self) -> bool:
        """Return whether the current motion was measured from atoms that are no longer where they were."""
        landmarks = self.chosen.measured_on if self.chosen else None
        return landmarks is not None and not self.are_in_place(landmarks)

    def are_in_place(self, landmarks: Landmarks) -> bool:
        return self._cache.call(_are_in_place, self.snapshot, landmarks)

    @property
    def is_every_row(self) -> bool:
        return self.current is not None and self.current.is_every_row

    # Changes that are made outside the dialog

    def look_again(self) -> None:
        """Make everything stale that was worked out from the viewer, since atoms or the view may have moved."""
        self.snapshot = Snapshot(self.viewer, self.molecules, self.maps)

    def notice_commands(self) -> bool:
        """Drop what a typed command has made untrue. Returns whether one has run since the last look."""
        seen, self._seen = self._seen, (self.session.commands_run, self.session.history.revision)
        if seen[1] != self._seen[1]:
            self.applied = None
            self.look_again()
        if seen != self._seen:
            self.messages.clear()
        return seen != self._seen

    def look_around(self) -> bool:
        """Follow what was loaded, renamed or deleted, which hosts do not announce. Returns whether anything was."""
        work_has_ended = self._heard_work is not None and self.session.activity(WORK) is not self._heard_work
        if work_has_ended:
            self._heard_work = self.session.listener = None
        before, molecules, maps = self.molecules + self.maps, self.viewer.molecules(), self.viewer.maps()
        if sorted(molecules + maps) == sorted(before):
            return work_has_ended
        gone, new = set(before) - set(molecules + maps), set(molecules + maps) - set(before)
        new_name = new.pop() if len(gone) == len(new) == 1 else ""  # one name for another is a renaming
        for (_, name), record in self.name_fields.items():
            if getattr(record, name).strip() in gone:
                setattr(record, name, new_name)
        if not self.model.strip() and (gone or not self.molecules):
            self.model = next(iter(molecules), "")
            self.on_show = "solution" if self.on_show == "solution" else "nothing"
        if gone:
            self.messages.clear()
        self.snapshot = Snapshot(self.viewer, molecules, maps)
        return True

    # What is on show

    def show(self, what: OnShow) -> None:
        """Ask for a picture. The preview of an MR solution is the solution's own picture."""
        if what == "preview" and self.chosen and self.is_solution:
            what = "solution"
        if what != self.on_show:
            self.look_again()
        if what != "nothing":
            self.applied = None
        if what != "demo":
            self.demo.playing_to = None
        self.on_show = what

    def show_at_once(self) -> None:
        """Show a motion that has just been dragged or chosen: in the Demo on the Learn page, and else as a preview."""
        if self.demo.playing_to is None and not self.demo.progress:
            self.demo.progress = STAGES  # at the start, no change could be seen
        self.show("demo" if self.page == LEARN else "preview")

    def show_peaks(self, peaks: RotationList) -> None:
        """Show a self-rotation function as axes in the cell, and switch to MOLREP's polar angles and mode self."""
        if peaks is not self.peaks:
            self.peaks, self.crystal.mode = peaks, "self"
            self.set_target("molrep-polar")
            self.demo.view_requests += 1
        self.show("peaks")

    def play(self, start: float, goal: float | None = STAGES) -> None:
        """Play the Demo from step `start` to step `goal`. With None, it stands still at `start`."""
        self.demo.progress, self.page = start, LEARN
        self.show("demo")
        self.demo.playing_to = goal

    # Edits that have consequences. Any other field is simply set.

    def set_page(self, page: str) -> None:
        self.page = page
        if (self.on_show == "demo" and page != LEARN) or (self.on_show == "peaks" and page not in _PAGES_WITH_PEAKS):
            self.show("nothing")

    def set_model(self, model: str) -> None:
        if model != self.model:
            self.model = model
            self._leave_solution()

    def set_target(self, name: str) -> None:
        self.motion.target, self.motion.dragged_result = name, None

    def set_option(self, name: str, value: str | bool) -> None:
        """Set one of the MotionOptions, as it is typed."""
        motion = self.motion
        motion.option_texts[name], motion.dragged_result = value, None
        if motion.chosen and motion.options().axis:
            self.type(motion.text)
        self._leave_solution()

    def type(self, text: str) -> None:
        """Take the new text of the Values box. A program's output or a file is shown at once."""
        if self.chosen and not self.chosen.motion.is_rotation_only:
            note(f"the shift that came with {self.chosen.source} is left behind")
        self._leave_peaks()
        self._take_text(without_leftovers(self.motion.text, text))
        self.motion.option_texts["row"] = ""
        if self.on_show in ("solution", "peaks"):
            self.show("preview" if self.on_show == "solution" else "nothing")
        with suppress(ConvrotError), collected_notes():
            rows, _ = self.typed_rows()
            if is_self_rotation(rows):
                self.show_peaks(rows)
            elif rows.input_kind is not InputKind.NUMBERS:
                self.show_at_once()

    def choose(self, chosen: Chosen) -> None:
        """Make this the current motion, in place of the last one and all its options."""
        self.motion.clear_options()
        self._take_chosen(chosen)
        if chosen.peaks:
            self.show_peaks(chosen.peaks)
            return
        self._leave_peaks()
        if chosen.solution is None:
            self.show_at_once()

    def set_convention(self, name: str) -> None:
        """Give the typed numbers a new meaning. Where their count does not fit, the rotation stays instead."""
        motion, new = self.motion, convention_named(name)
        text, old = motion.typed
        motion.convention, motion.dragged_result = name, None
        if new and self.chosen:
            self._take_chosen(self.chosen._replace(motion=self.chosen.motion.written_in(new)))
        elif new and (typed := self._typed_motion()):
            if len(new.parameters) == len(names.convention(old).parameters):
                motion.text, motion.typed = text, (text, name)
            else:
                motion.text = _text_of(typed.written_in(new)) if typed.is_rotation_only else text
        elif new:
            motion.typed = motion.text, name

    def swap(self) -> None:
        """Write the input in the result's convention, and the result in the input's."""
        motion, current = self.motion, self.require_current()
        given, typed = current.request.given, self._typed_motion()
        motion.target, new = given.convention.name, current.result.convention
        if self.chosen or not given.is_rotation_only:
            self._take_chosen((self.chosen or Chosen(given, current.source))._replace(motion=given.written_in(new)))
        else:
            comes_back = typed and typed.convention is new and np.allclose(typed.rotation, given.rotation, atol=1e-6)
            motion.text = motion.typed[0] if comes_back else _text_of(given.written_in(new))
            motion.convention, motion.dragged_result = new.name, None

    def drag(self, convention: Convention, values: Array, is_result: bool = False) -> None:
        """Take a slider's new values. A shift that came with the motion stays."""
        current = self.current or self.require_current()
        given = current.request.given
        dragged = Motion.written(convention, values, shift=given.own_shift)
        dragged = dragged.written_in(given.convention) if is_result else dragged
        # The box now gets one rotation's own values, so the options that said how to read its old text must go.
        options = self.motion.option_texts
        if current.request.hinge:
            options["origin"] = exact(current.request.hinge.point)
        options["columns"] = options["axis"] = ""
        if given.is_rotation_only:
            self.motion.convention = given.convention.name
            self._take_text(_text_of(dragged))
        else:
            source = _first_copy(current.source) if self.is_solution else current.source
            part = self.chosen and self.chosen.part
            self._take_chosen(Chosen(dragged, source._replace(is_adjusted=True), current.crystal, part=part))
        self.motion.dragged_result = values if is_result else None
        self.show_at_once()

    def _take_text(self, text: str) -> None:
        motion = self.motion
        motion.chosen, motion.text, motion.typed, motion.dragged_result = None, text, (text, motion.convention), None

    def _take_chosen(self, chosen: Chosen) -> None:
        self.motion.convention = chosen.motion.convention.name
        self._take_text(_text_of(chosen.motion))
        self.motion.chosen = chosen

    def _typed_motion(self) -> Motion | None:
        text, convention = self.motion.typed
        with suppress(ConvrotError), collected_notes():
            return parse_rotation(text, names.convention(convention))
        return None

    def _leave_peaks(self) -> None:
        """Leave the mode self that a self-rotation function has switched on, since another rotation is coming."""
        if self.peaks and self.crystal.mode == "self":
            self.crystal.mode = "crystal"
        self.peaks = None

    def _leave_solution(self) -> None:
        """Keep only the first copy's motion of an MR solution, whose model or options the user has changed."""
        if self.chosen and self.is_solution:
            self.motion.chosen = self.chosen._replace(solution=None, source=_first_copy(self.chosen.source))
            if self.on_show == "solution":
                self.show("preview")


def _are_in_place(snapshot: Snapshot, landmarks: Landmarks) -> bool:
    return landmarks.are_in_place(snapshot.viewer)


def _first_copy(solution: Source) -> Source:
    return Source(f"the first copy in {solution}")


def _text_of(motion: Motion) -> str:
    values = motion.values.round(6 if len(motion.values) == 3 else 8)
    return "\n".join(map(exact, values.reshape(3, 3))) if len(values) == 9 else exact(values)
