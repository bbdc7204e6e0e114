"""Where are this oligomer's symmetry axes?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convrot.arrays import Array, shortened, unit
from convrot.conventions.matrix import turn
from convrot.crystal.directions import lattice_direction
from convrot.errors import ConvrotError, note, system_refusals
from convrot.files.inputs import protected_inputs
from convrot.motion import Motion
from convrot.text.motion_report import number_field, vector_fields
from convrot.text.tables import Field, Table

if TYPE_CHECKING:
    import gemmi

    from convrot.files.applying import ModelFile
    from convrot.questions.like_chains import Kind
    from convrot.questions.point_groups import Operator

_APPROXIMATE = 1.0  # Å
_SQUARE = 0.05  # the cosine under which two axes are at right angles


class Axis(NamedTuple):
    """An `order`-fold axis through the oligomer's centre, `point`. Its Cα lie `rmsd` Å from perfect symmetry."""

    order: int
    direction: Array
    point: Array
    rmsd: float


class Oligomer(NamedTuple):
    axes: list[Axis]
    summary: str  # the point group and its chains


@protected_inputs()
@system_refusals()
def axis(model: Any, *, onto: str | None = None, output: Any = None) -> list[Axis]:
    """The symmetry axes of the like chains in a model file, the highest order first. ':A,B,C' after it picks chains.

    Each has `order`, `direction`, `point`, and `rmsd` from perfect symmetry in Å. A model with none is refused.
    With `onto` ("x", "y" or "z"), the whole model is also written to `output` with the first axis there and its centre
    on 0 0 0. The axes are those of the model as it was.
    """
    return axes_in_file(model, onto, output)[1].axes


def axes_in_file(model: Any, onto: str | None, output: Any) -> tuple[ModelFile, Oligomer]:
    from convrot.files.applying import ModelFile
    from convrot.files.models.parts import read_part

    if (onto is None) != (output is None):
        raise ConvrotError(
            "onto names the axis to lay the model on, and the output its file: give both, as in z and out.pdb"
        )
    part = read_part(model)
    file, found = ModelFile(part.path, part.model), oligomer_in([part.structure])
    if onto is not None:
        file.write(onto_motion(found.axes, onto), f"its {found.axes[0].order}-fold axis onto {onto.strip()}", output)
    return file, found


def oligomer_in(structures: Iterable[gemmi.Structure]) -> Oligomer:
    from convrot.questions.like_chains import kinds_of, traces_of
    from convrot.questions.point_groups import cycle, point_group

    kinds = kinds_of(traces_of(structures))
    repeated = [kind for kind in kinds if len(kind.names) > 1]
    if not repeated:
        raise ConvrotError(
            "no symmetry axis: the model has no two like chains. If it is an asymmetric unit, build its assembly first"
        )
    group, following = point_group(repeated)
    if not group:
        raise ConvrotError(
            f"no symmetry axis: no rotation lays the like chains {_names(repeated)} on each other. They may form a "
            "helix or several oligomers: measure one chain onto another, or choose the chains of one oligomer"
        )
    if others := [kind for kind in kinds if not any(kind is each for each in following)]:
        note(f"chains that do not follow the symmetry are left out: {_names(others)}")
    axes, covered = [], {0}
    for operator in sorted(group, key=lambda each: -len(cycle(each.shuffles[0]))):
        if operator.shuffles[0][0] not in covered:
            covered.update(cycle(operator.shuffles[0]))
            axes.append(_axis(operator, following, len(cycle(operator.shuffles[0]))))
    if (worst := max(each.rmsd for each in axes)) > _APPROXIMATE:
        note(f"the symmetry is only approximate: the chains lie {worst:.1f} Å from it")
    order = axes[0].order
    name = (
        f"C{order}" if len(axes) == 1 else f"D{order}" if len(group) == 2 * order else {3: "T", 4: "O"}.get(order, "I")
    )
    return Oligomer(axes, f"point group {name}, of chains {_names(following)}")


def _names(kinds: list[Kind]) -> str:
    return shortened("; ".join(" ".join(kind.names) for kind in kinds), 100)


def _axis(operator: Operator, kinds: list[Kind], order: int) -> Axis:
    from convrot.questions.measuring import superposition

    start = np.vstack([kind.points.reshape(-1, 3) for kind in kinds])
    end = np.vstack([kind.points[list(shuffle)].reshape(-1, 3) for kind, shuffle in zip(kinds, operator.shuffles)])
    screw = superposition(start, end)[0].screw(centre := start.mean(axis=0))
    step = 360 / order * round(screw.angle * order / 360)
    squares = []
    for kind, shuffle in zip(kinds, operator.shuffles):
        chains, copies, present = np.arange(len(shuffle)), [], []
        for n in range(order):  # each chain's partners, turned back onto it
            copies.append((kind.points[chains] - centre) @ turn(screw.direction, n * step))
            present.append(kind.present[chains])
            chains = np.array(shuffle)[chains]
        weights = np.array(present)[..., None]
        mean = (weights * np.array(copies)).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
        squares.append(((copies[0] - mean) ** 2).sum(axis=-1)[kind.present & (weights.sum(axis=0)[..., 0] > 1)])
    direction = screw.direction * np.sign(screw.direction[np.abs(screw.direction).round(3).argmax()])
    return Axis(order, direction, centre, float(np.sqrt(np.concatenate(squares).mean())))


def onto_motion(axes: Sequence[Axis], onto: Any) -> Motion:
    """The first axis onto x, y or z through 0 0 0, and one at right angles to it, if any, onto the next: x after z."""
    name = str(onto).strip().lower()
    if name not in ("x", "y", "z"):
        raise ConvrotError(f"onto is x, y or z, found '{shortened(name)}'")
    wanted, beside = np.roll(np.eye(3), -"xyz".index(name), axis=0)[:2]
    first = axes[0].direction * (-1 if axes[0].direction @ wanted < 0 else 1)
    across = next((each.direction for each in axes if abs(each.direction @ first) < _SQUARE), None)
    if across is None:  # the least turn that does it
        across = beside - (first + wanted) * (beside @ first) / (1 + first @ wanted)
    across = unit(across - first * (across @ first))
    now, then = (np.array([a, b, np.cross(a, b)]) for a, b in ((first, across), (wanted, beside)))
    return Motion.about(then.T @ now, axes[0].point, -axes[0].point)


def axes_table(found: Oligomer, frame: Array | None = None, style: str = "table") -> Table:
    """With a cell's B, simple lattice directions are named."""
    orders, directions, points, rmsds = map(np.array, zip(*found.axes))
    more = 0 if style == "table" else 2
    fields = [
        Field("order", orders, in_plain=True),
        *vector_fields("direction", directions, 4 + more, True),
        *vector_fields("point", points, 2 + more, True),
        number_field("rmsd", rmsds, 2 + more, True),
    ]
    named = [] if frame is None else [lattice_direction(each, frame) for each in directions]
    return Table(fields + [Field("along", named)] * any(named), remark=found.summary)
