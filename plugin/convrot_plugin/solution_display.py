"""What a host must be able to do to show a molecular-replacement solution."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from convrot.files.maps import Map

CONTOUR = 1.2  # of a mesh, in σ


class SolutionDisplay(Protocol):
    def draw_in_density(self, picture: str, mmcif: str, density: Map | None) -> None:
        """Replace the picture by a model inside a mesh that is carved around it."""
