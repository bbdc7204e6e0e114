"""The molecular-replacement tab: solutions, search models and density in; a table of scores that fills as they come."""

from __future__ import annotations

from collections.abc import Callable

from convrot.errors import ConvrotError, note
from convrot.files.readers import reader_of
from convrot.files.source import read_source
from convrot.motion import Motion
from convrot_plugin.actions import background, mr
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Check, Choice, Column, Entry, Row, Rows, Text


class MrTab:
    def __init__(
        self, context: Context, selection: Callable[[], str | None], placement: Callable[[Motion], dict[str, str]]
    ) -> None:
        self._context, self._selection, self._placement = context, selection, placement
        session, ignore = context.session, lambda: None
        self._numbers: list[int] = []
        self._shown: object = None  # the review whose rows are in the table
        self.solutions, self.models = Entry("", ignore, 10, grows=True), Entry("", ignore, 12)
        self.density = Choice([], "", ignore, 10, typed=True, grows=True)
        self.run = context.button("Check", self._run)
        self.stop = context.button("Stop", lambda: background.stop(session))
        self.previous = context.button("Previous", lambda: mr.previous(session))
        self.next = context.button("Next", lambda: mr.next(session))
        self.mates = Check("Symmetry mates", context.handler(lambda: mr.solution(session, mates=self.mates.value)))
        self.keep = context.button("Keep", lambda: note(f"Kept as {mr.keep(session)}."))
        self.status = Text(style="quiet", lines=1)
        self.rows = Rows(context.handler(lambda: mr.solution(session, self._numbers[self.rows.value])))
        self.layout = Column(
            Row(
                Text("Solutions"),
                self.solutions,
                context.file_button(
                    "...", "Open solutions or rotation peaks", lambda path: self.solutions.update(value=path)
                ),
                Text("Models"),
                self.models,
                Text("Data or map"),
                self.density,
                context.file_button("...", "Open an MTZ file or a map", lambda path: self.density.update(value=path)),
            ),
            Row(self.run, self.stop, self.previous, self.next, self.keep, self.mates, self.status),
            self.rows,
        )
        self.follow()

    def follow(self) -> None:
        """Show the session's review, whether it was started here or at the console."""
        review = self._context.session.review
        self.density.update(options=self._context.viewer.maps())
        for control in (self.previous, self.next, self.keep, self.mates):
            control.update(enabled=review is not None)
        self.stop.update(enabled=bool(review and review.is_scoring))
        if review is None:
            self._numbers = []
            self.rows.update(rows=[], value=-1)
            self.status.update(value="With no file, the input is checked.")
            return
        review.on_change = self.follow
        if self._numbers != sorted(review.results) or self._shown is not review:
            self._numbers, self._shown = sorted(review.results), review
            table = review.check.table([review.results[number] for number in self._numbers])
            self.rows.update(columns=[field.name for field in table.fields], rows=table.cells(0, table.length))
        self.rows.update(value=self._numbers.index(review.shown))
        self.mates.update(value=review.with_mates)
        self.status.update(value=f"{len(self._numbers)} of {len(review.check.numbers)} scored")

    def _run(self) -> None:
        context, path = self._context, self.solutions.value.strip()
        models = self.models.value.strip() or self._selection()
        if not models:
            raise ConvrotError("name the search models, between spaces")
        if path:  # the input lends a plain table its convention
            solutions, placement = path, {}
            rotation = context.given if reader_of(read_source(path)) is None else None
        else:
            rotation = context.in_hand()
            solutions, placement = rotation.values, self._placement(rotation)
        if "origin" in placement:
            note("a solution turns about 0 0 0, so Origin is left out")
        mr.mr(
            context.session,
            solutions,
            models if self.models.value.strip() else [models],
            rotation.convention.name if rotation else None,
            data=self.density.value.strip() or None,
            shift=placement.get("shift"),
            frac=placement.get("frac"),
            cell=placement.get("cell"),
        )
        self.follow()
