"""A table's shifts. Those under convrot's own names are used; any other that is passed over gets a note."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from convrot.arrays import shortened
from convrot.errors import RowError, note
from convrot.files.source import Source
from convrot.rotation_list import RotationList, ScoreColumn
from convrot.text.cleaning import NUMBER
from convrot.text.spelling import name_key
from convrot.text.typed import is_number

_COMPONENT = re.compile(r"(|[td]|.*(?:shift|frac|trans|offset|origin|vector).*?)(?:[xyz]|(?<=.)[123])(?:a|å|angst)?")
_SAYS_SHIFT = re.compile(rf"(?:shift|transl|\bt\b)[^0-9\n]*?(?:{NUMBER}[\s,;]+){{2}}{NUMBER}", re.I)
_IN_ANGSTROMS = re.compile(r"[^([]+([([](Å|A|angstroms?)[)\]])?", re.I)  # a name with that unit, or with none


def take_placements(found: RotationList) -> bool:
    """Move the columns in which convrot writes shifts, solutions and space groups from the scores to their places.

    Returns whether there were shifts. A RowError refuses a row whose shift is damaged.
    """
    scores = found.scores
    by_key = {name_key(name): name for name in scores}
    for kind in ("frac", "shift"):
        names = [by_key.get(kind + axis, "") for axis in "xyz"]
        if all(map(_IN_ANGSTROMS.fullmatch, names)):
            break
    else:
        return False
    for name in names:
        for row, cell in enumerate(scores[name] if isinstance(scores[name], list) else ()):
            if cell not in ("", "-") and not is_number(str(cell)):
                raise RowError(f"{name} is '{shortened(str(cell))}', which is not a number", row)
    if any(isinstance(scores[name], list) for name in names):
        return False
    shifts = np.column_stack([scores.pop(name) for name in names])
    is_missing = np.isnan(shifts)
    if (is_partial := is_missing.any(axis=1) != is_missing.all(axis=1)).any():
        raise RowError("a shift takes three numbers, and this row has fewer", int(np.argmax(is_partial)))
    found.shifts, found.fractional = None if is_missing.all() else shifts, kind == "frac"
    numbers = scores.get(by_key.get("solution", ""))
    if found.own_labels and isinstance(numbers, np.ndarray) and ((numbers >= 1) & (numbers < 1e9)).all():
        found.solutions, found.ensembles = np.asarray(scores.pop(by_key["solution"]), int), found.own_labels
        if isinstance(scores.get(by_key.get("spacegroup", "")), list):
            found.set_spacegroups([str(name) or None for name in scores.pop(by_key["spacegroup"])])
    return True


def note_unused_shifts(source: Source, scores: dict[str, ScoreColumn], is_beside_matrix: bool) -> None:
    """Point out columns that look like a shift. Beside a matrix on three lines, even a single column may be one."""
    stems = {name: found[1] for name in scores if (found := _COMPONENT.fullmatch(name_key(name)))}
    counts = Counter(stems.values())
    named = [name for name, stem in stems.items() if counts[stem] > 1]
    numeric = [name for name, column in scores.items() if not isinstance(column, list)]
    unnamed = [name for name in numeric if re.fullmatch(r"column\d+", name)]
    if is_beside_matrix and numeric:
        note(f"{source.name}: if {shortened(' or '.join(numeric))} is a shift, it is left out: pick it too, with R")
    elif named or len(unnamed) >= 3:
        note(
            f"{source.name}: {shortened(' '.join(named or unnamed))} are not used as a shift. "
            "To be one, they are numbers named shift_x shift_y shift_z, in Å, or frac_x frac_y frac_z"
        )


def note_if_shift_is_skipped(source: Source, number: int, line: str) -> None:
    """Point out a comment or a title that gives a shift."""
    if _SAYS_SHIFT.search(line[:1000]):
        note(f"{source.name}, line {number}: skipped as a comment or a title, so the shift in it is left out")
