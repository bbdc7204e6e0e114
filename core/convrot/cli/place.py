"""Check molecular-replacement solutions against data or a map, and say which is right; or search for one.

  convrot place peaks.rlist --model search.pdb --data data.mtz --refine -o best.pdb
  convrot place phaser.sol --model beta.pdb blip.pdb --data data.mtz
  convrot place 43.9 80.9 117.3 --from ccp4 --model blip.pdb --fixed beta_placed.pdb --data data.mtz
  convrot place --model placed.pdb --data data.mtz
  convrot place --search --model beta.pdb blip.pdb --data data.mtz -o found.pdb --map-out found.mtz

A rotation without a shift is placed by a translation search, whose height in sigma is `peak`. The verdict is fits,
misplaced (the orientation is right, but the place, the space group or the axes are not) or unclear (there is no
evidence). `supported` is the share of residues that lie in density which they did not help to phase.
"""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import fields

import numpy as np

from convrot.cli.arguments import Parser
from convrot.cli.crystal import add_crystal
from convrot.cli.delivery import Progress, deliver
from convrot.conventions import names
from convrot.errors import ConvrotError, note
from convrot.files.models.writing import structure_text, wants_mmcif
from convrot.files.reflections import Reflections
from convrot.files.safe_writing import check_outputs, write_whole
from convrot.mr.checking import Check
from convrot.mr.judge.verdict import FITS
from convrot.mr.results import Checked
from convrot.questions.placing import MrOptions, all_checked, check_from_files, solutions_given
from convrot.text.spelling import say
from convrot.text.tables import STYLES, render
from convrot.text.typed import parse_integer


def declare(parser: Parser) -> None:
    parser.add_argument("solutions", nargs="*", metavar="SOLUTIONS",
                        help="a file, or one rotation's numbers (none: the model as it lies)")  # fmt: skip
    parser.add_argument("--model", dest="models", action="extend", nargs="+", required=True, metavar="[NAME=]FILE",
                        help="the search models: matched to ensembles by NAME or file name, else in order")  # fmt: skip
    parser.add_source("the convention, for a table or typed numbers")
    parser.add_columns()
    parser.add_shift("for one rotation")
    parser.add_argument("--data", metavar="FILE", help="amplitudes or intensities, as MTZ or mmCIF")
    parser.add_argument("--map", metavar="FILE", help="a CCP4 or MRC map, or an MTZ file's map coefficients")
    parser.add_argument("--labels", metavar="F[,PHI]", help="the MTZ columns to use (default: found by type)")
    parser.add_argument("--fixed", action="append", metavar="FILE", help="a part that is already placed")
    parser.add_argument("--refine", action="store_true", help="move each solution to where it belongs, and refine it")
    add_crystal(parser, mode=None, frames=False)
    parser.add_argument("--to", metavar="NAME", help="the convention to print (default: the file's own)")
    parser.add_argument("--solution", metavar="N", help="the solution to write (default: the best)")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="write it, with any fixed part, to this .pdb or .cif file"
    )
    parser.add_argument("--map-out", metavar="FILE",
                        help="write its 2mFo-DFc map as a CCP4 file; or, under a name that ends in .mtz, the data and "
                        "the map coefficients for refinement")  # fmt: skip
    parser.add_style(STYLES)
    parser.add_argument("--search", action="store_true", help="find the solutions, from the models and the data alone")
    parser.add_argument("--copies", metavar="N[,N...]", help="with --search: how many of each model (default: 1)")


def run(arguments: Namespace) -> None:
    options = MrOptions(**{field.name: getattr(arguments, field.name) for field in fields(MrOptions)})
    target = None if arguments.to is None else names.convention(arguments.to)
    wanted = [] if arguments.solution is None else [parse_integer(arguments.solution, "--solution", 1, 10**9)]
    as_mmcif = bool(arguments.output) and wants_mmcif(arguments.output)
    rotations = solutions_given(
        " ".join(arguments.solutions) or None, arguments.source, arguments.columns, arguments.shift, arguments.frac
    )
    with Progress() as progress:
        check = check_from_files(
            rotations, options, progress.show, after_reading=lambda: check_outputs(arguments.output, arguments.map_out)
        )
        if _is_mtz_name(arguments.map_out) and not isinstance(check.observations, Reflections):
            raise ConvrotError("an MTZ file for refinement takes measured data, and a map gives no MTZ file")
        if wanted and wanted[0] not in check.numbers:
            check.evaluate(wanted[0])  # which refuses it, before the long work
        results = all_checked(check, progress.show, wanted)
    if arguments.output or arguments.map_out:
        if not wanted and len(results) > 1 and np.isnan(results[0].score):
            raise ConvrotError("no solution has a score, so none is the best: name one with --solution")
        _write(check, next(each for each in results if not wanted or each.solution in wanted), arguments, as_mmcif)
    say("\n".join(check.summary()), sys.stderr)
    if arguments.style in (None, "table"):
        deliver(f"{line}\n" for line in check.lines(results, target))
    else:
        deliver(render([check.table(results, target, arguments.style)], arguments.style))
        if room := check.room(results[0]):
            say(room, sys.stderr)


def _is_mtz_name(path: str | None) -> bool:
    return (path or "").lower().endswith(".mtz")


def _write(check: Check, checked: Checked, arguments: Namespace, as_mmcif: bool) -> None:
    files = {}
    if checked.verdict not in (FITS, ""):
        note(f"solution {checked.solution} is written, although it is {checked.verdict}")
    if arguments.output:
        if not checked.is_placed:
            note(f"solution {checked.solution} has no shift, so the model is only turned, about its own centre")
        remark = [f"Placed by convrot: solution {checked.solution}"]
        files[arguments.output] = structure_text(check.structure(checked), arguments.output, as_mmcif, remark).encode()
    if arguments.map_out:
        files[arguments.map_out] = _map_file(check, checked, _is_mtz_name(arguments.map_out))
    for path, content in files.items():
        write_whole(path, [content])
        say(f"wrote solution {checked.solution} to {path}", sys.stderr)


def _map_file(check: Check, checked: Checked, as_mtz: bool) -> bytes:
    if check.observations is None:
        raise ConvrotError("there is no map to write: that takes data")
    if not isinstance(check.observations, Reflections):
        return check.observations.ccp4_bytes()
    note("the 2mFo-DFc map takes its phases from the solution, and flatters even a wrong one")
    coefficients = check.map_coefficients(checked)
    return coefficients.mtz_bytes() if as_mtz else coefficients.map().ccp4_bytes()
