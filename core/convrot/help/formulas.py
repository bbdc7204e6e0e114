"""Each form's matrix written out, and the way back to its values. Symbols side by side are multiplied."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce, singledispatch
from typing import NamedTuple

from convrot.conventions.axis_angle import Cosines, RotationVector, UnitQuaternion
from convrot.conventions.euler import Euler, Lattman
from convrot.conventions.form import Form
from convrot.conventions.matrix import Matrix
from convrot.conventions.polar import Polar

Term = tuple[int, tuple[str, ...]]  # a sign, and symbols such as c1 and s2
Symbolic = list[list[list[Term]]]  # 3×3 sums of terms


class Formulas(NamedTuple):
    """The parts of a form's help page."""

    meaning: str
    symbols: list[str]  # equations that define what `matrix` is written in
    matrix: list[list[str]]
    back: list[str]  # equations that give the values from r11 ... r33
    singular: list[str]
    equivalent: str


@singledispatch
def formulas(form: Form) -> Formulas:
    """Return the formulas of a form, worked out from the form itself."""
    raise NotImplementedError(type(form))


_SENSE = {1: "anticlockwise", -1: "clockwise"}
_SEEN = "Directions are as seen from the tip of the axis, looking back at the origin."
_SYSTEM = "R gives the object's coordinates in the turned system, so the object seems to turn the opposite way."


@formulas.register
def _euler(form: Euler) -> Formulas:
    first, second, third = form.names
    turns = [f"by {name} {_SENSE[sense]} about {axis}" for name, sense, axis in zip(form.names, form.senses, form.axes)]
    carried = "" if form.frame == "fixed" else ", as it then lies"
    meaning = {
        "fixed": "The object turns three times, about axes that stay where they are",
        "moving": "The object turns three times, about its own axes, which it carries along",
        "system": "The object stays, and the coordinate system turns three times about its own axes",
    }[form.frame] + f": first {turns[0]}; then {turns[1]}{carried}; then {turns[2]}{carried}. {_SEEN}"

    matrix = _multiplied(_elemental_matrix(axis, sign, n + 1) for axis, sign, n in form.factors)
    lone, beside = ("c2", "s2") if form.repeats_axis else ("s2", "c2")
    outer = {n: [_element_equal_to(matrix, f"{part}{n}", beside) for part in "sc"] for n in (1, 3)}
    tilt = [f"hypot({', '.join(each.lstrip('-') for each in outer[1])})", _element_equal_to(matrix, lone)]
    two_turns = _multiplied(_elemental_matrix(axis, sign, n + 1) for axis, sign, n in form.factors if n < 2)
    locked = f"{first} = atan2({_element_equal_to(two_turns, 's1')}, {_element_equal_to(two_turns, 'c1')})"
    poles = (0, 180) if form.repeats_axis else (90, -90)
    return Formulas(
        f"{meaning} {_SYSTEM}" if form.frame == "system" else meaning,
        [f"{part[0]}{n} = {part}({name})" for n, name in enumerate(form.names, 1) for part in ("cos", "sin")],
        [[_sum_text(terms) for terms in row] for row in matrix],
        [
            f"{first} = atan2({', '.join(outer[1])})",
            f"{second} = atan2({', '.join(tilt if form.repeats_axis else tilt[::-1])})",
            f"{third} = atan2({', '.join(outer[3])})",
        ],
        [
            *(f"At {second} = {pole}° only {first} {form.locked_sign(pole)} {third} is determined." for pole in poles),
            f"There (gimbal lock) {third} is set to 0, and {locked}",
        ],
        f"{first} + 180, {'-' if form.repeats_axis else '180 - '}{second}, {third} + 180",
    )


@formulas.register
def _lattman(form: Lattman) -> Formulas:
    inner = formulas(form.euler)
    return inner._replace(
        meaning=f"θ+ and θ- are the sum and the difference of the Euler angles θ1 and θ3. {inner.meaning} "
        "Adding 360° to only one of θ+ and θ- gives another rotation.",
        symbols=["θ1 = (θ+ + θ-) / 2", "θ3 = (θ+ - θ-) / 2", *inner.symbols],
        back=[*inner.back, "θ+ = θ1 + θ3", "θ- = θ1 - θ3"],
        equivalent="θ+ + 360, -θ2, θ-",
    )


_ABOUT_L = [
    ["c + v lx lx", "v lx ly - s lz", "v lx lz + s ly"],
    ["v lx ly + s lz", "c + v ly ly", "v ly lz - s lx"],
    ["v lx lz - s ly", "v ly lz + s lx", "c + v lz lz"],
]
_HALF_TURN = (
    "At 180° l and -l give the same rotation. Then l comes from R + I = 2 l lᵀ, "
    "and the first of lz, lx, ly that is not 0 is positive."
)


def _turn_symbols(angle: str, sense: int) -> list[str]:
    return [f"c = cos({angle})", f"s = {'-' if sense < 0 else ''}sin({angle})", "v = 1 - c"]


def _turn_back(angle: str, sense: int) -> list[str]:
    """Return the equations that give the angle and the axis from R."""
    pairs = zip("xyz", (("r32", "r23"), ("r13", "r31"), ("r21", "r12")))
    return [
        *(f"a{axis} = {' - '.join(pair[::sense])}" for axis, pair in pairs),
        "a = hypot(ax, ay, az)",
        f"{angle} = atan2(a, r11 + r22 + r33 - 1)",
    ]


@formulas.register
def _polar(form: Polar) -> Formulas:
    zenith, azimuth, kappa = form.names
    p, h, n, minus = form.axes[0], form.axes[1], form.normal[-1], form.normal[:-1]
    what, sense = "coordinate system" if form.system else "object", _SENSE[-1 if form.reverse else 1]
    return Formulas(
        f"The {what} turns once, by {kappa} {sense} about the axis l. {zenith} is the angle from {p} to l. "
        f"{azimuth} is the angle from {h}, towards {form.normal}, to the shadow that l casts on the plane of those "
        f"two axes. {_SEEN}" + (f" {_SYSTEM}" if form.system else ""),
        [
            *sorted(
                [
                    f"l{p} = cos({zenith})",
                    f"l{h} = sin({zenith}) cos({azimuth})",
                    f"l{n} = {minus}sin({zenith}) sin({azimuth})",
                ]
            ),
            *_turn_symbols(kappa, form.sense),
        ],
        _ABOUT_L,
        [
            *_turn_back(kappa, form.sense),
            f"{zenith} = atan2(hypot(a{h}, a{n}), a{p})",
            f"{azimuth} = atan2({minus}a{n}, a{h})",
        ],
        [
            f"At {kappa} = 0 there is no axis, and {zenith} and {azimuth} are set to 0.",
            f"At {zenith} = 0 or 180°, {azimuth} is undetermined and set to 0.",
            _HALF_TURN,
        ],
        f"180 - {zenith}, {azimuth} + 180, -{kappa}",
    )


@formulas.register
def _cosines(form: Cosines) -> Formulas:
    return Formulas(
        "The object turns once, by κ anticlockwise about the axis l. lx, ly and lz are the cosines of the angles that "
        f"l makes with x, y and z; other lengths than 1 are scaled. {_SEEN}",
        _turn_symbols("κ", 1),
        _ABOUT_L,
        [*_turn_back("κ", 1), *(f"l{axis} = a{axis} / a" for axis in "xyz")],
        ["At κ = 0 there is no axis, and l is set to (0, 0, 1).", _HALF_TURN],
        "-lx, -ly, -lz, -κ",
    )


@formulas.register
def _quaternion(form: UnitQuaternion) -> Formulas:
    return Formulas(
        "The object turns once, by κ anticlockwise about the axis l, with q0 = cos(κ/2) and (qx, qy, qz) = l sin(κ/2). "
        f"The order is {' '.join(form.names)}; other lengths than 1 are scaled. {_SEEN}",
        [],
        [
            ["1 - 2 (qy qy + qz qz)", "2 (qx qy - q0 qz)", "2 (qx qz + q0 qy)"],
            ["2 (qx qy + q0 qz)", "1 - 2 (qx qx + qz qz)", "2 (qy qz - q0 qx)"],
            ["2 (qx qz - q0 qy)", "2 (qy qz + q0 qx)", "1 - 2 (qx qx + qy qy)"],
        ],
        [*_turn_back("κ", 1), "q0 = cos(κ / 2)", *(f"q{axis} = sin(κ / 2) a{axis} / a" for axis in "xyz")],
        ["At κ = 0, q0 is 1 and the rest are 0.", _HALF_TURN],
        ", ".join(f"-{name}" for name in form.names),
    )


@formulas.register
def _rotation_vector(form: RotationVector) -> Formulas:
    into, out_of = (" 180 / pi", " pi / 180") if form.always_radians else ("", "")
    return Formulas(
        f"The object turns once, {_SENSE[form.sense]} about the vector (vx, vy, vz). The vector's length is the angle, "
        f"{'always in radians' if form.always_radians else 'in degrees'}. {_SEEN}",
        [
            "n = hypot(vx, vy, vz)",
            f"κ = n{into}",
            *(f"l{axis} = v{axis} / n" for axis in "xyz"),
            *_turn_symbols("κ", form.sense),
        ],
        _ABOUT_L,
        [*_turn_back("κ", form.sense), *(f"v{axis} = κ a{axis} / a{out_of}" for axis in "xyz")],
        ["The zero vector is no turn.", _HALF_TURN],
        "the opposite direction, with 360° - κ for its length",
    )


@formulas.register
def _matrix(form: Matrix) -> Formulas:
    return Formulas(
        f"The nine elements of R, {'column by column' if form.by_columns else 'row by row'}. A point x goes to R x, so "
        "the columns of R are where the x, y and z axes go. A matrix printed to few digits gives the nearest rotation.",
        [],
        [[f"r{row}{column}" for column in "123"] for row in "123"],
        [],
        [],
        "",
    )


def _elemental_matrix(axis: str, sign: int, index: int) -> Symbolic:
    """Return, in sines and cosines, the turn about a coordinate axis by `sign` times the angle number `index`."""
    fixed = "xyz".index(axis)
    a, b = (fixed + 1) % 3, (fixed + 2) % 3
    matrix: Symbolic = [[[] for _ in range(3)] for _ in range(3)]
    matrix[fixed][fixed] = [(1, ())]
    matrix[a][a] = matrix[b][b] = [(1, (f"c{index}",))]
    matrix[a][b], matrix[b][a] = [(-sign, (f"s{index}",))], [(sign, (f"s{index}",))]
    return matrix


def _multiplied(matrices: Iterable[Symbolic]) -> Symbolic:
    """Multiply matrices of sines and cosines out."""

    def entry(left: Symbolic, right: Symbolic, i: int, j: int) -> list[Term]:
        pairs = ((a, b) for k in range(3) for a in left[i][k] for b in right[k][j])
        return [(a[0] * b[0], tuple(sorted(a[1] + b[1], key=lambda symbol: symbol[1]))) for a, b in pairs]

    return reduce(lambda left, right: [[entry(left, right, i, j) for j in range(3)] for i in range(3)], matrices)


def _sum_text(terms: list[Term]) -> str:
    """Write a sum of terms, the positive ones first."""
    ordered = sorted(terms, key=lambda term: -term[0])
    text = "".join((" + " if sign > 0 else " - ") + (" ".join(symbols) or "1") for sign, symbols in ordered)
    if not text:
        return "0"
    return f"-{text[3:]}" if text.startswith(" -") else text[3:]


def _element_equal_to(matrix: Symbolic, *symbols: str) -> str:
    """Return the name of the element, such as 'r13' or '-r31', that is just the product of these symbols."""
    return next(
        f"{'-' if terms[0][0] < 0 else ''}r{i + 1}{j + 1}"
        for i, row in enumerate(matrix)
        for j, terms in enumerate(row)
        if len(terms) == 1 and set(terms[0][1]) == set(symbols)
    )
