"""Frealign and cisTEM .par: psi, theta and phi in columns 2 to 4. Lines that start with C are comments."""

from __future__ import annotations

import re

from convrot.files.readers.fields import Rows, floats, fortran_words, score
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "Frealign or cisTEM .par file"

_HEADER = re.compile(r"^C +(?:\w+ +)?PSI +THETA +PHI +(SHX.*)", re.M)
_FEWEST_COLUMNS = 11


def recognises(source: Source) -> bool:
    if _HEADER.search(source.head):
        return True
    first = next((line for line in source.head.split("\n") if line.strip() and line[0] != "C"), "")
    return bool(re.search(r"\.par(\.gz)?$", source.name)) and len(first.split()) >= _FEWEST_COLUMNS


def read(source: Source) -> RotationList:
    header = _HEADER.search(source.head)
    names = ["", "", "", "", *(header[1].split() if header else ())]
    kept = [(n, name) for n, name in enumerate(names) if name in ("OCC", "SCORE", "PRESA")]
    rows = Rows()
    for number, line in source.numbered():
        if line.strip() and line[0] not in "Cc":
            words = fortran_words(line)
            whole = len(words) >= _FEWEST_COLUMNS and words[0].isdigit()
            angles = floats(
                source, number, words[1:4] if whole else [], 3, "a particle's number, psi, theta, phi and more"
            )
            # Wide numbers further on may have run together, and then the scores cannot be placed.
            rows.add(
                number, words[0], angles, scores={name: score(words[n]) for n, name in kept if len(words) == len(names)}
            )
    return rows.finished("frealign")
