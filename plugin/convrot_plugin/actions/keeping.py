"""What the user takes away from a solution: a model with its maps, files for refinement, or moved search models."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Sequence

import numpy as np

from convrot.errors import ConvrotError, note
from convrot.files.inputs import protected_inputs
from convrot.files.models.reading import positions
from convrot.files.models.writing import structure_text, wants_mmcif
from convrot.files.safe_writing import check_outputs, write_whole
from convrot.files.source import path_of
from convrot.mr.checking import Check, Checked
from convrot.mr.maps.coefficients import DIFFERENCE, OMIT, WEIGHTED
from convrot.mr.models.search_models import Copy, assembled
from convrot.needs_gemmi import gemmi
from convrot_plugin.actions.mr_inputs import Models
from convrot_plugin.actions.session import Session
from convrot_plugin.actions.solution_evidence import SolutionEvidence
from convrot_plugin.actions.solution_picture import Look
from convrot_plugin.actions.structures import structure_of
from convrot_plugin.solution_display import GIVEN

_ENDING = re.compile(r"(\.(pdb|ent|cif|mmcif)(\.gz)?|\.mtz)?$", re.I)


def keep(session: Session, check: Check, evidence: SolutionEvidence, look: Look, name: str | None) -> str:
    """Give the user the solution and its fixed part as one model, with its maps. Returns the model."""
    checked, maps, contours = evidence.checked, evidence.maps, look.contours
    kept = _add_model(session, name or _free_name(session, checked), check.structure(checked))
    density = contours["density"]._replace(is_shown=True)
    wanted = {GIVEN: density, WEIGHTED: density, DIFFERENCE: contours["difference"]}
    if look.kind == OMIT:
        wanted[OMIT] = density._replace(is_shown=False)
    session.viewer.solutions.keep(kept, [(maps[kind], contour) for kind, contour in wanted.items() if kind in maps])
    session.say([f"Kept solution {checked.solution} as {kept}"])
    return kept


def save(
    session: Session,
    check: Check,
    evidence: SolutionEvidence,
    path: str,
    inputs: Sequence[str],
    may_replace: Collection[str] | None,
    kept: str | None,
) -> list[str]:
    """Write the model, and with measured data an MTZ file of the same name. Returns the files.

    `inputs` are never written over. With `may_replace`, nor is any other file but those and `path` itself. `kept` is
    the user's model of this solution, if that is what they see.
    """
    if not evidence.checked.is_placed:
        raise ConvrotError("this solution is only a rotation: it takes data or a map to place it")
    chosen = os.path.abspath(path_of(path))
    if os.path.isdir(chosen):
        raise ConvrotError(f"{path} is a folder: give a name for the files, such as placed.pdb")
    stem = _ENDING.sub("", chosen, count=1)
    model_file = chosen if chosen[len(stem) :].lower() not in ("", ".mtz") else f"{stem}.pdb"
    model = structure_text(
        _as_seen(session, check.structure(evidence.checked), kept), "the solution", wants_mmcif(model_file)
    )
    contents = {model_file: model.encode()}
    coefficients = evidence.maps[WEIGHTED].coefficients if WEIGHTED in evidence.maps else None
    if coefficients:
        contents[f"{stem}.mtz"] = coefficients.mtz_bytes()
    else:
        note("no MTZ file is written, since that takes measured data")
    with protected_inputs(*inputs):
        check_outputs(*contents)
        for file in contents:
            if may_replace is not None and file not in (chosen, *may_replace) and os.path.exists(file):
                raise ConvrotError(f"{file} is there already, and would be written over: choose another name")
        for file, content in contents.items():
            write_whole(file, [content])
    session.say([f"Saved solution {evidence.checked.solution} as {' and '.join(contents)}"])
    return list(contents)


def _as_seen(session: Session, solution: gemmi.Structure, kept: str | None) -> gemmi.Structure:
    """Return the kept model if the user has changed it since, and else the solution, which has more of its records."""
    if kept is None:
        return solution
    now = structure_of(session.viewer, kept)
    before, after = (np.sort(positions(each[0]), axis=0) for each in (solution, now))
    if before.shape == after.shape and np.allclose(before, after, atol=0.005):
        return solution
    note(f"the model is {kept} as it lies now, with your changes")
    now.cell, now.spacegroup_hm = solution.cell, solution.spacegroup_hm
    return now


def apply(session: Session, check: Check, checked: Checked, searched: Models, clear: Callable[[], None]) -> list[str]:
    """Move each loaded search model to its first copy's place. Other copies become a new model. Returns all.

    `clear` takes the solution's picture away, once nothing can be refused any more.
    """
    moves, others = {}, []
    for model, motion in checked.copies:
        selection = searched.selection_of(model)
        if selection is None or selection in moves:
            others.append(Copy(model, motion))
        else:
            moves[selection] = session.viewer.hold(selection), motion @ searched.way_back(model)
    clear()
    for held, motion in moves.values():
        session.history.move(held, motion)
    placed = list(moves)
    if others:
        structure = assembled(others, check.cell, checked.spacegroup)
        placed.append(_add_model(session, _free_name(session, checked), structure))
    session.say([f"Placed as in solution {checked.solution}: {', '.join(placed)}"])
    return placed


def _free_name(session: Session, checked: Checked) -> str:
    """A host would make a second solution_7 into solution_701."""
    viewer, name = session.viewer, f"solution_{checked.solution}"
    return f"{name}_again" if name in map(viewer.title, viewer.molecules()) else name


def _add_model(session: Session, name: str, structure: gemmi.Structure) -> str:
    return session.viewer.add_model(name, structure_text(structure, name, as_mmcif=True))
