"""A table's matrices: over three or four lines, or with t."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.crystal.fractional import CrystalIfNeeded, as_cartesian
from convrot.errors import RowError
from convrot.files.source import Source
from convrot.files.table.rows import Body
from convrot.text.matrices import split_matrices
from convrot.text.typed import looks_numeric, words_in


def twelve_numbers(source: Source) -> Body | None:
    """One motion, if the text is only that, with t on a line of its own."""
    rows = {n: words_in(line) for n, line in source.numbered() if line.strip()} if len(source.text) < 1000 else {}
    if list(map(len, rows.values())) not in ([9, 3], [3, 9], [3] * 4) or not looks_numeric(source.text):
        return None
    values = np.array([[word for row in rows.values() for word in row]], float)
    if len(rows) == 4 and abs(np.linalg.norm(values[0, 9:].clip(-9, 9)) - 1) < 0.01:
        return None  # as likely the first row of a second matrix, cut off
    return Body(np.array(list(rows)[:1]), values, {})


def one_a_row(source: Source, body: Body) -> Body:
    """The other columns are those of each matrix's first line."""
    count, width = body.values.shape
    fourth = body.values[3] if width == 4 and count > 3 else np.zeros(4)
    is_square = fourth[3] == 1 and (not fourth[:3].any() or count == 4)
    height = 1 if width > 4 else 4 if is_square else 3
    if left_over := count % height:
        raise source.refusal(f"a matrix takes {height} lines, and the last has {left_over}", body.lines[-left_over])
    others = {n: column[::height] for n, column in body.others.items()}
    return Body(body.lines[::height], body.values.reshape(count // height, -1), others)


def split(source: Source, convention: Convention, body: Body, crystal: CrystalIfNeeded) -> tuple[Array, Array | None]:
    """The nine values of each, and its t."""
    values, shifts = body.values, None
    try:
        if values.shape[1] > 9:
            values, shifts = split_matrices(values, convention, crystal)
    except RowError as error:
        raise source.refusal(error.reason, body.lines[error.row]) from None
    if convention.name == "matrix" and crystal is not None:
        values, shifts = as_cartesian(values.reshape(-1, 3, 3), shifts, crystal)
    return values, shifts
