"""Are these peaks the same? The smallest angles between rotations under a crystal's symmetry, and their clusters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix, names, to_matrix
from convrot.crystal.cell import Crystal, cell_text
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError, note
from convrot.files.crystals import crystal_given
from convrot.files.readers import read_rotations, reader_of, rotations_in
from convrot.files.source import read_source
from convrot.rotation_list import RotationList
from convrot.text.tables import Field, Table, value_fields
from convrot.text.typed import parse_exactly

WITHIN = 5.0  # degrees
_MOST = 5000  # rotations; the table of angles grows as their square


class Comparison(NamedTuple):
    """Row n of each is rotation n, counted through the lists in order."""

    angles: Array  # (n, n) the smallest angle between two rotations, in degrees
    clusters: Any  # (n,) from 1, the largest first: rotations that a chain of angles up to `within` links
    nearest: Any  # (n,) the closest rotation of another list; of the same list, if there is only one
    lists: Any  # (n,) which list each came from, from 0


def compare(
    *lists: Any, cell: Any = None, spacegroup: Any = None, mode: str = "cross", within: Any = WITHIN
) -> Comparison:
    """Compare every rotation with every other. Each list is a program's file, a `read_rotations` result, or matrices.

    `mode` is "cross" for a search model's orientations and "self" for self-rotation peaks. `cell` (six numbers or a
    file) and `spacegroup` default to those of the lists.
    """
    read = [each if isinstance(each, RotationList) else _as_list(each) for each in lists]
    return compare_lists(read, shared_symmetry(read, crystal_given(cell, spacegroup), mode), within)


def _as_list(given: Any) -> RotationList:
    if isinstance(given, str) or hasattr(given, "__fspath__"):
        return read_rotations(given)
    return RotationList(names.convention("matrix"), to_matrix(given, "matrix"))


def read_lists(paths: Sequence[Any], conventions: Sequence[str]) -> list[RotationList]:
    """`conventions` has one name for each file, or one for all the plain tables among them."""
    sources = [read_source(path) for path in paths]
    claimed: list[Convention | None] = list(map(names.convention, conventions))
    if len(claimed) != len(sources):
        if len(claimed) > 1:
            raise ConvrotError(f"name one convention, or one for each of the {len(sources)} files")
        claimed = [claimed[0] if claimed and reader_of(source) is None else None for source in sources]
    return list(map(rotations_in, sources, claimed))


def shared_symmetry(lists: Sequence[RotationList], given: Crystal, mode: str) -> Symmetry:
    crystals = [each for each in (given, *(each.crystal for each in lists)) if each.cell is not None]
    cell = crystals[0].cell if crystals else None
    group = given.spacegroup or next(filter(None, (each.spacegroup for each in lists)), None)
    if cell is None and group is None:
        note("no cell and space group are known, so rotations that only symmetry relates count as different")
        return Symmetry(Crystal(np.array([9.0, 9, 9, 90, 90, 90])), mode=mode)
    if cell is None or group is None:
        raise ConvrotError(f"comparing under symmetry needs the {'cell' if cell is None else 'space group'} too")
    if given.cell is None and any(each.cell is not None and not np.allclose(each.cell, cell, 0.02) for each in lists):
        note(f"the files have different cells, so they may be of different crystals; {cell_text(cell)} is used")
    groups = dict.fromkeys(each.spacegroup.replace(" ", "") for each in lists if each.spacegroup)
    if given.spacegroup is None and len(groups) > 1:
        note(f"the files name the space groups {', '.join(groups)}; the first is used")
    if len({each.own_frame is None for each in crystals}) > 1:
        note("a model's SCALE puts these in different frames; all are taken to be in that of the first cell")
    return Symmetry(crystals[0]._replace(spacegroup=group), mode=mode)


def compare_lists(lists: Sequence[RotationList], symmetry: Symmetry, within: Any) -> Comparison:
    (limit,) = parse_exactly(within, "within", "degrees")
    count = sum(map(len, lists))
    if not 0 < count <= _MOST or limit < 0:
        raise ConvrotError(
            "within must not be negative" if limit < 0 else f"compare takes 1 to {_MOST} rotations, found {count}"
        )
    from_programs = (each for each in lists if each.kind not in ("table", "rotation") and not each.ensembles)
    if symmetry.mode != "self" and any(np.allclose(each.matrices[0], np.eye(3)) for each in from_programs):
        note("a list starts with no turn at all, as a self-rotation function does: such peaks need mode self")
    matrices = np.concatenate([each.matrices for each in lists])
    flat = matrices.reshape(-1, 9).T
    traces = np.array([(symmetry.related(matrix).reshape(-1, 9) @ flat).max(axis=0) for matrix in matrices])
    # The trace of AᵀB is 3 - 4 sin²(κ/2).
    angles = 2 * np.degrees(np.arcsin(np.sqrt(np.clip((3 - np.maximum(traces, traces.T)) / 4, 0, 1)))).round(5)
    np.fill_diagonal(angles, 0)
    sources = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    others = sources[:, None] != sources if len(lists) > 1 else ~np.eye(count, dtype=bool)
    return Comparison(angles, _clusters(angles <= limit), np.where(others, angles, np.inf).argmin(axis=1), sources)


def _clusters(linked: Any) -> Any:
    first = np.full(len(linked), -1)  # the first member of each rotation's cluster
    for seed in range(len(linked)):
        frontier = np.array([seed] if first[seed] < 0 else [], int)
        while len(frontier):
            first[frontier] = seed
            frontier = np.flatnonzero(linked[frontier].any(axis=0) & (first < 0))
    _, members, sizes = np.unique(first, return_inverse=True, return_counts=True)
    return 1 + np.argsort(np.argsort(-sizes, kind="stable"))[members]


def comparison_table(
    found: Comparison,
    lists: Sequence[RotationList],
    titles: Sequence[str],
    symmetry: Symmetry,
    target: Convention,
    style: str = "table",
) -> Table:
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
    return Table(fields, target, str(symmetry))
