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

_WORD = re.compile(r"""'.*?'(?=\s|$)|".*?"(?=\s|$)|\S+""")
_ATOMS, _TENSORS = "_atom_site.", "_atom_site_anisotrop."
_XYZ, _U = ("cartn_x", "cartn_y", "cartn_z"), [f"u[{i}][{j}]" for i, j in map(tuple, SYMMETRIC)]
_KEPT_IN_A_COPY = ("CRYST1", "SCALE", "MODEL", "ENDMDL", "END")  # the others describe the frame before the motion


class _Loop(NamedTuple):
    """One category of an mmCIF file, with its tags in lower case."""

    span: tuple[int, int]
    rows: list[dict[str, str]]


def _loop(text: str, category: str) -> _Loop:
    tag, row = re.escape(category), r"(?![ \t]*(?:_|loop_|data_|#)).*\n"
    if found := re.search(rf"^loop_\s+((?:{tag}\S+\s+?)+)^((?:{row})*)", text + "\n", re.M):
        tags, words = found[1].lower().replace(category, "").split(), _WORD.findall(found[2])
        return _Loop(found.span(), _rows(tags, words))
    found = re.search(rf"^(?:{tag}.*\n)+", text + "\n", re.M)  # a single row is written as pairs
    words = _WORD.findall(found[0]) if found else []
    rows = _rows([each.lower().replace(category, "") for each in words[::2]], words[1::2]) if found else []
    return _Loop(found.span() if found else (len(text), len(text)), rows)


def _rows(tags: list[str], words: list[str]) -> list[dict[str, str]]:
    return [dict(zip(tags, words[n : n + len(tags)])) for n in range(0, len(words), len(tags))]


def _with_loop(text: str, category: str, rows: list[dict[str, str]]) -> str:
    start, end = _loop(text, category).span
    lines = (
        ["", "loop_", *(category + tag for tag in rows[0]), *(" ".join(row.values()) for row in rows)] if rows else []
    )
    return "\n".join([text[:start], *lines, text[end:]])


def _site(row: dict[str, str]) -> Site:
    chain, number, name, residue = (
        "" if row[tag] in ("?", ".") else re.sub(r"""^(['"])(.*)\1$""", r"\2", row[tag]).strip()
        for tag in ("auth_asym_id", "auth_seq_id", "label_atom_id", "label_comp_id")
    )
    return Site(chain, int(number or 0), "", residue, name, [float(row[tag]) for tag in _XYZ], False)


def _atoms(mmcif: str) -> list[dict[str, str]]:
    return [row for row in _loop(mmcif, _ATOMS).rows if row["cartn_x"] not in ("?", ".")]  # but for TER


def sites_in(mmcif: str) -> Iterator[Site]:
    anisotropic = {row["id"] for row in _loop(mmcif, _TENSORS).rows if row[_U[0]] not in ("?", ".")}
    return (_site(row)._replace(has_anisou=row["id"] in anisotropic) for row in _atoms(mmcif))


def for_coot(mmcif: str) -> str:
    """Coot gives the nth tensor to the nth atom, whatever its id: so each atom gets a row, if only an empty one."""
    own = {row["id"]: row for row in _loop(mmcif, _TENSORS).rows}
    atoms = _loop(mmcif, _ATOMS).rows if own else []
    rows = [{"id": atom["id"], **{tag: own.get(atom["id"], {}).get(tag, "?") for tag in _U}} for atom in atoms]
    return _with_loop(mmcif, _TENSORS, rows)


def moved_mmcif(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    """With `alone`, only the atoms of the zone are kept."""
    atoms, tensors = _atoms(text), {row["id"]: row for row in _loop(text, _TENSORS).rows if row[_U[0]] not in "?."}
    held = [row for row in atoms if zone.holds(_site(row))]
    _update(held, _XYZ, motion.apply, 4)
    _update([tensors[row["id"]] for row in held if row["id"] in tensors], _U, lambda u: turned(u, motion.rotation), 5)
    atoms = held if alone else atoms
    kept = [tensors[row["id"]] for row in atoms if row["id"] in tensors]
    return _with_loop(_with_loop(text, _ATOMS, atoms), _TENSORS, kept)


def _update(rows: list[dict[str, str]], tags: Any, change: Any, decimals: int) -> None:
    if rows:
        for row, values in zip(rows, change(np.array([[row[tag] for tag in tags] for row in rows], float)).tolist()):
            row.update(zip(tags, (f"{value:.{decimals}f}" for value in values)))


def moved_pdb(text: str, zone: Zone, motion: Motion, alone: bool) -> str:
    lines, is_held = [], False
    for line in text.split("\n"):
        if line.startswith(("ATOM  ", "HETATM")):
            point = [float(line[at : at + 8]) for at in (30, 38, 46)]
            is_held = zone.holds(Site(line[20:22].strip(), int(line[22:26]), "", "", line[12:16].strip(), point, False))
            fields = "".join(f"{value:8.3f}" for value in motion.apply(np.array(point))) if is_held else line[30:54]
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
