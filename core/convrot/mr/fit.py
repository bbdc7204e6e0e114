"""What judging a solution asks of the data, be they amplitudes or a map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Protocol

from convrot.arrays import Array
from convrot.motion import Motion
from convrot.mr.search_models import Copy, SearchModel
from convrot.mr.support import Support

Effort = Literal["hasty", "usual", "thorough"]


class Place(NamedTuple):
    """Where a copy might lie, and how the data take that."""

    motion: Motion
    gain: float  # in log-likelihood, over leaving the copy out
    peak: float  # in σ of the translation search
    is_supported: bool = False  # beyond chance; only a refined place can be


class Remainder(Protocol):
    """What the data leave unexplained once some copies are held fixed."""

    @property
    def explained(self) -> float:
        """The gain of those copies."""

    def at(self, model: SearchModel, motion: Motion) -> Place: ...

    def searched(self, model: SearchModel, rotation: Array, effort: Effort = "usual") -> list[Place]:
        """The best few places for one orientation, best first. If hasty, none where no peak stands out."""

    def effort_for(self, place: Place) -> Effort:
        """With which to look for a better place than this."""

    def is_promising(self, model: SearchModel, place: Place) -> bool:
        """Whether it is worth refining."""

    def refined(self, model: SearchModel, place: Place) -> Place:
        """The nearest optimum."""

    def support(self, copies: Sequence[Copy], phasing: Sequence[Copy] | None = None) -> Support:
        """`phasing` are the same copies where they lie best."""


class Fit(Protocol):
    method: str  # of the score, in words
    has_origin: bool  # a map has; amplitudes leave it open, and the screw axes with it
    is_box: bool  # cryo-EM's, which does not repeat
    parallel_shifts: Array  # in Å, between molecules that translational NCS relates
    cell: Array
    margin: float  # how many times the gain another place must have, to do clearly better

    def score(self, copies: Sequence[Copy], fixed: Sequence[Copy], spacegroup: str) -> float: ...

    def inside(self, points: Array) -> Any:
        """Which lie where there are data: all, but for a box."""

    def remainder(self, fixed: Sequence[Copy], spacegroup: str) -> Remainder: ...
