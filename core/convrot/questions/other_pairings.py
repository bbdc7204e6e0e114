"""Like chains can be paired in several ways, and the one that their names suggest may not be the one that is meant."""

from __future__ import annotations

import numpy as np

from convrot.arrays import Array
from convrot.errors import note
from convrot.motion import Motion, angle_between
from convrot.questions.matching import ChainAlignments, Pairing, chain_pairs_text
from convrot.questions.superposing import superposition

_CLEARLY_LESS = 20.0  # degrees
_AS_GOOD = 1.0  # Å of r.m.s.d. more, at which another pairing still fits
_TRIED = 4  # pairings, those that turn least


def note_other_pairing(pairing: Pairing, held: Motion) -> None:
    """Say so if another pairing of like chains turns less or fits far better. `held` is the held part's motion."""
    if len(pairing.chains) < 2:
        return
    motion, rmsd = superposition(pairing.start, pairing.end)
    angle = float(angle_between(motion.rotation, held.rotation))
    if angle < _CLEARLY_LESS and rmsd < 2 * _AS_GOOD:
        return
    alignments = ChainAlignments(pairing.moving, pairing.fixed)
    for guess in _guesses(pairing, alignments, held)[:_TRIED]:
        chains = _nearest_chains(pairing, guess)
        if chains == pairing.chains or not chains or not all(alignments.is_copy(*pair) for pair in chains.items()):
            continue
        other = pairing._replace(rows=np.vstack([alignments.rows(*pair) for pair in chains.items()]))
        if np.array_equal(other.start, other.end):  # an oligomer was measured on itself, to find its symmetry
            return
        other_motion, other_rmsd = superposition(other.start, other.end)
        other_angle = float(angle_between(other_motion.rotation, held.rotation))
        turns_less = other_angle < angle - _CLEARLY_LESS and other_rmsd < rmsd + _AS_GOOD
        if turns_less or other_rmsd < rmsd / 2 - _AS_GOOD:
            note(
                f"the other pairing of like chains, {chain_pairs_text(chains)}, "
                f"{'turns less' if turns_less else 'fits better'}: by {other_angle:.1f}°, with an r.m.s.d. of "
                f"{other_rmsd:.1f} Å. To measure that, name the chains in that order"
            )
            return


def _guesses(pairing: Pairing, alignments: ChainAlignments, held: Motion) -> list[Motion]:
    """Return the motions of one chain onto each of its copies, the smallest turn first."""
    longest_first = sorted(pairing.chains, key=lambda chain: -len(alignments.moving_rows[chain]))
    for chain in longest_first[:_TRIED]:
        copies = [alignments.rows(chain, onto) for onto in pairing.chains.values() if alignments.is_copy(chain, onto)]
        if len(copies) > 1:
            fits = [
                superposition(pairing.moving.points[rows[:, 0]], pairing.fixed.points[rows[:, 1]]) for rows in copies
            ]
            return sorted((motion for motion, _ in fits), key=lambda each: angle_between(each.rotation, held.rotation))
    return []


def _nearest_chains(pairing: Pairing, motion: Motion) -> dict[str, str]:
    """Return the fixed chain that each moving one lands on; nothing, if two land on the same."""
    ours, theirs = pairing.moving.rows_by_chain, pairing.fixed.rows_by_chain
    targets = list(pairing.chains.values())
    there = np.array([_halves(pairing.fixed.points[theirs[onto]]) for onto in targets])
    lengths = (there**2).sum(axis=1)
    chains = {
        chain: targets[int((lengths - 2 * there @ _halves(motion.apply(pairing.moving.points[ours[chain]]))).argmin())]
        for chain in pairing.chains
    }
    return chains if len(set(chains.values())) == len(chains) else {}


def _halves(points: Array) -> Array:
    """Return the centres (6,) of a chain's two halves, since intertwined chains may share one centre."""
    middle = len(points) // 2
    return np.concatenate([points[:middle].mean(axis=0), points[middle:].mean(axis=0)])
