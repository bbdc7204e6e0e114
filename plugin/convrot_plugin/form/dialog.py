"""The whole form: its parts, how a change runs through them, and the one window that shows it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.rotation_list import RotationList
from convrot_plugin.actions.arguments import PREVIEW
from convrot_plugin.actions.session import Session
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Column, Tabs
from convrot_plugin.form.conversion import Conversion
from convrot_plugin.form.crystal_tab import CrystalTab
from convrot_plugin.form.demo_tab import BOTH, INPUT, DemoTab
from convrot_plugin.form.face import Face
from convrot_plugin.form.help_tab import HelpTab
from convrot_plugin.form.list_tab import ListTab
from convrot_plugin.form.model_part import ModelPart
from convrot_plugin.form.mr_tab import MrTab
from convrot_plugin.form.questions_tab import QuestionsTab

_LOOK_FOR_MOLECULES = 0.7  # seconds


class Form:
    def __init__(self, session: Session) -> None:
        self.context = context = Context(session)
        context.recalculate = self._recalculate
        self._is_open = True
        self.conversion = Conversion(
            context, self._preview, lambda text: self.list.take_pasted(text), lambda: self.crystal.swap()
        )
        self.crystal = CrystalTab(context, lambda: self.model.chosen, self._preview)
        self.model = ModelPart(context, self.crystal.cell_given)
        self.demo = DemoTab(context, lambda: self.model.chosen, lambda: self.model.preview.update(value=False))
        self.list = ListTab(context, self.conversion, self._enter_row)
        self.mr = MrTab(context, lambda: self.model.chosen, self.model.keywords_for)
        self.questions = QuestionsTab(context, self.conversion)
        self.help = HelpTab(context, self.conversion)
        parts = {
            "Demo": self.demo,
            "Crystal": self.crystal,
            "List": self.list,
            "MR": self.mr,
            "Measure": self.questions,
            "Help": self.help,
        }
        self.tabs = Tabs({title: vars(part)["layout"] for title, part in parts.items()}, lambda: None)
        if session.review:
            self.tabs.update(value="MR")
        self.layout = Column(self.conversion.layout, context.message, self.model.layout, self.tabs)
        context.attempt(self._recalculate)
        self._look_around()
        session.viewer.repeat(_LOOK_FOR_MOLECULES, self._look_around)

    def play(self, rotations: Sequence[Motion], selection: str | None) -> None:
        """The Demo of one rotation, or of one in two conventions."""
        self.conversion.enter(rotations[0].convention, rotations[0].values)
        if len(rotations) > 1:
            self.conversion.output.picker.select(rotations[1].convention)
        self.model.selection.update(value=selection or "")
        self.crystal.active.update(value=False)
        self.demo.which.update(value=BOTH if len(rotations) > 1 else INPUT)
        self.tabs.update(value="Demo")
        self._recalculate()
        self.demo.play_from_start()

    def close(self) -> None:
        self._is_open = False
        self.context.session.end(PREVIEW)

    def _look_around(self) -> bool:
        """Hosts do not tell when something is loaded or deleted."""
        if self._is_open:
            self.model.list_molecules()
            self.questions.list_molecules()
            self.mr.follow()
        return self._is_open

    def _recalculate(self) -> None:
        """From the input to everything that shows it. After a refusal nothing stale is left."""
        context = self.context
        context.given = context.effective = context.result = None
        self.help.follow()
        try:
            given = self.conversion.read()
            effective = self.crystal.related(given, self.conversion.output.picker.convention)
            context.given, context.effective, context.result = given, effective, self.conversion.show(given, effective)
        except ConvrotError:
            self.conversion.blank()
            self.crystal.blank()
            raise
        finally:
            if self.model.preview.value:
                self.demo.active.update(value=False)
            self.demo.follow()
            self.model.follow(context.effective)
        if effective is not given and (given.own_shift is not None or self.model.shift.value.strip()):
            note("The shift is used as it stands: it does not follow the symmetry or the frame.")
        self.demo.show_legend(self.model.legend)
        self.list.follow()

    def _preview(self) -> None:
        """Dragging, or choosing a row, shows at once: in the Demo if that is on."""
        self.model.preview.update(value=not self.demo.active.value)
        self._recalculate()

    def _enter_row(self, rotations: RotationList, row: int) -> None:
        self.conversion.enter(rotations.convention, rotations.values[row])
        self.model.set_shift(rotations.trusted_shift(row), rotations.fractional)
        self.crystal.offer(rotations.crystal)
        self.demo.active.update(value=False)
        rotations.convention.note_caveat(shifted=rotations.shifts is not None)
        if rotations.ensembles:
            note(f"This row places the ensemble {rotations.ensembles[row]}.")
        self._preview()


class Dialog:
    """A session's one window: opening it again raises it."""

    def __init__(self, session: Session, make_face: Callable[[Form], Face], has_window: Callable[[], bool]) -> None:
        self._session, self._make_face, self._has_window = session, make_face, has_window
        self.face: Face | None = None

    def open(self) -> Face:
        if not self._has_window():
            raise ConvrotError("the dialog needs a window, and this session has none; the commands work without one")
        if self.face is None or not self.face.is_open:
            self.face = self._make_face(Form(self._session))
        self.face.present()
        return self.face

    def play(self, rotations: Sequence[Motion], selection: str | None) -> bool:
        if self._has_window():
            self.open().form.play(rotations, selection)
        return self._has_window()
