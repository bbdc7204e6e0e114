"""The one cleaning that all text with rotations goes through, whether it is a file, an argument or a paste.

It undoes what mail, web pages, terminals and word processors do to numbers. Lines keep their numbers, so that a
refusal can name one. The exception is a text of one line, which gets back the line ends that a console took out.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

from convrot.errors import LineError

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
MINUS_SIGNS = "−–‒‑‐﹣－—―˗➖"
DEGREE_SIGNS = "°º˚"

# In a long text, only so many characters at each end are searched for something to clean. A number in between that
# needed it is then no number, and is refused.
_ENDS = 32768
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋；", "0123456789.,+;")
_STYLED_LETTERS = "[₀-₉\U0001d400-\U0001d7ff]"  # subscripts, and the italic letters of equation editors
_POWER_OF_TEN = (
    r"(?P<before>[0-9.])(?P<gap> ?)(?:[×x*·⋅]|\\times|\\cdot) ?10"
    r"(?:(?:\^|\*\*) ?(?P<open>[({])?(?P<power>[-+]?[0-9]{1,3})(?(open)[)}])"
    r"|(?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})|(?P<signed>[-+][0-9]{1,3}))(?![0-9]|\.[0-9])"
)
_PROMPT = r"(?:>>>|>>|>|In \[[0-9]+\]:|julia>|octave:[0-9]+>) "
_GREETING = r"-- ?$|(?:many )?thanks\b|thank you\b|cheers\b|(?:(?:best|kind) )?(?:regards|wishes)\b|best,? *$"
_RECORD_START = (
    r"(?<=[^\s#])[ \t,]+(?=SOLU +(?:SET|SPAC|6DIM|TRIA|ENSE)|REMARK +ENSEMBLE|SOLUT[A-Z0-9_]+ +[0-9]|Sol_R[Ff] *[0-9])"
)
_GESAMT_MATRIX = r"Rx +Ry +Rz +T" + r"[\s,]+((?:-?[0-9.]+[\s,]+){3}-?[0-9.]+)" * 3 + ",?"


def ends_of(text: str) -> str:
    """Return a short text whole, and of a long one its start and its end."""
    return text if len(text) <= 4 * _ENDS else f"{text[:_ENDS]}\n{text[-_ENDS:]}"


def replaced(pattern: str, replacement: str | Callable[[re.Match[str]], str], text: str) -> str:
    """Do `re.sub`, line by line, but spare a long text the search if neither of its ends has a match."""
    if len(text) > 4 * _ENDS and not re.search(pattern, ends_of(text), re.M):
        return text
    return re.sub(pattern, replacement, text, flags=re.M)


def line_number(text: str, position: int) -> int:
    """Return the number, from 1, of the line that holds the character at `position`."""
    return text.count("\n", 0, position) + 1


def with_plain_spacing(text: str) -> str:
    """Return the text with \\n for line ends, ordinary spaces, and nothing invisible. This suits model files too."""
    if "\r" in text:
        text = re.sub("\r+\n", "\n", text).replace("\r", "\n")
    if "\x1b" in text:  # a log captured from a terminal
        text = re.sub(r"\x1b\[[0-9;]*m", "", text)
    if not text.isascii():
        text = re.sub("[\xa0\u2000-\u200a\u202f\u3000]", " ", text)
        text = re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", text)
        text = re.sub("[\u2028\u2029]", "\n", text)
    return text.rstrip("\x1a")


def cleaned(text: str) -> str:
    """Return the text unquoted, and with every number in one word, as in -30.5, 2.4e-2, 30° or 0.5rad.

    A LineError refuses a number that cannot be made one word.
    """
    if len(text) < 1000 and re.fullmatch(r"[-+0-9. ]*\n?", text):  # most of what is typed, and so worth a short cut
        return text
    text = _with_greeting_as_comment(_unquoted(with_plain_spacing(text)))
    if not text.isascii():
        text = replaced(_STYLED_LETTERS, lambda found: unicodedata.normalize("NFKC", found[0]), text)
    text = _with_units_attached(_with_plain_exponents(_with_plain_signs(text)))
    return text if re.search(r"\S\s*\n\s*\S", ends_of(text)) else _with_line_ends_restored(text)


def _unquoted(text: str) -> str:
    """Take out the marks with which mail and chats quote lines. What was typed at a prompt becomes a comment."""
    text = replaced(r"^[> ]*(?:```\w*|On .{6,200} wrote:|Am .{6,200} schrieb .{1,99}:) *$", "", text)
    if ">" not in text and "In [" not in ends_of(text):
        return text
    if text.lstrip().startswith(">") and "\n" not in text.strip():  # quoted lines that a console has joined
        return re.sub(r"(?:^|(?<=[\s,]))>+(?=\s|[-0-9A-Z]|$)", " ", text)
    code = r"[A-Za-z_][\w.$]*(?:\(.*\).*| *<-.*| *= *[A-Za-z_].*|;?) *"
    text = replaced(rf"^{_PROMPT}({code})$(?=\s*^(?:{_PROMPT}{code}$\s*^)*[^>\n])", r"# \1", text)
    return replaced(r"^(?:[ \t]{0,8}#?>)+ ?", "", text)


def _with_greeting_as_comment(text: str) -> str:
    """Make comments of the greeting and the signature that end a mail, if they hold no number."""
    greeting = re.search(rf"(?im)(?<=\n)(?:{_GREETING})[^0-9]*\Z", text[-1000:])
    return text.removesuffix(greeting[0]) + re.sub(r"(?m)^(?=.)", "# ", greeting[0]) if greeting else text


def _with_plain_signs(text: str) -> str:
    """Write every kind of minus sign as '-'. A dash before a word is left, since it is part of a label or a title."""
    if text.isascii():
        return text
    if re.search("[０-９]", text):
        text = text.translate(_FULL_WIDTH)
    # A true minus sign is no bullet and no empty cell, so it belongs to the number even across a space.
    text = re.sub(r"(?<!\w)− (?=\.?[0-9])", "-", text).replace("−", "-")
    return re.sub(rf"[{MINUS_SIGNS}](?! ?[^\W0-9xyzXYZ]| ?[^\W0-9]{{2}})", "-", text)


def _with_plain_exponents(text: str) -> str:
    """Write 2.4×10⁻², 2.4 x 10^-2 and Fortran's 2.4D-02 as 2.4e-2."""

    def exponent(found: re.Match[str]) -> str:
        before = text[max(found.start() - 200, 0) : found.end("before")].rpartition("\n")[2]
        since_last_power = re.sub(rf".*(?:{_POWER_OF_TEN})", "", before)
        if found["gap"] and len(re.findall(rf"(?<![\w.]){NUMBER}", since_last_power)) >= 3:
            return found[0]  # it may be meant for all of those numbers, so the readers refuse it
        return f"{found['before']}e{(found['power'] or found['raised'] or found['signed']).translate(SUPERSCRIPTS)}"

    text = replaced(_POWER_OF_TEN, exponent, text)
    return replaced(r"(\.[0-9]+)[dD](?=[-+][0-9]{2,3}\b)", r"\1e", text)


def _with_units_attached(text: str) -> str:
    """Write '30 degrees' as 30°, and '0.5 radians' as 0.5rad, so that a unit cannot pass for a label."""

    def attach(found: re.Match[str]) -> str:
        word = re.search(r"[\w.]*$", text[max(found.start() - 30, 0) : found.end(1)])
        if not word or not re.fullmatch(r"[0-9.]+(e[0-9]+)?", word[0], re.I):  # the digit ends a name, as in θ1
            return found[0]
        return found[1] + ("rad" if found["unit"].lower().startswith("rad") else "°")

    if not text.isascii():
        text = re.sub(f"[{DEGREE_SIGNS}]", "°", text)
        if minutes := re.search(r"[0-9] ?° ?[0-9.]+ ?['′’](?![,;\t]['′’])", text):
            raise LineError("write angles in decimal degrees, without minutes", line_number(text, minutes.start()))
    unit = r"(?P<unit>°|(?i:deg(?:rees?|s)?|rad(?:ians?|s)?))"
    return replaced(
        rf"([0-9]\.?) {{0,3}}(?:(?<= )in (?=\w+ *$))?(?P<open>[(\[])?{unit}(?(open)[)\]]|(?!\w))", attach, text
    )


def _with_line_ends_restored(text: str) -> str:
    """Split a single line where the records of a program, or the rows of a list of numbers, begin."""
    if re.fullmatch(r"[-+0-9.eE°,;\[\]()\s]*", text):
        rows = re.sub(r"(?<=[\])])[ ,]*(?=[\[(])|;[ \t]*", "\n", text)
        is_list = all(len(re.split(r"[\s,]+", row.strip())) >= 3 for row in rows.strip().split("\n"))
        return rows if is_list else text
    return re.sub(_RECORD_START, "\n", re.sub(_GESAMT_MATRIX, r"\nRx Ry Rz T\n\1\n\2\n\3\n", text))
