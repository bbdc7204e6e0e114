"""Places in a solution that are worth a close look: a helix, a range of residues, and density that nothing explains."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.files.maps import Map
from convrot.needs_gemmi import gemmi

_HELIX_TURN = 6.7  # Å; in a helix, the Cα atoms three and four residues on are closer than this
_SHOWN_RESIDUES = 12
_STRONG = 2.0  # σ
_BLUR = 6.0  # Å; a molecule's density survives this, and single peaks do not


class Stretch(NamedTuple):
    """Residues of one chain, with (n, 3) atoms that mark their path."""

    chain: str
    first: int
    last: int
    points: Array


def helix_in(model: gemmi.Model) -> Stretch | None:
    """Return the middle of the longest helix, with its Cα atoms; None if there is no helix."""
    best: list[tuple[str, int, list[float]]] = []
    for chain in model:
        guides = [
            (chain.name, residue.seqid.num or 0, atom.pos.tolist())
            for residue in chain
            if (atom := residue.find_atom("CA", "*")) is not None
        ]
        trace, start = np.array([point for *_, point in guides]), 0
        for n in range(len(trace) - 4):
            if np.linalg.norm(trace[n + 3 : n + 5] - trace[n], axis=1).max() > _HELIX_TURN:
                start = n + 1
            elif n + 5 - start > len(best):
                best = guides[start : n + 5]
    shown = best[max(0, (len(best) - _SHOWN_RESIDUES) // 2) :][:_SHOWN_RESIDUES]
    return Stretch(*shown[0][:2], shown[-1][1], np.array([point for *_, point in shown])) if shown else None


def atoms_in_range(model: gemmi.Model, chain: str, first: int, last: int) -> Array:
    """Return the (n, 3) atoms of a chain's residues from number `first` to `last`."""
    residues = (residue for each in model if each.name == chain for residue in each)
    chosen = (residue for residue in residues if first <= (residue.seqid.num or 0) <= last)
    return np.reshape([atom.pos.tolist() for residue in chosen for atom in residue], (-1, 3))


def missing_density(difference: Map, near: Array) -> Array:
    """Find where a difference map in σ has most positive density. Of its symmetry mates, return that nearest `near`."""
    stride = max(1, round(float(np.min(2.0 * np.array(difference.values.shape) / difference.cell[:3]))))
    strong = np.maximum(difference.values[::stride, ::stride, ::stride] - _STRONG, 0)
    frame = orthogonalization(difference.cell)
    to_fractions = np.linalg.inv(frame)
    indices = [np.fft.fftfreq(n, 1 / n) for n in strong.shape[:2]] + [np.arange(strong.shape[2] // 2 + 1)]
    s2 = ((np.stack(np.meshgrid(*indices, indexing="ij"), axis=-1) @ to_fractions) ** 2).sum(axis=-1)
    blurred = np.fft.irfftn(np.fft.rfftn(strong) * np.exp(-2 * (np.pi * _BLUR) ** 2 * s2), strong.shape, (0, 1, 2))
    peak = stride * np.array(np.unravel_index(blurred.argmax(), blurred.shape)) / difference.values.shape
    mates = np.array([op.apply_to_xyz(peak.tolist()) for op in gemmi.SpaceGroup(difference.spacegroup).operations()])
    mates += np.round(to_fractions @ near - mates)
    points = (mates[:, None] + np.array(list(product((-1, 0, 1), repeat=3)))).reshape(-1, 3) @ frame.T
    return np.asarray(points[np.linalg.norm(points - near, axis=1).argmin()], float)
