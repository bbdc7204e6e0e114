"""A convention: picked from the list of programs, typed, or built from menus that unfold."""

from __future__ import annotations

from collections.abc import Callable

from convrot.conventions import Convention, names
from convrot.conventions.euler import TRIPLES, Euler, Lattman
from convrot.conventions.polar import Polar
from convrot_plugin.form.controls import Button, Choice, Column, Row, Text
from convrot_plugin.form.current_motion import convention_named
from convrot_plugin.form.pages.part import CONVENTIONS, Part, labelled
from convrot_plugin.form.state import State

_FRAMES = {"fixed axes": "fixed", "moving axes": "moving", "axes turn": "system"}
_SIGNS = ("+", "−")
_RIGHT_HANDED = "turns anticlockwise when its axis points at you, and − if it turns clockwise."
_TURNING = ("model turns", "axes turn")
_AXES_TURN = (
    "Choose 'axes turn' if the program describes a turn of the coordinate system, which equals turning the model the "
    "opposite way."
)


class Picker(Part):
    """A field for a convention's name, with its formula, and with menus that put any convention together."""

    def __init__(
        self, state: State, label: str, tip: str, name: Callable[[], str], take: Callable[[str], None]
    ) -> None:
        super().__init__(state)
        self._name, self._take, self._fold, self._described = name, take, f"{label} menus", ""
        self.name = self.handled(Choice(CONVENTIONS, tip, typed=True), take)
        self.custom = self.handled(
            Button("", None, "If your program is not in the list, describe its convention with menus.", "flat"),
            lambda _: self.toggle_fold(self._fold),
        )
        self.kind = Choice(
            ["Euler", "polar", *names.PLAIN],
            "Euler angles are three turns in a row. Polar angles are an axis's direction, and one turn about it.",
            14,
        )
        self.axes = Choice(TRIPLES, "The axes of the first, second and third rotation.")
        tip = f"The model turns about axes that stay fixed, or about axes that move with it. {_AXES_TURN}"
        self.frame = Choice(list(_FRAMES), tip, 11)
        self.signs = [Choice(_SIGNS, f"Choose + if angle {n} {_RIGHT_HANDED}") for n in (1, 2, 3)]
        self.zenith = Choice(
            "xyz", "This is the pole. The first angle says how far the rotation axis is tilted from it."
        )
        self.azimuth = Choice("xyz", "The second angle goes around the pole, as longitude does, and is 0 at this axis.")
        self.sense = Choice(_SIGNS, f"Choose + if the third angle {_RIGHT_HANDED}")
        self.turning = Choice(_TURNING, f"Say what the third angle turns. {_AXES_TURN}", 11)
        for menu in (
            self.kind,
            self.axes,
            self.frame,
            *self.signs,
            self.zenith,
            self.azimuth,
            self.sense,
            self.turning,
        ):
            menu.value = menu.options[0]
            self.handled(menu, lambda _: self._take(self._built()))
        self.axes.value, self.zenith.value, self.frame.value = "zyz", "z", "moving axes"
        self.formula, self.users = Text(style="quiet", lines=1), Text(style="quiet", lines=1)
        self._euler = labelled("", Text("Directions"), *self.signs)
        self._polar = labelled("", Text("Pole"), self.zenith, Text("Zero at"), self.azimuth, Text("κ"), self.sense)
        self._menus = Column(
            labelled("", self.kind, self.axes, self.frame, self.turning),
            self._euler,
            self._polar,
            labelled("", self.users),
        )
        self.row: Row = labelled(label, self.name, self.custom)
        self.layout = Column(self.row, self._menus, labelled("", self.formula))

    def show(self) -> None:
        name, unfolded = self._name(), self._fold in self.state.unfolded
        self.name.update(value=name)
        self.custom.update(value=f"{'▾' if unfolded else '▸'} Custom", enabled=self.name.enabled)
        self._menus.update(visible=unfolded and self.name.enabled)
        if name != self._described:
            self._described, convention = name, convention_named(name)
            self.formula.update(value=_meaning(convention) if convention else "")
            if convention:
                self._describe(convention)

    def _built(self) -> str:
        """Return the name of the convention that the menus describe."""
        if self.kind.value == "Euler":
            signs = "".join("+" if sign.value == "+" else "-" for sign in self.signs)
            return names.euler_name(self.axes.value, _FRAMES[self.frame.value], signs)
        if self.kind.value == "polar":
            zenith, azimuth = self.zenith.value, self.azimuth.value
            azimuth = azimuth if azimuth != zenith else "xyzx"["xyz".index(zenith) + 1]
            return names.polar_name(zenith + azimuth, self.sense.value != "+", self.turning.value == _TURNING[1])
        return str(self.kind.value)

    def _describe(self, convention: Convention) -> None:
        """Set the menus to what the convention is."""
        form = convention.form.euler if isinstance(convention.form, Lattman) else convention.form
        plain = convention.program.equals if convention.program else convention.name
        if isinstance(form, Euler):
            self.axes.update(value=form.axes)
            self.frame.update(value=next(label for label, frame in _FRAMES.items() if frame == form.frame))
            for choice, sense in zip(self.signs, form.senses):
                choice.update(value=_SIGNS[sense < 0])
        elif isinstance(form, Polar):
            self.zenith.update(value=form.axes[0])
            self.azimuth.update(value=form.axes[1], options=[axis for axis in "xyz" if axis != form.axes[0]])
            self.sense.update(value=_SIGNS[form.reverse])
            self.turning.update(value=_TURNING[form.system])
        is_euler, is_polar = isinstance(form, Euler), isinstance(form, Polar)
        self.kind.update(value="Euler" if is_euler else "polar" if is_polar else plain)
        for control in (self.axes, self.frame, self._euler):
            control.update(visible=is_euler)
        for control in (self.turning, self._polar):
            control.update(visible=is_polar)
        users = names.programs_using(convention.name)
        self.users.update(value=f"Used by {', '.join(users)}" if users else "No listed program uses it")


def _meaning(convention: Convention) -> str:
    """Return the line under a convention's name: its formula, or plain words for polar angles."""
    if not isinstance(convention.form, Polar):
        return convention.formula
    zenith, azimuth, kappa = convention.form.names
    return f"One turn by {kappa}; {zenith} and {azimuth} give the direction of its axis"


def input_picker(state: State, label: str) -> Picker:
    """Return the picker of the input's convention. For a program's output it shows that program's, and is disabled."""

    def name() -> str:
        rows = state.current and state.current.rows
        picker.name.update(enabled=not rows or rows.uses_default_convention)
        return rows.convention.name if rows and not rows.uses_default_convention else state.motion.convention

    tip = "The program or convention that your numbers are in. A program's own output or file brings its convention."
    picker = Picker(state, label, tip, name, state.set_convention)
    return picker


def output_picker(state: State, label: str) -> Picker:
    tip = "The program or convention to write the same rotation in."
    return Picker(state, label, tip, lambda: state.motion.target, state.set_target)
