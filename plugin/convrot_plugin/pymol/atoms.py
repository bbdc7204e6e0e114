"""Moving atoms in PyMOL so that a saved file is right, whatever the matrix_mode."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.errors import note
from convrot.motion import Motion
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.selections import MARK, covers, marked, state_on_show, whole
from convrot_plugin.viewer import ALL_STATES, CURRENT_STATE, Places

WHOLE_MARK, PART_MARK = f"{MARK}whole_", f"{MARK}part_"
_holders: Counter[str] = Counter()  # of each mark


def states_of(cmd: Cmd, molecule: str, state: int) -> list[int]:
    """Return the numbers of the states that are meant by a state's number, ALL_STATES or CURRENT_STATE."""
    if state == ALL_STATES:
        return list(range(1, cmd.count_states(whole(molecule)) + 1))
    return [state_on_show(cmd, molecule) if state == CURRENT_STATE else state]


def coordinates(cmd: Cmd, atoms: str, states: list[int]) -> Array:
    """Return the atoms' places in these states, (n, 3) in Å.

    They are asked for state by state, because `get_coords` for all states at once leaves out each state's own matrix.
    """
    found = (cmd.get_coords(atoms, each) for each in states)
    return np.vstack([np.empty((0, 3)), *(each for each in found if each is not None)])


def display_motion(cmd: Cmd, name: str) -> Motion:
    """Return the motion with which the object is shown: its TTT matrix, whose last row is a shift before the turn."""
    ttt = cmd.get_object_ttt(name)
    if ttt is None:
        return Motion.identity()
    return Motion.from_homogeneous(ttt) @ Motion(np.eye(3), np.array(ttt[12:15]))


def set_display_motion(cmd: Cmd, name: str, motion: Motion) -> None:
    cmd.set_object_ttt(name, as_matrix(motion))


def state_motion(cmd: Cmd, name: str, state: int) -> Motion:
    """Return a state's own matrix. Under matrix_mode 0 it only records what has been done to the coordinates."""
    matrix = cmd.get_object_matrix(name, state, incl_ttt=0)
    return Motion.identity() if matrix is None else Motion.from_homogeneous(matrix)


def as_matrix(motion: Motion) -> list[float]:
    """Return the motion as PyMOL takes it: the 16 numbers of a 4×4 matrix, by row."""
    return list(motion.homogeneous.ravel().tolist())


def uses_matrices(cmd: Cmd, molecule: str) -> bool:
    """Return whether PyMOL moves this molecule by its matrices, and leaves the stored coordinates as they are."""
    return bool(cmd.get_setting_int("matrix_mode", molecule) > 0)


def move_whole(cmd: Cmd, molecule: str, motion: Motion, state: int) -> None:
    """Move one state of a whole molecule by `transform_object`, from whose record PyMOL turns ANISOU when it saves."""
    if uses_matrices(cmd, molecule):  # it would compose in the wrong order, so it is given nothing to compose with
        shown = display_motion(cmd, molecule)
        motion = motion @ shown @ state_motion(cmd, molecule, state) @ shown.inverse()
        cmd.matrix_reset(molecule, state, mode=2)
    cmd.transform_object(molecule, as_matrix(motion), state, homogenous=1)


@contextmanager
def unprotected(cmd: Cmd, atoms: str) -> Iterator[None]:
    """Lift the atoms' protection inside the block, since PyMOL would leave protected atoms behind."""
    name = f"{MARK}protected"
    try:
        if cmd.select(name, f"{atoms} and protected", enable=0):
            cmd.deprotect(name, quiet=1)
        yield
    finally:
        cmd.protect(name, quiet=1)
        cmd.delete(name)


class PymolAtoms:
    """Some atoms of one molecule, which can be moved and moved back, even after the molecule has been renamed."""

    is_map = False

    def __init__(self, cmd: Cmd, molecule: str, selection: str, state: int) -> None:
        self._cmd, self._name = cmd, molecule
        self._atoms = f"{whole(molecule)} and ({selection})"
        self._states = states_of(cmd, molecule, state)
        self._is_whole = covers(cmd, selection, molecule)
        self._mark = self._marked()  # at once, for what `selection` names may change as soon as one molecule moves
        self._neighbours = cmd.count_atoms(f"neighbor %{self._mark}")

    def _marked(self) -> str:
        """Return the name of a hidden selection of the atoms, which follows them through renaming and saving.

        Equal sets of atoms share one such selection.
        """
        cmd, count = self._cmd, self._cmd.count_atoms(self._atoms)
        kind = f"{WHOLE_MARK if self._is_whole else PART_MARK}{count}_"
        alike = (name for name in cmd.get_names("selections") if name.startswith(kind))
        equal = (name for name in alike if cmd.count_atoms(f"%{name} and {self._atoms}") == count)
        name = next(equal, None) or kind + os.urandom(8).hex()
        cmd.select(name, self._atoms, enable=0)
        _holders[name] += 1
        return name

    def release(self) -> None:
        _holders[self._mark] -= 1
        if not _holders[self._mark]:
            self._cmd.delete(self._mark)

    @property
    def molecule(self) -> str:
        self._name = next(iter(marked(self._cmd, self._mark)), self._name)
        return self._name

    def places(self) -> dict[int, Places]:
        """Return where the molecule's atoms are in each state, and which of them are held.

        Atoms that have been bonded to the held ones since then count as held too, since going back without them would
        tear the molecule.
        """
        cmd = self._cmd
        if not marked(cmd, self._mark):
            return {}
        molecule, part, found = whole(self.molecule), f"%{self._mark}", {}
        if not self._is_whole and cmd.count_atoms(f"neighbor {part}") > self._neighbours:
            part = f"({part} extend 1)"
        count = cmd.count_atoms(molecule)
        of_all = np.ones(count, bool) if self._is_whole else self._among(part, molecule)
        for state in self._states:
            points = coordinates(cmd, molecule, [state])
            held = of_all if len(points) == count else self._among(part, f"({molecule} and state {state})")
            if len(points) and held.any():
                found[state] = Places(points, held)
        return found

    def _among(self, part: str, atoms: str) -> Any:
        """Return one boolean for each of `atoms`, which says whether it belongs to `part`."""
        every, held = ([index for _, index in self._cmd.index(each)] for each in (atoms, f"{part} and {atoms}"))
        return np.isin(every, every if self._is_whole else held)

    def move(self, motion: Motion) -> None:
        self._move(motion)
        if not self._is_whole and "\nANISOU" in self._cmd.get_pdbstr(f"%{self._mark}", self._states[0]):
            note(
                f"PyMOL turns ANISOU only with a whole object, so that of this part of {self.molecule} stays as "
                "it was. For a correct copy of the part, undo and repeat with copy=1"
            )

    def move_back(self, motion: Motion) -> None:
        with unprotected(self._cmd, whole(self.molecule)):
            self._move(motion.inverse())

    def _move(self, motion: Motion) -> None:
        cmd, molecule = self._cmd, self.molecule
        for state in sorted(set(self._states).intersection(states_of(cmd, molecule, ALL_STATES))):
            if self._is_whole:
                move_whole(cmd, molecule, motion, state)
            else:
                cmd.transform_selection(f"%{self._mark}", as_matrix(motion), state, homogenous=1)
