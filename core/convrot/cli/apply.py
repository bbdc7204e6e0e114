"""Turn a PDB or mmCIF file, with its ANISOU, TLS groups, and NCS and assembly operators.

convrot apply model.pdb 30 40 50 --from ccp4 --origin centre -o turned.pdb
convrot apply search.pdb 271 104 43 --from phaser --frac 0.43 0.07 -0.21 --cell 70 129 92 90 90 90 -o placed.cif
"""

from __future__ import annotations

from typing import Any

from convrot.cli.arguments import Parser, source_of
from convrot.files.models.applying import apply
from convrot.motion import Motion
from convrot.text.lines import motion_lines
from convrot.text.spelling import say


def declare(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a PDB or mmCIF file, gzipped or not")
    parser.add_argument("values", nargs="+", metavar="VALUE", help="the rotation's numbers")
    parser.add_source()
    parser.add_shift()
    parser.add_numbers("--origin", 3, "centre | x y z", "the point to turn about (default: 0 0 0, as programs do)")
    parser.add_numbers("--cell", 6, "a b c α β γ", "the cell for --frac, or a file that has it (default: the model's)")
    parser.add_argument(
        "-o", "--output", metavar="OUT", required=True, help="a name in .pdb or .cif, and .gz if wanted"
    )


def run(arguments: Any) -> None:
    placement = {name: getattr(arguments, name) for name in ("shift", "frac", "origin", "cell")}
    applied = apply(arguments.model, " ".join(arguments.values), source_of(arguments), arguments.output, **placement)
    say(
        "\n".join([*motion_lines(Motion(applied.rotation, applied.shift), applied.origin), f"wrote {arguments.output}"])
    )
