"""The user's models that a picture keeps from view, and the perspective that a picture has switched off.

Both records live in PyMOL itself, so that they follow a renamed model and are replaced when another session is loaded.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.selections import MARK, marked, whole

HIDDEN = f"{MARK}hidden."  # with a picture's name and a dot, the selection of the models that this picture hides
_REPLACED = f"{HIDDEN}.replaced"  # the hidden models whose place a kept solution has taken
FLATTENED_BY = "convrot_flattened_by"  # an attribute of `pymol.session`


def _marks(cmd: Cmd, picture_prefix: str = "") -> list[str]:
    names = cmd.get_names("selections")
    return [name for name in names if name.startswith(HIDDEN + picture_prefix) and name != _REPLACED]


def pictures_that_hide(cmd: Cmd) -> list[str]:
    return [mark.split(".")[1] for mark in _marks(cmd)]


def hidden_models(cmd: Cmd, picture_prefix: str = "") -> list[str]:
    """Return the models that are hidden by any picture whose name begins with the prefix."""
    return [model for mark in _marks(cmd, picture_prefix) for model in marked(cmd, mark)]


def hide_models(cmd: Cmd, picture: str, models: list[str]) -> None:
    """Switch the models off for as long as the picture stands. One that the user has switched off is left alone."""
    own = f"{HIDDEN}{picture}."
    wanted = {*cmd.get_names("objects", enabled_only=1), *hidden_models(cmd)}
    for model in models:
        if model in wanted:
            cmd.select(own, f"{whole(model)} or ?{own}", enable=0)
            cmd.disable(model)


def show_models_again(cmd: Cmd, picture: str) -> None:
    """Switch on the models that this picture hid, unless another picture hides them too."""
    own = f"{HIDDEN}{picture}."
    if own not in cmd.get_names("selections"):
        return
    models = marked(cmd, own)
    cmd.delete(own)
    for model in set(models).difference(hidden_models(cmd)):
        cmd.enable(model)
    if not _marks(cmd):
        cmd.delete(_REPLACED)


def mark_hidden_as_replaced(cmd: Cmd) -> None:
    """Record that a new model of the user's, such as a kept solution, stands for the models that are hidden now."""
    if marks := _marks(cmd):
        cmd.select(_REPLACED, " or ".join(f"%{mark}" for mark in marks), enable=0)


def models_behind_pictures(cmd: Cmd) -> set[str]:
    """Return the hidden models that the user still sees, through the picture that stands for them."""
    return set(hidden_models(cmd)).difference(marked(cmd, _REPLACED))


@contextmanager
def switched_on(cmd: Cmd, models: Iterable[str]) -> Iterator[None]:
    """Switch the models on inside the block, and leave each as it was afterwards."""
    were_off = set(models).difference(cmd.get_names("objects", enabled_only=1))
    try:
        for model in were_off:
            cmd.enable(model)
        yield
    finally:
        for model in were_off:
            cmd.disable(model)


def flattened_by(cmd: Cmd) -> set[str]:
    """Return the pictures that have switched perspective off."""
    return set(getattr(cmd._pymol.session, FLATTENED_BY, ()))


def switch_perspective_off(cmd: Cmd, picture: str) -> None:
    if flattened_by(cmd) or not cmd.get_setting_boolean("orthoscopic"):
        _set_flattened_by(cmd, flattened_by(cmd) | {picture})
        cmd.set("orthoscopic", 1)


def restore_perspective(cmd: Cmd, picture: str) -> None:
    """Switch perspective on again if this picture was the last that kept it off."""
    if flattened_by(cmd) == {picture}:
        cmd.set("orthoscopic", 0)
    _set_flattened_by(cmd, flattened_by(cmd) - {picture})


def _set_flattened_by(cmd: Cmd, pictures: set[str]) -> None:
    vars(cmd._pymol.session).pop(FLATTENED_BY, None)
    if pictures:
        setattr(cmd._pymol.session, FLATTENED_BY, sorted(pictures))
