"""The one place where a motion's values and options become a Request, for the shell, Python and both viewers."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from convrot.argument_types import (
    AxisChoice,
    CellChoice,
    ColumnChoice,
    ConventionChoice,
    Numbers,
    RowChoice,
    Steps,
    Values,
)
from convrot.arrays import Array, shortened, unit
from convrot.conventions import Convention, from_matrix, names
from convrot.crystal.cell import Crystal, cell_text, choose_crystal
from convrot.errors import ConvrotError, collected_notes, note
from convrot.files.crystals import crystal_given
from convrot.files.source import is_file
from convrot.motion import ZERO, Motion, Pivot, Request
from convrot.rotation_list import RotationList
from convrot.text.lines import number
from convrot.text.shifts import axis_ends, is_point, typed_shift
from convrot.text.typed import looks_numeric, parse_exactly, parse_integer, parse_rotation, words_in

VIEW = "view"
_MOST_LISTED = 12


Answer = TypeVar("Answer")


class Effect(Enum):
    """What an option of a motion does. Commands ask for this, and keep no lists of options of their own."""

    CHOOSES = auto()  # which numbers of the input are read
    PLACES = auto()  # where the turn happens or ends, so that the motion is more than a rotation
    CHANGES = auto()  # the motion, in any other way


class OptionHelp(NamedTuple):
    """How the shell, the consoles' help and the dialog present one option of a motion."""

    meaning: str
    metavar: str = ""  # what stands for the value in the shell's help; empty for an option that is on or off
    most_numbers: int = 0  # how many words the shell joins into the value, if they are numbers
    repeats: bool = False
    effect: Effect = Effect.CHANGES


def _help(meaning: str, metavar: str = "", **more: Any) -> dict[str, OptionHelp]:
    return {"help": OptionHelp(meaning, metavar, **more)}


@dataclass(frozen=True)
class MotionOptions:
    """The options of a motion as users give them, with None for one that is left out.

    This is their one declaration. The shell's flags, the consoles' help and the dialog's fields are made from it.
    """

    columns: ColumnChoice | None = field(default=None, metadata=_help(
        "which columns of a table hold the rotation, by number from 1 or by name, as in 2-4",
        "LIST", most_numbers=16, effect=Effect.CHOOSES))  # fmt: skip
    row: str | int | None = field(default=None, metadata=_help(
        "which of a file's motions to use, counted from 1", "N", effect=Effect.CHOOSES))  # fmt: skip
    shift: Numbers | None = field(default=None, metadata=_help(
        "a shift after the rotation: x y z, in Å",
        "x y z", most_numbers=3, effect=Effect.PLACES))  # fmt: skip
    frac: Numbers | None = field(default=None, metadata=_help(
        "the same shift, in fractions of the cell",
        "x y z", most_numbers=3, effect=Effect.PLACES))  # fmt: skip
    origin: Numbers | None = field(default=None, metadata=_help(
        "the point to turn about: x y z or, with a model, centre or some atoms",
        "x y z", most_numbers=3, effect=Effect.PLACES))  # fmt: skip
    axis: AxisChoice | None = field(default=None, metadata=_help(
        "a line to turn about: x, y or z, or FIRST to SECOND, each x y z or atoms. The value is then one angle",
        "FIRST SECOND", most_numbers=6, effect=Effect.PLACES))  # fmt: skip
    inverse: bool = field(default=False, metadata=_help(
        "apply the opposite motion, which undoes the rotation together with its shift"))  # fmt: skip
    then: Steps | None = field(default=None, metadata=_help(
        'a motion that follows: a file, or as in "ccp4 90 0 0". It may begin with "inverse" or "row N"',
        "MOTION", repeats=True))  # fmt: skip

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> MotionOptions:
        """Pick the options by name out of all of a command's arguments."""
        return cls(**{name: arguments[name] for name in OPTION_HELP if name in arguments})

    def as_arguments(self) -> dict[str, Any]:
        """Return the options that are in use, by name."""
        given = {name: getattr(self, name) for name in OPTION_HELP}
        return {
            name: value
            for name, value in given.items()
            if (value is not None if OPTION_HELP[name].metavar else bool(value))
        }

    @property
    def changes_motion(self) -> bool:
        """Whether any option in use does more than choose which numbers are read."""
        return any(OPTION_HELP[name].effect is not Effect.CHOOSES for name in self.as_arguments())

    @property
    def places_motion(self) -> bool:
        """Whether any option in use gives a shift, or a point or a line to turn about."""
        return any(OPTION_HELP[name].effect is Effect.PLACES for name in self.as_arguments())


OPTION_HELP: dict[str, OptionHelp] = {each.name: each.metadata["help"] for each in fields(MotionOptions)}


def option_flag(name: str) -> str:
    """Return an option's flag in the shell, such as --two-words for two_words."""
    return f"--{name.replace('_', '-')}"


def option_label(name: str) -> str:
    """Return an option's label in the dialog, such as 'Two words' for two_words."""
    return name.replace("_", " ").capitalize()


class Surroundings:
    """What the options of a motion can refer to. Here that is only a cell; a model file and a viewer add atoms."""

    default_origin = ZERO  # the point that a rotation without a shift turns about
    cell_advice = "give cell"  # how messages tell the user to name a cell

    def __init__(self, cell: CellChoice | None = None, spacegroup: str | None = None) -> None:
        """`cell` is six numbers or a file."""
        self.cell, self.spacegroup = cell, spacegroup
        self._answers: dict[object, tuple[Any, list[str]]] = {}
        self.crystal_used: Crystal | None = None  # the one that fractions were taken in, if any were

    def remembered(self, question: Callable[..., Answer], *arguments: object) -> Answer:
        """Return `question(*arguments)` with its notes, but ask the model or read a file only the first time.

        The same options are resolved for each row of a list, and for each step of a slider.
        """
        key = question, repr(arguments)
        if key not in self._answers:
            with collected_notes() as notes:
                self._answers[key] = question(*arguments), notes
        answer: Answer = self._answers[key][0]
        for message in self._answers[key][1]:
            note(message)
        return answer

    def named_point(self, name: str, what: str) -> Pivot:
        """Return the point that `name` stands for. `what` is the option that it was given for."""
        raise ConvrotError(f"with no atoms, {what} takes numbers, found '{shortened(name)}'")

    def view(self) -> Array:
        """Return the rotation (3, 3) of the viewer's camera."""
        raise ConvrotError("only a viewer has a current view: paste the numbers of PyMOL's get_view instead")

    def read_named_crystal(self) -> Crystal:
        """Return what the user's `cell` and `spacegroup` say."""
        return crystal_given(self.cell, self.spacegroup)

    def read_model_crystal(self) -> Crystal:
        """Return the model's own crystal."""
        return Crystal()

    @cached_property
    def named_crystal(self) -> Crystal:
        return self.read_named_crystal()

    def crystal_for(self, of_file: Crystal | None = None, needs_group: bool = False) -> Crystal:
        """Return the crystal to work in. The model is asked only if it is needed, for its cell may be refused."""
        if self.cell is not None and self.named_crystal.cell is None:
            return self.named_crystal  # a placeholder such as 1 1 1 90 90 90, which no other cell may replace unasked
        crystal = choose_crystal(self.named_crystal, of_file)
        if crystal.cell is None or (needs_group and crystal.spacegroup is None):
            return choose_crystal(self.named_crystal, of_file, self.read_model_crystal())
        return crystal

    @cached_property
    def crystal(self) -> Crystal:
        """The named crystal, or else the model's. A fault in the model's is kept quiet until the cell is needed."""
        if self.cell is not None:
            return self.named_crystal
        with collected_notes(), suppress(ConvrotError):
            return self.crystal_for()
        return Crystal()

    def frame_for_fractions(self, of_file: Crystal | None = None) -> Array:
        """Return the matrix B (3, 3) that turns fractions of the cell into Å."""
        crystal = self.crystal_for(of_file)
        if crystal.cell is None or (frame := crystal.orthogonalization) is None:
            raise ConvrotError(f"a fractional shift needs a cell, and there is none: {self.cell_advice} as a b c α β γ")
        if choose_crystal(self.named_crystal, of_file).cell is None:  # a search model mostly has its old crystal's
            own = cell_text(crystal.cell)
            note(f"the fractions are of the model's own cell, {own}; if the solution's is another, {self.cell_advice}")
        self.crystal_used = crystal
        return frame

    def can_place(self, rotations: RotationList) -> bool:
        """Return whether the shifts of these rotations can be had in Å."""
        return not rotations.fractional or rotations.cell is not None or self.crystal.cell is not None

    def point(self, given: Numbers, what: str = "origin") -> Pivot:
        """Return the point that three numbers or a name stand for."""
        return Pivot(parse_exactly(given, what)) if is_point(given) else self.named_point(str(given).strip(), what)


def requests_given(
    values: Values,
    convention: ConventionChoice | None,
    around: Surroundings,
    options: MotionOptions,
    many: bool = False,
) -> tuple[RotationList, list[Request]]:
    """Return the chosen rows, and a Request for each. There is one row, unless `many` allows row=all."""
    rotations, hinge = rotations_meant(values, convention, around, options)
    if not (many and _is_all(options.row)):
        refuse_several(rotations)
    motions = (_motion_in(rotations, row, around) for row in range(len(rotations)))
    requests = [request_for(motion, around, options, hinge, rotations.crystal) for motion in motions]
    note_caveat(requests[0])
    return rotations, requests


def request_in(
    rotations: RotationList, around: Surroundings, options: MotionOptions, hinge: Pivot | None = None
) -> Request:
    """Return the Request for the first of the rotations."""
    return request_for(_motion_in(rotations, 0, around), around, options, hinge, rotations.crystal)


def request_for(
    given: Motion,
    around: Surroundings,
    options: MotionOptions,
    hinge: Pivot | None = None,
    of_file: Crystal | None = None,
) -> Request:
    """Apply the options to a motion, and return the result as a Request.

    This is the one place where options take effect, for every command, every row, and the dialog's preview.
    `given` is one motion or, when a whole list is converted, a stack of n motions. It is passed on unchanged, since
    the dialog takes it for the input: what an option does goes into the other fields of the Request.
    """
    shift = typed_shift(options.shift, options.frac, has_own_shift=not given.is_rotation_only)
    if shift is not None and options.frac is not None:
        shift = around.remembered(around.frame_for_fractions, of_file) @ shift
    origin = None if options.origin is None else around.remembered(around.point, options.origin)
    then = tuple(around.remembered(_step, each, around) for each in _listed(options.then))
    if then and options.inverse:
        note("inverse is that of the first motion alone, and what is under then follows it")
    if origin and not all(step.is_rotation_only for step in then):
        note("a motion under then that has its own shift is applied as it is written, whatever the origin")
    return Request(
        given=given,
        shift=shift,
        origin=origin,
        inverse=options.inverse,
        then=then,
        hinge=hinge,
        default_origin=around.default_origin,
        orthogonalization=(around.crystal_used or around.crystal).orthogonalization,
    )


def note_caveat(request: Request) -> None:
    """Note what a user should know of these conventions before moving a model by them."""
    request.given.convention.note_caveat(shifted=request.first_shift is not None)
    for step in request.then:
        step.convention.note_caveat(shifted=not step.is_rotation_only)


def rotations_meant(
    values: Values,
    convention: ConventionChoice | None,
    around: Surroundings,
    options: MotionOptions,
    progress: Callable[[float], None] | None = None,
) -> tuple[RotationList, Pivot | None]:
    """Read numbers, a file, a paste, the view, or an angle about an axis.

    Returns the chosen rows and, for a turn about a line through two points, a point of that line.
    """
    if options.axis is not None:
        turn, hinge = _about_axis(values, convention, around, options)
        return chosen_rows(RotationList.of(turn), options.row), hinge
    if isinstance(values, RotationList) and convention is None:
        rotations = values
    elif is_view(values):
        if convention is not None:
            raise ConvrotError("the view is a matrix already: name no convention")
        rotations = RotationList.of(Motion(around.view(), np.zeros(3), is_rotation_only=True))
    elif options.columns is None and is_plain(values, convention):
        rotations = RotationList.of(parse_rotation(values, names.convention(convention)))
    else:
        from convrot.files.readers import rotations_given

        rotations = rotations_given(values, convention, options.columns, lambda: around.crystal, progress)
        if rotations.uses_cell and around.cell is None:
            around.crystal_for()  # for its notes
    return chosen_rows(rotations, options.row), None


def is_plain(values: Values, convention: ConventionChoice | None) -> bool:
    """Return whether these are just a few numbers in a named convention, which need none of the file readers."""
    return convention is not None and isinstance(values, str) and looks_numeric(values) and len(words_in(values)) < 5


def is_view(values: Values) -> bool:
    return isinstance(values, str) and values.strip().lower() == VIEW


def wants_same_box(box: str | None) -> bool:
    """Return whether the option `box` asks for a moved map on the grid that it had."""
    if box is not None and str(box).strip().lower() != "same":
        raise ConvrotError(f"box is 'same', or is left out for one that holds all; found '{shortened(str(box))}'")
    return box is not None


def is_centre(name: str) -> bool:
    return name.lower() in ("centre", "center")


def chosen_rows(rotations: RotationList, row: RowChoice | None) -> RotationList:
    """Return the rows that `row` asks for. It is a number from 1, a label, 'all' or None."""
    if row is None or _is_all(row):
        return rotations
    word = str(row).strip()
    if not word.lstrip("+-").isdigit() and rotations.labels.count(word) == 1:
        index = rotations.labels.index(word)
    else:
        index = parse_integer(word, "row", 1, len(rotations)) - 1
        label = rotations.labels[index]
        if label != word and word in rotations.labels:
            note(
                f"row {word} is the one called {label}; the one called {word} is row {rotations.labels.index(word) + 1}"
            )
    return _rebuilt(rotations, slice(index, index + 1), rotations.values, rotations.shifts, rotations.fractional)


def changed_list(
    rotations: RotationList, around: Surroundings, options: MotionOptions, hinge: Pivot | None = None
) -> RotationList:
    """Return every row with the options applied. Shifts that were in fractions stay in fractions."""
    if not options.changes_motion and hinge is None:
        return rotations
    shifts, frame = rotations.shifts, None
    if shifts is not None and not rotations.trusts_shifts:
        shifts = None
        note("the file's shifts are left out: the centre that they refer to is unverified")
    elif shifts is not None and rotations.fractional:
        if not around.can_place(rotations):
            raise ConvrotError(f"changing the file's fractional shifts needs the cell: {around.cell_advice}")
        frame = around.frame_for_fractions(rotations.crystal)
        shifts = shifts @ frame.T
    own = np.zeros((len(rotations), 3)) if shifts is None else np.nan_to_num(shifts)
    given = Motion(rotations.matrices, own, shifts is None, rotations.convention, rotations.values)
    request = request_for(given, around, options, hinge, rotations.crystal)
    motion = request.motion
    result = (motion.shift if frame is None else motion.shift @ np.linalg.inv(frame).T).round(6)
    if shifts is not None and request._replace(given=given._replace(is_rotation_only=True)).motion.is_rotation_only:
        result[np.isnan(shifts)] = np.nan  # a row that had none has gained none
    changed = _rebuilt(
        rotations, slice(None), motion.values, None if motion.is_rotation_only else result, frame is not None
    )
    changed.trusts_shifts = True
    if options.inverse or request.then:
        changed.meaning = ""
    return changed


def _rebuilt(old: RotationList, rows: slice, values: Array, shifts: Array | None, fractional: bool) -> RotationList:
    new = RotationList(
        old.convention,
        values[rows],
        labels=old.labels[rows] if rows.stop else old.own_labels,
        scores={name: column[rows] for name, column in old.scores.items()},
        shifts=None if shifts is None else shifts[rows],
        fractional=fractional,
        solutions=old.solutions[rows],
        ensembles=old.ensembles and old.ensembles[rows],
        spacegroups=old.spacegroups and old.spacegroups[rows],
        cell=old.cell,
        own_frame=old.crystal.own_frame,
    )
    new.described_as(old.input_kind, old.description)
    new.meaning, new.uses_cell = old.meaning, old.uses_cell
    new.trusts_shifts, new.uses_default_convention, new.placed_atoms = (
        old.trusts_shifts,
        old.uses_default_convention,
        old.placed_atoms,
    )
    return new


def _motion_in(rotations: RotationList, row: int, around: Surroundings) -> Motion:
    needs_cell = rotations.fractional and rotations.trusted_shift(row) is not None
    return rotations.motion(
        row, around.remembered(around.frame_for_fractions, rotations.crystal) if needs_cell else None
    )


def _is_all(row: RowChoice | None) -> bool:
    return str(row).strip().lower() == "all"


def refuse_several(rotations: RotationList, option: str = "row") -> None:
    if len(rotations) == 1:
        return
    angles = from_matrix(rotations.matrices[:_MOST_LISTED], "cosines")[:, 3]
    rows = [
        f"{n} ({'' if label == str(n) else shortened(label, 30) + ', '}{number(angle, 1)}°)"
        for n, (label, angle) in enumerate(zip(rotations.labels, angles), 1)
    ]
    listing = ", ".join(rows if len(rows) == len(rotations) else [*rows, "..."])
    raise ConvrotError(
        f"this {rotations.description} holds {len(rotations)} motions, so choose one with {option}: {listing}"
    )


def _listed(then: Steps | None) -> list[Any]:
    """Return `then` as a list of steps. Numbers alone are one matrix, and a convention goes with its values."""
    if not isinstance(then, (list, tuple)):
        return [] if then is None else [then]
    is_matrix = bool(then) and all(isinstance(each, (int, float)) or _is_matrix_row(each) for each in then)
    return [then] if is_matrix or (len(then) == 2 and is_convention(then[0])) else list(then)


def _is_matrix_row(given: object) -> bool:
    return isinstance(given, (list, tuple, np.ndarray)) and len(given) in (3, 4) and all(map(np.isscalar, given))


def is_convention(word: object) -> bool:
    if not isinstance(word, (str, Convention)) or is_file(word):
        return False
    with suppress(ConvrotError):
        return bool(names.convention(word))
    return False


def _step(given: Values, around: Surroundings) -> Motion:
    """Read '[inverse] [row N] [CONVENTION] VALUES', where the values may be a file or a paste."""
    inverse = row = convention = None
    if isinstance(given, (list, tuple)) and len(given) == 2 and is_convention(given[0]):
        convention, given = given
    elif isinstance(given, str) and not is_file(given):
        parts = re.fullmatch(r"\s*(inverse\s+)?(?:row[\s=]+(\S+)\s+)?(.*)", given, re.DOTALL)
        assert parts
        inverse, row, given = parts.groups()
        first, rest = [*given.split(None, 1), "", ""][:2]
        if is_convention(first.rstrip(",")) and not is_file(given):
            convention, given = first.rstrip(","), rest
    try:
        rotations, _ = rotations_meant(given, convention, around, MotionOptions(row=row))
        refuse_several(rotations, "'row N' before it")
        motion = _motion_in(rotations, 0, around)
    except ConvrotError as error:
        raise ConvrotError(f'then takes a file, or a convention and its values as in "ccp4 90 0 0": {error}') from None
    return motion.inverse() if inverse else motion


def _about_axis(
    values: Values, convention: ConventionChoice | None, around: Surroundings, options: MotionOptions
) -> tuple[Motion, Pivot | None]:
    """Return the right-handed turn about the line from the first end to the second, and a point of that line."""
    if convention is not None:
        raise ConvrotError("with axis the value is one angle in degrees: name no convention")
    (angle,) = parse_exactly(values, "a turn about an axis", "angle")
    assert options.axis is not None
    ends = [around.point(end, "axis") for end in axis_ends(options.axis)]
    if len(ends) == 2 and options.origin is not None:
        raise ConvrotError("a line through two points needs no origin: leave it out")
    direction = ends[-1].point - (ends[0].point if len(ends) == 2 else 0)
    if np.linalg.norm(direction) < 0.01:
        raise ConvrotError("the two ends of the axis lie on one spot, so it has no direction")
    turn = Motion.written(names.convention("cosines"), np.array([*unit(direction), angle]))
    return turn, ends[0] if len(ends) == 2 else None
