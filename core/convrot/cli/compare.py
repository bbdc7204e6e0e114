"""Tell which peaks are the same: the smallest angles between rotations under symmetry, and their clusters.

convrot compare phaser.rlist molrep.doc --cell 58 58 150 90 90 90 --spacegroup P41212
convrot compare run1.star run2.star --symmetry D7
convrot compare first.sol second.sol --model search.pdb --cell data.mtz
"""

from __future__ import annotations

from argparse import Namespace
from functools import partial

from convrot.cli.arguments import Parser, style_of
from convrot.cli.crystal import add_crystal
from convrot.cli.delivery import Progress, deliver
from convrot.questions.comparing import (
    WITHIN,
    compare_with,
    read_lists,
)
from convrot.questions.loading import Loader
from convrot.text.tables import STYLES, render


def declare(parser: Parser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="programs' files or tables")
    parser.add_argument("--from", dest="sources", action="append", default=[], metavar="NAME",
                        help="the convention of the plain tables; or give it once for each file")  # fmt: skip
    add_crystal(parser, mode="cross", frames=False)
    parser.add_argument(
        "--within", default=WITHIN, metavar="DEGREES", help=f"what links a cluster (default: {WITHIN:g})"
    )
    parser.add_argument("--to", metavar="NAME", help="the convention to print (default: the first file's)")
    parser.add_argument("-o", "--output", metavar="OUT", help="write to this file")
    parser.add_style(STYLES)
    parser.add_argument("--model", action="extend", nargs="+", metavar="[NAME=]FILE",
                        help="the search models, to tell which placed solutions are one crystal structure")  # fmt: skip


def run(arguments: Namespace) -> None:
    style = style_of(arguments)
    with Progress() as progress:
        compared = compare_with(
            Loader(),
            read_lists(arguments.files, arguments.sources),
            cell=arguments.cell,
            spacegroup=arguments.spacegroup,
            mode=arguments.mode or "cross",
            within=arguments.within,
            model=arguments.model,
            symmetry=arguments.symmetry,
            progress=partial(progress.show, "comparing"),
        )
    deliver(render([compared.table(arguments.files, arguments.to, style)], style), arguments.output)
