"""What convrot remembers in one running viewer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from convrot.arrays import Array
from convrot.errors import ConvrotError, collected_notes, note, system_refusals
from convrot.files.inputs import protected_inputs
from convrot.motion import Motion
from convrot.scene.shapes import Scene
from convrot_plugin.actions.framing import bring_into_view, separate_labels
from convrot_plugin.actions.history import History, Landmarks
from convrot_plugin.viewer import PREVIEW, Viewer


class Measured(NamedTuple):
    """The motion that was measured last, for `convrot_demo measured`."""

    motion: Motion  # as it would move the selection from where that lies
    selection: str
    landmarks: Landmarks
    target: str  # the model that it was measured onto


class Session:
    def __init__(self, viewer: Viewer) -> None:
        self.viewer = viewer
        self.history = History()
        self.review: Any = None  # the MR solutions on show; their class builds on this one
        # Set by a host that has a dialog. It returns whether a window could be opened.
        self.play_in_dialog: Callable[[Sequence[Motion], str | None], bool] = lambda *_: False
        # Set by the dialog: how much of the view it leaves, in view radii across and up from the centre.
        self.room_in_view: Callable[[], tuple[float, float]] = lambda: (1, 1)
        self.measured: Measured | None = None
        self.listener: Callable[[str], None] | None = None  # hears what is said, for the dialog
        self.commands_run = 0  # by which the dialog knows that the user has typed one
        self.mr_progress = ""  # what a check or search is doing, until it has a solution to show
        # Set while the dialog is open. It hears of changes to the MR solutions, and what work in a thread has to say.
        self.on_mr_change: Callable[[], None] | None = None
        self.on_late_message: Callable[[list[str], str], None] | None = None  # takes notes, and a refusal or ""
        self._commands_running = 0
        self._quiet = False
        self._running: dict[str, Callable[[], None]] = {}

    def say(self, lines: Iterable[str]) -> None:
        """Print lines in the console, unless the command is quiet."""
        text = "\n".join(lines)
        if text and not self._quiet:
            self.viewer.say(text)
            if self.listener:
                self.listener(text)

    @contextmanager
    def command(self, quiet: bool = False, by_user: bool = True) -> Iterator[list[str]]:
        """Run one action inside this block. Its notes are printed when it has succeeded, even if it is `quiet`."""
        was_quiet, self._quiet = self._quiet, quiet
        self._commands_running += 1
        try:
            with collected_notes() as notes, protected_inputs(), system_refusals():
                yield notes
        finally:
            self._quiet = was_quiet
            self._commands_running -= 1
        self.commands_run += by_user
        for message in notes:
            self.viewer.say(f"Note: {message}")

    @property
    def is_in_command(self) -> bool:
        """Whether an action is running. PyMOL runs scripts in a thread, so a timer can fire in the middle of one."""
        return self._commands_running > 0

    def try_drawing(self, picture: str, scene: Scene, with_atoms: Array | None = None) -> None:
        """Draw, and print the legend. Where nothing can be drawn, the action's result still stands.

        The camera stays, unless `with_atoms` (n, 3) is given and those or the picture would lie outside the window.
        """
        try:
            self.viewer.check_drawing()
            if with_atoms is None:
                separate_labels(self.viewer, scene)
            else:
                bring_into_view(self.viewer, scene, with_atoms)
            self.viewer.draw(picture, scene)
        except ConvrotError as refusal:
            note(str(refusal))
        else:
            self.say(scene.legend_lines())

    def begin(self, activity: str, stop: Callable[[], None]) -> None:
        """Register something that outlives its command, such as a preview. It replaces the last of its kind."""
        self.end(activity)
        self._running[activity] = stop

    def activity(self, name: str) -> Callable[[], None] | None:
        """Return the function that stops the activity of this name, or None if it is not running."""
        return self._running.get(name)

    def end(self, activity: str | None = None) -> bool:
        """Stop one activity, or all. Returns whether any was running."""
        names = [name for name in self._running if activity in (None, name)]
        for name in names:
            if name in self._running:  # one may end another
                self._running.pop(name)()
        if activity in (None, PREVIEW):
            self.viewer.mend_saved_preview()
        return bool(names)
