"""The type of PyMOL's `cmd`, which comes without annotations of its own."""

from __future__ import annotations

from typing import Any, Protocol


class Cmd(Protocol):
    """The module `pymol.cmd`, or the `cmd` of a pymol2 instance. Its attributes are PyMOL's commands."""

    def __getattr__(self, name: str) -> Any: ...
