"""What a host must be able to do. The actions and the form know no more of PyMOL or Coot than this.

A selection is text in the host's own terms. A method that cannot make sense of one raises ConvrotError.
A picture is whatever convrot shows under one name: a Scene, copies of models, a mesh.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, Protocol

from convrot.arrays import Array
from convrot.crystal.cell import Crystal
from convrot.motion import Motion
from convrot.scene.shapes import Scene
from convrot_plugin.solution_display import SolutionDisplay

ALL_STATES, CURRENT_STATE = 0, -1
Look = Literal["itself", "copy", "faint"]


class Atoms(Protocol):
    """The selected atoms of one molecule, held so that undo finds the same ones."""

    molecule: str

    def coordinates(self) -> Array:
        """(n, 3), as they are seen; no rows if the atoms are gone."""

    def move(self, motion: Motion) -> None:
        """Move them in place, and make a note of anything that cannot follow."""


class Figure(Protocol):
    """Something that is shown turned, while the user's coordinates stay as they are."""

    def pose(self, motion: Motion) -> None:
        """Show it moved by `motion` from where it started."""

    def remove(self) -> None: ...


class Viewer(Protocol):
    @property
    def solutions(self) -> SolutionDisplay: ...

    # The user's molecules and maps

    def molecules(self) -> list[str]:
        """Each as a selection, the most likely one first."""

    def maps(self) -> list[str]: ...

    def molecules_in(self, selection: str) -> list[str]: ...

    def title(self, selection: str) -> str:
        """The name that the user knows it by."""

    def coordinates(self, selection: str, state: int = ALL_STATES) -> Array:
        """(n, 3), as they are seen. An empty selection is refused."""

    def hold(self, selection: str, state: int = ALL_STATES) -> list[Atoms]:
        """The selection, molecule by molecule. What cannot be moved is refused here, before anything moves."""

    def crystal(self, name: str) -> Crystal:
        """That of a selection or a map."""

    def model_text(self, selection: str) -> str:
        """The atoms as they are seen, as a PDB or mmCIF file."""

    def map_bytes(self, name: str) -> bytes:
        """A loaded map, as a CCP4 or MRC file."""

    def add_model(self, name: str, mmcif: str) -> str:
        """Load a model that is the user's from now on. Returns it as a selection."""

    # Pictures. None of these moves the camera or touches the user's objects.

    def check_drawing(self) -> None:
        """Refuse if nothing can be drawn."""

    def draw(self, picture: str, scene: Scene) -> None:
        """Replace the picture of this name."""

    def figure(self, picture: str, selection: str, look: Look) -> Figure: ...

    def pictures(self) -> list[str]: ...

    def erase(self, picture: str) -> None: ...

    # The window and the console

    def view_centre(self) -> Array: ...

    def view_radius(self) -> float:
        """That of the largest sphere that the window shows whole."""

    def view_axes(self) -> Array:
        """Rows: the screen's right, its up, and towards the user."""

    def look_at(self, centre: Array, radius: float) -> None: ...

    def set_perspective(self, on: bool) -> bool:
        """Returns whether it was on."""

    def repeat(self, seconds: float, tick: Callable[[], bool]) -> bool:
        """Call `tick` from the event loop until it returns False. Returns False if there is no event loop."""

    def say(self, text: str) -> None: ...

    def command_line(self, name: str, selection: str, arguments: Sequence[str], keywords: Mapping[str, str]) -> str:
        """A command as one would type it. It is only ever shown."""
