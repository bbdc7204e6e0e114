"""Search models and density, loaded or in files, as the core takes them."""

from __future__ import annotations

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map, read_map
from convrot.files.reflections import Reflections
from convrot.files.source import is_file, names_file
from convrot.motion import Motion
from convrot.mr.search_models import SearchModel
from convrot.needs_gemmi import gemmi
from convrot.questions.placing import density_in, models_in, split_ensemble
from convrot.text.typed import words_in
from convrot_plugin.actions.history import note_if_moved_on_loading
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.structures import structure_of
from convrot_plugin.viewer import ALL_STATES, Viewer

SOLUTIONS_MAP = "convrot.mr.map"  # as `map`, it stands for the map that the solution on show phases
_MODEL_FILE = re.compile(r"\.(pdb|ent|cif|mmcif)(\.gz)?$", re.I)
_RIGID = 0.02  # Å


def _words(given: Any) -> list[str]:
    """Brackets keep a selection together."""
    words = re.findall(r"(?:[^\s,(]|\([^)]*\)+)+", given) if isinstance(given, str) and not is_file(given) else given
    return list(map(str, words if isinstance(words, (list, tuple)) else [words]))


def names_models(viewer: Viewer, given: Any) -> bool:
    """Whether a lone argument is models, loaded or in files, and not solutions. Three numbers are a rotation."""
    words = [] if given is None else _words(given)
    if len(words) > 2 and all(word.isdigit() for word in words_in(" ".join(words))):
        return False
    try:
        return bool(words) and all(_MODEL_FILE.search(word) or viewer.molecules_in(word) for word in words)
    except ConvrotError:
        return False


class Models:
    """Each word is a loaded model or a file, with ENSEMBLE= before it if wanted. Several states are an ensemble."""

    def __init__(self, session: Session, given: Any, are_moved: bool = False) -> None:
        """`are_moved`: by a program's numbers, which refer to each model's file."""
        self._viewer = viewer = session.viewer
        self.all: list[SearchModel] = []
        self._loaded: dict[SearchModel, tuple[str, Array]] = {}  # each one's selection, and where its atoms lay
        for named in _words(given):
            ensemble, word = split_ensemble(named)
            if is_file(word) and word not in viewer.molecules():
                self.all += models_in(named)
                continue
            model = SearchModel(viewer.title(word), structure_of(viewer, word, ALL_STATES), ensemble)
            self.all.append(model)
            self._loaded[model] = word, viewer.coordinates(word)
            if are_moved:
                note_if_moved_on_loading(viewer, word)
                if session.history.has_moved(viewer.molecules_in(word)):
                    note(f"{model.name} has been turned, and is used as it lies now; convrot_reset puts it back")

    @property
    def selections(self) -> list[str]:
        return [selection for selection, _ in self._loaded.values()]

    def selection_of(self, model: SearchModel) -> str | None:
        return self._loaded[model][0] if model in self._loaded else None

    def way_back(self, model: SearchModel) -> Motion:
        """What takes a loaded model from where it is now to where it lay when it was checked."""
        selection, then = self._loaded[model]
        now = self._viewer.coordinates(selection)
        if now.shape == then.shape:
            onto, from_ = ([gemmi.Position(*xyz) for xyz in each[:: 1 + len(now) // 200]] for each in (then, now))
            found = gemmi.superpose_positions(onto, from_).transform
            for motion in (Motion.identity(), Motion(np.array(found.mat.tolist()), np.array(found.vec.tolist()))):
                if np.abs(motion.apply(now) - then).max() < _RIGID:
                    return motion
        raise ConvrotError(f"{model.name} has been edited since it was checked: check again, or keep the solution")


def search_models(session: Session, given: Any) -> list[SearchModel]:
    return Models(session, given, are_moved=True).all


def density_given(session: Session, data: Any = None, map: Any = None, labels: Any = None) -> Map | Reflections | None:
    """Each is a file or a loaded map. Of a file with both, `data` takes the amplitudes and `map` the coefficients."""
    viewer, review, name = session.viewer, session.review, str(map if data is None else data)
    if (data is None) == (map is None) or (name not in (SOLUTIONS_MAP, *viewer.maps()) and names_file(data or map)):
        return density_in(data, map, labels)
    if name == SOLUTIONS_MAP:
        phased: Map | None = review and review.check.map_for(review.results[review.shown])
        if phased is None:
            raise ConvrotError(f"{SOLUTIONS_MAP} is the map of the solution on show, and there is none")
        return phased
    with TemporaryDirectory() as folder:
        Path(folder, "map.ccp4").write_bytes(viewer.map_bytes(name))
        return read_map(Path(folder, "map.ccp4"), viewer.title(name))
