"""What both consoles share: an action as a function that users call, with its help and its refusals."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from convrot.errors import ConvrotError
from convrot.files.motions import OPTION_HELP

Arguments = dict[str, Any]  # those of one call of an action, by their names
Action = Callable[..., Any]


def command_name(action: Action) -> str:
    return f"convrot_{action.__name__}"


@cache
def parameters_of(action: Action) -> tuple[inspect.Parameter, ...]:
    """Return the parameters that users give, which are all but the session."""
    return tuple(each.replace(annotation=each.empty) for each in inspect.signature(action).parameters.values())[1:]


def named_arguments(action: Action, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Arguments:
    """Return a call's arguments by name, or refuse the call. An argument that is None or blank is left out."""
    name, parameters = command_name(action), parameters_of(action)
    positional = [parameter.name for parameter in parameters if parameter.kind is not parameter.KEYWORD_ONLY]
    known = [parameter.name for parameter in parameters]
    if len(arguments) > len(positional):
        raise ConvrotError(f"{name} takes {', '.join(positional) or 'no arguments'}; anything more needs its name")
    given = dict(zip(positional, arguments))
    for key, value in keywords.items():
        if key not in known or given.get(key) is not None:
            raise ConvrotError(
                f"{name} got '{key}' twice"
                if key in known
                else f"{name} has no '{key}'; it takes {', '.join(known) or 'none'}"
            )
        given[key] = value
    given = {
        key: value
        for key, value in given.items()
        if value is not None and (not isinstance(value, str) or value.strip())
    }
    missing = [
        parameter.name
        for parameter in parameters
        if parameter.default is parameter.empty and parameter.name not in given
    ]
    if missing:
        raise ConvrotError(f"{name} needs {' and '.join(missing)}; see its help")
    return given


def help_parts(action: Action) -> tuple[str, str]:
    """Return the action's description and its table of arguments.

    An option of a motion that the docstring does not describe gets its row from MotionOptions.
    """
    text, names = inspect.getdoc(action) or "", [parameter.name for parameter in parameters_of(action)]
    description, _, table = text.rpartition("\n\n")
    if not (names and description):
        return text, ""
    described = re.findall(r"\w+", " ".join(re.findall(r"^\w+(?:, \w+)*", table, re.M)))
    for name in names:
        if name in OPTION_HELP and name not in described:
            option = OPTION_HELP[name]
            table += f"\n{name:<11} {option.meaning if option.metavar else f'1 to {option.meaning}'}"
            if option.repeats:
                table += f"\n{'':<11} Repeat it, or give a list, for more"
    return description, table
