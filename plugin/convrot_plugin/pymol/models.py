"""Models in and out of PyMOL, with every name and each atom's ANISOU."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from convrot.crystal.cell import real_cell
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi
from convrot_plugin.pymol.atoms import (
    PART_MARK,
    as_matrix,
    coordinates,
    display_motion,
    state_motion,
    states_of,
    uses_matrices,
)
from convrot_plugin.pymol.cmd_type import Cmd
from convrot_plugin.pymol.selections import state_on_show, whole
from convrot_plugin.viewer import ALL_STATES

# The user's own values would rename, move, multiply or drop the atoms of a model that convrot loads.
AS_WRITTEN = {"cif_use_auth": 1, "assembly": "", "pdb_insure_orthogonal": 0}
_TENSOR = ["id", "U[1][1]", "U[2][2]", "U[3][3]", "U[1][2]", "U[1][3]", "U[2][3]"]


@contextmanager
def settings(cmd: Cmd, values: Mapping[str, Any]) -> Iterator[None]:
    """Change these global settings inside the block, and put the user's values back afterwards."""
    before = {name: cmd.get(name) for name in values}
    try:
        for name, value in values.items():
            cmd.set(name, value)
        yield
    finally:
        for name, value in before.items():
            cmd.set(name, value)


def unused_name(cmd: Cmd, name: str) -> str:
    return str(cmd.get_unused_name(cmd.get_legal_name(name), 0))


def mmcif_of(cmd: Cmd, molecules: list[str], selection: str, state: int) -> str:
    """Return the selected atoms as mmCIF, with their ANISOU.

    PyMOL's mmCIF has no ANISOU and its PDB cuts names, so the first is given the tensors of the second.
    """
    rows: list[list[str]] = []
    tensors, documents = [], []
    parts = sorted(
        (each if state == ALL_STATES else 1, n, each)
        for n, molecule in enumerate(molecules)
        for each in states_of(cmd, molecule, state)
    )
    for model, n, each in parts:
        atoms = f"{whole(molecules[n])} and ({selection})"
        if cmd.get_coords(atoms, each) is None:
            continue
        documents.append(gemmi.cif.read_string(cmd.get_str("cif", atoms, each)))
        table = documents[-1][0].find_mmcif_category("_atom_site.")
        tags = [tag.partition(".")[2] for tag in table.tags]
        records = re.findall(r"^(?:ATOM  |HETATM).*\n(?:ANISOU.{22}(.{42}))?", cmd.get_pdbstr(atoms, each), re.M)
        for row, anisou in zip(map(list, table), records):
            row[tags.index("id")], row[tags.index("pdbx_PDB_model_num")] = str(len(rows) + 1), str(model)
            rows.append(row)
            if anisou:
                tensors.append([str(len(rows)), *(f"{int(anisou[at : at + 7]) / 1e4:g}" for at in range(0, 42, 7))])
    document = next((each for each in documents if each[0].find_value("_cell.length_a")), documents[0])
    tags[tags.index("label_seq_id")] = "auth_seq_id"  # which gemmi 0.6 requires
    for category, names, values in (("_atom_site.", tags, rows), ("_atom_site_anisotrop.", _TENSOR, tensors)):
        if values:
            document[0].init_mmcif_loop(category, names).set_all_values(list(map(list, zip(*values))))
    return str(document.as_string())


def as_from_a_file(cmd: Cmd, name: str) -> None:
    """Make a model that came through gemmi like one from a file: no made-up segments, and three decimals."""
    made_up = re.compile(r"\w*x([pwb]|\d\w*)")
    cmd.alter(whole(name), "segi = '' if made_up.fullmatch(segi) else segi", space={"made_up": made_up})
    for state in states_of(cmd, name, ALL_STATES):
        cmd.load_coordset(cmd.get_coordset(name, state).round(3), name, state)
    cmd.sort(name)


def add_copy(cmd: Cmd, name: str, molecule: str, selection: str, motion: Motion) -> None:
    """Copy the selected atoms to a new object, and move it.

    `create` keeps each ANISOU as it was loaded, and PyMOL turns it by the object's recorded motion. So the copy is
    taken back to where it was loaded, and moved from there in one step.
    """
    state, atoms = state_on_show(cmd, molecule), f"{whole(molecule)} and ({selection})"
    cmd.create(name, atoms, state, 1, zoom=0)
    cmd.deprotect(whole(name), quiet=1)
    cmd.matrix_reset(name, mode=1)
    cmd.matrix_reset(name, 1, mode=2)
    cmd.unset("state", name)
    total = motion @ display_motion(cmd, molecule) @ state_motion(cmd, molecule, state)
    if not uses_matrices(cmd, molecule):
        cmd.load_coordset(state_motion(cmd, molecule, state).inverse().apply(cmd.get_coordset(name, 1)), name, 1)
    cmd.transform_object(name, as_matrix(total), 1, homogenous=1)


def moved_on_loading(cmd: Cmd, molecule: str) -> bool:
    """Return whether PyMOL moved the molecule as it loaded it, as it does for an unusual SCALE record.

    A file's coordinates have three decimals. Unless PyMOL moved them, they still have once every recorded motion is
    taken off.
    """
    symmetry = cmd.get_symmetry(molecule)
    if not symmetry or real_cell(symmetry[:6]) is None:
        return False
    seen = coordinates(cmd, f"{whole(molecule)} and not ?{PART_MARK}*", [1])
    loaded = (display_motion(cmd, molecule) @ state_motion(cmd, molecule, 1)).inverse().apply(seen)
    off_grid = np.abs(loaded - loaded.round(3)).max(axis=1, initial=0) > 2e-4  # as 94% of atoms would be, by chance
    return len(seen) >= 10 and bool(off_grid.mean() > 0.85)
