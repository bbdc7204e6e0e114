"""Convert and apply: one box for numbers, a paste or a file; and the same motion in another convention."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from convrot.errors import ConvrotError, collected_notes, note
from convrot.files.motions import VIEW
from convrot.motion import ZERO
from convrot.text.lines import both_solutions, numbers
from convrot.text.motion_report import screw_line
from convrot.text.snippets import SNIPPETS
from convrot_plugin.form.controls import Check, Choice, Column, CopyButton, Entry, Row, Text, TextBox
from convrot_plugin.form.fields import ALL_ROWS, ANGSTROM, FRACTIONS
from convrot_plugin.form.hand import Hand, options_in
from convrot_plugin.form.pages.part import Part, intro, labelled
from convrot_plugin.form.pages.picker import input_picker, output_picker
from convrot_plugin.form.pages.sliders import Sliders
from convrot_plugin.form.state import State

_ROWS_OFFERED = 200


class ConvertPage(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.demo = self.button("Play the Demo", lambda: state.play(0), "New to rotations? Watch one, step by step.")
        self.input, self.output = self.add(input_picker(state, "From")), self.add(output_picker(state, "To"))
        tip = "Numbers such as 30 40 50, a matrix, any program's output, an operator such as -y,x-y,z+1/3, or a file."
        self.values = self.field("text", TextBox(tip, lines=4), state.type)
        self.open = self.opener(self.values, "Open a program's file or a table of rotations.")
        self.meaning = Text(style="quiet", lines=1)
        tip = "Which of these motions to use. With 'all', Apply to a copy builds the whole NCS or assembly."
        self.row = self.field("row", Choice([], tip, 6, typed=True))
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
        self.shift = self.field("shift", Entry("x y z to move by after the turn, which is then about 0 0 0."))
        tip = "Fractions are of the cell on the page Crystal, or else of the file's or the model's."
        self.unit = self.field("unit", Choice([ANGSTROM, FRACTIONS], tip))
        tip = "What to turn about: x y z, centre, view (its centre) or a selection. If empty, the model's centre."
        self.origin = self.field("origin", Choice(["", "centre", "0 0 0", "view"], tip, typed=True))
        self.inverse = self.field("inverse", Check("Inverse", "Take the motion backwards, with its shift and origin."))
        tip = "A motion that follows: a file, or a convention and values as in ccp4 90 0 0. Put | between several."
        self.then = self.field("then", Entry(tip))
        tip = "FIRST to SECOND, each an atom, a selection or x y z; or x, y or z. Values is then one angle about it."
        self.axis = self.field("axis", Entry(tip))
        tip = "Take the view as the rotation: after Apply, the saved model opens as you see it now."
        self.view = self.button("Take the view", self._take_view, tip)
        return self.fold(
            "Shift, origin, inverse, then, axis",
            "Change the motion: add a shift, invert it, follow it by another, or turn about a line.",
            labelled("Shift", self.shift, self.unit),
            labelled("Origin", self.origin, self.inverse),
            labelled("Then", self.then, self.opener(self.then, "Open the motion that follows.")),
            labelled("Axis", self.axis, self.view),
            in_use=lambda: options_in(state).changes_motion or state.axis.strip(),
        )

    def _more_results(self) -> Column:
        self.equivalent = Entry("The second set of values that gives the same rotation.")
        self.copy_equivalent = self._copy_button(lambda _: self.equivalent.value, "Copy the equivalent values.")
        self.matrix = Text(style="fixed", lines=3)
        self.copy_matrix = self._copy_button(lambda _: self.matrix.value, "Copy R, by rows, with t if there is one.")
        self.program = self.field("program", Choice(list(SNIPPETS), "The program to write a command for."))
        self.copy_line = self._copy_button(self._line, "Copy a command that makes the same motion in that program.")
        return self.fold(
            "Matrix, equivalent values, lines to paste",
            "More ways to write the same motion.",
            self.output_sliders.layout,
            labelled("Equivalent", self.equivalent, self.copy_equivalent),
            labelled("Matrix", self.matrix, self.copy_matrix),
            labelled("Line for", self.program, self.copy_line),
        )

    def show(self) -> None:
        hand = self.state.hand
        self._show_rows()
        self.swap.update(enabled=not self.state.axis.strip())
        words, second = both_solutions(hand.result.values, hand.result.convention) if hand else ([], [])
        self.result.update(value=" ".join(words))
        self.equivalent.update(value=" ".join(second))
        named = zip(hand.result.convention.parameters, words) if hand and len(words) < 9 else ()
        self.named.update(value=",   ".join(f"{name}: {word}" for name, word in named))
        if hand is None or not (hand.request.is_shifted or hand.request.hinge):
            self.screw.say("")
            self.matrix.update(value="\n".join(numbers(row, 5, 8) for row in hand.motion.rotation) if hand else "")
            return
        motion = hand.motion
        screw = screw_line(motion.screw(hand.model.centre), hand.request.frame)
        # The point that is named is the nearest to the model, and must not seem to change with Apply.
        if not (self.screw.value and self.state.applied and self.state.applied[0] == self.state.identity):
            self.screw.say(f"With the shift {numbers(motion.shift, 3)} Å; {screw}")
        rows = (f"{numbers(row, 5, 8)} {numbers(shift, 3, 8)}" for row, shift in zip(motion.rotation, motion.shift))
        self.matrix.update(value="\n".join(rows))

    def _show_rows(self) -> None:
        rows = None
        with suppress(ConvrotError), collected_notes():
            rows = None if self.state.chosen else self.state.resolver.given()[0]
        self.meaning.say(f"{rows.meaning}. Choose what moves under Model, below." if rows and rows.meaning else "")
        count = len(rows) if rows else 1
        self._rows.update(visible=count > 1)
        self.row.update(options=[*map(str, range(1, min(count, _ROWS_OFFERED) + 1)), ALL_ROWS])
        self.row_count.update(value=f"of {count}")

    def _take_view(self) -> None:
        self.state.show("nothing")
        self.state.edit(axis="")
        self.state.type(VIEW)
        self.state.resolver.forget()

    def _copy_button(self, text: Callable[[Hand], str], tip: str) -> CopyButton:
        def copied() -> str:
            found = text(self.state.in_hand())
            note("Copied.")
            return found

        return CopyButton("Copy", lambda: self.state.attempt(copied), tip)

    def _line(self, hand: Hand) -> str:
        """The same motion as Apply's. Without a model, and for Phaser, a bare rotation stays one."""
        state, snippet = self.state, SNIPPETS[self.state.program]
        hand = hand if state.on_show == "preview" else state.in_hand(afresh=True)
        is_bare = hand.model.selection is None or state.program == "phaser"
        note(f"{snippet.advice[0].upper()}{snippet.advice[1:]}.")
        request = hand.request._replace(home=ZERO) if is_bare else hand.request
        is_files = hand.crystal.cell is not None and hand.model.cell is None
        return snippet.line(request.motion, hand.crystal.orthogonalization if is_files else request.frame)
