"""Tell which peaks are the same: the smallest angles between rotations under symmetry, and their clusters.

convrot compare phaser.rlist molrep.doc --cell 58 58 150 90 90 90 --spacegroup P41212
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from convrot.cli.arguments import Parser, style_of
from convrot.cli.crystal import add_crystal, requested_crystal
from convrot.cli.delivery import deliver, refuse_replacing
from convrot.conventions.names import convention
from convrot.questions.comparing import WITHIN, compare_lists, comparison_table, read_lists, shared_symmetry
from convrot.text.tables import render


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
    parser.add_style(("table", "csv", "json"))


def run(arguments: Any) -> None:
    arguments.style = style_of(arguments)
    refuse_replacing(arguments.output, arguments.files)
    lists = read_lists(arguments.files, arguments.sources)
    target = lists[0].convention if arguments.to is None else convention(arguments.to)
    symmetry = shared_symmetry(lists, requested_crystal(arguments), arguments.mode or "cross")
    short = [Path(path).name for path in arguments.files]
    titles = short if len(set(short)) == len(short) else arguments.files
    table = comparison_table(
        compare_lists(lists, symmetry, arguments.within), lists, titles, symmetry, target, arguments.style
    )
    deliver(render([table], arguments.style), arguments.output)
