"""A Scene as CGO objects and labels in the group `convrot`."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np
from chempy import Atom
from chempy.models import Indexed
from pymol import CmdException, cgo

from convrot.errors import ConvrotError
from convrot.scene.shapes import GREY, Colour, Label, Line, Scene
from convrot_plugin.pymol import hiding, window
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.selections import GROUP, PREFIX

_REWORDING_RESTS = 12  # times as long as it took
_LABEL_SETTINGS = {
    "label_color": "default",  # the atom's own
    "label_size": 17,
    "label_font_id": 7,  # bold sans, which has Greek
    "float_labels": 1,
    "label_multiline_justification": 0,  # centred
}


def colour_index(colour: Colour) -> int:
    """Return the number by which PyMOL knows this exact colour, without a name being defined for it."""
    red, green, blue = (round(255 * part) for part in colour.rgb)
    return 0x40000000 | red << 16 | green << 8 | blue


class Canvas:
    """The pictures on show. Objects are named convrot.PICTURE.PART, so those of a saved session are known as ours."""

    def __init__(self, cmd: Cmd, guard_saving: Callable[[Cmd], None]) -> None:
        self._cmd, self._guard_saving = cmd, guard_saving
        self._written: dict[str, list[Label]] = {}
        self._to_reword: set[str] = set()
        self._may_reword_at = 0.0

    def check(self) -> None:
        """Refuse to draw if something of the user's has the name of our group."""
        if GROUP in self._cmd.get_names("all") and self._cmd.get_type(GROUP) != "object:group":
            raise ConvrotError(f"the arrows go in a group named {GROUP}, and something else has that name: rename it")

    def pictures(self) -> list[str]:
        drawn = [name.split(".")[1] for name in self._names(PREFIX)]
        return list(dict.fromkeys([*drawn, *hiding.pictures_that_hide(self._cmd), *hiding.flattened_by(self._cmd)]))

    def draw(self, picture: str, scene: Scene) -> None:
        self.check()
        before = self._names(f"{PREFIX}{picture}.")
        drawn = []
        for part, shapes in scene.parts.items():
            name = f"{PREFIX}{picture}.{part}"
            numbers = list(chain.from_iterable(cgo_of(shape) for shape in shapes if isinstance(shape, Line)))
            if numbers:
                self._cmd.load_cgo(numbers, name, state=1, zoom=0)
                drawn.append(name)
        labels = [shape for shapes in scene.parts.values() for shape in shapes if isinstance(shape, Label)]
        if labels:
            drawn.append(f"{PREFIX}{picture}.labels")
            self.write(drawn[-1], labels, exists=drawn[-1] in before)
        for name in set(before).difference(drawn):
            self._cmd.delete(name)
        for name in drawn:
            if name not in before:
                self.adopt(name)

    def draw_states(self, picture: str, scenes: Sequence[Scene]) -> None:
        """Draw a new picture whose objects have one state for each scene."""
        self.check()
        for part in dict.fromkeys(part for scene in scenes for part in scene.parts):
            states = [[shape for shape in scene.parts.get(part, []) if isinstance(shape, Line)] for scene in scenes]
            if any(states):
                name = f"{PREFIX}{picture}.{part}"
                for state, lines in enumerate(states, 1):
                    numbers = list(chain.from_iterable(map(cgo_of, lines)))
                    self._cmd.load_cgo(numbers or [cgo.STOP], name, state=state, zoom=0)
                self.adopt(name)
        labels = [[shape for shape in chain(*scene.parts.values()) if isinstance(shape, Label)] for scene in scenes]
        self.write_states(f"{PREFIX}{picture}.labels", labels)

    def adopt(self, name: str) -> None:
        """Put a new object of ours into the group, and see to it that it is kept out of the user's files."""
        self._guard_saving(self._cmd)
        self._cmd.group(GROUP, name, "add")

    def hide(self, picture: str, molecules: list[str]) -> None:
        """Keep the user's molecules from view until the picture is erased."""
        self._guard_saving(self._cmd)
        hiding.hide_models(self._cmd, picture, molecules)

    def flatten(self, picture: str) -> None:
        """Keep perspective switched off until the picture is erased."""
        self._guard_saving(self._cmd)
        hiding.switch_perspective_off(self._cmd, picture)

    def erase(self, picture: str) -> None:
        cmd = self._cmd
        hiding.show_models_again(cmd, picture)
        hiding.restore_perspective(cmd, picture)
        for name in self._names(f"{PREFIX}{picture}."):
            cmd.delete(name)
        if PREFIX + picture in cmd.get_names_of_type("object:group"):
            cmd.group(PREFIX + picture, action="excise")
        if GROUP in cmd.get_names_of_type("object:group") and not self._names(PREFIX):
            cmd.group(GROUP, action="excise")  # whatever the user dragged into the group stays

    def _names(self, prefix: str) -> list[str]:
        return [name for name in self._cmd.get_names("objects") if name.startswith(prefix)]

    def write(self, name: str, labels: list[Label], exists: bool) -> None:
        """Show the labels in this object, as pseudoatoms. CGO text has no Greek, and does not face the user."""
        before, self._written[name] = self._written.get(name, []), labels
        if exists and [label.colour for label in before] == [label.colour for label in labels]:
            # While a slider moves: each call that takes a selection costs a pass over every loaded atom.
            with suppress(CmdException):  # the user has removed some of them
                self._cmd.load_coordset([label.position.tolist() for label in labels], name, 1)
                if any(old.text != new.text for old, new in zip(before, labels)):
                    self._reword_soon(name)
                return
        self.write_states(name, [labels])

    def write_states(self, name: str, states: Sequence[list[Label]]) -> None:
        """Replace an object of labels by one that has these labels in each of its states."""
        cmd = self._cmd
        cmd.delete(name)
        for state, labels in enumerate(states, 1):
            model = Indexed()
            for n, label in enumerate(labels or [Label(np.zeros(3), "", GREY)]):  # PyMOL keeps no empty state
                atom = Atom()
                atom.coord, atom.label, atom.trgb = label.position.tolist(), label.text, colour_index(label.colour)
                atom.resi, atom.resn, atom.name, atom.symbol, atom.hetatm, atom.visible = (
                    str(n),
                    "PSD",
                    "PS1",
                    "PS",
                    1,
                    8,
                )
                model.add_atom(atom)
            model.connect_mode = 1  # no bonds
            cmd.load_model(model, name, state=state, zoom=0, discrete=int(len(states) > 1))
        for setting, value in _LABEL_SETTINGS.items():
            cmd.set(setting, value, name)
        self.adopt(name)

    def _reword_soon(self, name: str) -> None:
        """Change the labels' texts now, or after a rest. Beside a large model, that is half the work of an update."""
        wait = self._may_reword_at - time.monotonic()
        is_first = not self._to_reword
        self._to_reword.add(name)
        if wait <= 0 or not window.has_window():
            self._reword()
        elif is_first:
            window.repeat(self._cmd, wait, self._reword)

    def _reword(self) -> bool:
        """Change the texts that are waiting, and return False so that a timer does not call it again."""
        start = time.monotonic()
        while self._to_reword:
            name = self._to_reword.pop()
            texts = dict(enumerate(label.text for label in self._written[name]))
            if name in self._cmd.get_names("objects"):
                self._cmd.alter(name, "label = texts.get(resv, label)", space={"texts": texts})
        self._may_reword_at = start + _REWORDING_RESTS * (time.monotonic() - start)
        return False


def cgo_of(line: Line) -> list[float]:
    """Return the line, with its arrowhead if it has one, as the numbers of PyMOL's compiled graphics objects (CGO)."""
    points, colours = line.points.tolist(), line.colour.rgb * 2
    shaft = points[:-1] if line.head else points
    numbers: list[float] = []
    for start, end in zip(shaft, shaft[1:]):
        numbers += (cgo.SAUSAGE, *start, *end, line.radius, *colours)
    if line.head:
        numbers += (cgo.CONE, *points[-2], *points[-1], line.head, 0.0, *colours, 1.0, 1.0)
    return numbers
