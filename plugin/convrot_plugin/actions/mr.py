"""Actions that find, check, adjust and keep molecular-replacement solutions in their density."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from convrot.argument_types import CellChoice, ColumnChoice, Name, Names, Numbers, Switch, Values
from convrot.arrays import shortened
from convrot.conventions import to_matrix
from convrot.errors import ConvrotError
from convrot.text.residues import ResidueRange
from convrot.text.tables import TableRecord
from convrot.text.typed import is_number, parse_exactly, parse_integer
from convrot_plugin.actions.arguments import flag
from convrot_plugin.actions.session import Session
from convrot_plugin.solution_display import GIVEN

if TYPE_CHECKING:
    from convrot.arrays import Array
    from convrot_plugin.actions.review import Review
    from convrot_plugin.actions.solution_picture import Look

_LARGEST_NUDGE = 1000  # degrees or Å
_RANGE = re.compile(r"([^/\s]+)/(-?[0-9]{1,7})(?:-(-?[0-9]{1,7}))?")


def mr(
    session: Session,
    solutions: Values | None = None,
    models: Names | None = None,
    convention: str | None = None,
    *,
    data: Name | None = None,
    map: Name | None = None,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
    labels: str | Sequence[str] | None = None,
    columns: ColumnChoice | None = None,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    wait: Switch = 0,
    fixed: Names | None = None,
    refine: Switch = 0,
    search: Switch = 0,
    copies: int | str | Sequence[int] | None = None,
) -> list[TableRecord]:
    """Check molecular-replacement solutions, or search for them, and show the best in its density.

    A rotation without a shift is given its best place. Each solution fits, is misplaced, or is unclear. Blue residues
    lie in density that they did not help to phase, and vermilion ones do not. Step with convrot_next and
    convrot_previous, and take one with convrot_keep. Returns a list with a record for each solution, which fills as
    they are checked.

    solutions   a program's file, a table, or one rotation's numbers; leave it out to check the models as they lie
    models      the search models, between spaces: matched to ensembles by name, as ENSEMBLE=model, or in order
    convention  for a table or typed numbers
    data        an MTZ or mmCIF file; its amplitudes or intensities are taken, if it has any
    map         a loaded map, a CCP4 or MRC file, or an MTZ file's map coefficients
    shift       for one rotation: x y z, in Angstrom
    frac        the same, in fractions of the cell
    labels      the MTZ columns, as in "FP" or "FWT PHWT" {default: found by type}
    columns     a table's columns, as in 2-4
    cell        where there is no density: a b c alpha beta gamma, a file, or something loaded
    spacegroup  to use instead of the solutions' own
    wait        1 returns only when all are checked {default: 0}
    fixed       what is already placed: loaded models or files, between spaces; convrot.mr.model is the solution
                on show
    refine      1 moves a misplaced solution to where it belongs, and refines each copy as a rigid body {default: 0}
    search      1 finds the models' orientations and places from the data alone; give no solutions {default: 0}
    copies      how many copies to search for: one number for all the models, or one for each {default: 1}
    """
    from convrot.questions.placing import MrOptions, solutions_given
    from convrot_plugin.actions.mr_inputs import TypedSolutions, model_words, names_models
    from convrot_plugin.actions.mr_start import Wait, start

    searches, waits = flag(search, "search"), flag(wait, "wait")
    named_models = model_words(models)
    if models is None and (searches or names_models(session.viewer, solutions)):
        solutions, named_models = None, model_words(solutions)
    if not named_models:
        raise ConvrotError("convrot_mr needs models: give solutions and their search models, or a placed model alone")
    if solutions is None and any(each is not None for each in (convention, columns, shift, frac)):
        raise ConvrotError("convention, columns, shift and frac describe solutions, and none are given")
    rotations = solutions_given(solutions, convention, columns, shift, frac)
    options = MrOptions(
        models=named_models,
        data=data,
        map=map,
        labels=labels,
        fixed=model_words(fixed),
        refine=flag(refine, "refine"),
        cell=cell,
        spacegroup=spacegroup,
        search=searches,
        copies=copies,
    )
    typed = TypedSolutions(_as_text(solutions), _as_text(convention), _as_text(columns))
    return start(session, rotations, options, Wait.FOR_ALL if waits else Wait.FOR_THE_FIRST, typed=typed)


def _as_text(given: object) -> str:
    """Return an argument as it would be typed into the dialog."""
    if isinstance(given, (list, tuple, np.ndarray)):
        return " ".join(map(str, np.ravel(given)[:16]))
    return os.fspath(given) if isinstance(given, (str, os.PathLike)) else ""


def _review(session: Session) -> Review:
    if session.review is None:
        raise ConvrotError("no solutions are on show: run convrot_mr first")
    return session.review


def next(session: Session) -> TableRecord:
    """Show the next solution: in the file's order, or in the table's while the dialog is open. Returns its record."""
    _review(session).step(1)
    return _review(session).record()


def previous(session: Session) -> TableRecord:
    """Show the previous solution, in the same order as convrot_next. Returns its record."""
    _review(session).step(-1)
    return _review(session).record()


def solution(
    session: Session,
    number: int | str | None = None,
    *,
    mates: Switch | None = None,
    mesh: Switch | None = None,
    level: float | str | None = None,
    density: str | None = None,
    difference: Switch | None = None,
    difference_level: float | str | None = None,
    style: str | None = None,
    axis: Switch | None = None,
    go: str | None = None,
) -> TableRecord:
    """Show one solution of convrot_mr's list, or change how each is shown from now on. Returns its record.

    number      its number in the file, from 1 {default: the one on show}
    mates       1 shows the neighbours in the crystal, 0 hides them
    mesh        0 hides the density, 1 shows it
    level       the density's contour, in sigma {default: 1.2}
    density     omit, which the model has not biased; 2mFo-DFc, which it has; or mFo-DFc alone {default: omit}
    difference  1 shows the mFo-DFc map as well, green where atoms are missing; 0 hides it
    difference_level  its contour, in sigma {default: 2.5}
    style       trace, sticks, or auto for sticks only close up {default: auto}
    axis        1 shows the axis l that the search model turned about, 0 hides it
    go          moves the camera to: whole, helix, missing (density), or residues such as A/10-25
    """
    from convrot_plugin.actions.solution_picture import STYLES

    review = _review(session)
    chosen = None if number is None else parse_integer(number, "the solution", 1, max(review.check.numbers))
    review.picture.follow_host()
    look = _with_maps(review, density, mesh, level, difference, difference_level)
    if style is not None:
        look = replace(look, style=_one_of(style, "style", STYLES))
    if mates is not None:
        look = replace(look, with_mates=flag(mates, "mates"))
    if axis is not None:
        look = replace(look, with_axis=flag(axis, "axis"))
    place = None if go is None else _place(go)
    changes = mates, mesh, level, density, difference, difference_level, style, axis, go
    review.notice_edits()
    review.change_look(look)
    if chosen is not None or not review.is_on_show or all(each is None for each in changes):
        review.show(chosen or review.shown)
    if place is not None:
        review.go_to(place)
    return review.record()


def _with_maps(
    review: Review,
    density: str | None,
    mesh: Switch | None,
    level: float | str | None,
    difference: Switch | None,
    difference_level: float | str | None,
) -> Look:
    """Return the review's look, changed by the arguments of convrot_solution that concern maps."""
    from convrot.mr.maps.coefficients import DIFFERENCE, OMIT, WEIGHTED

    kind = None if density is None else _one_of(density, "density", (OMIT, WEIGHTED, DIFFERENCE))
    shows_density = None if mesh is None else flag(mesh, "mesh")
    shows_difference = None if difference is None else flag(difference, "difference")
    sigmas, difference_sigmas = (None if each is None else _level(each) for each in (level, difference_level))
    if GIVEN in review.evidence.maps and (kind or shows_difference or difference_level):
        raise ConvrotError("the map on show is the one that you gave; the others are made from measured data")
    look = review.picture.look
    if kind == DIFFERENCE:  # alone, so `level` is its level
        look = look.with_contour("density", is_shown=bool(shows_density))
        return look.with_contour("difference", difference_sigmas or sigmas, is_shown=True)
    if kind:
        look = replace(look, kind=kind).with_contour("density", is_shown=True)
    look = look.with_contour("density", sigmas, shows_density)
    return look.with_contour("difference", difference_sigmas, shows_difference)


def _place(given: object) -> str | ResidueRange:
    if found := _RANGE.fullmatch(str(given).strip()):
        return ResidueRange(found[1], int(found[2]), int(found[3] or found[2]))
    return _one_of(given, "go", ("whole", "helix", "missing", "A/10-25"))


def _one_of(given: object, name: str, choices: tuple[str, ...]) -> str:
    for choice in choices:
        if str(given).strip().lower() == choice.lower():
            return choice
    raise ConvrotError(f"{name} is {', '.join(choices[:-1])} or {choices[-1]}, found '{shortened(str(given))}'")


def _level(given: float | str) -> float:
    if not is_number(str(given)) or not 0 < float(given) < 100:
        raise ConvrotError(f"level is a number of σ between 0 and 100, found '{shortened(str(given))}'")
    return float(given)


def nudge(
    session: Session,
    turn: Numbers | None = None,
    shift: Numbers | None = None,
    *,
    copy: int | str | None = None,
    back: Switch = 0,
) -> TableRecord:
    """Turn the solution on show about its own centre, shift it, and judge it again. Its maps stay. Returns its record.

    turn        x y z, in degrees: 0 0 5 turns it by 5 degrees about z
    shift       x y z, in Angstrom
    copy        the only copy to move, from 1 {default: all, together}
    back        1 puts it back where it lay before it was moved by hand
    """
    review = _review(session)
    if flag(back, "back"):
        if (turn, shift, copy) != (None, None, None):
            raise ConvrotError("back=1 takes no turn, shift or copy")
        review.undo_moves()
    elif turn is None and shift is None:
        raise ConvrotError("convrot_nudge needs a turn or a shift, each as x y z")
    else:
        review.notice_edits()
        index = None if copy is None else parse_integer(copy, "copy", 1, len(review.checked.copies)) - 1
        review.nudge(rotation_by(_vector(turn, "turn")), _vector(shift, "shift"), index)
        review.judge_again()
    session.say(filter(None, [review.headline, review.advice]))
    return review.record()


def rotation_by(degrees: Array) -> Array:
    """Return the (3, 3) rotation about a vector, by as many degrees as that is long."""
    angle = float(np.linalg.norm(degrees))
    return to_matrix([*(degrees / angle), angle], "cosines") if angle else np.eye(3)


def _vector(given: Numbers | None, name: str) -> Array:
    vector = np.zeros(3) if given is None else parse_exactly(given, name)
    if np.abs(vector).max() >= _LARGEST_NUDGE:
        raise ConvrotError(f"{name} takes numbers under {_LARGEST_NUDGE}, found {np.abs(vector).max():g}")
    return vector


def refine(session: Session) -> TableRecord:
    """Move the solution on show to where it belongs, refine each copy as a rigid body, and make new maps.

    Returns its record.
    """
    _review(session).refine()
    return _review(session).record()


def keep(session: Session, name: str | None = None) -> str:
    """Make the solution on show, as it lies, a model of your own, with its cell and its maps. Returns the model.

    The maps show once the solution's picture is cleared. In Coot, 2mFo-DFc becomes the refinement map.

    name        what to call it {default: solution_N}
    """
    return _review(session).keep(name)


def save(session: Session, file: str) -> list[str]:
    """Write the solution on show as it lies, and an MTZ file of the same name for refinement. Returns the files.

    file        the model's file, ending in .pdb or .cif
    """
    return _review(session).save(file)
