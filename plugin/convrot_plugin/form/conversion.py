"""Input and output side by side: values in, and the result, its equivalent solution and the matrix out."""

from __future__ import annotations

from collections.abc import Callable

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot.text.lines import both_solutions, exact, numbers
from convrot.text.typed import parse_rotation
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Box, Button, Column, Entry, Row, Text
from convrot_plugin.form.picker import LABEL_WIDTH
from convrot_plugin.form.side import Side


class Conversion:
    def __init__(
        self,
        context: Context,
        on_drag: Callable[[], None],
        on_paste: Callable[[str], bool],
        on_swap: Callable[[], None],
    ) -> None:
        """`on_paste` may take text that is more than numbers, such as a program's whole line."""
        self._context, self._on_drag, self._on_paste, self._on_swap = context, on_drag, on_paste, on_swap
        self._dragged_output: Array | None = None
        self._last_read: tuple[str, Motion] | None = None  # outlasts a convention's name that is half typed
        self.input = Side(context, "ccp4", self._input_convention_changed, self._dragged)
        self.output = Side(context, "polar:zx", lambda: context.recalculate(), self._dragged)
        self.values = Entry("30 40 50", context.handler(self._typed), grows=True)
        self.result, self.equivalent = Entry(grows=True), Entry(grows=True)
        self.matrix = Text(style="fixed", lines=3)
        self.swap = context.button("Swap sides", self._swap)
        self.copies = {
            name: self._copy_button(source)
            for name, source in (("result", self.result), ("equivalent", self.equivalent), ("matrix", self.matrix))
        }
        left = Column(
            self.input.picker.layout,
            Row(Text("Values", LABEL_WIDTH), self.values),
            *self.input.slider_rows,
            Row(Text("Matrix", LABEL_WIDTH), self.matrix, self.copies["matrix"]),
        )
        right = Column(
            self.output.picker.layout,
            Row(Text("Result", LABEL_WIDTH), self.result, self.copies["result"]),
            *self.output.slider_rows,
            Row(Text("Equivalent", LABEL_WIDTH), self.equivalent, self.copies["equivalent"]),
            Row(Text(lines=1), self.swap),
        )
        self.layout = Row(Box("Input", left), Box("Output", right))

    def enter(self, convention: Convention, values: Array) -> None:
        """Put a rotation into the input, as if it had been typed."""
        self.input.picker.select(convention)
        self.values.update(value=exact(values))

    def read(self) -> Motion:
        given = parse_rotation(self.values.value, self.input.picker.convention)
        self._last_read = self.values.value, given
        self.input.show(given.convention, given.values)
        return given

    def show(self, given: Motion, effective: Motion) -> Motion:
        """Returns the result."""
        target = self.output.picker.convention
        result = effective.written_in(target)
        if self._dragged_output is not None and effective is given:
            result = result._replace(own_values=self._dragged_output)  # a slider must not jump to the other solution
        self.output.show(target, result.values)
        words, second = both_solutions(result.values, target)
        self.result.update(value=" ".join(words))
        self.equivalent.update(value=" ".join(second))
        self.matrix.update(value="\n".join(numbers(row, 5, 8) for row in effective.rotation))
        for each in (given, result):
            if line := each.convention.form.singularity(each.values.tolist()):
                note(line)
                break
        return result

    def blank(self) -> None:
        for control in (self.result, self.equivalent, self.matrix):
            control.update(value="")
        self.output.blank()

    def _copy_button(self, source: Entry | Text) -> Button:
        def copy() -> None:
            self._context.in_hand()
            self._context.face.copy(source.value)
            note("Copied.")

        return self._context.button("Copy", copy)

    def _typed(self) -> None:
        if not self._on_paste(self.values.value):
            self._context.recalculate()

    def _input_convention_changed(self) -> None:
        """The numbers stay and get a new meaning. Where their count no longer fits, the rotation stays instead."""
        text, given = self._last_read or ("", None)
        try:
            convention = self.input.picker.convention
            if given and text == self.values.value and len(given.values) != len(convention.parameters):
                self.values.update(value=_typed_text(given.written_in(convention)))
        finally:
            self._context.recalculate()

    def _dragged(self, side: Side, values: Array) -> None:
        if side is self.input:
            self.values.update(value=exact(values))
        else:
            if self._context.effective is not self._context.given:
                raise ConvrotError("with the crystal part in use, drag the input's sliders")
            target = self.output.picker.convention
            dragged = Motion.written(target, values)
            self.values.update(value=_typed_text(dragged.written_in(self.input.picker.convention)))
            self._dragged_output = values
        try:
            self._on_drag()
        finally:
            self._dragged_output = None

    def _swap(self) -> None:
        self._context.in_hand()
        result, source = self._context.result, self.input.picker.convention
        assert result is not None
        self.output.picker.select(source)
        self.input.picker.select(result.convention)
        self.values.update(value=_typed_text(result))
        self._on_swap()
        self._context.recalculate()


def _typed_text(rotation: Motion) -> str:
    return exact(rotation.values.round(6))
