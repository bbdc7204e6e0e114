"""Actions as PyMOL commands: help in PyMOL's layout, tab completion, one-line errors, and its console's quirks."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from types import MethodType
from typing import Any
from weakref import WeakKeyDictionary

from pymol import CmdException, cmd, parsing

from convrot.conventions.names import suggested_names
from convrot.errors import ConvrotError
from convrot_plugin.actions.arguments import flag
from convrot_plugin.actions.commands import Action, command_name, help_parts, named_arguments, parameters_of
from convrot_plugin.actions.session import Session
from convrot_plugin.pymol.dialog import dialog_of
from convrot_plugin.pymol.typed_line import rejoined, typed_pairs
from convrot_plugin.pymol.viewer import PymolViewer
from convrot_plugin.pymol.window import has_window

_SELECTIONS = ("selection", "mobile", "target", "models")
_CONVENTIONS = ("convention", "to", "compare")
_sessions: WeakKeyDictionary[Any, Session] = WeakKeyDictionary()


class Refusal(CmdException, ConvrotError):
    """PyMOL prints it in one line; scripts catch it as either."""


def session_of(instance: Any = None) -> Session:
    instance = instance or cmd
    if instance not in _sessions:
        _sessions[instance] = session = Session(PymolViewer(instance))
        session.play_in_dialog = lambda *demo: (
            has_window() and instance._call_in_gui_thread(lambda: dialog_of(session).play(*demo))
        )
    return _sessions[instance]


class Commands:
    def __init__(self) -> None:
        self._commands: list[tuple[Action, Callable[..., Any]]] = []

    def add(self, action: Action, example: str = "", name: str = "") -> Callable[..., Any]:
        """The action as a Python function. `register` makes it a console command too."""

        def command(*arguments: Any, quiet: Any = 0, _self: Any = None, **keywords: Any) -> Any:
            session = session_of(_self)
            try:
                with session.command(flag(quiet, "quiet")):
                    return action(session, **named_arguments(action, arguments, keywords))
            except ConvrotError as error:
                raise Refusal(str(error)) from None

        command.__name__ = command.__qualname__ = name or command_name(action)
        command.__doc__ = _help(command.__name__, action, example)
        vars(command)["__signature__"] = inspect.Signature(parameters_of(action))
        self._commands.append((action, command))
        return command

    def names(self) -> list[str]:
        return [command.__name__ for _, command in self._commands]

    def register(self) -> bool:
        """Returns whether they were new to PyMOL: both .pymolrc and the Plugin Manager may load them."""
        is_new = "convrot" not in cmd.keyword
        conventions = [lambda: cmd.Shortcut(suggested_names()), "convention", ""]
        for action, command in self._commands:
            name = command.__name__
            cmd.extend(name, _typed_at_console(action, command))
            cmd.keyword[name][4] = parsing.NO_CHECK  # 30,40,50 arrives as three arguments
            setattr(cmd, name, command)
            for position, parameter in enumerate(parameters_of(action)[:4]):
                if parameter.name in _SELECTIONS:
                    cmd.auto_arg[position][name] = cmd.auto_arg[0]["zoom"]
                elif parameter.name in _CONVENTIONS:
                    cmd.auto_arg[position][name] = conventions
        return is_new


def _help(name: str, action: Action, example: str) -> str:
    description, arguments = help_parts(action)
    usage = name
    for n, parameter in enumerate(parameters_of(action)):
        word = ("," if n else "") + f" {parameter.name}" + "=..." * (parameter.kind is parameter.KEYWORD_ONLY)
        usage += word if parameter.default is parameter.empty else f" [{word.strip()}]"
    if any(parameter.name == "values" for parameter in parameters_of(action)):
        description += "\nPut a paste of several lines between double quotes."
    sections = {
        "DESCRIPTION": description,
        "USAGE": usage,
        "ARGUMENTS": arguments,
        "EXAMPLE": example and f"{name} {example}",
    }
    return "\n\n".join(f"{title}\n\n{textwrap.indent(text, '    ')}" for title, text in sections.items() if text)


def _typed_at_console(action: Action, command: Callable[..., Any]) -> Callable[..., Any]:
    names = [parameter.name for parameter in parameters_of(action)]

    def typed(*_: Any, _self: Any = None, **__: Any) -> Any:
        if (pairs := typed_pairs(_self or cmd)) is None:
            return None
        positional, named = rejoined(pairs, names, (_self or cmd).get_names("all"))
        if "models" in names and "models" not in named and len(positional) == 1:  # ENSEMBLE=model is no keyword
            positional.append(" ".join(f"{key}={named.pop(key)}" for key in list(named) if key not in names))
        return command(*positional, _self=_self, **named)

    typed.__doc__ = command.__doc__
    vars(typed)["__wrapped__"] = MethodType(action, cmd)  # what `command ?` lists: the arguments after the first
    return typed
