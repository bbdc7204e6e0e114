"""A movie in Coot, which has no states: a timer draws its frames in turn, over and over."""

from __future__ import annotations

import itertools
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import coot
import numpy as np

from convrot.errors import ConvrotError
from convrot.files.safe_writing import write_whole
from convrot.scene.shapes import Scene
from convrot_plugin.coot.drawing import Canvas
from convrot_plugin.coot.figures import Sketch
from convrot_plugin.coot.selections import zone_of
from convrot_plugin.viewer import MOVIE, Actor

_FRAME_MILLISECONDS = 40


class Movie:
    def __init__(self, canvas: Canvas, actors: Sequence[Actor], scenes: Sequence[Scene]) -> None:
        from gi.repository import GLib

        self._canvas, self._scenes, self._is_on = canvas, scenes, True
        self._sketches = [
            (Sketch(canvas, f"{MOVIE}_model{side}", zone_of(actor.selection), "itself"), actor.poses)
            for side, actor in enumerate(actors, 1)
        ]
        self._frames = itertools.cycle(range(len(scenes)))
        self._draw(0)
        canvas.on_erase(MOVIE, self._stop)
        GLib.timeout_add(_FRAME_MILLISECONDS, self._next, priority=GLib.PRIORITY_DEFAULT_IDLE)

    def save(self, paths: Sequence[Path]) -> None:
        with TemporaryDirectory() as folder:
            dump = Path(folder, "frame.tga")
            for frame, path in enumerate(paths):
                self._draw(frame)
                coot.screendump_image(str(dump))
                if not dump.exists():
                    raise ConvrotError("this Coot did not write a picture of its window")
                write_whole(path, [_tga_as_png(dump.read_bytes())])

    def _draw(self, frame: int) -> None:
        for sketch, poses in self._sketches:
            sketch.pose(poses[frame])
        self._canvas.draw(MOVIE, self._scenes[frame])

    def _next(self) -> bool:
        if self._is_on:
            self._draw(next(self._frames))
        return self._is_on

    def _stop(self) -> None:
        self._is_on = False


def _tga_as_png(tga: bytes) -> bytes:
    """Convert the uncompressed TGA picture that Coot writes, whose rows run upwards in blue, green and red."""
    width, height, bits = struct.unpack_from("<HHB", tga, 12)
    pixels = np.frombuffer(tga, np.uint8, width * height * bits // 8, 18).reshape(height, width, -1)[::-1, :, 2::-1]
    rows = np.insert(pixels.reshape(height, -1), 0, 0, axis=1)  # each begins with its filter, which is none
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.tobytes()),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
