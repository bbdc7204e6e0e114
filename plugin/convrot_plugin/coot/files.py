"""Models and maps in and out of Coot, which takes them as files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import coot
import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError
from convrot_plugin.coot.selections import Zone


@contextmanager
def _scratch(name: str, content: bytes = b"") -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        yield path


def _named(imol: int, name: str) -> int:
    if imol < 0:
        raise ConvrotError(f"Coot could not load {name}")
    coot.set_molecule_name(imol, name)
    return imol


def load_model(name: str, mmcif: str) -> int:
    with _scratch("model.cif", mmcif.encode()) as path:
        return _named(coot.handle_read_draw_molecule_with_recentre(str(path), 0), name)


def load_map(name: str, ccp4: bytes) -> int:
    with _scratch("map.ccp4", ccp4) as path:
        return _named(coot.read_ccp4_map(str(path), 0), name)


def map_bytes(imol: int) -> bytes:
    with _scratch("map.ccp4") as path:
        coot.export_map(imol, str(path))
        return path.read_bytes()


def model_text(zone: Zone) -> str:
    from convrot.files.models.reading import model_in
    from convrot.files.models.writing import structure_text
    from convrot.files.source import Source

    if all(len(coot.chain_id_py(zone.imol, n)) < 2 for n in range(coot.n_chains(zone.imol))):
        text = coot.molecule_to_pdb_string_py(zone.imol)
    else:
        with _scratch("model.cif") as path:
            coot.write_cif_file(zone.imol, str(path))
            text = path.read_text("utf-8", "replace")
    structure = model_in(Source(f"molecule {zone.imol}", text)).structure
    for model in structure:
        for chain in model:
            for n in reversed(range(len(chain))):
                if not zone.holds(chain.name, chain[n].seqid.num or 0):
                    del chain[n]
    structure.remove_empty_chains()
    return structure_text(structure, "", as_mmcif=True)


def scale_matrix(imol: int) -> Array | None:
    """Coot keeps a file's coordinates in the frame of its SCALE, and tells only the cell."""
    rows = re.findall(r"^SCALE[123] {4}(.{10})(.{10})(.{10})", coot.molecule_to_pdb_string_py(imol), re.M)
    return np.array(rows, float) if len(rows) == 3 else None
