"""One side of the conversion: its convention, its values as text, and a slider for each."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.text.lines import exact
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Control, Row, Slider, Text
from convrot_plugin.form.picker import LABEL_WIDTH, Picker

_MOST_SLIDERS = 4


class Side:
    def __init__(
        self, context: Context, name: str, on_convention: Callable[[], None], on_drag: Callable[[Side, Array], None]
    ) -> None:
        self.picker = Picker(context, name, on_convention)
        self._on_drag = on_drag
        self._values: Array | None = None
        self._convention: Convention | None = None
        self.sliders = [Slider(context.handler(partial(self._dragged, n))) for n in range(_MOST_SLIDERS)]
        self._captions = [Text(width=LABEL_WIDTH) for _ in self.sliders]
        self._amounts = [Text(width=7) for _ in self.sliders]
        self.slider_rows: list[Control] = [Row(*row) for row in zip(self._captions, self.sliders, self._amounts)]

    def show(self, convention: Convention, values: Array) -> None:
        """Move the sliders. A matrix has none."""
        self._values = values.copy()
        parameters = convention.form.parameters if len(values) <= _MOST_SLIDERS else ()
        for n, row in enumerate(self.slider_rows):
            row.update(visible=n < len(parameters))
        for parameter, value, slider, caption, amount in zip(
            parameters, values.tolist(), self.sliders, self._captions, self._amounts
        ):
            # Typed values may lie outside the range. It widens for them, and stays so while they are dragged.
            kept = (slider.low, slider.high) if self._convention is convention else ()
            ends = (parameter.low, parameter.high, value, *kept)
            slider.update(low=min(ends), high=max(ends), value=value, enabled=True)
            caption.update(value=parameter.name)
            amount.update(value=f"{exact(round(value, 2))}°" if parameter.is_angle else exact(round(value, 3)))

        self._convention = convention

    def blank(self) -> None:
        for slider, amount in zip(self.sliders, self._amounts):
            slider.update(enabled=False)
            amount.update(value="")

    def _dragged(self, index: int) -> None:
        convention = self.picker.convention
        count = len(convention.parameters)
        values = self._values if self._values is not None and len(self._values) == count else np.zeros(count)
        if index < count:
            values[index] = round(self.sliders[index].value, 1 if convention.form.parameters[index].is_angle else 3)
            self._on_drag(self, values)
