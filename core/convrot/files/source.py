"""A text file as people save it: gzipped or not, in any common encoding, with any line end, within the limits."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from convrot.argument_types import PathName
from convrot.arrays import shortened
from convrot.errors import ConvrotError, LineError, RowError, note, system_refusals
from convrot.files import inputs
from convrot.files.file_types import HEADER_BYTES, FileType, file_type
from convrot.text.cleaning import with_plain_spacing
from convrot.text.typed import looks_numeric

if TYPE_CHECKING:
    from typing_extensions import TypeGuard

MAX_BYTES = 2 * 1024**3
MAX_LINE = 1024**2
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MOST_TYPED_DECIMALS = 4
_COPIES = 4  # reading a file takes at least so many times its size in memory


Progress = Callable[[float], None]  # is told the fraction of the work that is done


class Source:
    """A text whose lines end with \\n, and the name that refusals call it by.

    A workbook is the text of its sheet. A numpy file has no text, and its bytes are in `binary`.
    """

    def __init__(
        self, name: str, text: str, progress: Progress | None = None, binary: bytes = b"", is_pasted: bool = False
    ) -> None:
        self.name = name
        self.text = text
        self.binary = binary
        self.is_pasted = is_pasted
        self.progress = progress or (lambda _: None)

    def with_text(self, text: str) -> Source:
        """Return the same source with another text, whose lines should have kept their numbers."""
        return self if text is self.text else Source(self.name, text, self.progress, self.binary, self.is_pasted)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def head(self) -> str:
        """The start of the text, which is enough to recognise most formats."""
        return self.text[:65536]

    def numbered(self, first: int = 1) -> Iterator[tuple[int, str]]:
        """Yield each line with its number, from line `first` on."""
        return enumerate(self.lines[first - 1 :], first)

    def refusal(self, reason: str, line: int | None = None) -> ConvrotError:
        """Return an error, to raise, that names the source and the line."""
        return ConvrotError(f"{self.name}, line {line}: {reason}" if line else f"{self.name}: {reason}")

    @contextmanager
    def naming_lines(self, line_of: Callable[[int], int | None] | None = None) -> Iterator[None]:
        """Add the source's name and the line to a LineError, and to a RowError if `line_of` gives each row's line."""
        try:
            yield
        except LineError as error:
            raise self.refusal(error.reason, error.line) from None
        except RowError as error:
            if line_of is None:
                raise
            raise self.refusal(error.reason, line_of(error.row)) from None

    def unreadable(self, line: int, expected: str) -> ConvrotError:
        """Return an error, to raise, that says what was expected on a line and quotes the line."""
        return self.refusal(f"expected {expected}, found '{shortened(self.lines[line - 1], 90)}'", line)

    def refuse_if_cut(self, line: int, numbers: list[str], may_be_typed: bool = False) -> None:
        """Refuse a text that ends inside the last of `numbers`, which were all printed with equal decimals.

        A single line that a person may well have typed so, as in 0.25 0.25 0.5, only gets a note. So does any
        paste that `may_be_typed`, because consoles take away the line end that would show it to be whole.
        """
        *others, last = [len(re.split("[.,]", word + ".")[1]) for word in numbers]
        if line < len(self.lines) or not self.text.endswith(numbers[-1]) or len(set(others)) != 1 or last >= others[0]:
            return
        has_padding = re.search(r"[.,][0-9]+0\b", self.text[-200:])
        looks_typed = "\n" not in self.text.strip() and others[0] <= _MOST_TYPED_DECIMALS and not has_padding
        if looks_typed or (may_be_typed and self.is_pasted):
            note(f"{self.name}, line {line}: '{numbers[-1]}' has fewer decimals than the others, and may be cut off")
            return
        raise self.refusal(
            f"the text seems cut off in '{numbers[-1]}'; if it is whole, give that number its {others[0]} decimals",
            line,
        )


def path_of(given: object) -> Path:
    """Return a file's name as a path, with ~ expanded. Anything else is refused."""
    if not isinstance(given, (str, os.PathLike)) or "\0" in os.fspath(given):
        raise ConvrotError(f"expected the name of a file, found {shortened(repr(given))}")
    return Path(os.path.expanduser(given))


def is_file(given: object) -> TypeGuard[PathName]:
    """Return whether an argument, which may also be numbers or something loaded, is the name of a file."""
    if isinstance(given, str):
        return "\0" not in given and os.path.isfile(os.path.expanduser(given))
    return isinstance(given, os.PathLike)


def names_file(values: object) -> bool:
    """Return whether an argument is meant as a file's name, so that a missing file can be refused as such."""
    if not isinstance(values, str):
        return is_file(values)
    return not looks_numeric(values) and (is_file(values) or bool(re.search(r"\w\.[A-Za-z]\w*$|^-$", values.strip())))


@contextmanager
def opened(path: PathName) -> Iterator[Any]:
    """Open an input for reading bytes, and unpack it if it is gzipped. `path` may be '-', for standard input.

    From now on the running command cannot overwrite this file.
    """
    if path == "-" and not hasattr(sys.stdin, "buffer"):
        raise ConvrotError("there is no standard input to read")
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else path_of(path).open("rb") as stream:
            with suppress(OSError):
                inputs.record(stream.fileno() if path == "-" else path_of(path))
            with _unpacked(stream, _name_of(path)) as unpacked:
                yield unpacked
    except OSError as error:
        raise ConvrotError(f"cannot read {path}: {error.strerror or error}") from None


def first_bytes(path: PathName, count: int) -> bytes:
    """Return the first bytes of a file.

    Call this before handing a file's name to another library, so that the file is protected as an input.
    """
    with opened(path) as stream:
        return bytes(stream.read(count))


def type_of_file(path: PathName) -> FileType:
    """Return the type of a file, gzipped or not, as its first bytes show it."""
    return file_type(first_bytes(path, HEADER_BYTES))


@system_refusals()
def read_source(path: PathName, progress: Progress | None = None) -> Source:
    """Read a text file, a workbook or a numpy file. `path` may be '-', for standard input."""
    name = _name_of(path)
    with opened(path) as stream:
        data = _read_within_limits(stream, name)
    found = file_type(bytes(data[:HEADER_BYTES]))
    if found is FileType.NUMPY:
        return Source(name, "", progress, bytes(data))
    if found is FileType.ZIP:
        from convrot.files.workbook import sheet_text  # loaded late, as gzip is below, so that convrot starts quickly

        text = sheet_text(bytes(data), name, lambda size: _refuse_if_large(size, name))
    else:
        text = _decoded(data, name)
    return Source(name, with_plain_spacing(text), progress)


def _name_of(path: PathName) -> str:
    return "standard input" if path == "-" else path_of(path).name or str(path)


@contextmanager
def _unpacked(stream: Any, name: str) -> Iterator[Any]:
    """Yield the stream itself, or a stream of its content if it is gzipped."""
    if stream.peek(2)[:2] != b"\x1f\x8b":
        yield stream
        return
    import gzip
    import zlib

    try:
        yield gzip.GzipFile(fileobj=stream)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ConvrotError(f"{name} is a damaged or cut-off gzip file") from None


def _read_within_limits(stream: IO[bytes], name: str) -> bytearray:
    """Read the whole stream, and stop as soon as the file or one of its lines proves too long."""
    with suppress(OSError):
        _refuse_if_large(os.fstat(stream.fileno()).st_size, name)
    data, line_start, first = bytearray(), 0, stream.read(MAX_LINE)
    found = file_type(first[:HEADER_BYTES])
    if found not in (FileType.TEXT, FileType.NUMPY, FileType.ZIP):
        raise ConvrotError(f"{name} is not text: this is {found.value}")
    has_lines = found is FileType.TEXT
    for chunk in chain([first], iter(lambda: stream.read(MAX_LINE), b"") if len(first) == MAX_LINE else ()):
        ends = [at for at in (chunk.find(b"\n"), chunk.find(b"\r")) if at >= 0]
        if has_lines and len(data) + min(ends, default=len(chunk)) - line_start > MAX_LINE:
            raise ConvrotError(f"{name} has a line over the limit of 1 MB")
        if ends:
            line_start = len(data) + max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
        data += chunk
        _refuse_if_large(len(data), name)
    return data


def _refuse_if_large(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise ConvrotError(f"{name} is over the limit of 2 GB: split it")
    if size > 16 * MAX_LINE and size > (most := _available_memory() / _COPIES):
        raise ConvrotError(
            f"{name} is over {most / 1e6:.0f} MB, the limit with the memory here (2 GB with more): split it"
        )


def _available_memory() -> float:
    """Return the number of bytes that this process may use, as far as the system says."""
    limits = [float("inf")]
    with suppress(ImportError, ValueError, OSError):
        import resource

        limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limit for limit in limits if limit > 0)


def _decoded(data: bytearray, name: str) -> str:
    """Return the text of UTF-8, UTF-16 or UTF-32, or else of a Windows code page, with a note."""
    encoding = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if encoding == "utf-8" and max(even, odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ConvrotError(f"{name} is damaged {encoding.upper()}, or not text") from None
        lenient = data.decode(encoding, "replace")
        if "\0" not in lenient and 2 * lenient.count("\ufffd") < len(re.findall("[^\0-\x7f]", lenient)):
            note(f"{name} is UTF-8 but for a few bytes, which are read as \ufffd")
            return lenient
        encoding = "cp1253" if _looks_greek(bytes(data[:65536])) else "cp1252"
        text = data.decode(encoding, "replace")
        if "\0" not in text:
            note(f"{name} is not UTF-8; its text is read as Windows code page {encoding[2:]}")
    if "\0" in text:
        raise ConvrotError(f"{name} is not a text file")
    return text


def _looks_greek(head: bytes) -> bool:
    """Return whether these bytes, read in Windows' Greek code page, hold names of angles: lone letters, or θ1 θ2."""
    lone_letters = set(re.findall(rb"(?<![A-Za-z\x80-\xff])[\xe1-\xf9](?![A-Za-z\x80-\xff])", head))
    return len(lone_letters) > 1 or bool(
        re.search(rb"[\xe8\xea]1\W+[\xe8\xea]2|[\xe8\xea][23]\W+[\xe8\xea][1-3]", head)
    )
