"""What a host must be able to do to show a molecular-replacement solution. Erasing the picture takes all of it away."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from convrot.needs_gemmi import gemmi
    from convrot.scene.contours import Patch
    from convrot.scene.placements import Caption
    from convrot.scene.shapes import Colour


class SolutionDisplay(Protocol):
    def draw_model(self, picture: str, structure: gemmi.Structure, colour: Colour | None) -> None:
        """Replace the picture's model. With no `colour`, each residue has that of the support in its B column."""

    def draw_mesh(self, picture: str, patch: Patch | None, level: float) -> None:
        """Replace or remove the mesh around the picture's model."""

    def write(self, picture: str, caption: Caption) -> None:
        """At the edge of the view, where it stays as the camera moves. The picture has a model."""

    def set_apart(self, kept: str) -> None:
        """Give a model that the user has kept a look that no candidate has."""
