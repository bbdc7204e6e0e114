"""A list of results as an aligned table, plain numbers, CSV or JSON, a chunk at a time."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array, IntArray
from convrot.conventions import Convention, convert, from_matrix
from convrot.crystal.symmetry import Mates, Symmetry
from convrot.errors import note
from convrot.rotation_list import RotationList
from convrot.text.lines import ANGLE_DIGITS, digits_of, rounded
from convrot.text.spelling import name_key, spelt_out
from convrot.text.typed import is_number

STYLES = ("table", "plain", "csv", "json")
_MACHINE_DIGITS = 6  # for angles in every style but `table`
_SHIFT_DIGITS = 5  # at most, in the `table` style
_ROWS_PER_CHUNK = 5000


TableRecord = dict[str, Any]  # one row of a table: each column's number, text or list, under the column's name


class Field(NamedTuple):
    """One column of a table. Its data are an array of numbers, (n,), or a sequence of text."""

    name: str
    data: Any
    digits: int | None = None  # None: as many as the number needs
    is_value: bool = False  # one of the rotation's own numbers
    in_plain: bool = False  # follows those in the plain style
    is_late: bool = False  # follows `convention` in CSV, so that a new column moves no other

    @property
    def is_text(self) -> bool:
        return not (isinstance(self.data, np.ndarray) and self.data.dtype.kind in "fiu")

    @property
    def is_regular(self) -> bool:
        """Whether every row is a number with the same decimals, so that one % format serves."""
        return not self.is_text and (
            self.data.dtype.kind != "f" or (self.digits is not None and not np.isnan(self.data).any())
        )


class Table(NamedTuple):
    """Columns of equal length, the convention of the values among them, and a remark for the title."""

    fields: list[Field]
    convention: Convention | None = None
    remark: str = ""

    @property
    def length(self) -> int:
        return len(self.fields[0].data)

    def cells(self, start: int, stop: int) -> list[tuple[str, ...]]:
        """Return the rows from `start` to `stop` as text, for a dialog."""
        return list(zip(*(_words(field, slice(start, stop), "") for field in self.fields)))


def joined_rows(tables: Sequence[Table]) -> Table:
    """Return one table with the rows of all these, which have the same columns of numbers."""
    columns = zip(*(table.fields for table in tables))
    fields = [same[0]._replace(data=np.concatenate([field.data for field in same])) for same in columns]
    return tables[0]._replace(fields=fields)


def value_fields(values: Array, convention: Convention, digits: int | None = None, style: str = "table") -> list[Field]:
    """Return a column for each of the convention's values, (n, k), rounded as `style` prints them."""
    places = digits_of(convention, digits, ANGLE_DIGITS if style == "table" else _MACHINE_DIGITS)
    columns = rounded(values, convention, places).T
    return [Field(name, column, n, True) for name, column, n in zip(convention.parameters, columns, places)]


def converted_table(
    rotations: RotationList,
    target: Convention,
    symmetry: Symmetry | None = None,
    digits: int | None = None,
    style: str = "table",
    mates: Mates | None = None,
) -> Table:
    """Return the list in `target`, expanded by `symmetry`, with each row's label and scores.

    If `mates` is given, the related rotations are not computed again.
    """
    before = [
        Field("label", np.arange(1, len(rotations) + 1) if rotations.own_labels is None else rotations.own_labels)
    ]
    after = [_as_given(name, data) for name, data in rotations.scores.items()]
    if rotations.ensembles:
        before.append(Field("solution", rotations.solutions))
        if any(rotations.spacegroups or ()):
            after.append(Field("spacegroup", [name or "" for name in rotations.spacegroups or ()]))
    if symmetry is None:
        values = convert(rotations.values, rotations.convention, target)
        if rotations.shifts is not None:
            # Under their usual names, doubtful shifts would pass for sound ones when the table is read back.
            prefix = "" if rotations.trusts_shifts else "unverified_"
            prefix += "frac_" if rotations.fractional else "shift_"
            shifts = rotations.shifts.round(_SHIFT_DIGITS if style == "table" else 10)
            after[:0] = [_as_given(prefix + axis, column) for axis, column in zip("xyz", shifts.T)]
    else:
        mates = mates or rotations.mates(symmetry)
        values = from_matrix(mates.matrices, target)
        before, after = ([_repeated(field, mates.sources) for field in fields] for fields in (before, after))
        after.insert(0, _repeated(Field("operator", symmetry.operator_names), mates.operators))
    fields = before + value_fields(values, target, digits, style)
    for field in after:  # a column of the input must not pass for one of the result
        while name_key(field.name) in {"convention", *(name_key(other.name) for other in fields)}:
            field = field._replace(name=f"input_{field.name}")
        fields.append(field)
    return Table(fields, target, str(symmetry or ""))


def _as_given(name: str, data: Any) -> Field:
    """Return a column of the input, with the fewest decimals that lose nothing."""
    field = Field(name, data)
    if field.is_text or not np.abs(np.nan_to_num(data)).max() < 1e9:
        return field
    digits = next((n for n in range(7) if np.array_equal(data.round(n), data, equal_nan=True)), None)
    return Field(name, data + 0.0, digits)


def _repeated(field: Field, rows: IntArray) -> Field:
    """Return the column with the rows that the indices `rows` pick."""
    return field._replace(data=(np.array(field.data, object) if field.is_text else field.data)[rows])


def style_for(file_name: str) -> str:
    """Return the style that the end of an output's name asks for: csv, json, or else table."""
    ending = file_name.lower().removesuffix(".gz").rpartition(".")[2]
    if ending in ("star", "tbl", "par", "sol", "rlist", "xlsx"):
        note(f"{file_name} holds convrot's own table: it does not write .{ending} files")
    return ending if ending in ("csv", "json") else "table"


def render(tables: Sequence[Table], style: str, progress: Callable[[float], None] | None = None) -> Iterator[str]:
    """Yield the text of `tables` in one of STYLES, a chunk at a time. JSON is one list, with an object for each row."""
    for n, table in enumerate(tables):
        heading, template, columns_of = _LAYOUTS[style](table)
        joint = ",\n" if style == "json" else "\n"
        opening = "[\n" if style == "json" else ""
        yield (joint if n else opening) + heading
        for start in range(0, table.length, _ROWS_PER_CHUNK):
            cells = tuple(chain.from_iterable(zip(*columns_of(slice(start, start + _ROWS_PER_CHUNK)))))
            rows = joint.join([template] * min(_ROWS_PER_CHUNK, table.length - start)) % cells
            yield joint + rows if start else rows
            if progress:
                progress(start / table.length)
    yield "\n]\n" if style == "json" else "\n"


def table_records(table: Table) -> list[TableRecord]:
    """Return each row as a dictionary, with the values that JSON would hold."""
    return list(json.loads("".join(render([table], "json"))))


def table_lines(table: Table, most: int = 200) -> list[str]:
    """Return the lines that a console shows: the first `most` rows, and a count of the rest."""
    head = table._replace(fields=[field._replace(data=field.data[:most]) for field in table.fields])
    lines = "".join(render([head], "table")).splitlines()
    if table.length > most:
        lines.append(f"... and {table.length - most} more; 'convrot convert' in a shell writes them all")
    return lines


_Layout = tuple[str, str, Callable[[slice], list[Any]]]  # heading, % template of a row, its columns


def _percent_format(field: Field, room: int = 0) -> str:
    """Return the % format of one cell of the column, at least `room` wide."""
    width = room or ""
    if field.is_regular:
        return f"%{width}d" if field.digits is None else f"%{width}.{field.digits}f"
    return f"%{'-' if field.is_text and width else ''}{width}s"


def _words(field: Field, rows: slice, missing: str) -> list[str]:
    """Return some cells of the column as text, with `missing` for those that are empty."""
    if field.is_text:
        return [word or missing for word in field.data[rows]]
    spec = "%.12g" if field.digits is None else f"%.{field.digits}f"
    return [missing if value != value else spec % value for value in (field.data[rows] + 0).tolist()]


def _columns(
    fields: list[Field], missing: str, quote: Callable[[str], str] | None = None
) -> Callable[[slice], list[Any]]:
    """Return a function that gives, for some rows, each column's cells ready for its % format."""

    def column(field: Field, is_regular: bool, rows: slice) -> Any:
        if is_regular:
            return field.data[rows].tolist()
        return map(quote, field.data[rows]) if quote and field.is_text else _words(field, rows, missing)

    regular = [field.is_regular for field in fields]
    return lambda rows: [column(field, is_regular, rows) for field, is_regular in zip(fields, regular)]


def _table_layout(table: Table) -> _Layout:
    """Lay out aligned columns under a title that names the convention."""
    table = table._replace(fields=[_on_one_line(field, n == 0) for n, field in enumerate(table.fields)])
    widths = [max(len(field.name), _widest(field)) for field in table.fields]
    names = [
        (str.ljust if field.is_text else str.rjust)(field.name, width) for field, width in zip(table.fields, widths)
    ]
    about = [f"{table.convention.name}: {table.convention.formula}"] if table.convention else []
    title = "; ".join(filter(None, [*about, table.remark]))
    heading = (f"# {title}\n" if title else "") + "  ".join(names).rstrip() + "\n"
    if table.fields[-1].is_text:
        widths[-1] = 0  # so that no line ends in spaces
    return heading, "  ".join(map(_percent_format, table.fields, widths)), _columns(table.fields, "-")


def _on_one_line(field: Field, opens_line: bool) -> Field:
    """Return the column without line ends, and in quotes where a row would otherwise pass for a comment."""
    if not field.is_text or not re.search(r"[\n\r]|\0\s*([#!%]|//)", "\0" + "\0".join(field.data)):
        return field
    flat = (" ".join(text.split()) for text in field.data)
    return field._replace(
        data=[f'"{text}"' if opens_line and re.match(r"[#!%]|//|.* ", text) else text for text in flat]
    )


def _widest(field: Field) -> int:
    if field.is_regular:
        return max(
            len(_percent_format(field) % extreme) for extreme in (field.data.min(initial=0), field.data.max(initial=0))
        )
    return max(map(len, field.data if field.is_text else _words(field, slice(10 * _ROWS_PER_CHUNK), "")), default=0)


def _plain_layout(table: Table) -> _Layout:
    """Lay out the rotation's values, and the other columns that ask for it. A table with neither shows all."""
    fields = [field for field in table.fields if field.is_value]
    fields += [field for field in table.fields if field.in_plain and not field.is_value]
    fields = fields or table.fields
    return (
        "",
        " ".join(map(_percent_format, fields)),
        _columns(fields, "nan", lambda text: "_".join(text.split()) or "-"),
    )


def _csv_layout(table: Table) -> _Layout:
    fields = sorted(table.fields, key=lambda field: field.is_late)
    names, specs = [_csv_text(spelt_out(field.name)) for field in fields], list(map(_percent_format, fields))
    if table.convention:
        place = sum(not field.is_late for field in fields)
        names.insert(place, "convention")
        specs.insert(place, table.convention.name)
    return ",".join(names) + "\n", ",".join(specs), _columns(fields, "", _csv_text)


_CSV_SPECIAL = re.compile(r'^\s*(?:[-+=@#!%]|//)|^\t|[",;\n\r]')


def _csv_text(text: str) -> str:
    """Return text as a CSV cell, in quotes where it needs them."""
    if not _CSV_SPECIAL.search(text) or is_number(text):
        return text
    if text.lstrip().startswith(tuple("=+-@")) or text.startswith(("\t", "\r")):
        text = "'" + text  # so that no spreadsheet takes it for a formula
    return '"' + text.replace('"', '""') + '"'


def _json_layout(table: Table) -> _Layout:
    pairs = [
        f"{json.dumps(spelt_out(field.name)).replace('%', '%%')}: {_percent_format(field)}" for field in table.fields
    ]
    if table.convention:
        pairs.insert(1, f'"convention": "{table.convention.name}"')
    return "", "  {" + ", ".join(pairs) + "}", _columns(table.fields, "null", json.dumps)


_LAYOUTS = {"table": _table_layout, "plain": _plain_layout, "csv": _csv_layout, "json": _json_layout}
