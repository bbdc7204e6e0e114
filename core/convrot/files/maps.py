"""A density map over one whole cell, read from and written to CCP4 and MRC files."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from convrot.argument_types import PathName
from convrot.arrays import Array, IntArray
from convrot.crystal.cell import orthogonalization, real_cell
from convrot.errors import ConvrotError, note
from convrot.files.file_types import HEADER_BYTES, MAP_MARK, MAP_STAMP, STAMPS, FileType, file_type, map_byte_order
from convrot.files.models.reading import gemmi_refusals
from convrot.files.source import first_bytes, opened, path_of
from convrot.needs_gemmi import gemmi

MAX_POINTS = 1024**3


class Map(NamedTuple):
    """A density map. `values[i, j, k]` lies at the fractional coordinates (i/nu, j/nv, k/nw), in every cell."""

    values: np.ndarray  # (nu, nv, nw), mostly of float32
    cell: Array  # a b c α β γ, in Å and degrees
    spacegroup: str
    title: str
    box_start: Array | None = None  # (3,): the indices of the grid point at the corner, for a map in P 1
    resolution: float = 0.0  # in Å, where it is known

    @classmethod
    def of(cls, grid: gemmi.FloatGrid, title: str, resolution: float) -> Map:
        return cls(np.array(grid), np.array(grid.unit_cell.parameters), grid.spacegroup.xhm(), title, None, resolution)

    @property
    def is_box(self) -> bool:
        """Whether this is a cryo-EM box, which does not repeat. A crystal in P 1 seldom has cubic voxels."""
        voxel = self.cell[:3] / self.values.shape
        if self.box_start is None or not np.allclose(self.cell[3:], 90):
            return False
        return bool(self.box_start.any() or np.ptp(voxel) < 0.002 * voxel[0])

    def in_sigma(self) -> Map:
        """Return the map scaled to the mean 0 and the standard deviation 1."""
        return self._replace(values=(self.values - self.values.mean()) / self.values.std())

    def ccp4_bytes(self) -> bytes:
        """Return the content of a CCP4 file that holds the map."""
        start = np.zeros(3, int) if self.box_start is None else self.box_start.astype(int)
        ccp4 = gemmi.Ccp4Map()
        values = np.roll(self.values, tuple(-start), (0, 1, 2)).astype(np.float32)
        ccp4.grid = gemmi.FloatGrid(values, gemmi.UnitCell(*self.cell), gemmi.SpaceGroup(self.spacegroup))
        ccp4.update_ccp4_header()
        for word, index in enumerate(start.tolist(), 5):
            ccp4.set_header_i32(word, index)
        with TemporaryDirectory() as folder:
            ccp4.write_ccp4_map(str(Path(folder, "map.ccp4")))
            return Path(folder, "map.ccp4").read_bytes()


def refuse_if_huge(name: str, shape: Sequence[int] | IntArray) -> None:
    """Refuse a grid of this shape if it has more points than the limit."""
    if np.prod(shape, dtype=float) > MAX_POINTS:
        raise ConvrotError(
            f"{name}: a grid of {'×'.join(map(str, shape))} is over the limit of 1024³ points: bin or crop it"
        )


def header_words(path: PathName) -> IntArray | None:
    """Return the 256 words of a map's header as integers, or None if the file is not a map."""
    header = first_bytes(path, HEADER_BYTES)
    if len(header) < HEADER_BYTES or file_type(header) is not FileType.MAP:
        return None
    return np.frombuffer(header, map_byte_order(header) + "i4")


def _read_with_gemmi(path: Path) -> gemmi.Ccp4Map:
    """Read a map. gemmi insists on the mark, the machine stamp and .gz in a packed file's name, or needs a copy."""
    with path.open("rb") as raw:
        is_well_named = (raw.read(2) == b"\x1f\x8b") == path.name.endswith(".gz")
    header = bytearray(first_bytes(path, HEADER_BYTES))
    stamp = STAMPS[map_byte_order(bytes(header))]
    if is_well_named and header[MAP_MARK] == b"MAP " and header[MAP_STAMP][0] == stamp[0]:
        return gemmi.read_ccp4_map(str(path))
    header[MAP_MARK], header[MAP_STAMP] = b"MAP ", stamp
    with TemporaryDirectory() as folder:
        copy = Path(folder, "map.ccp4")
        with opened(path) as original, copy.open("wb") as stream:
            original.read(HEADER_BYTES)
            stream.write(header)
            shutil.copyfileobj(original, stream)
        return gemmi.read_ccp4_map(str(copy))


def read_map(given: PathName, title: str = "") -> Map:
    """Read a CCP4 or MRC file, and expand it to its whole cell. `title` names it in messages."""
    path = path_of(given)
    title = title or path.name
    words = header_words(path)
    if words is None:
        raise ConvrotError(f"{title} is not a CCP4 or MRC map, or an MTZ file")
    for shape in (words[0:3], words[7:10]):
        refuse_if_huge(title, shape)
        if shape.min() < 2:
            raise ConvrotError(f"{title} is not a three-dimensional map: its grid is {'×'.join(map(str, shape))}")
    _refuse_if_copied_as_text(path, title)
    with gemmi_refusals(title):
        ccp4 = _read_with_gemmi(path)
        cell = real_cell(ccp4.grid.unit_cell)
        if cell is None:
            raise ConvrotError(f"{title} has no cell, so the size of its voxels is unknown")
        if ccp4.has_skew_transformation():
            raise ConvrotError(f"{title} has been moved by a skew transformation: use the map as it was calculated")
        start = np.array([ccp4.header_i32(5 + axis) for axis in ccp4.axis_positions()], float)
        origin = np.nan_to_num([ccp4.header_float(word) for word in (50, 51, 52)])
        group = ccp4.grid.spacegroup or gemmi.SpaceGroup("P 1")
        ccp4.setup(float("nan"))
    values = np.array(ccp4.grid, copy=False)
    known = np.isfinite(values)
    if not known.any() or values[known].min() == values[known].max():
        raise ConvrotError(f"{title} is flat: it holds no density")
    if not known.all():
        note(f"{title} covers {known.mean():.0%} of its cell; the rest counts as featureless")
    values = np.where(known, values, values[known].mean())
    if origin.any():  # cryo-EM programs give the corner in Å, and then the start in grid points does not count
        corner = np.linalg.solve(orthogonalization(cell), origin) * values.shape
        values, start = _shifted(values, corner - start), np.round(corner)
    return Map(values, cell, group.xhm(), title, start if group.number == 1 else None)


def _refuse_if_copied_as_text(path: Path, title: str) -> None:
    """Refuse a map in which a transfer in text mode has put a carriage return before every line-feed byte.

    Each added byte shifts all the values after it. Among real values, only one such byte in 256 has that neighbour.
    """
    values = first_bytes(path, 2**20)[HEADER_BYTES:]
    if 5 <= values.count(b"\r\n") == values.count(b"\n"):
        raise ConvrotError(f"{title} was damaged by being copied as text: copy it again, as a binary file")


def _shifted(values: np.ndarray, steps: Array) -> np.ndarray:
    """Return the map moved by so many grid points along each axis, with linear interpolation between points."""
    for axis, step in enumerate(np.round(steps, 3).tolist()):
        whole, part = divmod(step, 1)
        values = np.roll(values, int(whole), axis)
        if part:
            values = (1 - part) * values + part * np.roll(values, 1, axis)
    return values
