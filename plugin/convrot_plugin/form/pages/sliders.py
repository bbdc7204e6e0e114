"""A slider for each value of the input, or of the result."""

from __future__ import annotations

from functools import partial

from convrot.conventions import Convention
from convrot.motion import Motion
from convrot.text.lines import exact
from convrot_plugin.form.controls import Column, ControlValue, Row, Slider, Text
from convrot_plugin.form.pages.part import LABEL_WIDTH, Part
from convrot_plugin.form.state import State

_MOST = 4  # a matrix has none


class Sliders(Part):
    def __init__(self, state: State, is_output: bool = False) -> None:
        super().__init__(state)
        self._is_output = is_output
        self._convention: Convention | None = None
        tip = "Drag to change this value. The preview follows at once, but no coordinates change until you press Apply."
        self.sliders = [self.handled(Slider(tip), partial(self._dragged, n)) for n in range(_MOST)]
        self._captions = [Text(width=LABEL_WIDTH) for _ in self.sliders]
        self._amounts = [Text(width=7) for _ in self.sliders]
        self.layout = Column(*(Row(*row) for row in zip(self._captions, self.sliders, self._amounts)))

    def _motion(self) -> Motion | None:
        current = self.state.current
        return current and (current.result if self._is_output else current.request.given)

    def show(self) -> None:
        options, motion = self.state.motion.options(), self._motion()
        if motion is None:
            for slider, amount in zip(self.sliders, self._amounts):
                slider.update(enabled=False)
                amount.update(value="")
            self.layout.update(visible=self.layout.visible and self._convention is not None)
            return
        parameters = motion.convention.form.parameters
        parameters = () if len(parameters) > _MOST or options.axis else parameters
        self.layout.update(visible=bool(parameters))
        can_drag = not (self._is_output and (options.inverse or options.then))
        for n, row in enumerate(self.layout.children):
            row.update(visible=n < len(parameters))
        for parameter, value, slider, caption, amount in zip(
            parameters, motion.values.tolist(), self.sliders, self._captions, self._amounts
        ):
            # Typed values may lie outside the range. It widens for them, and stays so while they are dragged.
            kept = (slider.low, slider.high) if self._convention is motion.convention else ()
            ends = (parameter.low, parameter.high, value, *kept)
            slider.update(low=min(ends), high=max(ends), value=value, enabled=can_drag)
            caption.update(value=parameter.name)
            amount.update(value=f"{exact(round(value, 2))}°" if parameter.is_angle else exact(round(value, 3)))
        self._convention = motion.convention

    def _dragged(self, index: int, value: ControlValue) -> None:
        motion = self._motion()
        if motion and index < len(motion.values):
            values = motion.values.copy()
            values[index] = round(value, 1 if motion.convention.form.parameters[index].is_angle else 3)
            self.state.drag(motion.convention, values, self._is_output)
