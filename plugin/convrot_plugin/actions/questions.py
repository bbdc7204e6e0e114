"""Actions that answer a question: which convention is this, and are these the same?

Their pipelines bring every file reader with them, so they are imported on first use, and the plugin loads quickly.
"""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from convrot.argument_types import CellChoice, Name, Names, Number, Switch
from convrot.arrays import Array, ArrayLike
from convrot.crystal.cell import Crystal, choose_crystal
from convrot.files.source import is_file
from convrot.motion import Motion
from convrot.questions.loading import Loader
from convrot.rotation_list import InputKind, RotationList
from convrot.scene.axes import self_rotation_scene
from convrot.scene.shapes import Scene
from convrot.text.tables import table_lines
from convrot_plugin.actions.arguments import PREVIEW, InViewer, crystal_of, flag, likeliest
from convrot_plugin.actions.background import work_through
from convrot_plugin.actions.measuring import measured
from convrot_plugin.actions.session import Session

if TYPE_CHECKING:
    from convrot.files.maps import Map
    from convrot.files.reflections import Reflections
    from convrot.mr.models.search_models import SearchModel
    from convrot.questions.comparing import Comparison
    from convrot.questions.identifying import Match
    from convrot.questions.measuring import Measurement

PEAKS = "peaks"  # the picture of a self-rotation function

_SECONDS_BETWEEN_REPORTS = 3


class ViewerLoader(Loader):
    """Gives `identify` and `compare` models and maps that are loaded in the viewer, as well as files."""

    def __init__(self, session: Session, lends_crystal: str | None) -> None:
        """`lends_crystal` is a selection whose cell and space group are used where the user names none."""
        self._session, self._lends_crystal = session, lends_crystal

    def crystal(self, cell: CellChoice | None, spacegroup: str | None) -> Crystal:
        return crystal_of(self._session.viewer, self._lends_crystal, cell, spacegroup)

    def measurement(self, moving: Name, fixed: Name) -> Measurement:
        return measured(self._session, str(moving), str(fixed))

    def search_models(self, given: Names) -> list[SearchModel]:
        from convrot_plugin.actions.mr_inputs import search_models

        return search_models(self._session, given)

    def observations(self, data: Name | None, map: Name | None) -> Map | Reflections | None:
        from convrot_plugin.actions.mr_inputs import observations_given

        self._session.end(PREVIEW)
        return observations_given(self._session, data, map)


def identify(
    session: Session,
    values: ArrayLike,
    mobile: str | None = None,
    target: str | None = None,
    *,
    matrix: ArrayLike | None = None,
    same_as: ArrayLike | None = None,
    convention: str | None = None,
    map: Name | None = None,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    wait: Switch = 0,
    data: Name | None = None,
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

    from convrot.questions.identifying import Clues, identify_with, match_lines

    searches = data is not None or map is not None
    clues = Clues(
        matrix=matrix,
        same_as=same_as,
        convention=convention,
        moving=None if searches else mobile,
        fixed=target,
        model=[mobile] if searches and mobile is not None else None,
        data=data,
        map=map,
        cell=cell,
        spacegroup=spacegroup,
    )
    rank = partial(_rank_in_background, session, flag(wait, "wait"))
    matches = identify_with(ViewerLoader(session, target), values, clues, rank)
    if not searches:
        session.say(match_lines(matches))
    return matches


def _rank_in_background(session: Session, wait: bool, pending: Iterator[tuple[Match, Array]]) -> list[Match]:
    """Return a list that fills when the searches have ended. The first runs at once, so that bad input is refused."""

    from convrot.questions.identifying import match_lines, rank_by_peak

    found = [next(pending)]
    matches: list[Match] = []

    def finish(complete: bool) -> None:
        matches.extend(rank_by_peak(found))
        if not complete:
            session.say([f"Stopped after {len(found)} conventions."])
        session.say(match_lines(matches))

    session.say(["Searching in every convention; convrot_stop ends it."])
    work_through(session, pending, found.append, finish, wait)
    return matches


def compare(
    session: Session,
    files: Names,
    selection: str | None = None,
    *,
    convention: str | None = None,
    mode: str = "cross",
    within: Number = 5,
    to: str | None = None,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    model: Names | None = None,
    symmetry: str | None = None,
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
    symmetry    instead of a crystal, a particle's point group as RELION sets it, such as C4
    """
    from convrot.questions.comparing import compare_with, read_lists

    paths = _paths_in(files)
    lists = read_lists(paths, (convention or "").split())
    loader = ViewerLoader(session, selection)
    progress = _occasional_progress(session, "Compared {:.0%} of the solutions")
    compared = compare_with(
        loader,
        lists,
        cell=cell,
        spacegroup=spacegroup,
        mode=mode,
        within=within,
        model=model,
        symmetry=symmetry,
        progress=progress,
    )
    session.say(table_lines(compared.table(paths, to)))
    if compared.symmetry.mode == "self":
        place = InViewer(session.viewer, likeliest(session.viewer, selection), cell)
        session.try_drawing(PEAKS, peak_axes(place, lists))
    return compared.found


def _occasional_progress(session: Session, wording: str) -> Callable[[float], None]:
    """Return a function that prints the fraction that is done, once every few seconds."""
    last = time.monotonic()

    def report(fraction: float) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_REPORTS:
            last = time.monotonic()
            session.viewer.say(wording.format(fraction))

    return report


def _paths_in(files: Names) -> list[Name]:
    """Return one path or several as a list. In text, spaces part them, unless a name stands between quotes."""
    if is_file(files):
        return [files]
    return (
        re.findall(r'(?<=")[^"\s][^"]*(?=")|[^\s"]+', files)
        if isinstance(files, str)
        else list(cast("Sequence[Name]", files))
    )


def is_self_rotation(rotations: RotationList) -> bool:
    """Return whether these are MOLREP's peaks of a self-rotation function, of which the highest is always no turn."""
    if rotations.input_kind is not InputKind.PROGRAM or rotations.convention.name not in ("molrep", "molrep-polar"):
        return False
    return rotations.shifts is None and len(rotations) > 1 and np.allclose(rotations.matrices[0], np.eye(3))


def peak_axes(place: InViewer, lists: Sequence[RotationList], chosen: Motion | None = None) -> Scene:
    """Return the picture of self-rotation peaks: their axes in the cell, through the centre of the model."""
    matrices, labels = (
        np.concatenate([each.matrices for each in lists]),
        [name for each in lists for name in each.labels],
    )
    frame = choose_crystal(place.named_crystal, lists[0].crystal, place.crystal).orthogonalization
    return self_rotation_scene(matrices, labels, place.centre, place.radius, frame, chosen)
