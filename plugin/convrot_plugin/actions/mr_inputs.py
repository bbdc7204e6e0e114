"""What a check or a search is given: its models and observations, loaded or in files."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from convrot.argument_types import Labels, Name, Names, Values
from convrot.arrays import Array
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, note
from convrot.files.maps import Map, read_map
from convrot.files.reflections import Reflections
from convrot.files.source import is_file, names_file, path_of
from convrot.motion import Motion
from convrot.mr.models.search_models import SearchModel
from convrot.questions.placing import MrOptions, models_in, observations_in, split_ensemble
from convrot.text.typed import words_in
from convrot_plugin.actions.history import note_if_moved_on_loading
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.structures import structure_of
from convrot_plugin.solution_display import SOLUTIONS_MODEL
from convrot_plugin.viewer import ALL_STATES, Viewer

SOLUTIONS_MAP = "convrot.mr.map"  # as `map`, it stands for the map that the solution on show phases
_MODEL_FILE = re.compile(r"\.(pdb|ent|cif|mmcif)(\.gz)?$", re.I)
_BYTES_SUMMED = 2**26  # all of any MTZ file, and the start of a large map
_RIGID = 0.02  # Å


class TypedSolutions(NamedTuple):
    """How the solutions were named at the console, for the dialog to show."""

    text: str = ""
    convention: str = ""
    columns: str = ""


def model_words(given: Names | Values | None) -> list[str]:
    """Split a list of models as users type it. Brackets keep a selection together."""
    if given is None:
        return []
    words = re.findall(r"(?:[^\s,(]|\([^)]*\)+)+", given) if isinstance(given, str) and not is_file(given) else given
    return list(map(str, words if isinstance(words, (list, tuple)) else [words]))


def names_models(viewer: Viewer, given: Names | Values | None) -> bool:
    """Whether a lone argument is models, loaded or in files, and not solutions. Three numbers are a rotation."""
    words = model_words(given)
    if len(words) > 2 and all(word.isdigit() for word in words_in(" ".join(words))):
        return False
    try:
        return bool(words) and all(_MODEL_FILE.search(word) or viewer.molecules_in(word) for word in words)
    except ConvrotError:
        return False


class Models:
    """Each word is a loaded model or a file, with ENSEMBLE= before it if wanted. Several states are an ensemble."""

    def __init__(self, session: Session, given: Names | None, are_moved: bool = False) -> None:
        """`are_moved`: by a program's numbers, which refer to each model's file."""
        self._viewer = viewer = session.viewer
        self.all: list[SearchModel] = []
        self.files: list[str] = []
        self.words: dict[SearchModel, str] = {}  # by which the user named each
        self._loaded: dict[SearchModel, tuple[str, Array]] = {}  # each one's selection, and where its atoms lay
        for named in model_words(given):
            ensemble, word = split_ensemble(named)
            if word == SOLUTIONS_MODEL:
                self.all.append(_solution_as_model(session, ensemble))
                continue
            if _names_a_file(viewer, word):
                self.all += models_in(named)
                self.files.append(os.path.abspath(path_of(word)))
                self.words[self.all[-1]] = word
                continue
            model = SearchModel(viewer.title(word), structure_of(viewer, word, ALL_STATES), ensemble)
            self.all.append(model)
            self.words[model] = word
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

    def where_it_lay(self, model: SearchModel) -> tuple[str, list[list[float]]] | None:
        """Return a loaded model's selection, and its atoms as they lay when it was checked; None for a file's."""
        if model not in self._loaded:
            return None
        selection, points = self._loaded[model]
        return selection, points.round(3).tolist()

    def remember(self, model: SearchModel, selection: str, points: Sequence[Sequence[float]]) -> None:
        """Take back what `where_it_lay` returned."""
        self._loaded[model] = selection, np.array(points)
        self.words[model] = selection

    def way_back(self, model: SearchModel) -> Motion:
        """What takes a loaded model from where it is now to where it lay when it was checked."""
        selection, then = self._loaded[model]
        now = self._viewer.coordinates(selection)
        if now.shape == then.shape:
            for motion in (Motion.identity(), Motion.superposing(now.astype(float), then.astype(float))):
                if np.abs(motion.apply(now) - then).max() < _RIGID:
                    return motion
        raise ConvrotError(f"{model.name} has been edited since it was checked: check again, or keep the solution")


def search_models(session: Session, given: Names | None) -> list[SearchModel]:
    return Models(session, given, are_moved=True).all


def _names_a_file(viewer: Viewer, word: str) -> bool:
    """Whether a model is to be read from a file, be that there or not."""
    if word in viewer.molecules():
        return False
    if is_file(word):
        return True
    if not (_MODEL_FILE.search(word) or os.path.isdir(os.path.dirname(word).rstrip("/"))):
        return False
    try:
        return not viewer.molecules_in(word)
    except ConvrotError:
        return True


def _solution_as_model(session: Session, ensemble: str | None) -> SearchModel:
    review = session.review
    if review is None:
        raise ConvrotError(f"{SOLUTIONS_MODEL} is the solution on show, and there is none")
    review.notice_edits()
    name = " + ".join(dict.fromkeys(copy.model.whole.name for copy in (*review.check.fixed, *review.checked.copies)))
    return SearchModel(name, review.check.structure(review.checked), ensemble)


class ObservationSource:
    """The data or map that the user has named. What is loaded is taken from the host at once, and `read` later."""

    def __init__(
        self, session: Session, data: Name | None = None, map: Name | None = None, labels: Labels | None = None
    ) -> None:
        """Each is a file or a loaded map. Of a file with both, `data` takes the amplitudes, `map` the coefficients."""
        viewer, review, given = session.viewer, session.review, map if data is None else data
        name = str(given)
        self.file: str | None = None
        self.checksum: str | None = None  # of the file, once it has been read
        self.loaded_as: str | None = None
        self.read: Callable[[], Map | Reflections | None]  # slow, and safe in any thread
        if (data is None) == (map is None) or (name not in (SOLUTIONS_MAP, *viewer.maps()) and names_file(given)):
            self.file = None if given is None else os.path.abspath(path_of(given))
            self.read = lambda: self._read_file(data, map, labels)
        elif name == SOLUTIONS_MAP:
            if review is None or review.check.observations is None:
                raise ConvrotError(f"{SOLUTIONS_MAP} is the map of the solution on show, and there is none")
            review.notice_edits()
            check, checked = review.check, review.checked
            self.read = lambda: check.map_for(checked)
        else:
            content, title, self.loaded_as = viewer.map_bytes(name), viewer.title(name), name
            self.read = lambda: _map_in(content, title)

    def _read_file(self, data: Name | None, map: Name | None, labels: Labels | None) -> Map | Reflections | None:
        observations = observations_in(data, map, labels)
        if self.file and os.path.isfile(self.file):
            with open(self.file, "rb") as stream:
                self.checksum = hashlib.sha256(stream.read(_BYTES_SUMMED)).hexdigest()
        return observations


def _map_in(content: bytes, title: str) -> Map:
    with TemporaryDirectory() as folder:
        Path(folder, "map.ccp4").write_bytes(content)
        return read_map(Path(folder, "map.ccp4"), title)


def observations_given(
    session: Session, data: Name | None = None, map: Name | None = None, labels: Labels | None = None
) -> Map | Reflections | None:
    return ObservationSource(session, data, map, labels).read()


@dataclass(frozen=True)
class MrInputs:
    """What a review remembers of its inputs."""

    options: MrOptions
    searched: Models
    observations: ObservationSource
    crystal: Crystal  # that the user or the solutions name
    in_the_way: list[str]  # the loaded models that are hidden while a solution shows
    files: list[str]  # all that were read, which Save must not write over
    typed: TypedSolutions
