"""Loaded models as the core takes them, and turned copies of them. All of this needs gemmi."""

from __future__ import annotations

from convrot.errors import ConvrotError, note
from convrot.files.models.reading import as_transform, model_in
from convrot.files.models.writing import structure_text
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Viewer


def structure_of(viewer: Viewer, selection: str) -> gemmi.Structure:
    return model_in(Source(selection, viewer.model_text(selection))).structure


def turned_copy(viewer: Viewer, selection: str, motion: Motion, state: int) -> str:
    if len(viewer.coordinates(selection)) > len(viewer.coordinates(selection, CURRENT_STATE)):
        if state not in (ALL_STATES, CURRENT_STATE):
            raise ConvrotError(f"a copy is made of the state on show: go to state {state}, and leave state out")
        note("the copy holds only the state on show; 'convrot apply' in a shell turns every model of a file")
    structure = structure_of(viewer, selection)
    for model in structure:
        model.transform_pos_and_adp(as_transform(motion))
    structure.assemblies.clear()  # these would describe the frame before the motion
    structure.ncs.clear()
    name = f"{viewer.title(viewer.molecules_in(selection)[0])}_turned"
    return viewer.add_model(name, structure_text(structure, name, as_mmcif=True))
