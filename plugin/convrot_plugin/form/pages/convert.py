"""Convert and apply: one box for numbers, a paste or a file; and the same motion in another convention."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from convrot.errors import ConvrotError, collected_notes
from convrot.files.motions import OPTION_HELP, VIEW, option_label
from convrot.motion import ZERO
from convrot.text.lines import both_solutions, numbers
from convrot.text.motion_report import screw_line
from convrot.text.snippets import SNIPPETS
from convrot_plugin.form.controls import Check, Choice, Column, CopyButton, Entry, Row, Text, TextBox
from convrot_plugin.form.current_motion import CurrentMotion
from convrot_plugin.form.fields import ALL_ROWS, ANGSTROM, FRACTIONS
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.pages.picker import input_picker, output_picker
from convrot_plugin.form.pages.sliders import Sliders
from convrot_plugin.form.state import State

_ROWS_OFFERED = 200
_WITH_OWN_CONTROL = ("row", "shift", "frac", "origin", "inverse", "then", "axis")  # any other option gets a plain row


@dataclass
class ConvertFields:
    program: str = "coot"


class ConvertPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.demo = self.button("Play the Demo", lambda: state.play(0), "New to rotations? Watch one, step by step.")
        self.input, self.output = self.add(input_picker(state, "From")), self.add(output_picker(state, "To"))
        tip = "Type numbers such as 30 40 50 or an operator such as -y,x-y,z+1/3, or paste a program's output."
        self.values = self.field(state.motion, "text", TextBox(tip, lines=4), state.type)
        self.open = self.opener(self.values, "Open a program's file or a table of rotations.")
        self.meaning = Text(style="quiet", lines=1)
        tip = "Which of these motions to use. Choose 'all' and press Apply to a copy to make one copy for each row."
        self.row = self.option("row", Choice([], tip, 6, typed=True))
        self.row_count = Text(lines=1)
        self._rows = labelled("Row", self.row, self.row_count)
        self.sliders, self.output_sliders = self.add(Sliders(state)), self.add(Sliders(state, is_output=True))
        self.result = Entry("The same rotation, in the convention under To.")
        self.copy_result = self._copy_button(lambda _: self.result.value, "Copy the result.")
        self.swap = self.button("Swap", state.swap, "Exchange From and To. The rotation stays the same.")
        self.named = Text(lines=1)
        self.screw = Text(style="quiet", lines=1)
        self.layout = Column(
            Row(intro("Type angles or paste a program's output in the box, then press Apply."), self.demo),
            self.input.layout,
            labelled("Values", self.values, self.open),
            self.meaning,
            self._rows,
            self.sliders.layout,
            Text(),
            self.output.layout,
            labelled("Result", self.result, self.copy_result, self.swap),
            labelled("", self.named),
            self.screw,
            Text(),
            self._options(),
            self._more_results(),
        )

    def _options(self) -> Column:
        state = self.state
        tip = "Give x y z to shift the model after the rotation. It then turns about 0 0 0, as in other programs."
        self.shift = self.option("shift", Entry(tip))
        tip = "The shift's unit. Fractions are of the cell on the Crystal page, or else of the file's or the model's."
        self.unit = self.field(state.motion, "shift_unit", Choice([ANGSTROM, FRACTIONS], tip))
        tip = (
            "The point to turn about: x y z, a selection, or view for the centre of the view. If this is empty, "
            "a rotation without a shift turns the model about its own centre."
        )
        self.origin = self.option("origin", Choice(["", "centre", "0 0 0", "view"], tip, typed=True))
        self.inverse = self.option("inverse", Check("Inverse", "Apply the opposite motion, which undoes this one."))
        tip = (
            "A motion to apply afterwards. Give a file, or a convention and its angles, such as ccp4 90 0 0. "
            "Put | between several motions."
        )
        self.then = self.option("then", Entry(tip))
        tip = "A line to turn about: x, y or z, or two atoms or points with 'to' between. Type one angle in Values."
        self.axis = self.option("axis", Entry(tip))
        tip = "Use the way you are looking at the model as the rotation. After Apply, a saved model opens in this view."
        self.view = self.button("Use the view", self._take_view, tip)
        self.others = {name: self.option(name) for name in OPTION_HELP if name not in _WITH_OWN_CONTROL}
        return self.fold(
            "Shift, origin, inverse and other options",
            "Add a shift, choose the point or line to turn about, invert the motion, or follow it by another.",
            labelled("Shift", self.shift, self.unit),
            labelled("Origin", self.origin, self.inverse),
            labelled("Followed by", self.then, self.opener(self.then, "Open a file with the motion that follows.")),
            labelled("Axis", self.axis, self.view),
            *(labelled(option_label(name), control) for name, control in self.others.items()),
            in_use=lambda: state.motion.options().as_arguments().keys() - {"row"},
        )

    def _more_results(self) -> Column:
        self.equivalent = Entry("These other values give the same rotation. Some programs would print them instead.")
        self.copy_equivalent = self._copy_button(lambda _: self.equivalent.value, "Copy the equivalent values.")
        self.matrix = Text(style="fixed", lines=3)
        self.copy_matrix = self._copy_button(
            lambda _: self.matrix.value, "Copy the matrix row by row, with the shift if there is one."
        )
        self.program = self.field(
            self.state.fields_of(ConvertFields),
            "program",
            Choice(list(SNIPPETS), "The program to write a command for."),
        )
        self.copy_line = self._copy_button(self._line, "Copy a command that makes the same motion in that program.")
        return self.fold(
            "Matrix, equivalent angles, commands for other programs",
            "More ways to write the same motion.",
            self.output_sliders.layout,
            labelled("Equivalent", self.equivalent, self.copy_equivalent),
            labelled("Matrix", self.matrix, self.copy_matrix),
            labelled("Command for", self.program, self.copy_line),
        )

    def show(self) -> None:
        current = self.state.current
        self._show_rows()
        self.swap.update(enabled=not self.state.motion.options().axis)
        words, second = both_solutions(current.result.values, current.result.convention) if current else ([], [])
        self.result.update(value=" ".join(words))
        self.equivalent.update(value=" ".join(second))
        named = zip(current.result.convention.parameters, words) if current and len(words) < 9 else ()
        self.named.update(value=",   ".join(f"{name}: {word}" for name, word in named))
        if current is None or not (current.request.is_shifted or current.request.hinge):
            self.screw.say("")
            self.matrix.update(
                value="\n".join(numbers(row, 5, 8) for row in current.motion.rotation) if current else ""
            )
            return
        motion = current.motion
        screw = screw_line(motion.screw(current.model.centre), current.request.orthogonalization)
        # The point that is named is the nearest to the model, and must not seem to change with Apply.
        if not (self.screw.value and self.state.applied and self.state.applied == self.state.identity):
            self.screw.say(f"With the shift {numbers(motion.shift, 3)} Å; {screw}")
        rows = (f"{numbers(row, 5, 8)} {numbers(shift, 3, 8)}" for row, shift in zip(motion.rotation, motion.shift))
        self.matrix.update(value="\n".join(rows))

    def _show_rows(self) -> None:
        rows = None
        with suppress(ConvrotError), collected_notes():
            rows = None if self.state.chosen else self.state.typed_rows()[0]
        self.meaning.say(f"{rows.meaning}. Choose what moves under Model, below." if rows and rows.meaning else "")
        count = len(rows) if rows else 1
        self._rows.update(visible=count > 1)
        self.row.update(options=[*map(str, range(1, min(count, _ROWS_OFFERED) + 1)), ALL_ROWS])
        self.row_count.update(value=f"of {count}")

    def _take_view(self) -> None:
        self.state.show("nothing")
        self.state.set_option("axis", "")
        self.state.type(VIEW)
        self.state.look_again()

    def _copy_button(self, text: Callable[[CurrentMotion], str], tip: str) -> CopyButton:
        def copied() -> str:
            found = text(self.state.require_current())
            self.state.report("Copied to the clipboard.")
            return found

        return CopyButton("Copy", lambda: self.state.attempt(copied), tip)

    def _line(self, current: CurrentMotion) -> str:
        """Return another program's command for what Apply does. Without a model, and for Phaser, no shift is added."""
        state, snippet = self.state, SNIPPETS[self.program.value]
        current = current if state.on_show == "preview" else state.require_current(afresh=True)
        is_rotation_only = current.model.selection is None or self.program.value == "phaser"
        state.report(f"{snippet.advice[0].upper()}{snippet.advice[1:]}.")
        request = current.request._replace(default_origin=ZERO) if is_rotation_only else current.request
        with collected_notes(), suppress(ConvrotError):  # a model's faulty cell is no reason to refuse a line
            request = request._replace(orthogonalization=current.model.crystal_for(current.crystal).orthogonalization)
        return snippet.line(request.motion, request.orthogonalization)
