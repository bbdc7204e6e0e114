"""A session's one dialog. Its state outlives the window, and opening it again raises the window that there is."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.scene.demo import have_same_numbers
from convrot.scene.rotation import STAGES
from convrot_plugin.actions.session import Session
from convrot_plugin.form.display import Display
from convrot_plugin.form.fields import CHECK_MR, FIRST, SAME_NUMBERS, SAME_ROTATION, Chosen, Source
from convrot_plugin.form.form import Form
from convrot_plugin.form.state import State
from convrot_plugin.form.toolkit import Toolkit

_UNTIL_PLACED = 0.3  # seconds that a window manager is given for a new window


class Dialog:
    """Opens a session's dialog, and keeps its state between one window and the next."""

    def __init__(
        self, session: Session, make_toolkit: Callable[[Form], Toolkit], has_window: Callable[[], bool]
    ) -> None:
        self._make_toolkit, self._has_window = make_toolkit, has_window
        self.state = State(session)
        self._display = Display(self.state)
        self.toolkit: Toolkit | None = None
        session.room_in_view = lambda: self.toolkit.room() if self.toolkit and self.toolkit.is_open else (1, 1)

    def open(self) -> Toolkit:
        """Open the window, or raise it if it is open."""
        if not self._has_window():
            raise ConvrotError("the dialog needs a window, and this session has none; the commands work without one")
        if self.toolkit is None or not self.toolkit.is_open:
            review = self.state.session.review
            if review and review.is_on_show:
                self.state.page = CHECK_MR
            self.toolkit = self._make_toolkit(Form(self.state, self._display))
        self.toolkit.present()
        return self.toolkit

    def play(self, rotations: Sequence[Motion], selection: str | None, goal: float | None = STAGES) -> bool:
        """Play the Demo of one rotation, or of two side by side. Returns whether there is a window for it."""
        state = self.state

        def start() -> None:
            state.choose(Chosen(rotations[0], Source("convrot_demo")))
            state.model, state.demo.mode = selection or "", FIRST
            state.demo.view_requests += 1
            if len(rotations) > 1:
                state.demo.mode = SAME_NUMBERS if have_same_numbers(rotations) else SAME_ROTATION
                state.set_target(rotations[1].convention.name)
            state.type(state.motion.text)
            state.play(0, goal)

        def when_placed() -> bool:
            if toolkit.is_open and state.on_show == "demo":
                state.demo.view_requests += 1
                state.refresh()
            return False

        if self._has_window():
            is_new, toolkit = not (self.toolkit and self.toolkit.is_open), self.open()
            state.attempt(start)
            if is_new:  # the view is aimed again, for the room that the window then leaves
                state.viewer.repeat(_UNTIL_PLACED, when_placed)
        return self._has_window()
