"""The arguments of a typed command, put together again where PyMOL's console has cut them.

It cuts at commas and semicolons, drops line ends, leaves quotes and comments in, and keeps one of two equal keywords.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Any

from pymol import parsing

from convrot.files.motions import is_convention
from convrot.text.typed import looks_numeric, words_in

_NUMBER_LISTS = {"shift": 3, "frac": 3, "origin": 3, "cell": 6, "matrix": 9, "same_as": 3}
_MOTIONS = ("values", "solutions", "then")
_LINE_END = "\x1e"  # white space that PyMOL's patterns do not stop at
_START = r"(?:^\S+\s|[,=])\s*"  # of an argument
_QUOTED_OR_COMMENT = re.compile(rf"""({_START})(\"\"\"|"|')((?:(?!\2).)*)\2(?=\s*(?:[,#]|$))|\s#[^\x1e]*""")
_OPEN_QUOTE = re.compile(_START + '"')
_NEXT_ROW = re.compile(r"[-+−.0-9\[(|]|[xyzXYZ][-+,\s]")
_OPERATOR_PART = re.compile(r"[-+*/.0-9\s]*(?:[xyzXYZ][-+*/.0-9\s]*)+")

Pairs = list[tuple[Any, Any]]


def typed_pairs(cmd: Any) -> Pairs | None:
    """Name (or None) and text of each argument of the running command. None while a quoted paste is still open."""
    layer = cmd._parser.layer[cmd._parser.nest]
    uncommented = _QUOTED_OR_COMMENT.sub(
        lambda found: found[0] if found[1] else "", layer.com1.replace("\n", _LINE_END)
    )
    if uncommented.count('"') % 2 and _OPEN_QUOTE.search(uncommented):
        if "\n" not in layer.com1:
            print(' convrot: the text goes on until a line closes it with "')
        layer.cont = layer.com1  # as after a backslash
        return None
    line, *rest = parsing.split(layer.com1, ";", 1)
    while rest and _NEXT_ROW.match(rest[0]):  # no command begins so
        row, *rest = parsing.split(rest[0], ";", 1)
        line += f"\n{row}"
        layer.next = [line, *rest]
    quoted: list[str] = []

    def put_aside(found: re.Match[str]) -> str:
        quoted.append(found[3])
        return f"{found[1]}\0{len(quoted) - 1}\0" if found[1] else ""

    line = _QUOTED_OR_COMMENT.sub(put_aside, line.replace("\n", _LINE_END))
    return [
        (key, text and re.sub("\0([0-9]+)\0", lambda found: quoted[int(found[1])], text).replace(_LINE_END, "\n"))
        for key, text in parsing.parse_arg(line, mode=parsing.NO_CHECK, _self=cmd)
    ]


def rejoined(pairs: Pairs, names: Sequence[str], objects: Collection[str]) -> tuple[list[Any], dict[str, Any]]:
    """Positional and named arguments, for a command whose parameters are `names`."""
    whole: list[list[Any]] = []  # the name as typed, the parameter, the text
    for key, text in pairs:
        if key is None and text and whole and whole[-1][2] and _goes_on(whole[-1][1], whole[-1][2], text, objects):
            whole[-1][2] += f", {text}"
        else:
            position = sum(each[0] is None for each in whole)
            whole.append([key, key or [*names, None][min(position, len(names))], text])
    for each in whole:
        each[2] = each[2] if each[1] in _MOTIONS else each[2] and each[2].replace("\n", "")
    named = {key: text for key, _, text in whole if key}
    if named.get("then"):
        named["then"] = [text for key, _, text in whole if key == "then" and text]
    return [text for key, _, text in whole if key is None], named


def _goes_on(name: str | None, so_far: str, text: str, objects: Collection[str]) -> bool:
    """Whether `text` is more of the argument before it. An object may be called 1e10, or x."""
    if name in _NUMBER_LISTS:
        return looks_numeric(so_far) and looks_numeric(text) and len(words_in(so_far)) < _NUMBER_LISTS[name]
    if name not in _MOTIONS:
        return name == "axis"
    last = so_far.split("\n")[-1].split(",")
    if len(last) < 3 and re.search(r"(?<![A-Za-z])[xyzXYZ][-+*/.0-9\s]*$", last[-1]) and _OPERATOR_PART.fullmatch(text):
        return True
    is_numbers = looks_numeric(text) or len(re.findall(r"[0-9]\.[0-9]", text)) > 1
    return is_numbers and text not in objects and not is_convention(text)
