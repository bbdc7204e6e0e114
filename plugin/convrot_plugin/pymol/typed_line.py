"""The arguments of a typed command, put together again where PyMOL's console has cut them.

PyMOL cuts a line at commas and semicolons, drops line ends, leaves quotes and comments in, and keeps only the last of
two equal keywords. So the line is read again from PyMOL's private parser. Where that cannot be done, the arguments are
used as PyMOL delivered them, which serves for everything but pastes of several lines.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pymol import parsing

from convrot.errors import ConvrotError, note
from convrot.files.motions import is_convention
from convrot.text.typed import MINUS_SIGNS, is_one_angle, looks_numeric, words_in
from convrot_plugin.pymol.cmd_type import Cmd

_NUMBER_LISTS = {"shift": 3, "frac": 3, "origin": 3, "cell": 6, "matrix": 9, "same_as": 3}  # and their lengths
_MOTIONS = ("values", "solutions", "then")  # the parameters that take a paste
_LINE_END = "\x1e"  # white space that PyMOL's patterns do not stop at
_ARGUMENT_START = r"(?:^\S+\s|[,=])\s*"
_QUOTED = rf"""(?P<start>{_ARGUMENT_START})(?P<quote>\"\"\"|"|')(?P<text>(?:(?!(?P=quote)).)*)(?P=quote)"""
_QUOTED_OR_COMMENT = re.compile(rf"{_QUOTED}(?=\s*(?:[,#]|$))|\s#[^{_LINE_END}]*")
_OPEN_QUOTE = re.compile(_ARGUMENT_START + '"')
_KEYWORD = re.compile(r"\s*[A-Za-z_]\w*\s*=(?!=)")
_OPERATOR_PART = r"[-+*/.0-9\s]*(?:[xyzXYZ][-+*/.0-9\s]*)+"
_OPERATOR = re.compile(rf"\(?{_OPERATOR_PART},{_OPERATOR_PART},{_OPERATOR_PART}\)?\s*(?:[,;#]|$)")
_ROW_OF_NUMBERS = re.compile(rf"[\[(|\s]*[-+{MINUS_SIGNS}]?\.?[0-9]")


class Typed(NamedTuple):
    """One argument as it stands between two commas. `keyword` is None for a positional one, `text` for a blank one."""

    keyword: str | None
    text: str | None


def typed_arguments(
    cmd: Cmd, command: str, arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> list[Typed] | None:
    """Return the arguments of the command that PyMOL's parser is running, or None while a quoted paste is open.

    `arguments` and `keywords` are what PyMOL has made of the line.
    """
    try:
        layer = cmd._parser.layer[cmd._parser.nest]
        if cmd.kwhash.interpret(layer.com1.split()[0]) == command and list(layer.args) == list(arguments):
            return _read_again(cmd, layer)
    except (AttributeError, LookupError, TypeError):
        pass  # this PyMOL's parser is not built like those that we know
    given = [*((None, text) for text in arguments), *keywords.items()]
    return _without_quotes_and_comment([Typed(*each) for each in given])


def _read_again(cmd: Cmd, layer: Any) -> list[Typed] | None:
    """Read the line in this layer of the parser, and take from the parser whatever else belongs to the command."""
    uncommented = _QUOTED_OR_COMMENT.sub(
        lambda found: found[0] if found["start"] else "", layer.com1.replace("\n", _LINE_END)
    )
    if uncommented.count('"') % 2 and _OPEN_QUOTE.search(uncommented):
        if "\n" not in layer.com1:
            print(' convrot: the text goes on until a line closes it with "')
        layer.cont = layer.com1  # as after a backslash
        return None
    line, *rest = parsing.split(layer.com1, ";", 1)
    while rest and (_ROW_OF_NUMBERS.match(rest[0]) or _OPERATOR.match(rest[0])):  # no command begins so
        row, *rest = parsing.split(rest[0], ";", 1)
        line += f" \n{row}"  # the space keeps two numbers apart in an argument whose line ends are dropped
        layer.next = [line, *rest]
    quoted: list[str] = []

    def put_aside(found: re.Match[str]) -> str:
        if not found["start"]:
            return _after_comment(found[0], before=found.string[: found.start()])
        quoted.append(found["text"])
        return f"{found['start']}\0{len(quoted) - 1}\0"

    def put_back(text: str) -> str:
        return re.sub("\0([0-9]+)\0", lambda found: quoted[int(found[1])], text).replace(_LINE_END, "\n")

    line = line.replace("\n", _LINE_END)
    while (shorter := _QUOTED_OR_COMMENT.sub(put_aside, line)) != line:  # arguments may follow a comment
        line = shorter
    pairs = parsing.parse_arg(line, mode=parsing.NO_CHECK, _self=cmd)
    return [Typed(keyword, text and put_back(text)) for keyword, text in pairs]


def _after_comment(comment: str, before: str) -> str:
    """Return the arguments that follow a comment, with their comma. `comment` runs from # to the end of the line.

    A program's own remark, such as Phaser's #TFZ==5.9, comes with a paste and ends where the paste ends. A user's
    comment, which follows any other argument and has a space after the #, runs to the end of the line.
    """
    pieces = comment.split(",")
    places = [n for n, piece in enumerate(pieces) if n and (_KEYWORD.match(piece) or is_convention(piece.strip()))]
    if re.match(r"\s#\w+=", comment):
        places = [1] if len(pieces) > 1 else []
    elif places and not re.match(r"\s#\w", comment) and not _is_paste(before.rpartition(",")[2]):
        note(f"'{','.join(pieces[places[0] :]).strip()}' is not used: it follows a #, so it is part of a comment")
        return ""
    return "," + ",".join(pieces[places[0] :]) if places else ""


def _is_paste(argument: str) -> bool:
    """Return whether a typed argument looks like a motion's values: several words, of which the last is a number."""
    keyword = _KEYWORD.match(argument)
    if keyword and keyword[0].strip(" =") not in _MOTIONS:
        return False
    return len(words_in(argument)) > 2 and bool(re.search(r"[0-9\])]\s*$", argument))


def _without_quotes_and_comment(arguments: list[Typed]) -> list[Typed]:
    """Clean the arguments one by one. Here a comment can only end at the next comma."""

    def cleaned(text: str) -> str:
        quoted = re.fullmatch(r"""(["'])(.*)\1(?:\s+#.*)?""", text, re.S)
        return quoted[2] if quoted else re.sub(r"(?:^|\s)#.*", "", text).strip()

    return [Typed(keyword, cleaned(text) if isinstance(text, str) else text) for keyword, text in arguments]


@dataclass
class _Argument:
    keyword: str | None
    parameter: str | None  # the one that it is for, by keyword or by position
    text: str | None


def rejoin(
    typed: Sequence[Typed], parameters: Sequence[str], objects: Collection[str]
) -> tuple[list[Any], dict[str, Any]]:
    """Join what belongs to one argument, as 30,40,50 does, and return the positional and the named arguments."""
    joined: list[_Argument] = []
    for keyword, text in typed:
        last = joined[-1] if joined else None
        if keyword is None and text and last and last.text and _continues(last.parameter, last.text, text, objects):
            last.text += f", {text}"
        else:
            position = sum(each.keyword is None for each in joined)
            by_position = parameters[position] if position < len(parameters) else None
            joined.append(_Argument(keyword, keyword or by_position, text))
    positional: list[Any] = []
    named: dict[str, Any] = {}
    for each in joined:
        text = each.text.replace("\n", "") if each.text and each.parameter not in _MOTIONS else each.text
        if each.keyword is None:
            positional.append(text)
        elif each.keyword == "then" and text:
            named["then"] = [*(named.get("then") or []), text]
        elif named.get(each.keyword) and text:
            raise ConvrotError(f"'{each.keyword}' is given twice")
        else:
            named[each.keyword] = text or named.get(each.keyword)
    return positional, named


def _continues(parameter: str | None, so_far: str, text: str, objects: Collection[str]) -> bool:
    """Return whether `text` is more of the argument before it. An object may be called 1e10, or x."""
    if parameter in _NUMBER_LISTS:
        return looks_numeric(so_far) and looks_numeric(text) and len(words_in(so_far)) < _NUMBER_LISTS[parameter]
    if parameter not in _MOTIONS:
        return parameter in ("axis", "hold")
    parts = so_far.split("\n")[-1].split(",")
    is_open_operator = len(parts) < 3 and re.search(r"(?<![A-Za-z])[xyzXYZ][-+*/.0-9\s]*$", parts[-1])
    if is_open_operator and re.fullmatch(_OPERATOR_PART, text.partition("\n")[0]):
        return True
    is_numbers = looks_numeric(text) or is_one_angle(text) or len(re.findall(r"[0-9]\.[0-9]", text)) > 1
    return is_numbers and text not in objects and not is_convention(text)
