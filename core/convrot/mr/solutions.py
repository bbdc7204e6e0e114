"""A list of solutions, matched with its search models and with the crystal of the data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.conventions import names
from convrot.crystal.cell import Crystal, cell_text, orthogonalization
from convrot.crystal.groups import space_group
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.files.models.reading import positions
from convrot.files.reflections import Reflections
from convrot.motion import Motion
from convrot.mr.search_models import Copy, SearchModel, paired
from convrot.mr.settings import differ_only_in_screws
from convrot.rotation_list import RotationList

_CELL_TOLERANCE = 0.02


class Solutions:
    def __init__(
        self,
        rotations: RotationList | None,
        models: Sequence[SearchModel],
        crystal: Crystal,
        density: Map | Reflections | None = None,
        fixed: Sequence[SearchModel] = (),
    ) -> None:
        """`crystal` is the list's own, or what the user says instead. With no list, the models are as they lie."""
        self._density = density
        self.cell = crystal.cell if density is None else density.cell
        if rotations is not None and len(models) == 1 and _is_placed_by(rotations, models[0]):
            note(f"{models[0].name} has already been placed by these solutions, so it is checked as it lies")
            rotations = None
        in_place = [*(models if rotations is None else ()), *fixed]
        self.as_they_lie = rotations is None
        self.rotations, self.models = (
            _as_they_lie(models) if rotations is None else (rotations, paired(rotations, models))
        )
        if self.cell is None:
            self.cell = next((model.crystal.cell for model in in_place if model.crystal.cell is not None), None)
        if density is not None and crystal.cell is not None and not self._has_cell(crystal):
            raise ConvrotError(
                f"the solutions' cell {cell_text(crystal.cell)} does not match "
                f"{density.title}: {cell_text(density.cell)}"
            )
        if crystal.own_frame is not None:
            note("solutions are nevertheless placed in frame 1, as maps and data are")
        self._frame = np.eye(3) if self.cell is None else orthogonalization(self.cell)
        self.rows: dict[int, list[int]] = {}
        for row, number in enumerate(self.rotations.solutions.tolist()):
            self.rows.setdefault(number, []).append(row)
        own = self.rotations.spacegroups if crystal.spacegroup == self.rotations.spacegroup else None
        named = {number: own[rows[0]] if own else crystal.spacegroup for number, rows in self.rows.items()}
        self.default_group = self._group(crystal.spacegroup or self._group_of(in_place))
        resolved = {name: self._group(name) if name else self.default_group for name in set(named.values())}
        self.groups = {number: resolved[name] for number, name in named.items()}
        self.is_bare = [self.rotations.trusted_shift(row) is None for row in range(len(self.rotations))]
        if self.rotations.fractional and self.cell is None and not all(self.is_bare):
            raise ConvrotError(
                "the solutions' shifts are fractional, and no cell is known: give data, a map or the cell"
            )
        self.rotations.convention.note_caveat(shifted=self.rotations.shifts is not None)

    def copies(self, number: int) -> list[Copy]:
        """A bare rotation turns its model about its own centre."""
        if number not in self.rows:
            raise ConvrotError(f"there is no solution {number}: they run from {min(self.rows)} to {max(self.rows)}")
        found, rotations = [], self.rotations
        for row in self.rows[number]:
            model = self.models[rotations.ensembles[row] if rotations.ensembles else ""]
            rotation, shift = rotations.matrices[row], rotations.trusted_shift(row)
            if shift is None:
                found.append(Copy(model, Motion.about(rotation, model.centre)._replace(is_bare=True)))
            else:
                found.append(Copy(model, Motion(rotation, self._frame @ shift if rotations.fractional else shift)))
        return found

    def _has_cell(self, crystal: Crystal) -> bool:
        if crystal.cell is None or self.cell is None:
            return False
        return bool(np.abs(crystal.cell / self.cell - 1).max() <= _CELL_TOLERANCE)

    def _group_of(self, in_place: Sequence[SearchModel]) -> str | None:
        """A model that lies in this crystal knows its screw axes better than a data file, which may name any."""
        for model in in_place:
            if self._has_cell(model.crystal) and model.crystal.spacegroup and not isinstance(self._density, Map):
                try:
                    return self._group(model.crystal.spacegroup)
                except ConvrotError as refusal:
                    note(f"the space group of {model.name} is not used: {refusal}")
        return None

    def _group(self, name: str | None) -> str | None:
        """A solution may have other screw axes than the data file, as Phaser tries them, but no other symmetry."""
        if name is None or self.cell is None:
            return self._density.spacegroup if self._density else None
        group, data = str(space_group(name, self.cell).xhm()), self._density
        if isinstance(data, Reflections) and not differ_only_in_screws(group, data.spacegroup):
            raise ConvrotError(f"a solution's space group {group} does not match {data.title}: {data.spacegroup}")
        return group


def _is_placed_by(rotations: RotationList, model: SearchModel) -> bool:
    """Phaser's PDB file lists the motions that its own atoms have been through."""
    if rotations.placed_atoms is None:
        return False
    own, theirs = positions(model.atoms), rotations.placed_atoms
    sample = own[:: 1 + len(own) // 20]
    same = np.mean([np.abs(theirs - point).max(axis=1).min(initial=1) < 0.002 for point in sample]) > 0.9
    return bool(same and abs(len(own) - len(theirs)) <= 0.1 * len(theirs))


def _as_they_lie(models: Sequence[SearchModel]) -> tuple[RotationList, dict[str, SearchModel]]:
    """One solution, whose copies are the chains."""
    bodies: dict[str, SearchModel] = {}
    for model, body in ((each, chain) for each in models for chain in each.chains()):
        if len(models) > 1 and body is not model:
            body.name = f"{model.name} {body.name}"
        bodies[body.name if body.name not in bodies else f"{body.name} {len(bodies) + 1}"] = body
    nothing, labels = np.zeros((len(bodies), 3)), list(bodies)
    rotations = RotationList(
        names.convention("ccp4"), nothing, labels=labels, shifts=nothing, solutions=[1] * len(labels), ensembles=labels
    )
    return rotations, bodies
