"""Pasted text as a source. A console or a one-line box joins the lines, and readers that need them get them back."""

from __future__ import annotations

import re

from convrot.files.source import Source, text_source
from convrot.text.typed import MINUS_SIGNS

_LINE_START = re.compile(
    r"(?<=[^\s#])[ \t,]+(?=SOLU +(?:SET|SPAC|6DIM|TRIA|ENSE)|REMARK +ENSEMBLE|SOLUT[A-Z0-9_]+ +[0-9]|Sol_R[Ff] *[0-9])"
)
_ROW = r"[\s,]+((?:-?[0-9.]+[\s,]+){3}-?[0-9.]+)"
_GESAMT = re.compile(rf"Rx +Ry +Rz +T{_ROW * 3},?")


def pasted_source(text: str) -> Source:
    text = re.sub(f"[{MINUS_SIGNS}]", "-", text)
    if "\n" not in text.strip():
        text = _LINE_START.sub("\n", _GESAMT.sub(r"\nRx Ry Rz T\n\1\n\2\n\3\n", text))
    return text_source("the pasted text", text + "\n")
