"""What can be done with the MR solution on show: look at it, move it by hand, keep it, and search on."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from convrot.errors import ConvrotError
from convrot.scene.placements import VERDICT_COLOURS
from convrot_plugin.actions.mr import rotation_by
from convrot_plugin.form.controls import Button, Check, Choice, Column, FileButton, Pad, Row, Slider, Text
from convrot_plugin.form.pages.part import Part
from convrot_plugin.form.state import State
from convrot_plugin.solution_display import GIVEN, Layer

if TYPE_CHECKING:
    from convrot_plugin.actions.review import Review
    from convrot_plugin.actions.solution_picture import Look

_MAPS = {"omit map": "omit", "2mFo-DFc": "2mFo-DFc"}
_GIVEN_MAP, _NO_MAP = "your map", "no map"
_STYLES = {"sticks on zoom": "auto", "trace": "trace", "sticks": "sticks"}
_ALL_COPIES = "move all"
_RANGE_BUTTONS = 3
_DEGREES_PER_STEP, _ANGSTROM_PER_STEP = 1.0, 0.25
_LEVELS = 4.0  # σ that a slider spans
_HIGHEST_IN_BOX = 15.0  # σ; a cryo-EM box is mostly empty, so its σ is small
_LABEL_WIDTH = 7
_GATHER = 0.01  # seconds in which a pad's pushes are added up, so that a drag never lags behind


@dataclass
class PanelFields:
    moving: str = _ALL_COPIES
    next_model: str | None = None  # None until the user has chosen one
    placed: tuple[str, ...] = ()  # the models of the solutions that later searches have held fixed
    first_range: int = 0  # of those that have a button


class SolutionPanel(Part):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = state.fields_of(PanelFields)
        self._turn, self._shift, self._is_gathering = np.zeros(3), np.zeros(3), False  # along the screen's axes
        self.headline, self.figures, self.advice = Text(style="strong", lines=1), Text(lines=1), Text(lines=1)
        # What changes in height stands on top, so that the buttons stay under the pointer from step to step.
        tools = self._actions(), self._places(), *self._maps(), self._pads(), self._next()
        self.layout = Column(self.headline, self.figures, self.advice, self._ranges_row, *tools)

    @property
    def _review(self) -> Review:
        review: Review | None = self.state.session.review
        if review is None:
            raise ConvrotError("the solutions have been cleared: press Check or Search again")
        return review

    def _actions(self) -> Row:
        self.previous = self.button("Previous", lambda: self._review.step(-1, wait=False), "Show the row above.")
        self.next = self.button("Next", lambda: self._review.step(1, wait=False), "Show the row below.")
        tip = "Move this solution to where it fits best, refine each molecule as a rigid body, and make new maps."
        self.refine = self.button("Refine", lambda: self._review.refine(wait=False), tip)
        tip = "Put this solution back where it lay before you moved it."
        self.put_back = self.button("Put back", lambda: self._review.undo_moves(wait=False), tip)
        tip = "Make this solution, where it is now, a model of your own, with its maps."
        self.keep = self.button("Keep", self._keep, tip, main=True)
        tip = "Save the model and an MTZ file for refinement. Both get the name that you give."
        self.save = FileButton("Save...", lambda path: self.state.attempt(lambda: self._save(path)), tip, save=True)
        self.save.title, self.save.save_as = "Save the model, and an MTZ file of the same name", "placed.pdb"
        return Row(self.previous, self.next, self.refine, self.put_back, self.keep, self.save)

    def _places(self) -> Row:
        self.whole = self.button("Whole", partial(self._go, "whole"), "See the whole solution.")
        self.helix = self.button("A helix", partial(self._go, "helix"), "See the longest helix close up.")
        tip = (
            "Go to the largest density that the model does not explain, such as that of a molecule still to be placed."
        )
        self.missing = self.button("Missing density", partial(self._go, "missing"), tip)
        tip = "These residues lie in no density. Click to see them close up."
        self.ranges = [self.button("", partial(self._go_to_range, n), tip) for n in range(_RANGE_BUTTONS)]
        self.more_ranges: Button = self.button("More", self._more_ranges, "List the next ranges of residues.")
        self._ranges_row = Row(Text("Not in density"), *self.ranges, self.more_ranges)
        tip = (
            "A trace is the path of the chain, and sticks are all its bonds. 'sticks on zoom' shows a trace from afar, "
            "and sticks when you zoom in."
        )
        self.style = self.handled(Choice(list(_STYLES), tip), lambda name: self._set_look(style=_STYLES[name]))
        return Row(Text("Look at", _LABEL_WIDTH), self.whole, self.helix, self.missing, self.style)

    def _maps(self) -> list[Row]:
        tip = (
            "The omit map is not biased by the model, so judge by that. 2mFo-DFc is the usual map for building, but "
            "it looks like the model even where that is wrong."
        )
        self.density = self.handled(Choice([*_MAPS, _NO_MAP], tip), self._choose_map)
        tip = "The difference map: green where the model lacks atoms, and red where it has atoms that are not there."
        self.difference = self.handled(Check("mFo-DFc", tip), self._switch_difference)
        tip = "The contour level, in σ. Lower levels show weaker density, and more noise."
        self.levels: dict[Layer, tuple[Slider, Text]] = {}
        layers: tuple[tuple[Layer, float], ...] = (("density", 0.5), ("difference", 1.5))
        for layer, lowest in layers:
            slider = self.handled(Slider(tip, lowest, lowest + _LEVELS), partial(self._set_level, layer))
            self.levels[layer] = slider, Text(width=5)
        tip = "Show the neighbouring molecules in the crystal."
        self.mates = self.handled(Check("Symmetry mates", tip), lambda on: self._set_look(with_mates=on))
        tip = "Show the axis that the search model turned about."
        self.axis = self.handled(Check("Rotation axis", tip), lambda on: self._set_look(with_axis=on))
        return [
            Row(Text("Map", _LABEL_WIDTH), self.density, *self.levels["density"], self.mates),
            Row(Text("", _LABEL_WIDTH), self.difference, *self.levels["difference"], self.axis),
        ]

    def _pads(self) -> Row:
        how = "Drag here, or click here and press the arrow keys."
        tip = f"Turn the solution about its own centre. {how} Page Up and Page Down turn it in the plane of the screen."
        self.turn = Pad("Turn\ndrag, or click and use arrow keys", tip, self._push_turn)
        tip = f"Shift the solution. {how} Page Up and Page Down shift it away and towards you."
        self.shift = Pad("Shift\ndrag, or click and use arrow keys", tip, self._push_shift)
        self.moving = self.field(
            self.fields, "moving", Choice([_ALL_COPIES], "Choose which molecules Turn and Shift move.", 10)
        )
        return Row(self.turn, self.shift, self.moving)

    def _next(self) -> Column:
        tip = "The model of the next molecule to place: one that is loaded, or a file. It may be the same model again."
        self.next_model = self.handled(Choice([], tip, typed=True), partial(setattr, self.fields, "next_model"))
        tip = "Search for this molecule, with the solution on show held where it is."
        self.search_next = self.button("Search beside it", self._search_next, tip)
        self.room = Text(style="quiet", lines=2)
        opener = self.opener(self.next_model, "Open the next molecule's model.")
        self._next_row = Column(Row(Text("Next molecule"), self.next_model, opener, self.search_next), self.room)
        return self._next_row

    # Showing the state

    def show(self) -> None:
        review = self.state.session.review
        self.layout.update(visible=review is not None)
        if review is None:
            return
        from convrot_plugin.actions.solution_words import contents_line, figures_line, verdict_line

        checked, look, maps = review.checked, review.picture.look, review.evidence.maps
        self.headline.say(verdict_line(checked, review.is_moved), VERDICT_COLOURS[checked.verdict])
        self.figures.say(figures_line(checked))
        self.advice.say(" ".join(filter(None, [contents_line(checked.copies, review.check.fixed), review.advice])))
        self.refine.update(enabled=review.check.observations is not None)
        for button in (self.keep, self.save, self.search_next):
            button.update(enabled=not review.is_changing)
        self.put_back.update(enabled=review.is_moved)
        self.style.update(value=next(name for name, style in _STYLES.items() if style == look.style))
        self.mates.update(value=look.with_mates)
        self.axis.update(value=look.with_axis)
        self._show_maps(review)
        self._show_ranges(review)
        copies = [f"molecule {n}" for n in range(1, len(checked.copies) + 1)]
        if self.fields.moving not in copies:
            self.fields.moving = _ALL_COPIES
        self.moving.update(options=[_ALL_COPIES, *copies], value=self.fields.moving, visible=len(copies) > 1)
        self._show_whether_on_show(review)
        self._next_row.update(visible=bool(maps) and GIVEN not in maps)
        self.room.say(review.evidence.room)
        self.next_model.update(options=self.state.molecules, value=self._next_model(review))

    def _show_whether_on_show(self, review: Review) -> None:
        """Without its picture, the tools for looking are off, or they would bring it back over a kept model."""
        for control in (self.whole, self.helix, self.style, self.density, self.mates, self.axis, self.turn, self.shift):
            control.update(enabled=review.is_on_show)
        for button in self.ranges:
            button.update(enabled=review.is_on_show)
        if kept := review.kept_on_show:
            self.advice.say(
                f"It is now your model {kept}, and the viewer's own tools work on that and its "
                "maps. To see it as a solution again, click its row."
            )

    def _show_maps(self, review: Review) -> None:
        look, maps = review.picture.look, review.evidence.maps
        options = [_GIVEN_MAP] if GIVEN in maps else [name for name, kind in _MAPS.items() if kind in maps]
        chosen = next((name for name in options if _MAPS.get(name, look.kind) == look.kind), _NO_MAP)
        self.density.update(options=[*options, _NO_MAP], value=chosen if look.contours["density"].is_shown else _NO_MAP)
        has_map = bool(maps) and review.is_on_show
        has_difference = has_map and GIVEN not in maps
        self.difference.update(enabled=has_difference, value=has_difference and look.contours["difference"].is_shown)
        self.missing.update(enabled=has_difference)
        for layer, (slider, text) in self.levels.items():
            level = look.contours[layer].level
            is_in_box = GIVEN in maps and maps[GIVEN].density.box_start is not None
            highest = max(level, _HIGHEST_IN_BOX if is_in_box else slider.low + _LEVELS)
            slider.update(enabled=has_map if layer == "density" else has_difference, high=highest)
            if abs(slider.value - level) > 0.051:  # or a slider could not creep from one tenth to the next
                slider.update(value=level)
            text.update(value=f"{level:.1f}σ")

    def _show_ranges(self, review: Review) -> None:
        ranges = review.checked.unsupported
        if self.fields.first_range >= len(ranges):
            self.fields.first_range = 0
        self._ranges_row.update(visible=bool(ranges))
        self.more_ranges.update(visible=len(ranges) > _RANGE_BUTTONS)
        listed = ranges[self.fields.first_range :]
        for n, button in enumerate(self.ranges):
            button.update(visible=n < len(listed), value=str(listed[n]) if n < len(listed) else "")

    def _next_model(self, review: Review) -> str:
        """Return the user's choice; until there is one, a loaded model that has not been placed yet."""
        if self.fields.next_model is not None:
            return self.fields.next_model
        inputs, title = review.inputs, self.state.viewer.title
        placed = [*inputs.options.model_names, *inputs.options.fixed_names, *self.fields.placed]
        unused = (
            each for each in self.state.molecules if each not in placed and not title(each).startswith("solution_")
        )
        return next(unused, "")

    # What the user does

    def _change_look(self, changed: Callable[[Look], Look]) -> None:
        review = self._review
        review.bring_back()
        review.picture.follow_host()
        review.change_look(changed(review.picture.look))

    def _set_look(self, **changes: Any) -> None:
        self._change_look(lambda look: replace(look, **changes))

    def _set_level(self, layer: Layer, level: float) -> None:
        self._change_look(lambda look: look.with_contour(layer, round(level, 1)))

    def _switch_difference(self, on: bool) -> None:
        self._change_look(lambda look: look.with_contour("difference", is_shown=on))

    def _choose_map(self, name: str) -> None:
        self._change_look(
            lambda look: replace(look, kind=_MAPS.get(name, look.kind)).with_contour("density", None, name != _NO_MAP)
        )

    def _go(self, place: str) -> None:
        self._review.go_to(place)

    def _go_to_range(self, n: int) -> None:
        self._review.go_to(self._review.checked.unsupported[self.fields.first_range + n])

    def _more_ranges(self) -> None:
        self.fields.first_range += _RANGE_BUTTONS

    def _push_turn(self, right: float, up: float, towards: float) -> None:
        """The near side of the model follows the pointer."""
        self._turn += _DEGREES_PER_STEP * np.array([-up, right, -towards])
        self._move_soon()

    def _push_shift(self, right: float, up: float, towards: float) -> None:
        self._shift += _ANGSTROM_PER_STEP * np.array([right, up, towards])
        self._move_soon()

    def _move_soon(self) -> None:
        def now() -> bool:
            self._is_gathering = False
            self.state.attempt(self._move)
            return False

        if not self._is_gathering:
            self._is_gathering = True
            if not self.state.viewer.repeat(_GATHER, now):
                now()

    def _move(self) -> None:
        turn, shift, self._turn, self._shift = self._turn, self._shift, np.zeros(3), np.zeros(3)
        if self.shift.enabled and (turn.any() or shift.any()):
            axes, copy = self.state.viewer.view_axes(), self.moving.options.index(self.fields.moving) - 1
            self._review.nudge(rotation_by(turn @ axes), shift @ axes, None if copy < 0 else copy)

    def _keep(self) -> None:
        review, state = self._review, self.state
        kept = review.keep()
        review.hide(leaves_room=True)
        state.copied_at = state.session.history.length
        has_own_maps = review.evidence.maps and GIVEN not in review.evidence.maps
        level = review.picture.look.contours["density"].level
        with_maps = f", with its maps. The blue one is 2mFo-DFc, at {level:.1f}σ" if has_own_maps else ""
        state.report(f"Kept as your model {kept}{with_maps}. Save... writes the files for refinement.")
        if review.inputs.in_the_way[:-1]:
            state.report("Clear drawings shows your other models again.")

    def _save(self, path: str) -> None:
        written = self._review.save(path, replaces=False)
        names = " and ".join(map(os.path.basename, written))
        self.state.report(f"Saved {names} in {os.path.dirname(written[0])}.")

    def _search_next(self) -> None:
        from convrot_plugin.actions.mr_start import Wait, search_beside

        model = self._next_model(self._review).strip()
        if not model:
            raise ConvrotError("choose the next molecule's model, or press Open... beside it")
        self.fields.next_model = model
        self.fields.placed += tuple(self._review.inputs.options.model_names)
        search_beside(self.state.session, self._review, [model], Wait.FOR_NOTHING)
