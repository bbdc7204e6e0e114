"""A session's one dialog. Its state outlives the window, and opening it again raises the window that there is."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.scene.rotation import STAGES
from convrot_plugin.actions.session import Session
from convrot_plugin.form.display import Display
from convrot_plugin.form.face import Face
from convrot_plugin.form.fields import BOTH, CHECK_MR, FIRST, Chosen
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State

_UNTIL_PLACED = 0.3  # seconds that a window manager is given for a new window


class Dialog:
    def __init__(self, session: Session, make_face: Callable[[Form], Face], has_window: Callable[[], bool]) -> None:
        self._make_face, self._has_window = make_face, has_window
        self.state = State(session)
        self._display = Display(self.state)
        self.face: Face | None = None

    def open(self) -> Face:
        if not self._has_window():
            raise ConvrotError("the dialog needs a window, and this session has none; the commands work without one")
        if self.face is None or not self.face.is_open:
            review = self.state.session.review
            if review and review.is_on_show:
                self.state.page = CHECK_MR
            self.face = self._make_face(Form(self.state, self._display))
            self._display.room = self.face.room
        self.face.present()
        return self.face

    def play(self, rotations: Sequence[Motion], selection: str | None, goal: float | None = STAGES) -> bool:
        """The Demo of one rotation, or of one in two conventions. Returns whether there is a window for it."""
        state = self.state

        def start() -> None:
            state.choose(Chosen(rotations[0], "convrot_demo"))
            state.edit(model=selection or "", demo_of=BOTH if len(rotations) > 1 else FIRST, aims=state.aims + 1)
            state.edit(target=rotations[-1].convention.name if len(rotations) > 1 else state.target)
            state.type(state.text)
            state.play(0, goal)

        def when_placed() -> bool:
            if face.is_open and state.on_show == "demo":
                state.edit(aims=state.aims + 1)
                state.refresh()
            return False

        if self._has_window():
            is_new, face = not (self.face and self.face.is_open), self.open()
            state.attempt(start)
            if is_new:  # the view is aimed again, for the room that the window then leaves
                state.viewer.repeat(_UNTIL_PLACED, when_placed)
        return self._has_window()
