"""A PDB or mmCIF file, with its crystal frame and its NCS operators."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from convrot.arrays import Array, shortened
from convrot.crystal.cell import Crystal, own_frame, real_cell
from convrot.errors import ConvrotError
from convrot.files.models import mmcif, pdb
from convrot.files.source import Source, read_source
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi


@contextmanager
def gemmi_refusals(name: str) -> Iterator[None]:
    """What gemmi cannot take becomes a refusal that names the file."""
    try:
        yield
    except ConvrotError:
        raise
    except (ValueError, RuntimeError, IndexError, OSError) as error:
        raise ConvrotError(f"{name}: {shortened(str(error), 160)}") from None


class Model:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.is_mmcif = bool(re.match(r"(\s*#.*\n)*\s*data_", source.head))
        with gemmi_refusals(source.name):
            if self.is_mmcif:
                self.document = gemmi.cif.read_string(source.text)
                self.structure = gemmi.make_structure_from_block(self.document[0])
            else:
                # Old files carry the entry's code and a line number in columns 73-80, where element and charge now are.
                old = re.search(r"^(?:ATOM  |HETATM).{66}[0-9]\w{3}[ 0-9]{3}[0-9]$", source.text, re.M)
                self.structure = gemmi.read_pdb_string(source.text, max_line_length=72 if old else 0)
        self.cell = real_cell(self.structure.cell)
        self.spacegroup = (self.structure.spacegroup_hm.strip() or None) if self.cell is not None else None

    def crystal(self) -> Crystal:
        if self.cell is None:
            return Crystal()
        return Crystal(
            self.cell,
            self.spacegroup,
            own_frame(self.cell, np.array(self.structure.cell.orth.mat.tolist()), self.source.name),
        )

    def ncs_operators(self) -> list[tuple[int, str, Motion]]:
        """Line, name and operator. gemmi's own list leaves the identity out, and the file's numbering with it."""
        if self.is_mmcif:
            return [(0, name, operator) for name, operator in mmcif.ncs_operators(self.source, self.document[0])]
        return [(lines[0], name, operator) for lines, name, operator in pdb.operators(self.source, "MTRIX")]


def read_model(path: Any) -> Model:
    return model_in(read_source(path))


def model_in(source: Source) -> Model:
    model = Model(source)
    if not len(model.structure) or not model.structure[0].count_atom_sites():
        raise source.refusal("found no atoms; is it a PDB or mmCIF file?")
    return model


def positions(model: gemmi.Model) -> Array:
    return np.array([atom.pos.tolist() for chain in model for residue in chain for atom in residue]).reshape(-1, 3)


def as_transform(motion: Motion) -> gemmi.Transform:
    return gemmi.Transform(gemmi.Mat33(motion.rotation.tolist()), gemmi.Vec3(*motion.shift))


def empty_model() -> gemmi.Model:
    name: Any = "1"  # gemmi 0.6 wants text here, and 0.7 still takes it
    return gemmi.Model(name)
