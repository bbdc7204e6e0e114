"""What the user saves is theirs alone: no stand-in or label in a model file, and no preview in a session."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from pymol import exporting, setting

from convrot.scene.lettering import lettering
from convrot.scene.shapes import Colour, Label
from convrot_plugin.pymol.drawing import HIDDEN, Canvas, cgo_of, flattened_by
from convrot_plugin.pymol.selections import GROUP, MARK, PREFIX, marked, users_atoms
from convrot_plugin.viewer import PREVIEW

_NAME, _ENABLED, _KIND, _CONTENT, _GROUP = 0, 2, 4, 5, 6  # in a session's record of an object
_PROJECTION = 24  # in its view: negative in perspective
_LABELS = "convrot_labels"  # a session's key
_LETTERS = 0.02  # the height of a capital, in heights of the window


def guard_saving(cmd: Any) -> None:
    """PyMOL has no object that shows text and is not saved as atoms, so its exporters are told to skip ours."""
    if getattr(cmd.get_bytes, "skips_convrot", False):
        return
    cmd.get_bytes = _skipping_ours(cmd, cmd.get_bytes)  # which `save` and `multisave` end in, but for these formats
    for name in ("mmtf", "bcif", "fasta"):
        if callable(exporting.savefunctions.get(name)):
            exporting.savefunctions[name] = _skipping_ours(cmd, exporting.savefunctions[name])
    cmd._pymol._session_save_tasks += [_without_previews, _with_labels_as_strokes]
    cmd._pymol._session_restore_tasks.append(_with_labels_again)


def _hidden(cmd: Any) -> list[str]:
    return [name for mark in cmd.get_names("selections") if mark.startswith(HIDDEN) for name in marked(cmd, mark)]


def _skipping_ours(default_cmd: Any, export: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(export)

    @wraps(export)
    def skipping(*arguments: Any, **keywords: Any) -> Any:
        call = signature.bind(*arguments, **keywords)
        cmd, selection = keywords.get("_self", default_cmd), str(call.arguments.get("selection", "all"))
        words = selection.replace("(", " ").replace(")", " ").split()
        asks_for_ours = any(word.lstrip("?%/").startswith(PREFIX) or word == GROUP for word in words)
        if asks_for_ours or not words or not any(name.startswith(PREFIX) for name in cmd.get_names("objects")):
            return export(*arguments, **keywords)
        call.arguments["selection"] = users_atoms(selection)
        hidden = set(_hidden(cmd)).difference(cmd.get_names("objects", enabled_only=1))
        try:
            for name in hidden:  # the window's Export Molecule saves `enabled`
                cmd.enable(name)
            return export(*call.args, **call.kwargs)
        finally:
            for name in hidden:
                cmd.disable(name)

    vars(skipping).update(skips_convrot=True, __signature__=signature)
    return skipping


def _without_previews(session: dict[str, Any], _self: Any = None) -> int:
    """The session as if no preview stood, and no picture hid a model or changed a setting."""
    hidden, before = _hidden(_self), session.get("names", [])
    kept = [each for each in before if not each or not each[_NAME].startswith((PREFIX + PREVIEW, HIDDEN))]
    if len(kept) < len(before) and not any(each and each[_GROUP] == GROUP for each in kept):
        kept = [each for each in kept if not each or each[_NAME] != GROUP]
    for each in kept:
        if each and each[_NAME] in hidden:
            each[_ENABLED] = 1
    before[:] = kept
    if flattened_by(_self) and "view" in session:
        vars(session["session"]).pop("convrot_flattened_by", None)
        session["view"][_PROJECTION] = -abs(session["view"][_PROJECTION])
        for each in session["settings"]:
            if each[0] == setting._get_index("orthoscopic"):
                each[2] = 0
    return 1


def _with_labels_as_strokes(session: dict[str, Any], _self: Any = None) -> int:
    """A PyMOL without convrot would save the labels of a session as atoms. It gets strokes, facing the saved view."""
    cmd, scratch = _self, f"{MARK}strokes"
    for record in filter(None, session.get("names", [])):
        name, found = record[_NAME], list[Any]()
        if name.startswith(PREFIX) and name.endswith(".labels") and cmd.get_type(name) == "object:molecule":
            cmd.iterate_state(1, name, "found.append(([x, y, z], label, color))", space={"found": found})
            labels = [(point, text, _rgb(cmd, colour)) for point, text, colour in found]
            view, half_angle = cmd.get_view(), np.radians(cmd.get_setting_float("field_of_view")) / 2
            axes, height = np.reshape(view[:9], (3, 3)).T, -2 * view[11] * np.tan(half_angle) * _LETTERS
            lines = [line for label in _as_labels(labels) for line in lettering(label, axes, height)]
            cmd.load_cgo([number for line in lines for number in cgo_of(line)] or [0.0], scratch, state=1, zoom=0)
            (strokes,) = filter(None, cmd.get_session(scratch, partial=1, cache=0, compress=0)["names"])
            cmd.delete(scratch)
            strokes[_CONTENT][0][1] = name
            record[_KIND], record[_CONTENT] = strokes[_KIND], strokes[_CONTENT]
            own = {index: cmd.get(index, name) for index, *_ in cmd.get_object_settings(name) or []}
            session.setdefault(_LABELS, {})[name] = labels, own
    return 1


def _with_labels_again(session: dict[str, Any], _self: Any = None) -> int:
    cmd = _self
    for name, (labels, settings) in session.get(_LABELS, {}).items():
        is_enabled = name in cmd.get_names("objects", enabled_only=1)
        Canvas(cmd).write(name, _as_labels(labels), exists=False)
        for index, value in settings.items():
            cmd.set(index, value, name)
        if not is_enabled:
            cmd.disable(name)
    return 1


def _rgb(cmd: Any, colour: int) -> tuple[float, ...]:
    is_own = colour >> 24 == 0x40  # as against the number of a named one
    return tuple((colour >> shift & 255) / 255 for shift in (16, 8, 0)) if is_own else cmd.get_color_tuple(colour)


def _as_labels(plain: list[Any]) -> list[Label]:
    """A session holds only Python's own types, so that it opens anywhere."""
    return [Label(np.array(point), text, Colour("", rgb)) for point, text, rgb in plain]
