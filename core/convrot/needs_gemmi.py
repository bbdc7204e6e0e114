"""gemmi, imported when it is first used. Converting, rotating and drawing start without it, and work without it.

Write `from convrot.needs_gemmi import gemmi` at the top of any module. The first use of an attribute imports gemmi,
or refuses with advice on how to install it. So use `gemmi.` inside functions and annotations, not at a module's top.
"""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from convrot.errors import ConvrotError

__all__ = ["gemmi", "has_gemmi", "require_gemmi"]


def require_gemmi() -> ModuleType:
    """Import gemmi now. Call this before work that would otherwise stop half way in a Python that lacks it."""
    try:
        return import_module("gemmi")
    except ImportError:
        raise ConvrotError(
            "space groups, model files, STAR files and maps need gemmi, which this Python "
            f"({sys.version_info[0]}.{sys.version_info[1]}) lacks: install it with 'pip install gemmi', "
            "'conda install -c conda-forge gemmi' or 'apt install python3-gemmi'"
        ) from None


def has_gemmi() -> bool:
    """Return whether this Python can import gemmi, for work that has a lesser way without it."""
    try:
        require_gemmi()
    except ConvrotError:
        return False
    return True


class _LazyGemmi:
    """Stands in for the module, and keeps each attribute once it has been fetched."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__version__":  # tools that inspect a module's names probe for these
            raise AttributeError(name)
        value = getattr(require_gemmi(), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import gemmi
else:
    gemmi = _LazyGemmi()
