"""What a host must be able to do. The actions and the form know no more of PyMOL or Coot than this.

A selection is text in the host's own terms. A method that cannot make sense of one raises ConvrotError.
A picture is whatever convrot shows under one name: a Scene, copies of models, a mesh.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, Protocol

from convrot.arrays import Array, BoolArray
from convrot.crystal.cell import Crystal
from convrot.files.pictures import Pixels
from convrot.motion import Motion
from convrot.scene.shapes import Colour, Scene
from convrot.text.residues import ResidueRange
from convrot_plugin.solution_display import SolutionDisplay

WORKER_THREAD = "convrot worker"  # the name of each thread that computes while the viewer stays alive
ALL_STATES, CURRENT_STATE = 0, -1
PREVIEW = "preview"  # how the names begin of the pictures that are not kept in a saved session
MOVIE = "movie"  # how the names begin of the pictures that make up a movie
Look = Literal["itself", "copy", "faint"]


class Places(NamedTuple):
    """One state of a molecule, as it is seen."""

    points: Array
    held: BoolArray  # a boolean for each point


class Atoms(Protocol):
    """The selected atoms of one molecule, or a map, held for one motion so that undo finds the same ones."""

    is_map: bool

    @property
    def molecule(self) -> str:
        """The molecule's name now, or its last name if it has been deleted."""

    def places(self) -> dict[int, Places]:
        """Return the coordinates of each state that is held, or nothing if the atoms are gone.

        A map is represented by a few points.
        """

    def move(self, motion: Motion) -> None:
        """Move the atoms in place, and make a note of anything that cannot follow."""

    def move_back(self, motion: Motion) -> None:
        """Undo `move` with this same motion."""

    def release(self) -> None:
        """Let go of the atoms, which will not be moved again."""


class Figure(Protocol):
    """A stand-in that is shown turned, while the user's own molecule stays as it is."""

    def pose(self, motion: Motion) -> None:
        """Show the stand-in moved by `motion` from where it started."""

    def is_stale(self) -> bool:
        """Return whether the stand-in is gone, or its model has been renamed, moved or edited.

        This is quick enough to be asked every second.
        """

    def remove(self) -> None:
        """Remove the stand-in, and show the user's molecule again."""


class Actor(NamedTuple):
    """Atoms that move in a movie, while the user's own molecule stays as it is."""

    selection: str
    poses: Sequence[Motion]  # one for each frame, from where the atoms are now
    with_rest: bool  # whether the rest of their molecules is shown too, standing still


class Viewer(Protocol):
    """PyMOL or Coot, as the actions and the dialog see it."""

    @property
    def solutions(self) -> SolutionDisplay: ...

    # The user's molecules and maps

    def molecules(self) -> list[str]:
        """Return the loaded models as selections, with the one that the user most likely means first."""

    def maps(self) -> list[str]:
        """Return the names of the loaded maps."""

    def molecules_in(self, selection: str) -> list[str]:
        """Return the molecules that have atoms in the selection. A map that it names counts as one."""

    def parts(self, selection: str) -> list[str]:
        """Return the selection split into one selection for each molecule."""

    def residues_of(self, selection: str, ranges: Sequence[ResidueRange] | None = None) -> str:
        """Return a selection of these residues in the selection's molecules; without `ranges`, of the whole of them."""

    def main_chain(self, selection: str) -> str:
        """Return a selection that is quick to export, and still has the Cα and C4' atoms; or all, if there are none."""

    def states(self, selection: str) -> tuple[int, int]:
        """Return the state that the selection names, or else the one on show, and how many states its molecule has."""

    def moved_on_loading(self, selection: str) -> list[str]:
        """Return the molecules that the host has put into another frame than their file's."""

    def title(self, selection: str) -> str:
        """Return the name that the user knows the selection by."""

    def coordinates(self, selection: str, state: int = ALL_STATES) -> Array:
        """Return the positions (n, 3) in Å, as they are seen.

        For a map alone, these are points around its centre. An empty selection is refused.
        """

    def hold(self, selection: str, state: int = ALL_STATES, maps: bool = False, keeps_box: bool = False) -> list[Atoms]:
        """Return the selection's atoms, ready to move, molecule by molecule. Refuses what cannot be moved.

        A map that the selection names is held too. One that only belongs with it is held with `maps`, and otherwise
        gets a note. With `keeps_box`, a host that resamples maps does so on the grid that they had.
        """

    def crystal(self, name: str) -> Crystal:
        """Return the cell and the space group of a selection or a map."""

    def model_text(self, selection: str, state: int = CURRENT_STATE) -> str:
        """Return the atoms, as they are seen, as the text of a PDB or mmCIF file."""

    def map_bytes(self, name: str) -> bytes:
        """Return a loaded map as a CCP4 or MRC file."""

    def add_model(self, name: str, mmcif: str) -> str:
        """Load a model that is the user's from now on. Returns it as a selection."""

    def add_copies(self, selection: str, wanted: Sequence[tuple[str, Motion]]) -> list[str]:
        """Add a moved copy of the atoms on show for each name and motion, and return the copies as selections.

        They keep their atom names, and their ANISOU turns with them.
        """

    # Pictures. None of these moves the camera or touches the user's objects.

    def check_drawing(self) -> None:
        """Refuse if nothing can be drawn."""

    def draw(self, picture: str, scene: Scene) -> None:
        """Draw the scene, in place of any picture of this name."""

    def figure(self, picture: str, selection: str, look: Look) -> Figure:
        """Add a stand-in for the selection as the picture of this name.

        With the look 'itself', it may hide the model.
        """

    def colour_residues(
        self, picture: str, selection: str, state: int, parts: Sequence[tuple[Sequence[ResidueRange], Colour]]
    ) -> None:
        """Add a copy of the selection's chains to a picture that has been drawn, with these parts in their colours."""

    def hide(self, picture: str, selection: str) -> None:
        """Keep these molecules from view until the picture is erased. A saved session has them on show."""

    def flatten(self, picture: str) -> None:
        """Switch perspective off until the picture is erased."""

    def show_movie(self, actors: Sequence[Actor], scenes: Sequence[Scene]) -> None:
        """Play a movie with one scene for each frame, until the picture MOVIE is erased."""

    def movie_length(self) -> int:
        """Return how many frames the movie on show has, or 0 if there is none."""

    def is_movie_playing(self) -> bool:
        """Return whether the movie is playing, as against paused."""

    def play_movie(self, plays: bool) -> None:
        """Play the movie on show, or pause it."""

    def movie_pictures(self, frames: Iterable[int]) -> Iterator[Pixels]:
        """Yield a picture of each of these frames of the movie, counted from 0, as the window shows it."""

    def mend_saved_preview(self) -> None:
        """Take back what a preview has left in a session that was saved in the middle of it."""

    def pictures(self) -> list[str]:
        """Return the names of the pictures on show."""

    def erase(self, picture: str) -> None:
        """Remove the picture, and put back whatever it had hidden or changed."""

    # The window and the console

    def view_centre(self) -> Array:
        """Return the point (3,) in the middle of the window, in Å."""

    def view_radius(self) -> float:
        """Return the radius, in Å, of the largest sphere that the window shows whole."""

    def view_axes(self) -> Array:
        """Return the view (3, 3), whose rows are the screen's right, its up, and the direction towards the user."""

    def turn_view(self, axes: Array) -> None:
        """Give the view these axes, about the same centre."""

    def look_at(self, centre: Array, radius: float) -> None:
        """Centre the view on this point, and zoom so that a sphere of this radius fills the window."""

    def repeat(self, seconds: float, tick: Callable[[], bool]) -> bool:
        """Call `tick` from the event loop until it returns False. Returns False if there is no event loop."""

    def say(self, text: str) -> None:
        """Print text in the host's console."""

    def command_line(self, name: str, selection: str, arguments: Sequence[str], keywords: Mapping[str, str]) -> str:
        """Return a command as the user would type it in this host. It is only shown, and never run."""
