"""Moving an mmCIF file: its numbers are replaced in gemmi's document, so every other item survives."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import compress, zip_longest

import numpy as np

from convrot.arrays import Array
from convrot.errors import note
from convrot.files.models.tensors import GENERAL, SYMMETRIC, TLS, turned
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi


def _indexed(name: str, indices: Sequence[str]) -> list[str]:
    return [f"{name}[{row}][{column}]" for row, column in map(tuple, indices)]


def _operator_tags(category: str) -> list[str]:
    return _indexed(f"{category}.matrix", GENERAL) + [f"{category}.vector[{n}]" for n in "123"]


_GAUSSIANS = ("_ihm_gaussian_obj_site", "_ihm_gaussian_obj_ensemble")
_POINTS = {  # with their decimals
    **{f"{category}.Cartn_": 3 for category in ("_atom_site", "_ihm_sphere_obj_site", "_ihm_pseudo_site")},
    **{f"{category}.mean_Cartn_": 3 for category in _GAUSSIANS},
    "_pdbx_refine_tls.origin_": 4,
}
_TENSORS = {
    **dict.fromkeys(
        ("_atom_site_anisotrop.U", "_atom_site_anisotrop.B", "_atom_site.aniso_U", "_atom_site.aniso_B"), SYMMETRIC
    ),
    **{f"_pdbx_refine_tls.{letter}": indices for letter, indices in TLS.items()},
    **{f"{category}.covariance_matrix": GENERAL for category in _GAUSSIANS},
}
_OPERATORS = ("_struct_ncs_oper", "_pdbx_struct_oper_list")
_ORIGX = "_database_PDB_matrix.origx"
_FOLLOWING = {
    tag.lower()
    for tag in (
        *(prefix + "x" for prefix in _POINTS),
        *(name + "[1][1]" for name in (*_TENSORS, *(f"{category}.matrix" for category in _OPERATORS))),
    )
}
# The first item of a point, a tensor or an operator. Components, templates and the crystal have frames of their own.
_IN_THE_FRAME = re.compile(r"(?!_chem_comp|_pdbx_chem_comp|_atom_sites\.|_diffrn|_refine\.|_reflns|_ma_template|"
                           r"_ihm_starting|_database_pdb_matrix\.).*(cartn_x|\[1\]\[1\])(_esd)?", re.I)  # fmt: skip


def move_block(source: Source, block: gemmi.cif.Block, motion: Motion) -> None:
    """Move, in place, the atoms, tensors and operators of one data block."""

    def moved_operators(rows: Array, into_other_frame: Sequence[bool] = ()) -> Array:
        """An operator within the model's frame becomes M S M⁻¹; one from there into another frame, P M⁻¹."""
        moved = [Motion(row[:9].reshape(3, 3), row[9:]) @ motion.inverse() for row in rows]
        moved = [each if leaves else motion @ each for each, leaves in zip_longest(moved, into_other_frame)]
        return np.array([[*each.rotation.ravel(), *each.shift] for each in moved])

    if not all(map(gemmi.cif.is_null, block.find_values("_atom_site.fract_x"))):
        raise source.refusal("it also holds fractional coordinates, which convrot cannot keep in step")
    for prefix, digits in _POINTS.items():
        _replace(source, block, [prefix + axis for axis in "xyz"], motion.apply, digits)
    for name, indices in _TENSORS.items():
        _replace(source, block, _indexed(name, indices), lambda rows: turned(rows, motion.rotation), 4)
    _replace(source, block, _operator_tags("_struct_ncs_oper"), moved_operators, 8)
    tags = _operator_tags("_pdbx_struct_oper_list")
    whole = map(all, np.isfinite(_numbers(source, block, tags)))
    kinds = compress(block.find_values("_pdbx_struct_oper_list.type"), whole)
    leaving = ["transform to" in kind.lower() for kind in kinds]
    changed = _replace(source, block, tags, lambda rows: moved_operators(rows, leaving), 10)
    for tag in ("name", "symmetry_operation"):  # such an operator is no longer the crystal's 2_555
        column = block.find_values(f"_pdbx_struct_oper_list.{tag}")
        for row in changed if len(column) else ():
            column[row] = "?"


def frame_items(block: gemmi.cif.Block) -> list[str]:
    """Return one tag for each point, tensor or operator of the block whose values depend on the model's position."""
    tags = (tag for category in block.get_mmcif_category_names() for tag in block.find_mmcif_category(category).tags)
    return [
        tag for tag in tags if _IN_THE_FRAME.fullmatch(tag) and not all(map(gemmi.cif.is_null, block.find_values(tag)))
    ]


def left_behind(block: gemmi.cif.Block, turns: bool) -> list[str]:
    """Return the items that cannot follow a motion. Uncertainties cannot turn, because they lack covariances."""
    tags = [tag for tag in frame_items(block) if tag.lower() not in _FOLLOWING and (turns or not tag.endswith("_esd"))]
    origx = [value for tag in _indexed(_ORIGX, GENERAL) for value in block.find_values(tag)]
    if any(gemmi.cif.as_number(value, 0) not in (0, 1) for value in origx):
        tags.append(_ORIGX)
    return [re.sub(r"(_x|\[1\]\[1\])(?=_esd$|$)", "*", tag) for tag in tags]


def add_remark(block: gemmi.cif.Block, remark: Sequence[str]) -> None:
    """Add these lines to the block as one more _pdbx_database_remark."""
    remarks = block.get_mmcif_category("_pdbx_database_remark.", raw=True) or {"id": [], "text": []}
    new = {
        "id": str(max([98, *(int(n) for n in remarks.get("id", ()) if n.isdigit())]) + 1),
        "text": gemmi.cif.quote("\n".join(remark)),
    }
    block.set_mmcif_category(
        "_pdbx_database_remark.", {tag: [*values, new.get(tag, "?")] for tag, values in remarks.items()}, raw=True
    )


def ncs_operators(source: Source, block: gemmi.cif.Block) -> list[tuple[str, Motion]]:
    """Return the name and the motion of each NCS operator."""
    rows = _numbers(source, block, _operator_tags("_struct_ncs_oper"))
    names = [gemmi.cif.as_string(name) for name in block.find_values("_struct_ncs_oper.id")]
    if not np.isfinite(rows).all() or len(names) != len(rows):
        raise source.refusal("an operator in _struct_ncs_oper is incomplete")
    return [(name, Motion(row[:9].reshape(3, 3), row[9:])) for name, row in zip(names, rows)]


def _numbers(source: Source, block: gemmi.cif.Block, tags: list[str]) -> Array:
    """Return the values of these tags, (rows, tags), with NaN for the missing values '?' and '.'."""
    columns = [list(map(gemmi.cif.as_number, block.find_values(tag))) for tag in tags]
    if len(set(map(len, columns))) > 1:
        raise source.refusal(f"{min(zip(map(len, columns), tags))[1]} is missing")
    return np.array(columns).T


def _replace(
    source: Source, block: gemmi.cif.Block, tags: list[str], change: Callable[[Array], Array], digits: int
) -> list[int]:
    """Replace the values of these tags by what `change` makes of them, and return the rows that have changed."""
    old = _numbers(source, block, tags)
    known = np.isfinite(old)
    if (known.any(axis=1) != known.all(axis=1)).any():
        if tags[0].startswith("_atom_site"):
            raise source.refusal(f"a row of {tags[0]} to {tags[-1]} holds something that is not a number")
        note(f"{source.name}: a row of {tags[0].split('.')[0]} is incomplete and could not be moved; do not use it")
    rows = np.flatnonzero(known.all(axis=1))
    if not len(rows):
        return []
    new = change(old[rows]).round(digits) + 0.0
    for tag, values in zip(tags, new.T.tolist()):
        column = block.find_values(tag)
        for row, value in zip(rows.tolist(), values):
            column[row] = f"{value:.{digits}f}"
    return list(rows[np.abs(new - old[rows]).max(axis=1) > 1e-6].tolist())
