"""Actions that check molecular-replacement solutions over density."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from convrot.errors import ConvrotError
from convrot.text.shifts import take_shift
from convrot.text.typed import parse_integer
from convrot_plugin.actions.arguments import PREVIEW, crystal_of, flag
from convrot_plugin.actions.session import Session

if TYPE_CHECKING:
    from convrot_plugin.actions.review import Review


def mr(
    session: Session,
    solutions: Any,
    models: Any,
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
) -> list[dict[str, Any]]:
    """Show molecular-replacement solutions in their density, on copies, each with a score.

    A rotation without a shift is slid to its best place in a map. Step with convrot_next and convrot_previous, and
    take one with convrot_keep. Returns a list with a record for each solution, which fills as they are scored.

    solutions   a program's file, a table, or one rotation's numbers
    models      the search models, between spaces: matched to ensembles by name, as ENSEMBLE=model, or in order
    convention  for a table or typed numbers
    data        an MTZ file with amplitudes, intensities or map coefficients
    map         a loaded map, or a CCP4 or MRC file
    shift       for one rotation: x y z, in Angstrom
    frac        the same, in fractions of the cell
    labels      the MTZ columns, as in "FP" or "FWT PHWT" {default: found by type}
    columns     a table's columns, as in 2-4
    cell        where there is no density: a b c alpha beta gamma, a file, or something loaded
    spacegroup  to use instead of the solutions' own
    wait        1 returns only when all are scored {default: 0}
    """
    from convrot.files.readers import rotations_given
    from convrot.mr.checking import Check
    from convrot_plugin.actions.mr_inputs import density_of, search_models
    from convrot_plugin.actions.review import Review

    if data is not None and map is not None:
        raise ConvrotError("give data or map, not both")
    viewer, source, waits = session.viewer, map if data is None else data, flag(wait, "wait")
    rotations = rotations_given(solutions, convention, columns)
    take_shift(rotations, shift, frac)
    session.end(PREVIEW)
    crystal = crystal_of(viewer, None, cell, spacegroup, fallback=rotations.crystal)
    review = Review(
        session,
        Check(
            rotations,
            search_models(session, models),
            None if source is None else density_of(viewer, source, labels),
            crystal,
        ),
    )
    review.start(waits)
    return review.records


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


def solution(session: Session, number: Any = None, *, mates: Any = None) -> dict[str, Any]:
    """Show one solution of convrot_mr's list, with or without its symmetry mates. Returns its record.

    number      its number in the file, from 1 {default: the one on show}
    mates       1 shows the neighbours in the crystal from now on, 0 hides them
    """
    review = _review(session)
    chosen = review.shown if number is None else parse_integer(number, "the solution", 1, max(review.check.numbers))
    review.with_mates = review.with_mates if mates is None else flag(mates, "mates")
    return review.show(chosen)


def keep(session: Session, name: str | None = None) -> str:
    """Make the solution on show a model of your own, with its cell and space group. Returns it.

    name        what to call it {default: solution_N}
    """
    return _review(session).keep(name)
