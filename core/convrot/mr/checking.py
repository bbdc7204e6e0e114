"""Molecular-replacement solutions, one by one: placed, slid into the map if they have no shift, and scored."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix
from convrot.crystal.cell import Crystal, cell_text, orthogonalization
from convrot.crystal.groups import space_group
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.motion import Motion
from convrot.mr.amplitudes import Amplitudes
from convrot.mr.packing import clashes
from convrot.mr.real_space import MapFit
from convrot.mr.search_models import SearchModel, assembled, paired
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import RotationList
from convrot.text.tables import Field, Table, value_fields

_CELL_TOLERANCE = 0.02


class Checked(NamedTuple):
    """One solution. What could not be measured is NaN."""

    solution: int
    rows: list[int]
    copies: list[tuple[SearchModel, Motion]]
    spacegroup: str | None
    is_placed: bool  # False for a bare rotation that there was no map to slide into
    score: float = np.nan
    peak: float = np.nan  # of the translation search, in σ
    clashes: float = np.nan

    @property
    def traces(self) -> list[Array]:
        return [motion.apply(model.trace) for model, motion in self.copies]


class Check:
    def __init__(
        self, rotations: RotationList, models: Sequence[SearchModel], density: Map | Amplitudes | None, crystal: Crystal
    ) -> None:
        """`crystal` is the list's own, or what the user says instead. The density must agree with it."""
        self.rotations, self.density = rotations, density
        self.models = paired(rotations, models)
        self.cell = crystal.cell if density is None else density.cell
        if (
            density is not None
            and crystal.cell is not None
            and np.abs(crystal.cell / density.cell - 1).max() > _CELL_TOLERANCE
        ):
            raise ConvrotError(
                f"the solutions' cell {cell_text(crystal.cell)} does not match "
                f"{density.title}: {cell_text(density.cell)}"
            )
        self._frame = np.eye(3) if self.cell is None else orthogonalization(self.cell)
        if crystal.own_frame is not None:
            note("solutions are nevertheless placed in frame 1, as maps and data are")
        self._rows: dict[int, list[int]] = {}
        for row, number in enumerate(rotations.solutions.tolist()):
            self._rows.setdefault(number, []).append(row)
        self.numbers = list(self._rows)
        own = rotations.spacegroups if crystal.spacegroup == rotations.spacegroup else None
        named = {number: own[rows[0]] if own else crystal.spacegroup for number, rows in self._rows.items()}
        resolved = {name: self._group(name) for name in set(named.values())}
        self._groups = {number: resolved[name] for number, name in named.items()}
        self._fit = MapFit(density) if isinstance(density, Map) else None
        self._refuse_or_note()

    def summary(self) -> list[str]:
        lines = [f"{ensemble or 'search model'}: {model.name}" for ensemble, model in self.models.items()]
        scorer = self._fit or self.density
        if self.density is not None and isinstance(scorer, (MapFit, Amplitudes)):
            lines.append(f"score: {scorer.method}, against {self.density.title}")
        return lines

    def evaluate(self, number: int) -> Checked:
        if number not in self._rows:
            raise ConvrotError(
                f"there is no solution {number}: they run from {min(self.numbers)} to {max(self.numbers)}"
            )
        rows, group = self._rows[number], self._groups[number]
        copies, peaks, is_placed = [], [], True
        for row in rows:
            model = self.models[self.rotations.ensembles[row] if self.rotations.ensembles else ""]
            rotation, shift = self.rotations.matrices[row], self.rotations.trusted_shift(row)
            if shift is not None:
                motion = Motion(rotation, self._frame @ shift if self.rotations.fractional else shift)
            elif self._fit:
                shift, peak = self._fit.best_shift(model.turned(rotation))
                motion = Motion(rotation, shift)
                peaks.append(peak)
            else:
                motion, is_placed = Motion.about(rotation, model.centre), False
            copies.append((model, motion))
        checked = Checked(number, rows, copies, group, is_placed, peak=min(peaks, default=np.nan))
        if not is_placed:
            return checked
        if self.cell is not None and group and not self._is_box:
            checked = checked._replace(clashes=clashes(checked.traces, self.cell, group))
        if self._fit and self._suits_map(group):
            return checked._replace(score=self._fit.score(assembled(copies)[0]))
        if isinstance(self.density, Amplitudes) and group:
            return checked._replace(score=self.density.score(assembled(copies)[0], group))
        return checked

    def structure(self, checked: Checked) -> gemmi.Structure:
        return assembled(checked.copies, self.cell, checked.spacegroup)

    def map_for(self, checked: Checked) -> Map | None:
        if isinstance(self.density, Amplitudes):
            placed = checked.is_placed and checked.spacegroup
            return self.density.phased_by(assembled(checked.copies)[0], placed) if placed else None
        return self.density

    def table(self, results: Sequence[Checked], target: Convention | None = None, style: str = "table") -> Table:
        """One row a solution, in the order given. The rotation is that of its last copy, the one found last."""
        target = target or self.rotations.convention
        last = [each.rows[-1] for each in results]

        def column(name: str) -> Any:
            return np.array([getattr(each, name) for each in results])

        fields = [Field("solution", column("solution")), Field("score", column("score"), 3)]
        fields += [
            Field(name, column(name), digits)
            for name, digits in (("peak", 1), ("clashes", 0))
            if style != "table" or np.isfinite(column(name)).any()
        ]
        fields += [
            Field("copies", np.array([len(each.rows) for each in results])),
            Field("label", [self.rotations.labels[row] for row in last]),
        ]
        fields += value_fields(from_matrix(self.rotations.matrices[last], target), target, None, style)
        shifts = np.array([each.copies[-1][1].shift if each.is_placed else [np.nan] * 3 for each in results]).reshape(
            -1, 3
        )
        fields += [Field(f"shift_{axis}", values, 2) for axis, values in zip("xyz", shifts.T.round(2) + 0.0)]
        return Table([*fields, Field("spacegroup", [each.spacegroup or "" for each in results])], target)

    @property
    def _is_box(self) -> bool:
        """Whether the map is cryo-EM's, or may be: in P 1, and the solutions name no crystal."""
        return isinstance(self.density, Map) and self.density.box_start is not None and self.rotations.cell is None

    def _suits_map(self, group: str | None) -> bool:
        return self.density is not None and self.density.spacegroup in (group, "P 1")

    def _group(self, name: str | None) -> str | None:
        """A solution may have other screw axes than the data file, as Phaser tries them, but no other symmetry."""
        if name is None or self.cell is None:
            return self.density.spacegroup if self.density else None
        group = space_group(name, self.cell)
        if isinstance(self.density, Amplitudes):
            data = gemmi.SpaceGroup(self.density.spacegroup)
            if group.operations().derive_symmorphic() != data.operations().derive_symmorphic():
                raise ConvrotError(
                    f"a solution's space group {group.xhm()} does not match {self.density.title}: {data.xhm()}"
                )
        return str(group.xhm())

    def _refuse_or_note(self) -> None:
        rotations = self.rotations
        bare = [rotations.trusted_shift(row) is None for row in range(len(rotations))]
        if rotations.fractional and self.cell is None and not all(bare):
            raise ConvrotError(
                "the solutions' shifts are fractional, and no cell is known: give data, a map or the cell"
            )
        rotations.convention.note_caveat(shifted=rotations.shifts is not None)
        if isinstance(self.density, Map):
            others = sorted({str(group) for group in self._groups.values() if not self._suits_map(group)})
            mismatch = (
                f"the space group {', '.join(others)} does not match {self.density.title}: {self.density.spacegroup}"
            )
            if len(others) == len(set(self._groups.values())):
                raise ConvrotError(mismatch)
            if others:
                note(f"{mismatch}; those solutions get no score")
        if any(bare) and not self._fit:
            note(
                "a rotation with neither a shift nor phases leaves nothing to score: give a map to slide it into, "
                "or a shift (in a table: frac_x, frac_y, frac_z)"
            )
        elif self.density is None:
            note("with no data and no map there is nothing to score")
        if self._fit:
            note("a map that was phased by a solution flatters that solution")
        elif self.density is not None and not all(bare):
            note("the 2Fo-Fc map takes its phases from the solution, and flatters even a wrong one: trust the score")


def ranked(results: Sequence[Checked]) -> list[Checked]:
    return sorted(results, key=lambda each: -np.nan_to_num(each.score, nan=-2))
