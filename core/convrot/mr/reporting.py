"""Checked solutions as a table. A row holds the rotation and shift of the solution's last copy, the one found last."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix
from convrot.mr.judge.verdict import UNCLEAR
from convrot.mr.results import Checked
from convrot.rotation_list import RotationList
from convrot.text.lines import numbers, value_words
from convrot.text.tables import Field, Table, render, value_fields

WIDTH = 100
_OWN_SCORES = ("LLG", "TFZ")
_LEADING = ("solution", "verdict", "score", "supported", "peak", "clashes", *_OWN_SCORES, "moved")
_IF_THERE_IS_ROOM = (("values",), ("x", "y", "z"), ("spacegroup",), ("copies",), ("label",))
_MOST_ADVISED = 10
_MOST_RANGES = 4  # that the lines below the table name for one solution


def results_table(results: Sequence[Checked], rotations: RotationList, convention: Convention, style: str) -> Table:
    def column(name: str, digits: int | None = None) -> Field:
        values = [getattr(each, name) for each in results]
        return Field(name, [each or "" for each in values] if digits is None else np.array(values, float), digits)

    last = [each.copies[-1].motion for each in results]
    shifts = np.reshape(
        [motion.shift * (1 if each.is_placed else np.nan) for each, motion in zip(results, last)], (-1, 3)
    )
    values = value_fields(
        from_matrix(np.reshape([each.rotation for each in last], (-1, 3, 3)), convention), convention, None, style
    )
    fields = [
        Field("solution", np.array([each.solution for each in results], int)),
        column("score", 3),
        column("peak", 1),
        column("clashes", 0),
        Field("copies", np.array([len(each.rows) for each in results], int)),
        Field("label", [rotations.labels[each.rows[-1]] for each in results]),
        *values,
        *(Field(f"shift_{axis}", each, 2, in_plain=True) for axis, each in zip("xyz", shifts.T.round(2) + 0.0)),
        column("spacegroup"),
        column("verdict"),
        column("advice"),
        column("supported", 2),
        column("moved", 2),
        column("turned", 2),
        *(Field(name, _own_score(name, results, rotations)) for name in _OWN_SCORES),
        Field("placements", ["; ".join(_placements(each, rotations, convention)) for each in results]),
        column("r_factor", 3)._replace(is_late=True),
        column("convrot_llg", 0)._replace(is_late=True),
        Field("unsupported", [",".join(map(str, each.unsupported)) for each in results], is_late=True),
    ]
    return _readable(fields, shifts, convention) if style == "table" else Table(fields, convention)


def _own_score(name: str, results: Sequence[Checked], rotations: RotationList) -> Array:
    scores = rotations.scores.get(name)
    return np.array([scores[each.rows[-1]] if isinstance(scores, np.ndarray) else np.nan for each in results], float)


def _readable(fields: list[Field], shifts: Array, convention: Convention) -> Table:
    """Choose the columns that matter most, and as many of the others as fit. An empty column is left out."""
    fields = [*fields, *(Field(axis, each, 1) for axis, each in zip("xyz", shifts.T.round(1) + 0.0))]
    by_name: dict[str, list[Field]] = {}
    for field in fields:
        if field.name == "score" or (any(field.data) if field.is_text else np.isfinite(field.data).any()):
            by_name.setdefault("values" if field.is_value else field.name, []).append(field)
    chosen = [field for name in _LEADING for field in by_name.get(name, [])]
    for group in _IF_THERE_IS_ROOM:
        wider = chosen + [field for name in group for field in by_name.get(name, [])]
        if max(map(len, "".join(render([Table(wider)], "table")).splitlines())) < WIDTH:
            chosen = wider
    has_shift = any(field.name == "x" and not field.is_value for field in chosen)
    return Table(chosen, convention, "x y z: the shift, in Å" if has_shift else "")


def _placements(checked: Checked, rotations: RotationList, convention: Convention) -> list[str]:
    """Return each copy's rotation and shift in words."""
    lines = []
    for row, (_, motion) in zip(checked.rows, checked.copies):
        label = f"{rotations.labels[row]}: " if rotations.ensembles else ""
        shift = f", shift {numbers(motion.shift, 2)}" if checked.is_placed else ""
        lines.append(label + " ".join(value_words(from_matrix(motion.rotation, convention), convention)) + shift)
    return lines


def readable_lines(results: Sequence[Checked], rotations: RotationList, convention: Convention, room: str) -> list[str]:
    """Return the table, and below it the advice and the full numbers of the solutions that have any support.

    `room` is a sentence on how many copies the cell has room for.
    """
    lines = "".join(render([results_table(results, rotations, convention, "table")], "table")).splitlines()
    notable = [each for each in results if each.verdict not in (UNCLEAR, "")][:_MOST_ADVISED]
    advised = notable or results[:1]
    for each in advised:
        where = f" in {each.spacegroup}" if each.spacegroup else ""
        paragraphs = [f"Solution {each.solution}{where}: {each.verdict or 'not judged'}. {each.advice}"]
        if np.isfinite(each.moved):
            paragraphs[0] += f" Refined: moved {each.moved:.2f} Å r.m.s., turned {each.turned:.2f}°."
        name = "" if rotations.ensembles else f"{convention.name} "
        paragraphs += [f"  {name}{line}" for line in _placements(each, rotations, convention)]
        if np.isfinite(each.supported):
            paragraphs.append(f"  {_figures(each)}")
        lines += ["", *(line for paragraph in paragraphs for line in _wrapped(paragraph))]
    named = {each.solution for each in advised}
    others = [each for each in results if np.isfinite(each.supported) and each.solution not in named]
    if others:
        lines += ["", *(line for each in others for line in _wrapped(f"Solution {each.solution}: {_figures(each)}"))]
    if room:
        lines += ["", *_wrapped(room)]
    if notable and any(each.verdict == UNCLEAR for each in results):
        lines += ["", "Unclear means that evidence is lacking. A poor model can be right and still unclear."]
    return lines


def _figures(checked: Checked) -> str:
    """Return the figures that have no column in the readable table, in words."""
    figures = []
    if np.isfinite(checked.r_factor):
        figures += [f"R factor {checked.r_factor:.3f}", f"convrot's LLG {checked.convrot_llg:.0f}"]
    ranges = [str(each) for each in checked.unsupported]
    if len(ranges) > _MOST_RANGES:
        ranges[_MOST_RANGES - 1 :] = [f"and {len(ranges) - _MOST_RANGES + 1} more ranges"]
    figures.append(f"unsupported: {', '.join(ranges) or 'none'}")
    return "; ".join(figures)


def _wrapped(paragraph: str) -> list[str]:
    return textwrap.wrap(paragraph, WIDTH - 1, subsequent_indent="  ", break_on_hyphens=False)
