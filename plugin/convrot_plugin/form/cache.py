"""The dialog's one rule for what is stale.

A result is kept for as long as the function that made it is asked for with the same arguments. Text that names a file
is the same only while that file is unchanged. A function that looks at the viewer takes a Snapshot, which is replaced
whenever something in the viewer may have changed. So a cached function must use nothing but its arguments.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import is_dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from convrot.errors import ConvrotError, collected_notes, note, system_refusals
from convrot.files.source import is_file, path_of
from convrot_plugin.viewer import Viewer

Result = TypeVar("Result")


class Snapshot:
    """The viewer as it was at one moment. No two snapshots are equal."""

    def __init__(self, viewer: Viewer, molecules: list[str], maps: list[str]) -> None:
        self.viewer, self.molecules, self.maps = viewer, molecules, maps


class _Outcome(NamedTuple):
    arguments: object
    result: Any
    refusal: ConvrotError | None
    notes: list[str]


class Cache:
    """Keeps the last outcome of each function: its result or its refusal, and its notes."""

    def __init__(self) -> None:
        self._outcomes: dict[Callable[..., Any], _Outcome] = {}

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Return `function(*arguments)`, with its notes or its refusal, and run it only if the last one is stale."""
        outcome, key = self._outcomes.get(function), comparable(arguments)
        if outcome is None or outcome.arguments != key:
            with collected_notes() as notes:
                try:
                    with system_refusals():
                        outcome = _Outcome(key, function(*arguments), None, notes)
                except ConvrotError as refusal:
                    outcome = _Outcome(key, None, refusal, notes)
            self._outcomes[function] = outcome
        if outcome.refusal:
            raise outcome.refusal.with_traceback(None)
        for message in outcome.notes:
            note(message)
        result: Result = outcome.result
        return result


def comparable(value: object) -> object:
    """Return a copy of the value that == can compare, and that changes when a file that it names does."""
    if isinstance(value, str):
        with suppress(OSError):
            if is_file(value):
                return value, os.stat(path_of(value)).st_mtime_ns
    elif isinstance(value, np.ndarray):
        return value.tolist()
    elif isinstance(value, (tuple, list)):
        return [comparable(each) for each in value]
    elif isinstance(value, dict):
        return comparable(list(value.items()))
    elif is_dataclass(value):
        return comparable(vars(value))
    return value
