"""Writing rotations in another convention: the one pipeline behind the shell, both consoles and the dialog."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain

import numpy as np

from convrot.argument_types import Values
from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix, names
from convrot.crystal.cell import Crystal
from convrot.crystal.particles import note_if_particles
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError, note
from convrot.files.motions import MotionOptions, Surroundings, changed_list, request_in, rotations_meant
from convrot.files.source import names_file
from convrot.motion import Motion
from convrot.rotation_list import InputKind, RotationList
from convrot.text.motion_report import meaning_lines, request_lines, screw_remarks, with_screws
from convrot.text.snippets import SNIPPETS, snippet
from convrot.text.tables import converted_table, render


class Conversion:
    """Rotations that have been read, with the options that change them, ready to be written in any convention."""

    def __init__(
        self,
        values: Values,
        convention: str | Convention | None,
        around: Surroundings,
        options: MotionOptions,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        self._around, self.options = around, options
        self.given, self._hinge = rotations_meant(values, convention, around, options, progress)
        # A file stays a list, even with one row, unless that row is asked for.
        is_list = isinstance(values, RotationList) or names_file(values)
        self.is_one = len(self.given) == 1 and (options.row is not None or not is_list)

    @cached_property
    def rotations(self) -> RotationList:
        """Every row, with the options applied."""
        return changed_list(self.given, self._around, self.options, self._hinge)

    @property
    def crystal(self) -> Crystal:
        """The crystal whose symmetry applies to these rotations."""
        return self._around.crystal_for(self.given.crystal, needs_group=True)

    def values_in(self, target: str | Convention) -> Array:
        """Return the values in `target`: (k,) for one rotation, and (n, k) for a list."""
        if self._is_one_motion:
            return from_matrix(request_in(self.given, self._around, self.options, self._hinge).motion.rotation, target)
        return from_matrix(self.rotations.matrices[0] if self.is_one else self.rotations.matrices, target)

    def text(
        self,
        to: str | None = None,
        symmetry: Symmetry | None = None,
        style: str = "table",
        digits: int | None = None,
        progress: Callable[[float], None] = lambda _: None,
    ) -> Iterator[str]:
        """Return the result in the convention `to`, in pieces that end with whole lines.

        Without `to`, one rotation is written in all the common conventions, and a list in its own.
        With `symmetry`, each rotation is followed by its symmetry mates.
        """
        own = self.given.convention
        if symmetry:
            note_if_particles(symmetry, own)
        is_one = self.is_one and not symmetry
        targets = names.targets(to, own) if is_one else [own if to is None else names.convention(to)]
        if style == "table" and is_one and self._is_one_motion:
            request = request_in(self.given, self._around, self.options, self._hinge)
            lines = [*meaning_lines(self.given, request), *request_lines(request, targets, np.zeros(3), digits)]
            return (f"{line}\n" for line in lines)
        if style == "csv" and len(targets) > 1:
            if self.given.input_kind is InputKind.NUMBERS:
                raise ConvrotError("a CSV file holds one convention: name it with --to")
            targets = [own]
        tables = [converted_table(self.rotations, each, symmetry, digits, style) for each in targets]
        remarks = []
        if style != "table":
            self._note_meaning()
        if symmetry is None:
            if style == "table":
                remarks = screw_remarks(self.rotations, self._around.crystal.orthogonalization)
            elif style != "plain":
                tables = [with_screws(table, self.rotations) for table in tables]
            elif self.rotations.shifts is not None:
                note("--format plain holds the rotation alone: the other formats, and --as, keep the shift")
        return chain(render(tables, style, progress), (f"{line}\n" for line in remarks))

    def lines_to_paste(self, program: str, symmetry: Symmetry | None = None) -> list[str]:
        """Return, for each rotation, the command that makes the same motion in another program."""
        rotations, chosen = self.rotations, snippet(program)
        note(chosen.advice)
        self._note_meaning()
        rotations.convention.note_caveat(shifted=rotations.shifts is not None)
        if symmetry:
            return [chosen.line(Motion(mate, np.zeros(3), True)) for mate in rotations.mates(symmetry).matrices]
        frame, is_phaser = self.crystal.orthogonalization, chosen is SNIPPETS["phaser"]
        if is_phaser and rotations.fractional:
            frame = np.eye(3)  # fractions stay fractions, in whatever cell
        lines = []
        for row, solution in enumerate(rotations.solutions):
            if is_phaser and len(rotations) > 1 and (row == 0 or solution != rotations.solutions[row - 1]):
                lines.append("SOLU SET")
            name = rotations.ensembles[row] if rotations.ensembles else "NAME"
            lines.append(chosen.line(rotations.motion(row, frame), frame, name))
        return lines

    @property
    def _is_one_motion(self) -> bool:
        return self.is_one and self._around.can_place(self.given)

    def _note_meaning(self) -> None:
        for line in meaning_lines(self.rotations):
            note(line)
