"""What the viewer shows of one molecular-replacement solution, and how the user has set it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError, note
from convrot.files.models.reading import positions
from convrot.mr.checking import Check, Checked
from convrot.mr.maps.coefficients import DIFFERENCE, OMIT
from convrot.mr.models.search_models import assembled
from convrot.mr.nudging import ResidueId, residues_in
from convrot.mr.symmetry.packing import neighbours
from convrot.needs_gemmi import gemmi
from convrot.scene import placements as colours
from convrot.scene.landmarks import atoms_in_range, helix_in, missing_density
from convrot.scene.placements import Caption, axis_scene, clash_scene, support_colour, traces_scene
from convrot.scene.shapes import GREY, RED, Colour
from convrot.scene.stage import extent
from convrot_plugin.actions.solution_evidence import SolutionEvidence
from convrot_plugin.actions.solution_words import figures_line, map_line, unsupported_line, verdict_line
from convrot_plugin.solution_display import AXIS, CLOSE_UP, FIXED, GIVEN, SOLUTION, Contour, Layer, ShownMap
from convrot_plugin.viewer import Viewer

STYLES = AUTOMATIC, TRACE, STICKS = "auto", "trace", "sticks"  # the first is a trace from afar, and sticks close up
_CLASHES, _MATES = "mr_clashes", "mr_mates"
_HIDING = "mr_hiding"  # a picture of nothing, for which the user's models are hidden
_MARGIN, _LOWERED = 1.45, 0.12  # in radii of the model
_CLOSE_RADIUS, _CLOSE_DEPTH = 11.0, 6.0  # Å
_MISSING_RADIUS = 26.0  # Å, which holds a small protein
_MISSING_WORDS = (
    "The green in the middle is the largest density that the model does not explain. "
    "A molecule that is still to be placed shows only as such a cloud of fragments."
)


@dataclass
class Look:
    """How solutions are shown. It lasts from one solution to the next, and from one check to the next."""

    kind: str = OMIT  # of the map in the layer "density", unless the user has given a map
    contours: dict[Layer, Contour] = field(
        default_factory=lambda: {"density": Contour(1.2, True), "difference": Contour(2.5, False)}
    )
    style: str = AUTOMATIC
    with_mates: bool = False
    with_axis: bool = False

    def with_contour(self, layer: Layer, level: float | None = None, is_shown: bool | None = None) -> Look:
        """Return this look with one layer changed. Setting a level shows the layer, unless `is_shown` says not."""
        old = self.contours[layer]
        if is_shown is None:
            is_shown = old.is_shown or level is not None
        return replace(
            self, contours={**self.contours, layer: Contour(old.level if level is None else level, is_shown)}
        )


class SolutionPicture:
    def __init__(self, viewer: Viewer, check: Check, look: Look, in_the_way: list[str]) -> None:
        """`in_the_way` are the user's models, which are hidden while it shows."""
        self._viewer, self._display, self._check = viewer, viewer.solutions, check
        self.look, self.in_the_way = look, in_the_way
        self._evidence: SolutionEvidence | None = None
        self._advice, self._is_moved = "", False
        self._residues: list[ResidueId] = []
        self._fixed_residues: list[ResidueId] = []
        self._fixed_as_sticks: bool | None = None
        self._looked_at: tuple[int, Array, str] | None = None  # a solution, a point in it, and what lies there
        self._before_missing: Look | None = None  # while the view is on the missing density
        self._centre: Array | None = None  # of the solution that was last drawn
        self._radius = 0.0
        self._is_close = self._has_mates = False

    @property
    def is_on_show(self) -> bool:
        return self._evidence is not None and self._display.has_model()

    @property
    def is_half_gone(self) -> bool:
        """Whether the user has deleted the solution's molecule from under the rest."""
        return self._evidence is not None and not self._display.has_model()

    # Drawing

    def draw(self, evidence: SolutionEvidence, advice: str, is_moved: bool, keeps_camera: bool = False) -> None:
        """Show a solution with its maps. The camera goes along only if it lies elsewhere than the last."""
        self.follow_host()
        if not self.is_on_show:
            self._begin()
        self._evidence = evidence
        atoms = positions(self._draw_model(evidence.checked)[0])
        self._is_close = self._viewer.view_radius() < CLOSE_UP
        centre, radius = extent(atoms)
        if self._centre is None and not keeps_camera:
            self._look_at_whole()
        elif self._centre is not None and np.linalg.norm(centre - self._centre) > radius / 2:
            self._display.centre_on(self._viewer.view_centre() + centre - self._centre)
        self._centre, self._radius = centre, radius
        self._draw_maps()
        self.update(evidence, advice, is_moved)

    def update(self, evidence: SolutionEvidence, advice: str, is_moved: bool, moves_atoms: bool = False) -> None:
        """Show new colours and words for the solution on show. Its maps and the camera stay."""
        self._evidence, self._advice, self._is_moved = evidence, advice, is_moved
        if moves_atoms:
            self._draw_model(evidence.checked)
        else:
            self._residues = [where for where, _ in residues_in(self._check.copies_alone(evidence.checked))]
        self._colour_models()
        self._viewer.draw(_CLASHES, clash_scene(evidence.clash_points))
        self._draw_mates()
        if self.look.with_axis or not moves_atoms:
            self._draw_axis()
        self._write()

    def change_look(self, look: Look) -> None:
        """Show the same solution in another way. The camera stays."""
        before, self.look = self.look, look
        if not self.is_on_show:
            return
        if look.kind != before.kind:
            self._draw_maps()
        for layer, contour in look.contours.items():
            self._display.set_contour(layer, contour)
        self._display.show_negative(self._before_missing is None)  # where there is no model, it is only noise
        if look.style != before.style:
            self._colour_models()
        if look.with_mates != before.with_mates:
            self._draw_mates(explains=True)
        if look.with_axis != before.with_axis:
            self._draw_axis()
        self._write()

    def follow_host(self) -> bool:
        """Follow the camera and what the host's own tools have set. Returns whether the look has changed."""
        if not self.is_on_show:
            return False
        look, before = self.look, (dict(self.look.contours), self.look.with_axis)
        for layer in look.contours:
            look.contours[layer] = self._display.contour(layer) or look.contours[layer]
        if (shows_axis := self._display.shows_axis()) is not None:
            look.with_axis = shows_axis
        if self._is_close != (self._viewer.view_radius() < CLOSE_UP):
            self._is_close = not self._is_close
            self._display.set_slab(_CLOSE_DEPTH if self._is_close else self._radius, unless_changed=True)
            self._colour_models()
        self._write()
        self._display.follow_view()
        return before != (look.contours, look.with_axis)

    def erase(self, leaves_room: bool = False) -> None:
        """With `leaves_room`, the view stays, and the user's other models stay hidden, for a model that was kept."""
        if not leaves_room:
            self._display.put_slab_back()
            self._viewer.erase(_HIDING)
            self._centre = None
        self.look, self._before_missing = self.lasting_look(), None
        self._evidence = self._fixed_as_sticks = None
        self._display.put_back()
        for picture in (SOLUTION, FIXED, AXIS, _CLASHES, _MATES):
            self._viewer.erase(picture)

    def _begin(self) -> None:
        self.erase(leaves_room=True)  # what a saved session may have brought
        for selection in self.in_the_way:
            with suppress(ConvrotError):  # it has been deleted or renamed
                self._viewer.hide(_HIDING, selection)
        if self._check.fixed:
            fixed = assembled(self._check.fixed)
            self._fixed_residues = [where for where, _ in residues_in(fixed)]
            self._display.draw_model(FIXED, fixed)

    def _draw_model(self, checked: Checked) -> gemmi.Structure:
        structure = self._check.copies_alone(checked)
        self._residues = [where for where, _ in residues_in(structure)]
        self._display.draw_model(SOLUTION, structure)
        return structure

    def _colour_models(self) -> None:
        assert self._evidence is not None
        support = self._evidence.support
        as_sticks = self.look.style == STICKS or (self.look.style == AUTOMATIC and self._is_close)
        own = {each: support_colour(support[each]) if each in support else colours.UNJUDGED for each in self._residues}
        self._display.colour_model(SOLUTION, own, as_sticks)
        if self._fixed_residues and self._fixed_as_sticks != as_sticks:
            self._fixed_as_sticks = as_sticks
            self._display.colour_model(FIXED, dict.fromkeys(self._fixed_residues, GREY), as_sticks)

    def layers(self) -> dict[Layer, ShownMap | None]:
        """Return the map of each layer."""
        maps = self._evidence.maps if self._evidence else {}
        return {"density": maps.get(GIVEN) or maps.get(self.look.kind), "difference": maps.get(DIFFERENCE)}

    def _draw_maps(self) -> None:
        for layer, shown in self.layers().items():
            self._display.draw_map(layer, shown, self.look.contours[layer])
        self._display.show_negative(self._before_missing is None)

    def _draw_mates(self, explains: bool = False) -> None:
        assert self._evidence is not None
        checked, cell = self._evidence.checked, self._check.cell
        if self._has_mates:
            self._viewer.erase(_MATES)
        self._has_mates = False
        if not self.look.with_mates:
            return
        if not (checked.is_placed and cell is not None and checked.spacegroup):
            note("symmetry mates need a placed solution, a cell and a space group")
            return
        if self._is_moved and np.isnan(checked.clashes) and not explains:
            return  # it is being moved, and they come back when it rests
        traces = [*checked.traces, *(copy.trace for copy in self._check.fixed)]
        mates = neighbours(traces, cell, checked.spacegroup)
        self._viewer.draw(_MATES, traces_scene([mate.apply(trace) for mate in mates for trace in traces]))
        self._has_mates = bool(mates)
        if not mates:
            note("no symmetry mate touches this solution, so alone it makes no crystal")

    def _draw_axis(self) -> None:
        assert self._evidence is not None
        self._viewer.draw(
            AXIS, axis_scene([(copy.motion.rotation, copy.trace) for copy in self._evidence.checked.copies])
        )
        self._display.switch_axis(self.look.with_axis)

    def _write(self) -> None:
        assert self._evidence is not None
        checked = self._evidence.checked
        details = [text for text in (figures_line(checked), self._advice, unsupported_line(checked)) if text]
        if self._before_missing is not None and self.look.contours["difference"].is_shown:
            details = [details[0], _MISSING_WORDS]
        if self._looked_at and self._is_close:
            number, centre, words = self._looked_at
            if number == checked.solution and np.allclose(centre, self._viewer.view_centre(), atol=1):
                details.append(words)
        headline = verdict_line(checked, self._is_moved)
        self._display.write(Caption(colours.VERDICT_COLOURS[checked.verdict], headline, details, self._legend()))

    def _legend(self) -> list[tuple[Colour, str, str]]:
        """List what is on show, and nothing else."""
        assert self._evidence is not None
        support, legend = self._evidence.support, []
        if support:
            legend += [(colour, "■", meaning) for colour, meaning in colours.SUPPORT_LEGEND]
        if len(support) < len(set(self._residues)):
            legend.append((colours.UNJUDGED, "■", "not judged"))
        if self._check.fixed:
            legend.append((GREY, "■", f"fixed part: {', '.join(copy.model.name for copy in self._check.fixed)}"))
        if self._has_mates:
            legend.append((GREY, "—", "symmetry mates"))
        if len(self._evidence.clash_points):
            legend.append((colours.CLASH, "✱", "clash"))
        if self._display.shows_axis():
            legend.append((RED, "—", "rotation axis"))
        for layer, shown in self.layers().items():
            contour = self._display.contour(layer)
            if shown and contour and contour.is_shown:
                line = map_line(shown.kind, contour.level)
                if layer == "density":
                    legend.append((shown.colour, "▦", line))
                else:
                    legend.append((colours.POSITIVE_MESH, "▦", f"{line}: missing from the model"))
                if layer == "difference" and self._before_missing is None:
                    legend.append((colours.NEGATIVE_MESH, "▦", f"-{contour.level:.1f}σ: too much in the model"))
        if self._is_moved and any(sign == "▦" for _, sign, _ in legend) and GIVEN not in self._evidence.maps:
            legend.append((GREY, "↺", "the maps are of the place before the move"))
        return legend

    # Going to a place

    def go_to_whole(self) -> None:
        self._leave_missing_density()
        self._look_at_whole()
        self._after_going()

    def go_to_helix(self) -> None:
        """Look at the longest helix from the side; without one, at the middle of the model."""
        model = self._check.copies_alone(self._checked)
        helix = helix_in(model[0])
        if helix is None:
            atoms = positions(model[0])
            middle = atoms[[np.linalg.norm(atoms - atoms.mean(axis=0), axis=1).argmin()]]
            self._look_closely(middle, "The view is on the middle of the model, which has no helix.")
            return
        self._turn_to_the_right(np.linalg.svd(helix.points - helix.points.mean(axis=0))[2][0])
        self._look_closely(helix.points, f"The view is on the helix {helix.chain}/{helix.first}-{helix.last}.")

    def go_to_range(self, chain: str, first: int, last: int) -> None:
        points = atoms_in_range(self._check.copies_alone(self._checked)[0], chain, first, last)
        if not len(points):
            raise ConvrotError(f"the solution has no residues {chain}/{first}-{last}")
        self._look_closely(points, f"The view is on {chain}/{first}-{last}.")

    def go_to_missing_density(self) -> None:
        """Show the difference map alone, where it has most density."""
        difference = self.layers()["difference"]
        if difference is None or self._centre is None:
            raise ConvrotError("missing density shows only with measured data and a placed solution")
        place = missing_density(difference.density, self._centre)
        self._turn_to_the_right(place - self._centre)  # so that the model does not stand before it
        self._display.centre_on(place, _MISSING_RADIUS)
        self._display.set_slab(0.8 * _MISSING_RADIUS)
        self._before_missing, self._is_close = self._before_missing or self.look, False
        self.change_look(self.look.with_contour("difference", is_shown=True).with_contour("density", is_shown=False))
        self._after_going()

    def lasting_look(self) -> Look:
        """Return the look without what only the view of the missing density has changed."""
        look, before = self.look, self._before_missing
        if before is None or look.contours["density"].is_shown:  # else the user has chosen since
            return look
        for layer, contour in before.contours.items():
            look = look.with_contour(layer, is_shown=contour.is_shown)
        return look

    def _leave_missing_density(self) -> None:
        look, self._before_missing = self.lasting_look(), None
        self.change_look(look)

    @property
    def _checked(self) -> Checked:
        assert self._evidence is not None
        return self._evidence.checked

    def _turn_to_the_right(self, direction: Array) -> None:
        """Turn the view so that a direction points to the right of the screen."""
        if np.linalg.norm(direction) < 0.1:
            return
        right, (_, up, towards) = direction / np.linalg.norm(direction), self._viewer.view_axes()
        towards = np.cross(right, up if abs(right @ up) < 0.9 else towards)
        towards /= np.linalg.norm(towards)
        self._viewer.turn_view(np.array([right, np.cross(towards, right), towards]))

    def _look_at_whole(self) -> None:
        """Frame the solution with its fixed part, the two side by side."""
        own, fixed = ([copy.trace for copy in each] for each in (self._checked.copies, self._check.fixed))
        if fixed:
            self._turn_to_the_right(np.vstack(own).mean(axis=0) - np.vstack(fixed).mean(axis=0))
        centre, radius = extent(np.vstack(own + fixed))
        centre = (centre + 2 * np.vstack(own).mean(axis=0)) / 3  # nearer the solution, where the map is then drawn
        lowered = centre + _LOWERED * radius * self._viewer.view_axes()[1]  # clear of the caption
        self._display.centre_on(lowered, _MARGIN * radius)
        self._display.set_slab(1.2 * radius)
        self._is_close = self._viewer.view_radius() < CLOSE_UP

    def _look_closely(self, points: Array, words: str) -> None:
        """A long range is shown by its middle, on an atom: its mean may lie in empty space."""
        self._leave_missing_density()
        middle = points.mean(axis=0)
        if np.linalg.norm(points - middle, axis=1).max() > 1.3 * _CLOSE_RADIUS:
            middle = points[len(points) // 2]
        self._display.centre_on(middle, _CLOSE_RADIUS)
        self._looked_at = self._checked.solution, middle, words
        self._display.set_slab(_CLOSE_DEPTH)
        self._is_close = True
        self._after_going()

    def _after_going(self) -> None:
        self._colour_models()
        self._write()
        self._display.follow_view()
