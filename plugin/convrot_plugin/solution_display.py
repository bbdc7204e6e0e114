"""What a host must be able to do to show a molecular-replacement solution as its own molecule, in its own maps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

if TYPE_CHECKING:
    from convrot.arrays import Array
    from convrot.files.maps import Map
    from convrot.mr.maps.coefficients import MapCoefficients
    from convrot.mr.nudging import ResidueId
    from convrot.needs_gemmi import gemmi
    from convrot.scene.placements import Caption
    from convrot.scene.shapes import Colour

SOLUTION, FIXED, AXIS = "mr", "mr_fixed", "mr_axis"  # the pictures; the maps and the caption belong to the first
SOLUTIONS_MODEL = "convrot.mr.model"  # where a model is wanted, it stands for the solution on show and its fixed part
CLOSE_UP = 18.0  # Å; a view with a smaller radius counts as a close-up
GIVEN = "given"  # the kind of a map that is the user's own

Layer = Literal["density", "difference"]  # two maps can be on show at once


class Contour(NamedTuple):
    level: float  # in σ
    is_shown: bool


class ShownMap(NamedTuple):
    """One map of a solution."""

    kind: str  # one of convrot.mr.maps, or GIVEN
    density: Map  # in σ
    colour: Colour
    coefficients: MapCoefficients | None = None  # that it was made from, unless it is GIVEN
    loaded_as: str | None = None  # the user's map, if it is loaded in the host


class SolutionDisplay(Protocol):
    """Erasing the picture SOLUTION takes away its maps and caption, and `put_back` the rest."""

    # The molecules

    def draw_model(self, picture: str, structure: gemmi.Structure) -> None:
        """Make the picture's molecule, or change it in place. `colour_model` must follow."""

    def colour_model(self, picture: str, colours: Mapping[ResidueId, Colour], as_sticks: bool) -> None:
        """Colour each residue with one of MODEL_COLOURS, and show all atoms or only the trace."""

    def has_model(self) -> bool:
        """Whether the solution's molecule is there: the user may have deleted it."""

    def edited_model(self) -> str | None:
        """Return the solution as a PDB or mmCIF file, if the host's tools have changed it since the last call."""

    # The maps

    def draw_map(self, layer: Layer, shown: ShownMap | None, contour: Contour) -> None:
        """Make, replace or remove the map of a layer. The solution's molecule is there."""

    def contour(self, layer: Layer) -> Contour | None:
        """Return the layer's contour, which the host's own tools may have changed; None if it has no map."""

    def set_contour(self, layer: Layer, contour: Contour) -> None: ...

    def show_negative(self, on: bool) -> None:
        """Say whether the difference map has its negative contour too."""

    # The view

    def write(self, caption: Caption) -> None:
        """Put the caption at the edge of the view, where it stays as the camera moves."""

    def follow_view(self) -> None:
        """Bring the meshes and the caption up to date with the camera and the window."""

    def centre_on(self, point: Array, radius: float | None = None) -> None:
        """Move the centre of view; with `radius` in Å, zoom too."""

    def set_slab(self, depth: float, unless_changed: bool = False) -> None:
        """Show what lies within `depth` Å of the centre. `unless_changed` respects a slab that the user has set."""

    def switch_axis(self, on: bool) -> None:
        """Show or hide the picture AXIS, which has been drawn."""

    def shows_axis(self) -> bool | None:
        """Whether the picture AXIS is on show; None if there is none."""

    def put_slab_back(self) -> None:
        """Restore the slab that the user had before convrot changed it."""

    def put_back(self) -> None:
        """Restore whatever else of the user's was changed for the picture."""

    def forget(self) -> None:
        """Drop what is known of the picture and change nothing, since the host has loaded another session."""

    # What the user keeps

    def keep(self, model: str, maps: Sequence[tuple[ShownMap, Contour]]) -> None:
        """Give the user these maps for a model that was just added. The first is the one to refine against.

        While a solution is on show, they stay out of its way.
        """
