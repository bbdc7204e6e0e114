"""The table of MR solutions. It has only the columns that fit the dialog's width."""

from __future__ import annotations

from typing import TYPE_CHECKING

from convrot.scene.placements import VERDICT_COLOURS
from convrot_plugin.form.controls import Table
from convrot_plugin.form.pages.part import Part
from convrot_plugin.form.state import State

if TYPE_CHECKING:
    from convrot_plugin.actions.review import Review

# The field of a record, its heading and its format, the most important first.
_COLUMNS = (
    ("solution", "no.", "{}"),
    ("verdict", "verdict", "{}"),
    ("score", "score", "{:.2f}"),
    ("supported", "supported", "{:.0%}"),
    ("r_factor", "R", "{:.2f}"),
    ("clashes", "clashes", "{:.0f}"),
    ("TFZ", "TFZ", "{:.1f}"),
    ("LLG", "LLG", "{:.0f}"),
    ("peak", "peak", "{:.1f}"),
)
_ALWAYS = 4  # columns that show even while they are empty
_ROOM = 60  # characters, beside the arrow of the sorted column and a scroll bar
_TIP = (
    "Click a row to see that solution, and a heading to sort. score: its correlation with the data. supported: the "
    "share of its residues in density. R: the R factor. peak: how far its best place stands out, in σ; chance gives "
    "4 to 7. TFZ and LLG come from your MR program's file."
)


class SolutionTable(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._numbers: list[int] = []  # of the solutions, by row
        self._fields: list[str] = []  # by column
        self.rows = self.handled(Table(_TIP), self._choose)
        self.rows.on_heading = lambda column: state.attempt(lambda: self._sort(column))

    def show(self) -> None:
        review = self.state.session.review
        if review is None:
            self.rows.update(columns=[], rows=[], colours=[], value=-1)
            return
        self._numbers = review.solutions.in_table_order()
        sorted_field, falls = review.solutions.sorted_by or ("", False)
        self._fields, headings, columns, width = [], [], [], 0
        for index, (field, heading, form) in enumerate(_COLUMNS):
            cells = [_cell(review, number, field, form) for number in self._numbers]
            own_width = max(map(len, (heading, *cells))) + 2
            if index < _ALWAYS or (any(cells) and width + own_width <= _ROOM):
                width += own_width
                self._fields.append(field)
                headings.append(f"{heading} {'▾' if falls else '▴'}" if field == sorted_field else heading)
                columns.append(cells)
        is_chosen = review.is_on_show or review.chosen != review.shown
        self.rows.update(
            columns=headings,
            rows=list(zip(*columns)),
            colours=[VERDICT_COLOURS[review.results[number].verdict] for number in self._numbers],
            value=self._numbers.index(review.chosen) if is_chosen and review.chosen in self._numbers else -1,
        )

    def _choose(self, row: int) -> None:
        self.state.session.review.show(self._numbers[row], wait=False)

    def _sort(self, column: int) -> None:
        self.state.session.review.solutions.sort_by(self._fields[column])


def _cell(review: Review, number: int, field: str, form: str) -> str:
    value = review.solutions.value(number, field)
    if value is not None and value != "":
        return form.format(value)
    if field == "verdict" and number in review.solutions.before_moving:
        return "moved"
    # Support is worked out when a row is shown, but only for a solution that could be judged.
    return "click to see" if field == "supported" and review.results[number].verdict else ""
