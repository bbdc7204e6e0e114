"""A molecule as the text that Coot writes: its only way to every model of an ensemble, and to ANISOU."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from convrot.errors import ConvrotError
from convrot.files.models.tensors import SYMMETRIC, turned
from convrot.motion import Motion
from convrot_plugin.coot.selections import Site, Zone

_Row = dict[str, str]
_BLANK = ("?", ".")
_WORD = re.compile(r"""'.*?'(?=\s|$)|".*?"(?=\s|$)|\S+""")
_ATOMS, _TENSORS = "_atom_site.", "_atom_site_anisotrop."
_XYZ, _U = ("cartn_x", "cartn_y", "cartn_z"), [f"u[{i}][{j}]" for i, j in map(tuple, SYMMETRIC)]
_KEPT_IN_A_COPY = ("CRYST1", "SCALE", "MODEL", "ENDMDL", "END")  # the others describe the frame before the motion


class _Loop(NamedTuple):
    """One category of an mmCIF file, with its tags in lower case."""

    span: tuple[int, int]
    rows: list[_Row]


def _loop(text: str, category: str) -> _Loop:
    tag, row = re.escape(category), r"(?![ \t]*(?:_|loop_|data_|#)).*\n"
    if found := re.search(rf"^loop_\s+((?:{tag}\S+\s+?)+)^((?:{row})*)", text + "\n", re.M):
        tags, words = found[1].lower().replace(category, "").split(), _WORD.findall(found[2])
        return _Loop(found.span(), _rows(tags, words))
    found = re.search(rf"^(?:{tag}.*\n)+", text + "\n", re.M)  # a single row is written as pairs
    words = _WORD.findall(found[0]) if found else []
    rows = _rows([each.lower().replace(category, "") for each in words[::2]], words[1::2]) if found else []
    return _Loop(found.span() if found else (len(text), len(text)), rows)


def _rows(tags: list[str], words: list[str]) -> list[_Row]:
    return [dict(zip(tags, words[n : n + len(tags)])) for n in range(0, len(words), len(tags))]


def _with_loop(text: str, category: str, rows: list[_Row]) -> str:
    start, end = _loop(text, category).span
    lines = (
        ["", "loop_", *(category + tag for tag in rows[0]), *(" ".join(row.values()) for row in rows)] if rows else []
    )
    return "\n".join([text[:start], *lines, text[end:]])


def _site(row: _Row) -> Site:
    chain, number, name, residue = (
        "" if row[tag] in _BLANK else re.sub(r"""^(['"])(.*)\1$""", r"\2", row[tag]).strip()
        for tag in ("auth_asym_id", "auth_seq_id", "label_atom_id", "label_comp_id")
    )
    return Site(chain, int(number or 0), "", residue, name, [float(row[tag]) for tag in _XYZ], False)


def _atoms(mmcif: str) -> list[tuple[_Row, _Row]]:
    """Each with its tensor, or an empty one. Coot numbers each model from 1, and writes TER as a nameless atom."""
    tensors = _loop(mmcif, _TENSORS).rows[::-1]
    pairs = []
    for row in _loop(mmcif, _ATOMS).rows:
        tensor = tensors.pop() if tensors and tensors[-1]["id"] == row["id"] else {}
        if row["label_atom_id"] not in _BLANK:
            pairs.append((row, {} if tensor.get(_U[0], "?") in _BLANK else tensor))
    return pairs


def _with_atoms(mmcif: str, pairs: list[tuple[_Row, _Row]], every_row: bool) -> str:
    atoms = [{**row, "id": str(n)} for n, (row, _) in enumerate(pairs, 1)]
    tensors = [
        {"id": str(n), **{tag: tensor.get(tag, "?") for tag in _U}}
        for n, (_, tensor) in enumerate(pairs, 1)
        if tensor or every_row
    ]
    return _with_loop(_with_loop(mmcif, _ATOMS, atoms), _TENSORS, tensors)


def is_mmcif(text: str) -> bool:
    return bool(re.search("^data_", text, re.M))


def sites_in(text: str) -> Iterator[Site]:
    if is_mmcif(text):
        return (_site(row)._replace(has_anisou=bool(tensor)) for row, tensor in _atoms(text))
    records = re.findall(r"^((?:ATOM  |HETATM).*)\n(?:SIGATM.*\n)?(ANISOU)?", text, re.M)
    return (_pdb_site(line)._replace(has_anisou=bool(anisou)) for line, anisou in records)


def _pdb_site(line: str) -> Site:
    point = [float(line[at : at + 8]) for at in (30, 38, 46)]
    return Site(line[20:22].strip(), int(line[22:26]), line[26].strip(), line[17:20], line[12:16].strip(), point, False)


def for_coot(text: str) -> str:
    """From mmCIF, Coot gives the nth tensor to the nth atom: so each atom gets a row, if only an empty one."""
    return _with_atoms(text, _atoms(text), every_row=True) if is_mmcif(text) and _TENSORS in text else text


def moved(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    """With `alone`, only the atoms of the zone are kept."""
    return (_moved_mmcif if is_mmcif(text) else _moved_pdb)(text, zone, motion, alone)


def _moved_mmcif(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    atoms = _atoms(text)
    held = [pair for pair in atoms if zone.holds(_site(pair[0]))]
    _update([row for row, _ in held], _XYZ, motion.apply, 4)
    _update([tensor for _, tensor in held if tensor], _U, lambda u: turned(u, motion.rotation), 5)
    return _with_atoms(text, held if alone else atoms, every_row=False)


def _update(rows: list[_Row], tags: Any, change: Any, decimals: int) -> None:
    if rows:
        for row, values in zip(rows, change(np.array([[row[tag] for tag in tags] for row in rows], float)).tolist()):
            row.update(zip(tags, (f"{value:.{decimals}f}" for value in values)))


def _moved_pdb(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    lines, is_held = [], False
    for line in text.split("\n"):
        if line.startswith(("ATOM  ", "HETATM")):
            site = _pdb_site(line)
            is_held = zone.holds(site)
            fields = "".join(f"{x:8.3f}" for x in motion.apply(np.array(site.point))) if is_held else line[30:54]
            if len(fields) > 24:
                raise ConvrotError(f"molecule {zone.imol} would lie too far from the origin for Coot's PDB files")
            line = line[:30] + fields + line[54:]
        elif line.startswith("ANISOU") and is_held:
            tensor = turned(np.array([line[at : at + 7] for at in range(28, 70, 7)], float), motion.rotation)
            line = line[:28] + "".join(f"{round(value):7d}" for value in tensor) + line[70:]
        is_of_atom = line.startswith(("ATOM  ", "HETATM", "ANISOU", "TER"))
        if not alone or (is_held if is_of_atom else line.startswith(_KEPT_IN_A_COPY) or _links_within(line, zone)):
            lines.append(line)
    return "\n".join(lines) + "\n"


def _links_within(line: str, zone: Zone) -> bool:
    """Of a LINK record, unless it reaches a symmetry mate."""
    if not line.startswith("LINK") or line[59:65].strip() != line[66:72].strip():
        return False
    ends = (line[at : at + 6] for at in (20, 50))
    return all(zone.holds(Site(end[:2].strip(), int(end[2:].strip() or 0), "", "", "", [], False)) for end in ends)
