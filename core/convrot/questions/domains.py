"""Find the parts of a molecule that move as rigid bodies between two conformations.

1. The noise is estimated from the superposition of short stretches of chain, which no hinge motion deforms.
2. Stretches that touch are joined, those that fit together best first (Ward's clustering), unless they move apart.
3. A domain is split if a run of its residues moves apart from the others.
4. Each residue goes to the domain whose motion explains it best, with a penalty for changing domain along the chain.
   A residue that no motion explains, as in a loose loop, goes to none. Steps 2 to 4 repeat until nothing changes.

Two parts move apart when their relative motion is well above both the noise and their own deformation.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from itertools import combinations, product

import numpy as np

from convrot.arrays import Array
from convrot.motion import angle_between
from convrot.questions.superposing import superposition

SMALLEST_DOMAIN = 20  # residues
_STRETCH = 6  # residues
_CONTACT = 8.0  # Å: the edge of the grid on which stretches in neighbouring boxes touch
_LEAST_NOISE = 0.05  # Å in each coordinate
_SIGNIFICANT = 60.0  # χ² of the relative motion, which has 6 degrees of freedom but is the best of many tries
_ABOVE_DEFORMATION = 4.0  # how many times the parts' own deformation their relative motion must be
_LEAST_TURN, _LEAST_TRAVEL = 6.0, 0.7  # degrees and Å, both of which a hinge motion must reach
_LEAST_SHIFT = 2.0  # Å that count as a motion without any turn
_LOOSE = 2.0  # Å from its domain's motion, within which no residue counts as loose
_LOOSE_IN_SCATTERS = 2.5  # the same limit in r.m.s.d.s, where that is more
_CHANGE_OF_DOMAIN = 2.0  # the penalty, in loose residues
_MOST_ROUNDS = 12


def rigid_domains(start: Array, end: Array, chain_starts: Iterable[int]) -> list[np.ndarray]:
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


def _moments(pairs: Array, groups: list[np.ndarray]) -> Array:
    """Return each group's sums of products (groups, 7, 7) of 1, start and end. Those of a union are their sum."""
    return np.array([pairs[group].T @ pairs[group] for group in groups]).reshape(-1, 7, 7)


def _fits(moments: Array) -> tuple[Array, Array]:
    """Return the sum of squared distances (groups,) that superposition leaves, and its rotation (groups, 3, 3)."""
    sums = moments[:, 0, 1:]
    centred = moments[:, 1:, 1:] - sums[:, :, None] * sums[:, None] / moments[:, :1, :1]
    left, values, right = np.linalg.svd(centred[:, 3:, :3])
    hand = np.sign(np.linalg.det(left @ right))
    values[:, 2] *= hand
    left[:, :, 2] *= hand[:, None]
    return np.maximum(np.trace(centred, axis1=1, axis2=2) - 2 * values.sum(axis=1), 0), left @ right


def _noise_and_firm_stretches(pairs: Array, stretches: list[np.ndarray]) -> tuple[float, list[np.ndarray]]:
    """Return the variance of one coordinate in Å², and the stretches that keep their shape within that noise."""
    freedom = np.maximum(3 * np.array(list(map(len, stretches))) - 6, 1)
    variances = _fits(_moments(pairs, stretches))[0] / freedom
    # The median of χ² lies 2/3 below its mean.
    variance = max(float(np.median(variances * freedom / (freedom - 2 / 3))), _LEAST_NOISE**2)
    limit = max(4 * variance, (_LOOSE / 3) ** 2)
    return variance, [stretch for stretch, own in zip(stretches, variances) if own <= limit]


def _touching(points: Array, groups: list[np.ndarray]) -> set[tuple[int, int]]:
    """Return the pairs of groups that follow each other, or whose centres lie in neighbouring boxes of a grid."""
    boxes: dict[tuple[int, ...], list[int]] = {}
    for n, group in enumerate(groups):
        boxes.setdefault(tuple((points[group].mean(axis=0) // _CONTACT).astype(int).tolist()), []).append(n)
    touching = {(n, n + 1) for n in range(len(groups) - 1)}
    for (x, y, z), members in boxes.items():
        for i, j, k in product((-1, 0, 1), repeat=3):
            touching.update((a, b) for b in boxes.get((x + i, y + j, z + k), ()) for a in members if a < b)
    return touching


def _join(
    pairs: Array, groups: list[np.ndarray], touching: Iterable[tuple[int, int]], variance: float
) -> list[np.ndarray]:
    """Join groups that touch, the best-fitting two first, until all that are left move apart."""
    members = dict(enumerate(groups))
    moments = np.concatenate([_moments(pairs, groups), np.zeros((len(groups), 7, 7))])  # with room for the unions
    neighbours: dict[int, set[int]] = {n: set() for n in members}
    queue: list[tuple[float, int, int]] = []

    def offer(candidates: list[tuple[int, int]]) -> None:
        for first, second in candidates:
            neighbours[first].add(second)
            neighbours[second].add(first)
        if candidates:
            firsts, seconds = np.array(candidates).T
            misfits, apart = _compare(moments[firsts], moments[seconds], variance)
            for n in np.flatnonzero(~apart).tolist():
                heapq.heappush(queue, (float(misfits[n]), *candidates[n]))

    offer(list(touching))
    union = len(groups)
    while queue:
        _, first, second = heapq.heappop(queue)
        if first in members and second in members:
            members[union] = np.concatenate([members.pop(first), members.pop(second)])
            moments[union], neighbours[union] = moments[first] + moments[second], set()
            offer([(other, union) for other in neighbours.pop(first) | neighbours.pop(second) if other in members])
            union += 1
    return [np.sort(group) for group in members.values()]


def _compare(first: Array, second: Array, variance: float) -> tuple[Array, np.ndarray]:
    """Return what joining two groups adds to the sum of squares, in Å², and whether they move apart.

    `first` and `second` (n, 7, 7) are the moments of n pairs of groups.
    """
    squares, rotations = _fits(np.concatenate([first, second, first + second]))
    squares, rotations = squares.reshape(3, -1), rotations.reshape(3, -1, 3, 3)
    sizes = np.array([first[:, 0, 0], second[:, 0, 0]])
    misfit = squares[2] - squares[0] - squares[1]
    travel = np.sqrt(np.maximum(misfit, 0) * (1 / sizes).sum(axis=0))  # Å r.m.s., of one group against the other
    noise = variance * (3 * sizes.sum(axis=0) - 12)
    deformation = np.sqrt(np.maximum(squares[0] + squares[1] - 1.2 * noise, 0) / sizes.sum(axis=0))
    turns = (angle_between(rotations[0], rotations[1]) > _LEAST_TURN) & (travel > _LEAST_TRAVEL)
    apart = (turns | (travel > _LEAST_SHIFT)) & (misfit > _SIGNIFICANT * variance)
    apart &= (travel > _ABOVE_DEFORMATION * deformation) & (sizes.max(axis=0) >= SMALLEST_DOMAIN)
    return misfit, apart


def _split(pairs: Array, domain: np.ndarray, variance: float) -> list[np.ndarray]:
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
    misfits, apart = _compare(inside, running[-1] - inside, variance)
    if not apart.any():
        return [domain]
    run = np.concatenate(stretches[slice(*runs[int(np.where(apart, misfits, 0).argmax())])])
    return [np.setdiff1d(domain, run), run]


def _assign(start: Array, end: Array, chains: list[np.ndarray], domains: list[np.ndarray]) -> list[np.ndarray]:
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


def _cheapest_path(costs: Array, penalty: float) -> np.ndarray:
    """Return the column for each row of `costs` that gives the least sum, with a penalty for each change (Viterbi)."""
    totals = costs.copy()
    for row in range(1, len(costs)):
        totals[row] += np.minimum(totals[row - 1], totals[row - 1].min() + penalty)
    cheapest, least = totals.argmin(axis=1).tolist(), totals.min(axis=1).tolist()
    path = [cheapest[-1]]
    for row in range(len(costs) - 2, -1, -1):
        path.append(path[-1] if totals[row, path[-1]] <= least[row] + penalty else cheapest[row])
    return np.array(path[::-1])
