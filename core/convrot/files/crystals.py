"""A crystal as users give it: six numbers, or a file that has a cell. Of a file, only the header is read."""

from __future__ import annotations

import re
import struct
from pathlib import Path

from convrot.argument_types import CellChoice, PathName
from convrot.crystal.cell import Crystal, real_cell
from convrot.errors import ConvrotError
from convrot.files.file_types import FileType, file_type, map_byte_order
from convrot.files.source import Source, first_bytes, is_file, opened, path_of, read_source
from convrot.needs_gemmi import gemmi
from convrot.text.typed import cell_numbers, parse_cell

_HEADER = 1024**2  # bytes
_BULK = re.compile(r"^(?:ATOM  |HETATM|loop_\s+_(?:diffrn_)?refln\.|(loop_\s+_atom_site\.))", re.M)


def crystal_given(cell: CellChoice | None, spacegroup: str | None = None) -> Crystal:
    """Return the crystal of six numbers, or of a model, reflection or map file.

    A file also brings its space group, unless one is named, and a model brings the frame of its SCALE.
    """
    own = _crystal_of_file(cell) if is_file(cell) else Crystal(parse_cell(cell))
    return own if spacegroup is None else own._replace(spacegroup=spacegroup)


def _crystal_of_file(given: PathName) -> Crystal:
    """Read the crystal of a file of any type, or refuse a file that has no cell."""
    path = path_of(given)
    head = first_bytes(path, _HEADER)
    if file_type(head) is FileType.MTZ and len(head) > 80:
        crystal = _crystal_of_mtz(path, head)
    elif file_type(head) is FileType.MAP:
        crystal = _crystal_of_map(head)
    else:
        crystal = _crystal_of_text(path, head.decode("latin-1"))
    if crystal.cell is None:
        raise ConvrotError(f"{given} has no cell")
    return crystal


def _crystal_of_mtz(path: Path, head: bytes) -> Crystal:
    """Read an MTZ file's cell and space group without its reflections, which gemmi 0.6.4 cannot do.

    The header is at the end of the file, in records of 80 letters. The file's second word says where.
    """
    order = ">" if head[9] >> 4 == 1 else "<"
    word, large = struct.unpack_from(order + "i4xq", head, 4)
    with opened(path) as stream:
        stream.seek(4 * min(max((large if word == -1 else word) - 1, 0), 2**40))
        text = stream.read(_HEADER).decode("latin-1")
    records = "\n".join(text[at : at + 80] for at in range(0, len(text) - 79, 80))
    numbers = re.search(r"^CELL (.*)", records, re.M)
    symbol = re.search(r"^SYMINF(?: +\S+){4} +(?:'(.*)'|(\S+))", records, re.M)
    if not text.startswith("VERS") or not numbers or not re.search("^END ", records, re.M):
        raise ConvrotError(f"{path.name} is a damaged or cut-off MTZ file")
    cell = real_cell(cell_numbers(numbers[1]))
    if cell is None or not symbol:
        return Crystal(cell)
    name = symbol[1] or symbol[2] or ""
    group = gemmi.find_spacegroup_by_name(name, cell[3], cell[5])
    return Crystal(cell, group.xhm() if group else name or None)


def _crystal_of_map(head: bytes) -> Crystal:
    """Read a map's cell and space group without its voxels, which gemmi 0.6.4 cannot do."""
    *numbers, number = struct.unpack_from(map_byte_order(head) + "6f24xi", head, 40)
    group = gemmi.find_spacegroup_by_number(number)
    return Crystal(real_cell(cell_numbers([round(each, 5) for each in numbers])), group.xhm() if group else "P 1")


def _crystal_of_text(path: Path, head: str) -> Crystal:
    """Read the crystal of a model or of structure factors. All is read only if the crystal does not come first."""
    from convrot.files.models.reading import Model  # loaded late, because every conversion imports this module

    bulk = _BULK.search(head)
    if bulk and (not bulk[1] or "_atom_sites." in head[: bulk.start()]):
        crystal = Model(Source(path.name, head[: bulk.start()].removeprefix("\xef\xbb\xbf") + "\n")).crystal()
        if crystal.spacegroup:
            return crystal
    return Model(read_source(path)).crystal()
