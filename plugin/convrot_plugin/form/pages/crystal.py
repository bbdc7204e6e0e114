"""Crystal: the rotations that symmetry relates to the current one, in the same Cartesian frame or another."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.crystal.cell import FRAMES, Crystal, cell_text, frame_name
from convrot.crystal.groups import protein_group_names
from convrot.crystal.particles import ParticleSymmetry, note_if_particles
from convrot.crystal.symmetry import MODES, Symmetry
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.text import tables
from convrot_plugin.actions.arguments import WithoutModel
from convrot_plugin.form.cache import Snapshot
from convrot_plugin.form.controls import Choice, Column, Table, Text
from convrot_plugin.form.current_motion import CurrentMotion
from convrot_plugin.form.fields import Chosen, CrystalFields, filled
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.state import State

_FRAMES = {f"{code}: {frame_name(code)}": code for code in FRAMES}
_POINT_GROUPS = ["", "C2", "C3", "C4", "C5", "C6", "C7", "D2", "D3", "D7", "T", "O", "I", "I1", "I3", "I4"]
_MODE_WORDS = {
    "crystal": "The rotation moves a model within this crystal.",
    "cross": "The rotation is a search model's orientation, from a cross-rotation function.",
    "self": "The rotation relates two copies in this crystal, from a self-rotation function.",
}


class CrystalPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._matrices: Array = np.empty((0, 3, 3))
        self._operators: list[str] = []
        fields = state.crystal
        tip = (
            "Give the unit cell's three lengths and three angles, or a model, map or file that has a cell. "
            "If this is empty, the cell of your rotation's file or of the model is used."
        )
        self.cell = self.loaded(fields, "cell", tip, lambda: ["", *state.molecules, *state.maps])
        tip = "Give a name or a number. Otherwise the space group that comes with the cell is used."
        self.spacegroup = self.field(fields, "spacegroup", Choice([], tip, typed=True))
        tip = "For a cryo-EM particle instead of a crystal: its point group as in RELION, such as C4, D7 or I."
        self.point_group = self.field(fields, "point_group", Choice(_POINT_GROUPS, tip, typed=True))
        tip = " ".join(f"{mode}: {_MODE_WORDS[mode]}" for mode in MODES)
        self.mode = self.field(fields, "mode", Choice(list(MODES), tip))
        self.mode_meaning, self.in_use = Text(style="quiet", lines=1), Text(lines=1)
        tip = (
            "How x, y and z lie in the cell, {}. Leave this empty unless you know that your program differs. "
            "convrot then follows the model's file, or else the usual choice of PDB files (code 1)."
        )
        self.frame_in = self.field(
            fields, "frame_in", Choice(["", *_FRAMES], tip.format("for the rotation you gave"), 24)
        )
        self.frame_out = self.field(fields, "frame_out", Choice(["", *_FRAMES], tip.format("for the table below"), 24))
        self.mates = self.handled(Table("Click a row to preview it. Apply then applies that row."), self._choose)
        self.layout = Column(
            intro("Symmetry makes these rotations equivalent to the current one. Click a row to preview it."),
            labelled("Cell", self.cell, self.opener(self.cell, "Open a model, map or MTZ file for its cell.")),
            labelled("Space group", self.spacegroup),
            labelled("Mode", self.mode, self.mode_meaning),
            labelled("Point group", self.point_group),
            self.fold(
                "Orthogonalization: how x, y and z lie in the cell",
                "You need this only for programs that lay x, y and z in the cell in another way than PDB files do.",
                labelled("Input axes", self.frame_in),
                labelled("Table axes", self.frame_out),
                in_use=lambda: fields.frame_in or fields.frame_out,
            ),
            self.in_use,
            self.mates,
        )

    def show(self) -> None:
        state, current = self.state, self.state.current
        self.spacegroup.update(options=self.cache.call(_group_names))
        for control in (self.cell, self.spacegroup, self.mode):
            control.update(enabled=not filled(state.crystal.point_group))
        self.mode_meaning.update(value=_MODE_WORDS[state.crystal.mode])
        try:
            if current is None:
                raise ConvrotError("There is no current rotation: type one on the Convert page.")
            symmetry, words = self.cache.call(
                _symmetry, state.snapshot, state.crystal, current.model.selection, current.crystal
            )
        except ConvrotError as refusal:
            self.mates.update(rows=[], value=-1)
            self.in_use.update(value=str(refusal), style="error")
            return
        mates, target = symmetry.mates(self._first(current).rotation[None]), current.result.convention
        note_if_particles(symmetry, current.motion.convention)
        self._matrices, self._operators = mates.matrices, [symmetry.operator_names[n] for n in mates.operators]
        values = tables.value_fields(from_matrix(mates.matrices, target), target)
        table = tables.Table([*values, tables.Field("operator", self._operators)])
        (same,) = np.nonzero(np.abs(mates.matrices - current.motion.rotation).max(axis=(1, 2)) < 1e-6)
        self.in_use.update(value=f"{words}. The table is in the convention {target.name}.", style="plain")
        self.mates.update(
            columns=[field.name for field in table.fields],
            rows=table.cells(0, table.length),
            value=int(same[0]) if len(same) and state.chosen and state.chosen.mate_of else -1,
        )

    def _first(self, current: CurrentMotion) -> Motion:
        """Return the rotation whose mates are listed. It stays the same when one of the mates is chosen."""
        return (self.state.chosen and self.state.chosen.mate_of) or current.motion

    def _choose(self, row: int) -> None:
        current = self.state.require_current()
        first = self._first(current)
        if current.request.is_shifted:
            note("the shift is left out, since it belongs to your own rotation and not to the equivalent ones")
        mate = Motion(self._matrices[row], np.zeros(3), True).written_in(first.convention)
        source = current.source._replace(mate=self._operators[row])
        self.state.choose(Chosen(mate, source, current.crystal, mate_of=first, peaks=self.state.current_peaks))


def _symmetry(snapshot: Snapshot, fields: CrystalFields, model: str | None, of_file: Crystal) -> tuple[Symmetry, str]:
    """Return the symmetry that the fields ask for, and words that say whose cell it uses."""
    if filled(fields.point_group):
        group = ParticleSymmetry(fields.point_group)
        return group, f"The {group}"
    around = WithoutModel(snapshot.viewer, model, filled(fields.cell), filled(fields.spacegroup))
    crystal = around.crystal_for(of_file, needs_group=True)
    if crystal.cell is None:
        raise ConvrotError("Give a cell and a space group, or choose a model that has them.")
    symmetry = Symmetry(crystal, _FRAMES.get(fields.frame_in), _FRAMES.get(fields.frame_out), fields.mode)
    if around.cell is not None:
        whose = "the cell"
    else:
        whose = "the cell of the rotation's file," if crystal.cell is of_file.cell else f"the cell of {model},"
    return symmetry, f"{symmetry.spacegroup}, with {whose} {cell_text(crystal.cell)}"


def _group_names() -> list[str]:
    with suppress(ConvrotError):  # without gemmi the list is empty, and a typed name gets the advice
        return ["", *protein_group_names()]
    return []
