"""Keeps convrot's pictures out of the model files and the scenes that the user saves.

PyMOL can show text and a turned model only as atoms, and it has no hook for its exporters. So the few functions that
every export passes through are wrapped, once convrot has drawn something. Without a picture, they change nothing.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from functools import wraps
from typing import Any

import pymol
from chempy import io
from pymol import CmdException, exporting, viewing

from convrot.text.spelling import say
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.hiding import flattened_by, hidden_models, models_behind_pictures, switched_on
from convrot_plugin.pymol.models import settings
from convrot_plugin.pymol.movies import state_before_movie
from convrot_plugin.pymol.selections import PREFIX, is_only_labels, picture_molecules, users_atoms, whole
from convrot_plugin.viewer import MOVIE, PREVIEW

Function = Callable[..., Any]

_NOT_MODEL_FORMATS = ("pse", "psw", "aln")  # their `selection` is a list of objects' names
_CHEMPY_WRITERS: dict[str, Function] = {
    "mmod": io.mmd.toFile,
    "pkl": io.pkl.toFile,
    "pkla": lambda model, filename: io.pkl.toFile(model, filename, bin=0),
}
_STORING_A_SCENE = ("store", "append", "update", "insert_before", "insert_after")


def guard_exports(cmd: Cmd) -> None:
    """Wrap PyMOL's exporters and its `scene` command. A second call changes nothing."""
    _wrap(cmd, exporting, "get_bytes", _without_pictures)  # `save`, `multisave` and `get_pdbstr` end here
    _wrap(cmd, exporting, "get_fastastr", _without_pictures)
    _wrap(cmd, exporting, "multifilenamegen", _without_pictures)  # it lists the files of `multifilesave`
    _wrap(cmd, viewing, "scene", _storing_the_users_models)
    formats = exporting.savefunctions
    for name, write in _CHEMPY_WRITERS.items():
        formats.setdefault(name, _chempy_exporter(write))
    for name, export in formats.items():
        is_for_atoms = callable(export) and "selection" in inspect.signature(export).parameters
        if is_for_atoms and name not in _NOT_MODEL_FORMATS and not _is_wrapped(export):
            formats[name] = _without_pictures(export)


def _is_wrapped(function: Function) -> bool:
    return hasattr(function, "wrapped_by_convrot")


def _wrap(cmd: Cmd, module: Any, name: str, wrapper_of: Callable[[Function], Function]) -> None:
    """Replace a function in each place where PyMOL looks for it: its module, `cmd`, and the table of commands."""
    for holder in (module, pymol.cmd):
        if hasattr(holder, name) and not _is_wrapped(getattr(holder, name)):
            setattr(holder, name, wrapper_of(getattr(holder, name)))
    if cmd is not pymol.cmd:
        vars(cmd).pop(name, None)  # a pymol2 instance remembers each function that it has used
    if name in cmd.keyword and not _is_wrapped(cmd.keyword[name][0]):
        cmd.keyword[name][0] = wrapper_of(cmd.keyword[name][0])


def _as_wrapper_of(function: Function, run: Callable[[Cmd, inspect.BoundArguments], Any]) -> Function:
    """Return a function that looks like this one, and hands its PyMOL instance and its arguments to `run`."""
    signature = inspect.signature(function)

    @wraps(function)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        call = signature.bind(*arguments, **keywords)
        call.apply_defaults()
        return run(call.arguments.get("_self") or keywords.get("_self") or pymol.cmd, call)

    vars(wrapper).update(wrapped_by_convrot=True, __signature__=signature)
    return wrapper


def _without_pictures(export: Function) -> Function:
    """Return an exporter that sees the session as it would be if convrot had drawn nothing."""

    def run(cmd: Cmd, call: inspect.BoundArguments) -> Any:
        # By default, File > Export Molecule saves `enabled` in the current state, and a picture can change both.
        state = state_before_movie(cmd)
        with switched_on(cmd, models_behind_pictures(cmd)), settings(cmd, {"state": state} if state else {}):
            is_quiet = str(call.arguments.get("quiet", 1)) != "0"
            call.arguments["selection"] = _exportable(cmd, call.arguments["selection"], is_quiet)
            result = export(*call.args, **call.kwargs)
            return iter(list(result)) if inspect.isgenerator(result) else result

    return _as_wrapper_of(export, run)


def _exportable(cmd: Cmd, selection: Any, is_quiet: bool) -> Any:
    """Return the selection without the atoms of our pictures, but for a model that the user has singled out."""
    if not picture_molecules(cmd) or not str(selection).strip():
        return selection
    try:
        pictures = cmd.get_object_list(f"(({selection}) and ?{PREFIX}*)")
    except CmdException:
        return selection  # the exporter will say what is wrong with it
    if not pictures:
        return selection
    models = [name for name in pictures if not is_only_labels(cmd, name)]
    wanted = _singled_out(cmd, str(selection), models)
    left_out = [name for name in models if name not in wanted]
    if left_out and not is_quiet:
        say(f" Note: convrot's picture is not saved: {', '.join(left_out)}. To save a model of it, give its name.")
    return " or ".join([users_atoms(selection), *(f"(({selection}) and {whole(name)})" for name in wanted)])


def _singled_out(cmd: Cmd, selection: str, models: list[str]) -> list[str]:
    """Return those of our models that the user gave by their full name, or picked with no atom of their own."""
    is_picked = selection.strip("() %?") in cmd.get_names("public_selections")
    if is_picked and not cmd.count_atoms(users_atoms(selection)):
        return models
    words = re.split(r"[\s()|&!?%/`]+", selection)
    return [name for name in models if name in words]


def _chempy_exporter(write: Function) -> Function:
    """Return an entry for the table of formats. Without one, `save` writes from `get_model`, which we leave alone."""

    def export(filename: str, selection: str, state: int, ref: str, ref_state: int, quiet: int, _self: Cmd) -> int:
        write(_self.get_model(selection, state, ref, ref_state), filename)
        if not quiet:
            say(f' Save: wrote "{filename}".')
        return pymol.cmd.DEFAULT_SUCCESS

    return export


def _storing_the_users_models(scene: Function) -> Function:
    """Return a `scene` that stores the model behind a preview or movie as switched on. A scene outlives them."""

    def run(cmd: Cmd, call: inspect.BoundArguments) -> Any:
        action = viewing.scene_action_sc.interpret(str(call.arguments["action"]))
        is_pymols_own = str(call.arguments["key"]).startswith("_")  # which it recalls at once
        if action not in _STORING_A_SCENE or is_pymols_own:
            return scene(*call.args, **call.kwargs)
        in_perspective = {"orthoscopic": 0} if flattened_by(cmd) else {}
        models = hidden_models(cmd, PREVIEW) + hidden_models(cmd, MOVIE)
        with switched_on(cmd, models), settings(cmd, in_perspective):
            return scene(*call.args, **call.kwargs)

    return _as_wrapper_of(scene, run)
