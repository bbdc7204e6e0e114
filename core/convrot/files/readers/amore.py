"""AMoRe: SOLUTIONRC, SOLUTIONF and the like, each with a model number, α β γ, x y z and scores."""

from __future__ import annotations

import re

from convrot.files.readers.fields import NO_SHIFT, Rows, floats, fortran_words, score
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "AMoRe file"

_ROW = re.compile(r"^[ \t]*(SOLUT[A-Z0-9_]+)[ \t]+(?=[0-9]+[ \t]+-?[0-9]+\.)", re.M)
# Whatever looks this much like a row must be read, so that a damaged line is refused and not dropped.
_SUSPECT = re.compile(
    r"\s*(SOLUT[A-Z0-9_]+\s+[-0-9]|\S+\s+[0-9]+(\s+-?[0-9]+\.[0-9]+){7})"
    r"|[^#!]*\bSOLUT[A-Z0-9_]+\s+[0-9]+(\s+-?[0-9]+\.[0-9]+){3}"
)


def recognises(source: Source) -> bool:
    return "SOLUT" in source.text and bool(_ROW.search(source.text))


def read(source: Source) -> RotationList:
    rows = Rows()
    names: list[str] = []
    for number, line in source.numbered():
        if heading := re.search(r"ALPHA +BETA +GAMMA +TX +TY +TZ(.*)", line):
            names = heading[1].split()
        elif _SUSPECT.match(line):
            tag, *words = fortran_words(line)
            model, *numbers = floats(source, number, words[:7] if _ROW.match(line) else [], 7, "SOLUTION n α β γ x y z")
            source.refuse_if_cut(number, words[4:7])
            keys = names if len(names) == len(words) - 7 else [f"score{n}" for n in range(1, len(words) - 6)]
            rotation_only = re.match("SOLUTIONR|SOLUTR", tag) and not any(numbers[3:])
            scores = {"model": model, **dict(zip(keys, map(score, words[7:])))}
            rows.add(number, str(len(rows.lines) + 1), numbers[:3], NO_SHIFT if rotation_only else numbers[3:], scores)
    return rows.finished("amore", fractional=True)
