"""The unit cell, and the seven ways to lay Cartesian axes in it. Needs no gemmi."""

from __future__ import annotations

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, ArrayLike, shortened, unit
from convrot.errors import ConvrotError, note
from convrot.needs_gemmi import gemmi

# By code, in the order of CCP4's NCODE: what x lies along, then one more axis and what that lies along.
FRAMES = {
    1: ("a", "z", "c*"),
    2: ("b", "z", "a*"),
    3: ("c", "z", "b*"),
    4: ("a+b", "z", "c*"),
    5: ("a*", "z", "c"),
    6: ("a", "y", "b*"),
    7: ("a*", "y", "b"),
}

_NEAR_DIRECTION = 2.0  # degrees: an axis this near to a simple lattice direction is named after it
_EDGES: dict[tuple[int, ...], str] = {(1, 0, 0): "a", (0, 1, 0): "b", (0, 0, 1): "c"}
# Lattice directions [u v w], the simplest first. Of two opposite ones, the one that starts positive is kept.
_SIMPLE = sorted((each for each in product(range(-2, 3), repeat=3) if each > (0, 0, 0)), key=lambda u: np.abs(u).sum())


class Crystal(NamedTuple):
    """What a file or a loaded object knows of its crystal. The cell is a b c α β γ, in Å and degrees."""

    cell: Array | None = None
    spacegroup: str | None = None
    own_frame: Array | None = None  # B, where SCALE defines another frame than code 1

    @property
    def orthogonalization(self) -> Array | None:
        """The matrix B, (3, 3), from fractional coordinates to Å; None without a cell."""
        return self.own_frame if self.own_frame is not None or self.cell is None else orthogonalization(self.cell)


def choose_crystal(named: Crystal, of_file: Crystal | None = None, of_model: Crystal | None = None) -> Crystal:
    """Return the crystal that a command works in, where several are known.

    The cell is the one that the user named, or else that of the rotations' file, or else the model's. The space group
    is the one that the user named, or else the one that came with the chosen cell, or else the first that is known.
    """
    known = [each for each in (named, of_file, of_model) if each is not None]
    with_cell = next((each for each in known if each.cell is not None), Crystal())
    groups = (each.spacegroup for each in (named, with_cell, *known))
    return with_cell._replace(spacegroup=next(filter(None, groups), None))


def frame_name(code: int) -> str:
    """Return an orthogonalization code in words."""
    along_x, axis, along = FRAMES[code]
    return f"x along {along_x}, {axis} along {along}"


def frame_code(code: int | str) -> int:
    """Return an orthogonalization code, 1 to 7, as a number, or refuse it."""
    if str(code).strip() not in map(str, FRAMES):
        raise ConvrotError(f"the orthogonalization code is 1 (as in PDB files) to 7, found '{shortened(str(code))}'")
    return int(code)


def checked_cell(values: Array) -> Array:
    """Return a b c α β γ, (6,), or refuse values that no cell can have."""
    lengths, angles = values[:3], values[3:]
    if not (np.all((lengths > 1e-6) & (lengths < 1e9)) and np.all((angles > 0) & (angles < 180))):
        raise ConvrotError(f"impossible cell {cell_text(values)}: lengths are positive, angles between 0 and 180°")
    if np.linalg.det(metric(values)) < 1e-9 * np.prod(lengths) ** 2:
        raise ConvrotError(f"impossible cell {cell_text(values)}: these three angles enclose no volume")
    return values


def real_cell(cell: ArrayLike | gemmi.UnitCell | None) -> Array | None:
    """Return the checked cell, (6,), from six numbers or a gemmi.UnitCell.

    Returns None for what programs write when there is no cell: zeros, or 1 1 1 90 90 90.
    """
    if cell is None:
        return None
    values = np.array(getattr(cell, "parameters", cell), float)
    placeholder = not values[:3].any() or np.allclose(values, (1, 1, 1, 90, 90, 90))
    return None if placeholder else checked_cell(values)


def cell_text(cell: Array) -> str:
    return " ".join(f"{value:g}" for value in cell)


def metric(cell: Array) -> Array:
    """Return the metric tensor G, (3, 3), in Å²: the dot products of a, b and c."""
    cos_alpha, cos_beta, cos_gamma = np.sin(np.radians(90 - cell[3:]))  # exactly 0 for a right angle
    cosines = np.array([[1, cos_gamma, cos_beta], [cos_gamma, 1, cos_alpha], [cos_beta, cos_alpha, 1]])
    return cosines * np.outer(cell[:3], cell[:3])


def orthogonalization(cell: Array, code: int = 1) -> Array:
    """Return the matrix B, (3, 3), from fractional coordinates to Cartesian ones in Å. Its columns are a, b and c."""
    return _frame_of(tuple(np.asarray(cell, float).tolist()), code).copy()


@lru_cache(maxsize=16)  # a dragged slider asks several times an update
def _frame_of(cell: tuple[float, ...], code: int) -> Array:
    return frame_matrix(metric(np.array(cell)), code)


def frame_matrix(metric_tensor: Array, code: int) -> Array:
    """Build B, (3, 3), from the definition of its frame, by projecting the cell's edges on the frame's three axes."""
    edges = np.linalg.cholesky(metric_tensor)  # rows a, b, c in one right-handed Cartesian frame
    a, b, c = edges
    vectors = {"a": a, "b": b, "c": c, "a+b": a + b, "a*": np.cross(b, c), "b*": np.cross(c, a), "c*": np.cross(a, b)}
    along_x, axis, along = FRAMES[code]
    x, other = unit(vectors[along_x]), unit(vectors[along])
    axes = [x, other, np.cross(x, other)] if axis == "y" else [x, np.cross(other, x), other]
    return np.array(axes) @ edges.T + 0.0


def own_frame(cell: Array, frame: Array, owner: str) -> Array | None:
    """Return `frame`, the inverse of a model's SCALE, if it is a valid B other than that of code 1; else None."""
    turn = frame @ np.linalg.inv(orthogonalization(cell))
    if not np.abs(turn.T @ turn - np.eye(3)).max() < 0.01 or np.linalg.det(turn) < 0:
        note(f"{owner}: SCALE does not fit the cell, and is ignored")
    elif np.abs(turn - np.eye(3)).max() > 0.003:
        note(f"{owner}: SCALE defines a frame other than code 1, and that frame is used")
        return frame
    return None


def lattice_direction(direction: Array, frame: Array) -> str:
    """Name the simple lattice direction near `direction`, as in 'c [0 0 1], 0.3° off'. `frame` is the cell's B.

    Returns an empty string if none is near.
    """
    vectors = np.vstack([_SIMPLE @ frame.T, np.linalg.inv(frame)])
    names = [f"{_EDGES.get(each, '')} [{' '.join(map(str, each))}]".lstrip() for each in _SIMPLE] + ["a*", "b*", "c*"]
    off = np.degrees(np.arctan2(np.linalg.norm(np.cross(vectors, direction), axis=1), np.abs(vectors @ direction)))
    nearest = int(np.argmin(off.round(3)))
    return f"{names[nearest]}, {off[nearest]:.1f}° off" if off[nearest] <= _NEAR_DIRECTION else ""
