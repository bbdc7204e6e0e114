"""Measure the rotation between two models, or find the convention of the input's numbers from them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from convrot.errors import ConvrotError
from convrot_plugin.actions import measuring, questions
from convrot_plugin.form.context import Context
from convrot_plugin.form.controls import Choice, Column, Page, Row, Text
from convrot_plugin.form.conversion import Conversion

_INVITATION = """\
Measure finds the rotation that takes the first model onto the second, in the output's convention.
Identify finds the conventions in which the input's numbers are that rotation."""


class QuestionsTab:
    def __init__(self, context: Context, conversion: Conversion) -> None:
        self._context, self._conversion = context, conversion
        self.mobile, self.target = (Choice([], "", lambda: None, 14, typed=True, grows=True) for _ in range(2))
        self.measure = context.button("Measure", lambda: self._ask(self._measure))
        self.identify = context.button("Identify", lambda: self._ask(self._identify))
        self.answer = Page(_INVITATION, grows=True)
        self.layout = Column(
            Row(Text("From"), self.mobile, Text("onto"), self.target, self.measure, self.identify), self.answer
        )

    def list_molecules(self) -> None:
        molecules = self._context.viewer.molecules()
        for choice in (self.mobile, self.target):
            choice.update(options=molecules)

    def _measure(self, mobile: str, target: str) -> Any:
        return measuring.measure(self._context.session, mobile, target, self._conversion.output.picker.convention.name)

    def _identify(self, mobile: str, target: str) -> Any:
        return questions.identify(self._context.session, self._conversion.values.value, mobile, target)

    def _ask(self, question: Callable[[str, str], Any]) -> None:
        session, said = self._context.session, list[str]()
        self.answer.update(value=_INVITATION)
        mobile, target = self.mobile.value.strip(), self.target.value.strip()
        if not (mobile and target):
            raise ConvrotError("choose two models")
        session.listener = said.append
        try:
            question(mobile, target)
        finally:
            session.listener = None
        self.answer.update(value="\n".join(said))
