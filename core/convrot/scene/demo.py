"""The Demo's picture: one rotation part of the way through its steps, or two side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention, from_matrix
from convrot.errors import ConvrotError
from convrot.motion import Motion, angle_between
from convrot.scene.rotation import STAGES, Moment, moment, steps_so_far
from convrot.scene.shapes import GREY, RED, Label


def names_below(rotations: Sequence[Motion], view: Array) -> float:
    """Return how far under the models their conventions' names stand, in radii: further, if an arrow points down."""
    axes = [step.axis for each in rotations for step in steps_so_far(each)]
    axes += [from_matrix(each.rotation, "cosines")[:3] for each in rotations]
    return 2.2 if (np.array(axes) @ view[1]).min() < -0.5 else 1.5


def misread(rotation: Motion, other: Convention) -> Motion:
    """Return the rotation that the same numbers mean in another convention."""
    count, wanted = len(rotation.values), len(other.parameters)
    if count != wanted:
        raise ConvrotError(
            f"{other.name} takes {wanted} numbers, so it cannot read the {count} of {rotation.convention.name}"
        )
    return Motion.written(other, rotation.values)


def have_same_numbers(rotations: Sequence[Motion]) -> bool:
    """Return whether these are two readings of the same numbers."""
    return len(rotations) == 2 and np.array_equal(rotations[0].values, rotations[1].values)


def misreading_sentence(first: Motion, second: Motion) -> str:
    """Return a sentence that says how far apart two readings of the same numbers end."""
    angle, names = (
        float(angle_between(first.rotation, second.rotation)),
        (first.convention.name, second.convention.name),
    )
    if angle < 0.05:
        return "These numbers mean the same rotation in {} and in {}.".format(*names)
    return "The same numbers, read as {} and as {}, give orientations that are {:.1f}° apart.".format(*names, angle)


class DemoLayout(NamedTuple):
    """Where the Demo's one or two models stand."""

    centre: Array  # (3,) of the model, in Å
    radius: float
    view: Array  # (3, 3) whose rows are the screen's right, its up, and towards the user
    apart: float  # from the middle to each of two models, in radii

    def offsets(self, count: int) -> list[Array]:
        """Return the shift (3,) of each model from the centre, from left to right."""
        sides = (-self.apart, self.apart) if count == 2 else (0,)
        return [self.view[0] * side * self.radius for side in sides]

    def moments(self, rotations: Sequence[Motion], progress: float) -> list[tuple[Motion, Moment]]:
        """Return for each rotation, after `progress` steps, the motion of its model and its picture.

        Two readings of the same numbers both turn the model, so that the results can be compared by eye.
        """
        is_misreading, found = have_same_numbers(rotations), []
        down = -names_below(rotations, self.view) * self.radius * self.view[1] if len(rotations) == 2 else 0
        for rotation, offset in zip(rotations, self.offsets(len(rotations))):
            now = moment(rotation, self.centre + offset, self.radius, progress, turns_object=is_misreading)
            if len(rotations) == 2:
                below = self.centre + offset + down
                now.scene.parts["axes"].append(Label(below, rotation.convention.name, GREY))
            found.append((Motion.about(now.pose.object, self.centre, offset), now))
        if is_misreading and progress >= STAGES:
            angle = angle_between(rotations[0].rotation, rotations[1].rotation)
            between = self.centre + down
            found[0][1].scene.parts["axes"].append(Label(between, f"{angle:.1f}° apart", RED))
        return found
