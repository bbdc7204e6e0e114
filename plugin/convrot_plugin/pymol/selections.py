"""Users' selections, kept apart from convrot's own objects."""

from __future__ import annotations

import re

from pymol import CmdException

from convrot.arrays import shortened
from convrot.errors import ConvrotError
from convrot_plugin.pymol.cmd_type import Cmd

GROUP = "convrot"
PREFIX = f"{GROUP}."  # of every object that convrot makes
MARK = f"_{GROUP}_"  # of its hidden selections, which follow atoms whatever they are called
_PROBE = "cgo_ellipsoid_quality"  # a setting that means nothing to a map or a molecule


def users_atoms(selection: str) -> str:
    """Return the selection without our labels and copies, which PyMOL counts as atoms in `all`."""
    return f"(({selection}) and not ?{PREFIX}*)"


def picture_molecules(cmd: Cmd) -> list[str]:
    """Return the objects of convrot's pictures that PyMOL counts as molecules: models, stand-ins and labels."""
    ours = (name for name in cmd.get_names("objects") if name.startswith(PREFIX))
    return [name for name in ours if cmd.get_type(name) == "object:molecule"]


def is_only_labels(cmd: Cmd, molecule: str) -> bool:
    """Return whether the object holds nothing but pseudoatoms, which are there to carry text."""
    return not cmd.count_atoms(f"{whole(molecule)} and not resn PSD")


def molecules_in(cmd: Cmd, selection: str) -> list[str]:
    """Return the user's molecules that have atoms in the selection. An empty or invalid selection is refused."""
    shown = shortened(str(selection))
    try:
        found = cmd.count_atoms(users_atoms(selection))
    except CmdException as error:
        if selection in cmd.get_names("objects"):
            raise ConvrotError(f"'{shown}' is not a molecule") from None
        cause = " ".join(str(error.message).split("\n")[0].split()).rstrip(".")
        raise ConvrotError(
            f"'{shown}' is no loaded object or valid selection ({cause or 'PyMOL rejects it'})"
        ) from None
    if not found:
        raise ConvrotError(f"the selection '{shown}' has no atoms")
    return list(cmd.get_object_list(users_atoms(selection)))


def whole(molecule: str) -> str:
    """Return a selection of the whole object, even if its name is a keyword. The object must exist.

    For a name that does not exist, PyMOL would take an object whose name begins with it.
    """
    return f"?{molecule}"


def covers(cmd: Cmd, selection: str, molecule: str) -> bool:
    """Return whether the selection holds every atom of the molecule."""
    return not cmd.count_atoms(f"{whole(molecule)} and not ({selection})")


def marked(cmd: Cmd, name: str) -> list[str]:
    """Return the molecules that have atoms in one of our hidden selections."""
    return list(cmd.get_object_list(f"(%{name})") or []) if name in cmd.get_names("selections") else []


def state_on_show(cmd: Cmd, molecule: str) -> int:
    """Return the molecule's state on show. It may have one of its own, and a single state shows in every frame."""
    if cmd.count_states(whole(molecule)) == 1:
        return 1
    return max(cmd.get_setting_int("state", molecule), 0) or int(cmd.get_state())


def split_off_maps(cmd: Cmd, selection: str) -> tuple[str, list[str], list[str]]:
    """Split a list of names into a selection of atoms, the maps that it names, and the maps in its groups.

    PyMOL's own selections hold only atoms.
    """
    maps, words = cmd.get_names_of_type("object:map"), re.findall(r"[^\s()|]+", str(selection))
    words = [word for word in words if word != "or"]
    if not maps or not set(words) <= {"all", "*", *cmd.get_names("all")}:
        return selection, [], []
    named, groups = [word for word in words if word in maps], ("all", "*", *cmd.get_names_of_type("object:group"))
    others = [name for name in maps if name not in named and not name.startswith(PREFIX)]
    grouped = [name for word in words if word in groups for name in _members(cmd, word, others)]
    rest = " ".join(word for word in words if word not in maps) if named else selection
    return rest, list(dict.fromkeys(named)), list(dict.fromkeys(grouped))


def _members(cmd: Cmd, group: str, candidates: list[str]) -> list[str]:
    """Return those of the candidates that are in the group.

    PyMOL lists only a group's molecules, short of copying all its data. But a setting reaches every member.
    """
    if group in ("all", "*"):
        return candidates
    cmd.set(_PROBE, -7, group, updates=0)
    found = [name for name in candidates if cmd.get_setting_int(_PROBE, name) == -7]
    cmd.unset(_PROBE, group, updates=0)
    return found
