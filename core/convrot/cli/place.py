"""Check molecular-replacement solutions against data or a map, and say which is right.

  convrot place peaks.rlist --model search.pdb --data data.mtz --refine -o best.pdb
  convrot place phaser.sol --model beta.pdb blip.pdb --data data.mtz
  convrot place 43.9 80.9 117.3 --from ccp4 --model blip.pdb --fixed beta_placed.pdb --data data.mtz
  convrot place --model placed.pdb --data data.mtz

A rotation without a shift is placed by a translation search, whose height in sigma is `peak`. The verdict is fits,
misplaced (right orientation; other place, space group or indexing) or unclear (no evidence). `supported` is the share
of residues in density that they did not help to phase.
"""

from __future__ import annotations

import sys
from functools import partial
from typing import Any

import numpy as np

from convrot.cli.arguments import Parser
from convrot.cli.crystal import add_crystal
from convrot.cli.delivery import Progress, deliver
from convrot.conventions import names
from convrot.errors import ConvrotError, note
from convrot.files.models.writing import structure_text, wants_mmcif
from convrot.files.safe_writing import check_outputs, write_whole
from convrot.mr.checked import Checked
from convrot.mr.checking import Check
from convrot.mr.judging import FITS
from convrot.questions.placing import all_checked, density_in, prepared
from convrot.text.spelling import say
from convrot.text.tables import STYLES, render
from convrot.text.typed import parse_integer

_PASSED_ON = ("fixed", "refine", "shift", "frac", "columns", "cell", "spacegroup")


def declare(parser: Parser) -> None:
    parser.add_argument("solutions", nargs="*", metavar="SOLUTIONS",
                        help="a file, or one rotation's numbers (none: the model as it lies)")  # fmt: skip
    parser.add_argument("--model", action="extend", nargs="+", required=True, metavar="[NAME=]FILE",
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
    parser.add_argument("--map-out", metavar="FILE", help="write its map as a CCP4 file: with amplitudes, 2Fo-Fc")
    parser.add_style(STYLES)


def run(arguments: Any) -> None:
    if (arguments.map_out or "").lower().endswith(".mtz"):
        raise ConvrotError("--map-out writes a CCP4 map and no MTZ file: end its name with .ccp4 or .map")
    target = None if arguments.to is None else names.convention(arguments.to)
    check = prepared(
        " ".join(arguments.solutions) or None,
        arguments.model,
        arguments.source,
        density_in(arguments.data, arguments.map, arguments.labels),
        **{name: getattr(arguments, name) for name in _PASSED_ON},
    )
    check_outputs(arguments.output, arguments.map_out)
    as_mmcif = bool(arguments.output) and wants_mmcif(arguments.output)
    wanted = [] if arguments.solution is None else [parse_integer(arguments.solution, "--solution", 1, 10**9)]
    if wanted and wanted[0] not in check.numbers:
        check.evaluate(wanted[0])  # which refuses it, before the long work
    with Progress() as progress:
        results = all_checked(check, partial(progress.show, "checking"), wanted)
    if arguments.output or arguments.map_out:
        if not wanted and len(results) > 1 and np.isnan(results[0].score):
            raise ConvrotError("no solution has a score, so none is the best: name one with --solution")
        _write(check, next(each for each in results if not wanted or each.solution in wanted), arguments, as_mmcif)
    say("\n".join(check.summary()), sys.stderr)
    if arguments.style in (None, "table"):
        deliver(f"{line}\n" for line in check.lines(results, target))
    else:
        deliver(render([check.table(results, target, arguments.style)], arguments.style))


def _write(check: Check, checked: Checked, arguments: Any, as_mmcif: bool) -> None:
    files = {}
    if checked.verdict not in (FITS, ""):
        note(f"solution {checked.solution} is written, although it is {checked.verdict}")
    if arguments.output:
        if not checked.is_placed:
            note(f"solution {checked.solution} has no shift, so the model is only turned, about its own centre")
        remark = [f"Placed by convrot: solution {checked.solution}"]
        files[arguments.output] = structure_text(check.structure(checked), arguments.output, as_mmcif, remark).encode()
    if arguments.map_out:
        density = check.map_for(checked)
        if density is None:
            raise ConvrotError("there is no map to write: that takes data")
        if density is not check.density:
            note("the 2Fo-Fc map takes its phases from the solution, and flatters even a wrong one")
        files[arguments.map_out] = density.ccp4_bytes()
    for path, content in files.items():
        write_whole(path, [content])
        say(f"wrote solution {checked.solution} to {path}", sys.stderr)
