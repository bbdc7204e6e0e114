"""Euler angles: one routine for all 288 conventions, and Lattman's sum and difference.

Every convention is the moving-axes product R1(κ1) R2(κ2) R3(κ3), or its inverse, about signed axes:

    moving   R1(κ1) R2(κ2) R3(κ3)
    system   R3(-κ3) R2(-κ2) R1(-κ1)    the inverse of `moving`
    fixed    R3(κ3) R2(κ2) R1(κ1)       the inverse of `moving` about the opposite axes

In the Basis of its first two axes that product is Rx Ry Rx, or Rx Ry Rz.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.conventions.form import (
    AXES,
    DEGREES,
    NOISE,
    RADIANS,
    Basis,
    Component,
    Components,
    Form,
    Parameter,
    Quaternion,
    Step,
    anywhere,
    full_circle,
    is_multiple,
    signed,
)
from convrot.conventions.matrix import turn

TRIPLES = tuple(a + b + c for a in "xyz" for b in "xyz" for c in "xyz" if a != b != c)
FRAMES = ("fixed", "moving", "system")


class Euler(Form):
    """Three turns about the coordinate axes `axes`, in the `frame` fixed, moving or system."""

    def __init__(
        self, axes: str, frame: str, signs: str = "+++", names: Sequence[str] = (), positive: bool = False
    ) -> None:
        self.axes, self.frame, self.signs = axes, frame, signs
        self.senses = [1 if sign == "+" else -1 for sign in signs]
        self.repeats_axis = axes[0] == axes[2]
        first, second, third = names or ("κ1", "κ2", "κ3")
        middle = Parameter(second, 0, 180) if self.repeats_axis else Parameter(second, -90, 90)
        self.parameters = (full_circle(first, positive), middle, full_circle(third, positive))

        e1, e2, e3 = (AXES[axis] * sense * (-1 if frame == "fixed" else 1) for axis, sense in zip(axes, self.senses))
        self._basis = Basis(e1, e2, inverse=frame != "moving")
        self._third_sense = float(e3 @ self._basis.vectors[0 if self.repeats_axis else 2])

    @property
    def factors(self) -> list[tuple[str, int, int]]:
        """The factors of R from left to right, each as its axis, the sign of its angle, and that angle's index."""
        flip = -1 if self.frame == "system" else 1
        factors = [(self.axes[n], flip * self.senses[n], n) for n in range(3)]
        return factors if self.frame == "moving" else factors[::-1]

    @property
    def formula(self) -> str:
        return " ".join(f"R{axis}({'-' if sign < 0 else ''}{self.names[n]})" for axis, sign, n in self.factors)

    def quaternion(self, values: Components) -> Quaternion:
        """Multiply the quaternions (1, axis tan κ/2) of the three turns."""
        t1, t2, t3 = np.tan(np.multiply(values, RADIANS / 2))
        t3 = signed(self._third_sense, t3)
        x, y, z = t1, t2, t1 * t2
        if self.repeats_axis:
            return self._basis.from_basis((1 - x * t3, x + t3, y + z * t3, z - y * t3))
        return self._basis.from_basis((1 - z * t3, x + y * t3, y - x * t3, z + t3))

    def values(self, q: Quaternion) -> Components:
        """Find the angles from two complex numbers: S has the argument (κ1 + κ3)/2, and D has (κ1 - κ3)/2.

        So κ1 = arg(S D) and κ3 = arg(S D*), and |D| / |S| gives κ2. Near gimbal lock one of S and D is mostly noise,
        but the noise cancels in the sum or difference that R then depends on.
        """
        w, x, y, z = self._basis.to_basis(q)
        sr, si, dr, di = (w, x, y, z) if self.repeats_axis else (w + y, x + z, w - y, x - z)
        s, d = np.sqrt(sr * sr + si * si), np.sqrt(dr * dr + di * di)
        only_sum, only_difference = d < NOISE * s, s < NOISE * d
        if anywhere(only_sum | only_difference):  # gimbal lock: S = D makes κ3 zero
            dr, di, d = np.where(only_sum, [sr, si, 0 * d], [dr, di, d])
            sr, si, s = np.where(only_difference, [dr, di, 0 * s], [sr, si, s])
        rr, ii, ri, ir = sr * dr, si * di, sr * di, si * dr
        with np.errstate(divide="ignore"):
            first, third = _argument(rr - ii, ir + ri), _argument(rr + ii, signed(self._third_sense, ir - ri))
            tilt = np.arctan(d / s) * (2 * DEGREES)
        return self.wrapped((first, tilt if self.repeats_axis else 90 - tilt, third))

    def equivalent(self, values: Components) -> Components:
        first, second, third = values
        mirrored = full_circle("").wrap(-second if self.repeats_axis else 180 - second)
        return self.wrapped((first + 180, mirrored, third + 180))

    def steps(self, values: Sequence[float]) -> list[Step]:
        """Return the three turns, each about its axis as that lies after the turns before it."""
        steps = []
        carried = np.eye(3)  # where the earlier steps have taken the axes
        for name, value, axis, sense in zip(self.names, values, self.axes, self.senses):
            step = Step(
                name, value, carried @ AXES[axis], sense * value, "frame" if self.frame == "system" else "object"
            )
            steps.append(step)
            if self.frame != "fixed":
                carried = turn(step.axis, step.angle) @ carried
        return steps

    def singularity(self, values: Sequence[float]) -> str | None:
        if not is_multiple(values[1] + (0 if self.repeats_axis else 90), 180):
            return None
        first, second, third = self.names
        return (
            f"Gimbal lock: at {second} = {round(values[1])}° the first and third turns share one axis, so only "
            f"{first} {self.locked_sign(values[1])} {third} is determined. Results set {third} to 0."
        )

    def locked_sign(self, second: float) -> str:
        """Return '+' if the outer angles add at this singular value of the second, and '-' if they subtract."""
        adds = is_multiple(second - (0 if self.repeats_axis else 90), 360) == (self._third_sense > 0)
        return "+" if adds else "-"


def _argument(real: Component, imaginary: Component) -> Component:
    """Return the argument of a complex number other than 0, from -90 to 270°. This is twice as fast as arctan2."""
    return np.arctan(imaginary / real) * DEGREES + 180.0 * np.signbit(real)


class Lattman(Form):
    """Lattman's angles: θ+ = θ1 + θ3, θ2, and θ- = θ1 - θ3. Adding 360 to θ+ or θ- alone gives another rotation."""

    parameters = (Parameter("θ+", 0, 720), Parameter("θ2", 0, 180), Parameter("θ-", -360, 360))

    def __init__(self, euler: Euler) -> None:
        self.euler = euler

    @property
    def formula(self) -> str:
        return f"{self.euler.formula}, θ± = θ1 ± θ3"

    def quaternion(self, values: Components) -> Quaternion:
        return self.euler.quaternion(_lattman_to_euler(values))

    def values(self, q: Quaternion) -> Components:
        return _euler_to_lattman(self.euler.values(q))

    def equivalent(self, values: Components) -> Components:
        return _euler_to_lattman(self.euler.equivalent(_lattman_to_euler(values)))

    def wrapped(self, values: Components) -> Components:
        return _euler_to_lattman(self.euler.wrapped(_lattman_to_euler(values)))

    def steps(self, values: Sequence[float]) -> list[Step]:
        return self.euler.steps(_lattman_to_euler(values))

    def singularity(self, values: Sequence[float]) -> str | None:
        return self.euler.singularity(_lattman_to_euler(values))


def _lattman_to_euler(values: Components) -> Components:
    plus, second, minus = values
    return (plus + minus) / 2, second, (plus - minus) / 2


def _euler_to_lattman(values: Components) -> Components:
    first, second, third = values
    return first + third, second, first - third
