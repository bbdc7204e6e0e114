"""The motions that were applied, so that they can be taken back: exactly, or not at all."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError, note
from convrot.motion import Motion
from convrot_plugin.viewer import Atoms, Viewer

_STILL_THERE = 0.01  # Å
_SLANT = np.array([0.48, 0.6, 0.64])  # a direction along which even a flat model is spread out
_MOST_LANDMARKS = 100
_GONE = "deleted or replaced"


class _LastSeen(NamedTuple):
    """Where atoms were left: `points` after `motion`, so that a long run of turns shares one array."""

    points: Array
    motion: Motion

    def is_at(self, now: Array, within: float) -> bool:
        return now.shape == self.points.shape and bool(np.abs(self.motion.apply(self.points) - now).max() < within)

    def includes(self, now: Array) -> bool:
        """Return whether each of the points (n, 3) lies where an atom was left, in whatever order."""
        if self.is_at(now, _STILL_THERE):
            return True
        left = self.motion.apply(self.points)
        left = left[np.argsort(left @ _SLANT)]
        first, last = (np.searchsorted(left @ _SLANT, now @ _SLANT + side * _STILL_THERE) for side in (-1, 1))
        while len(now) and (first < last).all():
            unmatched = np.abs(left[first] - now).max(axis=1) >= _STILL_THERE
            now, first, last = now[unmatched], first[unmatched] + 1, last[unmatched]
        return not len(now)


class _Move:
    """One motion of one molecule, with where it left the atoms."""

    def __init__(self, command: int, atoms: Atoms, motion: Motion, previous: _Move | None) -> None:
        self.command = command  # molecules that moved together are taken back together
        self.atoms, self.motion = atoms, motion
        self.left: dict[int, _LastSeen] = {}
        for state, (points, held) in atoms.places().items():
            before = previous.left.get(state) if previous else None
            shared = before and before._replace(motion=motion @ before.motion)
            is_shared = shared and shared.is_at(points[held], _STILL_THERE / 10)
            self.left[state] = (
                shared if shared and is_shared else _LastSeen(points[held].astype(np.float32), Motion.identity())
            )


def _trial_undo(moves: list[_Move]) -> Iterator[tuple[_Move, str]]:
    """Undo the moves on copies of the coordinates, the last first.

    Yields each move with the reason why it cannot be undone, or with an empty text if it can.
    """
    copies: dict[tuple[str, int], Array] = {}
    for move in reversed(moves):
        molecule = move.atoms.molecule
        places = {
            state: (copies.setdefault((molecule, state), points), held)
            for state, (points, held) in move.atoms.places().items()
        }
        if not places:
            yield move, _GONE
        elif all(state in move.left and move.left[state].includes(at[held]) for state, (at, held) in places.items()):
            for points, held in places.values():
                points[held] = move.motion.inverse().apply(points[held])
            yield move, ""
        else:
            yield move, "moved, rebuilt or added to by other means"


class History:
    """The moves that convrot has made, in order."""

    def __init__(self) -> None:
        self._moves: list[_Move] = []
        self.revision = 0  # it grows whenever atoms are moved, or moved back

    @property
    def length(self) -> int:
        return len(self._moves)

    def move(self, held: list[Atoms], motion: Motion) -> None:
        """Move the atoms and record that. Maps go first, since only they can still be refused."""
        command = self._moves[-1].command + 1 if self._moves else 0
        self.revision += 1
        previous = {move.atoms.molecule: move for move in self._moves[-len(held) :]}
        for atoms in sorted(held, key=lambda atoms: not atoms.is_map):
            atoms.move(motion)
            self._moves.append(_Move(command, atoms, motion, previous.get(atoms.molecule)))

    def has_moved(self, molecules: Collection[str]) -> bool:
        """Return whether convrot has moved any of these molecules, and can still undo that."""
        return any(not obstacle for _, obstacle in _trial_undo(self._of(molecules)))

    def undo(self, molecules: Collection[str] | None = None, everything: bool = False) -> list[str]:
        """Take back the last command, or all, on these molecules or on any. Returns those that moved.

        A refusal moves nothing, and forgets the turns that cannot be taken back, so that it is not met again.
        """
        known = self._of(molecules)
        if not known:
            raise ConvrotError("nothing to undo" + (f" for {', '.join(molecules)}" if molecules else ""))
        moves = [move for move in known if everything or move.command == known[-1].command]
        obstacles = dict(_trial_undo(moves))
        present = [move for move, obstacle in obstacles.items() if obstacle != _GONE]
        blocked = [move for move in present if obstacles[move]] if present else moves
        if blocked:
            names = dict.fromkeys(move.atoms.molecule for move in blocked)
            self._forget([move for move, obstacle in _trial_undo(self._of(names)) if obstacle] + blocked)
            reason = f"{', '.join(names)} was {obstacles[blocked[0]]}, so that turn cannot be undone: nothing has moved"
            raise ConvrotError(
                f"{reason}; repeat the command to undo the other turns" if self._of(molecules) else reason
            )
        undone = list(dict.fromkeys(move.atoms.molecule for move in present))
        self.revision += 1
        for move in present:
            move.atoms.move_back(move.motion)
        self._forget(moves)
        return undone

    def _of(self, molecules: Collection[str] | None) -> list[_Move]:
        """Return the recorded moves of these molecules, with those of the maps that were moved together with them."""
        if molecules is None:
            return list(self._moves)
        named = {move for move in self._moves if move.atoms.molecule in molecules}
        commands = {move.command for move in named if not move.atoms.is_map}
        commands -= {move.command for move in self._moves if move not in named and not move.atoms.is_map}
        return [move for move in self._moves if move in named or move.command in commands]

    def _forget(self, moves: Collection[_Move]) -> None:
        forgotten = set(moves)
        for move in forgotten:
            move.atoms.release()
        self._moves = [move for move in self._moves if move not in forgotten]


class Landmarks(NamedTuple):
    """Where a few atoms of a selection lay when it was measured. They also show a move by the host's commands."""

    selection: str
    points: Array  # (n, 3), in Å

    @classmethod
    def of(cls, viewer: Viewer, selection: str) -> Landmarks:
        points = viewer.coordinates(viewer.main_chain(selection))  # so that removing the waters is no move
        return cls(selection, points[:: 1 + len(points) // _MOST_LANDMARKS].copy())

    def are_in_place(self, viewer: Viewer) -> bool:
        try:
            now = Landmarks.of(viewer, self.selection).points
        except ConvrotError:  # the model has been deleted or renamed
            return False
        return now.shape == self.points.shape and bool(np.abs(now - self.points).max() < _STILL_THERE)


def note_if_moved_on_loading(viewer: Viewer, selection: str) -> None:
    """Warn if the host has moved a model on loading it, so that another program's motion would misplace it."""
    for molecule in viewer.moved_on_loading(selection):
        note(
            f"{molecule} does not lie as in its file, so a motion that a program found for that file will misplace it. "
            "PyMOL moves a model with a non-standard SCALE as it loads it. Unless you moved it yourself, type "
            "'set pdb_insure_orthogonal, 0' and load it again, or give convrot_mr the file itself"
        )
