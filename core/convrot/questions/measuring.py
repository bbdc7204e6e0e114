"""What rotation takes this model onto that one?"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.conventions import Convention
from convrot.errors import ConvrotError, note
from convrot.files.source import is_file
from convrot.motion import Motion, Screw
from convrot.text.lines import motion_lines, number, numbers, result_lines

if TYPE_CHECKING:
    import gemmi

_POOR_FIT = 3.0  # Å


class Measurement(NamedTuple):
    """x' = rotation x + shift lays the moving model on the fixed one, within `rmsd` Å over `atoms` pairs."""

    rotation: Array
    shift: Array
    rmsd: float
    atoms: int
    screw: Screw  # direction, the point on the axis that is nearest the models, angle and slide
    matched: str  # which atoms were paired, in words
    uncertainty: float  # of the rotation, in degrees: the turn that would move the atoms by the r.m.s.d.


def measure(moving: Any, fixed: Any) -> Measurement:
    """The motion that takes `moving` onto `fixed`. Each is a model file, with ':A' or ':A,B' for some chains.

    Chains are paired by sequence alignment, and their Cα (or C4') atoms superposed, so the sequences may differ.
    """
    return measure_models(model_or_chain(moving), model_or_chain(fixed))


def model_or_chain(given: Any) -> gemmi.Model:
    from convrot.files.models.reading import read_model

    chosen = (
        re.fullmatch(r"(.+):(\w{1,4}(?:,\w{1,4})*)", given) if isinstance(given, str) and not is_file(given) else None
    )
    model = read_model(chosen[1] if chosen else given).structure[0].clone()
    if chosen:
        names = list(dict.fromkeys(chain.name for chain in model))
        wanted = chosen[2].split(",")
        if missing := [name for name in wanted if name not in names]:
            raise ConvrotError(f"{os.path.basename(chosen[1])} has no chain {missing[0]}, only {' '.join(names)}")
        for name in set(names) - set(wanted):
            model.remove_chain(name)
    return model


def measure_models(moving: gemmi.Model, fixed: gemmi.Model) -> Measurement:
    from convrot.needs_gemmi import gemmi
    from convrot.questions.matching import matched_atoms

    from_, onto, matched = matched_atoms(moving, fixed)
    start, end = (np.array([position.tolist() for position in each]) for each in (from_, onto))
    spread = np.linalg.svd(start - start.mean(axis=0), compute_uv=False) / len(start) ** 0.5
    if spread[1] < 0.05:
        raise ConvrotError("the matching atoms lie on one line, which leaves the turn about it undetermined")
    transform = gemmi.superpose_positions(onto, from_).transform
    motion = Motion(np.array(transform.mat.tolist()), np.array(transform.vec.tolist()))
    rmsd = float(np.sqrt(((motion.apply(start) - end) ** 2).sum(axis=1).mean()))
    if not rmsd < _POOR_FIT:
        note(f"an r.m.s.d. of {rmsd:.1f} Å means unrelated molecules, or parts to be measured one by one")
    screw = motion.screw(near=(start.mean(axis=0) + end.mean(axis=0)) / 2)
    uncertainty = float(np.degrees((rmsd + 0.002) / np.hypot(*spread[1:])))
    return Measurement(motion.rotation, motion.shift, rmsd, len(start), screw, matched, uncertainty)


def measurement_lines(found: Measurement, targets: Sequence[Convention], digits: int | None = None) -> list[str]:
    screw = found.screw
    return [
        f"r.m.s.d. {found.rmsd:.3f} Å over {found.matched}",
        *result_lines(found.rotation, targets, digits, max(len(target.name) for target in targets)),
        *motion_lines(Motion(found.rotation, found.shift), np.zeros(3))[1:],
        f"screw axis: direction {numbers(screw.direction, 4)}, through {numbers(screw.point, 2)}, "
        f"angle {number(screw.angle, 2)}°, slide {number(screw.slide, 2)} Å",
    ]
