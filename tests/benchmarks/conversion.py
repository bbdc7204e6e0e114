"""Beside scipy and eulerangles, with every input check on."""

import tracemalloc

import eulerangles
import numpy as np
from scipy.spatial.transform import Rotation

import convrot
from benchmarks import Figure, best_times
from support.oracle import random_rotations

MILLION = 1_000_000


def bare_trigonometry(angles):
    """The three tangents and three arctangents that one Euler-to-Euler conversion needs, on blocks in the cache."""
    block = np.ascontiguousarray(np.radians(angles[:4096].T) / 2)
    ratios = np.random.default_rng(0).standard_cauchy(block.shape)
    return lambda: [(np.tan(block), np.arctan(ratios))[0][0, 0] for _ in range(len(angles) // 4096)]


def run():
    matrices = random_rotations(MILLION)
    angles = convrot.from_matrix(matrices, "relion")
    ours, scipy, peer, bare = best_times(
        lambda: convrot.convert(angles, "relion", "dynamo"),
        lambda: Rotation.from_euler("ZYZ", angles, degrees=True).as_euler("ZXZ", degrees=True),
        lambda: eulerangles.convert_eulers(angles, "relion", "dynamo"),
        bare_trigonometry(angles),
    )
    yield Figure(
        "Euler to Euler, times as fast as scipy", scipy / ours, "x", at_least=8, detail=f"{ours:.3f} s, {scipy:.3f} s"
    )
    yield Figure("Euler to Euler, times as fast as eulerangles", peer / ours, "x", at_least=2.5, detail=f"{peer:.3f} s")
    yield Figure("Euler to Euler, times the bare trigonometry", ours / bare, "x", detail=f"{bare:.3f} s")

    from_matrix, scipy = best_times(
        lambda: convrot.from_matrix(matrices, "ccp4"),
        lambda: Rotation.from_matrix(matrices).as_euler("ZYZ", degrees=True),
    )
    yield Figure(
        "matrix to Euler, times as fast as scipy",
        scipy / from_matrix,
        "x",
        at_least=3,
        detail=f"{from_matrix:.3f} s, {scipy:.3f} s",
    )

    for what, *calls in (
        ("Euler to Euler", lambda: convrot.convert([30, 40, 50], "ccp4", "cns"),
         lambda: Rotation.from_euler("ZYZ", [30, 40, 50], degrees=True).as_euler("ZXZ", degrees=True)),
        ("matrix to Euler", lambda: convrot.from_matrix(matrices[0], "ccp4"),
         lambda: Rotation.from_matrix(matrices[0]).as_euler("ZYZ", degrees=True)),
    ):  # fmt: skip
        one, scipy = best_times(*calls, calls=2000)
        yield Figure(
            f"one rotation, {what}, times scipy's call",
            one / scipy,
            "x",
            2,
            detail=f"{1e6 * one:.0f} us, {1e6 * scipy:.0f} us",
        )

    many = np.tile(angles, (10, 1))
    ours, tenfold = best_times(
        lambda: convrot.convert(angles, "relion", "dynamo"), lambda: convrot.convert(many, "relion", "dynamo")
    )
    yield Figure("ten million rotations, times the time of one million", tenfold / ours, "x", 12)
    tracemalloc.start()
    result = convrot.convert(many, "relion", "dynamo")
    extra = tracemalloc.get_traced_memory()[1] - result.nbytes
    tracemalloc.stop()
    yield Figure(
        "ten million rotations, further memory, times the result's",
        extra / result.nbytes,
        "x",
        0.2,
        detail=f"{extra / 1e6:.0f} MB",
    )
