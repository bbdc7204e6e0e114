"""Move a PDB or mmCIF file, with its ANISOU, TLS groups, and NCS and assembly operators; or a cryo-EM map.

convrot apply model.pdb 30 40 50 --from ccp4 --origin centre -o turned.pdb
convrot apply moving.pdb tmalign_matrix.txt -o superposed.pdb
convrot apply model.pdb -y,x-y,z+1/3 -o mate.pdb
convrot apply search.pdb 271 104 43 --from phaser --frac 0.43 0.07 -0.21 --cell 70 129 92 90 90 90 -o placed.cif
convrot apply model.pdb 25 --axis A/25/CA B/25/CA -o swung.pdb
convrot apply subunit.pdb C4 --origin 100 100 100 --row all -o tetramer.pdb
convrot apply map.mrc 30 40 50 --from ccp4 --origin centre --box same -o turned.mrc
convrot apply open.pdb:A/122-159 hinge.txt --frames 30 -o movie.pdb

Without --origin the model turns about 0 0 0, as it does in other programs. Atoms are named as in A/25/CA or A/10-50.
"""

from __future__ import annotations

from argparse import Namespace

from convrot.cli.arguments import Parser, values_of
from convrot.cli.delivery import deliver
from convrot.conventions.names import convention
from convrot.errors import note
from convrot.files.applying import movable, move_file
from convrot.files.motions import MotionOptions
from convrot.text.motion_report import meaning_lines, motion_table, request_lines, screw_line, vector_fields
from convrot.text.spelling import say
from convrot.text.tables import STYLES, joined_rows, render


def declare(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a PDB or mmCIF file or a cryo-EM map, gzipped or not")
    parser.add_argument("values", nargs="+", metavar="VALUE",
                        help="numbers, a program's file or pasted lines, or - for standard input")  # fmt: skip
    parser.add_source("the convention of the values; a program's file brings its own")
    parser.add_motion_options()
    parser.add_numbers(
        "--cell", 6, "a b c α β γ", "the cell for fractions, or a file that has it (default: the model's)"
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", required=True, help="a name in .pdb, .cif or .mrc, and .gz if wanted"
    )
    parser.add_argument("--box", metavar="same", help="keep a map's box (default: a larger one, which holds all of it)")
    parser.add_style(STYLES)
    parser.add_argument("--frames", metavar="N",
                        help="write N models along the screw axis. With MODEL:PART, the rest stays")  # fmt: skip


def run(arguments: Namespace) -> None:
    values, file = values_of(arguments), movable(arguments.model, arguments.cell, arguments.box)
    options = MotionOptions.from_arguments(vars(arguments))
    rotations, requests = move_file(file, values, arguments.source, arguments.output, options, arguments.frames)
    is_one = len(requests) == 1
    meaning = meaning_lines(rotations, requests[0] if is_one else None)
    if arguments.style in (None, "table"):
        if is_one:
            lines = request_lines(requests[0], [], file.centre)
        else:
            screws = (screw_line(each.motion.screw(file.centre), each.orthogonalization) for each in requests)
            lines = [f"copy {number}, {screw}" for number, screw in enumerate(screws, 1)]
        return say("\n".join([*meaning, *lines, f"wrote {arguments.output}"]))
    for line in meaning:
        note(line)
    tables = [
        motion_table(
            each.motion, each.motion.screw(file.centre), convention("matrix"), vector_fields("origin", each.pivot, 4)
        )
        for each in requests
    ]
    deliver(render([joined_rows(tables)], arguments.style))
