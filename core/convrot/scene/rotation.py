"""The picture of what a rotation's numbers mean, complete or part of the way through its steps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import from_matrix
from convrot.conventions.euler import Euler, Lattman
from convrot.conventions.form import Step
from convrot.conventions.matrix import turn
from convrot.conventions.polar import Polar
from convrot.motion import Motion
from convrot.scene.shapes import GREY, PURPLE, RED, STEP_COLOURS, Colour, Label, Scene, Shape, arc, arrow, dashes, swept
from convrot.scene.stage import MEDIUM, THICK, THIN, Stage

_AXIS_LABEL = "axis ℓ"  # a plain l would read as a bar
STAGES = 3  # progress runs from 0 to this; a single turn takes all of it


class Pose(NamedTuple):
    """The rotations (3, 3) of the object and of the coordinate system. In that system, the object has frameᵀ object."""

    object: Array
    frame: Array


class Moment(NamedTuple):
    """A rotation part of the way through its steps."""

    scene: Scene
    pose: Pose
    steps: list[Step]


def steps_so_far(rotation: Motion, progress: float = STAGES) -> list[Step]:
    """Return the steps that have begun, the last one cut short."""
    steps = rotation.convention.form.steps(rotation.values.tolist())
    done = progress * len(steps) / STAGES
    return [step._replace(angle=step.angle * min(done - n, 1)) for n, step in enumerate(steps) if done > n]


def as_turns_of_object(steps: list[Step]) -> list[Step]:
    """Replace each turn of the coordinate system by the opposite turn of the object, which has the same result."""
    return [
        step._replace(axis=pose_after(steps[:n]).frame.T @ step.axis, angle=-step.angle, moves="object")
        if step.moves == "frame"
        else step
        for n, step in enumerate(steps)
    ]


def pose_after(steps: list[Step]) -> Pose:
    turned = {"object": np.eye(3), "frame": np.eye(3), "axis": np.eye(3)}
    for step in steps:
        turned[step.moves] = turn(step.axis, step.angle) @ turned[step.moves]
    return Pose(turned["object"], turned["frame"])


def rotation_scene(
    rotation: Motion, centre: Array, radius: float, progress: float = STAGES, with_own_axes: bool = False
) -> Scene:
    """Draw the fixed axes, the steps and the axis l. With `with_own_axes`, also the object's own axes."""
    return moment(rotation, centre, radius, progress, with_own_axes).scene


def moment(
    rotation: Motion,
    centre: Array,
    radius: float,
    progress: float,
    with_own_axes: bool = True,
    turns_object: bool = False,
) -> Moment:
    """Return the rotation after `progress` steps. With `turns_object`, the coordinate system never turns."""
    stage, form = Stage(centre, radius), rotation.convention.form
    steps = steps_so_far(rotation, progress)
    steps = as_turns_of_object(steps) if turns_object else steps
    scene = Scene({"axes": [], "steps": [], "l": [], "turned_axes": []}, [(GREY, "the fixed axes x, y, z")])
    if isinstance(form, (Euler, Lattman)):
        _add_euler_steps(scene, stage, steps, form.euler if isinstance(form, Lattman) else form)
        if progress >= STAGES:
            *axis, kappa = from_matrix(rotation.rotation, "cosines").tolist()
            if kappa > 0.005:
                _add_axis_l(scene, stage, Step("κ", kappa, np.array(axis), kappa, "object"))
    else:
        if isinstance(form, Polar):
            _add_polar_angles(scene, stage, steps, form)
        if steps and steps[-1].moves != "axis":
            _add_axis_l(scene, stage, steps[-1])

    scene.parts["axes"] += stage.triad(np.eye(3), ("x", "y", "z"))
    for label in stage.labels():
        scene.parts["l" if label.colour == RED else "steps"].append(label)
    pose = pose_after(steps)
    if any(step.moves == "frame" for step in steps):
        scene.parts["turned_axes"] += stage.triad(pose.frame, ("X", "Y", "Z"), PURPLE, 1.15, 1.6 * THIN)
        scene.legend.append((PURPLE, "the turned coordinate system X, Y, Z"))
    elif with_own_axes:
        scene.parts["turned_axes"] += stage.triad(pose.object, ("X", "Y", "Z"), PURPLE, 1.15, 1.6 * THIN)
        scene.legend.append((PURPLE, "the model's own axes X, Y, Z"))
    return Moment(scene, pose, steps)


def describe_step(rotation: Motion, steps: list[Step]) -> tuple[Colour | None, str]:
    """Return the colour of the last of `steps` in the picture, and a sentence that says what it is doing."""
    form, n = rotation.convention.form, len(steps) - 1
    form = form.euler if isinstance(form, Lattman) else form
    if not steps:
        return None, "This is the start: nothing has turned yet."
    step = steps[-1]
    who = "the coordinate system" if step.moves == "frame" else "the model"
    turns = f"{who} turns {'backwards by' if step.angle * step.value < 0 else 'by'} {_name_and_angle(step)}"
    stays = " The model stays." if step.moves == "frame" else ""
    if isinstance(form, Euler):
        axis = form.axes[n]
        moved = f"{axis}{'′″'[n - 1]}, which is the {axis} axis after {('step 1', 'steps 1 and 2')[n - 1]}"
        about = f"the fixed axis {axis}" if _is_about_fixed_axis(step, form) or not n else moved
        return STEP_COLOURS[n], f"Step {n + 1} of 3: {turns} about {about}.{stays}"
    if not isinstance(form, Polar):
        return RED, f"There is one step: {turns} about the axis ℓ.{stays}"
    zenith, azimuth = form.axes[0], form.axes[1]
    doing = (
        f"the axis ℓ tilts by {_name_and_angle(step)} from {zenith} towards {azimuth}. Nothing turns yet.",
        f"the axis ℓ swings by {_name_and_angle(step)} around {zenith}. Nothing turns yet.",
        f"{turns} about ℓ.{stays}",
    )
    return (*STEP_COLOURS[:2], RED)[n], f"Step {n + 1} of 3: {doing[n]}"


def _is_about_fixed_axis(step: Step, form: Euler) -> bool:
    return form.frame == "fixed" or (form.frame == "system" and step.moves == "object")


def _what_turns(step: Step) -> str:
    return "the axes turn" if step.moves == "frame" else "the model turns"


def _name_and_angle(step: Step) -> str:
    return f"{step.name} {round(step.value, 1) + 0.0:g}°"


def _add_euler_steps(scene: Scene, stage: Stage, steps: list[Step], form: Euler) -> None:
    for n, (step, axis, colour) in enumerate(zip(steps, form.axes, STEP_COLOURS)):
        name = axis + ("" if _is_about_fixed_axis(step, form) else ("", "′", "″")[n])
        text = f"{_name_and_angle(step)} about {name}"
        scene.parts["steps"] += stage.turn_arrow(step.axis, step.angle, f"{name}\n{_name_and_angle(step)}", colour)
        scene.legend.append((colour, f"step {n + 1}: {_what_turns(step)} by {text}"))


def _add_axis_l(scene: Scene, stage: Stage, step: Step) -> None:
    text = f"{_name_and_angle(step)} about ℓ"
    scene.parts["l"] += stage.turn_arrow(
        step.axis, step.angle, f"{_AXIS_LABEL}\n{_name_and_angle(step)}", RED, THICK, through=True
    )
    scene.legend.append((RED, f"in all, {_what_turns(step)} by {text}"))


def _add_polar_angles(scene: Scene, stage: Stage, steps: list[Step], form: Polar) -> None:
    """Draw ζ as an arc from the zenith axis to l, and η from the azimuth axis to the shadow of l."""
    zenith, azimuth, third = form.basis.vectors
    zeta, eta = [*(step.angle for step in steps), 0.0, 0.0][:2]
    (shadow,) = swept(zenith, azimuth, np.array([eta]))
    (normal,) = swept(zenith, third, np.array([eta]))
    (axis,) = swept(normal, zenith, np.array([zeta]))
    shapes: list[Shape] = scene.parts["steps"]
    for step, about, start, name, colour in zip(steps, (normal, zenith), (zenith, azimuth), form.axes, STEP_COLOURS):
        if abs(step.angle) > 0.05:
            shapes.append(arc(stage.centre, about, start * stage.radius, step.angle, colour, MEDIUM * stage.radius))
        (middle,) = swept(about, start, np.array([step.angle / 2]))
        shapes.append(Label(stage.at(middle, 1.3), _name_and_angle(step), colour))
        scene.legend.append((colour, f"{_name_and_angle(step)}, from {name}"))
    if len(steps) > 1:
        shapes += dashes(stage.centre, stage.at(shadow, 1.12), STEP_COLOURS[1], THIN * stage.radius, 12)
        shapes += dashes(stage.at(axis, 1), stage.at(shadow, float(axis @ shadow)), GREY, THIN * stage.radius)
    if len(steps) < STAGES:
        scene.parts["l"] += [
            arrow(stage.centre, stage.at(axis, 1.42), RED, THICK * stage.radius),
            Label(stage.at(axis, 1.6), _AXIS_LABEL, RED),
        ]
        scene.legend.append((RED, "the axis ℓ"))
