"""A motion as a file of many models, which any viewer plays as a movie."""

from __future__ import annotations

from collections.abc import Sequence

from convrot.argument_types import Number
from convrot.errors import ConvrotError, note
from convrot.files.models.parts import part_of
from convrot.files.models.reading import Model, as_transform
from convrot.motion import Motion
from convrot.needs_gemmi import gemmi
from convrot.text.typed import parse_integer

_MOST_FRAMES = 2000
_MOST_ATOMS = 20_000_000  # in all frames together


def frame_count(frames: Number, atoms: int = 0) -> int:
    """Return the number of frames that the user asks for, unless so many copies of the atoms would be too many."""
    count = parse_integer(frames, "frames", 2, _MOST_FRAMES)
    if count * atoms > _MOST_ATOMS:
        raise ConvrotError(
            f"a movie holds at most {_MOST_ATOMS:,} atoms, and {count} frames of {atoms:,} are more: ask for fewer"
        )
    return count


def frames_of(model: Model, motions: Sequence[Motion], part: str | None = None) -> gemmi.Structure:
    """Return a structure with one model for each motion. With `part`, as in A/122-159, the other atoms stay still.

    Records that hold for one position only, such as TLS groups and NCS operators, are left out.
    """
    start = model.structure
    if len(start) > 1:
        note(f"{model.source.name} has {len(start)} models, and the frames are made of the first")
    moving = None
    if part is not None:
        for serial, site in enumerate(start[0].all(), 1):
            site.atom.serial = serial
        moving = {site.atom.serial for site in part_of(model, part)[0][0].all()}
    frames = gemmi.Structure()
    frames.name, frames.cell, frames.spacegroup_hm = start.name, start.cell, start.spacegroup_hm
    frames.entities, frames.helices, frames.sheets = start.entities, start.helices, start.sheets
    for motion in motions:
        frames.add_model(start[0])
        _move(frames[len(frames) - 1], motion, moving)
    frames.renumber_models()
    return frames


def _move(model: gemmi.Model, motion: Motion, serials: set[int] | None) -> None:
    """Move the atoms that have these serial numbers, or with None all of them."""
    transform = as_transform(motion)
    if serials is None:
        model.transform_pos_and_adp(transform)
        return
    for site in model.all():
        if site.atom.serial in serials:
            site.atom.pos = gemmi.Position(transform.apply(site.atom.pos))
            site.atom.aniso = site.atom.aniso.transformed_by(transform.mat)
