"""Where are this model's axes: those of an oligomer's symmetry, of a helix, or its principal axes?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from convrot.argument_types import PathName
from convrot.arrays import Array, shortened, unit
from convrot.conventions.matrix import turn
from convrot.crystal.cell import lattice_direction
from convrot.errors import ConvrotError, note, system_refusals
from convrot.files.inputs import protected_inputs
from convrot.motion import Motion
from convrot.questions.superposing import superposition, twist_and_tilt
from convrot.text.motion_report import number_field, vector_fields
from convrot.text.tables import Field, Table

if TYPE_CHECKING:
    import gemmi

    from convrot.files.applying import ModelFile
    from convrot.questions.helices import Helix
    from convrot.questions.like_chains import LikeChains
    from convrot.questions.point_groups import Operator

_APPROXIMATE = 1.0  # Å
_SQUARE = 0.05  # the cosine under which two axes are at right angles
_PARALLEL = 0.9  # the cosine above which a helix and a rotation axis are taken to share their line
_SMALL_TWIST = 3.0  # degrees
_EXACT = 0.02  # Å r.m.s.d., as of subunits that a program has copied along the helix
_EQUAL_SPREAD = 0.97  # the ratio above which two principal axes cannot be told apart


class _Line(NamedTuple):
    order: int
    direction: Array
    point: Array
    rmsd: float


class Axis(_Line):
    """An `order`-fold axis through the oligomer's centre, `point`. Its Cα lie `rmsd` Å from perfect symmetry.

    The axis of a helix has the order 1, and also
    twist   in degrees from one subunit to the next: positive if the helix is right-handed
    rise    in Å from one subunit to the next

    A principal axis has the order 1, the atoms' r.m.s. distance from it as `rmsd`, and also
    length  of the model along it, in Å
    """

    # These are no items of the tuple, so that a program that unpacks a result keeps working.
    twist: float | None = None
    rise: float | None = None
    length: float | None = None

    @property
    def name(self) -> str:
        if self.twist is not None:
            return "helix"
        return f"{self.order}-fold" if self.length is None else "principal"

    @property
    def step(self) -> Motion:
        """The motion that takes each subunit to the next."""
        if self.length is not None:
            raise ConvrotError("a principal axis is no symmetry axis, so there is no turn that belongs to it")
        angle = 360 / self.order if self.twist is None else self.twist
        return Motion.about(turn(self.direction, angle), self.point, (self.rise or 0.0) * self.direction)


class Axes(NamedTuple):
    axes: list[Axis]
    summary: str  # the symmetry and its chains, in words


@protected_inputs()
@system_refusals()
def axis(
    model: PathName, *, onto: str | None = None, output: PathName | None = None, principal: bool = False
) -> list[Axis]:
    """Return the symmetry axes of the like chains in a model file, the highest order first. ':A,B,C' picks chains.

    Each has `order`, `direction`, `point`, and `rmsd` from perfect symmetry in Å. The axis of a helix or fibril comes
    last, and has a signed `twist` in degrees and a `rise` in Å. A model with no symmetry is refused. With `principal`,
    the result is any model's three principal axes instead, the longest first, each with the model's `length` along it.
    With `onto` ("x", "y" or "z"), the whole model is also written to `output` with the main axis there and its centre
    on 0 0 0. The axes are those of the model as it was.
    """
    return axes_in_file(model, onto, output, bool(principal))[1].axes


def axes_in_file(model: PathName, onto: str | None, output: PathName | None, principal: bool) -> tuple[ModelFile, Axes]:
    from convrot.files.applying import ModelFile
    from convrot.files.models.parts import read_part

    if (onto is None) != (output is None):
        raise ConvrotError(
            "onto names the axis to lay the model on, and the output its file: give both, as in z and out.pdb"
        )
    part = read_part(model)
    file, found = ModelFile(part.path, part.model), find_axes([part.structure], principal)
    if onto is not None and output is not None:
        file.write(onto_motion(found.axes, onto), f"its {main_axis(found.axes).name} axis onto {onto.strip()}", output)
    return file, found


def find_axes(structures: Iterable[gemmi.Structure], principal: bool = False) -> Axes:
    return _principal_axes(structures) if principal else _symmetry_axes(structures)


def _symmetry_axes(structures: Iterable[gemmi.Structure]) -> Axes:
    from convrot.questions.helices import find_helix
    from convrot.questions.like_chains import kinds_of, traces_of
    from convrot.questions.point_groups import point_group

    kinds = kinds_of(traces_of(structures))
    repeated = [kind for kind in kinds if len(kind.names) > 1]
    if not repeated:
        raise ConvrotError(
            "no symmetry axis: the model has no two like chains. If it is an asymmetric unit, build its assembly "
            "first. The option principal gives the principal axes of any model"
        )
    group, following = point_group(repeated)
    axes = _rotation_axes(group, following)
    summaries = [f"point group {_group_name(axes, len(group))}, of chains {_names(following)}"] if group else []
    used = {name for kind in following for name in kind.names}
    for kind in repeated:
        if helix := find_helix(kind):
            axes.append(_helix_axis(helix, axes))
            names = [kind.names[chain] for chain in helix.chains]
            summaries.append(f"{_hand(axes[-1])}, of chains {shortened(' '.join(names), 100)}")
            used.update(names, *(other.names for other in repeated if _follows(other, axes[-1].step)))
            break
    if not axes:
        raise ConvrotError(
            f"no symmetry axis: no rotation or repeated screw motion lays the like chains {_names(repeated)} on each "
            "other. Measure one chain onto another, choose the chains of one oligomer, or use the option principal"
        )
    if others := [text for kind in kinds if (text := " ".join(name for name in kind.names if name not in used))]:
        note(f"chains that do not follow the symmetry are left out: {shortened('; '.join(others), 100)}")
    if (worst := max(each.rmsd for each in axes)) > _APPROXIMATE:
        note(f"the symmetry is only approximate: the chains lie {worst:.1f} Å from it")
    return Axes(axes, "; ".join(summaries))


def _follows(kind: LikeChains, step: Motion) -> bool:
    """Return whether a helix's step lays at least half of these chains on others."""
    from convrot.questions.point_groups import MISPLACED

    nearest, distances = kind.nearest_after(step)
    return bool(np.mean((distances < MISPLACED) & (nearest != np.arange(len(nearest)))) >= 0.5)


def _rotation_axes(group: list[Operator], kinds: list[LikeChains]) -> list[Axis]:
    """Return each axis of the group once, the highest order first."""
    from convrot.questions.point_groups import cycle

    axes, covered = [], {0}
    for operator in sorted(group, key=lambda each: -each.order):
        if operator.permutations[0][0] not in covered:
            covered.update(cycle(operator.permutations[0]))
            axes.append(_rotation_axis(operator, kinds))
    return axes


def _group_name(axes: list[Axis], operator_count: int) -> str:
    order = axes[0].order
    if len(axes) == 1:
        return f"C{order}"
    return f"D{order}" if operator_count == 2 * order else {3: "T", 4: "O"}.get(order, "I")


def _names(kinds: list[LikeChains]) -> str:
    return shortened("; ".join(" ".join(kind.names) for kind in kinds), 100)


def _rotation_axis(operator: Operator, kinds: list[LikeChains]) -> Axis:
    order, moves = operator.order, list(zip(kinds, map(np.array, operator.permutations)))
    start = np.vstack([kind.points.reshape(-1, 3) for kind in kinds])
    end = np.vstack([kind.points[permutation].reshape(-1, 3) for kind, permutation in moves])
    centre = start.mean(axis=0)
    screw = superposition(start, end)[0].screw(centre)
    step = 360 / order * round(screw.angle * order / 360)
    squares = []
    for kind, permutation in moves:
        chains, copies, present = np.arange(len(permutation)), [], []
        for n in range(order):  # each chain's partners, turned back onto it
            copies.append((kind.points[chains] - centre) @ turn(screw.direction, n * step))
            present.append(kind.present[chains])
            chains = permutation[chains]
        weights = np.array(present)[..., None]
        mean = (weights * np.array(copies)).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
        squares.append(((copies[0] - mean) ** 2).sum(axis=-1)[kind.present & (weights.sum(axis=0)[..., 0] > 1)])
    return Axis(order, _pointing_forwards(screw.direction), centre, float(np.sqrt(np.concatenate(squares).mean())))


def _pointing_forwards(direction: Array) -> Array:
    """Return the one of an axis's two directions whose largest component is positive."""
    return np.asarray(direction * np.sign(direction[np.abs(direction).round(3).argmax()]))


def _helix_axis(helix: Helix, rotation_axes: list[Axis]) -> Axis:
    """Twist and rise are the same whichever way the axis points, since the opposite step reverses both."""
    direction, point, angle, slide = helix.screw
    coaxial = next((each for each in rotation_axes if abs(each.direction @ direction) > _PARALLEL), None)
    if coaxial is not None:  # a large turn fixes the axis far better than a small twist does
        direction, point = coaxial.direction, coaxial.point
        slide = float((helix.step.apply(point) - point) @ direction)
        if angle:
            angle = twist_and_tilt(helix.step.rotation, direction)[0]
    elif 0 < angle < _SMALL_TWIST and helix.rmsd > _EXACT:
        note(f"a twist of only {angle:.1f}° fixes the place and direction of the axis poorly: more subunits do better")
    found = Axis(1, _pointing_forwards(direction), point, helix.rmsd)
    found.twist, found.rise = float(angle * np.sign(slide)) + 0.0, abs(float(slide))
    return found


def _hand(helix: Axis) -> str:
    if not helix.twist:
        return "a straight stack with no twist"
    return f"a {'right' if helix.twist > 0 else 'left'}-handed helix from each subunit to the next"


def _principal_axes(structures: Iterable[gemmi.Structure]) -> Axes:
    """Every atom of the first state counts alike, but for water and hydrogen."""
    residues = [residue for structure in structures for chain in structure[0] for residue in chain]
    points = np.array(
        [atom.pos.tolist() for each in residues if not each.is_water() for atom in each if not atom.is_hydrogen()]
    )
    if len(points) < 3:
        raise ConvrotError(f"principal axes need 3 atoms that are not water or hydrogen, found {len(points)}")
    centre = points.mean(axis=0)
    variances, vectors = np.linalg.eigh(np.cov(points.T, bias=True))
    spreads = np.sqrt(np.maximum(variances[::-1], 0))
    first, second = _pointing_forwards(vectors[:, 2]), _pointing_forwards(vectors[:, 1])
    axes = []
    for direction, spread in zip((first, second, np.cross(first, second)), spreads):
        axes.append(Axis(1, direction, centre, float(np.sqrt(max((spreads**2).sum() - spread**2, 0)))))
        axes[-1].length = float(np.ptp(points @ direction))
    for n in np.flatnonzero(spreads[1:] + 1e-3 > _EQUAL_SPREAD * spreads[:-1]).tolist():
        note(f"the atoms spread about equally along axes {n + 1} and {n + 2}, so those directions are poorly defined")
    return Axes(axes, f"principal axes of {len(points)} atoms, the one along which they spread most first")


def main_axis(axes: Sequence[Axis]) -> Axis:
    """Return the axis that `onto` lays on x, y or z: that of a helix, or else the first."""
    return next((each for each in axes if each.twist is not None), axes[0])


def onto_motion(axes: Sequence[Axis], onto: str) -> Motion:
    """Return the motion that lays the main axis on x, y or z, through 0 0 0.

    An axis at right angles to it, if there is one, goes on the next of those: x follows z.
    """
    name = str(onto).strip().lower()
    if name not in ("x", "y", "z"):
        raise ConvrotError(f"onto is x, y or z, found '{shortened(name)}'")
    wanted, beside = np.roll(np.eye(3), -"xyz".index(name), axis=0)[:2]
    main = main_axis(axes)
    first = -main.direction if main.direction @ wanted < 0 else main.direction
    across = next((each.direction for each in axes if abs(each.direction @ first) < _SQUARE), None)
    if across is None:  # the least turn that does it
        across = beside - (first + wanted) * (beside @ first) / (1 + first @ wanted)
    across = unit(across - first * (across @ first))
    now, then = (np.array([a, b, np.cross(a, b)]) for a, b in ((first, across), (wanted, beside)))
    return Motion.about(then.T @ now, main.point, -main.point)


def axes_table(found: Axes, frame: Array | None = None, style: str = "table") -> Table:
    """Return a row for each axis. With a cell's orthogonalization matrix `frame`, lattice directions are named."""
    orders, directions, points, rmsds = map(np.array, zip(*found.axes))
    digits = 2 if style == "table" else 4
    fields = [
        Field("order", orders, in_plain=True),
        *vector_fields("direction", directions, digits + 2, True),
        *vector_fields("point", points, digits, True),
        number_field("rmsd", rmsds, digits, True),
    ]
    named = [] if frame is None else [lattice_direction(each, frame) for each in directions]
    if any(named):
        fields.append(Field("along", named))
    for name in ("twist", "rise", "length"):
        column = np.array([getattr(each, name) for each in found.axes], float)  # None becomes NaN, an empty cell
        if not np.isnan(column).all():
            fields.append(number_field(name, column, digits, True))
    return Table(fields, remark=found.summary)
