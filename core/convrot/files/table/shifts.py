"""A table's shifts. Those under convrot's own names are used; any other that is passed over gets a note."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np

from convrot.arrays import shortened
from convrot.errors import note
from convrot.files.source import Source
from convrot.text.spelling import name_key
from convrot.text.typed import NUMBER

_COMPONENT = re.compile(r"(|[td]|.*(?:shift|frac|trans|offset|origin|vector).*?)(?:[xyz]|(?<=.)[123])(?:a|å|angst)?")
_SAYS_SHIFT = re.compile(rf"(?:shift|transl|\bt\b)[^0-9\n]*?(?:{NUMBER}[\s,;]+){{2}}{NUMBER}", re.I)


def placements(scores: dict[str, Any], labels: list[str] | None) -> dict[str, Any]:
    """Takes out of `scores` the columns in which convrot itself writes shifts and solutions."""
    found: dict[str, Any] = {}
    numeric = {name_key(name): name for name, column in scores.items() if isinstance(column, np.ndarray)}
    for kind in ("frac", "shift"):
        names = [numeric.get(kind + axis, "") for axis in "xyz"]
        if not found and all(re.fullmatch(r"[^([]+([([](Å|A|angstroms?)[)\]])?", name, re.I) for name in names):
            found = {"shifts": np.column_stack([scores.pop(name) for name in names]), "fractional": kind == "frac"}
    numbers = scores.get("solution")
    if labels and found and isinstance(numbers, np.ndarray) and ((numbers >= 1) & (numbers < 1e9)).all():
        found |= {"solutions": scores.pop("solution"), "ensembles": labels}
        if isinstance(scores.get("spacegroup"), list):
            found["spacegroups"] = [name or None for name in scores.pop("spacegroup")]
    return found


def check_whole(source: Source, shifts: Any, lines: Any) -> None:
    missing = np.isnan(shifts)
    if (partly := missing.any(axis=1) != missing.all(axis=1)).any():
        raise source.refusal("a shift takes three numbers, and this row has fewer", lines[np.argmax(partly)])


def note_unused(source: Source, scores: dict[str, Any], is_one_matrix_wide: bool) -> None:
    """Beside the three columns of a matrix on three lines, a single column may be its t."""
    stems = {name: found[1] for name in scores if (found := _COMPONENT.fullmatch(name_key(name)))}
    counts = Counter(stems.values())
    named = [name for name, stem in stems.items() if counts[stem] > 1]
    unnamed = [name for name, data in scores.items() if re.fullmatch(r"column\d+", name) and not isinstance(data, list)]
    if is_one_matrix_wide and (numeric := [name for name, data in scores.items() if not isinstance(data, list)]):
        note(f"{source.name}: if {shortened(' or '.join(numeric))} is a shift, it is left out: pick it too, with R")
    elif doubtful := named or unnamed * (len(unnamed) >= 3):
        note(
            f"{source.name}: {shortened(' '.join(doubtful))} are not used as a shift. "
            "To be one, they are numbers named shift_x shift_y shift_z, in Å, or frac_x frac_y frac_z"
        )


def note_if_skipped(source: Source, number: int, line: str) -> None:
    if _SAYS_SHIFT.search(line[:1000]):
        note(f"{source.name}, line {number}: skipped as a comment or a title, so the shift in it is left out")
