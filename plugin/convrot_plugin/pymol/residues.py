"""Ranges of residues in PyMOL: as a selection, and as a coloured copy that leaves the user's colours alone."""

from __future__ import annotations

import re
from collections.abc import Sequence

from convrot.errors import ConvrotError
from convrot.scene.shapes import PALE, Colour
from convrot.text.residues import ResidueRange
from convrot_plugin.pymol.atoms import display_motion, set_display_motion, state_motion, uses_matrices
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.drawing import Canvas, colour_index
from convrot_plugin.pymol.selections import PREFIX, molecules_in, state_on_show, whole

LOOP_RADIUS = 0.38  # Å; bolder than the thin line of the other conformation
_STATE_NAMED = re.compile(r"(?<![\w.])(?<!not )state\s+([0-9]+)\b", re.IGNORECASE)


def state_and_count(cmd: Cmd, selection: str) -> tuple[int, int]:
    """PyMOL's `state 5` only selects the atoms that this state has, but whoever types it means their coordinates."""
    molecule = max(molecules_in(cmd, selection), key=lambda each: cmd.count_states(whole(each)))
    named = set(map(int, _STATE_NAMED.findall(selection)))
    if len(named) > 1:
        raise ConvrotError(f"'{selection}' names several states: name one, or measure each with states=1")
    return named.pop() if named else state_on_show(cmd, molecule), cmd.count_states(whole(molecule))


def ranges_selection(ranges: Sequence[ResidueRange]) -> str:
    spans: dict[str, list[str]] = {}
    for chain, first, last in ranges:
        ends = (str(number).replace("-", "\\-") for number in dict.fromkeys((first, last)))
        spans.setdefault(chain, []).append("-".join(ends))
    return " or ".join(f"chain {_chain_word(chain)} and resi {'+'.join(own)}" for chain, own in spans.items())


def _chain_word(chain: str) -> str:
    if not re.fullmatch(r"\w*", chain):
        raise ConvrotError(f"PyMOL cannot select the chain '{chain}' by its name: rename it with letters or digits")
    return chain or '""'


def show_coloured_copy(
    cmd: Cmd,
    canvas: Canvas,
    picture: str,
    selection: str,
    state: int,
    parts: Sequence[tuple[Sequence[ResidueRange], Colour]],
) -> None:
    """Show the chains that hold these parts as a cartoon. Their other residues are pale grey."""
    chains = "+".join(dict.fromkeys(_chain_word(each.chain) for ranges, _ in parts for each in ranges))
    for molecule in molecules_in(cmd, selection):
        name = f"{PREFIX}{picture}.model_{molecule}"
        own_state = state if cmd.count_states(whole(molecule)) > 1 else 1
        cmd.create(name, f"{whole(molecule)} and chain {chains} and not solvent", own_state, 1, zoom=0)
        cmd.matrix_reset(name, mode=2)
        seen = display_motion(cmd, molecule)
        if uses_matrices(cmd, molecule):
            seen = seen @ state_motion(cmd, molecule, own_state)
        set_display_motion(cmd, name, seen)
        copy = whole(name)
        cmd.unset("state", name)
        cmd.unset("cartoon_color", name)
        cmd.unset("cartoon_color", f"({copy})")
        cmd.show_as("cartoon", copy)
        cmd.set("cartoon_loop_radius", LOOP_RADIUS, name)
        cmd.show("sticks", f"{copy} and organic")
        if cmd.count_atoms(f"{copy} and polymer") < 2 * cmd.count_atoms(f"{copy} and name CA+C4'"):
            cmd.set("cartoon_trace_atoms", 1, name)  # a model of Cα atoms alone
        for atoms, colour in [("all", PALE), *((ranges_selection(ranges), colour) for ranges, colour in parts)]:
            cmd.alter(f"{copy} and ({atoms})", "color = wanted", space={"wanted": colour_index(colour)})
        cmd.recolor(copy)
        cmd.mask(copy, quiet=1)  # from the mouse, for an edit would be lost
        canvas.adopt(name)
        cmd.enable(name)
