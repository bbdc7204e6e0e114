"""A result that is worked out again only when what it rests on has changed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from convrot.errors import ConvrotError, collected_notes, note, system_refusals

Result = TypeVar("Result")


class Remembered(Generic[Result]):
    """Its notes are made again each time that it is asked for, and so is its refusal."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._key: Any = object()

    def get(self, key: Any, work: Callable[[], Result]) -> Result:
        if key != self._key:
            self._refusal: ConvrotError | None = None
            with collected_notes() as self._notes:
                try:
                    with system_refusals():
                        self._result = work()
                except ConvrotError as refusal:
                    self._refusal = refusal
            self._key = key
        if self._refusal:
            raise self._refusal.with_traceback(None)
        for message in self._notes:
            note(message)
        return self._result
