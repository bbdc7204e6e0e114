"""Find the rotation that takes one model onto another, or by which a part turns, with its screw axis.

convrot measure search.pdb placed.pdb:B --to phaser
convrot measure open.pdb closed.pdb --domains
convrot measure open.pdb:A/122-159 closed.pdb:A/122-159 --hold A/1-29,A/60-121
convrot measure start.pdb:C,D trajectory.pdb:C,D --hold A,B --states --axis z
"""

from __future__ import annotations

from argparse import Namespace

from convrot.cli.arguments import Parser
from convrot.cli.delivery import deliver
from convrot.conventions.names import convention
from convrot.files.applying import ModelFile
from convrot.files.models.parts import read_part
from convrot.questions.measurement_report import measurement_lines, measurement_table, summary_table
from convrot.questions.measuring import MeasureOptions, measure_files
from convrot.text.spelling import say
from convrot.text.tables import STYLES, render


def declare(parser: Parser) -> None:
    parser.add_argument("moving", metavar="MOVING", help="a model file, with :A, :A,B or :A/10-50 after it for a part")
    parser.add_argument(
        "fixed", metavar="FIXED", help="the model that it should lie on; chains pair in the order typed"
    )
    parser.add_argument("--hold", metavar="PART", help="superpose on this part of MOVING first, and measure the rest")
    parser.add_argument("--domains", action="store_true", help="find the rigid parts, and hold the largest")
    parser.add_argument("--states", action="store_true", help="measure every model of the file that has several")
    parser.add_numbers(
        "--axis", 6, "FROM TO", "add the twist about x, y, z or the line through two points or atoms, and the tilt"
    )
    parser.add_argument("--to", metavar="NAME", help="the convention to print (default: ccp4)")
    parser.add_digits()
    parser.add_style(STYLES)


def run(arguments: Namespace) -> None:
    target = convention("ccp4" if arguments.to is None else arguments.to)
    options = MeasureOptions(**{name: getattr(arguments, name) for name in MeasureOptions._fields})
    moving, fixed = read_part(arguments.moving), read_part(arguments.fixed)
    rows = measure_files(moving, fixed, options)
    style = arguments.style or "table"
    if style != "table" or (options.gives_rows and arguments.to is not None):
        deliver(render([measurement_table(rows, target, arguments.digits)], style))
    elif options.gives_rows:
        deliver(render([summary_table(rows, arguments.digits)], style))
    else:
        in_frame_of = fixed if options.hold is None else moving
        frame = ModelFile(in_frame_of.path, in_frame_of.model).crystal.orthogonalization
        say("\n".join(measurement_lines(rows[0], target, arguments.digits, frame)))
