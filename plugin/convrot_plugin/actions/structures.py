"""Loaded models as the core takes them, and turned copies of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from convrot.errors import ConvrotError, note
from convrot.files.source import Source
from convrot.motion import Motion
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Viewer

if TYPE_CHECKING:
    import gemmi


def structure_of(viewer: Viewer, selection: str, state: int = CURRENT_STATE) -> gemmi.Structure:
    """Return the selected atoms, as they are seen, as a gemmi structure."""
    from convrot.files.models.reading import model_in

    return model_in(Source(selection, viewer.model_text(selection, state))).structure


def turned_copies(
    viewer: Viewer, selection: str, motions: Sequence[Motion], state: int, labels: Sequence[str] | None = None
) -> list[str]:
    """Add a moved copy for each motion, named after the model and its label, and return them as selections."""
    if len(viewer.coordinates(selection)) > len(viewer.coordinates(selection, CURRENT_STATE)):
        if state not in (ALL_STATES, CURRENT_STATE):
            raise ConvrotError(f"a copy is made of the state on show: go to state {state}, and leave state out")
        note("the copy holds only the state on show; 'convrot apply' in a shell turns every model of a file")
    labels = labels or (["turned"] if len(motions) == 1 else [str(n + 1) for n in range(len(motions))])
    title = viewer.title(viewer.molecules_in(selection)[0])
    return viewer.add_copies(selection, [(f"{title}_{label}", motion) for label, motion in zip(labels, motions)])
