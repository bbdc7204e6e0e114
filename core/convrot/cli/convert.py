"""Write a rotation, or every rotation of a file, in another convention.

convrot convert 30 40 50 --from ccp4 --to polar:zx
convrot convert 30 40 50 --from ccp4 --cell 58 58 150 90 90 90 --spacegroup P41212
convrot convert 30 40 50 --from relion --symmetry C4
convrot convert --input particles.star --to dynamo --format csv -o angles.csv
convrot convert tmalign_matrix.txt --inverse --then "ccp4 90 0 0" --as coot
"""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from convrot.argument_types import PathName, Values
from convrot.cli.arguments import Parser, style_of, values_of
from convrot.cli.crystal import add_crystal, requested_symmetry
from convrot.cli.delivery import Progress, deliver
from convrot.conventions import names
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError, note
from convrot.files.file_types import FileType
from convrot.files.motions import MotionOptions, Surroundings
from convrot.files.source import is_file, path_of, type_of_file
from convrot.questions.converting import Conversion
from convrot.rotation_list import InputKind
from convrot.text.snippets import SNIPPETS
from convrot.text.tables import STYLES


def declare(parser: Parser) -> None:
    parser.add_argument(
        "values", nargs="*", metavar="VALUE", help="one rotation's numbers, a file, or a program's pasted lines"
    )
    parser.add_argument("--input", metavar="FILE", help="a program's file or a table; - is standard input")
    parser.add_source("the convention of the values; a program's file brings its own")
    parser.add_argument(
        "--to", metavar="NAME", help="the convention to write (default: all the common forms, or a list's own)"
    )
    parser.add_argument(
        "--as", dest="program", metavar="PROGRAM", help=f"a line to paste into one of {', '.join(SNIPPETS)}"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="write to this file")
    parser.add_motion_options()
    add_crystal(parser)
    parser.add_style(STYLES)
    parser.add_digits()


def run(arguments: Namespace) -> None:
    if arguments.program and (arguments.to or arguments.style not in (None, "table")):
        raise ConvrotError("--as writes the program's own syntax: leave out --to and --format")
    if arguments.to in SNIPPETS and arguments.to not in names.suggested_names():
        raise ConvrotError(f"{arguments.to} is no convention: for a line to paste there, use --as {arguments.to}")
    if arguments.input is not None and arguments.values:
        raise ConvrotError("give values or --input, not both")
    style = "table" if arguments.program else style_of(arguments)
    if arguments.to is not None:
        names.convention(arguments.to)  # a mistyped name is refused before a long file is read
    around, options = Surroundings(arguments.cell, arguments.spacegroup), MotionOptions.from_arguments(vars(arguments))
    values = values_of(arguments) if arguments.input is None else _file(arguments.input)
    # Progress would break into results that go to the same terminal.
    with Progress(wanted=bool(arguments.output) or not sys.stdout.isatty()) as progress:
        conversion = Conversion(values, arguments.source, around, options, partial(progress.show, "reading"))
        symmetry = _symmetry(arguments, conversion)
        if arguments.program:
            deliver([f"{line}\n" for line in conversion.lines_to_paste(arguments.program, symmetry)], arguments.output)
        else:
            writing = partial(progress.show, "writing")
            text = conversion.text(arguments.to, symmetry, style, arguments.digits, writing)
            deliver(
                text, arguments.output, may_replace=values if _is_whole_table(values, conversion, options) else None
            )


def _is_whole_table(values: Values, conversion: Conversion, options: MotionOptions) -> bool:
    """Return whether the input is a plain table that is converted whole, so that the result may take its place.

    A program's file, a workbook, or a table of which one row is picked, holds more than the result does.
    """
    is_table = conversion.given.input_kind is InputKind.TABLE and options.row is None
    return is_table and is_file(values) and os.path.isfile(path_of(values)) and type_of_file(values) is FileType.TEXT


def _file(name: str) -> PathName:
    """Return --input as a path, even if it looks like numbers. A name with a colon may ask for an assembly."""
    return name if name == "-" or ":" in name else Path(name)


def _symmetry(arguments: Namespace, conversion: Conversion) -> Symmetry | None:
    """Return the symmetry that is asked for. --cell alone asks for it, unless it is there for a shift or an axis."""
    options, has_shift = conversion.options, conversion.given.shifts is not None
    is_used = bool(options.places_motion or conversion.given.uses_cell or arguments.program)
    is_used = is_used or (has_shift and (options.row is not None or options.changes_motion))
    if not is_used and (conversion.is_one or has_shift) and arguments.cell and not conversion.crystal.spacegroup:
        is_used = True
        if arguments.orth_in is None and arguments.orth_out is None:
            note("add --spacegroup for related rotations, or --orth-in and --orth-out for another frame")
    return requested_symmetry(arguments, conversion, is_used)
