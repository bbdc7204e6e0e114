"""One turn by κ about the axis l, written as direction cosines, a quaternion or a rotation vector."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from convrot.conventions.form import (
    DEGREES,
    NOISE,
    RADIANS,
    Component,
    Components,
    Form,
    Parameter,
    Quaternion,
    Step,
    anywhere,
    is_multiple,
    refuse_where,
    signed,
)

_NO_LENGTH = 1e-100


def canonical(q: Quaternion) -> Quaternion:
    """Return the unit quaternion that has w >= 0. At a half-turn, the first of z, x, y that is not 0 is positive."""
    w, x, y, z = q
    length = np.sqrt(w * w + x * x + y * y + z * z)
    noise = NOISE * length
    leading = w
    half_turn = abs(w) < noise
    if anywhere(half_turn):
        counts = 1e-9 * length
        leading = np.where(half_turn, np.where(abs(z) > counts, z, np.where(abs(x) > counts, x, y)), w)
        w = np.where(half_turn, 0.0, w)
    scale = np.copysign(1 / length, leading)
    return w * scale, x * scale, y * scale, z * scale


def axis_and_angle(q: Quaternion) -> Components:
    """Return lx, ly, lz, and κ in [0, 180] degrees, from q = (cos κ/2, l sin κ/2). Without a turn, l is z."""
    w, x, y, z = canonical(q)
    sine = np.sqrt(x * x + y * y + z * z)
    kappa = np.arctan2(sine, w) * (2 * DEGREES)
    still = sine < NOISE
    if anywhere(still):
        x, y, kappa = (np.where(still, 0.0, part) for part in (x, y, kappa))
        z, sine = np.where(still, 1.0, z), np.where(still, 1.0, sine)
    return x / sine, y / sine, z / sine, kappa


def turn_about(x: Component, y: Component, z: Component, length: Component, kappa: Component) -> Quaternion:
    """Return q = (1, l tan κ/2), for l = (x, y, z) / length and κ in degrees."""
    scale = np.tan(kappa * (RADIANS / 2)) / np.maximum(length, _NO_LENGTH)
    return np.ones_like(scale), x * scale, y * scale, z * scale


def single_turn(q: Quaternion) -> Step:
    """Return one rotation as a single step, by κ about l."""
    *axis, kappa = map(float, axis_and_angle(q))
    return Step("κ", kappa, np.array(axis), kappa, "object")


def turn_singularity(name: str, kappa: float) -> str | None:
    """Return a sentence on what is undetermined if the angle `kappa`, called `name`, is 0 or 180 degrees."""
    if is_multiple(kappa, 360):
        return f"{name} is 0: nothing turns, so every axis gives the same rotation."
    if is_multiple(kappa, 180):
        return f"{name} is 180°: a half-turn is the same about l and about -l."
    return None


class Cosines(Form):
    """The direction cosines of the axis l, and the angle κ about it."""

    parameters = (*(Parameter(name, -1, 1, is_angle=False) for name in ("lx", "ly", "lz")), Parameter("κ", 0, 180))

    @property
    def formula(self) -> str:
        return "κ about l = (lx, ly, lz)"

    def quaternion(self, values: Components) -> Quaternion:
        x, y, z, kappa = values
        length = np.sqrt(x * x + y * y + z * z)
        if anywhere(length < _NO_LENGTH):
            refuse_where((length < _NO_LENGTH) & (kappa % 360 != 0), "the axis (lx ly lz) has zero length")
        return turn_about(x, y, z, length, kappa)

    def values(self, q: Quaternion) -> Components:
        return axis_and_angle(q)

    def equivalent(self, values: Components) -> Components:
        return [-value for value in values]

    def steps(self, values: Sequence[float]) -> list[Step]:
        length = math.hypot(*values[:3])
        axis = np.array(values[:3]) / length if length else np.array([0.0, 0.0, 1.0])
        return [Step("κ", values[3], axis, values[3], "object")]

    def singularity(self, values: Sequence[float]) -> str | None:
        return turn_singularity("κ", values[3])


class UnitQuaternion(Form):
    """The quaternion (cos κ/2, l sin κ/2), with its scalar first or last."""

    def __init__(self, scalar_last: bool = False) -> None:
        names = ("qx", "qy", "qz", "q0") if scalar_last else ("q0", "qx", "qy", "qz")
        self.parameters = tuple(Parameter(name, 0 if name == "q0" else -1, 1, is_angle=False) for name in names)
        self._scalar_last = scalar_last

    @property
    def formula(self) -> str:
        return "q0 = cos(κ/2), (qx, qy, qz) = l sin(κ/2)"

    def quaternion(self, values: Components) -> Quaternion:
        a, b, c, d = values
        refuse_where(a * a + b * b + c * c + d * d < _NO_LENGTH**2, "the quaternion has zero length")
        scale = 1 / (abs(a) + abs(b) + abs(c) + abs(d))  # keeps later squares far from underflow
        return [part * scale for part in ((d, a, b, c) if self._scalar_last else (a, b, c, d))]

    def values(self, q: Quaternion) -> Components:
        w, x, y, z = canonical(q)
        return (x, y, z, w) if self._scalar_last else (w, x, y, z)

    def equivalent(self, values: Components) -> Components:
        return [-value for value in values]

    def steps(self, values: Sequence[float]) -> list[Step]:
        return [single_turn(self.quaternion(values))]

    def singularity(self, values: Sequence[float]) -> str | None:
        return turn_singularity("κ", self.steps(values)[0].angle)


class RotationVector(Form):
    """The vector along l whose length is κ."""

    def __init__(self, inverse: bool = False, always_radians: bool = False) -> None:
        self.sense = -1 if inverse else 1
        self.always_radians = always_radians
        self._degrees_per_unit = DEGREES if always_radians else 1.0
        limit = math.pi if always_radians else 180
        self.parameters = tuple(Parameter(name, -limit, limit, not always_radians) for name in ("vx", "vy", "vz"))

    @property
    def formula(self) -> str:
        return f"{'-' if self.sense < 0 else ''}|v| {'radians' if self.always_radians else 'degrees'} about v"

    def quaternion(self, values: Components) -> Quaternion:
        x, y, z = values
        length = np.sqrt(x * x + y * y + z * z)
        return turn_about(x, y, z, length, signed(self.sense, length) * self._degrees_per_unit)

    def values(self, q: Quaternion) -> Components:
        *axis, kappa = axis_and_angle([q[0], *(signed(self.sense, part) for part in q[1:])])
        length = kappa / self._degrees_per_unit
        return [part * length for part in axis]

    def equivalent(self, values: Components) -> Components:
        """Return the same rotation the long way round: by 360° - κ about -l."""
        x, y, z = values
        length = np.sqrt(x * x + y * y + z * z)
        scale = 1 - 360 / self._degrees_per_unit / np.maximum(length, _NO_LENGTH)
        return [np.where(length < _NO_LENGTH, part, part * scale) for part in values]

    def steps(self, values: Sequence[float]) -> list[Step]:
        kappa = math.hypot(*values) * self._degrees_per_unit
        (step,) = Cosines().steps([*values, kappa])
        return [step._replace(angle=self.sense * kappa)]

    def singularity(self, values: Sequence[float]) -> str | None:
        return turn_singularity("|v|", self.steps(values)[0].value)
