"""A stand-in, shown turned through its TTT matrix, which changes no coordinate and rebuilds no representation."""

from __future__ import annotations

from typing import Any

from convrot.motion import Motion
from convrot_plugin.pymol.atoms import display_motion, set_display_motion, state_motion, uses_matrices
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.drawing import Canvas
from convrot_plugin.pymol.selections import PREFIX, covers, molecules_in, state_on_show, whole
from convrot_plugin.viewer import Look

_LARGE = 20_000  # atoms; a whole transparent copy of more would slow every frame
_LONG = 5_000_000  # atoms in all states; of a longer trajectory only the state on show is copied
_TRANSPARENCIES = (
    "cartoon_transparency",
    "stick_transparency",
    "sphere_transparency",
    "transparency",
    "ribbon_transparency",
)


class StandIn:
    """A copy of the user's model that can be shown in any pose, while the model itself stays as it is."""

    def __init__(self, cmd: Cmd, canvas: Canvas, picture: str, selection: str, look: Look) -> None:
        self._cmd, self._canvas, self._picture = cmd, canvas, picture
        self._molecules = molecules_in(cmd, selection)
        self._starts: dict[str, Motion] = {}
        canvas.erase(picture)
        for molecule in self._molecules:
            name = f"{PREFIX}{picture}.{molecule}"
            self._starts[name] = _copy_as_seen(cmd, name, molecule, selection, look == "faint")
            cmd.mask(whole(name), quiet=1)  # from the mouse, for an edit would be lost
            canvas.adopt(name)
        if look == "itself":
            canvas.hide(picture, [molecule for molecule in self._molecules if covers(cmd, selection, molecule)])
        self._at_first = self._models_now()

    def pose(self, motion: Motion) -> None:
        objects = self._cmd.get_names("objects")
        for name, start in self._starts.items():
            if name in objects:
                set_display_motion(self._cmd, name, motion @ start)

    def is_stale(self) -> bool:
        is_there = {*self._starts, *self._molecules} <= set(self._cmd.get_names("objects"))
        return not is_there or self._models_now() != self._at_first

    def _models_now(self) -> list[Any]:
        """Return a few facts about each model that any edit is likely to change."""
        cmd = self._cmd
        states = {whole(molecule): state_on_show(cmd, molecule) for molecule in self._molecules}
        return [(state, cmd.count_atoms(atoms), cmd.get_extent(atoms, state)) for atoms, state in states.items()]

    def remove(self) -> None:
        self._canvas.erase(self._picture)


def _copy_as_seen(cmd: Cmd, name: str, molecule: str, selection: str, faint: bool) -> Motion:
    """Copy the selected atoms to a new object, and return the motion that shows it where the molecule is seen."""
    atoms, state = f"{whole(molecule)} and ({selection})", state_on_show(cmd, molecule)
    count, seen = cmd.count_atoms(atoms), display_motion(cmd, molecule)
    if not faint and covers(cmd, selection, molecule) and count * cmd.count_states(whole(molecule)) <= _LONG:
        cmd.feedback("push")
        cmd.feedback("disable", "executive", "actions")
        cmd.copy(name, molecule, zoom=0)  # with its settings and all its states, so that a movie plays on
        cmd.feedback("pop")
    else:
        as_trace = faint and count > _LARGE and cmd.count_atoms(f"{atoms} and guide") > 0
        cmd.create(name, f"{atoms} and guide" if as_trace else atoms, state, 1, zoom=0)
        if as_trace:
            cmd.set("ribbon_trace_atoms", 1, name)
            cmd.show_as("ribbon", name)
        cmd.matrix_reset(name, mode=2)
        if uses_matrices(cmd, molecule):
            seen = seen @ state_motion(cmd, molecule, state)
    set_display_motion(cmd, name, seen)
    if faint:
        cmd.color("grey80", name)
        cmd.hide("nonbonded nb_spheres labels", name)
        for setting in _TRANSPARENCIES:
            cmd.set(setting, 0.45, name)
    return seen
