"""A list of molecular-replacement solutions under review: the one on show, stepping, and moving it by hand."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from threading import Lock

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, note
from convrot.files.models.reading import model_in
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.mr.checking import FITS, WITH_SUPPORT, Check, Checked
from convrot.mr.nudging import as_edited, nudged, share_supported
from convrot.text.residues import ResidueRange
from convrot.text.tables import TableRecord
from convrot_plugin.actions import keeping
from convrot_plugin.actions.background import SIDE_WORK, WORK, work_through
from convrot_plugin.actions.mr_inputs import MrInputs
from convrot_plugin.actions.rotating import erase_axes
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.solution_evidence import SolutionEvidence, phased_maps, solution_evidence
from convrot_plugin.actions.solution_list import SolutionList, is_same_place, with_verdict_of
from convrot_plugin.actions.solution_picture import Look, SolutionPicture
from convrot_plugin.actions.solution_words import figures_line, verdict_line
from convrot_plugin.solution_display import GIVEN

REVIEW = "mr"  # the activity
_PROGRESS_EVERY = 3.0  # seconds
_WATCH_EVERY, _WATCH_RESTS = 0.25, 10  # seconds; and at least so many times as long as a look took
_AT_REST = 0.7  # seconds after the last move, when the solution is judged again
_SAME_MAPS = 0.3  # Å; a smaller move would hardly change them
_JUDGING = "Judging it where it lies"  # the one job on the side that changes neither atoms nor maps
_NOT_JUDGED = "It is judged again when it rests."


class Review:
    """Where a method takes `wait`, False leaves the slow part to a thread, and the picture follows later."""

    def __init__(
        self, session: Session, check: Check, inputs: MrInputs, first: SolutionEvidence, records: list[TableRecord]
    ) -> None:
        self._session, self.check, self.inputs = session, check, inputs
        self.solutions = SolutionList(check, records)
        self.results = self.solutions.results
        if session.review:
            session.review.picture.follow_host()
        look = session.review.picture.lasting_look() if session.review else Look()
        self.picture = SolutionPicture(session.viewer, check, look, inputs.in_the_way)
        self.evidence = first  # of the solution on show
        self.kept: dict[int, str] = {}  # the model that each solution was last kept as
        self.saved_files: set[str] = set()
        self.is_scoring = False
        self.side_work = ""  # what a thread is doing for the solution on show, in words
        self._wanted: int | None = None  # the solution whose picture is being made
        self._ends_on_best = True  # until the user chooses what to see
        self._unmoved: SolutionEvidence | None = None  # from before the move, so that Put back takes no time
        self._closed = self._is_abandoned = False
        self._moved_at: float | None = None  # while a move is not yet judged
        self._reported = self._next_look = time.monotonic()
        self._one_job_at_a_time = Lock()
        self.solutions.replace(first.checked)

    def begin(self) -> None:
        """Take the place of the session's last review."""
        self._session.begin(REVIEW, self._close)
        self._session.review = self
        erase_axes(self._session)
        self._session.viewer.repeat(_WATCH_EVERY, self._watch)

    def check_the_rest(self, wait: bool) -> None:
        """Check every solution but the first, and end on the best."""
        self._session.say(filter(None, [self.check.rotations.meaning, *self.check.summary()]))
        self.is_scoring = True
        if len(self.check.numbers) == 1:
            self._take(self.check.finished([self.checked])[0])
            self._finish(True, wait=True)
            return
        work_through(self._session, self._others(self.checked), self._take, lambda done: self._finish(done, wait), wait)
        if self.is_scoring:
            self._session.say([f"Checking {len(self.check.numbers)} solutions; Stop, or convrot_stop, ends that"])
            self.draw()

    # What there is to know

    @property
    def shown(self) -> int:
        """The number of the solution on show, or of the last that was."""
        return self.evidence.checked.solution

    @property
    def chosen(self) -> int:
        """The number of the solution that is on show, or about to be."""
        return self.shown if self._wanted is None else self._wanted

    @property
    def checked(self) -> Checked:
        return self.results[self.shown]

    @property
    def is_on_show(self) -> bool:
        return self.picture.is_on_show

    @property
    def kept_on_show(self) -> str | None:
        """The user's model that has taken the place of the solution's picture, if there is one."""
        kept = self.kept.get(self.shown)
        return kept if not self.is_on_show and kept in self._session.viewer.molecules() else None

    @property
    def is_changing(self) -> bool:
        """Whether a thread is about to move the solution on show, or to put another in its place."""
        return self.side_work not in ("", _JUDGING)

    @property
    def is_moved(self) -> bool:
        return self.shown in self.solutions.before_moving

    @property
    def headline(self) -> str:
        return f"{verdict_line(self.checked, self.is_moved)}: {figures_line(self.checked)}"

    @property
    def advice(self) -> str:
        return self.solutions.advice(self.shown)

    @property
    def copies(self) -> list[tuple[str | None, Motion]]:
        """Each copy's motion from where its search model lay, with that model's selection if it is loaded."""
        checked, convention, searched = self.checked, self.check.rotations.convention, self.inputs.searched
        return [
            (
                searched.selection_of(model),
                motion.written_in(convention)._replace(is_rotation_only=not checked.is_placed),
            )
            for model, motion in checked.copies
        ]

    @property
    def crystal(self) -> Crystal:
        return Crystal(self.check.cell, self.checked.spacegroup)

    def record(self) -> TableRecord:
        return self.solutions.record(self.shown)

    # Choosing a solution

    def show(self, number: int, wait: bool = True) -> None:
        self._ends_on_best = False
        self._bring_on_show(number, wait, lambda: self._session.say(filter(None, [self.headline, self.advice])))

    def step(self, by: int, wait: bool = True) -> None:
        """Go on in the file's order; or, while the dialog is open, in the order of its table."""
        numbers = self.solutions.in_table_order() if self._session.on_mr_change else self.check.numbers
        at = numbers.index(self.chosen if self.chosen in numbers else self.shown)
        self.show(numbers[(at + by) % len(numbers)], wait)

    def change_look(self, look: Look) -> None:
        self.picture.change_look(look)
        self._changed()

    def go_to(self, place: str | ResidueRange) -> None:
        """Move the camera to some residues, or to "whole", "helix" or "missing"."""
        self._session.viewer.check_drawing()
        self.bring_back()
        picture = self.picture
        if isinstance(place, str):
            {"whole": picture.go_to_whole, "helix": picture.go_to_helix, "missing": picture.go_to_missing_density}[
                place
            ]()
        else:
            picture.go_to_range(*place)
        self._changed()

    def bring_back(self) -> None:
        """Make sure that the solution is on show as it lies, before the user acts on it."""
        self._ends_on_best = False
        self.notice_edits()
        if self._wanted is not None:
            self._session.end(SIDE_WORK)
        if not self.is_on_show:
            self.draw()

    def draw(self, keeps_camera: bool = False) -> None:
        try:
            self._session.viewer.check_drawing()
        except ConvrotError as refusal:  # the results stand without a picture
            note(str(refusal))
        else:
            self.picture.draw(self.evidence, self.advice, self.is_moved, keeps_camera)
        self._changed()

    def hide(self, leaves_room: bool = False) -> None:
        """Take the picture away, and keep the results. `leaves_room` is for when a kept model takes its place."""
        self.notice_edits()
        if self.side_work != _JUDGING:
            self._session.end(SIDE_WORK)
        self._ends_on_best = False
        self.picture.follow_host()
        self.picture.erase(leaves_room)
        self._changed()

    # Moving it

    def nudge(self, rotation: Array, shift: Array, copy: int | None = None) -> None:
        """Turn the solution about its own centre, and shift it in Å. `copy` is the index of the only copy to move."""
        self.bring_back()
        self._take_move(self.checked._replace(copies=nudged(self.checked.copies, rotation, shift, copy)), True)

    def notice_edits(self) -> None:
        """Take in what the host's own tools have done to the solution's molecule."""
        text = self._session.viewer.solutions.edited_model() if self.is_on_show else None
        if text is None:
            return
        copies = as_edited(self.checked.copies, model_in(Source("the solution", text)).structure, self.check.fixed)
        left = [(row, copy) for row, copy in zip(self.checked.rows, copies) if copy is not None]
        edited = self.checked._replace(rows=[row for row, _ in left], copies=[copy for _, copy in left])
        if left and not is_same_place(edited, self.checked):
            self._ends_on_best = False
            self._take_move(edited, False)

    def judge_again(self, wait: bool = True) -> None:
        """Give the moved solution a verdict. Its maps stay."""
        moved, before, self._moved_at = self.checked, self.evidence, None

        def judged() -> SolutionEvidence:
            checked = self.check.rechecked(moved, moved.copies)
            return solution_evidence(self.check, checked, before.maps, before.quick_support)

        self._on_the_side(_JUDGING, judged, lambda new: self._take_verdict(moved, new), wait)

    def refine(self, wait: bool = True) -> None:
        """Move the solution on show to where it belongs, refine each copy as a rigid body, and make new maps."""
        if self.check.observations is None:
            raise ConvrotError("refining takes data or a map")
        self.bring_back()
        start, self._moved_at = self.checked, None
        if start.solution not in self.solutions.before_moving and not start.verdict:
            raise ConvrotError(f"solution {self.shown} cannot be scored against this map, so it cannot be refined")

        def refined() -> SolutionEvidence:
            return self._evidence_of(self.check.rechecked(start, start.copies, refine=True), None)

        def take(evidence: SolutionEvidence) -> None:
            self.notice_edits()
            if is_same_place(start, self.checked):
                self.solutions.before_moving.pop(self.shown, None)
                self._take_evidence(evidence)
                moved, turned = evidence.checked.moved, evidence.checked.turned
                self._session.say([self.headline])
                note(f"Refining moved it by {moved:.1f} Å r.m.s. and turned it by {turned:.1f}°.")

        self._on_the_side("Refining", refined, take, wait)

    def undo_moves(self, wait: bool = True) -> None:
        """Put the solution on show back where it lay before it was moved by hand."""
        self.bring_back()
        if not self.is_moved:
            raise ConvrotError(f"solution {self.shown} has not been moved")
        before, maps = self.solutions.before_moving[self.shown], self.evidence.maps

        def take(evidence: SolutionEvidence) -> None:
            self.solutions.before_moving.pop(self.shown)
            self._take_evidence(evidence)

        self._moved_at = None
        if self._unmoved is not None and self._unmoved.checked is before:
            self._session.end(SIDE_WORK)
            take(self._unmoved)
            return
        self._on_the_side("Putting it back", lambda: solution_evidence(self.check, before, maps), take, wait)

    # Ending

    def settle(self) -> None:
        """Take in the last edits before the solution is used. Refuse while it is being refined or put back."""
        if self.is_changing and self._wanted is None:
            raise ConvrotError(f"convrot is still {self.side_work.lower()}: wait for that, or stop it")
        self.notice_edits()

    def keep(self, name: str | None = None) -> str:
        self.settle()
        self.picture.follow_host()
        kept = keeping.keep(self._session, self.check, self.evidence, self.picture.lasting_look(), name)
        self.kept[self.shown] = kept
        self.picture.in_the_way.append(kept)
        self._note_if_maps_are_older()
        return kept

    def save(self, path: str, replaces: bool = True) -> list[str]:
        """Write the model and its MTZ file. Without `replaces`, only files that this review wrote are written over."""
        self.settle()
        may_replace = None if replaces else self.saved_files
        written = keeping.save(
            self._session, self.check, self.evidence, path, self.inputs.files, may_replace, self.kept_on_show
        )
        self.saved_files.update(written)
        self._note_if_maps_are_older()
        return written

    def apply(self) -> list[str]:
        """Move each loaded search model to its first copy's place. Other copies become a new model. Returns all."""
        self.settle()
        return keeping.apply(self._session, self.check, self.checked, self.inputs.searched, self.hide)

    def stop(self) -> None:
        self._session.end(SIDE_WORK)
        if self.is_scoring:
            self._session.end(WORK)

    def close(self) -> None:
        self._session.end(REVIEW)

    def abandon(self) -> None:
        """End without touching the viewer, which has loaded another session in place of this one's picture."""
        self._is_abandoned = True
        self.close()

    def _note_if_maps_are_older(self) -> None:
        before = self.solutions.before_moving.get(self.shown)
        if before is None or not self.evidence.maps or GIVEN in self.evidence.maps:
            return
        then, now = np.vstack(before.traces), np.vstack(self.checked.traces)
        if then.shape != now.shape or np.abs(then - now).max() > _SAME_MAPS:
            note("the maps are those that were on show, phased before the model was moved; Refine makes new ones")

    def _changed(self) -> None:
        if self._session.on_mr_change:
            self._session.on_mr_change()

    # Work for the solution on show

    def _on_the_side(
        self, doing: str, make: Callable[[], SolutionEvidence], take: Callable[[SolutionEvidence], None], wait: bool
    ) -> None:
        """Run one job in place of the last. A job that is replaced while it waits for its turn never starts."""

        def steps() -> Iterator[SolutionEvidence | None]:
            with self._one_job_at_a_time:
                yield None
                made = make()
            yield made

        def finish(_: bool) -> None:
            self.side_work, self._wanted = "", None
            self._changed()

        self._session.end(SIDE_WORK)
        if wait:
            take(make())
            return
        self.side_work = doing
        work_through(self._session, steps(), lambda made: take(made) if made else None, finish, activity=SIDE_WORK)
        self._changed()

    def _evidence_of(self, checked: Checked, phasing: Checked | None) -> SolutionEvidence:
        """`phasing` is the solution as it lay before it was moved by hand. This may run in a thread."""
        maps = self.evidence.maps
        if GIVEN not in maps:
            maps = phased_maps(self.check, phasing or checked)
        return solution_evidence(self.check, checked, maps)

    def _bring_on_show(self, number: int, wait: bool, then: Callable[[], None]) -> None:
        self.notice_edits()
        if number == self.shown:
            if self._wanted is not None:
                self._session.end(SIDE_WORK)
            self.draw()
            if self._moved_at is not None and wait:
                self.judge_again()
            then()
            return
        known, phasing = self.results.get(number), self.solutions.before_moving.get(number)

        def make() -> SolutionEvidence:
            checked = known or self.check.evaluate(number)
            if phasing and not checked.verdict:
                checked = self.check.rechecked(checked, checked.copies)
            return self._evidence_of(checked, phasing)

        def take(evidence: SolutionEvidence) -> None:
            self.notice_edits()
            latest = self.results.get(number)
            if latest is not None and latest is not known:  # the long check has compared it with the others meanwhile
                evidence = evidence._replace(checked=with_verdict_of(latest, evidence.checked))
            self._take_evidence(evidence)
            then()

        self._on_the_side(f"Making the maps of solution {number}", make, take, wait)
        if self.side_work:
            self._wanted = number

    def _take_evidence(self, evidence: SolutionEvidence) -> None:
        self.evidence, self._moved_at, self._unmoved = evidence, None, None
        self.solutions.replace(evidence.checked)
        self.draw()

    def _take_move(self, moved: Checked, moves_atoms: bool) -> None:
        """Drop all that was known of the old place, and show the quick score and colours of the new one."""
        if self._wanted is None:
            self._session.end(SIDE_WORK)
        if not self.is_moved:
            self.solutions.before_moving[self.shown], self._unmoved = self.checked, self.evidence
        is_scored = np.isfinite(self.solutions.before_moving[self.shown].score)
        quick, copies, group = self.evidence.quick_support, moved.copies, moved.spacegroup
        support = quick.at(copies) if quick and quick.suits(copies) else {}
        checked = Checked(moved.solution, moved.rows, copies, group, moved.is_placed)
        if is_scored and group:
            score = self.check.score(copies, group)
            checked = checked._replace(score=score, supported=share_supported(support), advice=_NOT_JUDGED)
        self.evidence = self.evidence._replace(checked=checked, support=support, clash_points=np.empty((0, 3)))
        self.solutions.replace(checked)
        self.kept.pop(self.shown, None)
        self._moved_at = time.monotonic()
        if self.is_on_show:
            self.picture.update(self.evidence, self.advice, True, moves_atoms)
        self._changed()

    def _take_verdict(self, moved: Checked, evidence: SolutionEvidence) -> None:
        self.notice_edits()
        if self.shown == moved.solution and is_same_place(moved, self.checked):
            self.evidence = evidence
            self.solutions.replace(evidence.checked)
            if self.is_on_show:
                self.picture.update(evidence, self.advice, True)
            self._changed()

    def _watch(self) -> bool:
        """Hosts do not tell when the user moves atoms, a contour or the camera, so they are asked now and then."""
        now, session = time.monotonic(), self._session
        if self._closed or session.is_in_command or now < self._next_look:
            return not self._closed
        try:
            with session.command(by_user=False):
                if self.picture.is_half_gone:
                    self.hide()
                self.notice_edits()
                if self.picture.follow_host():
                    self._changed()
                if self._moved_at is not None and now > self._moved_at + _AT_REST and not self.side_work:
                    self.judge_again(wait=False)
        except ConvrotError as refusal:
            session.say([f"Error: {refusal}"])
        self._next_look = now + min(_WATCH_RESTS * (time.monotonic() - now), 1.0)
        return True

    # The long check

    def _others(self, first: Checked) -> Iterator[Checked]:
        """Yield the other solutions, and then all once more, compared with each other. It runs in a thread."""
        found = [first]
        for checked in self.check.results(skip=[first.solution]):
            found.append(checked)
            yield checked
        yield from self.check.finished(found)

    def _take(self, checked: Checked) -> None:
        self.solutions.add(checked)
        if checked.solution == self.shown and self.evidence.checked is not self.checked:
            self.evidence = self.evidence._replace(checked=self.checked)
            if self.is_on_show:
                self.picture.update(self.evidence, self.advice, self.is_moved)
        is_first_to_fit = checked.verdict == FITS and self.results[self.chosen].verdict != FITS
        if is_first_to_fit and self._ends_on_best and self.is_on_show:
            self._bring_on_show(checked.solution, False, lambda: None)
        if len(self.results) < len(self.check.numbers) and time.monotonic() > self._reported + _PROGRESS_EVERY:
            self._reported = time.monotonic()
            self._session.say([self.solutions.tally()])
        self._changed()

    def _finish(self, is_complete: bool, wait: bool) -> None:
        if self._closed:
            self.is_scoring = False
            return
        best_first = self.solutions.best_first()
        if len(self.check.numbers) > 1:
            self._session.say([self.solutions.tally() if is_complete else f"Stopped. {self.solutions.tally()}"])
        self._session.say(self.check.lines(best_first[:WITH_SUPPORT]))
        self.is_scoring = False
        if self._ends_on_best:
            self._bring_on_show(best_first[0].solution, wait, lambda: self._session.say([f"On show: {self.headline}"]))
        self._changed()

    def _close(self) -> None:
        self._closed = True
        self.stop()
        if self._is_abandoned:
            self._session.viewer.solutions.forget()
        else:
            self.picture.erase()
        self._session.review = None
        self._changed()
