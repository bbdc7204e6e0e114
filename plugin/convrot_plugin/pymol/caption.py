"""A caption in PyMOL's view: labels that are pinned to the screen, over a backdrop that keeps them readable."""

from __future__ import annotations

import textwrap
from typing import NamedTuple

import numpy as np
from chempy import Atom
from chempy.models import Indexed

from convrot.scene.placements import Caption
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.drawing import Canvas, colour_index

_FRONT = -6  # PyMOL's colour that contrasts with the background
_PLAIN, _BOLD = 5, 7  # fonts
_HEADLINE_SIZE, _TEXT_SIZE = 22, 14  # pixels
_LETTER_WIDTH, _LINE_HEIGHT = 0.58, 1.4  # of the size
_MARGIN, _SIGN_WIDTH = 10, 20  # pixels
_TEXT_DEPTH, _BACKDROP_DEPTH = -0.999, -0.996  # in front of all else; the slab runs from -1 to 1
_ONLY_LABEL = 8  # as a mask of representations
_PINNED = {"label_relative_mode": 1, "float_labels": 1, "label_padding": (0.3, 0.25, 0.0)}
_OPAQUE = {"label_bg_color": "back", "label_bg_transparency": 0, "label_padding": (0.5, 0.45, 0.0)}


class _Label(NamedTuple):
    """A label has one colour, so each line and each sign of the legend is one."""

    text: str
    colour: int
    x: float  # of its top left corner, in pixels from the view's bottom left
    y: float


class PinnedCaption:
    def __init__(self, cmd: Cmd, canvas: Canvas, prefix: str) -> None:
        self._cmd, self._canvas = cmd, canvas
        # A label's own background can hide its text, so the backdrop is an object, which is painted first.
        self._names = [prefix + part for part in ("backdrop", "verdict", "caption")]
        self._caption: Caption | None = None
        self._written_for: object = None

    def follow_window(self, near: str) -> None:
        """Lay the caption out again if the window's size has changed."""
        if self._caption:
            self.write(self._caption, near)

    def forget(self) -> None:
        self._caption = None

    def write(self, caption: Caption, near: str) -> None:
        """The labels' atoms lie in the middle of the molecule `near`, where they do not mislead `zoom`."""
        cmd, (width, height) = self._cmd, np.maximum(self._cmd.get_viewport(), 1).tolist()
        present = set(cmd.get_names("objects")).issuperset(self._names)
        if present and self._caption == caption and self._written_for == (width, height):
            return
        self._caption, self._written_for = caption, (width, height)
        headline, lines = _laid_out(caption, width, height)
        backdrop = [
            label._replace(text=_blank(label.text, is_bold=label is headline), y=label.y + 3)
            for label in (headline, *lines)
        ]
        contents = backdrop, [headline], lines
        if not present or cmd.count_atoms(self._names[0]) != len(backdrop):
            self._make_objects([len(labels) for labels in contents])
        centre = np.mean(cmd.get_extent(near), axis=0).tolist()
        for name, labels, depth in zip(self._names, contents, (_BACKDROP_DEPTH, _TEXT_DEPTH, _TEXT_DEPTH)):
            looks = [(label.text, label.colour) for label in labels]
            cmd.alter(name, "label, s.label_color = looks[resv]", space={"looks": looks})
            places = [(centre, (2 * each.x / width - 1, 2 * each.y / height - 1, depth), (1, -1, 0)) for each in labels]
            expression = "(x, y, z), s.label_screen_point, s.label_position = places[resv]"
            cmd.alter_state(1, name, expression, space={"places": places})

    def _make_objects(self, counts: list[int]) -> None:
        """All are made anew together, since PyMOL paints them in the order in which they came."""
        cmd = self._cmd
        switched_off = set(cmd.get_names("objects")).difference(cmd.get_names("objects", enabled_only=1))
        styles: tuple[dict[str, object], ...] = (
            {**_OPAQUE, "label_font_id": _PLAIN, "label_size": _TEXT_SIZE},
            {"label_font_id": _BOLD, "label_size": _HEADLINE_SIZE},
            {"label_font_id": _PLAIN, "label_size": _TEXT_SIZE},
        )
        for name, count, style in zip(self._names, counts, styles):
            model = Indexed()
            model.connect_mode = 1  # no bonds
            for n in range(count):
                atom = Atom()
                atom.coord, atom.resi, atom.visible = [0.0, 0.0, 0.0], str(n), _ONLY_LABEL
                atom.resn, atom.name, atom.symbol, atom.hetatm = "PSD", "PS1", "PS", 1
                model.add_atom(atom)
            cmd.delete(name)
            cmd.load_model(model, name, state=1, zoom=0)
            for setting, value in {**_PINNED, **style}.items():
                cmd.set(setting, value, name)
            self._canvas.adopt(name)
            if name in switched_off:
                cmd.disable(name)


def _laid_out(caption: Caption, width: int, height: int) -> tuple[_Label, list[_Label]]:
    """Return the headline; and the details below it, with the legend at the bottom."""
    letters = max(24, min(70, round((width - 2 * _MARGIN) / (_LETTER_WIDTH * _TEXT_SIZE))))
    details = [part for text in caption.details for part in textwrap.wrap(text, letters)]
    step, top = _LINE_HEIGHT * _TEXT_SIZE, height - _MARGIN
    first = top - _LINE_HEIGHT * _HEADLINE_SIZE
    lines = [_Label(text, _FRONT, _MARGIN, first - row * step) for row, text in enumerate(details)]
    for row, (colour, sign, meaning) in enumerate(reversed(caption.legend), 1):
        y = _MARGIN / 2 + row * step
        lines += [_Label(sign, colour_index(colour), _MARGIN, y), _Label(meaning, _FRONT, _MARGIN + _SIGN_WIDTH, y)]
    return _Label(caption.headline, colour_index(caption.colour), _MARGIN, top), lines


def _blank(text: str, is_bold: bool) -> str:
    """Return spaces that cover the text: two lines of them for the headline, which is larger."""
    thirds = sum(1 if letter in " .,:;-/()ijlftr" else 2 for letter in text)  # of an em
    if is_bold:
        return "\n".join(["\N{FIGURE SPACE}" * round(0.6 * thirds * _HEADLINE_SIZE / _TEXT_SIZE)] * 2)
    return "\N{FIGURE SPACE}" * (thirds // 2 + 1)
