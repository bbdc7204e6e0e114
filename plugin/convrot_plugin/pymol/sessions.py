"""convrot's pictures in a saved PyMOL session: no preview, and no label that another PyMOL would export as atoms.

PyMOL hands each session to its lists of save and restore tasks. The restore task is the only thing that convrot adds
to PyMOL before it has drawn anything, because a session can bring a picture with it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from pymol import setting

from convrot.scene.lettering import lettering
from convrot.scene.shapes import Colour, Label
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.drawing import Canvas, cgo_of
from convrot_plugin.pymol.hiding import FLATTENED_BY, HIDDEN, flattened_by, hidden_models
from convrot_plugin.pymol.saving import guard_exports
from convrot_plugin.pymol.selections import GROUP, PREFIX, is_only_labels, picture_molecules, whole
from convrot_plugin.viewer import PREVIEW

SessionData = dict[str, Any]
PlainLabel = tuple[list[float], str, tuple[float, ...]]  # position, text and RGB colour, in Python's own types

_NAME, _ENABLED, _KIND, _CONTENT, _GROUP = 0, 2, 4, 5, 6  # places in a session's record of an object
_CGO = 6  # the kind of an object that holds only graphics
_PROJECTION = 24  # the place in a session's view of a number that is negative in perspective
_LABELS = "convrot_labels"  # our own key in a session
_LABEL_STATES = "convrot_label_states"  # and that for the labels of a movie, in every state after the first
_LETTER_HEIGHT = 0.02  # of a capital, as a fraction of the window's height
_SUCCESS = 1

# Each is called with a session and its PyMOL. They keep what is no picture, such as the MR solutions.
after_saving: list[Callable[[SessionData, Any], None]] = []
after_loading: list[Callable[[SessionData, Any], None]] = []


def watch_sessions(cmd: Cmd) -> None:
    """Have PyMOL tell us when it loads a session, and look at what is loaded already."""
    tasks = cmd._pymol._session_restore_tasks
    if _restore_pictures not in tasks:
        tasks.append(_restore_pictures)
        _restore_pictures({}, cmd)


def guard_saving(cmd: Cmd) -> None:
    """From now on, keep pictures out of what this PyMOL saves. A second call changes nothing."""
    tasks = cmd._pymol._session_save_tasks
    if _drop_previews not in tasks:
        guard_exports(cmd)
        tasks += [_drop_previews, _replace_labels_by_strokes, _add_records]


def _drop_previews(session: SessionData, _self: Cmd) -> int:
    """Change the session to what it would be if no preview stood, and no picture hid a model or changed a setting."""
    _drop_objects(session, [name for name in _self.get_names("all") if name.startswith(PREFIX + PREVIEW)])
    _drop_objects(session, [name for name in _self.get_names("selections") if name.startswith(HIDDEN)])
    hidden = hidden_models(_self)
    for record in filter(None, session.get("names", [])):
        if record[_NAME] in hidden:
            record[_ENABLED] = 1
    if flattened_by(_self) and "view" in session:
        session["session"].__dict__.pop(FLATTENED_BY, None)
        session["view"][_PROJECTION] = -abs(session["view"][_PROJECTION])
        for index_type_value in session["settings"]:
            if index_type_value[0] == setting._get_index("orthoscopic"):
                index_type_value[2] = 0
    return _SUCCESS


def _add_records(session: SessionData, _self: Cmd) -> int:
    for add in after_saving:
        add(session, _self)
    return _SUCCESS


def _drop_objects(session: SessionData, names: list[str]) -> None:
    """Take these objects out of the session, and our group too if they were its last members."""
    records = session.get("names", [])
    kept = [record for record in records if not record or record[_NAME] not in names]
    if len(kept) < len(records) and not any(record and record[_GROUP] == GROUP for record in kept):
        kept = [record for record in kept if not record or record[_NAME] != GROUP]
    records[:] = kept


def _replace_labels_by_strokes(session: SessionData, _self: Cmd) -> int:
    """Store each object of labels as strokes that face the saved view, and as plain data for convrot to read back.

    Captions that are pinned to the screen have no place in space, so they are left out.
    """
    cmd = _self
    labels = [name for name in picture_molecules(cmd) if is_only_labels(cmd, name)]
    _drop_objects(session, [name for name in labels if cmd.get_setting_int("label_relative_mode", name)])
    for record in filter(None, session.get("names", [])):
        if (name := record[_NAME]) in labels:
            states = [_plain_labels(cmd, name, state + 1) for state in range(cmd.count_states(whole(name)))]
            own_settings = {index: cmd.get(index, name) for index, *_ in cmd.get_object_settings(name) or []}
            session.setdefault(_LABELS, {})[name] = states[0], own_settings
            if states[1:]:
                session.setdefault(_LABEL_STATES, {})[name] = states[1:]
            # The record is made here, since a nested `get_session` would upset the one that is running.
            header, strokes = record[_CONTENT][0], [_strokes(cmd, plain) for plain in states]
            record[_KIND] = header[0] = _CGO
            record[_CONTENT] = [header, len(strokes), [[[len(numbers), numbers]] for numbers in strokes]]
    return _SUCCESS


def _restore_pictures(session: SessionData, _self: Cmd) -> int:
    """Turn the strokes of a loaded session into labels again, and guard its pictures from being exported."""
    cmd = _self
    for name, (plain, own_settings) in session.get(_LABELS, {}).items():
        is_enabled = name in cmd.get_names("objects", enabled_only=1)
        states = [plain, *session.get(_LABEL_STATES, {}).get(name, [])]
        Canvas(cmd, guard_saving).write_states(name, list(map(_as_labels, states)))
        for index, value in own_settings.items():
            cmd.set(index, value, name)
        if not is_enabled:
            cmd.disable(name)
    if picture_molecules(cmd):
        guard_saving(cmd)
    for read in after_loading if session else ():
        read(session, cmd)
    return _SUCCESS


def _plain_labels(cmd: Cmd, name: str, state: int) -> list[PlainLabel]:
    found: list[tuple[list[float], str, int]] = []
    cmd.iterate_state(state, name, "found.append(([x, y, z], label, color))", space={"found": found})
    return [(point, text, _rgb(cmd, colour)) for point, text, colour in found]


def _strokes(cmd: Cmd, plain: list[PlainLabel]) -> list[float]:
    """Return the labels' letters as CGO numbers, in the plane of the screen."""
    view, half_angle = cmd.get_view(), np.radians(cmd.get_setting_float("field_of_view")) / 2
    axes, height = np.reshape(view[:9], (3, 3)).T, -2 * view[11] * np.tan(half_angle) * _LETTER_HEIGHT
    lines = [line for label in _as_labels(plain) for line in lettering(label, axes, height)]
    return [float(number) for line in lines for number in cgo_of(line)]


def _rgb(cmd: Cmd, colour: int) -> tuple[float, ...]:
    """Return the red, green and blue of a PyMOL colour, which is either packed into its number or a named one."""
    if colour >> 24 == 0x40:
        return tuple((colour >> shift & 255) / 255 for shift in (16, 8, 0))
    return tuple(cmd.get_color_tuple(colour) or (0.5, 0.5, 0.5))  # such colours as `front` have no fixed value


def _as_labels(plain: list[PlainLabel]) -> list[Label]:
    """Return the labels that a session holds. In one that was saved for an old PyMOL, Greek comes back as bytes."""
    return [
        Label(np.array(point), text.decode() if isinstance(text, bytes) else text, Colour("", (red, green, blue)))
        for point, text, (red, green, blue) in plain
    ]
