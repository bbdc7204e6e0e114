"""A model as the text of a PDB or mmCIF file, moved or as it is."""

from __future__ import annotations

import os
from collections.abc import Sequence

import numpy as np

from convrot.argument_types import PathName
from convrot.errors import ConvrotError, note
from convrot.files.models import format_limits, mmcif, pdb
from convrot.files.models.parsing import as_one, blocks_with_atoms, mmcif_structure
from convrot.files.models.reading import Model, gemmi_refusals
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi


def wants_mmcif(path: PathName) -> bool:
    """Return whether a file's name asks for mmCIF and not PDB. A name that asks for neither is refused."""
    name = os.fspath(path).lower().removesuffix(".gz")
    if not name.endswith((".pdb", ".ent", ".cif", ".mmcif")):
        raise ConvrotError(
            f"cannot tell which format '{path}' should have: end its name with .pdb or .cif, and .gz if wanted"
        )
    return name.endswith("cif")


def moved_text(model: Model, motion: Motion, remark: Sequence[str], as_mmcif: bool) -> str:
    """Return the text of the moved model, with `remark` in it. A note names whatever could not follow."""
    source, turns = model.source, not np.allclose(motion.rotation, np.eye(3))
    if not as_mmcif and not model.is_mmcif:
        _note_left_behind(source.name, pdb.left_behind(source, turns))
        return pdb.with_remark(pdb.moved_lines(source, motion), remark)
    with gemmi_refusals(source.name):
        if not model.is_mmcif:
            pdb.check_other_fields(source)
        document = model.take_document() if model.is_mmcif else _document(model.structure, source.name)
        for block in document:
            mmcif.move_block(source, block, motion)
        blocks = blocks_with_atoms(document)
        if as_mmcif:
            _note_left_behind(source.name, [tag for block in document for tag in mmcif.left_behind(block, turns)])
            mmcif.add_remark(blocks[0], remark)
            text = document.as_string()
        else:
            for block in blocks:
                format_limits.check_chains_differ(block, source.name)
            text = structure_text(as_one(list(map(mmcif_structure, blocks))), source.name, False, remark)
        if as_mmcif != model.is_mmcif:
            lost = (
                format_limits.lost_in_mmcif(source.text, text)
                if as_mmcif
                else format_limits.lost_in_pdb(document, text)
            )
            among = f", among them {', '.join(lost)}" if lost else ""
            note(f"records that gemmi cannot carry into the other format are left out{among}")
    return text


def _note_left_behind(name: str, records: list[str]) -> None:
    if records:
        listed = ", ".join(dict.fromkeys(records))
        note(f"{name}: {listed} cannot follow the motion, and still describe the model as it lay before")


def structure_text(structure: gemmi.Structure, name: str, as_mmcif: bool, remark: Sequence[str] = ()) -> str:
    """Return the text of a structure with every atom and name, or refuse what the format cannot hold."""
    with gemmi_refusals(name):
        if not as_mmcif:
            format_limits.check_fits_pdb(structure, name)
            return pdb.with_remark(structure.make_pdb_string().split("\n"), remark)
        document = _document(structure, name)
        if remark:
            mmcif.add_remark(document[0], remark)
        return document.as_string()


def _document(structure: gemmi.Structure, name: str) -> gemmi.cif.Document:
    structure = structure.clone()
    format_limits.keep_segments(structure, name)
    structure.setup_entities()
    structure.assign_label_seq_id()
    return structure.make_mmcif_document()
