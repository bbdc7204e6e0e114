"""Find the rotation that takes one model onto another, with the r.m.s.d., the shift and the screw axis.

convrot measure search.pdb placed.pdb:B --to phaser
convrot measure ring.pdb:A,B,C ring.pdb:B,C,A
convrot measure open.pdb:A/120-250 closed.pdb:A/120-250
"""

from __future__ import annotations

from typing import Any

from convrot.cli.arguments import Parser
from convrot.cli.delivery import deliver
from convrot.conventions.names import convention
from convrot.files.applying import ModelFile
from convrot.files.models.parts import read_part
from convrot.questions.measuring import measure_parts, measurement_lines, measurement_table
from convrot.text.spelling import say
from convrot.text.tables import STYLES, render


def declare(parser: Parser) -> None:
    parser.add_argument("moving", metavar="MOVING", help="a model file, with :A, :A,B or :A/10-50 after it for a part")
    parser.add_argument(
        "fixed", metavar="FIXED", help="the model that it should lie on; chains pair in the order typed"
    )
    parser.add_argument("--to", metavar="NAME", default="ccp4", help="the convention to print (default: ccp4)")
    parser.add_digits()
    parser.add_style(STYLES)


def run(arguments: Any) -> None:
    target = convention(arguments.to)
    moving, fixed = read_part(arguments.moving), read_part(arguments.fixed)
    found = measure_parts(moving, fixed)
    if arguments.style in (None, "table"):
        frame = ModelFile(fixed.path, fixed.model).crystal.orthogonalization
        return say("\n".join(measurement_lines(found, [target], arguments.digits, frame)))
    deliver(render([measurement_table(found, target, arguments.digits)], arguments.style))
