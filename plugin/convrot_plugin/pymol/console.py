"""Actions as PyMOL commands: help in PyMOL's layout, tab completion, one-line errors, and its console's quirks."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import MethodType
from typing import Any
from weakref import ProxyType, WeakKeyDictionary

from pymol import CmdException, cmd, parsing

from convrot.argument_types import Switch
from convrot.conventions.names import suggested_names
from convrot.errors import ConvrotError
from convrot_plugin.actions.arguments import flag
from convrot_plugin.actions.commands import Action, command_name, help_parts, named_arguments, parameters_of
from convrot_plugin.actions.session import Session
from convrot_plugin.pymol import sessions
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.dialog import dialog_of
from convrot_plugin.pymol.mr_sessions import restore_review, store_review
from convrot_plugin.pymol.typed_line import rejoin, typed_arguments
from convrot_plugin.pymol.window import has_window

_SELECTIONS = ("selection", "mobile", "target", "models")
_CONVENTIONS = ("convention", "to", "compare")
_PYMOLS_OWN_PARAMETERS = [
    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
    for name, default in (("quiet", 0), ("_self", None))
]
_sessions: WeakKeyDictionary[Cmd, Session] = WeakKeyDictionary()


class Refusal(CmdException, ConvrotError):
    """A refusal that PyMOL prints in one line, and that scripts can catch as either of its two kinds."""


def _itself(instance: Cmd | None) -> Cmd:
    """Return the `cmd` that is meant. The parser of a pymol2 instance passes on only a weak proxy of it."""
    return instance._weakref() if isinstance(instance, ProxyType) else instance or cmd


def session_of(instance: Cmd | None = None) -> Session:
    """Return what convrot remembers about this PyMOL: the main one, or the `cmd` of a pymol2 instance."""
    instance = _itself(instance)
    if instance not in _sessions:
        from convrot_plugin.pymol.viewer import PymolViewer  # large, and not needed until the first command

        _sessions[instance] = session = Session(PymolViewer(instance))
        session.play_in_dialog = lambda *demo: (
            has_window() and instance._call_in_gui_thread(lambda: dialog_of(session).play(*demo))
        )
    return _sessions[instance]


sessions.after_saving.append(lambda saved, instance: store_review(session_of(instance), saved))
sessions.after_loading.append(lambda loaded, instance: restore_review(session_of(instance), loaded))


class Commands:
    """The list of convrot's commands, which can be added to any PyMOL."""

    def __init__(self) -> None:
        self._commands: list[tuple[Action, Callable[..., Any]]] = []

    def add(self, action: Action, example: str = "", name: str = "") -> Callable[..., Any]:
        """Return the action as a Python function. `register` makes it a console command too."""

        def command(*arguments: Any, quiet: Switch = 0, _self: Cmd | None = None, **keywords: Any) -> Any:
            instance = _itself(_self)
            if instance is not cmd and command.__name__ not in instance.keyword:
                self.register(instance)  # a pymol2 instance has a table of commands of its own
            session = session_of(instance)
            with _refusing_in_one_line(), session.command(flag(quiet, "quiet")):
                return action(session, **named_arguments(action, arguments, keywords))

        command.__name__ = command.__qualname__ = name or command_name(action)
        command.__doc__ = _help(command.__name__, action, example)
        vars(command)["__signature__"] = inspect.Signature([*parameters_of(action), *_PYMOLS_OWN_PARAMETERS])
        self._commands.append((action, command))
        return command

    def names(self) -> list[str]:
        return [command.__name__ for _, command in self._commands]

    def register(self, instance: Cmd) -> bool:
        """Add the commands to this PyMOL, and return whether they were new to it.

        They need not be, since both .pymolrc and the Plugin Manager may load them.
        """
        is_new = "convrot" not in instance.keyword
        conventions = [lambda: cmd.Shortcut(suggested_names()), "convention", ""]
        for action, command in self._commands:
            name = command.__name__
            instance.extend(name, _typed_at_console(action, command))
            instance.keyword[name][4] = parsing.NO_CHECK  # 30,40,50 arrives as three arguments
            setattr(cmd, name, command)  # a pymol2 instance finds it here too, and passes itself as `_self`
            for position, parameter in enumerate(parameters_of(action)[:4]):
                if parameter.name in _SELECTIONS:
                    instance.auto_arg[position][name] = instance.auto_arg[0]["zoom"]
                elif parameter.name in _CONVENTIONS:
                    instance.auto_arg[position][name] = conventions
        return is_new


@contextmanager
def _refusing_in_one_line() -> Iterator[None]:
    try:
        yield
    except ConvrotError as error:
        raise Refusal(str(error)) from None


def _help(name: str, action: Action, example: str) -> str:
    """Return the command's help, in the layout of PyMOL's own."""
    description, arguments = help_parts(action)
    usage = name
    for n, parameter in enumerate(parameters_of(action)):
        word = f", {parameter.name}" if n else f" {parameter.name}"
        if parameter.kind is parameter.KEYWORD_ONLY:
            word += "=..."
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
    """Return the function for PyMOL's table of commands, which its parser calls, and `cmd.async_` too."""
    parameters = [parameter.name for parameter in parameters_of(action)]

    def typed(*arguments: Any, _self: Cmd | None = None, **keywords: Any) -> Any:
        if _self is None:  # the parser always gives it, so these are Python's arguments and need no mending
            return command(*arguments, **keywords)
        with _refusing_in_one_line(), session_of(_self).command():
            if (pieces := typed_arguments(_self, command.__name__, arguments, keywords)) is None:
                return None
            positional, named = rejoin(pieces, parameters, _self.get_names("all"))
        if "models" in parameters and "models" not in named and len(positional) == 1:  # ENSEMBLE=model is no keyword
            ensembles = [key for key in named if key not in (*parameters, "quiet")]
            positional.append(" ".join(f"{key}={named.pop(key)}" for key in ensembles))
        return command(*positional, _self=_self, **named)

    typed.__doc__ = command.__doc__
    vars(typed)["__wrapped__"] = MethodType(action, cmd)  # what `command ?` lists: the arguments after the first
    return typed
