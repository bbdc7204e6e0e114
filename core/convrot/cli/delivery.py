"""Where results go: standard output, or a file; and progress, when someone is watching."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable

from convrot.argument_types import PathName
from convrot.files.safe_writing import write_whole
from convrot.text.spelling import fit_for

_PATIENCE = 0.5  # seconds before progress is worth showing


def deliver(chunks: Iterable[str], path: str | None = None, may_replace: PathName | None = None) -> None:
    """Write the pieces of a result to the file at `path`, or else to standard output."""
    if path and path != "-":
        write_whole(path, (chunk.encode(errors="backslashreplace") for chunk in chunks), may_replace=may_replace)
    else:
        for chunk in chunks:
            sys.stdout.write(fit_for(sys.stdout, chunk))


class Progress:
    """One line on a terminal, which appears once the work has proved long and is wiped when it ends."""

    def __init__(self, wanted: bool = True) -> None:
        self._wanted = wanted and sys.stderr.isatty()
        self._start = time.monotonic()
        self._width = 0

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)

    def show(self, task: str, fraction: float) -> None:
        if self._wanted and time.monotonic() - self._start > _PATIENCE:
            line = f"{task} {fraction:4.0%}".ljust(self._width)
            self._width = len(line)
            print("\r" + line, end="", file=sys.stderr, flush=True)
