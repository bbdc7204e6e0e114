"""STAR files of RELION, cisTEM, M and Xmipp, through gemmi: the angles by name, in any order and any block."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import from_matrix, to_matrix
from convrot.conventions.names import convention
from convrot.errors import note
from convrot.files.source import Source
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import InputKind, RotationList

TITLE = "STAR file"


class _Dialect(NamedTuple):
    """The tags under which one program keeps its particles' angles, names and scores."""

    title: str
    convention: str
    angles: tuple[str, ...]  # in the convention's order
    labels: tuple[str, ...] = ()
    scores: tuple[str, ...] = ()
    unread: str = ""  # a tag that holds further orientations


_RELION = _Dialect(
    "RELION STAR file",
    "relion",
    ("_rlnAngleRot", "_rlnAngleTilt", "_rlnAnglePsi"),
    ("_rlnTomoParticleName", "_rlnImageName"),
    ("_rlnClassNumber", "_rlnLogLikeliContribution", "_rlnMaxValueProbDistribution"),
)
_DIALECTS = (
    _RELION,
    _Dialect(
        "cisTEM STAR file",
        "cistem",
        ("_cisTEMAnglePsi", "_cisTEMAngleTheta", "_cisTEMAnglePhi"),
        ("_cisTEMPositionInStack",),
        ("_cisTEMOccupancy", "_cisTEMScore"),
    ),
    _Dialect("STAR file of M", "warp", ("_wrpAngleRot1", "_wrpAngleTilt1", "_wrpAnglePsi1"), unread="_wrpAngleRot2"),
    _Dialect("Xmipp file", "xmipp", ("_angleRot", "_angleTilt", "_anglePsi"), ("_image",), ("_maxCC",)),
)
_SUBTOMOGRAM = ("_rlnTomoSubtomogramRot", "_rlnTomoSubtomogramTilt", "_rlnTomoSubtomogramPsi")
_STOPGAP = re.compile(r"^\s*(data_stopgap|_motl_idx\b)", re.M)
_PREFIXES = re.compile(r"^\s*_(rln|cisTEM|wrp|angle(Rot|Tilt|Psi)\b)", re.M)


def recognises(source: Source) -> bool:
    head = source.head
    return "_" in head and bool(_PREFIXES.search(head) or _STOPGAP.search(head) or head.startswith("# XMIPP_STAR"))


def read(source: Source) -> RotationList:
    if _STOPGAP.search(source.head):
        raise source.refusal("this is a STOPGAP list, which is not read: the convention of its angles is unproven")
    document = _document(source)
    for dialect in _DIALECTS:
        tags = dialect.angles + _SUBTOMOGRAM if dialect is _RELION else dialect.angles
        if blocks := [block for block in document if any(len(block.find_values(tag)) for tag in tags)]:
            break
    else:
        wanted = ", ".join(dialect.angles[0][1:] for dialect in _DIALECTS)
        raise source.refusal(f"this STAR file has no particles with angles: none of {wanted}")
    values = np.vstack([_orientations(source, block, dialect.angles) for block in blocks])
    if dialect.unread and dialect.unread in source.head:
        note(f"{source.name} gives each particle's pose at several times, and the first is read")

    def in_every_block(tags: tuple[str, ...]) -> dict[str, list[gemmi.cif.Column]]:
        found = {tag: [block.find_values(tag) for block in blocks] for tag in tags}
        return {tag[1:]: columns for tag, columns in found.items() if sum(map(len, columns)) == len(values)}

    names = next(iter(in_every_block(dialect.labels).values()), [])
    labels = list(chain.from_iterable(names))
    if labels and ("'" in source.text or '"' in source.text):
        labels = list(map(gemmi.cif.as_string, labels))
    scores = {name: np.concatenate(list(map(_numbers, each))) for name, each in in_every_block(dialect.scores).items()}
    found = RotationList(convention(dialect.convention), values, labels=labels or None, scores=scores)
    found.described_as(InputKind.PROGRAM, dialect.title)
    found.convention.note_caveat(shifted=False)
    return found


def _document(source: Source) -> gemmi.cif.Document:
    """Parse the text with gemmi, after mending what M and Xmipp write against the rules of STAR."""
    text = source.text
    if "_wrp" in source.head:  # M's hashes may begin like a tag
        text = re.sub(r"(?<=[^\s_])([ \t]+)(_(?!wrp)[-\w]+)(?!\S)", r"\1'\2'", text)
    if "_rln" not in source.head:  # Xmipp writes loops with no tags
        text = re.sub(r"loop_(?=\s+data_|\s*\Z)", "", text)
    try:
        return gemmi.cif.read_string(text)
    except (ValueError, RuntimeError) as error:
        raise _syntax_refusal(source, str(error)) from None


def _orientations(source: Source, block: gemmi.cif.Block, tags: tuple[str, ...]) -> Array:
    """Return each particle's angles, (n, 3), in degrees, combined with its subtomogram's if it has any."""
    if not any(len(block.find_values(tag)) for tag in _SUBTOMOGRAM):
        return _angles(source, block, tags)
    subtomogram = _angles(source, block, _SUBTOMOGRAM)
    if not any(len(block.find_values(tag)) for tag in tags):
        return subtomogram
    note("each orientation is the subtomogram's matrix (rlnTomoSubtomogramRot, Tilt, Psi) times the particle's")
    return from_matrix(to_matrix(subtomogram, "relion") @ to_matrix(_angles(source, block, tags), "relion"), "relion")


def _angles(source: Source, block: gemmi.cif.Block, tags: tuple[str, ...]) -> Array:
    """Return the three columns `tags`, (n, 3), or refuse a missing or damaged angle with its line."""
    columns = [block.find_values(tag) for tag in tags]
    for tag, words in zip(tags, columns):
        if len(words) < max(map(len, columns)):
            raise source.refusal(f"data_{block.name.strip()} lacks {tag[1:]}, so its orientations are incomplete")
    angles = np.column_stack([_numbers(words) for words in columns])
    item = next((each for each in block if each.loop is not None and tags[0] in each.loop.tags), None)
    usable = np.abs(angles) < 1e9
    if not usable.all():
        row, n = divmod(int(np.argmin(usable)), 3)
        line = next(islice(_data_lines(source, item.line_number), row, None), None) if item else None
        raise source.refusal(f"{tags[n][1:]} is '{shortened(columns[n][row])}', which is not an angle", line)
    last_row = [words[len(angles) - 1] for words in columns] if item else []
    for n, word in enumerate(last_row):  # whichever of them ends the file
        if source.text.endswith(word) and source.text[-len(word) - 1].isspace():
            source.refuse_if_cut(len(source.lines), [*last_row[:n], *last_row[n + 1 :], word])
    return angles


def _numbers(words: gemmi.cif.Column) -> Array:
    """Return a column as numbers, (n,), with NaN for each word that is not a number."""
    numbers = np.fromiter(map(gemmi.cif.as_number, words), float, len(words))
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _data_lines(source: Source, loop: int) -> Iterator[int]:
    """Yield the numbers of the lines that hold the rows of the loop that starts on line `loop`."""
    for number, line in source.numbered(loop + 1):
        if line.lstrip().startswith(("data_", "loop_")):
            return
        if line.strip() and line.lstrip()[0] not in "_#":
            yield number


def _syntax_refusal(source: Source, message: str) -> Exception:
    """Turn gemmi's message into a refusal that names the line at fault."""
    found = re.match(r"\w+:([0-9]+)\S*:? *(.*)", message)
    line, reason = (int(found[1]), found[2]) if found else (None, message)
    if line and "number of values" in reason:  # gemmi names the loop; the user needs the row
        line = max((n for n, text in source.numbered() if n <= line and "loop_" in text), default=line)
        rows = list(_data_lines(source, line))
        width = sum(text.lstrip().startswith("_") for text in source.lines[line : rows[0] if rows else line])
        line = next((n for n in rows if len(source.lines[n - 1].split()) != width), line)
        reason = f"a row must have {width} values"
    return source.refusal(f"broken STAR syntax: {shortened(reason, 90)}", line)
