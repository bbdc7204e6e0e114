"""From a table's lines to cells, and from cells to numbers."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from convrot.arrays import Array
from convrot.errors import note
from convrot.files import LINE_END_IN_CELL
from convrot.files.source import Source
from convrot.text.named import COMMENT_MARKS
from convrot.text.typed import is_number

Splitter = Callable[[str], list[str]]

_FILLER = " \t,;|\"'-=+_:[]()`~\f"  # a line of nothing else is an empty row or a rule
_WRAPPING = "[](){}'\" \t"
_LOOSE_SIGNS = re.compile(r"(?<!\S)[][(){}]+[,;]?(?!\S)")
SPREADSHEET_ERROR = re.compile(
    r"#(N/[AD]|NV|[¡¿]?(DIV/0|VALUE|REF|NAME|NUM|NULL|SPILL|CALC|ERROR|WERT|BEZUG|ZAHL|VALEUR|VALORE?|NOM(BRE)?)[!?])"
    r'|#{3,}(?=[\t,;]"?-?[0-9])'
)
_NOT_PLAIN = re.compile(r"[^-+.0-9a-zA-Z \t\n]")
_QUOTED = re.compile(r'"(?<![^,;\t|\n]")[^"]*(?:""[^"]*)*"(?![^,;\t|\n])')
_QUOTED_FIRST = re.compile(r'\s*"[^"]*(?:""[^"]*)*"[,;\t| ].*[^\s,;|"]')
# Digits in threes. A lone point or comma before three digits may as well be decimal, and is not matched.
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}([., ’'])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+|\1[0-9]{3}|(?<=[ ’']...))"
)
_MAYBE_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def with_whole_rows(source: Source) -> Source:
    """Return the source with each row on one line, although a quoted cell may hold line ends.

    Empty lines follow such a row, so that the other lines keep their numbers.
    """
    text, pieces, done = source.text, [], 0
    owed = 0  # line ends that were taken out of the current row, and are put back after it
    for cell in _QUOTED.finditer(text) if '"' in text else ():
        if "\n" in cell[0]:
            between = text[done : cell.start()]
            pieces += [between.replace("\n", "\n" * (1 + owed), 1), cell[0].replace("\n", LINE_END_IN_CELL)]
            done, owed = cell.end(), (0 if "\n" in between else owed) + cell[0].count("\n")
            if re.search(r"([,;\t|] *-?[0-9.]+){3}", cell[0]):
                line = text.count("\n", 0, cell.start()) + 1
                note(f"{source.name}, line {line}: a quotation mark makes one cell of what looks like rows")
    if pieces:
        text = "".join(pieces) + text[done:].replace("\n", "\n" * (1 + owed), 1)
    # Spreadsheets put no quotes round #1. Where no row is without the sign, it starts labels and no comments.
    if re.search(r"^#[0-9]+[,;\t]", source.head, re.M) and not re.search(r"^(?![#!%/]).*[,;\t] *-?[0-9]", text, re.M):
        text = re.sub(r"(?m)^#[0-9]+(?=[,;\t])", r'"\g<0>"', text)
    return source.with_text(text)


def is_comment(line: str) -> bool:
    """Return whether the line is a comment, even in the quotes that a spreadsheet adds. A quoted label is not."""
    text = line.lstrip(' \t"')
    return text.startswith(COMMENT_MARKS) and not SPREADSHEET_ERROR.match(text) and not _QUOTED_FIRST.match(line)


def is_empty(line: str) -> bool:
    """Return whether the line is an empty row or a rule."""
    return not line.strip(_FILLER)


def has_empty_line(text: str) -> bool:
    return bool(re.search(f"\n[{re.escape(_FILLER)}]*\n", f"\n{text}\n"))


def without_remark(line: str) -> str:
    """Return the line without the comment at its end. The # of 'peak #1', #N/A or a label starts no comment."""
    if "#" not in line and "!" not in line and "//" not in line:
        return line
    for found in re.finditer(r'\s(?=(#|!|//)(\s|[^\W0-9]|$)[^"]*$)', line):
        rest = line[found.end() :]
        is_label = not re.search(r"[0-9][\s,;]+-?[0-9]", line[: found.start()])
        if not SPREADSHEET_ERROR.match(rest) and not (
            is_label and re.match(r"[^\t,;]*([\t,;]-?[0-9][0-9.,]*){3}", rest)
        ):
            return line[: found.start()]
    return line


def _split_at(delimiter: str, line: str) -> list[str]:
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _split_at_spaces(line: str) -> list[str]:
    if not _NOT_PLAIN.search(line):
        return line.split()
    return [quoted or word for quoted, word in re.findall(r'"([^"]*)"|(\S+)', _LOOSE_SIGNS.sub(" ", line))]


def _split_at_gaps(line: str) -> list[str]:
    """Split aligned columns, whose cells may hold single spaces."""
    cells = re.split(r"\s{2,}|\t", line.strip())
    return [re.sub(r'^"(.*)"$', r"\1", cell) for cell in cells] if '"' in line else cells


# Tried in this order; a later one wins only if it makes more sense of the file.
SPLITTERS: tuple[Splitter, ...] = (
    *(partial(_split_at, delimiter) for delimiter in "\t;|,"),
    _split_at_spaces,
    _split_at_gaps,
    lambda line: _split_at_spaces(re.sub("[;,]", " ", line)),
)


def split_all(split: Splitter, lines: list[str], text: str) -> list[list[str]]:
    """Split all the lines. `text` is the same lines joined, in which one search can spare one for each line."""
    return list(map(str.split if split is _split_at_spaces and not _NOT_PLAIN.search(text) else split, lines))


def unwrapped(cell: str) -> str:
    """Return a cell without the brackets around it and its unit. (50) keeps them: spreadsheets write -50 so."""
    if re.fullmatch(r"\s*\([0-9.,]+\)\s*", cell):
        return cell
    text = cell.strip().rstrip(_WRAPPING + ";").removesuffix(",").strip(_WRAPPING)
    return text.removesuffix("°").removesuffix("rad") if text[:1] in "+-.0123456789" else text


def is_numeric(cell: str) -> bool:
    """Return whether the cell is a number, in any of the ways that people and spreadsheets write one."""
    return is_number(ungrouped(unwrapped(cell)).replace(",", "."))


def ungrouped(word: str, separator: str = "") -> str:
    """Return a number without its thousands separators, as 1204,5 for 1.204,5.

    A lone point or comma before three digits is taken out only if it is `separator`.
    """
    found = _GROUPED.fullmatch(word) or _MAYBE_GROUPED.fullmatch(word)
    return word.replace(found[1], "") if found and (found.re is _GROUPED or found[1] == separator) else word


def decimal_marks(cells: Sequence[str], sure: bool) -> set[str]:
    """Return the decimal signs that these numbers use. With `sure`, one that may part thousands does not count."""
    words = [
        word for word in map(unwrapped, cells) if is_numeric(word) and not (sure and _MAYBE_GROUPED.fullmatch(word))
    ]
    return {mark for word in map(ungrouped, words) for mark in ".," if mark in word}


def may_be_grouped(cell: str, separator: str) -> bool:
    """Return whether the cell, such as 1,204, could have `separator` before its last three digits."""
    return bool((found := _MAYBE_GROUPED.fullmatch(unwrapped(cell))) and found[1] == separator)


def as_numbers(cells: Sequence[str]) -> Array:
    """Return the cells as numbers, (n,), with NaN for each that is not a finite number."""
    try:
        if "_" in "".join(cells):  # float() would read 1_0 as 10
            raise ValueError
        numbers = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        words = (unwrapped(cell).replace(",", ".") for cell in cells)
        numbers = np.array([float(word) if is_number(word) else np.nan for word in words])
    return np.where(np.isfinite(numbers), numbers, np.nan)
