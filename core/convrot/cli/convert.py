"""Write a rotation, or every rotation of a file, in another convention.

convrot convert 30 40 50 --from ccp4 --to polar:zx
convrot convert 30 40 50 --from ccp4 --cell 58 58 150 90 90 90 --spacegroup P41212
convrot convert --input particles.star --to dynamo --format csv -o angles.csv
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from convrot.cli.arguments import Parser, source_of, style_of
from convrot.cli.crystal import add_crystal, requested_crystal, requested_symmetry
from convrot.cli.delivery import Progress, deliver, refuse_replacing
from convrot.conventions import names
from convrot.errors import ConvrotError, note
from convrot.files.source import is_file
from convrot.rotation_list import RotationList
from convrot.text.lines import conversion_lines
from convrot.text.snippets import SNIPPETS, Move, snippet
from convrot.text.tables import STYLES, converted_table, render
from convrot.text.typed import parse_rotation


def declare(parser: Parser) -> None:
    parser.add_argument("values", nargs="*", metavar="VALUE", help="one rotation's numbers")
    parser.add_argument("--input", metavar="FILE", help="a program's file or a table; - is standard input")
    parser.add_source("the convention of the values; a program's file brings its own")
    parser.add_columns()
    parser.add_argument(
        "--to", metavar="NAME", help="the convention to write (default: all the common forms, or a list's own)"
    )
    parser.add_argument(
        "--as", dest="program", metavar="PROGRAM", help=f"a line to paste into one of {', '.join(SNIPPETS)}"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="write to this file")
    add_crystal(parser)
    parser.add_style(STYLES)
    parser.add_digits()


def run(arguments: Any) -> None:
    if arguments.program and (arguments.to or arguments.style not in (None, "table")):
        raise ConvrotError("--as writes the program's own syntax: leave out --to and --format")
    if arguments.to in SNIPPETS and arguments.to not in names.suggested_names():
        raise ConvrotError(f"{arguments.to} is no convention: for a line to paste there, use --as {arguments.to}")
    if arguments.input is None and len(arguments.values) == 1 and is_file(arguments.values[0]):
        arguments.input = arguments.values.pop()
    arguments.style = "table" if arguments.program else style_of(arguments)
    target = None if arguments.to is None else names.convention(arguments.to)
    # Progress would break into results that go to the same terminal.
    with Progress(wanted=bool(arguments.output) or not sys.stdout.isatty()) as progress:
        if arguments.input is None:
            given = parse_rotation(" ".join(arguments.values), source_of(arguments))
            rotations = RotationList.of(given)
        elif arguments.values:
            raise ConvrotError("give values or --input, not both")
        else:
            from convrot.files.readers import read_with_progress

            rotations = read_with_progress(
                arguments.input, arguments.source, arguments.columns, partial(progress.show, "reading")
            )
            if rotations.kind != "table":
                refuse_replacing(arguments.output, [arguments.input])
        if arguments.program:
            return deliver(list(_pasted(rotations, arguments)), arguments.output)

        symmetry = requested_symmetry(arguments, rotations)
        is_list = symmetry or arguments.input is not None
        targets = [target or rotations.convention] if is_list else names.targets(arguments.to, rotations.convention)
        if arguments.style == "table" and not is_list:
            return deliver(
                (f"{line}\n" for line in conversion_lines(given, targets, arguments.digits)), arguments.output
            )
        if arguments.style == "csv" and len(targets) > 1:
            raise ConvrotError("a CSV file holds one convention: name it with --to")
        tables = [converted_table(rotations, each, symmetry, arguments.digits, arguments.style) for each in targets]
        deliver(render(tables, arguments.style, partial(progress.show, "writing")), arguments.output)


def _pasted(rotations: RotationList, arguments: Any) -> Iterator[str]:
    """Here --cell alone only serves the shifts."""
    chosen = snippet(arguments.program)
    note(chosen.advice)
    rotations.convention.note_caveat(shifted=rotations.shifts is not None)
    if any(getattr(arguments, name) is not None for name in ("spacegroup", "mode", "orth_in", "orth_out")):
        symmetry = requested_symmetry(arguments, rotations)
        assert symmetry is not None
        yield from (chosen.line(Move(mate)) + "\n" for mate in rotations.mates(symmetry).matrices)
        return
    frame = requested_crystal(arguments, rotations).orthogonalization
    for row, matrix in enumerate(rotations.matrices):
        name = rotations.ensembles[row] if rotations.ensembles else "NAME"
        if (
            chosen is SNIPPETS["phaser"]
            and len(rotations) > 1
            and (row == 0 or rotations.solutions[row] != rotations.solutions[row - 1])
        ):
            yield "SOLU SET\n"
        yield chosen.line(Move(matrix, rotations.trusted_shift(row), rotations.fractional, frame, name)) + "\n"
