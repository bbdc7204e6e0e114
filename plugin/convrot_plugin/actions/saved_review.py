"""A review as text, for a host that saves sessions, and the review again from that text.

The record holds the search models, the results and the look, but only the name of the data file.
"""

from __future__ import annotations

import json
import os
from dataclasses import asdict
from typing import Any

import numpy as np

from convrot.conventions import from_matrix, names
from convrot.crystal.cell import Crystal
from convrot.errors import ConvrotError, collected_notes
from convrot.files.models.reading import model_in
from convrot.files.models.writing import structure_text
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.mr.checking import Check, Checked
from convrot.mr.models.search_models import Copy, SearchModel
from convrot.needs_gemmi import gemmi
from convrot.questions.placing import MrOptions
from convrot.rotation_list import RotationList
from convrot.text.residues import ResidueRange
from convrot_plugin.actions.mr_inputs import Models, MrInputs, ObservationSource, TypedSolutions
from convrot_plugin.actions.mr_start import first_evidence
from convrot_plugin.actions.review import Review
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.solution_picture import Look
from convrot_plugin.solution_display import Contour

VERSION = 1
Record = dict[str, Any]  # what JSON can hold
_PLAIN_FIELDS = (
    *("solution", "spacegroup", "is_placed", "score", "peak", "clashes", "verdict", "advice", "supported"),
    *("moved", "turned", "r_factor", "convrot_llg"),
)
_PROGRAMS_SCORES = ("LLG", "TFZ")


def review_text(review: Review) -> str:
    """Write all that is needed to go on with a review, as JSON."""
    review.notice_edits()
    review.picture.follow_host()
    check, inputs, rotations = review.check, review.inputs, review.check.rotations
    models: list[SearchModel] = []

    def index_of(model: SearchModel) -> int:
        for each in (model.whole, model):
            if each not in models:
                models.append(each)
        return models.index(model)

    def result(checked: Checked) -> Record:
        scores = {name: rotations.scores.get(name) for name in _PROGRAMS_SCORES}
        return {
            **{name: np.asarray(getattr(checked, name)).item() for name in _PLAIN_FIELDS},
            "unsupported": [list(each) for each in checked.unsupported],
            "copies": [[index_of(model), motion.homogeneous.tolist()] for model, motion in checked.copies],
            "labels": [rotations.labels[row] for row in checked.rows],
            "scores": {name: own[checked.rows[-1]] for name, own in scores.items() if isinstance(own, np.ndarray)},
        }

    source, options = inputs.observations, inputs.options
    record = {
        "version": VERSION,
        "density": {
            "file": source.file,
            "checksum": source.checksum,
            "loaded_as": source.loaded_as,
            "is_map": options.data is None,
            "labels": options.labels
            if options.labels is None or isinstance(options.labels, str)
            else [*options.labels],
            "is_there": check.observations is not None,
        },
        "cell": None if inputs.crystal.cell is None else inputs.crystal.cell.tolist(),
        "convention": rotations.convention.name,
        "results": [result(each) for _, each in sorted(review.results.items())],
        "before_moving": [result(each) for each in review.solutions.before_moving.values()],
        "fixed": [index_of(copy.model) for copy in check.fixed],
        "shown": review.shown,
        "is_on_show": review.is_on_show,
        "look": asdict(review.picture.look),
        "in_the_way": review.picture.in_the_way,
        "files": inputs.files,
        "typed": list(inputs.typed),
        "search": bool(options.search),
        "models_named": options.model_names,
    }
    with collected_notes():
        record["models"] = [_model_record(each, models, inputs.searched) for each in models]
    return json.dumps(record, default=lambda number: number.item())


def _model_record(model: SearchModel, models: list[SearchModel], searched: Models) -> Record:
    structure = model.source
    if model.whole is not model:
        structure = gemmi.Structure()
        structure.add_model(model.atoms)
    return {
        "name": model.name,
        "part_of": None if model.whole is model else models.index(model.whole),
        "mmcif": structure_text(structure, model.name, as_mmcif=True),
        "loaded": searched.where_it_lay(model),
    }


def reopen_review(session: Session, text: str) -> None:
    """Go on with the review that `review_text` wrote. If its data are missing, refuse and say which."""
    try:
        record = json.loads(text)
        if record["version"] > VERSION:
            raise ConvrotError("a later convrot saved these MR solutions: update convrot to go on with them")
        with collected_notes():  # they were all made when the solutions were first checked
            review = _review_from(session, record)
    except ConvrotError:
        raise
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ConvrotError(f"the record of the MR solutions in this session is damaged ({error!r})") from None
    review.begin()
    if record["is_on_show"]:
        review.draw(keeps_camera=True)
    session.say([f"Going on with the MR solutions. {review.headline}"])


def _review_from(session: Session, record: Record) -> Review:
    stored = record["density"]
    given = _density_named(session, stored)
    data, map = (None, given) if stored["is_map"] else (given, None)
    source = ObservationSource(session, data, map, stored["labels"])
    observations = source.read()
    if source.checksum != stored["checksum"]:
        raise ConvrotError(f"{given} has changed since this session was saved: run convrot_mr again")

    models: list[SearchModel] = []
    searched = Models(session, [])
    for each in record["models"]:
        structure = model_in(Source(each["name"], each["mmcif"])).structure
        whole = None if each["part_of"] is None else models[each["part_of"]]
        models.append(whole.part(each["name"], structure[0].clone()) if whole else SearchModel(each["name"], structure))
        if each["loaded"]:
            searched.remember(models[-1], *each["loaded"])

    results = [_result_from(each, models) for each in record["results"]]
    rotations = _rotations_of(results, record, models)
    first_rows = np.cumsum([0, *(len(each.copies) for each in results)]).tolist()
    rows = {each.solution: list(range(first, first + len(each.copies))) for each, first in zip(results, first_rows)}
    crystal = Crystal(None if record["cell"] is None else np.array(record["cell"]), rotations.spacegroup)
    used = list(dict.fromkeys(model for each in results for model, _ in each.copies))
    check = Check(rotations, used, observations, crystal, [models[index] for index in record["fixed"]])

    def with_rows(checked: Checked) -> Checked:
        own = rows[checked.solution]
        return checked._replace(rows=[own[min(n, len(own) - 1)] for n in range(len(checked.copies))])

    by_number = {each.solution: with_rows(each) for each in results}
    before_moving = {each["solution"]: with_rows(_result_from(each, models)) for each in record["before_moving"]}
    shown, phasing = by_number[record["shown"]], before_moving.get(record["shown"])
    if phasing and not shown.verdict:
        shown = check.rechecked(shown, shown.copies)
    options = MrOptions(record["models_named"], data, map, stored["labels"], search=record["search"])
    typed = TypedSolutions(*record["typed"])
    inputs = MrInputs(options, searched, source, crystal, list(record["in_the_way"]), list(record["files"]), typed)
    review = Review(session, check, inputs, first_evidence(check, shown, inputs, phasing), [])
    for each in by_number.values():
        review.solutions.add(each)
    review.solutions.before_moving.update(before_moving)
    contours = {layer: Contour(*each) for layer, each in record["look"]["contours"].items()}
    review.picture.look = Look(**{**record["look"], "contours": contours})
    return review


def _density_named(session: Session, stored: Record) -> str | None:
    """Find the data: where they were, or else under the same name in the working folder."""
    file, loaded = stored["file"], stored["loaded_as"]
    if file:
        found = next(filter(os.path.isfile, (file, os.path.basename(file))), None)
        if found is None:
            raise ConvrotError(
                f"the MR solutions in this session need {file}, which is missing. "
                "Put it back, or into the working folder, and open the session again"
            )
        return str(found)
    if stored["is_there"] and loaded not in session.viewer.maps():
        raise ConvrotError(
            f"the MR solutions in this session need the map {loaded or 'of an earlier solution'}, which is gone"
        )
    return None if loaded is None else str(loaded)


def _result_from(stored: Record, models: list[SearchModel]) -> Checked:
    return Checked(
        rows=[],
        copies=[Copy(models[index], Motion.from_homogeneous(matrix)) for index, matrix in stored["copies"]],
        unsupported=tuple(ResidueRange(*each) for each in stored["unsupported"]),
        **{name: stored[name] for name in _PLAIN_FIELDS},
    )


def _rotations_of(results: list[Checked], record: Record, models: list[SearchModel]) -> RotationList:
    """List every copy of the results as a row. Where there are several models, each is given an ensemble's name."""
    convention = names.convention(record["convention"])
    rows = [(checked, copy, stored) for checked, stored in zip(results, record["results"]) for copy in checked.copies]
    is_one_model = len({copy.model for _, copy, _ in rows}) == 1
    for number, model in enumerate(models, 1):
        model.ensemble = None if is_one_model else f"model_{number}"
    scored = [name for name in _PROGRAMS_SCORES if any(name in stored["scores"] for stored in record["results"])]
    return RotationList(
        convention,
        from_matrix(np.array([copy.motion.rotation for _, copy, _ in rows]), convention),
        labels=[label for stored in record["results"] for label in stored["labels"]],
        scores={name: np.array([stored["scores"].get(name, np.nan) for *_, stored in rows]) for name in scored},
        shifts=np.array([copy.motion.shift for _, copy, _ in rows]),
        solutions=[checked.solution for checked, *_ in rows],
        ensembles=None if is_one_model else [str(copy.model.ensemble) for _, copy, _ in rows],
        spacegroups=[checked.spacegroup for checked, *_ in rows],
    )
