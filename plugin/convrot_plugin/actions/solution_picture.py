"""What the viewer shows of one molecular-replacement solution, and the words that go with it."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from convrot.errors import ConvrotError, note
from convrot.files.maps import Map
from convrot.files.models.reading import positions
from convrot.mr.checking import Check, Checked, Evidence
from convrot.mr.packing import neighbours
from convrot.mr.search_models import assembled
from convrot.scene.contours import Patch
from convrot.scene.placements import (
    CLASH,
    MESH,
    SUPPORT_LEGEND,
    UNJUDGED,
    VERDICT_COLOURS,
    Caption,
    clash_scene,
    traces_scene,
)
from convrot.scene.shapes import GREY
from convrot.scene.stage import extent
from convrot_plugin.viewer import Viewer

_SOLUTION, _FIXED, _CLASHES, _MATES = _PICTURES = "mr", "mr_fixed", "mr_clashes", "mr_mates"
_VERDICTS = {"fits": " fits", "misplaced": " is misplaced", "unclear": " is unclear", "": ""}
_MARGIN, _LOWERED = 1.35, 0.18  # in radii of the model
_SAME_PLACE = 2.0  # Å
_NOWHERE = np.full(3, np.inf)


def verdict_line(checked: Checked) -> str:
    return f"Solution {checked.solution}{_VERDICTS[checked.verdict]}"


def figures_line(checked: Checked) -> str:
    figures = (
        (checked.score, "score {:.2f}"),
        (checked.peak, "peak {:.1f}σ"),
        (checked.supported, "{:.0%} supported"),
        (checked.clashes or np.nan, "{:.0f} clash" + "es" * (checked.clashes != 1)),
    )
    return ", ".join(text.format(value) for value, text in figures if np.isfinite(value)) or "nothing to score"


class SolutionPicture:
    def __init__(self, viewer: Viewer, check: Check, in_the_way: list[str]) -> None:
        """`in_the_way` are the user's models, which are hidden while it shows."""
        self._viewer, self._check, self._in_the_way = viewer, check, in_the_way
        self._evidence: Evidence | None = None
        self._patch: Patch | None = None
        self._looked_at = _NOWHERE
        self.with_mesh, self.with_mates, self.level = True, False, 1.5

    @property
    def is_on_show(self) -> bool:
        return self._evidence is not None and _SOLUTION in self._viewer.pictures()

    def draw(self, evidence: Evidence) -> None:
        viewer, atoms = self._viewer, positions(evidence.structure[0])
        centre, radius = extent(atoms)
        if not self.is_on_show:
            self.erase()  # what a saved session may have brought
            for selection in self._in_the_way:
                with suppress(ConvrotError):  # it has been deleted or renamed
                    viewer.hide(_SOLUTION, selection)
            if self._check.fixed:
                viewer.solutions.draw_model(_FIXED, assembled(self._check.fixed), GREY)
        self._evidence = evidence
        self._patch = None if evidence.omit_map is None else Patch.around(atoms, evidence.omit_map)
        colour = None if np.isfinite(evidence.checked.supported) else UNJUDGED
        viewer.solutions.draw_model(_SOLUTION, evidence.structure, colour)
        viewer.draw(_CLASHES, clash_scene(evidence.clash_points))
        if np.linalg.norm(centre - self._looked_at) > _SAME_PLACE:  # else the user's view serves to compare the two
            self._looked_at = centre
            # It stands a little low, clear of the caption.
            viewer.look_at(centre + _LOWERED * radius * viewer.view_axes()[1], _MARGIN * radius)
        self.draw_switched()

    def draw_switched(self) -> None:
        """The parts that can be switched off, and the caption that names them."""
        if self._evidence is None:
            return
        viewer, checked, cell = self._viewer, self._evidence.checked, self._check.cell
        patch = self._patch if self.with_mesh else None
        viewer.solutions.draw_mesh(_SOLUTION, patch, self.level)
        viewer.erase(_MATES)
        has_mates = False
        if self.with_mates and checked.is_placed and cell is not None and checked.spacegroup:
            traces = [*checked.traces, *(copy.trace for copy in self._check.fixed)]
            mates = neighbours(traces, cell, checked.spacegroup)
            viewer.draw(_MATES, traces_scene([mate.apply(trace) for mate in mates for trace in traces]))
            if not (has_mates := bool(mates)):
                note("no symmetry mate touches this solution, so alone it makes no crystal")
        elif self.with_mates:
            note("symmetry mates need a placed solution, a cell and a space group")
        kind = "map" if isinstance(self._check.density, Map) else "omit map"
        entries = [
            *((np.isfinite(checked.supported), colour, "■", meaning) for colour, meaning in SUPPORT_LEGEND),
            (self._check.fixed, GREY, "■", "fixed part"),
            (has_mates, GREY, "—", "symmetry mates"),
            (len(self._evidence.clash_points), CLASH, "✱", "clash"),
            (patch is not None, MESH, "#", f"{kind}, {self.level:g}σ"),
        ]
        legend = [(colour, sign, meaning) for is_drawn, colour, sign, meaning in entries if is_drawn]
        details = [text for text in (figures_line(checked), checked.advice) if text]
        caption = Caption(VERDICT_COLOURS[checked.verdict], verdict_line(checked), details, legend)
        viewer.solutions.write(_SOLUTION, caption)

    def erase(self) -> None:
        self._evidence = self._patch = None
        self._looked_at = _NOWHERE
        for picture in _PICTURES:
            self._viewer.erase(picture)
