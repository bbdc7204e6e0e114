"""The crystal options: cell, space group, frames and mode."""

from __future__ import annotations

from argparse import Namespace

from convrot.cli.arguments import Parser
from convrot.crystal.cell import FRAMES, frame_name
from convrot.crystal.particles import advice_for_particles, particle_symmetry
from convrot.crystal.symmetry import MODES, Symmetry
from convrot.errors import ConvrotError
from convrot.questions.converting import Conversion


def add_crystal(parser: Parser, mode: str | None = "crystal", frames: bool = True) -> None:
    parser.add_numbers(
        "--cell", 6, "a b c α β γ", "the unit cell, or a model, MTZ or map file to take cell and space group from"
    )
    parser.add_argument("--spacegroup", metavar="SG", help='a name such as "P 21 21 21", or a number')
    if mode:
        modes = "; ".join(f"{name} ({meaning})" for name, meaning in MODES.items())
        parser.add_argument("--mode", metavar="MODE", help=f"{modes}. Default: {mode}")
        parser.add_argument(
            "--symmetry", metavar="GROUP", help="instead of a crystal, a particle's point group as in RELION: C4, D7, I"
        )
    if frames:
        codes = "; ".join(f"{code}: {frame_name(code)}" for code in FRAMES)
        parser.add_argument("--orth-in", metavar="N", help=f"the input's orthogonalization (default 1). {codes}")
        parser.add_argument("--orth-out", metavar="N", help="the result's orthogonalization (default 1)")


def requested_symmetry(arguments: Namespace, conversion: Conversion, cell_is_used: bool = False) -> Symmetry | None:
    """Return the symmetry that the crystal options ask for, or None if they ask for none.

    A file's own cell and group never switch symmetry on. Nor does --cell alone, where it is used for something else.
    """
    if arguments.symmetry is not None:
        names = ("cell", "spacegroup", "mode", "orth_in", "orth_out")
        return particle_symmetry(arguments.symmetry, **{name: getattr(arguments, name) for name in names})
    frames_given = arguments.orth_in is not None or arguments.orth_out is not None
    group_asked = arguments.spacegroup is not None or not frames_given
    cell_asks = arguments.cell is not None and not cell_is_used
    if not frames_given and not cell_asks and arguments.spacegroup is None and arguments.mode is None:
        return None
    crystal = conversion.crystal
    if crystal.cell is None:
        refusal = "symmetry and orthogonalization need a real cell: add --cell a b c α β γ"
        advice = advice_for_particles(conversion.given.convention)
        raise ConvrotError(f"{refusal}. But {advice}" if advice else refusal)
    if group_asked and crystal.spacegroup is None:
        raise ConvrotError("add --spacegroup for related rotations, or --orth-in and --orth-out for another frame")
    if group_asked and arguments.spacegroup is None and len(set(conversion.given.spacegroups or ())) > 1:
        raise ConvrotError("the file's solutions are in different space groups: choose one with --spacegroup")
    crystal = crystal if group_asked else crystal._replace(spacegroup=None)
    return Symmetry(crystal, arguments.orth_in, arguments.orth_out, arguments.mode or "crystal")
