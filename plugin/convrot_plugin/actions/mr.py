"""Actions that check molecular-replacement solutions over density."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from convrot.arrays import shortened
from convrot.errors import ConvrotError
from convrot.text.shifts import take_shift
from convrot.text.typed import is_number, parse_integer
from convrot_plugin.actions.arguments import PREVIEW, crystal_of, flag
from convrot_plugin.actions.session import Session

if TYPE_CHECKING:
    from convrot.rotation_list import RotationList
    from convrot_plugin.actions.review import Review


def mr(
    session: Session,
    solutions: Any = None,
    models: Any = None,
    convention: str | None = None,
    *,
    data: Any = None,
    map: Any = None,
    shift: Any = None,
    frac: Any = None,
    labels: Any = None,
    columns: Any = None,
    cell: Any = None,
    spacegroup: str | None = None,
    wait: Any = 0,
    fixed: Any = None,
    refine: Any = 0,
) -> list[dict[str, Any]]:
    """Check molecular-replacement solutions against data or a map, and show the best, coloured by its support.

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
    fixed       what is already placed: loaded models or files, between spaces
    refine      1 moves a misplaced solution to where it belongs, and refines each copy as a rigid body {default: 0}
    """
    from convrot.files.readers import rotations_given
    from convrot_plugin.actions.mr_inputs import names_models

    waits, refines = flag(wait, "wait"), flag(refine, "refine")
    if models is None and names_models(session.viewer, solutions):
        solutions, models = None, solutions
    if models is None:
        raise ConvrotError("convrot_mr needs models: give solutions and their search models, or a placed model alone")
    if solutions is None:
        if any(each is not None for each in (convention, columns, shift, frac)):
            raise ConvrotError("convention, columns, shift and frac describe solutions, and none are given")
        rotations = None
    else:
        rotations = rotations_given(solutions, convention, columns)
        take_shift(rotations, shift, frac)
    return start(
        session,
        rotations,
        models,
        data=data,
        map=map,
        labels=labels,
        fixed=fixed,
        refine=refines,
        cell=cell,
        spacegroup=spacegroup,
        wait=waits,
    ).records


def start(
    session: Session,
    rotations: RotationList | None,
    models: Any,
    *,
    data: Any = None,
    map: Any = None,
    labels: Any = None,
    fixed: Any = None,
    refine: bool = False,
    cell: Any = None,
    spacegroup: str | None = None,
    wait: bool = False,
    alone: bool = False,
) -> Review:
    """`mr`, for rotations that have been read. With None, the models are checked as they lie.

    `alone` hides every loaded model while a solution shows, and not only those that are checked.
    """
    from convrot.mr.checking import Check
    from convrot_plugin.actions.mr_inputs import Models, density_given
    from convrot_plugin.actions.review import Review

    session.end(PREVIEW)
    density = density_given(session, data, map, labels)
    searched = Models(session, models, are_moved=rotations is not None)
    placed = Models(session, [] if fixed is None else fixed)
    crystal = crystal_of(session.viewer, None, cell, spacegroup, None if rotations is None else rotations.crystal)
    check = Check(rotations, searched.all, density, crystal, placed.all, refine)
    in_the_way = session.viewer.molecules() if alone else [*searched.selections, *placed.selections]
    review = Review(session, check, searched, in_the_way)
    review.start(wait)
    return review


def _review(session: Session) -> Review:
    if session.review is None:
        raise ConvrotError("no solutions are on show: run convrot_mr first")
    return session.review


def next(session: Session) -> dict[str, Any]:
    """Show the next solution of convrot_mr's list. Returns its record."""
    return _review(session).step(1)


def previous(session: Session) -> dict[str, Any]:
    """Show the previous solution of convrot_mr's list. Returns its record."""
    return _review(session).step(-1)


def solution(
    session: Session, number: Any = None, *, mates: Any = None, mesh: Any = None, level: Any = None
) -> dict[str, Any]:
    """Show one solution of convrot_mr's list, or change what is shown with each from now on. Returns its record.

    number      its number in the file, from 1 {default: the one on show}
    mates       1 shows the neighbours in the crystal, 0 hides them
    mesh        0 hides the density, 1 shows it
    level       the mesh's contour, in sigma {default: 1.5}
    """
    review = _review(session)
    chosen = review.shown if number is None else parse_integer(number, "the solution", 1, max(review.check.numbers))
    contour = None if level is None else _contour(level)
    with_mesh, with_mates = (None if on is None else flag(on, name) for on, name in ((mesh, "mesh"), (mates, "mates")))
    if number is None and review.is_on_show and (mates, mesh, level) != (None, None, None):
        review.switch(with_mesh, with_mates, contour)
        return review.record(chosen)
    return review.show(chosen, with_mesh, with_mates, contour)


def _contour(given: Any) -> float:
    if not is_number(str(given)) or not 0 < float(given) < 100:
        raise ConvrotError(f"level is a number of σ between 0 and 100, found '{shortened(str(given))}'")
    return float(given)


def keep(session: Session, name: str | None = None) -> str:
    """Make the solution on show a model of your own, with its cell and space group. Returns it.

    name        what to call it {default: solution_N}
    """
    return _review(session).keep(name)
