"""Convert rotations between the conventions of crystallography and cryo-EM.

The reference is the active, right-handed matrix R that acts on column vectors: x' = R x + t. Angles are in degrees.
The names in `__all__` are public and keep working. Every module below this one is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from convrot.conventions import Convention, from_matrix, to_matrix
from convrot.conventions.names import convention
from convrot.errors import ConvrotError, ConvrotWarning
from convrot.questions.frames import convert, equivalents, orthogonalization

if TYPE_CHECKING:
    from convrot.files.applying import apply
    from convrot.files.readers import read_rotations
    from convrot.questions.comparing import compare
    from convrot.questions.identifying import identify
    from convrot.questions.measuring import measure
    from convrot.questions.placing import place
    from convrot.questions.symmetry_axes import axis

__version__ = "1.1.0"
__all__ = [
    "Convention",
    "ConvrotError",
    "ConvrotWarning",
    "apply",
    "axis",
    "compare",
    "convention",
    "convert",
    "equivalents",
    "from_matrix",
    "identify",
    "measure",
    "orthogonalization",
    "place",
    "read_rotations",
    "to_matrix",
]

# Imported on first use, so that a conversion starts quickly.
_LATE = {
    "apply": "files.applying",
    "axis": "questions.symmetry_axes",
    "compare": "questions.comparing",
    "identify": "questions.identifying",
    "measure": "questions.measuring",
    "place": "questions.placing",
    "read_rotations": "files.readers",
}


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module 'convrot' has no attribute '{name}'")
    return getattr(import_module(f"convrot.{_LATE[name]}"), name)


def __dir__() -> list[str]:
    return __all__
