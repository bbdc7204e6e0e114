"""A text file as people save it: gzipped or not, in any common encoding, with any line end, within the limits."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from convrot.arrays import shortened
from convrot.errors import ConvrotError, note
from convrot.text.typed import looks_numeric

MAX_BYTES = 2 * 1024**3
MAX_LINE = 1024**2
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\3\4": "a zip file or a workbook: save it as CSV",
    b"MTZ ": "an MTZ file",
    b"\x93NUMPY": "a numpy file",
}


class Source:
    """The text, with \\n ending its lines, and the name that refusals call it by."""

    def __init__(self, name: str, text: str, progress: Callable[[float], None] | None = None) -> None:
        self.name, self.text = name, text
        self.progress = progress or (lambda _: None)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def head(self) -> str:
        return self.text[:65536]

    def numbered(self, first: int = 1) -> Iterator[tuple[int, str]]:
        return enumerate(self.lines[first - 1 :], first)

    def refusal(self, reason: str, line: int | None = None) -> ConvrotError:
        return ConvrotError(f"{self.name}, line {line}: {reason}" if line else f"{self.name}: {reason}")

    def unreadable(self, line: int, expected: str) -> ConvrotError:
        return self.refusal(f"expected {expected}, found '{shortened(self.lines[line - 1], 90)}'", line)

    def refuse_if_cut(self, line: int, numbers: list[str]) -> None:
        """`numbers` were printed to equal decimals. If the text ends in the last, and it has fewer, it is cut off."""
        *others, last = [len(re.split("[.,]", word + ".")[1]) for word in numbers]
        if line == len(self.lines) and self.text.endswith(numbers[-1]) and len(set(others)) == 1 and last < others[0]:
            raise self.refusal(f"the file seems cut off in '{numbers[-1]}'; if it is whole, end its last line", line)


def path_of(given: Any) -> Path:
    if not isinstance(given, (str, os.PathLike)) or "\0" in os.fspath(given):
        raise ConvrotError(f"expected the name of a file, found {shortened(repr(given))}")
    return Path(os.path.expanduser(given))


def is_file(given: Any) -> bool:
    """Whether an argument that may also be numbers, or something loaded, names a file."""
    return isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.isfile(os.path.expanduser(given)))


def names_file(values: Any) -> bool:
    """A name with an extension counts even if there is no such file, so that the refusal says so."""
    if not isinstance(values, str):
        return is_file(values)
    return not looks_numeric(values) and (is_file(values) or bool(re.search(r"\w\.[A-Za-z]\w*$|^-$", values.strip())))


def read_source(path: Any, progress: Callable[[float], None] | None = None) -> Source:
    """`path` may be '-', for standard input."""
    name = "standard input" if path == "-" else path_of(path).name or str(path)
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else path_of(path).open("rb") as stream:
            data = _read(stream, name)
    except OSError as error:
        raise ConvrotError(f"cannot read {path}: {error.strerror or error}") from None
    text = _decoded(data, name)
    if "\r" in text:
        text = re.sub("\r+\n", "\n", text).replace("\r", "\n")
    if "\x1b" in text:  # a log captured from a terminal
        text = re.sub(r"\x1b\[[0-9;]*m", "", text)
    # Web pages and mail turn spaces into ones that do not break; files joined together keep their byte-order marks.
    text = text.replace("\xa0", " ").replace("\u202f", " ").replace("\ufeff", "")
    return Source(name, text.rstrip("\x1a"), progress)


def _read(stream: Any, name: str) -> bytearray:
    too_large = ConvrotError(f"{name} is over the limit of 2 GB: split it")
    zipped = stream.peek(2)[:2] == b"\x1f\x8b"
    if stream.seekable():
        start, size = stream.tell(), stream.seek(0, os.SEEK_END)
        if zipped and size > MAX_BYTES // 1100:  # it could unpack to the limit; its last four bytes tell
            stream.seek(-4, os.SEEK_END)
            if int.from_bytes(stream.read(4), "little") > MAX_BYTES:
                raise ConvrotError(f"{name} is cut off, or unpacks to over the limit of 2 GB")
        if size > MAX_BYTES:
            raise too_large
        stream.seek(start)
    data, line_start = bytearray(), 0
    for chunk in _unzipped(stream, name) if zipped else iter(lambda: stream.read(MAX_LINE), b""):
        ends = [at for at in (chunk.find(b"\n"), chunk.find(b"\r")) if at >= 0]
        if len(data) + min(ends, default=len(chunk)) - line_start > MAX_LINE:
            raise ConvrotError(f"{name} has a line over the limit of 1 MB; is it a text file?")
        if ends:
            line_start = len(data) + max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
        data += chunk
        if len(data) > MAX_BYTES:
            raise too_large
    return data


def _unzipped(stream: IO[bytes], name: str) -> Iterator[bytes]:
    import gzip
    import zlib

    try:
        unzipping = gzip.GzipFile(fileobj=stream)
        yield from iter(lambda: unzipping.read(MAX_LINE), b"")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ConvrotError(f"{name} is a damaged or cut-off gzip file") from None


def _decoded(data: bytearray, name: str) -> str:
    for magic, kind in _NOT_TEXT.items():
        if data.startswith(magic) and b"\0" in data[:100]:
            raise ConvrotError(f"{name} is not text but {kind}")
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if encoding == "utf-8" and max(even, odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ConvrotError(f"{name} is damaged {encoding.upper()}, or not text") from None
        # Lone letters from α to ω, as in a header, mark the Greek code page.
        greek = (
            len(set(re.findall(rb"(?<![A-Za-z\x80-\xff])[\xe1-\xf9](?![A-Za-z\x80-\xff])", bytes(data[:65536])))) > 1
        )
        greek = greek or bool(re.search(rb"[\xe8\xea]1\W+[\xe8\xea]2|[\xe8\xea][23]\W+[\xe8\xea][1-3]", data[:65536]))
        encoding = "cp1253" if greek else "cp1252"
        text = data.decode(encoding, "replace")
        if "\0" not in text:
            note(f"{name} is not UTF-8; its text is read as Windows code page {encoding[2:]}")
    if "\0" in text:
        raise ConvrotError(f"{name} is not a text file")
    return text
