"""Sessions that the first release saved in the middle of a preview, when it still posed the user's own object."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.errors import note
from convrot.motion import Motion
from convrot_plugin.pymol.atoms import display_motion, set_display_motion, state_motion, uses_matrices
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.selections import PREFIX, state_on_show, whole

_LABELS, _COPY, _STARTS = f"{PREFIX}preview1.labels", f"{PREFIX}preview1_model.", f"{PREFIX}preview1_start."


def put_models_back(cmd: Cmd, molecules: list[str]) -> None:
    """Put back each model that the preview left turned.

    The Demo's faint copy tells where a model was. A preview's turned axes tell which model it had turned.
    """
    names = cmd.get_names("objects")
    if _LABELS not in names or any(name.startswith(_COPY) for name in names):
        return
    starts = [name for name in cmd.get_names_of_type("object:molecule") if name.startswith(_STARTS)]
    posed = [molecule for molecule in molecules if cmd.get_object_ttt(molecule) is not None]
    if starts:
        found = {molecule: _start_of(cmd, molecule, starts) for molecule in posed}
    else:
        found = {molecule: Motion.identity() for molecule in posed if _is_turned_like_the_axes(cmd, molecule)}
    back = {molecule: motion for molecule, motion in found.items() if motion is not None}
    for molecule, motion in back.items():
        set_display_motion(cmd, molecule, motion)
        if np.allclose(motion.homogeneous, np.eye(4), atol=1e-4):
            cmd.matrix_reset(molecule, mode=1)
        note(f"this session was saved while a preview showed {molecule} turned: it is back where it was")
    if posed and not back:
        note(
            f"this session was saved during a preview, which may have left {', '.join(posed)} shown turned; "
            f"to see the coordinates as they are stored, type: reset {posed[0]}"
        )


def _start_of(cmd: Cmd, molecule: str, starts: list[str]) -> Motion | None:
    """Return the molecule's matrix before the Demo, from its faint copy, or None if it has no such copy.

    The copy is found by name, or else by its coordinates, since the molecule may have been renamed.
    """
    state = state_on_show(cmd, molecule)
    forms = [cmd.get_coordset(molecule, state), _guides(cmd, molecule, state)]  # a large one's copy is only a trace
    alike = [start for start in starts if any(_are_same(cmd.get_coordset(start, 1), form) for form in forms)]
    renamed = [start for start in alike if start.removeprefix(_STARTS) not in cmd.get_names("objects")]
    start = _STARTS + molecule if _STARTS + molecule in starts else next(iter(renamed), None)
    if start is None:
        return None
    seen, other = display_motion(cmd, start), start.replace("preview1", "preview2", 1)
    if other in cmd.get_names("objects"):  # side by side, the two lie as far to the left as to the right
        seen = seen._replace(shift=(seen.shift + display_motion(cmd, other).shift) / 2)
    return seen @ state_motion(cmd, molecule, state).inverse() if uses_matrices(cmd, molecule) else seen


def _guides(cmd: Cmd, molecule: str, state: int) -> Array:
    """Return the places of the molecule's Cα and other guide atoms, (n, 3) in Å."""
    found: list[Any] = []
    cmd.iterate_state(state, f"{whole(molecule)} and guide", "found.append((x, y, z))", space={"found": found})
    return np.array(found)


def _are_same(first: Array, second: Array | None) -> bool:
    if second is None or first.shape != second.shape:
        return False
    return np.allclose(np.sort(first, 0), np.sort(second, 0), atol=1e-3)


def _is_turned_like_the_axes(cmd: Cmd, molecule: str) -> bool:
    """Return whether the molecule is shown turned just as the preview's axes are.

    The first three labels are on the fixed axes, and the last three on those of the object or of the system.
    """
    labels = cmd.get_coordset(_LABELS, 1)
    if len(labels) < 6:
        return False
    turned = labels[-3:] - labels[[1, 0, 0], [0, 1, 2]]
    axes, rotation = turned / np.linalg.norm(turned, axis=1, keepdims=True), display_motion(cmd, molecule).rotation
    return np.allclose(rotation, axes.T, atol=2e-3) or np.allclose(rotation, axes, atol=2e-3)
