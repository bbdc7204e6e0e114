"""Are these peaks the same? The smallest angles between rotations under a crystal's symmetry, and their clusters."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from convrot.argument_types import CellChoice, Names, Number, PathName
from convrot.arrays import Array, ArrayLike, BoolArray, IntArray
from convrot.conventions import Convention, from_matrix, names, to_matrix
from convrot.crystal.cell import Crystal, cell_text, choose_crystal
from convrot.crystal.particles import advice_for_particles, note_if_particles, particle_symmetry
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError, note
from convrot.files.readers import cleaned_source, program_reader, read_rotations, rotations_in
from convrot.files.source import Progress, path_of, read_source
from convrot.questions.loading import Loader
from convrot.questions.smallest_angles import smallest_angles
from convrot.rotation_list import InputKind, RotationList
from convrot.text.tables import Field, Table, value_fields
from convrot.text.typed import parse_exactly

if TYPE_CHECKING:
    from convrot.mr.models.search_models import SearchModel

WITHIN = 5.0  # degrees
_ANY_CELL = np.array([9.0, 9, 9, 90, 90, 90])  # for P 1, where the cell makes no difference
_MOST = 5000  # rotations; the table of angles grows as their square


class _Rotations(NamedTuple):
    angles: Array
    clusters: IntArray
    nearest: IntArray
    lists: IntArray


class Comparison(_Rotations):
    """Row n of each is rotation n, counted through the lists in order.

    angles     (n, n) the smallest angle between two rotations, in degrees
    clusters   (n,) from 1, the largest first: rotations that a chain of angles up to `within` links
    nearest    (n,) the closest rotation of another list; of the same list, if there is only one
    lists      (n,) which list each came from, from 0

    With a model, a cluster is one crystal structure and `nearest` lies in the closest solution. Then there are also
    distances  (n,) the r.m.s. distance between the two solutions, in Å; NaN where there is none to compare with
    operators  the symmetry operator that lays each copy on its nearest, as text
    origins    the change of origin that follows it, as text
    """

    distances: Array | None = None
    operators: np.ndarray | None = None
    origins: np.ndarray | None = None


def compare(
    *lists: ArrayLike | PathName,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    mode: str = "cross",
    within: Number = WITHIN,
    model: Names | None = None,
    symmetry: str | None = None,
) -> Comparison:
    """Compare every rotation with every other. Each list is a program's file, a `read_rotations` result, or matrices.

    `mode` is "cross" for a search model's orientations and "self" for self-rotation peaks. `cell` (six numbers or a
    file) and `spacegroup` default to those of the lists. Shifts count only with `model`, the search models' files.
    For cryo-EM particles, `symmetry` is their point group, such as "C4", and takes the place of the crystal.
    """
    read = [each if isinstance(each, RotationList) else _as_list(each) for each in lists]
    compared = compare_with(
        Loader(), read, cell=cell, spacegroup=spacegroup, mode=mode, within=within, model=model, symmetry=symmetry
    )
    return compared.found


class ComparedLists(NamedTuple):
    """A comparison, with what is needed to print it."""

    found: Comparison
    lists: Sequence[RotationList]
    symmetry: Symmetry

    def table(self, paths: Sequence[PathName], to: str | None = None, style: str = "table") -> Table:
        """Return the table in the convention `to`. The files go by their short names, unless two share one."""
        short = [path_of(path).name for path in paths]
        titles = short if len(set(short)) == len(short) else list(map(str, paths))
        target = self.lists[0].convention if to is None else names.convention(to)
        return comparison_table(self.found, self.lists, titles, self.symmetry, target, style)


def compare_with(
    loader: Loader,
    lists: Sequence[RotationList],
    *,
    cell: CellChoice | None,
    spacegroup: str | None,
    mode: str,
    within: Number,
    model: Names | None,
    symmetry: str | None = None,
    progress: Progress | None = None,
) -> ComparedLists:
    """Do the work of `compare`, with the crystal and the search models from `loader`."""
    if symmetry is not None:
        other_mode = None if mode == "cross" else mode
        group = particle_symmetry(symmetry, cell=cell, spacegroup=spacegroup, mode=other_mode, model=model)
        return ComparedLists(_compare_rotations(lists, group, within), lists, group)
    crystal = shared_crystal(lists, loader.crystal(cell, spacegroup))
    of_crystal = Symmetry(Crystal(_ANY_CELL) if crystal.cell is None else crystal, mode=mode)
    models = [] if model is None else loader.search_models(model)
    if models and (of_crystal.mode == "self" or crystal.cell is None):
        raise ConvrotError("a model compares placed solutions: that takes the cell and space group, and not mode self")
    note_if_particles(of_crystal, *(each.convention for each in lists))
    found = _compare_rotations(lists, of_crystal, within)
    from_programs = (each for each in lists if each.input_kind is InputKind.PROGRAM and not each.ensembles)
    if of_crystal.mode != "self" and any(np.allclose(each.matrices[0], np.eye(3)) for each in from_programs):
        note("a list starts with no turn at all, as a self-rotation function does: such peaks need mode self")
    if models:
        found = _compare_structures(found, lists, models, crystal, progress)
    elif any(each.shifts is not None for each in lists):
        note("shifts are ignored, so one orientation in two places counts as the same: give the model to tell")
    return ComparedLists(found, lists, of_crystal)


def _as_list(given: ArrayLike | PathName) -> RotationList:
    if isinstance(given, (str, os.PathLike)):
        return read_rotations(given)
    return RotationList(names.convention("matrix"), to_matrix(given, "matrix"))


def read_lists(paths: Sequence[PathName], conventions: Sequence[str]) -> list[RotationList]:
    """Read the files. `conventions` has one name for each file, or one for all the plain tables among them."""
    sources = [cleaned_source(read_source(path)) for path in paths]
    claimed: list[Convention | None] = list(map(names.convention, conventions))
    if len(claimed) != len(sources):
        if len(claimed) > 1:
            raise ConvrotError(f"name one convention, or one for each of the {len(sources)} files")
        claimed = [claimed[0] if claimed and program_reader(source) is None else None for source in sources]
    return list(map(rotations_in, sources, claimed))


def shared_crystal(lists: Sequence[RotationList], given: Crystal) -> Crystal:
    """Return the crystal to compare in: the one that the user has `given`, completed from the lists' own."""
    crystals = [each for each in (given, *(each.crystal for each in lists)) if each.cell is not None]
    of_files = reduce(choose_crystal, (each.crystal for each in lists), Crystal())
    cell, group, _ = chosen = choose_crystal(given, of_files)
    if cell is None and group is None:
        if advice_for_particles(*(each.convention for each in lists)):
            note("the particles are taken to have no symmetry: if they have, give it as the option symmetry, as in C4")
        else:
            note("no cell and space group are known, so rotations that only symmetry relates count as different")
        return Crystal()
    if cell is None or group is None:
        raise ConvrotError(f"comparing under symmetry needs the {'cell' if cell is None else 'space group'} too")
    if given.cell is None and any(each.cell is not None and not np.allclose(each.cell, cell, 0.02) for each in lists):
        note(f"the files have different cells, so they may be of different crystals; {cell_text(cell)} is used")
    groups = dict.fromkeys(each.spacegroup.replace(" ", "") for each in lists if each.spacegroup)
    if given.spacegroup is None and len(groups) > 1:
        note(f"the files name the space groups {', '.join(groups)}; the first is used")
    if len({each.own_frame is None for each in crystals}) > 1:
        note("a model's SCALE puts these in different frames; all are taken to be in that of the first cell")
    return chosen


def _compare_rotations(lists: Sequence[RotationList], symmetry: Symmetry, within: Number) -> Comparison:
    (limit,) = parse_exactly(within, "within", "degrees")
    if limit < 0:
        raise ConvrotError("within must not be negative")
    count = sum(map(len, lists))
    if not 0 < count <= _MOST:
        raise ConvrotError(f"compare takes 1 to {_MOST} rotations, found {count}")
    angles = smallest_angles(np.concatenate([each.matrices for each in lists]), symmetry)
    sources = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    others = sources[:, None] != sources if len(lists) > 1 else ~np.eye(count, dtype=bool)
    clusters = _numbered_by_size(_first_linked(angles <= limit))
    return Comparison(angles, clusters, np.where(others, angles, np.inf).argmin(axis=1), sources)


def _compare_structures(
    found: Comparison,
    lists: Sequence[RotationList],
    models: Sequence[SearchModel],
    crystal: Crystal,
    progress: Progress | None,
) -> Comparison:
    """Return the comparison with whole crystal structures as its clusters, and the nearest solution to each row."""
    from convrot.questions.same_crystal import same_crystals

    partners, structures = same_crystals(lists, models, crystal, progress)
    nearest = np.array([partner.row if partner else row for partner, row in zip(partners, found.nearest)])
    found = Comparison(found.angles, _numbered_by_size(structures), nearest, found.lists)
    found.distances = np.array([each.relation.distance if each else np.nan for each in partners])
    found.operators = np.array([each.relation.operator if each else "" for each in partners], object)
    found.origins = np.array([each.relation.origin_text if each else "" for each in partners], object)
    return found


def _first_linked(linked: BoolArray) -> IntArray:
    """Return, for each rotation, the first one that a chain of links (n, n) joins it to."""
    first = np.full(len(linked), -1)
    for seed in range(len(linked)):
        frontier = np.array([seed] if first[seed] < 0 else [], int)
        while len(frontier):
            first[frontier] = seed
            frontier = np.flatnonzero(linked[frontier].any(axis=0) & (first < 0))
    return first


def _numbered_by_size(labels: IntArray) -> IntArray:
    """Number the clusters from 1: the largest first, and of equals the one that begins first."""
    _, starts, members, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    return 1 + np.argsort(np.lexsort((starts, -sizes)))[members]


def comparison_table(
    found: Comparison,
    lists: Sequence[RotationList],
    titles: Sequence[str],
    symmetry: Symmetry,
    target: Convention,
    style: str = "table",
) -> Table:
    """Return a row for each rotation, cluster by cluster. `titles` are the names of the lists."""
    order = np.argsort(found.clusters, kind="stable")
    labels, files = (
        np.array([label for each in lists for label in each.labels], object),
        np.array(titles, object)[found.lists],
    )
    nearest = found.nearest[order]
    values = from_matrix(np.concatenate([each.matrices for each in lists])[order], target)
    fields = [Field("cluster", found.clusters[order]), Field("file", files[order]), Field("label", labels[order])]
    fields += value_fields(values, target, None, style)
    if len(order) > 1:
        fields += [
            Field("nearest_file", files[nearest]),
            Field("nearest_label", labels[nearest]),
            Field("angle", found.angles[order, nearest], 2),
        ]
    if found.distances is not None:
        assert found.operators is not None and found.origins is not None
        fields += [
            Field("distance", found.distances[order], 2),
            Field("operator", found.operators[order]),
            Field("origin", found.origins[order]),
        ]
    return Table(fields, target, str(symmetry))
