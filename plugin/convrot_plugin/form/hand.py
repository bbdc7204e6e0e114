"""From the fields to the one motion in hand. The host is asked only when more than the values has changed."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Any, NamedTuple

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
from convrot_plugin.form.fields import ALL_ROWS, FRACTIONS, Fields
from convrot_plugin.form.remembered import Remembered
from convrot_plugin.viewer import Viewer


class Hand(NamedTuple):
    request: Request
    motion: Motion  # all of the request in one
    result: Motion  # the same, in the output's convention
    model: InViewer
    source: str  # where it came from, in words
    rows: RotationList | None  # what the text gave, unless the motion was chosen elsewhere
    crystal: Crystal  # that of its file


def filled(text: str) -> str | None:
    return text.strip() or None


def version_of(text: str) -> Any:
    """What changes when the text does, or the file that it names."""
    with suppress(OSError):
        if is_file(text):
            return text, os.stat(path_of(text)).st_mtime_ns
    return text


def crystal_key(crystal: Crystal) -> Any:
    frame = crystal.orthogonalization
    return crystal.spacegroup, frame is None or frame.tolist()


def steps_in(then: str) -> list[str] | None:
    return [step.strip() for step in then.split("|") if step.strip()] or None


def options_in(fields: Fields) -> MotionOptions:
    shift, frac = (None, filled(fields.shift)) if fields.unit == FRACTIONS else (filled(fields.shift), None)
    then = steps_in(fields.then)
    return MotionOptions(
        inverse=fields.inverse,
        then=then,
        shift=shift,
        frac=frac,
        origin=filled(fields.origin),
        axis=filled(fields.axis),
    )


class Resolver:
    def __init__(self, viewer: Viewer, fields: Fields) -> None:
        self._viewer, self._fields = viewer, fields
        self._model = Remembered[InViewer]()
        self._given = Remembered[tuple[RotationList, Any]]()
        self._request = Remembered[Request]()

    def forget(self) -> None:
        """For when atoms may have moved."""
        self._model.forget()

    def model(self) -> InViewer:
        key = filled(self._fields.model), filled(self._fields.cell)
        return self._model.get(key, lambda: InViewer(self._viewer, *key))

    def given(self) -> tuple[RotationList, Pivot | None]:
        """Every row that the text holds, and a point of the axis, if it is an angle about one."""
        fields, model = self._fields, self.model()
        text, axis = fields.text.strip(), filled(fields.axis)

        def read() -> tuple[RotationList, Pivot | None]:
            if not text:
                raise ConvrotError("type a rotation's numbers on the page Convert, or paste what a program printed")
            if axis or is_view(text):
                return rotations_meant(text, None, model, MotionOptions(origin=filled(fields.origin), axis=axis))
            if is_plain(text, fields.convention):
                found, _ = rotations_meant(text, fields.convention, model, MotionOptions())
                found.is_lent = True
                return found, None
            return rotations_given(text, None, None, lambda: model.crystal, lent=fields.convention), None

        rests_on = (model, axis, fields.origin) if axis or is_view(text) else crystal_key(model.crystal)
        return self._given.get((version_of(text), fields.convention, rests_on), read)

    def hand(self) -> Hand:
        fields, model, chosen = self._fields, self.model(), self._fields.chosen
        options, target = options_in(fields), _target(fields)
        rows, hinge = (None, None) if chosen else self.given()
        if chosen:
            given, source, crystal = chosen.motion, chosen.source, chosen.crystal
            for message in chosen.notes:
                note(message)
        else:
            assert rows is not None
            row = filled(fields.row) if len(rows) > 1 else None
            one = chosen_rows(rows, "1" if row == ALL_ROWS else row)
            refuse_several(one, "Row")
            given, source, crystal = (
                request_in(one, model, MotionOptions()).given,
                _source(fields, rows, row),
                rows.crystal,
            )
        key = options, model, given.is_bare, crystal_key(crystal)
        request = self._request.get(key, lambda: request_for(given, model, options, hinge, crystal))
        request = request._replace(given=given)
        note_caveat(request)
        if model.cell is not None and (options.frac or (rows and (rows.fractional or rows.uses_cell))):
            note(f"the fractions are of the cell on the page Crystal, {_cell_of(model)}")
        motion = request.motion
        motion = motion._replace(own_values=motion.values)
        return Hand(request, motion, motion.written_in(target), model, source, rows, crystal)

    def requests(self, hand: Hand) -> list[Request]:
        """One, or with Row 'all' one for each."""
        rows = hand.rows
        if rows is None or self._fields.row != ALL_ROWS or len(rows) == 1:
            return [hand.request]
        options = options_in(self._fields)
        return [request_in(chosen_rows(rows, n + 1), hand.model, options) for n in range(len(rows))]


def without_leftovers(before: str, text: str) -> str:
    """A program's output that is pasted into the box replaces what was there, selected or not."""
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
    """None while it is half typed."""
    with suppress(ConvrotError):
        return names.convention(name)
    return None


def _target(fields: Fields) -> Convention:
    """Its refusal shows on every page, and so says where the name stands."""
    try:
        return names.convention(fields.target)
    except ConvrotError as refusal:
        raise ConvrotError(f"under To, on the page Convert: {refusal}") from None


def _cell_of(model: InViewer) -> str:
    return "" if model.crystal.cell is None else cell_text(model.crystal.cell)


def _source(fields: Fields, rows: RotationList, row: str | None) -> str:
    text = fields.text.strip()
    if is_view(text):
        return "the view"
    if filled(fields.axis):
        return f"typed, about the axis {fields.axis.strip()}"
    where = "typed" if rows.input_kind is InputKind.NUMBERS else f"the pasted {rows.description}"
    if is_file(text):
        where = path_of(text).name
    return where if row is None else f"every row of {where}" if row == ALL_ROWS else f"row {row} of {where}"
