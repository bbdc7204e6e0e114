"""The files that one command has read, so that none of them is written over, whatever it is called."""

from __future__ import annotations

import os
import stat
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Union

File = Union[str, "os.PathLike[str]", int]  # a name, or the descriptor of an open file

_used: ContextVar[dict[Hashable, str] | None] = ContextVar("convrot_files", default=None)


@contextmanager
def protected_inputs(*read_earlier: str | os.PathLike[str] | None) -> Iterator[None]:
    """Keep the files that are read inside this block from being overwritten there.

    Use it around one command, or as its decorator. Inside another such block, it shares that one's files.
    """
    token = _used.set({}) if _used.get() is None else None
    try:
        for path in filter(None, read_earlier):
            record(os.path.expanduser(path))
        yield
    finally:
        if token:
            _used.reset(token)


def identity(file: File) -> Hashable | None:
    """Return a key that all names and descriptors of one file share. A pipe or a terminal gives None."""
    try:
        found = os.stat(file)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(found.st_mode):
        return None
    # Some network drives number no file.
    return (found.st_dev, found.st_ino) if found.st_ino or isinstance(file, int) else os.path.realpath(file)


def record(file: File, role: str = "an input") -> None:
    """Remember that the running command has used this file, as `role`."""
    used, key = _used.get(), identity(file)
    if used is not None and key is not None:
        used.setdefault(key, role)


def role_of(file: File) -> str | None:
    """Return what the running command has used this file as, or None if it has not used it."""
    return (_used.get() or {}).get(identity(file))
