"""Which of these molecular-replacement solutions is right?"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from typing import Any

from convrot.conventions import Convention
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, system_refusals
from convrot.files.crystals import crystal_given
from convrot.files.maps import Map
from convrot.files.models.reading import read_model
from convrot.files.readers import rotations_given
from convrot.files.reflections import Reflections, read_density
from convrot.files.source import is_file, path_of
from convrot.mr.checked import Checked
from convrot.mr.checking import Check
from convrot.mr.search_models import SearchModel
from convrot.rotation_list import RotationList
from convrot.text.shifts import take_shift
from convrot.text.tables import table_records


@system_refusals()
def place(
    solutions: Any = None,
    model: Any = None,
    convention: str | Convention | None = None,
    *,
    data: Any = None,
    map: Any = None,
    fixed: Any = None,
    refine: bool = False,
    shift: Any = None,
    frac: Any = None,
    labels: Any = None,
    columns: Any = None,
    cell: Any = None,
    spacegroup: Any = None,
) -> list[dict[str, Any]]:
    """Check molecular-replacement solutions. Returns a record for each, best first, as `convrot place` writes in JSON.

    `solutions` is a program's file, a table, a `read_rotations` result or one rotation's values; with None, the model
    is checked as it lies. `model` is a file or a list of them, with NAME= before one to name its ensemble. `data` is
    an MTZ or mmCIF file of amplitudes, and `map` a map or an MTZ file with phases. `fixed` is a file, or a list of
    them, with what is already placed. A record's `verdict` is "fits", "misplaced" or "unclear"; `advice` says why.
    """
    density = density_in(data, map, labels)
    check = prepared(
        solutions,
        model,
        convention,
        density,
        fixed=fixed,
        refine=refine,
        shift=shift,
        frac=frac,
        columns=columns,
        cell=cell,
        spacegroup=spacegroup,
    )
    return table_records(check.table(all_checked(check), style="json"))


def prepared(
    solutions: Any,
    model: Any,
    convention: Any,
    density: Map | Reflections | None,
    *,
    fixed: Any = None,
    refine: bool = False,
    shift: Any = None,
    frac: Any = None,
    columns: Any = None,
    cell: Any = None,
    spacegroup: Any = None,
) -> Check:
    if model is None:
        raise ConvrotError("give the search model's file")
    rotations = solutions
    if solutions is not None:
        if not isinstance(solutions, RotationList):
            rotations = rotations_given(solutions, convention, columns)
        take_shift(rotations, shift, frac)
    elif shift is not None or frac is not None:
        raise ConvrotError("a shift goes with a rotation: for none, give 0 0 0 in ccp4")
    own, given = rotations.crystal if rotations else Crystal(), crystal_given(cell, spacegroup)
    crystal = (own if given.cell is None else given)._replace(spacegroup=given.spacegroup or own.spacegroup)
    return Check(rotations, models_in(model), density, crystal, models_in(fixed), bool(refine))


def all_checked(
    check: Check, progress: Callable[[float], None] = lambda _: None, also: Collection[int] = ()
) -> list[Checked]:
    results = []
    for checked in check.results():
        results.append(checked)
        progress(len(results) / len(check.numbers))
    return check.finished(results, also)


def density_in(data: Any, map: Any, labels: Any = None) -> Map | Reflections | None:
    if data is not None and map is not None:
        raise ConvrotError("give data or map, not both")
    return None if data is None and map is None else read_density(data or map, labels, wants_map=data is None)


def models_in(files: Any) -> list[SearchModel]:
    """None, one file or several."""
    words = [files] if isinstance(files, (str, os.PathLike)) else files or ()
    return [
        SearchModel(path_of(path).name.split(".")[0], read_model(path).structure, ensemble)
        for ensemble, path in [split_ensemble(word) for word in words]
    ]


def split_ensemble(word: Any) -> tuple[str | None, Any]:
    """'NAME=model' or 'model'. A file's own name may hold an equals sign."""
    ensemble, _, model = str(word).partition("=")
    return (ensemble, model) if model and not is_file(word) else (None, word)
