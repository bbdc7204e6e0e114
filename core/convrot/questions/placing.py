"""Which of these molecular-replacement solutions is right? And if none is, which would be?"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Generator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from convrot.argument_types import (
    CellChoice,
    ColumnChoice,
    ConventionChoice,
    Labels,
    Name,
    Names,
    Numbers,
    PathName,
    Values,
)
from convrot.conventions import Convention
from convrot.crystal.cell import Crystal, choose_crystal
from convrot.errors import ConvrotError, system_refusals
from convrot.files.crystals import crystal_given
from convrot.files.maps import Map
from convrot.files.models.reading import read_model
from convrot.files.readers import rotations_given
from convrot.files.reflections import Reflections, read_observations
from convrot.files.source import is_file, path_of
from convrot.mr.checking import Check
from convrot.mr.models.search_models import SearchModel
from convrot.mr.results import Checked
from convrot.mr.searching import Search, SearchProgress
from convrot.rotation_list import RotationList
from convrot.text.shifts import take_shift
from convrot.text.tables import TableRecord, table_records

# Is told what is being done, and how much of it is done, from 0 to 1.
ProgressReport = Callable[[str, float], None]

SomeName = TypeVar("SomeName", bound=Name)


@dataclass(frozen=True)
class MrOptions:
    """The options of a check or a search, as the shell, Python, the consoles and the dialog all fill them.

    `place` describes each. Models, data and the cell are as users give them: files, or in a viewer what is loaded.
    """

    models: Names | None
    data: Name | None = None
    map: Name | None = None
    labels: Labels | None = None
    fixed: Names | None = ()
    refine: bool = False
    cell: CellChoice | None = None
    spacegroup: str | None = None
    search: bool = False
    copies: int | str | Sequence[int] | None = None

    @property
    def model_names(self) -> list[str]:
        return [str(name) for name in _listed(self.models)]

    @property
    def fixed_names(self) -> list[str]:
        return [str(name) for name in _listed(self.fixed)]


@system_refusals()
def place(
    solutions: Values | None = None,
    model: Names | None = None,
    convention: str | Convention | None = None,
    *,
    data: PathName | None = None,
    map: PathName | None = None,
    fixed: Names | None = None,
    refine: bool = False,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
    labels: Labels | None = None,
    columns: ColumnChoice | None = None,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    search: bool = False,
    copies: int | Sequence[int] | None = None,
) -> list[TableRecord]:
    """Check molecular-replacement solutions. Returns a record for each, best first, as `convrot place` writes in JSON.

    `solutions` is a program's file, a table, a `read_rotations` result or one rotation's values; with None, the model
    is checked as it lies. `model` is a file or a list of them, with NAME= before one to name its ensemble. `data` is
    an MTZ or mmCIF file of amplitudes, and `map` a map or an MTZ file with phases. `fixed` is a file, or a list of
    them, with what is already placed. A record's `verdict` is "fits", "misplaced" or "unclear"; `advice` says why.

    `search` finds the solutions itself, from the models and the amplitudes. `copies` is then how many there are of
    each model: one number for all, or a list with one for each.
    """
    options = MrOptions(
        models=model, data=data, map=map, labels=labels, fixed=fixed, refine=bool(refine), cell=cell,
        spacegroup=spacegroup, search=bool(search), copies=copies,
    )  # fmt: skip
    check = check_from_files(solutions_given(solutions, convention, columns, shift, frac), options)
    return table_records(check.table(all_checked(check), style="json"))


def solutions_given(
    solutions: Values | None,
    convention: ConventionChoice | None = None,
    columns: ColumnChoice | None = None,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
) -> RotationList | None:
    """Read the solutions, and give a single rotation its shift. None stands for the models as they lie."""
    if solutions is None:
        if shift is not None or frac is not None:
            raise ConvrotError("a shift goes with a rotation: for none, give 0 0 0 in ccp4")
        return None
    rotations = solutions if isinstance(solutions, RotationList) else rotations_given(solutions, convention, columns)
    take_shift(rotations, shift, frac)
    return rotations


def prepare_check(
    rotations: RotationList | None,
    models: Sequence[SearchModel],
    observations: Map | Reflections | None,
    crystal: Crystal,
    fixed: Sequence[SearchModel],
    options: MrOptions,
) -> Generator[SearchProgress, None, Check]:
    """Return the solutions ready to be judged. A search reports its progress first, and stops when this is closed."""
    if not options.search:
        if options.copies is not None:
            raise ConvrotError("copies goes with a search; a list of solutions has its own number of copies")
        return Check(rotations, models, observations, crystal, fixed, options.refine)
    if rotations is not None:
        raise ConvrotError("a search finds its own solutions: give either solutions or search, not both")
    search = Search(models, observations, crystal, fixed, options.copies)
    yield from search.run()
    return search.check()


def check_from_files(
    rotations: RotationList | None,
    options: MrOptions,
    progress: ProgressReport = lambda task, fraction: None,
    after_reading: Callable[[], None] = lambda: None,
) -> Check:
    """Read the models and the data that the options name, and run the search if one is wanted.

    `after_reading` is called once every input has been read, and before the long work begins.
    """
    if options.models is None:
        raise ConvrotError("give the search model's file")
    observations = observations_in(options.data, options.map, options.labels)
    named = crystal_given(options.cell, options.spacegroup)
    crystal = choose_crystal(named, rotations.crystal if rotations else None)
    models, fixed = models_in(options.models), models_in(options.fixed)
    after_reading()
    steps = prepare_check(rotations, models, observations, crystal, fixed, options)
    try:
        while True:
            step = next(steps)
            progress(step.text, step.fraction)
    except StopIteration as end:
        return end.value
    finally:
        steps.close()


def all_checked(
    check: Check, progress: ProgressReport = lambda task, fraction: None, also: Collection[int] = ()
) -> list[Checked]:
    """Judge every solution, and return them best first. Those numbered in `also` get all their figures."""
    results = []
    for checked in check.results():
        results.append(checked)
        progress("checking", len(results) / len(check.numbers))
    return check.finished(results, also)


def observations_in(
    data: PathName | None, map: PathName | None, labels: Labels | None = None
) -> Map | Reflections | None:
    """Read the file of amplitudes, or the map, whichever is given."""
    if data is not None and map is not None:
        raise ConvrotError("give data or map, not both")
    path = map if data is None else data
    return None if path is None else read_observations(path, labels, wants_map=data is None)


def models_in(files: Names | None) -> list[SearchModel]:
    """Read the search models in no file, one file or a list of files."""
    return [
        SearchModel(path_of(path).name.split(".")[0], read_model(path).structure, ensemble)
        for ensemble, path in [split_ensemble(word) for word in _listed(files)]
    ]


def _listed(names: Names | None) -> Sequence[Name]:
    return [names] if isinstance(names, (str, os.PathLike)) else names or ()


def split_ensemble(word: SomeName) -> tuple[str | None, SomeName | str]:
    """Split 'NAME=model' in two. A file's own name may hold an equals sign."""
    ensemble, _, model = str(word).partition("=")
    return (ensemble, model) if model and not is_file(word) else (None, word)
