"""Find the convention that some numbers are in, from what their rotation is known to be.

convrot identify 220 40 60 --same-as "30 40 50" --from ccp4
convrot identify 271.03 103.72 42.76 --models search.pdb placed.pdb:B
convrot identify 43.9 80.9 117.3 --model blip.pdb --data data.mtz
"""

from __future__ import annotations

from argparse import Namespace

from convrot.cli.arguments import Parser
from convrot.cli.crystal import add_crystal
from convrot.cli.delivery import deliver
from convrot.questions.identifying import identify, match_lines, match_table
from convrot.text.spelling import say
from convrot.text.tables import STYLES, render


def declare(parser: Parser) -> None:
    parser.add_argument("values", nargs="+", metavar="VALUE", help="the numbers in question")
    parser.add_numbers("--matrix", 9, "r11 ... r33", "the rotation as a matrix, row by row")
    parser.add_numbers("--same-as", 9, "VALUES", "the rotation in the convention that --from names")
    parser.add_source("the convention of --same-as")
    parser.add_argument(
        "--models", nargs=2, default=(None, None), metavar=("MOVING", "FIXED"), help="a model before and after"
    )
    parser.add_argument("--model", metavar="FILE", help="a search model, to search for in every convention")
    parser.add_argument("--data", metavar="FILE", help="amplitudes or intensities, as MTZ or mmCIF")
    parser.add_argument("--map", metavar="FILE", help="a CCP4 or MRC map, or an MTZ file with phases")
    add_crystal(parser, mode=None, frames=False)
    parser.add_style(STYLES)


def run(arguments: Namespace) -> None:
    matches = identify(
        " ".join(arguments.values),
        arguments.matrix,
        same_as=arguments.same_as,
        convention=arguments.source,
        moving=arguments.models[0],
        fixed=arguments.models[1],
        model=arguments.model,
        map=arguments.map,
        data=arguments.data,
        cell=arguments.cell,
        spacegroup=arguments.spacegroup,
    )
    if arguments.style in (None, "table"):
        say("\n".join(match_lines(matches)))
    else:
        deliver(render([match_table(matches)], arguments.style))
