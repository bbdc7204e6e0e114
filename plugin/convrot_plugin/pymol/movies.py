"""A movie as PyMOL's own: objects with a state for each frame, which mpng and File > Export Movie write."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from convrot.arrays import IntArray
from convrot.errors import note
from convrot.files.pictures import Pixels
from convrot.scene.domains import HELD_COLOUR
from convrot.scene.shapes import ORANGE, Scene
from convrot_plugin.pymol import window
from convrot_plugin.pymol.atoms import display_motion, state_motion, uses_matrices
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.drawing import Canvas, colour_index
from convrot_plugin.pymol.residues import LOOP_RADIUS
from convrot_plugin.pymol.selections import PREFIX, covers, molecules_in, state_on_show, whole
from convrot_plugin.viewer import MOVIE, Actor

_PPM = 1  # cmd.png's number for a format that is just the pixels, after a line with their width and height
_TIMELINE = "convrot_timeline"  # an attribute of `pymol.session`: the length of our timeline, and the state before it


def show_movie(cmd: Cmd, canvas: Canvas, actors: Sequence[Actor], scenes: Sequence[Scene]) -> None:
    for side, actor in enumerate(actors, 1):
        molecules = molecules_in(cmd, actor.selection)
        for molecule in molecules:
            name = f"{PREFIX}{MOVIE}.{molecule}" if side == 1 else f"{PREFIX}{MOVIE}.{molecule}_{side}"
            if molecule in ("labels", *scenes[-1].parts):
                name += "_model"
            _add_states(cmd, name, molecule, actor)
            canvas.adopt(name)
        canvas.hide(MOVIE, molecules)
    canvas.draw_states(MOVIE, scenes)
    _size_labels_in_angstroms(cmd, f"{PREFIX}{MOVIE}.labels")
    if cmd.get_movie_length():
        note(f"your own movie timeline is left as it is; to play this movie, type: mset 1 -{len(scenes)}")
        return
    setattr(cmd._pymol.session, _TIMELINE, [len(scenes), cmd.get_state()])
    cmd.mset(f"1 -{len(scenes)}")
    cmd.frame(1)
    if window.has_window():
        cmd.mplay()


def _size_labels_in_angstroms(cmd: Cmd, labels: str) -> None:
    """Make the labels grow with the picture. Sized in pixels, they come out tiny when PyMOL exports a movie."""
    half_angle = math.radians(cmd.get_setting_float("field_of_view")) / 2
    angstroms_per_pixel = -2 * cmd.get_view()[11] * math.tan(half_angle) / max(cmd.get_viewport()[1], 1)
    cmd.set("label_size", -cmd.get_setting_float("label_size", labels) * angstroms_per_pixel, labels)  # negative: in Å


def state_before_movie(cmd: Cmd) -> int | None:
    """Return the state that was on show before our timeline began to step through the states, if it still stands."""
    length, state = getattr(cmd._pymol.session, _TIMELINE, (None, None))
    return state if length == cmd.get_movie_length() else None


def remove_timeline(cmd: Cmd) -> None:
    """Remove the timeline if it is still the one that `show_movie` made, and go back to the state before it."""
    length, state = vars(cmd._pymol.session).pop(_TIMELINE, (None, 1))
    if length == cmd.get_movie_length():
        cmd.mstop()
        cmd.mset("")
        cmd.frame(state)


def pictures(cmd: Cmd, frames: Iterable[int]) -> Iterator[Pixels]:
    """Yield the frames as PyMOL draws them, or ray-traced where there is no window or the user has asked for that."""
    was_playing, on_show = cmd.get_movie_playing(), cmd.get_frame()
    cmd.mstop()
    size = cmd.get_viewport()  # the window changes when the timeline's panel appears, and the frames must not
    render = cmd.draw if window.has_window() and not cmd.get_setting_boolean("ray_trace_frames") else cmd.ray
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, "frame.ppm")
            for frame in frames:
                cmd.set("state", frame + 1)
                render(*size, quiet=1)  # cmd.png, if it were given the size, would shrink the window each time
                cmd.png(str(path), prior=1, quiet=1, format=_PPM)
                _, width, height, _ = (content := path.read_bytes())[:40].split()[:4]
                shape = int(height), int(width), 3
                yield np.frombuffer(content[-math.prod(shape) :], np.uint8).reshape(shape)
    finally:
        cmd.frame(on_show)
        if was_playing:
            cmd.mplay()


def _add_states(cmd: Cmd, name: str, molecule: str, actor: Actor) -> None:
    """Copy the molecule as it is seen, and give the copy a state for each of the actor's poses."""
    state, moving = state_on_show(cmd, molecule), f"{whole(molecule)} and ({actor.selection})"
    cmd.create(name, whole(molecule) if actor.with_rest else moving, state, 1, zoom=0)
    cmd.matrix_reset(name, mode=1)
    cmd.matrix_reset(name, 1, mode=2)
    for index, *_ in cmd.get_object_settings(molecule) or []:
        cmd.set(index, cmd.get(index, molecule), name)
    for setting in ("state", "all_states", "matrix_mode"):
        cmd.unset(setting, name)
    seen = display_motion(cmd, molecule)
    if uses_matrices(cmd, molecule):
        seen = seen @ state_motion(cmd, molecule, state)
    start = seen.apply(cmd.get_coordset(name, 1))
    is_moving = np.ones(len(start), bool)
    if actor.with_rest and not covers(cmd, actor.selection, molecule):
        part = f"({whole(name)} in ({moving}))"
        is_moving = _rows_of(cmd, name, part)
        _colour_if_plain(cmd, name, part)
    for frame, pose in enumerate(actor.poses, 1):
        points = start.copy()
        points[is_moving] = pose.apply(start[is_moving])
        cmd.load_coordset(points, name, frame)
    cmd.mask(whole(name), quiet=1)  # from the mouse, for an edit would be lost


def _rows_of(cmd: Cmd, name: str, part: str) -> IntArray:
    """Return a boolean for each row of the object's coordinates, which PyMOL keeps in another order than its atoms."""
    points = cmd.get_coordset(name, 1)
    cmd.load_coordset(np.repeat(np.arange(len(points), dtype=float), 3).reshape(-1, 3), name, 1)
    rows = cmd.get_coords(part, 1)[:, 0].round()
    cmd.load_coordset(points, name, 1)
    return np.isin(np.arange(len(points)), rows)


def _colour_if_plain(cmd: Cmd, name: str, part: str) -> None:
    """Give the copy the look of the picture of domains, unless the user has coloured the molecule."""
    colours: set[int] = set()
    cmd.iterate(f"{whole(name)} and polymer and elem C", "colours.add(color)", space={"colours": colours})
    if len(colours) == 1:
        for atoms, colour in ((f"{whole(name)} and polymer", HELD_COLOUR), (part, ORANGE)):
            cmd.alter(f"({atoms}) and elem C", "color = wanted", space={"wanted": colour_index(colour)})
        cmd.set("cartoon_loop_radius", LOOP_RADIUS, name)
        cmd.recolor(whole(name))
