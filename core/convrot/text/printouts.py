"""Arrays as numpy, pandas, R, MATLAB, Octave and Julia print them, reduced to their rows of numbers.

Lines keep their numbers. A variable's name becomes a comment, because it may state a unit, as `angles_rad` does.
"""

from __future__ import annotations

import re

from convrot.errors import LineError
from convrot.text.cleaning import NUMBER, SUPERSCRIPTS, ends_of, line_number, replaced
from convrot.text.named import ANGLE_NAMES, header_key

_ONLY_NUMBERS = r"[-+0-9.eE\s,;\[\]()]*"
_VARIABLE = r"[A-Za-z_][\w.]*(?:\(:,:,[0-9]+\))?"
_FACTOR = (
    r"^ *(?:1(?:\.0*)?[eE](?P<power>[-+]?[0-9]{1,3})"
    r"|10\^?(?P<raised>(?<=\^)[-+]?[0-9]{1,2}|⁻?[¹²³⁴⁵⁶⁷⁸⁹])) *[*×](?!\*)"
)
_LEFT_OUT = (
    r"^[ \t\[.]*(?:\.\.\.|…|⋮)[ \t.,…⋮]*$|[0-9],? +(?:\.\.\.|…),? +[-0-9]"
    r"|^(?:# \S+|\.\.\. and) [0-9,]+ more|reached .{0,40}max\.print"
)
_SIZE_LINES = (
    r"^ *(?:\[[0-9]+ rows x [0-9]+ columns\]|(?:Name: .*, )?dtype: \w+"  # pandas
    r"|# A tibble:.*|(?: *<\w+>)+|, , [0-9]+"  # R
    r"|[0-9]+(?:×[0-9]+|-element) [A-Za-z].*[}:]|[0-9]+×[0-9]+(?: (?:single|double)(?: \w+){1,2})?) *$"
)


def plain_rows(text: str) -> str:
    """Return cleaned text without the marks that these languages print around numbers.

    A common factor is multiplied in. A LineError refuses a printout that leaves rows out.
    """
    if len(text) < 1000 and re.fullmatch(r"[-+0-9. ]*\n?", text):
        return text
    if re.search(_LEFT_OUT, ends_of(text), re.M) and (gap := re.search(_LEFT_OUT, text, re.M)):
        raise LineError(
            "this printout leaves numbers out: print all of them, or save them to a file",
            line_number(text, gap.start()),
        )
    if len(text) < 20_000 and "\n" not in text.strip():
        numbers, _, comment = text.partition("#")
        if all(len(re.findall(rf"(?<![\w.]){NUMBER}", part)) >= 3 for part in (numbers, comment)):
            raise LineError("numbers follow the #, as if lines had been joined: give each row its own line", 1)
    if len(text) < 20_000:
        _refuse_transposed_array(text)
        text = _without_series_numbering(text)
    text = replaced(_SIZE_LINES, "", text)
    for step in (_without_numpy_marks, _without_r_marks, _without_pandas_numbering, _with_names_as_comments):
        text = step(text)
    return _with_factors_applied(_with_column_blocks_joined(text))


def _refuse_transposed_array(text: str) -> None:
    """Refuse the ' with which MATLAB and Julia transpose an array, unless that is a single row."""
    if found := re.search(r"(?<!')\[[^\[\]']*[0-9.][ ,]*[;\n][^\[\]']*[0-9][^\[\]']*\]\.?'|(?m:^ *R' *= *$)", text):
        raise LineError(
            "the ' here speaks of transposing: give the matrix as it is meant, and take the mark out",
            line_number(text, found.end() - 1),
        )


def _without_series_numbering(text: str) -> str:
    """Take the 0, 1, 2 from before the numbers of a pandas Series."""
    series = re.search(rf"(?m)^(?: *[0-9]+ +{NUMBER} *\n)+(?= *(?:Name: .*, )?dtype: )", text)
    index = series[0].split()[::2] if series else []
    if not series or index != [str(n) for n in range(len(index))]:
        return text
    return text[: series.start()] + re.sub(r"(?m)^ *[0-9]+ ", "", series[0]) + text[series.end() :]


def _without_numpy_marks(text: str) -> str:
    """Take out array( and np.float64(, and join the long rows that numpy wraps."""
    text = replaced(r"^Out ?\[[0-9]+\]:", "", text)
    text = replaced(rf"\b(?:np|numpy)\.(?:float|int)[0-9]+\(({NUMBER})\)", r"\1", text)
    text = replaced(r"\b(?:\w+\.)?(?:array|tensor|(?:from_)?matrix)\((?=\[|array)|\bc\((?=[-.0-9])", "(", text)
    text = replaced(r"(?<=\]),(\s*)(?:(?:shape=\([0-9, ]+\)|dtype=[\w.]+),? *)+(?=\))", r"\1", text)
    if "[[" not in ends_of(text):
        return text

    def on_one_line(row: re.Match[str]) -> str:
        return row[0].replace("\n", " ") + "\n" * row[0].count("\n")

    return replaced(r"\[[-+0-9.e, ]+\n[-+0-9.e,\s]+\][\]),]*$", on_one_line, text)


def _without_r_marks(text: str) -> str:
    """Take out the [1,] and [,1] with which R numbers a matrix's rows and columns, and the [1] before a vector."""
    if "[" not in ends_of(text):
        return text
    if later := re.search(r"^[# ]*\[,(?!1\])[0-9]+\]", text, re.M):
        raise LineError(
            "R has wrapped this matrix: print it again after options(width = 200)", line_number(text, later.start())
        )
    text = re.sub(r"(?m)^##(?= +\[[0-9,]+\])", "", text)  # as R Markdown shows output
    text = re.sub(rf"(?m)^\$(\w+) *\n *\[1\] +({NUMBER}) *$", r"\1 = \2\n", text)  # an element of a list
    return re.sub(r"(?m)\[,[0-9]+\]|\[[0-9]+,\]|^ *\[[0-9]+\](?= +[-.0-9])", " ", text)


def _without_pandas_numbering(text: str) -> str:
    """Take the numbers of the columns and rows out of a data frame whose columns have no names."""
    heading = re.search(r"(?m)^ *0( +[0-9]+)+ *\n(?=[0-9]+ )", text[:1000])
    if not heading:
        return text
    columns, rows = heading[0].split(), text[heading.end() :]
    is_numbering = columns == [str(n) for n in range(len(columns))]
    if not is_numbering or len(rows[:1000].split("\n")[0].split()) != len(columns) + 1:
        return text
    return text[: heading.start()] + "\n" + re.sub(r"(?m)^[0-9]+ ", " ", rows)


def _with_names_as_comments(text: str) -> str:
    """Turn 'eul =' into a comment. The name of an angle stays, and gets its number onto its own line."""

    def above(found: re.Match[str]) -> str:
        if header_key(found["name"]) in ANGLE_NAMES:
            return f"{found['name']} = {found['first']}" + "\n" * found[0].count("\n")
        return f"# {found['name']}{found['gap']}{found['first']}"

    def beside(found: re.Match[str]) -> str:
        is_angle = header_key(found["name"]) in ANGLE_NAMES
        return found[0] if is_angle else f"{found['numbers']}  # {found['name']}"

    if "=" not in ends_of(text) and "<-" not in ends_of(text):
        return text
    name = rf"^ *(?P<name>{_VARIABLE}) *(?:=|<-)"
    text = replaced(rf"{name}(?: [0-9]+×[0-9]+)? *(?P<gap>\n\s*)(?P<first>[-+.0-9\[C].*)", above, text)
    return replaced(rf"{name} *(?P<numbers>(?:[(\[]|(?:{NUMBER}[ ,;*]+){{2}})[-+0-9.eE \t,;*\[\]()°]*)$", beside, text)


def _with_column_blocks_joined(text: str) -> str:
    """Put side by side again the blocks, headed 'Columns 1 through 7', in which MATLAB prints a wide matrix."""
    if not re.search(r"Columns? [0-9]", ends_of(text)):
        return text
    lines = text.split("\n")
    first_block: list[int] = []
    blocks: list[tuple[int, list[int]]] = []  # the heading's line and the rows' lines, from 0
    is_open = False
    for index, line in enumerate(lines):
        if re.fullmatch(r" *Columns? [0-9]+(?: (?:through|and) [0-9]+)?:? *", line):
            blocks.append((index, []))
            is_open = True
        elif line.strip() and is_open:
            is_open = bool(re.fullmatch(_ONLY_NUMBERS, line))
            if is_open:
                blocks[-1][1].append(index)
    for heading, rows in blocks:
        if lines[heading].split()[1].rstrip(":") == "1":
            first_block = rows
        elif len(rows) != len(first_block):
            raise LineError("these columns have another number of rows than the first ones", heading + 1)
        else:
            for first, row in zip(first_block, rows):
                lines[first], lines[row] = f"{lines[first]} {lines[row]}", ""
        lines[heading] = ""
    return "\n".join(lines)


def _with_factors_applied(text: str) -> str:
    """Multiply in the '1.0e+02 *' that MATLAB prints once, before all the numbers of a variable."""
    if not re.search(_FACTOR, ends_of(text), re.M):
        return text
    lines = text.split("\n")
    power, factor_line, has_numbers = 0, 0, True
    for index, line in enumerate(lines):
        numbers, mark, remark = line.partition("#")
        if found := re.match(_FACTOR, numbers):
            power, factor_line, has_numbers = (
                int(found["power"] or found["raised"].translate(SUPERSCRIPTS)),
                index + 1,
                False,
            )
            numbers = numbers[found.end() :]
        elif has_numbers and re.fullmatch(rf" ?{_VARIABLE}", remark):  # the next variable begins
            factor_line = 0
        if factor_line and not re.fullmatch(_ONLY_NUMBERS, numbers):
            raise LineError("it is not clear which numbers this factor is for: multiply it in", factor_line)
        if factor_line:
            lines[index] = _scaled(numbers, power) + mark + remark
            has_numbers = has_numbers or bool(numbers.strip())
    if not has_numbers:
        raise LineError("no numbers follow this factor: multiply it in", factor_line)
    return "\n".join(lines)


def _scaled(numbers: str, power: int) -> str:
    """Multiply each number by a power of ten. Changing its exponent adds no rounding error."""

    def shifted(number: re.Match[str]) -> str:
        digits, _, exponent = number[0].lower().partition("e")
        return f"{digits}e{int(exponent[:9] or 0) + power}"

    return re.sub(NUMBER, shifted, numbers)
