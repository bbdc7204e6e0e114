"""`convrot.apply`: move a model file, or a cryo-EM map."""

from __future__ import annotations

import os
import textwrap
from functools import cached_property
from typing import cast

import numpy as np

from convrot.argument_types import (
    AxisChoice,
    CellChoice,
    ColumnChoice,
    ConventionChoice,
    Number,
    Numbers,
    PathName,
    Steps,
    Values,
)
from convrot.arrays import Array, shortened
from convrot.conventions import Convention
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, note, system_refusals
from convrot.files.file_types import FileType
from convrot.files.inputs import protected_inputs
from convrot.files.map_resampling import box_centre, moved_map, moved_within_box
from convrot.files.maps import read_map
from convrot.files.models.copies import copies_of
from convrot.files.models.frames import frame_count, frames_of
from convrot.files.models.parts import part_of, split_part
from convrot.files.models.reading import Model, positions, read_model
from convrot.files.models.writing import moved_text, structure_text, wants_mmcif
from convrot.files.motions import MotionOptions, Surroundings, is_centre, is_convention, requests_given, wants_same_box
from convrot.files.safe_writing import check_outputs, write_whole
from convrot.files.source import is_file, path_of, type_of_file
from convrot.motion import Applied, Motion, Pivot, Request
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import RotationList
from convrot.text.lines import numbers
from convrot.text.motion_report import in_words
from convrot.text.spelling import spelt_out


@protected_inputs()
@system_refusals()
def apply(
    model: PathName,
    values: Values,
    convention: str | Convention | None = None,
    output: PathName | None = None,
    *,
    shift: Numbers | None = None,
    frac: Numbers | None = None,
    origin: Numbers | None = None,
    cell: CellChoice | None = None,
    row: int | str | None = None,
    inverse: bool = False,
    then: Steps | None = None,
    axis: AxisChoice | None = None,
    columns: ColumnChoice | None = None,
    frames: int | None = None,
    box: str | None = None,
) -> Applied:
    """Write `model`, a PDB or mmCIF file or a cryo-EM map, moved, to `output`: x' = R (x - origin) + origin + shift.

    `values` are numbers in `convention`; or a program's file, its pasted lines or an operator such as "-y,x-y,z+1/3",
    which need no convention: apply("moving.pdb", "matrix.txt", "out.pdb"). `row` picks one of several, from 1,
    and `columns` picks a table's columns, as in "2-4".
    With `axis`, two points or atoms such as ("A/25/CA", "B/25/CA"), `values` is one angle about that line.
    `origin` is three numbers, "centre" or a part such as "A/10-50"; without it the model turns about 0 0 0, as
    programs do. The shift is `shift` in Å, or `frac` in fractions of `cell`: six numbers or a file (by default the
    model's own, in the frame of its SCALE).
    `inverse` applies the opposite of the motion that all this describes. `then` follows that: a file or text such as
    "ccp4 90 0 0", or a list of them.
    `row="all"` writes a copy for each motion, as further chains; `values` may then be a point group, such as "C4".
    A map is written in a box that holds all of the old one, or with `box="same"` on the grid that it had.
    With `frames`, the output has so many models, evenly spaced along the motion's screw axis. `model` may then name
    the part that moves while the rest stays, as in "open.pdb:A/122-159".
    ANISOU, TLS, and NCS and assembly operators turn with the atoms. Returns rotation, shift and origin, where
    x' = rotation x + shift.
    """
    if output is None:
        if convention is None or is_convention(convention):
            raise ConvrotError("apply needs output, the name of the file to write")
        convention, output = None, cast(PathName, convention)
    options = MotionOptions.from_arguments(locals())
    request = move_file(movable(model, cell, box), values, convention, output, options, frames)[1][-1]
    return Applied(request.motion.rotation, request.motion.shift, request.pivot)


def movable(path: PathName, cell: CellChoice | None = None, box: str | None = None) -> ModelFile | MapFile:
    """Read the model or the map that is to move."""
    if is_file(path) and type_of_file(path_of(path)) is FileType.MAP:
        return MapFile(path, cell, box)
    if box is not None:
        raise ConvrotError("only a map has a box: leave box out for a model")
    path, part = split_part(path)
    return ModelFile(path, read_model(path), cell, part)


def move_file(
    file: ModelFile | MapFile,
    values: Values,
    convention: ConventionChoice | None,
    output: PathName,
    options: MotionOptions,
    frames: Number | None = None,
) -> tuple[RotationList, list[Request]]:
    """Write the moved file, or with `frames` a movie of its motion. Returns the rows read, and their motions."""
    rotations, requests = requests_given(values, convention, file, options, many=frames is None)
    request = requests[0]
    if len(requests) > 1:
        if isinstance(file, MapFile):
            raise ConvrotError("row all builds copies of a model, and not of a map: choose one row")
        check_outputs(output)
        file.write_copies([each.motion for each in requests], rotations.description, output)
    elif frames is None:
        check_outputs(output, may_replace=file.path)
        file.write(request.motion, in_words(request), output)
    elif isinstance(file, MapFile):
        raise ConvrotError("frames are written as the models of one file, and a map has none: leave frames out")
    else:
        check_outputs(output)
        file.write_frames(request, frames, output)
    return rotations, requests


class ModelFile(Surroundings):
    """A model that is to be moved. Options may name its atoms, and use its cell."""

    def __init__(self, path: PathName, model: Model, cell: CellChoice | None = None, part: str | None = None) -> None:
        super().__init__(cell)
        self.path, self.model, self.part = path, model, part

    @cached_property
    def centre(self) -> Array:
        """The mean position of the atoms that move, (3,), in Å."""
        return _mean_position(self.model.structure if self.part is None else part_of(self.model, self.part)[0])

    def named_point(self, name: str, what: str) -> Pivot:
        try:
            return Pivot.moving_with_model(
                self.centre if is_centre(name) else _mean_position(part_of(self.model, name)[0])
            )
        except ConvrotError as error:
            raise ConvrotError(f"{what} takes x y z, 'centre' or atoms: {error}") from None

    def read_model_crystal(self) -> Crystal:
        return self.model.crystal()

    def write_copies(self, motions: list[Motion], source: str, output: PathName) -> None:
        """Write one model that has a copy of the chosen atoms for each motion. `source` says what those came from."""
        atoms = self.model.structure if self.part is None else part_of(self.model, self.part)[0]
        structure, chains = copies_of(atoms, motions)
        remark = textwrap.wrap(f"{len(motions)} copies by convrot, one for each row of a {source}", 68)
        text = structure_text(structure, self.model.source.name, wants_mmcif(path_of(output)), remark)
        write_whole(output, [text.encode()])
        listed = shortened("; ".join(" ".join(each) for each in chains), 200)
        note(f"the copies are the chains {listed}. Only the atoms and the cell are carried over")

    def write_frames(self, request: Request, frames: Number, output: PathName) -> None:
        """Write a movie of the motion, with one model for each frame."""
        count = frame_count(frames, self.model.structure[0].count_atom_sites())
        structure = frames_of(self.model, request.along_screw(count), self.part)
        remark = textwrap.wrap(spelt_out(f"{count} frames by convrot, along the screw axis of {in_words(request)}"), 68)
        text = structure_text(structure, self.model.source.name, wants_mmcif(path_of(output)), remark)
        write_whole(output, [text.encode()])

    def write(self, motion: Motion, words: str, output: PathName) -> None:
        """Write the moved model, with a remark that describes the motion in `words` and as R and t."""
        if self.part is not None:
            raise ConvrotError(f"only a movie moves a part of a file: leave out :{self.part}, or give frames")
        used, own = self.crystal_used and self.crystal_used.cell, self.model.cell
        if used is not None and (own is None or not np.allclose(used, own, 0.002)):
            note(
                "the file keeps its own cell and space group, or none; 'convrot place -o' writes those of the solution"
            )
        rows = [f"R {numbers(row, 8, 12)}   t {numbers(t, 5, 12)}" for row, t in zip(motion.rotation, motion.shift)]
        remark = [*textwrap.wrap(spelt_out(f"Moved by convrot: {words}"), 68), "x' = R x + t, with", *rows]
        text = moved_text(self.model, motion, remark, wants_mmcif(path_of(output)))
        write_whole(output, [text.encode()], may_replace=self.path)


class MapFile(Surroundings):
    """A map that is to be moved. Its centre is that of its box."""

    def __init__(self, path: PathName, cell: CellChoice | None = None, box: str | None = None) -> None:
        super().__init__(cell)
        self.keeps_box = wants_same_box(box)
        self.path, self.density = path, read_map(path)
        self.centre = box_centre(self.density)

    def named_point(self, name: str, what: str) -> Pivot:
        if not is_centre(name):
            return super().named_point(name, what)
        note(f"the centre is that of the box: to keep a model in the map, give it origin {numbers(self.centre, 3)}")
        return Pivot.moving_with_model(self.centre)

    def write(self, motion: Motion, words: str, output: PathName) -> None:
        """Write the moved map."""
        if not os.fspath(path_of(output)).lower().removesuffix(".gz").endswith((".map", ".mrc", ".ccp4")):
            raise ConvrotError(f"{self.density.title} is a map: end the output's name with .mrc, .map or .ccp4")
        moved = (moved_within_box if self.keeps_box else moved_map)(self.density, motion)
        if moved.values.shape != self.density.values.shape:
            size = "×".join(map(str, moved.values.shape))
            note(f"to hold all of the old box, the new one has {size} voxels; --box same keeps the old one")
        write_whole(output, [moved.ccp4_bytes()], may_replace=self.path)


def _mean_position(structure: gemmi.Structure) -> Array:
    return np.vstack([positions(each) for each in structure]).mean(axis=0)
