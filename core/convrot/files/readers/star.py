"""RELION STAR files, through gemmi: the angles by name, in any order and any block."""

from __future__ import annotations

import re
from itertools import islice
from typing import Any

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions import from_matrix, to_matrix
from convrot.conventions.names import convention
from convrot.errors import note
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "RELION STAR file"

_ANGLES = ("_rlnAngleRot", "_rlnAngleTilt", "_rlnAnglePsi")
_SUBTOMOGRAM = ("_rlnTomoSubtomogramRot", "_rlnTomoSubtomogramTilt", "_rlnTomoSubtomogramPsi")
_LABELS = ("_rlnTomoParticleName", "_rlnImageName")
_SCORES = ("_rlnClassNumber", "_rlnLogLikeliContribution", "_rlnMaxValueProbDistribution")


def recognises(source: Source) -> bool:
    return "_rln" in source.head and bool(re.search(r"^\s*_rln", source.head, re.M))


def read(source: Source) -> RotationList:
    from convrot.needs_gemmi import gemmi

    try:
        document = gemmi.cif.read_string(source.text)
    except (ValueError, RuntimeError) as error:
        raise _syntax_refusal(source, str(error)) from None
    blocks = [block for block in document if any(len(block.find_values(tag)) for tag in _ANGLES + _SUBTOMOGRAM)]
    if not blocks:
        raise source.refusal("this STAR file has no particles with rlnAngleRot, rlnAngleTilt and rlnAnglePsi")
    values = np.vstack([_orientations(source, block) for block in blocks])

    def everywhere(tags: tuple[str, ...]) -> dict[str, list[Any]]:
        found = {tag: [block.find_values(tag) for block in blocks] for tag in tags}
        return {tag[1:]: columns for tag, columns in found.items() if sum(map(len, columns)) == len(values)}

    names = next(iter(everywhere(_LABELS).values()), [])
    labels = [word[1:-1] if word[0] in "'\"" else word for column in names for word in column]
    scores = {name: np.concatenate(list(map(_numbers, columns))) for name, columns in everywhere(_SCORES).items()}
    return RotationList(convention("relion"), values, labels=labels or None, scores=scores)


def _orientations(source: Source, block: Any) -> Array:
    if not any(len(block.find_values(tag)) for tag in _SUBTOMOGRAM):
        return _angles(source, block, _ANGLES)
    subtomogram = _angles(source, block, _SUBTOMOGRAM)
    if not any(len(block.find_values(tag)) for tag in _ANGLES):
        return subtomogram
    note("each orientation is the subtomogram's matrix (rlnTomoSubtomogramRot, Tilt, Psi) times the particle's")
    return from_matrix(
        to_matrix(subtomogram, "relion") @ to_matrix(_angles(source, block, _ANGLES), "relion"), "relion"
    )


def _angles(source: Source, block: Any, tags: tuple[str, ...]) -> Array:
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
        raise source.refusal(f"{tags[n][1:]} is '{shortened(columns[n][row])}', which is no angle", line)
    if item and source.text.endswith(columns[-1][len(angles) - 1]):
        source.refuse_if_cut(len(source.lines), [words[len(angles) - 1] for words in columns])
    return angles


def _numbers(words: Any) -> Array:
    """NaN for what is no number."""
    from convrot.needs_gemmi import gemmi

    numbers = np.fromiter(map(gemmi.cif.as_number, words), float, len(words))
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _data_lines(source: Source, loop: int) -> Any:
    """The numbers of the lines that hold the rows of the loop that starts on line `loop`."""
    for number, line in source.numbered(loop + 1):
        if line.lstrip().startswith(("data_", "loop_")):
            return
        if line.strip() and line.lstrip()[0] not in "_#":
            yield number


def _syntax_refusal(source: Source, message: str) -> Exception:
    found = re.match(r"\w+:([0-9]+)\S*:? *(.*)", message)
    line, reason = (int(found[1]), found[2]) if found else (None, message)
    if line and "number of values" in reason:  # gemmi names the loop; the user needs the row
        line = max((n for n, text in source.numbered() if n <= line and "loop_" in text), default=line)
        rows = list(_data_lines(source, line))
        width = sum(text.lstrip().startswith("_") for text in source.lines[line : rows[0] if rows else line])
        line = next((n for n in rows if len(source.lines[n - 1].split()) != width), line)
        reason = f"a row must have {width} values"
    return source.refusal(f"broken STAR syntax: {shortened(reason, 90)}", line)
