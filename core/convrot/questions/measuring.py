"""What rotation takes this model onto that one? And by how much does a part turn while another is held?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convrot.argument_types import AxisChoice, PathName
from convrot.arrays import Array, IntArray, shortened, unit
from convrot.errors import ConvrotError, note, system_refusals
from convrot.files.motions import Surroundings
from convrot.motion import Motion, Screw
from convrot.questions.domains import SMALLEST_DOMAIN, rigid_domains
from convrot.questions.matching import (
    Pairing,
    Site,
    main_chain_atoms,
    pair_atoms,
    pair_main_chains,
    paired_as_in_wholes,
)
from convrot.questions.superposing import (
    angular_uncertainty,
    chance_turn,
    principal_spread,
    superposition,
    twist_and_tilt,
)
from convrot.text.residues import ResidueRange, ranges_text, residue_ranges
from convrot.text.shifts import axis_ends

if TYPE_CHECKING:
    import gemmi

    from convrot.files.models.parts import Part

_POOR_FIT = 3.0  # Å
_HOW_TO_FIND_DOMAINS = "Find domains (domains=1 in a command, --domains in the shell)"
_ON_A_LINE = 0.05  # Å r.m.s. from it
_MOST_OF_A_CHAIN = 0.8  # a smaller share of its residues is a part, and not just the chain with trimmed ends


class MeasureOptions(NamedTuple):
    """The options of `measure` as users give them, for the shell, Python and the viewers."""

    hold: str | Sequence[str] | None = None
    domains: bool = False
    states: bool = False
    axis: AxisChoice | None = None

    @property
    def gives_rows(self) -> bool:
        return self.domains or self.states

    @property
    def held_text(self) -> str | None:
        """The held part as one text, also where a Python caller has listed its pieces."""
        if isinstance(self.hold, (list, tuple)):
            return ",".join(map(str, self.hold))
        return None if self.hold is None else str(self.hold)


class _Superposition(NamedTuple):
    rotation: Array
    shift: Array
    rmsd: float
    atoms: int
    screw: Screw
    matched: str
    uncertainty: float


class Measurement(_Superposition):
    """x' = rotation x + shift lays the moving model on the fixed one, within `rmsd` Å over `atoms` pairs.

    With a held part, it moves the measured part from where it lies in the moving model to where the fixed model has
    it, once that model is superposed on the held part.

    screw        direction, the point on the axis that is nearest to the atoms, angle and slide
    angle        of the turn, in degrees
    matched      which atoms were paired, in words
    uncertainty  of the rotation, in degrees: the turn that would move the atoms by the r.m.s.d.
    residues     those that were measured, as in A/1-29,A/60-121
    domain       with `domains`, its number: 1 is the one that is held
    state        with `states`, the number of the state, from 1
    twist, tilt  with `axis`, the signed turn about it and the angle by which it is tipped, in degrees
    held         with a held part, the Measurement that superposes the moving model on the fixed one by that part
    """

    # These are no items of the tuple, so that a program that unpacks a result keeps working.
    domain: int | None = None
    state: int | None = None
    twist: float | None = None
    tilt: float | None = None
    held: Measurement | None = None
    ranges: Sequence[ResidueRange] = ()
    start: Array  # (atoms, 3): the measured atoms of the moving model
    end: Array  # (atoms, 3): their partners, superposed on the held part if there is one

    @property
    def motion(self) -> Motion:
        return Motion(self.rotation, self.shift)

    @property
    def angle(self) -> float:
        return float(self.screw.angle)

    @property
    def residues(self) -> str:
        return ranges_text(self.ranges)


class Conformations(NamedTuple):
    """One side of a measurement. A model file and a viewer each provide it in their own way."""

    name: str
    chosen: Sequence[gemmi.Model]  # the atoms to measure: in every state if those were asked for, or else in one
    whole: Callable[[], Sequence[gemmi.Model]]  # the molecule that they belong to, in the same states
    typed_chains: Sequence[str] = ()  # in the order in which the user named them
    state: int = 1  # the number of the first of these states
    state_count: int = 1  # how many the molecule has


@system_refusals()
def measure(
    moving: PathName,
    fixed: PathName,
    *,
    hold: str | None = None,
    domains: bool = False,
    states: bool = False,
    axis: AxisChoice | None = None,
) -> Any:
    """Return the motion that takes `moving` onto `fixed`, as a Measurement; with `domains` or `states`, a list of them.

    Each is a model file, with ':A', ':A,B' or ':A/10-50' after it for a part. Chains are paired in the order typed, or
    else by sequence. Their Cα (or C4') atoms are paired by alignment, so the sequences may differ.

    `hold` is a part of `moving`, such as "A/1-29,A/60-121". The two molecules are superposed on it, and the rest is
    measured. `domains` finds the rigid parts, and holds the largest. `states` measures every model of the file that
    has several. `axis` is "x", "y", "z", a direction, or two points or atoms of `moving`, and adds `twist` and `tilt`.
    """
    from convrot.files.models.parts import read_part

    options = MeasureOptions(hold, bool(domains), bool(states), axis)
    rows = measure_files(read_part(moving), read_part(fixed), options)
    return rows if options.gives_rows else rows[0]


def measure_files(moving: Part, fixed: Part, options: MeasureOptions) -> list[Measurement]:
    from convrot.files.applying import ModelFile

    def conformations(part: Part) -> Conformations:
        count = len(part.structure)
        wanted = range(count if options.states else 1)
        chosen, whole = ([structure[n] for n in wanted] for structure in (part.structure, part.model.structure))
        return Conformations(Path(part.model.source.name).name, chosen, lambda: whole, part.chains, 1, count)

    around = ModelFile(moving.path, moving.model)
    return measure_conformations(conformations(moving), conformations(fixed), options, around)


def measure_conformations(
    moving: Conformations,
    fixed: Conformations,
    options: MeasureOptions,
    around: Surroundings,
    held_atoms: gemmi.Model | None = None,
) -> list[Measurement]:
    """Return a row for each state and domain.

    `around` finds the atoms that `options.axis` names. `held_atoms` are those of `options.hold`, where that is a
    selection that only a viewer can read.
    """
    from convrot.questions.other_pairings import note_other_pairing

    direction = None if options.axis is None else _axis_direction(options.axis, around)
    _check_states(moving, fixed, options)
    pairing = pair_atoms(moving.chosen[0], fixed.chosen[0], (moving.typed_chains, fixed.typed_chains))
    pairing = paired_as_in_wholes(pairing, lambda: (moving.whole()[0], fixed.whole()[0]))
    held = None
    if options.held_text is not None:
        held_pairing = _pair_held(moving, fixed, _held_sites(moving, options.held_text, held_atoms), pairing)
        held = _Pairs.in_all_states(held_pairing, moving.whole(), fixed.whole())
        pairing = _without(pairing, held_pairing)
    parts = [_Pairs.in_all_states(pairing, moving.chosen, fixed.chosen)]
    note_other_pairing(pairing, Motion.identity() if held is None else held.measure(0).motion)
    if options.domains:
        parts = _domains_of(parts[0], held)
        held = parts[0]

    rows: list[Measurement] = []
    for state in range(len(parts[0].start)):
        reference = None if held is None else held.measure(state)
        for number, part in enumerate(parts, 1):
            row = part.measure(state, reference)
            row.domain = number if options.domains else None
            row.state = state + 1 if options.states else None
            rows.append(row)
    if direction is not None:
        _add_twist_and_tilt(rows, direction, moving_has_states=len(moving.chosen) > 1 and len(fixed.chosen) == 1)
    if held is None and not options.states:
        _note_unheld_part(moving)
    _note_poor_fits(rows, options)
    return rows


class _Pairs(NamedTuple):
    """Paired atoms with their positions in each state. An atom that a state lacks is NaN there."""

    pairing: Pairing
    start: Array  # (states, pairs, 3)
    end: Array
    description: str
    ranges: list[ResidueRange]

    @classmethod
    def of(cls, pairing: Pairing, start: Array, end: Array) -> _Pairs:
        return cls(pairing, start, end, pairing.description(), _residue_ranges(pairing))

    @classmethod
    def in_all_states(cls, pairing: Pairing, moving: Sequence[gemmi.Model], fixed: Sequence[gemmi.Model]) -> _Pairs:
        start, end = (
            np.array([atoms.points[rows], *(atoms.points_in(model)[rows] for model in models[1:])])
            for atoms, models, rows in zip((pairing.moving, pairing.fixed), (moving, fixed), pairing.rows.T)
        )
        return cls.of(pairing, *np.broadcast_arrays(start, end))

    def subset(self, chosen: IntArray) -> _Pairs:
        return self.of(self.pairing.subset(chosen), self.start[:, chosen], self.end[:, chosen])

    def present(self, state: int) -> IntArray:
        return np.flatnonzero(~np.isnan(self.start[state] + self.end[state]).any(axis=1))

    def measure(self, state: int, held: Measurement | None = None) -> Measurement:
        present = self.present(state)
        if len(present) < 3:
            raise ConvrotError(f"state {state + 1} has only {len(present)} of the paired atoms, and a rotation needs 3")
        if len(present) < len(self.pairing.rows):
            note("some states lack atoms of the first, and are measured on those that they have")
        start, end = self.start[state, present], self.end[state, present]
        if principal_spread(start)[1] < _ON_A_LINE:
            raise ConvrotError("the matching atoms lie on one line, which leaves the turn about it undetermined")
        if held is not None:
            end = held.motion.inverse().apply(end)
        motion, rmsd = superposition(start, end)
        screw = motion.screw((start.mean(axis=0) + end.mean(axis=0)) / 2, chance_turn(start, rmsd))
        uncertainty = angular_uncertainty(start, rmsd)
        found = Measurement(motion.rotation, motion.shift, rmsd, len(start), screw, self.description, uncertainty)
        found.held, found.ranges, found.start, found.end = held, self.ranges, start, end
        return found


def _note_unheld_part(moving: Conformations) -> None:
    """Warn that the turn of a stretch of a chain is no hinge angle, unless the models are superposed on the rest."""
    chosen, whole = (
        Counter(chain.name for chain in model for residue in chain if residue.find_atom("CA", "*"))
        for model in (moving.chosen[0], moving.whole()[0])
    )
    if sum(chosen.values()) < _MOST_OF_A_CHAIN * sum(whole[name] for name in chosen):
        note(
            "nothing is held, so this angle also depends on how the two models happen to lie; "
            "for the turn of this part against another, hold that other part"
        )


def _check_states(moving: Conformations, fixed: Conformations, options: MeasureOptions) -> None:
    counts = len(moving.chosen), len(fixed.chosen)
    if not options.states:
        for side in (moving, fixed):
            if side.state_count > 1:
                note(
                    f"{side.name} has {side.state_count} states, and state {side.state} was used; "
                    "the option states measures each of them"
                )
    elif min(counts) > 1 and counts[0] != counts[1]:
        raise ConvrotError(
            f"{moving.name} has {counts[0]} states and {fixed.name} has {counts[1]}: "
            "one of them must have a single state, or both the same number"
        )
    elif min(counts) > 1:
        note("both models have several states, so each state is measured onto the one of the same number")
    elif max(counts) == 1:
        note("neither model has several states")


def residue_numbers(model: gemmi.Model) -> dict[str, list[int]]:
    """Return the numbers of each chain's residues."""
    numbers: dict[str, list[int]] = {}
    for chain in model:
        numbers.setdefault(chain.name, []).extend(residue.seqid.num or 0 for residue in chain)
    return numbers


def _held_sites(moving: Conformations, text: str, held_atoms: gemmi.Model | None) -> set[Site]:
    """Return the held Cα or C4' atoms. A range that names no chain lies in the chains that are measured."""
    if held_atoms is not None:
        return set(main_chain_atoms(held_atoms).sites)
    whole = moving.whole()[0]
    ranges = residue_ranges(text, residue_numbers(whole), moving.name, list(residue_numbers(moving.chosen[0])))
    held = {(chain, number) for chain, first, last in ranges for number in range(first, last + 1)}
    return {site for site in main_chain_atoms(whole).sites if (site.chain, site.number) in held}


def _pair_held(moving: Conformations, fixed: Conformations, wanted: set[Site], measured: Pairing) -> Pairing:
    """Pair the held residues. Whole chains are aligned, and a chain that is also measured keeps its partner."""
    if len(wanted) < 3:
        raise ConvrotError(f"the held part has {len(wanted)} Cα or C4' atoms, and a superposition needs 3")
    whole = pair_main_chains(main_chain_atoms(moving.whole()[0]), main_chain_atoms(fixed.whole()[0]), measured.chains)
    _note_other_partners(whole, measured, fixed.name)
    held = whole.subset(np.array([site in wanted for site in whole.sites], bool))
    if len(held.rows) < 3:
        raise ConvrotError(f"only {len(held.rows)} of the held residues have a partner in {fixed.name}: 3 are needed")
    if len(held.rows) < len(wanted) / 2:
        note(f"only {len(held.rows)} of the {len(wanted)} held residues have a partner in {fixed.name}")
    return held


def _note_other_partners(whole: Pairing, measured: Pairing, name: str) -> None:
    """Warn if the two parts that were named are not the same residues, as when the models are numbered differently."""
    partners, found = (
        dict(zip(each.sites, (each.fixed.sites[row] for row in each.rows[:, 1].tolist()))) for each in (whole, measured)
    )
    if 2 * sum(partners.get(site, partner) != partner for site, partner in found.items()) > len(found):
        own = [partners[site] for site in measured.moving.sites if site in partners]
        note(
            f"by their sequences, the measured residues are those from {own[0].number} to {own[-1].number} in {name}, "
            "and not the ones named there: name those, or no residues of the second model"
        )


def _without(measured: Pairing, held: Pairing) -> Pairing:
    taken = set(held.sites)
    rest = measured.subset(np.array([site not in taken for site in measured.sites], bool))
    if len(rest.rows) < 3:
        raise ConvrotError("the held part leaves nothing to measure: hold the part that stays, not the one that turns")
    return rest


def _domains_of(pairs: _Pairs, held: _Pairs | None) -> list[_Pairs]:
    """Return the rigid parts, the held one first. They are found in the state that is furthest from rigid."""
    if not pairs.pairing.chains:
        raise ConvrotError("domains are found along a main chain, and these models have no Cα or C4' atoms in common")
    state = max(range(len(pairs.start)), key=lambda each: pairs.measure(each).rmsd)
    pairs = pairs.subset(pairs.present(state))
    chains = [site.chain for site in pairs.pairing.sites]
    chain_starts = [n for n in range(1, len(chains)) if chains[n] != chains[n - 1]]
    found = rigid_domains(pairs.start[state], pairs.end[state], chain_starts)
    loose = len(chains) - sum(map(len, found))
    if len(found) == 1 and held is None:
        note(f"no hinge was found: no part of {SMALLEST_DOMAIN} residues or more moves as a body of its own")
    if loose:
        note(f"{loose} of the {len(chains)} paired residues follow no rigid part, as in a hinge or a loose loop")
    domains = [pairs.subset(each) for each in found]
    return domains if held is None else [held, *domains]


def _residue_ranges(pairing: Pairing) -> list[ResidueRange]:
    """Return the paired residues as ranges. A range runs on over residues that the moving model lacks."""

    def runs() -> Iterator[list[Site]]:
        rows = np.sort(pairing.rows[:, 0]).tolist()
        sites = pairing.moving.sites
        for _, run in groupby(enumerate(rows), lambda each: (each[1] - each[0], sites[each[1]].chain)):
            yield [sites[row] for _, row in run]

    spans = ((run[0].chain, [site.number for site in run]) for run in runs())
    return list(dict.fromkeys(ResidueRange(chain, min(numbers), max(numbers)) for chain, numbers in spans))


def _axis_direction(given: AxisChoice, around: Surroundings) -> Array:
    ends = [around.point(end, "axis").point for end in axis_ends(given)]
    direction = ends[1] - ends[0] if len(ends) == 2 else ends[0]
    if np.linalg.norm(direction) < 0.01:
        raise ConvrotError(f"the axis '{shortened(str(given))}' has no direction: its two ends lie on one spot")
    return unit(direction)


def _add_twist_and_tilt(rows: list[Measurement], direction: Array, moving_has_states: bool) -> None:
    """The axis is that of the moving model's first state. In its other states, the axis follows the held part."""
    first = rows[0].held
    for row in rows:
        own = direction
        if moving_has_states and first is not None and row.held is not None:
            own = row.held.rotation.T @ first.rotation @ direction
        row.twist, row.tilt = twist_and_tilt(row.rotation, own)


def _note_poor_fits(rows: list[Measurement], options: MeasureOptions) -> None:
    worst = max(row.rmsd for row in rows)
    if worst >= _POOR_FIT and options.domains:
        note(
            f"an r.m.s.d. of {worst:.1f} Å means that even this part is not rigid, or that the molecules are unrelated"
        )
    elif worst >= _POOR_FIT:
        note(
            f"an r.m.s.d. of {worst:.1f} Å means unrelated molecules, or parts that move on their own: "
            f"{_HOW_TO_FIND_DOMAINS} finds such parts"
        )
    worst_held = max((row.held.rmsd for row in rows if row.held is not None), default=0)
    if worst_held >= _POOR_FIT and not options.domains:
        note(
            f"the held part is not rigid, with an r.m.s.d. of {worst_held:.1f} Å, so the angle depends on its choice: "
            f"{_HOW_TO_FIND_DOMAINS} finds the rigid parts"
        )
