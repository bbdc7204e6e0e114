"""Which of a table's columns hold the rotation: those asked for, those the header names, or the only ones that can."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from convrot.argument_types import ColumnChoice
from convrot.arrays import shortened
from convrot.conventions import Convention, names
from convrot.conventions.euler import Euler
from convrot.conventions.polar import Polar
from convrot.conventions.programs import PROGRAMS
from convrot.errors import note
from convrot.files.source import Source
from convrot.files.table.cells import SPREADSHEET_ERROR, is_numeric
from convrot.files.table.layout import Layout
from convrot.text.named import ANGLE_NAMES, header_key, spellings
from convrot.text.spelling import spelt_out

# The orders in which textbooks and programs list angles. Frealign's 'psi theta phi' is the exception, and left out.
_USUAL_ORDERS = (
    *("alpha beta gamma", "phi theta psi", "rot tilt psi", "theta1 theta2 theta3", "kappa1 kappa2 kappa3"),
    *("az alt phi", "tdrot tilt narot", "omega phi kappa", "omega phi chi", "theta phi chi", "theta phi kappa"),
    *("psi phi kappa", "zeta eta kappa", "roll pitch yaw", "yaw pitch roll"),
)
_AXIS_OF = {"roll": "x", "pitch": "y", "yaw": "z"}


class Columns(NamedTuple):
    """The columns that hold a rotation's values."""

    picked: list[int]  # from 0, in the convention's order. A matrix may have 3 or 4 (a row a line), or 12 or 16
    header: list[str]  # the name of every column of the table; empty for one that has none
    are_settled: bool  # by name or by the user, and not merely by their position
    were_asked_for: bool = False


def value_columns(source: Source, layout: Layout, convention: Convention, asked: ColumnChoice | None) -> Columns:
    """Choose the columns of the values, or refuse a table that leaves the choice open."""
    count = len(convention.parameters)
    allowed = {"matrix": (9, 3, 4, 12, 16), "o-matrix": (9, 3, 12)}.get(convention.name, (count,))
    header = aligned_header(layout)
    if asked is not None:
        picked = _asked(source, layout, asked)
        if len(picked) not in allowed or len(set(picked)) < len(picked):
            raise source.refusal(f"columns must name different columns: {convention.wrong_count(len(set(picked)))}")
        return Columns(picked, header or [""] * layout.width, are_settled=True, were_asked_for=True)

    named = _named_in_header(source, layout, convention)
    return named or _by_position(source, layout, convention, allowed)


def _how_to_pick(convention: Convention) -> str:
    return f"pick the {len(convention.parameters)} with --columns, by number or by name"


def _named_in_header(source: Source, layout: Layout, convention: Convention) -> Columns | None:
    """Return the columns that the header calls by the convention's names, or None if it does not name them all."""
    header, how = aligned_header(layout), _how_to_pick(convention)
    keys = list(map(header_key, header or layout.header))
    for spelling in spellings(convention):
        if set(spelling) <= set(keys):
            if not header:
                raise source.refusal(
                    f"the header has {len(keys)} columns and the rows have {layout.width}: {how}", layout.header_line
                )
            if any(keys.count(key) > 1 for key in spelling):
                raise source.refusal(f"the header names an angle twice: {how}", layout.header_line)
            return Columns([keys.index(key) for key in spelling], header, are_settled=True)
    return None


def _by_position(source: Source, layout: Layout, convention: Convention, allowed: tuple[int, ...]) -> Columns:
    """Return the only columns that hold numbers, if their count is one of `allowed` and their names do not object."""
    header, how = aligned_header(layout), _how_to_pick(convention)
    count, own_names = len(convention.parameters), " ".join(convention.parameters)
    numeric = [n for n, cells in enumerate(zip(*layout.rows)) if _holds_numbers(cells)]
    if (
        header
        and not header[0]
        and all(header[n] for n in numeric[1:])
        and all(row[0].isdigit() for row in layout.rows)
    ):
        numeric = numeric[1:]  # the row numbers of pandas or R
    if len(numeric) < min(allowed):
        raise source.refusal(convention.wrong_count(len(numeric)), layout.first_line)
    if len(numeric) not in allowed:
        raise source.refusal(
            f"{len(numeric)} columns hold numbers, and no header says which are {own_names}: add one, or {how}"
        )
    if not header:
        return Columns(numeric, [""] * layout.width, are_settled=False)
    found = [header[n] for n in numeric]
    if within := _by_names_within(found, convention) or _by_axes(found, convention):
        return Columns([numeric[n] for n in within], header, are_settled=True)
    if len(numeric) == count and not _can_be_taken_in_order(found, convention):
        raise source.refusal(
            f"the header has {shortened(' '.join(found))}, and {convention.name} has {own_names}: "
            f"check the convention, or {how}",
            layout.header_line,
        )
    note(
        f"{source.name}, line {layout.header_line}: '{shortened(' '.join(found))}' is not {own_names}; "
        "the columns are taken in order"
    )
    return Columns(numeric, header, are_settled=False)


def is_usual_order(keys: list[str], convention: Convention) -> bool:
    """Return whether these names of angles stand in the convention's order, or in one that is usual for them."""
    return keys in spellings(convention) or (
        " ".join(keys) in _USUAL_ORDERS and not any(set(keys) == set(each) for each in spellings(convention))
    )


def aligned_header(layout: Layout) -> list[str]:
    """Return a name for each column, or an empty list. R and pandas give the column of row names no name."""
    header = layout.header
    if len(header) == layout.width - 1 and header and not is_numeric(layout.rows[0][0]):
        return ["", *header]
    if header and not any(
        cell.strip() for row in (header[layout.width :], layout.rows[0][len(header) :]) for cell in row
    ):
        return [*header, *[""] * layout.width][: layout.width]
    return []


def _holds_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(is_numeric(cell) or bool(SPREADSHEET_ERROR.match(cell.strip())) for cell in cells) >= len(cells)


def _words_of(name: str) -> list[str]:
    """Split a column's name, such as euler_alpha or AngleTilt, into the keys of its words."""
    return [header_key(word) for word in re.findall(r"[A-Z]?[a-z]+[0-9]*|[A-Z]+[0-9]*(?![a-z])", spelt_out(name))]


def _by_names_within(header: list[str], convention: Convention) -> list[int]:
    """Return the order of columns whose names differ only in the convention's own, as euler_beta and euler_alpha do."""
    for spelling in spellings(convention) if len(header) == len(convention.parameters) else ():
        words = list(map(_words_of, header))
        own = [[word for word in each if word in spelling] for each in words]
        rest = {tuple(word for word in each if word not in spelling) for each in words}
        if len(rest) == 1 and sorted(own) == sorted([key] for key in spelling):
            return [own.index([key]) for key in spelling]
    return []


def _by_axes(header: list[str], convention: Convention) -> list[int]:
    """Return the order of three columns that are called after the axes, as in rz ry rx or roll pitch yaw."""
    form = convention.form
    if not isinstance(form, Euler) or form.repeats_axis:
        return []
    axes = [
        _AXIS_OF.get(key) or re.sub(r"^(?:r|rot|angle|euler)(?=[xyz]$)", "", key) for key in map(header_key, header)
    ]
    return [axes.index(axis) for axis in form.axes] if sorted(axes) == ["x", "y", "z"] else []


def _can_be_taken_in_order(header: list[str], convention: Convention) -> bool:
    """Return whether nothing in these names, which are not the convention's, speaks against their order."""
    keys = list(map(header_key, header))
    own = spellings(convention)[0]
    if set(keys) & set(own) or any(len(key) > 2 and name.startswith(key) for key in keys for name in own):
        return False
    if len(keys) == 4 and keys[-1] in ("real", "re", "scalar", "s", "a") and convention.name == "quaternion":
        return False
    initials = [name[0] for name in own]
    if keys != initials and sorted(keys) == sorted(initials):  # as 'g b a' are
        return False
    if len(keys) == 9 and all(re.fullmatch(r".?[xyz]{2}", key) for key in keys):
        return keys == sorted(keys)
    # MOLREP and CCP4 print polar and Euler angles side by side, so they are easily mixed up.
    presets = (names.convention(program.name) for program in PROGRAMS)
    polar_names = [set(spellings(each)[0]) for each in presets if isinstance(each.form, Polar)]
    if not isinstance(convention.form, Polar) and set(keys) in polar_names:
        return False
    if angles := [word for name in header for word in _words_of(name) if word in ANGLE_NAMES]:
        return is_usual_order(angles, convention)
    is_numbered = len({key.rstrip("0123456789") for key in keys}) == 1
    return not is_numbered or keys == sorted(keys, key=lambda key: (len(key), key))


def _asked(source: Source, layout: Layout, asked: str | int | Sequence[str | int]) -> list[int]:
    """Return the indices, from 0, of the columns that the user named."""
    text = asked if isinstance(asked, str) else ",".join(map(str, asked if hasattr(asked, "__iter__") else [asked]))
    keys = list(map(header_key, aligned_header(layout)))
    picked: list[int] = []
    for word in map(str.strip, text.split("," if "," in text else None)):
        span = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)
        if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= layout.width:
            picked += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif not span and keys.count(header_key(word)) == 1:
            picked.append(keys.index(header_key(word)))
        else:
            known = f", or one of {shortened(' '.join(layout.header))}" if keys else ""
            raise source.refusal(
                f"there is no single column '{shortened(word)}': give a number from 1 to {layout.width}{known}"
            )
    return picked
