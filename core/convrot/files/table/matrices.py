"""A table's matrices: over three or four lines, or with t."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.crystal.fractional import CrystalIfNeeded
from convrot.errors import RowError
from convrot.files.source import Source
from convrot.files.table.rows import Body
from convrot.text.matrices import split_matrices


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
    try:
        return split_matrices(body.values, convention, crystal) if body.values.shape[1] > 9 else (body.values, None)
    except RowError as error:
        raise source.refusal(error.reason, body.lines[error.row]) from None
