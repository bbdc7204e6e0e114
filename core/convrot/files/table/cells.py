"""From a table's lines to cells, and from cells to numbers."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from convrot.arrays import Array
from convrot.text.typed import DEGREE_SIGNS, MINUS_SIGNS, is_number

Splitter = Callable[[str], list[str]]

COMMENT_MARKS = ("#", "!", "//", "%")
_FILLER = " \t,;|\"'-=+_:[]()`~\f"  # a line of nothing else is an empty row or a rule
_BARE = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys(DEGREE_SIGNS + "[](){}'\"\u200b\u200e\u200f"))
_LOOSE_SIGNS = re.compile(rf"(?<!\S)[][(){{}}{DEGREE_SIGNS}]+(?!\S)")
SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
_NOT_PLAIN = re.compile(r"[^-+.0-9a-zA-Z \t\n]")


def is_comment(line: str) -> bool:
    text = line.lstrip(' \t"')
    return text.startswith(COMMENT_MARKS) and not SPREADSHEET_ERROR.match(text)


def is_empty(line: str) -> bool:
    return not line.strip(_FILLER)


def without_remark(line: str) -> str:
    """The line without a comment at its end. In 'peak #1' the sign starts none."""
    return (
        re.sub(r"\s(#|!|//)(\s|[^\W0-9])[^\"]*$", "", line + " ")
        if "#" in line or "!" in line or "//" in line
        else line
    )


def _at(delimiter: str, line: str) -> list[str]:
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _at_spaces(line: str) -> list[str]:
    if not _NOT_PLAIN.search(line):
        return line.split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', _LOOSE_SIGNS.sub(" ", line))]


# Tried in this order; a later one wins only if it makes more sense of the file.
SPLITTERS: tuple[Splitter, ...] = (
    *(partial(_at, delimiter) for delimiter in "\t;|,"),
    _at_spaces,
    lambda line: re.split(r"\s{2,}|\t", line.strip()),  # aligned columns whose text holds single spaces
    lambda line: _at_spaces(re.sub("[;,]", " ", line)),
)


def split_all(split: Splitter, lines: list[str], text: str) -> list[list[str]]:
    """`text` is the lines together: one look at it can spare each line's own."""
    return list(map(str.split if split is _at_spaces and not _NOT_PLAIN.search(text) else split, lines))


def bare(cell: str) -> str:
    """A number without its brackets, degree sign or typographic minus. (50) is none: spreadsheets write -50 so."""
    if re.fullmatch(r"\s*\([0-9.,]+\)\s*", cell):
        return cell
    return cell.translate(_BARE).strip().removesuffix("deg").rstrip(" ;").removesuffix(",")


def is_numeric(cell: str) -> bool:
    return is_number(bare(cell).replace(",", "."))


def as_numbers(cells: Sequence[str]) -> Array:
    """NaN for a cell that is no finite number."""
    try:
        if "_" in "".join(cells):  # float() would read 1_0 as 10
            raise ValueError
        numbers = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        words = (bare(cell).replace(",", ".") for cell in cells)
        numbers = np.array([float(word) if is_number(word) else np.nan for word in words])
    return np.where(np.isfinite(numbers), numbers, np.nan)
