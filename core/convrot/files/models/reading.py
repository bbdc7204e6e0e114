"""A PDB or mmCIF file, with its crystal frame and its NCS operators."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from convrot.argument_types import PathName
from convrot.arrays import Array, shortened
from convrot.crystal.cell import Crystal, own_frame, real_cell
from convrot.errors import ConvrotError, note
from convrot.files.models import mmcif, parsing, pdb
from convrot.files.source import Source, read_source
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi


@contextmanager
def gemmi_refusals(name: str) -> Iterator[None]:
    """Turn an error that gemmi raises inside this block into a refusal that names the file."""
    try:
        yield
    except ConvrotError:
        raise
    except MemoryError:
        raise ConvrotError(f"{name}: there is not enough memory for it") from None
    except TypeError as error:
        if not re.match(r"read\w*\(\): incompatible", str(error)):
            raise
        raise ConvrotError(f"{name}: gemmi cannot open a path whose letters are not UTF-8: rename it") from None
    except (ValueError, RuntimeError, IndexError, OSError) as error:
        place = re.match(r"(?:string|data):([0-9]+)\S* *(.*)", str(error), re.S)
        where, reason = (f", line {place[1]}", place[2]) if place else ("", str(error))
        raise ConvrotError(f"{name}{where}: {shortened(reason, 160)}") from None


class Model:
    """A PDB or mmCIF file. Atoms after END, or in further data blocks, become further models of `structure`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.is_mmcif = bool(re.match(r"(?:\s|#.*\n)*data_", source.head, re.I))
        with gemmi_refusals(source.name):
            if self.is_mmcif:
                parts = list(map(parsing.mmcif_structure, parsing.blocks_with_atoms(self.document)))
            else:
                parts = parsing.pdb_structures(source)
            self.structure, self.parts = parsing.as_one(parts), len(parts)
        self.cell = real_cell(self.structure.cell)
        self.spacegroup = (self.structure.spacegroup_hm.strip() or None) if self.cell is not None else None

    @cached_property
    def document(self) -> gemmi.cif.Document:
        return gemmi.cif.read_string(self.source.text)

    @property
    def block(self) -> gemmi.cif.Block:
        return parsing.blocks_with_atoms(self.document)[0]

    def take_document(self) -> gemmi.cif.Document:
        """Hand over the parsed mmCIF for the caller to change. It is parsed anew when it is next needed."""
        document = self.document
        del self.document
        return document

    def crystal(self) -> Crystal:
        """Return the model's cell and space group, and the frame of its SCALE if that is not the usual one."""
        if self.cell is None:
            return Crystal()
        return Crystal(
            self.cell,
            self.spacegroup,
            own_frame(self.cell, np.array(self.structure.cell.orth.mat.tolist()), self.source.name),
        )

    def ncs_operators(self) -> list[tuple[int, str, Motion]]:
        """Return the line, the name and the motion of each NCS operator.

        gemmi's own list is not used, because it leaves out the identity and so changes the rows' numbers.
        """
        if self.is_mmcif:
            return [(0, name, operator) for name, operator in mmcif.ncs_operators(self.source, self.block)]
        return [(lines[0], name, operator) for lines, name, operator in pdb.operators(self.source, "MTRIX")]


def read_model(path: PathName) -> Model:
    return model_in(read_source(path))


def model_in(source: Source) -> Model:
    """Return the model in a text, or refuse one that has no atoms or has damaged coordinates."""
    model = Model(source)
    if not len(model.structure) or not model.structure[0].count_atom_sites():
        raise source.refusal("found no atoms in PDB or mmCIF format")
    if not model.is_mmcif:
        pdb.check_coordinates(source)
    elif any(
        np.isnan(each.calculate_center_of_mass().tolist()).any() and np.isnan(positions(each)).any()
        for each in model.structure
    ):
        raise source.refusal("an atom's Cartn_x, Cartn_y or Cartn_z is not a number")
    if model.parts > 1:
        where = "in further data blocks" if model.is_mmcif else "after END"
        note(f"{source.name}: the atoms {where} count as further models, in the crystal of the first")
    return model


def positions(model: gemmi.Model) -> Array:
    """Return the coordinates of all atoms, (n, 3), in Å."""
    return np.array([atom.pos.tolist() for chain in model for residue in chain for atom in residue]).reshape(-1, 3)


def as_transform(motion: Motion) -> gemmi.Transform:
    return gemmi.Transform(gemmi.Mat33(motion.rotation.tolist()), gemmi.Vec3(*motion.shift))


def empty_model() -> gemmi.Model:
    name: Any = "1"  # gemmi 0.6 wants text here, and 0.7 still takes it
    return gemmi.Model(name)
