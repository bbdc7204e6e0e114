"""Score molecular-replacement solutions against data or a map, and print their ranking.

  convrot place phaser.sol --model beta.pdb --model blip.pdb --data data.mtz -o best.pdb
  convrot place peaks.txt --from ccp4 --model blip.pdb --map partial.ccp4

A rotation without a shift is slid to its best place in a map. `peak` is that search's height in sigma.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from convrot.cli.arguments import Parser
from convrot.cli.crystal import add_crystal, requested_crystal
from convrot.cli.delivery import Progress, deliver, refuse_replacing
from convrot.conventions import names
from convrot.errors import ConvrotError, note
from convrot.files.models.writing import structure_text, wants_mmcif
from convrot.files.readers import rotations_given
from convrot.files.reflections import read_density
from convrot.files.safe_writing import write_whole
from convrot.mr.checking import Check, Checked, ranked
from convrot.mr.search_models import SearchModel, split_ensemble
from convrot.text.shifts import take_shift
from convrot.text.spelling import say
from convrot.text.tables import render
from convrot.text.typed import parse_integer


def declare(parser: Parser) -> None:
    parser.add_argument(
        "solutions", nargs="+", metavar="SOLUTIONS", help="a file of solutions or peaks, or one rotation's numbers"
    )
    parser.add_argument("--model", action="extend", nargs="+", required=True, metavar="[NAME=]FILE",
                        help="the search models: matched to ensembles by NAME or file name, else in order")  # fmt: skip
    parser.add_source("the convention, for a table or typed numbers")
    parser.add_columns()
    parser.add_shift("for one rotation")
    density = parser.add_mutually_exclusive_group()
    density.add_argument("--data", metavar="FILE.mtz", help="amplitudes, intensities or map coefficients")
    density.add_argument("--map", dest="data", metavar="FILE", help="a CCP4 or MRC map")
    parser.add_argument("--labels", metavar="F[,PHI]", help="the MTZ columns to use (default: found by type)")
    add_crystal(parser, mode=None, frames=False)
    parser.add_argument("--to", metavar="NAME", help="the convention to print (default: the file's own)")
    parser.add_argument("--solution", metavar="N", help="the solution to write (default: the best)")
    parser.add_argument("-o", "--output", metavar="OUT", help="write it to this .pdb or .cif file")
    parser.add_argument("--map-out", metavar="FILE", help="write its map as a CCP4 file: with amplitudes, 2Fo-Fc")
    parser.add_style(("table", "csv", "json"))


def run(arguments: Any) -> None:
    rotations = rotations_given(" ".join(arguments.solutions), arguments.source, arguments.columns)
    take_shift(rotations, arguments.shift, arguments.frac)
    style = arguments.style or "table"
    refuse_replacing(arguments.map_out, [*arguments.solutions, *arguments.model, arguments.data])
    if (arguments.map_out or "").lower().endswith(".mtz"):
        raise ConvrotError("--map-out writes a CCP4 map and no MTZ file: end its name with .ccp4 or .map")
    target = None if arguments.to is None else names.convention(arguments.to)
    as_mmcif = bool(arguments.output) and wants_mmcif(arguments.output)
    density = None if arguments.data is None else read_density(arguments.data, arguments.labels)
    models = [SearchModel.from_file(path, ensemble) for ensemble, path in map(split_ensemble, arguments.model)]
    check = Check(rotations, models, density, requested_crystal(arguments, rotations))
    chosen = (
        None
        if arguments.solution is None
        else check.evaluate(parse_integer(arguments.solution, "--solution", 1, 10**9))
    )
    results = []
    with Progress() as progress:
        for number in check.numbers:
            results.append(chosen if chosen and chosen.solution == number else check.evaluate(number))
            progress.show("scoring", len(results) / len(check.numbers))
    results = ranked(results)
    if arguments.output or arguments.map_out:
        if chosen is None and len(results) > 1 and np.isnan(results[0].score):
            raise ConvrotError("no solution has a score, so none is the best: name one with --solution")
        _write(check, chosen or results[0], arguments, as_mmcif)
    say("\n".join(check.summary()), sys.stderr)
    deliver(render([check.table(results, target, style)], style))


def _write(check: Check, checked: Checked, arguments: Any, as_mmcif: bool) -> None:
    files = {}
    if arguments.output:
        if not checked.is_placed:
            note(f"solution {checked.solution} has no shift, so the model is only turned, about its own centre")
        remark = [f"Placed by convrot: solution {checked.solution}"]
        files[arguments.output] = structure_text(check.structure(checked), arguments.output, as_mmcif, remark).encode()
    if arguments.map_out:
        density = check.map_for(checked)
        if density is None:
            raise ConvrotError("there is no map to write: that takes data, and a solution with a shift")
        files[arguments.map_out] = density.ccp4_bytes()
    for path, content in files.items():
        write_whole(path, [content])
        say(f"wrote solution {checked.solution} to {path}", sys.stderr)
