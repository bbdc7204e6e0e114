"""Pictures as PNG files, and a series of them as an animated GIF, with no library but numpy.

A picture is an array (height, width, 3) of bytes for red, green and blue, with its top row first.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from convrot.arrays import Array, IntArray

Pixels = np.ndarray  # of bytes: a picture is (rows, columns, 3)

_UNCHANGED = 255  # the palette's last entry is transparent, and lets the frame before show through
_CLEAR, _END, _MOST_CODES = 256, 257, 4096  # of GIF's LZW compression


def png_file(pixels: Pixels) -> bytes:
    """Return the picture as a PNG file."""
    height, width, _ = pixels.shape
    rows = np.insert(pixels.reshape(height, -1), 0, 0, axis=1)  # each row begins with its filter, which is none
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND")
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def gif_file(frames: Iterable[Pixels], samples: Sequence[Pixels], seconds_per_frame: float) -> Iterator[bytes]:
    """Yield the pieces of a GIF file that loops. Its 255 colours are chosen to suit `samples`, a few of the frames."""
    palette, nearest = _palette(samples)
    height, width, _ = samples[0].shape
    yield b"GIF89a" + struct.pack("<HHBBB", width, height, 0xF7, 0, 0) + palette.tobytes().ljust(768, b"\0")
    yield b"\x21\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"  # loop for ever
    before = np.full((height, width), _UNCHANGED, np.uint8)
    for frame in frames:
        now = nearest[_colour_bins(frame)]
        changed = now != before
        changed[0, 0] |= not changed.any()  # a frame cannot be empty
        rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
        box = np.where(changed, now, np.uint8(_UNCHANGED))[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        yield struct.pack("<4sHBB", b"\x21\xf9\x04\x05", round(100 * seconds_per_frame), _UNCHANGED, 0)
        yield struct.pack("<cHHHHBB", b",", columns[0], rows[0], box.shape[1], box.shape[0], 0, 8)
        data = _compressed(box.tobytes())
        blocks = (data[start : start + 255] for start in range(0, len(data), 255))
        yield b"".join(bytes([len(block)]) + block for block in blocks) + b"\0"
        before = now
    yield b";"


def _colour_bins(pixels: Pixels) -> IntArray:
    """Return for each pixel one of 32,768 bins, from the five highest bits of its red, green and blue."""
    coarse = (pixels >> 3).astype(np.int32)
    return coarse[..., 0] << 10 | coarse[..., 1] << 5 | coarse[..., 2]


def _palette(samples: Sequence[Pixels]) -> tuple[Pixels, Pixels]:
    """Return up to 255 colours (n, 3), and for each bin (32768,) the index of the nearest of them.

    Each new colour is that of the bin whose pixels are served worst so far, so a small label keeps its colour too.
    """
    pixels = np.concatenate([each.reshape(-1, 3) for each in samples])
    bins = _colour_bins(pixels)
    counts = np.bincount(bins, minlength=32768)
    sums = np.column_stack([np.bincount(bins, channel, 32768) for channel in pixels.T])
    centres = np.indices((32, 32, 32)).reshape(3, -1).T * 8 + 4
    colours = np.where(counts[:, None] > 0, sums / np.maximum(counts, 1)[:, None], centres)
    palette: list[Array] = []
    nearest, error = np.zeros(32768, np.uint8), np.full(32768, 1e6)
    while len(palette) < _UNCHANGED and (need := np.sqrt(counts) * error).any():
        colour = colours[need.argmax()]
        distance = ((colours - colour) ** 2).sum(axis=1)
        nearest[distance < error] = len(palette)
        error = np.minimum(error, distance)
        palette.append(colour)
    return np.round(palette).astype(np.uint8), nearest


def _compressed(indices: bytes) -> bytes:
    """Return the bytes in GIF's LZW compression, whose codes grow from 9 to 12 bits and are packed lowest bit first."""
    codes, widths = [_CLEAR], [9]
    known: dict[int, int] = {}  # the code of each run, by the code of all but its last byte, and that byte
    run = indices[0]
    for index in indices[1:]:
        key = run << 8 | index
        if key in known:
            run = known[key]
            continue
        next_code = _END + 1 + len(known)
        codes.append(run)
        widths.append((next_code - 1).bit_length())
        if next_code < _MOST_CODES:
            known[key] = next_code
        else:
            codes.append(_CLEAR)
            widths.append(12)
            known.clear()
        run = index
    codes += [run, _END]
    widths += [(_END + len(known)).bit_length(), min((_END + len(known) + 1).bit_length(), 12)]
    bits = (np.array(codes)[:, None] >> np.arange(12)) & 1
    return np.packbits(bits[np.arange(12) < np.array(widths)[:, None]], bitorder="little").tobytes()
