"""The reader of motions as programs print them. The module `layouts` has one row for each program's way."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from convrot.arrays import Array, shortened
from convrot.conventions.matrix import are_rotations
from convrot.conventions.names import convention
from convrot.errors import note
from convrot.files.readers.fields import (
    FIELD,
    NO_SHIFT,
    SEPARATOR,
    Rows,
    refuse_decimal_comma,
    refuse_if_modified,
    unread_matrices,
)
from convrot.files.readers.layouts import BIOMT, LAYOUTS, Layout
from convrot.files.source import Source
from convrot.rotation_list import InputKind, RotationList
from convrot.text.cleaning import line_number

TITLE = "printed motion"

_ELEMENTS = [f"r{row}{column}" for row in "123" for column in "123"]
_NUMBER_NAME = re.compile("[rtpa][1-3]+")
_MOST_COMPARED = 100  # blocks, to tell whether a matrix between them only repeats one
_REACH = 65536  # of a long text, only so much at each end is searched for a marker


def recognises(source: Source) -> bool:
    return layout_of(source) is not None


def read(source: Source) -> RotationList:
    layout = layout_of(source)
    assert layout is not None
    if other := _other_program(source, layout):
        note(f"{source.name} also holds output of {other}, which is not read: give it by itself")
    return read_as(source, layout)


def layout_of(source: Source) -> Layout | None:
    """Return the first layout that the text is in, or None."""
    marked = (layout for layout in LAYOUTS if _has_marker(source, layout))
    return next((layout for layout in marked if layout.is_sure or _first_block_fits(source.text, layout)), None)


def read_as(source: Source, layout: Layout, start: int = 0, stop: int | None = None) -> RotationList:
    """Read every block of this layout between two positions in the text. A block is the lines of one motion."""
    rows, names = Rows(), []
    line, counted = 1, 0
    for gap, block in _blocks(source, layout, start, len(source.text) if stop is None else stop):
        line, counted = line + source.text.count("\n", counted, _first_number(block)), _first_number(block)
        _refuse_if_number_goes_on(source, block, line)
        captions = list(re.finditer(layout.caption, gap[-_REACH:])) if layout.caption else []
        found = {**(captions[-1].groupdict() if captions else {}), **block.groupdict()}
        names.append({key: _short_name(found.get(key) or "") for key in ("moving", "fixed")})
        if layout.even_decimals and block.end() == len(source.text):
            last = max((key for key in found if re.fullmatch("[rta][1-3]+", key) and found[key]), key=block.end)
            source.refuse_if_cut(len(source.lines), [found[last[:-1] + n] for n in "123"])
        rows.add(line, found.get("label") or names[-1]["moving"] or str(len(names)), *_values(block))
    if len(set(rows.labels)) < len(rows.labels) or layout.program == "Coot":  # whose names are numbers too
        rows.labels = [str(n) for n in range(1, len(names) + 1)]
    if layout.remark:
        note(layout.remark)
    listed = rows.finished(layout.convention)
    shared = {key: {each[key] for each in names} for key in ("moving", "fixed")}
    known = {key: f" ({min(each)})" if len(each) == 1 and min(each) else "" for key, each in shared.items()}
    listed.described_as(InputKind.PROGRAM, f"{layout.program} output")
    listed.meaning = f"{layout.program}: {layout.meaning.format(**known)}"
    listed.also_in, listed.uses_cell = list(map(convention, layout.also_in)), layout.is_fractional
    return listed


@cache
def _pattern(template: str) -> re.Pattern[str]:
    """Turn a layout's template into a regular expression with a named group for each number.

    Angles are read in any letter case, since nothing else would tell that they were missed, as a matrix's numbers do.
    """
    words = SEPARATOR.join(FIELD if word == "n" else word for word in template.split())
    flags = re.IGNORECASE if "a1" in template.split() else 0
    return re.compile(re.sub(r"\b[rtpa][1-3]{1,2}\b", lambda name: f"(?P<{name[0]}>{FIELD})", words), flags)


def _has_marker(source: Source, layout: Layout) -> bool:
    text = source.text
    ends = text if len(text) <= 4 * _REACH else f"{text[:_REACH]}\n{text[-_REACH:]}"
    return bool(re.search(layout.only_with, ends) and re.search(layout.marker, ends))


def _first_block_fits(text: str, layout: Layout) -> bool:
    """Return whether the first block is a rotation and, if the layout demands it, whether there is nothing else."""
    pattern = _pattern(layout.template)
    first = next((block for block in pattern.finditer(text[: 4 * _REACH]) if not block.groupdict().get("skip")), None)
    if first is None or not are_rotations(_values(first)[0].reshape(3, 3)):
        return False
    return not layout.is_whole or not re.sub(r"(?m)^#.*", "", pattern.sub("", text)).strip(" ,\t\n")


def _blocks(source: Source, layout: Layout, start: int, stop: int) -> Iterator[tuple[str, re.Match[str]]]:
    """Yield each block with the text before it. A marker outside the blocks is a damaged one, and is refused."""
    marker, text = re.compile(layout.marker), source.text
    blocks = list(_pattern(layout.template).finditer(text, start, stop))
    for block in [*blocks, None]:
        gap_end = stop if block is None else block.start()
        if not layout.is_whole and (stray := marker.search(text, start, gap_end)):
            raise _damaged(source, layout, stray.start(), stray.end() - 1)
        if layout.has_a_motion_a_line:
            _refuse_missed_line(source, layout, start, gap_end)
        elif blocks and layout.convention == "matrix":
            _check_for_missed_matrix(source, layout, start, gap_end, blocks)
        if block is not None:
            if not block.groupdict().get("skip"):
                yield text[start:gap_end], block
            start = block.end()


def _refuse_if_number_goes_on(source: Source, block: re.Match[str], line: int) -> None:
    """Refuse a block whose first or last number is more than the pattern took: signed, scaled or with a unit."""
    text, first = source.text, _first_number(block)
    start = min(block.start(key) for key, word in block.groupdict().items() if word and _NUMBER_NAME.fullmatch(key))
    numbers = text[max(start - 3, 0) : block.end()] + text[block.end() : block.end() + 20].split("\n")[0]
    first_line = line - text.count("\n", max(start - 3, 0), first)
    refuse_if_modified(source, numbers, first_line)
    refuse_decimal_comma(source, "." + numbers, first_line)  # the cut may have fallen inside an earlier number
    if re.search(r",-?[0-9]+$", block[0][-20:]) and re.match(r",[0-9]+\b", text[block.end() : block.end() + 20]):
        raise source.refusal("a number too many follows this motion, or its last has a decimal comma", line)


def _refuse_missed_line(source: Source, layout: Layout, start: int, stop: int) -> None:
    """Refuse a line between two blocks that has as many numbers as a motion, in a layout with a motion on each line."""
    for line in re.compile(r"(?m)^(?!#).+").finditer(source.text, start, stop):
        is_whole_line = line.end() < stop or stop == len(source.text)  # and not the names before the next block
        if is_whole_line and len(re.findall(r"[0-9][.,][0-9]", line[0])) >= 9:
            raise _damaged(source, layout, line.start(), line.start())


def _check_for_missed_matrix(
    source: Source, layout: Layout, start: int, stop: int, blocks: list[re.Match[str]]
) -> None:
    """Look between two blocks for a rotation that no block holds.

    One with no other words than the first block has is a damaged block, and is refused. Any other gets a note.
    """
    text = source.text
    for first, end, matrix in unread_matrices(text, start, stop):
        is_repeated = any(
            np.allclose(matrix.ravel(), _values(block)[0], atol=0.002) for block in blocks[:_MOST_COMPARED]
        )
        words = _words_in(text[first:end])
        if is_repeated or _other_program(source, layout):
            continue
        if words <= _words_in(text[text.rfind("\n", 0, blocks[0].start()) + 1 : blocks[0].end()]):
            raise _damaged(source, layout, first, first)
        if layout is not BIOMT and "camera" not in words:  # a model's header, and a saved view, hold other matrices
            note(
                f"{source.name}, line {line_number(text, first)}: this matrix is not laid out as {layout.program}'s "
                "are, and is not read: give it by itself"
            )
            return


def _other_program(source: Source, layout: Layout) -> str | None:
    """Return the name of a second program whose output is also in the text, if there is one."""
    others = (each for each in LAYOUTS if each.is_sure and not each.program.startswith(layout.program))
    return next((each.program for each in others if each.marker != layout.marker and _has_marker(source, each)), None)


def _words_in(text: str) -> set[str]:
    return set(re.findall(r"[a-z]{2,}", text.lower()))


def _damaged(source: Source, layout: Layout, start: int, within: int) -> Exception:
    """Return the refusal of the text from `start` on, which names the line that holds the position `within`."""
    quoted = shortened(source.text[start : start + 200])
    return source.refusal(
        f"this {layout.program} motion is incomplete or damaged, from '{quoted}'", line_number(source.text, within)
    )


def _first_number(block: re.Match[str]) -> int:
    return block.start("a1" if "a1" in block.re.groupindex else "r11")


def _values(block: re.Match[str]) -> tuple[Array, Array]:
    """Return the rotation's values, (3,) or (9,), and the shift, (3,), which is NaN if the block has none."""
    found = block.groupdict()

    def numbers(*keys: str) -> Array:
        return np.array([found[key] for key in keys], float).clip(-1e99, 1e99)

    values = numbers("a1", "a2", "a3") if "a1" in found else numbers(*_ELEMENTS)
    shift = numbers("t1", "t2", "t3") if found.get("t1") else np.array(NO_SHIFT)
    return values, shift + values.reshape(3, 3) @ numbers("p1", "p2", "p3") if "p1" in found else shift


def _short_name(name: str) -> str:
    """Return a structure's name without its folders."""
    return shortened(re.sub(r"^\S*[/\\](?=[^/\\]*\.)", "", name), 80)
