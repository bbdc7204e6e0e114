"""Say what a convention means: its matrix, the way back, its ranges, singular cases and evidence.

convrot explain euler:zxz:system
"""

from __future__ import annotations

from typing import Any

from convrot.cli.arguments import Parser
from convrot.conventions.names import convention
from convrot.help import HANDBOOK
from convrot.help.explaining import explanation
from convrot.text.spelling import say


def declare(parser: Parser) -> None:
    parser.add_argument("name", metavar="NAME", help="any convention or program")


def run(arguments: Any) -> None:
    say(f"{explanation(convention(arguments.name))}\n\nThe illustrated handbook: {HANDBOOK}")
