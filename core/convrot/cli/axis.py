"""Find the symmetry axes of an oligomer or a helix from its like chains, or the principal axes of any model.

convrot axis model.pdb
convrot axis model.pdb:A,B,C --onto z -o upright.pdb
convrot axis model.pdb --principal

Each row is an axis, the highest order first. `point` is the oligomer's centre, and `rmsd` the distance in Å of its Cα
atoms from perfect symmetry about that axis. A helix has a `twist` in degrees, which is negative if it is left-handed,
and a `rise` in Å.
"""

from __future__ import annotations

import json
import sys
from argparse import Namespace

import numpy as np

from convrot.cli.arguments import Parser
from convrot.cli.delivery import deliver
from convrot.questions.symmetry_axes import axes_in_file, axes_table, onto_motion
from convrot.text.lines import motion_lines
from convrot.text.spelling import say
from convrot.text.tables import STYLES, TableRecord, render, table_records


def declare(parser: Parser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="a model file, with :A,B or :A/10-50,B/10-50 after it for a part"
    )
    parser.add_argument("--onto", choices=tuple("xyz"), type=str.lower,
                        help="write the whole model with the main axis there, centred on 0 0 0")  # fmt: skip
    parser.add_argument("-o", "--output", metavar="OUT", help="the file for --onto: a name in .pdb or .cif")
    parser.add_argument("--principal", action="store_true", help="give the principal axes, the longest first")
    parser.add_style(STYLES)


def run(arguments: Namespace) -> None:
    file, found = axes_in_file(arguments.model, arguments.onto, arguments.output, arguments.principal)
    style = arguments.style or "table"
    table = axes_table(found, file.crystal.orthogonalization, style)
    if style == "json":
        say("[\n" + ",\n".join(f"  {json.dumps(_with_vectors(row))}" for row in table_records(table)) + "\n]")
    else:
        deliver(render([table], style))
    if arguments.onto:
        lines = motion_lines(onto_motion(found.axes, arguments.onto), np.zeros(3))[1:]
        say("\n".join([*lines, f"wrote {arguments.output}"]), sys.stdout if style == "table" else sys.stderr)


def _with_vectors(row: TableRecord) -> TableRecord:
    """Return the row under the names that `convrot.axis` gives."""
    vectors = {name: [row.pop(f"{name}_{axis}") for axis in "xyz"] for name in ("direction", "point")}
    return {"order": row.pop("order"), **vectors, **row}
