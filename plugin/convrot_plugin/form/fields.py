"""Everything that the user has typed or chosen, on any page. It is only data, and outlives the window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from convrot.crystal.cell import Crystal
from convrot.motion import Motion

CONVERT, LEARN, CRYSTAL, LISTS, CHECK_MR, MEASURE = "Convert", "Learn", "Crystal", "Lists", "Check MR", "Measure"
ANGSTROM, FRACTIONS = "Å", "of the cell"
ALL_ROWS = "all"
FIRST, SECOND, BOTH = "this convention", "the other one", "both, side by side"
RELATION, AXES = "the motion between two models", "the symmetry axes of an oligomer"
IDENTIFY = "the convention of unknown angles"
OnShow = Literal["nothing", "preview", "demo", "solution"]


class Chosen(NamedTuple):
    """A motion that was chosen on some page, where `source` says in words."""

    motion: Motion
    source: str
    crystal: Crystal = Crystal()  # that of its file
    mate_of: Motion | None = None
    solution: int | None = None  # its number, if it stands for a whole MR solution
    measured_at: int | None = None  # the length of the history, if it was found from the atoms as they lay then
    notes: Sequence[str] = ()


@dataclass
class Fields:
    page: str = CONVERT
    unfolded: frozenset[str] = frozenset()
    model: str = ""
    with_maps: bool = False
    on_show: OnShow = "nothing"

    # The motion in hand is `chosen`, or else what `text` says; and then changed by the options.
    chosen: Chosen | None = None
    text: str = "30 40 50"
    convention: str = "ccp4"
    row: str = ""
    shift: str = ""
    unit: str = ANGSTROM
    origin: str = ""
    inverse: bool = False
    then: str = ""
    axis: str = ""
    target: str = "polar:zx"
    program: str = "coot"

    demo_of: str = FIRST
    progress: float = 0
    playing_to: float | None = None

    cell: str = ""
    spacegroup: str = ""
    frame_in: str = ""
    frame_out: str = ""
    mode: str = "crystal"

    list_file: str = ""
    list_convention: str = ""
    list_columns: str = ""
    list_inverse: bool = False
    list_then: str = ""
    list_start: int = 0
    compare_file: str = ""
    compare_mode: str = "cross"
    compare_within: str = "5"
    compare_places: bool = False
    comparison: str = ""

    solutions: str = ""
    solutions_convention: str = ""
    solutions_columns: str = ""
    search_models: dict[str, str] = field(default_factory=dict)  # by ensemble
    data: str = ""
    data_labels: str = ""
    data_as_map: bool = False
    fixed: str = ""
    refine: bool = False
    solution: int | None = None
    sorted_by: tuple[str, bool] | None = None  # a column, and whether it falls

    question: str = RELATION
    onto: str = ""
    unknown_values: str = ""
    unknown_data: str = ""
    answer: str = ""
    axes: list[Any] = field(default_factory=list)
    axes_of: tuple[str, int] = ("", 0)  # the selection, and the length of the history then
