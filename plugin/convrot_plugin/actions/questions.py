"""Actions that answer a question: which convention is this, and are these the same?"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from convrot.errors import ConvrotError
from convrot.files.source import is_file, path_of
from convrot.scene.shapes import Scene
from convrot_plugin.actions.arguments import PREVIEW, InViewer, crystal_of, flag, likeliest, target_or
from convrot_plugin.actions.measuring import measured
from convrot_plugin.actions.session import Session

if TYPE_CHECKING:
    from convrot.questions.comparing import Comparison
    from convrot.questions.identifying import Match


def identify(
    session: Session,
    values: Any,
    mobile: str | None = None,
    target: str | None = None,
    *,
    matrix: Any = None,
    same_as: Any = None,
    convention: str | None = None,
    map: Any = None,
    cell: Any = None,
    spacegroup: str | None = None,
    wait: Any = 0,
    data: Any = None,
) -> list[Match]:
    """Find the convention that some numbers are in. Returns those that fit, best first.

    Say what the rotation is by mobile and target, by matrix, or by same_as and convention. With mobile and data or
    map, every convention is ranked by the translation search, and the list fills when that has ended.

    values      the numbers in question
    mobile      the model before the rotation
    target      the model after it
    matrix      the rotation's nine elements, row by row
    same_as     the rotation's values in a known convention
    convention  that of same_as
    map         a loaded map, a CCP4 or MRC file, or an MTZ file with phases
    cell        to try symmetry mates too: six numbers, a file, or something loaded {default: the target's}
    spacegroup  likewise
    wait        1 returns only when the search has ended {default: 0}
    data        amplitudes or intensities: an MTZ or mmCIF file
    """
    from convrot.questions.identifying import Known, fitting, known_as, match_lines

    ways = [each for each in (target, matrix, same_as, map, data) if each is not None]
    if len(ways) != 1 or (mobile is None) != (target is None and map is None and data is None):
        raise ConvrotError(
            "say what the numbers should be, by one of: mobile and target, matrix, same_as, mobile and data or map"
        )
    if map is not None or data is not None:
        return _by_search(session, values, str(mobile), data, map, flag(wait, "wait"))
    if mobile is not None and target is not None:
        found = measured(session, mobile, target)
        known = Known(found.rotation, found.uncertainty)
    else:
        known = known_as(same_as, convention) if matrix is None else known_as(matrix, "matrix")
    crystal = crystal_of(session.viewer, target, cell, spacegroup)
    if cell is None and crystal.spacegroup is None:
        crystal = crystal._replace(cell=None)
    matches = fitting(values, known, crystal)
    session.say(match_lines(matches))
    return matches


def _by_search(session: Session, values: Any, mobile: str, data: Any, map: Any, wait: bool) -> list[Match]:
    from convrot.questions.identifying import by_peak, match_lines, searches
    from convrot_plugin.actions.background import work_through
    from convrot_plugin.actions.mr_inputs import density_given, search_models

    session.end(PREVIEW)
    (model,) = search_models(session, [mobile])
    density = density_given(session, data, map)
    assert density is not None
    pending = searches(values, model, density)
    found = [next(pending)]
    matches: list[Match] = []

    def finish(complete: bool) -> None:
        matches.extend(by_peak(found))
        session.say([*([f"Stopped after {len(found)} conventions."] * (not complete)), *match_lines(matches)])

    session.say(["Searching in every convention; convrot_stop ends it."])
    work_through(session, pending, found.append, finish, wait)
    return matches


def compare(
    session: Session,
    files: Any,
    selection: str | None = None,
    *,
    convention: str | None = None,
    mode: str = "cross",
    within: Any = 5,
    to: str | None = None,
    cell: Any = None,
    spacegroup: str | None = None,
    model: Any = None,
) -> Comparison:
    """Tell which peaks are the same under the crystal's symmetry. Self-rotation axes are drawn, coloured by kappa.

    Returns the angles between all rotations, their clusters, and each one's nearest.

    files       programs' files or tables, between spaces
    selection   the model whose crystal to use, and to draw the axes on {default: the files' crystal}
    convention  that of the plain tables; or one for each file, between spaces
    mode        cross (a search model's orientations) or self (self-rotation peaks) {default: cross}
    within      the angle that links a cluster, in degrees {default: 5}
    to          the convention to print {default: the first file's}
    cell        a b c alpha beta gamma, a file, or something loaded
    spacegroup  a name or number
    model       the search models, to tell which placed solutions are one crystal structure
    """
    from convrot.questions.comparing import compare_lists, comparison_table, read_lists, shared_crystal, symmetry_of
    from convrot.text.tables import table_lines

    paths = (
        [files]
        if is_file(files)
        else re.findall(r'(?<=")[^"\s][^"]*(?=")|[^\s"]+', files)
        if isinstance(files, str)
        else list(files)
    )
    lists = read_lists(paths, (convention or "").split())
    target = target_or(to, lists[0].convention.name)
    crystal = shared_crystal(lists, crystal_of(session.viewer, selection, cell, spacegroup))
    models = []
    if model is not None:
        from convrot_plugin.actions.mr_inputs import search_models

        models = search_models(session, model)
    found, symmetry = compare_lists(lists, crystal, mode, within, models), symmetry_of(crystal, mode)
    session.say(table_lines(comparison_table(found, lists, [path_of(path).name for path in paths], symmetry, target)))
    if symmetry.mode == "self":
        session.try_drawing("peaks", _peak_axes(session, lists, selection))
    return found


def _peak_axes(session: Session, lists: Any, selection: str | None) -> Scene:
    from convrot.scene.axes import self_rotation_scene

    place = InViewer(session.viewer, likeliest(session.viewer, selection))
    labels = [label for each in lists for label in each.labels]
    return self_rotation_scene(np.concatenate([each.matrices for each in lists]), labels, place.centre, place.radius)
