"""Say what a convention means: its matrix, the way back, its ranges, singular cases and evidence.

convrot explain euler:zxz:system
"""

from __future__ import annotations

from argparse import Namespace

from convrot.cli.arguments import Parser
from convrot.cli.delivery import deliver
from convrot.conventions.names import convention
from convrot.help import HANDBOOK
from convrot.help.explaining import explanation, sections
from convrot.text.spelling import say
from convrot.text.tables import STYLES, Field, Table, render


def declare(parser: Parser) -> None:
    parser.add_argument("name", metavar="NAME", help="any convention or program")
    parser.add_style(STYLES)


def run(arguments: Namespace) -> None:
    named = convention(arguments.name)
    if arguments.style in (None, "table", "plain"):
        return say(f"{explanation(named)}\n\nThe illustrated handbook: {HANDBOOK}")
    found = sections(named)
    fields = [Field("section", list(found)), Field("text", list(map("\n".join, found.values())))]
    deliver(render([Table(fields, named)], arguments.style))
