"""`compare` on 5,000 rotations in a cubic group, against the bare table of their angles with no symmetry."""

import numpy as np

import convrot
from benchmarks import Figure, best_times
from support.oracle import random_rotations


def run():
    rotations = random_rotations(5000)
    flat = rotations.reshape(-1, 9)
    for mode in ("cross", "crystal", "self"):
        ours, bare = best_times(
            lambda mode=mode: convrot.compare(rotations, cell="90 90 90 90 90 90", spacegroup="P 4 3 2", mode=mode),
            lambda: np.degrees(np.arccos(np.clip((flat @ flat.T - 1) / 2, -1, 1))),
            repeats=2,
        )
        yield Figure(
            f"5,000 rotations in P 4 3 2, mode {mode}, over the bare table",
            ours / bare,
            "x",
            20,
            detail=f"{ours:.1f} s",
        )
