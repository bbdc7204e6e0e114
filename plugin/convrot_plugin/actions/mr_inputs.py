"""Search models and density, loaded or in files, as the core takes them."""

from __future__ import annotations

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from convrot.errors import note
from convrot.files.maps import Map, read_map
from convrot.files.reflections import read_density
from convrot.files.source import is_file, names_file
from convrot.mr.amplitudes import Amplitudes
from convrot.mr.search_models import SearchModel, split_ensemble
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.structures import structure_of
from convrot_plugin.viewer import Viewer


def search_models(session: Session, given: Any) -> list[SearchModel]:
    """Each word is a loaded model or a file, with ENSEMBLE= before it if wanted. Brackets keep a selection together."""
    words = re.findall(r"(?:[^\s,(]|\([^)]*\)+)+", given) if isinstance(given, str) and not is_file(given) else given
    models, viewer = [], session.viewer
    for word in map(str, words if isinstance(words, (list, tuple)) else [words]):
        ensemble, model = split_ensemble(word)
        if is_file(model) and model not in viewer.molecules():
            models.append(SearchModel.from_file(model, ensemble))
        else:
            models.append(SearchModel(viewer.title(model), structure_of(viewer, model), ensemble))
            if session.history.has_moved(viewer.molecules_in(model)):
                note(f"{models[-1].name} has been turned, and is used as it lies now; convrot_reset puts it back")
    return models


def density_of(viewer: Viewer, given: Any, labels: Any = None) -> Map | Amplitudes:
    """A loaded map, or a file."""
    if str(given) not in viewer.maps() and names_file(given):
        return read_density(given, labels)
    with TemporaryDirectory() as folder:
        Path(folder, "map.ccp4").write_bytes(viewer.map_bytes(str(given)))
        return read_map(Path(folder, "map.ccp4"), viewer.title(str(given)))
