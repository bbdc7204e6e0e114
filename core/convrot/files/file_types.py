"""What type of file this is, judged by its first bytes and never by its name."""

from __future__ import annotations

import struct
from enum import Enum

HEADER_BYTES = 1024  # enough to tell any of the types; also the size of a map's header
MAP_MARK = slice(208, 212)  # "MAP ", and after it the machine stamp, which names the byte order
MAP_STAMP = slice(212, 216)
STAMPS = {"<": b"\x44\x41\0\0", ">": b"\x11\x11\0\0"}


class FileType(Enum):
    """A type of file. Each value is how a message names it."""

    MAP = "a map"
    MTZ = "an MTZ file"
    NUMPY = "a numpy file"
    ZIP = "a zip file or a workbook"
    OLD_OFFICE = "an old or locked Office file: save it as .xlsx or CSV"
    TEXT = "text"


def file_type(header: bytes) -> FileType:
    """Return the type of the file that begins with `header`. Whatever is not recognised counts as text."""
    if header.startswith(b"\x93NUMPY"):
        return FileType.NUMPY
    if header.startswith(b"PK\3\4"):
        return FileType.ZIP
    if header.startswith(b"\xd0\xcf\x11\xe0"):
        return FileType.OLD_OFFICE
    is_binary = b"\0" in header[: MAP_MARK.start]
    if is_binary and header.startswith(b"MTZ "):
        return FileType.MTZ
    if is_binary and (header[MAP_MARK].startswith(b"MAP") or _order_of_axis_numbers(header)):
        return FileType.MAP
    return FileType.TEXT


def map_byte_order(header: bytes) -> str:
    """Return a map's byte order, '<' or '>'. Many programs leave the machine stamp empty, so it is asked last."""
    return _order_of_axis_numbers(header) or (">" if header[MAP_STAMP].startswith(b"\x11") else "<")


def _order_of_axis_numbers(header: bytes) -> str | None:
    """Return the byte order in which words 17 to 19 hold 1, 2 and 3, as in every map, even one without the mark."""
    if len(header) < HEADER_BYTES:
        return None
    return next((order for order in "<>" if sorted(struct.unpack_from(order + "3i", header, 64)) == [1, 2, 3]), None)
