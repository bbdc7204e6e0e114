"""The solutions that have been checked so far: their results, their records for scripts, and their order."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from convrot.mr.checking import FITS, UNCLEAR, VERDICTS, Check, Checked, ranked
from convrot.text.tables import TableRecord, table_records

_LARGEST_FIRST = ("score", "supported", "peak", "LLG", "TFZ")


class SolutionList:
    def __init__(self, check: Check, records: list[TableRecord]) -> None:
        """`records` is the list that the command has returned. It fills as results arrive."""
        self._check, self.records = check, records
        self.results: dict[int, Checked] = {}  # by the solution's number
        self.before_moving: dict[int, Checked] = {}  # of each that has been moved by hand; its maps come from this
        self.sorted_by: tuple[str, bool] | None = None  # a column, and whether the largest comes first
        self._record_of: dict[int, TableRecord] = {}

    def record(self, number: int) -> TableRecord:
        return dict(self._record_of[number])

    def add(self, checked: Checked) -> None:
        """Take a result of the long check, unless the user has moved that solution. Figures that are known stay."""
        known = self.results.get(checked.solution)
        if known is None:
            self.replace(checked)
        elif checked.solution not in self.before_moving and is_same_place(known, checked):
            self.replace(with_verdict_of(checked, known))

    def replace(self, checked: Checked) -> None:
        number = checked.solution
        if number not in self.results:
            self.records.append(self._record_of.setdefault(number, {}))
        self.results[number] = checked
        self._record_of[number].update(table_records(self._check.table([checked], style="json"))[0])

    def best_first(self) -> list[Checked]:
        """Rank the solutions. One that is being moved by hand keeps its rank, so that its row does not jump."""
        as_checked = ranked([self.before_moving.get(number, each) for number, each in self.results.items()])
        return [self.results[each.solution] for each in as_checked]

    def in_table_order(self) -> list[int]:
        """Return the solutions' numbers as the dialog lists them. A row without the sorted value comes last."""
        numbers = [each.solution for each in self.best_first()]
        if self.sorted_by is None:
            return numbers
        column, falls = self.sorted_by
        values = {number: self.value(number, column) for number in numbers}
        if column == "verdict":
            values = {number: VERDICTS.index(word) if word else None for number, word in values.items()}
        known = sorted((each for each in numbers if values[each] is not None), key=values.__getitem__, reverse=falls)
        return known + [each for each in numbers if values[each] is None]

    def value(self, number: int, column: str) -> Any:
        """Return one field of a solution's record, which may be a number, text or None."""
        unrounded = getattr(self.results[number], column, None)
        if isinstance(unrounded, float):  # rounding twice would make the table differ from the caption
            return unrounded if np.isfinite(unrounded) else None
        return self._record_of[number].get(column)

    def sort_by(self, column: str) -> None:
        """Put the best first, and at a second call for the same column, last."""
        first = column, column in _LARGEST_FIRST
        self.sorted_by = (column, not first[1]) if self.sorted_by == first else first

    def advice(self, number: int) -> str:
        """Return the advice on one solution. Beside one that fits, "unclear" alone would sound too hopeful."""
        shown = self.results[number]
        fitting = [each for each in self.results.values() if each.verdict == FITS] if shown.verdict == UNCLEAR else []
        return f"{shown.advice} Solution {ranked(fitting)[0].solution} does fit." if fitting else shown.advice

    def tally(self) -> str:
        counts = Counter(checked.verdict for checked in self.results.values())
        verdicts = ", ".join(f"{counts[each]} {each}" for each in VERDICTS if counts[each])
        done = f"Checked {len(self.results)} of {len(self._check.numbers)}"
        return f"{done}: {verdicts}" if verdicts else done


def with_verdict_of(compared: Checked, measured: Checked) -> Checked:
    """Join two results for one place: the verdict after comparing the solutions, and the figures of its picture."""
    if np.isfinite(compared.supported):
        return compared
    return measured._replace(verdict=compared.verdict, advice=compared.advice)


def is_same_place(first: Checked, second: Checked) -> bool:
    """Whether two results are of the same atoms in the same places."""
    return len(first.copies) == len(second.copies) and all(
        one.model is other.model and np.array_equal(one.motion.homogeneous, other.motion.homogeneous)
        for one, other in zip(first.copies, second.copies)
    )
