"""A list of solutions, matched with its search models and with the crystal of the data."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from convrot.arrays import Array
from convrot.conventions import names
from convrot.crystal.cell import Crystal, cell_text, orthogonalization
from convrot.crystal.groups import space_group
from convrot.crystal.operators import differ_only_in_screws
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.files.models.reading import positions
from convrot.files.reflections import Reflections
from convrot.motion import Motion
from convrot.mr.data.diagnostics import data_notes, in_space_group
from convrot.mr.models.chirality import is_mirror_image
from convrot.mr.models.rigid_bodies import rigid_bodies
from convrot.mr.models.search_models import Copy, SearchModel, paired
from convrot.mr.symmetry.settings import lattice_matches
from convrot.rotation_list import RotationList

_SAME_CELL = 0.02  # how far each length and angle may differ between crystals of one form, as a fraction
_SAME_AXES = 0.05  # cells within this, with their edges in one order of length, have the same axes
_NOTICEABLE = 0.005  # a smaller difference gets no note


class Solutions:
    """What is to be checked, and in which crystal.

    rotations      the list; for models as they lie, one solution that moves nothing
    models         the search model for each ensemble's name
    as_they_lie    whether there is no list, or the model has already been placed by it
    rows           the rows of `rotations` in each solution, by its number
    is_rotation_only        for each row, whether it is a rotation without a shift
    observations   the map or the data to use, which are expanded or merged if another point group is asked for
    cell           the cell of `observations`, or else the list's or a model's
    default_group  the space group of a solution that names none
    groups         the space group of each solution, by its number
    own_crystal    the crystal that the list, or else a model as it lies, was made in; it may be on other axes
    """

    def __init__(
        self,
        rotations: RotationList | None,
        models: Sequence[SearchModel],
        crystal: Crystal,
        observations: Map | Reflections | None = None,
        fixed: Sequence[SearchModel] = (),
    ) -> None:
        """`crystal` is the list's own, or what the user says instead. With no list, the models are as they lie."""
        if rotations is not None and len(models) == 1 and _is_placed_by(rotations, models[0]):
            note(f"{models[0].name} has already been placed by these solutions, so it is checked as it lies")
            rotations = None
        self.as_they_lie = rotations is None
        self.rotations, self.models = (
            _as_they_lie(models) if rotations is None else (rotations, paired(rotations, models))
        )
        self.is_rotation_only = [self.rotations.trusted_shift(row) is None for row in range(len(self.rotations))]
        self.rows = _rows_by_solution(self.rotations, joins_trials=observations is not None)
        self.observations = observations
        if isinstance(observations, Reflections):
            for words in data_notes(observations):
                note(words)
        for model in (*models, *fixed):
            if observations is not None and is_mirror_image(model.atoms):
                note(f"{model.name} is a mirror image, with D-amino acids; amplitudes cannot tell it from the protein")
        self._settle_crystal(crystal, [*(models if self.as_they_lie else ()), *fixed])
        if self.rotations.fractional and self.cell is None and not all(self.is_rotation_only):
            raise ConvrotError(
                "the solutions' shifts are fractional, and no cell is known: give data, a map or the cell"
            )
        self.rotations.convention.note_caveat(shifted=self.rotations.shifts is not None)

    def copies(self, number: int) -> list[Copy]:
        """The copies of one solution. A rotation without a shift turns its model about the model's own centre."""
        if number not in self.rows:
            raise ConvrotError(f"there is no solution {number}: they run from {min(self.rows)} to {max(self.rows)}")
        found, rotations = [], self.rotations
        for row in self.rows[number]:
            model = self.models[rotations.ensembles[row] if rotations.ensembles else ""]
            rotation, shift = rotations.matrices[row], rotations.trusted_shift(row)
            if shift is None:
                found.append(Copy(model, Motion.about(rotation, model.centre)._replace(is_rotation_only=True)))
            else:
                found.append(Copy(model, Motion(rotation, self._frame @ shift if rotations.fractional else shift)))
        return found

    def _settle_crystal(self, given: Crystal, in_place: Sequence[SearchModel]) -> None:
        """Choose the cell, the frame of fractional shifts and the space groups. `in_place` need no rotation."""
        crystals = (given, *(model.crystal for model in in_place))
        self.own_crystal = next((each for each in crystals if each.cell is not None), Crystal())
        self.cell = self.own_crystal.cell if self.observations is None else self.observations.cell
        has_other_axes = self._has_other_axes(given)
        if given.own_frame is not None:
            note("solutions are nevertheless placed in frame 1, as maps and data are")
        cell_of_shifts = given.cell if has_other_axes else self.cell
        self._frame = np.eye(3) if cell_of_shifts is None else orthogonalization(cell_of_shifts)

        as_read = self.observations
        is_lists_group = given.spacegroup == self.rotations.spacegroup
        wanted, by_row = given.spacegroup, self.rotations.spacegroups if is_lists_group else None
        if has_other_axes:  # the group's name goes with the axes
            wanted, by_row = None, None
        if wanted and isinstance(self.observations, Reflections):
            self.observations = in_space_group(self.observations, space_group(wanted, self.observations.cell).xhm())
        self.default_group = self._resolved(wanted or self._group_of(in_place))
        resolved = {name: self._resolved(name) for name in set(by_row or ()) if name}
        self.groups = {
            number: resolved.get(by_row[rows[-1]] or "", self.default_group) if by_row else self.default_group
            for number, rows in self.rows.items()
        }
        for model in in_place:
            self._note_another_crystal(model, as_read)

    def _has_other_axes(self, given: Crystal) -> bool:
        """Whether the given cell is the data's lattice on other axes. Another lattice is refused."""
        observations = self.observations
        if observations is None or given.cell is None or _cells_agree(given.cell, observations.cell):
            return False
        own, theirs = (
            f"the solutions' cell {cell_text(given.cell)}",
            f"{observations.title}: {cell_text(observations.cell)}",
        )
        if not _is_same_lattice(given.cell, given.spacegroup, observations):
            raise ConvrotError(f"{own} does not match {theirs}")
        note(f"{own} has other axes than {theirs}, but is the same lattice")
        return True

    def _group_of(self, in_place: Sequence[SearchModel]) -> str | None:
        """The group of a model that lies in this crystal. It knows the screw axes better than a data file does."""
        for model in in_place:
            cell, name, _ = model.crystal
            if name and _cells_agree(cell, self.cell) and not isinstance(self.observations, Map):
                with suppress(ConvrotError):  # a note will say which group is used instead
                    return self._resolved(name)
        return None

    def _resolved(self, name: str | None) -> str | None:
        """The group's full name. It may have other screw axes than the data, as Phaser tries them, but no more."""
        if name is None or self.cell is None:
            return self.observations.spacegroup if self.observations else None
        group, data = str(space_group(name, self.cell).xhm()), self.observations
        if isinstance(data, Reflections) and not differ_only_in_screws(group, data.spacegroup):
            raise ConvrotError(f"the space group {group} does not match {data.title}: {data.spacegroup}")
        return group

    def _note_another_crystal(self, model: SearchModel, observations: Map | Reflections | None) -> None:
        """Say so if a model that is taken as it lies has another cell or space group than the data file."""
        cell, name, _ = model.crystal
        if observations is None or cell is None or (isinstance(observations, Map) and observations.is_box):
            return
        if not _cells_agree(cell, observations.cell, _NOTICEABLE):
            own, theirs = (
                f"{cell_text(cell)} {name or ''}".strip(),
                f"{cell_text(observations.cell)} {observations.spacegroup}",
            )
            words = f"{model.name} has the cell {own}, but {observations.title} has {theirs}, which is used"
            if _is_same_lattice(cell, name, observations):
                words += "; they are one lattice on other axes"
            note(words)
        elif name and _full_name(name, cell) != observations.spacegroup:
            note(
                f"{model.name} has the space group {name}, and {observations.title} has {observations.spacegroup}; "
                f"it is checked in {self.default_group}"
            )


def _cells_agree(one: Array | None, other: Array | None, tolerance: float = _SAME_CELL) -> bool:
    return one is not None and other is not None and bool(np.abs(one / other - 1).max() <= tolerance)


def _is_same_lattice(cell: Array, spacegroup: str | None, observations: Map | Reflections) -> bool:
    """Whether a cell that differs from the data's is their lattice on other axes, and not just a little larger."""
    if _cells_agree(cell, observations.cell, _SAME_AXES) and np.array_equal(
        cell[:3].argsort(), observations.cell[:3].argsort()
    ):
        return False
    return bool(
        lattice_matches(cell, spacegroup or observations.spacegroup, observations.cell, observations.spacegroup)
    )


def _full_name(spacegroup: str, cell: Array) -> str:
    try:
        return str(space_group(spacegroup, cell).xhm())
    except ConvrotError:
        return spacegroup


def _rows_by_solution(rotations: RotationList, joins_trials: bool) -> dict[int, list[int]]:
    """The rows of each solution. With `joins_trials`, a trial rotation comes after what Phaser had placed before it."""
    rows: dict[int, list[int]] = {}
    for row, number in enumerate(rotations.solutions.tolist()):
        before = rotations.placed_before.get(row, []) if joins_trials else []
        rows.setdefault(number, []).extend([*before, row])
    return rows


def _is_placed_by(rotations: RotationList, model: SearchModel) -> bool:
    """Whether the model is the list's own file: Phaser's PDB file lists the motions of its own atoms."""
    if rotations.placed_atoms is None:
        return False
    own, theirs = positions(model.atoms), rotations.placed_atoms
    sample = own[:: 1 + len(own) // 20]
    same = np.mean([np.abs(theirs - point).max(axis=1).min(initial=1) < 0.002 for point in sample]) > 0.9
    return bool(same and abs(len(own) - len(theirs)) <= 0.1 * len(theirs))


def _as_they_lie(models: Sequence[SearchModel]) -> tuple[RotationList, dict[str, SearchModel]]:
    """A list of one solution that leaves every molecule where it is, and the model for each of its rows."""
    bodies: dict[str, SearchModel] = {}
    for model, body in ((each, chain) for each in models for chain in rigid_bodies(each)):
        if len(models) > 1 and body is not model:
            body.name = f"{model.name} {body.name}"
        bodies[body.name if body.name not in bodies else f"{body.name} {len(bodies) + 1}"] = body
    nothing, labels = np.zeros((len(bodies), 3)), list(bodies)
    rotations = RotationList(
        names.convention("ccp4"), nothing, labels=labels, shifts=nothing, solutions=[1] * len(labels), ensembles=labels
    )
    return rotations, bodies
