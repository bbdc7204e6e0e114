"""From the press of Check to the first solution on show: reading the data, searching, and making the first maps."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from enum import Enum, auto

from convrot.errors import ConvrotError
from convrot.files.maps import Map
from convrot.mr.checking import Check, Checked
from convrot.mr.searching import SearchProgress
from convrot.questions.placing import MrOptions, prepare_check
from convrot.rotation_list import RotationList
from convrot.text.tables import TableRecord
from convrot_plugin.actions.arguments import PREVIEW, crystal_of
from convrot_plugin.actions.background import WORK, work_through
from convrot_plugin.actions.mr_inputs import Models, MrInputs, ObservationSource, TypedSolutions
from convrot_plugin.actions.review import Review
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.solution_evidence import SolutionEvidence, given_map, phased_maps, solution_evidence
from convrot_plugin.solution_display import SOLUTIONS_MODEL


class Wait(Enum):
    """How much is done before the call returns. A thread does the rest."""

    FOR_NOTHING = auto()
    FOR_THE_FIRST = auto()  # solution, so that a script gets its record, or the refusal of its input
    FOR_ALL = auto()


def start(
    session: Session,
    rotations: RotationList | None,
    options: MrOptions,
    wait: Wait,
    hides_all: bool = False,
    typed: TypedSolutions | None = None,
) -> list[TableRecord]:
    """Check solutions, or search for them. Returns the list that their records are added to.

    With no `rotations` and no search, the models are checked as they lie. `hides_all` hides every loaded model while
    a solution shows, and not only those that are checked. Until the first solution is ready, nothing changes.
    """
    session.end(PREVIEW)
    if options.search and rotations is None and options.data is None:
        raise ConvrotError("a search needs measured data: give an MTZ or mmCIF file as the data")
    source = ObservationSource(session, options.data, options.map, options.labels)
    searched = Models(session, options.models, are_moved=rotations is not None)
    fixed = Models(session, options.fixed)
    own_crystal = None if rotations is None else rotations.crystal
    crystal = crystal_of(session.viewer, None, options.cell, options.spacegroup, own_crystal)
    in_the_way = session.viewer.molecules() if hides_all else [*searched.selections, *fixed.selections]
    files = [*searched.files, *fixed.files, *filter(None, [source.file])]
    inputs = MrInputs(options, searched, source, crystal, in_the_way, files, typed or TypedSolutions())
    records: list[TableRecord] = []
    ready: list[tuple[Check, SolutionEvidence]] = []

    def steps() -> Iterator[str]:
        yield "Reading the data"
        observations = source.read()
        check = yield from _in_words(prepare_check(rotations, searched.all, observations, crystal, fixed.all, options))
        yield "Judging the first solution"
        first = check.evaluate(check.numbers[0])
        yield "Making its maps"
        ready.append((check, first_evidence(check, first, inputs)))

    def take(doing: str) -> None:
        session.mr_progress = doing
        if session.on_mr_change:
            session.on_mr_change()

    def finish(is_complete: bool) -> None:
        take("")
        if is_complete:
            session.end(WORK)  # an earlier search, which would take this one's place when it ended
            review = Review(session, ready[0][0], inputs, ready[0][1], records)
            review.begin()
            review.check_the_rest(wait is Wait.FOR_ALL)

    if wait is Wait.FOR_ALL or (wait is Wait.FOR_THE_FIRST and (rotations is not None or not options.search)):
        for _ in steps():
            pass
        finish(True)
        return records
    try:
        work_through(session, steps(), take, finish)
    except ConvrotError:
        take("")
        raise
    if not records:
        take("Starting")
        if options.search:
            session.say(["Searching; Stop, or convrot_stop, ends that"])
    return records


def _in_words(search: Generator[SearchProgress, None, Check]) -> Generator[str, None, Check]:
    """Pass on a search's progress as text, and return its result."""
    with closing(search):
        while True:
            try:
                progress = next(search)
            except StopIteration as end:
                check: Check = end.value
                return check
            yield f"{progress.fraction:.0%}. {progress.text}"


def first_evidence(
    check: Check, checked: Checked, inputs: MrInputs, phasing: Checked | None = None
) -> SolutionEvidence:
    """Make what the first picture of a review needs. `phasing` is the solution before it was moved by hand."""
    if isinstance(check.observations, Map):
        maps = given_map(
            check.observations, check.observations.is_box and inputs.crystal.cell is None, inputs.observations.loaded_as
        )
    else:
        maps = phased_maps(check, phasing or checked)
    return solution_evidence(check, checked, maps)


def search_beside(session: Session, review: Review, models: list[str], wait: Wait) -> list[TableRecord]:
    """Search for one more molecule, with the solution on show held fixed. If that was kept, the kept model is held."""
    review.settle()
    fixed = review.kept_on_show or SOLUTIONS_MODEL
    before = review.inputs.options
    data = review.inputs.observations.file if before.data else None
    options = replace(before, models=models, data=data, map=None, fixed=[fixed], search=True, copies=None)
    return start(session, None, replace(options, spacegroup=review.checked.spacegroup), wait, hides_all=True)
