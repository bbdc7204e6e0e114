"""What the user has typed or chosen, as small records that outlive the window.

Those here are read by several pages. A page keeps the fields that only it needs in a record of its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from convrot.arrays import Array
from convrot.crystal.cell import Crystal
from convrot.files.motions import OPTION_HELP, MotionOptions
from convrot.motion import Motion
from convrot.rotation_list import RotationList
from convrot.scene.shapes import Colour
from convrot_plugin.actions.commands import Arguments
from convrot_plugin.actions.history import Landmarks

CONVERT, LEARN, CRYSTAL, LISTS, CHECK_MR, MEASURE = "Convert", "Learn", "Crystal", "Lists", "Check MR", "Measure"
ANGSTROM, FRACTIONS = "Å", "cell fractions"
ALL_ROWS = "all"
FIRST, SECOND = "the first convention only", "the second convention only"
SAME_ROTATION, SAME_NUMBERS = "the same rotation in both", "the same numbers in both"
OnShow = Literal["nothing", "preview", "demo", "solution", "peaks"]


def filled(text: str) -> str | None:
    """Return a field's text, or None if it is blank."""
    return text.strip() or None


def steps_in(text: str) -> list[str] | None:
    """Return the motions that a field lists with | between them, or None if it is blank."""
    return [step.strip() for step in text.split("|") if step.strip()] or None


class Source(NamedTuple):
    """Where the current motion came from."""

    description: str  # as in "row 2 of peaks.sol"
    mate: str = ""  # the symmetry operator that was applied to it on the Crystal page
    is_adjusted: bool = False  # whether a slider has changed it since

    def __str__(self) -> str:
        words = f"the symmetry mate {self.mate} of {self.description}" if self.mate else self.description
        return f"{words}, adjusted" if self.is_adjusted else words


class Chosen(NamedTuple):
    """A motion that was picked on some page, as against typed."""

    motion: Motion
    source: Source
    crystal: Crystal = Crystal()  # that of its file
    row: object = None  # by which the page that chose it knows its own table's row again
    mate_of: Motion | None = None  # the rotation that it is a symmetry mate of
    solution: int | None = None  # its number, if it stands for a whole MR solution
    measured_on: Landmarks | None = None  # where the model lay, if the motion was found from its atoms
    part: str | None = None  # for a hinge, the selection that turns while the rest of the model stays
    notes: Sequence[str] = ()
    peaks: RotationList | None = None  # the self-rotation function that it is a peak of


def _blank_options() -> Arguments:
    return {name: "" if option.metavar else False for name, option in OPTION_HELP.items()}


@dataclass
class MotionFields:
    """The current motion is `chosen`, or else what `text` says in `convention`. The options then change it."""

    chosen: Chosen | None = None
    text: str = "30 40 50"
    convention: str = "ccp4"
    typed: tuple[str, str] = (text, convention)  # the last numbers that were the user's own, and their convention
    option_texts: Arguments = field(default_factory=_blank_options)  # by the names of MotionOptions
    shift_unit: str = ANGSTROM
    target: str = "polar:zx"  # the convention of the result
    dragged_result: Array | None = None  # the result's values as its sliders set them, in place of equivalent ones

    def options(self) -> MotionOptions:
        """Return the options as an action takes them."""
        given: Arguments = {}
        for name, value in self.option_texts.items():
            option = OPTION_HELP[name]
            given[name] = (steps_in if option.repeats else filled)(value) if option.metavar else value
        options = MotionOptions(**given)
        return replace(options, shift=None, frac=options.shift) if self.shift_unit == FRACTIONS else options

    def clear_options(self) -> None:
        self.option_texts = _blank_options()


@dataclass
class DemoFields:
    """Where the Demo stands, and what it says about itself."""

    mode: str = FIRST
    progress: float = 0  # from 0 to the number of steps
    playing_to: float | None = None  # None while it is paused
    view_requests: int = 0  # how often the user has asked for the Demo's own view
    captions: list[tuple[Colour | None, str]] = field(default_factory=list)
    legend: list[tuple[Colour | None, str]] = field(default_factory=list)


@dataclass
class CrystalFields:
    """The Crystal page's fields. Its cell is also the one for fractional shifts on every other page."""

    cell: str = ""
    spacegroup: str = ""
    point_group: str = ""  # a particle's, which takes the place of the crystal
    frame_in: str = ""
    frame_out: str = ""
    mode: str = "crystal"


@dataclass
class Messages:
    """What the bottom of the dialog has to say."""

    refusal: str = ""  # of the last edit or press
    reports: list[str] = field(default_factory=list)  # what that did, in whole sentences
    notes: list[str] = field(default_factory=list)  # what the user should know about it
    motion_problem: str = ""  # why there is no current motion
    motion_notes: list[str] = field(default_factory=list)

    def clear(self) -> None:
        """Forget the last edit or press."""
        self.refusal, self.reports, self.notes = "", [], []
