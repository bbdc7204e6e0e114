"""Values that carry their names, as in 'psi 50 tilt 40 rot 30', and the names that each convention's values go by."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from convrot.arrays import shortened
from convrot.conventions import Convention, names
from convrot.conventions.programs import PROGRAMS
from convrot.errors import LineError
from convrot.text.cleaning import NUMBER
from convrot.text.spelling import name_key
from convrot.text.units import Reach, Remark, Unit, refuse_if_it_changes_values, unit_after, unit_called

COMMENT_MARKS = ("#", "!", "//", "%")
# Names that any reader would take for those of angles. Single Latin letters are too often labels.
ANGLE_NAMES = frozenset(
    {name_key(name) for program in PROGRAMS for name in program.angles.split() if name not in ("a", "b", "c", "the")}
    | {"zeta", "eta", "kappa1", "kappa2", "kappa3", "roll", "pitch", "yaw"}
)
SHIFT_WORDS = r"t|shift|trans|translation|frac|cell"  # before three numbers that are no angles
_ALIASES = (
    {"q0": "w", "qx": "x", "qy": "y", "qz": "z"},
    {"q0": "w", "qx": "i", "qy": "j", "qz": "k"},
    {"q0": "qw"},
    {"qx": "q1", "qy": "q2", "qz": "q3"},
    {"the": "theta"},
    {"kappa1": "k1", "kappa2": "k2", "kappa3": "k3"},
    {"vx": "x", "vy": "y", "vz": "z"},
    {"lx": "l", "ly": "m", "lz": "n"},
    {"lx": "x", "ly": "y", "lz": "z"},
    {"lx": "x", "ly": "y", "lz": "z", "kappa": "angle"},
    {"kappa": "angle"},
)
_NAME = r"(?<![\w.])[^\W0-9]\w*(?:[-+](?=[\s=:,;)]))?"
_BETWEEN = r"[\s=:,;|&\"'()\[\]{}]"
_PAIR = (
    rf"(?P<name>{_NAME})(?: ?(?P<unit>[(\[](?:deg\w*|rad\w*|°)[)\]]))?[\s=:,;|\"']+"
    rf"(?P<value>(?:[-+]?[0-9]+,[0-9]+(?!,?[.0-9])|{NUMBER}))(?P<suffix>°|rad)?(?!\w|\.[0-9])"
)
_VALUE = rf"(?<![\w.]){NUMBER}(?:°|rad)?(?![\w.])"
_LINES_THAT_DECIDE = 50


class NamedRow(NamedTuple):
    """One rotation, with its values and their units in the convention's order."""

    line: int
    label: str
    values: list[float]
    units: list[Unit]
    scores: dict[str, float]  # the other named numbers, such as LLG=120


class _Value(NamedTuple):
    name: str
    number: float
    unit: Unit


def header_key(name: str) -> str:
    """Return the form in which the name of a column or a value is compared."""
    return name_key(re.sub(r"(?i)[_/]rad(ian)?s?$", "", name)).removeprefix("rlnangle")


def spellings(convention: Convention) -> list[list[str]]:
    """Return each set of names that the convention's values go by: its own first, then those of programs using it."""
    related = [convention, *map(names.convention, names.programs_using(convention.name))]
    plain = [[name_key(name) for name in each.parameters] for each in related]
    return plain + [[alias.get(key, key) for key in plain[0]] for alias in _ALIASES]


def keys_in(words: str) -> list[str]:
    """Return the key of each word in a text that could be a name."""
    return [header_key(name) for name in re.findall(_NAME, words[:2000] + " ")]


def has_named_values(text: str, convention: Convention | None) -> bool:
    """Return whether the first lines give values beside their names, and not in columns below a header."""
    known = ANGLE_NAMES.union(*_spellings_beside_values(convention)) if convention else ANGLE_NAMES
    single_names = set()
    for line in text[:20_000].split("\n")[:_LINES_THAT_DECIDE]:
        if _is_remark(line):
            continue
        numbers = re.findall(_VALUE, line)
        paired = {header_key(pair["name"]) for pair in re.finditer(_PAIR, line)} & known
        if len(known.intersection(keys_in(line))) > 2 and not numbers:
            return False
        if len(numbers) == 1:
            single_names |= paired
        if len(paired) > 1 or len(single_names) > 1 or (convention and _names_then_values(line, convention)):
            return True
    return False


def named_rows(text: str, convention: Convention) -> tuple[list[NamedRow], list[Remark]]:
    """Return the rotations in cleaned text, and the words around them.

    A rotation may take one line or several. A LineError refuses a number without a name, and a name that is missing.
    """
    spelling = _spelling_used(text, convention)
    rows: list[NamedRow] = []
    remarks: list[Remark] = []
    own: dict[str, _Value] = {}
    label, first_line = "", 0
    for number, whole_line in enumerate(text.split("\n"), 1):
        line, remark = _split_at_comment(whole_line)
        opening, values, closing = _line_of_values(line, number, convention, spelling)
        remarks += [Remark(number, words) for words in (opening, closing, remark) if words.strip()]
        if values and (word := opening.strip(" \t:=").lower()) and names.is_name(word):
            _refuse_other_convention(word, convention, number)
        label = label if own else opening.strip(" \t=:,;|\"'([{") if values else ""
        scores: dict[str, float] = {}
        count_before = len(rows)
        for value in values:
            key = header_key(value.name)
            if key in own:
                raise _incomplete(convention, own, first_line)
            if key in spelling:
                own[key], first_line = value, first_line if own else number
            else:
                refuse_if_it_changes_values(Remark(number, f"{value.name}: {value.number:g}"), convention)
                (rows[-1].scores if len(rows) > count_before else scores)[value.name] = value.number
            if len(own) == len(spelling):
                ordered = [own[each] for each in spelling]
                numbers, units = [each.number for each in ordered], [each.unit for each in ordered]
                rows.append(NamedRow(first_line, label, numbers, units, scores))
                own, scores, label = {}, {}, ""
        if len(own) > 1 and first_line == number:  # values come one to a line, or all on one
            raise _incomplete(convention, own, first_line)
    if own or not rows:
        raise _incomplete(convention, own, first_line or 1)
    among_rows = range(rows[0].line, rows[-1].line + 1) if len(rows) > 1 else ()
    return rows, [each._replace(reach=Reach.UNCLEAR) if each.line in among_rows else each for each in remarks]


def _spellings_beside_values(convention: Convention) -> list[list[str]]:
    """Return the convention's spellings, but cctbx's 'a b c' only for cctbx, because a cell's edges are called so."""
    own, *others = spellings(convention)
    return [own, *(each for each in others if each != ["a", "b", "c"])]


def _is_remark(line: str) -> bool:
    """Return whether the line is a comment, or gives a unit cell, whose angles are also called α β γ."""
    is_comment = line.lstrip().startswith(COMMENT_MARKS) and not re.match(r"\s*#[0-9]", line)
    return is_comment or bool(re.match(r"(?i)\W*(unit[ _])?cell\b", line))


def _split_at_comment(line: str) -> tuple[str, str]:
    comment = re.search(r"\s#(?![0-9])", line)
    at = 0 if _is_remark(line) else comment.start() if comment else len(line)
    return line[:at], line[at:]


def _spelling_used(text: str, convention: Convention) -> list[str]:
    """Return the convention's set of names that the text uses. The names of another convention's angles are refused."""
    lines = [(n, line) for n, line in enumerate(text[:20_000].split("\n"), 1) if not _is_remark(line)]
    keys = {key for _, line in lines for key in keys_in(line)}
    spelling = max(_spellings_beside_values(convention), key=lambda each: len(keys.intersection(each)))
    if not keys.issuperset(spelling):
        for number, line in lines:
            found = [pair["name"] for pair in re.finditer(_PAIR, line) if header_key(pair["name"]) in ANGLE_NAMES]
            if any(header_key(name) not in spelling for name in found):
                raise LineError(
                    f"{convention.name} takes {len(spelling)} values ({' '.join(convention.parameters)}), and these "
                    f"are named {shortened(' '.join(found))}: check the convention, or take the names out",
                    number,
                )
    return spelling


def _line_of_values(
    line: str, number: int, convention: Convention, spelling: list[str]
) -> tuple[str, list[_Value], str]:
    """Split a line into the words before its named values, those values, and the words after them."""
    if grouped := _names_then_values(line, convention):
        return grouped[0], grouped[1], ""
    pairs = list(re.finditer(_PAIR, line))
    first = next((n for n, pair in enumerate(pairs) if header_key(pair["name"]) in spelling), None)
    if first is None:
        if len(re.findall(_VALUE, line)) >= 3 or (set(keys_in(line)) & set(spelling) and re.search("[0-9π]", line)):
            raise _unnamed(convention, line, number)
        return line, [], ""
    pairs = pairs[first:]
    opening, closing = line[: pairs[0].start()], line[pairs[-1].end() :]
    gaps = [line[before.end() : after.start()] for before, after in zip(pairs, pairs[1:])]
    for gap in gaps:
        if not re.fullmatch(rf"{_BETWEEN}*(and )?", gap):
            raise _unnamed(convention, gap, number)
    if re.search(r"(?i)([-+*/×]|\b(cos|sin|tan|minus) ?\(?)$", opening) or len(re.findall(_VALUE, opening)) >= 3:
        raise _unnamed(convention, opening, number)
    if not re.fullmatch(rf"(?i)(?:{_BETWEEN}|[.!]|\b(?:all|in|rad(?:ian)?s?|deg(?:ree)?s?)\b)*", closing):
        raise _unnamed(convention, closing, number)
    return opening, [_value_of(pair) for pair in pairs], closing


def _value_of(pair: re.Match[str]) -> _Value:
    in_name = pair["unit"] or re.split("_", pair["name"])[-1]
    unit = unit_after(pair["suffix"] or "") or unit_called(in_name)
    return _Value(pair["name"], float(pair["value"].replace(",", ".")), unit)


def _names_then_values(line: str, convention: Convention) -> tuple[str, list[_Value]] | None:
    """Read '(γ, β, α) = (50, 40, 30)', or a table whose lines were joined. Returns the words before the names too."""
    count = len(convention.parameters)
    found = re.search(rf"(?P<names>(?:{_NAME}{_BETWEEN}+){{{count}}})(?=[-+]?\.?[0-9])", line[:2000])
    given = re.findall(_NAME, found["names"]) if found else []
    if not found or not any(set(map(header_key, given)) == set(each) for each in _spellings_beside_values(convention)):
        return None
    opening, words = line[: found.start()], re.sub(_BETWEEN, " ", line[found.end() :]).split()
    if not all(re.fullmatch(_VALUE, word) for word in words) or len(re.findall(_VALUE, opening)) >= 3:
        return None
    numbers = list(_without_row_numbers(words, count))
    if len(numbers) != count and (opening.strip() or len(numbers) % count):
        return None
    if len(numbers) == len(words) > count and len(words) % (count + 1) == 0:
        return None  # these could as well be fewer rows, each with its number
    values = [_Value(given[n % count], float(word.rstrip("°rad")), unit_after(word)) for n, word in enumerate(numbers)]
    return opening, values


def _without_row_numbers(words: list[str], count: int) -> Iterator[str]:
    """Leave out the 0, 1, 2 or 1, 2, 3 with which pandas and R begin rows of `count` values."""
    firsts = words[:: count + 1]
    is_numbered = len(firsts) > 1 and len(words) % (count + 1) == 0
    is_numbered = is_numbered and any(firsts == [str(n + start) for n in range(len(firsts))] for start in (0, 1))
    return (word for n, word in enumerate(words) if not (is_numbered and n % (count + 1) == 0))


def _refuse_other_convention(name: str, convention: Convention, line: int) -> None:
    if names.meaning(names.convention(name)) != names.meaning(convention):
        raise LineError(f"this line names {name}, whose values are not those of {convention.name}", line)


def _unnamed(convention: Convention, words: str, line: int) -> LineError:
    wanted = f"{convention.name} takes {len(convention.parameters)} values ({' '.join(convention.parameters)})"
    return LineError(f"{wanted}, here each as a name and one number, and '{shortened(words)}' is neither", line)


def _incomplete(convention: Convention, found: dict[str, _Value], line: int) -> LineError:
    given = " ".join(value.name for value in found.values())
    return LineError(f"{convention.wrong_count(len(found))}: {given or 'no number with one of these names'}", line)
