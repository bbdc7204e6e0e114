"""Refusals and notes. A refusal stops the work; a note tells the user something about a result that is delivered."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class ConvrotError(ValueError):
    """The base of every refusal. Its message is one line that names the cause."""


class ConvrotWarning(UserWarning):
    """A note on a result, in the form in which Python callers receive it."""


class RowError(ConvrotError):
    """A refusal of one rotation among several, counted from 0, so that a file's reader can name its line."""

    def __init__(self, reason: str, row: int, among_many: bool = False) -> None:
        super().__init__(f"rotation {row + 1}: {reason}" if among_many else reason)
        self.reason = reason
        self.row = row


class LineError(ConvrotError):
    """A refusal of one line of a text, counted from 1, so that the text's reader can add the name of its file."""

    def __init__(self, reason: str, line: int) -> None:
        super().__init__(reason)
        self.reason = reason
        self.line = line


_collector: ContextVar[list[str] | None] = ContextVar("convrot_notes", default=None)


def note(message: str) -> None:
    """Tell the user something: through the front end that is collecting, or else as a warning."""
    notes = _collector.get()
    if notes is None:
        warnings.warn(message, ConvrotWarning, stacklevel=3)
    elif message not in notes:
        notes.append(message)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather the notes made inside the block, each once, instead of warning."""
    notes: list[str] = []
    token = _collector.set(notes)
    try:
        yield notes
    finally:
        _collector.reset(token)


@contextmanager
def system_refusals() -> Iterator[None]:
    """Turn running out of memory or disk, and whatever else the operating system denies, into a refusal."""
    try:
        yield
    except MemoryError:
        raise ConvrotError("there is not enough memory for this input: split, crop or bin it") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ConvrotError(f"{error.filename or 'cannot write the result'}: {error.strerror or error}") from None
