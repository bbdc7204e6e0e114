"""The words that go with a molecular-replacement solution, in the view, the dialog and the console."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.mr.checking import FITS, MISPLACED, UNCLEAR, Checked
from convrot.mr.maps.coefficients import DIFFERENCE, OMIT, WEIGHTED
from convrot.mr.models.search_models import Copy
from convrot_plugin.solution_display import GIVEN

MAP_NAMES = {OMIT: "omit map", WEIGHTED: "2mFo-DFc", DIFFERENCE: "mFo-DFc", GIVEN: "your map"}
MAP_BIAS = {OMIT: "not biased by the model", WEIGHTED: "biased: it looks like the model"}
_VERDICTS = {FITS: "fits", MISPLACED: "is misplaced", UNCLEAR: "is unclear"}
_MOST_RANGES = 4


def verdict_line(checked: Checked, is_moved: bool) -> str:
    name, verdict = f"Solution {checked.solution}", _VERDICTS.get(checked.verdict)
    if is_moved:
        return f"{name}, moved by hand, {verdict}" if verdict else f"{name}, moved by hand"
    return f"{name} {verdict}" if verdict else name


def figures_line(checked: Checked) -> str:
    figures = (
        (checked.score, "score {:.2f}"),
        (checked.peak, "peak {:.1f}σ"),
        (checked.supported, "{:.0%} supported"),
        (checked.r_factor, "R {:.2f}"),
        (checked.convrot_llg, "convrot LLG {:.0f}"),
        (checked.clashes or np.nan, "{:.0f} clash" if checked.clashes == 1 else "{:.0f} clashes"),
    )
    return ", ".join(text.format(value) for value, text in figures if np.isfinite(value)) or "nothing to score"


def contents_line(copies: Sequence[Copy], fixed: Sequence[Copy]) -> str:
    """Say what a solution beside a fixed part consists of; empty if nothing is fixed."""
    placed, held = (" + ".join(dict.fromkeys(copy.model.whole.name for copy in each)) for each in (copies, fixed))
    return f"This places {placed} next to {held}, which was held still. Keep and Save give you both." if fixed else ""


def unsupported_line(checked: Checked) -> str:
    """Name the ranges of residues that lie in no density; empty if there are none."""
    ranges = ", ".join(map(str, checked.unsupported[:_MOST_RANGES]))
    further = len(checked.unsupported) - _MOST_RANGES
    if further > 0:
        ranges += f" and {further} more"
    return f"Not in density: {ranges}" if ranges else ""


def map_line(kind: str, level: float) -> str:
    """Name a map and its contour for the legend, and say whether the model has biased it."""
    line = f"{MAP_NAMES[kind]}, {level:.1f}σ"
    return f"{line} ({MAP_BIAS[kind]})" if kind in MAP_BIAS else line
