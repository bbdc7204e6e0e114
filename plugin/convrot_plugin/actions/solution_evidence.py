"""Everything that the picture of one solution needs. It is slow to make, and is made without touching the host."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.files.maps import Map
from convrot.mr.checking import Check, Checked
from convrot.mr.maps.coefficients import DIFFERENCE, OMIT, WEIGHTED
from convrot.mr.nudging import QuickSupport, ResidueId, residues_in
from convrot.scene.placements import MAP_MESH, OMIT_MESH, POSITIVE_MESH
from convrot_plugin.solution_display import GIVEN, ShownMap

_COLOURS = {OMIT: OMIT_MESH, WEIGHTED: MAP_MESH, DIFFERENCE: POSITIVE_MESH}


class SolutionEvidence(NamedTuple):
    checked: Checked  # with `supported`
    support: Mapping[ResidueId, float]  # in σ, of each residue that is judged
    clash_points: Array  # (n, 3)
    maps: Mapping[str, ShownMap]  # by kind
    quick_support: QuickSupport | None  # for when it is moved by hand
    room: str  # how many more copies the cell has room for, as a sentence


def solution_evidence(
    check: Check, checked: Checked, maps: Mapping[str, ShownMap], earlier: QuickSupport | None = None
) -> SolutionEvidence:
    """Work out each residue's support and the clashes. `earlier` is reused if it is of the same models and maps."""
    evidence = check.evidence(checked)
    support = {}
    if np.isfinite(evidence.checked.supported):
        support = {where: residue[0].b_iso for where, residue in residues_in(evidence.structure) if len(residue)}
    unbiased, quick = maps.get(OMIT) or maps.get(GIVEN), earlier
    if not (quick and quick.suits(checked.copies)):
        quick = QuickSupport(unbiased.density, checked.copies, support, check.fixed) if unbiased and support else None
    return SolutionEvidence(evidence.checked, support, evidence.clash_points, maps, quick, check.room(checked))


def phased_maps(check: Check, checked: Checked) -> dict[str, ShownMap]:
    """Return the maps that a solution and the fixed part phase; none without measured data or a place."""
    if (
        check.observations is None
        or isinstance(check.observations, Map)
        or not (checked.is_placed and checked.spacegroup)
    ):
        return {}
    coefficients = check.map_coefficients(checked)
    return {
        kind: ShownMap(kind, coefficients.map(kind).in_sigma(), colour, coefficients)
        for kind, colour in _COLOURS.items()
    }


def given_map(density: Map, is_box: bool, loaded_as: str | None) -> dict[str, ShownMap]:
    """Return the user's own map, as the only one. `is_box` is true for cryo-EM's, which does not repeat."""
    in_sigma = density.in_sigma()._replace(box_start=density.box_start if is_box else None)
    return {GIVEN: ShownMap(GIVEN, in_sigma, MAP_MESH, loaded_as=loaded_as)}
