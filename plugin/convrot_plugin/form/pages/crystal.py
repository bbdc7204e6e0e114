"""Crystal: the rotations that symmetry relates to the one in hand, in the same Cartesian frame or another."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.crystal.cell import FRAMES, Crystal, cell_text, frame_name
from convrot.crystal.symmetry import MODES, Symmetry
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.text import tables
from convrot_plugin.actions.arguments import crystal_of
from convrot_plugin.form.controls import Choice, Column, Table, Text
from convrot_plugin.form.fields import Chosen
from convrot_plugin.form.hand import Hand, crystal_key, filled, version_of
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.remembered import Remembered
from convrot_plugin.form.state import State

_FRAMES = {f"{code}: {frame_name(code)}": code for code in FRAMES}


class CrystalPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._symmetry = Remembered[tuple[Symmetry, str]]()
        self._groups = Remembered[list[str]]()
        self._matrices: Array = np.empty((0, 3, 3))
        tip = "a b c α β γ, a loaded model or map, or a file. If empty, that of the motion's file or of the model."
        self.cell = self.loaded("cell", tip, lambda: ["", *state.molecules, *state.maps])
        tip = "A name or a number. If empty, the one that goes with the cell."
        self.spacegroup = self.loaded("spacegroup", tip, lambda: self._groups.get(None, _group_names))
        tip = "What the rotation is. " + " ".join(f"{mode}: {meaning}." for mode, meaning in MODES.items())
        self.mode = self.field("mode", Choice(list(MODES), tip))
        self.mode_meaning, self.in_use = Text(style="quiet", lines=1), Text(lines=1)
        tip = "How x, y and z lie in the cell, {}. If empty, as in PDB files (code 1), or as the model's SCALE says."
        self.frame_in = self.field("frame_in", Choice(["", *_FRAMES], tip.format("for the rotation in hand"), 24))
        self.frame_out = self.field("frame_out", Choice(["", *_FRAMES], tip.format("for the table"), 24))
        self.mates = self.handled(Table("Click a row to preview it. Apply then applies that row."), self._choose)
        self.layout = Column(
            intro("The rotations that the crystal's symmetry makes of the one in hand. Click a row to take it."),
            labelled("Cell", self.cell, self.opener(self.cell, "Open a model, map or MTZ file for its cell.")),
            labelled("Space group", self.spacegroup),
            labelled("Mode", self.mode, self.mode_meaning),
            self.fold(
                "Orthogonalization",
                "For programs that lay the axes in the cell in another way than PDB files do.",
                labelled("Axes in", self.frame_in),
                labelled("Axes out", self.frame_out),
                in_use=lambda: state.frame_in or state.frame_out,
            ),
            self.in_use,
            self.mates,
        )

    def show(self) -> None:
        state, hand = self.state, self.state.hand
        self.mode_meaning.update(value=MODES[state.mode])
        try:
            if hand is None:
                raise ConvrotError("There is no motion in hand.")
            key = version_of(state.cell), state.spacegroup, state.frame_in, state.frame_out, state.mode
            symmetry, words = self._symmetry.get(
                (*key, hand.model, crystal_key(hand.crystal)), lambda: self._crystal(hand)
            )
        except ConvrotError as refusal:
            self.mates.update(rows=[], value=-1)
            self.in_use.update(value=str(refusal), style="error")
            return
        mates, target = symmetry.mates(self._first(hand).rotation[None]), hand.result.convention
        self._matrices = mates.matrices
        operators = tables.Field("operator", [symmetry.operator_names[n] for n in mates.operators])
        table = tables.Table([*tables.value_fields(from_matrix(mates.matrices, target), target), operators])
        (same,) = np.nonzero(np.abs(mates.matrices - hand.motion.rotation).max(axis=(1, 2)) < 1e-6)
        self.in_use.update(value=f"{words}. The table is in {target.name}.", style="plain")
        self.mates.update(
            columns=[field.name for field in table.fields],
            rows=table.cells(0, table.length),
            value=int(same[0]) if len(same) and state.chosen and state.chosen.mate_of else -1,
        )

    def _first(self, hand: Hand) -> Motion:
        """Choosing a mate leaves the table as it is."""
        return (self.state.chosen and self.state.chosen.mate_of) or hand.motion

    def _crystal(self, hand: Hand) -> tuple[Symmetry, str]:
        state, cell, group = self.state, filled(self.state.cell), filled(self.state.spacegroup)
        is_files = cell is None and hand.crystal.cell is not None
        crystal: Crystal = crystal_of(
            state.viewer, None if is_files else hand.model.selection, cell, group, hand.crystal
        )
        if crystal.cell is None:
            raise ConvrotError("Give a cell and a space group, or choose a model that has them.")
        symmetry = Symmetry(crystal, _FRAMES.get(state.frame_in), _FRAMES.get(state.frame_out), state.mode)
        owner = "" if cell else " of the motion's file," if is_files else f" of {hand.model.selection},"
        return symmetry, f"{symmetry.spacegroup}, with the cell{owner} {cell_text(crystal.cell)}"

    def _choose(self, row: int) -> None:
        state, hand = self.state, self.state.in_hand()
        first, operator = self._first(hand), self.mates.rows[row][-1]
        source = hand.source.split(" of ", 1)[1] if first is not hand.motion else hand.source
        if hand.request.is_shifted:
            note(
                "a mate is an orientation alone: the shift holds only for the rotation as it was given, and is left out"
            )
        mate = Motion(self._matrices[row], np.zeros(3), True).written_in(first.convention)
        source = "the typed rotation" if source == "typed" else source
        state.choose(Chosen(mate, f"the symmetry mate {operator} of {source}", hand.crystal, first))


def _group_names() -> list[str]:
    with suppress(ConvrotError):  # without gemmi the list is empty, and a typed name gets the advice
        from convrot.crystal.groups import protein_group_names

        return ["", *protein_group_names()]
    return []
