"""Actions as functions for Coot's Python console, with a molecule number in place of a selection."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from numbers import Integral
from typing import Any

from convrot.argument_types import Switch
from convrot.crystal.particles import is_point_group
from convrot.errors import ConvrotError
from convrot.files.motions import is_view
from convrot.files.source import is_file, names_file
from convrot.text.spelling import spelt_out
from convrot.text.typed import words_in
from convrot_plugin.actions.arguments import flag
from convrot_plugin.actions.commands import Action, command_name, help_parts, named_arguments, parameters_of
from convrot_plugin.actions.session import Session
from convrot_plugin.coot.dialog import dialog_of
from convrot_plugin.coot.messages import show_notes, show_refusal
from convrot_plugin.coot.selections import number_in
from convrot_plugin.coot.viewer import CootViewer

_MODELS = ("selection", "mobile", "target")
_MOLECULES = (*_MODELS, "origin", "cell", "map")  # the parameters that may be given a molecule's number
_ON_SELECTIONS = """\
A molecule is its number, or text such as "0/A" or "0/A/10-20". `selection` may also be given as imol=, with chain=
and residues=, as in chain="A", residues="10-20"."""


@cache
def session() -> Session:
    """Return what convrot remembers in this Coot."""
    made = Session(CootViewer())
    made.play_in_dialog = lambda *demo: dialog_of(made).play(*demo)
    return made


def command(action: Action, active_by_default: bool = False) -> Callable[..., Any]:
    """Return the action as a function for the console. With `active_by_default`, the molecule may be left out."""
    names = [parameter.name for parameter in parameters_of(action)]

    def run(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        if "selection" in names:
            arguments, keywords = _with_selection(names.index("selection"), arguments, keywords, active_by_default)
        given = named_arguments(action, arguments, keywords)
        return action(session(), **{key: _as_text(key, value) for key, value in given.items()})

    def function(*arguments: Any, quiet: Switch = 0, **keywords: Any) -> Any:
        try:
            with session().command(flag(quiet, "quiet")) as notes:
                result = run(arguments, keywords)
        except ConvrotError as refusal:
            show_refusal(refusal)
            raise ConvrotError(spelt_out(str(refusal))) from None  # Coot's console is ASCII
        show_notes(notes)
        return result

    function.__name__ = function.__qualname__ = command_name(action)
    paragraphs = [f"{function.__name__}({', '.join(map(str, parameters_of(action)))})", *help_parts(action)]
    if any(name in names for name in _MODELS):
        paragraphs.append(_ON_SELECTIONS)
    function.__doc__ = spelt_out("\n\n".join(filter(None, paragraphs)))
    return function


def _as_text(parameter: str, value: Any) -> Any:
    """Return a molecule's number as the text that the actions take, and any other value as it is."""
    return str(value) if parameter in _MOLECULES and isinstance(value, Integral) else value


def _with_selection(
    position: int, arguments: tuple[Any, ...], keywords: dict[str, Any], active_by_default: bool
) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """Return the arguments with molecule, chain and residues joined into one selection, at this position."""
    keywords, given = dict(keywords), list(arguments)
    molecule = keywords.pop("imol", keywords.pop("selection", None))
    chain, residues = keywords.pop("chain", None), keywords.pop("residues", None)
    # Where the molecule comes first, it may be left out: convrot_rotate("30 40 50", "ccp4").
    is_alone = len(given) == 1 and "values" not in keywords and "axis" in keywords  # an angle
    left_out = position == 0 and active_by_default and bool(given) and (is_alone or _is_values(given[0]))
    if position < len(given) and not left_out:
        if molecule is not None and given[position] is not None:
            raise ConvrotError("the molecule is given twice")
        positional = given.pop(position)
        molecule = molecule if positional is None else positional
    if molecule is None and (active_by_default or chain is not None or residues is not None):
        molecule = next(iter(session().viewer.molecules()), None)
        if molecule is None and position == 0:
            raise ConvrotError("no model is loaded")
    if molecule is not None and (chain is not None or residues is not None):
        span = "-".join(map(str, residues)) if isinstance(residues, (list, tuple)) else residues
        molecule = f"{molecule}/{'*' if chain is None else chain}" + ("" if span is None else f"/{span}")
    if position <= len(given):
        return (*given[:position], None if molecule is None else str(molecule), *given[position:]), keywords
    return tuple(given), {**keywords, "selection": None if molecule is None else str(molecule)}


def _is_values(given: object) -> bool:
    """Return whether a first argument is the rotation, so that the molecule has been left out."""
    if not isinstance(given, str):
        return hasattr(given, "__len__") or is_file(given)
    is_one_word = names_file(given) or is_view(given) or is_point_group(given)
    return number_in(given) < 0 and (len(words_in(given)) > 2 or is_one_word)
