"""Find the rotation that takes one model onto another, with the r.m.s.d., the shift and the screw axis.

convrot measure search.pdb placed.pdb:B --to phaser
"""

from __future__ import annotations

from typing import Any

from convrot.cli.arguments import Parser
from convrot.conventions.names import convention
from convrot.questions.measuring import measure, measurement_lines
from convrot.text.spelling import say


def declare(parser: Parser) -> None:
    parser.add_argument("moving", metavar="MOVING", help="a model file, with :A or :A,B after it for some chains")
    parser.add_argument("fixed", metavar="FIXED", help="the model that it should lie on")
    parser.add_argument("--to", metavar="NAME", default="ccp4", help="the convention to print (default: ccp4)")
    parser.add_digits()


def run(arguments: Any) -> None:
    target = convention(arguments.to)
    say("\n".join(measurement_lines(measure(arguments.moving, arguments.fixed), [target], arguments.digits)))
