"""What searching for and judging a structure ask of the data, be they amplitudes or a map."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, Protocol

from convrot.arrays import Array, BoolArray
from convrot.crystal.cell import Crystal
from convrot.mr.maps.support import Support
from convrot.mr.models.search_models import Copy
from convrot.mr.symmetry.settings import Setting


class Effort(Enum):
    """How thoroughly to search for a place."""

    HASTY = auto()  # gives no place at all, unless a peak stands out from the noise
    USUAL = auto()
    THOROUGH = auto()  # to higher resolution, with more peaks rescored


class Placement(NamedTuple):
    """Where some copies might lie, and how much likelier that makes the data."""

    copies: list[Copy]
    llg: float  # the log-likelihood gain, over leaving these copies out
    tfz: float = float("nan")  # the height of their peak in the translation search, in σ


class FixedPart(Protocol):
    """The data, with some copies held fixed, or none. Every method asks what further copies would add.

    Against a map, the "LLG" of a copy is z²/2, where z is the height of its overlap with the map in σ.
    """

    def quick_llg(self, copies: Sequence[Copy]) -> float:
        """Return a rough LLG, which can be compared only with other rough ones."""

    def is_promising(self, copies: Sequence[Copy], llg: float) -> bool:
        """Return whether copies with this LLG are worth refining."""

    def llg(self, copies: Sequence[Copy]) -> float:
        """Return the LLG of the copies as they lie."""

    def tfz(self, copy: Copy) -> tuple[float, float]:
        """Return the height in σ that a translation search has where the copy lies, and what chance would give."""

    def search_translations(self, copies: Sequence[Copy], effort: Effort = Effort.USUAL) -> list[Placement]:
        """Shift the copies together, as one rigid body. Returns the best few places by rough LLG, the best first."""

    def refine(self, copies: Sequence[Copy]) -> Placement:
        """Refine each copy as a rigid body, to the nearest optimum."""

    def support(self, copies: Sequence[Copy], phasing: Sequence[Copy] | None = None) -> Support:
        """Read the density at each residue. `phasing` are the same copies refined, which give better phases."""


class Target(Protocol):
    score_method: str  # in words
    cell: Array  # (6,): a b c in Å, and α β γ in degrees
    is_map: bool  # a map fixes the origin and the screw axes, which amplitudes leave open
    is_box: bool  # a cryo-EM map does not repeat
    ncs_translations: Array  # (k, 3), in Å: between molecules that translational NCS relates

    def score(self, copies: Sequence[Copy], fixed: Sequence[Copy], spacegroup: str) -> float:
        """Return the correlation between the model and the data."""

    def r_factor(self, copies: Sequence[Copy], spacegroup: str) -> float:
        """Return the R factor of a whole structure, with bulk solvent; NaN for a map."""

    def is_inside(self, points: Array) -> BoolArray:
        """Return which of (n, 3) points lie where there are data: all of them, but for a box."""

    def settings(self, spacegroup: str, own: Crystal | None) -> list[Setting]:
        """List the settings that a solution might belong in, its own first."""

    def fixed_part(self, fixed: Sequence[Copy], setting: Setting) -> FixedPart:
        """Hold some copies fixed, or none."""


def shifted(copies: Sequence[Copy], shift: Array) -> list[Copy]:
    """Return the copies, all moved by one shift in Å."""
    return [
        Copy(model, motion._replace(shift=motion.shift + shift, is_rotation_only=False)) for model, motion in copies
    ]
