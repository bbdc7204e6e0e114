"""From the fields to the current motion, and to the arguments with which `convrot_rotate` applies it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from convrot.conventions import Convention, names
from convrot.crystal.cell import Crystal, cell_text
from convrot.errors import ConvrotError, collected_notes, note
from convrot.files.motions import (
    MotionOptions,
    chosen_rows,
    is_plain,
    is_view,
    note_caveat,
    refuse_several,
    request_for,
    request_in,
    rotations_meant,
)
from convrot.files.readers import rotations_given
from convrot.files.source import is_file, path_of
from convrot.motion import Motion, Pivot, Request
from convrot.rotation_list import InputKind, RotationList
from convrot_plugin.actions.arguments import InViewer
from convrot_plugin.actions.commands import Arguments
from convrot_plugin.form.cache import Cache, Snapshot
from convrot_plugin.form.fields import ALL_ROWS, MotionFields, Source

CELL_ADVICE = "give the Cell on the Crystal page"


class CurrentMotion(NamedTuple):
    """The motion that Preview shows and Apply applies."""

    request: Request
    motion: Motion  # all of the request in one
    result: Motion  # the same, in the convention under To
    model: InViewer
    source: Source
    rows: RotationList | None  # every row of the text, unless the motion was chosen on some page
    crystal: Crystal  # that of its file
    options: MotionOptions
    text: str

    @property
    def is_every_row(self) -> bool:
        return self.options.row == ALL_ROWS

    def arguments(self) -> Arguments:
        """Return the arguments with which an action such as `rotate` or `demo` gets this motion and this model."""
        values: str | RotationList
        if self.rows is None:
            given = self.request.given
            values = RotationList(
                given.convention,
                given.values,
                shifts=None if given.is_rotation_only else given.shift[None],
                cell=self.crystal.cell,
                own_frame=self.crystal.own_frame,
            )
            values.trusts_shifts = True
        else:
            values = self.text if self.options.axis or is_view(self.text) else self.rows
        return {
            "selection": self.model.selection,
            "values": values,
            "cell": self.model.cell,
            **self.options.as_arguments(),
        }


def model_in(snapshot: Snapshot, selection: str | None, cell: str | None) -> InViewer:
    """Return the model that is to move."""
    model = InViewer(snapshot.viewer, selection, cell)
    model.cell_advice = CELL_ADVICE
    return model


def read_values(cache: Cache, fields: MotionFields, model: InViewer) -> tuple[RotationList, Pivot | None]:
    """Return every row that the box holds and, if it holds an angle about a line, a point of that line."""
    text, options = fields.text.strip(), fields.options()
    if not text:
        raise ConvrotError("type a rotation's numbers on the Convert page, or paste what a program printed")
    if options.axis or is_view(text):
        return cache.call(rotations_meant, text, None, model, MotionOptions(origin=options.origin, axis=options.axis))
    if options.columns is None and is_plain(text, fields.convention):
        rows, _ = rotations_meant(text, fields.convention, model, MotionOptions())
        rows.uses_default_convention = True
        return rows, None
    return cache.call(read_list, text, fields.convention, options.columns, model.crystal), None


def read_list(text: str, convention: str | None, columns: str | None, crystal: Crystal) -> RotationList:
    """Read a file or a paste. `convention` is used only if the text does not say its own."""
    return rotations_given(text, None, columns, lambda: crystal, default_convention=convention)


def find_current_motion(cache: Cache, fields: MotionFields, model: InViewer) -> CurrentMotion:
    """Work out the current motion. While only its values change, as under a slider, the viewer is asked nothing."""
    options, target, chosen, text = fields.options(), _target(fields), fields.chosen, fields.text.strip()
    rows, hinge = None, None
    if chosen:
        given, source, crystal = chosen.motion, chosen.source, chosen.crystal
        options = replace(options, row=None)
        for message in chosen.notes:
            note(message)
    else:
        rows, hinge = read_values(cache, fields, model)
        options = options if len(rows) > 1 else replace(options, row=None)
        one = chosen_rows(rows, "1" if options.row == ALL_ROWS else options.row)
        refuse_several(one, "Row")
        given, source, crystal = (
            request_in(one, model, MotionOptions()).given,
            _source(text, rows, options),
            rows.crystal,
        )
    request = request_for(given, model, options, hinge, crystal)
    note_caveat(request)
    uses_fractions = options.frac or (rows and (rows.fractional or rows.uses_cell))
    if uses_fractions and model.cell is not None and model.crystal.cell is not None:
        note(f"the fractions are of the cell on the Crystal page, {cell_text(model.crystal.cell)}")
    motion = request.motion
    motion = motion._replace(own_values=motion.values)
    result = motion.written_in(target)
    if fields.dragged_result is not None:
        result = result._replace(own_values=fields.dragged_result)
    singularities = (each.convention.form.singularity(each.values.tolist()) for each in (motion, result))
    if singularity := next(filter(None, singularities), None):
        note(singularity)
    return CurrentMotion(request, motion, result, model, source, rows, crystal, options, text)


def without_leftovers(before: str, text: str) -> str:
    """Return the box's text without what it held `before`, if a program's output has just been pasted into it."""
    added = len(text) - len(before)
    if added > 1 and before.strip():
        first = next((n for n, (old, new) in enumerate(zip(before, text)) if old != new), 0)
        for start in (len(before), 0, first):
            if text[:start] + text[start + added :] == before:
                with suppress(ConvrotError), collected_notes():
                    rotations_given(text[start : start + added].strip())
                    return text[start : start + added]
    return text


def convention_named(name: str) -> Convention | None:
    """Return the convention of this name, or None while the name is half typed."""
    with suppress(ConvrotError):
        return names.convention(name)
    return None


def _target(fields: MotionFields) -> Convention:
    """Return the result's convention. A refusal shows on every page, so it says where the name stands."""
    try:
        return names.convention(fields.target)
    except ConvrotError as refusal:
        raise ConvrotError(f"under To, on the Convert page: {refusal}") from None


def _source(text: str, rows: RotationList, options: MotionOptions) -> Source:
    if is_view(text):
        return Source("the current view")
    if options.axis:
        return Source(f"about the axis {options.axis}")
    if is_file(text):
        where = path_of(text).name
    else:
        where = "the typed values" if rows.input_kind is InputKind.NUMBERS else f"the pasted {rows.description}"
    if options.row is None:
        return Source(where)
    return Source(f"every row of {where}" if options.row == ALL_ROWS else f"row {options.row} of {where}")
