"""Arguments that several commands share, and a parser for which negative numbers are just numbers."""

from __future__ import annotations

import argparse
import re
import sys
from argparse import Namespace
from typing import NoReturn

from convrot.errors import ConvrotError
from convrot.files.motions import OPTION_HELP, option_flag
from convrot.text.spelling import fit_for, spelt_out
from convrot.text.tables import style_for
from convrot.text.typed import looks_numeric, parse_integer, words_in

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
        """Add an option that takes up to `count` numbers, as separate words or in one."""
        self._counts[flag] = count
        self.add_argument(flag, metavar=spelt_out(metavar), help=help)

    def add_source(self, help: str = "the convention of the values") -> None:
        self.add_argument("--from", dest="source", metavar="NAME", help=help)

    def add_style(self, styles: tuple[str, ...]) -> None:
        self.add_argument("--format", dest="style", choices=styles, type=str.lower, help="default: table")

    def add_motion_options(self, *names: str) -> None:
        """Add a flag for each of these options of a motion, or with no names for all of them."""
        for name in names or OPTION_HELP:
            option, flag = OPTION_HELP[name], option_flag(name)
            if option.most_numbers:
                self.add_numbers(flag, option.most_numbers, option.metavar, option.meaning)
            elif option.repeats:
                self.add_argument(
                    flag, action="append", metavar=option.metavar, help=f"{option.meaning}. Repeat it for more"
                )
            elif option.metavar:
                self.add_argument(flag, metavar=option.metavar, help=option.meaning)
            else:
                self.add_argument(flag, action="store_true", help=option.meaning)

    def add_shift(self, of: str = "after the turn") -> None:
        self.add_numbers("--shift", 3, "x y z", f"a shift {of}, in Å")
        self.add_motion_options("frac")

    def add_digits(self) -> None:
        self.add_argument("--digits", metavar="N", type=_digits, help="decimals to print")

    def add_columns(self) -> None:
        self.add_motion_options("columns")

    def parse(self, words: list[str]) -> Namespace:
        """Parse the words, after joining those that make up one option's value."""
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
                joined.append(f" {word}" if re.match(r"-([0-9.]|inf|nan|[xyzXYZ]\b)", word) else word)
        return self.parse_intermixed_args(joined)


def values_of(arguments: Namespace) -> str:
    """Return the values as one text: numbers, a paste, a file's name, or - for standard input."""
    text = " ".join(arguments.values).strip(" ")
    if arguments.source is None and arguments.axis is None and looks_numeric(text) and len(words_in(text)) < 9:
        raise ConvrotError("a convention is never guessed: name one with --from, as in 30 40 50 --from ccp4")
    return text


def style_of(arguments: Namespace) -> str:
    """Return the style that --format names, or else the one that the output's name asks for."""
    by_name = style_for(arguments.output or "")
    return arguments.style or by_name


def _digits(text: str) -> int:
    try:
        return parse_integer(text, "it", 0, 15)
    except ConvrotError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
