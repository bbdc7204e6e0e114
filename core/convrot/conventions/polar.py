"""Polar angles: κ about l = cos ζ p + sin ζ (cos η h + sin η p×h), for the zenith axis p and the azimuth axis h."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from convrot.conventions.axis_angle import canonical, turn_about, turn_singularity
from convrot.conventions.form import (
    AXES,
    DEGREES,
    NOISE,
    RADIANS,
    Basis,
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

PAIRS = ("zx", "xy", "yz", "zy", "xz", "yx")


class Polar(Form):
    """The direction of the axis l as two angles, and the angle κ about it. `axes` names the zenith and azimuth axes."""

    def __init__(self, axes: str, reverse: bool = False, system: bool = False, names: Sequence[str] = ()) -> None:
        self.axes, self.reverse, self.system = axes, reverse, system
        self.sense = -1 if reverse != system else 1
        zenith, azimuth, kappa = names or ("ζ", "η", "κ")
        self.parameters = (Parameter(zenith, 0, 180), full_circle(azimuth), Parameter(kappa, 0, 180))
        self.basis = Basis(AXES[axes[0]], AXES[axes[1]])  # p, h, p×h

    @property
    def normal(self) -> str:
        """The name of the axis p×h, such as 'y' or '-z'."""
        vector = self.basis.vectors[2]
        return ("-" if vector.sum() < 0 else "") + "xyz"[int(np.argmax(np.abs(vector)))]

    @property
    def formula(self) -> str:
        zenith, azimuth, kappa = self.names
        sign = "-" if self.sense < 0 else ""
        return (
            f"{sign}{kappa} about l, at {zenith} from {self.axes[0]} and {azimuth} from {self.axes[1]} to {self.normal}"
        )

    def quaternion(self, values: Components) -> Quaternion:
        p, h, n = _axis(values[0], values[1])
        return self.basis.from_basis(turn_about(p, h, n, 1.0, signed(self.sense, values[2])))

    def values(self, q: Quaternion) -> Components:
        """Find the three angles from the quaternion's parts along p, h and p×h."""
        w, p, h, n = self.basis.to_basis(canonical([q[0], *(signed(self.sense, part) for part in q[1:])]))
        off_zenith = np.sqrt(h * h + n * n)
        on_pole = off_zenith < NOISE
        if anywhere(on_pole):
            h, n, off_zenith = (np.where(on_pole, 0.0, part) for part in (h, n, off_zenith))
            p = np.where(on_pole & (abs(p) < NOISE), 0.0, p)
        zenith, azimuth, half_kappa = np.arctan2([off_zenith, n, np.sqrt(p * p + off_zenith * off_zenith)], [p, h, w])
        return self.wrapped((zenith * DEGREES, azimuth * DEGREES, half_kappa * (2 * DEGREES)))

    def equivalent(self, values: Components) -> Components:
        zenith, azimuth, kappa = values
        return self.wrapped((180 - zenith, azimuth + 180, -kappa))

    def steps(self, values: Sequence[float]) -> list[Step]:
        """Return three steps: l tilts from the zenith axis, l swings about that axis, and the object turns about l."""
        zenith, azimuth, kappa = values
        p, _, n = self.basis.vectors
        axis = np.array(_axis(zenith, azimuth)) @ self.basis.vectors
        return [
            Step(self.names[0], zenith, n, zenith, "axis"),
            Step(self.names[1], azimuth, p, azimuth, "axis"),
            Step(self.names[2], kappa, axis, -kappa if self.reverse else kappa, "frame" if self.system else "object"),
        ]

    def singularity(self, values: Sequence[float]) -> str | None:
        zenith, azimuth, kappa = self.names
        if is_multiple(values[0], 180) and not is_multiple(values[2], 360):
            along = f"l lies along {self.axes[0]} ({zenith} = {round(values[0])}°)"
            return f"{along}, so {azimuth} is undetermined. Results set it to 0."
        return turn_singularity(kappa, values[2])


def _axis(zenith: Components, azimuth: Components) -> Components:
    """Return the components of l along p, h and p×h, from two angles in degrees."""
    zeta, eta = zenith * RADIANS, azimuth * RADIANS
    sine = np.sin(zeta)
    return np.cos(zeta), sine * np.cos(eta), sine * np.sin(eta)
