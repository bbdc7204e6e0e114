"""The Measure page: how a model or its parts turn, where its axes lie, and which convention unknown angles are in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from convrot.arrays import shortened
from convrot.conventions import names
from convrot.errors import ConvrotError
from convrot.motion import Motion
from convrot.scene.domains import HELD_COLOUR, domain_colour
from convrot.scene.shapes import Colour
from convrot.text.lines import number, numbers
from convrot_plugin.actions import background, measuring, questions
from convrot_plugin.actions.history import Landmarks
from convrot_plugin.form.controls import Check, Choice, Column, Entry, Row, Table, Text, TextBox
from convrot_plugin.form.fields import Chosen, Source, filled
from convrot_plugin.form.pages.movie_maker import MovieMaker
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.state import State

if TYPE_CHECKING:
    from convrot.questions.measuring import Measurement
    from convrot.questions.symmetry_axes import Axis

MOTION, AXES = "how a model or its domains turn", "symmetry, helix or principal axes"
IDENTIFY = "the convention of unknown angles"
_NO_SHIFT = 0.05  # Å
_COLOUR_KEY = (
    "Pale blue is held still, and grey belongs to no part. Thin lines show where the moving parts end up. "
    "Clear drawings brings your own models back."
)
_INTRODUCTIONS = {
    MOTION: "Choose two conformations. Find domains shows which parts turn, and by how much. "
    "Or name a Part yourself, and the residues to Hold still, and press Measure.",
    AXES: "Find how the copies of a protein are arranged, as in a ring or a filament. Only Apply moves anything.",
    IDENTIFY: "Try angles in every convention, to see in which of them they give a known result.",
}


class Inputs(NamedTuple):
    """What a result was found from, so that the page can tell when it no longer holds."""

    model: str  # the selection that was measured
    onto: str
    molecule: str  # the whole of that model
    loaded: frozenset[str]  # the molecules that took part
    landmarks: Landmarks


@dataclass
class MeasureFields:
    question: str = MOTION
    onto: str = ""
    part: str = ""
    hold: str = ""
    every_state: bool = False
    twist_axis: str = ""
    moves_only_part: bool = False
    principal: bool = False
    unknown_values: str = ""
    unknown_data: str = ""
    # A result makes the whole molecule the model to move. This page then goes on showing the selection as it was typed.
    typed_model: str = ""
    stands_for: str | None = None
    onto_offered_for: tuple[str, ...] = ()  # the two loaded models for which Onto was last filled in

    rows: Sequence[Measurement] = ()
    rows_from: Inputs | None = None
    domains_found: Sequence[str] = ()  # their residues, to offer under Hold still
    is_unheld_part: bool = False  # whether the rows are of a Part, with nothing held
    chosen_row: int = 0
    answer: str = ""  # what the last action printed
    axes: Sequence[Axis] = ()
    axes_from: Inputs | None = None


class MeasurePage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = fields = state.fields_of(MeasureFields)
        self.introduction = intro("")
        self.question = self.field(fields, "question", Choice([MOTION, AXES, IDENTIFY], "What to find from the atoms."))
        tip = "The model before the motion, or the oligomer. You can also type a selection, such as one chain."
        self.mobile = self.handled(Choice([], tip, typed=True), self._set_model)
        self.onto = self.loaded(fields, "onto", "The model after the motion, or a selection. The sequences may differ.")
        self.headline = Text(style="strong", lines=1)
        self.answer = TextBox("The answer in full. Select it to copy it.")
        self._shown_for = {
            labelled("Angles", self._unknown_angles()): [IDENTIFY],
            labelled("Model", self.mobile): [MOTION, AXES, IDENTIFY],
            labelled("Onto", self.onto): [MOTION, IDENTIFY],
            self._motion_controls(): [MOTION],
            self._axes_controls(): [AXES],
            self._identify_controls(): [IDENTIFY],
        }
        tip = (
            "Click a row to use its motion for Apply or for a movie. The slide is how far the part moves along its "
            "axis. The r.m.s.d. is how far its atoms are, on average, from moving as one rigid body."
        )
        self.rows = self.handled(Table(tip), self._choose_row)
        tip = "Click an axis. The turn that takes each subunit to the next then becomes the current rotation."
        self.axes = self.handled(Table(tip), self._choose_axis)
        self.layout = Column(
            labelled("Find", self.question),
            self.introduction,
            *self._shown_for,
            self.headline,
            self._uses,  # above the table, so that these buttons stay put when the footer's message grows
            self.rows,
            self.axes,
            self.answer,
        )

    def _unknown_angles(self) -> Entry:
        self.unknown = self.field(self.fields, "unknown_values", Entry("The angles whose convention you do not know."))
        return self.unknown

    def _motion_controls(self) -> Column:
        fields = self.fields
        tip = "The residues whose turn you want, as in 122-159. With neither field filled, the whole model is measured."
        self.part = self.field(fields, "part", Entry(tip, width=11))
        tip = "The residues that stay still, as in 1-29,60-121. The two models are first superposed on them."
        self.hold = self.field(fields, "hold", Choice([], tip, typed=True))
        tip = "Measure each state of a trajectory or an ensemble, and not only the one on show."
        self.every_state = self.field(fields, "every_state", Check("Measure every state", tip))
        tip = (
            "Give x, y or z, or two atoms or points with 'to' between them. The result then also says how far the "
            "part turns about that line: + if anticlockwise when the line points at you, and − if clockwise."
        )
        self.twist_axis = self.field(fields, "twist_axis", Entry(tip, width=11))
        tip = "Find the rigid parts, hold the largest still, and show in colour how each of the others turns."
        self.find_domains = self.slow_button("Find domains", lambda: self._measure(domains=True), tip)
        tip = "Find the rotation that takes the Model, or its Part, onto the other model. No coordinates change."
        self.measure = self.slow_button("Measure", self._measure, tip, main=False)
        tip = "Apply moves the whole molecule. Tick this to move only the residues that were measured."
        check = Check("Apply moves only this part", tip)
        self.moves_only_part = self.field(fields, "moves_only_part", check, self._set_moves_only_part)
        self.movie = self.add(MovieMaker(self.state))
        self._uses = Column(self.movie.layout, Row(self.moves_only_part))
        return Column(
            Row(*labelled("Part", self.part).children, Text("Hold still"), self.hold),
            self.fold(
                "States, and the twist about an axis",
                "Measure a whole trajectory, or tell a clockwise turn from an anticlockwise one.",
                Row(*labelled("Twist axis", self.twist_axis).children, self.every_state),
                in_use=lambda: fields.every_state or filled(fields.twist_axis),
            ),
            Row(self.find_domains, self.measure),
        )

    def _axes_controls(self) -> Row:
        self.find = self.slow_button("Find axes", self._find_axes, "Find the axes, and draw them.")
        tip = "Find the three directions in which the model is longest, middling and shortest. Any model has them."
        self.principal = self.field(self.fields, "principal", Check("principal axes", tip))
        tip = "Preview the motion that puts the main axis on z, centred on 0 0 0. Apply then makes it."
        self.put_on_z = self.button("Put on z", self._put_on_z, tip)
        return Row(self.find, self.principal, self.put_on_z)

    def _identify_controls(self) -> Column:
        state = self.state
        tip = "If you have no model for Onto, give your measured data or a map. Every convention is tried against it."
        self.data = self.loaded(self.fields, "unknown_data", tip, lambda: ["", *state.maps])
        self.identify = self.slow_button("Identify", self._identify, "Try the angles in every convention.")
        self.stop = self.button("Stop", lambda: background.stop(state.session), "Stop trying. What is done stays.")
        opener = self.opener(self.data, "Open your data or a map.")
        return Column(labelled("Data or map", self.data, opener), Row(self.identify, self.stop))

    # Showing

    def follow(self) -> None:
        self._offer_other_model()
        super().follow()

    def _offer_other_model(self) -> None:
        """Fill in Onto if just two models are loaded, unless the user has typed something else there."""
        fields, others = self.fields, [each for each in self.state.molecules if each != self._model]
        if len(self.state.molecules) == 2 and len(others) == 1 and fields.onto_offered_for != (self._model, *others):
            fields.onto_offered_for = (self._model, *others)
            fields.onto = others[0] if fields.onto.strip() in ("", self._model) else fields.onto

    def show(self) -> None:
        state, fields, question = self.state, self.fields, self.fields.question
        if fields.rows_from and not fields.rows_from.loaded <= set(state.molecules):
            fields.rows, fields.rows_from, fields.answer, fields.domains_found = (), None, "", ()
        if fields.axes_from and not fields.axes_from.loaded <= set(state.molecules):
            fields.axes, fields.axes_from = (), None
        for control, questions_asked in self._shown_for.items():
            control.update(visible=question in questions_asked)
        self.introduction.update(value=_INTRODUCTIONS[question])
        self.mobile.update(options=state.molecules, value=self._model)
        self.hold.update(options=["", *fields.domains_found])
        self.put_on_z.update(enabled=bool(fields.axes))
        self.stop.update(enabled=state.is_listening)
        has_table = question == MOTION and bool(fields.rows) and (fields.rows[0].domain or fields.rows[0].state)
        self.answer.update(value=fields.answer, visible=question != AXES and not has_table)
        self._uses.update(visible=question == MOTION and bool(fields.rows))
        domain = fields.rows[fields.chosen_row].domain if fields.rows else None
        # The chosen row is highlighted and so loses its colour, which this line takes.
        self.headline.say(self._headline() if question == MOTION else "", _colour_of(domain) if domain else None)
        self._show_rows(bool(has_table))
        self._show_axes()

    def _headline(self) -> str:
        fields = self.fields
        if not fields.rows or fields.rows_from is None:
            return ""
        when = "" if self._is_current(fields.rows_from) else "Before you moved the model: "
        row = fields.rows[fields.chosen_row]
        if fields.is_unheld_part:
            return (
                f"{when}Nothing was held, so {number(row.angle, 1)}° is not a hinge angle. It superposes "
                f"{shortened(row.residues, 40)} on the other model. For a hinge, fill in Hold still."
            )
        return when + _sentence(row, is_alone=len(fields.rows) == 1)

    def _show_rows(self, is_visible: bool) -> None:
        rows = self.fields.rows if is_visible else ()
        cells = [_cells(row) for row in rows]
        self.rows.update(
            columns=list(cells[0]) if cells else [],
            rows=[tuple(each.values()) for each in cells],
            colours=[_colour_of(row.domain) for row in rows if row.domain],
            value=self.fields.chosen_row if rows and self._is_chosen(self.fields.rows_from) else -1,
            visible=is_visible,
        )

    def _show_axes(self) -> None:
        axes = self.fields.axes
        self.axes.update(
            columns=["axis", "direction", "point", "r.m.s.d."] if axes else [],
            rows=[
                (_axis_name(each), numbers(each.direction, 3), numbers(each.point, 1), f"{number(each.rmsd, 2)} Å")
                for each in axes
            ],
            value=self.axes.value if self._is_chosen(self.fields.axes_from) else -1,
            visible=self.fields.question == AXES,
        )

    def _is_chosen(self, inputs: Inputs | None) -> bool:
        """Return whether the current motion is a row of the result that came from there."""
        chosen = self.state.chosen
        return inputs is not None and chosen is not None and chosen.row is inputs

    def _is_current(self, inputs: Inputs) -> bool:
        return self.state.are_in_place(inputs.landmarks)

    # The models

    @property
    def _model(self) -> str:
        """The selection to measure."""
        return self.fields.typed_model if self.state.model == self.fields.stands_for else self.state.model

    def _set_model(self, text: str) -> None:
        self.fields.stands_for = None
        self.state.set_model(text)

    def _make_moving(self, selection: str) -> None:
        """Make this the model that Apply moves, without changing what this page measures."""
        self.fields.typed_model, self.fields.stands_for = self._model, selection
        self.state.set_model(selection)

    def _inputs(self, model: str, onto: str = "") -> Inputs:
        state, viewer = self.state, self.state.viewer
        used = {molecule for each in (model, onto) if each for molecule in viewer.molecules_in(each)}
        loaded = frozenset(each for each in state.molecules if used.intersection(viewer.molecules_in(each)))
        return Inputs(model, onto, viewer.residues_of(model), loaded, Landmarks.of(viewer, model))

    def _choose(self, motion: Motion, source: str, inputs: Inputs, is_row: bool, part: str | None = None) -> None:
        self.state.choose(
            Chosen(motion, Source(source), row=inputs if is_row else None, measured_on=inputs.landmarks, part=part)
        )

    # How a model or its parts turn

    def _measure(self, domains: bool = False) -> None:
        state, fields = self.state, self.fields
        model = _required(self._model, "choose the first conformation under Model")
        onto = _required(fields.onto, "choose the second conformation under Onto")
        if model == onto:
            raise ConvrotError(f"Model and Onto are both {model}: choose the other conformation for one of them")
        state.show("nothing")
        fields.rows, fields.rows_from = (), None
        if (part := filled(fields.part)) and not domains:
            model = measuring.part_selection(state.viewer, model, part)
        with state.listening(fields, "answer"):
            found = measuring.measure(
                state.session,
                model,
                onto,
                None if domains or fields.every_state else state.motion.target,
                hold=None if domains else filled(fields.hold),
                domains=domains,
                states=fields.every_state,
                axis=filled(fields.twist_axis),
                show=False,
            )
        rows = found if isinstance(found, list) else [found]
        if domains:
            fields.domains_found = list(dict.fromkeys(row.residues for row in rows))
        fields.is_unheld_part = bool(part) and rows[0].held is None
        fields.chosen_row = 0
        fields.rows, fields.rows_from = rows, self._inputs(model, onto)
        self._choose_row(max(range(len(rows)), key=lambda n: rows[n].angle))

    def _choose_row(self, index: int) -> None:
        """Make the row's motion the current one. That of a held domain is the superposition of the two models on it."""
        state, fields, inputs = self.state, self.fields, self.fields.rows_from
        assert inputs is not None
        state.look_again()
        if not self._is_current(inputs):
            raise ConvrotError("a model has moved since this was measured: press Measure or Find domains again")
        row, fields.chosen_row = fields.rows[index], index
        is_hinge = row.held is not None and row.domain != 1
        part = state.viewer.residues_of(inputs.model, row.ranges) if row.held is not None else inputs.model
        self._make_moving(part if fields.moves_only_part else inputs.molecule)
        if row.held is None:
            motion, source = row.motion, f"measured from {shortened(inputs.model)} onto {shortened(inputs.onto)}"
        elif is_hinge:
            motion, source = row.motion, f"the turn of {shortened(row.residues, 40)}"
        else:
            motion, source = row.held.motion, f"domain 1 superposed on {shortened(inputs.onto)}"
        in_target = motion.written_in(names.convention(state.motion.target))
        self._choose(in_target, source, inputs, is_row=True, part=part if is_hinge else None)
        same_state = [each for each in fields.rows if each.state == row.state]
        if row.held is not None and any(each.domain != 1 for each in same_state):
            state.show("nothing")  # the picture of the domains stands in for the preview
            measuring.draw_measurement(state.session, inputs.model, inputs.onto, same_state)
            state.report(_COLOUR_KEY)

    def _set_moves_only_part(self, is_on: bool) -> None:
        self.fields.moves_only_part = is_on
        if self._is_chosen(self.fields.rows_from):
            self._choose_row(self.fields.chosen_row)

    # Axes

    def _find_axes(self) -> None:
        state, fields = self.state, self.fields
        model = _required(self._model, "choose a Model")
        state.show("nothing")
        fields.axes, fields.axes_from = (), None
        fields.axes = measuring.axis(state.session, model, principal=fields.principal)
        fields.axes_from = self._inputs(model)

    def _axes_inputs(self) -> Inputs:
        inputs = self.fields.axes_from
        self.state.look_again()
        if inputs is None or not self._is_current(inputs):
            raise ConvrotError("a model has moved since these axes were found: press Find axes again")
        return inputs

    def _choose_axis(self, index: int) -> None:
        inputs = self._axes_inputs()
        step = self.fields.axes[index].step.written_in(names.convention("cosines"))
        self._make_moving(inputs.molecule)
        self._choose(step, f"one step about axis {index + 1} of {inputs.model}", inputs, is_row=True)

    def _put_on_z(self) -> None:
        from convrot.questions.symmetry_axes import onto_motion

        inputs = self._axes_inputs()
        motion = onto_motion(self.fields.axes, "z").written_in(names.convention("ccp4"))
        self._make_moving(inputs.molecule)
        self._choose(motion, f"the main axis of {inputs.model} onto z", inputs, is_row=False)

    # Unknown angles

    def _identify(self) -> None:
        state, fields, data = self.state, self.fields, filled(self.fields.unknown_data)
        values = _required(fields.unknown_values, "type the Angles whose convention you do not know")
        model = _required(self._model, "choose the Model that the angles turn")
        onto = None if data else _required(fields.onto, "choose the turned model under Onto, or give data")
        fields.rows, fields.rows_from = (), None
        with state.listening(fields, "answer"):
            questions.identify(state.session, values, model, onto, data=data, cell=filled(state.crystal.cell))


def _required(typed: str, advice: str) -> str:
    """Return what a field holds, or refuse with the advice."""
    if not (text := filled(typed)):
        raise ConvrotError(advice)
    return text


def _colour_of(domain: int) -> Colour:
    """Return the colour that the picture gives a domain, counted from 1."""
    return HELD_COLOUR if domain == 1 else domain_colour(domain - 2)


def _sentence(row: Measurement, is_alone: bool) -> str:
    """Say what one row means."""
    fit = f"r.m.s.d. {number(row.rmsd, 2)} Å"
    if row.domain == 1:
        return f"No hinge was found ({fit})." if is_alone else f"Domain 1 is held still ({fit})."
    if row.domain:
        subject = f"Domain {row.domain}, {shortened(row.residues, 40)},"
    else:
        subject = "The model" if row.held is None else shortened(row.residues, 40)
    if row.angle:
        verb = f"turns by {number(row.angle, 1)}°"
    elif row.screw.slide < _NO_SHIFT:
        verb = "does not move as a whole"
    else:
        verb = f"does not turn, and shifts by {number(row.screw.slide, 1)} Å"
    where = f" in state {row.state}" if row.state else ""
    twist = "" if row.twist is None else f" Its twist is {row.twist:+.1f}°, and its tilt {row.tilt:.1f}°."
    return f"{subject} {verb}{where} ({fit}).{twist}"


def _cells(row: Measurement) -> dict[str, str]:
    """Return one row of the table, by the headings of its columns."""
    cells = {name: str(value) for name, value in (("state", row.state), ("domain", row.domain)) if value}
    cells["angle"] = "held" if row.domain == 1 else f"{number(row.angle, 1)}°"
    if row.twist is not None and row.tilt is not None:
        cells |= {"twist": f"{round(row.twist, 1) + 0.0:+.1f}°", "tilt": f"{number(row.tilt, 1)}°"}
    cells |= {"slide": f"{number(row.screw.slide, 1)} Å", "r.m.s.d.": f"{number(row.rmsd, 2)} Å"}
    return {**cells, "residues": row.residues}


def _axis_name(axis: Axis) -> str:
    if axis.twist is not None and axis.rise is not None:
        return f"helix, twist {number(axis.twist, 1)}°, rise {number(axis.rise, 1)} Å"
    return axis.name if axis.length is None else f"principal, {number(axis.length, 0)} Å long"
