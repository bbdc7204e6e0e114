"""Find the parts of a molecule that move as rigid bodies between two conformations.

1. The noise is estimated from the superposition of short stretches of chain, which no hinge motion deforms.
2. Stretches that touch are joined, those that fit together best first (Ward's clustering), unless they move apart.
3. A domain is split if a run of its residues moves apart from the others.
4. Each residue goes to the domain whose motion explains it best, with a penalty for changing domain along the chain.
   A residue that no motion explains, as in a loose loop, goes to none. Steps 2 to 4 repeat until nothing changes.

Two parts move apart when their relative motion is well above both the noise and their own deformation.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations, product

import numpy as np

from convrot.arrays import Array, BoolArray, IntArray
from convrot.motion import angle_between
from convrot.questions.superposing import superposition

SMALLEST_DOMAIN = 20  # residues
_STRETCH = 6  # residues
_CONTACT = 8.0  # Å: the edge of the grid on which stretches in neighbouring boxes touch
_LEAST_NOISE = 0.05  # Å in each coordinate
_SIGNIFICANT = 60.0  # χ² of the relative motion, which has 6 degrees of freedom but is the best of many tries
_BY_CHANCE = 10.0  # the χ² within which two neighbours fit a group equally well
_NOISE_MARGIN = 1.2  # for the error in the estimate of the noise
_ABOVE_DEFORMATION = 4.0  # how many times the parts' own deformation their relative motion must be
_LEAST_TURN, _LEAST_TRAVEL = 6.0, 0.7  # degrees and Å, both of which a hinge motion must reach
_LEAST_SHIFT = 2.0  # Å that count as a motion without any turn
_LOOSE = 2.0  # Å from its domain's motion, within which no residue counts as loose
_LOOSE_IN_SCATTERS = 2.5  # the same limit in r.m.s.d.s, where that is more
_CHANGE_OF_DOMAIN = 2.0  # the penalty, in loose residues
_MOST_ROUNDS = 12


def rigid_domains(start: Array, end: Array, chain_starts: Iterable[int]) -> list[IntArray]:
    """Return the indices of each domain's residues, the largest domain first.

    `start` and `end` (n, 3) are the Cα positions in the two conformations, and `chain_starts` the index at which each
    chain begins. A molecule with no hinge gives one domain.
    """
    everything = np.arange(len(start))
    if len(start) < 2 * SMALLEST_DOMAIN:
        return [everything]
    chains = [chain for chain in np.split(everything, sorted(chain_starts)) if len(chain)]
    stretches = [each for chain in chains for each in np.array_split(chain, max(1, len(chain) // _STRETCH))]
    pairs = np.column_stack([np.ones(len(start)), start - start.mean(axis=0), end - end.mean(axis=0)])
    variance, firm = _noise_and_firm_stretches(pairs, stretches)
    domains = _join(pairs, firm, _touching(start, firm), variance)
    for _ in range(_MOST_ROUNDS):
        domains = [each for each in domains if len(each) >= SMALLEST_DOMAIN]
        if not domains:
            break
        halves = [half for each in domains for half in _split(pairs, each, variance)]
        assigned = [each for each in _assign(start, end, chains, halves) if len(each) >= SMALLEST_DOMAIN]
        before, domains = domains, _join(pairs, assigned, combinations(range(len(assigned)), 2), variance)
        if len(before) == len(domains) and all(map(np.array_equal, before, domains)):
            break
    return sorted(domains, key=lambda each: (-len(each), each[0])) or [everything]


def _moments(pairs: Array, groups: list[IntArray]) -> Array:
    """Return each group's sums of products (groups, 7, 7) of 1, start and end. Those of a union are their sum."""
    return np.array([pairs[group].T @ pairs[group] for group in groups]).reshape(-1, 7, 7)


def _covariances(moments: Array) -> Array:
    """Return the sums of products (groups, 6, 6) of start and end, about each group's own centres."""
    sums = moments[:, 0, 1:]
    return moments[:, 1:, 1:] - sums[:, :, None] * sums[:, None] / moments[:, :1, :1]


def _squares_left(moments: Array) -> Array:
    """Return the sum of squared distances (groups,), in Å², that the superposition of each group leaves."""
    centred = _covariances(moments)
    values = np.linalg.svd(centred[:, 3:, :3], compute_uv=False)
    values[:, 2] *= np.sign(np.linalg.det(centred[:, 3:, :3]))
    return np.asarray(np.maximum(np.trace(centred, axis1=1, axis2=2) - 2 * values.sum(axis=1), 0))


def _rotations(moments: Array) -> Array:
    """Return the rotation (groups, 3, 3) that superposes each group."""
    left, _, right = np.linalg.svd(_covariances(moments)[:, 3:, :3])
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return np.asarray(left @ right)


def _noise_and_firm_stretches(pairs: Array, stretches: list[IntArray]) -> tuple[float, list[IntArray]]:
    """Return the variance of one coordinate in Å², and the stretches that keep their shape within that noise."""
    freedom = np.maximum(3 * np.array(list(map(len, stretches))) - 6, 1)
    variances = _squares_left(_moments(pairs, stretches)) / freedom
    # The median of χ² lies 2/3 below its mean.
    variance = max(float(np.median(variances * freedom / (freedom - 2 / 3))), _LEAST_NOISE**2)
    limit = max(4 * variance, (_LOOSE / 3) ** 2)
    return variance, [stretch for stretch, own in zip(stretches, variances) if own <= limit]


def _touching(points: Array, groups: list[IntArray]) -> set[tuple[int, int]]:
    """Return the pairs of groups that follow each other, or whose centres lie in neighbouring boxes of a grid."""
    boxes: dict[tuple[int, ...], list[int]] = {}
    for n, group in enumerate(groups):
        boxes.setdefault(tuple((points[group].mean(axis=0) // _CONTACT).astype(int).tolist()), []).append(n)
    touching = {(n, n + 1) for n in range(len(groups) - 1)}
    for (x, y, z), members in boxes.items():
        for i, j, k in product((-1, 0, 1), repeat=3):
            touching.update((a, b) for b in boxes.get((x + i, y + j, z + k), ()) for a in members if a < b)
    return touching


def _join(pairs: Array, groups: list[IntArray], touching: Iterable[tuple[int, int]], variance: float) -> list[IntArray]:
    """Join groups that touch, until all that are left move apart.

    In each round every group may join the neighbour that it fits best with, so that the rounds are few.
    """
    moments, members = _moments(pairs, groups), [[group] for group in groups]
    contacts = np.array(sorted(touching), int).reshape(-1, 2)
    while len(contacts):
        misfits, apart = _compare(moments, contacts, variance)
        candidates, misfits = contacts[~apart], misfits[~apart]
        if not len(candidates):
            break
        best = np.full(len(groups), np.inf)
        np.minimum.at(best, candidates.ravel(), misfits.repeat(2))
        is_about_best = misfits <= 1.5 * np.maximum(best[candidates].min(axis=1), 0) + _BY_CHANCE * variance
        joined_to = np.arange(len(groups))
        busy: set[int] = set()
        for first, second in candidates[is_about_best][np.argsort(misfits[is_about_best], kind="stable")].tolist():
            if first not in busy and second not in busy:
                busy.update((first, second))
                joined_to[second] = first
                moments[first] += moments[second]
                members[first], members[second] = members[first] + members[second], []
        contacts = np.unique(np.sort(joined_to[contacts], axis=1), axis=0)
        contacts = contacts[contacts[:, 0] != contacts[:, 1]]
    return [np.sort(np.concatenate(each)) for each in members if each]


def _compare(moments: Array, couples: IntArray, variance: float) -> tuple[Array, BoolArray]:
    """Return what joining two groups adds to the sum of squares, in Å², and whether they move apart.

    `couples` (n, 2) are indices into the groups' `moments`.
    """
    first, second = couples.T
    sizes, own = moments[couples, 0, 0], _squares_left(moments)[couples].sum(axis=1)
    misfit = _squares_left(moments[first] + moments[second]) - own
    travel = np.sqrt(np.maximum(misfit, 0) * (1 / sizes).sum(axis=1))  # Å r.m.s., of one group against the other
    noise = _NOISE_MARGIN * variance * (3 * sizes.sum(axis=1) - 12)
    deformation = np.sqrt(np.maximum(own - noise, 0) / sizes.sum(axis=1))
    rotations = _rotations(moments)
    turns = (angle_between(rotations[first], rotations[second]) > _LEAST_TURN) & (travel > _LEAST_TRAVEL)
    apart = (turns | (travel > _LEAST_SHIFT)) & (misfit > _SIGNIFICANT * variance)
    apart &= (travel > _ABOVE_DEFORMATION * deformation) & (sizes.max(axis=1) >= SMALLEST_DOMAIN)
    return misfit, apart


def _split(pairs: Array, domain: IntArray, variance: float) -> list[IntArray]:
    """Return the domain, or its two parts if a run of its residues moves apart from the others.

    In noise, a small turn does not show in a short stretch, so that clustering may join a domain bit by bit to another.
    """
    stretches = np.array_split(domain, len(domain) // _STRETCH)
    running = np.cumsum(np.concatenate([np.zeros((1, 7, 7)), _moments(pairs, stretches)]), axis=0)
    runs, length = [], SMALLEST_DOMAIN // _STRETCH + 1
    while length <= len(stretches) / 2:
        firsts = np.linspace(0, len(stretches) - length, 4 * len(stretches) // length).astype(int)
        runs += [(first, first + length) for first in firsts.tolist()]
        length += length // 2
    if not runs:
        return [domain]
    inside = np.array([running[last] - running[first] for first, last in runs])
    couples = np.arange(2 * len(runs)).reshape(2, -1).T  # each run, and the rest of the domain
    misfits, apart = _compare(np.concatenate([inside, running[-1] - inside]), couples, variance)
    if not apart.any():
        return [domain]
    run = np.concatenate(stretches[slice(*runs[int(np.where(apart, misfits, 0).argmax())])])
    return [np.setdiff1d(domain, run), run]


def _assign(start: Array, end: Array, chains: list[IntArray], domains: list[IntArray]) -> list[IntArray]:
    """Return the domains again, with each residue in the one whose motion explains it best, or in none."""
    motions = [superposition(start[each], end[each])[0] for each in domains]
    misses = [np.linalg.norm(motion.apply(start[each]) - end[each], axis=1) for motion, each in zip(motions, domains)]
    limit = max(_LOOSE, _LOOSE_IN_SCATTERS * float(np.median(np.concatenate(misses))))
    rotations, shifts = np.array([each.rotation for each in motions]), np.array([each.shift for each in motions])
    labels = np.empty(len(start), int)
    for chain in chains:
        moved = start[chain] @ rotations.swapaxes(1, 2) + shifts[:, None]
        costs = (((moved - end[chain]) / limit) ** 2).sum(axis=-1).T
        # The penalty follows the scatter, so that a small hinge motion between exact models is still told apart.
        scatter = max(float(np.median(costs.min(axis=1))), 0.01)
        costs = np.column_stack([costs, np.ones(len(chain))])  # the last column stands for no domain
        labels[chain] = _cheapest_path(costs, min(_CHANGE_OF_DOMAIN, 10 * scatter))
    return [np.flatnonzero(labels == n) for n in range(len(domains))]


def _cheapest_path(costs: Array, penalty: float) -> IntArray:
    """Return the column for each row of `costs` that gives the least sum, with a penalty for each change (Viterbi)."""
    totals = costs.copy()
    for row in range(1, len(costs)):
        totals[row] += np.minimum(totals[row - 1], totals[row - 1].min() + penalty)
    cheapest, least = totals.argmin(axis=1).tolist(), totals.min(axis=1).tolist()
    path = [cheapest[-1]]
    for row in range(len(costs) - 2, -1, -1):
        path.append(path[-1] if totals[row, path[-1]] <= least[row] + penalty else cheapest[row])
    return np.array(path[::-1])
