"""What the user saves is theirs alone: no stand-in or label in a model file, and no preview in a session."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from pymol import exporting, setting

from convrot_plugin.pymol.selections import GROUP, MARK, PREFIX, marked, users_atoms
from convrot_plugin.viewer import PREVIEW

HIDDEN = f"{MARK}hidden."  # and a picture's name: marks the molecules that this picture keeps from view
_NAME, _ENABLED, _GROUP = 0, 2, 6  # in a session's record of an object
_PROJECTION = 24  # in its view: negative in perspective


def guard_saving(cmd: Any) -> None:
    """PyMOL has no object that shows text and is not saved as atoms, so its exporters are told to skip ours."""
    if getattr(cmd.get_bytes, "skips_convrot", False):
        return
    cmd.get_bytes = _skipping_ours(cmd, cmd.get_bytes)  # which `save` and `multisave` end in, but for these formats
    for name in ("mmtf", "bcif", "fasta"):
        if callable(exporting.savefunctions.get(name)):
            exporting.savefunctions[name] = _skipping_ours(cmd, exporting.savefunctions[name])
    cmd._pymol._session_save_tasks.append(_without_previews)


def flattened_by(cmd: Any) -> set[str]:
    """The pictures that have switched perspective off. PyMOL replaces this store when it loads another session."""
    return set(getattr(cmd._pymol.session, "convrot_flattened_by", ()))


def set_flattened_by(cmd: Any, pictures: set[str]) -> None:
    vars(cmd._pymol.session).pop("convrot_flattened_by", None)
    if pictures:
        cmd._pymol.session.convrot_flattened_by = sorted(pictures)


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
