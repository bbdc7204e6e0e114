"""Arguments that several commands share, and a parser for which negative numbers are just numbers."""

from __future__ import annotations

import argparse
import re
import sys
from typing import TYPE_CHECKING, Any, NoReturn

from convrot.errors import ConvrotError, note
from convrot.text.spelling import fit_for, spelt_out
from convrot.text.typed import looks_numeric, parse_integer, words_in

if TYPE_CHECKING:
    from convrot.files.motions import Options

_GROUP_AXIS = re.compile(r"-?(1|21?|3[12]?|4[123]?|6[1-5]?)(/[a-emn])?|[a-emn]")
_OPEN_GROUP = re.compile(r"[A-Za-z]( \S+){0,2}")
_ONE_END = re.compile(r"(?![xyz]$)[A-Za-z][^\s;]*|\w+/[^\s;]*")


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str | None) -> None:
        super().__init__(
            prog, description=description, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
        )
        self._counts: dict[str, int] = {}

    def error(self, message: str) -> NoReturn:
        raise ConvrotError(f"{' '.join(message.split())}; see '{self.prog} --help'")

    def format_help(self) -> str:
        return fit_for(sys.stdout, super().format_help())

    def add_numbers(self, flag: str, count: int, metavar: str, help: str) -> None:
        """An option with up to `count` numbers, as separate words or in one."""
        self._counts[flag] = count
        self.add_argument(flag, metavar=spelt_out(metavar), help=help)

    def add_source(self, help: str = "the convention of the values") -> None:
        self.add_argument("--from", dest="source", metavar="NAME", help=help)

    def add_style(self, styles: tuple[str, ...]) -> None:
        self.add_argument("--format", dest="style", choices=styles, type=str.lower, help="default: table")

    def add_shift(self, of: str = "after the turn") -> None:
        self.add_numbers("--shift", 3, "x y z", f"a shift {of}, in Å")
        self.add_numbers("--frac", 3, "x y z", "the same, in fractions of the cell")

    def add_motion(self, model: bool) -> None:
        """The options of one motion, which `motion_options` gathers. With a `model`, they may name its atoms."""
        self.add_argument("--row", metavar="N", help="which of a file's motions, counted from 1")
        self.add_shift()
        points = "centre | A/25/CA | x y z" if model else "x y z"
        self.add_numbers("--origin", 3, points, "the point to turn about (default: 0 0 0, as programs do)")
        ends = "two points, atoms (A/25/CA) or parts (A/10-50)" if model else "two points"
        self.add_numbers(
            "--axis", 6, "FROM TO", f"the one VALUE is an angle about the line through {ends}, or x, y or z"
        )
        self.add_argument("--inverse", action="store_true", help="take back the motion as given; --then follows that")
        self.add_argument("--then", action="append", metavar="MOTION",
                          help='a further motion: a file, or as in "ccp4 90 0 0". It may begin with "inverse" or '
                               '"row N", and be repeated')  # fmt: skip

    def add_digits(self) -> None:
        self.add_argument("--digits", metavar="N", type=_digits, help="decimals to print")

    def add_columns(self) -> None:
        self.add_numbers("--columns", 16, "LIST", "a table's columns, by number from 1 or by name: 2-4, or a,b,c")

    def parse(self, words: list[str]) -> Any:
        joined: list[str] = []
        for word in words:
            flag, value = [*["", ""], *joined][-2:]
            if looks_numeric(value) and looks_numeric(word) and len(words_in(value)) < self._counts.get(flag, 0):
                joined[-1] += f" {word}"
            elif flag == "--spacegroup" and _OPEN_GROUP.fullmatch(value) and _GROUP_AXIS.fullmatch(word):
                joined[-1] += f" {word}"  # P 1 21 1, without quotes
            elif flag == "--axis" and _ONE_END.fullmatch(value) and not re.match("-[-o]", word):
                joined[-1] += f" {word}"
            else:  # a leading space keeps argparse from taking -1e-3, -30,40,50 or -y,x,z for an option
                joined.append(f" {word}" if re.match(r"-([0-9.]|inf|nan|[xyzXYZ]\W)", word) else word)
        return self.parse_intermixed_args(joined)


def motion_options(arguments: Any) -> Options:
    from convrot.files.motions import Options

    return Options(*(getattr(arguments, name) for name in Options._fields))


def values_of(arguments: Any) -> str:
    """Numbers, a paste or a file's name; - is standard input."""
    text = " ".join(arguments.values).strip(" ")
    if arguments.source is None and arguments.axis is None and looks_numeric(text) and len(words_in(text)) < 9:
        raise ConvrotError("a convention is never guessed: name one with --from, as in 30 40 50 --from ccp4")
    return text


def style_of(arguments: Any) -> str:
    """That of --format, or else the one that the output's name asks for."""
    ending = (arguments.output or "").lower().removesuffix(".gz").rpartition(".")[2]
    if ending in ("star", "tbl", "par", "sol", "rlist", "xlsx"):
        note(f"{arguments.output} holds convrot's own table: it does not write .{ending} files")
    return arguments.style or (ending if ending in ("csv", "json") else "table")


def _digits(text: str) -> int:
    try:
        return parse_integer(text, "it", 0, 15)
    except ConvrotError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
