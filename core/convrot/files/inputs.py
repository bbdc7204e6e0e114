"""The files that one command has read, so that none of them is written over, whatever it is called."""

from __future__ import annotations

import os
import stat
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_used: ContextVar[dict[Hashable, str] | None] = ContextVar("convrot_files", default=None)


@contextmanager
def protected_inputs(*read_earlier: Any) -> Iterator[None]:
    """Around one command, or as its decorator. Inside another, it shares that one's files."""
    token = _used.set({}) if _used.get() is None else None
    try:
        for path in filter(None, read_earlier):
            record(os.path.expanduser(path))
        yield
    finally:
        if token:
            _used.reset(token)


def identity(file: Any) -> Hashable | None:
    """What all names and descriptors of one file share. None for a pipe or a terminal, which keep nothing."""
    try:
        found = os.stat(file)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(found.st_mode):
        return None
    # Some network drives number no file.
    return (found.st_dev, found.st_ino) if found.st_ino or isinstance(file, int) else os.path.realpath(file)


def record(file: Any, role: str = "an input") -> None:
    used, key = _used.get(), identity(file)
    if used is not None and key is not None:
        used.setdefault(key, role)


def role_of(file: Any) -> str | None:
    """What this command has used the file as, if it has."""
    return (_used.get() or {}).get(identity(file))
