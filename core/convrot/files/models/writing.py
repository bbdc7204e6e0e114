"""A model as the text of a PDB or mmCIF file, moved or as it is."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from convrot.errors import ConvrotError, note
from convrot.files.models import mmcif, pdb
from convrot.files.models.reading import Model, gemmi_refusals, positions
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi


def wants_mmcif(path: Any) -> bool:
    name = os.fspath(path).lower().removesuffix(".gz")
    if not name.endswith((".pdb", ".ent", ".cif", ".mmcif")):
        raise ConvrotError(
            f"cannot tell which format '{path}' should have: end its name with .pdb or .cif, and .gz if wanted"
        )
    return name.endswith("cif")


def moved_text(model: Model, motion: Motion, remark: Sequence[str], as_mmcif: bool) -> str:
    source = model.source
    if not as_mmcif and not model.is_mmcif:
        return pdb.with_remark(pdb.moved_lines(source, motion), remark)
    with gemmi_refusals(source.name):
        if not model.is_mmcif:
            pdb.moved_lines(source, Motion.identity())  # refuses a damaged number, which gemmi would read as 0
        document = gemmi.cif.read_string(source.text) if model.is_mmcif else _document(model.structure)
        for block in document:
            mmcif.move_block(source, block, motion)
        if as_mmcif:
            mmcif.add_remark(document[0], remark)
        text = (
            document.as_string()
            if as_mmcif
            else structure_text(gemmi.make_structure_from_block(document[0]), source.name, False, remark)
        )
    if as_mmcif != model.is_mmcif:
        had_tls, has_tls = (
            any(mark in each for mark in ("_refine_tls.origin", "ORIGIN FOR THE GROUP")) for each in (source.text, text)
        )
        note(
            "records that gemmi cannot carry into the other format are left out"
            + ", the TLS groups among them" * (had_tls > has_tls)
        )
    return text


def structure_text(structure: gemmi.Structure, name: str, as_mmcif: bool, remark: Sequence[str] = ()) -> str:
    if as_mmcif:
        document = _document(structure)
        if remark:
            mmcif.add_remark(document[0], remark)
        return document.as_string()
    points = np.vstack([positions(model) for model in structure])
    if points.min() < -999.9994 or points.max() > 9999.9994:
        raise pdb.too_wide(name, points.min() if points.min() < -999 else points.max())
    if any(len(chain.name) > 2 or any(len(residue.name) > 3 for residue in chain) for chain in structure[0]):
        raise ConvrotError(
            f"{name}: a chain or residue name is too long for a PDB file: write mmCIF, with a name in .cif"
        )
    return pdb.with_remark(structure.make_pdb_string().split("\n"), remark)


def _document(structure: gemmi.Structure) -> Any:
    structure = structure.clone()
    structure.setup_entities()
    structure.assign_label_seq_id()
    return structure.make_mmcif_document()
