"""Write a rotation, or every rotation of a file, in another convention.

convrot convert 30 40 50 --from ccp4 --to polar:zx
convrot convert 30 40 50 --from ccp4 --cell 58 58 150 90 90 90 --spacegroup P41212
convrot convert --input particles.star --to dynamo --format csv -o angles.csv
convrot convert tmalign_matrix.txt --inverse --then "ccp4 90 0 0" --as coot
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from convrot.cli.arguments import Parser, motion_options, style_of, values_of
from convrot.cli.crystal import add_crystal, requested_crystal, requested_symmetry
from convrot.cli.delivery import Progress, deliver
from convrot.conventions import names
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError, note
from convrot.files.motions import Surroundings, changed_list, request_in, rotations_meant
from convrot.files.source import names_file
from convrot.motion import Motion
from convrot.rotation_list import InputKind, RotationList
from convrot.text.motion_report import meaning_lines, request_lines, screw_remarks, with_screws
from convrot.text.snippets import SNIPPETS, snippet
from convrot.text.tables import STYLES, converted_table, render


def declare(parser: Parser) -> None:
    parser.add_argument(
        "values", nargs="*", metavar="VALUE", help="one rotation's numbers, a file, or a program's pasted lines"
    )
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
    parser.add_motion(model=False)
    add_crystal(parser)
    parser.add_style(STYLES)
    parser.add_digits()


def run(arguments: Any) -> None:
    if arguments.program and (arguments.to or arguments.style not in (None, "table")):
        raise ConvrotError("--as writes the program's own syntax: leave out --to and --format")
    if arguments.to in SNIPPETS and arguments.to not in names.suggested_names():
        raise ConvrotError(f"{arguments.to} is no convention: for a line to paste there, use --as {arguments.to}")
    if arguments.input is not None and arguments.values:
        raise ConvrotError("give values or --input, not both")
    style = "table" if arguments.program else style_of(arguments)
    target = None if arguments.to is None else names.convention(arguments.to)
    around, options = Surroundings(arguments.cell), motion_options(arguments)
    values = values_of(arguments) if arguments.input is None else _file(arguments.input)
    from_file = names_file(values)
    # Progress would break into results that go to the same terminal.
    with Progress(wanted=bool(arguments.output) or not sys.stdout.isatty()) as progress:
        given, hinge = rotations_meant(values, arguments.source, around, options, partial(progress.show, "reading"))
        is_one = len(given) == 1 and (not from_file or options.row is not None)
        symmetry = _symmetry(arguments, given, is_one)
        if arguments.program:
            lines = list(_pasted(changed_list(given, around, options, hinge), symmetry, arguments))
            return deliver(lines, arguments.output)

        is_one = is_one and not symmetry
        targets = names.targets(arguments.to, given.convention) if is_one else [target or given.convention]
        if style == "table" and is_one and around.can_place(given):
            request = request_in(given, around, options, hinge)
            lines = [*meaning_lines(given, request), *request_lines(request, targets, np.zeros(3), arguments.digits)]
            return deliver((f"{line}\n" for line in lines), arguments.output)
        rotations = changed_list(given, around, options, hinge)
        if style == "csv" and len(targets) > 1:
            if given.input_kind is InputKind.NUMBERS:
                raise ConvrotError("a CSV file holds one convention: name it with --to")
            targets = [given.convention]
        tables = [converted_table(rotations, each, symmetry, arguments.digits, style) for each in targets]
        remarks = [] if symmetry or style != "table" else screw_remarks(rotations, around.crystal.orthogonalization)
        if style in ("csv", "json") and not symmetry:
            tables = [with_screws(table, rotations) for table in tables]
        if style == "plain" and not symmetry and rotations.shifts is not None:
            note("--format plain holds the rotation alone: the other formats, and --as, keep the shift")
        if style != "table":
            _note_meaning(rotations)
        chunks = render(tables, style, partial(progress.show, "writing"))
        deliver(chain(chunks, (f"{line}\n" for line in remarks)), arguments.output)


def _file(name: str) -> Any:
    """A name that looks like numbers is a file's all the same. One with a colon may ask for a model's assembly."""
    return name if name == "-" or ":" in name else Path(name)


def _symmetry(arguments: Any, given: RotationList, is_one: bool) -> Symmetry | None:
    """--cell alone asks for related rotations, unless it is there for a shift or to name an axis."""
    for_shift = any(getattr(arguments, name) is not None for name in ("shift", "frac", "origin", "axis"))
    has_shift = given.shifts is not None
    is_used = bool(for_shift or given.uses_cell or arguments.program)
    is_used = is_used or (has_shift and bool(arguments.row or arguments.inverse or arguments.then))
    if not is_used and (is_one or has_shift) and arguments.cell and not requested_crystal(arguments, given).spacegroup:
        is_used = True
        if arguments.orth_in is None and arguments.orth_out is None:
            note("add --spacegroup for related rotations, or --orth-in and --orth-out for another frame")
    return requested_symmetry(arguments, given, is_used)


def _note_meaning(rotations: RotationList) -> None:
    for line in meaning_lines(rotations):
        note(line)


def _pasted(rotations: RotationList, symmetry: Symmetry | None, arguments: Any) -> Iterator[str]:
    chosen = snippet(arguments.program)
    note(chosen.advice)
    _note_meaning(rotations)
    rotations.convention.note_caveat(shifted=rotations.shifts is not None)
    if symmetry:
        yield from (chosen.line(Motion(mate, np.zeros(3), True)) + "\n" for mate in rotations.mates(symmetry).matrices)
        return
    frame, is_phaser = requested_crystal(arguments, rotations).orthogonalization, chosen is SNIPPETS["phaser"]
    if is_phaser and rotations.fractional:
        frame = np.eye(3)  # fractions stay fractions, in whatever cell
    for row in range(len(rotations)):
        if is_phaser and len(rotations) > 1 and (row == 0 or rotations.solutions[row] != rotations.solutions[row - 1]):
            yield "SOLU SET\n"
        name = rotations.ensembles[row] if rotations.ensembles else "NAME"
        yield chosen.line(rotations.motion(row, frame), frame, name) + "\n"
