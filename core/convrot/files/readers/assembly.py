"""The operators that build a model's assembly: BIOMT, or mmCIF's _pdbx_struct_oper_list, in a model or cut out."""

from __future__ import annotations

import re
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from convrot.arrays import shortened
from convrot.errors import note
from convrot.files.readers.fields import Rows
from convrot.files.readers.layouts import BIOMT
from convrot.files.readers.printed import read_as
from convrot.files.source import Source
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import InputKind, RotationList

TITLE = "list of assembly operators"

_CATEGORY = "_pdbx_struct_oper_list."
_TAGS = [tag for n in "123" for tag in (*(f"matrix[{n}][{m}]" for m in "123"), f"vector[{n}]")]
_MOST_COPIES = 100_000


class _Copy(NamedTuple):
    """One operator of an assembly, and the chains that it applies to."""

    name: str
    motion: Motion
    chains: tuple[str, ...]
    line: int = 0


def recognises(source: Source) -> bool:
    return _CATEGORY in source.text or (
        "BIOMT" in source.text and bool(re.search(r"BIOMT[123][\s,]+[0-9]+\s", source.text))
    )


def read(source: Source, wanted: str = "") -> RotationList:
    """Read the operators of the assembly called `wanted`, or else of the first one."""
    assemblies, all_chains = _assemblies_of_mmcif(source) if _CATEGORY in source.text else _assemblies_of_pdb(source)
    name = wanted or next(iter(assemblies), "")
    if name not in assemblies:
        others = f" {wanted}, only {shortened(', '.join(assemblies))}" if assemblies else ""
        raise source.refusal(f"this model has no assembly{others}")
    if len(assemblies) > 1 and not wanted:
        note(
            f"{source.name} has {len(assemblies)} assemblies, and the first is read; "
            f"for another, end the file's name with :assembly{list(assemblies)[1]}"
        )
    copies, rows = assemblies[name], Rows()
    for copy in copies:
        rows.add(copy.line, copy.name, copy.motion.rotation.ravel(), copy.motion.shift)
    listed = rows.finished("matrix")
    groups = dict.fromkeys(" ".join(copy.chains) for copy in copies)
    if len(groups) > 1 or any(copy.chains and all_chains - set(copy.chains) for copy in copies):
        listed.scores["chains"] = [" ".join(copy.chains) for copy in copies]
        note(f"each operator of assembly {name} is for some chains only ({shortened('; '.join(groups))}): move those")
    listed.described_as(InputKind.PROGRAM, TITLE)
    listed.meaning = f"assembly {name}: each operator {BIOMT.meaning}"
    return listed


def _assemblies_of_pdb(source: Source) -> tuple[dict[str, list[_Copy]], set[str]]:
    """Return the copies of each assembly by its name, and the names of all the model's chains."""
    text = source.text
    headings = list(re.finditer(r"BIOMOLECULE: *(\w+)|APPLY THE FOLLOWING TO CHAINS:", text))
    assemblies: dict[str, list[_Copy]] = {}
    name = "1"
    for heading, stop in zip([None, *headings], [*(each.start() for each in headings), len(text)]):
        start = heading.start() if heading else 0
        name = (heading and heading[1]) or name
        part = read_as(source, BIOMT, start, stop)
        named = re.findall(r"CHAINS:((?: ?\w{1,4}(?:,|\b(?!,)))+)", text[start:stop]) if len(part) else []
        chains = tuple(re.findall(r"\w+", " ".join(named)))
        for row, (label, values) in enumerate(zip(part.labels, part.values)):
            assert part.shifts is not None
            motion = Motion(values.reshape(3, 3), part.shifts[row])
            assemblies.setdefault(name, []).append(_Copy(label, motion, chains, part.line_of(row) or 0))
    return assemblies, set(re.findall(r"^ATOM  .{15}(\w)", text, re.M))


def _assemblies_of_mmcif(source: Source) -> tuple[dict[str, list[_Copy]], set[str]]:
    """Return the copies of each assembly by its name, and the names of all the model's chains.

    gemmi's own list of assemblies is not used, because it does not multiply out products such as (1-60)(X0).
    """
    block = _block(source)

    def rows(category: str, *tags: str) -> list[list[str]]:
        return [list(map(gemmi.cif.as_string, row)) for row in block.find(category, list(tags))]

    operators = {}
    for name, *words in rows(_CATEGORY, "id", *_TAGS):
        numbers = list(map(gemmi.cif.as_number, words))
        if not np.isfinite(numbers).all():
            raise source.refusal(f"operator {shortened(name)} in {_CATEGORY[:-1]} is incomplete")
        operators[name] = Motion.from_homogeneous(numbers)
    if not operators:
        raise source.refusal(f"{_CATEGORY[:-1]} lacks its id, matrix or vector")
    source.refuse_if_cut(len(source.lines), words[3::4])
    authors = dict(zip(*(block.find_values(f"_atom_site.{kind}_asym_id") for kind in ("label", "auth"))))
    assemblies: dict[str, list[_Copy]] = {}
    for name, expression, parts in rows("_pdbx_struct_assembly_gen.", "assembly_id", "oper_expression", "asym_id_list"):
        chains = tuple(dict.fromkeys(authors.get(part, part) for part in re.findall(r"[^\s,]+", parts)))
        for names in _operator_products(source, expression, operators):
            motion = reduce(Motion.__matmul__, (operators[each] for each in names))
            assemblies.setdefault(name, []).append(_Copy("x".join(names), motion, chains))
    return assemblies or {"1": [_Copy(name, motion, ()) for name, motion in operators.items()]}, set(authors.values())


def _block(source: Source) -> gemmi.cif.Block:
    """Return the data block with the operators. Lines that were cut out may lack data_ and loop_, or be joined."""
    text = source.text
    if not re.search(r"(?im)^\s*data_", source.head):
        text = re.sub(r",(?=\s)|(?<!\S)#(?=\s+(_|loop_)|\s*$)", " ", text).lstrip()
        lacks_loop = re.match(r"_\S+\s+_", text)
        text = f"data_pasted loop_ {text}" if lacks_loop else f"data_pasted {text}"
    try:
        blocks = list(gemmi.cif.read_string(text))
    except (ValueError, RuntimeError) as error:
        raise source.refusal(f"broken mmCIF syntax: {shortened(str(error), 90)}") from None
    return next((block for block in blocks if len(block.find_values(f"{_CATEGORY}id"))), blocks[0])


def _operator_products(source: Source, expression: str, known: dict[str, Motion]) -> list[tuple[str, ...]]:
    """Expand an expression into products of operators: '(1-3,5)(X0)' gives each of 1, 2, 3 and 5 after X0."""
    factors: list[list[str]] = []
    for factor in re.findall(r"[^()]+", "".join(expression.split())):
        factors.append([])
        for item in factor.split(","):
            span = re.fullmatch(r"([0-9]{1,5})-([0-9]{1,5})", item)
            factors[-1] += map(str, range(int(span[1]), int(span[2]) + 1)) if span else [item]
    if not factors or not all(name in known for factor in factors for name in factor):
        raise source.refusal(
            f"the assembly's expression '{shortened(expression)}' names an operator that is not listed"
        )
    if np.prod(list(map(len, factors)), dtype=float) > _MOST_COPIES:
        raise source.refusal(f"the assembly has over {_MOST_COPIES} copies")
    return list(product(*factors))
